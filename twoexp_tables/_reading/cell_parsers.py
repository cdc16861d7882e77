"""Parsers of whole columns, a block of cells at a time. Only numbers are kept, to spare memory."""

import contextlib
import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .._documents.cells import is_copy
from .._documents.numbers import DECIMAL_MARKS, plain_number
from .._errors import InputError
from .._types import Flags, Floats, Indices
from .time_text import HOURS, MINUTES, UNITS, Unit, WrittenTime, written_time
from .vocabulary import MISSING

# Half the size of NumPy's usual integers, as there is one for each row.
LineNumbers = NDArray[np.int32]
MARK_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}
_MARKED = re.compile(r"[(\[]?\d[\d.,]* ?[(\[]?[*†#a-zA-Z]?[)\]]?")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- ]")


class NumberParser:
    """Numbers. They are kept under each decimal mark until a cell rules that mark out."""

    _BLANK_REMEDY = "fill it in, or pass --blanks skip to leave such rows out"

    def __init__(self, delimiter: str, mark: str | None) -> None:
        self._delimiter = delimiter
        self._blocks_by_mark: dict[str, list[Floats]] = {each: [] for each in mark or ".,"}
        self._lines: list[LineNumbers] = []
        # The line and text of the first cell with a separator that either mark could explain.
        self._unclear: tuple[int, str] | None = None
        self.mark = mark or "."
        self.assumption = ""
        # Whether the column would read the same under the other mark.
        self.is_unmarked = True

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take a block, raising at the first cell that is no number under any remaining mark."""
        self._lines.append(np.array(lines, np.int32))
        joined = "".join(cells)
        has_separator = "." in joined or "," in joined
        self.is_unmarked &= not has_separator
        faults = []
        for mark in list(self._blocks_by_mark):
            found = _parse(cells, joined, mark)
            if isinstance(found, int):
                faults.append(found)
                del self._blocks_by_mark[mark]
            else:
                self._blocks_by_mark[mark].append(found)
        if not self._blocks_by_mark:
            raise self._bad_cell(lines[max(faults)], cells[max(faults)].strip())
        if not self._unclear and len(self._blocks_by_mark) == 2 and has_separator:
            place = next(place for place, cell in enumerate(cells) if re.search("[.,]", cell))
            self._unclear = lines[place], cells[place].strip()

    def _bad_cell(self, line: int, cell: str) -> InputError:
        if plain_number(cell, ".") or plain_number(cell, ","):
            return InputError(
                f"{cell!r} does not use the decimal mark of the rest",
                remedy="use one throughout, and name it with --decimal",
                line=line,
            )
        if cell.lower() in MISSING:
            return InputError("a number is missing", remedy=self._BLANK_REMEDY, line=line)
        remedy = "correct it"
        if _MARKED.fullmatch(cell):
            remedy += "; a survivor's time ends in +"
        return InputError(f"{cell[:40]!r} is not a number", remedy=remedy, line=line)

    def values(self, *, whole: bool = False) -> Floats:
        """All the numbers, under the decimal mark that fits them."""
        by_mark = {m: np.concatenate([[], *blocks]) for m, blocks in self._blocks_by_mark.items()}
        mark = next(iter(by_mark))
        if len(by_mark) == 2 and self._unclear:
            line, cell = self._unclear
            mark = self._likely_mark(by_mark["."], by_mark[","], whole)
            if not mark:
                raise InputError(
                    f"{cell!r} may have decimals or thousands",
                    remedy="say --decimal point or comma",
                    line=line,
                )
            self.assumption = f"line {line}: {cell!r} read with a decimal {MARK_NAMES[mark]}"
        elif mark == ",":
            self.assumption = "decimal commas"
        self.mark = mark
        return by_mark[mark]

    def finish(self, *, whole: bool = False) -> Floats:
        """All the numbers, which must be times, or else `whole` counts."""
        values = self.values(whole=whole)
        bad = ~((values >= 0) & (values <= 1e100))
        wanted = "a time must be from 0 to 1e100"
        if whole:
            bad |= values != np.floor(values)
            wanted = "a count must be a whole number, 0 or more"
        if bad.any():
            line = np.concatenate(self._lines)[np.argmax(bad)]
            raise InputError(f"{wanted}, got {values[bad][0]:g}", remedy="correct it", line=line)
        return values

    def _likely_mark(self, point: Floats, comma: Floats, whole: bool) -> str:
        """The mark, when every separator is followed by just three digits; "" if it is unclear."""
        differ = point != comma
        if not differ.any():
            return "."
        has_dots = (point < comma).any()
        has_commas = (point > comma).any()
        if has_dots and has_commas:
            return ""
        mark_if_thousands = "," if has_dots else "."
        greatest_as_decimal = np.minimum(point, comma)[differ].max()
        if whole and greatest_as_decimal % 1:
            return mark_if_thousands
        # Among 162 and 884, "1.008" is more likely a thousand than a fraction.
        are_thousands = not differ.all() and np.median(point[~differ]) > greatest_as_decimal
        is_european = self._delimiter == ";"
        if has_dots:
            if not self._delimiter or not (is_european or are_thousands):
                return "."
            if is_european and are_thousands:
                return ","
        elif not is_european and (are_thousands or self._delimiter == ","):
            return "."
        return ""


def _parse(cells: Sequence[str], joined: str, mark: str) -> Floats | int:
    """The values, or the place of the first cell that is no number."""
    other_mark = "." if mark == "," else ","
    # NumPy converts a block of plain numbers far faster than the loop below.
    if other_mark not in joined and not _NOT_PLAIN.search(joined.replace(",", "")):
        plain = cells
        if "," in joined:
            plain = [cell.replace(",", ".") for cell in cells]
        with contextlib.suppress(ValueError):
            return np.array(plain, dtype=float)
    values = np.empty(len(cells))
    for place, cell in enumerate(cells):
        if (number := plain_number(cell, mark)) is None:
            return place
        values[place] = float(number)
    return values


_BEYOND_NUMBERS = re.compile(r"[^0-9.,eE\- ]")
_BLANK = WrittenTime("1", np.nan)


class CellParser(Protocol):
    """Takes a column's cells with their line numbers, and raises at the first bad one."""

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""


