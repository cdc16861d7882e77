"""`twoexp compare`: two or more samples side by side."""

import argparse
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .._errors import InputError
from .._fit import Fit
from .._inference import comparisons as methods
from .._inference.interval import Interval
from .._inference.sample import record_of
from .._reading.read import Reading
from .._report import comparison, tables
from .._report.analysis import answer_section
from .._report.blocks import Caution, Field, Paragraph, SectionBlock
from .._report.cautions import model_cautions, model_tests
from .._report.formats import as_text
from . import flags, reporting
from .reading import read_file, reading_record
from .running import strict_json

_ONLY_RATIOS = "A sample with no failures has no estimate, so only ratios are bounded."


@dataclass
class Samples:
    """The fitted samples of all the files, and what is to be said of how they were read."""

    names: list[str] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    doubts: list[Caution] = field(default_factory=list)
    sections: list[SectionBlock] = field(default_factory=list)
    unit: str = ""

    @property
    def each_has_failures(self) -> bool:
        """Whether each sample has a failure."""
        return all(fit.sample.failures for fit in self.fits)

    @property
    def scale_words(self) -> str:
        """What the ratio of scales is a ratio of."""
        from_zero = all(tables.has_known_location(fit) and not fit.location for fit in self.fits)
        return "mean life (MTBF)" if from_zero else "scale"


class Compared(NamedTuple):
    """The intervals, the sentences that sum them up, and how to read their table."""

    intervals: dict[str, Interval]
    said: list[str]
    legend: str


def compare(options: argparse.Namespace) -> None:
    """Print the differences between the samples."""
    samples = _read_all(options)
    from_zero = [record_of(fit.sample).from_zero for fit in samples.fits]
    if any(from_zero) and options.location is None:
        if not all(from_zero):
            raise InputError("some samples have no first failure; pass --location 0 for all")
        options.location = 0.0
    compared = (_two_samples if len(samples.fits) == 2 else _several_samples)(samples, options)
    if not samples.each_has_failures:
        compared.said.append(_ONLY_RATIOS)
    named = list(zip(samples.names, samples.fits, strict=True))
    warnings = [
        replace(caution, brief=f"Sample {name}. {caution.brief}")
        for name, fit in named
        for caution in model_cautions(fit, model_tests(fit))
    ]
    reporting.tell_doubts(samples.doubts)
    if options.json:
        record = {
            "samples": [{"name": name} | tables.fit_record(fit) for name, fit in named],
            "intervals": tables.interval_records(compared.intervals),
            "answer": compared.said,
            "warnings": [each.text for each in warnings],
            "read": list(map(reading_record, samples.readings)),
        }
        print(strict_json(record))
        return
    opening = [SectionBlock("", samples.doubts + warnings), answer_section(compared.said)]
    table = SectionBlock("Limits", tables.interval_blocks(compared.intervals))
    legend = SectionBlock("", [Paragraph(compared.legend)])
    print(as_text([*opening, *samples.sections, legend, table]))


def _read_all(options: argparse.Namespace) -> Samples:
    samples, one_file = Samples(), len(options.files) == 1
    for path in options.files:
        reading = read_file(path, options, several=one_file)
        if samples.unit and reading.unit not in ("", samples.unit):
            named = " and ".join(sorted((samples.unit, reading.unit)))
            raise InputError(f"the files are in {named}; convert them to one unit")
        samples.unit = samples.unit or reading.unit
        samples.readings.append(reading)
        samples.doubts += reporting.doubts(reading, "" if one_file else f"{path}: ")
        samples.sections.append(SectionBlock("Data", reporting.reading_fields(reading)))
        for group, sample in reading.samples.items():
            name = group if one_file else f"{path} {group}".strip()
            try:
                fitted = reporting.fit_as_told(sample, options)
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
            samples.names.append(name)
            samples.fits.append(fitted)
            label = Field(f"No. {len(samples.fits)}", name)
            samples.sections.append(
                SectionBlock("", [label, *tables.fit_fields(fitted, reading.unit)])
            )
    return samples


def _targets(options: argparse.Namespace) -> dict[str, float]:
    """The value of c for each difference that is asked for."""
    if options.p is not None:
        return {f"quantile_{options.p:.15g}": flags.target(options)}
    if options.c is not None:
        return {{0: "location", 1: "mean"}.get(options.c, f"c_{options.c:.15g}"): options.c}
    if options.location is not None:
        return {"mean": 1.0}
    if options.method == "kharrati-kopaei":
        return {"location": 0.0}
    return {"location": 0.0, "mean": 1.0}


def _two_samples(samples: Samples, options: argparse.Namespace) -> Compared:
    first, second = samples.fits
    confidence, side = flags.confidence(options), options.side
    targets = _targets(options) if samples.each_has_failures else {}
    found = {
        name: methods.difference_interval(first, second, c, confidence, options.method, side=side)
        for name, c in targets.items()
    }
    found["scale_ratio"] = methods.scale_ratio_interval(first, second, confidence, side)
    said = comparison.two_samples(samples.names, found, samples.scale_words, samples.unit)
    legend = "Each row is No. 1 minus No. 2; the scale ratio is No. 1 over No. 2."
    return Compared(found, list(said), legend)


def _several_samples(samples: Samples, options: argparse.Namespace) -> Compared:
    if options.side != "two-sided":
        raise InputError("simultaneous intervals are two-sided; leave out --side")
    fits, confidence = samples.fits, flags.confidence(options)
    found, said = {}, []
    targets = _targets(options) if samples.each_has_failures else {}
    for name, c in targets.items():
        if not c:
            for i, interval in enumerate(methods.successive_intervals(fits, confidence), 1):
                found[f"successive_location_{i + 1}-{i}"] = interval
        pairs = methods.pairwise_intervals(fits, c, confidence, options.method)
        found |= {f"{name}_{i + 1}-{j + 1}": interval for (i, j), interval in pairs.items()}
        quantity = comparison.quantity_words(name)
        said.append(comparison.several_samples(quantity, samples.names, pairs, 0))
    if methods.are_counts(fits):
        pairs = methods.for_all_pairs(fits, confidence, methods.scale_ratio_interval)
        found |= {f"scale_ratio_{i + 1}/{j + 1}": interval for (i, j), interval in pairs.items()}
        # For counts the ratio has the better guarantee, so it alone gives the answer.
        said = [comparison.several_samples(samples.scale_words, samples.names, pairs, 1)]
    return Compared(found, said, "The intervals of each kind hold together, at the level shown.")
