"""Choosing the source of a percentile: stored, closed form, interpolated or solved."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _arguments as arguments
from .._math import solve
from .._math.arrays import Floats, Indices
from .._math.patches import U_HIGH, U_LOW, Interpolant, Line
from .distribution import over_sizes
from .stored import StoredPercentiles

SOURCES = ("stored", "closed-form", "interpolated", "solved")
STORED, CLOSED_FORM, INTERPOLATED, SOLVED = range(4)

# Sorting points by patch pays only on many points at once; a single line is best kept in cache.
_MIXED_BLOCK, _LINE_BLOCK = 1 << 18, 1 << 15
# Up to this many points, arrays cost more to set up than a loop costs to run.
_FEW_MIXED, _FEW_ON_A_LINE = 500, 60
_LEAST_RATIO = math.exp(U_LOW)


class Percentiles:
    """Percentiles served from one file's grid and interpolant."""

    def __init__(self, stored: StoredPercentiles, interpolant: Interpolant | None) -> None:
        self._stored, self.interpolant = stored, interpolant
        tolerance = interpolant.tolerance if interpolant else math.inf
        self._source_errors = (0.0, 0.0, tolerance, solve.SOLVED_ERROR)

    def at(self, q: Any, n: Any, c: Any, m: Any) -> Any:
        """The percentiles at numbers or arrays, by the quickest path."""
        if found := self.one(q, n, c, m):
            return found[0]
        return self.many(q, n, c, m)

    def many(self, q: Any, n: Any, c: Any, m: Any) -> Any:
        """The percentiles at arrays."""
        named = {"q": q, "n": n, "c": c, "m": n if m is None else m}
        arrays = {name: arguments.numbers(name, value) for name, value in named.items()}
        shape = arguments.common_shape(arrays)
        one_line = arrays["q"].size == arrays["m"].size == 1
        if shape and math.prod(shape) <= (_FEW_ON_A_LINE if one_line else _FEW_MIXED):
            return self._few(list(arrays.values()), shape)
        q, n, c, failures = arrays.values()
        block = _LINE_BLOCK if one_line else _MIXED_BLOCK
        return over_sizes(self.values, block, {"q": q}, n, c, None if m is None else failures)[0]

    def _few(self, arrays: list[Any], shape: tuple[int, ...]) -> Floats:
        columns = np.empty((4, *shape))
        for column, array in zip(columns, arrays, strict=True):
            column[...] = array
        columns = columns.reshape(4, -1)
        found = list(map(self.one, *columns.tolist()))
        values = np.array([each[0] if each else 0.0 for each in found])
        if None in found:
            rest = [place for place, each in enumerate(found) if each is None]
            [values[rest]] = self.values(*columns[:, rest])
        return values.reshape(shape)

    def lookup(self, q: Any, n: Any, c: Any, m: Any) -> Sequence[Any]:
        """The percentiles at numbers or arrays, their errors and their sources."""
        if found := self.one(q, n, c, m):
            return found[0], found[1], SOURCES[found[2]]
        return over_sizes(self.lookups, _MIXED_BLOCK, {"q": q}, n, c, m)

    def one(self, q: Any, n: Any, c: Any, m: Any) -> tuple[float, float, int] | None:
        """Value, error and source for single valid numbers; None if it takes more."""
        m = n if m is None else m
        if not (arguments.are_plain(q, n, c, m) and 0 < q < 1):
            return None
        q, n, c, m = float(q), int(n), float(c), int(m)
        if m == n and (stored := self._stored.get(q, n, c)):
            return *stored, STORED
        if c < 0:
            return None
        k, edge = m - 1, -math.log(q)
        excess = n * c - edge
        ratio = excess / (edge * math.sqrt(k))
        if ratio <= _LEAST_RATIO and excess > -700:
            t = 0.0 - math.expm1(-excess / k)
            if solve.closed_form_holds(t, k, n * c):
                return m / n * t, solve.rounding_error(edge), CLOSED_FORM
        interpolant = self.interpolant
        if interpolant and ratio > _LEAST_RATIO and interpolant.covers(m, q):
            u = math.log(ratio)
            y = interpolant.line(m, edge).value(u if u < U_HIGH else U_HIGH)
            error = interpolant.tolerance + solve.rounding_error(edge)
            return m / n * excess / k * math.exp(y), error, INTERPOLATED
        return None

    def values(self, q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
        """The percentiles of one block."""
        values, _ = self._computed(q, n, c, m)
        rows, stored, _ = self._stored.find(q, n, c, m)
        values[rows] = stored
        return [values]

    def lookups(self, q: Floats, n: Floats, c: Floats, m: Floats) -> list[Any]:
        """The percentiles of one block, their errors and their sources."""
        values, sources = self._computed(q, n, c, m)
        errors = np.take(self._source_errors, sources) + solve.rounding_error(-np.log(q))
        rows, *stored = self._stored.find(q, n, c, m)
        (values[rows], errors[rows]), sources[rows] = stored, STORED
        return [values, errors, np.array(SOURCES, dtype=object).take(sources)]

    def _computed(self, q: Floats, n: Floats, c: Floats, m: Floats) -> tuple[Floats, Any]:
        check(q, n, c, m)
        k, edge, shift = m - 1, -np.log(q), n * c
        excess = shift - edge
        excess = np.broadcast_to(excess, np.broadcast_shapes(excess.shape, k.shape))
        sources = np.full(excess.size, INTERPOLATED, np.int8)
        t, rest = self._interpolated(q, m, k, edge, excess)
        if rest.size:
            q, k, edge, shift = (_at(array, rest) for array in (q, k, edge, shift))
            t[rest], holds = solve.closed_form(edge, k, shift)
            sources[rest] = CLOSED_FORM
            rows = np.flatnonzero(~np.broadcast_to(holds, rest.shape))
            if rows.size:
                q, k, shift = (np.broadcast_to(array, rest.shape)[rows] for array in (q, k, shift))
                t[rest[rows]] = solve.quantile(q, np.zeros(rows.size, bool), k, shift)
                sources[rest[rows]] = SOLVED
            _check_range(t[rest], q.min())
        t *= m / n
        return t, sources

    def _interpolated(
        self, q: Floats, m: Floats, k: Floats, edge: Floats, excess: Floats
    ) -> tuple[Floats, Indices]:
        """Percentiles of W where the interpolant serves, and the rows where it does not."""
        interpolant = self.interpolant
        if interpolant is None:
            return np.empty(excess.size), np.arange(excess.size)
        if q.size == m.size == 1 and interpolant.covers(m.item(), q.item()):
            return _along(interpolant.line(m.item(), edge.item()), k.item(), edge.item(), excess)
        points = np.empty((3, excess.size))
        s, ratio, z = points
        s[:] = 1 / np.sqrt(k)
        with np.errstate(over="ignore"):
            np.divide(np.multiply(excess, s, out=ratio), edge, out=ratio)
        served = (ratio > _LEAST_RATIO) & interpolant.covers(m, q)
        rest = np.flatnonzero(~served)
        if rest.size == excess.size:
            return np.empty(excess.size), rest
        # A few spare evaluations cost less than gathering all the others.
        rows = np.flatnonzero(served) if rest.size * 16 > excess.size else slice(None)
        z[:] = edge
        points[:, rest] = points[:, [np.argmax(served)]]
        points = points[:, rows]
        np.log(points[1:], out=points[1:])
        np.minimum(points[1], U_HIGH, out=points[1])
        y = interpolant.values(points)
        t = excess / k
        t[rows] *= np.exp(y, out=y)
        return t, rest


def _along(line: Line, k: float, edge: float, excess: Floats) -> tuple[Floats, Indices]:
    """`_interpolated` where only c varies, in as few passes over the points as can be."""
    ratio = excess * (1 / (edge * math.sqrt(k)))
    rest = np.flatnonzero(ratio <= _LEAST_RATIO)
    ratio[rest] = 1.0
    t = line.values(np.minimum(np.log(ratio, out=ratio), U_HIGH, out=ratio))
    np.exp(t, out=t)
    t *= excess
    t /= k
    return t, rest


def check(q: Floats, n: Floats, c: Floats, m: Floats) -> None:
    """Refuse a block with any argument out of range."""
    arguments.check_probability("q", q)
    arguments.check_sizes(n, m)
    arguments.check_target(c)


def solved(q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
    """The percentiles of one block, with no table."""
    check(q, n, c, m)
    q, n, c, m = np.broadcast_arrays(q, n, c, m)
    t = solve.quantile(q, np.zeros(q.size, bool), m - 1, n * c)
    _check_range(t, q)
    return [t * m / n]


def approximated(q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
    """The percentiles of one block by the modified normal-based approximation."""
    from .._math.approximations import mna_ratio

    check(q, n, c, m)
    t = mna_ratio(q, m - 1, n * c)
    wanted = "a level at which the MNA ratio is defined for this n (or use method='auto')"
    arguments.require("q", q, np.isfinite(t), wanted)
    return [t * m / n]


def _check_range(t: Floats, q: Any) -> None:
    arguments.require("q", q, np.isfinite(t), "large enough for the percentile to fit a double")


def _at(array: Floats, rows: Indices) -> Floats:
    return array if array.size == 1 else array[rows]