class CountParser(NumberParser):
    """Whole numbers."""

    _BLANK_REMEDY = (
        "fill it in, or pass --blanks zero if a blank is none, or --blanks skip to leave its "
        "row out"
    )

    def __init__(self, delimiter: str, mark: str | None, blank_is_zero: bool) -> None:
        super().__init__(delimiter, mark)
        self._blank_is_zero = blank_is_zero

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        if self._blank_is_zero:
            cells = ["0" if cell.strip().lower() in MISSING else cell for cell in cells]
        super().add(lines, cells)


class MergedCellCheck:
    """Refuses a merged cell in a column that is added up, where it would count on each row."""

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        for line, cell in zip(lines, cells, strict=True):
            if is_copy(cell):
                raise InputError(
                    "a merged cell may hold for each of its rows or for all of them together",
                    remedy="give each row a cell of its own",
                    line=line,
                )


class ParsedTimes(NamedTuple):
    """A column's times, and which are marked as survivors'. NaN is a blank, where allowed."""

    values: Floats
    survived: Flags
    unit: str


class TimeParser:
    """Times, perhaps with units, as clocks, or marked as those of survivors."""

    def __init__(self, numbers: NumberParser, header_unit: Unit | None, blanks: bool) -> None:
        self.numbers = numbers
        self._header_unit = header_unit
        self._blanks = blanks
        # For each block of more than plain numbers: its first row, multiples, marks and units.
        self._extras: list[tuple[int, Floats, Flags, NDArray[np.int8]]] = []
        self._units: dict[Unit | None, int] = {}
        self._first_line: dict[Unit | None, int] = {}
        self._size = 0
        # The least of the clocks with two fields, and the greatest of those with three, as hours.
        self._least_short_clock = np.inf
        self._greatest_long_clock = -np.inf
        self._short_is_minutes = header_unit is not None and header_unit.size < HOURS.size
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
        """The bare number in each cell. Units, clocks and marks are kept aside."""
        times = []
        for line, cell in zip(lines, cells, strict=True):
            if self._blanks and cell.strip().lower() in MISSING:
                times.append(_BLANK)
                continue
            time = written_time(cell) or WrittenTime(cell)
            if time.clock_fields == 2:
                self._least_short_clock = min(self._least_short_clock, time.multiple)
                if self._short_is_minutes:
                    time = time._replace(unit=MINUTES)
            elif time.clock_fields:
                self._greatest_long_clock = max(self._greatest_long_clock, time.multiple)
            if time.multiple < np.inf:
                self._first_line.setdefault(time.unit, line)
            times.append(time)
        multiples = np.array([time.multiple for time in times])
        survived = np.array([time.survived for time in times], bool)
        units = [self._units.setdefault(time.unit, len(self._units)) for time in times]
        self._extras.append((self._size, multiples, survived, np.array(units, np.int8)))
        return [time.digits for time in times]

    def times(self) -> ParsedTimes:
        """All the times, in one unit."""
        values = self.numbers.finish()
        if self.numbers.assumption:
            self.assumptions.append(self.numbers.assumption)
        name, sizes = self._common_unit()
        survived = np.zeros(values.size, bool)
        scale = np.full(values.size, sizes[None])
        by_number = np.array([sizes[unit] for unit in self._units])
        for first, multiples, marks, units in self._extras:
            rows = slice(first, first + marks.size)
            scale[rows] = multiples * by_number[units]
            survived[rows] = marks
        if self._least_short_clock < np.inf:
            self.assumptions.append(f"times such as 1:30 are read as {self._short_clock_form()}")
        return ParsedTimes(values * scale, survived, name)

    def _short_clock_form(self) -> str:
        if self._short_is_minutes:
            return "m:ss"
        # A stopwatch goes from 58:45 to 1:02:10.
        if not self._header_unit and 1 <= self._greatest_long_clock < self._least_short_clock < 60:
            raise InputError(
                "times such as 58:45 stand beside times such as 1:02:10",
                remedy="write all as h:mm:ss, or put (min) or (h) in the header for the first "
                "field of the short ones",
            )
        return "h:mm; if they are m:ss, the unit is minutes"

    def _common_unit(self) -> tuple[str, dict[Unit | None, float]]:
        """The name of the column's unit, and the size in it of each cell's unit (None if bare)."""
        written = {unit: line for unit, line in self._first_line.items() if unit}
        if written and None in self._first_line and not self._header_unit:
            raise InputError(
                f"this time has no unit, and that on line {min(written.values())} has one",
                remedy="give every time its unit, or name the usual one in the header",
                line=self._first_line[None],
            )
        units = set(written)
        if self._header_unit and (None in self._first_line or not written):
            units.add(self._header_unit)
        sizes: dict[Unit | None, float] = dict.fromkeys([None, *self._units], 1.0)
        if not units:
            return "", sizes
        if len(units) == 1:
            return units.pop().name, sizes
        if len({unit.base for unit in units}) > 1:
            names = " and ".join(sorted(unit.name for unit in units))
            line = max(written.values())
            raise InputError(f"{names} do not convert", remedy="use one unit", line=line)
        base = UNITS[next(iter(units)).base]
        if self._short_is_minutes and self._least_short_clock < np.inf:
            base = MINUTES
        ratios = {unit: unit.size / base.size for unit in sorted(units)}
        rates = (f"{unit.name} at {ratio:.7g}" for unit, ratio in ratios.items() if unit != base)
        self.assumptions.append(f"converted to {base.name}: {', '.join(rates)}")
        if self._header_unit:
            sizes[None] = self._header_unit.size / base.size
        sizes.update(ratios.items())
        return base.name, sizes


class LabelParser:
    """Text, kept as the number of each distinct cell."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._blocks: list[Indices] = []

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        numbers = self._numbers
        number_of = {
            cell: numbers.setdefault(cell.strip(), len(numbers)) for cell in dict.fromkeys(cells)
        }
        self._blocks.append(np.fromiter(map(number_of.__getitem__, cells), np.int32, len(cells)))

    @property
    def names(self) -> list[str]:
        """The distinct cells, in order of first appearance."""
        return list(self._numbers)

    @property
    def members(self) -> Indices:
        """For each row, the place of its cell among the names."""
        return np.concatenate([np.zeros(0, np.int32), *self._blocks])
