"""A reading of a table, with the levels, conventions and approximations that it may involve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from statistics import NormalDist
from typing import Any, NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, describe
from twoexp_tables._families.gamma_families import GammaFamily
from twoexp_tables._types import AxisValue, Cell

from ..._catalog.exact_family import ExactFamily
from ..._catalog.rounding import AS_IS, Form
from ..extract.printed_cells import Arrangement, PrintedCell
from ..terms import POSITION, SIDES, LabelSlot, side_named
from ..tuning import Threshold

# None leaves an optional axis out of the cell.
Setting = AxisValue | None
# As the name of a formula: the one that the family recommends for each cell.
RECOMMENDED = ""
GENERAL_CONVENTIONS = {"reciprocals": (1, -1), "of the opposite sign": (-1, 1)}
SWAPPED = "swapped"
_OPPOSITE: dict[AxisValue, str] = {"lower": "upper", "upper": "lower"}


class LevelForm(Enum):
    """How a printed level becomes the axis's own."""

    PLAIN = auto()
    COMPLEMENT = auto()
    TWO_SIDED = auto()
    TWO_SIDED_COMPLEMENT = auto()
    PERCENTILE = auto()
    BY_SIDE = auto()
    BY_OTHER_SIDE = auto()
    BY_TWO_SIDES = auto()

    @property
    def is_complement(self) -> bool:
        return self in (LevelForm.COMPLEMENT, LevelForm.TWO_SIDED_COMPLEMENT)

    @property
    def is_two_sided(self) -> bool:
        return self in (LevelForm.TWO_SIDED, LevelForm.TWO_SIDED_COMPLEMENT, LevelForm.BY_TWO_SIDES)

    @property
    def by_side(self) -> bool:
        """Whether the word lower or upper picks the tail."""
        return self in (LevelForm.BY_SIDE, LevelForm.BY_OTHER_SIDE, LevelForm.BY_TWO_SIDES)


_SOURCE_WORDS = {"rows": "the rows give", "headers": "the headers give", "text": "the text gives"}
_FORM_WORDS = {
    LevelForm.PLAIN: "",
    LevelForm.COMPLEMENT: "1 − the printed level",
    LevelForm.TWO_SIDED: "the upper end of a two-sided level",
    LevelForm.TWO_SIDED_COMPLEMENT: "the upper end of a two-sided alpha",
    LevelForm.PERCENTILE: "of a lower limit below 50%, and of an upper one above",
    LevelForm.BY_SIDE: "the tail that lower and upper name",
    LevelForm.BY_OTHER_SIDE: "the tail opposite to the one that lower and upper name",
    LevelForm.BY_TWO_SIDES: "the ends of a two-sided level",
}


class AxisUse(NamedTuple):
    """The axis that a slot gives."""

    axis: str
    form: LevelForm = LevelForm.PLAIN
    # What is added to a printed count.
    shift: int = 0
    in_per_cent: bool = False
    # The printed levels that `meant_level` takes the wrong way.
    exceptions: frozenset[Fraction] = frozenset()

    def level(self, number: Fraction) -> Fraction:
        """A printed level as a probability, before its form is applied."""
        level = number / 100 if self.in_per_cent or number >= 1 else number
        if self.axis in ("q", "confidence") and 0 < level < 1:
            return meant_level(level, number in self.exceptions)
        return level

    def words(self, slot: LabelSlot) -> str:
        """The axis, and how it follows from the slot's number."""
        how = _FORM_WORDS[self.form]
        if slot.label == POSITION:
            how = f"counted from {1 + self.shift}"
        elif self.shift > 0:
            how = f"the label + {self.shift}"
        elif self.shift < 0:
            how = f"the label − {-self.shift}"
        return f"{self.axis} ({how})" if how else self.axis


class ColumnVariant(NamedTuple):
    """What holds for one column in place of the reading's own settings and convention."""

    settings: Mapping[str, Setting]
    convention: str | None


