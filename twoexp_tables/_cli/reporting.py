"""What the commands with a report share: saying how a file was read, and writing a report."""

import os
import sys
import urllib.parse
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from .. import __version__
from .._errors import InputError
from .._figures import data_url
from .._files import write_whole
from .._fit import Fit, fit
from .._inference.sample import Sample
from .._reading.read import Reading
from .._report import writers
from .._report.writers import Caution, Field, Paragraph, Picture, SectionBlock
from .._shell import command_line
from . import flags
from .acceleration import typed_stress
from .options import Options
from .reading import check_not_source, rows_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_REPORT_SUFFIXES = (".html", ".htm", ".md", ".txt")
_PLOT_WORDS = "The data and the fitted model"


def fit_with_flags(sample: Sample, options: Options, sharp: bool = False) -> Fit:
    """Fit a sample with the location and the rounding that the flags give."""
    if options.resolution is None:
        options.no_effect("it needs the step, as --resolution", "rounded")
    step = _step_in_use(options)
    return fit(sample, options.location, resolution=step, rounded=options.rounded, sharp=sharp)


def _step_in_use(options: Options) -> float | None:
    """Acceleration stretches the step of the times as it does the times."""
    step: float | None = options.resolution
    if step is None or options.test_temperature is None:
        return step
    if not flags.is_number(options.test_temperature):
        raise InputError(
            "--resolution is one step, but a column of temperatures stretches each row differently",
            remedy="leave it out, or give the rows of one temperature and that number",
        )
    stress = typed_stress(options)
    return stress and step * stress.factor


def name_source(error: InputError, name: str) -> None:
    """Put the group or file that an error concerns before any source that it names already."""
    error.source = ": ".join(filter(None, [name, error.source]))


def doubts(reading: Reading, prefix: str = "") -> list[Caution]:
    """The reader's doubts, for the top of a report."""
    return [Caution("Doubt", prefix + doubt.message) for doubt in reading.doubts]


def print_doubts(cautions: Sequence[Caution]) -> None:
    """Print doubts to standard error, which is seen even when the report is redirected."""
    for caution in cautions:
        print(f"twoexp: doubt: {writers.plain(caution.text)}", file=sys.stderr)


def reading_fields(reading: Reading) -> list[Field]:
    """What was read and assumed, and the flags that repeat it with no guessing."""
    columns = ", ".join(f"{role} = {name}" for role, name in reading.columns.items())
    if reading.layout not in ("lifetimes", "list"):
        columns = f"layout {reading.layout}: {columns}"
    fields = [Field("Read", reading.source), Field("Rows", rows_in_words(reading.rows))]
    fields.append(Field("Columns", columns))
    if reading.assumptions:
        fields.append(Field("Assumed", "; ".join(reading.assumptions)))
    if reading.flags:
        fields.append(Field("Flags", command_line(reading.flags), verbatim=True))
    return fields


def check_report_path(options: Options, sources: Sequence[str] = ()) -> None:
    """Refuse, before any work, a name that has no format or that would replace the data."""
    if not options.output:
        return
    output = Path(options.output)
    if output.suffix.lower() not in _REPORT_SUFFIXES:
        raise InputError(f"-o must end in .html, .md or .txt, got {output}")
    for source in map(Path, sources):
        check_not_source("-o", output, source)


def write_report(
    options: Options,
    title: str,
    sections: Sequence[SectionBlock],
    readings: Mapping[str, Reading],
    figure: Callable[[], "Figure"] | None = None,
) -> None:
    """Write the report to the file of -o, with a record of how to repeat it."""
    if names := [Path(path).name for path in readings if path != "-"]:
        title += f": {', '.join(names)}"
    suffix = Path(options.output).suffix.lower()
    plot = []
    if figure and suffix == ".md":
        plot = [_linked_plot(options)]
    elif figure and suffix != ".txt":
        plot = [_embedded_plot(figure)]
    whole = [*sections, *plot, SectionBlock("Record", _record(options, readings))]
    if suffix == ".txt":
        content = writers.as_text(whole, filed=True)
    elif suffix == ".md":
        content = writers.as_markdown(title, whole)
    else:
        content = writers.as_html(title, whole)
    write_whole(options.output, f"{content}\n".encode(errors="backslashreplace"))


def _record(options: Options, readings: Mapping[str, Reading]) -> list[Field]:
    sources = []
    for path, reading in readings.items():
        sources.append(Field("Source", "standard input" if path == "-" else path))
        sources.append(Field("SHA-256", reading.sha256, verbatim=True))
    return [
        *(sources or [Field("Source", "summary statistics, given in the command")]),
        Field("Date", date.today().isoformat()),
        Field("Version", f"twoexp-tables {__version__}"),
        Field("Command", command_line(["twoexp", *options.words]), verbatim=True),
    ]


def _linked_plot(options: Options) -> SectionBlock:
    if not options.plot:
        return SectionBlock("Plot", [])
    plot, report = Path(options.plot).absolute(), Path(options.output).absolute()
    if plot.drive.lower() == report.drive.lower():
        relative = Path(os.path.relpath(plot, report.parent))
        url = urllib.parse.quote(relative.as_posix(), errors="replace")
    else:
        url = plot.as_uri()
    return SectionBlock("Plot", [Picture(url, _PLOT_WORDS)])


def _embedded_plot(figure: Callable[[], "Figure"]) -> SectionBlock:
    try:
        return SectionBlock("Plot", [Picture(data_url(figure()), _PLOT_WORDS)])
    except InputError as error:
        print(f"twoexp: the page has no plot: {error}", file=sys.stderr)
        return SectionBlock("Plot", [Paragraph(f"There is no plot: {error}.")])
