"""`twoexp analyze`: from one sample, or each group of a file, to a report."""

import argparse
from dataclasses import fields
from functools import cache
from typing import Any, NamedTuple

from .._errors import InputError
from .._figures import save_figure
from .._fit import Fit, StressFit, fit_stress
from .._inference.sample import Sample
from .._reading.read import Reading
from .._report.analysis import Analysis, all_cautions, analysis, assembled, unfitted
from .._report.formats import as_text
from .._report.request import ReportRequest
from .._report.stress import stress_analysis, without_law
from . import flags, reporting, stress
from .reading import read_file, reading_record
from .running import strict_json

_SUMMARY = ("n", "m", "smallest", "scale", "total_time")


class Results(NamedTuple):
    """By group: the fits that could be made, and what is said of every group."""

    fits: dict[str, Fit | StressFit]
    analyses: dict[str, Analysis]


def analyze(options: argparse.Namespace) -> None:
    """Print the report of each sample."""
    summary = {name: getattr(options, name) for name in _SUMMARY}
    has_summary = any(value is not None for value in summary.values())
    from_file = options.file is not None and not has_summary
    from_summary = options.file is None and options.n is not None
    if not (from_file or from_summary):
        raise InputError("give either a FILE, or --n with other summary statistics")
    reporting.check_outputs(options)
    given = {field.name: getattr(options, field.name) for field in fields(ReportRequest)}
    given["confidence"] = flags.confidence(options)
    request = ReportRequest(**given)
    reading = None
    if question := stress.question(options):
        reading = stress.read_levels(options, question)
        results = _across_levels(reading.by_level, question, request, reading.unit)
    elif options.file is not None:
        reading = read_file(options.file, options)
        results = _each_group(reading.samples, options, request, reading.unit)
    else:
        results = _each_group({"": Sample.summary(**summary)}, options, request, "")
    _show(results, reading, options)


def _each_group(
    samples: dict[str, Sample], options: argparse.Namespace, request: ReportRequest, unit: str
) -> Results:
    results = Results({}, {})
    for name, sample in samples.items():
        try:
            fitted = reporting.fit_as_told(sample, options, options.sharp)
            results.analyses[name] = analysis(fitted, request, unit)
            results.fits[name] = fitted
        except ValueError as error:
            results.analyses[name] = unfitted(sample, str(error), request.confidence, unit)
    return results


def _across_levels(
    groups: dict[str, dict[float, Sample]],
    question: stress.Question,
    request: ReportRequest,
    unit: str,
) -> Results:
    results = Results({}, {})
    for name, samples in groups.items():
        try:
            fitted = fit_stress(samples, question.use, question.law)
            results.analyses[name] = stress_analysis(fitted, request, unit)
            results.fits[name] = fitted
        except ValueError as error:
            results.analyses[name] = without_law(str(error))
    return results


def _show(results: Results, reading: Reading | None, options: argparse.Namespace) -> None:
    fits, analyses = results
    if not fits:
        name, first = next(iter(analyses.items()))
        reason = first.record["not_fitted"]
        raise InputError(f"group {name!r}: {reason}" if name else reason)
    doubts = reporting.doubts(reading) if reading else []
    sections = assembled(analyses, doubts, reporting.reading_fields(reading) if reading else [])

    @cache
    def figure() -> Any:
        from .._report.plot import figure_of

        unit, cautions = reading.unit if reading else "", doubts + all_cautions(analyses)
        return figure_of(fits, flags.confidence(options), unit, cautions)

    if options.plot:
        save_figure(figure(), options.plot)
    if options.output:
        reporting.write_report(options, sections, reading, figure)
    reporting.tell_doubts(doubts)
    if not options.json:
        print(as_text(sections))
        return
    records = {name: each.record for name, each in analyses.items()}
    record = records.get("") or {"groups": records}
    print(strict_json(record | {"read": reading_record(reading)} if reading else record))
