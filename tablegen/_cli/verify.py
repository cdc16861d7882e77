"""`tablegen verify`."""

import codecs
from pathlib import Path

from twoexp_tables._cli import FileNames, Options, Subcommands, add_command, add_source
from twoexp_tables._errors import InputError

from .._catalog.listing import EXACT_FAMILIES
from .._verify.extract.code_tokens import language_of
from .._verify.papers import PUBLISHED
from .._verify.scanning import ScannedFile
from .._verify.verifier import SilencedError, VerifyRequest, verify_file
from .output import add_output, check_output, given_flags, tell
from .verify_many import exit_status, is_for_one_file, report_files, verify_many


def add_verify(commands: Subcommands) -> None:
    """The flags of `tablegen verify`."""
    parser = add_command(
        commands,
        "verify",
        verify,
        "tablegen verify theirs.xlsx",
        "tablegen verify src docs",
        "tablegen verify src/chi_square.c --fix",
        "tablegen verify theirs.txt --family tolerance --set confidence=0.95 --strict",
        f"tablegen verify {next(iter(PUBLISHED))}",
    )
    parser.usual_flags = "--diff --fix --skip-unknown --verbose --family --set --format --output"
    parser.epilog = "\n  ".join(["published tables that come with the package:", *PUBLISHED])
    add = parser.add_argument
    add(
        "file",
        nargs="+",
        action=FileNames,
        metavar="PATH",
        help="a file that holds tables (text, CSV, Markdown, LaTeX, HTML, a workbook, a PDF or "
        "source code), or a folder to search. It may also be - for standard input, or the name of "
        "a published table",
    )
    add("--diff", action="store_true", help="print a patch that corrects the wrong values")
    add("--fix", action="store_true", help="correct the wrong values in text and source files")
    add(
        "--skip-unknown",
        action="store_true",
        help="do not fail on a file that you name if it holds no known table, as in a folder",
    )
    add(
        "--verbose",
        action="store_true",
        help="with several files, also say how each table was read, what was skipped, and which "
        "values are off in the last digit",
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
    add("--json", dest="format", action="store_const", const="json", help="means --format json")
    add_output(parser)
    add_source(parser, reads_pdf=True)


def verify(options: Options) -> int:
    """Check a table's values, and whether they are what its title says. Exits 1 on a fault."""
    request = _request(options)
    check_output(options.output, *options.file)
    if options.diff or options.fix:
        _check_mending(options)
    if options.skip_unknown or not is_for_one_file(options):
        return verify_many(options, request)
    try:
        result = verify_file(options.file[0], request)
    except SilencedError as silenced:
        tell(str(silenced))
        report_files(options, [ScannedFile(options.file[0])])
        return 0
    files = [ScannedFile(result.source, result)]
    report_files(options, files)
    return exit_status(options, files)


def _request(options: Options) -> VerifyRequest:
    if bad := [item for item in options.set if "=" not in item]:
        raise InputError(f"--set takes name=value, got {bad[0]!r}")
    settings = dict(item.split("=", 1) for item in options.set)
    names = (name for name in VerifyRequest._fields if name != "settings")
    request = VerifyRequest(settings=settings, **given_flags(options, names))
    if not any(map(_may_have_sheets, options.file)):
        options.no_effect("only a workbook or a page of tables has sheets", "sheet")
        request = request._replace(sheet=None)
    # A mistake in the flags is told once, and not for each file.
    if options.file[0] not in PUBLISHED:
        request.options()
    if request.encoding:
        try:
            codecs.lookup(request.encoding)
        except (LookupError, ValueError):
            problem = f"encoding {request.encoding!r} is unknown"
            raise InputError(problem, remedy="try utf-8 or cp1252") from None
    return request


def _may_have_sheets(name: str) -> bool:
    return not (name.lower().endswith((".csv", ".tsv")) or language_of(name, ""))


def _check_mending(options: Options) -> None:
    if options.diff and options.fix:
        raise InputError("--diff shows what --fix would do", remedy="give one of them")
    for name in options.file:
        path = Path(name)
        is_published = name in PUBLISHED and not path.exists()
        if name == "-" or is_published or path.is_fifo() or path.is_char_device():
            raise InputError(f"{name} cannot be mended", remedy="give the path of a file of yours")
