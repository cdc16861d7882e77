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
from .records import Lifetimes, Readouts, Repairs, Timeline, Totals
from .resolution import Resolution
from .sample import FAILURE_CENSORED, Sample, record_of
from .times import grid_step

# Past this many failures the sum of their shares is as good as normal.
_MANY = 1000
# From this many, a little of the level goes to a hazard that turns, which leaves the mean alone.
_ENOUGH_FOR_A_TURN, _TURN_WEIGHT = 30, 0.06
REJECTED_BELOW = 0.05
_TOO_FEW = "a goodness-of-fit test needs more failures, at different times"
_LEAST_EXPECTED = 5
# Many rows get fewer runs, so that only so many counts are drawn in all.
_FEWEST_RUNS, _MOST_RUNS, _MOST_DRAWN = 100, 20_000, 10**7


class ModelTest(NamedTuple):
    """A small p-value speaks against the hypothesis that `method` names."""

    statistic: float
    p_value: float
    method: str
    guarantee: Guarantee


class Diagnosis(NamedTuple):
    """A test of the model, and what the failure rate does instead, such as "rises", if known."""

    test: ModelTest
    trend: str = ""


class _Shares(NamedTuple):
    """`counts` failures, each somewhere in a stretch of the exposure scaled to [0, 1]."""

    middles: Floats
    widths: Floats | float
    counts: Floats


class _Trend(NamedTuple):
    """The test of one set of shares, and the shape of hazard that they lean towards."""

    p_value: float
    deviate: float
    shape: str
    failures: int


def diagnose(sample: Sample, model: Model, resolution: Resolution | None) -> Diagnosis:
    """Whether the hazard is constant; for totals by row, whether the rows share one rate."""
    failures = f"{sample.failures} failures"
    subject = "hazard"
    match record := record_of(sample):
        case Totals():
            return Diagnosis(one_rate_test(record, "rows"))
        case Repairs():
            placements = [_Shares(record.shares, record.grain, np.ones(record.shares.size))]
            failures = f"{record.shares.size} failures"
            method = f"constant rate of failure: Laplace's test for a trend, on {failures}"
            subject = "rate"
        case Readouts():
            placements = [_between_readouts(sample, record, model)]
            method = f"constant hazard: Gini's test on {failures} in intervals"
        case _:
            placements = _placements(sample, model, resolution)
            method = f"constant hazard: Gini's test on the normalised spacings of {failures}"
    if not all(shares.counts.sum() for shares in placements):
        raise InputError(_TOO_FEW)
    # Rounded times can be placed in several ways, and the model stands if any of them fits it.
    trends = [_trend_in(shares) for shares in placements]
    best = max(trends)
    p_value = best.p_value
    if {"rises", "falls"} <= {trend.shape for trend in trends}:
        # Between two placements with opposite trends lies one with no trend at all.
        p_value = 1.0
    if p_value < REJECTED_BELOW:
        method += f"; the {subject} {best.shape}"
    planned = sample.scheme in (*FAILURE_CENSORED, "repairs") and resolution is None
    guarantee: Guarantee = "approximate"
    if planned and best.failures < _ENOUGH_FOR_A_TURN:
        guarantee = "exact"
    return Diagnosis(ModelTest(best.deviate, p_value, method, guarantee), best.shape)


def _trend_in(shares: _Shares) -> _Trend:
    count = round(shares.counts.sum())
    offsets = shares.middles - 0.5
    excess = float(offsets @ shares.counts)
    deviate = excess * math.sqrt(12 / count)
    if count <= _MANY:
        p_value = min(2 * uniform_sum_cdf(count / 2 - abs(excess), count), 1.0)
    else:
        p_value = math.erfc(abs(deviate) / math.sqrt(2))
    found = _Trend(p_value, deviate, "rises" if excess > 0 else "falls", count)
    if count < _ENOUGH_FOR_A_TURN:
        return found
    # The second Legendre polynomial, averaged over each failure's stretch, detects a turn.
    legendre = 6 * offsets**2 + np.square(shares.widths) / 2 - 0.5
    turn = float(legendre @ shares.counts) * math.sqrt(5 / count)
    trend_p = _weighted(p_value, 1 - _TURN_WEIGHT)
    turn_p = _weighted(math.erfc(abs(turn) / math.sqrt(2)), _TURN_WEIGHT)
    has_clear_trend = abs(deviate) > abs(turn) / 2 and trend_p < REJECTED_BELOW
    if has_clear_trend or trend_p <= turn_p:
        return found._replace(p_value=min(trend_p, turn_p))
    shape = "falls, then rises" if turn > 0 else "rises, then falls"
    return found._replace(p_value=turn_p, shape=shape)


def _weighted(p_value: float, weight: float) -> float:
    """Sidak's p-value, for a test that has this share of the level."""
    if p_value >= 1:
        return 1.0
    return -math.expm1(math.log1p(-p_value) / weight)


