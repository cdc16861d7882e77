"""What may fill an axis that no row or header of a table gives."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES
from twoexp_tables._tables import UNSTATED
from twoexp_tables._types import AxisValue

from ..._catalog.exact_family import ExactFamily
from ..terms import ALPHA, SIDES, axes_named_by, bindings_in, percentages
from ..tuning import Cap, Cost, Threshold
from .table_reading import SWAPPED, AxisUse, LevelForm, Setting, axis_value, is_gamma

# Stands for a number of units, or a level, that is to be found from the values.
SOLVED = "solved"
# What the headers say of these is compared with the numbers later, as the title is.
_CLAIMED = ("side", SIDES, "terminated")
_NO_FAILURES = re.compile(
    r"\b(no|zero|0|without)[- _](fail|event|error|defect)|failure[- ]free", re.I
)
_CONFIDENCES = "0.95 0.9 0.99 0.975 0.8 0.6 0.995 0.5 0.7 0.75 0.85 0.999 0.98 0.9995"
_USUAL = {
    "confidence": _CONFIDENCES,
    "q": " ".join(f"{level} {1 - Fraction(level)}" for level in _CONFIDENCES.split()),
    "content": "0.9 0.95 0.99 0.999 0.75 0.8 0.5",
    "p": "0.1 0.5 0.05 0.01 0.9 0.95 0.99 0.001",
    "c": "1 0",
    "failures": "0",
    "order": "1",
    "of": "1 5 10 20 50 2 3",
    "discrimination": "2 1.5 3",
    "producer_risk": "0.1 0.2 0.05",
    "consumer_risk": "0.1 0.2 0.05",
}


@dataclass(frozen=True)
class VerifyOptions:
    """The user's flags. `settings` are by axis, with sides as the headers' words have them."""

    family: ExactFamily | None = None
    settings: Mapping[str, AxisValue] = field(default_factory=dict)
    columns: str | None = None
    formula: str | None = None
    strict: bool = False
    value: str | None = None


class AxisChoice(NamedTuple):
    """Some settings, and what taking them would contradict."""

    cost: float
    settings: Mapping[str, Setting]
    contradiction: str = ""
    # Whether it takes the place of what the headers or the user say.
    overrules: bool = False


class AxisChoices:
    """The choices for each axis, from the words of the headers, the caption and the user."""

    def __init__(
        self, words: Mapping[str, set[AxisValue]], prose: str, options: VerifyOptions
    ) -> None:
        """`words` are those that the headers give for every cell."""
        self._words, self._options = words, options
        self._hints, self._levels = bindings_in(prose, "text"), percentages(prose)
        if _NO_FAILURES.search(prose):
            self._hints.words["failures"] = 0
        self._known_choices: dict[tuple[str, str], list[AxisChoice]] = {}

    def choices_for(self, family: ExactFamily, axis: str) -> list[AxisChoice]:
        """What may fill an axis that no slot gives, the likeliest first."""
        if (family.name, axis) not in self._known_choices:
            self._known_choices[family.name, axis] = self._list_choices(family, axis)
        return self._known_choices[family.name, axis]

    def _list_choices(self, family: ExactFamily, axis: str) -> list[AxisChoice]:
        guesses = self.guesses(family, axis)
        if axis in self._words:
            words, speaker = self._words[axis], "The headers say"
            stated = AxisChoice(0, {})
        elif axis in self._options.settings:
            words, speaker = {self._options.settings[axis]}, "--set says"
            stated = AxisChoice(0, {axis: self._options.settings[axis]})
        elif self._options.strict:
            default = axis in (*family.implied, *UNSTATED, SIDES)
            return guesses[:1] if default else [AxisChoice(0, {})]
        else:
            return guesses
        if self._options.strict:
            return [stated]
        if len(words) > 1:
            if axis == "side":
                return [stated, AxisChoice(Cost.CONTRADICTION, {SWAPPED: True}, overrules=True)]
            return [stated]
        [word] = words
        others = [choice for choice in guesses if _setting(choice, axis) != word]
        is_claim = axis in self._words and axis in _CLAIMED
        choices = [stated]
        for choice in others:
            if choice.settings[axis] != SOLVED:
                fitted = describe_setting(axis, _setting(choice, axis))
                fault = f"{speaker} {describe_setting(axis, word)}, but the numbers fit {fitted}."
                cost = Cost.CONTRADICTION + choice.cost
                choices.append(AxisChoice(cost, choice.settings, "" if is_claim else fault, True))
        return choices

    def guesses(self, family: ExactFamily, axis: str) -> list[AxisChoice]:
        """The values that an axis usually has, with costs that heed the caption's hints."""
        values: list[AxisValue] = [1, 2]
        default: Setting = 1
        if axis != SIDES:
            values = list(_usual_values(axis))
            default = UNSTATED.get(axis)
        if is_solvable(family, axis):
            values = values[: Cap.LEVELS_GUESSED]
        if axis in family.implied:
            default = AXES[axis].parse(family.defaults[axis])
        values.sort(key=lambda value: value != default)
        hinted = self._hinted(axis)
        choices = []
        for rank, value in enumerate([*values, *(x for x in hinted if x not in values)]):
            if value in hinted or (value == default and not hinted):
                cost = 0.0
            elif value == default:
                cost = Cost.DEFAULT_AGAINST_HINT
            elif axis == SIDES or AXES[axis].words:
                cost = Cost.GUESSED_WORD + Cost.GUESSED_WORD_PER_RANK * rank
            elif axis == "failures":
                cost = Cost.NO_FAILURES
            else:
                cost = Cost.GUESSED_NUMBER + math.log10(rank + 1)
            # An optional axis at its usual value stays out of the cell.
            unstated = axis not in family.defaults and value == UNSTATED.get(axis)
            choices.append(AxisChoice(cost, {axis: None if unstated else value}))
        if axis == "n" or is_solvable(family, axis):
            choices.append(AxisChoice(Cost.SOLVED, {axis: SOLVED}))
        if not self._options.strict:
            choices.sort(key=lambda choice: choice.cost)
        return choices

    def _hinted(self, axis: str) -> list[AxisValue]:
        """The values that the caption mentions."""
        if axis in self._hints.words:
            return [self._hints.words[axis]]
        if axis == SIDES or AXES[axis].words:
            return []
        found = [
            (AxisUse(axis), level) for level in sorted(self._levels) if AXES[axis].kind == "level"
        ]
        for slot, number in self._hints.numbers.items():
            named = axes_named_by(slot.label)
            if is_named(axis, named):
                form = LevelForm.PLAIN if axis in named else LevelForm.COMPLEMENT
                found.append((AxisUse(axis, form), number))
        return [value for use, x in found for value in valid_values(use, [x])][: Cap.HINTS]


