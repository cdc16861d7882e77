"""Correct rounding: a double decides when its error bound allows, and mpmath otherwise."""

import math
from collections.abc import Callable
from fractions import Fraction

from twoexp_tables._types import Cell

from .._exact.precision import GUARD_DIGITS, as_fraction, working_digits
from .exact_family import ExactFamily

MAX_DIGITS = 50
Rounder = Callable[[Fraction], int]
# A value as another convention prints it: (multiple, power), with a power of 1 or -1.
Form = tuple[int | Fraction, int]
AS_IS: Form = (1, 1)


def rounder_for(family: ExactFamily, cell: Cell, safe: bool, form: Form = AS_IS) -> Rounder:
    """Rounding to the nearest, or if `safe` the rounding that never loses confidence."""
    if not safe:
        return round
    multiple, power = form
    keeps_order = multiple * power > 0
    if family.is_upper(cell) == keeps_order:
        return math.ceil
    return math.floor


def rounded_units(
    family: ExactFamily, cell: Cell, places: int, rounder: Rounder, form: Form = AS_IS
) -> int | None:
    """The cell's exact value, rounded, in units of the last place; None if it is infinite."""
    double, bound = family.estimate(cell)
    multiple, power = form
    if math.isinf(double):
        return 0 if power < 0 else None
    if power < 0:
        if not double:
            return None
        double, bound = 1 / double, 2 * bound / double**2 + 1e-15 / abs(double)
    scale = multiple * Fraction(10) ** places
    value, error = Fraction(double) * scale, Fraction(bound) * scale
    size = abs(double) + 1
    # Try the double first, then mpmath with 10 digits to spare, then with 50.
    for spare in (10, 50):
        if rounder(value - error) == rounder(value + error):
            return rounder(value)
        magnitude = math.ceil(math.log10(size * max(abs(float(multiple)), 1)))
        digits = max(places, 10) + magnitude + spare
        with working_digits(digits + GUARD_DIGITS):
            value = as_fraction(family.exact(cell) ** power) * scale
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


def places_for(family: ExactFamily, cell: Cell, least: int, significant: int) -> int:
    """At least `least` decimal places, and more if the significant figures need them."""
    if not significant:
        return least
    value, error = family.estimate(cell)
    # A factor that crosses zero can be exactly 0, where the double holds only its own error.
    noise = 0 if family.is_probability else error
    if not noise < abs(value) < math.inf:
        return least
    needed = significant - 1 - math.floor(math.log10(abs(value)))
    return min(max(least, needed), MAX_DIGITS)


def rounded_text(family: ExactFamily, cell: Cell, places: int, *, safe: bool = False) -> str:
    """The cell as printed; "inf" for an infinite bound."""
    return units_text(rounded_units(family, cell, places, rounder_for(family, cell, safe)), places)
