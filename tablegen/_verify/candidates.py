"""Listing the plausible readings of a table. A cost is how unlikely one is, in decimal digits."""

import contextlib
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from twoexp_tables._doors.factors import AXES, UNSTATED, decimal_text

from .._families.family import Family
from .._families.registry import FAMILIES
from .arrangements import Arrangement
from .readings import SWAPPED, Reading, Use, axis_value
from .words import ALPHA, SIDES, Slot, bindings_in, meanings, percentages

# Stands for a number of units that is to be found from the values.
SOLVED = "solved"
CONTRADICTING = 3.0
_UNKNOWN_LABEL, _OTHER_LABEL, _SOLVING = 0.8, 2.0, 1.5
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
# Words of a caption or a head that point to a family; the commonest families come first.
_KEYWORDS = {
    "mean": "mean",
    "mtbf": "mtbf|poisson|multiplier|failure rate",
    "test-length": "test (length|time)|demonstrat",
    "chi-square": "chi|χ|\\bfit\\b",
    "tolerance": "toleran",
    "truncated": "truncat",
    "percentile": "quantile|percentile|location",
    "median": "median",
    "prediction": "predict",
    "two-sided-tolerance": "two-sided toler",
    "order-tolerance": "lot",
    "truncated-by-failures": "truncat",
    "survival": "surviv",
    "shortest": "shortest",
    "plan-risk": "risk",
    "fixed-plan": "fixed",
    "sequential-plan": "sequential",
}


@dataclass(frozen=True)
class Told:
    """What the user said. `settings` are by axis, with sides as the heads' words have them."""

    family: Family | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    columns: str | None = None
    formula: str | None = None
    strict: bool = False


class Option(NamedTuple):
    """Some settings, and what taking them would contradict."""

    cost: float
    settings: Mapping[str, Any]
    contradiction: str = ""


