"""The verdict on each printed value, under a reading."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import describe, plain_cell
from twoexp_tables._types import Cell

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
from .causes import likely_cause
from .claims.stated import Rounding
from .identify.readings import Reading, conventions, converted, unconverted
from .layout.cells import PrintedCell
from .layout.numbers import Number
from .layout.rows import DASH, INFINITY
from .layout.words import ROUNDING
from .shortcuts import approximations

VERDICTS = ("correct", "last_digit", "wrong", "skipped")
UNKNOWN_TABLE = "it is of no table we know"
UNFITTED = "its column fits no reading"
_USUAL_PLACES = 4
_DIRECTED: dict[Rounding, Rounder] = {
    Rounding.UP: math.ceil,
    Rounding.DOWN: math.floor,
    Rounding.CUT: math.trunc,
}
# Code often holds doubles in full. No library gets their last few digits right.
_DOUBLE_DIGITS, _LIBRARY_ERROR = range(14, 19), 1e-12


@dataclass(frozen=True)
class CheckedCell:
    """The verdict on one printed value: "correct", "last_digit", "wrong" or "skipped".

    `column` is its head, and `axes` its place in the family. In source code, `character` is where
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
    """A cell that has no place."""
    cell = CheckedCell(printed.line, printed.label, {}, printed.text, "skipped", None, reason)
    return replace(cell, character=printed.character)


def check_all(
    reading: Reading, printed: Sequence[PrintedCell], rounding: Rounding = Rounding.NEAREST
) -> Iterator[CheckedCell]:
    """`rounding` is expected of each cell whose row and heads do not name one."""
    placed: list[Cell | str] = []
    for item in printed:
        try:
            placed.append(
                item.fault or (UNFITTED if item.column in reading.unfitted else reading.cell(item))
            )
        except ValueError as error:
            placed.append(str(error))
    neighbours = _Neighbours([cell for cell in placed if not isinstance(cell, str)])
    for item, cell in zip(printed, placed, strict=True):
        if isinstance(cell, str):
            yield skipped(item, cell)
        else:
            yield _check(reading, item, cell, rounding, neighbours)


def _check(
    reading: Reading,
    printed: PrintedCell,
    cell: Cell,
    rounding: Rounding,
    neighbours: "_Neighbours",
) -> CheckedCell:
    family, number, convention = reading.family, printed.number, reading.convention_of(printed)
    form = conventions(family, cell).get(convention or "", AS_IS)
    rounding = Rounding(printed.facts.words.get(ROUNDING, rounding.value))
    verdict, right, reason = _judge(family, printed, cell, form, rounding, reading.formula)
    places = number.places if number else _USUAL_PLACES
    shown = None if reason and right is None else units_text(right, places)
    result = CheckedCell(
        printed.line,
        printed.label,
        plain_cell(cell),
        printed.text,
        verdict,
        shown,
        reason or None,
        character=printed.character,
    )
    if verdict not in ("last_digit", "wrong"):
        return result if reason != _NO_VALUE else replace(result, cause=None)
    if number and right is not None:
        plain = reading.formula is None and form == AS_IS
        beside = neighbours.of(cell) if plain else iter(())
        reason = likely_cause(family, cell, number, Number(right, places), beside, plain)
    ours = unconverted(number.value if number else math.inf, form)
    promised, achieved = family.confidence(cell), family.true_confidence(cell, ours)
    if promised is None or achieved is None:
        return replace(result, cause=reason)
    return replace(result, cause=reason, confidence=float(promised), true_confidence=achieved)


_NO_VALUE = "no value exists"


def _judge(
    family: ExactFamily,
    printed: PrintedCell,
    cell: Cell,
    form: Form,
    rounding: Rounding,
    formula: str | None,
) -> tuple[str, int | None, str | None]:
    """The verdict, the right units (None for infinity), and a reason where one is needed."""
    number, blank = printed.number, bool(DASH.fullmatch(printed.text))
    try:
        if blank and not family.occurs(cell):
            return "correct", None, _NO_VALUE
        if reason := family.why_impossible(cell):
            return "skipped", None, reason
        if not (number or blank or INFINITY.fullmatch(printed.text)):
            return "skipped", None, "it is not a number"
        if number and number.places > MAX_DIGITS:
            return "skipped", None, f"it has more than {MAX_DIGITS} decimals"
        places = number.places if number else _USUAL_PLACES
        if formula is None:
            is_safe = rounding is Rounding.SAFE
            rounder = _DIRECTED.get(rounding) or rounder_for(family, cell, is_safe, form)
            right = rounded_units(family, cell, places, rounder, form)
        else:
            right = _by_formula(family, cell, places, form, formula)
    except NoValueError as error:
        return (
            ("correct", None, _NO_VALUE) if blank else ("wrong", None, str(error).partition(";")[0])
        )
    except ValueError as error:
        return "skipped", None, str(error)
    if blank and right is not None:
        return "skipped", right, "nothing is printed, though a value exists"
    if number is None or right is None:
        return "correct" if number is None and right is None else "wrong", right, None
    is_double = printed.character and len(str(abs(number.units))) in _DOUBLE_DIGITS
    if is_double and abs(number.units - right) <= _LIBRARY_ERROR * abs(right):
        return "correct", right, None
    return VERDICTS[min(abs(number.units - right), 2)], right, None


def _by_formula(family: ExactFamily, cell: Cell, places: int, form: Form, formula: str) -> int:
    """The formula "" is the one that the family recommends for the cell."""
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
        self._steps: dict[tuple[str, Any], list[Any]] = {}
        for name, found in values.items():
            ordered = sorted(found)
            for place, value in enumerate(ordered):
                self._steps[name, value] = (
                    ordered[max(place - 1, 0) : place] + ordered[place + 1 : place + 2]
                )

    def of(self, cell: Cell) -> Iterator[tuple[str, Cell]]:
        for name, value in cell.items():
            for other in self._steps[name, value]:
                yield describe({name: other}), {**cell, name: other}
