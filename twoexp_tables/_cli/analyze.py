"""`twoexp analyze`: a report on one sample, on each group of a file, or across stress levels."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .._arguments import SIDES
from .._errors import InputError
from .._figures import check_figure_path, save_figure
from .._fit import Fit, StressFit, fit_stress
from .._inference.sample import Sample
from .._reading.read import Reading
from .._reading.read_options import as_flag
from .._report.analysis import Analysis, all_cautions, analysis, assembled, unfitted
from .._report.interval_table import Interface
from .._report.request import ReportRequest
from .._report.stress_report import stress_analysis, without_law
from .._report.writers import as_text
from . import flags, reporting, typed_figures
from .options import Options
from .parser import Parser
from .reading import caveat, read_file, reading_record, save_rows
from .reading_flags import add_reading
from .running import FileNames, print_json, set_handler

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOT_CELSIUS = re.compile(
    r"(?i:kelvin|fahrenheit|deg(ree)?s?[ _]?[kf]$|_[kf]$)|(?<![A-Z])[KF](?![A-Za-z])"
)
# Flags that only a single sample can honour, with the values that they have when not given.
_FOR_ONE_SAMPLE = {
    "shortest": False,
    "approx": False,
    "sharp": False,
    "sample_median": False,
    "tails": "equal",
    "order": 1,
    "of": 1,
    "later_failure": None,
    "running": None,
    "single_failure": None,
    "resolution": None,
    "rounded": "nearest",
}


class StressQuestion(NamedTuple):
    """The column of stress levels, the level in use, and the law that joins them."""

    column: str
    use: float
    law: str


class GroupResults(NamedTuple):
    """By group: the fits that were made, why the others were not, and the report on each."""

    fits: dict[str, Fit | StressFit]
    errors: dict[str, InputError]
    analyses: dict[str, Analysis]


def add_flags(parser: Parser) -> None:
    """The command's examples and flags."""
    set_handler(
        parser,
        analyze,
        "twoexp analyze failures.csv --location 0 --side lower -o report.html",
        "twoexp analyze failures.csv --p 0.05,0.95 --survival-at 300",
        "twoexp analyze oven.csv --test-temperature celsius --use-temperature 55",
        "twoexp analyze field.xlsx --location 0 --status cens --failed 1 --json",
        "twoexp analyze --units 20 --failures 3 --time 18020 --location 0",
    )
    parser.usual_flags = (
        "--location --confidence --side --survival-at --p --output --plot --json "
        "--ask --time --status --failed --group"
    )
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        action=FileNames,
        metavar="FILE",
        help="the test's records, as text, a workbook or HTML; - reads standard input",
    )
    flags.add_confidence(parser)
    add(
        "--side",
        choices=SIDES,
        help="which limits to give (default: both, but only the lower tolerance limit)",
    )
    flags.add_report(parser)
    add("--plot", metavar="OUT.png", help="draw the data and the fitted model (.png, .pdf or .svg)")
    parser.add_argument(
        "--save-rows",
        metavar="ROWS.csv",
        help="write each row of the file with what it counted as, or why it was skipped",
    )
    _add_questions(parser)
    _add_methods(parser)
    add_reading(parser)
    _add_stress(parser)
    typed_figures.add_summary(parser)


def _add_questions(parser: Parser) -> None:
    add = parser.add_argument_group("what to report, beside the mean life").add_argument
    add(
        "--p",
        type=flags.levels,
        default=[],
        metavar="SHARES",
        help="the times by which these shares of units fail, as in 0.1,0.5; 0.1 is the B10 life",
    )
    add(
        "--survival-at",
        type=flags.times,
        default=[],
        metavar="TIMES",
        help="the chance that a unit lasts past each of these times, as in 300,1000",
    )
    add(
        "--content",
        type=flags.level,
        default=0.9,
        metavar="SHARE",
        help="the tolerance limit is a life that this share of units will reach (default 0.9)",
    )
    add(
        "--of",
        type=int,
        default=1,
        metavar="N",
        help="make the tolerance and prediction limits those for a lot of N new units",
    )
    add("--order", type=int, default=1, metavar="J", help="which failure of that lot (default 1)")
    add(
        "--later-failure",
        type=int,
        metavar="J",
        help="when failure number J of this test will come, if the test keeps running",
    )
    add(
        "--running",
        choices=("all", "last"),
        help="for --later-failure: whether all unfailed units still run, or only the oldest",
    )


