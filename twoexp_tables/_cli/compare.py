"""`twoexp compare`: two or more samples side by side."""

from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

from .._errors import InputError
from .._fit import Fit
from .._inference import comparisons, differences, ratios
from .._inference.interval import Interval
from .._inference.sample import record_of
from .._reading.read import Reading
from .._reading.read_options import ReadOptions
from .._report import result_blocks, sentences
from .._report.analysis import answer_section
from .._report.result_blocks import model_cautions, model_tests
from .._report.sentences import Wording
from .._report.writers import Caution, Field, Paragraph, SectionBlock, as_text, percent
from . import flags, reporting
from .options import Options
from .reading import read_file, reading_record
from .reading_flags import add_reading
from .running import Parser, set_handler, strict_json

_ONLY_RATIOS = "A sample with no failures has no estimate, so only ratios are bounded."


@dataclass
class FittedFiles:
    """The fitted samples of all the files, and how each file was read."""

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
        from_zero = all(
            result_blocks.has_known_location(fit) and not fit.location for fit in self.fits
        )
        return "mean life (MTBF)" if from_zero else "scale"


class ComparedQuantity(NamedTuple):
    """location + c * scale, with its key in a table or in JSON, and its name in a sentence."""

    key: str
    name: str
    c: float


_LOCATION = ComparedQuantity("location", "location", 0.0)
_MEAN = ComparedQuantity("mean", "mean life (MTBF)", 1.0)


class Compared(NamedTuple):
    """The intervals, the sentences that sum them up, and how to read their table."""

    intervals: dict[str, Interval]
    answer: list[str]
    legend: str


def add_flags(parser: Parser) -> None:
    """The command's examples and flags."""
    set_handler(
        parser,
        compare,
        "twoexp compare first.csv second.csv --p 0.05",
        "twoexp compare all.csv --group vendor --method mover",
    )
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="a file for each sample, or one file with a column that names the groups",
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
    add_reading(parser)


def compare(options: Options) -> None:
    """Print the differences between the samples."""
    samples = _read_all(options)
    from_zero = [record_of(fit.sample).from_zero for fit in samples.fits]
    if any(from_zero) and options.location is None:
        if not all(from_zero):
            raise InputError(
                "some samples have no first failure", remedy="pass --location 0 for all"
            )
        options.location = 0.0
    if len(samples.fits) == 2:
        compared = _two_samples(samples, options)
    else:
        compared = _several_samples(samples, options)
    if not samples.each_has_failures:
        compared.answer.append(_ONLY_RATIOS)
    named = list(zip(samples.names, samples.fits, strict=True))
    warnings = [
        replace(caution, brief=f"Sample {name}. {caution.brief}")
        for name, fit in named
        for caution in model_cautions(fit, model_tests(fit))
    ]
    reporting.print_doubts(samples.doubts)
    if options.json:
        record = {
            "samples": [{"name": name} | result_blocks.fit_record(fit) for name, fit in named],
            "intervals": result_blocks.interval_records(compared.intervals),
            "answer": compared.answer,
            "warnings": [each.text for each in warnings],
            "read": list(map(reading_record, samples.readings)),
        }
        print(strict_json(record))
        return
    opening = [SectionBlock("", samples.doubts + warnings), answer_section(compared.answer)]
    table = SectionBlock("Limits", result_blocks.interval_blocks(compared.intervals))
    legend = SectionBlock("", [Paragraph(compared.legend)])
    print(as_text([*opening, *samples.sections, legend, table]))


def _read_all(options: Options) -> FittedFiles:
    samples = FittedFiles()
    options.use(*(each.name for each in fields(ReadOptions)))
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
            name = group if one_file else f"{path} {group}".strip()
            try:
                fitted = reporting.fit_with_flags(sample, options)
            except InputError as error:
                reporting.name_source(error, name)
                raise
            samples.names.append(name)
            samples.fits.append(fitted)
            label = Field(f"No. {len(samples.fits)}", name)
            samples.sections.append(
                SectionBlock("", [label, *result_blocks.fit_fields(fitted, reading.unit)])
            )
    return samples


def _quantities(samples: FittedFiles, options: Options) -> list[ComparedQuantity]:
    """The quantities whose differences are asked for, and can be bounded."""
    if not samples.each_has_failures:
        return []
    if options.p is not None:
        name = f"time by which {percent(options.p)} of units fail"
        return [ComparedQuantity(f"quantile_{options.p:.15g}", name, flags.target(None, options.p))]
    if options.c == 0:
        return [_LOCATION]
    if options.c not in (None, 1):
        c = f"{options.c:.15g}"
        return [ComparedQuantity(f"c_{c}", f"location + {c} x scale", options.c)]
    if options.c == 1 or options.location is not None:
        return [_MEAN]
    if options.method == "kharrati-kopaei":
        return [_LOCATION]
    return [_LOCATION, _MEAN]


def _two_samples(samples: FittedFiles, options: Options) -> Compared:
    first, second = samples.fits
    confidence, side = flags.confidence(options), options.side
    found, answers = {}, {}
    for key, name, c in _quantities(samples, options):
        found[key] = differences.difference_interval(
            first, second, c, confidence, options.method, side=side
        )
        subject = f"the {name} of No. 1 less that of No. 2"
        answers[key] = sentences.comparison(subject, found[key], Wording(samples.unit), 0)
    found["scale_ratio"] = ratio = ratios.scale_ratio_interval(first, second, confidence, side)
    subject = f"the {samples.scale_words} of No. 1 over that of No. 2"
    answers["scale_ratio"] = sentences.comparison(subject, ratio, Wording(), 1)
    answer = [f"No. 1 is {samples.names[0]}, and No. 2 is {samples.names[1]}."]
    # The location is first in the table but last in the answer, which opens with the mean.
    answer += [answers[key] for key in sorted(answers, key=lambda key: key == _LOCATION.key)]
    legend = "Each row is No. 1 minus No. 2; the scale ratio is No. 1 over No. 2."
    return Compared(found, answer, legend)


def _several_samples(samples: FittedFiles, options: Options) -> Compared:
    if options.side != "two-sided":
        raise InputError("simultaneous intervals are two-sided", remedy="leave out --side")
    fits, confidence = samples.fits, flags.confidence(options)
    found, answer = {}, []
    for key, name, c in _quantities(samples, options):
        if not c:
            for i, interval in enumerate(differences.successive_intervals(fits, confidence), 1):
                found[f"successive_location_{i + 1}-{i}"] = interval
        pairs = differences.pairwise_intervals(fits, c, confidence, options.method)
        found |= {f"{key}_{i + 1}-{j + 1}": interval for (i, j), interval in pairs.items()}
        answer.append(sentences.several_samples(name, samples.names, pairs, 0))
    if comparisons.are_counts(fits):
        pairs = comparisons.for_all_pairs(fits, confidence, ratios.scale_ratio_interval)
        found |= {f"scale_ratio_{i + 1}/{j + 1}": interval for (i, j), interval in pairs.items()}
        # For counts the ratio has the better guarantee, so it alone gives the answer.
        answer = [sentences.several_samples(samples.scale_words, samples.names, pairs, 1)]
    return Compared(found, answer, "The intervals of each kind hold together, at the level shown.")
