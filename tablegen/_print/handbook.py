"""A whole book of tables from a specification, and its workbook and PDF."""

import itertools
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, TypedDict

from twoexp_tables import __version__
from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, TYPED_AXES, Axis
from twoexp_tables._math.uniform_sum import uniform_sum_point
from twoexp_tables._tables import SHIPPED_FILE, TableFile

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cell_count, exact_family_named, requested_grid
from .._catalog.rounding import MAX_DIGITS
from .._catalog.rules import instructions, rules_of
from .._catalog.wording import NAMES
from .._toml import TomlTable, read_text
from .examples import worked_example
from .figures import Figure, figure
from .layout import Table
from .opening import Opening, opening
from .render import render, typeset_number, utf8
from .tables import TableRequest, check_size, compute
from .workbook import workbook_bytes

_STYLE_KEYS = ("digits", "significant", "round")
_FIGURE_KEYS = ("family", "title", "note", "rows", *TYPED_AXES)
_TABLE_KEYS = (*_FIGURE_KEYS, "with_approx", *_STYLE_KEYS)
_TOP_KEYS = ("title", "subtitle", "note", "paper", "table", "figure", *_STYLE_KEYS)
_USUAL_DIGITS, _USUAL_SIGNIFICANT = 4, 3
_MOST_FIGURES = 100
# The list of symbols leaves out the names of these axes, which their meanings repeat.
_NAMED_BY_MEANING = ("n", "m", "m1", "m2", "c", "p", "q", "failures", "df", "mean")
# After a test stopped at a set time, these limits follow from the one on the MTBF.
_FROM_THE_MTBF = ("percentile", "median", "survival", "tolerance")
_ENGINES = ("pdflatex", "lualatex", "xelatex")
_TEX_FLAGS = ("-interaction=batchmode", "-halt-on-error", "-no-shell-escape")
_MAX_PASSES = 5


class Route(NamedTuple):
    """A line of the opening chart: the tables for one kind of test, from the `first`."""

    test: str
    tables: str
    first: int


@dataclass(frozen=True)
class Chapter:
    """The tables of one family, numbered from `first`, and its figures. Formulas are LaTeX."""

    family: str
    title: str
    question: str
    formulas: tuple[str, ...]
    introduction: str
    # The introduction, and then the rules of all its tables in plain text.
    use: str
    tables: list[Table]
    first: int
    figures: list[Figure]
    first_figure: int
    routes: list[Route]

    @property
    def example(self) -> str:
        """The words of the first table's example."""
        found = self.tables[0].example
        if found is None:
            return ""
        return typeset_number(f"{found.story} {found.conclusion}")

    @property
    def working(self) -> str:
        """The arithmetic of the first table's example, in LaTeX."""
        found = self.tables[0].example
        if found is None:
            return ""
        return r", \quad ".join([*found.statistics, *found.results])


class Book(TypedDict):
    """The variables of the handbook's templates. `symbols` pairs LaTeX with its meaning."""

    title: str
    subtitle: str
    note: str
    paper: str
    opening: Opening | None
    chapters: list[Chapter]
    notation: list[Axis]
    symbols: list[tuple[str, str]]
    version: str
    checksum: str


