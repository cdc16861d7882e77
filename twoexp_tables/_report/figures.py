"""How a report writes a figure: its digits, the way that it is rounded, and its unit."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from itertools import pairwise

from .._inference.interval import Interval
from .._inference.p_values import LEAST_P_VALUE

DOWN, NEAREST, UP = ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_CEILING
DIGITS = 4
# For a sum of the user's times, and for a figure that the user typed.
TOTAL_DIGITS, ALL_DIGITS = 8, 15


def figure(value: float, unit: str = "", rounding: str = NEAREST, digits: int = DIGITS) -> str:
    """A number that can be typed back in, with any unit, given in the plural. Infinity is blank."""
    if not math.isfinite(value):
        return ""
    # The noise in a double's last digits must not round 1000 down to 999.9.
    clean = f"{value + 0.0:.{max(digits, 13)}g}"
    rounded = Context(digits, rounding).create_decimal(clean).normalize()
    # An exponent takes the place of a long run of zeros.
    form = "f" if -5 < rounded.adjusted() < digits + 2 else "e"
    text = format(rounded, form).replace("+", "")
    noun = unit.removesuffix("s") if text == "1" else unit
    return f"{text} {noun}".strip()


def as_given(value: float, unit: str = "") -> str:
    """A figure of the user's, with all its digits."""
    return figure(value, unit, digits=ALL_DIGITS)


def per(unit: str) -> str:
    """The unit of a rate."""
    return unit and f"per {unit.removesuffix('s')}"


def figures_of(interval: Interval, unit: str = "") -> tuple[str, str, str]:
    """The estimate, and the two limits rounded outward so that they still hold.

    A limit that was not asked for is blank. So is an estimate at the very end of its range, as is
    a rate of 0 after no failures, which would promise too much.
    """
    finite = sorted({x for x in (interval.estimate, *interval) if math.isfinite(x)})
    # Figures that lie close together need more digits to be told apart.
    closeness = max([1.0, *(abs(a) / (b - a) for a, b in pairwise(finite))])
    digits = min(max(DIGITS, 3 + int(math.log10(closeness))), 17)
    low, high = interval
    best = figure(interval.estimate, unit, NEAREST, digits)
    return (
        "" if interval.estimate in (low, high) else best,
        "" if interval.side == "upper" else figure(low, unit, DOWN, digits),
        "" if interval.side == "lower" else figure(high, unit, UP, digits),
    )


def percent(share: float) -> str:
    """A share as a percentage, with the digits that were typed."""
    return f"{100 * share:.10g}%"


def p_value(p: float) -> str:
    """Such as "p = 0.0586"."""
    return f"p < {figure(LEAST_P_VALUE)}" if p <= LEAST_P_VALUE else f"p = {figure(p, digits=3)}"


def chance(probability: float) -> str:
    """A risk or another computed chance, which is never rounded to 0% or 100%."""
    if probability < 0.001:
        return f"{figure(100 * probability, digits=3)}%"
    return "over 99.99%" if probability > 0.9999 else f"{probability:.2%}"
