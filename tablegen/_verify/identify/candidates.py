"""Listing the plausible readings of a table. A cost is how unlikely one is, in decimal digits."""

import itertools
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from twoexp_tables._families import AXES, decimal_text
from twoexp_tables._tables import UNSTATED

from ..._catalog.exact_family import ExactFamily
from ..._catalog.listing import EXACT_FAMILIES
from ..layout.cells import Arrangement, PrintedCell, spread
from ..layout.words import ALPHA, POSITION, SIDES, Slot, meanings
from .closeness import Meter
from .options import (
    CONTRADICTING,
    SOLVED,
    Option,
    Options,
    Told,
    is_named,
    mostly_valid,
    said,
    valid_values,
)
from .readings import Reading, Use

_UNKNOWN_LABEL, _OTHER_LABEL = 0.8, 2.0
# The families that others print most often. The rest follow in the order of their list.
_COMMONEST = ("mean", "mtbf", "test-length", "chi-square", "tolerance", "truncated")
_RANKED = list(dict.fromkeys([*_COMMONEST, *EXACT_FAMILIES]))
# The cost of leaving aside a slot that only restates another, as 2r + 2 does r.
_RESTATING = 0.4
_OFF_BY_ONE = 2.6
# What is added to the position of a row with no label, which counts from 1.
_STARTS = {
    "df": {0: 0.0, -1: 0.2, 1: 0.6, -2: 1.0},
    "failures": {-1: 0.0, 0: 0.2},
    "n": {0: 0.3, 1: 0.2, 2: 0.3, -1: 0.4},
}
_STEP_WORK, _READING_WORK = 0.03, 0.2


