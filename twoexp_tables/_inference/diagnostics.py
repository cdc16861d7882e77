"""Tests of the model itself.

Under a constant hazard each failure falls uniformly in the total time on test. The mean of those
shares is Gini's statistic, and for a repair log Laplace's.
"""

import math
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._lazy import special
from .._math.roots import root_between
from .._math.uniform_sum import uniform_sum_cdf
from .._types import Floats
from .interval import Guarantee
from .models import Model, UnknownLocation
from .recording import Recording
from .records import Lifetimes, Readouts, Repairs, Timeline, Totals
from .sample import FAILURE_CENSORED, Sample, record_of
from .steps import grid_step

# Past this many failures the sum of their shares is as good as normal.
_MANY = 1000
# From this many, a little of the level goes to a hazard that turns, which leaves the mean alone.
_ENOUGH_FOR_A_TURN, _TURN_WEIGHT = 30, 0.06
_REJECTED = 0.05
_LEAST_EXPECTED, _SIMULATED_RUNS, _MOST_SIMULATED_ROWS = 5, 20_000, 500


class ModelTest(NamedTuple):
    """A small p-value speaks against the hypothesis that `method` names."""

    statistic: float
    p_value: float
    method: str
    guarantee: Guarantee


class _Shares(NamedTuple):
    """`counts` failures, each somewhere in a stretch of the exposure scaled to [0, 1]."""

    middles: Floats
    widths: Floats | float
    counts: Floats


class _Finding(NamedTuple):
    p_value: float
    deviate: float
    shape: str
    failures: int


def goodness_of_fit(sample: Sample, model: Model, recording: Recording | None) -> ModelTest:
    """Whether the hazard is constant; for totals by row, whether the rows share one rate."""
    record = record_of(sample)
    if isinstance(record, Totals):
        return _one_rate(record)
    if isinstance(record, Repairs):
        readings = [_Shares(record.shares, 0.0, np.ones(record.shares.size))]
        method = "constant rate of failure: Laplace's test for a trend, on {} failures"
    elif isinstance(record, Readouts):
        readings = [_in_ranges(sample, record, model)]
        method = "constant hazard: Gini's test on {} failures in intervals"
    else:
        readings = _readings(sample, model, recording)
        method = "constant hazard: Gini's test on the normalised spacings of {} failures"
    findings = [_judge(shares) for shares in readings if shares.counts.sum()]
    if len(findings) < len(readings):
        raise InputError("a goodness-of-fit test needs more failures, at different times")
    # Rounded times have several readings, and the model stands if any between them fits it.
    found = max(findings)
    if len({finding.shape for finding in findings}) > 1:
        found = found._replace(p_value=max(found.p_value, _between(findings)))
    method = method.format(sample.failures)
    if found.p_value < _REJECTED:
        method += f"; the {'rate' if isinstance(record, Repairs) else 'hazard'} {found.shape}"
    planned = sample.scheme in (*FAILURE_CENSORED, "repairs") and recording is None
    exact = planned and found.failures < _ENOUGH_FOR_A_TURN
    return ModelTest(found.deviate, found.p_value, method, "exact" if exact else "approximate")


def _between(findings: list[_Finding]) -> float:
    """The p-value of a reading between two that find opposite trends."""
    return float({"rises", "falls"} <= {finding.shape for finding in findings})


def _judge(shares: _Shares) -> _Finding:
    count, offsets = round(shares.counts.sum()), shares.middles - 0.5
    excess = float(offsets @ shares.counts)
    deviate = excess * math.sqrt(12 / count)
    if count <= _MANY:
        p_value = min(2 * uniform_sum_cdf(count / 2 - abs(excess), count), 1.0)
    else:
        p_value = math.erfc(abs(deviate) / math.sqrt(2))
    found = _Finding(p_value, deviate, "rises" if excess > 0 else "falls", count)
    if count < _ENOUGH_FOR_A_TURN:
        return found
    legendre = 6 * offsets**2 + np.square(shares.widths) / 2 - 0.5
    turn = float(legendre @ shares.counts) * math.sqrt(5 / count)
    trend_p = _weighted(p_value, 1 - _TURN_WEIGHT)
    turn_p = _weighted(math.erfc(abs(turn) / math.sqrt(2)), _TURN_WEIGHT)
    if (abs(deviate) > abs(turn) / 2 and trend_p < _REJECTED) or trend_p <= turn_p:
        return found._replace(p_value=min(trend_p, turn_p))
    return found._replace(
        p_value=turn_p, shape="falls, then rises" if turn > 0 else "rises, then falls"
    )


def _weighted(p_value: float, weight: float) -> float:
    """Sidak's p-value, for a test that has this share of the level."""
    return -math.expm1(math.log1p(-p_value) / weight) if p_value < 1 else 1.0


