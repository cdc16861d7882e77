"""Methods for readouts, counts, sequential tests and stress levels. The true location is 0."""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial

import numpy as np
from numpy.random import Generator

import twoexp_tables as tt
from twoexp_tables._errors import InputError
from twoexp_tables._types import Floats

from .designs import Design, Outcome

# The usual 168, 500 and 1,000 hours, as shares of the test.
_READOUTS = np.array([0.168, 0.5, 1.0])
_CELSIUS, _IN_USE, _ENERGY = (85, 105, 125), 55, 0.7
_DISCRIMINATION = 3


def _outcome(intervals: Iterable[tt.Interval | None], truth: float) -> Outcome:
    """Tests that get no answer are left out."""
    figures = [(*each, each.estimate) for each in intervals if each is not None]
    if not figures:
        raise InputError("this design hardly ever has enough failures; raise n, m or limit")
    low, high, estimates = np.array(figures).T
    return Outcome((low <= truth) & (truth <= high), high - low, estimates, truth)


def _readouts(design: Design, generator: Generator, sharp: bool, withdrawn: float = 0.0) -> Outcome:
    """The share `withdrawn` of the units still working is taken off at each earlier readout."""
    ends = design.limit * _READOUTS
    starts = np.append(0, ends[:-1])
    running, found, leaving = np.full(design.runs, design.n), [], []
    for start, end in zip(starts, ends, strict=True):
        found.append(generator.binomial(running, -math.expm1((start - end) / design.scale)))
        running = running - found[-1]
        leaving.append(running if end == ends[-1] else (withdrawn * running).astype(int))
        running = running - leaving[-1]

    @cache
    def interval(*counts: int) -> tt.Interval:
        sample = tt.Sample.intervals([*starts, *ends], [*ends, *np.full(3, np.inf)], counts)
        fit = tt.fit(sample, 0, sharp=sharp)
        return fit.mean_interval(design.level.confidence, design.level.side)

    return _outcome(map(interval, *found, *leaving), design.scale)


def _count_ratio(design: Design, generator: Generator) -> Outcome:
    """Both counts are over the total time n * limit."""
    time = design.n * design.limit

    @cache
    def interval(first: int, second: int) -> tt.Interval:
        fit1, fit2 = (tt.fit(tt.Sample.exposure(time, count), 0) for count in (first, second))
        return tt.scale_ratio_interval(fit1, fit2, design.level.confidence, design.level.side)

    counts = (generator.poisson(time / each, design.runs) for each in (design.scale, design.scale2))
    return _outcome(map(interval, *counts), design.scale / design.scale2)


def _sequential(design: Design, generator: Generator, by_the_plan: bool) -> Outcome:
    """The plan tells an MTBF of 3 from one of 1, with risks of 10%."""
    plan = tt.plan_sequential(_DISCRIMINATION, 1)
    level = design.level.confidence, design.level.side

    def stop(times: Floats) -> tuple[float, int, str]:
        for earlier, time in enumerate(times.tolist()):
            if time > plan.accept[earlier]:
                return plan.accept[earlier], earlier, "time"
            if time <= plan.reject[earlier + 1]:
                break
        return time, earlier + 1, "failure"

    @cache
    def interval(time: float, failures: int, terminated: str) -> tt.Interval:
        if by_the_plan:
            return plan.mtbf_interval(time, failures, *level)
        return tt.mtbf_interval(time, failures, *level, terminated)

    gaps = generator.exponential(design.scale, (design.runs, len(plan.accept)))
    return _outcome((interval(*stop(times)) for times in gaps.cumsum(axis=1)), design.scale)


def _stress(design: Design, generator: Generator, timed: bool, on_slope: bool) -> Outcome:
    """The coolest level has, or expects, m failures; the hottest m2; the middle one between."""
    means = [design.scale / tt.arrhenius_factor(each, _IN_USE, _ENERGY) for each in _CELSIUS]
    planned = np.array([design.m, round(math.sqrt(design.m * design.m2)), design.m2])
    level, shape = (design.level.confidence, design.level.side), (design.runs, len(_CELSIUS))

    def interval(samples: Iterable[tt.Sample]) -> tt.Interval:
        fit = tt.fit_stress(dict(zip(_CELSIUS, samples, strict=True)), _IN_USE)
        return fit.slope_interval(*level) if on_slope else fit.mean_interval(*level)

    @cache
    def from_counts(*counts: int) -> tt.Interval | None:
        has_slope = any(counts[:-1]) and any(counts[1:])
        return interval(map(tt.Sample.exposure, planned * means, counts)) if has_slope else None

    def from_totals(*totals: float) -> tt.Interval:
        pairs = zip(planned, totals, strict=True)
        return interval(tt.Sample.summary(count, total_time=total) for count, total in pairs)

    truth = _ENERGY if on_slope else design.scale
    if timed:
        return _outcome(map(from_counts, *generator.poisson(planned, shape).T), truth)
    return _outcome(map(from_totals, *generator.gamma(planned, means, shape).T), truth)


RECORD_METHODS: dict[str, Callable[[Design, Generator], Outcome]] = {
    "readouts": partial(_readouts, sharp=False),
    "readouts-sharp": partial(_readouts, sharp=True),
    "readouts-sharp-withdrawn": partial(_readouts, sharp=True, withdrawn=0.25),
    "count-ratio": _count_ratio,
    "sequential": partial(_sequential, by_the_plan=True),
    "sequential-chi-square": partial(_sequential, by_the_plan=False),
    "stress": partial(_stress, timed=False, on_slope=False),
    "stress-slope": partial(_stress, timed=False, on_slope=True),
    "stress-timed": partial(_stress, timed=True, on_slope=False),
    "stress-timed-slope": partial(_stress, timed=True, on_slope=True),
}
