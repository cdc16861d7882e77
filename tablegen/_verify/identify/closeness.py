"""How close printed values come to a reading's, and the work spent in finding out."""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import plain_cell
from twoexp_tables._families.gamma_families import GammaFamily
from twoexp_tables._families.pivot_families import Pivot
from twoexp_tables._types import AxisValue, Cell

from ..._catalog.exact_family import ExactFamily
from ..extract.printed_cells import PrintedCell
from ..terms import PrintedNumber
from ..tuning import Threshold, Work
from .evidence import digits_earned, unforeseen
from .table_reading import (
    NUMERICAL_ERRORS,
    ColumnVariant,
    TableReading,
    approximations,
    conventions,
    converted,
    is_gamma,
    round_levels,
)


class Closeness(NamedTuple):
    """The digits that the cells earn, and the shares of cells that are right, and near."""

    digits: float
    right: float
    near: float


def relative_error(number: PrintedNumber, value: float) -> float:
    """The error beyond the printed rounding, with a little room for truncation."""
    if not math.isfinite(value):
        return math.inf
    return (
        max(number.off_by(value) - Threshold.UNITS_FOR_RIGHT, 0)
        * 10.0**-number.places
        / (abs(value) or 1e-300)
    )


@lru_cache(maxsize=20_000)
def _double(
    family: ExactFamily, items: tuple[tuple[str, AxisValue], ...], formula: str | None
) -> float:
    """Searches of bare lists all ask for the same values. Each is still charged its work."""
    cell = dict(items)
    if family.why_impossible(cell):
        return math.nan
    if formula is None:
        return family.double(cell)
    formulas = approximations(family, cell)
    return formulas.get(formula or next(iter(formulas), ""), math.nan)


