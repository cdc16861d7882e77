"""A file's table: a survey of its first rows, and one pass over all of them, totals aside."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from .._documents.cells import NO_MARKS, STRUCK, Marks, Row, SheetCell, marks_of, trimmed
from .._documents.document import Document
from .._documents.numbers import DECIMAL_MARKS, is_number, plain_number
from .._documents.text import ALIGNED, SPACES, WHOLE_LINE
from .._errors import InputError
from .._types import Floats
from .cell_parsers import CellParser, CountParser, LineNumbers, NumberParser, TimeParser
from .column import Column, errors_in, listed, with_compounds_split
from .header import find_header, refuse_readouts_as_columns, spaced_delimiter, stacked_names
from .read_options import ALL, COLUMN_FLAGS, FIRST, NONE, ReadOptions, as_flag
from .time_text import UNITS, is_date, written_time
from .vocabulary import CENSORED_STATES, FAILED_STATES, MISSING, state_code, unit_named

# Small enough that the garbage collector never has many rows to walk.
_BLOCK_ROWS, _BLOCK_CELLS = 2000, 100_000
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
        self._first_rows = _without_comments(surveyed[self._skipped :])
        if not self._first_rows and document.is_pdf:
            raise InputError(
                "the columns of a PDF are read only by `tablegen verify`",
                remedy="save the data as CSV",
            )
        if not self._first_rows:
            raise InputError(
                "found no rows of numbers", remedy="give one time on each line, or a table of them"
            )
        self.first_line, first_cells = self._first_rows[0]
        if not (options.layout or options.failures):
            refuse_readouts_as_columns(self.names or first_cells)
        self.columns = self._columns()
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
        self.names, self._skipped = find_header(surveyed, spaced)
        if spaced and 0 < self._skipped < len(surveyed):
            first_line, cells = surveyed[self._skipped]
            lines = self.document.numbered_lines(first_line)
            lines = {at: line for at, line in lines.items() if at > self.options.skip_rows}
            if len(self.names) != len(cells):
                self.names = stacked_names(lines, first_line, len(cells)) or self.names
        self.titles = self._skipped - bool(self.names)

    def _columns(self) -> list[Column]:
        data = [trimmed(cells) for _, cells in self._first_rows]
        self.ragged = len(set(map(len, data))) > 1
        self.width = len(self.names) or max(map(len, data))
        self.total_rows = TotalRows(data, whole_file=not self.is_partial)
        data = [cells for cells in data if not self.total_rows.is_sum(cells)] or data
        self.row_count = len(data)
        columns = (
            Column(place, name, _cells_at(place, data), self.numbers)
            for place, name in enumerate(self.names or [""] * min(self.width, _MOST_UNNAMED))
        )
        return list(with_compounds_split([c for c in columns if c.name or c.filled]))

    def _rows(self) -> Iterator[Row]:
        rows = self.section.rows()
        if self.options.skip_rows:
            rows = itertools.dropwhile(lambda row: row[0] <= self.options.skip_rows, rows)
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
            column.cache.clear()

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

    def _data(self) -> Iterator[list[Row]]:
        if not self.is_partial:
            return iter([self._first_rows])
        rows: Iterator[Row] = itertools.islice(self._rows(), self._skipped, None)
        if not self.document.delimiter:
            rows = sheet_text(rows, self.ignored_marks)
        return map(_without_comments, _blocks(rows))

    def read(
        self, parsers: Sequence[tuple[Column, CellParser]], needed: Sequence[Column] = ()
    ) -> tuple[LineNumbers, int]:
        """Give each parser its column, from every row that has a value in each `needed` one.

        Returns the line of each row that was read, and the number that were left out.
        """
        numbered: list[LineNumbers] = []
        width = self.width
        left_out = 0
        self.total_rows.start()
        for block in self._data():
            if any(len(cells) != width for _, cells in block):
                block = [(line, self._fitted(line, cells)) for line, cells in block]
            for column in needed:
                kept = [row for row in block if row[1][column.place].strip().lower() not in MISSING]
                left_out += len(block) - len(kept)
                block = kept
            block = self.total_rows.without_sums(block, sum(map(len, numbered)))
            lines = [line for line, _ in block]
            numbered.append(np.array(lines, np.int32))
            for column, parser in parsers:
                place = column.place
                with errors_in(column):
                    parser.add(lines, column.parts([cells[place] for _, cells in block]))
        return np.concatenate(numbered), left_out

    def read_every_cell(self, parser: CellParser) -> LineNumbers:
        """Give the parser every filled cell, and return the line of each."""
        numbered = []
        for block in self._data():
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
        if spaced and numeric_gap and not self._may_be_short(cells):
            raise InputError(
                f"the row has {len(cells)} cells under {self.width} columns",
                remedy="fill it in",
                line=line,
            )
        return cells[: self.width] + [""] * (self.width - len(cells))

    def _may_be_short(self, cells: list[str]) -> bool:
        """Whether the row is a total, or of lists of unequal length that stand side by side."""
        return self.total_rows.is_sum(cells) or all(column.holds_times for column in self.columns)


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
    """Rows in which "120 h" and "> 1000" are one cell, unless the header has a name for each."""
    named = 0
    for line, cells in rows:
        if len(cells) != named:
            if not _LOOSE_WORDS.isdisjoint(cells):
                cells = _LOOSE_GAP.sub(" ", "\n".join(cells)).split("\n")
            if not re.search(r"\d", cells[0] + cells[-1]) and not any(map(is_number, cells)):
                named = len(cells)
        yield line, cells


# The labels of a row of totals, and of other summaries.
_TOTAL = r"(?:grand |sub-?)?totals?|sum|summe|gesamt|overall|combined|pooled|σ"
_SUMMARY = r"mean|average|avg|median|mtbf|mttf|std ?dev|sd"
_TOTAL_LABEL = re.compile(
    rf"^ *(?:(?:[^\n]* )?(?:{_TOTAL})(?:[ :][^\n]*)?|all(?: [^\W\d]+)?|(?:{_SUMMARY}):?) *$",
    re.IGNORECASE | re.MULTILINE,
)
_HINT = re.compile(r"tot|sum|ges|all|comb|pool|σ|mea|av|med|mt|sd|std")
_IS_SUMMARY = re.compile(rf"(?:{_SUMMARY}):?", re.IGNORECASE)
# A label stands at the start of its row.
_LABEL_COLUMNS = 2
# With fewer rows, one is too often the sum of the others by chance.
_FEWEST_SUMMED = 2


class TotalRows:
    """Rows of totals, which are checked and never counted.

    They are known by their label, or an unlabelled last one by its sums.
    """

    def __init__(self, data: list[list[str]], whole_file: bool) -> None:
        self._unlabelled = None
        if whole_file and _sums_the_rest(data):
            self._unlabelled = data[-1]
        self._size = len(data)
        # The line, the number of rows of data before it, and its cells.
        self._found: list[tuple[int, int, list[str]]] = []

    def is_sum(self, cells: list[str]) -> bool:
        """Whether the row is a total or another summary."""
        if cells is self._unlabelled:
            return True
        labelled = any(_TOTAL_LABEL.fullmatch(cell) for cell in cells[:_LABEL_COLUMNS])
        # A unit has a state, even if its vendor is called Total.
        states = FAILED_STATES | CENSORED_STATES
        return labelled and states.isdisjoint(map(state_code, cells))

    def start(self) -> None:
        """Begin a pass over the file."""
        self._found = []

    def without_sums(self, block: list[Row], rows_before: int) -> list[Row]:
        """The block's rows of data; the others are kept for `check`."""
        labels = "\n".join([cell for _, cells in block for cell in cells[:_LABEL_COLUMNS]])
        if not (self._unlabelled or _HINT.search(labels.lower())):
            return block
        kept: list[Row] = []
        for place, (line, cells) in enumerate(block, 1):
            if self.is_sum(cells) or (self._unlabelled and place == self._size):
                self._found.append((line, rows_before + len(kept), cells))
            else:
                kept.append((line, cells))
        return kept

    def check(self, columns: Mapping[Column, Floats]) -> list[str]:
        """Compare each total with the rows above it, or since the last one; return a note each."""
        notes, since = [], 0
        for line, rows, cells in self._found:
            if any(_IS_SUMMARY.fullmatch(cell.strip()) for cell in cells[:_LABEL_COLUMNS]):
                notes.append(f"line {line} is a summary, and was not counted")
                continue
            for column, values in columns.items():
                cell = column.parts([cells[column.place]])[0].strip()
                sums = [np.nansum(part) for part in (values[:rows], values[since:rows], values)]
                if not _agrees(cell, sums, values.size):
                    error = InputError(
                        f"this reads as a total, but gives {cell} where the rows add up to "
                        f"{sums[0]:.10g}",
                        remedy="look for a wrong or missing row, or relabel the line if it is data",
                        line=line,
                    )
                    with errors_in(column):
                        raise error
            notes.append(f"line {line} is a total, which was checked and not counted")
            since = rows
        return notes