def _readings(sample: Sample, model: Model, recording: Recording | None) -> list[_Shares]:
    """The failures' shares, under each way in which their times may have been recorded."""
    lives = record_of(sample).lifetimes("a goodness-of-fit test")
    course = lives.timeline()
    times, counts = course.times[course.failed > 0], course.failed[course.failed > 0]
    unknown = isinstance(model, UnknownLocation)
    if times.size < 1 + unknown:
        return [_Shares(times, 0.0, 0 * counts)]
    origin = times[0] if unknown else model.origin
    # Failures at the origin were rounded down to it, and the last one only ends the test.
    later = times > origin
    times, counts = times[later], counts[later]
    kept = counts.copy()
    kept[-1:] -= sample.scheme in FAILURE_CENSORED
    if not kept.sum():
        return [_Shares(times, 0.0, kept)]
    if recording is None:
        *running, total = course.exposure_by(origin, np.append(times, course.times[-1]))
        return [_Shares(np.array(running) / total, 0.0, kept)]

    # Past its first step, a rounded exponential is geometric whichever way it was rounded.
    step = recording.step if recording.rounded else grid_step(np.append(origin, times))
    starts = np.maximum(times - step, np.append(origin, times[:-1]))
    courses = [course]
    if lives.plain_lifetimes():
        # Survivors may have run through none of their last step.
        earlier = np.maximum(lives.times - step, 0)
        shorter = Lifetimes.tally(
            np.append(lives.times, earlier),
            np.append(lives.failed, 0 * earlier),
            np.append(0 * earlier, lives.withdrawn),
        )
        courses.append(shorter.timeline())
    readings = [_stretches(each, origin, starts, times, counts, kept) for each in courses]
    if recording.rounded is None:
        readouts = np.append(origin, times[:-1])
        readings.append(_stretches(course, origin, readouts, times, counts, kept, unequal=True))
    return readings


def _in_ranges(sample: Sample, ranges: Readouts, model: Model) -> _Shares:
    if (ranges.low[1:] < ranges.high[:-1]).any():
        raise InputError("a goodness-of-fit test needs intervals that do not overlap")
    if not sample.failures:
        return _Shares(ranges.high, 0.0, ranges.counts)
    at_ends = Lifetimes.tally(
        np.append(ranges.high, ranges.last_seen),
        np.append(ranges.counts, 0 * ranges.survivors),
        np.append(0 * ranges.counts, ranges.survivors),
    )
    kept = ranges.counts.copy()
    kept[-1] -= at_ends.withdrawn[-1] == 0
    starts, course = np.maximum(ranges.low, model.origin), at_ends.timeline()
    return _stretches(course, model.origin, starts, ranges.high, ranges.counts, kept, unequal=True)


def _stretches(
    course: Timeline,
    origin: float,
    starts: Floats,
    ends: Floats,
    counts: Floats,
    kept: Floats,
    unequal: bool = False,
) -> _Shares:
    """The shares of failures that lie between these times.

    Units that fail in a long stretch miss part of it, so `unequal` ones are weighed for that.
    """
    before, after = course.exposure_by(origin, starts), course.exposure_by(origin, ends)
    total = course.exposure_by(origin, course.times[-1:])[0]
    inside, gaps = after - before, before - np.append(0, after[:-1])
    if unequal:
        lengths, outside = np.maximum(ends - starts, 1e-300 * total), total - inside.sum()

        def weighed(rate: float) -> Floats:
            x = np.maximum(rate * lengths, 1e-300)
            return inside * -np.expm1(-x) / x

        def excess(rate: float) -> float:
            return float(rate * (outside + weighed(rate).sum()) - counts.sum())

        least = float(counts.sum() / total)
        if excess(1e6 * least) > 0:
            inside = weighed(root_between(excess, least / 2, 1e6 * least))
    reached = np.cumsum(gaps + inside)
    total = reached[-1] + total - after[-1]
    return _Shares((reached - inside / 2) / total, inside / total, kept)


def _one_rate(rows: Totals) -> ModelTest:
    """Given their total, the rows' counts are multinomial in proportion to exposure."""
    exposed = rows.times > 0
    shares, counts = rows.times[exposed] / rows.times.sum(), rows.failures[exposed]
    total = int(counts.sum())
    if counts.size < 2 or not total:
        raise InputError("a test of one common rate needs a failure, and two rows")
    expected = total * shares
    statistic = float(((counts - expected) ** 2 / expected).sum())
    method = f"one rate for all {counts.size} rows: Pearson's chi-square"
    if expected.min() < _LEAST_EXPECTED and counts.size <= _MOST_SIMULATED_ROWS:
        draws = np.random.default_rng(0).multinomial(total, shares, _SIMULATED_RUNS)
        as_large = ((draws - expected) ** 2 / expected).sum(axis=1) >= statistic * (1 - 1e-9)
        p_value = (1 + int(as_large.sum())) / (1 + _SIMULATED_RUNS)
        return ModelTest(statistic, p_value, f"{method}, by simulation", "approximate")
    # With sparse rows the statistic varies more than a chi-square does (Haldane).
    freedom = counts.size - 1
    variance = 2 * freedom + ((1 / shares).sum() - counts.size**2 - 2 * freedom) / total
    stretch = max(variance / (2 * freedom), 1)
    p_value = float(special.chdtrc(freedom / stretch, statistic / stretch))
    return ModelTest(statistic, p_value, method, "approximate")


def location_test(model: Model, location: float, recording: Recording | None) -> ModelTest:
    """Whether the first failure comes too late for this location."""
    assert isinstance(model, UnknownLocation)
    earliest, latest = recording.reach if recording else (0.0, 0.0)
    lead = max(-model.moved(earliest, latest).standardised(location), 0.0)
    # A failure before the location refutes it outright.
    refuted = model.origin + latest < location
    p_value = 0.0 if refuted else math.exp(-model.k * math.log1p(lead))
    method = f"location = {location:g}: F with 2 and {2 * model.k} degrees of freedom"
    if recording is None:
        statistic = -model.standardised(location) * model.k
        return ModelTest(statistic, p_value, method, model.guarantee)
    method += f", allowing for a step of {recording.step:.6g}"
    guarantee = "conservative" if model.guarantee == "exact" else model.guarantee
    return ModelTest(lead * model.k, p_value, method, guarantee)
