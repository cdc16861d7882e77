"""A whole book of tables from a specification."""

import os
from dataclasses import dataclass
from typing import Any

from twoexp_tables import __version__
from twoexp_tables._doors.factors import AXES, SHIPPED_FILE, TYPED_AXES, TableFile, parse_axes

from .._families.family import Family
from .._families.registry import cell_count, cells, family_named, requested_grid
from .._families.rounding import MAX_DIGITS, rounded_text
from .._toml import Section, read_text
from .layout import PAGE_WIDTH, Table
from .render import typeset_number
from .tables import Request, check_size, compute

_STYLE_KEYS = ("digits", "round")
_TABLE_KEYS = ("family", "title", "note", "rows", "with_approx", *_STYLE_KEYS, *TYPED_AXES)


@dataclass(frozen=True)
class Chapter:
    """The tables of one family, numbered from `first`."""

    title: str
    use: str
    example: str
    tables: list[Table]
    first: int


def read_book(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Everything that the handbook templates print."""
    keys = ("title", "subtitle", "note", "paper", "table", *_STYLE_KEYS)
    top = Section.parse(read_text(path), str(path), keys)
    front = {key: top.text(key, "") for key in ("subtitle", "note")}
    front["title"] = top.text("title", "Exact Factors for Exponential Lifetimes")
    front["paper"] = top.choice("paper", "a4", ("a4", "letter"))
    requests = [_request(section, top) for section in top.tables("table", _TABLE_KEYS)]
    check_size(sum(cell_count(request.grid) for request in requests))

    chapters: list[Chapter] = []
    for family in dict.fromkeys(request.family for request in requests):
        tables = [compute(request, PAGE_WIDTH) for request in requests if request.family is family]
        first = 1 + sum(len(chapter.tables) for chapter in chapters)
        chapters.append(Chapter(family.title, family.use, _worked_example(family), tables, first))
    used = {name for request in requests for name in request.grid}
    return front | {
        "chapters": chapters,
        "notation": [axis for axis in AXES.values() if axis.name in used],
        "version": __version__,
        "checksum": TableFile(SHIPPED_FILE).checksum,
    }


def _request(section: Section, top: Section) -> Request:
    roundings = ("nearest", "safe")
    options: dict[str, Any] = {
        "digits": section.whole("digits", top.whole("digits", 4, 0, MAX_DIGITS), 0, MAX_DIGITS),
        "safe": section.choice("round", top.choice("round", "nearest", roundings), roundings)
        == "safe",
        "with_approx": section.flag("with_approx"),
        "rows": section.listed("rows", "").replace(",", " ").split(),
        "caption": section.text("title", ""),
        "note": section.text("note", ""),
    }
    name = section.text("family")
    axes = {key: section.listed(key) for key in section.values if key in TYPED_AXES}
    try:
        family = family_named(name)
        return Request(family, requested_grid(family, axes), **options)
    except ValueError as error:
        raise ValueError(f"in {section.where}, {error}") from None


def _worked_example(family: Family) -> str:
    axes, story, result = family.example
    factor = rounded_text(family, next(cells(parse_axes(axes))), 4)
    return typeset_number(story.format(factor=factor, result=f"{result(float(factor)):.1f}"))
