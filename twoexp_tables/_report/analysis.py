"""The report on one fitted sample, and the order in which reports are put together."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

from .._errors import InputError
from .._inference.fitting import model_for
from .._inference.interval import Interval
from .._inference.mtbf import mtbf_interval
from .._inference.one_sample import FittedModel, estimator_of, fit_model
from .._inference.records import Repairs, Totals
from .._inference.sample import Sample, from_totals, record_of
from . import interval_table, result_blocks, sentences
from .figures import TOTAL_DIGITS, as_given, figure, figures_of, percent
from .interval_table import Footnotes, Interface, Row, method_fields, rows_of
from .request import ReportRequest, all_intervals, life_intervals, quantile_key, survival_key
from .result_blocks import JsonObject, has_known_location, model_cautions, model_tests
from .sentences import MEAN_LIFE, Wording
from .writers import Block, Caution, Field, Paragraph, SectionBlock, TableBlock

_BELOW_ZERO = "The model lets the location be negative. Read a limit below zero as 0."
_LOCATION = "The location is a time before which nothing fails."
_MOST_ROWS = 1000


@dataclass(frozen=True)
class Analysis:
    """The report on one sample or group: as a JSON record, and as the parts of a report."""

    record: JsonObject
    cautions: list[Caution]
    answer: SectionBlock
    facts: list[Field]
    details: list[SectionBlock]


def assembled(
    analyses: Mapping[str, Analysis], doubts: Sequence[Caution] = (), reading: Sequence[Field] = ()
) -> list[SectionBlock]:
    """Cautions, then answers, then how they were reached. A lone sample has the name ""."""
    opening = [SectionBlock("", [*doubts, *all_cautions(analyses)])]
    if "" in analyses:
        only = analyses[""]
        return [*opening, only.answer, SectionBlock("Data", [*reading, *only.facts]), *only.details]
    details = [SectionBlock("Data", reading)]
    for name, each in analyses.items():
        label = Field("Group", name)
        opening.append(SectionBlock("Answer", [label, *each.answer.blocks]))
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
    fit: FittedModel, request: ReportRequest, interface: Interface, unit: str = "", caveat: str = ""
) -> Analysis:
    """The report on one fitted sample. A `caveat` is a sentence to follow that on the mean."""
    unit = unit or record_of(fit.sample).unit
    wording = _wording_for(fit, unit)
    intervals = all_intervals(fit, request)
    tests = model_tests(fit)
    warnings = model_cautions(fit, tests, interface)
    notes = _tolerances(request, intervals, wording)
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
        "warnings": [each.text for each in warnings],
    }
    if not fit.sample.failures and request.side is None:
        # Two sides would spend half of the risk on an upper limit that does not exist.
        request = replace(request, side="lower", shortest=False)
        intervals = all_intervals(fit, request)
    answer = list(_answer(fit, request, intervals, wording, caveat, interface))
    record["answer"] = answer
    rows = _rows_to_show(fit, rows_of(intervals, request.content, unit))
    if has_known_location(fit) or estimator_of(fit).has_negative_times:
        opening = answer_section(answer)
        details = [SectionBlock("Limits", interval_table.interval_blocks(rows.values(), interface))]
    else:
        other = fit_model(fit.sample, 0.0, estimator_of(fit).stated_resolution)
        from_zero = life_intervals(other, replace(request, approx=False))
        record["at_location_0"] = result_blocks.interval_records(from_zero)
        footnotes = Footnotes([*(row.interval for row in rows.values()), *from_zero.values()])
        lead = Paragraph(_choice(fit, other, interface, unit, caveat))
        both = _side_by_side(rows, from_zero, request, footnotes)
        opening = SectionBlock("Answer", [lead, both])
        own = [row for key, row in rows.items() if key not in from_zero]
        limits: list[Block] = [
            *map(Paragraph, _predictions(request, intervals, wording)),
            interval_table.interval_table(own, footnotes, "location estimated", least=0),
            *footnotes.blocks(interface),
        ]
        main, *others = method_fields([*rows.values(), Row("location 0", from_zero["mean"])])
        details = [
            SectionBlock("Limits", [*limits, main]),
            SectionBlock("", others, filed_only=True),
        ]
    if isinstance(totals := record_of(fit.sample), Totals):
        notes.append(_data_sheet(fit, request, unit))
        record["rows"], blocks = _each_row(totals, request, unit)
        details.append(SectionBlock("Each row", blocks))
    details += result_blocks.verdict_sections(tests, fit.location if has_known_location(fit) else 0)
    return Analysis(record, warnings, opening, result_blocks.fit_fields(fit, unit), details)


def unfitted(sample: Sample, reason: str, confidence: float, unit: str) -> Analysis:
    """Why a group has no report, and the one limit that it does allow."""
    record: JsonObject = {"n": sample.n, "failures": sample.failures, "not_fitted": reason}
    answer = [f"Not fitted: {reason}."]
    with suppress(InputError):
        bound = fit_model(sample, 0.0).mean_interval(confidence, "lower")
        record["mean_at_location_0"] = asdict(bound)
        answer.append(sentences.limits(f"{MEAN_LIFE} at a location of 0", bound, Wording(unit)))
    facts = [result_blocks.sample_field(sample, unit)]
    return Analysis(record, [], answer_section(answer), facts, [])


def _rows_to_show(fit: FittedModel, rows: dict[str, Row]) -> dict[str, Row]:
    """All but a scale that repeats the mean, and a rate whose limit faces the other way."""
    if result_blocks.starts_at_zero(fit):
        del rows["scale"]
    if facing := rows.pop("rate_upper", None) or rows.pop("rate_lower", None):
        rows["rate"] = facing._replace(name="rate")
    return rows


def _choice(
    fit: FittedModel, from_zero: FittedModel, interface: Interface, unit: str, caveat: str
) -> str:
    """Both estimates, and how to choose between them."""
    estimated, at_zero = (figures_of(each.mean_interval(), unit)[0] for each in (fit, from_zero))
    if at_zero != estimated:
        estimated += f", or {at_zero} with a location of 0"
    advice = f"If a new unit can fail at once, give {interface.pick('--location 0', 'location=0')}"
    if model_cautions(from_zero, model_tests(from_zero)):
        advice += ", though these data reject a constant failure rate from time 0"
    first = f"The mean life (MTBF) is estimated at {estimated}. {caveat}".rstrip()
    return f"{first} {_LOCATION} {advice}; do not choose by a test."


def _side_by_side(
    rows: Mapping[str, Row],
    from_zero: Mapping[str, Interval],
    request: ReportRequest,
    footnotes: Footnotes,
) -> TableBlock:
    """What each of the two models says of the quantities in the answer."""
    table = [[f"{percent(request.confidence)} confidence", "location estimated", "location 0"]]
    for key, other in from_zero.items():
        name, interval, unit = rows[key]
        verbs = "at least", "at most", "{} to {}"
        if key == "tolerance" and request.of == 1:
            name = f"{percent(request.content)} of units last"
            verbs = "longer than", "less than", "{} to {}"
        elif key == "tolerance":
            name = f"failure {request.order} of {request.of}, in {percent(request.content)} of lots"
        elif key != "mean":
            estimates = (figures_of(each, unit)[0] for each in (interval, other))
            table.append([f"{name}, estimate", *estimates])
        cells = [name]
        for each in (interval, other):
            words = sentences.extent(each, Wording(unit, sentences.UNCERTAIN_LOCATION), *verbs)
            cells.append(f"{words or 'no positive limit'} {footnotes.marks(each)}".strip())
        table.append(cells)
    return TableBlock(table, ())


def _each_row(
    totals: Totals, request: ReportRequest, unit: str
) -> tuple[list[JsonObject], list[Block]]:
    """The mean of each lot, model or site on its own."""
    if totals.times.size == 1:
        return [], []
    if totals.times.size > _MOST_ROWS:
        return [], [Paragraph(f"Rows are shown one by one only up to {_MOST_ROWS:,}.")]
    records: list[JsonObject] = []
    rows = [["row", f"total {unit or 'time'}", "failures", "mean", "lower", "upper", "guarantee"]]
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
        total = figure(time, digits=TOTAL_DIGITS)
        rows.append([name, total, str(failures), *figures_of(mean), mean.guarantee])
    heading = Paragraph("Above, all rows pooled; here, each on its own.")
    return records, [heading, TableBlock(rows, range(1, 6))]


def _wording_for(fit: FittedModel, unit: str) -> Wording:
    """How to word this fit's limits. They may be negative only if the data are."""
    if has_known_location(fit):
        if fit.location == 0:
            return Wording(unit, sentences.ALL_FAILED_EARLY)
    elif not estimator_of(fit).has_negative_times:
        return Wording(unit, sentences.UNCERTAIN_LOCATION)
    return Wording(unit)


