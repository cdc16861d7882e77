"""Finding cells among a file's stored values, one at a time or for whole columns."""

from __future__ import annotations

import math

from .. import _kernel
from .._errors import InputError
from .._lazy import TYPE_CHECKING, np
from .._numbers import EPSILON, is_array

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .._types import AxisValue, Cell, FloatOrArray, FloatOrArrayT, Floats
    from .datasets import Dataset

UNSTATED = {"location": "unknown", "quantity": "mtbf"}
MAX_REMEMBERED = 1 << 15
_FEW = 64
_LETTERS = frozenset("abcdefghijklmnopqrstuvwxyz -")


def unstated(name: str, cell: Cell) -> AxisValue | None:
    """What it means to leave an optional axis out."""
    if name == "m":
        return cell.get("n")
    return UNSTATED.get(name)


def check_grid(group: dict[str, Dataset]) -> None:
    """Raise InputError unless the group has one double for each cell of its axes."""
    axes = [dataset.shape for name, dataset in group.items() if name != "value"]
    if group["value"].kind != "f8" or [(length,) for length in group["value"].shape] != axes:
        raise InputError("a grid's values do not match its axes")
    for name, dataset in group.items():
        if dataset.is_text and not set("".join(dataset.items())) <= _LETTERS:
            raise InputError(f"the axis {name} holds neither numbers nor words")


def _sorted_axis(offsets: dict[float, int]) -> Floats:
    """An axis as the kernel takes it."""
    return np.array(sorted(offsets.items()), float).T.copy()


class StoredGrid:
    """One grid of a family's stored values."""

    def __init__(self, group: dict[str, Dataset]) -> None:
        self.values = group["value"].numbers()
        # For each axis, how far into `values` each of its entries moves.
        self.offsets: dict[str, dict[Any, int]] = {}
        step = len(self.values)
        for name, axis in group.items():
            if name != "value":
                step //= axis.shape[0]
                self.offsets[name] = {item: place * step for place, item in enumerate(axis.items())}
        self._axes: dict[str, Floats] = {}

    def get(self, cell: Cell) -> float | None:
        """The stored value, or None if the grid has none for this cell."""
        total = 0
        for name, offsets in self.offsets.items():
            offset = offsets.get(cell[name] if name in cell else unstated(name, cell))
            if offset is None:
                return None
            total += offset
        for name in cell:
            if name not in self.offsets and cell[name] != unstated(name, cell):
                return None
        value = self.values[total]
        return None if math.isnan(value) else value

    def overwrite(self, cell: Cell, results: Floats) -> None:
        """Put the stored values in their places, for a cell in which some numbers are columns."""
        start = 0
        pairs: list[Floats] = []
        for name, offsets in self.offsets.items():
            wanted = cell[name] if name in cell else unstated(name, cell)
            if type(wanted) is np.ndarray:
                if name not in self._axes:
                    self._axes[name] = _sorted_axis(offsets)
                # The last axes are levels, which rule out most points, so they go first.
                pairs[:0] = self._axes[name], wanted
            elif wanted in offsets:
                start += offsets[wanted]
            else:
                return
        applies = True
        for name in cell:
            if name not in self.offsets:
                applies &= cell[name] == unstated(name, cell)
        if pairs and applies is not False:
            found = results if applies is True else results.copy()
            _kernel.overwrite(found, self.values, start, *pairs)
            if found is not results:
                np.copyto(results, found, where=applies)


