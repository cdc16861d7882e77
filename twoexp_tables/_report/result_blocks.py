"""Samples, intervals and tests of the model as blocks of a report, as JSON and as a data frame."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from .._errors import InputError
from .._inference.diagnostics import REJECTED_BELOW, ModelTest, one_rate_test
from .._inference.fitting import ABSENT_MACHINES
from .._inference.interval import Interval, notes_of, without_repeats
from .._inference.one_sample import FittedModel, estimator_of
from .._inference.records import Repairs
from .._inference.sample import SCHEME_WORDS, Sample, record_of
from .writers import Block, Caution, Field, Paragraph, TableBlock, number, percent, with_unit

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

JsonValue = str | float | Sequence["JsonValue"] | Mapping[str, "JsonValue"] | None
JsonObject = dict[str, JsonValue]
_FRAME_COLUMNS = ["estimate", "low", "high", "confidence", "side", "guarantee", "method", "note"]
_SPLIT = "If the data mix lots, designs, stresses or failure modes, split them with --group."
_WEIBULL = "fit a Weibull model with a package made for that, such as reliability or surpyval."
_COUNT_THE_FLEET = (
    "Give the number of machines with --fleet-size, even if none is missing. With a column of "
    "start dates, add a row for each missing machine instead, with no date of failure."
)
DO_NOT_RELY = "do not rely on the limits above"


def has_known_location(fit: FittedModel) -> bool:
    """Whether the location was given or assumed, and not estimated."""
    return estimator_of(fit).has_known_location


def sample_field(sample: Sample) -> Field:
    """The counts of a sample's units and failures."""
    counts = [f"{sample.failures} failures"]
    if sample.n:
        counts.insert(0, f"{sample.n} units")
    if sample.scheme not in ("exposure", "repairs"):
        counts.append(f"{sample.n - sample.failures} censored")
    return Field("Sample", ", ".join(counts))


def fit_fields(fit: FittedModel, unit: str) -> list[Field]:
    """The sample, its scheme and the estimates."""
    sample = fit.sample
    scheme = SCHEME_WORDS[sample.scheme]
    if sample.limit:
        scheme += f", at {sample.limit:.15g}"
    if record_of(sample).scheme_guessed:
        scheme += ", judging by the data; --scheme overrides this"
    if estimator_of(fit).assumptions and record_of(sample).from_zero:
        known = "assumed"
    elif has_known_location(fit):
        known = "known"
    else:
        known = "estimated"
    scale = with_unit(fit.scale, unit)
    model = f"exponential; location {fit.location:.15g} ({known}), scale {scale}"
    return [sample_field(sample), Field("Scheme", scheme), Field("Model", model)]


def fit_record(fit: FittedModel) -> JsonObject:
    """The sample, its scheme and the estimates, for JSON."""
    return {
        "n": fit.sample.n or None,
        "failures": fit.sample.failures,
        "scheme": fit.sample.scheme,
        "limit": fit.sample.limit,
        "location": fit.location,
        "location_known": has_known_location(fit),
        "scale": fit.scale,
    }


def spread(interval: Interval) -> float:
    """The distance that the digits of an interval's figures must be able to show."""
    finite = [x for x in (interval.estimate, *interval) if math.isfinite(x)] or [0.0]
    return max(finite) - min(finite)


def interval_blocks(
    intervals: Mapping[str, Interval], row_names: Mapping[str, str] | None = None
) -> list[Block]:
    """A table of intervals, then each distinct method and note once."""
    methods = list(dict.fromkeys(interval.method for interval in intervals.values()))
    rows = [["", "estimate", "lower", "upper", "level", "side", "guarantee", "method"]]
    for key, interval in intervals.items():
        name = (row_names or {}).get(key, key.replace("_", " "))
        values = (number(x, spread(interval)) for x in (interval.estimate, *interval))
        labels = percent(interval.confidence), interval.side, interval.guarantee
        rows.append([name, *values, *labels, f"[{methods.index(interval.method) + 1}]"])
    notes = without_repeats(map(notes_of, intervals.values()))
    return [
        TableBlock(rows, range(1, 5)),
        *(Paragraph(method, f"[{count}]") for count, method in enumerate(methods, 1)),
        *(Paragraph(note, "Note:") for note in notes),
    ]


def interval_records(intervals: Mapping[str, Interval]) -> JsonObject:
    """Each interval's fields, for JSON."""
    return {name: asdict(interval) for name, interval in intervals.items()}


