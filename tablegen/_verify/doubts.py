"""The wrong values of one table that other digits might not put right, and why."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence

from twoexp_tables._types import AxisValue

from .terms import read_number
from .tuning import Threshold
from .verdicts import TYPING_SLIPS, CheckedCell


def doubts_about(cells: Sequence[CheckedCell]) -> dict[int, str]:
    """Why each such value must be left as it is, by its index."""
    wrong = [at for at, cell in enumerate(cells) if cell.verdict == "wrong"]
    if not wrong:
        return {}
    doubts = {}
    sure = set(_sure_labels(cells))
    places = Counter((cell.column, *cell.axes.items()) for cell in cells)
    for at in wrong:
        cell = cells[at]
        is_placed = sure.issuperset(cell.axes.items())
        is_repeated = places[cell.column, *cell.axes.items()] > 1
        if (is_repeated or not is_placed) and not _was_meant_for_its_place(cell):
            doubts[at] = "its label or its place in the table may be what is wrong"
        elif _is_shorter_than_its_neighbours(at, cells):
            doubts[at] = "it has fewer decimals than the values round it"
    return doubts | dict.fromkeys(_slid(cells, wrong), "a value may be missing, or one too many")


def _is_right(cell: CheckedCell) -> bool:
    return cell.verdict in ("correct", "last_digit") and cell.expected not in (None, "inf")


def _was_meant_for_its_place(cell: CheckedCell) -> bool:
    """Whether it is the right value mistyped, or is merely inaccurate."""
    if cell.cause in TYPING_SLIPS or sorted(cell.printed) == sorted(cell.expected or ""):
        return True
    printed, right = (read_number(text or "", ".") for text in (cell.printed, cell.expected))
    if not (printed and right):
        return False
    return math.isclose(printed.value, right.value, rel_tol=Threshold.ROW_INACCURATE)


def _sure_labels(cells: Sequence[CheckedCell]) -> Iterator[tuple[str, AxisValue]]:
    """Each label that has a right value, or lies in even steps between two that have."""
    proved = {label for cell in cells if _is_right(cell) for label in cell.axes.items()}
    yield from proved
    for axis in {axis for axis, label in proved if isinstance(label, int)}:
        labels = sorted({cell.axes[axis] for cell in cells if axis in cell.axes})
        ends = [at for at, label in enumerate(labels) if (axis, label) in proved]
        for low, high in itertools.pairwise(ends):
            run = labels[low : high + 1]
            if len({after - before for before, after in itertools.pairwise(run)}) == 1:
                yield from ((axis, label) for label in run)


def _is_shorter_than_its_neighbours(at: int, cells: Sequence[CheckedCell]) -> bool:
    """Mending keeps the places, and would make 14 of a 14067 that has lost its point."""
    cell = cells[at]
    places: list[int] = []
    for side in (range(at - 1, -1, -1), range(at + 1, len(cells))):
        right = (cells[i] for i in side if _is_right(cells[i]) and cells[i].column == cell.column)
        places += map(_places, itertools.islice(right, 1))
    return _places(cell) < min(places, default=0)


def _places(cell: CheckedCell) -> int:
    return len((cell.expected or "").partition(".")[2])


def _slid(cells: Sequence[CheckedCell], wrong: list[int]) -> Iterator[int]:
    """The wrong values that belong in the place of another, unless the two are merely swapped."""
    by_right_value = {cells[at].expected: at for at in wrong}
    for at in wrong:
        other = by_right_value.get(cells[at].printed)
        if other is not None and cells[other].printed != cells[at].expected:
            yield from (at, other)