def _add_methods(parser: Parser) -> None:
    add = parser.add_argument_group("other methods").add_argument
    add(
        "--sharp",
        action="store_true",
        help="narrower limits when failures were only found at inspections",
    )
    add("--shortest", action="store_true", help="the shortest intervals, whose tails are unequal")
    add(
        "--tails",
        choices=("equal", "any"),
        default="equal",
        help="for a two-sided tolerance interval: any is exact, and equal (the default) is wider",
    )
    add(
        "--approx",
        action="store_true",
        help="Krishnamoorthy and Xia's closed-form approximations in place of exact limits",
    )
    add(
        "--single-failure",
        type=int,
        metavar="J",
        help="also give limits on the mean from the time of failure J alone; needs --location",
    )
    add(
        "--sample-median",
        action="store_true",
        help="also give Abu-Shawiesh's limits on the median, which hold less often than stated",
    )


def _add_stress(parser: Parser) -> None:
    group = parser.add_argument_group(
        "several stress levels",
        "To fit an activation energy, give --test-temperature COLUMN and --use-temperature,\n"
        "with no --activation-energy. For another stress, these flags fit a power law.",
    )
    group.add_argument("--stress", metavar="COLUMN", help="the column of voltage, load or the like")
    group.add_argument("--use-stress", type=float, metavar="LEVEL", help="its level in use")


def analyze(options: Options) -> None:
    """Print the report of each sample."""
    if options.file is None:
        typed_figures.take_time_and_failures(options)
    has_summary = any(map(options.was_given, typed_figures.SUMMARY))
    from_file = options.file is not None and not has_summary
    from_summary = options.file is None and options.n is not None
    if not (from_file or from_summary):
        raise InputError("give either a FILE, or --units with other summary statistics")
    if options.plot:
        check_figure_path(options.plot)
    reporting.check_report_path(options, [options.file or ""])
    _check_outputs_differ(options)
    given = {field.name: getattr(options, field.name) for field in fields(ReportRequest)}
    given["confidence"] = flags.confidence(options)
    request = ReportRequest(**given)
    if request.later_failure is None:
        options.no_effect("it is only for --later-failure", "running")
    reading = None
    if question := _stress_question(options):
        reading = _read_levels(options, question)
        results = _across_levels(reading, question, request)
        if request.tolerance_side == "two-sided":
            options.no_effect("a tolerance limit across stress levels is one-sided", "content")
    elif options.file is not None:
        reading = read_file(options.file, options)
        results = _each_group(reading.samples, options, request, reading)
    else:
        results = _each_group({"": typed_figures.summary_sample(options)}, options, request, None)
    if reading:
        save_rows(reading, options)
    _show(results, reading, options)


def _check_outputs_differ(options: Options) -> None:
    names = [vars(options)[flag] for flag in ("output", "plot", "save_rows")]
    paths = [Path(name).resolve() for name in names if name]
    if len(set(paths)) < len(paths):
        raise InputError(
            "-o, --plot and --save-rows would write over one another",
            remedy="give each a name of its own",
        )


def _each_group(
    samples: dict[str, Sample], options: Options, request: ReportRequest, reading: Reading | None
) -> GroupResults:
    unit = reading.unit if reading else ""
    results = GroupResults({}, {}, {})
    for name, sample in samples.items():
        try:
            fitted = reporting.fit_with_flags(sample, options, options.sharp)
            in_doubt = caveat(reading, name, options.location)
            results.analyses[name] = analysis(fitted, request, Interface.COMMAND, unit, in_doubt)
            results.fits[name] = fitted
        except InputError as error:
            results.errors[name] = error
            results.analyses[name] = unfitted(sample, str(error), request.confidence, unit)
    return results


