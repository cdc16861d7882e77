"""The verdict on one printed value."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from twoexp_tables._doors.documents import plain_number
from twoexp_tables._doors.factors import Cell, NoValueError

from .._families.family import Family
from .._families.rounding import MAX_DIGITS, rounded_units, rounder_for, units_text
from .cells import PrintedCell

VERDICTS = ("correct", "last_digit", "wrong", "skipped")
_DASH = re.compile(r"[-−–—‒―*.…]*|n/?a", re.IGNORECASE)
_INFINITY = re.compile(r"\+?(inf(inity)?|∞)", re.IGNORECASE)


@dataclass(frozen=True)
class CheckedCell:
    """One cell. `cause` is the likely cause of a fault, or the reason the cell was skipped.

    `confidence` is what the cell promises, and `true_confidence` what its printed value gives.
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


class Number(NamedTuple):
    """A printed number, as a count of units in its last place."""

    units: int
    places: int

    @property
    def value(self) -> float:
        """As a double."""
        return float(self.units / Fraction(10) ** self.places)

    def off_by(self, other: float) -> float:
        """Its distance from another value, in units of the last place."""
        return abs(self.value - other) * 10.0**self.places


def read_number(text: str, mark: str) -> Number | None:
    """The number with its trailing zeros, preferring the table's decimal mark."""
    text = re.sub(r"^([-−–])\s+|(?<=[.,]\d{3}) (?=\d)", r"\1", text)
    plain = plain_number(text, mark) or plain_number(text, "," if mark == "." else ".")
    if plain is None or len(plain) > 200:
        return None
    places = -int(Decimal(plain).as_tuple().exponent)
    return (
        Number(int(Fraction(plain) * Fraction(10) ** places), places) if abs(places) < 99 else None
    )


def judge(
    family: Family, printed: PrintedCell, mark: str, against: str | None
) -> tuple[str, str | None, str | None]:
    """Verdict, expected text, and a reason where the verdict needs one.

    `against` names the approximation to compare with: "" for the usual one, None for none.
    """
    cell, blank = printed.cell, bool(_DASH.fullmatch(printed.text))
    if cell is None:
        return "skipped", None, printed.fault
    if blank and not family.occurs(cell):
        return "correct", None, None
    if reason := family.why_impossible(cell):
        return "skipped", None, reason
    number = read_number(printed.text, mark)
    if not (number or blank or _INFINITY.fullmatch(printed.text)):
        return "skipped", None, "it is not a number"
    if number and number.places > MAX_DIGITS:
        return "skipped", None, f"it has more than {MAX_DIGITS} decimals"
    try:
        expected = _expected(family, cell, number.places if number else 4, printed.safe, against)
    except NoValueError as error:
        return ("correct", None, None) if blank else ("wrong", None, str(error))
    except ValueError as error:
        return "skipped", None, str(error)
    shown = units_text(expected, number.places if number else 4)
    if blank:
        return "skipped", shown, "nothing is printed, though a value exists"
    if number is None or expected is None:
        return "correct" if number is None and expected is None else "wrong", shown, None
    return VERDICTS[min(abs(number.units - expected), 2)], shown, None


def _expected(
    family: Family, cell: Cell, places: int, safe: bool, against: str | None
) -> int | None:
    """The right count of last-place units; None for infinity."""
    if against is None:
        return rounded_units(family, cell, places, rounder_for(family, cell, safe))
    formulas = family.approximations(cell)
    name = against or next(iter(formulas), "")
    if name not in formulas:
        raise ValueError(
            f"{family.name} has no approximation {name!r}; it has {', '.join(formulas) or 'none'}"
        )
    if not math.isfinite(formulas[name]):
        raise NoValueError(f"the approximation {name} is undefined here")
    return round(Fraction(formulas[name]) * Fraction(10) ** places)
