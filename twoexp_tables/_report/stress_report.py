"""The report on life tests at several stress levels."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

from .. import _arguments as arguments
from .._inference.interval import Interval
from .._inference.sample import record_of
from .._inference.stress_fit import FittedLaw, stress_model_of
from . import result_blocks, sentences
from .analysis import Analysis, answer_section, asked_for
from .figures import TOTAL_DIGITS, as_given, figure, figures_of
from .interval_table import Interface, Row, interval_blocks, rows_of
from .request import ReportRequest, quantile_key, survival_key
from .result_blocks import JsonObject, TestOutcome, rejected, split_advice
from .sentences import MEAN_LIFE, Wording
from .writers import Caution, Field, Paragraph, SectionBlock, TableBlock

# Few life tests are this hot in degrees Celsius, and few are colder in kelvin.
_LIKE_KELVIN = 290


def stress_intervals(fit: FittedLaw, request: ReportRequest) -> dict[str, Interval]:
    """The rows of the report's table. All but the slope are at the level in use."""
    level = request.confidence, request.usual_side
    found = {"mean": fit.mean_interval(*level)}
    for p in request.p:
        found[quantile_key(p)] = fit.quantile_interval(p, *level)
    for t in request.survival_at:
        found[survival_key(t)] = fit.survival_interval(t, *level)
    if request.tolerance_side != "two-sided":
        content = arguments.probability("content", request.content)
        failed = 1 - content if request.tolerance_side == "lower" else content
        found["tolerance"] = fit.quantile_interval(
            failed, request.confidence, request.tolerance_side
        )
    return found | {"slope": fit.slope_interval(*level)}


def unit_of(fit: FittedLaw) -> str:
    """The unit of the times, if the samples know it."""
    return max(record_of(sample).unit for sample in fit.samples.values())


def stress_analysis(
    fit: FittedLaw, request: ReportRequest, interface: Interface, unit: str = "", caveat: str = ""
) -> Analysis:
    """The answer in use with any caveat, how far it extrapolates, and each level on its own."""
    law = stress_model_of(fit).law
    unit = unit or unit_of(fit)
    intervals = stress_intervals(fit, request)
    tests = stress_tests(fit)
    warnings = stress_cautions(fit, tests, interface)
    answer_text = list(_answer(fit, request, intervals, unit))
    answer_text[0] = f"{answer_text[0]} {caveat}".strip()
    levels, table = _each_level(fit, request, unit)
    failures = sum(sample.failures for sample in fit.samples.values())
    record: JsonObject = {
        "law": fit.law,
        "use": fit.use,
        "failures": failures,
        "mean": fit.mean,
        "slope": fit.slope,
        "content": request.content,
        "intervals": result_blocks.interval_records(intervals),
        "levels": levels,
        "extrapolation": _extrapolation(fit),
        "tests": result_blocks.verdict_records(tests),
        "answer": answer_text,
        "warnings": [each.text for each in warnings],
    }
    total = sum(record_of(sample).total_time() for sample in fit.samples.values())
    counts = f"{len(levels)} stress levels, {as_given(failures, 'failures')}"
    facts = [
        Field("Sample", f"{counts}; total time on test {figure(total, unit, digits=TOTAL_DIGITS)}"),
        Field("Model", f"exponential with a location of 0 at each level; {law.title}"),
    ]
    rows = rows_of(intervals, request.content, unit)
    rows["slope"] = Row(law.slope_name, intervals["slope"], law.slope_unit)
    limits = interval_blocks(rows.values(), interface)
    details = [
        SectionBlock("Each level", [table]),
        SectionBlock("Limits", [Paragraph(f"In use, at {law.level_words(fit.use)}:"), *limits]),
        *result_blocks.verdict_sections(tests),
    ]
    return Analysis(record, warnings, answer_section(answer_text), facts, details)


def without_law(reason: str) -> Analysis:
    """Why a group has no fitted law."""
    return Analysis({"not_fitted": reason}, [], answer_section([f"Not fitted: {reason}."]), [], [])


def stress_tests(fit: FittedLaw) -> dict[str, TestOutcome]:
    """Whether the means follow the law, and whether each level's failure rate is constant."""
    return {
        "law": TestOutcome.of(fit.goodness_of_fit),
        "goodness_of_fit": TestOutcome.of(stress_model_of(fit).constant_within_levels),
    }


