"""What the export of a family holds: a grid of values or of curves, and any sequential plans."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import twoexp_tables as tt
from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import AXES, describe
from twoexp_tables._types import Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cell_count, cells, requested_grid
from .._catalog.rounding import rounded_text
from .._print.tables import check_size
from .assembly import DEFAULT_TOLERANCE, MAX_CURVES, LabelledCurve, Pool, check_tolerance
from .polynomials import (
    BOUND_MARGIN,
    FIT_SHARE,
    SINGLE_ROUNDING,
    FittedSpan,
    NotSmoothError,
    Span,
    SpanFit,
    range_ends,
)

# The axes along which values are smooth. Time-truncated bounds have corners along theirs.
SMOOTH_AXES = ("c", "p", "content", "t", "duration", "discrimination", "mean")
# What stands in the error measure for 1 / n, in a family that has no n.
FLOOR_WITHOUT_N = 1e-4
# Smaller numbers than this allows would soon be no floats.
MOST_PLACES = 30


@dataclass(frozen=True)
class Contents:
    """`grid` has the axes that are looked up, rising. Each of its cells has a value or a curve."""

    grid: Grid
    tolerance: float
    double_error: float
    single_error: float
    values: list[str | None] = field(default_factory=list)
    span: Span | None = None
    curves: list[LabelledCurve] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def significant_figures(tolerance: float) -> int:
    """The fewest whose rounding keeps within the tolerance."""
    return math.ceil(round(-math.log10(2 * tolerance), 9)) + 1


def contents_of(
    family: ExactFamily, texts: Mapping[str, str], tolerance: float | None, only_grid: bool
) -> Contents:
    """Curves along the first smooth axis that has a range, unless only the grid is wanted."""
    if tolerance is not None:
        check_tolerance(tolerance)
    family.axes_for(["confidence" if name == "alpha" else name for name in texts])
    span = None if only_grid else _span(family, texts)
    if span is None:
        return _on_grid(family, _rising(requested_grid(family, texts)), tolerance, [])
    try:
        return _on_curves(family, texts, span, tolerance)
    except NotSmoothError as reason:
        remark = f"{span.axis} is held only at the values named, because {reason}"
        grid = _rising(requested_grid(family, {**texts, **_with_ends(span, texts)}))
        return _on_grid(family, grid, tolerance, [remark])


def _span(family: ExactFamily, texts: Mapping[str, str]) -> Span | None:
    ends = {name: range_ends(text) for name, text in texts.items() if name in SMOOTH_AXES}
    grid = requested_grid(family, {**texts, **ends})
    ranged = [name for name in grid if name in SMOOTH_AXES and len(grid[name]) > 1]
    if not ranged:
        return None
    # An axis that the user named comes before one that has only its defaults.
    axis = min(ranged, key=lambda name: name not in texts)
    return Span(axis, min(grid[axis]), max(grid[axis]))


def _with_ends(span: Span, texts: Mapping[str, str]) -> dict[str, str]:
    """The span's flag as a list: its steps if it has any, and its ends in any case."""
    if span.axis not in texts:
        return {}
    items = [
        item for item in texts[span.axis].split(",") if item.count(":") != 1 or not span.is_share
    ]
    return {span.axis: ",".join([*items, range_ends(texts[span.axis])])}


def _rising(grid: Grid) -> Grid:
    """The grid with its numbers in order. Words stay as they were typed."""
    return grid | {name: sorted(values) for name, values in grid.items() if not AXES[name].words}


def _check_some_value(family: ExactFamily, grid: Grid, has_value: bool) -> None:
    if not has_value:
        cell = next(cells(grid))
        reason = family.why_impossible(cell) or "no such value exists"
        raise InputError(f"no cell of this export has a value; at {describe(cell)}, {reason}")


def _on_grid(
    family: ExactFamily, grid: Grid, tolerance: float | None, remarks: list[str]
) -> Contents:
    check_size(cell_count(grid))
    tolerance = tolerance or DEFAULT_TOLERANCE
    figures = significant_figures(tolerance)
    values = [_rounded(family, cell, figures) for cell in cells(grid)]
    _check_some_value(family, grid, any(values))
    error = 0.5 * 10.0 ** (1 - figures)
    return Contents(grid, tolerance, error, error + SINGLE_ROUNDING, values, remarks=remarks)


def _rounded(family: ExactFamily, cell: Cell, figures: int) -> str | None:
    if family.why_impossible(cell):
        return None
    try:
        size = abs(family.double(cell))
    except NoValueError:
        return None
    leading = math.floor(math.log10(size)) if 0 < size < math.inf else 0
    text = rounded_text(family, cell, min(figures - 1 - leading, MOST_PLACES))
    if "." in text:
        text = text.rstrip("0").removesuffix(".")
    return text


def _on_curves(
    family: ExactFamily, texts: Mapping[str, str], span: Span, asked: float | None
) -> Contents:
    grid = _rising(requested_grid(family, {**texts, span.axis: AXES[span.axis].show(span.low)}))
    del grid[span.axis]
    if (count := cell_count(grid)) > MAX_CURVES:
        raise InputError(
            f"that is {count:,} curves along {span.axis}, past the limit of {MAX_CURVES:,}",
            remedy="name fewer values of the other axes, or pass --grid",
        )
    along = [_FamilyCurve(family, span, cell) for cell in cells(grid)]
    possible = [each for each in along if each.is_possible()]
    _check_some_value(family, {**grid, span.axis: [span.low]}, bool(possible))
    library_error = max(each.library_error() for each in possible)
    tolerance, remarks = _reachable(asked, library_error, span)
    fits = [each.fit(tolerance) for each in along]
    double = max(fit.double_error for fit in fits) + library_error
    if double > tolerance:
        raise InputError(f"the export's error is {double:.1e}", remedy="ask for a larger tolerance")
    single = BOUND_MARGIN * max(fit.single_error for fit in fits) + library_error
    curves = [
        LabelledCurve(label_of(each.cell, grid), fit.pieces)
        for each, fit in zip(along, fits, strict=True)
    ]
    return Contents(grid, tolerance, double, single, span=span, curves=curves, remarks=remarks)


