"""Cells, rows and sections: what every file format is read into."""

import datetime
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from .._errors import InputError
from .numbers import is_number

# A line number, and the shown text of each cell on that line.
Row = tuple[int, list[str]]
MAX_ROWS = 20_000_000
STRUCK = " (struck out)"


def check_row_count(count: int) -> None:
    """Refuse a file that is past the limit."""
    if count > MAX_ROWS:
        raise InputError(
            f"it has more than {MAX_ROWS:,} lines, the limit",
            remedy="merge equal times and give a count column",
        )


class Marks(NamedTuple):
    """Text that a spreadsheet shows round a value, such as the + of 393+."""

    before: str = ""
    after: str = ""


NO_MARKS = Marks()


class SheetCell(str):
    """The text that a cell shows, when the cell means more than that text.

    `stored` is its value in full, and `marks` are shown round the value. A `copied` cell lies
    under a merged one, and repeats it.
    """

    stored: str
    marks: Marks
    copied: bool

    def __new__(
        cls, shown: str, stored: str | None = None, marks: Marks = NO_MARKS, copied: bool = False
    ) -> "SheetCell":
        cell = super().__new__(cls, shown)
        cell.stored = str(shown) if stored is None else stored
        cell.marks, cell.copied = marks, copied
        return cell


def full_text(value: object) -> str:
    """The value with nothing lost: a date in ISO form, and a duration as h:mm:ss."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds(), 6), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        if value < datetime.timedelta(0):
            clock = "-" + clock
        return clock.rstrip("0").removesuffix(".")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)


def stored(cell: str) -> str:
    """The value behind a cell, as text."""
    return cell.stored if isinstance(cell, SheetCell) else cell


def marks_of(cell: str) -> Marks:
    """What the cell shows round its value."""
    if isinstance(cell, SheetCell):
        return cell.marks
    return NO_MARKS


def copy_of(cell: str) -> str:
    """A merged cell as it is repeated in the other positions that it covers."""
    if not cell:
        return ""
    return SheetCell(cell, stored(cell), marks_of(cell), copied=True)


def is_copy(cell: str) -> bool:
    """Whether the cell only repeats a merged one."""
    return isinstance(cell, SheetCell) and cell.copied


def struck_out(cell: str) -> str:
    """The cell with a line through it, which no reader may take for a plain value."""
    if not cell:
        return ""
    before, after = marks_of(cell)
    return SheetCell(cell, stored(cell), Marks(before, after + STRUCK))


def script_mark(text: str, text_before: str, *, raised: bool) -> str:
    """What goes before raised or lowered text, so that it never becomes part of a number."""
    # A raised plus marks a survivor, and a subscript after a letter is part of a name.
    if text.strip() in ("", "+") or (not raised and text_before[-1:].isalpha()):
        return ""
    return "^" if raised else "_"


class TextRun(NamedTuple):
    """A part of a cell that has a font of its own."""

    text: str
    raised: bool = False
    lowered: bool = False
    struck: bool = False


def joined_runs(runs: Iterable[TextRun]) -> str:
    """The cell of a workbook that these runs make up."""
    text, struck = "", False
    for run in runs:
        if run.raised or run.lowered:
            text += script_mark(run.text, text, raised=run.raised)
        text += run.text
        struck |= run.struck and bool(run.text.strip())
    return struck_out(text) if struck else text


class Section(NamedTuple):
    """A sheet, one table of a page, or a whole text file. Prose comes as rows of one cell."""

    name: str
    rows: Callable[[], Iterator[Row]]
    hidden: bool = False
    # Raises if the rows cannot be trusted; a section that is not in use is never checked.
    check: Callable[[], None] = lambda: None
    # The lines that the file hides or filters out, among those that `rows` has given.
    hidden_lines: frozenset[int] | set[int] = frozenset()
    # Of a fence in Markdown: its text, which is read as a text file is.
    fenced_text: str = ""


def section_of(name: str, rows: list[Row]) -> Section:
    """A section whose rows are already in memory."""
    return Section(name, rows.__iter__)


def trimmed(cells: list[str]) -> list[str]:
    """The cells without padding, and without the empty ones at the end."""
    cells = [cell if isinstance(cell, SheetCell) else cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


class Merge(NamedTuple):
    """A merged cell of a sheet: its first column, counted from 0, and its size."""

    column: int
    width: int
    height: int


def with_merges(rows: Iterable[Row], merges: dict[int, list[Merge]]) -> Iterator[Row]:
    """The rows with each merged cell repeated downwards, as in an HTML table.

    `merges` has those that start on each line. A value that a merge covers is dropped.
    """
    # The first line, the shape and the text of each merge that covers the current line.
    active: list[tuple[int, Merge, str]] = []
    for line, cells in rows:
        for merge in merges.pop(line, ()):
            text = cells[merge.column] if merge.column < len(cells) else ""
            active.append((line, merge, text))
        if active:
            active = [
                (top, merge, text) for top, merge, text in active if line < top + merge.height
            ]
            cells = list(cells)
        for top, (column, width, _), text in active:
            # A title or a header stays in its first column, but a number holds for each.
            covered = [""] * width
            if is_number(stored(text)):
                covered = [copy_of(text)] * width
            first = text if line == top else copy_of(text)
            cells += [""] * (column - len(cells))
            cells[column : column + width] = [first, *covered[1:]]
        # A row of copies alone is the lower part of the row above.
        if not active or any(cell and not is_copy(cell) for cell in cells):
            yield line, cells
