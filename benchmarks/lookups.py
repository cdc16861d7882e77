"""Lookups of arrays, against SciPy's `gammaincinv` for each point."""

import math
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from scipy.special import gammainc, gammaincinv
from scipy.stats.sampling import NumericalInversePolynomial

import twoexp_tables as tt
from twoexp_tables._types import Floats, Indices

from .timing import Result, least_times, median_times

MILLION = 10**6
_TAIL_POINTS = 10_000
_GENERATOR = np.random.default_rng(1)


class Draw(NamedTuple):
    """Fresh arguments. `n` is spread evenly in its logarithm, and `few` evenly from 3 to 50."""

    q: Floats
    n: Indices
    few: Indices
    c: Floats
    content: Floats
    confidence: Floats


def draw(count: int) -> Draw:
    """So many of each argument."""

    def uniform(low: float, high: float) -> Floats:
        return _GENERATOR.uniform(low, high, count)

    n = np.exp(uniform(math.log(2), math.log(10_000))).astype(int)
    few = _GENERATOR.integers(3, 51, count)
    return Draw(
        uniform(1e-4, 1 - 1e-4), n, few, uniform(0, 7), uniform(0.8, 0.999), uniform(0.8, 0.999)
    )


def _limit(family: str, side: str, x: Draw, **axes: object) -> Floats:
    return tt.factor(family, confidence=x.confidence, side=side, **axes)


Work = Callable[[Draw], object]
# What is timed, and how many times faster than the baseline it should be.
_FASTER: list[tuple[str, Work, float]] = [
    ("mean, all vary", lambda x: tt.factor("mean", n=x.n, q=x.q), 10),
    ("tolerance, all vary", lambda x: _limit("tolerance", "lower", x, n=x.n, content=x.content), 8),
    ("percentile, only q varies", lambda x: tt.percentile(x.q, 19), 15),
    ("percentile, only c varies", lambda x: tt.percentile(0.95, 19, x.c), 28),
    ("test-length", lambda x: tt.factor("test-length", failures=x.n, confidence=x.confidence), 10),
    ("mean, known location", lambda x: tt.factor("mean", n=x.n, q=x.q, location="known"), 10),
    ("prediction, first failure", lambda x: _limit("prediction", "lower", x, n=x.n), 10),
    ("survival", lambda x: _limit("survival", "lower", x, n=x.n, t=x.c / 2), 2),
]
# What is timed, how many times slower it may be, and on how many points.
_SLOWER: list[tuple[str, Work, float | None, int]] = [
    (
        "percentile, q beyond the interpolant, by root search",
        lambda x: tt.percentile(1 - x.q / 11_000, x.n, x.c),
        None,
        20_000,
    ),
    (
        "order-tolerance, 2nd of 10",
        lambda x: _limit("order-tolerance", "lower", x, n=x.n, content=x.content, order=2, of=10),
        5,
        100_000,
    ),
    ("shortest", lambda x: _limit("shortest", "two-sided", x, n=x.n, c=x.c), 12, 10_000),
    (
        "prediction, 2nd of 10",
        lambda x: _limit("prediction", "upper", x, n=x.n, order=2, of=10),
        50,
        10_000,
    ),
    (
        "two-sided-tolerance",
        lambda x: _limit("two-sided-tolerance", "two-sided", x, n=x.n, content=x.content),
        200,
        1000,
    ),
    (
        "truncated, n from 3 to 50",
        lambda x: _limit("truncated", "lower", x, n=x.few, ratio=0.2 + x.q * (x.few / 4)),
        600,
        1000,
    ),
]


def per_point(work: Work, count: int) -> list[float]:
    """Our time for each point, and the baseline's."""
    times = least_times(partial(draw, count), work, lambda x: gammaincinv(x.n, x.q))
    return [time / count for time in times]


def results() -> Iterator[Result]:
    """Every target for arrays."""
    for name, work, target in _FASTER:
        ours, baseline = per_point(work, MILLION)
        yield Result(f"{name}; `gammaincinv`", ours, baseline, target, faster=True)
    yield _against_fixed_shape()
    for name, work, most, count in _SLOWER:
        ours, baseline = per_point(work, count)
        yield Result(f"{name}; `gammaincinv`", ours, baseline, most)
    yield from _tails()
    yield _mtbf_intervals()
    yield _two_threads()
    yield from _ten_million()


def _against_fixed_shape() -> Result:
    """The fastest peer for one shape. Its set-up, which each new shape needs, is not timed."""
    with np.errstate(invalid="ignore"):
        peer = NumericalInversePolynomial(stats.gamma(19), u_resolution=1e-12)
    ours, baseline = least_times(
        partial(draw, MILLION), lambda x: tt.percentile(x.q, 19), lambda x: peer.ppf(x.q)
    )
    name = "percentile, only q varies; `NumericalInversePolynomial`"
    return Result(name, ours / MILLION, baseline / MILLION, None, faster=True)


def _tails() -> Iterator[Result]:
    """Each side works at its own quantiles of the same levels."""

    def points() -> tuple[Draw, Floats, Floats]:
        x = draw(_TAIL_POINTS)
        return x, _percentiles(x), gammaincinv(x.n, x.q)

    *ours, baseline = least_times(
        points,
        lambda at: tt.cdf(at[1], at[0].n, at[0].c),
        lambda at: tt.sf(at[1], at[0].n, at[0].c),
        lambda at: gammainc(at[0].n, at[2]),
        repeats=15,
    )
    for name, time in zip(("cdf", "sf"), ours, strict=True):
        yield Result(f"`{name}`; `gammainc`", time / _TAIL_POINTS, baseline / _TAIL_POINTS, 8)


def _mtbf_intervals() -> Result:
    ours, baseline = least_times(
        lambda: (_GENERATOR.uniform(1e3, 1e5, MILLION), _GENERATOR.poisson(3, MILLION)),
        lambda rows: tt.mtbf_interval(*rows),
        lambda rows: (gammaincinv(rows[1] + 1, 0.975), gammaincinv(rows[1], 0.025)),
    )
    name = "`mtbf_interval`; the two calls of `gammaincinv`"
    return Result(name, ours / MILLION, baseline / MILLION, 0.25)


def _percentiles(x: Draw) -> Floats:
    return tt.percentile(x.q, x.n, x.c)


def _two_threads() -> Result:
    batches = draw(2 * MILLION), draw(2 * MILLION)
    with ThreadPoolExecutor(2) as pool:
        two, one = median_times(
            lambda: list(pool.map(_percentiles, batches)),
            lambda: list(map(_percentiles, batches)),
            repeats=9,
        )
    return Result("two threads, a batch each; one thread doing both", two, one, 1.7, faster=True)


def _ten_million() -> Iterator[Result]:
    large, small = draw(10 * MILLION), draw(MILLION)
    ten, one = median_times(partial(_percentiles, large), partial(_percentiles, small))
    yield Result("10⁷ percentiles; 10⁶ percentiles", ten, one, 12)
    extras = []
    for work in [_percentiles, *(work for _, work, _ in _FASTER[:-1])]:
        tracemalloc.start()
        output: Any = work(large)
        extras.append(tracemalloc.get_traced_memory()[1] - output.nbytes)
        tracemalloc.stop()
    name = "10⁷ factors, most memory beyond inputs and output; the allowance"
    yield Result(name, max(extras), 50e6, 1, unit="B")
