"""Cells that hold two values: a range such as 100-200, or failures out of units such as 1/77."""

import re
from collections.abc import Iterator

from . import vocabulary as known
from .columns import Column

_NUMBER = r"\d[\d.,]*"
_RANGE = re.compile(rf"[(\[]?({_NUMBER}) *(?:-|–|—|to|bis|, ) *({_NUMBER})[)\]]?", re.IGNORECASE)
_BELOW = re.compile(rf"(?:<=?|≤) *({_NUMBER})")
_ABOVE = re.compile(rf"(?:>=?|≥) *({_NUMBER})|({_NUMBER}) *\+")
_FRACTION = re.compile(r"(\d+) *(?:/|of|out of) *(\d+)", re.IGNORECASE)
_FAILURES = known.FAILURE | known.FAILURE_COUNT | {"f"}
_COUNTS = _FAILURES | known.COUNT | known.CENSORING | known.TESTED | known.REMOVED | known.NUMBER_OF


class _RangeEnd(Column):
    def __init__(self, whole: Column, side: int) -> None:
        self._side = side
        name = f"{whole.name} ({('from', 'to')[side]})"
        super().__init__(whole.place, name, whole.cells, whole.numbers)
        self.words = frozenset({("lower", "upper")[side], "time"})

    def part(self, cell: str) -> str:
        """A cell that is no range is passed on, for its parser to refuse."""
        ends = _range_ends(cell.strip())
        return ends[self._side] if ends else f"{cell} (no range)"


class _FractionTerm(Column):
    def __init__(self, whole: Column, side: int, meaning: str) -> None:
        self._side = side
        super().__init__(whole.place, f"{whole.name} ({meaning})", whole.cells, whole.numbers)
        self.words = frozenset({meaning})

    def part(self, cell: str) -> str:
        """A cell that is no fraction is passed on, for its parser to refuse."""
        terms = _FRACTION.fullmatch(cell.strip())
        return terms[self._side + 1] if terms else f"{cell} (no fraction)"


def with_compounds_split(columns: list[Column]) -> Iterator[Column]:
    """Each column, or its two halves."""
    for column in columns:
        others = [other for other in columns if other is not column]
        if _holds_ranges(column) and not any(map(_may_be_the_time, others)):
            yield from (_RangeEnd(column, 0), _RangeEnd(column, 1))
        elif (side := _side_of_failures(column)) is not None:
            yield _FractionTerm(column, side, "failures")
            yield _FractionTerm(column, 1 - side, "tested")
        else:
            yield column


def _range_ends(cell: str) -> tuple[str, str] | None:
    if both := _RANGE.fullmatch(cell):
        return both[1], both[2]
    if below := _BELOW.fullmatch(cell):
        return "0", below[1]
    above = _ABOVE.fullmatch(cell)
    return (above[1] or above[2], "") if above else None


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
    found = [terms for cell in column.filled if (terms := _FRACTION.fullmatch(cell))]
    is_result = column.words & {"result", "results"}
    if 2 * len(found) <= len(column.filled) or column.words & known.PASSED or column.holds_dates:
        return None
    first, second = (sum(int(terms[side]) for terms in found) for side in (1, 2))
    if column.words & _FAILURES:
        return int(first > second)
    # 76/77 would be the units that passed.
    return 0 if is_result and 10 * first <= second else None
