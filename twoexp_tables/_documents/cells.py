"""Cells, rows and sections. A cell's place is its row's line and its position in the row."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .._errors import InputError

# A line number, and the shown text of each cell on that line.
Row = tuple[int, list[str]]
MAX_ROWS = 20_000_000
STRUCK = " (struck out)"


class ContentError(InputError):
    """A fault that we found in a file, as against one that stopped a library."""


def check_row_count(count: int) -> None:
    """Refuse a file that is past the limit."""
    if count > MAX_ROWS:
        raise ContentError(
            f"it has more than {MAX_ROWS:,} lines, the limit; "
            "merge equal times and give a count column"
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


def stored(cell: str) -> str:
    """The value behind a cell, as text."""
    return cell.stored if isinstance(cell, SheetCell) else cell


def marks_of(cell: str) -> Marks:
    """What the cell shows round its value."""
    return cell.marks if isinstance(cell, SheetCell) else NO_MARKS


def copy_of(cell: str) -> str:
    """The cell as it stands in the further places that it is merged over."""
    return SheetCell(cell, stored(cell), marks_of(cell), copied=True) if cell else ""


def is_copy(cell: str) -> bool:
    """Whether the cell only repeats a merged one."""
    return isinstance(cell, SheetCell) and cell.copied


def struck_out(cell: str) -> str:
    """The cell with a line through it, which no reader may take for a plain value."""
    before, after = marks_of(cell)
    return SheetCell(cell, stored(cell), Marks(before, after + STRUCK)) if cell else ""


class Section(NamedTuple):
    """A sheet, one table of a page, or a whole text file. Prose comes as rows of one cell."""

    name: str
    rows: Callable[[], Iterator[Row]]
    hidden: bool = False
    # Raises if the rows cannot be trusted; a section that is not in use is never checked.
    check: Callable[[], None] = lambda: None
    # The lines that the file hides or filters out, among those that `rows` has given.
    hidden_lines: frozenset[int] | set[int] = frozenset()


def section_of(name: str, rows: list[Row]) -> Section:
    """A section whose rows are already in memory."""
    return Section(name, rows.__iter__)


def trimmed(cells: list[str]) -> list[str]:
    """The cells without padding, and without the empty ones at the end."""
    cells = [cell if isinstance(cell, SheetCell) else cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
