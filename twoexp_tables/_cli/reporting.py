"""What `analyze` and `compare` share: telling how a file was read, and filing a report."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .. import __version__
from .._errors import InputError
from .._figures import check_figure_path, data_url
from .._files import write_whole
from .._fit import Fit, fit
from .._inference.sample import Sample
from .._reading.read import Reading
from .._report import formats
from .._report.blocks import Caution, Field, Paragraph, Picture, SectionBlock

_REPORT_SUFFIXES = (".html", ".htm", ".md", ".txt")
_PLOT_WORDS = "The data and the fitted model"


def fit_as_told(sample: Sample, options: argparse.Namespace, sharp: bool = False) -> Fit:
    """Fit it with the location and the rounding that the flags give."""
    recording = {"resolution": options.resolution, "rounded": options.rounded}
    return fit(sample, options.location, sharp=sharp, **recording)


def doubts(reading: Reading, prefix: str = "") -> list[Caution]:
    """The reader's doubts, for the head of a report."""
    return [Caution("Doubt", prefix + doubt.message) for doubt in reading.doubts]


def tell_doubts(cautions: Sequence[Caution]) -> None:
    """Standard error is seen even when the report goes to a file or to another program."""
    for caution in cautions:
        print(f"twoexp: doubt: {formats.plain(caution.text)}", file=sys.stderr)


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
        raise InputError(f"-o would replace {output}, which holds the data; choose another name")


def write_report(
    options: argparse.Namespace,
    sections: Sequence[SectionBlock],
    reading: Reading | None,
    figure: Callable[[], Any],
) -> None:
    """Write the report to the file of -o, with a record of how to repeat it."""
    record = SectionBlock("Record", _record(options, reading))
    title = (
        f"Life test: {Path(options.file).name}" if options.file not in (None, "-") else "Life test"
    )
    suffix = Path(options.output).suffix.lower()
    if suffix == ".txt":
        content = formats.as_text([*sections, record])
    elif suffix == ".md":
        content = formats.as_markdown(title, [*sections, _linked_plot(options), record])
    else:
        content = formats.as_html(title, [*sections, _held_plot(figure), record])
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


def _held_plot(figure: Callable[[], Any]) -> SectionBlock:
    try:
        return SectionBlock("Plot", [Picture(data_url(figure()), _PLOT_WORDS)])
    except ValueError as error:
        print(f"twoexp: the page has no plot: {error}", file=sys.stderr)
        return SectionBlock("Plot", [Paragraph(f"There is no plot: {error}.")])
