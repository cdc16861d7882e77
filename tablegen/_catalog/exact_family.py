"""The generator's record of a family: its function in mpmath, and the checks on a value."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from twoexp_tables._families import Family, level, plain_cell
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Cell, Grid

from .._exact.precision import Real
from .wording import Words, words_of

# What other books print for the same limit, by description: multiple * value ** power.
Conventions = Mapping[str, tuple[int | Fraction, int]]


class Estimate(NamedTuple):
    """A double, and a bound on its absolute error."""

    value: float
    error: float


class ExactFamily(ABC):
    """One kind of table. A subclass that sets `runtime` is the record of that family."""

    # The family's axes, and its value in doubles.
    runtime: Family
    # Whether an entry is a probability, for which an absolute error says more than a relative one.
    is_probability = False

    @abstractmethod
    def exact(self, cell: Cell) -> Real:
        """The value in mpmath, to GUARD_DIGITS short of the working precision."""

    @abstractmethod
    def error(self, cell: Cell, value: float) -> float:
        """A bound, with room to spare, on the error of the finite `value` in doubles."""

    def confidence(self, cell: Cell) -> Fraction | None:
        """The confidence of the cell's limit alone, or of the whole interval that it ends."""
        has_sides = "side" in cell or "q" in cell
        if self.whole_interval or not has_sides:
            return cell["confidence"]
        if self.is_upper(cell):
            return level(cell)
        return 1 - level(cell)

    def true_confidence(self, cell: Cell, value: float) -> float | None:
        """The confidence that `value` would give in this cell, if that can be worked out."""
        return None

    def approximations(self, cell: Cell) -> dict[str, float]:
        """Published approximations by name, the recommended one first; NaN where undefined."""
        return {}

    def conventions(self, cell: Cell) -> Conventions:
        """The other forms in which books print this entry."""
        return {}

    def stored_grid(self, grid: Grid) -> Grid:
        """The grid as a table file holds it."""
        return grid

    @property
    def words(self) -> Words:
        """What the family's file under templates/families says."""
        return words_of(self.name)

    def double(self, cell: Cell) -> float:
        """The value in doubles, from the shipped file if it is there."""
        stored = SHIPPED_STORE.stored(self.name, plain_cell(cell))
        if stored is not None:
            return stored
        return float(self.runtime.value(SHIPPED_STORE.quantiles, cell))

    def estimate(self, cell: Cell) -> Estimate:
        """The value in doubles, with a bound on its error."""
        value = self.double(cell)
        if not math.isfinite(value):
            return Estimate(value, 0.0)
        return Estimate(value, self.error(cell, value))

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


def level_error(q: Fraction) -> float:
    """The relative error of an interpolated factor; a level near 1 loses its tail as a double."""
    return 5e-12 + 1e-15 / float(1 - q)
