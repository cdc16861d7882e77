"""Rows of totals, which are checked and never counted."""

import re
from collections.abc import Mapping

import numpy as np

from .._documents.cells import Row
from .._documents.numbers import plain_number
from .._errors import InputError
from .._types import Floats
from .columns import Column
from .units import written_time
from .vocabulary import CENSORED_STATES, FAILED_STATES, state_code

_TOTAL = r"(?:grand |sub-?)?totals?|sum|summe|gesamt|overall|combined|pooled|σ"
_SUMMARY = r"mean|average|avg|median|mtbf|mttf|std ?dev|sd"
_LABEL = re.compile(
    rf"^ *(?:(?:[^\n]* )?(?:{_TOTAL})(?:[ :][^\n]*)?|all(?: [^\W\d]+)?|(?:{_SUMMARY}):?) *$",
    re.IGNORECASE | re.MULTILINE,
)
_HINT = re.compile(r"tot|sum|ges|all|comb|pool|σ|mea|av|med|mt|sd|std")
_IS_SUMMARY = re.compile(rf"(?:{_SUMMARY}):?", re.IGNORECASE)
# A label stands at the start of its row.
_LABEL_COLUMNS = 2
# With fewer rows, one is too often the sum of the others by chance.
_FEWEST_ROWS = 2


class SumRows:
    """Recognises such rows by their label, or an unlabelled last one by its sums."""

    def __init__(self, data: list[list[str]], whole_file: bool) -> None:
        self._unlabelled = data[-1] if whole_file and _sums_the_rest(data) else None
        self._size = len(data)
        # The line, the number of rows of data before it, and its cells.
        self._found: list[tuple[int, int, list[str]]] = []

    def is_sum(self, cells: list[str]) -> bool:
        """Whether the row is a total or another summary."""
        if cells is self._unlabelled:
            return True
        labelled = any(_LABEL.fullmatch(cell) for cell in cells[:_LABEL_COLUMNS])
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
        """Each total must be that of all the rows above, or of those since the last total."""
        notes, since = [], 0
        for line, rows, cells in self._found:
            if any(_IS_SUMMARY.fullmatch(cell.strip()) for cell in cells[:_LABEL_COLUMNS]):
                notes.append(f"line {line} is a summary, and was not counted")
                continue
            for column, values in columns.items():
                cell = column.parts([cells[column.place]])[0].strip()
                sums = [np.nansum(part) for part in (values[:rows], values[since:rows], values)]
                if not _agrees(cell, sums, values.size):
                    raise InputError(
                        f"line {line} reads as a total, but gives {cell} for {column}, whose rows "
                        f"add up to {sums[0]:.10g}; look for a wrong or missing row, "
                        "or relabel the line if it is data"
                    )
            notes.append(f"line {line} is a total, which was checked and not counted")
            since = rows
        return notes


def _readings(cell: str) -> list[str]:
    time = written_time(cell)
    if time is None or time.multiple != 1:
        return []
    return [number for mark in ".," if (number := plain_number(time.digits, mark))]


def _agrees(cell: str, sums: list[float], rows: int) -> bool:
    """To its own last digit, or to the roundings of rows with decimals. A blank agrees."""
    readings = _readings(cell)
    for number in readings:
        decimals = len(number.partition(".")[2])
        allowed = 0.5001 * 10.0**-decimals * (rows**0.5 if decimals else 1)
        if any(abs(float(number) - total) <= allowed for total in sums):
            return True
    return not readings


def _sums_the_rest(data: list[list[str]]) -> bool:
    """Whether the last row has no label, and its numbers are the sums of their columns."""
    *rows, last = data
    summed = 0
    for place, cell in enumerate(last):
        above = [_readings(cells[place]) if place < len(cells) else [] for cells in rows]
        if cell and not (_readings(cell) and all(above)):
            return False
        if cell:
            values = [float(readings[0]) for readings in above]
            is_sum = abs(sum(values) - float(_readings(cell)[0])) <= 1e-9 * sum(values)
            if not is_sum:
                return False
            summed += sum(value > 0 for value in values) >= _FEWEST_ROWS
    has_gap = len(list(filter(None, last))) < min(map(len, rows), default=0)
    return summed > 1 or (summed == 1 and has_gap)
