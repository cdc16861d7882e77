"""A column as a file's first rows show it, and the halves of one whose cells hold two values."""

import contextlib
import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from functools import cached_property, wraps
from typing import Any, TypeVar, TypeVarTuple

import numpy as np

from .._documents.numbers import plain_number
from .._errors import InputError
from .._types import Floats, Indices
from . import time_text
from . import vocabulary as vocab
from .cell_parsers import NumberParser
from .read_options import ReadOptions
from .time_text import UNITS, written_time
from .vocabulary import state_code

MOST_LISTED = 12
# The day numbers that a spreadsheet gives to the years 1980 to 2060.
_DAY_NUMBERS = (29221, 58441)
_Cached = TypeVar("_Cached")
_Others = TypeVarTuple("_Others")


class Column:
    """A column, with its cells in the first rows of the data."""

    def __init__(
        self, place: int, name: str, cells: list[str], numbers: Callable[[], NumberParser]
    ) -> None:
        """`place` counts from 0, and `numbers` makes a parser that suits the file."""
        self.numbers = numbers
        self.place = place
        self.name = name
        self.cells = self.parts(cells)
        self.filled = [cell for cell in self.cells if cell]
        self.words = vocab.name_words(name)
        distinct = Counter(self.filled)
        self.codes = set(map(state_code, distinct))
        times = [time for time in map(written_time, self.filled) if time]
        half = max(len(self.filled), 1) / 2
        # 20240105 is a number too, but few numbers are dates.
        dated = 0
        if len(times) < half or len(self.filled[0]) == len("yyyymmdd"):
            dated = sum(n for cell, n in distinct.items() if time_text.is_date(cell))
        self.holds_dates = dated > 0 and 2 * dated >= len(self.present)
        self.holds_times = len(times) >= half and not self.holds_dates
        # A clock or a unit in the cells says "time" as clearly as a header does.
        self.has_units = self.holds_times and any(time.unit for time in times)
        self.has_survivors = self.holds_times and any(time.survived for time in times)
        self.numeric = self.holds_times and not self.has_units
        self.binary = bool(self.codes) and (self.codes <= {"0", "1"} or self.codes <= {"1", "2"})
        # The table sets the rest.
        self.flag = ""  # the flag that names this column
        self.others: list[Column] = []
        self.beside: list[Column] = []  # the others that no flag took
        self.options = ReadOptions()
        self.groups: list[Column] = []
        self.is_partial = False  # whether more rows follow these
        self.cache: dict[Hashable, Any] = {}

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.place + 1}"

    def parts(self, cells: list[str]) -> list[str]:
        """What this column takes of each cell, which may hold two values."""
        return cells

    def header_has(self, words: frozenset[str] | set[str]) -> bool:
        """Whether its header has one of these words."""
        return not self.words.isdisjoint(words)

    @cached_property
    def present(self) -> list[str]:
        """The cells that are not blank, nor a sign for a missing value."""
        return [cell for cell in self.filled if cell.lower() not in vocab.NO_DATE]

    @cached_property
    def has_blanks(self) -> bool:
        """Whether some rows have a value and some have none."""
        return 0 < len(self.present) < len(self.cells)

    @cached_property
    def values(self) -> Floats:
        """Rough numbers, as evidence only: a date is in days, and a cell with none is NaN."""
        if self.holds_dates:
            cells = tuple(dict.fromkeys(self.cells))
            days = time_text.all_days(cells, time_text.likely_orders(cells)[0])
            return np.array(list(map(dict(zip(cells, days, strict=True)).get, self.cells)), float)
        mark = self._decimal_mark()
        return np.array([_rough_value(cell, mark) for cell in self.cells])

    @cached_property
    def finite(self) -> Floats:
        """The rough numbers without the NaNs."""
        return self.values[np.isfinite(self.values)]

    def _decimal_mark(self) -> str:
        """The mark that reading the column will take, so that 1.000 is weighed as it is read."""
        digits = [time.digits for time in map(written_time, self.filled) if time]
        parser = self.numbers()
        with contextlib.suppress(InputError):
            parser.add(range(len(digits)), digits)
            parser.finish()
        return parser.mark

    @cached_property
    def whole(self) -> bool:
        """Whether it could hold counts, perhaps with a few mistyped."""
        if not self.numeric:
            return False
        fractions = int(np.count_nonzero(self.finite % 1))
        return 2 * fractions < max(self.finite.size, 1)

    @cached_property
    def is_serial(self) -> bool:
        """Whether it counts the rows, from 0 or from 1."""
        if len(self.filled) < 3 or self.filled[0] not in ("0", "1"):
            return False
        start = int(self.filled[0])
        return self.filled == [str(start + row) for row in range(len(self.filled))]

    @cached_property
    def is_sorted(self) -> bool:
        """Whether its numbers never fall."""
        return not (np.diff(self.finite) < 0).any()

    @property
    def recurs(self) -> bool:
        """Whether some code is on more than one row."""
        return len(self.codes) < len(self.filled)

    @property
    def is_label(self) -> bool:
        """Whether it numbers or names the rows. R and pandas write no header over their index."""
        is_index = not self.name and not self.place and any(other.name for other in self.others)
        return not self.names_time and (self.is_serial or is_index or self.header_has(vocab.LABEL))

    @property
    def names_time(self) -> bool:
        """Whether its header speaks of time."""
        return self.header_has(vocab.TIME) or self.header_has(vocab.PERHAPS_TIME)

    @property
    def is_covariate(self) -> bool:
        """Whether its header names a stress or a property, such as a temperature."""
        return self.header_has(vocab.COVARIATE) and not self.names_time

    @property
    def holds_units(self) -> bool:
        """Whether its cells are units of time, for the numbers in another column."""
        return (
            bool(self.codes)
            and self.codes <= UNITS.keys()
            and self.header_has(vocab.UNIT_OF_MEASURE)
        )

    @cached_property
    def holds_months(self) -> bool:
        """Whether its cells are like 2024-06. As often a label, they date only a stated log."""
        return bool(self.present) and all(map(time_text.YEAR_AND_MONTH.fullmatch, self.present))

    @cached_property
    def may_be_day_numbers(self) -> bool:
        """Whether these may be a spreadsheet's dates that have lost their format."""
        if not self.numeric or vocab.unit_named(self.name):
            return False
        return bool(np.all((_DAY_NUMBERS[0] <= self.finite) & (self.finite <= _DAY_NUMBERS[1])))


