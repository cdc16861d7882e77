"""Comparisons in which a count of failures was free to vary. The true locations are 0."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from numpy.random import Generator

import twoexp_tables as tt

from .fitted import Sampler, field_sample, outcome_of_intervals, poisson_counts, stopped_sample
from .methods import Design, Outcome, Simulator

# A fit for each run, or None where the sample has too few failures to fit.
Fitter = Callable[[Design, Generator], list[tt.Fit | None]]


def _counts(design: Design, generator: Generator) -> list[tt.Fit | None]:
    """Failures are counted over the total time n * limit."""
    time = design.n * design.limit
    fit = cache(lambda count: tt.fit(tt.Sample.exposure(time, count), 0))
    return list(map(fit, poisson_counts(generator, time / design.scale, design.runs)))


def _inspected(design: Design, generator: Generator) -> list[tt.Fit | None]:
    """The units are inspected once, at `limit`."""

    @cache
    def fit(count: int) -> tt.Fit | None:
        if count == design.n:
            return None
        ends = [0, design.limit], [design.limit, math.inf]
        return tt.fit(tt.Sample.intervals(*ends, [count, design.n - count]), 0)

    share = -math.expm1(-design.limit / design.scale)
    return list(map(fit, generator.binomial(design.n, share, design.runs)))


def _timed(
    sampler: Sampler, location: float | None, design: Design, generator: Generator
) -> list[tt.Fit | None]:
    samples = (
        sampler(generator.exponential(design.scale, design.n), design, generator)
        for _ in range(design.runs)
    )
    fewest = 2 if location is None else 0
    return [tt.fit(each, location) if each.failures >= fewest else None for each in samples]


def _compare(fitter: Fitter, as_ratio: bool, design: Design, generator: Generator) -> Outcome:
    other = replace(design, n=design.n2, m=design.m2, scale=design.scale2)
    confidence, side = design.level.confidence, design.level.side
    # Runs with the same counts share their fits, and so their interval.
    found: dict[tuple[int, int], tt.Interval] = {}

    def interval(first: tt.Fit | None, second: tt.Fit | None) -> tt.Interval | None:
        if first is None or second is None:
            return None
        if as_ratio:
            compare = partial(tt.scale_ratio_interval, first, second, confidence, side)
        elif first.sample.failures and second.sample.failures:
            compare = partial(
                tt.difference_interval, first, second, design.c, confidence, side=side
            )
        else:
            return None
        key = id(first), id(second)
        if key not in found:
            found[key] = compare()
        return found[key]

    truth = design.scale / design.scale2 if as_ratio else design.c * (design.scale - design.scale2)
    firsts, seconds = fitter(design, generator), fitter(other, generator)
    return outcome_of_intervals(map(interval, firsts, seconds), truth)


_FITTERS: dict[str, Fitter] = {
    "count": _counts,
    "inspected": _inspected,
    "stopped": partial(_timed, stopped_sample, None),
    "stopped-known": partial(_timed, stopped_sample, 0),
    "field-known": partial(_timed, field_sample, 0),
}
COMPARISONS: dict[str, Simulator] = {
    f"{name}-{kind}": partial(_compare, fitter, kind == "ratio")
    for name, fitter in _FITTERS.items()
    for kind in ("ratio", "difference")
}
# These draw the life of every unit.
TIMED_COMPARISONS = [name for name in COMPARISONS if name.startswith(("stopped", "field"))]
