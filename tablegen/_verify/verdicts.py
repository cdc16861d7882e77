"""The verdict on each printed value under a reading, and the likely cause of a fault."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import describe, plain_cell
from twoexp_tables._types import AxisValue, Cell

from .._catalog.exact_family import ExactFamily
from .._catalog.rounding import (
    AS_IS,
    MAX_DIGITS,
    Form,
    Rounder,
    rounded_units,
    rounder_for,
    units_text,
)
from .claims import Rounding
from .extract.printed_cells import PrintedCell
from .extract.row_kinds import DASH, INFINITY
from .identify.table_reading import (
    NUMERICAL_ERRORS,
    TableReading,
    approximations,
    converted,
    true_confidence,
    unconverted,
)
from .terms import ROUNDING, PrintedNumber
from .tuning import Threshold

VERDICTS = ("correct", "last_digit", "wrong", "skipped")
UNKNOWN_TABLE = "it is of no table we know"
UNFITTED = "its column fits no reading"
UNPLACED = "it could not be placed"
_USUAL_PLACES = 4
_DIRECTED: dict[Rounding, Rounder] = {
    Rounding.UP: math.ceil,
    Rounding.DOWN: math.floor,
    Rounding.CUT: math.trunc,
}


@dataclass(frozen=True)
class CheckedCell:
    """The verdict on one printed value: "correct", "last_digit", "wrong" or "skipped".

    `column` is its header, and `axes` its place in the family. In source code, `character` is where
    it starts in its line, from 1. `cause` is the likely cause of a fault, or why the value was
    skipped. `confidence` is what a faulty value promises, and `true_confidence` what it gives.

    >>> import pathlib, tablegen
    >>> _ = pathlib.Path("mean.csv").write_text("n,q,value\\n19,0.975,1.0714\\n20,0.975,1.6739")
    >>> cell = tablegen.verify("mean.csv", "mean").cells[0]
    >>> cell.line, cell.verdict, cell.expected, cell.cause
    (2, 'wrong', '1.7014', 'swapped digits')
    """

    line: int
    column: str
    axes: dict[str, Any]
    printed: str
    verdict: str
    expected: str | None = None
    cause: str | None = None
    confidence: float | None = None
    true_confidence: float | None = None
    character: int | None = None


def skipped(printed: PrintedCell, reason: str) -> CheckedCell:
    """The verdict on a cell that has no place in the family."""
    cell = CheckedCell(printed.line, printed.label, {}, printed.text, "skipped", None, reason)
    return replace(cell, character=printed.character)


def check_all(
    reading: TableReading, printed: Sequence[PrintedCell], rounding: Rounding = Rounding.NEAREST
) -> Iterator[CheckedCell]:
    """Each cell's verdict. `rounding` is expected wherever its row and headers do not name one."""
    placed = [_cell_or_reason(reading, item) for item in printed]
    neighbours = _Neighbours([cell for cell in placed if not isinstance(cell, str)])
    for item, cell in zip(printed, placed, strict=True):
        if isinstance(cell, str):
            yield skipped(item, cell)
        else:
            yield _check(reading, item, cell, rounding, neighbours)


def _cell_or_reason(reading: TableReading, printed: PrintedCell) -> Cell | str:
    """A printed value's place in the family, or why it has none."""
    if printed.fault:
        return printed.fault
    if printed.column in reading.unfitted:
        return UNFITTED
    try:
        return reading.cell(printed)
    except InputError as error:
        return str(error)


class _Ruling(NamedTuple):
    """A verdict, the right value in units of the last place, and any reason to give."""

    verdict: str
    # None for infinity, and where no value is known.
    right: int | None = None
    reason: str | None = None
    has_value: bool = True


