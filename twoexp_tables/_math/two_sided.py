"""Exact two-sided tolerance intervals: how often a pair of factors misses its content.

A pair (low, high) multiplies the exposure, which is G ~ Gamma(k) in units of the scale. With an
unknown location the interval also starts E / n late.
"""

import math
from collections.abc import Callable

import numpy as np

from . import gamma
from .quadrature import composite_rule
from .roots import root_between
from .solve import gamma_tail

# The one-sided factors that each miss with this probability.
Pair = Callable[[float], tuple[float, float]]

_NODES = 12
_DEVIATES = np.arange(-9, 12, 0.75)


def held_range(low: float, high: float, content: float) -> tuple[float, float] | None:
    """The G between which the interval can hold the content; None if it never does."""
    if high <= low:
        return None
    opens = -math.log1p(-content) / (high - low)
    if low <= 0:
        return opens, math.inf

    def room(g: float) -> float:
        return math.log1p(-math.exp((low - high) * g)) - math.log(content) - low * g

    peak = math.log(high / low) / (high - low)
    if room(peak) <= 0:
        return None
    closed = -2 * math.log(content) / low
    return root_between(room, opens / 2, peak), root_between(room, peak, closed)


def miss_probability(low: float, high: float, k: int, n: int | None, content: float) -> float:
    """The probability that the interval holds less than the content; n is None if no E enters."""
    held = held_range(low, high, content)
    if held is None:
        return 1.0
    first, last = held
    outside = gamma_tail(first, k) + (gamma_tail(last, k, upper=True) if last < math.inf else 0)
    last = min(last, k + 10 * math.sqrt(k) + 60)
    if n is None or last <= first:
        return outside
    needed = -math.log1p(-content)
    turns = [first, last, *([needed / high] if low <= 0 < high else [])]
    # Near each turn the integrand moves within about 1 / n of it, so panels halve towards it.
    steps = 0.5 ** np.arange(math.log2(n) + 10)
    near = np.multiply.outer(turns, np.concatenate([[1], 1 + steps, 1 - steps])).ravel()
    bulk = k * (1 + _DEVIATES / (3 * math.sqrt(k))) ** 3
    g, weights = composite_rule(np.array([first, last]), np.concatenate([near, bulk]), _NODES)
    earliest = n * np.maximum(needed - high * g, 0)
    latest = n * (np.log1p(-np.exp((low - high) * g)) - math.log(content) - low * g)
    missed = np.exp(-np.maximum(latest, 0)) - np.expm1(-earliest)
    with np.errstate(divide="ignore"):
        density = np.exp(gamma.log_density(np.float64(k), g)) / g
    return outside + float(weights @ (missed * density))


def one_sided_miss(pair: Pair, k: int, n: int | None, content: float, alpha: float) -> float:
    """The probability with which each factor must miss, for the pair to miss with `alpha`."""

    def excess(odds: float) -> float:
        return math.log(miss_probability(*pair(odds / (1 + odds)), k, n, content) / alpha)

    # Half of alpha on each side is conservative, so the root lies above it.
    odds = alpha / 2
    while excess(3 * odds) < 0:
        odds *= 3
    odds = root_between(excess, odds, 3 * odds)
    return odds / (1 + odds)
