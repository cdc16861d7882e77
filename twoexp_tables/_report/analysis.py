"""The report on one fitted sample, and the order in which reports are put together."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

from .._errors import InputError
from .._inference.fitting import model_for
from .._inference.interval import Interval
from .._inference.one_sample import FittedModel, estimator_of, fit_model
from .._inference.records import Repairs, Totals
from .._inference.sample import Sample, from_totals, record_of
from . import result_blocks, sentences
from .request import ReportRequest, all_intervals, life_intervals, quantile_key, survival_key
from .result_blocks import JsonObject, has_known_location, model_cautions, model_tests
from .sentences import MEAN_LIFE, Wording
from .writers import (
    Block,
    Caution,
    Field,
    Paragraph,
    SectionBlock,
    TableBlock,
    number,
    percent,
    with_unit,
)

_BELOW_ZERO = (
    "A lower limit below zero is not an error: the model lets the location be negative, and these "
    "data do not rule that out. Lifetimes cannot be negative, so read it as 0."
)
_MOST_ROWS = 1000
_CHOICE = (
    "Choose between the two by whether a new unit can fail at once, and not by the test of the "
    "location below."
)


@dataclass(frozen=True)
class Analysis:
    """The report on one sample or group: as a JSON record, and as the parts of a report."""

    record: JsonObject
    cautions: list[Caution]
    answers: list[SectionBlock]
    facts: list[Field]
    details: list[SectionBlock]


def assembled(
    analyses: Mapping[str, Analysis], doubts: Sequence[Caution] = (), reading: Sequence[Field] = ()
) -> list[SectionBlock]:
    """Cautions, then answers, then how they were reached. A lone sample has the name ""."""
    opening = [SectionBlock("", [*doubts, *all_cautions(analyses)])]
    if "" in analyses:
        only = analyses[""]
        return [
            *opening,
            *only.answers,
            SectionBlock("Data", [*reading, *only.facts]),
            *only.details,
        ]
    details = [SectionBlock("Data", reading)]
    for name, each in analyses.items():
        label = Field("Group", name)
        first, *others = each.answers
        opening += [SectionBlock(first.title, [label, *first.blocks]), *others]
        details += [SectionBlock(f"Group {name}", [label, *each.facts]), *each.details]
    return opening + details


def all_cautions(analyses: Mapping[str, Analysis]) -> list[Caution]:
    """The cautions of every group, each under its group's name."""
    return [
        replace(caution, brief=f"Group {name}. {caution.brief}") if name else caution
        for name, each in analyses.items()
        for caution in each.cautions
    ]


def answer_section(answer_text: Sequence[str], title: str = "Answer") -> SectionBlock:
    """Each sentence or two as a paragraph."""
    return SectionBlock(title, [Paragraph(each) for each in answer_text])


def analysis(
    fit: FittedModel, request: ReportRequest, unit: str = "", caveat: str = ""
) -> Analysis:
    """The report on one fitted sample. A `caveat` is a sentence to follow that on the mean."""
    unit = unit or record_of(fit.sample).unit
    intervals = all_intervals(fit, request)
    tests = model_tests(fit)
    warnings = model_cautions(fit, tests)
    answer_text = list(_answer(fit, request, intervals, unit, caveat))
    opening = [answer_section(answer_text)]
    details = [SectionBlock("Limits", result_blocks.interval_blocks(intervals, request.row_names))]

    notes = _tolerances(request, intervals, _wording_for(fit, unit))
    if unit:
        notes.append(f"Times are in {unit}.")
    if any(-math.inf < interval.low < 0 for interval in intervals.values()):
        notes.append(_BELOW_ZERO)
    record: JsonObject = {
        **result_blocks.fit_record(fit),
        "content": request.content,
        "intervals": result_blocks.interval_records(intervals),
        "tests": result_blocks.verdict_records(tests),
        "notes": notes,
        "answer": answer_text,
        "warnings": [each.text for each in warnings],
    }
    if other := _from_zero(fit, request):
        second_answer = list(_answer_from_zero(other, request, unit, caveat))
        opening.append(answer_section(second_answer, "With a location of 0"))
        record["at_location_0"] = result_blocks.interval_records(other.intervals)
    if isinstance(totals := record_of(fit.sample), Totals):
        notes.append(_data_sheet(fit, request, unit))
        record["rows"], blocks = _each_row(totals, request)
        details.append(SectionBlock("Each row", blocks))
    verdicts = [
        result_blocks.verdict_field(name, test, result_blocks.if_rejected(fit, name))
        for name, test in tests.items()
    ]
    details.append(SectionBlock("Tests of the model", verdicts))
    return Analysis(record, warnings, opening, result_blocks.fit_fields(fit, unit), details)