class WorkMeter:
    """Computes each value once, and counts the work of a search."""

    def __init__(self, allowance: float = math.inf) -> None:
        self.work, self.allowance = 0.0, allowance
        # The part that went on values which need an equation solved.
        self.expensive_work = 0.0
        self._expensive_families: set[str] = set()
        self._values: dict[Hashable, float] = {}
        self._conventions: dict[Hashable, dict[str, tuple[float, int]]] = {}

    @property
    def is_spent(self) -> bool:
        """Whether the search must stop."""
        return self.work > self.allowance

    def can_afford_guess(self, family: ExactFamily) -> bool:
        """Whether there is work left for a guess at this family."""
        is_quick = family.name not in self._expensive_families
        return is_quick or self.expensive_work < Work.EXPENSIVE_SHARE * self.allowance

    def value(self, family: ExactFamily, cell: Cell, formula: str | None = None) -> float:
        """A cell's value in doubles; NaN if there is none."""
        plain = plain_cell(cell)
        key = (family.name, formula, *plain.items())
        self.work += Work.RECALL
        if key not in self._values:
            self._values[key] = self._computed(family, plain, formula)
        return self._values[key]

    def conventions(self, family: ExactFamily, cell: Cell) -> dict[str, tuple[float, int]]:
        """A cell's conventions in doubles. They are kept without its levels, which change none."""
        key = (family.name, *(pair for pair in cell.items() if type(pair[1]) is not Fraction))
        if key not in self._conventions:
            forms = conventions(family, cell).items()
            self._conventions[key] = {name: (float(x), power) for name, (x, power) in forms}
        return self._conventions[key]

    def _computed(self, family: ExactFamily, cell: Cell, formula: str | None) -> float:
        try:
            price = self._price(family, cell, formula)
            self.work += price
            if price >= Work.EXPENSIVE:
                self.expensive_work += price
                self._expensive_families.add(family.name)
            return _double(family, tuple(cell.items()), formula)
        except NUMERICAL_ERRORS:
            return math.nan

    def _price(self, family: ExactFamily, cell: Cell, formula: str | None) -> float:
        """The work of computing one value."""
        if formula is not None:
            return 1 if is_gamma(family) else Work.PAPER_FORMULA
        if "decision" in cell:
            key = tuple(x for name, x in cell.items() if name not in ("failures", "decision"))
            is_new = key not in self._values
            self._values[key] = math.nan
            return Work.PLAN_DESIGN if is_new else 1
        if "ratio" in cell or "share" in cell:
            terms = min(cell["n"], Work.TRUNCATED_MOST_UNITS)
            ratio = cell.get("ratio", Work.TRUNCATED_USUAL_RATIO)
            return Work.ROOT_SEARCH + Work.TRUNCATED_PER_UNIT * terms / (1 + ratio)
        if "order" in cell and cell["order"] > 1:
            return Work.LATER_PREDICTION if family.name == "prediction" else Work.LATER_ORDER
        levels = [cell[name] for name in ("q", "confidence") if name in cell]
        is_far = any(not Threshold.FAR_TAIL <= x <= 1 - Threshold.FAR_TAIL for x in levels)
        if family.name in Work.BY_FAMILY:
            price = Work.BY_FAMILY[family.name]
        elif is_gamma(family) or isinstance(family.runtime, Pivot):
            price = 1
        else:
            # Any other family is taken to solve an equation, at a cost that grows with m.
            price = Work.ROOT_SEARCH + cell.get("m", 0)
        if (is_far or cell.get("c", 0) < 0) and not is_gamma(family):
            price += Work.ROOT_SEARCH
        return price

    def expected(self, reading: TableReading, printed: PrintedCell) -> float:
        """What the reading would have printed there."""
        try:
            cell = reading.cell(printed)
        except InputError:
            return math.nan
        value = self.value(reading.family, cell, reading.formula)
        convention = reading.convention_of(printed)
        if convention is None or math.isnan(value):
            return value
        form = self.conventions(reading.family, cell).get(convention)
        return converted(value, form) if form else math.nan

    def closeness(self, reading: TableReading, cells: Sequence[PrintedCell]) -> Closeness:
        """How close these cells, which all hold numbers, come to a reading's values."""
        digits = 0.0
        errors = []
        for printed, gap in unforeseen(cells):
            assert printed.number
            value = self.expected(reading, printed)
            digits += digits_earned(printed.number, gap, value)
            errors.append(relative_error(printed.number, value))
        right = sum(error <= Threshold.RIGHT for error in errors) / len(errors)
        near = sum(error <= Threshold.NEAR for error in errors) / len(errors)
        return Closeness(digits, right, near)


def solved_levels(reading: TableReading, axis: str, cells: Sequence[PrintedCell]) -> list[Fraction]:
    """The round levels at which a family of gamma quantiles would have these entries."""
    from scipy.special import gammainc

    runtime = reading.family.runtime
    assert isinstance(runtime, GammaFamily)
    found: list[Fraction] = []
    for printed in cells:
        assert printed.number
        own = reading.variants.get(printed.column, ColumnVariant({}, reading.convention))
        # The level changes neither the weight nor the shape, so any will do.
        trial = own._replace(settings={**own.settings, axis: Fraction(9, 10)})
        try:
            cell = reading.with_column(printed.column, trial).cell(printed)
        except InputError:
            continue
        weight, shape, _, inverse = runtime.term(cell)
        multiple, power = conventions(reading.family, cell).get(own.convention or "", (1, 1))
        ratio = printed.number.value / float(multiple)
        if ratio > 0 and shape > 0:
            point = ratio**power / float(weight)
            if inverse:
                point **= -1
            q = float(gammainc(float(shape), point))
            found += round_levels(q)
            if axis == "confidence" and "two-sided" in cell.get("side", ""):
                found += round_levels(2 * min(q, 1 - q))
    # A confidence below a half would only stand in for the other side's limit.
    return [level for level in dict.fromkeys(found) if level >= 0.5 or "side" not in reading.axes]
