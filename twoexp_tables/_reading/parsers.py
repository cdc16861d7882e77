"""Whole columns, a block of cells at a time. Only numbers are kept, to spare memory."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._documents.cells import is_copy
from .._errors import InputError
from .._types import Flags, Floats
from . import dates
from .numbers import NumberColumn
from .units import HOURS, MINUTES, UNITS, Unit, Written, written_time
from .vocabulary import MISSING, NO_DATE

_BEYOND_NUMBERS = re.compile(r"[^0-9.,eE\- ]")
_BLANK = Written("1", np.nan)


class Parser(Protocol):
    """Takes a column's cells with their line numbers, and raises at the first bad one."""

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""


class Counts(NumberColumn):
    """Whole numbers."""

    if_blank = ", or pass --blanks zero if a blank is none, or --blanks skip to leave its row out"
    blank_is_zero = False

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        if self.blank_is_zero:
            cells = ["0" if cell.strip().lower() in MISSING else cell for cell in cells]
        super().add(lines, cells)

    def values(self) -> Floats:
        """All the counts."""
        return self.finish(whole=True)


class NoCopies:
    """Refuses a merged cell in a column that is added up, where it would count on each row."""

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        for line, cell in zip(lines, cells, strict=True):
            if is_copy(cell):
                raise InputError(
                    f"line {line}: a merged cell may hold for each of its rows or for all of them "
                    "together; give each row a cell of its own"
                )


class Times(NamedTuple):
    """NaN stands for a blank, where blanks are allowed."""

    values: Floats
    survived: Flags
    unit: str


class TimeColumn:
    """Times, perhaps with units, as clocks, or marked as those of survivors."""

    def __init__(self, numbers: NumberColumn, head_unit: Unit | None, blanks: bool) -> None:
        self.numbers, self._head_unit, self._blanks = numbers, head_unit, blanks
        # For each block of more than plain numbers: its first row, multiples, marks and units.
        self._extras: list[tuple[int, Floats, Flags, Any]] = []
        self._units: dict[Unit | None, int] = {}
        self._first_line: dict[Unit | None, int] = {}
        self._size = 0
        # The least of the clocks with two fields, and the greatest of those with three, as hours.
        self._least_short_clock, self._greatest_long_clock = np.inf, -np.inf
        self._short_is_minutes = head_unit is not None and head_unit.size < HOURS.size
        numbers.if_blank = NumberColumn.if_blank
        self.assumptions: list[str] = []

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        if _BEYOND_NUMBERS.search("".join(cells)) or self._blanks:
            cells = self._digits(lines, cells)
        elif cells:
            self._first_line.setdefault(None, lines[0])
        self.numbers.add(lines, cells)
        self._size += len(cells)

    def _digits(self, lines: Sequence[int], cells: Sequence[str]) -> list[str]:
        times = [
            _BLANK
            if self._blanks and cell.strip().lower() in MISSING
            else written_time(cell) or Written(cell)
            for cell in cells
        ]
        if self._short_is_minutes:
            times = [t._replace(unit=MINUTES) if t.clock_fields == 2 else t for t in times]
        for line, time in zip(lines, times, strict=True):
            if time.multiple < np.inf:
                self._first_line.setdefault(time.unit, line)
            if time.clock_fields == 2:
                self._least_short_clock = min(self._least_short_clock, time.multiple)
            elif time.clock_fields:
                self._greatest_long_clock = max(self._greatest_long_clock, time.multiple)
        digits, multiples, units, survived, _ = zip(*times, strict=True) if times else [()] * 5
        numbered = [self._units.setdefault(unit, len(self._units)) for unit in units]
        self._extras.append(
            (self._size, np.array(multiples), np.array(survived, bool), np.array(numbered, np.int8))
        )
        return list(digits)

    def times(self) -> Times:
        """All the times, in one unit."""
        values = self.numbers.finish()
        self.assumptions = [self.numbers.assumption] if self.numbers.assumption else []
        name, sizes = self._common_unit()
        survived, scale = np.zeros(values.size, bool), np.full(values.size, sizes[None])
        by_number = np.array([sizes[unit] for unit in self._units])
        for first, multiples, marks, units in self._extras:
            rows = slice(first, first + marks.size)
            scale[rows], survived[rows] = multiples * by_number[units], marks
        if self._least_short_clock < np.inf:
            self.assumptions.append(f"times such as 1:30 are read as {self._short_clock_form()}")
        return Times(values * scale, survived, name)

    def _short_clock_form(self) -> str:
        if self._short_is_minutes:
            return "m:ss"
        # A stopwatch goes from 58:45 to 1:02:10.
        if not self._head_unit and 1 <= self._greatest_long_clock < self._least_short_clock < 60:
            raise InputError(
                "times such as 58:45 stand beside times such as 1:02:10; write all as h:mm:ss, "
                "or put (min) or (h) in the head for the first field of the short ones"
            )
        return "h:mm; if they are m:ss, the unit is minutes"

    def _common_unit(self) -> tuple[str, dict[Unit | None, float]]:
        written = {unit: line for unit, line in self._first_line.items() if unit}
        if written and None in self._first_line and not self._head_unit:
            raise InputError(
                f"line {self._first_line[None]} has no unit and line {min(written.values())} has "
                "one; give every time its unit, or name the usual one in the head"
            )
        units = set(written)
        if self._head_unit and (None in self._first_line or not written):
            units.add(self._head_unit)
        sizes: dict[Unit | None, float] = dict.fromkeys([None, *self._units], 1.0)
        if len(units) < 2:
            return units.pop().name if units else "", sizes
        if len({unit.base for unit in units}) > 1:
            names = " and ".join(sorted(unit.name for unit in units))
            raise InputError(f"line {max(written.values())}: {names} do not convert; use one unit")
        in_minutes = self._short_is_minutes and self._least_short_clock < np.inf
        base = MINUTES if in_minutes else UNITS[next(iter(units)).base]
        ratios = {unit: unit.size / base.size for unit in sorted(units)}
        rates = (f"{unit.name} at {ratio:.7g}" for unit, ratio in ratios.items() if unit != base)
        self.assumptions.append(f"converted to {base.name}: {', '.join(rates)}")
        sizes[None] = self._head_unit.size / base.size if self._head_unit else 1.0
        sizes.update(ratios.items())
        return base.name, sizes


