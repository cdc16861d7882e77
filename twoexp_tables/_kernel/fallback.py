"""The kernel in Python, for an install with no compiler. _compiled.pyi describes it.

Single points need nothing but this file. Arrays go to fallback_arrays.py, which needs NumPy.
"""

from __future__ import annotations

import math
from array import array
from itertools import accumulate, repeat
from operator import mul

from .._errors import InputError
from .._lazy import TYPE_CHECKING, LazyModule
from .._numbers import MAX_C, MAX_UNITS, U_HIGH, U_LOW, closed_form_holds, edge_of, is_array

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any

    from .._types import FloatOrArray, Floats, Rule
    from . import fallback_arrays as _arrays
else:
    _arrays = LazyModule("twoexp_tables._kernel.fallback_arrays")

NAME = "Python fallback, since the kernel was not compiled"
# NumPy pays for each patch in each block, so blocks are large.
BLOCK = 1 << 18
_MAX_TERMS = 24
_LEAST_RATIO = math.exp(U_LOW)
# Below this the closed form could overflow.
_LEAST_EXCESS = -700.0


class Patch:
    """One polynomial, arranged for few steps of the interpreter."""

    def __init__(self, box: list[float], rows: list[int], coefficients: list[float]) -> None:
        lows, highs = box[::2], box[1::2]
        self.middles = [(low + high) / 2 for low, high in zip(lows, highs, strict=True)]
        self.stretches = [2 / (high - low) for low, high in zip(lows, highs, strict=True)]
        lengths = rows[2::3]
        starts = list(accumulate(lengths, initial=0))
        # With the longest rows first, the rows that have a given power of u are the first few.
        order = sorted(range(len(lengths)), key=lengths.__getitem__, reverse=True)
        self.s_powers = bytes(rows[3 * row] for row in order)
        self.z_powers = bytes(rows[3 * row + 1] for row in order)
        self.terms = max(rows[::3]) + 1, max(lengths), max(rows[1::3]) + 1
        self.columns = [
            array("d", [coefficients[starts[row] + power] for row in order if lengths[row] > power])
            for power in range(max(lengths))
        ]
        self._latest: tuple[float, float, list[float]] = (math.nan, math.nan, [])

    def line(self, s: float, z: float) -> list[float]:
        """The coefficients of the powers of u, at one s and z."""
        latest_s, latest_z, line = self._latest
        if s != latest_s or z != latest_z:
            s_powers, z_powers = self._powers_of(s, 0), self._powers_of(z, 2)
            rows = zip(self.s_powers, self.z_powers, strict=True)
            weights = [s_powers[i] * z_powers[j] for i, j in rows]
            line = [sum(map(mul, column, weights)) for column in self.columns]
            self._latest = s, z, line
        return line

    def _powers_of(self, coordinate: float, axis: int) -> list[float]:
        local = (coordinate - self.middles[axis]) * self.stretches[axis]
        return list(accumulate([local] * (self.terms[axis] - 1), mul, initial=1.0))