class StoredFamily:
    """All the grids of one family."""

    def __init__(self, groups: list[dict[str, Dataset]]) -> None:
        self.grids = [StoredGrid(group) for group in groups]
        # What any grid has on each axis. Most cells that are not stored fail on one of these.
        entries: dict[str, set[AxisValue]] = {}
        for grid in self.grids:
            for name, offsets in grid.offsets.items():
                if name != "m" and name not in UNSTATED:
                    entries.setdefault(name, set()).update(offsets)
        # A level or a real number is seldom on its axis, and a count or a word often is.
        reals = {name: found for name, found in entries.items() if float in map(type, found)}
        self._entries = list((reals | entries).items())
        self._remembered: dict[tuple[object, ...], float] = {}

    def get(self, cell: Cell) -> float | None:
        """The stored value, or None if no grid has one for this cell."""
        for name, entries in self._entries:
            if name in cell and cell[name] not in entries:
                return None
        key = tuple(cell.items())
        if key in self._remembered:
            return self._remembered[key]
        for grid in self.grids:
            if (value := grid.get(cell)) is not None:
                if len(self._remembered) < MAX_REMEMBERED:
                    self._remembered[key] = value
                return value
        return None

    def overwrite(self, cell: Cell, results: Floats) -> None:
        """Put the stored values in their places. As in `get`, the first grid with a value wins."""
        for name, entries in self._entries:
            wanted: Any = cell.get(name)
            # A few points are ruled out sooner here than by every grid in turn.
            is_short = type(wanted) is np.ndarray and len(wanted) <= _FEW
            if is_short and entries.isdisjoint(wanted.tolist()):
                return
        for grid in reversed(self.grids):
            grid.overwrite(cell, results)


class StoredPercentiles:
    """The grid over (n, c, q), where each c is also found by the doubles that scripts compute."""

    def __init__(self, group: dict[str, Dataset]) -> None:
        self.values: Sequence[float] = []
        self.n_offsets: dict[Any, int] = {}
        self.c_offsets: dict[Any, int] = {}
        self.q_offsets: dict[Any, int] = {}
        if list(group) == ["n", "c", "q", "value"] and group["c"].kind == "f8":
            grid = StoredGrid(group)
            self.values = grid.values
            self.n_offsets, self.c_offsets, self.q_offsets = grid.offsets.values()
        self._c_at = {offset: c for c, offset in self.c_offsets.items()}
        aliases = {alias: offset for offset, c in self._c_at.items() for alias in _aliases_of(c)}
        self.c_offsets = aliases | self.c_offsets
        self._axes: list[Floats] = []

    def overwrite(
        self, q: FloatOrArray, n: FloatOrArray, c: FloatOrArray, m: FloatOrArray, results: Floats
    ) -> None:
        """Put the stored percentiles in their places, for numbers and columns."""
        if not self.n_offsets:
            return
        if not self._axes:
            self._axes = list(map(_sorted_axis, (self.q_offsets, self.c_offsets, self.n_offsets)))
        q_axis, c_axis, n_axis = self._axes
        # The grid is for complete samples, and has no n of 0.
        complete = n if m is n else np.where(m == n, n, 0).reshape(-1)
        if is_array(q) and q.size > 1:
            _kernel.overwrite(results, self.values, 0, q_axis, q, c_axis, c, n_axis, complete)
        else:
            _kernel.overwrite(results, self.values, 0, c_axis, c, q_axis, q, n_axis, complete)

    def exact_c(self, c: float) -> float:
        """The c that the values found under this double are exact for."""
        return self._c_at[self.c_offsets[c]]


def stored_error(
    value: FloatOrArrayT, n: FloatOrArrayT, c: FloatOrArrayT, exact_c: FloatOrArrayT
) -> FloatOrArrayT:
    """One rounding, and what a last-place difference in c can do."""
    sensitivity = 1 + 1 / (abs(c) + 1 / n) + 1 / (abs(value) + 1 / n)
    return 2 * EPSILON + 4 * abs(c - exact_c) * sensitivity


def _aliases_of(c: float) -> list[float]:
    """The doubles that scripts get for this c from its p, when p is a short decimal."""
    if not c > 0:
        return []
    p = round(-math.expm1(-c), 4)
    if not 0 < p < 1 or abs(c + math.log1p(-p)) > 1e-12 * c:
        return []
    aliases = -math.log1p(-p), -math.log(1 - p), -math.log(round(1 - p, 4))
    return [alias for alias in aliases if abs(alias - c) < 5e-14 * c]
