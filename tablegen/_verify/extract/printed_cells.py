"""A block's printed cells, each with all that its row and its headers say of it."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ..terms import (
    POSITION,
    ROLE,
    Facts,
    LocatedText,
    PrintedNumber,
    axes_named_by,
    clean,
    header_facts,
    label_number,
    other_mark,
    read_number,
    row_words,
)
from ..tuning import Cap, Threshold
from .data_blocks import DataBlock, DataRow
from .row_kinds import are_fillers, looks_numeric

_BESIDE = re.compile(r"([^()]*?)\s*\(([^()]*)\)")
_BOTH_ENDS = re.compile(r"[(\[]\s*(\S+?)\s*(?:;|, |,(?=\d*\.))\s*(\S+?)\s*[)\]]")
_FROM_TO = re.compile(r"(\d*\.?\d+) ?(?:[-–—]|, ) ?(\d*\.\d+)")
# Stepping by the golden ratio visits rows and columns evenly, whatever the table's width.
_GOLDEN = (math.sqrt(5) - 1) / 2
_Item = TypeVar("_Item")


@dataclass
class PrintedCell:
    """One value as printed, with all that the table says of it."""

    line: int
    column: int
    label: str
    text: str
    number: PrintedNumber | None
    facts: Facts
    approximate: bool = False
    fault: str | None = None
    # The columns that label its row.
    label_columns: tuple[int, ...] = ()
    # Where it starts in its line of source code, counting from 1.
    character: int | None = None


@dataclass
class Arrangement:
    """One way to take a block: which columns are labels, how headers span, and the decimal mark."""

    block: DataBlock
    cost: float
    mark: str
    cells: list[PrintedCell] = field(default_factory=list)
    unused: set[str] = field(default_factory=set)
    # The headers over the rows' labels.
    corner: str = ""
    # The texts that label rows, and those in columns that are neither labels nor judged.
    labels: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


class ColumnHeaders(NamedTuple):
    """The headers of one column, from the top down."""

    texts: list[str]

    @property
    def label(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, map(clean, self.texts))))

    @property
    def name(self) -> str:
        """Its lowest header."""
        return next(filter(None, map(clean, reversed(self.texts))), "")


def spread_sample(cells: Sequence[_Item], count: int) -> list[_Item]:
    """Up to this many cells, from all over."""
    if len(cells) <= count:
        return list(cells)
    return [cells[at] for at in sorted({int(i * _GOLDEN % 1 * len(cells)) for i in range(count)})]


def by_column(cells: Sequence[PrintedCell]) -> dict[int, list[PrintedCell]]:
    """The cells of each column."""
    columns = defaultdict(list)
    for cell in cells:
        columns[cell.column].append(cell)
    return columns


def is_mostly_words(cells: list[str]) -> bool:
    """Whether most of the cells are words."""
    return 2 * sum(map(looks_numeric, cells)) < len(cells)


def looks_like_labels(cells: list[str], last: list[str]) -> bool:
    """Whether a column's cells are whole, repeat, or are shorter than those of the last column."""

    def decimals(texts: list[str]) -> float:
        lengths = (len(re.sub(r"^[^.,]*[.,]?", "", text).rstrip("0%")) for text in texts)
        return sum(lengths) / max(len(texts), 1)

    if is_mostly_words(cells) or not decimals(cells):
        return True
    if len(set(cells)) <= len(cells) / 2:
        return True
    return decimals(cells) < decimals(last) - Threshold.FEWER_DECIMALS


def counts_again(first: list[str], cells: list[str]) -> bool:
    """Whether a later column counts up by one as the first does, and so labels rows too."""

    def counts(column: list[str]) -> bool:
        start = int(label_number(column[0]) or 0)
        return column == [str(start + step) for step in range(len(column))]

    is_long = min(len(first), len(cells)) >= Threshold.ROWS_WITHOUT_LABELS
    return is_long and counts(first) and counts(cells)


def _all_recur(labels: Sequence[tuple[list[str], ...]]) -> bool:
    counts = Counter(map(repr, labels)).values()
    return len(counts) > 1 and min(counts) > 1 and max(counts) <= Cap.KINDS_OF_ROW


def _has_decimals(cells: list[str]) -> bool:
    return any(re.search(r"\d[.,]\d\d", cell) for cell in cells)


def _column_mark(cells: list[str], mark: str) -> str | None:
    """A column's decimal mark; None if most of its cells have decimals, so that either is one."""
    if sum(mark in cell for cell in cells) > Threshold.WITH_DECIMALS * len(cells):
        return None
    return mark


def _mark_in(text: str, usual: str) -> str:
    other = other_mark(usual)
    return other if other in text and usual not in text else usual


