"""Telling titles, the header and the data apart, also in text that is aligned with spaces."""

import re
from collections import Counter
from typing import NamedTuple

from .._documents.cells import Row, trimmed
from .._documents.text import ALIGNED, PHRASE, SPACES, WHOLE_LINE, words
from .._errors import InputError
from .time_text import UNITS, as_first_day, is_date, written_time
from .vocabulary import COUNT, is_known_name, mentions_tested, name_words

# A cell like this is a bad value to report, never a title to skip.
_FAULTY = re.compile(
    r"(n/?a|nan|null|none|missing|\?+|#[\w/]+[!?]?|[<>~=+-]*\s*\.?\d\S*)", re.IGNORECASE
)
_RULE = re.compile(r"[(\[].*[)\]]|[-=_]*")
_TIME_IN_A_HEADER = re.compile(r"\D*\d+ ?(?:h|hrs?|hours|cycles|cyc)\b\D*", re.IGNORECASE)
_MOST_SETTINGS, _MOST_DAMAGED = 30, 3


class Header(NamedTuple):
    """Column names (empty without a header), and how many rows precede the data.

    So many of those lie `between` the names and the data.
    """

    names: list[str]
    skipped: int
    between: int = 0


def is_value(cell: str) -> bool:
    """Whether the cell holds a number, a time or a date."""
    return written_time(cell) is not None or is_date(cell)


