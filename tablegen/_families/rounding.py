"""Correct rounding: a double decides when its error bound allows, and mpmath otherwise."""

import math
from collections.abc import Callable
from fractions import Fraction

from twoexp_tables._doors.factors import Cell

from .._exact.precision import GUARD_DIGITS, as_fraction, working_digits
from .family import Family

MAX_DIGITS = 50
Rounder = Callable[[Fraction], int]


def rounder_for(family: Family, cell: Cell, safe: bool) -> Rounder:
    """Rounding to the nearest, or if `safe` the rounding that never loses confidence."""
    if not safe:
        return round
    return math.ceil if family.is_upper(cell) else math.floor


def rounded_units(family: Family, cell: Cell, places: int, rounder: Rounder) -> int | None:
    """The cell's exact value, rounded, in units of the last place; None if it is infinite."""
    estimate = family.estimate(cell)
    if math.isinf(estimate.value):
        return None
    scale = Fraction(10) ** places
    value, error = Fraction(estimate.value) * scale, Fraction(estimate.error) * scale
    size = abs(estimate.value) + 1
    for spare in (10, 50):
        if rounder(value - error) == rounder(value + error):
            return rounder(value)
        digits = max(places, 10) + math.ceil(math.log10(size)) + spare
        with working_digits(digits + GUARD_DIGITS):
            value = as_fraction(family.exact(cell)) * scale
        error = Fraction(size) * scale / 10 ** (digits - 2)
    if rounder(value - error) == rounder(value + error):
        return rounder(value)
    # Still on a boundary 48 digits further on: a rational value, such as exactly -1.
    return rounder(Fraction(round(2 * value), 2))


def units_text(units: int | None, places: int) -> str:
    """A count of last-place units as a decimal, or "inf" for None."""
    if units is None:
        return "inf"
    if places <= 0:
        return str(units * 10**-places)
    digits = str(abs(units)).zfill(places + 1)
    return f"{'-' * (units < 0)}{digits[:-places]}.{digits[-places:]}"


def rounded_text(family: Family, cell: Cell, places: int, *, safe: bool = False) -> str:
    """The cell as printed; "inf" for an infinite bound."""
    return units_text(rounded_units(family, cell, places, rounder_for(family, cell, safe)), places)