def _answer(
    fit: FittedModel,
    request: ReportRequest,
    intervals: Mapping[str, Interval],
    wording: Wording,
    caveat: str,
    interface: Interface,
) -> Iterator[str]:
    """The mean, and then whatever the flags asked for."""
    yield f"{sentences.estimate(MEAN_LIFE, intervals['mean'], wording)} {caveat}".rstrip()
    if not fit.sample.failures:
        yield sentences.NO_FAILURES
    elif math.isinf(fit.scale):
        yield "No machine failed twice, so there is no estimate, and only a lower limit on life."
    elif not fit.scale:
        yield "Every unit had failed by its first inspection, so there is only an upper limit."
    yield from _if_watched_on(fit, wording.unit)
    if "mean_sharp" in intervals:
        sharp = sentences.limits("it", intervals["mean_sharp"], wording)
        flag = interface.pick("--sharp", "sharp=True")
        yield f"Sharp limits ({flag}) make fuller use of the inspections. {sharp}"
    if fit.sample.scheme == "exposure":
        yield _data_sheet(fit, request, wording.unit)
    yield from asked_for(request, intervals, wording)


def _if_watched_on(fit: FittedModel, unit: str) -> Iterator[str]:
    """For logs that end at a failure, the other estimate, if it differs by over a tenth."""
    record, failures = record_of(fit.sample), fit.sample.failures
    if not isinstance(record, Repairs) or record.watched_on or record.stopped_by_failure:
        return
    earlier = failures - record.unclosed
    if 10 * record.unclosed <= earlier or not failures:
        return
    other = "there is no estimate"
    if earlier:
        other = f"the estimate is {figure(record.exposure / earlier, unit)}"
    yield (
        "That estimate takes watching to have stopped at a failure. If it went on to a time that "
        f"the file does not give, {other} (--scheme arbitrary)."
    )
    if not record.open_ended:
        yield "If each log was planned to stop at a failure, --scheme type2 is exact."


def _data_sheet(fit: FittedModel, request: ReportRequest, unit: str) -> str:
    """For a table of totals, the one-sided MTBF and FIT."""
    # The usual formula is quoted even beside sharp limits.
    model = model_for(fit.sample, 0.0)
    time = min(each.exposure for each in model.variants or [model])
    terminated = "failure" if model.pivotal else "time"
    least = mtbf_interval(time, fit.sample.failures, request.confidence, "lower", terminated).low
    return sentences.data_sheet(least, request.confidence, unit)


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
        subject = f"the chance that a unit lasts past {as_given(t, wording.unit)}"
        yield sentences.estimate(subject, intervals[survival_key(t)], Wording())
    yield from _predictions(request, intervals, wording)
    yield from _tolerances(request, intervals, wording)


def _predictions(
    request: ReportRequest, intervals: Mapping[str, Interval], wording: Wording
) -> Iterator[str]:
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
