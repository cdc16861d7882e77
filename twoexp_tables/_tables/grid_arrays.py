"""Finding many cells among a file's stored values. Each number is single, or a flat array."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from .._arrays import at_rows
from .._numbers import is_array
from .._types import Flags, Floats, Indices
from .grids import StoredFamily, StoredGrid, StoredPercentiles, unstated

_SLOT_BITS = 16
# Multiplying by an odd number near 2^64 / golden ratio spreads any pattern over the top bits.
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)


def overwrite(family: StoredFamily, cell: Mapping[str, Any], values: Floats) -> None:
    """Put a family's stored values in their places."""
    rows = _candidates(family.entries, cell, values.size)
    if not rows.size:
        return
    chosen = {name: at_rows(value, rows) for name, value in cell.items()}
    # As with single cells, the first grid that has a value wins.
    for grid in reversed(family.grids):
        stored = _in_grid(grid, chosen, rows.size)
        found = ~np.isnan(stored)
        values[rows[found]] = stored[found]


def find_percentiles(
    stored: StoredPercentiles, q: Floats, n: Floats, c: Floats, m: Floats, count: int
) -> tuple[Indices, Floats]:
    """The rows whose percentiles are stored, and those percentiles."""
    axes = {"q": stored.q_offsets, "c": stored.c_offsets, "n": stored.n_offsets}
    given = {"q": q, "c": c, "n": n}
    cell = {name: array.item() if array.size == 1 else array for name, array in given.items()}
    rows = _candidates(axes, cell, count)
    if not rows.size:
        return rows, np.empty(0)
    chosen = {name: at_rows(value, rows) for name, value in cell.items()}
    values = _values_at(stored.values, axes, chosen, rows.size)
    found = ~np.isnan(values) & (at_rows(m, rows) == chosen["n"])
    return rows[found], values[found]


def _candidates(
    entries: Mapping[str, Collection[Any]], cell: Mapping[str, Any], count: int
) -> Indices:
    """The rows that may be stored. Few are, so this is all the work that most batches need."""
    names = [name for name in entries if name in cell]
    varying = [name for name in names if is_array(cell[name])]
    if not entries or any(cell[name] not in entries[name] for name in set(names) - set(varying)):
        return np.empty(0, int)
    if not varying:
        return np.arange(count)
    first, *others = varying
    rows = np.flatnonzero(_may_be_among(entries[first], cell[first]))
    for name in others:
        rows = rows[_may_be_among(entries[name], cell[name][rows])]
    return rows


def _may_be_among(entries: Collection[Any], values: Floats) -> Flags:
    return _used_slots(tuple(entries)).take(_slots(values))


@lru_cache(maxsize=64)
def _used_slots(entries: tuple[float, ...]) -> Flags:
    used = np.zeros(1 << _SLOT_BITS, bool)
    numbers = np.array(entries, float)
    # Negative zero equals zero, but has other bits.
    used[_slots(numbers)] = used[_slots(-numbers[numbers == 0])] = True
    return used


def _slots(values: Floats) -> Indices:
    slots = values.view(np.uint64) * _SCRAMBLER
    slots >>= np.uint64(64 - _SLOT_BITS)
    return slots.view(np.int64)


def _in_grid(grid: StoredGrid, cell: Mapping[str, Any], count: int) -> Floats:
    """The grid's value for each row, or NaN."""
    wanted = {name: cell[name] if name in cell else unstated(name, cell) for name in grid.offsets}
    values = _values_at(grid.values, grid.offsets, wanted, count)
    for name in cell.keys() - grid.offsets:
        values = np.where(cell[name] == unstated(name, cell), values, np.nan)
    return values


def _values_at(
    values: Any, axes: Mapping[str, dict[Any, int]], cell: Mapping[str, Any], count: int
) -> Floats:
    missing = len(values)
    total: Any = sum(axes[name].get(x, missing) for name, x in cell.items() if not is_array(x))
    if total >= missing:
        return np.full(count, np.nan)
    for name, wanted in cell.items():
        if is_array(wanted):
            entries, offsets = np.array(sorted(axes[name].items())).T
            nearest = np.searchsorted(entries[:-1], wanted)
            total = total + np.where(entries[nearest] == wanted, offsets[nearest], missing)
    places = np.broadcast_to(total, count).astype(int)
    return np.where(places < missing, np.asarray(values).take(places, mode="clip"), np.nan)