class Candidates:
    """The readings of one arrangement."""

    def __init__(self, arrangement: Arrangement, prose: str, told: Told) -> None:
        self._arrangement, self._told = arrangement, told
        cells = [cell for cell in arrangement.cells if not cell.fault]
        self._text = " ".join([prose, *{cell.label for cell in cells}]).lower()
        self._hints, self._levels = bindings_in(prose, "text"), percentages(prose)
        self._slots: dict[Slot, set[Fraction]] = {}
        self._words: dict[str, set[Any]] = {}
        for cell in cells:
            for slot, number in cell.facts.numbers.items():
                self._slots.setdefault(slot, set()).add(number)
            for name, word in cell.facts.words.items():
                self._words.setdefault(name, set()).add(word)
        self._everywhere = {
            name for name in self._words if all(name in cell.facts.words for cell in cells)
        }

    def within(self, budget: float) -> Iterator[Reading]:
        """Those that cost at most this."""
        for family, cost, contradiction in self._families:
            start = self._arrangement.cost + cost
            for uses, spent in self._mappings(family, list(self._slots), budget - start):
                yield from self._filled(family, uses, start + spent, budget, contradiction)

    @cached_property
    def _families(self) -> list[tuple[Family, float, str]]:
        named, found = self._told.family, []
        for rank, (name, pattern) in enumerate(_KEYWORDS.items()):
            cost = 0.01 * rank + (0 if re.search(pattern, self._text) else 0.3 + 0.05 * rank)
            if named is FAMILIES[name]:
                found.append((named, 0.0, ""))
            elif named and not self._told.strict:
                contradiction = f"--family says {named.name}, but the numbers fit {name}."
                found.append((FAMILIES[name], CONTRADICTING + cost, contradiction))
            elif not named:
                found.append((FAMILIES[name], cost, ""))
        return found

    def _mappings(
        self, family: Family, slots: list[Slot], room: float
    ) -> Iterator[tuple[dict[Slot, Use], float]]:
        if not slots:
            yield {}, 0.0
            return
        *others, slot = slots
        for use, cost in self._uses(family, slot):
            if cost <= room:
                for uses, spent in self._mappings(family, others, room - cost):
                    if use is None:
                        yield uses, spent + cost
                    elif all(use.axis != other.axis for other in uses.values()):
                        yield uses | {slot: use}, spent + cost

    def _uses(self, family: Family, slot: Slot) -> list[tuple[Use | None, float]]:
        """What the slot may give, or None for nothing."""
        named, values = dict(meanings(slot.label)), self._slots[slot]
        is_bare_head = slot.source == "heads" and not slot.label
        if is_bare_head and self._told.columns:
            named = {self._told.columns: 0.0}
        found: list[tuple[Use | None, float]] = []
        for axis in family.axes:
            if AXES[axis].words or (
                is_bare_head and self._told.columns and not _is_named(axis, named)
            ):
                continue
            cost = named.get(
                axis, _OTHER_LABEL if named else self._unnamed_cost(family, slot, axis)
            )
            for form, extra in self._forms(axis, values):
                if ALPHA in named and axis == "confidence":
                    cost, extra = (
                        named[ALPHA],
                        {"complement": 0, "two-sided complement": 0.7}.get(form, 1.5),
                    )
                if (
                    axis == "confidence"
                    and "side" in family.axes
                    and _turns_side(form, values, named)
                ):
                    continue
                if _mostly_valid(Use(axis, form), values) and not (
                    self._told.strict and extra > 0.2
                ):
                    found.append((Use(axis, form), cost + extra))
        applies = any(_is_named(axis, named) for axis in family.axes)
        unused = CONTRADICTING if len(values) > 1 or applies else 1.5 if named else 0.7
        return found if self._told.strict and applies else [*found, (None, unused)]

    def _unnamed_cost(self, family: Family, slot: Slot, axis: str) -> float:
        if axis in self._told.settings:
            return _OTHER_LABEL
        is_level = all(0 < number < 1 for number in self._slots[slot])
        if slot.source == "rows" and axis in family.rows:
            return 0.2
        if AXES[axis].kind != "level" or not is_level:
            return _UNKNOWN_LABEL
        # A pair of levels is usually written (content, confidence).
        usual = "content" if "content" in family.axes and not slot.ordinal else "confidence"
        return 0.1 if axis in (usual, "q") else 0.3

    def _forms(self, axis: str, values: set[Fraction]) -> list[tuple[str, float]]:
        if axis not in ("q", "confidence", "content"):
            return [("plain", 0)]
        small = all(number < 0.5 for number in values) and axis != "q"
        forms = [("plain", 0.2 if small else 0.0), ("complement", 0.3 if small else 0.6)]
        if axis != "content":
            forms += [("two-sided", 1.0), ("two-sided complement", 1.2)]
        if axis == "q" and len(self._words.get("side", ())) > 1:
            forms = [("by side", 0.2), ("by two sides", 0.4), *forms[:2]]
        return forms

    def _filled(
        self, family: Family, uses: dict[Slot, Use], cost: float, budget: float, contradiction: str
    ) -> Iterator[Reading]:
        given = {use.axis for use in uses.values()}
        told = {name for name in self._told.settings if name in family.axes}
        halved = any("two" in use.form for use in uses.values())
        contradiction = contradiction or self._unheeded_flag(uses)
        for axes, extra in self._axis_sets(family, given, told):
            if "side" in axes and halved:
                continue
            free = [axis for axis in axes if axis not in given]
            lists = [self.options(family, axis) for axis in free]
            if "side" in axes and not family.whole_interval:
                lists.append(self.options(family, SIDES))
            for options, spent in _combinations(lists, budget - cost - extra):
                settings = {name: x for option in options for name, x in option.settings.items()}
                faults = contradiction, *(option.contradiction for option in options)
                faults += self._unheeded(uses, settings)
                overruled = tuple(
                    x for each in options if each.contradiction for x in each.settings
                )
                total = cost + extra + spent
                yield Reading(
                    self._arrangement,
                    family,
                    uses,
                    axes,
                    settings,
                    total,
                    tuple(filter(None, faults)),
                    overruled,
                )

    def _axis_sets(
        self, family: Family, given: set[str], told: set[str]
    ) -> Iterator[tuple[tuple[str, ...], float]]:
        """The family's axes, under each of its alternatives that the given ones allow."""
        optional = {name for name in UNSTATED if name in family.axes}
        open_choices = [
            other[0] for usual, other in family.alternatives if not {*usual, *other} & given
        ]
        seen = set()
        for wanted in (told, set(), *({name} for name in open_choices)):
            try:
                axes = tuple(family.axes_for(given | optional | wanted))
            except ValueError:
                continue
            if axes not in seen:
                seen.add(axes)
                ignored = told - set(axes) - {"side"} or (
                    "side" in self._words and "side" not in axes
                )
                yield axes, 0.3 * bool(ignored)

    def options(self, family: Family, axis: str) -> list[Option]:
        """What may fill an axis that no slot gives, the likeliest first."""
        guesses = self.guesses(family, axis)
        if axis in self._everywhere:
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
            swap = "The heads say lower and upper, but the numbers fit them swapped."
            return [
                stated,
                *([Option(CONTRADICTING, {SWAPPED: True}, swap)] if axis == "side" else []),
            ]
        [word] = words
        others = [option for option in guesses if _setting(option, axis) != word]
        return [stated] + [
            option._replace(
                cost=CONTRADICTING + option.cost,
                contradiction=f"{speaker} {said(axis, word)}, but the numbers fit "
                f"{said(axis, _setting(option, axis))}.",
            )
            for option in others
            if option.settings[axis] != SOLVED
        ]

    def guesses(self, family: Family, axis: str) -> list[Option]:
        if axis == SIDES:
            values: list[Any] = [1, 2]
        elif AXES[axis].words:
            values = [AXES[axis].parse(word) for word in AXES[axis].words if " " not in word]
        else:
            values = list(
                dict.fromkeys(
                    AXES[axis].in_range(Fraction(x)) for x in _USUAL.get(axis, "").split()
                )
            )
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
        if axis == "n":
            options.append(Option(_SOLVING, {axis: SOLVED}))
        return options if self._told.strict else sorted(options, key=lambda option: option.cost)

    def _hinted(self, axis: str) -> list[Any]:
        """The values that the caption mentions."""
        if axis in self._hints.words or axis == SIDES or AXES[axis].words:
            return [self._hints.words[axis]] if axis in self._hints.words else []
        found = [(Use(axis), level) for level in sorted(self._levels) if AXES[axis].kind == "level"]
        for slot, number in self._hints.numbers.items():
            named = meanings(slot.label)
            if _is_named(axis, named):
                found.append((Use(axis, "plain" if axis in named else "complement"), number))
        return [axis_value(use, x, None) for use, x in found if _mostly_valid(use, {x})][:6]

    def _unheeded_flag(self, uses: dict[Slot, Use]) -> str:
        """A setting of the user's that no cell of the table has."""
        seen = {axis: self._words[axis] for axis in self._everywhere & (AXES.keys() | {SIDES})}
        for slot, use in uses.items():
            if use.axis in self._told.settings:
                seen[use.axis] = _valid_values(use, self._slots[slot])
        for axis, value in self._told.settings.items():
            if axis in seen and value not in seen[axis] and not self._told.strict:
                return f"--set says {said(axis, value)}, which the table and its numbers do not."
        return ""

    def _unheeded(self, uses: dict[Slot, Use], settings: Mapping[str, Any]) -> tuple[str, ...]:
        """Numbers that the table states for an axis, and that the reading sets otherwise."""
        found = []
        for slot, values in self._slots.items():
            named = meanings(slot.label)
            is_level = not named and slot.source == "heads" and all(0 < x < 1 for x in values)
            for axis in settings.keys() & AXES.keys():
                concerned = _is_named(axis, named) or (is_level and AXES[axis].kind == "level")
                if slot not in uses and concerned and settings[axis] not in (None, SOLVED):
                    stated = ", ".join(map(decimal_text, sorted(values)[:6]))
                    found.append(
                        f"The table says {slot.label + ' = ' if slot.label else ''}{stated}, but "
                        f"the numbers fit {said(axis, settings[axis])}."
                    )
        return tuple(found[:1])


