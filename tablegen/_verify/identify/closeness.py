"""How close printed values come to a reading's, and the work spent in finding out."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from twoexp_tables._families import plain_cell
from twoexp_tables._families.gamma_families import GammaFamily
from twoexp_tables._families.pivot_families import Pivot
from twoexp_tables._types import Cell

from ..._catalog.exact_family import ExactFamily
from ..layout.cells import PrintedCell
from ..layout.numbers import Number
from ..shortcuts import approximations, is_gamma
from .levels import round_levels
from .readings import Reading, Variant, conventions, converted

# Work is counted in quick lookups, so that a search ends at the same point on every machine.
_WORK = {"shortest": 40, "two-sided-tolerance": 80, "survival": 2, "plan-risk": 3}
_WORK |= {"prediction": 1, "fixed-plan": 2}
_FORMULA_WORK, _ROOT_WORK, _DESIGN_WORK = 60, 40, 2000
_DEAR, _DEAR_SHARE = 15, 0.3
_MOST_DIGITS = 6.0
NEAR = 0.01


class Closeness(NamedTuple):
    """The digits that agree in all, and the shares of cells that are right, and near."""

    digits: float
    right: float
    near: float
    typical_error: float


def relative_error(number: Number, value: float) -> float:
    """Beyond the printed rounding, with a little room for truncation."""
    if not math.isfinite(value):
        return math.inf
    return max(number.off_by(value) - 1.001, 0) * 10.0**-number.places / (abs(value) or 1e-300)


def _digits(number: Number, value: float) -> float:
    if not math.isfinite(value):
        return 0.0
    size = abs(value) * 10.0**number.places
    return min(max(math.log10((size + 1) / max(2 * number.off_by(value), 1)), 0), _MOST_DIGITS)


class Meter:
    """Computes each value once, and counts the work of a search."""

    def __init__(self, allowance: float = math.inf) -> None:
        self.work, self.allowance = 0.0, allowance
        # The part that went on values which need an equation solved.
        self.dear_work, self._dear_families = 0.0, set[str]()
        self._values: dict[tuple[Any, ...], float] = {}
        self._conventions: dict[tuple[Any, ...], dict[str, tuple[float, int]]] = {}

    @property
    def is_spent(self) -> bool:
        """Whether the search must stop."""
        return self.work > self.allowance

    def can_afford_guess(self, family: ExactFamily) -> bool:
        """Slow families get only a share of the work, so that quick ones are all tried."""
        is_quick = is_gamma(family) or family.name not in self._dear_families
        return is_quick or self.dear_work < _DEAR_SHARE * self.allowance

    def value(self, family: ExactFamily, cell: Cell, formula: str | None = None) -> float:
        """In doubles; NaN if there is none."""
        plain = plain_cell(cell)
        key = (family.name, formula, *plain.items())
        self.work += 0.5
        if key not in self._values:
            self._values[key] = self._computed(family, plain, formula)
        return self._values[key]

    def conventions(self, family: ExactFamily, cell: Cell) -> dict[str, tuple[float, int]]:
        """In doubles. No convention depends on a level."""
        key = (family.name, *(pair for pair in cell.items() if type(pair[1]) is not Fraction))
        if key not in self._conventions:
            forms = conventions(family, cell).items()
            self._conventions[key] = {name: (float(x), power) for name, (x, power) in forms}
        return self._conventions[key]

    def _computed(self, family: ExactFamily, cell: Cell, formula: str | None) -> float:
        try:
            price = self._price(family, cell, formula)
            self.work += price
            if price >= _DEAR:
                self.dear_work += price
                self._dear_families.add(family.name)
            if family.why_impossible(cell):
                return math.nan
            if formula is None:
                return family.double(cell)
            formulas = approximations(family, cell)
            return formulas.get(formula or next(iter(formulas), ""), math.nan)
        except (ValueError, ArithmeticError):
            return math.nan

    def _price(self, family: ExactFamily, cell: Cell, formula: str | None) -> float:
        if formula is not None:
            return 1 if is_gamma(family) else _FORMULA_WORK
        if "decision" in cell:
            key = tuple(x for name, x in cell.items() if name not in ("failures", "decision"))
            is_new = key not in self._values
            self._values[key] = math.nan
            return _DESIGN_WORK if is_new else 1
        if "ratio" in cell or "share" in cell:
            return _ROOT_WORK + 3 * min(cell["n"], 1000) / (1 + cell.get("ratio", 9))
        if "order" in cell and cell["order"] > 1:
            return _ROOT_WORK * (10 if family.name == "prediction" else 0.1)
        levels = [cell[name] for name in ("q", "confidence") if name in cell]
        is_far = any(not 2e-4 <= level <= 1 - 2e-4 for level in levels) or cell.get("c", 0) < 0
        is_quick = is_gamma(family) or isinstance(family.runtime, Pivot)
        # A family that is not listed is taken to solve an equation, at a cost that grows with m.
        usual = 1 if is_quick else _ROOT_WORK + cell.get("m", 0)
        return _WORK.get(family.name, usual) + _ROOT_WORK * (is_far and not is_gamma(family))

    def expected(self, reading: Reading, printed: PrintedCell) -> float:
        """What the reading would have printed there."""
        try:
            cell = reading.cell(printed)
        except ValueError:
            return math.nan
        value, convention = (
            self.value(reading.family, cell, reading.formula),
            reading.convention_of(printed),
        )
        if convention is None or math.isnan(value):
            return value
        form = self.conventions(reading.family, cell).get(convention)
        return converted(value, form) if form else math.nan

    def closeness(self, reading: Reading, cells: Sequence[PrintedCell]) -> Closeness:
        """Over cells that all hold numbers."""
        digits, errors = 0.0, []
        for printed in cells:
            assert printed.number
            value = self.expected(reading, printed)
            digits += _digits(printed.number, value)
            errors.append(relative_error(printed.number, value))
        errors.sort()
        right, near = (
            sum(error <= bound for error in errors) / len(errors) for bound in (1e-9, NEAR)
        )
        return Closeness(digits, right, near, errors[len(errors) // 2])


def solved_levels(reading: Reading, axis: str, cells: Sequence[PrintedCell]) -> list[Fraction]:
    """The round levels at which a family of gamma quantiles would have these entries."""
    from scipy.special import gammainc

    runtime = reading.family.runtime
    assert isinstance(runtime, GammaFamily)
    found: list[Fraction] = []
    for printed in cells:
        assert printed.number
        own = reading.variants.get(printed.column, Variant({}, reading.convention))
        # The level changes neither the weight nor the shape, so any will do.
        trial = own._replace(settings={**own.settings, axis: Fraction(9, 10)})
        try:
            cell = reading.with_column(printed.column, trial).cell(printed)
        except ValueError:
            continue
        weight, shape, _, inverse = runtime.term(cell)
        multiple, power = conventions(reading.family, cell).get(own.convention or "", (1, 1))
        ratio = printed.number.value / float(multiple)
        if ratio > 0 and shape > 0:
            point = (ratio**power / float(weight)) ** (-1 if inverse else 1)
            q = float(gammainc(float(shape), point))
            found += round_levels(q)
            if axis == "confidence" and "two-sided" in cell.get("side", ""):
                found += round_levels(2 * min(q, 1 - q))
    # A confidence below a half would only stand in for the other side's limit.
    return [level for level in dict.fromkeys(found) if level >= 0.5 or "side" not in reading.axes]
