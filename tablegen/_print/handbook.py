"""A whole book of tables from a specification."""

import itertools
import os
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from twoexp_tables import __version__
from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, TYPED_AXES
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
from .render import typeset_number
from .tables import TableRequest, check_size, compute
from .workbook import workbook_bytes

_STYLE_KEYS = ("digits", "significant", "round")
_FIGURE_KEYS = ("family", "title", "note", "rows", *TYPED_AXES)
_TABLE_KEYS = (*_FIGURE_KEYS, "with_approx", *_STYLE_KEYS)
_TOP_KEYS = ("title", "subtitle", "note", "paper", "table", "figure", *_STYLE_KEYS)
_USUAL_DIGITS, _USUAL_SIGNIFICANT = 4, 3
_MOST_FIGURES = 100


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
        return typeset_number(f"{found.story} {found.conclusion}") if found else ""

    @property
    def working(self) -> str:
        """Its arithmetic, in LaTeX."""
        found = self.tables[0].example
        return r", \quad ".join([*found.statistics, *found.results]) if found else ""


def read_book(path: str | os.PathLike[str], width: float, worded: bool) -> dict[str, Any]:
    """Everything that the handbook templates print. `worded` is as for a `Request`."""
    top = TomlTable.parse(read_text(path), str(path), _TOP_KEYS)
    front = {key: top.text(key, "") for key in ("subtitle", "note")}
    front["title"] = top.text("title", "Exact Factors for Exponential Lifetimes")
    front["paper"] = top.choice("paper", "a4", ("a4", "letter"))
    requests = [_request(section, top, worded) for section in top.tables("table", _TABLE_KEYS)]
    check_size(sum(cell_count(request.grid) for request in requests))
    families = list(dict.fromkeys(request.family for request in requests))
    figures = _figures(top, families)

    chapters: list[Chapter] = []
    for family in families:
        own = [request for request in requests if request.family is family]
        chapters.append(_chapter(own, figures.get(family, []), chapters, width))
    used = {name for request in requests for name in request.grid}
    return front | {
        "chapters": chapters,
        "notation": [axis for axis in AXES.values() if axis.name in used],
        "symbols": [_symbol(name) for name in NAMES if name in used],
        "version": __version__,
        "checksum": TableFile(SHIPPED_FILE).checksum,
    }


def _symbol(axis: str) -> tuple[str, str]:
    (words, latex, _), meaning = NAMES[axis], AXES[axis].meaning
    return latex, meaning if words.split()[-1] in meaning else f"{words}: {meaning}"


def _request(section: TomlTable, top: TomlTable, worded: bool) -> TableRequest:
    def nearest(key: str) -> TomlTable:
        return section if key in section.values else top

    # Whoever sets the decimals, and says nothing of significant figures, gets just those decimals.
    usual_significant = 0 if "digits" in nearest("digits").values else _USUAL_SIGNIFICANT
    options: dict[str, Any] = {
        "digits": nearest("digits").whole("digits", _USUAL_DIGITS, 0, MAX_DIGITS),
        "significant": nearest("significant").whole(
            "significant", usual_significant, 0, MAX_DIGITS
        ),
        "safe": nearest("round").choice("round", "nearest", ("nearest", "safe")) == "safe",
        "with_approx": section.flag("with_approx"),
        "rows": section.listed("rows", "").replace(",", " ").split(),
        "caption": section.text("title", ""),
        "note": section.text("note", ""),
    }
    name = section.text("family")
    axes = {key: section.listed(key) for key in section.values if key in TYPED_AXES}
    try:
        family = exact_family_named(name)
        return TableRequest(family, requested_grid(family, axes), worded=worded, **options)
    except ValueError as error:
        raise InputError(f"in {section.where}, {error}") from None


def _figures(top: TomlTable, families: list[ExactFamily]) -> dict[ExactFamily, list[Figure]]:
    sections = top.tables("figure", _FIGURE_KEYS) if "figure" in top.values else []
    if len(sections) > _MOST_FIGURES:
        raise InputError(f"{top.where} has more figures than the limit of {_MOST_FIGURES}")
    found: dict[ExactFamily, list[Figure]] = {}
    for section in sections:
        request = _request(section, top, worded=True)
        try:
            if request.family not in families:
                raise InputError(f"no chapter can hold it; add a table of {request.family.name}")
            found.setdefault(request.family, []).append(figure(request))
        except ValueError as error:
            raise InputError(f"in {section.where}, {error}") from None
    return found


def _chapter(
    requests: list[TableRequest], figures: list[Figure], earlier: list[Chapter], width: float
) -> Chapter:
    family, first = requests[0].family, 1 + sum(len(chapter.tables) for chapter in earlier)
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
        span = f"Tables {numbers[0]}–{numbers[-1]}" if numbers[1:] else f"Table {numbers[0]}"
        routes.append(Route(test, span, numbers[0]))
    return routes


def _kind_of_test(request: TableRequest) -> str:
    """In the reader's terms."""
    rules = rules_of(request.family, request.grid)
    tests = ", or ".join(rule.case.label for rule in rules)
    topics = {branch.words.topic for rule in rules for branch in rule.branches}
    topic = topics.pop() if len(topics) == 1 else ""
    return f"{tests}; {topic}" if topic else tests


def book_sheets(book: dict[str, Any]) -> bytes:
    """The book as a workbook: the chart, then one sheet for each table."""
    chapters: list[Chapter] = book["chapters"]
    front = [[book[key]] for key in ("title", "subtitle", "note") if book[key]]
    front += [[], ["Your question", "Your test", "Go to"]]
    front += [
        [each.question, route.test, route.tables] for each in chapters for route in each.routes
    ]
    sheets = (
        (f"Table {number}", f"Table {number}. {table.caption}", table)
        for chapter in chapters
        for number, table in enumerate(chapter.tables, chapter.first)
    )
    return workbook_bytes(sheets, front, book["paper"])