def _rough_value(cell: str, mark: str) -> float:
    time = written_time(cell)
    if time is None or math.isinf(time.multiple):
        return math.nan
    readings = (plain_number(time.digits, each) for each in (mark, ".", ","))
    digits = next(filter(None, readings), "nan")
    return float(digits) * time.multiple * (time.unit.size if time.unit else 1)


def listed(columns: list[Column]) -> str:
    """The names of the columns, for a message."""
    names = ", ".join(map(str, columns[:MOST_LISTED]))
    if len(columns) > MOST_LISTED:
        names += " and more"
    return names


@contextlib.contextmanager
def errors_in(column: Column | None) -> Iterator[None]:
    """Give any error about a cell the position and header of this column."""
    try:
        yield
    except InputError as error:
        if column is not None:
            error.column = column.place + 1
            error.header = column.name or None
        raise


def cached_on_column(
    work: Callable[[Column, *_Others], _Cached],
) -> Callable[[Column, *_Others], _Cached]:
    """Keep a function's result with the column that is its first argument."""

    @wraps(work)
    def cached(column: Column, *others: *_Others) -> _Cached:
        key = (work, others)
        if key not in column.cache:
            column.cache[key] = work(column, *others)
        return column.cache[key]

    return cached


def rows_by(key: Indices | Floats) -> list[Indices]:
    """The rows of each value of the key, in the file's order."""
    order = np.argsort(key, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(key[order])) + 1)


# Cells that hold two values: a range such as 100-200, or failures out of units such as 1/77.
_DIGITS = r"\d[\d.,]*"
_RANGE = re.compile(rf"[(\[]?({_DIGITS}) *(?:-|–|—|to|bis|, ) *({_DIGITS})[)\]]?", re.IGNORECASE)
_BELOW = re.compile(rf"(?:<=?|≤) *({_DIGITS})")
_ABOVE = re.compile(rf"(?:>=?|≥) *({_DIGITS})|({_DIGITS}) *\+")
_FRACTION = re.compile(r"(\d{1,100}) *(?:/|of|out of) *(\d{1,100})", re.IGNORECASE)
_FAILURES = vocab.FAILURE | vocab.FAILURE_COUNT | {"f"}
_COUNTS = _FAILURES | vocab.COUNT | vocab.CENSORING | vocab.TESTED | vocab.REMOVED | vocab.NUMBER_OF
_Split = Callable[[str], tuple[str, str] | None]


class _Half(Column):
    """One of the two values in each cell. `split` gives both, or None if a cell is no `kind`."""

    def __init__(
        self, whole: Column, side: int, name: str, words: set[str], split: _Split, kind: str
    ) -> None:
        self._side = side
        self._split = split
        self._kind = kind
        super().__init__(whole.place, f"{whole.name} ({name})", whole.cells, whole.numbers)
        self.words = frozenset(words)

    def parts(self, cells: list[str]) -> list[str]:
        """This half of each cell. One that does not split is marked, for its parser to refuse."""
        halves = []
        for cell in cells:
            if both := self._split(cell.strip()):
                halves.append(both[self._side])
            else:
                halves.append(f"{cell} (no {self._kind})")
        return halves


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
    if above := _ABOVE.fullmatch(cell):
        return above[1] or above[2], ""
    return None


def _terms(cell: str) -> tuple[str, str] | None:
    if both := _FRACTION.fullmatch(cell):
        return both[1], both[2]
    return None


def _holds_ranges(column: Column) -> bool:
    if column.holds_months:
        return False
    named = column.names_time or column.words & {"interval", "range", "period", "class", "bin"}
    ranges = list(filter(None, map(_RANGE.fullmatch, column.filled)))
    # The bins of a histogram meet, under any header.
    are_bins = len(ranges) > 1 and all(a[2] == b[1] for a, b in itertools.pairwise(ranges))
    return (bool(named) or are_bins) and 0 < 3 * len(ranges) >= len(column.filled)


def _may_be_the_time(column: Column) -> bool:
    """Whether this may be the time, beside which a range such as an age band is a covariate."""
    is_count = column.words & _COUNTS and not column.names_time
    is_other = is_count or column.is_label or column.is_covariate or column.binary
    return column.holds_dates or (column.holds_times and not is_other)


def _side_of_failures(column: Column) -> int | None:
    """Which of the two terms counts failures, if the header and the numbers agree on one."""
    found = list(filter(None, map(_terms, column.filled)))
    is_result = column.words & {"result", "results"}
    if 2 * len(found) <= len(column.filled) or column.words & vocab.PASSED or column.holds_dates:
        return None
    first, second = (sum(int(terms[side]) for terms in found) for side in (0, 1))
    if column.words & _FAILURES:
        return int(first > second)
    # 76/77 would be the units that passed.
    if is_result and 10 * first <= second:
        return 0
    return None
