"""The handbook's figures, from the same families that fill its tables.

A chart is held as lines and labels in points, so that LaTeX and SVG draw the very same thing.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import twoexp_tables as tt
from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import AXES, decimal_text
from twoexp_tables._types import Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cell_count, cells
from .._catalog.wording import NAMES, PHRASES, latex_of, name_of
from .tables import TableRequest

Point = tuple[float, float]

# Told apart also in grey and with weak colour vision, as every curve carries its own label.
COLOURS = ("17457A", "B3400B", "1B6E45", "7A2E86", "7A5C00", "00707E")
BLACK, _GRID = "000000", "DDDDDD"
# Room round the frame, for ticks and titles.
_LEFT, _BELOW, _RIGHT, _ABOVE = 38, 32, 10, 18
_MOST_TICKS = 9


class Stroke(NamedTuple):
    """A line through some points."""

    points: list[Point]
    colour: str
    weight: float


class Label(NamedTuple):
    """Text centred on a point, or ending at it. Symbols are in $ signs."""

    x: float
    y: float
    text: str
    colour: str = BLACK
    ends_here: bool = False
    upright: bool = False
    covers: bool = False


class ChartAxis(NamedTuple):
    """One axis of a chart."""

    title: str
    low: float
    high: float
    ticks: list[float]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies."""
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def linear_axis(title: str, low: float, high: float, least_step: float = 0) -> ChartAxis:
    """Round ticks that take in both values."""
    span = high - low or abs(high) or 1
    decade = 10.0 ** math.floor(math.log10(span / _MOST_TICKS))
    steps = (multiple * decade for multiple in (1, 2, 5, 10))
    step = max(next(step for step in steps if span / step <= _MOST_TICKS), least_step)
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    ticks = [count * step for count in range(first, last + 1)]
    return ChartAxis(title, ticks[0], ticks[-1], ticks)


