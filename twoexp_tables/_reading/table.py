"""A file's table: its columns as evidence, and reading the chosen ones from end to end."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from .._documents.cells import Marks, Row, trimmed
from .._documents.document import Document
from .._documents.numbers import DECIMAL_MARKS, is_number
from .._documents.text import ALIGNED, SPACES, WHOLE_LINE
from .._errors import InputError
from .aligned import spaced_delimiter, stacked_names
from .columns import Column, listed, reference
from .compounds import with_compounds_split
from .marks import as_meant, idle_marks
from .options import ALL, COLUMN_FLAGS, NONE, ReadOptions, spelt
from .parsers import Counts, Parser, TimeColumn
from .sums import SumRows
from .top import find_top, refuse_times_as_heads
from .units import UNITS
from .vocabulary import MISSING, unit_named

# Small enough that the garbage collector never has many rows to walk.
_BLOCK_ROWS, _BLOCK_CELLS = 2000, 100_000
_MOST_UNNAMED, _LINES_SURVEYED = 100, 500
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#|\d)")
# A lone s may be a status.
_LOOSE_WORDS = frozenset(UNITS) - {"s", "y"} | {">"}
_LOOSE_GAP = re.compile(
    rf"(?<=\d)\n(?=(?:{'|'.join(sorted(_LOOSE_WORDS))})$)|(?<=>)\n", re.MULTILINE
)


class Table:
    """`columns` are those with a name or a cell; `free` leaves out those that a flag took."""

    def __init__(self, document: Document, choices: ReadOptions, several: bool) -> None:
        """`several` says that the file must hold more than one sample."""
        self.choices, self.several, self.document = choices, several, document
        self._mark = DECIMAL_MARKS.get(choices.decimal or "")
        self.section = document.section()
        self._choose_delimiter()
        self.idle_marks: dict[int, Marks] = {}
        head = self._survey()
        self._find_top(head)
        self._head = _without_comments(head[self._skipped :])
        if not self._head and document.kind.startswith("PDF"):
            raise InputError(
                "the columns of a PDF are read only by `tablegen verify`; save the data as CSV"
            )
        if not self._head:
            raise InputError(
                "found no rows of numbers; give one time on each line, or a table of them"
            )
        self.first_line = self._head[0][0]
        if not (choices.layout or choices.failures):
            refuse_times_as_heads(self.names or self._head[0][1])
        self.columns = self._columns()
        self.chosen = {
            flag: self.column(getattr(choices, flag), spelt(flag))
            for flag in (*COLUMN_FLAGS, "stress")
            if choices.names_column(flag) and (flag, choices.time) != ("time", ALL)
        }
        self.set_groups(self._group_columns())

    def _choose_delimiter(self) -> None:
        document = self.document
        listed_commas = document.delimiter == "," and self._mark == ","
        if listed_commas and all(map(is_number, document.first_lines(50))):
            document.set_delimiter(WHOLE_LINE)
        elif document.delimiter == SPACES:
            document.set_delimiter(spaced_delimiter(document.first_lines(_LINES_SURVEYED)))

    def _survey(self) -> list[Row]:
        """The first rows. `is_partial` says whether more follow."""
        rows = self._rows()
        head = next(_blocks(rows), [])
        self.is_partial = next(rows, None) is not None
        if self.document.delimiter:
            return head
        self.idle_marks = idle_marks(head)
        return list(as_meant(head, self.idle_marks))

    def _find_top(self, head: list[Row]) -> None:
        spaced = self.document.delimiter in (SPACES, ALIGNED)
        self.names, self._skipped = find_top(head, spaced)
        if spaced and 0 < self._skipped < len(head):
            first_line, cells = head[self._skipped]
            lines = self.document.numbered_lines(first_line)
            lines = {at: line for at, line in lines.items() if at > self.choices.skip_rows}
            if len(self.names) != len(cells):
                self.names = stacked_names(lines, first_line, len(cells)) or self.names
        self.titles = self._skipped - bool(self.names)

    def _columns(self) -> list[Column]:
        data = [trimmed(cells) for _, cells in self._head]
        self.ragged = len(set(map(len, data))) > 1
        self.width = len(self.names) or max(map(len, data))
        self._sums = SumRows(data, whole_file=not self.is_partial)
        data = [cells for cells in data if not self._sums.is_sum(cells)] or data
        self.row_count = len(data)
        columns = (
            Column(place, name, _cells_at(place, data), self.numbers)
            for place, name in enumerate(self.names or [""] * min(self.width, _MOST_UNNAMED))
        )
        return list(with_compounds_split([c for c in columns if c.name or c.filled]))

    def _rows(self) -> Iterator[Row]:
        rows = self.section.rows()
        if self.choices.skip_rows:
            rows = itertools.dropwhile(lambda row: row[0] <= self.choices.skip_rows, rows)
        return _with_units_joined(rows) if self.document.delimiter == SPACES else rows

    def _group_columns(self) -> list[Column]:
        names = {column.name.lower() for column in self.columns}
        wanted = [
            part
            for choice in self.choices.group
            for part in ([choice] if choice.lower() in names else choice.split(","))
        ]
        return [self.column(name, "--group") for name in dict.fromkeys(wanted) if name != NONE]

    def set_groups(self, groups: list[Column]) -> None:
        """Split the file by these columns, and tell each column what stands beside it."""
        self.groups = groups
        # A unit or a stress may also be a group.
        shared = [self.chosen.get("unit"), self.chosen.get("stress")]
        taken = [*self.chosen.values(), *(column for column in groups if column not in shared)]
        if twice := [column for column in taken if taken.count(column) > 1]:
            raise InputError(f"{twice[0]} cannot have two roles; check the column flags")
        self.free = [column for column in self.columns if column not in taken]
        for flag, column in self.chosen.items():
            column.flag = flag
        for column in self.columns:
            column.others = [other for other in self.columns if other is not column]
            column.beside = [other for other in self.free if other is not column]
            column.choices, column.groups = self.choices, groups
            column.is_partial = self.is_partial
            column.memory.clear()

    def column(self, choice: str, flag: str) -> Column:
        """The column that a flag names."""
        found = [c for c in self.columns if c.name.lower() == choice.strip().lower()]
        if len(found) != 1:
            found = [column for column in self.columns if str(column.place + 1) == choice]
        if len(found) != 1:
            raise InputError(
                f"{flag} {choice} must match one column, by name or by number from 1; "
                f"there are {listed(self.columns)}"
            )
        return found[0]

    def reference(self, column: Column) -> str:
        """The word by which a flag names the column."""
        return reference(column, self.columns)

    def numbers(self) -> Counts:
        """A parser of plain numbers or counts."""
        return Counts(self.document.delimiter, self._mark)

    def times(self, column: Column | None, blanks: bool = False) -> TimeColumn:
        """A parser of times."""
        unit = UNITS.get(unit_named(column.name)) if column else None
        return TimeColumn(self.numbers(), unit, blanks)

    def _data(self) -> Iterator[list[Row]]:
        if not self.is_partial:
            return iter([self._head])
        rows: Iterator[Row] = itertools.islice(self._rows(), self._skipped, None)
        if not self.document.delimiter:
            rows = as_meant(rows, self.idle_marks)
        return map(_without_comments, _blocks(rows))

    def read(
        self, parsers: Sequence[tuple[Column, Parser]], needed: Sequence[Column] = ()
    ) -> tuple[NDArray[np.int32], int]:
        """Give each parser its column, from every row that has a value in each `needed` one.

        Returns the line of each row that was read, and the number that were left out.
        """
        numbered: list[NDArray[np.int32]] = []
        width, left_out = self.width, 0
        self._sums.start()
        for block in self._data():
            if any(len(cells) != width for _, cells in block):
                block = [(line, self._fitted(line, cells)) for line, cells in block]
            for column in needed:
                whole = [
                    row for row in block if row[1][column.place].strip().lower() not in MISSING
                ]
                block, left_out = whole, left_out + len(block) - len(whole)
            block = self._sums.without_sums(block, sum(map(len, numbered)))
            lines = [line for line, _ in block]
            numbered.append(np.array(lines, np.int32))
            for column, parser in parsers:
                place = column.place
                with errors_of(column):
                    parser.add(lines, column.parts([cells[place] for _, cells in block]))
        return np.concatenate(numbered), left_out

    def read_every_cell(self, parser: Parser) -> NDArray[np.int32]:
        """Give the parser every filled cell, and return the line of each."""
        numbered = []
        for block in self._data():
            lines = [line for line, cells in block for cell in cells if cell.strip()]
            parser.add(lines, [cell for _, cells in block for cell in cells if cell.strip()])
            numbered.append(np.array(lines, np.int32))
        return np.concatenate(numbered)

    def check_sums(self, values: dict[Column, np.ndarray]) -> list[str]:
        """Hold the rows of totals against these columns, and say what was passed over."""
        return self._sums.check(values)

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        if "".join(cells[self.width :]).strip():
            raise InputError(
                f"line {line} has {len(trimmed(cells))} cells under {self.width} columns; "
                "put quotes round any value that holds the separator"
            )
        # With only spaces between them, there is no telling which cell is missing.
        numeric_gap = any(column.holds_times for column in self.columns[len(cells) :])
        spaced = self.document.delimiter in (SPACES, ALIGNED)
        if spaced and numeric_gap and not self._may_be_short(cells):
            raise InputError(
                f"line {line} has {len(cells)} cells under {self.width} columns; fill it in"
            )
        return cells[: self.width] + [""] * (self.width - len(cells))

    def _may_be_short(self, cells: list[str]) -> bool:
        """Whether the row is a total, or of lists of unequal length that stand side by side."""
        return self._sums.is_sum(cells) or all(column.holds_times for column in self.columns)


@contextmanager
def errors_of(column: Column | None) -> Iterator[None]:
    """Name the column in any complaint about one of its cells."""
    try:
        yield
    except ValueError as error:
        if column is None:
            raise
        place = f"column {column}" if column.name else str(column)
        message = re.sub(r"^line \d+(?=:)", lambda line: f"{line[0]}, {place}", str(error))
        raise InputError(message if place in message else f"{place}: {message}") from None


def _without_comments(rows: list[Row]) -> list[Row]:
    return [row for row in rows if "#" not in row[1][0] or not _COMMENT.match(row[1][0])]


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
