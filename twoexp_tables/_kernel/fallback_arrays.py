"""The fallback's arrays, in NumPy. Each argument is as long as the others, or of length 1."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._numbers import MAX_C, MAX_UNITS, U_HIGH, U_LOW, closed_form_holds, edge_of
from .._types import FloatOrArray, Floats, Indices

if TYPE_CHECKING:
    from .fallback import Patches

# Points in one pass, so that the work arrays stay in the cache.
_IN_A_PASS = 384
_MAX_SECANTS = 12
# Without it, a start that is already the root would leave no secant.
_LEAST_FIRST_STEP = 1e-6
# A secant step leaves an error of about the product of the last two misses.
_SETTLED = 1e-14


def is_column(array: Floats) -> bool:
    """Whether this is a row of several numbers. A subclass is not: it may have a mask or a unit."""
    is_row = type(array) is np.ndarray and array.ndim == 1 and len(array) > 1
    return is_row and array.dtype.char in "dfbhilqBHILQ" and array.dtype.isnative


def all_within(column: Floats, low: float, high: float, whole: bool) -> bool:
    """Whether every item is from `low` to `high`, and a whole number if that is asked."""
    if not low <= float(column.min()) <= float(column.max()) <= high:
        return False
    return not whole or column.dtype.kind != "f" or bool((column.round() == column).all())


def doubles(column: FloatOrArray) -> Floats:
    """A number, or a row of numbers, as a row of doubles."""
    return np.ascontiguousarray(column, float)


def overwrite(
    results: Floats, stored: Sequence[float], start: int, pairs: Sequence[Floats]
) -> None:
    """Keep the rows that are on each axis in turn, and give those their stored values."""
    rows, places = np.arange(results.size), np.full(results.size, start)
    for (entries, offsets), column in zip(pairs[::2], pairs[1::2], strict=True):
        wanted = np.broadcast_to(column, results.size)[rows]
        nearest = np.searchsorted(entries[:-1], wanted)
        kept = entries[nearest] == wanted
        rows, places = rows[kept], places[kept] + offsets[nearest[kept]].astype(int)
    found = np.asarray(stored)[places]
    results[rows] = np.where(np.isnan(found), results[rows], found)


def moments(
    rule: Floats, power: Floats, pull: Floats, left: Floats, width: Floats, results: Floats
) -> None:
    """The quadrature of a few hundred problems at a time, a column for each."""
    nodes, weights = rule
    problems = np.array(np.broadcast_arrays(power, pull, left, width)).reshape(4, -1)
    for begin in range(0, problems.shape[1], _IN_A_PASS):
        span = slice(begin, begin + _IN_A_PASS)
        power, pull, left, width = problems[:, span]
        offsets = np.multiply.outer(nodes, width) - left
        heights = np.exp(power * np.log1p(offsets) - pull * offsets)
        for row in results.reshape(3, -1):
            row[span] = width * (weights @ heights)
            heights *= 1 + offsets


def percentiles(table: "Patches", q: Floats, n: Floats, c: Floats, m: Floats) -> Floats:
    """NaN where an argument is bad, or a search is needed."""
    fewest, most, lowest, highest = table.limits
    with np.errstate(all="ignore"):
        are_sizes = (m >= 2) & (m <= n) & (n <= MAX_UNITS) & (n == np.floor(n)) & (m == np.floor(m))
        valid = are_sizes & (q > 0) & (q < 1) & ((c >= 0) & (c <= MAX_C))
        covered = (m >= fewest) & (m <= most) & (q >= lowest) & (q <= highest)
        k, edge = m - 1, -np.log(q)
        s, excess = 1 / np.sqrt(k), n * c - edge
        ratio = excess * (s / edge)
        rest = np.flatnonzero(~(valid & covered & (ratio > math.exp(U_LOW))))
        u = np.minimum(np.log(ratio, out=ratio), U_HIGH, out=ratio)
        results = np.exp(_values(table, s, u, np.log(edge))) * excess * (m / (n * k))

        valid, edge, n, c, m = (array[rest] for array in np.broadcast_arrays(valid, edge, n, c, m))
        t = 0.0 - np.expm1((edge - n * c) / (m - 1))
        holds = closed_form_holds(t, m - 1, n * c)
        results[rest] = np.where(valid & holds & np.isfinite(t), m / n * t, np.nan)
    return results


def gammas(table: "Patches", tail: Floats, shape: Floats, upper: Floats) -> Floats:
    """NaN outside the table."""
    with np.errstate(all="ignore"):
        s, u = 1 / np.sqrt(shape), np.log(edge_of(tail, bool(upper[0])))
        inside = (s >= table.low[0]) & (s <= table.high[0])
        inside = inside & (u >= table.low[1]) & (u <= table.high[1])
        return np.where(inside, shape * np.exp(_values(table, s, u, np.zeros(1))), np.nan)


def inverses(table: "Patches", s: Floats, z: Floats, wanted: Floats) -> Floats:
    """The u at which u + y is `wanted`, by secants; NaN where they do not settle in the box."""
    s, z, wanted = np.broadcast_arrays(s, z, wanted)
    box = table.low[1], table.high[1]
    roots, rows = np.full(s.size, np.nan), np.arange(s.size)
    last = wanted.clip(*box)
    last_miss = last + _values(table, s, last, z) - wanted
    u = (last - last_miss + _LEAST_FIRST_STEP).clip(*box)
    for _ in range(_MAX_SECANTS):
        if not rows.size:
            break
        miss = u + _values(table, s[rows], u, z[rows]) - wanted[rows]
        with np.errstate(all="ignore"):
            following = u - miss * (u - last) / (miss - last_miss)
        settled = np.abs(miss) * (np.abs(last_miss) + np.abs(miss)) < _SETTLED
        roots[rows[settled]] = following[settled]
        left = ~settled & ~np.isnan(following)
        rows, last, last_miss, u = rows[left], u[left], miss[left], following[left].clip(*box)
    return roots


def _values(table: "Patches", s: Floats, u: Floats, z: Floats) -> Floats:
    """y at each point. A point outside the box gets a meaningless number."""
    points = np.array(np.broadcast_arrays(s, u, z))
    cells = (_cells(table, axis, coordinates) for axis, coordinates in enumerate(points))
    owners = np.asarray(table.owners).reshape(table.cells)[tuple(cells)]
    order = np.argsort(owners, kind="stable")
    points = points.take(order, axis=1)
    results = np.empty(order.size)
    begin = 0
    for number, end in enumerate(np.cumsum(np.bincount(owners)).tolist()):
        for first in range(begin, end, _IN_A_PASS):
            span = slice(first, min(first + _IN_A_PASS, end))
            results[order[span]] = _in_patch(table, number, points[:, span])
        begin = end
    return results


def _cells(table: "Patches", axis: int, coordinates: Floats) -> Indices:
    places = (coordinates - table.low[axis]) * table.cells_per_unit[axis]
    # Unlike clip, these turn NaN into a number.
    return np.fmin(np.fmax(places, 0, out=places), table.cells[axis] - 1, out=places).astype(int)


def _in_patch(table: "Patches", number: int, points: Floats) -> Floats:
    middles, stretches, cube = table.cubes.get(number) or _unpack(table, number)
    s_terms, z_terms, u_terms = cube.shape
    powers = _powers((points - middles) * stretches, max(cube.shape))
    planes = (cube.reshape(-1, u_terms) @ powers[:u_terms, 1]).reshape(s_terms, z_terms, -1)
    lines = np.einsum("szp,zp->sp", planes, powers[:z_terms, 2])
    return np.einsum("sp,sp->p", lines, powers[:s_terms, 0])


def _unpack(table: "Patches", number: int) -> tuple[Floats, Floats, Floats]:
    """A patch's middles and stretches, and its coefficients by the powers of s, z and u."""
    patch = table.patch(number)
    s_terms, u_terms, z_terms = patch.terms
    cube = np.zeros((s_terms, z_terms, u_terms))
    s_powers, z_powers = np.array([list(patch.s_powers), list(patch.z_powers)])
    for power, column in enumerate(patch.columns):
        np.add.at(cube, (s_powers[: len(column)], z_powers[: len(column)], power), column)
    table.cubes[number] = np.c_[patch.middles], np.c_[patch.stretches], cube
    return table.cubes[number]


def _powers(bases: Floats, count: int) -> Floats:
    """bases^0 to bases^(count - 1) along a new first axis, by doubling."""
    powers = np.empty((max(count, 2), *bases.shape))
    powers[0], powers[1] = 1.0, bases
    top = 1
    while top < count - 1:
        more = min(top, count - 1 - top)
        np.multiply(powers[1 : more + 1], powers[top], out=powers[top + 1 : top + more + 1])
        top += more
    return powers
