"""`tablegen handbook`."""

import argparse
import math
from pathlib import Path
from typing import Any

from twoexp_tables._cli import add_command
from twoexp_tables._errors import InputError
from twoexp_tables._files import shipped, write_whole

from .._export import calculator
from .._print import pdf
from .._print.handbook import book_sheets, read_book
from .._print.layout import PAGE_WIDTH
from .._print.render import render
from .output import check_output


def add_handbook(commands: Any) -> None:
    """The flags of `tablegen handbook`."""
    examples = "tablegen handbook -o handbook.pdf", "tablegen handbook my-book.toml -o book.html"
    add = add_command(commands, "handbook", handbook, *examples).add_argument
    add(
        "specification",
        nargs="?",
        metavar="SPEC.toml",
        help="a file that lists your own tables and figures; without it, the standard handbook",
    )
    add(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="the file to write; its ending chooses the format: .pdf, .html, .md, .tex or .xlsx",
    )
    add("--template", metavar="FILE", help="lay the book out with your own Jinja template")


def handbook(options: argparse.Namespace) -> None:
    """Print a book of tables, each with its rule and a worked example."""
    check_output(options.output, options.specification, options.template)
    suffix = Path(options.output).suffix.lower()
    formats = {
        ".tex": "latex",
        ".pdf": "latex",
        ".md": "markdown",
        ".html": "html",
        ".xlsx": "xlsx",
    }
    if suffix not in formats:
        raise InputError(f"-o must end in {', '.join(formats)}, got {options.output}")
    if suffix == ".pdf":
        pdf.find_engine()
    if suffix == ".xlsx" and options.template:
        raise InputError("a workbook takes no template; leave out --template")
    specification = options.specification or shipped("data", "handbook.toml")
    width = math.inf if suffix == ".xlsx" else PAGE_WIDTH
    # Users' templates were written for the names of the axes.
    book = read_book(specification, width, worded=not options.template)
    if suffix == ".xlsx":
        write_whole(options.output, book_sheets(book))
        return
    book["calculator"] = calculator.calculator() if suffix == ".html" else None
    text = render("handbook", formats[suffix], options.template, **book)
    write_whole(options.output, pdf.compile_pdf(text) if suffix == ".pdf" else text.encode())