def is_solvable(family: ExactFamily, axis: str) -> bool:
    """Whether the axis is a level that one printed value gives away at little cost."""
    return axis in ("q", "confidence") and is_gamma(family)


@cache
def _usual_values(axis: str) -> tuple[AxisValue, ...]:
    if AXES[axis].words:
        return tuple(AXES[axis].parse(word) for word in AXES[axis].words if " " not in word)
    texts = _USUAL.get(axis, "").split()
    return tuple(dict.fromkeys(AXES[axis].in_range(Fraction(text)) for text in texts))


def describe_setting(axis: str, value: Setting) -> str:
    """One setting in words."""
    if axis == SIDES:
        return "two-sided levels" if value == 2 else "one-sided levels"
    return f"{axis} = {AXES[axis].show(value)}"


def _setting(choice: AxisChoice, axis: str) -> Setting:
    value = choice.settings[axis]
    return UNSTATED[axis] if value is None else value


def is_named(axis: str, named: Mapping[str, float]) -> bool:
    """Whether a label with these meanings plainly names the axis."""
    return named.get(axis) == 0 or (axis == "confidence" and ALPHA in named)


def valid_values(use: AxisUse, numbers: Iterable[Fraction]) -> set[AxisValue]:
    """The values of the axis that these printed numbers give; a number may give none."""
    found = set()
    for number in numbers:
        with contextlib.suppress(InputError):
            found.add(axis_value(use, number, None))
    return found


@lru_cache(maxsize=4096)
def mostly_valid(use: AxisUse, values: frozenset[Fraction]) -> bool:
    """Whether most of these printed numbers are values of the axis."""
    tried = list(itertools.islice(values, Cap.LABELS_TRIED))
    spare = len(tried) - Threshold.VALID_LABELS * len(tried)
    for number in tried:
        spare -= not valid_values(use, [number])
        if spare < 0:
            return False
    return True
