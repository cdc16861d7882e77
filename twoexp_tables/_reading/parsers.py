"""Whole columns, a block of cells at a time. Only numbers are kept, to spare memory."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._math.arrays import Flags, Floats
from . import dates
from .numbers import NumberColumn
from .units import Unit, Written, written_time

_BEYOND_NUMBERS = re.compile(r"[^0-9.,eE\- ]")
_MISSING = frozenset({"", "na", "n/a", "nan", "null", "none", "-", "–", "—", ".", "*"})
_RUNNING = _MISSING | {"nat", "running", "in service", "ongoing", "open", "present"}
_BLANK = Written("1", np.nan)


class Parser(Protocol):
    """Takes a column's cells with their line numbers, and raises at the first bad one."""

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""


class Counts(NumberColumn):
    """Whole numbers."""

    def values(self) -> Floats:
        """All the counts."""
        return self.finish(whole=True)


class Times(NamedTuple):
    """NaN stands for a blank, where blanks are allowed."""

    values: Floats
    survived: Flags
    unit: str


class TimeColumn:
    """Times, perhaps with units, as clocks, or marked as those of survivors."""

    def __init__(self, numbers: NumberColumn, head_unit: Unit | None, blanks: bool) -> None:
        self._numbers, self._head_unit, self._blanks = numbers, head_unit, blanks
        # For each block of more than plain numbers: its first row, multiples, marks and units.
        self._extras: list[tuple[int, Floats, Flags, Any]] = []
        self._units: dict[Unit | None, int] = {}
        self._first_line: dict[Unit | None, int] = {}
        self._size, self._short_clock = 0, False
        self.assumptions: list[str] = []

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        if _BEYOND_NUMBERS.search("".join(cells)) or self._blanks:
            cells = self._digits(lines, cells)
        elif cells:
            self._first_line.setdefault(None, lines[0])
        self._numbers.add(lines, cells)
        self._size += len(cells)

    def _digits(self, lines: Sequence[int], cells: Sequence[str]) -> list[str]:
        times = [
            _BLANK
            if self._blanks and cell.strip().lower() in _MISSING
            else written_time(cell) or Written(cell)
            for cell in cells
        ]
        for line, time in zip(lines, times, strict=True):
            if time.multiple < np.inf:
                self._first_line.setdefault(time.unit, line)
        self._short_clock |= any(time.short_clock for time in times)
        digits, multiples, units, survived, _ = zip(*times, strict=True) if times else [()] * 5
        numbered = [self._units.setdefault(unit, len(self._units)) for unit in units]
        self._extras.append(
            (self._size, np.array(multiples), np.array(survived, bool), np.array(numbered, np.int8))
        )
        return list(digits)

    def times(self) -> Times:
        """All the times, in one unit."""
        values = self._numbers.finish()
        self.assumptions = [self._numbers.assumption] if self._numbers.assumption else []
        name, sizes = self._common_unit()
        survived, scale = np.zeros(values.size, bool), np.full(values.size, sizes[None])
        by_number = np.array([sizes[unit] for unit in self._units])
        for first, multiples, marks, units in self._extras:
            rows = slice(first, first + marks.size)
            scale[rows], survived[rows] = multiples * by_number[units], marks
        if self._short_clock:
            name = "minutes" if self._head_unit and self._head_unit.name == "minutes" else "hours"
            form = "m:ss" if name == "minutes" else "h:mm; if they are m:ss, the unit is minutes"
            self.assumptions.append(f"times such as 1:30 are read as {form}")
        return Times(values * scale, survived, name)

    def _common_unit(self) -> tuple[str, dict[Unit | None, float]]:
        written = {unit: line for unit, line in self._first_line.items() if unit}
        if written and None in self._first_line and not self._head_unit:
            raise ValueError(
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
            raise ValueError(f"line {max(written.values())}: {names} do not convert; use one unit")
        base = next(iter(units)).base
        rates = (f"{unit.name} at {unit.size:.7g}" for unit in sorted(units) if unit.name != base)
        self.assumptions.append(f"converted to {base}: {', '.join(rates)}")
        sizes[None] = self._head_unit.size if self._head_unit else 1.0
        return base, sizes | {unit: unit.size for unit in units}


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
    columns: Sequence[Labels], lines: Any, order: str | None
) -> tuple[list[Floats], str]:
    """The days of each column, NaN where blank, and the order of day and month that they show."""
    readings, faults = {}, []
    for each in [order] if order else dates.ORDERS:
        found = [
            [
                np.nan if name.lower() in _RUNNING else dates.days(name, each)
                for name in column.names
            ]
            for column in columns
        ]
        bad = [
            (int(lines[np.argmax(column.members == place)]), column.names[place])
            for column, values in zip(columns, found, strict=True)
            for place, value in enumerate(values)
            if value is None
        ]
        if bad:
            faults.append((len(bad), min(bad)))
        else:
            readings[each] = [np.array(x)[c.members] for x, c in zip(found, columns, strict=True)]
    if not readings:
        _, (line, cell) = min(faults)
        raise ValueError(f"line {line}: {cell[:40]!r} is not a date like the others; correct it")
    (name, first), *others = readings.items()
    if others and not np.array_equal(first, others[0][1], equal_nan=True):
        example = next(
            x for c in columns for x in c.names if len({dates.days(x, o) for o in readings}) > 1
        )
        raise ValueError(
            f"{example!r} may have the day or the month first; say --dates dmy or --dates mdy"
        )
    return first, "" if others else name
