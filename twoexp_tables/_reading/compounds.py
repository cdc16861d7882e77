"""Cells that hold two values: a range such as 100-200, or failures out of units such as 1/77."""

import re
from collections.abc import Callable, Iterator

from . import vocabulary as known
from .columns import Column

_NUMBER = r"\d[\d.,]*"
_RANGE = re.compile(rf"[(\[]?({_NUMBER}) *(?:-|–|—|to|bis|, ) *({_NUMBER})[)\]]?", re.IGNORECASE)
_BELOW = re.compile(rf"(?:<=?|≤) *({_NUMBER})")
_ABOVE = re.compile(rf"(?:>=?|≥) *({_NUMBER})|({_NUMBER}) *\+")
_FRACTION = re.compile(r"(\d+) *(?:/|of|out of) *(\d+)", re.IGNORECASE)
_FAILURES = known.FAILURE | known.FAILURE_COUNT | {"f"}
_COUNTS = _FAILURES | known.COUNT | known.CENSORING | known.TESTED | known.REMOVED | known.NUMBER_OF
_Split = Callable[[str], tuple[str, str] | None]


class _Half(Column):
    """One of the two values in each cell. `split` gives both, or None if a cell is no `kind`."""

    def __init__(
        self, whole: Column, side: int, name: str, words: set[str], split: _Split, kind: str
    ) -> None:
        self._side, self._split, self._kind = side, split, kind
        super().__init__(whole.place, f"{whole.name} ({name})", whole.cells, whole.numbers)
        self.words = frozenset(words)

    def parts(self, cells: list[str]) -> list[str]:
        """A cell that does not split is passed on, for its parser to refuse."""
        return [
            both[self._side] if (both := self._split(cell.strip())) else f"{cell} (no {self._kind})"
            for cell in cells
        ]


def with_compounds_split(columns: list[Column]) -> Iterator[Column]:
    """Each column, or its two halves."""
    for column in columns:
        others = (other for other in columns if other is not column)
        if _holds_ranges(column) and not any(map(_may_be_the_time, others)):
            yield _Half(column, 0, "from", {"lower", "time"}, _range_ends, "range")
            yield _Half(column, 1, "to", {"upper", "time"}, _range_ends, "range")
        elif (side := _side_of_failures(column)) is not None:
            yield _Half(column, side, "failures", {"failures"}, _terms, "fraction")
            yield _Half(column, 1 - side, "tested", {"tested"}, _terms, "fraction")
        else:
            yield column


def _range_ends(cell: str) -> tuple[str, str] | None:
    if both := _RANGE.fullmatch(cell):
        return both[1], both[2]
    if below := _BELOW.fullmatch(cell):
        return "0", below[1]
    above = _ABOVE.fullmatch(cell)
    return (above[1] or above[2], "") if above else None


def _terms(cell: str) -> tuple[str, str] | None:
    both = _FRACTION.fullmatch(cell)
    return (both[1], both[2]) if both else None


def _holds_ranges(column: Column) -> bool:
    named = column.names_time or column.words & {"interval", "range", "period", "class", "bin"}
    ranges = sum(bool(_RANGE.fullmatch(cell)) for cell in column.filled)
    return bool(named) and 0 < 3 * ranges >= len(column.filled)


def _may_be_the_time(column: Column) -> bool:
    """Beside a time, a range such as an age band is only a covariate."""
    is_count = column.words & _COUNTS and not column.names_time
    is_other = is_count or column.is_label or column.is_covariate or column.binary
    return column.holds_dates or (column.holds_times and not is_other)


def _side_of_failures(column: Column) -> int | None:
    """Which of the two terms counts failures, if the head and the numbers agree on one."""
    found = list(filter(None, map(_terms, column.filled)))
    is_result = column.words & {"result", "results"}
    if 2 * len(found) <= len(column.filled) or column.words & known.PASSED or column.holds_dates:
        return None
    first, second = (sum(int(terms[side]) for terms in found) for side in (0, 1))
    if column.words & _FAILURES:
        return int(first > second)
    # 76/77 would be the units that passed.
    return 0 if is_result and 10 * first <= second else None