def stress_cautions(
    fit: FittedLaw, tests: Mapping[str, TestOutcome], interface: Interface
) -> list[Caution]:
    """Why the answer in use may be worthless."""
    found, split = [], split_advice(interface)
    if test := tests["law"].rejection:
        advice = "A high stress may have started another way of failing: leave that level out."
        found.append(rejected(f"The {stress_model_of(fit).law.title}", test, f"{advice} {split}"))
    if test := tests["goodness_of_fit"].rejection:
        advice = f"{split} Otherwise {result_blocks.WEIBULL}"
        found.append(rejected("A constant failure rate within each level", test, advice))
    if fit.law == "arrhenius" and min(fit.samples) > _LIKE_KELVIN:
        brief = f"Every level is above {_LIKE_KELVIN}, and is taken to be in °C."
        found.append(Caution("Warning", brief, "If the temperatures are in kelvin, convert them."))
    if fit.slope <= 0:
        brief = "Life does not fall as stress rises in these data, so they show no acceleration."
        found.append(Caution("Warning", brief, "Check the stress column and the law."))
    return found


def _answer(
    fit: FittedLaw, request: ReportRequest, intervals: Mapping[str, Interval], unit: str
) -> Iterator[str]:
    law = stress_model_of(fit).law
    wording = Wording(unit)
    use = law.level_words(fit.use) if law.level_unit else f"a stress of {fit.use:.10g}"
    yield sentences.estimate(f"in use, at {use}, {MEAN_LIFE}", intervals["mean"], wording)
    yield from asked_for(request, intervals, wording)
    yield sentences.estimate(f"the {law.slope_name}", intervals["slope"], Wording(law.slope_unit))
    yield _extrapolation_sentence(fit)


def _extrapolation(fit: FittedLaw) -> dict[str, float]:
    """The nearest level, the distance past it in tested ranges, and the factor on life."""
    lowest, highest = min(fit.samples), max(fit.samples)
    mildness = stress_model_of(fit).law.mildness
    nearest = min(fit.samples, key=lambda level: abs(mildness(level) - mildness(fit.use)))
    distance = abs(mildness(fit.use) - mildness(nearest)) / (mildness(lowest) - mildness(highest))
    if lowest <= fit.use <= highest:
        distance = 0.0
    return {
        "nearest_level": nearest,
        "tested_ranges": distance,
        "life_factor": fit.mean / stress_model_of(fit).mean_at(nearest),
    }


def _extrapolation_sentence(fit: FittedLaw) -> str:
    law = stress_model_of(fit).law
    extent = _extrapolation(fit)
    tested = f"{min(fit.samples):.10g} to {law.level_words(max(fit.samples))}"
    if not extent["tested_ranges"]:
        return f"The level in use lies within those tested, {tested}, so nothing is extrapolated."
    sentence = (
        f"This extrapolates beyond the levels tested, {tested}, by {extent['tested_ranges']:.2g} "
        f"times their range, to a life {figure(extent['life_factor'], digits=3)} times "
        f"that at {law.level_words(extent['nearest_level'])}. The limits take it that the "
        f"{law.title} holds that far"
    )
    if len(fit.samples) == 2:
        sentence += ", and two levels cannot test it"
    return f"{sentence}."


def _each_level(
    fit: FittedLaw, request: ReportRequest, unit: str
) -> tuple[list[JsonObject], TableBlock]:
    records: list[JsonObject] = []
    header = f"level {stress_model_of(fit).law.level_unit}".strip()
    rows = [[header, f"total {unit or 'time'}", "failures", "mean", "lower", "upper", "by the law"]]
    for level in stress_model_of(fit).levels:
        sample = level.fit.sample
        by_law = stress_model_of(fit).mean_at(level.stress)
        mean = level.fit.mean_interval(request.confidence, request.usual_side)
        time = record_of(sample).total_time()
        records.append(
            {
                "level": level.stress,
                "n": sample.n or None,
                "total_time": time,
                "failures": sample.failures,
                "scheme": sample.scheme,
                "mean": asdict(mean),
                "fitted_mean": by_law,
            }
        )
        counts = figure(time, digits=TOTAL_DIGITS), str(sample.failures)
        rows.append([f"{level.stress:.10g}", *counts, *figures_of(mean), figure(by_law)])
    return records, TableBlock(rows, range(7))
