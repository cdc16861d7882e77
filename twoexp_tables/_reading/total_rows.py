"""Rows of totals and other summaries. A label only suggests one; a number must bear it out."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from .._documents.cells import Row
from .._documents.numbers import plain_number
from .._errors import InputError
from .._types import Floats
from .column import Column, errors_in
from .time_text import is_date, written_time
from .vocabulary import CENSORED_STATES, FAILED_STATES, state_code

TOTAL = "a total that agrees with the other rows"
_SUMMARY = "a summary that agrees with the other rows"
_ONLY_A_LABEL = "the label of a total, with no number"
_TOTAL_WORDS = r"(?:grand |sub-?)?totals?|sum|summe|gesamt|overall|combined|pooled|σ"
_BARE_TOTAL = re.compile(rf" *(?:{_TOTAL_WORDS}):? *", re.IGNORECASE)
_TOTAL_IN_TEXT = re.compile(rf"(?:^| )(?:{_TOTAL_WORDS})(?:[ :]|$)|^ *all(?: [^\W\d]+)? *$", re.I)
_SUMMARY_LABEL = re.compile(r" *(?:mean|average|avg|median|std ?dev|sd|(mt[bt]f)):? *", re.I)
_HINT = re.compile(r"tot|sum|ges|all|comb|pool|σ|mea|av|med|mt|sd|std")
# A label stands at the start of its row.
_LABEL_COLUMNS = 2
# With fewer rows, one is too often the sum of the others by chance.
_FEWEST_SUMMED = 2
_STATES = FAILED_STATES | CENSORED_STATES
_RELABEL = "look for a wrong or missing row; delete the line, or relabel it if it is data"
# Where a number stands: its column, its part of a cell such as 1/77, and the decimal mark.
_Place = tuple[int, int, str]


class TotalRows:
    """Finds such rows, with a pass of its own over a file in which some label suggests one."""

    def __init__(self, blocks: Callable[[], Iterator[list[Row]]]) -> None:
        self._blocks = blocks
        self._unlabelled: dict[int, str] = {}

    def check_last_row(self, rows: list[Row]) -> None:
        """Take the last row of a whole file for a total, if it is all sums."""
        if _sums_the_rest([cells for _, cells in rows]):
            self._unlabelled = {rows[-1][0]: TOTAL}

    def among(self, block: list[Row]) -> dict[int, str]:
        """What each of these rows is, by its line, if it is no data."""
        lines = [block[place][0] for place in _labelled(block)]
        found = {line: self._reasons[line] for line in lines if line in self._reasons}
        return found | self._unlabelled

    @cached_property
    def _reasons(self) -> dict[int, str]:
        labelled: dict[int, Row] = {}
        size = 0
        for block in self._blocks():
            labelled |= {size + place: block[place] for place in _labelled(block)}
            size += len(block)
        places = {place for _, cells in labelled.values() for place in _numbers_in(cells)}
        parts = [{at: _values_at(at, block) for at in places} for block in self._blocks()]
        columns = {at: np.concatenate([part[at] for part in parts]) for at in places}
        is_data = np.ones(size, bool)
        is_data[list(labelled)] = False
        last_plain_row = max(np.flatnonzero(is_data)[-1:], default=size)
        # A name that is data once, such as that of a site, is no summary further down.
        last_with_label = {cells[0]: row for row, (_, cells) in labelled.items()}
        reasons, last_total = {}, 0
        for row, (line, cells) in labelled.items():
            others = {at: np.where(is_data, columns[at], np.nan) for at in _numbers_in(cells)}
            spans = (slice(row), slice(last_total, row), slice(None))
            if reason := _reason(cells, others, spans):
                reasons[line] = reason
                last_total = row if reason == TOTAL else last_total
            elif _is_meant_as_summary(cells, others, is_last=row > last_plain_row):
                column = next(iter(others))[0] + 1
                problem = "this reads as a total or a summary, but does not agree with the rows"
                raise InputError(problem, remedy=_RELABEL, line=line, column=column)
            else:
                is_data[row] = True
                last_plain_row = max(last_plain_row, last_with_label[cells[0]])
        return reasons


def _has_label(cells: list[str], pattern: re.Pattern[str]) -> re.Match[str] | None:
    return next(filter(None, map(pattern.fullmatch, cells[:_LABEL_COLUMNS])), None)


def _labelled(block: list[Row]) -> list[int]:
    """The places of the rows whose labels suggest a total or a summary."""
    labels = "\n".join([cell for _, cells in block for cell in cells[:_LABEL_COLUMNS]])
    if not _HINT.search(labels.lower()):
        return []
    return [place for place, (_, cells) in enumerate(block) if _suggests_total(cells)]


def _suggests_total(cells: list[str]) -> bool:
    """Whether its label suggests a total. A row with a state or a date is of a unit or an event."""
    in_text = any(map(_TOTAL_IN_TEXT.search, cells[:_LABEL_COLUMNS]))
    if not (in_text or _has_label(cells, _SUMMARY_LABEL)):
        return False
    return _STATES.isdisjoint(map(state_code, cells)) and not any(map(is_date, cells))


def _number(text: str, mark: str) -> tuple[float, int]:
    """The value, which is NaN if there is none, and its decimals."""
    time = written_time(text)
    if time and (digits := plain_number(time.digits, mark)):
        return float(digits) * time.multiple, len(digits.partition(".")[2])
    return np.nan, 0


def _numbers_in(cells: list[str]) -> dict[_Place, tuple[float, int]]:
    found = {
        (column, part, mark): _number(text, mark)
        for column, cell in enumerate(cells)
        for part, text in enumerate(cell.split("/"))
        for mark in ".,"
    }
    return {place: number for place, number in found.items() if np.isfinite(number[0])}


def _values_at(place: _Place, block: list[Row]) -> Floats:
    column, part, mark = place
    cells = ["".join(cells[column : column + 1]) for _, cells in block]
    texts = ["".join(cell.split("/")[part : part + 1]) for cell in cells]
    values = {text: _number(text, mark)[0] for text in set(texts)}
    return np.array([values[text] for text in texts])


def _agrees(number: tuple[float, int], expected: Sequence[float] | Floats, rows: int) -> bool:
    """Whether it is one of these, to within its own and the rows' rounding."""
    value, decimals = number
    allowed = 0.5001 * 10.0**-decimals
    if decimals:
        allowed *= rows**0.5
    return bool((np.abs(value - np.asarray(expected)) <= allowed).any())


