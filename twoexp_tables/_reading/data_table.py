"""A file's table: a survey of its first rows, and one way through all of them."""

import copy
import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from .._documents.cells import NO_MARKS, STRUCK, Marks, Row, SheetCell, marks_of, trimmed
from .._documents.document import Document
from .._documents.numbers import DECIMAL_MARKS, is_number
from .._documents.text import ALIGNED, SPACES, WHOLE_LINE
from .._errors import InputError
from .cell_parsers import CellParser, CountParser, LineNumbers, NumberParser, TimeParser
from .column import Column, errors_in, listed, with_compounds_split
from .header import find_header, refuse_readouts_as_columns, spaced_delimiter, stacked_names
from .read_options import ALL, COLUMN_FLAGS, FIRST, NONE, ReadOptions, as_flag
from .rows import RowAccount
from .time_text import UNITS, is_date, written_time
from .total_rows import TotalRows
from .vocabulary import unit_named

# Small enough that the garbage collector never has many rows to walk.
_BLOCK_ROWS, _BLOCK_CELLS = 2000, 100_000
_BLOCKS_KEPT = 10
_COMMENTED = "a comment, which starts with #"
_MOST_UNNAMED, _LINES_SURVEYED = 100, 500
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#|\d)")
# A lone s may be a status.
_LOOSE_WORDS = frozenset(UNITS) - {"s", "y"} | {">"}
_LOOSE_GAP = re.compile(
    rf"(?<=\d)\n(?=(?:{'|'.join(sorted(_LOOSE_WORDS))})$)|(?<=>)\n", re.MULTILINE
)


