"""The distribution of W = (L - E) / G, with E ~ Exp(1) and G ~ Gamma(k).

Given G = g, W <= t is certain on one side of x = L / t and has probability e^-(L - t g) on
the other, the "open" side. Arguments are one-dimensional arrays of one length, or single numbers.
"""

from typing import Any, NamedTuple

import numpy as np

from .._arrays import at_rows, maximum, minimum
from .._numbers import is_array, where
from .._types import FlagOrArray, Flags, FloatOrArray, FloatOrArrayT, Floats
from .quadrature import Window, gamma_log_density, gamma_window

# Problems per pass, so that the quadrature's work arrays stay in cache.
_BLOCK = 4096
_NEAR, _FAR = np.float64(1e-305), np.float64(1e250)


class Tail(NamedTuple):
    """Logarithms of a tail probability and of the sizes of its derivatives in t and in L."""

    log_probability: Floats
    log_density: Floats
    log_shift_rate: Floats


def tail(t: Floats, k: Floats, shift: Floats, upper: Flags) -> Tail:
    """Pr(W > t) where `upper`, else Pr(W <= t), for L = `shift`."""
    with np.errstate(all="ignore"):
        result = np.array(_closed_form(t, k, shift, upper))
        general = np.flatnonzero(_needs_quadrature(t, shift))
        for begin in range(0, general.size, _BLOCK):
            rows = general[begin : begin + _BLOCK]
            result[:, rows] = _by_quadrature(t[rows], k[rows], shift[rows], upper[rows])
    return Tail(*result)


def tail_at(t: float, k: float, shift: float, upper: bool) -> Tail:
    """`tail` for one point, with no arrays but the quadrature's nodes."""
    evaluate: Any = _by_quadrature if _needs_quadrature(t, shift) else _closed_form
    with np.errstate(all="ignore"):
        return evaluate(np.float64(t), np.float64(k), np.float64(shift), upper)


def density_at(t: Any, k: Any, shift: Any) -> tuple[Any, Any]:
    """The log density, and its slope in t, for L > 0."""
    with np.errstate(all="ignore"):
        if not is_array(t):
            evaluate: Any = _density_above_zero if t > 0 else _density_up_to_zero
            log_density, slope = evaluate(np.float64(t), np.float64(k), shift)
            return float(log_density), float(slope)
        result = np.array(_density_up_to_zero(t, k, shift))
        positive = np.flatnonzero(t > 0)
        for begin in range(0, positive.size, _BLOCK):
            rows = positive[begin : begin + _BLOCK]
            result[:, rows] = _density_above_zero(t[rows], k[rows], shift[rows])
    return result[0], result[1]


def _density_up_to_zero(t: Floats, k: Floats, shift: Floats) -> tuple[Floats, Floats]:
    return np.log(k) - shift - (k + 1) * np.log1p(-t), (k + 1) / (1 - t)


def _density_above_zero(t: Floats, k: Floats, shift: Floats) -> tuple[Floats, Floats]:
    x = shift / t
    tilted, log_scale = _tilted(t, k, shift, x)
    _, first, second = tilted.moments()
    first, second = first * tilted.peak, second * tilted.peak**2
    edge = x / t * np.exp(gamma_log_density(k, x) - log_scale)
    return log_scale + np.log(first), (second - edge) / first


def _needs_quadrature(t: FloatOrArrayT, shift: FloatOrArrayT) -> FlagOrArray:
    return (((t > 0) & (shift > 0)) | ((t < 0) & (shift < 0))) & (abs(t) < np.inf)


def _closed_form(t: Floats, k: Floats, shift: Floats, upper: Flags) -> Tail:
    certain = ((t >= 0) & (shift < 0)) | ((t > 0) & (shift == 0)) | (t == np.inf)
    log_cdf = where(certain, 0.0, -shift - k * np.log1p(-t))
    return Tail(
        minimum(where(upper, np.log(-np.expm1(log_cdf)), log_cdf), 0.0),
        where(certain, -np.inf, log_cdf + np.log(k) - np.log1p(-t)),
        where(certain, -np.inf, log_cdf),
    )


def _side(k: Floats, rate: FloatOrArray, x: Floats, below: Flags) -> Window:
    return gamma_window(k, rate, where(below, 0.0, x), where(below, x, np.inf))


def _gap(t: Floats, shift: Floats, x: Floats, g: Floats) -> Floats:
    return where(g == x, 0.0, shift - t * g)


def _tilted(t: Floats, k: Floats, shift: Floats, x: Floats) -> tuple[Window, Floats]:
    """The open side under the weight e^(t g - L), and the log of its unit."""
    window = _side(k, 1 - t, x, t > 0)
    return window, gamma_log_density(k, window.peak) - _gap(t, shift, x, window.peak)


def _by_quadrature(t: Floats, k: Floats, shift: Floats, upper: Flags) -> Tail:
    x = minimum(maximum(shift / t, _NEAR), _FAR)
    tilted, log_scale = _tilted(t, k, shift, x)
    chance, first, _ = tilted.moments()
    log_chance = log_scale + np.log(chance)
    log_pdf = log_scale + np.log(first) + np.log(tilted.peak)

    # The lower tail adds the certain side's mass; the upper takes from the open side's.
    plain = _side(k, 1.0, x, (t > 0) == upper)
    log_scale = gamma_log_density(k, plain.peak)
    log_mass = log_scale + np.log(plain.moments()[0])
    share = np.exp(log_chance - log_mass)
    log_tail = where(upper, log_mass + np.log1p(-share), np.logaddexp(log_mass, log_chance))
    cancelling = (share > 0.5) & upper
    if np.count_nonzero(cancelling):
        rows = np.flatnonzero(cancelling)
        window = Window(*(at_rows(part, rows) for part in plain))
        rate, gap = at_rows(t * plain.peak, rows), at_rows(_gap(t, shift, x, plain.peak), rows)
        missed = window.integral(lambda offsets: -np.expm1(rate * offsets - gap))
        if is_array(log_tail):
            log_tail[rows] = log_scale[rows] + np.log(missed)
        else:
            log_tail = log_scale + np.log(missed)
    return Tail(minimum(log_tail, 0.0), log_pdf, log_chance)
