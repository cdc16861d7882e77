"""`tablegen table`."""

import argparse
import shutil
import sys
from pathlib import Path
from typing import Any

from twoexp_tables._cli import add_axes, add_command
from twoexp_tables._errors import InputError
from twoexp_tables._families import TYPED_AXES
from twoexp_tables._files import write_whole

from .._catalog.listing import EXACT_FAMILIES, exact_family_named, requested_grid
from .._export.arrays import array_source
from .._export.source import LANGUAGES
from .._print import terminal
from .._print.render import render
from .._print.tables import TableRequest, compute
from .._print.workbook import workbook_bytes
from .output import (
    add_prefix,
    add_printing,
    chosen_format,
    chosen_prefix,
    emit,
    given_flags,
    page_width,
)

_LANGUAGE_BY_SUFFIX = {".h": "c", ".c": "c", ".py": "python", ".js": "js", ".mjs": "js"}


def add_table(commands: Any) -> None:
    """The flags of `tablegen table`."""
    parser = add_command(
        commands,
        "table",
        table,
        "tablegen table tolerance --n 3:20 --content 0.9,0.95 --confidence 95%",
        "tablegen table mean --with-approx --format latex -o table1.tex",
        "tablegen table percentile --n 19 --m 5:19 --p 0.1 --q 0.05 --digits 30",
        "tablegen table test-length --failures 0:10 --confidence 0.6,0.9 --format c",
    )
    parser.epilog = f"{parser.epilog}\n\n{list_of_families()}"
    add = parser.add_argument
    add("family", metavar="FAMILY", help="the kind of table; the list is below")
    add(
        "--rows",
        default="",
        metavar="AXES",
        help="the axes whose values run down the page, as in n,m; the others become columns",
    )
    add("--digits", type=int, default=4, help="print this many decimals, up to 50 (default 4)")
    add(
        "--significant",
        type=int,
        default=0,
        metavar="FIGURES",
        help="give a small entry more decimals, so that it shows this many significant figures",
    )
    add(
        "--round",
        choices=("nearest", "safe"),
        default="nearest",
        help="nearest is the default; safe rounds lower limits down and upper limits up, so "
        "that rounding never loses confidence",
    )
    add(
        "--with-approx",
        action="store_true",
        help="print the published approximation in brackets beside each exact value",
    )
    add("--title", default="", help="print this caption in place of the usual one")
    add("--note", default="", help="print this note under the table")
    add_printing(parser, LANGUAGES)
    add_prefix(parser)
    add_axes(parser, TYPED_AXES.values())


def list_of_families() -> str:
    """For the foot of a command's help."""
    lines = ["families, with what each gives and its axes (the flags that choose its cells):"]
    for name, family in EXACT_FAMILIES.items():
        lines.append(f"  {name:<23}{family.words.caption}")
        lines.append(f"  {'':<23}  {', '.join(family.axes)}")
    return "\n".join(lines)


def table(options: argparse.Namespace) -> None:
    """Print one table of factors, with the rule for using it."""
    family = exact_family_named(options.family)
    request = TableRequest(
        family,
        requested_grid(family, given_flags(options, TYPED_AXES)),
        options.digits,
        options.round == "safe",
        options.with_approx,
        options.rows.replace(",", " ").replace("-", "_").split(),
        options.title,
        options.note,
        significant=options.significant,
    )
    output_format = _format_or_language(options)
    prefix = chosen_prefix(options, output_format)
    is_for_reading = not (options.format or options.output or options.template)
    if output_format in LANGUAGES:
        if options.template:
            raise InputError(f"--format {output_format} takes no template; leave out one of them")
        emit(options, array_source(request, LANGUAGES[output_format], prefix))
    elif output_format == "xlsx":
        if options.output in (None, "-") or options.template:
            raise InputError("a workbook needs a file and no template; pass -o NAME.xlsx")
        result = compute(request)
        write_whole(options.output, workbook_bytes([(family.name, result.caption, result)]))
    elif is_for_reading and sys.stdout.isatty():
        columns = shutil.get_terminal_size().columns
        emit(options, terminal.terminal_text(compute(request, terminal.room_in(columns)), columns))
    else:
        result = compute(request, page_width(output_format))
        text = render("table", output_format, options.template, tables=[result], table=result)
        emit(options, text)


def _format_or_language(options: argparse.Namespace) -> str:
    output_format = chosen_format(options)
    if options.format or options.template:
        return output_format
    return _LANGUAGE_BY_SUFFIX.get(Path(options.output or "").suffix, output_format)
