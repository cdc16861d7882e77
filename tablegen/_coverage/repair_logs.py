"""Logs of n repaired machines, each failing once in `scale` on average, and watched for `limit`."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator

import twoexp_tables as tt
from twoexp_tables._errors import InputError
from twoexp_tables._inference import (
    REJECTED_BELOW,
    Repairs,
    from_totals,
    one_rate_test,
    record_of,
    with_scheme,
)
from twoexp_tables._types import Floats, Indices

from .fitted import outcome_of_intervals
from .methods import Design, Outcome, Simulator

_MOST_FAILURES, _MOST_DAYS = 10**5, 10**5
_FIRST_DAY = np.datetime64("2000-01-01")
# A log, or None if it would be empty.
LogSampler = Callable[[Design, Generator], tt.Sample | None]
# Whether a run counts as covered, from its fit and whether its interval holds the MTBF.
Verdict = Callable[[tt.Fit, bool], bool]


def _failures(design: Design, generator: Generator, spread: float = 0.0) -> tuple[Indices, Floats]:
    """Each failure's machine and age. Times watched vary by the share `spread` either way."""
    watched = design.limit * generator.uniform(1 - spread, 1 + spread, design.n)
    machine = np.repeat(np.arange(design.n), generator.poisson(watched / design.scale))
    return machine, generator.uniform(0, watched[machine])


def _meter_log(machine: Indices, ages: Floats, scheme: str | None) -> tt.Sample | None:
    if not ages.size:
        return None
    listed, machine = np.unique(machine, return_inverse=True)
    record = Repairs.tally(machine, ages, np.ones(ages.size, bool))
    return with_scheme(from_totals(record, ages.size, listed.size), scheme, None)


def _unclosed(
    design: Design, generator: Generator, spread: float = 0.0, scheme: str | None = None
) -> tt.Sample | None:
    """Each log ends at its last failure, though watching went on."""
    return _meter_log(*_failures(design, generator, spread), scheme)


def _planned(design: Design, generator: Generator, scheme: str | None = None) -> tt.Sample | None:
    """Each machine is watched until its failure number m."""
    ages = generator.exponential(design.scale, (design.n, design.m)).cumsum(axis=1)
    return _meter_log(np.repeat(np.arange(design.n), design.m), ages.ravel(), scheme)


def _dated(
    design: Design, generator: Generator, counted: bool = False, own_ends: bool = False
) -> tt.Sample | None:
    """A file of whole dates over `limit` days, read as a user's would be."""
    if design.limit % 1 or not 2 <= design.limit <= _MOST_DAYS:
        raise InputError(f"for a dated log, limit must be from 2 to {_MOST_DAYS:,} whole days")
    machine, ages = _failures(design, generator)
    days = ages.astype(int)
    if not days.size or (own_ends and days.min() == days.max()):
        return None
    since, as_of = str(_FIRST_DAY), str(_FIRST_DAY + int(design.limit) - 1)
    if own_ends:
        since, as_of = "first", "last"
    rows = (f"{_FIRST_DAY + day},M{number}\n" for day, number in zip(days, machine, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        path.write_text("date,machine\n" + "".join(rows), encoding="utf-8")
        return tt.read_sample(
            path,
            layout="log",
            time="date",
            unit="machine",
            since=since,
            as_of=as_of,
            fleet_size=design.n if counted else None,
        )


def _holds_or_warns(fit: tt.Fit, holds: bool) -> bool:
    return holds or fit.mean_interval().guarantee == "approximate"


def _shows_no_trend(fit: tt.Fit, holds: bool) -> bool:
    try:
        return fit.goodness_of_fit().p_value >= REJECTED_BELOW
    except InputError:
        return True


def _shares_one_rate(fit: tt.Fit, holds: bool) -> bool:
    record = record_of(fit.sample)
    assert isinstance(record, Repairs) and record.machines
    try:
        return one_rate_test(record.machines, "machines").p_value >= REJECTED_BELOW
    except InputError:
        return True


def _run(
    sampler: LogSampler, design: Design, generator: Generator, verdict: Verdict | None = None
) -> Outcome:
    expected = design.m if sampler in _PLANNED else design.limit / design.scale
    if design.n * expected > _MOST_FAILURES:
        raise InputError(
            f"a simulated log may have {_MOST_FAILURES:,} failures", remedy="lower n, m or limit"
        )
    samples = (sampler(design, generator) for _ in range(design.runs))
    fits = (tt.fit(sample, 0) for sample in samples if sample)
    intervals, verdicts = [], []
    for fit in fits:
        intervals.append(fit.mean_interval(design.level.confidence, design.level.side))
        holds = design.scale in intervals[-1]
        verdicts.append(verdict(fit, holds) if verdict else holds)
    return outcome_of_intervals(intervals, design.scale)._replace(covered=np.array(verdicts))


_planned_as_stated = partial(_planned, scheme="type2")
_PLANNED = (_planned, _planned_as_stated)

LOG_METHODS: dict[str, Simulator] = {
    "unclosed-logs": partial(_run, _unclosed),
    "unclosed-logs-unequal": partial(_run, partial(_unclosed, spread=1.0)),
    "unclosed-logs-arbitrary": partial(_run, partial(_unclosed, scheme="arbitrary")),
    "planned-logs": partial(_run, _planned),
    "planned-logs-type2": partial(_run, _planned_as_stated),
    "dated-log": partial(_run, partial(_dated, counted=True)),
    "dated-log-own-ends": partial(_run, partial(_dated, own_ends=True)),
    # In these, a run is covered if the report says nothing false.
    "dated-log-or-warning": partial(_run, _dated, verdict=_holds_or_warns),
    "dated-log-trend": partial(_run, partial(_dated, counted=True), verdict=_shows_no_trend),
    "dated-log-own-ends-trend": partial(
        _run, partial(_dated, own_ends=True), verdict=_shows_no_trend
    ),
    "unclosed-logs-one-rate": partial(_run, _unclosed, verdict=_shares_one_rate),
    "planned-logs-one-rate": partial(_run, _planned, verdict=_shares_one_rate),
}
