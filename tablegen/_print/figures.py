"""The handbook's figures, from the same families that fill its tables."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import twoexp_tables as tt
from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import AXES, decimal_text
from twoexp_tables._types import Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cell_count, cells
from .._catalog.wording import NAMES, PHRASES, latex_of, name_of
from .drawing import BLACK, COLOURS, Panel, Point, even_scale, logarithmic_scale
from .tables import TableRequest

MOST_CURVES = 12
_MOST_POINTS = 300
_WIDE, _HALF = (440, 250), (238, 290)
_CHARACTERISTIC_POINTS = 100


class Figure(NamedTuple):
    """`throughout` names the axes that have one value. Its symbols are in $ signs."""

    caption: str
    throughout: str
    note: str
    panels: list[Panel]


def figure(request: TableRequest) -> Figure:
    """The kind of figure that the family's words name, over the request's grid."""
    draw, drawn_axes = _KINDS[request.family.words.figure]
    grid = {axis: values for axis, values in request.grid.items() if axis not in drawn_axes}
    fixed = {axis: values[0] for axis, values in grid.items() if len(values) == 1}
    caption = request.caption or request.family.words.caption
    return Figure(caption, _named(fixed, grid), request.note, draw(request, grid))


def _named(cell: Cell, grid: Grid) -> str:
    parts = []
    for axis, value in cell.items():
        if axis in NAMES:
            parts.append(f"${latex_of(axis, grid)} = {decimal_text(value)}$")
        elif axis == "side":
            parts.append(f"{value} limits")
        else:
            parts.append(PHRASES.get((axis, value), str(value)))
    return ", ".join(parts)


def _by_name(grid: Grid) -> dict[str, Cell]:
    """The cells, each named by the axes that vary."""
    if cell_count(grid) > MOST_CURVES:
        raise InputError(
            f"a figure holds at most {MOST_CURVES} curves or charts, and these axes make "
            f"{cell_count(grid)}; list fewer values"
        )
    varying = [axis for axis in grid if len(grid[axis]) > 1]
    return {_named({axis: cell[axis] for axis in varying}, grid): cell for cell in cells(grid)}


def _points(family: ExactFamily, cell: Cell, axis: str, values: list[Any]) -> list[Point]:
    """The finite entries along an axis."""
    points = []
    for value in sorted(values):
        here = {**cell, axis: value}
        try:
            entry = family.double(here) if family.occurs(here) else math.inf
        except NoValueError:
            continue
        if math.isfinite(entry):
            points.append((float(value), entry))
    return points


def _curves(request: TableRequest, grid: Grid) -> list[Panel]:
    """The entry against the axis that a table has down its side."""
    axis = request.row_axes[-1]
    if AXES[axis].words or not 2 <= len(grid[axis]) <= _MOST_POINTS:
        raise InputError(f"a figure needs from 2 to {_MOST_POINTS} numbers along {axis}")
    others = _by_name({name: values for name, values in grid.items() if name != axis})
    found = {name: _points(request.family, cell, axis, grid[axis]) for name, cell in others.items()}
    curves = {name: points for name, points in found.items() if points}
    if not curves:
        raise InputError("no entry of this figure is finite; choose other values")
    xs, ys = zip(*(point for points in curves.values() for point in points), strict=True)
    title = f"{name_of(axis, grid)[0]} ${latex_of(axis, grid)}$"
    spans_a_decade = min(xs) > 0 and max(xs) > 10 * min(xs)
    across = (logarithmic_scale if spans_a_decade else even_scale)(title, min(xs), max(xs))
    panel = Panel(*_WIDE, across, even_scale("entry $f$", min(ys), max(ys)))
    panel.draw_named(curves)
    return [panel]


def _characteristics(request: TableRequest, grid: Grid) -> list[Panel]:
    """The chance that each fixed plan accepts, against the true MTBF."""
    plans, reach = {}, 0.0
    for name, cell in _by_name(grid).items():
        length = request.family.double({**cell, "figure": "length"})
        separation = request.family.double({**cell, "figure": "separation"})
        plans[name] = tt.assess_plan(length, cell["failures"], max(separation, 2), 1)
        reach = max(reach, 1.1 * separation, 2)
    across = even_scale("true MTBF / bad MTBF", 0, reach)
    panel = Panel(*_WIDE, across, even_scale("probability of accepting", 0, 1))
    # The steps are finer at first, where long plans rise steeply.
    shares = (step / _CHARACTERISTIC_POINTS for step in range(1, _CHARACTERISTIC_POINTS + 1))
    mtbfs = [across.high * share**1.5 for share in shares]
    panel.draw_named(
        {
            name: [(mtbf, float(plan.pass_probability(mtbf))) for mtbf in mtbfs]
            for name, plan in plans.items()
        }
    )
    return [panel]


def _boundaries(request: TableRequest, grid: Grid) -> list[Panel]:
    """The chart of each sequential plan: failures against total time."""
    return [_chart(name, cell) for name, cell in _by_name(grid).items()]


def _chart(name: str, cell: Cell) -> Panel:
    risks = float(cell["producer_risk"]), float(cell["consumer_risk"])
    plan = tt.plan_sequential(float(cell["discrimination"]), 1, *risks)
    end, most = plan.accept[-1], len(plan.accept)
    across = even_scale("total time / bad MTBF", 0, end)
    panel = Panel(*_HALF, across, even_scale("failures", 0, most + 1, least_step=1), name)

    # A test's path rises by one at each failure, and stops where it touches either line.
    accepting: list[Point] = []
    for failures, time in enumerate(plan.accept):
        accepting += [(time, failures), (time, failures + 1)]
    rejecting: list[Point] = []
    for failures, time in enumerate(plan.reject):
        if time:
            rejecting += [(plan.reject[failures - 1], failures), (min(time, end), failures)]
    panel.draw(accepting, COLOURS[0])
    panel.draw(rejecting, COLOURS[1])
    middle = most // 2
    panel.write((0.15 * end, 0.85 * most), "reject", COLOURS[1])
    panel.write((0.85 * end, 0.15 * most), "accept", COLOURS[0])
    panel.write(((plan.reject[middle] + plan.accept[middle - 1]) / 2, middle - 0.5), "go on", BLACK)
    return panel


# How each kind is drawn, and the axes that it shows whole.
_KINDS: dict[str, tuple[Callable[[TableRequest, Grid], list[Panel]], tuple[str, ...]]] = {
    "curves": (_curves, ()),
    "characteristics": (_characteristics, ("figure",)),
    "boundaries": (_boundaries, ("failures", "decision")),
}