class Labels:
    """Text, kept as the number of each distinct cell."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._blocks: list[Any] = []

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        numbers = self._numbers
        known = {
            cell: numbers.setdefault(cell.strip(), len(numbers)) for cell in dict.fromkeys(cells)
        }
        self._blocks.append(np.fromiter(map(known.__getitem__, cells), np.int32, len(cells)))

    @property
    def names(self) -> list[str]:
        """The distinct cells, in order of first appearance."""
        return list(self._numbers)

    @property
    def members(self) -> Any:
        """For each row, the place of its cell among the names."""
        return np.concatenate([np.zeros(0, np.int32), *self._blocks])


def date_values(
    columns: Mapping[str, Labels], lines: Any, order: str | None
) -> tuple[list[Floats], str]:
    """The days of each column by name, NaN where blank, and the order of day and month.

    The order is empty if it makes no difference.
    """
    cells = [cell for column in columns.values() for cell in column.names]
    orders = [order] if order else dates.likely_orders(cells)
    found = []
    for name, column in columns.items():
        days = [np.nan if c.lower() in NO_DATE else dates.days(c, orders[0]) for c in column.names]
        if None in days:
            bad = days.index(None)
            raise InputError(
                f"line {lines[np.argmax(column.members == bad)]}, column {name}: "
                f"{column.names[bad][:40]!r} is not a date like the others; correct it"
            )
        found.append(np.array(days)[column.members])
    for cell in cells if len(orders) > 1 else ():
        if len({dates.days(cell, each) for each in orders}) > 1:
            flags = " or ".join(f"--dates {each}" for each in orders)
            raise InputError(
                f"the order of day, month and year in {cell!r} is unclear; say {flags}"
            )
    return found, orders[0] if len(orders) == 1 else ""