class DataTable:
    """A file's header and first rows, and the one way through the rest of them.

    `columns` are those with a name or a cell, `chosen` those that a flag took, and `free` the rest.
    """

    def __init__(self, document: Document, options: ReadOptions) -> None:
        self.document = document
        self.options = options
        self._mark = DECIMAL_MARKS.get(options.decimal or "")
        self.section = document.section()
        self._choose_delimiter()
        self.ignored_marks: dict[int, Marks] = {}
        surveyed = self._survey()
        self._find_header(surveyed)
        self._kept: list[list[Row]] | None = None
        if not self.is_partial:
            self._kept = [surveyed[self._skipped :]]
        self.first_rows = _without_comments(surveyed[self._skipped :])
        if not self.first_rows and document.is_pdf:
            raise InputError(
                "the columns of a PDF are read only by `tablegen verify`",
                remedy="save the data as CSV",
            )
        if not self.first_rows:
            raise InputError(
                "found no rows of numbers", remedy="give one time on each line, or a table of them"
            )
        self.first_line, first_cells = self.first_rows[0]
        if not (options.layout or options.failures):
            refuse_readouts_as_columns(self.names or first_cells)
        self.columns = self._columns()
        self._take_flags()

    def with_options(self, **flags: Any) -> "DataTable":
        """The table under further flags. Only those on its cells call for a new survey."""
        options = replace(self.options, **flags)
        if options.group == () and self.groups:
            options = replace(options, group=tuple(map(self.reference, self.groups)))
        if options.decimal != self.options.decimal:
            return DataTable(self.document, options)
        table = copy.copy(self)
        table.options = options
        table.columns = list(map(copy.copy, self.columns))
        table._take_flags()
        return table

    def _take_flags(self) -> None:
        options = self.options
        self.chosen = {
            flag: self.column(getattr(options, flag), as_flag(flag))
            for flag in (*COLUMN_FLAGS, "stress")
            if options.names_column(flag) and (flag, options.time) != ("time", ALL)
        }
        if since := self._since_column():
            self.chosen["since"] = since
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
        surveyed = next(_blocks(rows), [])
        self.is_partial = next(rows, None) is not None
        if self.document.delimiter:
            return surveyed
        self.ignored_marks = ignored_marks(surveyed)
        return list(sheet_text(surveyed, self.ignored_marks))

    def _find_header(self, surveyed: list[Row]) -> None:
        spaced = self.document.delimiter in (SPACES, ALIGNED)
        self.names, self._skipped, between = find_header(surveyed, spaced)
        self._under_header = [line for line, _ in surveyed[self._skipped - between : self._skipped]]
        if spaced and 0 < self._skipped < len(surveyed):
            first_line, cells = surveyed[self._skipped]
            lines = self.document.numbered_lines(first_line)
            lines = {at: line for at, line in lines.items() if at > (self.options.skip_rows or 0)}
            if len(self.names) != len(cells):
                self.names = stacked_names(lines, first_line, len(cells)) or self.names
        self.titles = self._skipped - between - bool(self.names)

    def _columns(self) -> list[Column]:
        rows = [(line, trimmed(cells)) for line, cells in self.first_rows]
        self._totals = TotalRows(lambda: map(_without_comments, self.blocks()))
        if not self.is_partial:
            self._totals.check_last_row(rows)
        totals = self._totals.among(rows)
        data = [cells for line, cells in rows if line not in totals] or [rows[0][1]]
        self.ragged = len(set(map(len, data))) > 1
        self.width = len(self.names) or max(len(cells) for _, cells in rows)
        self.row_count = len(data)
        columns = (
            Column(place, name, _cells_at(place, data), self.numbers)
            for place, name in enumerate(self.names or [""] * min(self.width, _MOST_UNNAMED))
        )
        return list(with_compounds_split([c for c in columns if c.name or c.filled]))

    def _rows(self) -> Iterator[Row]:
        rows = self.section.rows()
        if skipped := self.options.skip_rows:
            rows = itertools.dropwhile(lambda row: row[0] <= skipped, rows)
        if self.document.delimiter == SPACES:
            return _with_units_joined(rows)
        return rows

    def _since_column(self) -> Column | None:
        """The column of each machine's own start, if --since names one and not a date."""
        since = self.options.since
        if since is None or since == FIRST or is_date(since):
            return None
        if any(since.strip().lower() in (c.name.lower(), str(c.place + 1)) for c in self.columns):
            return self.column(since, "--since")
        return None

    def _group_columns(self) -> list[Column]:
        names = {column.name.lower() for column in self.columns}
        wanted = []
        for choice in self.options.group:
            # A comma sets columns apart, unless it is part of a header.
            if choice.lower() in names:
                wanted.append(choice)
            else:
                wanted += choice.split(",")
        return [self.column(name, "--group") for name in dict.fromkeys(wanted) if name != NONE]

    def set_groups(self, groups: list[Column]) -> None:
        """Split the file by these columns, and tell each column what stands beside it."""
        self.groups = groups
        # A unit or a stress may also be a group.
        shared = [self.chosen.get("unit"), self.chosen.get("stress")]
        taken = [*self.chosen.values(), *(column for column in groups if column not in shared)]
        if twice := [column for column in taken if taken.count(column) > 1]:
            raise InputError(f"{twice[0]} cannot have two roles", remedy="check the column flags")
        self.free = [column for column in self.columns if column not in taken]
        for flag, column in self.chosen.items():
            column.flag = flag
        for column in self.columns:
            column.others = [other for other in self.columns if other is not column]
            column.beside = [other for other in self.free if other is not column]
            column.options = self.options
            column.groups = groups
            column.is_partial = self.is_partial
            column.cache = {}

    def column(self, choice: str, flag: str) -> Column:
        """The column that a flag names."""
        found = [c for c in self.columns if c.name.lower() == choice.strip().lower()]
        if len(found) != 1:
            found = [column for column in self.columns if str(column.place + 1) == choice]
        if len(found) != 1:
            raise InputError(
                f"{flag} {choice} must match one column, by name or by number from 1",
                remedy=f"choose from {listed(self.columns)}",
            )
        return found[0]

    def reference(self, column: Column) -> str:
        """The word by which a flag names the column: its header, unless that could mislead."""
        name = column.name
        is_shared = sum(other.name.lower() == name.lower() for other in self.columns) > 1
        is_plain = name and name.isprintable() and name not in (NONE, ALL, FIRST) and name[0] != "-"
        if is_plain and not is_shared:
            return name
        return str(column.place + 1)

    def numbers(self) -> NumberParser:
        """A parser of plain numbers."""
        return NumberParser(self.document.delimiter, self._mark)

    def counts(self) -> CountParser:
        """A parser of counts."""
        return CountParser(self.document.delimiter, self._mark, self.options.blanks == "zero")

    def times(self, header: str = "", blanks: bool = False) -> TimeParser:
        """A parser of times, whose bare numbers are in any unit that the header names."""
        return TimeParser(self.numbers(), UNITS.get(unit_named(header)), blanks)

    def blocks(self) -> Iterator[list[Row]]:
        """The rows below the header. A workbook of moderate size is taken apart only once."""
        if self._kept is not None:
            yield from self._kept
            return
        rows: Iterator[Row] = itertools.islice(self._rows(), self._skipped, None)
        if self.document.delimiter:
            yield from _blocks(rows)
            return
        kept = []
        for number, block in enumerate(_blocks(sheet_text(rows, self.ignored_marks))):
            if number < _BLOCKS_KEPT:
                kept.append(block)
            yield block
        if number < _BLOCKS_KEPT:
            self._kept = kept

    def below_first_row(self) -> Self:
        """The same columns, without the first row of data."""
        rest = copy.copy(self)
        rest._skipped += 1
        rest._kept = self._kept and [self._kept[0][1:], *self._kept[1:]]
        return rest

    def _data(self, account: RowAccount) -> Iterator[list[Row]]:
        """The rows of data. Every layout reads through here, so that each row is accounted for."""
        account.read = len(self._under_header)
        account.skip(self._under_header, "a line of units or of text under the header")
        for block in self.blocks():
            account.read += len(block)
            comments = {line: _COMMENTED for line, cells in block if _is_comment(cells)}
            if reasons := self._totals.among(block) | comments:
                for line, cells in block:
                    if line in reasons:
                        account.skip([line], reasons[line])
                        account.cells[line] = cells + [""] * (self.width - len(cells))
                block = [row for row in block if row[0] not in reasons]
            yield block

    def read(
        self,
        account: RowAccount,
        parsers: Sequence[tuple[Column, CellParser]],
        needed: Mapping[Column, Collection[str]],
    ) -> LineNumbers:
        """Give each parser its column, and return the line of each row that was read.

        A row is skipped if its cell in a `needed` column is one of that column's blanks.
        """
        numbered: list[LineNumbers] = []
        for block in self._data(account):
            if any(len(cells) != self.width for _, cells in block):
                block = [(line, self._fitted(line, cells)) for line, cells in block]
            for column, blanks in needed.items():
                empty = {at for at, row in block if row[column.place].strip().lower() in blanks}
                account.skip(empty, f"a blank under {column}")
                account.blank += len(empty)
                block = [row for row in block if row[0] not in empty]
            lines = [line for line, _ in block]
            numbered.append(np.array(lines, np.int32))
            for column, parser in parsers:
                place = column.place
                with errors_in(column):
                    parser.add(lines, column.parts([cells[place] for _, cells in block]))
        return np.concatenate(numbered)

    def read_every_cell(self, account: RowAccount, parser: CellParser) -> LineNumbers:
        """Give the parser every filled cell, and return the line of each."""
        numbered = []
        for block in self._data(account):
            lines = [line for line, cells in block for cell in cells if cell.strip()]
            parser.add(lines, [cell for _, cells in block for cell in cells if cell.strip()])
            numbered.append(np.array(lines, np.int32))
        return np.concatenate(numbered)

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """The row with as many cells as the table has columns."""
        if "".join(cells[self.width :]).strip():
            raise InputError(
                f"the row has {len(trimmed(cells))} cells under {self.width} columns",
                remedy="put quotes round any value that holds the separator",
                line=line,
            )
        # With only spaces between them, there is no telling which cell is missing.
        numeric_gap = any(column.holds_times for column in self.columns[len(cells) :])
        spaced = self.document.delimiter in (SPACES, ALIGNED)
        may_be_lists = all(column.holds_times for column in self.columns)
        if spaced and numeric_gap and not may_be_lists:
            raise InputError(
                f"the row has {len(cells)} cells under {self.width} columns",
                remedy="fill it in",
                line=line,
            )
        return cells[: self.width] + [""] * (self.width - len(cells))


