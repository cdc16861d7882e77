"""Exact bounds on the mean from a time-truncated test, in units of the test time.

Given r = k failures, the sum y of their times has a density proportional to e^(-rate y) M_k(y),
with M_k the cardinal B-spline. The outcomes (k, y) are tabulated once, as positive masses at the
rate 1 / ratio; any other rate only reweights them by a likelihood ratio.
"""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from .._types import Floats, Indices
from .quadrature import legendre_rule
from .roots import find_roots
from .solve import gamma_point, gamma_tail

NODES = 28
# Where to seek ln(rate * ratio).
LOG_RATE_RANGE = (-80.0, 5.0)
# The likelihood ratio is at most about 1 on the tail being solved, so these never count.
_NEGLIGIBLE = 1e-32
# A level this close to the conditional limit is that limit, up to the rounding of the ratio.
_NO_ROOT = 1e-12


def conditional_limit(n: int, ratio: float) -> float:
    """What Pr(estimate <= ratio | r >= 1) falls to as the mean grows."""
    return max(0.0, ratio - n + 1)


def bound(n: int, ratio: float, below: float, above: float, conditional: bool) -> float:
    """The mean at which the estimate is `below` and `above` the ratio with these probabilities.

    Infinite where there is no such mean.
    """
    floor = conditional_limit(n, ratio) if conditional else 0.0
    gap = below - floor
    if floor and gap <= _NO_ROOT:
        return math.inf
    if ratio >= n:
        log_above = math.log(above) if above < 0.5 else math.log1p(-below)
        return -n / log_above
    upper = above < below
    tail = min(above, below)
    outcomes = Outcomes(n, ratio, upper, conditional)

    def excess(log_rate: float) -> float:
        """The log ratio of reached to wanted, measured from the nearer end of the range."""
        reached = outcomes.probability(log_rate)
        if upper and tail < gap:
            return float(-np.log(reached / tail))
        if upper:
            reached = 1 - reached
        return float(np.log(max(reached - floor, 0) / gap))

    def equation(log_rate: Floats, _: Indices) -> tuple[Floats, Floats]:
        at = float(log_rate[0])
        step = 1e-4 / math.sqrt(n / (ratio + 1) + 1) + 1e-13 / gap * floor
        low, high = excess(at - step), excess(at + step)
        return np.array([excess(at)]), np.array([(high - low) / (2 * step)])

    failures = max(1, round(-n * math.expm1(-1 / ratio)))
    start = np.log([gamma_point(tail, failures, upper) / failures])
    residual = max(1e-8, 1e-14 * floor / gap)
    low, high = np.array(LOG_RATE_RANGE)[:, None]
    root = find_roots(equation, start, low, high, residual)
    return ratio * math.exp(-root[0])


