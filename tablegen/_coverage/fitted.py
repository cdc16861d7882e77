"""Methods with no pivot, simulated one fitted sample at a time. The true location is 0."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

import twoexp_tables as tt
from twoexp_tables._errors import InputError
from twoexp_tables._inference import Repairs, Totals, from_totals
from twoexp_tables._types import Floats

from .designs import Design, Outcome

Scheme = Callable[[Floats, Design, Generator], tt.Sample]
# An interval from a fit, and whether it holds.
Question = Callable[[tt.Fit, Design, Generator], tuple[tt.Interval, bool]]


def _stopped(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    return tt.Sample.time_truncated(lives[lives <= design.limit], design.n, design.limit)


def _field(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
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


def _unclosed_logs(lives: Floats, design: Design, generator: Generator) -> tt.Sample:
    """Repaired units were watched until `limit`, but each log ends at its last failure."""
    counts = generator.poisson(design.limit / design.scale, lives.size)
    logs = [np.sort(generator.uniform(0, design.limit, count)) for count in counts if count]
    shares = np.concatenate([[], *(log[:-1] / log[-1] for log in logs)])
    record = Repairs(sum(log[-1] for log in logs), shares, open_ended=False)
    return from_totals(record, int(counts.sum()), len(logs))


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


def _scale_ratio(fit: tt.Fit, design: Design, generator: Generator) -> tuple[tt.Interval, bool]:
    other = _fit(_stopped, True, design, generator, design.scale2)
    interval = tt.scale_ratio_interval(fit, other, design.level.confidence, design.level.side)
    return interval, design.scale / design.scale2 in interval


def _fit(scheme: Scheme, known: bool, design: Design, generator: Generator, scale: float) -> tt.Fit:
    """Samples with too few failures for the question are drawn again."""
    fewest = 0 if scheme is _lot else 1 if known else 2
    for _ in range(1000):
        sample = scheme(generator.exponential(scale, design.n), design, generator)
        if sample.failures >= fewest:
            return tt.fit(sample, 0 if known else None)
    raise InputError("this design hardly ever has enough failures; raise n or limit")


def _run(
    scheme: Scheme, known: bool, ask: Question, design: Design, generator: Generator
) -> Outcome:
    answers = [
        ask(_fit(scheme, known, design, generator, design.scale), design, generator)
        for _ in range(design.runs)
    ]
    low, high, estimates = np.array([(*each, each.estimate) for each, _ in answers]).T
    covered = np.array([holds for _, holds in answers])
    return Outcome(covered, high - low, estimates, design.c * design.scale)


FITTED_METHODS: dict[str, Callable[[Design, Generator], Outcome]] = {
    name: partial(_run, scheme, known, ask)
    for name, scheme, known, ask in (
        ("stopped", _stopped, False, _quantile),
        ("stopped-scale", _stopped, False, _scale),
        ("stopped-prediction", _stopped, False, _prediction),
        ("stopped-tolerance", _stopped, False, _any_tails),
        ("stopped-known-prediction", _stopped, True, _prediction),
        ("stopped-known-tolerance", _stopped, True, _any_tails),
        ("stopped-known-shortest", _stopped, True, partial(_quantile, shortest=True)),
        ("stopped-known-ratio", _stopped, True, _scale_ratio),
        ("field", _field, False, _quantile),
        ("field-prediction", _field, False, _prediction),
        ("field-known", _field, True, _quantile),
        ("field-known-prediction", _field, True, _prediction),
        ("lot", _lot, True, _quantile),
        ("unclosed-logs", _unclosed_logs, True, _quantile),
        ("rounded", _rounded, False, _quantile),
        ("rounded-up", _rounded_up, False, _quantile),
        ("survival-shortest", _complete, False, _shortest_survival),
    )
}
