"""Lookups over arrays, a block at a time.

The kernel works out a block, a root search takes what it leaves, and then any stored values are
put in their places. Each number in a block is single, or a flat array.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from .. import _arguments as arguments
from .. import _kernel
from .._arguments import is_plain
from .._arrays import at_rows, map_blocks
from .._lazy import TYPE_CHECKING, np
from .._math import pivot, solve
from .._numbers import edge_of, is_array, rounding_error
from .._types import AxisValue, Cell, FlagOrArray, Flags, FloatOrArray, Floats, Indices
from .interpolant import Interpolant
from .stored_grids import StoredFamily, StoredGrid, StoredPercentiles, stored_error, unstated

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_BLOCK = 1 << 16
_FAR = 1e290


def over_sizes(
    function: Callable[[Floats, Floats, Floats, Floats], Sequence[np.ndarray]],
    block: int,
    first: dict[str, ArrayLike],
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
) -> list[Any]:
    """Map `function(first, n, c, m)` over broadcast arguments, with m defaulting to n."""
    if m is None:
        named = first | {"n": n, "c": c}
        return map_blocks(lambda x, n, c: function(x, n, c, n), block, named)
    return map_blocks(function, block, first | {"n": n, "c": c, "m": m})


def evaluate(
    t: ArrayLike,
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
    *,
    upper: bool = False,
    density: bool = False,
) -> FloatOrArray:
    """A tail of the pivot at t, or its density."""
    failures = n if m is None else m
    if is_plain(t) and is_plain(n) and is_plain(c) and is_plain(failures) and abs(t) < _FAR:
        arguments.check_sizes(n, failures)
        arguments.check_target(c)
        at = pivot.tail_at(t * (n / failures), failures - 1, n * c, upper)
        if density:
            return float(np.exp(at.log_density) * n / failures)
        return float(np.exp(at.log_probability))

    def block(t: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
        arguments.require("t", t, ~np.isnan(t), "a number")
        arguments.check_sizes(n, m)
        arguments.check_target(c)
        t, n, c, m = np.broadcast_arrays(t, n, c, m)
        with np.errstate(over="ignore"):
            at = pivot.tail(t * (n / m), m - 1, n * c, np.full(t.size, upper))
        if density:
            return [np.exp(at.log_density) * n / m]
        return [np.exp(at.log_probability)]

    return over_sizes(block, _BLOCK, {"t": t}, n, c, m)[0]


def without_table(
    method: str, q: ArrayLike, n: ArrayLike, c: ArrayLike, m: ArrayLike | None
) -> FloatOrArray:
    """Percentiles by the method "solve" or "approx"."""
    function = solved if method == "solve" else _approximated
    return over_sizes(function, _BLOCK, {"q": q}, n, c, m)[0]


def solved(q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
    """The percentiles of one block, by root search."""
    arguments.check_percentile(q, n, c, m)
    q, n, c, m = np.broadcast_arrays(q, n, c, m)
    t = solve.quantile(q, np.zeros(q.size, bool), m - 1, n * c)
    arguments.require("q", q, np.isfinite(t), "large enough for the percentile to fit a double")
    return [t * m / n]


def _approximated(q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
    """The percentiles of one block by the modified normal-based approximation."""
    from .._math.approximations import mna_ratio

    arguments.check_percentile(q, n, c, m)
    t = mna_ratio(q, m - 1, n * c)
    wanted = "a level at which the MNA ratio is defined for this n (or use method='auto')"
    arguments.require("q", q, np.isfinite(t), wanted)
    return [t * m / n]


_SOURCES = ("stored", "closed-form", "interpolated", "solved")
_STORED, _CLOSED_FORM, _INTERPOLATED, _SOLVED = range(len(_SOURCES))


def percentiles(
    stored: StoredPercentiles,
    interpolant: Interpolant,
    q: ArrayLike,
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
) -> FloatOrArray:
    """The percentiles at arguments that broadcast."""

    def block(q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
        values, _ = _computed(interpolant, q, n, c, m)
        rows, exact = find_percentiles(stored, q, n, c, m, values.size)
        values[rows] = exact
        return [values]

    return over_sizes(block, _kernel.BLOCK, {"q": q}, n, c, m)[0]


def lookups(
    stored: StoredPercentiles,
    interpolant: Interpolant,
    q: ArrayLike,
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
) -> list[Any]:
    """The percentiles at arguments that broadcast, with their errors and their sources."""
    source_errors = 0.0, 0.0, interpolant.tolerance, solve.SOLVED_ERROR

    def block(q: Floats, n: Floats, c: Floats, m: Floats) -> list[np.ndarray]:
        values, searched = _computed(interpolant, q, n, c, m)
        rows, exact = find_percentiles(stored, q, n, c, m, values.size)
        q, n, c, m = np.broadcast_arrays(q, n, c, m)
        edge = -np.log(q)
        sources = np.where(interpolant.serves_pivot(q, edge, n * c, m), _INTERPOLATED, _CLOSED_FORM)
        _, is_closed = solve.closed_form(edge[searched], m[searched] - 1, (n * c)[searched])
        sources[searched[~is_closed]] = _SOLVED
        errors = np.take(source_errors, sources) + rounding_error(edge)

        given_c, places = np.unique(c[rows], return_inverse=True)
        exact_c = np.array([stored.exact_c(each) for each in given_c.tolist()])[places]
        values[rows], sources[rows] = exact, _STORED
        errors[rows] = stored_error(exact, n[rows], c[rows], exact_c)
        return [values, errors, np.array(_SOURCES, dtype=object).take(sources)]

    return over_sizes(block, _kernel.BLOCK, {"q": q}, n, c, m)


def _computed(
    interpolant: Interpolant, q: Floats, n: Floats, c: Floats, m: Floats
) -> tuple[Floats, Indices]:
    """The percentiles of one block, and the rows that the kernel left to a search."""
    values = np.empty(max(q.size, n.size, c.size, m.size))
    interpolant.patches.percentiles(q, n, c, m, values)
    rest = np.flatnonzero(np.isnan(values))
    if rest.size:
        # Any bad argument is among these rows, and is refused there.
        [values[rest]] = solved(*(array[rest] for array in np.broadcast_arrays(q, n, c, m)))
    return values, rest


def gammas(
    interpolant: Interpolant, tail: FloatOrArray, shape: FloatOrArray, upper: FlagOrArray
) -> Floats:
    """The points of Gamma(shape) with probability `tail` below them (above, if `upper`)."""

    def block(edge: Floats, shape: Floats) -> list[Floats]:
        points = np.empty(max(edge.size, shape.size))
        interpolant.patches.gammas(edge, shape, points)
        return [points]

    [points] = map_blocks(block, _kernel.BLOCK, {"edge": edge_of(tail, upper), "shape": shape})
    rest = np.isnan(points)
    if rest.any():
        tail, shape, upper = (array[rest] for array in np.broadcast_arrays(tail, shape, upper))
        points[rest] = solve.gamma_quantile(tail, shape, upper=upper)
    return points


# A table of 2^16 hash slots says quickly which numbers cannot be on an axis.
_SLOT_BITS = 16
# Multiplying by an odd number near 2^64 / golden ratio spreads any pattern over the top bits.
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)


def overwrite(family: StoredFamily, cell: Cell, values: Floats) -> None:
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


def _candidates(entries: Mapping[str, Collection[AxisValue]], cell: Cell, count: int) -> Indices:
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


def _may_be_among(entries: Collection[AxisValue], values: Floats) -> Flags:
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


def _in_grid(grid: StoredGrid, cell: Cell, count: int) -> Floats:
    """The grid's value for each row, or NaN."""
    wanted = {name: cell.get(name, unstated(name, cell)) for name in grid.offsets}
    values = _values_at(grid.values, grid.offsets, wanted, count)
    for name in cell.keys() - grid.offsets:
        values = np.where(cell[name] == unstated(name, cell), values, np.nan)
    return values


def _values_at(
    values: Sequence[float], axes: Mapping[str, dict[AxisValue, int]], cell: Cell, count: int
) -> Floats:
    missing = len(values)
    total: FloatOrArray = sum(
        axes[name].get(x, missing) for name, x in cell.items() if not is_array(x)
    )
    if total >= missing:
        return np.full(count, np.nan)
    for name, wanted in cell.items():
        if is_array(wanted):
            entries, offsets = np.array(sorted(axes[name].items())).T
            nearest = np.searchsorted(entries[:-1], wanted)
            total = total + np.where(entries[nearest] == wanted, offsets[nearest], missing)
    places = np.broadcast_to(total, count).astype(int)
    return np.where(places < missing, np.asarray(values).take(places, mode="clip"), np.nan)