def read_book(path: str | os.PathLike[str], width: float, worded: bool) -> Book:
    """Compute the book that a specification lists. `worded` is as for a `TableRequest`."""
    top = TomlTable.parse(read_text(path), str(path), _TOP_KEYS)
    subtitle, note = top.text("subtitle", ""), top.text("note", "")
    title = top.text("title", "Exact Factors for Exponential Lifetimes")
    paper = top.choice("paper", "a4", ("a4", "letter"))
    requests = [_request(section, top, worded) for section in top.tables("table", _TABLE_KEYS)]
    check_size(sum(cell_count(request.grid) for request in requests))
    families = list(dict.fromkeys(request.family for request in requests))
    figures = _figures(top, families)

    chapters: list[Chapter] = []
    for family in families:
        own = [request for request in requests if request.family is family]
        chapters.append(_chapter(own, figures.get(family, []), chapters, width))
    start = next((opening(c.tables, c.first) for c in chapters if c.family == "mtbf"), None)
    for chapter in chapters:
        if start and chapter.family in _FROM_THE_MTBF:
            test = "stopped at a set time, or field data; from the MTBF"
            chapter.routes.insert(0, Route(test, f"Table {start.table}", start.table))
    used = {name for request in requests for name in request.grid}
    return Book(
        title=title,
        subtitle=subtitle,
        note=note,
        paper=paper,
        opening=start,
        chapters=chapters,
        notation=[axis for axis in AXES.values() if axis.name in used],
        symbols=list(dict(_symbol(name) for name in NAMES if name in used).items()),
        version=__version__,
        checksum=TableFile(SHIPPED_FILE).checksum,
    )


def _symbol(axis: str) -> tuple[str, str]:
    words, latex, _ = NAMES[axis]
    meaning = AXES[axis].meaning
    if axis in _NAMED_BY_MEANING:
        return latex, meaning
    return latex, f"{words}: {meaning}"


def _request(section: TomlTable, top: TomlTable, worded: bool) -> TableRequest:
    def nearest(key: str) -> TomlTable:
        return section if key in section.values else top

    # Whoever sets the decimals, and says nothing of significant figures, gets just those decimals.
    usual_significant = 0 if "digits" in nearest("digits").values else _USUAL_SIGNIFICANT
    digits = nearest("digits").whole("digits", _USUAL_DIGITS, 0, MAX_DIGITS)
    significant = nearest("significant").whole("significant", usual_significant, 0, MAX_DIGITS)
    safe = nearest("round").choice("round", "nearest", ("nearest", "safe")) == "safe"
    with_approx = section.flag("with_approx")
    rows = section.listed("rows", "").replace(",", " ").split()
    caption, note = section.text("title", ""), section.text("note", "")
    name = section.text("family")
    axes = {key: section.listed(key) for key in section.values if key in TYPED_AXES}
    try:
        family = exact_family_named(name)
        grid = requested_grid(family, axes)
        return TableRequest(
            family, grid, digits, safe, with_approx, rows, caption, note, worded, significant
        )
    except InputError as error:
        error.source = section.where
        raise


def _figures(top: TomlTable, families: list[ExactFamily]) -> dict[ExactFamily, list[Figure]]:
    if "figure" not in top.values:
        return {}
    sections = top.tables("figure", _FIGURE_KEYS)
    if len(sections) > _MOST_FIGURES:
        raise InputError(f"{top.where} has more figures than the limit of {_MOST_FIGURES}")
    found: dict[ExactFamily, list[Figure]] = {}
    for section in sections:
        request = _request(section, top, worded=True)
        try:
            if request.family not in families:
                raise InputError(
                    "no chapter can hold it", remedy=f"add a table of {request.family.name}"
                )
            found.setdefault(request.family, []).append(figure(request))
        except InputError as error:
            error.source = section.where
            raise
    return found


def _chapter(
    requests: list[TableRequest], figures: list[Figure], earlier: list[Chapter], width: float
) -> Chapter:
    family = requests[0].family
    first = 1 + sum(len(chapter.tables) for chapter in earlier)
    rules = dict.fromkeys(instructions(family, request.grid) for request in requests)
    return Chapter(
        family=family.name,
        title=family.words.title,
        question=family.words.question,
        formulas=family.words.formulas,
        introduction=family.words.use,
        use=" ".join([family.words.use, *rules]),
        tables=[_explained(request, width) for request in requests],
        first=first,
        figures=figures,
        first_figure=1 + sum(len(chapter.figures) for chapter in earlier),
        routes=_routes(requests, first),
    )


def _explained(request: TableRequest, width: float) -> Table:
    table = compute(request, width)
    rules = rules_of(request.family, request.grid)
    return replace(table, rules=rules, example=worked_example(request, table))