def _placements(sample: Sample, model: Model, resolution: Resolution | None) -> list[_Shares]:
    """The failures' shares, under each way in which their times may have been recorded."""
    lives = record_of(sample).lifetimes("a goodness-of-fit test")
    timeline = lives.timeline()
    times, counts = timeline.times[timeline.failed > 0], timeline.failed[timeline.failed > 0]
    unknown = isinstance(model, UnknownLocation)
    if times.size < 1 + unknown:
        return [_Shares(times, 0.0, 0 * counts)]
    origin = times[0] if unknown else model.origin
    # Failures at the origin were rounded down to it, and the last one only ends the test.
    later = times > origin
    times, counts = times[later], counts[later]
    kept = counts.copy()
    if sample.scheme in FAILURE_CENSORED:
        kept[-1:] -= 1
    if not kept.sum():
        return [_Shares(times, 0.0, kept)]
    if resolution is None:
        *running, total = timeline.exposure_by(origin, np.append(times, timeline.times[-1]))
        return [_Shares(np.array(running) / total, 0.0, kept)]

    # Past its first step, a rounded exponential is geometric whichever way it was rounded.
    step = resolution.step if resolution.rounded else grid_step(np.append(origin, times))
    starts = np.maximum(times - step, np.append(origin, times[:-1]))
    timelines = [timeline]
    if lives.plain_lifetimes():
        # Survivors may have run through none of their last step.
        earlier = np.maximum(lives.times - step, 0)
        shorter = Lifetimes.tally(
            np.append(lives.times, earlier),
            np.append(lives.failed, 0 * earlier),
            np.append(0 * earlier, lives.withdrawn),
        )
        timelines.append(shorter.timeline())
    placements = [_stretches(each, origin, starts, times, counts, kept) for each in timelines]
    if resolution.rounded is None:
        readouts = np.append(origin, times[:-1])
        placements.append(_stretches(timeline, origin, readouts, times, counts, kept, unequal=True))
    return placements


def _between_readouts(sample: Sample, record: Readouts, model: Model) -> _Shares:
    if (record.low[1:] < record.high[:-1]).any():
        raise InputError("a goodness-of-fit test needs intervals that do not overlap")
    if not sample.failures:
        return _Shares(record.high, 0.0, record.counts)
    at_ends = Lifetimes.tally(
        np.append(record.high, record.last_seen),
        np.append(record.counts, 0 * record.survivors),
        np.append(0 * record.counts, record.survivors),
    )
    kept = record.counts.copy()
    if not at_ends.withdrawn[-1]:
        # With no unit left running, the last failure only ends the test.
        kept[-1] -= 1
    starts = np.maximum(record.low, model.origin)
    timeline = at_ends.timeline()
    return _stretches(
        timeline, model.origin, starts, record.high, record.counts, kept, unequal=True
    )


def _stretches(
    timeline: Timeline,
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
    before, after = timeline.exposure_by(origin, starts), timeline.exposure_by(origin, ends)
    total = timeline.exposure_by(origin, timeline.times[-1:])[0]
    if not total:
        raise InputError(_TOO_FEW)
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


def one_rate_test(rows: Totals, kind: str) -> ModelTest:
    """Given their total, the rows' counts are multinomial in proportion to exposure."""
    exposed = rows.times > 0
    shares, counts = rows.times[exposed] / rows.times.sum(), rows.failures[exposed]
    total = int(counts.sum())
    if counts.size < 2 or not total:
        raise InputError(f"a test of one common rate needs two {kind}, and more failures")
    expected = total * shares
    statistic = float(((counts - expected) ** 2 / expected).sum())
    method = f"one rate for all {counts.size} {kind}: Pearson's chi-square"
    runs = min(_MOST_RUNS, _MOST_DRAWN // counts.size)
    if expected.min() < _LEAST_EXPECTED and runs >= _FEWEST_RUNS:
        draws = np.random.default_rng(0).multinomial(total, shares, runs)
        as_large = ((draws - expected) ** 2 / expected).sum(axis=1) >= statistic * (1 - 1e-9)
        p_value = (1 + int(as_large.sum())) / (1 + runs)
        return ModelTest(statistic, p_value, f"{method}, by simulation", "approximate")
    # With sparse rows the statistic varies more than a chi-square does (Haldane).
    freedom = counts.size - 1
    variance = 2 * freedom + ((1 / shares).sum() - counts.size**2 - 2 * freedom) / total
    stretch = max(variance / (2 * freedom), 1)
    p_value = float(special.chdtrc(freedom / stretch, statistic / stretch))
    return ModelTest(statistic, p_value, method, "approximate")


def location_test(model: Model, location: float, resolution: Resolution | None) -> ModelTest:
    """Whether the first failure comes too late for this location."""
    assert isinstance(model, UnknownLocation)
    earliest = latest = 0.0
    if resolution:
        earliest, latest = resolution.error_range
    lead = max(-model.moved(earliest, latest).standardised(location), 0.0)
    # A failure before the location refutes it outright.
    refuted = model.origin + latest < location
    p_value = 0.0 if refuted else math.exp(-model.k * math.log1p(lead))
    method = f"location = {location:g}: F with 2 and {2 * model.k} degrees of freedom"
    if resolution is None:
        statistic = -model.standardised(location) * model.k
        return ModelTest(statistic, p_value, method, model.guarantee)
    method += f", allowing for a step of {resolution.step:.6g}"
    return ModelTest(lead * model.k, p_value, method, model.guarantee_when_widened())
