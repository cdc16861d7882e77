"""Inverses of the pivot's distribution: in t, in L, and for the shortest interval.

A level is given as a tail probability and a flag for the upper tail, so that neither end
loses digits to 1 - q. All arguments are one-dimensional arrays of one length.
"""

from functools import lru_cache

import numpy as np

from .._arrays import flat
from .._lazy import special
from .._numbers import closed_form_holds, edge_of
from .._types import FlagOrArray, Flags, FloatOrArray, Floats, Indices
from . import pivot
from .roots import find_roots

# Above the worst error measured against Arb; see docs/accuracy.md.
SOLVED_ERROR = 1e-13
# With L this large, E is lost in rounding and W = L / G.
HUGE_SHIFT = 2.0**100
_FAR_DOUBLINGS = 150
# Below this shape our quadrature needs a whole one.
_LEAST_FRACTIONAL_SHAPE = 20
# Much below this, HUGE_SHIFT / G overflows.
_LEAST_SEARCHED_POINT = 1e-250


def _nearer_end(probability: Floats, upper: FlagOrArray = False) -> tuple[Floats, Flags]:
    """A level as its smaller tail, and whether that is the upper one."""
    flip = probability > 0.5
    return np.where(flip, 1 - probability, probability), flip ^ upper


def closed_form(edge: Floats, k: Floats, shift: Floats) -> tuple[Floats, Flags]:
    """The percentile 1 - (e^-L / q)^(1/k), and where it holds to double precision."""
    with np.errstate(all="ignore"):
        t = -np.expm1((edge - shift) / k)
        holds = closed_form_holds(t, k, shift)
    return t + 0.0, holds & (shift >= 0)


def quantile(tail: Floats, upper: Flags, k: Floats, shift: Floats) -> Floats:
    """The t at which the given tail of W has probability `tail`."""
    tail, upper = _nearer_end(tail, upper)
    t, holds = closed_form(edge_of(tail, upper), k, shift)
    rest = np.flatnonzero(~holds)
    if rest.size:
        tail, upper, k, shift = tail[rest], upper[rest], k[rest], shift[rest]
        # Far from zero the tail falls as |t|^-k, so the search can stay clear of underflow.
        doublings = np.floor(-np.log2(tail) / k - _FAR_DOUBLINGS).clip(min=0)
        doublings *= upper == (shift > 0)
        with np.errstate(all="ignore"):
            found = _search(tail * 2 ** (doublings * k), upper, k, shift, t[rest])
            t[rest] = found * 2**doublings
    return t


def _search(tail: Floats, upper: Flags, k: Floats, shift: Floats, closed: Floats) -> Floats:
    log_tail = np.log(tail)
    edge = edge_of(tail, upper)
    positive = shift > 0
    outward = upper == positive  # the tail that lies away from zero
    log_outer = np.where(outward, log_tail, np.log1p(-tail))
    log_inner = np.where(outward, np.log1p(-tail), log_tail)
    # Chernoff bounds on G and a union bound on E give the bracket on |t|.
    log_least_g = np.log(k) - 1 + (log_outer - 1) / k
    most_g = k + np.sqrt(-2 * k * log_inner) - log_inner
    log_high = np.log(np.abs(shift) + np.where(positive, 0, 1 - log_outer)) - log_least_g
    log_low = np.log(np.where(positive, closed, np.maximum(-shift / most_g, np.expm1(edge / k))))

    guess = _first_guess(log_tail, outward, k, shift, edge)
    origin = np.exp(np.clip(np.log(guess), log_low, np.minimum(log_high, 700)))
    log_origin = np.log(origin)
    origin *= np.sign(shift)
    direction = np.where(outward, -1.0, 1.0)

    def equation(y: Floats, rows: Indices) -> tuple[Floats, Floats]:
        at = pivot.tail(origin[rows] * np.exp(y), k[rows], shift[rows], upper[rows])
        slope = np.exp(at.log_density - at.log_probability + log_origin[rows] + y)
        return direction[rows] * (at.log_probability - log_tail[rows]), slope

    # The unknown is ln(t / origin): small at the root, so it carries full precision.
    # Quadrature is rough for a small fractional k, which is only ever a start for mpmath.
    margin, residual = 1e-9, 1e-8
    if np.any((k < 6) & (k % 1 > 0)):
        margin, residual = 0.5, 1e-4
    low, high = log_low - log_origin - margin, log_high - log_origin + margin
    return origin * np.exp(find_roots(equation, np.zeros(tail.size), low, high, residual))


def _first_guess(
    log_tail: Floats, outward: Flags, k: Floats, shift: Floats, edge: Floats
) -> Floats:
    """Blend the percentiles that E alone and G alone would give."""
    root = np.sqrt(-2 * log_tail)
    normal = root - (2.30753 + 0.27061 * root) / (1 + root * (0.99229 + 0.04481 * root))
    cube_root = 1 - 1 / (9 * k) + np.where(outward, -normal, normal) / (3 * np.sqrt(k))
    near_zero = np.exp((log_tail + 0.5 * np.log(2 * np.pi * k)) / k - 1)
    g = k * np.maximum(cube_root**3, np.where(outward, near_zero, 0.5))
    spread_g = np.abs(shift * (g - k) / k)
    spread_e = np.abs(edge - 1)
    weight = spread_g / (np.hypot(spread_g, spread_e) + 1e-300)
    excess = np.abs(shift - edge + weight * (edge - 1) * np.minimum(np.abs(shift), 1))
    return excess / (k + weight * (g - k))