class Patches:
    """The twin of the compiled class."""

    def __init__(
        self,
        boxes: memoryview,
        owners: memoryview,
        row_counts: memoryview,
        rows: memoryview,
        coefficients: memoryview,
        cells: tuple[int, ...],
        limits: tuple[float, ...],
    ) -> None:
        self.owners, self.cells, self.limits = owners, cells, limits
        self._boxes, self._rows, self._coefficients = boxes, rows, coefficients
        self._row_starts = list(accumulate(row_counts, initial=0))
        lengths = bytes(rows[2::3])
        ends = zip(self._row_starts, self._row_starts[1:], strict=False)
        self._starts = list(accumulate((sum(lengths[begin:end]) for begin, end in ends), initial=0))
        if fault := next(self._faults(row_counts, lengths), None):
            raise InputError(fault)
        self.low = [min(boxes[2 * axis :: 6]) for axis in range(3)]
        self.high = [max(boxes[2 * axis + 1 :: 6]) for axis in range(3)]
        spans = zip(cells, self.low, self.high, strict=True)
        self.cells_per_unit = [count / (high - low) for count, low, high in spans]
        self._patches: dict[int, Patch] = {}
        # For fallback_arrays.py to keep what it derives.
        self.cubes: dict[int, tuple[Floats, Floats, Floats]] = {}

    def _faults(self, row_counts: memoryview, lengths: bytes) -> Iterator[str]:
        if 0 in row_counts or 3 * self._row_starts[-1] != len(self._rows):
            yield "the rows do not match their counts"
        if 0 in lengths or self._starts[-1] != len(self._coefficients):
            yield "the coefficients do not match the rows"
        powers = bytes(self._rows[::3]) + bytes(self._rows[1::3])
        if max(powers, default=0) >= _MAX_TERMS or max(lengths, default=0) > _MAX_TERMS:
            yield "a power is too high"
        if len(self._boxes) != 6 * len(row_counts):
            yield "the boxes do not match the patches"
        ends = zip(self._boxes[::2], self._boxes[1::2], strict=True)
        if not all(0 < high - low < math.inf for low, high in ends):
            yield "a box is empty or endless"
        if min(self.cells) < 1 or math.prod(self.cells) != len(self.owners):
            yield "the owners do not match the cells"
        if max(self.owners) >= len(row_counts):
            yield "a cell has no patch"

    def patch(self, number: int) -> Patch:
        """One patch, unpacked on first use."""
        if number not in self._patches:
            first_row, last_row = self._row_starts[number : number + 2]
            first, last = self._starts[number : number + 2]
            self._patches[number] = Patch(
                list(self._boxes[6 * number : 6 * number + 6]),
                list(self._rows[3 * first_row : 3 * last_row]),
                list(self._coefficients[first:last]),
            )
        return self._patches[number]

    def cell_along(self, axis: int, coordinate: float) -> int:
        """The cell that holds a coordinate, or the nearest."""
        place = (coordinate - self.low[axis]) * self.cells_per_unit[axis]
        if place >= self.cells[axis]:
            return self.cells[axis] - 1
        return int(place) if place > 0 else 0

    def value(self, s: float, u: float, z: float) -> float:
        plane = self.cell_along(0, s) * self.cells[1] + self.cell_along(1, u)
        patch = self.patch(self.owners[plane * self.cells[2] + self.cell_along(2, z)])
        local, total = (u - patch.middles[1]) * patch.stretches[1], 0.0
        for coefficient in reversed(patch.line(s, z)):
            total = total * local + coefficient
        return total

    def percentile(self, q: Any, n: Any, c: Any, m: Any) -> float | None:
        if not {type(q), type(n), type(c), type(m)} <= {float, int}:
            return None
        are_sizes = 2 <= m <= n <= MAX_UNITS and n % 1 == 0 and m % 1 == 0
        if not (are_sizes and 0 < q < 1 and 0 <= c <= MAX_C):
            return None
        k, edge = m - 1, -math.log(q)
        s, excess = 1 / math.sqrt(k), n * c - edge
        ratio = excess * s / edge
        fewest, most, lowest, highest = self.limits
        if ratio > _LEAST_RATIO and fewest <= m <= most and lowest <= q <= highest:
            y = self.value(s, min(math.log(ratio), U_HIGH), math.log(edge))
            return excess * m / (n * k) * math.exp(y)
        if excess <= _LEAST_EXCESS:
            return None
        t = 0.0 - math.expm1(-excess / k)
        if closed_form_holds(t, k, n * c):
            return m / n * t
        return None

    def gamma_point(self, tail: Any, shape: Any, upper: int) -> float | None:
        if is_array(tail) or is_array(shape):
            return None
        fewest, most, lowest, highest = self.limits
        q = 1 - tail if upper else tail
        if not (fewest <= shape <= most and lowest <= q <= highest):
            return None
        u = math.log(edge_of(tail, bool(upper)))
        return float(shape * math.exp(self.value(1 / math.sqrt(shape), u, 0.0)))

    def inverses(self, s: Floats, z: Floats, wanted: Floats, results: Floats) -> int:
        return self._fill(results, _arrays.inverses, s, z, wanted)

    def percentiles(self, q: Floats, n: Floats, c: Floats, m: Floats, results: Floats) -> int:
        return self._fill(results, _arrays.percentiles, q, n, c, m)

    def gammas(self, tail: Floats, shape: Floats, upper: int, results: Floats) -> int:
        return self._fill(results, _arrays.gammas, tail, shape, upper)

    def _fill(self, results: Floats, work: Callable[..., Floats], *columns: FloatOrArray) -> int:
        results[:] = work(self, *map(_arrays.doubles, columns))
        return int((results != results).sum())


def common_length(arguments: Iterable[object], rules: tuple[Rule, ...] = ()) -> int:
    lengths = set(map(_length_under, rules or repeat(None), arguments)) - {0}
    return max(lengths, default=0) if len(lengths) < 2 else -1


def _length_under(rule: Rule | None, given: Any) -> int:
    if isinstance(rule, frozenset):
        return 0 if type(given) in (str, bool) and given in rule else -1
    low, high, whole = rule or (-math.inf, math.inf, False)
    is_float = type(given) is float if rule else isinstance(given, float)
    if (type(given) is int and abs(given) < 2**63) or (is_float and not whole):
        return 0 if not rule or low <= given <= high else -1
    if not is_array(given) or not _arrays.is_column(given):
        return -1
    return len(given) if not rule or _arrays.all_within(given, low, high, whole) else -1


def overwrite(results: Floats, values: Sequence[float], start: int, *pairs: Floats) -> None:
    _arrays.overwrite(results, values, start, pairs)


def moments(
    rule: Floats, power: Floats, pull: Floats, left: Floats, width: Floats, results: Floats
) -> None:
    _arrays.moments(rule, power, pull, left, width, results)
