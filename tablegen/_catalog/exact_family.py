"""The generator's record of a family: its function in mpmath, and the checks on a value."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from twoexp_tables._families import Family, level, plain_cell
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Cell, Grid

from .._exact.precision import Real
from .texts import Words, words_of

# What other books print for the same limit: (multiple, power) of our value, by description.
Conventions = Mapping[str, tuple[Any, int]]


class Estimate(NamedTuple):
    """A double, and a bound on its absolute error."""

    value: float
    error: float


def _nothing_known(cell: Cell) -> dict[str, Any]:
    return {}


def _no_promise(cell: Cell) -> None:
    return None


def _no_confidence(cell: Cell, value: float) -> None:
    return None


def _as_given(grid: Grid) -> Grid:
    return grid


@dataclass(frozen=True, eq=False)
class ExactFamily:
    """One kind of table. `runtime` has its axes and its value in doubles."""

    runtime: Family
    # The value in mpmath, to GUARD_DIGITS short of the working precision.
    exact: Callable[[Cell], Real]
    # A bound, with room to spare, on the error of the finite value in doubles.
    error: Callable[[Cell, float], float]
    # The confidence that a cell promises, and the confidence that another value would give there.
    confidence: Callable[[Cell], Fraction | None] = _no_promise
    true_confidence: Callable[[Cell, float], float | None] = _no_confidence
    # Published approximations by name, the recommended one first; NaN where undefined.
    approximations: Callable[[Cell], dict[str, float]] = _nothing_known
    conventions: Callable[[Cell], Conventions] = _nothing_known
    # A grid as a table file holds it.
    stored_grid: Callable[[Grid], Grid] = _as_given
    # Whether an entry is a probability, whose error is best told outright.
    is_probability: bool = False

    @property
    def words(self) -> Words:
        """What the family's file under templates/families says."""
        return words_of(self.name)

    def double(self, cell: Cell) -> float:
        """The value in doubles, from the shipped file if it is there."""
        return double_value(self.runtime, cell)

    def estimate(self, cell: Cell) -> Estimate:
        """The same, with its error."""
        value = self.double(cell)
        return Estimate(value, self.error(cell, value) if math.isfinite(value) else 0.0)

    # The rest is the runtime's, and is described in its `Family`.

    @property
    def name(self) -> str:
        return self.runtime.name

    @property
    def axes(self) -> tuple[str, ...]:
        return self.runtime.axes

    @property
    def defaults(self) -> Mapping[str, str]:
        return self.runtime.defaults

    @property
    def implied(self) -> tuple[str, ...]:
        return self.runtime.implied

    @property
    def alternatives(self) -> tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]:
        return self.runtime.alternatives

    @property
    def whole_interval(self) -> bool:
        return self.runtime.whole_interval

    @property
    def rows(self) -> tuple[str, ...]:
        return self.runtime.rows

    def axes_for(self, given: Collection[str]) -> list[str]:
        return self.runtime.axes_for(given)

    def why_impossible(self, cell: Cell) -> str | None:
        return self.runtime.why_impossible(cell)

    def occurs(self, cell: Cell) -> bool:
        return self.runtime.occurs(cell)

    def is_upper(self, cell: Cell) -> bool:
        return self.runtime.is_upper(cell)


def double_value(runtime: Family, cell: Cell) -> float:
    """The value in doubles, from the shipped file if it is there."""
    stored = SHIPPED_STORE.stored(runtime.name, plain_cell(cell))
    return float(runtime.value(SHIPPED_STORE.quantiles, cell)) if stored is None else stored


def one_sided_confidence(runtime: Family, cell: Cell) -> Fraction:
    """The confidence of the cell's limit taken alone."""
    return level(cell) if runtime.is_upper(cell) else 1 - level(cell)


def stated_confidence(cell: Cell) -> Fraction:
    """The confidence of a whole interval, or of a table that has no sides."""
    return cell["confidence"]


def level_error(q: Fraction) -> float:
    """The relative error of an interpolated factor; a level near 1 loses its tail as a double."""
    return 5e-12 + 1e-15 / float(1 - q)
