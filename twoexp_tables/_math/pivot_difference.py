"""Percentiles of a W1 - b W2 for two independent pivots, by one quadrature."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._arrays import flat
from .._types import Floats, Indices
from . import pivot, solve
from .quadrature import composite_rule, level_ladder
from .roots import find_roots


class Term(NamedTuple):
    """weight * W(k, shift), with weight > 0."""

    weight: float
    k: int
    shift: float

    @property
    def spread(self) -> float:
        """Roughly its standard deviation."""
        return self.weight * math.hypot(1, self.shift / math.sqrt(self.k)) / self.k

    def at(self, x: Floats, upper: bool) -> tuple[Floats, Floats]:
        """One tail and the density."""
        t, k, shift = flat(x / self.weight, self.k, self.shift)
        found = pivot.tail(t, k, shift, np.full(x.size, upper))
        return np.exp(found.log_probability), np.exp(found.log_density) / self.weight


# Both ends of an interval need the same landmarks, which cost a third of the work.
@lru_cache(maxsize=8)
def _landmarks(k: int, shift: float, depth: int) -> Floats:
    """Quantiles of W far into both tails, and the places near zero where its density turns."""
    tails, upper = level_ladder(depth)
    tails, shapes, shifts = flat(tails, k, shift)
    points = solve.quantile(tails, upper, shapes, shifts)
    if not 0 <= shift < depth:
        return points
    # The closed form gives way as L / t - L falls through the range of G.
    gammas = k * np.maximum(1 + np.arange(-6, 8) / (3 * math.sqrt(k)), 0.5) ** 3
    return np.concatenate([points, [0.0], shift / (shift + gammas)])


def quantile(q: float, first: Term, second: Term, start: float) -> float:
    """The q-quantile of first - second, searched from `start`."""
    tail, upper = min(q, 1 - q), q > 0.5
    depth = round(23 - math.log(tail))
    marks, own = (term.weight * _landmarks(term.k, term.shift, depth) for term in (first, second))
    if second.spread > first.spread:
        # Integrating over the narrower term keeps the other's argument well resolved.
        return -_search(tail, not upper, (second, own), (first, marks), -start)
    return _search(tail, upper, (first, marks), (second, own), start)


def _search(
    tail: float, upper: bool, wide: tuple[Term, Floats], narrow: tuple[Term, Floats], start: float
) -> float:
    (first, marks), (second, own) = wide, narrow
    # With two or three failures the tails are heavy, and their panels long.
    nodes = 13 if min(first.k, second.k) < 3 else 8

    def equation(point: Floats, _: Indices) -> tuple[Floats, Floats]:
        x, weights = composite_rule(own, marks - point[0], nodes)
        weights *= second.at(x, False)[1]
        reached, density = (np.array([part @ weights]) for part in first.at(point[0] + x, upper))
        return np.log(reached / tail) * (-1 if upper else 1), density / reached

    low, high = np.array([[marks.min() - own.max()], [marks.max() - own.min()]])
    return float(find_roots(equation, np.array([start]), low, high, residual=1e-6)[0])