class Candidates:
    """The readings of one arrangement."""

    def __init__(self, arrangement: Arrangement, prose: str, told: Told, meter: Meter) -> None:
        self._arrangement, self._told, self._meter = arrangement, told, meter
        cells = [cell for cell in arrangement.cells if not cell.fault]
        self._text = " ".join([prose, *{cell.label for cell in cells}]).lower()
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
        self._twins = _twins(spread(cells, 200))
        self._known_uses: dict[tuple[str, Slot], list[tuple[Use | None, float]]] = {}
        self.options = Options({name: self._words[name] for name in self._everywhere}, prose, told)

    def between(self, floor: float, budget: float) -> Iterator[Reading]:
        """Those that cost more than the floor and at most the budget, while work is left."""
        for family, cost, contradiction in self._families:
            start = self._arrangement.cost + cost
            for uses, spent in self._mappings(family, list(self._slots), budget - start):
                spent += CONTRADICTING * any(uses.keys().isdisjoint(pair) for pair in self._twins)
                yield from self._filled(family, uses, start + spent, (floor, budget), contradiction)

    @cached_property
    def _families(self) -> list[tuple[ExactFamily, float, str]]:
        named, found = self._told.family, []
        for rank, name in enumerate(_RANKED):
            family = EXACT_FAMILIES[name]
            is_hinted = re.search(family.words.keywords, self._text)
            cost = 0.05 + 0.01 * rank + (0 if is_hinted else 0.3 + 0.05 * rank)
            is_ours = f"family: {name} " in self._text or family.words.caption.lower() in self._text
            if named is family or (is_ours and not named):
                found.append((family, 0.0, ""))
            elif named and not self._told.strict:
                contradiction = f"--family says {named.name}, but the numbers fit {name}."
                found.append((family, CONTRADICTING + cost, contradiction))
            elif not named:
                found.append((family, cost, ""))
        return found

    def _mappings(
        self, family: ExactFamily, slots: list[Slot], room: float
    ) -> Iterator[tuple[dict[Slot, Use], float]]:
        if not slots:
            yield {}, 0.0
            return
        *others, slot = slots
        least = sum(
            self._uses(family, other)[0][1] for other in others if self._uses(family, other)
        )
        for use, cost in self._uses(family, slot):
            if cost + least > room or self._meter.is_spent:
                break
            for uses, spent in self._mappings(family, others, room - cost):
                self._meter.work += _STEP_WORK
                if use is None:
                    yield uses, spent + cost
                elif all(use.axis != other.axis for other in uses.values()):
                    yield uses | {slot: use}, spent + cost

    def _uses(self, family: ExactFamily, slot: Slot) -> list[tuple[Use | None, float]]:
        """The cheapest first."""
        if (family.name, slot) not in self._known_uses:
            found = sorted(self._possible_uses(family, slot), key=lambda pair: pair[1])
            self._known_uses[family.name, slot] = found
        return self._known_uses[family.name, slot]

    def _possible_uses(self, family: ExactFamily, slot: Slot) -> list[tuple[Use | None, float]]:
        """What the slot may give, or None for nothing."""
        named, values = dict(meanings(slot.label)), self._slots[slot]
        is_bare_head = slot.source == "heads" and not slot.label
        if is_bare_head and self._told.columns:
            named = {self._told.columns: 0.0}
        if slot.label == POSITION:
            return [
                (Use(axis, shift=shift), named.get(axis, 0.5) + cost)
                for axis in family.rows
                for shift, cost in _STARTS.get(axis, _STARTS["n"]).items()
                if AXES[axis].kind == "whole"
            ]
        found: list[tuple[Use | None, float]] = []
        for axis in family.axes:
            if AXES[axis].words or (
                is_bare_head and self._told.columns and not is_named(axis, named)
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
                in_per_cent = AXES[axis].kind == "level" and max(values) > 1
                use = Use(axis, form, in_per_cent=in_per_cent)
                if mostly_valid(use, values) and not (self._told.strict and extra > 0.2):
                    found.append((use, cost + extra))
                if form in ("plain", "complement") and self._may_be_per_cent(axis, values):
                    found.append((use._replace(in_per_cent=True), cost + extra + 0.5))
            if axis == "confidence" and self._may_be_percentiles(family, values):
                found.append((Use(axis, "percentile", in_per_cent=max(values) > 1), cost + 0.3))
            is_count = axis in family.rows and AXES[axis].kind == "whole"
            if is_count and len(values) > 2 and not self._told.strict:
                found += self._shifted(axis, values, named, cost)
        applies = any(is_named(axis, named) for axis in family.axes)
        unused = CONTRADICTING if len(values) > 1 or applies else 1.5 if named else 0.7
        if any(slot in pair for pair in self._twins):
            unused = _RESTATING
        return found if self._told.strict and applies else [*found, (None, unused)]

    def _may_be_percentiles(self, family: ExactFamily, values: set[Fraction]) -> bool:
        """Whether heads such as 2.5% and 97.5% may give the side as well as the confidence."""
        whole = 100 if max(values) > 1 else 1
        spans_half = 0 < min(values) < whole / 2 < max(values) < whole
        has_sides = "side" in family.axes and "q" not in family.axes and not family.whole_interval
        return spans_half and has_sides and "side" not in self._words and not self._told.strict

    def _may_be_per_cent(self, axis: str, values: set[Fraction]) -> bool:
        """Whether levels such as 0.5 and 0.1 may be in per cent, though none is above 1."""
        is_small_level = AXES[axis].kind == "level" and max(values) <= 1
        return is_small_level and bool(re.search("per ?cent(?!ile)", self._text))

    def _shifted(
        self, axis: str, values: set[Fraction], named: Mapping[str, float], cost: float
    ) -> list[tuple[Use | None, float]]:
        """Labels that are all one off. A sample of n has n - 1 degrees of freedom, though."""
        is_sample_size = axis == "df" and named.get("df") != 0
        costs = {-1: 0.5 if is_sample_size else _OFF_BY_ONE, 1: _OFF_BY_ONE}
        uses = ((Use(axis, shift=shift), cost + extra) for shift, extra in costs.items())
        return [(use, total) for use, total in uses if mostly_valid(use, values)]

    def _unnamed_cost(self, family: ExactFamily, slot: Slot, axis: str) -> float:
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
            forms = [
                ("by side", 0.2),
                ("by two sides", 0.4),
                *forms[:2],
                ("by the other side", 0.7),
            ]
        return forms

    def _filled(
        self,
        family: ExactFamily,
        uses: dict[Slot, Use],
        cost: float,
        costs: tuple[float, float],
        contradiction: str,
    ) -> Iterator[Reading]:
        floor, budget = costs
        given = {use.axis for use in uses.values()}
        told = {name for name in self._told.settings if name in family.axes}
        has_side = any(use.form == "percentile" for use in uses.values())
        given |= {"side"} if has_side else set()
        halved = any("two" in use.form for use in uses.values())
        contradiction = contradiction or self._unheeded_flag(uses)
        for axes, extra in self._axis_sets(family, given, told):
            if "side" in axes and halved:
                continue
            free = [axis for axis in axes if axis not in given]
            lists = [self.options.filling(family, axis) for axis in free]
            if "side" in axes and not family.whole_interval and not has_side:
                lists.append(self.options.filling(family, SIDES))
            for options, spent in _combinations(lists, budget - cost - extra):
                self._meter.work += _STEP_WORK
                if cost + extra + spent <= floor:
                    continue
                self._meter.work += _READING_WORK
                settings = {name: x for option in options for name, x in option.settings.items()}
                faults = contradiction, *(option.contradiction for option in options)
                faults += self._unheeded(uses, settings)
                overruled = tuple(x for each in options if each.overrules for x in each.settings)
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
        self, family: ExactFamily, given: set[str], told: set[str]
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
                # By degrees of freedom, a level is more plainly a probability than a confidence.
                is_odd = "df" in axes and "confidence" in axes
                yield axes, 0.3 * bool(ignored) + 0.25 * is_odd

    def _unheeded_flag(self, uses: dict[Slot, Use]) -> str:
        """A setting of the user's that no cell of the table has."""
        seen = {axis: self._words[axis] for axis in self._everywhere & (AXES.keys() | {SIDES})}
        for slot, use in uses.items():
            if use.axis in self._told.settings:
                seen[use.axis] = valid_values(use, self._slots[slot])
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
                concerned = is_named(axis, named) or (is_level and AXES[axis].kind == "level")
                if slot not in uses and concerned and settings[axis] not in (None, SOLVED):
                    stated = ", ".join(map(decimal_text, sorted(values)[:6]))
                    found.append(
                        f"The table says {slot.label + ' = ' if slot.label else ''}{stated}, but "
                        f"the numbers fit {said(axis, settings[axis])}."
                    )
        return tuple(found[:1])


def _twins(cells: list[PrintedCell]) -> list[tuple[Slot, Slot]]:
    """The pairs of slots that vary, each of which tells the other."""
    slots = list(cells[0].facts.numbers)[:8] if cells else []
    found = []
    for first, second in itertools.combinations(slots, 2):
        pairs = {(cell.facts.numbers.get(first), cell.facts.numbers.get(second)) for cell in cells}
        one_to_one = len({a for a, _ in pairs}) == len({b for _, b in pairs}) == len(pairs)
        # Any column of values follows its labels, so only counts may restate one another there.
        are_counts = all(x is not None and x.denominator == 1 for pair in pairs for x in pair)
        may_restate = first.source == second.source and (are_counts or first.source == "heads")
        if may_restate and one_to_one and len(pairs) > 2:
            found.append((first, second))
    return found


def _turns_side(form: str, values: set[Fraction], named: Mapping[str, float]) -> bool:
    """A confidence below a half is the other side's limit, so only a plain head may give one."""
    if form == "plain" and named.get("confidence") == 0:
        return False
    if form == "complement" and ALPHA in named:
        return False
    levels = [x / 100 for x in values] if max(values) >= 1 else values
    return all((x > 0.5) == form.endswith("complement") and x != 0.5 for x in levels)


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