def unfitted(sample: Sample, reason: str, confidence: float, unit: str) -> Analysis:
    """Why a group has no report, and the one limit that it does allow."""
    record: JsonObject = {"n": sample.n, "failures": sample.failures, "not_fitted": reason}
    answer_text = [f"Not fitted: {reason}."]
    try:
        bound = fit_model(sample, 0.0).mean_interval(confidence, "lower")
    except InputError:
        pass
    else:
        record["mean_at_location_0"] = asdict(bound)
        answer_text.append(
            f"With a location of 0, {MEAN_LIFE} is at least {with_unit(bound.low, unit)} "
            f"with {percent(confidence)} confidence ({bound.guarantee})."
        )
    return Analysis(
        record, [], [answer_section(answer_text)], [result_blocks.sample_field(sample)], []
    )


def _each_row(totals: Totals, request: ReportRequest) -> tuple[list[JsonObject], list[Block]]:
    """The mean of each lot, model or site on its own."""
    if totals.times.size == 1:
        return [], []
    if totals.times.size > _MOST_ROWS:
        return [], [Paragraph(f"Rows are shown one by one only up to {_MOST_ROWS:,}.")]
    records: list[JsonObject] = []
    rows = [["row", "time", "failures", "mean", "lower", "upper", "guarantee"]]
    names = totals.labels or [str(index) for index in range(1, totals.times.size + 1)]
    for index, name in enumerate(names):
        time = float(totals.times[index])
        failures = int(totals.failures[index])
        if not time:
            continue
        row = from_totals(totals.row(index), failures)
        mean = fit_model(row, 0.0).mean_interval(request.confidence, request.usual_side)
        records.append(
            {"name": name, "total_time": time, "failures": failures, "mean": asdict(mean)}
        )
        rows.append([name, *map(number, (time, failures, mean.estimate, *mean)), mean.guarantee])
    heading = Paragraph("Above, all rows pooled; here, each on its own.")
    return records, [heading, TableBlock(rows, range(1, 6))]


class FromZero(NamedTuple):
    """The answer that --location 0 would give, and whether a test rejects that model."""

    fit: FittedModel
    intervals: dict[str, Interval]
    rejected: bool


def _wording_for(fit: FittedModel, unit: str) -> Wording:
    """How to word this fit's limits. They may be negative only if the data are."""
    if has_known_location(fit):
        if fit.location == 0:
            return Wording(unit, sentences.ALL_FAILED_EARLY)
    elif not estimator_of(fit).has_negative_times:
        return Wording(unit, sentences.UNCERTAIN_LOCATION)
    return Wording(unit)


def _from_zero(fit: FittedModel, request: ReportRequest) -> FromZero | None:
    """The one-parameter answer beside a two-parameter one, if the times allow it."""
    estimator = estimator_of(fit)
    if estimator.has_known_location or estimator.has_negative_times:
        return None
    other = fit_model(fit.sample, 0.0, estimator.stated_resolution)
    intervals = life_intervals(other, replace(request, approx=False))
    return FromZero(other, intervals, bool(model_cautions(other, model_tests(other))))


