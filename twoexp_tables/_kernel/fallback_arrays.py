"""The fallback's arrays, in NumPy. Each argument is as long as the others, or of length 1."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import at_rows
from .._math import solve
from .._numbers import MAX_C, MAX_UNITS, U_HIGH, U_LOW
from .._types import Floats, Indices

if TYPE_CHECKING:
    from .fallback import Patches

# Points in one pass, so that the work arrays stay in the cache.
_ON_A_LINE, _IN_A_PATCH = 8192, 384
# Up to this many points, arrays cost more to set up than a loop costs to run.
_FEW = 100
_MAX_SECANTS = 12
# Without it, a start that is already the root would leave no secant.
_LEAST_FIRST_STEP = 1e-6
# A secant step leaves an error of about the product of the last two misses.
_SETTLED = 1e-14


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
        results = np.exp(values(table, s, u, np.log(edge))) * excess * (m / (n * k))

        valid, edge, n, c, m = (at_rows(array, rest) for array in (valid, edge, n, c, m))
        t, holds = solve.closed_form(edge, m - 1, n * c)
        results[rest] = np.where(valid & holds & np.isfinite(t), m / n * t, np.nan)
    return results


def gammas(table: "Patches", edge: Floats, shape: Floats) -> Floats:
    """NaN outside the table."""
    with np.errstate(all="ignore"):
        s, u = 1 / np.sqrt(shape), np.log(edge)
        inside = (s >= table.low[0]) & (s <= table.high[0])
        inside = inside & (u >= table.low[1]) & (u <= table.high[1])
        return np.where(inside, shape * np.exp(values(table, s, u, np.zeros(1))), np.nan)


def inverses(table: "Patches", s: Floats, z: Floats, wanted: Floats) -> Floats:
    """The u at which u + y is `wanted`, by secants; NaN where they do not settle in the box."""
    s, z, wanted = np.broadcast_arrays(s, z, wanted)
    box = table.low[1], table.high[1]
    roots, rows = np.full(s.size, np.nan), np.arange(s.size)
    last = wanted.clip(*box)
    last_miss = last + values(table, s, last, z) - wanted
    u = (last - last_miss + _LEAST_FIRST_STEP).clip(*box)
    for _ in range(_MAX_SECANTS):
        if not rows.size:
            break
        miss = u + values(table, s[rows], u, z[rows]) - wanted[rows]
        with np.errstate(all="ignore"):
            following = u - miss * (u - last) / (miss - last_miss)
        settled = np.abs(miss) * (np.abs(last_miss) + np.abs(miss)) < _SETTLED
        roots[rows[settled]] = following[settled]
        left = ~settled & ~np.isnan(following)
        rows, last, last_miss, u = rows[left], u[left], miss[left], following[left].clip(*box)
    return roots


def values(table: "Patches", s: Floats, u: Floats, z: Floats) -> Floats:
    """y at each point. A point outside the box gets a meaningless number."""
    if max(s.size, u.size, z.size) <= _FEW:
        return np.array(list(map(table.value, *np.array(np.broadcast_arrays(s, u, z)).tolist())))
    if s.size == z.size == 1:
        return _along_line(table, s.item(), u, z.item())
    points = np.array(np.broadcast_arrays(s, u, z))
    cells = tuple(_cells(table, axis, coordinates) for axis, coordinates in enumerate(points))
    owners = np.asarray(table.owners).take(np.ravel_multi_index(cells, table.cells))
    order = np.argsort(owners, kind="stable")
    points = points.take(order, axis=1)
    results = np.empty(order.size)
    begin = 0
    for number, end in enumerate(np.cumsum(np.bincount(owners)).tolist()):
        for first in range(begin, end, _IN_A_PATCH):
            span = slice(first, min(first + _IN_A_PATCH, end))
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


def _along_line(table: "Patches", s: float, u: Floats, z: float) -> Floats:
    """`values` where only u varies: each patch is then a polynomial in one variable."""
    grid = np.asarray(table.owners).reshape(table.cells)
    along_u = grid[table.cell_along(0, s), :, table.cell_along(2, z)]
    numbers, places = np.unique(along_u, return_inverse=True)
    patches = [table.patch(number) for number in numbers.tolist()]
    middles = np.array([patch.middles[1] for patch in patches])
    stretches = np.array([patch.stretches[1] for patch in patches])
    by_power = np.zeros((max(patch.terms[1] for patch in patches), len(patches)))
    for place, patch in enumerate(patches):
        by_power[: patch.terms[1], place] = patch.line(s, z)

    results = np.empty(u.size)
    for begin in range(0, u.size, _ON_A_LINE):
        part, total = u[begin : begin + _ON_A_LINE], results[begin : begin + _ON_A_LINE]
        which = places.take(_cells(table, 1, part))
        local = (part - middles.take(which)) * stretches.take(which)
        total[:] = 0
        for coefficients in by_power[::-1]:
            total *= local
            total += coefficients.take(which, mode="wrap")
    return results