def logarithmic_axis(title: str, low: float, high: float) -> ChartAxis:
    """Ticks at 1, 2 and 5 in each decade, or at 1 alone if that would be too many."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    multiples = (1, 2, 5) if high / low <= 1e4 else (1,)
    ticks = [multiple * 10.0**decade for decade in decades for multiple in multiples]
    return ChartAxis(title, low, high, [tick for tick in ticks if low <= tick <= high], True)


@dataclass
class Panel:
    """One chart. Its origin is at the bottom left."""

    width: float
    height: float
    across: ChartAxis
    up: ChartAxis
    title: str = ""
    lines: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def __post_init__(self) -> None:
        across, up = self.across, self.up
        left, bottom = self.place(across.low, up.low)
        right, top = self.place(across.high, up.high)
        for tick in across.ticks:
            x, _ = self.place(tick, up.low)
            self.lines.append(Stroke([(x, bottom), (x, top)], _GRID, 0.4))
            self.labels.append(Label(x, bottom - 9, f"{tick:.6g}"))
        for tick in up.ticks:
            _, y = self.place(across.low, tick)
            self.lines.append(Stroke([(left, y), (right, y)], _GRID, 0.4))
            self.labels.append(Label(left - 4, y, f"{tick:z.6g}", ends_here=True))
        corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
        self.lines.append(Stroke(corners, BLACK, 0.5))
        self.labels.append(Label((left + right) / 2, 7, across.title))
        self.labels.append(Label(7, (bottom + top) / 2, up.title, upright=True))
        if self.title:
            self.labels.append(Label((left + right) / 2, top + 9, self.title))

    def place(self, x: float, y: float) -> Point:
        """Where a pair of values falls."""
        width, height = self.width - _LEFT - _RIGHT, self.height - _BELOW - _ABOVE
        return (
            round(_LEFT + width * self.across.share(x), 2),
            round(_BELOW + height * self.up.share(y), 2),
        )

    def draw(self, points: Sequence[Point], colour: str) -> None:
        self.lines.append(Stroke([self.place(*point) for point in points], colour, 1.0))

    def write(self, point: Point, text: str, colour: str) -> None:
        """A label that hides the lines under it."""
        self.labels.append(Label(*self.place(*point), text, colour, covers=True))

    def draw_named(self, curves: dict[str, list[Point]]) -> None:
        """Each curve with its name on it, at the point that is farthest from the others."""
        placed = {name: [self.place(*point) for point in each] for name, each in curves.items()}
        for (name, points), colour in zip(curves.items(), itertools.cycle(COLOURS)):
            self.draw(points, colour)
            others = [spot for other in placed if other != name for spot in placed[other]]
            if name:
                room = [self._room(spot, len(name), others) for spot in placed[name]]
                self.write(points[room.index(max(room))], name, colour)

    def _room(self, spot: Point, letters: int, others: list[Point]) -> float:
        """How many times a label would fit between this spot and the frame or another curve.

        It is 0 where the label would cover an earlier one.
        """
        x, y = spot
        half_width, half_height = 2.2 * letters + 3, 6
        to_frame = min(
            min(x - _LEFT, self.width - _RIGHT - x) / half_width,
            min(y - _BELOW, self.height - _ABOVE - y) / half_height,
        )
        for label in self.labels:
            if label.covers and abs(x - label.x) < 2 * half_width and abs(y - label.y) < 12:
                return 0
        gaps = (max(abs(x - u) / half_width, abs(y - v) / half_height) for u, v in others)
        # The frame matters only when the label would nearly touch it.
        if to_frame >= 1.1:
            to_frame = math.inf
        return min([to_frame, *gaps])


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
            f"{cell_count(grid)}",
            remedy="list fewer values",
        )
    varying = [axis for axis in grid if len(grid[axis]) > 1]
    named = {}
    for cell in cells(grid):
        differing = {axis: cell[axis] for axis in varying}
        named[_named(differing, grid)] = cell
    return named


def _finite_points(
    family: ExactFamily, cell: Cell, axis: str, values: list[Fraction]
) -> list[Point]:
    """The finite entries along an axis."""
    points = []
    for value in sorted(values):
        here = {**cell, axis: value}
        if not family.occurs(here):
            continue
        try:
            entry = family.double(here)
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
    found = {
        name: _finite_points(request.family, cell, axis, grid[axis])
        for name, cell in others.items()
    }
    curves = {name: points for name, points in found.items() if points}
    if not curves:
        raise InputError("no entry of this figure is finite", remedy="choose other values")
    xs, ys = zip(*(point for points in curves.values() for point in points), strict=True)
    title = f"{name_of(axis, grid)[0]} ${latex_of(axis, grid)}$"
    spans_a_decade = min(xs) > 0 and max(xs) > 10 * min(xs)
    if spans_a_decade:
        across = logarithmic_axis(title, min(xs), max(xs))
    else:
        across = linear_axis(title, min(xs), max(xs))
    panel = Panel(*_WIDE, across, linear_axis("entry $f$", min(ys), max(ys)))
    panel.draw_named(curves)
    return [panel]


def _operating_characteristics(request: TableRequest, grid: Grid) -> list[Panel]:
    """The chance that each fixed plan accepts, against the true MTBF."""
    plans, reach = {}, 0.0
    for name, cell in _by_name(grid).items():
        length = request.family.double({**cell, "figure": "length"})
        separation = request.family.double({**cell, "figure": "separation"})
        plans[name] = tt.assess_plan(length, cell["failures"], max(separation, 2), 1)
        reach = max(reach, 1.1 * separation, 2)
    across = linear_axis("true MTBF / bad MTBF", 0, reach)
    panel = Panel(*_WIDE, across, linear_axis("probability of accepting", 0, 1))
    # The steps are finer at first, where long plans rise steeply.
    shares = (step / _CHARACTERISTIC_POINTS for step in range(1, _CHARACTERISTIC_POINTS + 1))
    mtbfs = [across.high * share**1.5 for share in shares]
    curves = {}
    for name, plan in plans.items():
        curves[name] = [(mtbf, float(plan.pass_probability(mtbf))) for mtbf in mtbfs]
    panel.draw_named(curves)
    return [panel]


def _boundaries(request: TableRequest, grid: Grid) -> list[Panel]:
    """The chart of each sequential plan: failures against total time."""
    return [_chart(name, cell) for name, cell in _by_name(grid).items()]


def _chart(name: str, cell: Cell) -> Panel:
    risks = float(cell["producer_risk"]), float(cell["consumer_risk"])
    plan = tt.plan_sequential(float(cell["discrimination"]), 1, *risks)
    end, most = plan.accept[-1], len(plan.accept)
    across = linear_axis("total time / bad MTBF", 0, end)
    panel = Panel(*_HALF, across, linear_axis("failures", 0, most + 1, least_step=1), name)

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
    "characteristics": (_operating_characteristics, ("figure",)),
    "boundaries": (_boundaries, ("failures", "decision")),
}