def _answer(
    fit: FittedModel,
    request: ReportRequest,
    intervals: Mapping[str, Interval],
    unit: str,
    caveat: str,
) -> Iterator[str]:
    """The mean, and then whatever the flags asked for."""
    wording = _wording_for(fit, unit)
    if not fit.sample.failures:
        yield "No unit failed, so there is no estimate, and only a lower limit on life."
    elif math.isinf(fit.scale):
        yield "No machine failed twice, so there is no estimate, and only a lower limit on life."
    if not fit.scale:
        yield "Every unit had failed by its first inspection, so there is only an upper limit."
    yield f"{sentences.estimate(MEAN_LIFE, intervals['mean'], wording)} {caveat}".rstrip()
    if other := _if_watched_on(fit, unit):
        yield other
    if "mean_sharp" in intervals:
        sharp = sentences.limits("it", intervals["mean_sharp"], wording)
        yield f"Sharp limits (--sharp) make fuller use of the inspections. {sharp}"
    if rate := intervals.get("rate_upper") or intervals.get("rate_lower"):
        subject = "the failure rate" if has_known_location(fit) else "the rate past the location"
        per_unit = f"per {unit.removesuffix('s')}" if unit else ""
        yield sentences.limits(subject, rate, Wording(per_unit))
    if sheet := _data_sheet(fit, request, unit):
        yield sheet
    yield from asked_for(request, intervals, wording)
    yield from _tolerances(request, intervals, wording)
    if unit:
        yield f"Times are in {unit}."


def _if_watched_on(fit: FittedModel, unit: str) -> str:
    """For logs that end at a failure, the other estimate, if it differs by over a tenth."""
    record, failures = record_of(fit.sample), fit.sample.failures
    if not isinstance(record, Repairs) or record.watched_on or record.stopped_by_failure:
        return ""
    earlier = failures - record.unclosed
    if 10 * record.unclosed <= earlier or not failures:
        return ""
    other = "there is no estimate"
    if earlier:
        other = f"the estimate is {with_unit(record.exposure / earlier, unit)}"
    text = (
        "That estimate takes watching to have stopped at a failure. If it went on to a time that "
        f"the file does not give, {other} (--scheme arbitrary)."
    )
    if record.open_ended:
        return text
    return f"{text} If each log was planned to stop at a failure, --scheme type2 is exact."


def _answer_from_zero(
    other: FromZero, request: ReportRequest, unit: str, caveat: str
) -> Iterator[str]:
    """The second answer, and how to choose between the two."""
    opening = (
        "That answer allows for a time before which nothing fails, the location. If a new unit "
        "can fail at once, the location is 0, and --location 0 gives this instead"
    )
    if other.rejected:
        opening += ", though these data reject a constant failure rate from time 0"
    yield f"{opening}:"
    wording = _wording_for(other.fit, unit)
    yield f"{sentences.estimate(MEAN_LIFE, other.intervals['mean'], wording)} {caveat}".rstrip()
    yield from asked_for(request, other.intervals, wording)
    yield from _tolerances(request, other.intervals, wording)
    yield _CHOICE


def _data_sheet(fit: FittedModel, request: ReportRequest, unit: str) -> str:
    """For a table of totals, the one-sided MTBF and FIT."""
    if fit.sample.scheme != "exposure":
        return ""
    # The usual formula is quoted even beside sharp limits.
    model = model_for(fit.sample, 0.0)
    least = min(each.exposure for each in model.variants or [model])
    terminated = "failure" if model.pivotal else "time"
    return sentences.data_sheet(least, fit.sample.failures, request.confidence, terminated, unit)


def _tolerances(
    request: ReportRequest, intervals: Mapping[str, Interval], wording: Wording
) -> list[str]:
    """A sentence for each tolerance interval."""
    return [
        sentences.tolerance(intervals[key], request.content, request.order, request.of, wording)
        for key in ("tolerance", "tolerance_exact")
        if key in intervals
    ]


def asked_for(
    request: ReportRequest, intervals: Mapping[str, Interval], wording: Wording
) -> Iterator[str]:
    """A sentence or two for each further interval that the flags asked for."""
    for p in request.p:
        subject = f"the time by which {percent(p)} of units fail"
        yield sentences.estimate(subject, intervals[quantile_key(p)], wording)
    for t in request.survival_at:
        subject = f"the chance that a unit lasts past {t:.15g} {wording.unit}".strip()
        yield sentences.estimate(subject, intervals[survival_key(t)], Wording())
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
