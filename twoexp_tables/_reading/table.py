"""A file's table: its columns as evidence, and reading the chosen ones from end to end."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._documents.cells import Row, stored, trimmed
from .._documents.document import Document
from .._documents.numbers import DECIMAL_MARKS, is_number
from .._documents.text import SPACES, WHOLE_LINE
from .columns import NONE, Choices, Column, listed
from .compounds import with_compounds_split
from .parsers import Counts, Parser, TimeColumn
from .sums import SumRows
from .top import find_top, refuse_times_as_heads
from .units import UNITS
from .vocabulary import unit_named

# Small enough that the garbage collector never has many rows to walk.
_BLOCK_ROWS, _BLOCK_CELLS = 2000, 100_000
_MOST_UNNAMED = 100
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#|\d)")
# A lone s may be a status.
_LOOSE_WORDS = frozenset(UNITS) - {"s", "y"} | {">"}
_LOOSE_GAP = re.compile(
    rf"(?<=\d)\n(?=(?:{'|'.join(sorted(_LOOSE_WORDS))})$)|(?<=>)\n", re.MULTILINE
)
_COLUMN_FLAGS = ("time", "status", "count", "failures", "tested", "start", "end", "unit")


class Table:
    """`columns` are those with a name or a cell; `free` leaves out those that a flag took."""

    def __init__(self, document: Document, choices: Choices, several: bool) -> None:
        """`several` says that the file must hold more than one sample."""
        self.choices, self.several, self._document = choices, several, document
        self._mark = DECIMAL_MARKS.get(choices.decimal or "")
        self.section = document.section()
        listed_commas = document.delimiter == "," and self._mark == ","
        if listed_commas and all(map(is_number, document.first_lines(50))):
            document.set_delimiter(WHOLE_LINE)
        head = next(_blocks(self._rows()), [])
        self.names, self._skipped = find_top(head, document.delimiter == SPACES)
        self.titles = self._skipped - bool(self.names)
        self._head = [row for row in head[self._skipped :] if not _COMMENT.match(row[1][0])]
        if not self._head:
            raise ValueError(
                "found no rows of numbers; give one time on each line, or a table of them"
            )
        self.first_line = self._head[0][0]
        if not (choices.layout or choices.failures):
            refuse_times_as_heads(self.names or self._head[0][1])
        data = [trimmed(cells) for _, cells in self._head]
        self.ragged = len(set(map(len, data))) > 1
        self.width = len(self.names) or max(map(len, data))
        self._sums = SumRows(data, whole_file=len(head) < _BLOCK_ROWS and not choices.layout)
        data = [cells for cells in data if not self._sums.is_sum(cells)] or data
        columns = (
            Column(place, name, _cells_at(place, data), self.numbers)
            for place, name in enumerate(self.names or [""] * min(self.width, _MOST_UNNAMED))
        )
        self.columns = list(with_compounds_split([c for c in columns if c.name or c.filled]))
        self.row_count = len(data)
        self.groups = self._group_columns()
        chosen = [
            self.chosen(flag) for flag in _COLUMN_FLAGS if flag != "time" or choices.time != "all"
        ]
        taken = [column for column in (*chosen, *self.groups) if column]
        if len(set(taken)) < len(taken) - (self.chosen("unit") in self.groups):
            raise ValueError("one column cannot have two roles; check the column flags")
        self.free = [column for column in self.columns if column not in taken]
        # Set by `read`: the line of each row of data.
        self.lines = np.zeros(0, np.int32)

    def _rows(self) -> Iterator[Row]:
        rows = self.section.rows()
        if self.choices.skip_rows:
            rows = itertools.dropwhile(lambda row: row[0] <= self.choices.skip_rows, rows)
        if self._document.typed:
            return ((line, list(map(stored, cells))) for line, cells in rows)
        if self._document.delimiter == SPACES:
            return _with_units_joined(rows)
        return rows

    def _group_columns(self) -> list[Column]:
        names = {column.name.lower() for column in self.columns}
        wanted = [
            part
            for choice in self.choices.group
            for part in ([choice] if choice.lower() in names else choice.split(","))
        ]
        return [self.column(name, "--group") for name in dict.fromkeys(wanted) if name != NONE]

    def column(self, choice: str, flag: str) -> Column:
        """The column that a flag names."""
        found = [c for c in self.columns if c.name.lower() == choice.strip().lower()]
        found = found or [column for column in self.columns if str(column.place + 1) == choice]
        if len(found) != 1:
            raise ValueError(
                f"{flag} {choice} must match one column, by name or by number from 1; "
                f"there are {listed(self.columns)}"
            )
        return found[0]

    def chosen(self, flag: str) -> Column | None:
        """The column that the user gave this role, if any."""
        choice = getattr(self.choices, flag)
        return None if choice in (None, NONE) else self.column(choice, f"--{flag}")

    def candidates(self, flag: str, *taken: Column | None) -> list[Column]:
        """The free columns, unless the user has settled this role."""
        if getattr(self.choices, flag) is not None:
            return []
        return [column for column in self.free if column not in taken]

    def with_groups(self, column: Column) -> None:
        """Split the file by a column that the user did not name."""
        self.groups = [column]
        self.choices = replace(self.choices, group=(str(column.place + 1),))
        self.free.remove(column)

    def numbers(self) -> Counts:
        """A parser of plain numbers or counts."""
        return Counts(self._document.delimiter, self._mark)

    def times(self, column: Column | None, blanks: bool = False) -> TimeColumn:
        """A parser of times."""
        unit = UNITS.get(unit_named(column.name)) if column else None
        return TimeColumn(self.numbers(), unit, blanks)

    def _data(self) -> Iterator[list[Row]]:
        for block in _blocks(itertools.islice(self._rows(), self._skipped, None)):
            yield [row for row in block if "#" not in row[1][0] or not _COMMENT.match(row[1][0])]

    def read(self, parsers: Sequence[tuple[Column, Parser]]) -> None:
        """Give each parser its column, from every row of data."""
        numbered: list[NDArray[np.int32]] = []
        width = self.width
        self._sums.start()
        for block in self._data():
            if any(len(cells) != width for _, cells in block):
                block = [(line, self._fitted(line, cells)) for line, cells in block]
            block = self._sums.without_sums(block, sum(map(len, numbered)))
            lines = [line for line, _ in block]
            numbered.append(np.array(lines, np.int32))
            for column, parser in parsers:
                place = column.place
                parser.add(lines, column.parts([cells[place] for _, cells in block]))
        self.lines = np.concatenate(numbered)

    def read_every_cell(self, parser: Parser) -> None:
        """Give the parser every filled cell."""
        numbered = []
        for block in self._data():
            lines = [line for line, cells in block for cell in cells if cell.strip()]
            parser.add(lines, [cell for _, cells in block for cell in cells if cell.strip()])
            numbered.append(np.array(lines, np.int32))
        self.lines = np.concatenate(numbered)

    def check_sums(self, values: dict[Column, np.ndarray]) -> list[str]:
        """Hold the rows of totals against these columns, and say what was passed over."""
        return self._sums.check(values)

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        if "".join(cells[self.width :]).strip():
            raise ValueError(
                f"line {line} has {len(trimmed(cells))} cells under {self.width} columns; "
                "put quotes round any value that holds the separator"
            )
        # With only spaces between them, there is no telling which cell is missing.
        numeric_gap = any(column.holds_times for column in self.columns[len(cells) :])
        if self._document.delimiter == SPACES and numeric_gap and not self._may_be_short(cells):
            raise ValueError(
                f"line {line} has {len(cells)} cells under {self.width} columns; fill it in"
            )
        return cells[: self.width] + [""] * (self.width - len(cells))

    def _may_be_short(self, cells: list[str]) -> bool:
        """Whether the row is a total, or of lists of unequal length that stand side by side."""
        return self._sums.is_sum(cells) or all(column.holds_times for column in self.columns)

    def require(self, valid: np.ndarray, complaint: str) -> None:
        """Raise at the line of the first row that is not valid."""
        if not valid.all():
            raise ValueError(f"line {self.lines[np.argmin(valid)]}: {complaint}")


def _cells_at(place: int, rows: list[list[str]]) -> list[str]:
    return [cells[place] if place < len(cells) else "" for cells in rows]


def _blocks(rows: Iterator[Row]) -> Iterator[list[Row]]:
    """Rows in blocks, of fewer rows where they are very long."""
    block, cells = [], 0
    for row in rows:
        block.append(row)
        cells += len(row[1])
        if len(block) == _BLOCK_ROWS or cells > _BLOCK_CELLS:
            yield block
            block, cells = [], 0
    if block:
        yield block


def _with_units_joined(rows: Iterator[Row]) -> Iterator[Row]:
    """Between spaces "120 h" and "> 1000" are one cell, unless the header has a name for each."""
    named = 0
    for line, cells in rows:
        if len(cells) != named:
            if not _LOOSE_WORDS.isdisjoint(cells):
                cells = _LOOSE_GAP.sub(" ", "\n".join(cells)).split("\n")
            if not re.search(r"\d", cells[0] + cells[-1]) and not any(map(is_number, cells)):
                named = len(cells)
        yield line, cells
