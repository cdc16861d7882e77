"""What may fill an axis that no row or head of a table gives."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from twoexp_tables._families import AXES
from twoexp_tables._tables import UNSTATED

from ..._catalog.exact_family import ExactFamily
from ..layout.words import ALPHA, SIDES, bindings_in, meanings, percentages
from ..shortcuts import is_gamma
from .readings import SWAPPED, Use, axis_value

# Stands for a number of units, or a level, that is to be found from the values.
SOLVED = "solved"
CONTRADICTING = 3.0
_SOLVING, _LEVELS_GUESSED = 1.5, 8
# What the heads say of these is compared with the numbers later, as the title is.
_CLAIMED = ("side", SIDES, "terminated")
_CONFIDENCES = "0.95 0.9 0.99 0.975 0.8 0.6 0.995 0.5 0.7 0.75 0.85 0.999 0.98 0.9995"
_USUAL = {
    "confidence": _CONFIDENCES,
    "q": " ".join(f"{level} {1 - Fraction(level)}" for level in _CONFIDENCES.split()),
    "content": "0.9 0.95 0.99 0.999 0.75 0.8 0.5",
    "p": "0.1 0.5 0.05 0.01 0.9 0.95 0.99 0.001",
    "c": "1 0",
    "order": "1",
    "of": "1 5 10 20 50 2 3",
    "discrimination": "2 1.5 3",
    "producer_risk": "0.1 0.2 0.05",
    "consumer_risk": "0.1 0.2 0.05",
}


@dataclass(frozen=True)
class Told:
    """What the user said. `settings` are by axis, with sides as the heads' words have them."""

    family: ExactFamily | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    columns: str | None = None
    formula: str | None = None
    strict: bool = False
    value: str | None = None


class Option(NamedTuple):
    """Some settings, and what taking them would contradict."""

    cost: float
    settings: Mapping[str, Any]
    contradiction: str = ""
    # Whether it takes the place of what the heads or the user say.
    overrules: bool = False


class Options:
    """The choices for each axis, from the words of the heads, the caption and the user."""

    def __init__(self, words: Mapping[str, set[Any]], prose: str, told: Told) -> None:
        """`words` are those that the heads give for every cell."""
        self._words, self._told = words, told
        self._hints, self._levels = bindings_in(prose, "text"), percentages(prose)
        self._fillings: dict[tuple[str, str], list[Option]] = {}

    def filling(self, family: ExactFamily, axis: str) -> list[Option]:
        """What may fill an axis that no slot gives, the likeliest first."""
        if (family.name, axis) not in self._fillings:
            self._fillings[family.name, axis] = self._filling(family, axis)
        return self._fillings[family.name, axis]

    def _filling(self, family: ExactFamily, axis: str) -> list[Option]:
        guesses = self.guesses(family, axis)
        if axis in self._words:
            words, speaker, stated = self._words[axis], "The heads say", Option(0, {})
        elif axis in self._told.settings:
            words, speaker = {self._told.settings[axis]}, "--set says"
            stated = Option(0, {axis: self._told.settings[axis]})
        elif self._told.strict:
            default = axis in (*family.implied, *UNSTATED, SIDES)
            return guesses[:1] if default else [Option(0, {})]
        else:
            return guesses
        if self._told.strict:
            return [stated]
        if len(words) > 1:
            swapped = Option(CONTRADICTING, {SWAPPED: True}, overrules=True)
            return [stated, swapped] if axis == "side" else [stated]
        [word] = words
        others = [option for option in guesses if _setting(option, axis) != word]
        is_claim = axis in self._words and axis in _CLAIMED
        options = [stated]
        for option in others:
            if option.settings[axis] != SOLVED:
                fitted = said(axis, _setting(option, axis))
                fault = f"{speaker} {said(axis, word)}, but the numbers fit {fitted}."
                cost = CONTRADICTING + option.cost
                options.append(Option(cost, option.settings, "" if is_claim else fault, True))
        return options

    def guesses(self, family: ExactFamily, axis: str) -> list[Option]:
        if axis == SIDES:
            values: list[Any] = [1, 2]
        else:
            values = list(_usual_values(axis))
        if is_solvable(family, axis):
            # The rarer levels are found from the values.
            values = values[:_LEVELS_GUESSED]
        default = UNSTATED.get(axis, 1 if axis == SIDES else None)
        if axis in family.implied:
            default = AXES[axis].parse(family.defaults[axis])
        values.sort(key=lambda value: value != default)
        hinted = self._hinted(axis)
        options = []
        for rank, value in enumerate([*values, *(x for x in hinted if x not in values)]):
            cost = (
                0.3 + 0.2 * rank
                if axis == SIDES or AXES[axis].words
                else 0.5 + math.log10(rank + 1)
            )
            if value == default or value in hinted:
                cost = 0.1 if hinted and value not in hinted else 0.0
            # An optional axis at its usual value stays out of the cell.
            unstated = axis not in family.defaults and value == UNSTATED.get(axis)
            options.append(Option(cost, {axis: None if unstated else value}))
        if axis == "n" or is_solvable(family, axis):
            options.append(Option(_SOLVING, {axis: SOLVED}))
        return options if self._told.strict else sorted(options, key=lambda option: option.cost)

    def _hinted(self, axis: str) -> list[Any]:
        """The values that the caption mentions."""
        if axis in self._hints.words or axis == SIDES or AXES[axis].words:
            return [self._hints.words[axis]] if axis in self._hints.words else []
        found = [(Use(axis), level) for level in sorted(self._levels) if AXES[axis].kind == "level"]
        for slot, number in self._hints.numbers.items():
            named = meanings(slot.label)
            if is_named(axis, named):
                found.append((Use(axis, "plain" if axis in named else "complement"), number))
        return [axis_value(use, x, None) for use, x in found if mostly_valid(use, {x})][:6]


def is_solvable(family: ExactFamily, axis: str) -> bool:
    """Whether the axis is a level that one printed value gives away at little cost."""
    return axis in ("q", "confidence") and is_gamma(family)


@cache
def _usual_values(axis: str) -> tuple[Any, ...]:
    if AXES[axis].words:
        return tuple(AXES[axis].parse(word) for word in AXES[axis].words if " " not in word)
    texts = _USUAL.get(axis, "").split()
    return tuple(dict.fromkeys(AXES[axis].in_range(Fraction(text)) for text in texts))


def said(axis: str, value: Any) -> str:
    """One setting in words."""
    if axis == SIDES:
        return "two-sided levels" if value == 2 else "one-sided levels"
    return f"{axis} = {AXES[axis].show(value)}"


def _setting(option: Option, axis: str) -> Any:
    value = option.settings[axis]
    return UNSTATED[axis] if value is None else value


def is_named(axis: str, named: Mapping[str, float]) -> bool:
    return named.get(axis) == 0 or (axis == "confidence" and ALPHA in named)


def valid_values(use: Use, numbers: Iterable[Fraction]) -> set[Any]:
    found = set()
    for number in numbers:
        with contextlib.suppress(ValueError):
            found.add(axis_value(use, number, None))
    return found


def mostly_valid(use: Use, values: set[Fraction]) -> bool:
    tried = list(itertools.islice(values, 30))
    return sum(bool(valid_values(use, [number])) for number in tried) >= 0.7 * len(tried)
