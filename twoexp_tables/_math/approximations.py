"""The papers' closed-form approximations. NaN marks where one is undefined; callers report it."""

import math
from statistics import NormalDist
from typing import Literal

import numpy as np

from .._types import FloatOrArray, Floats, Indices
from .roots import find_roots
from .solve import gamma_point, gamma_quantile

Variant = Literal["general", "mirrored", "opposite-tail"]


def mna_ratio(
    q: FloatOrArray, k: FloatOrArray, shift: FloatOrArray, variant: Variant = "general"
) -> Floats:
    """The q-quantile of W by equation (7) of Krishnamoorthy and Xia, with X at the level sought.

    Their Table 2 takes lower percentiles as minus the upper ones of -W ("mirrored"), and their
    Table 1 takes upper percentiles at the other tail of X ("opposite-tail").
    """
    upper = q > 0.5
    x_level = q
    if variant == "opposite-tail":
        x_level = np.where(upper, 1 - q, q)
    y = gamma_quantile(q, k, upper=upper if variant == "mirrored" else True)
    centre = (shift - 1) / k
    shrink = 1 - (1 - y / k) ** 2
    with np.errstate(all="ignore"):
        root = np.sqrt(centre**2 - shrink * (centre**2 - ((1 + np.log(x_level)) / k) ** 2))
        return (centre + np.where(upper, root, -root)) / shrink


def mna_shift(q: float, k: int, t: float) -> float:
    """The q-quantile of E + t G by their equations (16) and (17), with the lost square restored."""
    g = gamma_point(q, k, t <= 0)
    return t * k + 1 + math.copysign(math.hypot(t * (k - g), 1 + math.log1p(-q)), q - 0.5)


def wilson_hilferty_bound(n: int, ratio: float, below: float) -> float:
    """Mann, Schafer and Han's two-moment chi-square bound for a time-truncated test."""
    normal = NormalDist().inv_cdf(below)

    def deviate(log_mean: float) -> float:
        centre, variance = _conditional_moments(n, math.exp(log_mean))
        spread = variance / (9 * centre**2)
        return normal - ((ratio / centre) ** (1 / 3) + spread - 1) / math.sqrt(spread)

    def equation(log_mean: Floats, _: Indices) -> tuple[Floats, Floats]:
        value = deviate(log_mean[0])
        return np.array([value]), np.array([(deviate(log_mean[0] + 1e-6) - value) / 1e-6])

    # The deviate turns back for large means, so walk up to its first change of sign.
    low = math.log(ratio) - 4
    while deviate(low + 0.25) < 0:
        low += 0.25
        if low > math.log(100 * n):
            return math.nan
    if deviate(low) > 0:
        return math.nan
    start = np.array([low])
    return math.exp(find_roots(equation, start + 0.125, start, start + 0.25, residual=1e-6)[0])


def _conditional_moments(n: int, mean: float) -> tuple[float, float]:
    """Mean and variance of the estimate given r >= 1 (Yang and Sirvanci)."""
    rate = 1 / mean
    p = -math.expm1(-rate)
    reach = 12 * math.sqrt(n * p) + 40
    counts = np.arange(max(1, int(n * p - reach)), min(n, int(n * p + reach)) + 1)
    steps = np.log((n - counts + 1) / counts) + rate + math.log(p)
    log_chances = np.cumsum(steps)
    chances = np.exp(log_chances - log_chances.max())
    inverse = float(np.average(1 / counts, weights=chances))
    scatter = float(np.average((1 / counts - inverse) ** 2, weights=chances))
    time_variance = mean**2 - math.exp(-rate) / p**2 if rate > 1e-3 else 1 / 12 - rate**2 / 240
    return mean - 1 / p + n * inverse, inverse * time_variance + n**2 * scatter