class _DataShape:
    """What the rows of data look like, judged from the later ones that hold values."""

    def __init__(self, rows: list[list[str]], spaced: bool) -> None:
        with_values = [cells for cells in rows if any(map(is_value, cells[:100]))]
        body = with_values
        if len(body) > 4:
            body = body[len(body) // 2 :]
        lengths = Counter(map(len, body))
        self.width = max(lengths, key=lambda size: (lengths[size], size), default=0)
        self._longest = max(lengths, default=0)
        self._spaced = spaced
        # Each filled cell votes for or against its column holding values.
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
        return self._spaced and len(cells) > self._longest and not all(map(is_value, cells))

    def is_clean(self, cells: list[str]) -> bool:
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
        # "failed" may be a state or a header, and the other cells tell which.
        return values > 0 or faulty or (bool(shared) and set(named) <= set(shared))

    def names(self, cells: list[str]) -> list[str] | None:
        """The row as column names, if it has about as many as the data have columns."""
        if self._spaced:
            cells = _joined_units(cells)
        if len(cells) < self.width - 1 or (self._spaced and len(cells) > self.width):
            return None
        return cells

    def is_header(self, cells: list[str]) -> bool:
        """Whether the row names its columns in words that we know."""
        fits = self.names(cells) is not None and (len(cells) > 1 or self.width == 1)
        return fits and any(map(is_known_name, cells)) and not self.is_damaged(cells)


def find_header(first_rows: list[Row], spaced: bool) -> Header:
    """The header, above every row that is shaped like data. `spaced` cells were split on spaces."""
    rows = [trimmed(cells) for _, cells in first_rows]
    if _is_pandas_header(rows):
        return Header([""] + [f"column {place}" for place in range(2, len(rows[0]) + 1)], 1)
    if not any(is_value(cell) for cells in rows for cell in cells):
        # Months are as often labels, so they mark the data only where nothing else does.
        rows = [list(map(as_first_day, cells)) for cells in rows]
    shape = _DataShape(rows, spaced)
    first = next((place for place, cells in enumerate(rows) if shape.is_clean(cells)), len(rows))
    first = _past_settings(rows, first, shape)
    while 0 < first < len(rows) and shape.is_damaged(rows[first - 1]):
        first -= 1
    place = first - 1
    while place > 0 and _is_units(rows[place], shape.width):
        place -= 1
    if place < 0 or first == len(rows):
        return Header([], first)
    if not shape.is_header(rows[place]) or _is_stray_value(rows, place, shape):
        # Rows with several faults may stand between a header and the first sound one.
        for above in range(place - 1, max(place - _MOST_DAMAGED, 0) - 1, -1):
            if shape.width == 1 or spaced:
                is_header = _is_stray_value(rows, above + 1, shape)
            else:
                is_header = shape.is_header(rows[above])
            if is_header:
                place, first = above, above + 1
                break
    names = shape.names(rows[place]) or []
    # R and pandas write no name over their row names.
    row_names = len(names) == shape.width - 1 and _counts_rows(rows[first:])
    if names and (row_names or len(names) >= shape.width or len(names) > 1):
        return Header([""] * row_names + names, first, first - place - 1)
    return Header([], first)


def refuse_readouts_as_columns(names: list[str]) -> None:
    """Refuse a header such as "lot, units, 168h, 500h": no layout has counts side by side."""
    times = [name for name in names if written_time(name) or _TIME_IN_A_HEADER.fullmatch(name)]
    others = [name_words(name) for name in names if name not in times]
    counts_units = any(mentions_tested(each) or each & COUNT for each in others)
    if len(times) > 1 and len(others) > 1 and counts_units:
        raise InputError(
            "each readout has a column of its own",
            remedy="write one row for each lot and readout, under the headers lot, readout, units "
            "and failures",
        )


def _is_pandas_header(rows: list[list[str]]) -> bool:
    """Whether the first row numbers the columns from 0, with a blank over the index."""
    if len(rows) < 2 or len(rows[0]) < 2:
        return False
    numbers = [str(place) for place in range(len(rows[0]) - 1)]
    return rows[0] == ["", *numbers] and all(cells[0] for cells in rows[1:])


def _past_settings(rows: list[list[str]], first: int, shape: _DataShape) -> int:
    """The first row of data. "Temperature, 85" is a setting, not data, if a header follows it."""
    if any(map(shape.is_header, rows[max(first - _MOST_DAMAGED, 0) : first])):
        return first
    for place in range(first, min(first + _MOST_SETTINGS, len(rows) - 1)):
        cells = rows[place]
        if shape.is_header(cells):
            later = range(place + 1, len(rows))
            return next((below for below in later if shape.is_clean(rows[below])), first)
        if is_value(cells[0]) or len(cells) > 2:
            break
    return first


def _is_units(cells: list[str], width: int) -> bool:
    """Whether this is a row of units, or a rule. In one column, a dash is a missing value."""
    marks = [cell for cell in cells if not _RULE.fullmatch(cell)]
    return (width > 1 or cells != ["-"]) and all(cell in UNITS and len(cell) <= 3 for cell in marks)


def _is_stray_value(rows: list[list[str]], place: int, shape: _DataShape) -> bool:
    """Whether a lone word, or text with a number in it, stands right under a lone column name."""
    if shape.width != 1 or not place:
        return False
    above, text = " ".join(rows[place - 1]), " ".join(rows[place])
    if " " in above or not is_known_name(above):
        return False
    return any(map(is_value, text.split())) or (" " not in text and not is_known_name(text))


def _joined_units(cells: list[str]) -> list[str]:
    """Column names that were split on spaces, with a unit such as (h) joined to its name."""
    names: list[str] = []
    for word in cells:
        if names and word.startswith(("(", "[")):
            names[-1] += f" {word}"
        elif word != "#":
            names.append(word)
    return names


def _counts_rows(rows: list[list[str]]) -> bool:
    """Whether the first column numbers or names the rows."""
    labels = [cells[0] for cells in rows]
    counted = any(labels == [str(first + place) for place in range(len(rows))] for first in (0, 1))
    return counted or not any(map(is_value, labels))


_RULED_LINE = re.compile(r"[-=_ +]*")
_MOST_HEADER_LINES = 3


def spaced_delimiter(lines: list[str]) -> str:
    """How to split lines that have no separator but spaces."""
    body = [line for line in lines[len(lines) // 2 :] if re.search(r"\d", line)]
    times = [written_time(line) for line in body]
    if body and all(time and time.unit for time in times):
        return WHOLE_LINE
    widths = {len(PHRASE.findall(line)) for line in body}
    if len(widths) != 1 or widths == {1}:
        return SPACES
    rows = [cells for cells in map(PHRASE.findall, lines) if len(cells) in widths]
    spaced = [cell for cells in rows if any(map(is_value, cells)) for cell in cells if " " in cell]
    # Two numbers with one space between them are two cells of a crowded table.
    is_text = [not all(map(is_value, words(cell))) for cell in spaced]
    is_ragged = len({len(words(line)) for line in body}) > 1
    if spaced and all(is_text) and (is_ragged or len(spaced) > 1):
        return ALIGNED
    return SPACES


def stacked_names(lines: dict[int, str], first_line: int, width: int) -> list[str]:
    """The headers over the data that start on this line, if wide gaps set them apart.

    A header may take several lines, and each of its parts goes to the column that is nearest.
    """
    above = first_line - 1
    while above in lines and _RULED_LINE.fullmatch(lines[above].strip()):
        above -= 1
    stack: list[list[re.Match[str]]] = []
    while len(stack) < _MOST_HEADER_LINES and above in lines:
        phrases = list(PHRASE.finditer(lines[above].expandtabs()))
        if not 1 < len(phrases) <= width:
            break
        stack.insert(0, phrases)
        above -= 1
    full = next((place for place, phrases in enumerate(stack) if len(phrases) == width), None)
    if full is None:
        return []
    centres = [sum(phrase.span()) for phrase in stack[full]]
    parts: list[list[str]] = [[] for _ in centres]
    for phrases in stack[full:]:
        for phrase in phrases:
            distances = [abs(centre - sum(phrase.span())) for centre in centres]
            parts[distances.index(min(distances))].append(phrase[0])
    return [" ".join(each) for each in parts]