def _check(
    reading: TableReading,
    printed: PrintedCell,
    cell: Cell,
    rounding: Rounding,
    neighbours: "_Neighbours",
) -> CheckedCell:
    family, number = reading.family, printed.number
    form = reading.form_of(printed, cell)
    rounding = Rounding(printed.facts.words.get(ROUNDING, rounding.value))
    places = number.places if number else _USUAL_PLACES
    verdict, right, reason, has_value = _rule_on(reading, printed, cell, rounding, places)
    result = CheckedCell(
        line=printed.line,
        column=printed.label,
        axes=plain_cell(cell),
        printed=printed.text,
        verdict=verdict,
        expected=units_text(right, places) if has_value else None,
        cause=reason,
        character=printed.character,
    )
    if verdict not in ("last_digit", "wrong"):
        return result
    if number and right is not None:
        is_plain = reading.formula is None and form == AS_IS
        beside = neighbours.of(cell) if is_plain else ()
        cause = likely_cause(family, cell, number, PrintedNumber(right, places), beside, is_plain)
        result = replace(result, cause=cause)
    promised = family.confidence(cell)
    achieved = true_confidence(
        family, cell, unconverted(number.value if number else math.inf, form)
    )
    if promised is None or achieved is None:
        return result
    return replace(result, confidence=float(promised), true_confidence=achieved)


def _skip(reason: str) -> _Ruling:
    return _Ruling("skipped", reason=reason, has_value=False)


def _rule_on(
    reading: TableReading, printed: PrintedCell, cell: Cell, rounding: Rounding, places: int
) -> _Ruling:
    family, number = reading.family, printed.number
    form = reading.form_of(printed, cell)
    is_blank = bool(DASH.fullmatch(printed.text))
    if is_blank and not family.occurs(cell):
        return _Ruling("correct", has_value=False)
    if reason := family.why_impossible(cell):
        return _skip(reason)
    if not (number or is_blank or INFINITY.fullmatch(printed.text)):
        return _skip("it is not a number")
    if places > MAX_DIGITS:
        return _skip(f"it has more than {MAX_DIGITS} decimals")
    try:
        if reading.formula is None:
            is_safe = rounding is Rounding.SAFE
            rounder = _DIRECTED.get(rounding) or rounder_for(family, cell, is_safe, form)
            right = rounded_units(family, cell, places, rounder, form)
        else:
            right = _by_formula(family, cell, places, form, reading.formula)
    except NoValueError as error:
        if is_blank:
            return _Ruling("correct", has_value=False)
        return _Ruling("wrong", reason=error.problem, has_value=False)
    except NUMERICAL_ERRORS as error:
        return _skip(str(error))
    if is_blank and right is not None:
        return _Ruling("skipped", right, "nothing is printed, though a value exists")
    if number is None and right is None:
        return _Ruling("correct")
    if number is None or right is None:
        return _Ruling("wrong", right)
    off_by = abs(number.units - right)
    is_double = printed.character and len(str(abs(number.units))) in Threshold.DIGITS_OF_A_DOUBLE
    if off_by == 0 or (is_double and off_by <= Threshold.LIBRARY_ERROR * abs(right)):
        return _Ruling("correct", right)
    return _Ruling("last_digit" if off_by == 1 else "wrong", right)


def _by_formula(family: ExactFamily, cell: Cell, places: int, form: Form, formula: str) -> int:
    """The cell's value by an approximation, in units of the last place."""
    formulas = approximations(family, cell)
    name = formula or next(iter(formulas), "")
    if name not in formulas:
        raise InputError(
            f"{family.name} has no approximation {name!r}; it has {', '.join(formulas) or 'none'}"
        )
    if not math.isfinite(value := converted(formulas[name], form)):
        raise NoValueError(f"the approximation {name} is undefined here")
    return round(Fraction(value) * Fraction(10) ** places)


class _Neighbours:
    """The cells one step away along each axis of the table."""

    def __init__(self, cells: list[Cell]) -> None:
        values = defaultdict(set)
        for cell in cells:
            for name, value in cell.items():
                values[name].add(value)
        self._steps: dict[tuple[str, AxisValue], list[AxisValue]] = {}
        for name, found in values.items():
            ordered = sorted(found)
            for place, value in enumerate(ordered):
                self._steps[name, value] = (
                    ordered[max(place - 1, 0) : place] + ordered[place + 1 : place + 2]
                )

    def of(self, cell: Cell) -> Iterator[tuple[str, Cell]]:
        """Each neighbour of a cell, after the words that say where it is."""
        for name, value in cell.items():
            for other in self._steps[name, value]:
                yield describe({name: other}), {**cell, name: other}


