"""How to read a table between its rows, and the worst error of doing so."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from twoexp_tables._families import AXES
from twoexp_tables._types import Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cells
from .._catalog.wording import name_of

# The axes, besides the rows', along which a reader's own value seldom has its place.
_MEASURED = ("share", "ratio", "t", "m2")
_SCALES: dict[str, Callable[[float], float]] = {
    "{}": lambda x: x,
    "1/{}": lambda x: 1 / x,
    "1/√{}": lambda x: x**-0.5,
    "ln {}": math.log,
}
# A larger table is tried at the first of its midpoints, where curves bend most, and evenly after.
_MOST_POINTS = 3000
_ROUGH = 0.03


def interpolation_note(family: ExactFamily, grid: Grid, rows: Sequence[str]) -> str:
    """One sentence for each axis that has gaps."""
    axes = [name for name in grid if name in (*rows, *_MEASURED) and not AXES[name].words]
    sentences = [_sentence(family, grid, name) for name in axes if len(grid[name]) > 1]
    return " ".join(filter(None, sentences))


def _sentence(family: ExactFamily, grid: Grid, axis: str) -> str:
    gaps = list(_gaps(family, grid, axis))
    if len(gaps) > _MOST_POINTS:
        half = _MOST_POINTS // 2
        gaps = gaps[:half] + gaps[half :: len(gaps) // half | 1]
    points = []
    for cell, places in gaps:
        try:
            values = [family.double({**cell, axis: place}) for place in places]
        except ValueError:
            continue
        if all(map(math.isfinite, values)):
            points.append(([float(place) for place in places], values, cell))
    if not points:
        return ""
    crosses_zero = any(min(values) < 0 for _, values, _ in points) and any(
        max(values) > 0 for _, values, _ in points
    )

    def worst(scale: Callable[[float], float]) -> float:
        errors = []
        for places, (first, middle, last), cell in points:
            start, here, end = map(scale, places)
            size = abs(middle) + (
                1 / (places[1] if axis == "n" else cell["n"]) if crosses_zero and "n" in cell else 0
            )
            error = abs(first + (last - first) * (here - start) / (end - start) - middle)
            errors.append(error if family.is_probability else error / (size or 1))
        return max(errors)

    positive = min(places[0] for places, _, _ in points) > 0
    errors = {name: worst(scale) for name, scale in _SCALES.items() if positive or name == "{}"}
    best = min(errors, key=errors.__getitem__)
    _, symbol = name_of(axis, grid)
    if family.is_probability:
        size = _rounded_up(errors[best])
    else:
        measure = f"|entry| + 1/{name_of('n', grid)[1]}" if crosses_zero else "the entry"
        size = f"{_rounded_up(100 * errors[best])}% of {measure}"
    advice = f"interpolate linearly in {best.format(symbol)}; the worst error midway is {size}"
    if errors[best] > _ROUGH:
        advice += ", so for close work compute the entry with twoexp lookup"
    return f"Between values of {symbol}, {advice}."


def _gaps(
    family: ExactFamily, grid: Grid, axis: str
) -> Iterator[tuple[Cell, tuple[Any, Any, Any]]]:
    """Each pair of neighbouring entries with a value between them, and that value."""
    for cell in cells({name: values for name, values in grid.items() if name != axis}):
        for low, high in itertools.pairwise(sorted(grid[axis])):
            middle = (low + high) // 2 if AXES[axis].kind == "whole" else Fraction(low + high, 2)
            places = low, middle, high
            if middle != low and all(family.occurs({**cell, axis: place}) for place in places):
                yield {**cell, axis: middle}, places


def _rounded_up(value: float) -> str:
    """To two figures."""
    if value < 1e-6:
        return "below 0.000001"
    places = max(1 - math.floor(math.log10(value)), 0)
    units = math.ceil(value * 10**places)
    if units == 100 and places:
        units, places = 10, places - 1
    return f"{units / 10**places:.{places}f}"
