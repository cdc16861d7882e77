"""Samples, intervals and tests of the model as blocks of a report, as JSON and as a data frame."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from .._errors import InputError
from .._inference.diagnostics import REJECTED_BELOW, ModelTest, one_rate_test
from .._inference.fitting import ABSENT_MACHINES
from .._inference.interval import Interval
from .._inference.one_sample import FittedModel, estimator_of
from .._inference.records import Repairs
from .._inference.sample import SCHEME_WORDS, Sample, record_of
from .figures import TOTAL_DIGITS, as_given, figure, p_value
from .interval_table import Interface
from .writers import Caution, Field, SectionBlock

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

JsonValue = str | float | Sequence["JsonValue"] | Mapping[str, "JsonValue"] | None
JsonObject = dict[str, JsonValue]
_FRAME_COLUMNS = ["estimate", "low", "high", "confidence", "side", "guarantee", "method", "note"]
_TREND = "fit a model with a trend, such as Crow-AMSAA, with a package made for that."
WEIBULL = "fit a Weibull model with a package made for that, such as reliability or surpyval."
_COUNT_THE_FLEET = (
    "If none is missing, say so with --fleet-size. Otherwise give --fleet-size for a dated log; "
    "for meter readings or a column of start dates, add a row for each missing machine."
)
_TESTED = {
    "goodness_of_fit": "constant failure rate",
    "one_rate": "one rate for all machines",
    "law": "stress law",
}


def has_known_location(fit: FittedModel) -> bool:
    """Whether the location was given or assumed, and not estimated."""
    return estimator_of(fit).has_known_location


def starts_at_zero(fit: FittedModel) -> bool:
    """Whether the location is known to be 0, so that the scale is the mean life."""
    return has_known_location(fit) and not fit.location


def sample_field(sample: Sample, unit: str) -> Field:
    """The counts of a sample's units and failures, and its total time on test."""
    counts = [as_given(sample.failures, "failures")]
    if sample.n:
        counts.insert(0, as_given(sample.n, "units"))
    if sample.scheme not in ("exposure", "repairs"):
        counts.append(f"{sample.n - sample.failures} censored")
    total = figure(record_of(sample).total_time(), unit, digits=TOTAL_DIGITS)
    if sample.scheme == "intervals" and sample.failures:
        total = f"about {total}"
    return Field("Sample", f"{', '.join(counts)}; total time on test {total}")


def fit_fields(fit: FittedModel, unit: str) -> list[Field]:
    """The sample, its scheme and the model."""
    sample = fit.sample
    scheme = SCHEME_WORDS[sample.scheme]
    if sample.limit:
        scheme += f", at {figure(sample.limit, unit, digits=TOTAL_DIGITS)}"
    known = "known" if has_known_location(fit) else "estimated"
    if estimator_of(fit).assumptions and record_of(sample).from_zero:
        known = "assumed"
    model = f"exponential; location {as_given(fit.location, unit)} ({known})"
    return [sample_field(sample, unit), Field("Scheme", scheme), Field("Model", model)]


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


def verdict_sections(tests: Mapping[str, TestOutcome], location: float = 0) -> list[SectionBlock]:
    """The verdicts in a line, and for a filed report how each test was made."""
    verdicts, methods = [], []
    for name, outcome in tests.items():
        subject = _TESTED.get(name) or f"location {as_given(location)}"
        if test := outcome.test:
            verdict = "rejected" if outcome.rejection else "not rejected"
            verdicts.append(f"{subject} {verdict} ({p_value(test.p_value)})")
            methods.append(Field("Test", f"{test.method} ({test.guarantee}), at the 5% level"))
        else:
            methods.append(Field("Test", f"{subject} not tested: {outcome.why_not_run}"))
    line = "; ".join(verdicts) or "none can be run on these data, so the model is assumed"
    return [
        SectionBlock("Tests of the model", [Field("Tests", line)]),
        SectionBlock("", methods, filed_only=True),
    ]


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


def model_cautions(
    fit: FittedModel, tests: dict[str, TestOutcome], interface: Interface = Interface.COMMAND
) -> list[Caution]:
    """A caution for each thing that speaks against the model that the limits rest on."""
    cautions, split = [], split_advice(interface)
    if (test := tests["goodness_of_fit"].rejection) and fit.sample.scheme == "exposure":
        advice = f"Use each row's own limits, not the pooled ones. {split}"
        cautions.append(rejected("One failure rate for all rows", test, advice))
    elif test:
        other = _TREND if fit.sample.scheme == "repairs" else WEIBULL
        why = f": the failure rate {estimator_of(fit).diagnosis().trend}"
        cautions.append(rejected("The exponential model", test, f"{split} Otherwise {other}", why))
    elif has_known_location(fit) and (test := tests["location"].rejection):
        why = f": the first failure came too late for a location of {as_given(fit.location)}"
        flag = interface.pick("--location", "the location")
        advice = f"If units cannot fail at first, leave out {flag}. If they wear out, {WEIBULL}"
        cautions.append(rejected("The exponential model", test, advice, why))
    if "one_rate" in tests and (test := tests["one_rate"].rejection):
        how = interface.pick("name the column of machines with --group too", "fit each alone")
        advice = f"For each machine's own limits, {how}."
        cautions.append(rejected("One failure rate for all machines", test, advice))
    record = record_of(fit.sample)
    if isinstance(record, Repairs) and record.lacks_machines:
        cautions.append(Caution("Warning", ABSENT_MACHINES, _COUNT_THE_FLEET))
    return cautions


def rejected(subject: str, test: ModelTest, advice: str, why: str = "") -> Caution:
    """The warning that a test rejects part of the model."""
    brief = f"{subject} is rejected ({p_value(test.p_value)}){why}. Do not rely on these limits."
    return Caution("Warning", brief, advice)


def split_advice(interface: Interface) -> str:
    """The first thing to try when a model is rejected."""
    how = interface.pick("split them with --group", "fit each on its own")
    return f"If the data mix lots, designs, stresses or failure modes, {how}."