TRUNCATED = "truncated, not rounded"
_LOST_SIGN, _STRAY_SIGN, _MISPLACED_POINT = "lost sign", "stray sign", "misplaced decimal point"
_SWAPPED, _ONE_WRONG = "swapped digits", "one wrong digit"
_STRAY, _DROPPED = "stray digit", "dropped digit"
# The causes that show a value to have been meant for its place.
TYPING_SLIPS = (_LOST_SIGN, _STRAY_SIGN, _MISPLACED_POINT, _SWAPPED, _ONE_WRONG, _STRAY, _DROPPED)


def value_at(family: ExactFamily, cell: Cell) -> float:
    """The cell's value in doubles, or NaN."""
    return _remembered_value(family, tuple(cell.items()))


@lru_cache(maxsize=4096)
def _remembered_value(family: ExactFamily, items: tuple[tuple[str, AxisValue], ...]) -> float:
    cell = dict(items)
    with contextlib.suppress(*NUMERICAL_ERRORS):
        if not family.why_impossible(cell):
            return family.estimate(cell).value
    return math.nan


def likely_cause(
    family: ExactFamily,
    cell: Cell,
    number: PrintedNumber,
    expected: PrintedNumber,
    neighbours: Iterable[tuple[str, Cell]],
    exact: bool,
) -> str | None:
    """The first explanation that fits a faulty cell. `exact` is False if held against a formula."""
    if number.units * expected.units < 0 and abs(number.units + expected.units) <= 1:
        return _LOST_SIGN if expected.units < 0 else _STRAY_SIGN
    if abs(number.units - expected.units) == 1:
        if exact and rounded_units(family, cell, number.places, math.trunc) == number.units:
            return TRUNCATED
        return None
    for name, value in approximations(family, cell).items():
        if number.off_by(value) < Threshold.UNITS_FROM_FORMULA:
            return f"the approximation {name}"
    for place, other in neighbours:
        if number.off_by(value_at(family, other)) <= 0.5:
            return f"the value of the neighbouring cell at {place}"
    return _typing_slip(units_text(*number), units_text(*expected))


def _typing_slip(printed: str, right: str) -> str | None:
    """A typing slip that turns the right text into the printed one."""
    differing = [i for i, (a, b) in enumerate(zip(printed, right, strict=False)) if a != b]
    first = differing[0] if differing else min(len(printed), len(right))
    swapped = printed[:first] + printed[first : first + 2][::-1] + printed[first + 2 :]
    if swapped == right and "." not in printed[first : first + 2]:
        return _SWAPPED
    figures, right_figures = (text.replace(".", "").lstrip("-0") for text in (printed, right))
    shared = min(len(figures), len(right_figures)) - 1
    if (
        shared > 2
        and len(figures) != len(right_figures)
        and figures[:shared] == right_figures[:shared]
    ):
        return _MISPLACED_POINT
    if (
        len(printed) == len(right)
        and len(differing) == 1
        and first < len(right) - Threshold.INACCURATE_DIGITS
    ):
        return _ONE_WRONG
    if first >= len(right) - Threshold.INACCURATE_DIGITS:
        return None
    if _rounds_to(right, printed[:first] + printed[first + 1 :]):
        return _STRAY
    if printed.startswith(right[:first] + right[first + 1 :]):
        return _DROPPED
    return None


def _rounds_to(longer: str, shorter: str) -> bool:
    half_unit = 0.5000001 * 10.0 ** -len(shorter.partition(".")[2])
    return shorter.strip("-.") != "" and abs(float(shorter) - float(longer)) <= half_unit
