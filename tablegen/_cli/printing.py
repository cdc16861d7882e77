"""The subcommands that print tables: `table`, `handbook` and `coverage`."""

import math
import shutil
import sys
import textwrap
from pathlib import Path

from twoexp_tables._arguments import SIDES
from twoexp_tables._cli import Options, Subcommands, add_axes, add_command, given_axes
from twoexp_tables._errors import InputError
from twoexp_tables._families import TYPED_AXES, suggestion
from twoexp_tables._files import shipped, write_whole

from .._catalog.listing import exact_family_named, requested_grid
from .._coverage import simulate, studies
from .._coverage.studies import DEFAULT_RUNS, DEFAULT_SEED, DESIGN_AXES, FIGURES, METHODS
from .._export.arrays import array_source
from .._export.languages import LANGUAGES
from .._print import terminal
from .._print.handbook import book_sheets, calculator, compile_pdf, find_engine, read_book
from .._print.layout import PAGE_WIDTH
from .._print.render import render, utf8
from .._print.tables import TableRequest, compute
from .._print.workbook import workbook_bytes
from .._toml import TomlTable
from .output import (
    add_prefix,
    add_printing,
    check_output,
    chosen_format,
    chosen_prefix,
    emit,
    family_help,
    given_flags,
    list_of_families,
    page_width,
)

_LANGUAGE_BY_SUFFIX = {".h": "c", ".c": "c", ".py": "python", ".js": "js", ".mjs": "js"}
_BOOK_FORMATS = {
    ".tex": "latex",
    ".pdf": "latex",
    ".md": "markdown",
    ".html": "html",
    ".xlsx": "xlsx",
}


def add_table(commands: Subcommands) -> None:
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
    parser.usual_flags = (
        "--n --m --failures --confidence --side --content --p --q --location "
        "--digits --round --format --output"
    )
    parser.epilog = list_of_families()
    add = parser.add_argument
    add("family", nargs="?", metavar="FAMILY", help=family_help("the kind of table"))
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


