"""Choosing the model that suits a sample, and deciding what its limits may claim."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from .. import _arguments as arguments
from .._errors import InputError
from .._tables import truncated_bounds
from . import order_limits
from .diagnostics import Diagnosis, diagnose
from .interval import Ends, Guarantee, Interval, Level, Note
from .models import KnownLocation, Model, RandomCount, TimeTruncated, UnknownLocation
from .records import GIVE_LOCATION, Readouts, Repairs, Totals
from .resolution import (
    Evidence,
    Resolution,
    allowing_for,
    matters,
    seen_resolution,
    with_survivors_at_limit,
)
from .sample import FAILURE_CENSORED, SCHEME_WORDS, Sample, record_of

MNA = "modified normal-based approximation (Krishnamoorthy and Xia)"
DATA_CHOSE_TAILS = "The data chose how alpha is split between the tails, so coverage is not exact."
_FROM_ZERO = "The location is taken as 0, as these data have no first failure to rest on."
_NO_POSITIVE_LIFE = Note(
    "A limit below zero means that these data show no positive life at that level, because the "
    "estimated location is too uncertain; read it as 0. If a new unit can fail at once, give "
    "location=0 (--location 0).",
    "The location is too uncertain for a lower limit above 0.",
)
_NEEDS_TWO_FAILURES = Note(
    "A test with fewer than two failures gets no answer, and among those that do, the upper limit "
    "on the scale and the lower on the rate hold less often than stated. With a known location "
    "(--location) they are exact.",
    "Approximate, as tests with under two failures get no answer.",
)
# Tests that get no answer may be ignored if, even at the upper limit, they are this rare.
_NEGLIGIBLE_CHANCE = 0.001
_ARBITRARY = "Units were censored at arbitrary times, so no exact limits exist."
_OUTER = "These are the outer of the limits for the failures seen and for one more."
_STOPPED = Note(
    "The test stopped at a set time; except on the scale, exact limits for that need a known "
    f"location. {_OUTER}",
    "Approximate, as the test stopped at a set time.",
)
_POISSON = "The count of failures is taken to be Poisson, over an exposure fixed in advance."
ABSENT_MACHINES = (
    "Machines that never failed are likely to be missing from this log, and without their time the "
    "MTBF and its limits are too low."
)
_STOPPED_BY_FAILURES = "Each record was stopped by a failure, as stated."
_OVERSTATED = (
    "Failed units are counted for their full time, which overstates life by about half the share "
    "that failed."
)
_NOT_CREDITED = (
    "The estimate counts failed units for their full time. With this many failures that would "
    "make the lower limit unsafe, so it counts none of their time."
)
# A limit keeps its level while its bias is under this many standard errors.
HARMLESS_BIAS = 0.2
_IN_INTERVALS = (
    "Each failure is put at the early end of its interval for one limit, and at the late end for "
    "the other."
)


class IntervalMethod(NamedTuple):
    """A way to find limits. `inexact` is why it has no guarantee of its own, if it has none."""

    name: str
    ends_of: Callable[[Model, Level], Ends]
    inexact: str = ""
    # Two one-sided tolerance limits, which together hold more often than stated.
    paired: bool = False
    note: str = ""


@dataclass(frozen=True)
class Estimator:
    """The working parts of a Fit: its models, and the notes and guarantee of each interval."""

    sample: Sample
    model: Model
    # The model that best bounds the scale, which is often the same one.
    scale_model: Model
    resolution: Resolution | None
    # What was taken for granted, for the note of every interval.
    assumptions: tuple[str, ...]

    @classmethod
    def of(
        cls,
        sample: Sample,
        location: float | None,
        stated: Resolution | None = None,
        sharp: bool = False,
    ) -> "Estimator":
        """Fit a sample. The location is estimated if it is None."""
        sample = with_survivors_at_limit(sample, stated)
        record = record_of(sample)
        assumptions: tuple[str, ...] = ()
        if location is None and record.from_zero:
            location = 0.0
            assumptions = (_FROM_ZERO,)
        elif record.scheme_guessed:
            guessed = Note(
                f"The scheme was guessed from the times: {SCHEME_WORDS[sample.scheme]}. "
                "The guarantee needs the test to have been planned so.",
                "The guarantees rest on a guessed scheme.",
                command="State it with --scheme.",
                python="State it with a Sample, such as Sample.type2.",
            )
            assumptions = (guessed,)
        model = model_for(sample, location)
        if sharp:
            from .sharp import sharpened

            model = sharpened(sample, model)
        if stated:
            model = scale_model = allowing_for(stated, sample, model)
        else:
            scale_model = _scale_model_for(sample, model)
        resolution = stated or seen_resolution(sample, model)
        return cls(sample, model, scale_model, resolution, assumptions)

    @property
    def has_known_location(self) -> bool:
        """Whether the location was given or assumed, and not estimated."""
        return not isinstance(self.model, UnknownLocation)

    @property
    def has_negative_times(self) -> bool:
        """Whether a failure time is below zero, so that the values cannot be lifetimes."""
        return (record_of(self.sample).first_failure() or 0.0) < 0

    @property
    def stated_resolution(self) -> Resolution | None:
        """The step of the times, if the user gave it."""
        if self.resolution and self.resolution.evidence is Evidence.STATED:
            return self.resolution
        return None

    @property
    def coarse_resolution(self) -> Resolution | None:
        """The step, unless only the digits show it: with no ties, it cannot sway a test."""
        if self.resolution and self.resolution.evidence is not Evidence.DIGITS:
            return self.resolution
        return None

    @property
    def scale_method(self) -> str:
        """The name of the method behind limits on the scale."""
        if self.scale_model is self.model:
            return self.model.scale_method
        return f"given the first failure, {self.scale_model.scale_method}"

    @property
    def pivot_name(self) -> str:
        """The distribution that the total time on test is taken to have."""
        return f"chi-square with {2 * self.model.k} degrees of freedom"

    @property
    def open_count_note(self) -> str:
        """Why limits that need a fixed number of failures are not exact, if they are not."""
        return "" if self.model.pivotal else order_limits.FIXED_COUNT

    def diagnosis(self) -> Diagnosis:
        """The test of a constant failure rate."""
        return diagnose(self.sample, self.model, self.coarse_resolution)

    def unknown_location(self, purpose: str) -> UnknownLocation:
        """The model, which `purpose` needs to have an estimated location."""
        if not isinstance(self.model, UnknownLocation):
            raise InputError(
                f"{purpose} is for an unknown location", remedy="fit with location=None"
            )
        return self.model

    def model_to_approximate(self, method: str, level: Level) -> UnknownLocation | None:
        """The model if `method` asks for the closed-form approximation, or else None."""
        arguments.check_choice("method", method, ("exact", "approx"))
        if method == "exact":
            return None
        if level.shortest:
            raise InputError("method='approx' has no shortest form", remedy="use method='exact'")
        return self.unknown_location("method='approx'")

    def target_interval(self, c: float, level: Level, method: str) -> Interval:
        """Limits on location + c * scale."""
        estimate = self.model.origin + c * self.model.scale
        if approximated := self.model_to_approximate(method, level):
            ends = level.ends(partial(approximated.mna_limit, c))
            notes = *approximated.notes, self.negative_life_note(ends)
            return level.interval(ends, estimate, MNA, "approximate", *notes)

        def ends_of(model: Model, level: Level) -> Ends:
            if level.shortest and model.pivotal:
                low, high = model.target(c).shortest(level.alpha)
                return float(low), float(high)
            return level.ends(partial(model.limit, c), model.least)

        return self.life_interval(level, IntervalMethod(self.model.method, ends_of), estimate)

    def prediction(
        self, level: Level, order: int, of: int, now: float | None = None, note: str = ""
    ) -> Interval:
        """Limits on failure `order` of `of` new units, or of as many that are running `now`."""
        order_limits.check_has_failures(self.model, "a prediction")

        def ends_of(model: Model, level: Level) -> Ends:
            since = now + model.lateness if now else now
            return order_limits.prediction_ends(model, level, order, of, since)

        start = self.model.origin if now is None else now
        estimate = start + self.model.scale * order_limits.median_hazard(order, of)
        name = f"failure {order} of {of} over a {self.pivot_name}"
        method = IntervalMethod(
            Note(name, f"a future failure's time, from the {self.pivot_name}"),
            ends_of,
            self.open_count_note,
            note=note,
        )
        return self.life_interval(level, method, estimate)

    def life_interval(self, level: Level, method: IntervalMethod, estimate: float) -> Interval:
        """Limits on a time, which rest on the location as well as the scale."""
        ends, guarantee, notes = self.limits(self.model, level, method)
        negative = self.negative_life_note(ends)
        return level.interval(ends, estimate, method.name, guarantee, *notes, negative)

    def scale_interval(
        self, level: Level, method: IntervalMethod, estimate: float, bounds_above: bool
    ) -> Interval:
        """Limits that rest on the scale alone; `bounds_above` if one needs its upper limit."""
        if bounds_above and self._is_often_unanswered(level):
            method = method._replace(inexact=_NEEDS_TWO_FAILURES)
        ends, guarantee, notes = self.limits(self.scale_model, level, method)
        return level.interval(ends, estimate, method.name, guarantee, *notes)

    def negative_life_note(self, ends: Ends) -> str:
        """How to read a limit on life that falls below zero, if one of these does."""
        is_negative = any(-math.inf < end < 0 for end in ends)
        if is_negative and not (self.has_known_location or self.has_negative_times):
            return _NO_POSITIVE_LIFE
        return ""

    def _is_often_unanswered(self, level: Level) -> bool:
        """Whether a timed test like this one could well have had no second failure.

        The upper limit on the scale holds over all tests, but such tests are refused.
        """
        after_first = self.scale_model
        if after_first is self.model or not isinstance(after_first, TimeTruncated):
            return False
        upper_limit = after_first.scale_limit(1 - level.tail, True)
        return math.exp(-after_first.n * after_first.duration / upper_limit) > _NEGLIGIBLE_CHANCE

    def limits(
        self, model: Model, level: Level, method: IntervalMethod
    ) -> tuple[Ends, Guarantee, Sequence[str]]:
        """The ends that hold under every variant of the model, their guarantee and its reasons."""
        ends = model.outer(lambda variant: method.ends_of(variant, level))
        inexact = method.inexact
        if level.shortest and not model.pivotal and not inexact:
            inexact = DATA_CHOSE_TAILS
        guarantee: Guarantee = "approximate" if inexact else model.guarantee
        notes = [method.note]
        if method.paired:
            notes.append(order_limits.PAIR_NOTE)
            if guarantee == "exact":
                guarantee = "conservative"
        notes += [inexact, *model.notes]
        seen = self.resolution
        if (
            seen
            and not self.stated_resolution
            and matters(seen, model, level, ends, method.ends_of)
        ):
            guarantee = "approximate"
            notes.append(seen.note)
        return ends, guarantee, [*notes, *self.assumptions]


def model_for(sample: Sample, location: float | None) -> Model:
    """The model that suits the sample's scheme, with the reason if it is not exact."""
    if location is None:
        return _unknown_location(sample)
    record = record_of(sample)
    if isinstance(record, Readouts):
        return _from_readouts(sample.n, record, location)
    first = record.first_failure()
    if first is not None and location > first:
        raise InputError(f"location must be at most the first failure, {first:g}, got {location:g}")
    exposure = record.exposure_past(location)
    if exposure <= 0:
        raise InputError(f"no unit ran past location = {location:g}, so the scale has no estimate")
    statistics = location, exposure, sample.n, sample.failures
    if record.stopped_by_failure:
        return KnownLocation(*statistics, "exact", _STOPPED_BY_FAILURES)
    match record:
        case Repairs():
            return _from_logs(RandomCount(*statistics, "conservative", _POISSON), record)
        case Totals(unsure=unsure) if unsure is not None and sample.failures:
            model = RandomCount(*statistics, "approximate", _OVERSTATED)
            return _from_lots(model, float(unsure.sum()))
        case Totals():
            return RandomCount(*statistics, "conservative", _POISSON)
    if sample.scheme in FAILURE_CENSORED:
        return KnownLocation(*statistics, "exact", "")
    if sample.limit is None:
        return RandomCount(*statistics, "approximate", _ARBITRARY)
    return _time_truncated(*statistics, sample.limit, record.limit_from_data)


