"""Y, the j-th smallest of N unit exponentials, and prediction factors for it."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from .._arguments import require
from .._arrays import flat, map_blocks
from .._lazy import special
from .._numbers import check_tail, edge_of, is_array, smaller_tail
from .._types import FlagOrArray, Flags, FloatOrArray, FloatOrArrayT, Floats, Indices
from . import pivot
from .quadrature import composite_rule, level_ladder
from .roots import find_roots
from .solve import HUGE_SHIFT, gamma_quantile

MAX_UNITS = 10**7
# A share above this is better given by its complement.
_NEARLY_ALL = 0.9
# Below this, SciPy's beta quantile can be NaN or wrong.
_LEAST_TAIL = 1e-100
# Numbers in one work array of the race.
_RACE_CELLS = 1 << 16
# The race's work grows as the cube of the order; past this, quadrature is quicker.
_MAX_RACE_ORDER = 32


def quantile(
    tail: FloatOrArrayT, upper: FlagOrArray, order: FloatOrArray, of: FloatOrArray
) -> FloatOrArrayT:
    """The point with probability `tail` below it (above, if `upper`)."""
    if not is_array(tail):
        check_tail(tail)
    if not is_array(order) and order == 1:
        return edge_of(tail, np.logical_not(upper)) / of
    tails, above, failed, alive = flat(tail, upper, order, of - order + 1)

    def share(rows: slice | Flags, of_alive: Flags) -> Floats:
        """1 - e^-Y is Beta(j, N - j + 1), and e^-Y has the same law with the two swapped."""
        first = np.where(of_alive, alive[rows], failed[rows])
        second = np.where(of_alive, failed[rows], alive[rows])
        return _beta_point(tails[rows], (above[rows] == 1) != of_alive, first, second)

    # Whichever share is the smaller keeps its digits.
    of_alive = failed > alive
    shares = share(slice(None), of_alive)
    again = shares > _NEARLY_ALL
    if again.any():
        of_alive[again] = ~of_alive[again]
        shares[again] = share(again, of_alive[again])
    with np.errstate(divide="ignore"):
        points = edge_of(shares, ~of_alive)
    return points.reshape(np.broadcast(tail, upper, order, of).shape)[()]


def _beta_point(tail: Floats, upper: Flags, first: Floats, second: Floats) -> Floats:
    require("a confidence or content", tail, tail >= _LEAST_TAIL, f"at least {_LEAST_TAIL} here")
    points = np.empty(tail.size)
    for rows, invert in ((upper, special.betainccinv), (~upper, special.betaincinv)):
        points[rows] = invert(first[rows], second[rows], tail[rows])
    return points


def log_kernel(y: Floats, order: int, of: int) -> Floats:
    """The log density of Y, up to a constant."""
    log_failed = np.where(y < 1, np.log(-np.expm1(-y)), np.log1p(-np.exp(-np.maximum(y, 1))))
    return (order - 1) * log_failed - (of - order + 1) * y


def log_early_chance(n: int, order: int, of: int) -> float:
    """ln Pr(Y < E / n): that the future failure comes before the smallest of n observed."""
    return -float(np.log1p(n / np.arange(of - order + 1, of + 1)).sum())


def prediction_tail(w: float, upper: bool, k: int, n: int | None, order: int, of: int) -> float:
    """Pr((Y - E / n) / G <= w), or its complement if `upper`; with n None, E is left out."""
    if w <= 0:
        lower = 0.0
        if n:
            lower = math.exp(log_early_chance(n, order, of) - k * math.log1p(-n * w))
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
    check_tail(tail)
    if tail > 0.5:
        tail, upper = 1 - tail, not upper
    log_lower, log_upper = math.log(tail), math.log1p(-tail)
    if upper:
        log_lower, log_upper = log_upper, log_lower
    if n and log_lower <= (log_early := log_early_chance(n, order, of)):
        return 0.0 - math.expm1((log_early - log_lower) / k) / n
    if order == 1:
        log_late = -math.log1p(of / n) if n else 0
        return math.expm1((log_late - log_upper) / k) / of
    lead = 1 / n if n else 0
    tails, shapes, leads, units = flat(tail, k, lead, of)
    return float(_search(tails, np.array([upper]), shapes, leads, order, units)[0])


def prediction_factors(
    q: FloatOrArray, k: FloatOrArray, n: FloatOrArray | None, order: FloatOrArray, of: FloatOrArray
) -> Floats:
    """The q-quantiles of (Y - E / n) / G, for arrays."""
    if not is_array(order) and order == 1:
        return _first_failure_factors(q, k, n, of)
    q, k, lead, order, of = flat(q, k, 0 if n is None else 1 / n, order, of)
    found = np.empty(q.size)
    for each in np.unique(order).astype(int).tolist():
        rows = order == each
        given = {"q": q[rows], "k": k[rows], "lead": lead[rows], "of": of[rows]}
        block = max(_RACE_CELLS // (each + 1) ** 2, 1)
        [found[rows]] = map_blocks(partial(_factors_of_order, each), block, given)
    return found


def _first_failure_factors(
    q: FloatOrArray, k: FloatOrArray, n: FloatOrArray | None, of: FloatOrArray
) -> Floats:
    if n is None:
        return np.expm1(-np.log1p(-q) / k) / of
    early = of / (n + of)
    is_late = q > early
    odds = np.abs(q - early) / np.where(is_late, 1 - q, q)
    return np.expm1(np.log1p(odds) / k) / np.where(is_late, of, -n) + 0.0


def _factors_of_order(order: int, *arrays: Floats) -> list[Floats]:
    q, k, lead, of = flat(*arrays)
    with np.errstate(all="ignore"):
        log_early = -np.log1p(1 / (lead * (of - np.arange(order)[:, None]))).sum(axis=0)
        found = 0.0 - np.expm1((log_early - np.log(q)) / k) * lead
    late = np.log(q) > log_early
    found[late] = _search(*smaller_tail(q[late]), k[late], lead[late], order, of[late])
    return [found]


def _search(tail: Floats, upper: Flags, k: Floats, lead: Floats, order: int, of: Floats) -> Floats:
    """The positive w at which each tail is reached; `lead` is 1 / n, or zero."""
    origin = quantile(tail, upper, order, of) / k

    def by_race(w: Floats, rows: Indices) -> tuple[Floats, Floats]:
        below, above, density = _race(w, k[rows], lead[rows], order, of[rows])
        return np.where(upper[rows], above, below), density

    @cache
    def integrand(row: int) -> Callable[[float], tuple[float, float]]:
        n = round(1 / lead[row]) if lead[row] else None
        return _tails(bool(upper[row]), int(k[row]), n, order, int(of[row]))

    def by_quadrature(w: Floats, rows: Indices) -> tuple[Floats, Floats]:
        found = np.array([integrand(row)(at) for row, at in zip(rows, w, strict=True)])
        return found[:, 0], found[:, 1]

    tail_and_density = by_race if order <= _MAX_RACE_ORDER else by_quadrature

    def equation(log_w: Floats, rows: Indices) -> tuple[Floats, Floats]:
        w = origin[rows] * np.exp(log_w)
        reached, density = tail_and_density(w, rows)
        return np.log(reached / tail[rows]) * np.where(upper[rows], -1, 1), w * density / reached

    start = np.zeros(tail.size)
    return origin * np.exp(find_roots(equation, start, start - 60, start + 60))


def shortest_first_failure(alpha: float, k: int, n: int | None, of: int) -> tuple[float, float]:
    """The shortest pair of prediction factors for the first of `of` failures.

    The density peaks at zero, and is equal where 1 - n w and 1 + of * w are.
    """
    reach = math.expm1(-math.log(alpha) / k)
    low = -reach / n if n else 0.0
    return low, reach / of


def _race(w: Floats, k: Floats, lead: Floats, order: int, of: Floats) -> tuple[Floats, ...]:
    """Pr(Y <= w G + lead), its complement and its slope in w, as a race between two chains.

    Y passes exponential stages of rates N, N - 1, ..., N - j + 1. Its rival has one stage of mean
    `lead`, and k of mean w. One matrix says how far Y gets during one of those, and its k-th power
    comes by squaring. Every term is positive, so both tails keep their digits.
    """
    rates = of - np.arange(order + 1)[:, None]
    rates[order] = 0
    progress = _during_one_stage(rates * lead)[0]
    one_stage = stages = _during_one_stage(rates * w)
    log_staying, diagonal = -np.log1p(rates * w), np.arange(order + 1)
    counts = k.astype(int)
    for bit in range(int(counts.max()).bit_length()):
        if bit:
            stages = np.einsum("abp,bcp->acp", stages, stages)
            # Squaring would double the diagonal's error each time.
            stages[diagonal, diagonal] = np.exp(2**bit * log_staying)
        is_set = (counts >> bit) % 2 == 1
        progress = np.where(is_set, np.einsum("ap,abp->bp", progress, stages), progress)
    # The slope is k times the density of Y at the end of one more stage.
    in_last_stage = (progress * one_stage[:, order - 1]).sum(axis=0)
    return progress[order], progress[:order].sum(axis=0), k * rates[order - 1] * in_last_stage


def _during_one_stage(odds: Floats) -> Floats:
    """[a, b] is the chance that Y goes from its stage a to b, given the odds that it wins each."""
    stays = 1 / (1 + odds)
    wins = odds * stays
    reached = np.zeros((len(odds), *odds.shape))
    for stage in range(len(odds)):
        reached[:stage, stage] = reached[:stage, stage - 1] * wins[stage - 1]
        reached[stage, stage] = 1
    return reached * stays
