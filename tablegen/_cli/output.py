"""Flags and checks that the subcommands share for their output."""

import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from twoexp_tables._cli import Options, Parser
from twoexp_tables._errors import InputError
from twoexp_tables._files import write_whole

from .._catalog.listing import EXACT_FAMILIES
from .._export.languages import DEFAULT_PREFIX, checked_prefix
from .._print.layout import PAGE_WIDTH
from .._print.render import SUFFIXES, utf8


def family_help(meaning: str) -> str:
    """The help of a FAMILY, with every name that it takes."""
    return f"{meaning}: {', '.join(EXACT_FAMILIES)}"


def list_of_families() -> str:
    """The families and their axes, for the foot of a command's help."""
    lines = ["these are the families, each with the flags that choose its cells:"]
    for name, family in EXACT_FAMILIES.items():
        lines.append(f"  {name:<23}{family.words.caption}")
        lines.append(f"  {'':<23}  {', '.join(family.axes)}")
    return "\n".join(lines)


def add_output(parser: Parser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="write to this file in place of standard output"
    )


def add_printing(parser: Parser, more_formats: Iterable[str] = ()) -> None:
    """Add the flags --format, --template and -o."""
    parser.add_argument(
        "--format",
        choices=(*SUFFIXES, "xlsx", *more_formats),
        help="the format to print; if left out, the ending of OUT decides, or else it is markdown",
    )
    parser.add_argument("--template", metavar="FILE", help="print with your own Jinja template")
    add_output(parser)


def add_prefix(parser: Parser) -> None:
    parser.add_argument(
        "--prefix",
        metavar="NAME",
        help=f"start every C name with NAME in place of {DEFAULT_PREFIX}, so that two headers "
        "can go in one program",
    )


def chosen_prefix(options: Options, language: str) -> str:
    """--prefix, checked, or else the usual one."""
    if options.prefix is None:
        return DEFAULT_PREFIX
    prefix = checked_prefix(options.prefix)
    if language != "c":
        tell("--prefix changes only the names in C, so it has no effect here")
    return prefix


def tell(message: str) -> None:
    """A remark on standard error, which leaves standard output to the file."""
    print(f"tablegen: {message}", file=sys.stderr)


def given_flags(options: Options, names: Iterable[str]) -> dict[str, Any]:
    """Those of the named flags that the user gave."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def chosen_format(options: Options) -> str:
    """--format, or else what the name of the output or of the template suggests."""
    check_output(options.output, options.template, getattr(options, "specification", None))
    by_suffix = {f".{suffix}": name for name, suffix in SUFFIXES.items()} | {".xlsx": "xlsx"}
    suffixes = [Path(options.output or "").suffix, *Path(options.template or "").suffixes]
    suffixes = [suffix.lower() for suffix in suffixes]
    if suffixes[0] == ".pdf":
        raise InputError(
            "a table is not written as PDF", remedy="write .tex, or use `tablegen handbook`"
        )
    return options.format or next((by_suffix[s] for s in suffixes if s in by_suffix), "markdown")


def page_width(output_format: str) -> float:
    """Only paper has an edge; Markdown and HTML scroll."""
    return PAGE_WIDTH if output_format == "latex" else math.inf


def check_output(output: str | None, *inputs: str | None) -> None:
    """Refuse an output that cannot be written, or is an input, before the work is done."""
    if output is None or output == "-":
        return
    if Path(output).is_dir() or not Path(output).parent.is_dir():
        raise InputError(f"cannot write {output}", remedy="name a file in a folder that exists")
    if Path(output).resolve() in (Path(path).resolve() for path in inputs if path):
        raise InputError(f"{output} is also an input", remedy="choose another output")


def emit(options: Options, text: str) -> None:
    """Write the text where -o says."""
    if options.output in (None, "-"):
        sys.stdout.write(text)
    else:
        write_whole(options.output, utf8(text))