def _routes(requests: list[TableRequest], first: int) -> list[Route]:
    routes = []
    numbered = enumerate(requests, first)
    for test, members in itertools.groupby(numbered, lambda pair: _kind_of_test(pair[1])):
        numbers = [number for number, _ in members]
        span = f"Table {numbers[0]}"
        if len(numbers) > 1:
            span = f"Tables {numbers[0]}–{numbers[-1]}"
        routes.append(Route(test, span, numbers[0]))
    return routes


def _kind_of_test(request: TableRequest) -> str:
    """The tests that a table is for, as the opening chart describes them."""
    rules = rules_of(request.family, request.grid)
    tests = ", or ".join(rule.case.label for rule in rules)
    topics = {branch.words.topic for rule in rules for branch in rule.branches}
    topic = topics.pop() if len(topics) == 1 else ""
    return f"{tests}; {topic}" if topic else tests


def book_sheets(book: Book) -> bytes:
    """The book as a workbook: the opening chart, then one sheet for each table."""
    titles = [text for text in (book["title"], book["subtitle"], book["note"]) if text]
    chart = [["Your question", "Your test", "Go to"]]
    sheets = []
    for chapter in book["chapters"]:
        chart += [[chapter.question, route.test, route.tables] for route in chapter.routes]
        for number, table in enumerate(chapter.tables, chapter.first):
            sheets.append((f"Table {number}", f"Table {number}. {table.caption}", table))
    return workbook_bytes(sheets, titles, chart, book["paper"])


class Calculator(NamedTuple):
    """What the HTML handbook's templates need for its calculator."""

    # The JavaScript that computes the factors.
    factors: str
    # For 1, 2, 3, ... shares, the distance of their mean from a half at which Gini's test rejects.
    gini_critical: tuple[float, ...]
    # The chapters whose question it answers.
    families: tuple[str, ...] = ("mean", "percentile", "tolerance", "mtbf")
    confidences: tuple[float, ...] = (0.6, 0.8, 0.9, 0.95, 0.99)
    # Up to here its incomplete gamma function keeps eight figures.
    most_failures: int = 100_000


def calculator() -> Calculator:
    """The template variable `calculator`."""
    # Past 50 shares the script's normal approximation is within 0.2% of the critical value.
    critical = (round(0.5 - uniform_sum_point(0.025, count) / count, 6) for count in range(1, 51))
    return Calculator(render("calculator-factors", "js"), tuple(critical))


def find_engine() -> str:
    """A TeX program on the PATH."""
    for name in _ENGINES:
        if path := shutil.which(name):
            return path
    raise InputError(
        "a PDF needs TeX, and pdflatex is not on the PATH",
        remedy="install TeX Live (on Debian: texlive-latex-recommended texlive-science lmodern), "
        "or write .tex or .html instead",
    )


def compile_pdf(source: str) -> bytes:
    """Run TeX until the contents and the column widths have settled."""
    command = [find_engine(), *_TEX_FLAGS, "book"]
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.tex")
        book.write_bytes(utf8(source))
        settled = None
        for _ in range(_MAX_PASSES):
            if subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode:
                raise _tex_error(book.with_suffix(".log"))
            state = book.with_suffix(".aux").read_bytes()
            if state == settled:
                break
            settled = state
        return book.with_suffix(".pdf").read_bytes()


def _tex_error(log: Path) -> InputError:
    cause = "it left no message"
    if log.exists():
        text = log.read_text(encoding="utf-8", errors="replace")
        if found := re.search(r"^! (.*)", text, re.MULTILINE):
            cause = found[1]
    remedy = "it needs booktabs, longtable, siunitx 3, geometry and hyperref"
    if "Unicode character" in cause:
        remedy = "write .html, or .tex for lualatex with a font that has it"
    return InputError(f"TeX stopped: {cause}", remedy=remedy)
