"""What every family says about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod

from .._arguments import other_tail
from .._errors import InputError
from .._lazy import TYPE_CHECKING
from .._numbers import any_of, complement
from .._numbers import smaller_tail as smaller_tail
from .axes import TWO_SIDED, describe

if TYPE_CHECKING:
    from collections.abc import Collection, Mapping
    from fractions import Fraction
    from typing import ClassVar

    from .._tables.store import Quantiles, Store
    from .._types import Cell, FloatOrArray

UPPER_SIDES = ("upper", TWO_SIDED[1])
USUAL_SIZES = "3:20,25:40:5,50:100:10"
Alternatives = tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]


class Family(ABC):
    """One kind of factor. A cell's numbers may be floats, or exact fractions."""

    name: ClassVar[str]
    axes: ClassVar[tuple[str, ...]]
    # The values printed for an axis that the user leaves out. Axes without any are optional.
    defaults: ClassVar[Mapping[str, str]]
    # Axes whose one default is also what a call, or someone else's table, means by omitting them.
    implied: ClassVar[tuple[str, ...]] = ()
    # Pairs of sets of axes that say the same thing: the first is used unless the second is given.
    alternatives: ClassVar[Alternatives] = ()
    # Whether lower and upper are the ends of one interval, with no one-sided form.
    whole_interval: ClassVar[bool] = False
    rows: ClassVar[tuple[str, ...]] = ("n",)
    # Whether `value` and `why_impossible` also take a cell in which some numbers are flat arrays
    # of doubles. If not, an array is worked out a cell at a time.
    takes_arrays: ClassVar[bool] = False

    def axes_for(self, given: Collection[str]) -> list[str]:
        """The axes of a table that names the `given` ones."""
        for name in given:
            if name not in self.axes:
                raise InputError(
                    f"the family {self.name} has no axis {name}",
                    remedy=f"it has {', '.join(self.axes)}",
                )
        unused: set[str] = set()
        for usual, other in self.alternatives:
            other_given = not set(other).isdisjoint(given)
            if other_given and not set(usual).isdisjoint(given):
                raise InputError(f"give {' and '.join(usual)} or {' and '.join(other)}, not both")
            unused.update(usual if other_given else other)
        return [
            name
            for name in self.axes
            if name not in unused and (name in given or name in self.defaults)
        ]

    def why_impossible(self, cell: Cell) -> str | None:
        """Why the cell's arguments contradict each other, if they do."""
        if "m" in cell and any_of(cell["m"] > cell.get("n", 0)):
            return "m exceeds n"
        if "order" in cell and any_of(cell["order"] > cell.get("of", 0)):
            return "order exceeds of"
        return None

    def has_impossible(self, cell: Cell) -> bool:
        """Whether some of the cells that these arrays stand for must be refused before `value`."""
        return self.why_impossible(cell) is not None

    def occurs(self, cell: Cell) -> bool:
        """Whether a test can lead to this cell; tables list no other."""
        return self.why_impossible(cell) is None

    def is_upper(self, cell: Cell) -> bool:
        """Whether a larger value gives more confidence."""
        if "q" in cell:
            return bool(cell["q"] > 0.5)
        return cell["side"].endswith("upper")

    @abstractmethod
    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        """The value in doubles."""

    def entry(self, store: Store, cell: Cell) -> float:
        """The value of one checked cell: stored if it can be, else computed."""
        if (stored := store.family(self.name).get(cell)) is not None:
            return stored
        if self.why_impossible(cell):
            self.refuse_if_impossible(cell)
        return float(self.value(store.quantiles, cell))

    def refuse_if_impossible(self, cell: Cell) -> None:
        """Raise InputError, naming the cell, if its arguments contradict each other."""
        if reason := self.why_impossible(cell):
            raise InputError(f"at {describe(cell)}, {reason}")

    def ends(self, quantiles: Quantiles, cell: Cell) -> list[FloatOrArray]:
        """The lower and upper values of the cell's two-sided interval."""
        return [self.value(quantiles, {**cell, "side": side}) for side in self.two_sides]

    def each_side(self, cell: Cell, is_pair: bool) -> list[Cell]:
        """The cell itself, or if `is_pair` one for each end of its interval."""
        if is_pair:
            return [{**cell, "side": side} for side in self.two_sides]
        return [cell]

    @property
    def two_sides(self) -> tuple[str, str]:
        """The sides that together make a two-sided interval."""
        if self.whole_interval:
            return "lower", "upper"
        return TWO_SIDED


def level(cell: Cell) -> Fraction:
    """The probability that the cell's limit falls above its target."""
    if "q" in cell:
        return cell["q"]
    return _chance_beyond(cell, "upper")


def opposite_level(cell: Cell) -> Fraction:
    """The probability that the cell's limit falls below its target."""
    if "q" in cell:
        return complement(cell["q"])
    return _chance_beyond(cell, "lower")


def _chance_beyond(cell: Cell, safe_side: str) -> Fraction:
    side = cell["side"]
    if side == safe_side:
        return cell["confidence"]
    if side not in TWO_SIDED:
        return other_tail("confidence", cell["confidence"])
    tail = complement(cell["confidence"]) / 2
    return other_tail("confidence", tail, sides=2) if side.endswith(safe_side) else tail


def sizes(cell: Cell) -> tuple[int, int]:
    """Units and failures."""
    if "m" in cell:
        return cell["n"], cell["m"]
    return cell["n"], cell["n"]


def is_known(cell: Cell) -> bool:
    """Whether the location is known."""
    return cell.get("location") == "known"


def pivot_shape(cell: Cell) -> tuple[int, int | None]:
    """The shape of G, and the n of E / n; None with a known location, where E drops out."""
    n, m = sizes(cell)
    return (m, None) if is_known(cell) else (m - 1, n)