def gamma_quantile(
    tail: FloatOrArray, shape: FloatOrArray, *, upper: FlagOrArray = False
) -> Floats:
    """The point with probability `tail` below it (above, if `upper`), for a shape above 0."""
    tails, shapes, above, shift = flat(tail, shape, upper, HUGE_SHIFT)
    points = np.empty(tails.size)
    rough = (shapes < _LEAST_FRACTIONAL_SHAPE) & (shapes % 1 > 0)
    rough |= (shapes == 1) & (tails < _LEAST_SEARCHED_POINT)
    if rough.any():
        given = shapes[rough], tails[rough]
        ends = special.gammainccinv(*given), special.gammaincinv(*given)
        points[rough] = np.where(above[rough], *ends)
    rest = ~rough
    points[rest] = HUGE_SHIFT / quantile(tails[rest], above[rest] == 0, shapes[rest], shift[rest])
    return points.reshape(np.broadcast(tail, shape, upper).shape)


@lru_cache(maxsize=4096)
def gamma_point(tail: float, shape: float, upper: bool) -> float:
    """One `gamma_quantile`, remembered: tables and simulations ask for the same few."""
    return float(gamma_quantile(tail, shape, upper=upper))


def gamma_tail(point: float, shape: float, *, upper: bool = False) -> float:
    """The probability of Gamma(shape) below a positive point (above, if `upper`)."""
    at = pivot.tail_at(HUGE_SHIFT / point, shape, HUGE_SHIFT, not upper)
    return float(np.exp(at.log_probability))


def gamma_tails(points: Floats, shapes: Floats, upper: Flags) -> Floats:
    """`gamma_tail` for arrays, in which a point may be infinite."""
    at = pivot.tail(HUGE_SHIFT / points, shapes, np.full(points.size, HUGE_SHIFT), ~upper)
    return np.exp(at.log_probability)


def shift_for(tail: Floats, upper: Flags, k: Floats, t: Floats) -> Floats:
    """The L >= 0 at which `t` is the given percentile; zero where only a negative L would do."""
    tail, upper = _nearer_end(tail, upper)
    edge = edge_of(tail, upper)
    shift = np.maximum(edge - k * np.log1p(-np.minimum(t, 0)), 0)
    rest = np.flatnonzero(t > 0)
    tail, upper, k, t, edge = tail[rest], upper[rest], k[rest], t[rest], edge[rest]
    log_tail = np.log(tail)
    # L is a quantile of E + t G, so it is at least that of either term.
    origin = np.maximum(edge, t * gamma_quantile(tail, k, upper=~upper))
    most = edge + 1 + t * (k + np.sqrt(2 * k * (edge + 1)) + edge + 1)

    def equation(y: Floats, rows: Indices) -> tuple[Floats, Floats]:
        trial = origin[rows] * np.exp(y)
        at = pivot.tail(t[rows], k[rows], trial, upper[rows])
        value = at.log_probability - log_tail[rows]
        slope = trial * np.exp(at.log_shift_rate - at.log_probability)
        return np.where(upper[rows], value, -value), slope

    zero = np.zeros(rest.size)
    shift[rest] = origin * np.exp(find_roots(equation, zero, zero - 1e-9, np.log(most / origin)))
    return shift


def shortest(alpha: Floats, k: Floats, shift: Floats) -> tuple[Floats, Floats]:
    """The shortest interval that W misses with probability `alpha`: equal density at its ends."""

    def ends(split: Floats, rows: Indices) -> tuple[Floats, Floats]:
        """Both ends and their log densities, with odds e^split on the lower tail."""
        both = np.tile(rows, 2)
        tails = alpha[both] / (1 + np.exp(np.concatenate([-split, split])))
        upper = np.arange(both.size) >= rows.size
        t = quantile(tails, upper, k[both], shift[both])
        density = pivot.tail(t, k[both], shift[both], upper).log_density
        return t.reshape(2, -1), density.reshape(2, -1)

    def equation(split: Floats, rows: Indices) -> tuple[Floats, Floats]:
        step = 1e-5
        _, density = ends(np.concatenate([split, split + step]), np.tile(sought[rows], 2))
        here, beside = (density[0] - density[1]).reshape(2, -1)
        return here, (beside - here) / step

    # At L = 0 the density is highest at the upper end of its support, and tiny L differs
    # from that by less than a double can show.
    at_edge = np.abs(shift) < 1e-18
    result = np.array([quantile(alpha, np.zeros(alpha.size, bool), k, shift), np.zeros(k.size)])
    sought = np.flatnonzero(~at_edge)
    zero = np.zeros(sought.size)
    split = find_roots(equation, zero, zero - 200, zero + 200, residual=1e-9)
    result[:, sought] = ends(split, sought)[0]
    return result[0], result[1]
