"""Y, the j-th smallest of N unit exponentials, and prediction factors for it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import pivot
from .arrays import Floats, Indices, flat, where
from .quadrature import composite_rule, level_ladder
from .roots import find_roots
from .solve import HUGE_SHIFT, gamma_quantile

MAX_UNITS = 10**7


def quantile(tail: Any, upper: Any, order: int, of: int) -> Any:
    """The point with probability `tail` below it (above, if `upper`)."""
    if order == 1:
        return -where(upper, np.log(tail), np.log1p(-tail)) / of
    from scipy.special import betainccinv, betaincinv

    # 1 - e^-Y is Beta(j, N - j + 1); each end is taken where it keeps its digits.
    a, b = order, of - order + 1
    failed = np.where(upper, betainccinv(a, b, tail), betaincinv(a, b, tail))
    alive = np.where(upper, betaincinv(b, a, tail), betainccinv(b, a, tail))
    with np.errstate(divide="ignore"):
        return -np.where(failed < 0.5, np.log1p(-failed), np.log(alive))[()]


def log_kernel(y: Any, order: int, of: int) -> Any:
    """The log density of Y, up to a constant."""
    log_failed = np.where(y < 1, np.log(-np.expm1(-y)), np.log1p(-np.exp(-np.maximum(y, 1))))
    return (order - 1) * log_failed - (of - order + 1) * y


def log_early_chance(n: int, order: int, of: int) -> float:
    """ln Pr(Y < E / n): that the future failure comes before the smallest of n observed."""
    return -float(np.log1p(n / np.arange(of - order + 1, of + 1)).sum())


def prediction_tail(w: float, upper: bool, k: int, n: int | None, order: int, of: int) -> float:
    """Pr((Y - E / n) / G <= w), or its complement if `upper`; with n None, E is left out."""
    if w <= 0:
        lower = math.exp(log_early_chance(n, order, of) - k * math.log1p(-n * w)) if n else 0.0
        return 1 - lower if upper else lower
    return _tails(upper, k, n, order, of)(w)[0]


def _tails(
    upper: bool, k: int, n: int | None, order: int, of: int
) -> Callable[[float], tuple[float, float]]:
    """A function of w > 0 giving that tail and the density, as expectations over Y."""
    tails, sides = level_ladder(60)
    own, gammas = quantile(tails, sides, order, of), gamma_quantile(tails, k, upper=sides)
    # For a sample this large, E / n is lost in rounding.
    size = n or HUGE_SHIFT

    def at(w: float) -> tuple[float, float]:
        turns = np.concatenate([w * gammas, w * k + np.arange(1, 60, 2) / size])
        y, weights = composite_rule(own, turns, 12)
        log_density = log_kernel(y, order, of)
        weights *= np.exp(log_density - log_density.max())
        t, shape, shift = flat(size * w, k, size * y)
        given = pivot.tail(t, shape, shift, np.full(y.size, upper))
        tail, density = np.exp(given[:2]) @ weights / weights.sum()
        return float(tail), float(density * size)

    return at


def prediction_factor(
    tail: float, upper: bool, k: int, n: int | None, order: int, of: int
) -> float:
    """The w at which `prediction_tail` equals `tail`."""
    if tail > 0.5:
        tail, upper = 1 - tail, not upper
    log_lower = math.log1p(-tail) if upper else math.log(tail)
    if n and log_lower <= (log_early := log_early_chance(n, order, of)):
        return 0.0 - math.expm1((log_early - log_lower) / k) / n
    if order == 1:
        log_upper = math.log(tail) if upper else math.log1p(-tail)
        return math.expm1((-(math.log1p(of / n) if n else 0) - log_upper) / k) / of
    at = _tails(upper, k, n, order, of)
    origin = float(quantile(tail, upper, order, of)) / k

    def equation(log_w: Floats, _: Indices) -> tuple[Floats, Floats]:
        w = origin * math.exp(log_w[0])
        reached, density = np.array(at(w))[:, None]
        return np.log(reached / tail) * (-1 if upper else 1), w * density / reached

    start = np.zeros(1)
    return origin * math.exp(find_roots(equation, start, start - 60, start + 60)[0])


def shortest_first_failure(alpha: float, k: int, n: int | None, of: int) -> tuple[float, float]:
    """The shortest pair of prediction factors for the first of `of` failures.

    The density peaks at zero, and is equal where 1 - n w and 1 + of * w are.
    """
    reach = math.expm1(-math.log(alpha) / k)
    return -reach / n if n else 0.0, reach / of