def said(axis: str, value: Any) -> str:
    """One setting in words."""
    if axis == SIDES:
        return "two-sided levels" if value == 2 else "one-sided levels"
    return f"{axis} = {AXES[axis].show(value)}"


def _setting(option: Option, axis: str) -> Any:
    value = option.settings[axis]
    return UNSTATED[axis] if value is None else value


def _turns_side(form: str, values: set[Fraction], named: Mapping[str, float]) -> bool:
    """A confidence below a half is the other side's limit, so only a plain head may give one."""
    if form == "plain" and named.get("confidence") == 0:
        return False
    if form == "complement" and ALPHA in named:
        return False
    return all(
        ((x / 100 if x >= 1 else x) > 0.5) == form.endswith("complement") and x != 0.5
        for x in values
    )


def _is_named(axis: str, named: Mapping[str, float]) -> bool:
    return named.get(axis) == 0 or (axis == "confidence" and ALPHA in named)


def _valid_values(use: Use, numbers: Iterable[Fraction]) -> set[Any]:
    found = set()
    for number in numbers:
        with contextlib.suppress(ValueError):
            found.add(axis_value(use, number, None))
    return found


def _mostly_valid(use: Use, values: set[Fraction]) -> bool:
    tried = list(itertools.islice(values, 30))
    return sum(bool(_valid_values(use, [number])) for number in tried) >= 0.7 * len(tried)


def _combinations(
    lists: list[list[Option]], room: float
) -> Iterator[tuple[tuple[Option, ...], float]]:
    if not lists:
        if room >= 0:
            yield (), 0.0
        return
    for option in lists[0]:
        if option.cost <= room:
            for rest, spent in _combinations(lists[1:], room - option.cost):
                yield (option, *rest), option.cost + spent