def _reason(cells: list[str], others: dict[_Place, Floats], spans: Sequence[slice]) -> str:
    """What the row is, if a number of it agrees with the other rows in one of these spans."""
    numbers = _numbers_in(cells)
    if not numbers:
        return _ONLY_A_LABEL
    summary = _has_label(cells, _SUMMARY_LABEL)
    is_bare = _has_label(cells, _BARE_TOTAL)
    if summary:
        # Small counts would be near their mean by chance.
        column = max(numbers, key=numbers.__getitem__)[0]
        numbers = {place: number for place, number in numbers.items() if place[0] == column}
    for place, number in numbers.items():
        for span in spans:
            values = others[place][span][np.isfinite(others[place][span])]
            if is_bare and _agrees(number, [values.sum(), values.size], values.size):
                return TOTAL
            # Flags and zeros would agree by chance.
            if values.size < _FEWEST_SUMMED or max(number[0], values.max()) <= 1:
                continue
            if not summary and number[0] and _agrees(number, [values.sum()], values.size):
                return TOTAL
            if summary and _agrees(number, _statistics(values, is_mtbf=bool(summary[1])), 1):
                return _SUMMARY
    return ""


def _statistics(values: Floats, is_mtbf: bool) -> Floats:
    if is_mtbf:
        return float(values.sum()) / np.arange(1, 10 * values.size)
    return np.array([values.mean(), np.median(values), values.std(), values.std(ddof=1)])


def _is_meant_as_summary(cells: list[str], others: dict[_Place, Floats], is_last: bool) -> bool:
    """Whether a row that agrees with nothing is likelier a wrong sum than a row of data."""
    if _has_label(cells, _BARE_TOTAL):
        return True
    is_large = any(
        value > max(np.nanmax(others[place], initial=0), np.nansum(others[place]) / 2)
        for place, (value, _) in _numbers_in(cells).items()
    )
    return is_last and (is_large or bool(_has_label(cells, _SUMMARY_LABEL)))


def check_total(total: Row, column: Column, values: Floats, spans: Sequence[slice]) -> None:
    """Refuse a total whose number in this column is the sum of none of these spans of it."""
    line, cells = total
    cell = column.parts([cells[column.place]])[0].strip()
    sums = [float(np.nansum(values[span])) for span in spans]
    numbers = _numbers_in([cell]).values()
    if numbers and ":" not in cell and not any(_agrees(x, sums, values.size) for x in numbers):
        problem = f"this reads as a total, but gives {cell} where the rows add up to {sums[0]:.10g}"
        with errors_in(column):
            raise InputError(problem, remedy=_RELABEL, line=line)


def _sums_the_rest(data: list[list[str]]) -> bool:
    """Whether the last row holds the sums of its columns, and at most the word for a total."""
    *rows, last = data
    summed = 0
    for place, cell in enumerate(last):
        if not cell or _BARE_TOTAL.fullmatch(cell):
            continue
        if not written_time(cell):
            return False
        values = _values_at((place, 0, "."), list(enumerate(data)))
        if np.isnan(values).any():
            values = _values_at((place, 0, ","), list(enumerate(data)))
        if not abs(values[:-1].sum() - values[-1]) <= 1e-9 * values[-1]:
            return False
        summed += int(np.count_nonzero(values[:-1] > 0) >= _FEWEST_SUMMED)
    has_gap = sum(bool(cell) and not _BARE_TOTAL.fullmatch(cell) for cell in last) < min(
        map(len, rows), default=0
    )
    return summed > 1 or (summed == 1 and has_gap)
