"""A table as templates see it, and how wide ones are split. docs/printing.md lists the names."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._catalog.rules import Rule

# Widths are in digits: the text block of the LaTeX page, and the gap between two columns.
PAGE_WIDTH = 104.0
_GAP = 2.0
# A table with entries in brackets is set one size smaller, so more digits fit.
_SMALLER_TYPE = 1.088
_WIDTHS = (
    dict.fromkeys(" ijlft", 0.67)
    | dict.fromkeys("()r", 0.8)
    | dict.fromkeys("-=mw", 1.6)
    | {"—": 2, ".": 0.56, ",": 0.56}
)
_GROUP, _LONGEST_RUN = 5, 11
_TALLEST_BESIDE_A_RULE = 54
# Heights are in rows: the text block of the smaller paper, a caption, a header, a gap.
_PAGE_HEIGHT, _CAPTION_HEIGHT, _HEADER_HEIGHT, _GAP_HEIGHT = 62, 4.5, 1.5, 0.4
_NUMBER = re.compile(r"(-?)(\d+)(?:\.(\d+))?")
# Headers that read on into the one below them, as in "two-sided lower".
ONE_SIDED_HEADER, TWO_SIDED_HEADER = "one-sided", "two-sided"


class Phrase(str):
    """Plain text that knows where its symbols are: they are every second one of its `pieces`."""

    pieces: list[str]

    @classmethod
    def marked(cls, text: str) -> "Phrase":
        """From our own words, with each symbol between $ signs."""
        return cls._of(text.split("$"))

    @classmethod
    def joined(cls, separator: str, texts: Iterable[str]) -> "Phrase":
        """Like `str.join`, but any phrase among the texts keeps its symbols."""
        pieces = [""]
        for place, text in enumerate(texts):
            first, *rest = pieces_of(text)
            if place:
                pieces[-1] += separator
            pieces[-1] += first
            pieces += rest
        return cls._of(pieces)

    @classmethod
    def _of(cls, pieces: list[str]) -> "Phrase":
        phrase = cls("".join(pieces))
        phrase.pieces = pieces
        return phrase


def pieces_of(text: str) -> list[str]:
    """Words and symbols in turn. Only a `Phrase` has symbols."""
    return text.pieces if isinstance(text, Phrase) else [text]


class Entry(NamedTuple):
    """A value, and what is printed in brackets beside it. "" is a blank and "—" no value."""

    value: str
    beside: str = ""


class TableColumn(NamedTuple):
    """A column's headers from the top down, and one entry for each row."""

    headers: tuple[str, ...]
    entries: Sequence[Entry]


class HeaderCell(NamedTuple):
    """A header over `span` columns, the first of them numbered `start` from 0."""

    text: str
    start: int
    span: int


class TableRow(NamedTuple):
    """The values of the row's axes, and its entries."""

    labels: Sequence[str]
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Part:
    """As many columns as fit a page.

    `stubs` name the row axes, `heads` are the rows of headers, and `titles` give each column's
    headers on one line. `formats` are siunitx's, or "" for a column of words. A `paired` part has
    entries in brackets beside its values.
    """

    stubs: Sequence[str]
    heads: list[list[HeaderCell]]
    titles: list[str]
    formats: list[str]
    paired: bool
    groups: list[list[TableRow]]
    # Whether it is set one size smaller, which keeps it whole or on a page with its rule.
    compact: bool = False

    @property
    def height(self) -> int:
        """The height in rows, with the caption."""
        body = sum(map(len, self.groups)) + _GAP_HEIGHT * len(self.groups)
        rows = _CAPTION_HEIGHT + _HEADER_HEIGHT * len(self.heads) + body
        if self.compact:
            rows /= _SMALLER_TYPE
        return math.ceil(rows)

    @property
    def fits_a_page(self) -> bool:
        return self.height <= _PAGE_HEIGHT

    def spare_places(self, column: int, entry: Entry) -> int:
        """How many decimals an entry lacks of its column's, which room after it must make up."""
        if not _NUMBER.fullmatch(entry.value):
            return 0
        return int(self.formats[column].partition(".")[2]) - _places(entry.value)

    @property
    def widest(self) -> TableRow:
        """The widest label and entry of each column, as one row."""
        rows = [row for group in self.groups for row in group]
        labels = zip(*(row.labels for row in rows), strict=True)
        columns = zip(*(row.entries for row in rows), strict=True)
        return TableRow(
            [_longest(texts) for texts in labels],
            [
                Entry(_longest(_aligned(entries)), _longest(entry.beside for entry in entries))
                for entries in columns
            ],
        )


