"""Choosing the model that suits a sample's scheme."""

import math
from dataclasses import replace

from .._errors import InputError
from .._tables import truncated_bounds
from .models import KnownLocation, Model, RandomCount, TimeTruncated, UnknownLocation
from .records import GIVE_LOCATION, Readouts, Repairs, Totals
from .sample import FAILURE_CENSORED, Sample, record_of

_ARBITRARY = "Units were censored at arbitrary times, so no exact limits exist."
_STOPPED = (
    "The test stopped at a set time; except on the scale, "
    "exact limits for that need a known location."
)
_OUTER = " These are the outer of the limits for the failures seen and for one more."
_POISSON = "The count of failures is taken to be Poisson, over an exposure fixed in advance."
_STOPPED_BY_FAILURES = "Each record was stopped by a failure, as stated."
_OVERSTATED = (
    "Failed units are counted for their full time, which overstates life by about half the share "
    "that failed."
)
_NOT_CREDITED = (
    "The estimate counts failed units for their full time. With this many failures that would "
    "make the lower limit unsafe, so it counts none of their time."
)
# Units x hours keeps its level while its bias is under this many standard errors.
_HARMLESS_BIAS = 0.2
_IN_RANGES = (
    "Each failure is put at the early end of its interval for one limit, and at the late end for "
    "the other."
)


def model_for(sample: Sample, location: float | None) -> Model:
    """The model, with the reason if it is not exact."""
    if location is None:
        return _unknown_location(sample)
    record = record_of(sample)
    if isinstance(record, Readouts):
        return _from_ranges(sample, record, location)
    smallest = record.first_failure()
    if smallest is not None and location > smallest:
        raise InputError(
            f"location must be at most the first failure, {smallest:g}, got {location:g}"
        )
    statistics = location, record.exposure_past(location), sample.n, sample.failures
    if statistics[1] <= 0:
        raise InputError(f"no unit ran past location = {location:g}, so the scale has no estimate")
    if record.stopped_by_failure:
        return KnownLocation(*statistics, "exact", _STOPPED_BY_FAILURES)
    if isinstance(record, Repairs) and (unclosed := sample.failures - record.shares.size):
        kind = RandomCount if record.open_ended else KnownLocation
        return kind(*statistics, "approximate", _unclosed_logs(unclosed, sample.failures, record))
    if isinstance(record, Totals) and record.unsure is not None and sample.failures:
        model = RandomCount(*statistics, "approximate", _OVERSTATED)
        return _from_lots(model, float(record.unsure.sum()))
    if isinstance(record, Totals | Repairs):
        return RandomCount(*statistics, "conservative", _POISSON)
    if sample.scheme in FAILURE_CENSORED:
        return KnownLocation(*statistics, "exact", "")
    if sample.limit is None:
        return RandomCount(*statistics, "approximate", _ARBITRARY)
    return _time_truncated(*statistics, sample.limit, record_of(sample).limit_from_data)


def _unclosed_logs(unclosed: int, failures: int, record: Repairs) -> str:
    """Each log that is cut at its last failure has lost about one MTBF of running time."""
    logs = "One log ends" if unclosed == 1 else f"{unclosed} logs end"
    note = (
        f"{logs} at a failure, with no closing row. If units were in fact watched until a set "
        "date, the time since their last failures is missing, and the MTBF and its limits are too "
        f"low, by up to about {unclosed / failures:.0%}. Add a closing row for each unit, "
        "including any that never failed."
    )
    if record.open_ended:
        return note
    return f"{note} If each log was planned to stop at a failure, say so with --scheme type2."


def scale_model_for(sample: Sample, model: Model) -> Model:
    """The model that best bounds the scale.

    Given the first failure of a time-truncated test, the other units are a test that starts there.
    """
    if isinstance(model, UnknownLocation) and sample.limit is not None:
        others = model.origin, model.exposure, model.n - 1, model.m - 1
        if sample.limit > model.origin:
            return _time_truncated(*others, sample.limit, record_of(sample).limit_from_data)
    return model


def _time_truncated(
    origin: float, exposure: float, n: int, m: int, limit: float, stop_is_rounded: bool
) -> Model:
    duration = limit - origin
    if truncated_bounds.within_limits(n, exposure / m / duration if m else math.inf):
        return TimeTruncated(origin, exposure, n, m, "exact", "", duration, stop_is_rounded)
    reason = (
        f"Exact time-truncated bounds stop at {truncated_bounds.MAX_FAILURES} failures and "
        f"{truncated_bounds.MAX_UNITS:,} units; past that these limits are close to them."
    )
    return RandomCount(origin, exposure, n, m, "approximate", reason)


def _unknown_location(sample: Sample) -> Model:
    record = record_of(sample)
    record.check_location_can_be_estimated()
    if sample.failures < 2:
        raise InputError(
            f"location and scale together need 2 failures, and the sample has {sample.failures}; "
            + GIVE_LOCATION
        )
    smallest = record.first_failure()
    if smallest is None:
        raise InputError(f"an unknown location needs the smallest failure time; or {GIVE_LOCATION}")
    exposure = record.exposure_past(smallest)
    if not exposure:
        raise InputError(
            f"no time exceeds the first failure, so the scale estimate is 0; {GIVE_LOCATION}"
        )
    statistics = smallest, exposure, sample.n - record.units_lost_before(smallest), sample.failures
    if sample.scheme in FAILURE_CENSORED:
        return UnknownLocation(*statistics, "exact", "")
    reason = (_ARBITRARY if sample.limit is None else _STOPPED) + _OUTER
    model = UnknownLocation(*statistics, "approximate", reason)
    return replace(model, variants=(model, model.with_count_open()))


def _from_lots(model: RandomCount, unsure: float) -> Model:
    """Units x hours, as data sheets have it, unless its bias shows through the sampling error."""
    bias = unsure / 2 / model.exposure
    if bias * math.sqrt(model.m) <= _HARMLESS_BIAS:
        return model
    late = replace(model, guarantee="conservative", reason=_NOT_CREDITED)
    return replace(late, variants=(replace(late, exposure=late.exposure - unsure), late))


def _from_ranges(sample: Sample, ranges: Readouts, location: float) -> Model:
    if (ranges.high < location).any() or (
        (ranges.low < ranges.high) & (ranges.high == location)
    ).any():
        raise InputError(
            f"location must be before the end of the first interval with a failure, "
            f"{ranges.high.min():g}, got {location:g}"
        )
    seen = ranges.inspections(sample.n, location)
    model = RandomCount(
        location, seen.likeliest_exposure(), sample.n, seen.failures, "conservative", _IN_RANGES
    )
    exposures = seen.least_exposure, seen.most_exposure
    return replace(model, variants=tuple(replace(model, exposure=each) for each in exposures))
