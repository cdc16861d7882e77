"""`tablegen verify`."""

import argparse

from twoexp_tables._cli import Subcommands, add_command, add_source
from twoexp_tables._errors import InputError

from .._catalog.listing import EXACT_FAMILIES
from .._verify.papers import PUBLISHED
from .._verify.verification import report
from .._verify.verifier import verify as verify_file
from .output import add_output, check_output, emit, given_flags


def add_verify(commands: Subcommands) -> None:
    """The flags of `tablegen verify`."""
    parser = add_command(
        commands,
        "verify",
        verify,
        "tablegen verify theirs.xlsx",
        "tablegen verify src/chi_square.c",
        "tablegen verify theirs.txt --family tolerance --set confidence=0.95 --strict",
        *(f"tablegen verify {name}" for name in PUBLISHED),
    )
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="the file that holds the table: text, CSV, Markdown, LaTeX, HTML, a workbook, a PDF "
        "or source code. It may also be - for standard input, or the name of a published table",
    )
    add(
        "--family",
        help="the kind of table, if you know it; otherwise it is found from the numbers. One of: "
        + ", ".join(EXACT_FAMILIES),
    )
    add(
        "--set",
        action="extend",
        nargs=1,
        default=[],
        metavar="NAME=VALUE",
        help="a setting that holds for the whole table but is not printed in it, such as "
        "confidence=0.95 or side=two-sided; repeat the flag for each one",
    )
    add(
        "--strict",
        action="store_true",
        help="judge the values by --family, --set and the column headers alone, even if they "
        "would fit some other table better",
    )
    add("--value", metavar="COLUMN", help="check only the column that has this header")
    add(
        "--columns",
        metavar="AXIS",
        help="what the numbers over the columns are, such as confidence or content, if the "
        "table does not say",
    )
    add(
        "--against",
        metavar="NAME",
        help="compare with this approximation, and not with the exact values: mna, mna-mirrored, "
        "mna-opposite-tail, wilson-hilferty, fisher or normal",
    )
    add(
        "--format",
        choices=("text", "markdown", "json"),
        default="text",
        help="the form of the report (default: text); json lists every value, right or wrong",
    )
    add_output(parser)
    add_source(parser)


def verify(options: argparse.Namespace) -> int:
    """Check a table's values, and whether they are what its title says. Exits 1 on a fault."""
    if bad := [item for item in options.set if "=" not in item]:
        raise InputError(f"--set takes name=value, got {bad[0]!r}")
    check_output(options.output, options.file)
    settings = dict(item.split("=", 1) for item in options.set)
    names = ("value", "columns", "against", "decimal", "sheet", "encoding", "page", "strict")
    result = verify_file(
        options.file, options.family, settings=settings, **given_flags(options, names)
    )
    emit(options, report(result, options.format))
    wrong = result.summary["wrong"] + result.approximate_summary["wrong"]
    return int(bool(wrong or result.contradictions))