def interval_frame(intervals: Mapping[str, Interval], unit: str) -> "pandas.DataFrame":
    """A row for each interval, for pandas."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame needs pandas", remedy="pip install pandas") from None
    quantities = pandas.Index(list(intervals), name="quantity")
    frame = pandas.DataFrame(map(asdict, intervals.values()), quantities)[_FRAME_COLUMNS]
    if unit:
        frame.attrs["unit"] = unit
    return frame


class TestOutcome(NamedTuple):
    """A test of the model, or else why the sample cannot have it."""

    test: ModelTest | None
    why_not_run: str = ""

    @classmethod
    def of(cls, run: Callable[[], ModelTest]) -> "TestOutcome":
        """Run a test, if the sample allows it."""
        try:
            return cls(run())
        except InputError as error:
            return cls(None, error.problem)

    @property
    def rejection(self) -> ModelTest | None:
        """The test, if it ran and rejects."""
        if self.test and self.test.p_value < REJECTED_BELOW:
            return self.test
        return None


def verdict_field(name: str, outcome: TestOutcome, if_rejected: str) -> Field:
    """A test and its verdict."""
    test = outcome.test
    if test is None:
        return Field("Test", f"{name.replace('_', ' ')} not tested: {outcome.why_not_run}")
    verdict = f"Rejected at 5%: {if_rejected}." if outcome.rejection else "Not rejected at 5%."
    return Field("Test", f"{test.method}; p = {test.p_value:.3g} ({test.guarantee}). {verdict}")


def verdict_records(tests: Mapping[str, TestOutcome]) -> JsonObject:
    """Each test's result, or why it was not run, for JSON."""
    return {
        name: test._asdict() if test else {"not_run": why_not_run}
        for name, (test, why_not_run) in tests.items()
    }


def model_tests(fit: FittedModel) -> dict[str, TestOutcome]:
    """The tests of a sample's model. An estimated location is tested against 0."""
    location = fit.location if has_known_location(fit) else 0.0
    tests = {
        "goodness_of_fit": TestOutcome.of(fit.goodness_of_fit),
        "location": TestOutcome.of(lambda: fit.location_test(location)),
    }
    record = record_of(fit.sample)
    if isinstance(record, Repairs) and record.machines and record.machines.times.size > 1:
        tests["one_rate"] = TestOutcome.of(partial(one_rate_test, record.machines, "machines"))
    return tests


def model_cautions(fit: FittedModel, tests: dict[str, TestOutcome]) -> list[Caution]:
    """A caution for each thing that speaks against the model that the limits rest on."""
    cautions = _shape_cautions(fit, tests)
    if "one_rate" in tests and (test := tests["one_rate"].rejection):
        brief = (
            f"One failure rate for all machines is rejected (p = {test.p_value:.2g}). Do not rely "
            "on the pooled limits."
        )
        advice = "For each machine's own limits, name the column of machines with --group too."
        cautions.append(Caution("Warning", brief, advice))
    record = record_of(fit.sample)
    if isinstance(record, Repairs) and record.lacks_machines:
        cautions.append(Caution("Warning", ABSENT_MACHINES, _COUNT_THE_FLEET))
    return cautions


def _shape_cautions(fit: FittedModel, tests: dict[str, TestOutcome]) -> list[Caution]:
    """One caution if the constant rate or the location is rejected."""
    if test := tests["goodness_of_fit"].rejection:
        return [_not_constant(fit, test)]
    if has_known_location(fit) and (test := tests["location"].rejection):
        brief = (
            f"The exponential model is rejected (p = {test.p_value:.2g}): the first failure came "
            f"too late for a location of {fit.location:.15g}. Do not rely on these limits."
        )
        advice = (
            f"If units cannot fail at first, leave out --location. If they wear out, {_WEIBULL}"
        )
        return [Caution("Warning", brief, advice)]
    return []


def if_rejected(fit: FittedModel, name: str) -> str:
    """What it means for the report when the test of this name rejects."""
    if name == "location" and not has_known_location(fit):
        return "the first failure came too late for a constant failure rate from time 0"
    if fit.sample.scheme == "exposure":
        return "use each row's limits, not the pooled ones"
    return DO_NOT_RELY


def _not_constant(fit: FittedModel, test: ModelTest) -> Caution:
    rejected = f"is rejected (p = {test.p_value:.2g})"
    if fit.sample.scheme == "exposure":
        brief = f"One failure rate for all rows {rejected}. Do not rely on the pooled limits."
        return Caution("Warning", brief, f"Use each row's own limits. {_SPLIT}")
    trend = estimator_of(fit).diagnosis().trend
    brief = (
        f"The exponential model {rejected}: the failure rate {trend}. Do not rely on these limits."
    )
    if fit.sample.scheme == "repairs":
        other = "fit a model with a trend, such as Crow-AMSAA, with a package made for that."
        return Caution("Warning", brief, f"{_SPLIT} Otherwise {other}")
    return Caution("Warning", brief, f"{_SPLIT} Otherwise {_WEIBULL}")