class Outcomes:
    """The outcomes with an estimate above the ratio if `upper`, else at or below it."""

    def __init__(self, n: int, ratio: float, upper: bool, conditional: bool) -> None:
        self._n, self._ratio, self._upper, self._conditional = n, ratio, upper, conditional
        # Up to `fewest` failures the estimate is surely above the ratio; past `most`, below.
        self._fewest = min(int(n / (ratio + 1)), n - 1)
        self._most = int(min(n / ratio, n))
        counts = np.arange(min(n, self._most + 12 * math.isqrt(self._most) + 100))
        self._log_odds = np.log((n - counts) / (counts + 1))
        self._failures = self._exposure = self._log_mass = np.empty(0)
        # With so small a ratio every unit failed and the limit never bound: a gamma distribution.
        self._untruncated = n * ratio <= 1
        if not self._untruncated and self._fewest < self._most:
            parts = zip(*self._split_outcomes(), strict=True)
            self._failures, self._exposure, self._log_mass = map(np.concatenate, parts)

    def probability(self, log_rate: float) -> float:
        """Their probability at the rate e^log_rate / ratio."""
        rate = math.exp(log_rate) / self._ratio
        if self._untruncated:
            total = self._gamma_tail(rate)
        else:
            log_ratio = self._failures * log_rate - self._exposure * math.expm1(log_rate)
            total = float(np.exp(self._log_mass + log_ratio).sum()) + self._whole_counts(rate)
        if self._conditional:
            return total / -math.expm1(-self._n * rate)
        return total

    def _gamma_tail(self, rate: float) -> float:
        n = self._n
        tail = gamma_tail(n * self._ratio * rate, n, upper=self._upper)
        if self._upper and self._conditional:
            return tail - math.exp(-n * rate)
        return tail

    def _binomial(self, rate: float) -> Floats:
        """Pr(r = 0), Pr(r = 1) and so on."""
        steps = self._log_odds + (rate + math.log(-math.expm1(-rate)))
        return np.exp(np.cumsum(np.concatenate([[-self._n * rate], steps])))

    def _whole_counts(self, rate: float) -> float:
        chances = self._binomial(rate)
        if self._upper:
            return float(chances[int(self._conditional) : self._fewest + 1].sum())
        rest = float(chances[: self._most + 1].sum())
        if rest < 0.5:
            return 1 - rest
        return float(chances[self._most + 1 :].sum())

    def _split_outcomes(self) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Failures, exposure / ratio and log mass, for each count that straddles the ratio."""
        n, ratio = self._n, self._ratio
        nodes, weights = legendre_rule(NODES)
        panels = math.ceil(1 / (math.sqrt(n) * ratio))
        chances = self._binomial(1 / ratio)
        for k, sums, density in sum_densities(1 / ratio, self._most, panels):
            if k <= self._fewest:
                continue
            cut = min(max(k * ratio - (n - k), 0.0), k) * panels
            whole = min(int(cut), k * panels - 1)
            if self._upper:
                side, begin, end = slice(whole + 1, None), cut - whole, 1.0
            else:
                side, begin, end = slice(whole), 0.0, cut - whole
            inner = begin + (end - begin) * nodes
            sums, mass = sums.reshape(-1, NODES), density.reshape(-1, NODES)
            part = (end - begin) * interpolate(mass[whole], inner)
            sums = np.vstack([sums[side], (whole + inner) / panels])
            mass = np.vstack([mass[side], part]) * (weights * chances[k] / panels)
            kept = mass > _NEGLIGIBLE
            yield np.full(kept.sum(), float(k)), (sums[kept] + (n - k)) / ratio, np.log(mass[kept])


def sum_densities(rate: float, most: int, panels: int) -> Iterator[tuple[int, Floats, Floats]]:
    """k, nodes and the density of a sum of k failure times, one row per unit interval.

    This is the Cox-de Boor recurrence with the exponential weight folded in, to avoid underflow.
    """
    unit = np.add.outer(np.arange(panels), legendre_rule(NODES)[0]).ravel() / panels
    sums = np.add.outer(np.arange(most), unit)
    scale = rate / -math.expm1(-rate) if rate else 1.0
    density = np.zeros(sums.shape)
    density[0] = scale * np.exp(-rate * unit)
    yield 1, sums[:1], density[:1]
    for k in range(2, most + 1):
        shifted = (k - sums[1:k]) * density[: k - 1]
        shifted *= math.exp(-rate)
        density[:k] *= sums[:k]
        density[1:k] += shifted
        density[:k] *= scale / (k - 1)
        yield k, sums[:k], density[:k]


@cache
def _to_legendre() -> Floats:
    nodes, _ = legendre_rule(NODES)
    at_nodes = np.polynomial.legendre.legvander(2 * nodes - 1, NODES - 1)
    return np.asarray(np.linalg.inv(at_nodes), float)


def interpolate(values: Floats, points: Floats) -> Floats:
    """The polynomial through `values` at the rule's nodes, at other points of [0, 1].

    With two dimensions, each column is a polynomial of its own.
    """
    series = _to_legendre() @ values
    return np.asarray(np.polynomial.legendre.legval(2 * points - 1, series, tensor=False), float)
