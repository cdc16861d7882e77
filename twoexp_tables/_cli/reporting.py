"""What `analyze` and `compare` share: saying how a file was read, and writing a report."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .. import __version__
from .._errors import InputError
from .._figures import check_figure_path, data_url
from .._files import write_whole
from .._fit import Fit, fit
from .._inference.sample import Sample
from .._reading.read import Reading
from .._report import writers
from .._report.writers import Caution, Field, Paragraph, Picture, SectionBlock

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_REPORT_SUFFIXES = (".html", ".htm", ".md", ".txt")
_PLOT_WORDS = "The data and the fitted model"


def fit_with_flags(sample: Sample, options: argparse.Namespace, sharp: bool = False) -> Fit:
    """Fit a sample with the location and the rounding that the flags give."""
    return fit(
        sample,
        options.location,
        resolution=options.resolution,
        rounded=options.rounded,
        sharp=sharp,
    )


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
    fields = [Field("Read", reading.source), Field("Columns", columns)]
    if reading.assumptions:
        fields.append(Field("Assumed", "; ".join(reading.assumptions)))
    if reading.flags:
        fields.append(Field("Flags", shlex.join(reading.flags), verbatim=True))
    return fields


def check_outputs(options: argparse.Namespace) -> None:
    """Refuse, before any work, a name that has no format or that would replace the data."""
    if options.plot:
        check_figure_path(options.plot)
    if not options.output:
        return
    output = Path(options.output)
    if output.suffix.lower() not in _REPORT_SUFFIXES:
        raise InputError(f"-o must end in .html, .md or .txt, got {output}")
    source = Path(options.file or "")
    if source.is_file() and output.exists() and output.samefile(source):
        raise InputError(
            f"-o would replace {output}, which holds the data", remedy="choose another name"
        )


def write_report(
    options: argparse.Namespace,
    sections: Sequence[SectionBlock],
    reading: Reading | None,
    figure: Callable[[], "Figure"],
) -> None:
    """Write the report to the file of -o, with a record of how to repeat it."""
    record = SectionBlock("Record", _record(options, reading))
    title = "Life test"
    if options.file not in (None, "-"):
        title += f": {Path(options.file).name}"
    suffix = Path(options.output).suffix.lower()
    if suffix == ".txt":
        content = writers.as_text([*sections, record])
    elif suffix == ".md":
        content = writers.as_markdown(title, [*sections, _linked_plot(options), record])
    else:
        content = writers.as_html(title, [*sections, _embedded_plot(figure), record])
    write_whole(options.output, f"{content}\n".encode(errors="backslashreplace"))


def _record(options: argparse.Namespace, reading: Reading | None) -> list[Field]:
    if reading is None:
        source = [Field("Source", "summary statistics, given in the command")]
    else:
        source = [
            Field("Source", "standard input" if options.file == "-" else options.file),
            Field("SHA-256", reading.sha256, verbatim=True),
        ]
    return [
        *source,
        Field("Version", f"twoexp-tables {__version__}"),
        Field("Command", shlex.join(["twoexp", *options.words]), verbatim=True),
    ]


def _linked_plot(options: argparse.Namespace) -> SectionBlock:
    if not options.plot:
        return SectionBlock("Plot", [])
    relative = os.path.relpath(options.plot, Path(options.output).parent)
    return SectionBlock("Plot", [Picture(Path(relative).as_posix(), _PLOT_WORDS)])


def _embedded_plot(figure: Callable[[], "Figure"]) -> SectionBlock:
    try:
        return SectionBlock("Plot", [Picture(data_url(figure()), _PLOT_WORDS)])
    except InputError as error:
        print(f"twoexp: the page has no plot: {error}", file=sys.stderr)
        return SectionBlock("Plot", [Paragraph(f"There is no plot: {error}.")])