def label_of(cell: Cell, grid: Grid) -> str:
    """A cell's place along the axes that vary."""
    return describe({name: value for name, value in cell.items() if len(grid[name]) > 1})


def _reachable(asked: float | None, library_error: float, span: Span) -> tuple[float, list[str]]:
    """The tolerance to fit to. The default gives way where the library cannot vouch for it."""
    least = library_error / (0.9 - FIT_SHARE)
    if (asked or DEFAULT_TOLERANCE) >= least:
        return asked or DEFAULT_TOLERANCE, []
    tolerance = float(f"1e{math.ceil(math.log10(least))}")
    reason = f"over this range of {span.axis} the least tolerance is {tolerance:g}"
    if asked is not None or tolerance > 1e-2:
        raise InputError(reason, remedy="ask for that, narrow the range, or pass --grid")
    return tolerance, [f"{reason}, so the export has that"]


@dataclass(frozen=True)
class _FamilyCurve:
    """A family along its span, at one cell of the other axes."""

    family: ExactFamily
    span: Span
    cell: Cell

    @property
    def floor(self) -> float:
        return 1 / self.cell["n"] if "n" in self.cell else FLOOR_WITHOUT_N

    @property
    def ends(self) -> list[Cell]:
        return [self.at(self.span.low), self.at(self.span.high)]

    def at(self, value: Fraction) -> Cell:
        return {**self.cell, self.span.axis: value}

    def is_possible(self) -> bool:
        return not all(map(self.family.why_impossible, self.ends))

    def value(self, value: Fraction) -> float:
        cell = self.at(value)
        if self.family.why_impossible(cell):
            return math.nan
        try:
            return self.family.double(cell)
        except NoValueError:
            return math.nan

    def library_error(self) -> float:
        """The bound on the values that are fitted, which is greatest at an end or at a zero."""
        values = [self.value(self.span.low), self.value(self.span.high)]
        if not all(map(math.isfinite, values)):
            raise NotSmoothError("it has no finite value in part of that range")
        pairs = list(zip(self.ends, values, strict=True))
        if min(values) < 0 < max(values):
            pairs += [(cell, 0.0) for cell in self.ends]
        return max(self.family.error(cell, x) / (abs(x) + self.floor) for cell, x in pairs)

    def fit(self, tolerance: float) -> FittedSpan:
        if not self.is_possible():
            return FittedSpan([], 0.0, 0.0)
        return SpanFit(
            self.span, self.value, self.floor, tolerance, self.family.is_probability
        ).fit()


SEQUENTIAL_FAMILY = "sequential-plan"
GOAL_AXES = ("discrimination", "producer_risk", "consumer_risk")
_MAX_PLANS = 100
# Every time stays within the range of a float.
_LEAST_MTBF, _MOST_MTBF = 1e-20, 1e20


class PlanTimes(NamedTuple):
    """Total times by count of failures, as they are written. A reject time of 0 is "never"."""

    label: str
    accept: list[str]
    reject: list[str]


def plans_of(grid: Grid, bad_mtbf: float | None) -> list[PlanTimes]:
    """The whole plan for each goal of the grid, whichever failures the grid names."""
    if bad_mtbf is None:
        bad_mtbf = 1.0
    if not _LEAST_MTBF <= bad_mtbf <= _MOST_MTBF:
        raise InputError(f"--bad-mtbf must be from 1e-20 to 1e20, got {bad_mtbf:g}")
    goals = {name: sorted(grid[name]) for name in GOAL_AXES}
    if (count := cell_count(goals)) > _MAX_PLANS:
        raise InputError(f"{count:,} plans were asked for, past the limit of {_MAX_PLANS}")
    plans = []
    for goal in cells(goals):
        discrimination, *risks = (float(goal[name]) for name in GOAL_AXES)
        plan = tt.plan_sequential(discrimination, 1, risks[0], risks[1])
        accept, reject = _scaled(plan.accept, bad_mtbf), _scaled(plan.reject[:-1], bad_mtbf)
        plans.append(PlanTimes(label_of(goal, goals), accept, reject))
    return plans


def _scaled(times: Sequence[float], bad_mtbf: float) -> list[str]:
    """As `plan_sequential` scales them, so that a time on a boundary is decided alike."""
    return [repr(float(f"{time * bad_mtbf:.15g}")) for time in times]


def plan_pools(plans: Sequence[PlanTimes]) -> list[Pool]:
    """The times of all the plans, and where each plan begins."""
    accept = Pool("accept_times", "The accept times of each plan, from 0 failures up.")
    reject = Pool("reject_times", "Its reject times; 0 means that it cannot reject.")
    starts = [accept.add(plan.accept, plan.label) for plan in plans]
    for plan in plans:
        reject.add(plan.reject, plan.label)
    about = "Where the times of each plan begin."
    return [accept, reject, Pool.of([*starts, accept.length], "plans", about, is_whole=True)]
