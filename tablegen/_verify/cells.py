"""Walking a table's rows, to find each printed value and the arguments it belongs to."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from twoexp_tables._doors.documents import Row, plain_number
from twoexp_tables._doors.factors import Cell

from .._families.family import Family
from .._print.tables import check_size
from .heads import (
    ROUNDING,
    Head,
    axis_named,
    axis_value,
    complete_cell,
    read_head,
    settings_in,
    with_unit,
)
from .markup import THROUGHOUT

_PAIR = re.compile(r"([^()]*?)\s*\(([^()]*)\)")
_NUMERIC = re.compile(r"[-−–(]*\d*[.,]?\d")


@dataclass(frozen=True)
class PrintedCell:
    """One value as printed. Without a `cell`, `fault` says why it cannot be placed."""

    line: int
    column: str
    text: str
    cell: Cell | None
    approximate: bool = False
    safe: bool = False
    fault: str | None = None


@dataclass
class TableReader:
    """Reads long and wide tables, with heads of several rows that may repeat or change."""

    family: Family
    given: Mapping[str, Any]
    value_column: str | None
    columns_axis: str | None
    spaced: bool
    mark: str
    cells: list[PrintedCell] = field(default_factory=list)
    assumed: dict[str, str] = field(default_factory=dict)
    unused_columns: set[str] = field(default_factory=set)
    _context: dict[str, Any] = field(default_factory=dict)
    _stack: list[Row] = field(default_factory=list)
    _heads: list[Head] = field(default_factory=list)
    _above: dict[int, str] = field(default_factory=dict)

    def read(self, rows: Iterable[Row]) -> None:
        """Fill `cells`."""
        for line, raw in rows:
            cells = [cell.strip() for cell in raw]
            filled = [cell for cell in cells if cell]
            if len(filled) == 1 and self._take_context(filled[0], bool(cells[0])):
                continue
            if self._stack and all(re.fullmatch("[-=_]+", cell) for cell in filled):
                continue
            heads = self._stacked_heads(len(self._joined(cells))) if self._stack else []
            if heads and self._is_data(heads, cells, {}):
                self._heads, self._stack, self._above = self._chosen(heads), [], {}
            elif self._heads and self._is_data(
                self._heads, cells, {} if self._stack else self._above
            ):
                self._skip_stack()
            else:
                if len(filled) > 1 or not cells[0] or self._heads:
                    self._stack = [*self._stack[-1000:], (line, cells)]
                continue
            self._take_row(line, cells)
            check_size(len(self.cells) // 2)
        if not self._heads:
            axes = ", ".join(self.family.axes)
            raise ValueError(f"found no table; one column must be headed by an axis: {axes}")
        self._skip_stack()

    def _take_context(self, text: str, leftmost: bool) -> bool:
        """A line such as "n = 5", or our own "Throughout: ...", holds for the rows below it."""
        if found := THROUGHOUT.search(text):
            self._context = settings_in(found[0], self.family)
        elif leftmost and re.fullmatch(r"([^\s=,;]+ ?= ?[^\s=]+[,; ]*)+", text):
            self._context |= settings_in(text, self.family)
        else:
            return False
        return True

    def _joined(self, cells: list[str]) -> list[str]:
        """In pasted text a value in brackets belongs with the one before it."""
        joined: list[str] = []
        for cell in cells:
            if self.spaced and joined and cell.startswith("("):
                joined[-1] += f" {cell}"
            else:
                joined.append(cell)
        return joined

    def _head_rows(self) -> list[list[str]]:
        """The stacked rows from the last that names an axis, with the heads right above it."""
        rows = [cells for _, cells in self._stack[-8:] if self.spaced or any(cells[1:])]
        named = [
            i
            for i, cells in enumerate(rows)
            if axis_named(next(filter(None, cells)), self.family) and cells[0]
        ]
        first = named[-1] if named else 0
        while first and (
            not rows[first - 1][0] or (self.spaced and self._all_heads(rows[first - 1]))
        ):
            first -= 1
        return rows[first:]

    def _all_heads(self, words: list[str]) -> bool:
        heads = (read_head([word], self.family) for word in words)
        return all(head.says_something or head.stub for head in heads)

    def _stacked_heads(self, width: int) -> list[Head]:
        rows = self._head_rows()
        if self.spaced:
            rows = self._spread(rows, width)
        width = max(map(len, rows), default=0)
        rows = [cells + [""] * (width - len(cells)) for cells in rows]
        # A merged cell reads as its text followed by blanks.
        for level, cells in enumerate(rows[:-1]):
            for place in range(2, width):
                below = rows[-1][place]
                if (
                    not cells[place]
                    and below
                    and not axis_named(below, self.family)
                    and any(lower[place - 1] for lower in rows[level + 1 :])
                ):
                    cells[place] = cells[place - 1]
        heads = [read_head(texts, self.family) for texts in zip(*rows, strict=True)]
        return heads if any(head.stub for head in heads) else []

    def _spread(self, rows: list[list[str]], width: int) -> list[list[str]]:
        """Pasted heads have lost their places: share each row evenly among the value columns."""
        named = ([bool(axis_named(word, self.family)) for word in row] for row in rows)
        leads = [[*flags, False].index(False) * (len(flags) > 1) for flags in named]
        stubs, spread = max(leads, default=0), []
        for row, lead in zip(rows, leads, strict=True):
            rest = row[lead:]
            if rest and width > stubs and (width - stubs) % len(rest) == 0:
                rest = [word for word in rest for _ in range((width - stubs) // len(rest))]
            spread.append(row[:lead] + [""] * (stubs - lead) + rest)
        return spread

    def _is_data(self, heads: list[Head], cells: list[str], above: Mapping[int, str]) -> bool:
        """Whether some axis column holds a value of its axis, and the row is not another head."""
        unlabelled = heads[0].stub and not cells[0] and not above
        if unlabelled or any(axis_named(text, self.family) for text in cells if text[:1].isalpha()):
            return False
        for place, (head, text) in enumerate(zip(heads, cells, strict=False)):
            if head.stub and (text or (place in above and any(map(_NUMERIC.match, cells)))):
                try:
                    self._stub_value(head, text or above[place])
                except ValueError:
                    continue
                return True
        return False

    def _stub_value(self, head: Head, text: str) -> dict[str, Any]:
        # Beside decimal commas, 1.000 is a thousand.
        number = (
            plain_number(text, ",") if self.mark == "," and head.stub in ("n", "m", "of") else None
        )
        return axis_value(head.stub or "", with_unit(number or text, head.label))

    def _chosen(self, heads: list[Head]) -> list[Head]:
        """Mark the columns to check, and blank the heads of the others."""
        values = [head for head in heads if not head.stub]
        if self.value_column is not None:
            chosen = [head for head in values if head.label.lower() == self.value_column.lower()]
            if not chosen:
                labels = ", ".join(repr(head.label) for head in values)
                raise ValueError(f"--value {self.value_column} is not a column; there are {labels}")
            chosen[0].approximate = False
        elif any(head.settings or head.bare for head in values):
            chosen = values
        else:
            chosen = [head for head in values if head.says_something] or [
                h for h in values if h.label
            ]
            if len(chosen) > 1 and not chosen[0].says_something:
                labels = ", ".join(repr(head.label) for head in chosen)
                raise ValueError(f"any of {labels} could hold the values; choose with --value")
        self.unused_columns |= {head.label for head in values if head.label and head not in chosen}
        return [head if head.stub or head in chosen else Head("", fault="") for head in heads]

    def _skip_stack(self) -> None:
        """Rows that proved to be neither heads nor data: report their numbers as skipped."""
        for line, cells in self._stack:
            numbers = [cell for cell in cells if _NUMERIC.match(cell)]
            if len(numbers) * 2 >= sum(map(bool, cells)):
                fault = "its line is neither a head nor a row with readable axis values"
                self.cells += [PrintedCell(line, "", text, None, fault=fault) for text in numbers]
        self._stack = []

    def _take_row(self, line: int, raw: list[str]) -> None:
        cells, heads = self._joined(raw), self._heads
        if any(cells[len(heads) :]) or (self.spaced and len(cells) != len(heads)):
            fault = f"its line has {len(cells)} cells under {len(heads)} heads"
            self.cells += [
                PrintedCell(line, "", text, None, fault=fault) for text in cells[1:] if text
            ]
            return
        cells += [""] * (len(heads) - len(cells))
        stubs = [(place, head) for place, head in enumerate(heads) if head.stub]
        # A blank axis cell repeats the one above it.
        self._above |= {place: cells[place] for place, _ in stubs if cells[place]}
        for place, (head, text) in enumerate(zip(heads, cells, strict=False)):
            twin = place and head.label == heads[place - 1].label
            if head.stub or head.fault == "" or (not text and (twin or not head.label)):
                continue
            self._take_value(line, head, text, _stubs_for(place, stubs))

    def _take_value(
        self, line: int, head: Head, text: str, stubs: Iterable[tuple[int, Head]]
    ) -> None:
        settings, cell, fault = dict(self._context), None, head.fault
        try:
            for place, stub in stubs:
                if stub.stub and (place in self._above or stub.stub != "m"):
                    settings |= self._stub_value(stub, self._above.get(place, ""))
            settings = {**self.given, **settings, **head.settings}
            cell, assumed = complete_cell(self.family, settings, head.bare, self.columns_axis)
            self.assumed |= assumed
        except ValueError as error:
            fault = fault or str(error)
        pair = _PAIR.fullmatch(text)
        texts = [(pair[1], False), (pair[2], True)] if pair else [(text, head.approximate)]
        safe = settings.get(ROUNDING) == "safe"
        self.cells += [
            PrintedCell(
                line, head.label, part.strip(), None if fault else cell, approximate, safe, fault
            )
            for part, approximate in texts
            if part or not pair
        ]


def _stubs_for(place: int, stubs: list[tuple[int, Head]]) -> list[tuple[int, Head]]:
    """One column for each axis: where tables stand side by side, the nearest on the left."""
    order = sorted(stubs, key=lambda stub: (stub[0] < place, stub[0]))
    return list({head.stub: (at, head) for at, head in order}.values())
