"""What a file's first rows show of each column."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .._documents.numbers import plain_number
from .._types import Floats
from . import dates
from . import vocabulary as known
from .numbers import NumberColumn
from .options import NONE, ReadOptions
from .units import UNITS, written_time
from .vocabulary import state_code

_MOST_LISTED = 12
# The day numbers that a spreadsheet gives to the years 1980 to 2060.
_DAY_NUMBERS = (29221, 58441)
NewNumbers = Callable[[], NumberColumn]


class Column:
    """A column, with its cells in the first rows of the data."""

    def __init__(self, place: int, name: str, cells: list[str], numbers: NewNumbers) -> None:
        self.numbers = numbers
        self.place, self.name, self.cells = place, name, self.parts(cells)
        self.filled = [cell for cell in self.cells if cell]
        self.words = known.name_words(name)
        distinct = Counter(self.filled)
        self.codes = set(map(state_code, distinct))
        times = [time for time in map(written_time, self.filled) if time]
        half = max(len(self.filled), 1) / 2
        # 20240105 is a number too, but few numbers are dates.
        may_be_dates = len(times) < half or len(self.filled[0]) == len("yyyymmdd")
        dated = sum(n for cell, n in distinct.items() if dates.is_date(cell)) if may_be_dates else 0
        self.holds_dates = dated > 0 and 2 * dated >= len(self.present)
        self.holds_times = len(times) >= half and not self.holds_dates
        # A clock or a unit in the cells says "time" as clearly as a head does.
        self.has_units = self.holds_times and any(time.unit for time in times)
        self.has_survivors = self.holds_times and any(time.survived for time in times)
        self.numeric = self.holds_times and not self.has_units
        self.binary = bool(self.codes) and (self.codes <= {"0", "1"} or self.codes <= {"1", "2"})
        # Set by the table: the flag that names it, the other columns, those that no flag took,
        # the user's flags, the groups, and whether rows follow the surveyed ones.
        self.flag = ""
        self.others: list[Column] = []
        self.beside: list[Column] = []
        self.choices = ReadOptions()
        self.groups: list[Column] = []
        self.is_partial = False
        # What has been worked out about this column and others.
        self.memory: dict[Any, Any] = {}

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.place + 1}"

    def parts(self, cells: list[str]) -> list[str]:
        """What this column takes of each cell, which may hold two values."""
        return cells

    def says(self, words: frozenset[str] | set[str]) -> bool:
        """Whether its head has one of these words."""
        return not self.words.isdisjoint(words)

    @cached_property
    def present(self) -> list[str]:
        """The cells that are not blank, nor a sign for a missing value."""
        return [cell for cell in self.filled if cell.lower() not in known.NO_DATE]

    @cached_property
    def has_blanks(self) -> bool:
        """Whether some rows have a value and some have none."""
        return 0 < len(self.present) < len(self.cells)

    @cached_property
    def values(self) -> Floats:
        """Rough numbers, as evidence only: a date is in days, and a cell with none is NaN."""
        if self.holds_dates:
            order = dates.likely_orders(list(set(self.filled)))[0]
            return np.array([dates.days(cell, order) for cell in self.cells], float)
        mark = self._decimal_mark()
        return np.array([_rough_value(cell, mark) for cell in self.cells])

    @cached_property
    def finite(self) -> Floats:
        """The rough numbers without the NaNs."""
        return self.values[np.isfinite(self.values)]

    def _decimal_mark(self) -> str:
        """The one that reading the column will take, so that 1.000 is weighed as it is read."""
        digits = [time.digits for time in map(written_time, self.filled) if time]
        parser = self.numbers()
        with contextlib.suppress(ValueError):
            parser.add(range(len(digits)), digits)
            parser.finish()
        return parser.mark

    @cached_property
    def whole(self) -> bool:
        """Whether it could hold counts, perhaps with a few mistyped."""
        fractions = int(np.count_nonzero(self.finite % 1)) if self.numeric else 0
        return self.numeric and 2 * fractions < max(self.finite.size, 1)

    @cached_property
    def is_serial(self) -> bool:
        """Whether it counts the rows."""
        start = int(self.filled[0]) if self.filled[:1] in (["0"], ["1"]) else 1
        serial = [str(start + row) for row in range(len(self.filled))]
        return len(serial) > 2 and self.filled == serial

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
        """Whether it numbers or names the rows. R and pandas write no head over their index."""
        is_index = not self.name and not self.place and any(other.name for other in self.others)
        return not self.names_time and (self.is_serial or is_index or self.says(known.LABEL))

    @property
    def names_time(self) -> bool:
        """Whether its head speaks of time."""
        return self.says(known.TIME) or self.says(known.PERHAPS_TIME)

    @property
    def is_covariate(self) -> bool:
        """Whether its head names a stress or a property, such as a temperature."""
        return self.says(known.COVARIATE) and not self.names_time

    @property
    def holds_units(self) -> bool:
        """Whether its cells are units of time, for the numbers in another column."""
        return bool(self.codes) and self.codes <= UNITS.keys() and self.says(known.UNIT_OF_MEASURE)

    @cached_property
    def may_be_day_numbers(self) -> bool:
        """Whether these may be a spreadsheet's dates that have lost their format."""
        if not self.numeric or known.unit_named(self.name):
            return False
        return bool(np.all((_DAY_NUMBERS[0] <= self.finite) & (self.finite <= _DAY_NUMBERS[1])))


def _rough_value(cell: str, mark: str) -> float:
    time = written_time(cell)
    if time is None or math.isinf(time.multiple):
        return math.nan
    readings = (plain_number(time.digits, each) for each in (mark, ".", ","))
    digits = next(filter(None, readings), "nan")
    return float(digits) * time.multiple * (time.unit.size if time.unit else 1)


def census(rows_by_code: Mapping[str, int]) -> str:
    """The commonest codes, each with its number of rows."""
    counts = Counter(rows_by_code).most_common()
    shown = [
        f"{repr(code[:40]) if code else 'a blank'} in {count} row{'s' if count > 1 else ''}"
        for code, count in sorted(counts[:_MOST_LISTED])
    ]
    return ", ".join(shown) + (" and more" if len(counts) > _MOST_LISTED else "")


def listed(columns: list[Column]) -> str:
    """Their names, for a message."""
    return ", ".join(map(str, columns[:_MOST_LISTED])) + " and more" * (len(columns) > _MOST_LISTED)


def reference(column: Column, columns: list[Column]) -> str:
    """The word by which a flag names the column: its head, unless that could mislead."""
    name = column.name
    is_shared = sum(other.name.lower() == name.lower() for other in columns) > 1
    is_plain = name and name.isprintable() and name not in (NONE, "all") and name[0] != "-"
    return name if is_plain and not is_shared else str(column.place + 1)
