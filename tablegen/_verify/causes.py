"""Likely causes: of a faulty cell."""

import contextlib
import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from twoexp_tables._errors import NoValueError
from twoexp_tables._types import Cell

from .._catalog.exact_family import ExactFamily
from .._catalog.rounding import rounded_units, units_text
from .layout.numbers import Number
from .shortcuts import approximations

# A slip in the last two digits is as likely to be plain inaccuracy.
_UNTELLING_DIGITS = 2
TRUNCATED = "truncated, not rounded"


def value_at(family: ExactFamily, cell: Cell) -> float:
    """The cell's value in doubles, or NaN."""
    return _remembered_value(family, tuple(cell.items()))


@lru_cache(maxsize=4096)
def _remembered_value(family: ExactFamily, items: tuple[tuple[str, Any], ...]) -> float:
    cell = dict(items)
    with contextlib.suppress(NoValueError, ValueError):
        if not family.why_impossible(cell):
            return family.estimate(cell).value
    return math.nan


def likely_cause(
    family: ExactFamily,
    cell: Cell,
    number: Number,
    expected: Number,
    neighbours: Iterable[tuple[str, Cell]],
    exact: bool,
) -> str | None:
    """The first explanation that fits. `exact` is False for a cell held against a formula."""
    if number.units * expected.units < 0 and abs(number.units + expected.units) <= 1:
        return "lost sign" if expected.units < 0 else "stray sign"
    if abs(number.units - expected.units) == 1:
        cut = exact and rounded_units(family, cell, number.places, math.trunc) == number.units
        return TRUNCATED if cut else None
    for name, value in approximations(family, cell).items():
        if number.off_by(value) < 0.6:
            return f"the approximation {name}"
    for place, other in neighbours if exact else ():
        if number.off_by(value_at(family, other)) <= 0.5:
            return f"the value of the neighbouring cell at {place}"
    return _slip(units_text(*number), units_text(*expected))


def _slip(printed: str, right: str) -> str | None:
    """A typing slip that turns the right text into the printed one."""
    differing = [i for i, (a, b) in enumerate(zip(printed, right, strict=False)) if a != b]
    first = differing[0] if differing else min(len(printed), len(right))
    swapped = printed[:first] + printed[first : first + 2][::-1] + printed[first + 2 :]
    if swapped == right and "." not in printed[first : first + 2]:
        return "swapped digits"
    figures, right_figures = (text.replace(".", "").lstrip("-0") for text in (printed, right))
    shared = min(len(figures), len(right_figures)) - 1
    if (
        shared > 2
        and len(figures) != len(right_figures)
        and figures[:shared] == right_figures[:shared]
    ):
        return "misplaced decimal point"
    if (
        len(printed) == len(right)
        and len(differing) == 1
        and first < len(right) - _UNTELLING_DIGITS
    ):
        return "one wrong digit"
    if first >= len(right) - _UNTELLING_DIGITS:
        return None
    if _rounds_to(right, printed[:first] + printed[first + 1 :]):
        return "stray digit"
    return "dropped digit" if printed.startswith(right[:first] + right[first + 1 :]) else None


def _rounds_to(longer: str, shorter: str) -> bool:
    half_unit = 0.5000001 * 10.0 ** -len(shorter.partition(".")[2])
    return shorter.strip("-.") != "" and abs(float(shorter) - float(longer)) <= half_unit
