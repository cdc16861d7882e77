"""A spreadsheet's cells as the text that they mean: the stored value, with its marks round it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from .._documents.cells import NO_MARKS, STRUCK, Marks, Row, SheetCell, marks_of
from .._documents.numbers import is_number
from .units import written_time


def idle_marks(head: list[Row]) -> dict[int, Marks]:
    """By column, a mark such as "pcs" that we do not know, but which is on every number alike."""
    seen: dict[int, set[Marks]] = defaultdict(set)
    for _, cells in head:
        for place, cell in enumerate(cells):
            if marks_of(cell) != NO_MARKS or is_number(cell):
                seen[place].add(marks_of(cell))
    alike = {place: found.pop() for place, found in seen.items() if len(found) == 1}
    return {place: marks for place, marks in alike.items() if _is_only_a_word(marks)}


def _is_only_a_word(marks: Marks) -> bool:
    text = marks.before + marks.after
    is_understood = written_time(f"{marks.before}1{marks.after}") is not None
    return not is_understood and STRUCK not in text and set(text).isdisjoint("<≤+>≥")


def as_meant(rows: Iterable[Row], idle: dict[int, Marks]) -> Iterator[Row]:
    """The rows, without the idle marks. A copy of a merged cell stays known as one."""
    for line, cells in rows:
        yield line, [_meant(cell, idle.get(place)) for place, cell in enumerate(cells)]


def _meant(cell: str, idle: Marks | None) -> str:
    if not isinstance(cell, SheetCell):
        return cell
    before, after = NO_MARKS if cell.marks == idle else cell.marks
    text = f"{before}{cell.stored}{after}".strip()
    return SheetCell(text, copied=True) if cell.copied else text
