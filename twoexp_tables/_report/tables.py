"""Samples, intervals and tests as the blocks of a report, as JSON records and as a data frame."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._inference.diagnostics import ModelTest
from .._inference.interval import Interval, new_sentences
from .._inference.models import UnknownLocation
from .._inference.one_sample import FittedModel
from .._inference.sample import SCHEME_WORDS, Sample, record_of
from .blocks import Block, Field, Paragraph, TableBlock
from .text import number, percent, with_unit

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

REJECTED_BELOW = 0.05
# A test, or why the sample cannot have it.
Attempt = ModelTest | str
_FRAME_COLUMNS = ["estimate", "low", "high", "confidence", "side", "guarantee", "method", "note"]


def has_known_location(fit: FittedModel) -> bool:
    """Whether the location was given or assumed, and not estimated."""
    return not isinstance(fit._model, UnknownLocation)


def sample_field(sample: Sample) -> Field:
    """Its units and failures."""
    counts = [f"{sample.n} units"] if sample.n else []
    counts.append(f"{sample.failures} failures")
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
    if fit._assumed and record_of(sample).from_zero:
        known = "assumed"
    else:
        known = "known" if has_known_location(fit) else "estimated"
    scale = with_unit(fit.scale, unit)
    model = f"exponential; location {fit.location:.15g} ({known}), scale {scale}"
    return [sample_field(sample), Field("Scheme", scheme), Field("Model", model)]


def fit_record(fit: FittedModel) -> dict[str, Any]:
    """The same, for JSON."""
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
    """The distance that the digits of its figures must be able to show."""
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
    notes = new_sentences(interval.note for interval in intervals.values())
    return [
        TableBlock(rows, range(1, 5)),
        *(Paragraph(method, f"[{place}]") for place, method in enumerate(methods, 1)),
        *(Paragraph(note, "Note:") for note in notes),
    ]


def interval_records(intervals: Mapping[str, Interval]) -> dict[str, Any]:
    """The same, for JSON."""
    return {name: asdict(interval) for name, interval in intervals.items()}


def interval_frame(intervals: Mapping[str, Interval], unit: str) -> "pandas.DataFrame":
    """The same, for pandas."""
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame needs pandas: pip install pandas") from None
    quantities = pandas.Index(list(intervals), name="quantity")
    frame = pandas.DataFrame(map(asdict, intervals.values()), quantities)[_FRAME_COLUMNS]
    if unit:
        frame.attrs["unit"] = unit
    return frame


def attempt(test: Callable[[], ModelTest]) -> Attempt:
    """Run a test of the model."""
    try:
        return test()
    except ValueError as error:
        return str(error).partition(";")[0]


def rejection(test: Attempt) -> ModelTest | None:
    """The test, if it ran and rejects."""
    return test if isinstance(test, ModelTest) and test.p_value < REJECTED_BELOW else None


def verdict_field(name: str, test: Attempt, if_rejected: str) -> Field:
    """A test and its verdict."""
    if isinstance(test, str):
        return Field("Test", f"{name.replace('_', ' ')} not tested: {test}")
    verdict = f"Rejected at 5%: {if_rejected}." if rejection(test) else "Not rejected at 5%."
    return Field("Test", f"{test.method}; p = {test.p_value:.3g} ({test.guarantee}). {verdict}")


def verdict_records(tests: Mapping[str, Attempt]) -> dict[str, Any]:
    """The same, for JSON."""
    return {
        name: {"not_run": test} if isinstance(test, str) else test._asdict()
        for name, test in tests.items()
    }
