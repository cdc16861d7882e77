"""What a printed number is, in terms that are the same whichever family it was read as."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from twoexp_tables._families import is_known, level, sizes
from twoexp_tables._families.gamma_families import GammaFamily
from twoexp_tables._families.pivot_families import Pivot
from twoexp_tables._types import Cell

from ..._catalog.exact_family import ExactFamily
from ..._catalog.rounding import AS_IS, Form
from ..identify.counted import COUNTED
from ..identify.readings import Reading, conventions, unconverted
from ..layout.cells import PrintedCell
from ..layout.words import meanings
from .stated import Claims, claims_of


class GammaPoint(NamedTuple):
    """multiple * G, or multiple / G if `inverse`, at the q-quantile of G ~ Gamma(shape)."""

    shape: float
    q: float
    multiple: float
    inverse: bool

    @property
    def is_chi_square(self) -> bool:
        return self.multiple == 2 and not self.inverse

    def chance_below(self, shape: float, stretch: float = 1.0) -> float:
        """The chance that a gamma variable of another shape is below this point, stretched."""
        from scipy.special import gammainc, gammaincinv

        return float(gammainc(shape, stretch * gammaincinv(self.shape, self.q))) if shape else 1.0


@dataclass(frozen=True)
class Entry:
    """One cell: what is said of it, and what it is."""

    reading: Reading
    printed: PrintedCell
    cell: Cell
    form: Form
    claims: Claims

    @property
    def family(self) -> ExactFamily:
        return self.reading.family

    @property
    def value(self) -> float:
        """The printed number, as our own table would have it."""
        assert self.printed.number
        return unconverted(self.printed.number.value, self.form)

    @property
    def q(self) -> float | None:
        """The chance that the limit falls above its target; None for a plan or a whole interval."""
        if self.family.whole_interval:
            return None
        if "q" in self.cell or {"side", "confidence"} <= self.cell.keys():
            return float(level(self.cell))
        return float(self.cell["confidence"]) if "confidence" in self.cell else None

    @property
    def tail(self) -> float | None:
        """The chance that the limit, or the whole interval, misses."""
        if self.family.whole_interval:
            return float(1 - self.cell["confidence"])
        return None if self.q is None else min(self.q, 1 - self.q)

    @property
    def side(self) -> str | None:
        """Whether the printed number is a lower or an upper limit, if it is either."""
        if "side" in self.cell:
            is_upper = self.family.is_upper(self.cell)
        elif self.q is None or self.q == 0.5:
            return None
        else:
            is_upper = self.q > 0.5
        multiple, power = self.form
        return "upper" if is_upper == (multiple * power > 0) else "lower"

    @property
    def gamma(self) -> GammaPoint | None:
        """The chi-square percentile behind the entry, if there is just one."""
        runtime, (multiple, power) = self.family.runtime, self.form
        if isinstance(runtime, GammaFamily):
            weight, shape, q, inverse = runtime.term(self.cell)
        elif isinstance(runtime, Pivot) and is_known(self.cell):
            shape, q, inverse = sizes(self.cell)[1], 1 - level(self.cell), True
            weight = shape * runtime.double_target(self.cell)
        else:
            return None
        if not shape or weight * multiple <= 0:
            return None
        stretch = float(multiple) * float(weight) ** power
        return GammaPoint(float(shape), float(q), stretch, inverse != (power < 0))

    @property
    def failures(self) -> int | None:
        """The count of failures that the table gives for the cell."""
        numbers, uses = self.printed.facts.numbers, self.reading.uses
        if COUNTED in uses:
            first = self.claims.on("first row")
            if first and "df" not in self.cell:
                return min(first.values) + int(numbers[COUNTED]) - 1
            # Only a factor on the estimate shows the count; 2r + 2 at r is also 2r at r + 1.
            shows_count = self.gamma and self.gamma.inverse and self.form == AS_IS
            return self.cell.get("failures") if shows_count else None
        for slot, number in numbers.items():
            is_used = slot in uses and uses[slot].axis in ("failures", "m")
            if is_used or (meanings(slot.label).get("failures") == 0 and slot not in uses):
                return int(number)
        if "df" in self.cell:
            return None
        return self.cell.get("failures", self.cell.get("m", self.cell.get("n")))

    @property
    def printed_level(self) -> Fraction | None:
        """The level that its row or its heads give."""
        for slot, use in self.reading.uses.items():
            if use.axis in ("q", "confidence") and slot in self.printed.facts.numbers:
                return use.level(self.printed.facts.numbers[slot])
        return None


def entry_of(reading: Reading, printed: PrintedCell) -> Entry | None:
    """None if the cell has no place under the reading."""
    try:
        cell = reading.cell(printed)
    except ValueError:
        return None
    if reading.family.why_impossible(cell) or printed.column in reading.unfitted:
        return None
    form = conventions(reading.family, cell).get(reading.convention_of(printed) or "", AS_IS)
    return Entry(reading, printed, cell, form, claims_of(reading.arrangement, printed))


def is_same_level(first: float, second: float) -> bool:
    """Whether two tails are the same, but for the digits lost in printing a sigma level."""
    return math.isclose(first, second, rel_tol=0.02)
