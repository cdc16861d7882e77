"""One reading of a table: its family, the axis of each number, and what was filled in."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, describe
from twoexp_tables._types import Cell

from ..._catalog.exact_family import ExactFamily
from ..layout.cells import Arrangement, PrintedCell
from ..layout.words import POSITION, SIDES, Slot
from .levels import meant_level

# How a printed level becomes the axis's own, and the words for that.
FORMS = {
    "plain": "",
    "complement": "1 − the printed level",
    "two-sided": "the upper end of a two-sided level",
    "two-sided complement": "the upper end of a two-sided alpha",
    "percentile": "of a lower limit below 50%, and of an upper one above",
    "by side": "the tail that lower and upper name",
    "by the other side": "the tail opposite to the one that lower and upper name",
    "by two sides": "the ends of a two-sided level",
}
GENERAL_CONVENTIONS = {"reciprocals": (1, -1), "of the opposite sign": (-1, 1)}
SWAPPED = "swapped"
_OPPOSITE = {"lower": "upper", "upper": "lower"}


class Use(NamedTuple):
    """The axis that a slot gives."""

    axis: str
    form: str = "plain"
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

    def words(self) -> str:
        """The axis, and how it follows from the printed number."""
        shift = f"the label {'+' if self.shift > 0 else '−'} {abs(self.shift)}"
        how = shift if self.shift else FORMS[self.form]
        return f"{self.axis} ({how})" if how else self.axis


class Variant(NamedTuple):
    """What holds for one column in place of the reading's own settings and convention."""

    settings: Mapping[str, Any]
    convention: str | None


@dataclass(frozen=True)
class Reading:
    """`settings` fill the axes that neither a slot nor a word gives."""

    arrangement: Arrangement
    family: ExactFamily
    uses: Mapping[Slot, Use]
    axes: tuple[str, ...]
    settings: Mapping[str, Any]
    cost: float
    # What the user says, or the table of one axis or column, and the numbers refute.
    contradictions: tuple[str, ...] = ()
    # The settings that take the place of the table's own words.
    overruled: tuple[str, ...] = ()
    # Whether n was found from the values.
    solved: bool = False
    # The columns whose variant goes against their heads.
    misheaded: frozenset[int] = frozenset()
    convention: str | None = None
    formula: str | None = None
    variants: Mapping[int, Variant] = field(default_factory=dict)
    unfitted: frozenset[int] = frozenset()

    def cell(self, printed: PrintedCell) -> dict[str, Any]:
        """The arguments of a printed value. Raises ValueError if it lacks one, or has a bad one."""
        variant = self.variants.get(printed.column)
        given = {**self.settings, **variant.settings} if variant else self.settings
        overruling = {name: given[name] for name in self.overruled}
        found = {
            **self.settings,
            **printed.facts.words,
            **overruling,
            **(variant.settings if variant else {}),
        }
        if given.get(SWAPPED) and "side" in printed.facts.words:
            found["side"] = _OPPOSITE[printed.facts.words["side"]]
        numbers = printed.facts.numbers
        for slot, use in self.uses.items():
            if slot in numbers and use.axis not in given:
                found[use.axis] = axis_value(use, numbers[slot], found.get("side"))
                if use.form == "percentile":
                    found["side"] = "upper" if use.level(numbers[slot]) > 0.5 else "lower"
        if found.get(SIDES) == 2 and "side" in found and not self.family.whole_interval:
            found["side"] = f"two-sided {found['side']}"
        missing = [axis for axis in self.axes if axis not in found]
        # Where a family has both, m is n unless it is given.
        if missing := [axis for axis in missing if axis != "m" or "n" not in self.axes]:
            raise InputError(f"the table does not give {missing[0]}; add --set {missing[0]}=VALUE")
        return {axis: found[axis] for axis in self.axes if found.get(axis) is not None}

    def convention_of(self, printed: PrintedCell) -> str | None:
        """The convention of a value's column."""
        variant = self.variants.get(printed.column)
        return variant.convention if variant else self.convention

    def with_column(self, at: int, variant: Variant) -> "Reading":
        """The same, but for one column."""
        return replace(self, variants={**self.variants, at: variant})

    def _stated_throughout(self) -> dict[str, Any]:
        """What the table's words say of every cell, such as that the location is known."""
        words = [cell.facts.words for cell in self.arrangement.cells if cell.number]
        return {
            axis: word
            for axis, word in (words[0] if words else {}).items()
            if axis in self.family.axes and all(other.get(axis) == word for other in words)
        }

    def sentence(self) -> str:
        """The reading in words."""
        parts = []
        for source in ("rows", "heads", "text"):
            names = [
                f"{use.axis} (counted from {1 + use.shift})"
                if slot.label == POSITION
                else use.words()
                for slot, use in self.uses.items()
                if slot.source == source
            ]
            if names:
                verb = "gives" if source == "text" else "give"
                parts.append(f"the {source} {verb} {' and '.join(names)}")
        if settings := shown_settings({**self._stated_throughout(), **self.settings}):
            parts.append(settings)
        if self.convention:
            parts.append(f"entries are {self.convention}")
        if self.formula:
            parts.append(f"entries come from the approximation {self.formula}")
        if self.arrangement.mark == ",":
            parts.append("commas are decimal")
        return f"a table of the family {self.family.name}: {'; '.join(parts)}"


def shown_settings(settings: Mapping[str, Any]) -> str:
    """As in "n = 40, two-sided levels"."""
    shown = [describe({name: x for name, x in settings.items() if name in AXES and x is not None})]
    if settings.get(SIDES) == 2:
        shown.append("two-sided levels")
    if settings.get(SWAPPED):
        shown.append("lower and upper swapped")
    return ", ".join(filter(None, shown))


def axis_value(use: Use, number: Fraction, side: str | None) -> Any:
    """A printed number as a value of its axis. Raises ValueError if it is none."""
    # Two integers hash far faster than a fraction.
    return _axis_value(use, number.numerator, number.denominator, side)


@lru_cache(maxsize=1 << 16)
def _axis_value(use: Use, numerator: int, denominator: int, side: str | None) -> Any:
    axis, number = AXES[use.axis], Fraction(numerator, denominator) + use.shift
    if axis.kind == "level":
        number = use.level(number)
        is_either_tail = use.form.startswith("by") or use.form == "percentile"
        if use.form.endswith("complement") or (is_either_tail and number < 0.5):
            number = 1 - number
        if "two" in use.form:
            number = (1 + number) / 2
        if use.form.startswith("by") and side == ("upper" if "other" in use.form else "lower"):
            number = 1 - number
    return axis.in_range(number)


def conventions(family: ExactFamily, cell: Cell) -> dict[str, tuple[Any, int]]:
    """The family's own, and those that any table may have."""
    # The reciprocal of a limit on the rate is the other limit on MTBF, and would hide a wrong side.
    on_rate = cell.get("quantity", "mtbf") != "mtbf"
    by_df = {"factors on total time, 2 over the percentiles": (2, -1)} if "df" in cell else {}
    return {**family.conventions(cell), **by_df, **({} if on_rate else GENERAL_CONVENTIONS)}


def converted(value: float, form: tuple[Any, int]) -> float:
    """One of our values, as a table in another convention prints it."""
    multiple, power = form
    if power == 1:
        return float(multiple) * value
    return float(multiple) / value if value else float("inf")


def unconverted(value: float, form: tuple[Any, int]) -> float:
    """The reverse. A form that inverts undoes itself."""
    return converted(value, form) if form[1] < 0 else value / float(form[0])
