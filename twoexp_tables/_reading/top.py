"""Telling titles, the header and the data apart, by the shape that the data have."""

import re
from collections import Counter
from typing import NamedTuple

from .._documents.cells import Row, trimmed
from .._errors import InputError
from .dates import is_date
from .units import UNITS, written_time
from .vocabulary import COUNT, is_known_name, name_words, says_tested

# A cell like this is a bad value to report, never a title to skip.
_FAULTY = re.compile(
    r"(n/?a|nan|null|none|missing|\?+|#[\w/]+[!?]?|[<>~=+-]*\s*\.?\d\S*)", re.IGNORECASE
)
_RULE = re.compile(r"[(\[].*[)\]]|[-=_]*")
_TIME_IN_A_HEAD = re.compile(r"\D*\d+ ?(?:h|hrs?|hours|cycles|cyc)\b\D*", re.IGNORECASE)
_MOST_SETTINGS, _MOST_DAMAGED = 30, 3


class Top(NamedTuple):
    """Column names (empty without a header), and how many rows precede the data."""

    names: list[str]
    skipped: int


def is_value(cell: str) -> bool:
    """Whether the cell holds a number, a time or a date."""
    return written_time(cell) is not None or is_date(cell)


class _Shape:
    """What the rows of data look like, judged from the later ones that hold values."""

    def __init__(self, rows: list[list[str]], spaced: bool) -> None:
        with_values = [cells for cells in rows if any(map(is_value, cells[:100]))]
        body = with_values[len(with_values) // 2 :] if len(with_values) > 4 else with_values
        lengths = Counter(map(len, body))
        self.width = max(lengths, key=lambda size: (lengths[size], size), default=0)
        self._lengths = range(1, max(lengths, default=0) + 1) if spaced else None
        self._spaced = spaced
        votes: Counter[int] = Counter()
        for cells in body:
            votes.update({at: 1 if is_value(x) else -1 for at, x in enumerate(cells[:100]) if x})
        self._valued = {place for place, vote in votes.items() if vote > 0}
        self._valued = self._valued or {place for place, vote in votes.items() if vote == 0}
        self._labels = {pair for cells in with_values for pair in enumerate(cells[:100]) if pair[1]}

    def _tally(self, cells: list[str]) -> tuple[int, int]:
        """How many of the columns of values hold one, and how many hold something else."""
        filled = [cell for place, cell in enumerate(cells) if cell and place in self._valued]
        values = sum(map(is_value, filled))
        return values, len(filled) - values

    def _is_too_long(self, cells: list[str]) -> bool:
        longer = self._lengths is not None and len(cells) not in self._lengths
        return longer and not all(map(is_value, cells))

    def is_sound(self, cells: list[str]) -> bool:
        """Whether the row is data with no fault."""
        values, others = self._tally(cells)
        return values > 0 and not others and not self._is_too_long(cells)

    def is_damaged(self, cells: list[str]) -> bool:
        """Whether the row is data, but for a value that is missing or mistyped."""
        values, others = self._tally(cells)
        if self._is_too_long(cells) or others > 1:
            return False
        named = [cell for cell in cells if is_known_name(cell)]
        shared = [cell for place, cell in enumerate(cells) if (place, cell) in self._labels]
        faulty = any(
            _FAULTY.fullmatch(cell) and not is_known_name(cell)
            for place, cell in enumerate(cells)
            if place in self._valued
        )
        # "failed" may be a state or a head, and the other cells tell which.
        return values > 0 or faulty or (bool(shared) and set(named) <= set(shared))

    def names(self, cells: list[str]) -> list[str] | None:
        """The row as column names, if it has about as many as the data have columns."""
        if self._spaced:
            names = _joined_units(cells)
            return names if len(names) in (self.width, self.width - 1) else None
        return cells if len(cells) >= self.width - 1 else None

    def is_header(self, cells: list[str]) -> bool:
        """Whether the row names its columns in words that we know."""
        fits = self.names(cells) is not None and (len(cells) > 1 or self.width == 1)
        return fits and any(map(is_known_name, cells)) and not self.is_damaged(cells)


def find_top(head: list[Row], spaced: bool) -> Top:
    """A line shaped like the data is data. `spaced` cells were split on spaces."""
    rows = [trimmed(cells) for _, cells in head]
    if _is_pandas_head(rows):
        return Top([""] + [f"column {place}" for place in range(2, len(rows[0]) + 1)], 1)
    shape = _Shape(rows, spaced)
    first = next((place for place, cells in enumerate(rows) if shape.is_sound(cells)), len(rows))
    first = _past_settings(rows, first, shape)
    while 0 < first < len(rows) and shape.is_damaged(rows[first - 1]):
        first -= 1
    place = first - 1
    while place > 0 and _is_units(rows[place], shape.width):
        place -= 1
    if place < 0 or first == len(rows):
        return Top([], first)
    if not shape.is_header(rows[place]) or _is_stray_value(rows, place, shape):
        # Rows with several faults may stand between a header and the first sound one.
        for above in range(place - 1, max(place - _MOST_DAMAGED, 0) - 1, -1):
            lone = shape.width == 1 or spaced
            if _is_stray_value(rows, above + 1, shape) if lone else shape.is_header(rows[above]):
                place, first = above, above + 1
                break
    names = shape.names(rows[place]) or []
    # R writes no name over its row names.
    row_names = len(names) == shape.width - 1 and _counts_rows(rows[first:])
    if names and (row_names or len(names) >= shape.width or len(names) > 1):
        return Top([""] * row_names + names, first)
    return Top([], first)


def refuse_times_as_heads(heads: list[str]) -> None:
    """A row such as "lot, units, 168h, 500h" heads counts, which no layout has side by side."""
    times = [head for head in heads if written_time(head) or _TIME_IN_A_HEAD.fullmatch(head)]
    words = [name_words(head) for head in heads if head not in times]
    counts_units = any(says_tested(each) or each & COUNT for each in words)
    if len(times) > 1 and len(words) > 1 and counts_units:
        raise InputError(
            "each readout has a column of its own; write one row for each lot and readout, under "
            "the heads lot, readout, units and failures"
        )


def _is_pandas_head(rows: list[list[str]]) -> bool:
    """Whether the first row numbers the columns from 0, with a blank over the index."""
    if len(rows) < 2 or len(rows[0]) < 2:
        return False
    numbers = [str(place) for place in range(len(rows[0]) - 1)]
    return rows[0] == ["", *numbers] and all(cells[0] for cells in rows[1:])


def _past_settings(rows: list[list[str]], first: int, shape: _Shape) -> int:
    """Lines such as "Temperature, 85" look like data only until a header follows them."""
    if any(map(shape.is_header, rows[max(first - _MOST_DAMAGED, 0) : first])):
        return first
    for place in range(first, min(first + _MOST_SETTINGS, len(rows) - 1)):
        cells = rows[place]
        if shape.is_header(cells):
            later = range(place + 1, len(rows))
            return next((below for below in later if shape.is_sound(rows[below])), first)
        if is_value(cells[0]) or len(cells) > 2:
            break
    return first


def _is_units(cells: list[str], width: int) -> bool:
    """Whether this is a row of units, or a rule. In one column, a dash is a missing value."""
    marks = [cell for cell in cells if not _RULE.fullmatch(cell)]
    return (width > 1 or cells != ["-"]) and all(cell in UNITS and len(cell) <= 3 for cell in marks)


def _is_stray_value(rows: list[list[str]], place: int, shape: _Shape) -> bool:
    """Whether a lone word, or text with a number in it, stands right under a lone column name."""
    if shape.width != 1 or not place:
        return False
    above, text = " ".join(rows[place - 1]), " ".join(rows[place])
    if " " in above or not is_known_name(above):
        return False
    return any(map(is_value, text.split())) or (" " not in text and not is_known_name(text))


def _joined_units(words: list[str]) -> list[str]:
    names: list[str] = []
    for word in words:
        if names and word.startswith(("(", "[")):
            names[-1] += f" {word}"
        elif word != "#":
            names.append(word)
    return names


def _counts_rows(rows: list[list[str]]) -> bool:
    labels = [cells[0] for cells in rows]
    counted = labels == [str(place) for place in range(1, len(rows) + 1)]
    return counted or not any(map(is_value, labels))
