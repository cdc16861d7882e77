"""`twoexp compare`: two or more samples side by side."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from .._errors import InputError
from .._fit import Fit
from .._inference.comparisons import NO_BOUND, has_bounded_mean
from .._inference.sample import Sample, record_of
from .._reading.read import Reading
from .._report import comparison, result_blocks
from .._report.analysis import answer_section
from .._report.comparison import LOCATION, MEAN, ComparedQuantity, ComparisonRequest
from .._report.figures import percent
from .._report.interval_table import interval_blocks
from .._report.result_blocks import model_cautions, model_tests
from .._report.writers import Caution, Field, Paragraph, SectionBlock, as_text
from . import flags, reporting, typed_figures
from .options import Options
from .parser import Parser
from .reading import caveat, read_file, reading_record
from .reading_flags import add_reading
from .running import FileNames, set_handler, show


@dataclass
class FittedSamples:
    """The samples to compare, and how each file was read."""

    names: list[str] = field(default_factory=list)
    # For sentences and tables: with no folder, and no two alike.
    labels: list[str] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    doubts: list[Caution] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    sections: list[SectionBlock] = field(default_factory=list)
    unit: str = ""

    def add(self, name: str, sample: Sample, options: Options, short_name: str = "") -> None:
        """Fit one more sample, and describe it under its name."""
        try:
            fitted = reporting.fit_with_flags(sample, options)
        except InputError as error:
            reporting.name_source(error, name)
            raise
        label = short_name or name
        if not label or label in self.labels:
            label = f"{label} (No. {len(self.names) + 1})".strip()
        self.names.append(name)
        self.labels.append(label)
        self.fits.append(fitted)
        facts = result_blocks.fit_fields(fitted, record_of(sample).unit)
        self.sections.append(SectionBlock("", [Field("Name", label), *facts]))


def add_flags(parser: Parser) -> None:
    """The command's examples and flags."""
    set_handler(
        parser,
        compare,
        "twoexp compare first.csv second.csv --p 0.05",
        "twoexp compare all.csv --group vendor --method mover",
        "twoexp compare --totals 8/6000 3/9000",
    )
    parser.usual_flags = "--totals --location --group --confidence --side --p --output --json --ask"
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        action=FileNames,
        metavar="FILE",
        help="a file for each sample, or one file with a column that names the groups",
    )
    add(
        "--totals",
        nargs="+",
        type=typed_figures.TypedTotals.parse,
        metavar="FAILURES/TIME",
        help="each sample's failures and total time, instead of files; add --scheme type2 if "
        "every test was planned to stop at a failure",
    )
    flags.add_target(parser)
    flags.add_confidence(parser)
    flags.add_side(parser, "which limits to give on each difference and ratio")
    add(
        "--method",
        default="gpq",
        help="how differences are bounded: gpq (the default) holds its level best; the others are "
        "mna, mna-median, mover, smna, smover and kharrati-kopaei",
    )
    flags.add_report(parser)
    add_reading(parser)


