"""The report on one fitted sample, and the order in which reports are put together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from .._inference.one_sample import FittedModel
from .._inference.records import Totals
from .._inference.sample import Sample, from_totals, record_of
from . import answers, cautions, sentences, tables
from .blocks import Block, Caution, Field, Paragraph, SectionBlock, TableBlock
from .request import ReportRequest, all_intervals
from .text import number, percent, with_unit

_BELOW_ZERO = (
    "A lower limit below zero is not an error: the model lets the location be negative, and these "
    "data do not rule that out. Lifetimes cannot be negative, so read it as 0."
)
_MOST_ROWS = 1000


@dataclass(frozen=True)
class Analysis:
    """What is said of one sample or group: as a JSON record, and as the parts of a report."""

    record: dict[str, Any]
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
    """Those of every group, each under its group's name."""
    return [
        replace(caution, brief=f"Group {name}. {caution.brief}") if name else caution
        for name, each in analyses.items()
        for caution in each.cautions
    ]


def answer_section(said: Sequence[str], title: str = "Answer") -> SectionBlock:
    """Each sentence or two as a paragraph."""
    return SectionBlock(title, [Paragraph(each) for each in said])


def analysis(fit: FittedModel, request: ReportRequest, unit: str = "") -> Analysis:
    """The report on one fitted sample."""
    unit = unit or record_of(fit.sample).unit
    intervals, tests = all_intervals(fit, request), cautions.model_tests(fit)
    warnings = cautions.model_cautions(fit, tests)
    said = list(answers.answer(fit, request, intervals, unit))
    opening = [answer_section(said)]
    details = [SectionBlock("Limits", tables.interval_blocks(intervals, request.row_names))]

    notes = answers.tolerances(request, intervals, answers.wording_for(fit, unit))
    if unit:
        notes.append(f"Times are in {unit}.")
    if any(-math.inf < interval.low < 0 for interval in intervals.values()):
        notes.append(_BELOW_ZERO)
    record = tables.fit_record(fit) | {
        "content": request.content,
        "intervals": tables.interval_records(intervals),
        "tests": tables.verdict_records(tests),
        "notes": notes,
        "answer": said,
        "warnings": [each.text for each in warnings],
    }
    if other := answers.from_zero(fit, request):
        said_too = list(answers.answer_from_zero(other, request, unit))
        opening.append(answer_section(said_too, "With a location of 0"))
        record["at_location_0"] = tables.interval_records(other.intervals)
    if isinstance(totals := record_of(fit.sample), Totals):
        notes.append(answers.data_sheet(fit, request, unit))
        record["rows"], blocks = _each_row(totals, request)
        details.append(SectionBlock("Each row", blocks))
    verdicts = [
        tables.verdict_field(name, test, cautions.if_rejected(fit, name))
        for name, test in tests.items()
    ]
    details.append(SectionBlock("Tests of the model", verdicts))
    return Analysis(record, warnings, opening, tables.fit_fields(fit, unit), details)


def unfitted(sample: Sample, reason: str, confidence: float, unit: str) -> Analysis:
    """Why a group has no report, and the one limit that it does allow."""
    record: dict[str, Any] = {"n": sample.n, "failures": sample.failures, "not_fitted": reason}
    said = [f"Not fitted: {reason}."]
    try:
        bound = FittedModel._of(sample, 0.0).mean_interval(confidence, "lower")
    except ValueError:
        pass
    else:
        record["mean_at_location_0"] = asdict(bound)
        said.append(
            f"With a location of 0, {sentences.MEAN_LIFE} is at least {with_unit(bound.low, unit)} "
            f"with {percent(confidence)} confidence ({bound.guarantee})."
        )
    return Analysis(record, [], [answer_section(said)], [tables.sample_field(sample)], [])


def _each_row(totals: Totals, request: ReportRequest) -> tuple[list[dict[str, Any]], list[Block]]:
    """The mean of each lot, model or site on its own."""
    if totals.times.size == 1:
        return [], []
    if totals.times.size > _MOST_ROWS:
        return [], [Paragraph(f"Rows are shown one by one only up to {_MOST_ROWS:,}.")]
    records = []
    rows = [["row", "time", "failures", "mean", "lower", "upper", "guarantee"]]
    names = totals.labels or [str(place) for place in range(1, totals.times.size + 1)]
    for place, name in enumerate(names):
        time, failures = float(totals.times[place]), int(totals.failures[place])
        if not time:
            continue
        row = from_totals(totals.row(place), failures)
        mean = FittedModel._of(row, 0.0).mean_interval(request.confidence, request.usual_side)
        records.append(
            {"name": name, "total_time": time, "failures": failures, "mean": asdict(mean)}
        )
        rows.append([name, *map(number, (time, failures, mean.estimate, *mean)), mean.guarantee])
    heading = Paragraph("Above, all rows pooled; here, each on its own.")
    return records, [heading, TableBlock(rows, range(1, 6))]