def table(options: Options) -> None:
    """Print one table of factors, with the rule for using it."""
    if options.family is None:
        raise InputError("name a family, as in `tablegen table mtbf`", remedy=list_of_families())
    family = exact_family_named(options.family)
    request = TableRequest(
        family,
        requested_grid(family, given_axes(options, family.axes)),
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
    if output_format == "csv" and not options.template:
        options.no_effect("CSV holds only the values, one to a row", "title", "note", "rows")
    is_for_reading = not (options.format or options.output or options.template)
    if output_format in LANGUAGES:
        if options.template:
            raise InputError(
                f"--format {output_format} takes no template", remedy="leave out one of them"
            )
        emit(options, array_source(request, LANGUAGES[output_format], prefix))
    elif output_format == "xlsx":
        if options.output in (None, "-") or options.template:
            raise InputError("a workbook needs a file and no template", remedy="pass -o NAME.xlsx")
        result = compute(request)
        write_whole(options.output, workbook_bytes([(family.name, result.caption, result)]))
    elif is_for_reading and sys.stdout.isatty():
        columns = shutil.get_terminal_size().columns
        emit(options, terminal.terminal_text(compute(request, terminal.room_in(columns)), columns))
    else:
        result = compute(request, page_width(output_format))
        text = render("table", output_format, options.template, tables=[result], table=result)
        emit(options, text)


def _format_or_language(options: Options) -> str:
    output_format = chosen_format(options)
    if options.format or options.template:
        return output_format
    return _LANGUAGE_BY_SUFFIX.get(Path(options.output or "").suffix.lower(), output_format)


def add_handbook(commands: Subcommands) -> None:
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


def handbook(options: Options) -> None:
    """Print a book of tables, each with its rule and a worked example."""
    check_output(options.output, options.specification, options.template)
    suffix = Path(options.output).suffix.lower()
    if suffix not in _BOOK_FORMATS:
        raise InputError(f"-o must end in {', '.join(_BOOK_FORMATS)}, got {options.output}")
    if suffix == ".pdf":
        find_engine()  # Fail before the work if there is no TeX.
    if suffix == ".xlsx" and options.template:
        raise InputError("a workbook takes no template", remedy="leave out --template")
    specification = options.specification or shipped("data", "handbook.toml")
    if suffix == ".xlsx":
        write_whole(options.output, book_sheets(read_book(specification, math.inf, worded=True)))
        return
    # Users' templates were written for the names of the axes.
    book = read_book(specification, PAGE_WIDTH, worded=not options.template)
    script = calculator() if suffix == ".html" else None
    text = render("handbook", _BOOK_FORMATS[suffix], options.template, calculator=script, **book)
    write_whole(options.output, compile_pdf(text) if suffix == ".pdf" else utf8(text))


def add_coverage(commands: Subcommands) -> None:
    """The flags of `tablegen coverage`."""
    parser = add_command(
        commands,
        "coverage",
        coverage,
        "tablegen coverage --method gpq,mover --n 10 --m 5 --n2 15 --m2 8 --scale2 0.1,1",
        "tablegen coverage krishnamoorthy-xia",
        "tablegen coverage malekzadeh -o scenarios.csv --plot scenarios.png",
    )
    parser.usual_flags = "--method --side --n --m --confidence --runs --seed --plot --output"
    parser.epilog = "methods:\n" + textwrap.indent(
        textwrap.fill(", ".join(METHODS), break_on_hyphens=False), "  "
    )
    add = parser.add_argument
    add(
        "specification",
        nargs="?",
        metavar="SPEC",
        help="a TOML file of studies, or the name of a shipped one, such as one-sample",
    )
    add("--method", metavar="LIST", help="the methods to try, as in exact,gpq; --help-all has all")
    add("--side", choices=SIDES, help="which limits to test (default: both together)")
    add(
        "--figures",
        metavar="LIST",
        help=f"what to measure (default coverage,width): {', '.join(FIGURES)}",
    )
    add("--runs", type=int, help="the simulated tests for each row (default 100000)")
    add("--seed", type=int, help="the seed of the random numbers (default 1)")
    add("--plot", metavar="OUT.png", help="draw each method's coverage and width")
    add("--quiet", action="store_true", help="show no progress")
    add_printing(parser)
    add_axes(parser, DESIGN_AXES.values())


def coverage(options: Options) -> None:
    """Simulate how often intervals hold the true value, and how wide they are."""
    output_format = chosen_format(options)
    if output_format == "xlsx":
        raise InputError("a study is not written as a workbook", remedy="write .csv")
    check_output(options.plot)
    flags = given_flags(options, ("method", "side", "figures", *DESIGN_AXES))
    if bool(flags) == bool(options.specification):
        raise InputError("give either a specification, or --method and --n")
    if flags:
        section = TomlTable(flags, "the command line", studies.STUDY_KEYS)
        runs = DEFAULT_RUNS if options.runs is None else options.runs
        seed = DEFAULT_SEED if options.seed is None else options.seed
        planned = [studies.study(section, runs, seed, Path())]
    else:
        planned = studies.read_studies(
            _study_file(options.specification), options.runs, options.seed
        )
    results = [simulate.simulate(study, not options.quiet) for study in planned]
    width = page_width(output_format)
    tables = [simulate.result_table(*pair, width) for pair in zip(planned, results, strict=True)]
    if len(tables) > 1:
        tables = simulate.with_common_fields(tables)
    emit(options, render("table", output_format, options.template, tables=tables, table=tables[0]))
    if options.plot:
        simulate.save_plot(results, options.plot)


def _study_file(name: str) -> Path:
    if Path(name).is_file():
        return Path(name)
    named = {path.stem: path for path in sorted(Path(shipped("data", "coverage")).glob("*.toml"))}
    if name not in named:
        raise InputError(f"{name} is no file and no shipped study", remedy=suggestion(name, named))
    return named[name]