def _from_logs(closed: RandomCount, record: Repairs) -> Model:
    """Given a log's last failure, the earlier ones are Poisson, whenever watching really ended.

    So leaving those last failures out of the count is safe, unless they were planned to end it.
    """
    if record.lacks_machines:
        closed = replace(closed, guarantee="approximate", advice=(ABSENT_MACHINES,))
    if not record.unclosed:
        return closed
    logs = "One log ends" if record.unclosed == 1 else f"{record.unclosed} logs end"
    earlier = replace(closed, m=closed.m - record.unclosed)
    if record.watched_on:
        reason = f"{logs} at a failure, which is not counted, since watching went on, as stated."
        return replace(earlier, reason=reason)
    # A lower limit allows for one more failure, which only a log that runs on can have missed.
    planned = replace(closed, m=closed.m - 1 + record.open_ended)
    reason = (
        f"{logs} at a failure, with no closing row after it. These limits hold whether watching "
        "stopped there or went on."
    )
    return replace(closed, reason=reason, variants=(planned, earlier))


def _scale_model_for(sample: Sample, model: Model) -> Model:
    """The model that best bounds the scale.

    Given the first failure of a time-truncated test, the other units are a test that starts there.
    """
    limit = sample.limit
    if not isinstance(model, UnknownLocation) or limit is None or limit <= model.origin:
        return model
    others = model.origin, model.exposure, model.n - 1, model.m - 1
    return _time_truncated(*others, limit, record_of(sample).limit_from_data)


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
            f"location and scale together need 2 failures, and the sample has {sample.failures}",
            remedy=GIVE_LOCATION,
        )
    smallest = record.first_failure()
    if smallest is None:
        raise InputError(
            "an unknown location needs the smallest failure time", remedy=f"or {GIVE_LOCATION}"
        )
    exposure = record.exposure_past(smallest)
    if not exposure:
        raise InputError(
            "no time exceeds the first failure, so the scale estimate is 0", remedy=GIVE_LOCATION
        )
    statistics = smallest, exposure, sample.n - record.units_lost_before(smallest), sample.failures
    if sample.scheme in FAILURE_CENSORED:
        return UnknownLocation(*statistics, "exact", "")
    reason = Note(f"{_ARBITRARY} {_OUTER}", _ARBITRARY) if sample.limit is None else _STOPPED
    model = UnknownLocation(*statistics, "approximate", reason)
    return replace(model, variants=(model, model.with_count_open()))


def _from_lots(model: RandomCount, unsure: float) -> Model:
    """Units x hours, as data sheets have it, unless its bias shows through the sampling error."""
    bias = unsure / 2 / model.exposure
    if bias * math.sqrt(model.m) <= HARMLESS_BIAS:
        return model
    late = replace(model, guarantee="conservative", reason=_NOT_CREDITED)
    return replace(late, variants=(replace(late, exposure=late.exposure - unsure), late))


def _from_readouts(n: int, record: Readouts, location: float) -> Model:
    ends_at_location = (record.low < record.high) & (record.high == location)
    if (record.high < location).any() or ends_at_location.any():
        raise InputError(
            f"location must be before the end of the first interval with a failure, "
            f"{record.high.min():g}, got {location:g}"
        )
    seen = record.inspections(n, location)
    model = RandomCount(
        location, seen.likeliest_exposure(), n, seen.failures, "conservative", _IN_INTERVALS
    )
    exposures = seen.least_exposure, seen.most_exposure
    return replace(model, variants=tuple(replace(model, exposure=each) for each in exposures))
