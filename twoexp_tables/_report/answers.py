"""The sentences with which a report on one sample opens."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from .._inference.interval import Interval
from .._inference.one_sample import FittedModel
from .._inference.recording import Evidence
from .._inference.sample import record_of
from . import sentences
from .cautions import model_cautions, model_tests
from .request import ReportRequest, life_intervals, quantile_key, survival_key
from .sentences import MEAN_LIFE, Wording
from .tables import has_known_location

_CHOICE = (
    "Choose between the two by whether a new unit can fail at once, and not by the test of the "
    "location below."
)


class FromZero(NamedTuple):
    """The answer that --location 0 would give, and whether a test rejects that model."""

    fit: FittedModel
    intervals: dict[str, Interval]
    rejected: bool


def wording_for(fit: FittedModel, unit: str) -> Wording:
    """Values that are themselves negative are no lifetimes, and their limits may be negative."""
    if has_known_location(fit):
        return Wording(unit, sentences.ALL_FAILED_EARLY if fit.location == 0 else "")
    are_lifetimes = (record_of(fit.sample).first_failure() or 0.0) >= 0
    return Wording(unit, sentences.UNCERTAIN_LOCATION if are_lifetimes else "")


def from_zero(fit: FittedModel, request: ReportRequest) -> FromZero | None:
    """The one-parameter answer beside a two-parameter one, if the times allow it."""
    if has_known_location(fit) or (record_of(fit.sample).first_failure() or 0.0) < 0:
        return None
    seen = fit._recording
    stated = seen if seen and seen.evidence is Evidence.STATED else None
    other = FittedModel._of(fit.sample, 0.0, stated)
    intervals = life_intervals(other, replace(request, approx=False))
    return FromZero(other, intervals, bool(model_cautions(other, model_tests(other))))


def answer(
    fit: FittedModel, request: ReportRequest, intervals: Mapping[str, Interval], unit: str
) -> Iterator[str]:
    """The mean, and then whatever the flags asked for."""
    wording = wording_for(fit, unit)
    if not fit.sample.failures:
        yield "No unit failed, so there is no estimate, and only a lower limit on life."
    if not fit.scale:
        yield "Every unit had failed by its first inspection, so there is only an upper limit."
    yield sentences.estimate(MEAN_LIFE, intervals["mean"], wording)
    if "mean_sharp" in intervals:
        sharp = sentences.limits("it", intervals["mean_sharp"], wording)
        yield f"Sharp limits (--sharp) make fuller use of the inspections. {sharp}"
    if rate := intervals.get("rate_upper") or intervals.get("rate_lower"):
        subject = "the failure rate" if has_known_location(fit) else "the rate past the location"
        per_unit = f"per {unit.removesuffix('s')}" if unit else ""
        yield sentences.limits(subject, rate, Wording(per_unit))
    if sheet := data_sheet(fit, request, unit):
        yield sheet
    yield from _asked_for(request, intervals, wording)
    yield from tolerances(request, intervals, wording)
    if unit:
        yield f"Times are in {unit}."


def answer_from_zero(other: FromZero, request: ReportRequest, unit: str) -> Iterator[str]:
    """The second answer, and how to choose between the two."""
    opening = (
        "That answer allows for a time before which nothing fails, the location. If a new unit "
        "can fail at once, the location is 0, and --location 0 gives this instead"
    )
    if other.rejected:
        opening += ", though these data reject a constant failure rate from time 0"
    yield f"{opening}:"
    wording = wording_for(other.fit, unit)
    yield sentences.estimate(MEAN_LIFE, other.intervals["mean"], wording)
    yield from _asked_for(request, other.intervals, wording)
    yield from tolerances(request, other.intervals, wording)
    yield _CHOICE


def data_sheet(fit: FittedModel, request: ReportRequest, unit: str) -> str:
    """For a table of totals, the one-sided MTBF and FIT."""
    if fit.sample.scheme != "exposure":
        return ""
    # The usual formula is quoted even beside sharp limits.
    model = FittedModel._of(fit.sample, 0.0)._model
    least = min(each.exposure for each in model.variants or [model])
    terminated = "failure" if model.pivotal else "time"
    return sentences.data_sheet(least, fit.sample.failures, request.confidence, terminated, unit)


def tolerances(
    request: ReportRequest, intervals: Mapping[str, Interval], wording: Wording
) -> list[str]:
    """A sentence for each tolerance interval."""
    return [
        sentences.tolerance(intervals[key], request.content, request.order, request.of, wording)
        for key in ("tolerance", "tolerance_exact")
        if key in intervals
    ]


def _asked_for(
    request: ReportRequest, intervals: Mapping[str, Interval], wording: Wording
) -> Iterator[str]:
    for p in request.p:
        yield sentences.quantile(p, intervals[quantile_key(p)], wording)
    for t in request.survival_at:
        yield sentences.survival(t, intervals[survival_key(t)], wording.unit)
    later = f"the time of this test's failure number {request.later_failure}"
    if request.running == "all":
        later = f"the time (see the note) to this test's failure number {request.later_failure}"
    subjects = {
        "later_prediction": later,
        "sample_median": "the median life by the sample-median rule",
        "mean_from_one_failure": f"the mean life from failure {request.single_failure} alone",
    }
    if request.of > 1:
        subjects["prediction"] = f"the time of failure {request.order} among {request.of} new units"
    for key, subject in subjects.items():
        if key in intervals:
            yield sentences.limits(subject, intervals[key], wording)
