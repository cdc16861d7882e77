"""Gauss-Legendre quadrature: for a tilted gamma density, and in panels for any expectation.

In the first, every term is positive and the cost does not grow with the shape, so far tails keep
their relative accuracy at any sample size. SciPy's series stop early for shapes in the millions,
and importing SciPy would cost more than a lookup.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .. import _kernel
from .._arrays import maximum, minimum
from .._numbers import where
from .._types import Flags, FloatOrArray, Floats

_NODES = 44
# The window ends where the integrand has fallen by this many powers of e.
_DEPTH = 37.0
# Below this shape Stirling's series is not accurate enough.
_FEW = 16


@cache
def legendre_rule(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, _ = np.polynomial.legendre.leggauss(count)
    # NumPy's weights are off by 1e-13 at the ends, where much of our mass lies.
    wide: np.ndarray = nodes.astype(np.longdouble)
    for _ in range(2):
        below, value = np.ones_like(wide), wide
        for degree in range(2, count + 1):
            below, value = value, ((2 * degree - 1) * wide * value - (degree - 1) * below) / degree
        slope = count * (below - wide * value) / (1 - wide * wide)
        wide = wide - value / slope
    return ((wide + 1) / 2).astype(float), (1 / ((1 - wide * wide) * slope**2)).astype(float)


def _stirling_error(k: Floats) -> FloatOrArray:
    """ln k! less Stirling's formula."""
    if type(k) is not np.ndarray and k < _FEW:
        return _small_stirling_error(float(k))
    inverse_square = 1 / (k * k)
    series = 1 / 1188 - inverse_square * 691 / 360360
    for coefficient in (1 / 1680, 1 / 1260, 1 / 360, 1 / 12):
        series = coefficient - inverse_square * series
    errors = series / k
    if type(k) is np.ndarray and (small := k < _FEW).any():
        few = k[small]
        found = _WHOLE_STIRLING_ERRORS[few.astype(int)]
        if (broken := few != np.floor(few)).any():
            shapes, places = np.unique(few[broken], return_inverse=True)
            found[broken] = np.array(list(map(_small_stirling_error, shapes.tolist())))[places]
        errors[small] = found
    return errors


def _small_stirling_error(k: float) -> float:
    return math.log(math.gamma(k + 1) / k**k * math.exp(k) / math.sqrt(2 * math.pi * k))


_WHOLE_STIRLING_ERRORS = np.array(
    [math.inf, *map(_small_stirling_error, map(float, range(1, _FEW)))]
)


def gamma_log_density(k: Floats, g: Floats) -> Floats:
    """ln(g^k e^-g / Gamma(k)), the density of ln G, without subtracting large numbers."""
    excess = (g - k) / k
    log_ratio = where(excess > -0.5, np.log1p(excess), np.log(g / k))
    return 0.5 * np.log(k / (2 * np.pi)) - _stirling_error(k) - k * (excess - log_ratio)


class Window(NamedTuple):
    """The span of g / peak from 1 - left to 1 - left + width, where the density matters.

    Integrals are in units of the density of ln G at the peak.
    """

    peak: Floats
    power: Floats
    pull: Floats
    left: Floats
    width: Floats

    def moments(self) -> Floats:
        """The integrals of the density times 1, g / peak and its square, in three rows."""
        results = np.empty((3, *self.peak.shape))
        _kernel.moments(_stacked_rule(), self.power, self.pull, self.left, self.width, results)
        return results

    def integral(self, factor: Callable[[Floats], Floats]) -> Floats:
        """The integral of the density times any function of g / peak - 1."""
        nodes, weights = legendre_rule(_NODES)
        offsets = np.multiply.outer(nodes, self.width) - self.left
        heights = np.exp(self.power * np.log1p(offsets) - self.pull * offsets)
        return self.width * (weights @ (heights * factor(offsets)))


@cache
def _stacked_rule() -> Floats:
    return np.array(legendre_rule(_NODES))


def gamma_window(k: Floats, rate: FloatOrArray, low: Floats, high: Floats) -> Window:
    """Cover the part of [low, high] where g^(k-1) e^(-rate g) matters."""
    peak = minimum(maximum(where(rate > 0, k / rate, np.inf), low), high)
    pull = rate * peak
    left = minimum(_reach_left(k, maximum(k - pull, 0)), 1 - low / peak)
    right = minimum(_reach_right(k, maximum(pull - k, 0)), high / peak - 1)
    return Window(peak, k - 1, pull, left, left + right)


def _reach_left(k: Floats, slope: Floats) -> Floats:
    """A tight upper bound on the d in (0, 1] with k (-ln(1 - d) - d) + slope d = depth."""
    outer = 2 * _DEPTH / (slope + np.hypot(slope, np.sqrt(2 * k * _DEPTH)))
    # The drop is convex, so a Newton step from any side lands outside the root.
    d = minimum(outer, 0.8)
    drop = slope * d - k * (np.log1p(-d) + d)
    return minimum(d - (drop - _DEPTH) / (slope + k * d / (1 - d)), 1.0)


def _reach_right(k: Floats, slope: Floats) -> Floats:
    """A tight upper bound on the d > 0 with k (d - ln(1 + d)) + slope d = depth."""
    d = minimum(_DEPTH / k + np.sqrt(2 * _DEPTH / k), _DEPTH / slope)
    drop = slope * d + k * (d - np.log1p(d))
    return d - (drop - _DEPTH) / (slope + k * d / (1 + d))


def level_ladder(depth: float) -> tuple[Floats, Flags]:
    """Tail probabilities from e^-depth on one side to e^-depth on the other, and which are upper.

    Between neighbouring quantiles at these levels a density is a gentle exponential at worst.
    """
    logits = np.concatenate([[0.0, 0.7], np.arange(1.5, depth + 1.5, 1.5)])
    logits = np.concatenate([-logits[:0:-1], logits])
    return 1 / (1 + np.exp(np.abs(logits))), logits > 0


def composite_rule(own: Floats, others: Floats, nodes: int = 8) -> tuple[Floats, Floats]:
    """Nodes and weights across the span of `own`, with a panel end at each of either set."""
    ends = np.unique(np.concatenate([own, others.clip(own.min(), own.max())]))
    points, weights = legendre_rule(nodes)
    widths = np.diff(ends)[:, None]
    return (ends[:-1, None] + widths * points).ravel(), (widths * weights).ravel()
