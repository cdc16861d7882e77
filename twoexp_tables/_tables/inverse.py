"""The inverse of the interpolant: the shift L at which a given t is a percentile of W.

In its coordinates the equation is u + y(u) = ln(t sqrt(k) / edge), and the left side rises.
"""

import math

from .. import _kernel
from .._arrays import flat, map_blocks
from .._lazy import np
from .._math import solve
from .._math.roots import newton_root
from .._numbers import U_HIGH, U_LOW, edge_of
from .._types import FlagOrArray, FloatOrArray, Floats
from .interpolant import Interpolant

_SLOPE_STEP = 1e-6


def shift(interpolant: Interpolant, tail: float, upper: bool, k: float, t: float) -> float:
    """One L; zero if only a negative one would do."""
    edge = edge_of(tail, upper)
    unit = edge * math.sqrt(k)
    if t < 1 and (excess := -k * math.log1p(-t)) <= unit * math.exp(U_LOW):
        return max(edge + excess, 0.0)
    if interpolant.covers(k + 1, 1 - tail if upper else tail):
        s, z, wanted = k**-0.5, math.log(edge), math.log(t * k / unit)

        def equation(u: float) -> tuple[float, float]:
            y, beside = (interpolant.patches.value(s, at, z) for at in (u, u + _SLOPE_STEP))
            return u + y - wanted, 1 + (beside - y) / _SLOPE_STEP

        if (u := newton_root(equation, wanted, U_LOW, U_HIGH)) is not None:
            return edge + unit * math.exp(u)
    tails, shape, point = flat(tail, k, t)
    return float(solve.shift_for(tails, np.array([upper]), shape, point)[0])


def shifts(
    interpolant: Interpolant,
    tail: FloatOrArray,
    upper: FlagOrArray,
    k: FloatOrArray,
    t: FloatOrArray,
) -> Floats:
    """`shift` for arrays."""

    def block(edge: Floats, k: Floats, t: Floats) -> list[Floats]:
        with np.errstate(all="ignore"):
            return [_from_interpolant(interpolant, *np.broadcast_arrays(edge, k, t))]

    [found] = map_blocks(block, _kernel.BLOCK, {"edge": edge_of(tail, upper), "k": k, "t": t})
    rest = np.isnan(found)
    if rest.any():
        tail, upper, k, t = (array[rest] for array in flat(tail, upper, k, t))
        found[rest] = solve.shift_for(tail, upper == 1, k, t)
    return found


def _from_interpolant(interpolant: Interpolant, edge: Floats, k: Floats, t: Floats) -> Floats:
    """NaN where neither the closed form nor the interpolant serves."""
    s = 1 / np.sqrt(k)
    unit = edge / s
    excess = -k * np.log1p(-np.minimum(t, 1))
    is_closed = excess <= unit * math.exp(U_LOW)
    found = np.where(is_closed, np.maximum(edge + excess, 0), np.nan)
    rows = np.flatnonzero(~is_closed & interpolant.covers(k + 1, np.exp(-edge)))
    s, edge, unit = s[rows], edge[rows], unit[rows]
    u = np.empty(rows.size)
    interpolant.patches.inverses(s, np.log(edge), np.log(t[rows] / (s * edge)), u)
    found[rows] = edge + unit * np.exp(u)
    return found