class Example(NamedTuple):
    """`statistics` and `results` are lines of LaTeX; `place` says where the `entries` stand."""

    story: str
    statistics: list[str]
    place: list[str]
    entries: list[str]
    results: list[str]
    conclusion: str
    has_negative_limit: bool


@dataclass(frozen=True)
class Table:
    """The same cells twice: laid out in `parts`, and in long form as `fields` and `records`."""

    caption: str
    throughout: str
    notes: list[str]
    parts: list[Part]
    fields: list[str]
    records: list[list[str]]
    # Only in a handbook.
    rules: Sequence[Rule] = ()
    example: Example | None = None


def split_into_parts(
    stubs: Sequence[str],
    labels: Sequence[Sequence[str]],
    columns: Sequence[TableColumn],
    width: float,
) -> list[Part]:
    """Parts no wider than `width`, of even size, keeping columns under one top header together."""
    if any(entry.beside for column in columns for entry in column.entries):
        width *= _SMALLER_TYPE
    room = width - sum(_GAP + _widest(texts) for texts in zip(stubs, *labels, strict=True))
    # Packing measures a part again for each header it adds, which is slow on an endless page.
    if _width(columns) <= room:
        return [_part(stubs, labels, list(columns))]
    parts = _pack(columns, room)
    # The narrowest page that needs no more parts evens them out.
    while len(parts) > 1 and room > 10 and len(tighter := _pack(columns, room - 4)) == len(parts):
        parts, room = tighter, room - 4
    return [_part(stubs, labels, chosen) for chosen in parts]


def book_parts(
    stubs: Sequence[str],
    labels: Sequence[Sequence[str]],
    columns: Sequence[TableColumn],
    width: float,
) -> list[Part]:
    """Parts no wider than `width`, in smaller type where that saves a part or a page."""

    def parts_within(room: float) -> list[Part]:
        return list(map(_regrouped, split_into_parts(stubs, labels, columns, room)))

    parts = parts_within(width)
    if any(part.paired for part in parts):
        return parts
    if len(parts) == 1:
        return [replace(parts[0], compact=parts[0].height > _TALLEST_BESIDE_A_RULE)]
    smaller = parts_within(width * _SMALLER_TYPE)
    if len(smaller) == 1:
        return [replace(smaller[0], compact=True)]
    return parts


def _regrouped(part: Part) -> Part:
    """Gaps only where the outer label changes, if those runs are short; and no last row alone."""
    rows = (row for group in part.groups for row in group)
    runs = [list(run) for _, run in itertools.groupby(rows, lambda row: row.labels[:-1])]
    if 1 < len(runs) < len(part.groups) and max(map(len, runs)) <= _LONGEST_RUN:
        return replace(part, groups=runs)
    if len(runs) == 1 and len(part.groups) > 1 and len(part.groups[-1]) == 1:
        *earlier, last, lone_row = part.groups
        return replace(part, groups=[*earlier, last + lone_row])
    return part