def _numbers_in(cell: str) -> list[str]:
    """The cell's number under each decimal mark that fits it."""
    time = written_time(cell)
    if time is None or time.multiple != 1:
        return []
    return [number for mark in ".," if (number := plain_number(time.digits, mark))]


def _agrees(cell: str, sums: Sequence[float], rows: int) -> bool:
    """Whether a total is blank, or is one of the sums to within its own and the rows' rounding."""
    readings = _numbers_in(cell)
    for number in readings:
        decimals = len(number.partition(".")[2])
        allowed = 0.5001 * 10.0**-decimals
        if decimals:
            allowed *= rows**0.5
        if any(abs(float(number) - total) <= allowed for total in sums):
            return True
    return not readings


def _sums_the_rest(data: list[list[str]]) -> bool:
    """Whether the last row has no label, and its numbers are the sums of their columns."""
    *rows, last = data
    summed = 0
    for place, cell in enumerate(last):
        if not cell:
            continue
        above = list(map(_numbers_in, _cells_at(place, rows)))
        if not (_numbers_in(cell) and all(above)):
            return False
        values = [float(readings[0]) for readings in above]
        is_sum = abs(sum(values) - float(_numbers_in(cell)[0])) <= 1e-9 * sum(values)
        if not is_sum:
            return False
        summed += sum(value > 0 for value in values) >= _FEWEST_SUMMED
    has_gap = len(list(filter(None, last))) < min(map(len, rows), default=0)
    return summed > 1 or (summed == 1 and has_gap)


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