@dataclass(frozen=True)
class TableReading:
    """One account of what a table is. `settings` fill the axes that no slot or word gives."""

    arrangement: Arrangement
    family: ExactFamily
    uses: Mapping[LabelSlot, AxisUse]
    axes: tuple[str, ...]
    settings: Mapping[str, Setting]
    cost: float
    # What the user says, or the table of one axis or column, and the numbers refute.
    contradictions: tuple[str, ...] = ()
    # The settings that take the place of the table's own words.
    overruled: tuple[str, ...] = ()
    # Whether n was found from the values.
    solved: bool = False
    # The columns whose variant goes against their headers.
    mislabelled: frozenset[int] = frozenset()
    convention: str | None = None
    formula: str | None = None
    variants: Mapping[int, ColumnVariant] = field(default_factory=dict)
    unfitted: frozenset[int] = frozenset()
    # Those of the unfitted columns whose headers say that they should fit.
    misfits: frozenset[int] = frozenset()

    def cell(self, printed: PrintedCell) -> dict[str, Any]:
        """The arguments of a printed value. Raises InputError if it lacks one, or has a bad one."""
        given = self.settings
        found: dict[str, Setting] = {**given, **printed.facts.words}
        if variant := self.variants.get(printed.column):
            given = {**given, **variant.settings}
            found.update(variant.settings)
        for name in self.overruled:
            found[name] = given[name]
        if given.get(SWAPPED):
            found["side"] = _OPPOSITE[printed.facts.words["side"]]
        numbers = printed.facts.numbers
        for slot, use in self.uses.items():
            if slot in numbers and use.axis not in given:
                found[use.axis] = axis_value(use, numbers[slot], found.get("side"))
                if use.form is LevelForm.PERCENTILE:
                    found["side"] = side_named(use.level(numbers[slot]) > 0.5)
        if found.get(SIDES) == 2 and "side" in found and not self.family.whole_interval:
            found["side"] = f"two-sided {found['side']}"
        missing = [axis for axis in self.axes if axis not in found]
        # Where a family has both, m is n unless it is given.
        if missing := [axis for axis in missing if axis != "m" or "n" not in self.axes]:
            flags = " ".join(f"--set {axis}=VALUE" for axis in missing)
            raise InputError(
                f"the table does not give {' or '.join(missing)}", remedy=f"add {flags}"
            )
        return {axis: found[axis] for axis in self.axes if found.get(axis) is not None}

    def convention_of(self, printed: PrintedCell) -> str | None:
        """The convention of a value's column."""
        variant = self.variants.get(printed.column)
        return variant.convention if variant else self.convention

    def form_of(self, printed: PrintedCell, cell: Cell) -> Form:
        """The multiple and the power of our value that the convention of its column prints."""
        return conventions(self.family, cell).get(self.convention_of(printed) or "", AS_IS)

    def with_column(self, at: int, variant: ColumnVariant) -> "TableReading":
        """The same, but for one column."""
        return replace(self, variants={**self.variants, at: variant})

    def _stated_throughout(self) -> dict[str, AxisValue]:
        """What the table's words say of every cell, such as that the location is known."""
        words = [cell.facts.words for cell in self.arrangement.cells if cell.number]
        return {
            axis: word
            for axis, word in next(iter(words), {}).items()
            if axis in self.family.axes and all(other.get(axis) == word for other in words)
        }

    def sentence(self) -> str:
        """The reading in words."""
        parts = []
        for source, subject in _SOURCE_WORDS.items():
            names = [use.words(slot) for slot, use in self.uses.items() if slot.source == source]
            if names:
                parts.append(f"{subject} {' and '.join(names)}")
        if settings := shown_settings({**self._stated_throughout(), **self.settings}):
            parts.append(settings)
        if self.convention:
            parts.append(f"entries are {self.convention}")
        if self.formula:
            parts.append(f"entries come from the approximation {self.formula}")
        if self.arrangement.mark == ",":
            parts.append("commas are decimal")
        return f"a table of the family {self.family.name}: {'; '.join(parts)}"


def shown_settings(settings: Mapping[str, Setting]) -> str:
    """As in "n = 40, two-sided levels"."""
    shown = [describe({name: x for name, x in settings.items() if name in AXES and x is not None})]
    if settings.get(SIDES) == 2:
        shown.append("two-sided levels")
    if settings.get(SWAPPED):
        shown.append("lower and upper swapped")
    return ", ".join(filter(None, shown))


def axis_value(use: AxisUse, number: Fraction, side: Setting) -> AxisValue:
    """A printed number as a value of its axis. Raises InputError if it is none."""
    # Two integers hash far faster than a fraction.
    return _axis_value(use, number.numerator, number.denominator, side)


@lru_cache(maxsize=1 << 16)
def _axis_value(use: AxisUse, numerator: int, denominator: int, side: Setting) -> AxisValue:
    axis, form = AXES[use.axis], use.form
    number = Fraction(numerator, denominator) + use.shift
    if axis.kind == "level":
        number = use.level(number)
        is_either_tail = form.by_side or form is LevelForm.PERCENTILE
        if form.is_complement or (is_either_tail and number < 0.5):
            number = 1 - number
        if form.is_two_sided:
            number = (1 + number) / 2
        if form.by_side and side == side_named(form is LevelForm.BY_OTHER_SIDE):
            number = 1 - number
    return axis.in_range(number)


def true_confidence(family: ExactFamily, cell: Cell, value: float) -> float | None:
    """The confidence that a value gives at a cell, if the cell has one."""
    try:
        return None if family.why_impossible(cell) else family.true_confidence(cell, value)
    except (KeyError, *NUMERICAL_ERRORS):
        # A cell that was made up to test a claim may lack an axis.
        return None