def _place(text: str, row: DataRow) -> tuple[int, int | None]:
    """The line of a cell, and in source code the character at which it starts."""
    if isinstance(text, LocatedText):
        return text.line, text.character or None
    return row.line, None


class CellCollector:
    """Fills an arrangement with the cells of a block."""

    def __init__(
        self,
        arrangement: Arrangement,
        columns: list[ColumnHeaders],
        label_columns: list[int],
        data: list[list[str]],
        value: str | None,
    ) -> None:
        block = arrangement.block
        self._out = arrangement
        self._block = block
        self._columns = columns
        self._data = data
        self._facts = [header_facts(column.texts, arrangement.mark) for column in columns]
        self._worded = {place for place in label_columns if is_mostly_words(data[place])}
        self._label_columns = [place for place in label_columns if self._is_informative(place)]
        self._values = self._chosen(
            [p for p in range(len(columns)) if p not in label_columns], value
        )
        self._asked = value is not None
        self._names = [column.name for column in columns]
        if block.label_name and (axes_named_by(block.label_name) or not self._names[0]):
            self._names[0] = block.label_name
        for place in label_columns:
            is_alike = axes_named_by(self._names[place]) == axes_named_by(self._names[0])
            if place - 1 in self._values and is_alike and counts_again(data[0], data[place]):
                self._names[place] = self._names[0]
        self._labels = [column.label for column in columns]
        self._labelling: dict[int, tuple[int, ...]] = {}
        self._above: dict[int, str] = {}
        # Rows told apart only by words we do not know are as free to differ as columns are.
        unknown = [place for place in label_columns if place not in self._label_columns]
        labels = [tuple(row.cells[p : p + 1] for p in self._label_columns) for row in block.rows]
        repeats = len(set(map(repr, labels))) <= Threshold.DISTINCT_LABELS * len(labels)
        self._kinds = [p for p in unknown if repeats and len(set(data[p])) <= Cap.KINDS_OF_ROW]
        # So are the turns of labels that all recur, where what told them apart is lost.
        self._has_turns = len(self._values) == 1 and not self._kinds and _all_recur(labels)
        self._turns: Counter[str] = Counter()
        self._kind_numbers: dict[tuple[str, ...], int] = {}
        used = {*self._kinds, *self._label_columns, *self._values}
        others = [place for place in range(len(columns)) if place not in used]
        self._unchecked = [
            p for p in others if p not in label_columns and not self._restates_the_row(p)
        ]
        # Decimals among words that say nothing of the row are no labels.
        self._unchecked += [p for p in others if p in label_columns and _has_decimals(data[p])]
        self._label_places = sorted({*range(len(columns))} - {*self._values, *self._unchecked})
        arrangement.unused = {self._labels[place] for place in others} - {""}
        arrangement.corner = ", ".join(self._labels[place] for place in label_columns)
        self._marks = [_column_mark(cells, arrangement.mark) for cells in data]

    def _is_informative(self, place: int) -> bool:
        name = self._columns[place].name
        return place not in self._worded or any(row_words(name, x) for x in set(self._data[place]))

    def _chosen(self, places: list[int], value: str | None) -> list[int]:
        labels = [self._columns[place].label for place in places]
        if value is not None:
            return [
                p for p, label in zip(places, labels, strict=True) if label.lower() == value.lower()
            ]
        places = [place for place in places if self._data[place] or self._facts[place]]
        places = [place for place in places if not self._restates_the_row(place)] or places
        if self._block.label_name == POSITION:
            places = [place for place in places if not are_fillers(self._data[place])] or places
        named = [place for place in places if ROLE in self._facts[place].words]
        has_others = any(self._facts[place] for place in places if place not in named)
        if named and not has_others:
            return named
        return places

    def _restates_the_row(self, place: int) -> bool:
        """Whole numbers under an axis's name, as degrees of freedom are beside failures."""
        name, cells = self._columns[place].name, self._data[place]
        is_axis = axes_named_by(name.partition("=")[0]) or re.search(r"\b2 ?\(?[a-z]\b", name)
        return bool(is_axis and cells) and not self._facts[place] and all(map(str.isdigit, cells))

    def fill(self) -> None:
        for row in self._block.rows:
            cells, fault = self._fitted(row)
            if fault:
                self._skip(row, fault)
                continue
            self._out.labels += [cells[place] for place in self._label_places]
            self._out.unchecked += [cells[place] for place in self._unchecked]
            # A blank label repeats the one above it, unless it is the last of its table.
            self._above |= {place: cells[place] for place in self._label_columns if cells[place]}
            first = len(self._out.cells)
            known: dict[tuple[int, ...], tuple[Facts, str | None]] = {}
            for place in self._values:
                label_columns = self._label_columns_for(place)
                if label_columns not in known:
                    known[label_columns] = self._row_facts(label_columns, cells)
                facts, fault = known[label_columns]
                if cells[place] or not fault:
                    self._take(row, place, cells[place], row.settings | facts, fault)
            if self._kinds:
                kind = tuple(cells[place] for place in self._kinds)
                number = self._kind_numbers.setdefault(kind, len(self._kind_numbers))
                for cell in self._out.cells[first:]:
                    cell.column += number * len(self._columns)
                    cell.label = ", ".join(filter(None, [cell.label, *kind]))
            elif self._has_turns:
                label = repr([cells[place] for place in self._label_columns])
                for cell in self._out.cells[first:]:
                    cell.column += self._turns[label] * len(self._columns)
                self._turns[label] += 1

    def _skip(self, row: DataRow, fault: str) -> None:
        texts = row.cells
        if label_number(texts[0]) is not None:
            self._out.labels.append(texts[0])
            texts = texts[1:]
        for text in texts:
            if looks_numeric(text):
                line, character = _place(text, row)
                cell = PrintedCell(line, -1, "", text, None, Facts(), character=character)
                cell.fault = fault
                self._out.cells.append(cell)
            else:
                self._out.labels.append(text)

    def _fitted(self, row: DataRow) -> tuple[list[str], str | None]:
        cells, width = row.cells, len(self._columns)
        missing = width - len(cells)
        if row.fault:
            return cells, row.fault
        if self._block.spaced and 0 < missing < len(self._label_columns) and self._above:
            last_label = cells[len(self._label_columns) - missing - 1]
            if looks_like_labels([last_label], cells[-1:]):
                return [""] * missing + cells, None
        if missing < 0 or (self._block.spaced and missing):
            return cells, f"its line has {len(cells)} cells under {width} headers"
        return cells + [""] * missing, None

    def _label_columns_for(self, place: int) -> tuple[int, ...]:
        """One column of each name: where tables stand side by side, the nearest on the left."""
        if place not in self._labelling:
            order = sorted(
                self._label_columns, key=lambda label_column: (label_column < place, label_column)
            )
            nearest = {self._names[at] or at: at for at in order}
            self._labelling[place] = tuple(sorted(nearest.values()))
        return self._labelling[place]

    def _row_facts(
        self, label_columns: tuple[int, ...], cells: list[str]
    ) -> tuple[Facts, str | None]:
        facts = Facts()
        if not any(cells[place] for place in label_columns):
            return facts, "its row has no axis values"
        for place in label_columns:
            name, text = self._names[place], self._above.get(place, "")
            if place in self._worded:
                facts.words |= row_words(name, text)
                for number in header_facts([text], self._out.mark).numbers.values():
                    facts.add("rows", name, number)
            elif (label := label_number(text, self._out.mark)) is not None:
                if "%" in name and "%" not in text:
                    label /= 100
                facts.add("rows", name, label)
            elif text:
                return facts, f"{text[:20]!r} is no value of an axis"
        return facts, None

    def _take(self, row: DataRow, place: int, text: str, facts: Facts, fault: str | None) -> None:
        label, facts = self._labels[place], facts | self._facts[place]
        approximate = facts.words.get(ROLE) == "approximate" and not self._asked
        twin = place - 1 in self._values and label in ("", self._labels[place - 1])
        parts = [(text, place, facts, approximate)]
        if ends := _BOTH_ENDS.fullmatch(text) or _FROM_TO.fullmatch(text):
            sides = (facts | Facts(words={"side": side}) for side in ("lower", "upper"))
            parts = [
                (end, place, side, approximate)
                for end, side in zip(ends.groups(), sides, strict=True)
            ]
        elif (pair := _BESIDE.fullmatch(text)) and pair[1]:
            parts = [(pair[1], place, facts, False), (pair[2], place, facts, True)]
        elif pair and twin:
            parts = [(pair[2], place - 1, facts | self._facts[place - 1], True)]
        elif pair:
            # Accountants put a negative number in brackets.
            parts = [(f"-{pair[2]}", place, facts, approximate)]
        elif not text and (twin or not label):
            parts = []
        line, character = _place(text, row)
        self._out.cells += [
            PrintedCell(
                line=line,
                column=at,
                label=label,
                text=str(part).strip(),
                number=read_number(part, self._marks[place] or _mark_in(part, self._out.mark)),
                facts=own,
                approximate=beside,
                fault=fault,
                label_columns=self._label_columns_for(place),
                character=character,
            )
            for part, at, own, beside in parts
        ]
