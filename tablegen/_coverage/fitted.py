"""Methods that are simulated one fitted sample at a time. The true location is 0."""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial

import numpy as np
from numpy.random import Generator

import twoexp_tables as tt
from twoexp_tables._errors import InputError
from twoexp_tables._inference import Totals, from_totals
from twoexp_tables._types import Floats, Indices

from .methods import Design, Outcome, Simulator

Sampler = Callable[[Floats, Design, Generator], tt.Sample]
# An interval from a fit, and whether it holds.
IntervalCheck = Callable[[tt.Fit, Design, Generator], tuple[tt.Interval, bool]]


def poisson_counts(generator: Generator, mean: float, size: int) -> Indices:
    """Counts of failures."""
    # NumPy can neither draw nor hold much more than this.
    if mean > 1e18:
        raise InputError(f"this design expects {mean:.0e} failures", remedy="lower n or limit")
    return generator.poisson(mean, size)


def stopped_sample(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    return tt.Sample.time_truncated(lives[lives <= design.limit], design.n, design.limit)


def field_sample(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    """Units entered service evenly, and have run for `limit` on average."""
    ages = generator.uniform(0, 2 * design.limit, lives.size)
    return tt.Sample.from_failure_flags(np.minimum(lives, ages), lives <= ages)


def _complete(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    return tt.Sample.complete(lives)


def _rounded_up(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    """The step is `limit`."""
    return tt.Sample.complete(np.ceil(lives / design.limit) * design.limit)


def _rounded(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    """The step is `limit`."""
    return tt.Sample.complete(np.rint(lives / design.limit) * design.limit)


def _lot(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    failures = int((lives <= design.limit).sum())
    failed, hours = np.array([float(failures)]), np.array([design.limit])
    return from_totals(Totals(design.n * hours, failed, unsure=failed * hours), failures, design.n)


def _quantile(
    fit: tt.Fit, design: Design, generator: Generator, shortest: bool = False
) -> tuple[tt.Interval, bool]:
    level = design.level.confidence, design.level.side, shortest
    share = -math.expm1(-design.c)
    interval = fit.quantile_interval(share, *level) if share else fit.location_interval(*level)
    return interval, design.c * design.scale in interval


def _scale(fit: tt.Fit, design: Design, generator: Generator) -> tuple[tt.Interval, bool]:
    interval = fit.scale_interval(design.level.confidence, design.level.side)
    return interval, design.scale in interval


def _prediction(fit: tt.Fit, design: Design, generator: Generator) -> tuple[tt.Interval, bool]:
    interval = fit.prediction_interval(design.level.confidence, design.level.side)
    return interval, generator.exponential(design.scale) in interval


def _any_tails(fit: tt.Fit, design: Design, generator: Generator) -> tuple[tt.Interval, bool]:
    interval = fit.tolerance_interval(
        design.content, design.level.confidence, design.level.side, tails="any"
    )
    above_low, above_high = (math.exp(-max(end, 0) / design.scale) for end in interval)
    return interval, above_low - above_high >= design.content


def _shortest_survival(
    fit: tt.Fit, design: Design, generator: Generator
) -> tuple[tt.Interval, bool]:
    level = design.level.confidence, design.level.side, True
    interval = fit.survival_interval(design.c * design.scale, *level)
    return interval, math.exp(-design.c) in interval


def _fit(
    sampler: Sampler, known: bool, design: Design, generator: Generator, scale: float
) -> tt.Fit:
    """Samples with too few failures for the question are drawn again."""
    if sampler is _lot:
        fewest = 0
    elif known:
        fewest = 1
    else:
        fewest = 2
    for _ in range(1000):
        sample = sampler(generator.exponential(scale, design.n), design, generator)
        if sample.failures >= fewest:
            return tt.fit(sample, 0 if known else None)
    raise InputError("this design hardly ever has enough failures", remedy="raise n or limit")


def _run(
    sampler: Sampler, known: bool, check: IntervalCheck, design: Design, generator: Generator
) -> Outcome:
    answers = [
        check(_fit(sampler, known, design, generator, design.scale), design, generator)
        for _ in range(design.runs)
    ]
    intervals, covered = zip(*answers, strict=True)
    outcome = outcome_of_intervals(intervals, design.c * design.scale)
    return outcome._replace(covered=np.array(covered))


# These draw the life of every unit.
FITTED_METHODS: dict[str, Simulator] = {
    name: partial(_run, sampler, known, check)
    for name, sampler, known, check in (
        ("stopped", stopped_sample, False, _quantile),
        ("stopped-scale", stopped_sample, False, _scale),
        ("stopped-prediction", stopped_sample, False, _prediction),
        ("stopped-tolerance", stopped_sample, False, _any_tails),
        ("stopped-known-prediction", stopped_sample, True, _prediction),
        ("stopped-known-tolerance", stopped_sample, True, _any_tails),
        ("stopped-known-shortest", stopped_sample, True, partial(_quantile, shortest=True)),
        ("field", field_sample, False, _quantile),
        ("field-prediction", field_sample, False, _prediction),
        ("field-known", field_sample, True, _quantile),
        ("field-known-prediction", field_sample, True, _prediction),
        ("lot", _lot, True, _quantile),
        ("rounded", _rounded, False, _quantile),
        ("rounded-up", _rounded_up, False, _quantile),
        ("survival-shortest", _complete, False, _shortest_survival),
    )
}


# The usual 168, 500 and 1,000 hours, as shares of the test.
_READOUTS = np.array([0.168, 0.5, 1.0])
_CELSIUS, _IN_USE, _ENERGY = (85, 105, 125), 55, 0.7
_DISCRIMINATION = 3


def outcome_of_intervals(intervals: Iterable[tt.Interval | None], truth: float) -> Outcome:
    """Tests that get no answer are left out."""
    figures = [(*each, each.estimate) for each in intervals if each is not None]
    if not figures:
        raise InputError(
            "this design hardly ever has enough failures", remedy="raise n, m or limit"
        )
    low, high, estimates = np.array(figures).T
    return Outcome((low <= truth) & (truth <= high), high - low, estimates, truth)


def _readouts(design: Design, generator: Generator, sharp: bool, withdrawn: float = 0.0) -> Outcome:
    """The share `withdrawn` of the units still working is taken off at each earlier readout."""
    ends = design.limit * _READOUTS
    starts = np.append(0, ends[:-1])
    running = np.full(design.runs, design.n)
    found, leaving = [], []
    for start, end in zip(starts, ends, strict=True):
        found.append(generator.binomial(running, -math.expm1((start - end) / design.scale)))
        running = running - found[-1]
        if end == ends[-1]:
            leaving.append(running)
        else:
            leaving.append((withdrawn * running).astype(int))
        running = running - leaving[-1]

    @cache
    def interval(*counts: int) -> tt.Interval:
        sample = tt.Sample.intervals([*starts, *ends], [*ends, *np.full(3, np.inf)], counts)
        fit = tt.fit(sample, 0, sharp=sharp)
        return fit.mean_interval(design.level.confidence, design.level.side)

    return outcome_of_intervals(map(interval, *found, *leaving), design.scale)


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
    return outcome_of_intervals(
        (interval(*stop(times)) for times in gaps.cumsum(axis=1)), design.scale
    )


def _stress(design: Design, generator: Generator, timed: bool, on_slope: bool) -> Outcome:
    """The coolest level has, or expects, m failures; the hottest m2; the middle one between."""
    means = [design.scale / tt.arrhenius_factor(each, _IN_USE, _ENERGY) for each in _CELSIUS]
    planned = np.array([design.m, round(math.sqrt(design.m * design.m2)), design.m2])
    level = design.level.confidence, design.level.side
    shape = design.runs, len(_CELSIUS)

    def interval(samples: Iterable[tt.Sample]) -> tt.Interval:
        fit = tt.fit_stress(dict(zip(_CELSIUS, samples, strict=True)), _IN_USE)
        if on_slope:
            return fit.slope_interval(*level)
        return fit.mean_interval(*level)

    @cache
    def from_counts(*counts: int) -> tt.Interval | None:
        # With failures at only the coolest or the hottest level, there is no finite slope.
        if not (any(counts[:-1]) and any(counts[1:])):
            return None
        return interval(map(tt.Sample.exposure, planned * means, counts))

    def from_totals(*totals: float) -> tt.Interval:
        pairs = zip(planned, totals, strict=True)
        return interval(tt.Sample.summary(count, total_time=total) for count, total in pairs)

    truth = _ENERGY if on_slope else design.scale
    if timed:
        return outcome_of_intervals(map(from_counts, *generator.poisson(planned, shape).T), truth)
    return outcome_of_intervals(map(from_totals, *generator.gamma(planned, means, shape).T), truth)


# These draw only what is recorded: readouts, counts, or the totals of a test.
RECORD_METHODS: dict[str, Simulator] = {
    "readouts": partial(_readouts, sharp=False),
    "readouts-sharp": partial(_readouts, sharp=True),
    "readouts-sharp-withdrawn": partial(_readouts, sharp=True, withdrawn=0.25),
    "sequential": partial(_sequential, by_the_plan=True),
    "sequential-chi-square": partial(_sequential, by_the_plan=False),
    "stress": partial(_stress, timed=False, on_slope=False),
    "stress-slope": partial(_stress, timed=False, on_slope=True),
    "stress-timed": partial(_stress, timed=True, on_slope=False),
    "stress-timed-slope": partial(_stress, timed=True, on_slope=True),
}