def compare(options: Options) -> None:
    """Print the differences between the samples."""
    if bool(options.files) == bool(options.totals):
        raise InputError("give either the files to compare, or --totals as in 8/6000 3/9000")
    reporting.check_report_path(options, options.files)
    samples = _read_all(options) if options.files else _from_totals(options)
    from_zero = [record_of(fit.sample).from_zero for fit in samples.fits]
    if any(from_zero) and options.location is None:
        if not all(from_zero):
            raise InputError(
                "some samples have no first failure", remedy="pass --location 0 for all"
            )
        options.location = 0.0
    quantities = _quantities(samples, options)
    request = ComparisonRequest(quantities, flags.confidence(options), options.side, options.method)
    if len(samples.fits) == 2:
        compared = comparison.two_samples(samples.fits, samples.labels, request, samples.unit)
        legend = "A difference is {0} less {1}, and a ratio is {0} over {1}.".format(
            *samples.labels
        )
    elif options.side == "two-sided":
        compared = comparison.several_samples(samples.fits, samples.labels, request, samples.unit)
        legend = "The intervals of each kind hold together, at the level shown."
    else:
        raise InputError("simultaneous intervals are two-sided", remedy="leave out --side")
    named = list(zip(samples.names, samples.fits, strict=True))
    warnings = [
        replace(caution, brief=f"Sample {name}. {caution.brief}")
        for name, fit in named
        for caution in model_cautions(fit, model_tests(fit))
    ]
    compared.answer.extend(samples.caveats)
    reporting.print_doubts(samples.doubts)
    record = {
        "samples": [{"name": name} | result_blocks.fit_record(fit) for name, fit in named],
        "intervals": result_blocks.interval_records(
            {key: row.interval for key, row in compared.rows.items()}
        ),
        **compared.test_record,
        "answer": compared.answer,
        "warnings": [each.text for each in warnings],
        "read": list(map(reading_record, samples.readings)),
    }
    sections = [
        SectionBlock("", samples.doubts + warnings),
        answer_section(compared.answer),
        *samples.sections,
        SectionBlock("Limits", [Paragraph(legend), *interval_blocks(compared.rows.values())]),
    ]
    if options.output:
        readings = dict(zip(options.files, samples.readings, strict=True))
        reporting.write_report(options, "Comparison", sections, readings)
    show(options, record, [as_text(sections)])


def _from_totals(options: Options) -> FittedSamples:
    if len(options.totals) < 2:
        raise InputError("--totals needs two tests or more", remedy="for one, use `twoexp mtbf`")
    samples = FittedSamples(sections=[SectionBlock("Data", typed_figures.typed_fields(options))])
    for typed, sample in zip(options.totals, typed_figures.totals_samples(options), strict=True):
        samples.add(typed.text, sample, options)
        # Swapping the two figures would name the wrong winner.
        time = typed.text.partition("/")[2]
        if time.isdigit() and typed.failures > typed.time:
            read = f"{typed.text} is read as {typed.failures} failures in a total time of {time}."
            advice = f"Put the failures first; if that is what you meant, write {typed.text}.0"
            samples.doubts.append(Caution("Doubt", read, advice))
            samples.caveats.append(read)
    return samples


def _read_all(options: Options) -> FittedSamples:
    samples = FittedSamples()
    one_file = len(options.files) == 1
    for path in options.files:
        reading = read_file(path, options, several=one_file)
        if samples.unit and reading.unit not in ("", samples.unit):
            named = " and ".join(sorted((samples.unit, reading.unit)))
            raise InputError(f"the files are in {named}", remedy="convert them to one unit")
        samples.unit = samples.unit or reading.unit
        samples.readings.append(reading)
        samples.doubts += reporting.doubts(reading, "" if one_file else f"{path}: ")
        samples.sections.append(SectionBlock("Data", reporting.reading_fields(reading)))
        for group, sample in reading.samples.items():
            if one_file:
                samples.add(group, sample, options)
            else:
                samples.add(
                    f"{path} {group}".strip(), sample, options, f"{Path(path).name} {group}".strip()
                )
            if in_doubt := caveat(reading, group, options.location):
                samples.caveats.append(f"{samples.labels[-1]}: {in_doubt}")
    return samples


def _quantities(samples: FittedSamples, options: Options) -> list[ComparedQuantity]:
    """The quantities whose differences are asked for, and can be bounded."""
    if not all(map(has_bounded_mean, samples.fits)):
        options.no_effect(f"a sample has {NO_BOUND}", "c", "p", "method")
        return []
    if options.p is not None:
        name = f"time by which {percent(options.p)} of units fail"
        return [ComparedQuantity(f"quantile_{options.p:.15g}", name, flags.target(None, options.p))]
    if options.c == 0:
        if options.location is not None:
            raise InputError(
                "--c 0 compares locations, but here they are known and equal", remedy="leave it out"
            )
        return [LOCATION]
    if options.c not in (None, 1):
        sign = "+" if options.c > 0 else "-"
        name = f"location {sign} {abs(options.c):.15g} x scale"
        return [ComparedQuantity(f"c_{options.c:.15g}", name, options.c)]
    if options.c == 1 or options.location is not None:
        return [MEAN]
    if options.method == "kharrati-kopaei":
        return [LOCATION]
    return [LOCATION, MEAN]