def _pack(columns: Sequence[TableColumn], room: float, level: int = 0) -> list[list[TableColumn]]:
    parts: list[list[TableColumn]] = [[]]
    for _, members in itertools.groupby(columns, lambda column: column.headers[: level + 1]):
        group = list(members)
        if _width(parts[-1] + group) <= room:
            parts[-1] += group
        elif _width(group) <= room or level + 1 == len(group[0].headers):
            parts.append(group)
        else:
            parts += _pack(group, room, level + 1)
    return [part for part in parts if part]


def _width(columns: Sequence[TableColumn], level: int = 0) -> float:
    if level == len(columns[0].headers):
        return sum(
            _GAP
            + _widest(_aligned(entries))
            + _widest(f" ({entry.beside})" for entry in entries if entry.beside)
            for _, entries in columns
        )
    groups = itertools.groupby(columns, lambda column: column.headers[level])
    return sum(
        max(_GAP + _widest([text]), _width(list(group), level + 1)) for text, group in groups
    )


def _places(text: str) -> int:
    """The decimals of a number."""
    return len(text.partition(".")[2])


def _aligned(entries: Sequence[Entry]) -> list[str]:
    """The values, with zeros where a column of unequal decimals leaves room."""
    numbers = {entry.value for entry in entries if _NUMBER.fullmatch(entry.value)}
    most = max(map(_places, numbers), default=0)
    aligned = []
    for text, _ in entries:
        if text in numbers:
            text += "0" * (most - _places(text))
        aligned.append(text)
    return aligned


def _widest(texts: Iterable[str]) -> float:
    """Room for the longest text, and for a sign if any has one."""
    widest = sign = 0.0
    for text in texts:
        widest = max(widest, sum(_WIDTHS.get(char, 1) for char in text.lstrip("-")))
        if text.startswith("-"):
            sign = _WIDTHS["-"]
    return widest + sign


def _longest(texts: Iterable[str]) -> str:
    return max(texts, key=lambda text: _widest([text]))


def _part(
    stubs: Sequence[str], labels: Sequence[Sequence[str]], columns: list[TableColumn]
) -> Part:
    headers = [_header_row(columns, level) for level in range(len(columns[0].headers))]
    across = zip(*(column.entries for column in columns), strict=True)
    rows = [
        row for row in map(TableRow, labels, across) if any(entry.value for entry in row.entries)
    ]
    # A change in an outer label starts a new group, unless that would leave single rows.
    runs = [list(run) for _, run in itertools.groupby(rows, lambda row: row.labels[:-1])]
    if len(runs) * 3 > len(rows):
        runs = [rows]
    return Part(
        stubs,
        headers,
        [_title(column.headers) for column in columns],
        [_number_format(column.entries) for column in columns],
        any(entry.beside for column in columns for entry in column.entries),
        [run[at : at + _GROUP] for run in runs for at in range(0, len(run), _GROUP)],
    )


def _header_row(columns: list[TableColumn], level: int) -> list[HeaderCell]:
    """Neighbouring columns share a header if they also share all those above it."""
    row, start = [], 0
    for above, same in itertools.groupby(column.headers[: level + 1] for column in columns):
        span = len(list(same))
        row.append(HeaderCell(above[-1], start, span))
        start += span
    return row


def _title(headers: Sequence[str]) -> str:
    """The headers of a column on one line: "q" over "0.95" is "q = 0.95"."""
    title = headers[0]
    for above, header in itertools.pairwise(headers):
        if _NUMBER.fullmatch(header):
            separator = " = "
        elif above in (ONE_SIDED_HEADER, TWO_SIDED_HEADER):
            separator = " "
        else:
            separator = ", "
        title = Phrase.joined(separator, [title, header])
    return title


def _number_format(entries: Sequence[Entry]) -> str:
    found = [match.groups("") for entry in entries if (match := _NUMBER.fullmatch(entry.value))]
    if not found:
        return ""
    sign, whole, decimals = (max(map(len, texts)) for texts in zip(*found, strict=True))
    return f"{'-' * sign}{whole}.{decimals}"