def _across_levels(
    reading: Reading, question: StressQuestion, request: ReportRequest
) -> GroupResults:
    results = GroupResults({}, {}, {})
    for name, samples in reading.by_level.items():
        try:
            fitted = fit_stress(samples, question.use, question.law)
            results.analyses[name] = stress_analysis(
                fitted, request, Interface.COMMAND, reading.unit, caveat(reading, name, 0)
            )
            results.fits[name] = fitted
        except InputError as error:
            results.errors[name] = error
            results.analyses[name] = without_law(str(error))
    return results


def _show(results: GroupResults, reading: Reading | None, options: Options) -> None:
    fits, errors, analyses = results
    if not fits:
        name, error = next(iter(errors.items()))
        if name:
            reporting.name_source(error, f"group {name!r}")
        raise error
    doubts, unit = [], ""
    if reading:
        doubts = reporting.doubts(reading)
        how_read = reporting.reading_fields(reading)
        unit = reading.unit
    else:
        how_read = typed_figures.typed_fields(options)
    sections = assembled(analyses, doubts, how_read)

    @cache
    def figure() -> "Figure":
        from .._report.fit_plots import figure_of

        return figure_of(fits, flags.confidence(options), unit, doubts + all_cautions(analyses))

    if options.plot:
        save_figure(figure(), options.plot)
    if options.output:
        readings = {options.file: reading} if reading else {}
        reporting.write_report(options, "Life test", sections, readings, figure)
    reporting.print_doubts(doubts)
    if not options.json:
        print(as_text(sections))
        return
    records = {name: each.record for name, each in analyses.items()}
    record: Mapping[str, object] = records.get("") or {"groups": records}
    if reading:
        record = {**record, "read": reading_record(reading)}
    print_json(record, options)


def _stress_question(options: Options) -> StressQuestion | None:
    """What the flags ask to be fitted across levels, if anything."""
    temperatures = options.test_temperature, options.use_temperature, options.activation_energy
    if options.stress is not None or options.use_stress is not None:
        if options.stress is None or options.use_stress is None:
            raise InputError("give --stress COLUMN and --use-stress LEVEL together")
        if temperatures != (None, None, None):
            raise InputError(
                "one stress is fitted at a time, so give --stress or the temperatures",
                remedy="split the data by the other with --group",
            )
        asked = StressQuestion(options.stress, options.use_stress, "power")
    elif options.test_temperature is not None and options.activation_energy is None:
        if options.use_temperature is None:
            raise InputError("give --use-temperature too, in °C")
        if flags.is_number(options.test_temperature):
            raise InputError(
                "one temperature cannot give an activation energy",
                remedy="give --activation-energy, or give --test-temperature the name of a "
                "column of temperatures",
            )
        asked = StressQuestion(options.test_temperature, options.use_temperature, "arrhenius")
    else:
        return None
    _check_other_flags(options)
    return asked


def _check_other_flags(options: Options) -> None:
    if options.file is None:
        raise InputError("a fit across stress levels needs a FILE with a column of those levels")
    if options.location:
        raise InputError(
            "a fit across stress levels has a location of 0", remedy="leave out --location"
        )
    for name, unset in _FOR_ONE_SAMPLE.items():
        if getattr(options, name) != unset:
            raise InputError(
                f"{as_flag(name)} is not offered across stress levels", remedy="leave it out"
            )


def _read_levels(options: Options, asked: StressQuestion) -> Reading:
    """The reading, whose flags include the level in use."""
    reading = read_file(options.file, options, stress=asked.column)
    header = reading.columns.get("stress", "")
    if asked.law == "arrhenius" and _NOT_CELSIUS.search(header):
        raise InputError(
            f"the column {header!r} seems not to be in °C", remedy="convert it, and rename it"
        )
    flag = "--use-temperature" if asked.law == "arrhenius" else "--use-stress"
    in_use = [flag, f"{asked.use:.15g}"]
    doubts = [replace(doubt, flags=doubt.flags + in_use) for doubt in reading.doubts]
    return replace(reading, flags=reading.flags + in_use, doubts=doubts)
