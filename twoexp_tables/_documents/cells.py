"""Cells, rows and sections. A cell's place is its row's line and its position in the row."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

# A line number, and the shown text of each cell on that line.
Row = tuple[int, list[str]]


class StoredCell(str):
    """The text that a spreadsheet shows, when the value it stores is another."""

    stored: str

    def __new__(cls, shown: str, stored: str = "") -> "StoredCell":
        cell = super().__new__(cls, shown)
        cell.stored = stored
        return cell


def stored(cell: str) -> str:
    """The value behind a cell, as text."""
    return cell.stored if isinstance(cell, StoredCell) else cell


class Section(NamedTuple):
    """A sheet, one table of a page, or a whole text file. Prose comes as rows of one cell."""

    name: str
    rows: Callable[[], Iterator[Row]]
    hidden: bool = False
    # Raises if the rows cannot be trusted; a section that is not in use is never checked.
    check: Callable[[], None] = lambda: None


def section_of(name: str, rows: list[Row]) -> Section:
    """A section whose rows are already in memory."""
    return Section(name, rows.__iter__)


def trimmed(cells: list[str]) -> list[str]:
    """The cells without padding, and without the empty ones at the end."""
    cells = [cell if isinstance(cell, StoredCell) else cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
