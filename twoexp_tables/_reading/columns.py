"""What the user said about a file, and what its first rows show of each column."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._documents.numbers import plain_number
from .._math.arrays import Floats
from . import vocabulary as known
from .dates import is_date
from .numbers import NumberColumn
from .units import UNITS, written_time
from .vocabulary import state_code

NONE, ALL = "none", "all"
_MOST_LISTED = 12
NewNumbers = Callable[[], NumberColumn]


@dataclass(frozen=True)
class Choices:
    """Each is the flag of the same name. A column goes by name, or by number from 1."""

    layout: str | None = None
    time: str | None = None
    status: str | None = None
    count: str | None = None
    failures: str | None = None
    tested: str | None = None
    start: str | None = None
    end: str | None = None
    unit: str | None = None
    group: tuple[str, ...] = ()
    failed: str | None = None
    decimal: str | None = None
    dates: str | None = None
    as_of: str | None = None
    skip_rows: int = 0
    scheme: str | None = None
    limit: float | None = None
    readouts: tuple[float, ...] | None = None
    test_temperature: str | None = None
    use_temperature: float | None = None
    activation_energy: float | None = None


class Column:
    """A column, with its cells in the first rows of the data."""

    def __init__(self, place: int, name: str, cells: list[str], numbers: NewNumbers) -> None:
        self.numbers = numbers
        self.place, self.name, self.cells = place, name, self.parts(cells)
        self.filled = [cell for cell in self.cells if cell]
        self.words = known.name_words(name)
        self.codes = set(map(state_code, set(self.filled)))
        times = [time for time in map(written_time, self.filled) if time]
        half = max(len(self.filled), 1) / 2
        self.holds_times = len(times) >= half
        # A clock or a unit in the cells says "time" as clearly as a head does.
        self.has_units = self.holds_times and any(time.unit for time in times)
        self.numeric = self.holds_times and not self.has_units
        self.holds_dates = not self.holds_times and sum(map(is_date, self.filled)) >= half
        self.binary = bool(self.codes) and (self.codes <= {"0", "1"} or self.codes <= {"1", "2"})

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.place + 1}"

    def parts(self, cells: list[str]) -> list[str]:
        """What this column takes of each cell, which may hold two values."""
        return cells

    @cached_property
    def values(self) -> Floats:
        """Rough numbers, as evidence only; NaN where a cell has no finite one."""
        mark = self._decimal_mark()
        return np.array([_rough_value(cell, mark) for cell in self.cells])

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
        """Whether it could hold counts."""
        values = self.values[np.isfinite(self.values)]
        return self.numeric and 2 * int(np.count_nonzero(values % 1)) < max(values.size, 1)

    @cached_property
    def is_serial(self) -> bool:
        """Whether it counts the rows."""
        start = int(self.filled[0]) if self.filled[:1] in (["0"], ["1"]) else 1
        serial = [str(start + row) for row in range(len(self.filled))]
        return len(serial) > 2 and self.filled == serial

    @property
    def is_sorted(self) -> bool:
        """Whether its numbers never fall."""
        return not (np.diff(self.values) < 0).any()

    @property
    def is_label(self) -> bool:
        """Whether it numbers or names the rows."""
        return self.is_serial or bool(self.words & known.LABEL and not self.names_time)

    @property
    def names_time(self) -> bool:
        """Whether its head speaks of time."""
        return bool(self.words & (known.TIME | known.PERHAPS_TIME))

    @property
    def is_covariate(self) -> bool:
        """Whether its head names a stress or a property, such as a temperature."""
        return bool(self.words & known.COVARIATE) and not self.names_time

    @property
    def holds_units(self) -> bool:
        """Whether its cells are units of time, for the numbers in another column."""
        return (
            bool(self.codes)
            and self.codes <= UNITS.keys()
            and bool(self.words & {"unit", "units", "uom"})
        )

    def census(self) -> str:
        """Each code with its number of rows."""
        counts = Counter(map(state_code, self.cells)).most_common()
        shown = [
            f"{repr(code) if code else 'a blank'} in {count} row{'s' if count > 1 else ''}"
            for code, count in sorted(counts[:_MOST_LISTED])
        ]
        return ", ".join(shown) + (" and more" if len(counts) > _MOST_LISTED else "")


def _rough_value(cell: str, mark: str) -> float:
    time = written_time(cell)
    if time is None or math.isinf(time.multiple):
        return math.nan
    readings = (plain_number(time.digits, each) for each in (mark, ".", ","))
    digits = next(filter(None, readings), "nan")
    return float(digits) * time.multiple * (time.unit.size if time.unit else 1)


def listed(columns: list[Column]) -> str:
    """Their names, for a message."""
    return ", ".join(map(str, columns[:_MOST_LISTED]))


def only(columns: list[Column], what: str, flag: str) -> Column | None:
    """The one candidate; several are a question for the user."""
    if len(columns) > 1:
        raise ValueError(f"any of {listed(columns)} could hold the {what}; choose with {flag}")
    return columns[0] if columns else None