def conventions(family: ExactFamily, cell: Cell) -> dict[str, Form]:
    """The other ways to print a cell: the family's own, and those that any table may have."""
    found = dict(family.conventions(cell))
    if "df" in cell:
        found["factors on total time, 2 over the percentiles"] = (2, -1)
    # The reciprocal of a limit on the rate is the other limit on MTBF, and would hide a wrong side.
    if cell.get("quantity", "mtbf") == "mtbf":
        found |= GENERAL_CONVENTIONS
    return found


def converted(value: float, form: tuple[Fraction | float, int]) -> float:
    """One of our values, as a table in another convention prints it."""
    multiple, power = form
    if power == 1:
        return float(multiple) * value
    return float(multiple) / value if value else float("inf")


def unconverted(value: float, form: Form) -> float:
    """A value that is printed in another convention, as our own table would have it."""
    multiple, power = form
    if power < 0:
        # A form that inverts undoes itself.
        return converted(value, form)
    return value / float(multiple)


_SIGMA_TAILS = [
    sides * math.erfc(sigmas / math.sqrt(2)) / 2 for sigmas in range(1, 6) for sides in (1, 2)
]
_ROUND_TAILS = ("1", "2", "5", "15", "25")


def _decimals(level: Fraction) -> int:
    return next((places for places in range(12) if 10**places % level.denominator == 0), 12)


@lru_cache(maxsize=1024)
def sigma_level(level: Fraction) -> Fraction | None:
    """The level of a whole number of standard deviations that is printed so, if any."""
    tail, unit = min(level, 1 - level), 10.0 ** -_decimals(level)
    digits = str(tail.numerator * 10**12 // tail.denominator).rstrip("0")
    if _decimals(level) < 2 or digits in _ROUND_TAILS:
        return None
    for exact in _SIGMA_TAILS:
        if abs(exact - tail) < unit:
            found = Fraction(f"{exact:.15f}")
            return found if level == tail else 1 - found
    return None


def meant_level(level: Fraction, is_exception: bool) -> Fraction:
    """95.4% stands for two sigmas and 68% for itself, unless the numbers show an exception."""
    sigma = sigma_level(level)
    is_usually_sigma = _decimals(level) >= Threshold.SIGMA_DECIMALS
    return sigma if sigma and is_usually_sigma != is_exception else level


def round_levels(q: float) -> list[Fraction]:
    """The levels near this probability that someone might have chosen, and their complements."""
    tail = min(q, 1 - q)
    if not tail > Threshold.SMALLEST_TAIL:
        return []
    tails = [Fraction(f"{tail:.0e}")]
    two_digits = f"{tail:.1e}"
    if two_digits[2] == "5":
        tails.append(Fraction(two_digits))
    tails += [
        Fraction(f"{each:.15f}")
        for each in _SIGMA_TAILS
        if abs(each / tail - 1) < Threshold.NEAR_SIGMA
    ]
    return [level for each in dict.fromkeys(tails) for level in (1 - each, each)]


# A search tries many impossible cells. Our own checks refuse some with an InputError, and `math`,
# SciPy and mpmath refuse the rest with these. Catch them only round the evaluation of a cell.
NUMERICAL_ERRORS = (ValueError, ArithmeticError)
# Nobody who prints a chi-square table means to print these, so using one is a fault.
CHI_SQUARE_SHORTCUTS = {
    "wilson-hilferty": "Wilson and Hilferty's approximation",
    "fisher": "Fisher's square-root approximation",
    "normal": "the normal approximation",
}


def is_gamma(family: ExactFamily) -> bool:
    """Whether each entry is a multiple of a chi-square percentile, or of its reciprocal."""
    return isinstance(family.runtime, GammaFamily)


def approximations(family: ExactFamily, cell: Cell) -> dict[str, float]:
    """The cell's value by each formula that we know for it."""
    if not isinstance(family.runtime, GammaFamily):
        return family.approximations(cell)
    weight, shape, q, inverse = family.runtime.term(cell)
    if not shape:
        return {}
    z = NormalDist().inv_cdf(float(q))
    df = 2 * float(shape)
    chi_squares = (
        df * (1 - 2 / (9 * df) + z * math.sqrt(2 / (9 * df))) ** 3,
        (z + math.sqrt(2 * df - 1)) ** 2 / 2,
        df + z * math.sqrt(2 * df),
    )
    power = -1 if inverse else 1
    return {
        name: float(weight) * (point / 2) ** power if point else math.nan
        for name, point in zip(CHI_SQUARE_SHORTCUTS, chi_squares, strict=True)
    }