def _is_comment(cells: list[str]) -> bool:
    return "#" in cells[0] and bool(_COMMENT.match(cells[0]))


def _without_comments(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not _is_comment(row[1])]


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
    """Rows in which "120 h" and "> 1000" are one cell, unless the header has a name for each."""
    named = 0
    for line, cells in rows:
        if len(cells) != named:
            if not _LOOSE_WORDS.isdisjoint(cells):
                cells = _LOOSE_GAP.sub(" ", "\n".join(cells)).split("\n")
            if not re.search(r"\d", cells[0] + cells[-1]) and not any(map(is_number, cells)):
                named = len(cells)
        yield line, cells


def ignored_marks(rows: list[Row]) -> dict[int, Marks]:
    """By column, a mark such as "pcs" that we do not know, but which is on every number alike."""
    seen: dict[int, set[Marks]] = defaultdict(set)
    for _, cells in rows:
        for place, cell in enumerate(cells):
            if marks_of(cell) != NO_MARKS or is_number(cell):
                seen[place].add(marks_of(cell))
    alike = {place: found.pop() for place, found in seen.items() if len(found) == 1}
    return {place: marks for place, marks in alike.items() if _is_only_a_word(marks)}


def _is_only_a_word(marks: Marks) -> bool:
    text = marks.before + marks.after
    is_understood = written_time(f"{marks.before}1{marks.after}") is not None
    return not is_understood and STRUCK not in text and set(text).isdisjoint("<≤+>≥")


def sheet_text(rows: Iterable[Row], ignored: dict[int, Marks]) -> Iterator[Row]:
    """A sheet's rows as text: each stored value, with the marks round it that are not ignored."""
    for line, cells in rows:
        yield line, [_cell_text(cell, ignored.get(place)) for place, cell in enumerate(cells)]


def _cell_text(cell: str, ignored: Marks | None) -> str:
    if not isinstance(cell, SheetCell):
        return cell
    text = cell.stored
    if cell.marks != ignored:
        text = f"{cell.marks.before}{text}{cell.marks.after}"
    if cell.copied:
        return SheetCell(text.strip(), copied=True)
    return text.strip()
