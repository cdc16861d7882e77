"""Listing the plausible readings of a table, each with its cost."""

import itertools
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, decimal_text
from twoexp_tables._tables import UNSTATED
from twoexp_tables._types import AxisValue

from ..._catalog.exact_family import ExactFamily
from ..._catalog.listing import EXACT_FAMILIES
from ..extract.printed_cells import Arrangement, PrintedCell, by_column, spread_sample
from ..terms import ALPHA, POSITION, SIDES, LabelSlot, axes_named_by
from ..tuning import Cap, Cost, Threshold, Work
from .axis_choices import (
    SOLVED,
    AxisChoice,
    AxisChoices,
    VerifyOptions,
    describe_setting,
    is_named,
    mostly_valid,
    valid_values,
)
from .closeness import WorkMeter
from .table_reading import AxisUse, LevelForm, Setting, TableReading

# The families that others print most often. The rest follow in the order of their list.
_COMMONEST = ("mean", "mtbf", "test-length", "chi-square", "tolerance", "truncated")
_RANKED = list(dict.fromkeys([*_COMMONEST, *EXACT_FAMILIES]))
_ALPHA_FORMS = {LevelForm.COMPLEMENT: 0.0, LevelForm.TWO_SIDED_COMPLEMENT: Cost.TWO_SIDED_ALPHA}


class Candidates:
    """The readings of one arrangement."""

    def __init__(
        self, arrangement: Arrangement, prose: str, options: VerifyOptions, meter: WorkMeter
    ) -> None:
        self._arrangement, self._options, self._meter = arrangement, options, meter
        cells = [cell for cell in arrangement.cells if not cell.fault]
        self._text = " ".join([prose, *{cell.label for cell in cells}]).lower()
        numbers: dict[LabelSlot, set[Fraction]] = {}
        self._words: dict[str, set[AxisValue]] = {}
        for cell in cells:
            for slot, number in cell.facts.numbers.items():
                numbers.setdefault(slot, set()).add(number)
            for name, word in cell.facts.words.items():
                self._words.setdefault(name, set()).add(word)
        self._slots = {slot: frozenset(values) for slot, values in numbers.items()}
        self._everywhere = {
            name for name in self._words if all(name in cell.facts.words for cell in cells)
        }
        # Such a number may only describe its column, which is then fitted by itself.
        columns = [members[0].facts.numbers for members in by_column(cells).values()]
        self._of_one_column = {
            slot
            for slot in self._slots
            if slot.source == "headers"
            and sum(slot in each for each in columns) == 1 < len(columns)
        }
        self._restating_pairs = _restating_pairs(spread_sample(cells, Cap.LARGE_SAMPLE))
        self._known_uses: dict[tuple[str, LabelSlot], list[tuple[AxisUse | None, float]]] = {}
        self.choices = AxisChoices(
            {name: self._words[name] for name in self._everywhere}, prose, options
        )

    def between(self, floor: float, budget: float) -> Iterator[TableReading]:
        """The readings that cost more than the floor and at most the budget, while work is left."""
        for family, cost, contradiction in self._families:
            start = self._arrangement.cost + cost
            for uses, spent in self._mappings(family, list(self._slots), budget - start):
                if any(uses.keys().isdisjoint(pair) for pair in self._restating_pairs):
                    # One of two slots that restate each other may be left aside, but not both.
                    spent += Cost.CONTRADICTION
                yield from self._completed(
                    family, uses, start + spent, (floor, budget), contradiction
                )

    @cached_property
    def _families(self) -> list[tuple[ExactFamily, float, str]]:
        """The families to try, each with its cost and what choosing it would contradict."""
        named = self._options.family
        found = []
        for rank, name in enumerate(_RANKED):
            family = EXACT_FAMILIES[name]
            cost = Cost.FAMILY + Cost.FAMILY_PER_RANK * rank
            if not re.search(family.words.keywords, self._text):
                cost += Cost.UNHINTED_FAMILY + Cost.UNHINTED_FAMILY_PER_RANK * rank
            is_ours = f"family: {name} " in self._text or family.words.caption.lower() in self._text
            if named is family or (is_ours and not named):
                found.append((family, 0.0, ""))
            elif named and not self._options.strict:
                contradiction = f"The family is given as {named.name}, but the numbers fit {name}."
                found.append((family, Cost.CONTRADICTION + cost, contradiction))
            elif not named:
                found.append((family, cost, ""))
        return found

    def _mappings(
        self, family: ExactFamily, slots: list[LabelSlot], room: float
    ) -> Iterator[tuple[dict[LabelSlot, AxisUse], float]]:
        """Each way to give the slots different axes, with a cost that is within `room`."""
        if not slots:
            yield {}, 0.0
            return
        *others, slot = slots
        least = 0.0
        for other in others:
            least += next((cost for _, cost in self._uses(family, other)), 0)
            if least > room:
                return
        for use, cost in self._uses(family, slot):
            if cost + least > room or self._meter.is_spent:
                break
            for uses, spent in self._mappings(family, others, room - cost):
                self._meter.work += Work.LISTING_STEP
                if use is None:
                    yield uses, spent + cost
                elif all(use.axis != other.axis for other in uses.values()):
                    yield uses | {slot: use}, spent + cost

    def _uses(self, family: ExactFamily, slot: LabelSlot) -> list[tuple[AxisUse | None, float]]:
        """What a slot may give in a family, the cheapest first."""
        if (family.name, slot) not in self._known_uses:
            found = sorted(self._possible_uses(family, slot), key=lambda pair: pair[1])
            self._known_uses[family.name, slot] = found
            self._meter.work += Work.LISTING_A_SLOT
        return self._known_uses[family.name, slot]

    def _possible_uses(
        self, family: ExactFamily, slot: LabelSlot
    ) -> list[tuple[AxisUse | None, float]]:
        """What a slot may give, each with its cost. None stands for leaving it aside."""
        named = axes_named_by(slot.label)
        values = self._slots[slot]
        axes = [axis for axis in family.axes if not AXES[axis].words]
        if slot.source == "headers" and not slot.label and self._options.columns:
            named = {self._options.columns: 0.0}
            axes = [axis for axis in axes if is_named(axis, named)]
        if slot.label == POSITION:
            return [
                (AxisUse(axis, shift=shift), named.get(axis, Cost.UNUSUAL_COUNTED_AXIS) + cost)
                for axis in family.rows
                for shift, cost in Cost.FIRST_ROW.get(axis, Cost.FIRST_ROW["n"]).items()
                if AXES[axis].kind == "whole"
            ]
        found = [use for axis in axes for use in self._uses_as(family, slot, axis, named)]
        applies = any(is_named(axis, named) for axis in family.axes)
        if self._options.strict and applies:
            return found
        if any(slot in pair for pair in self._restating_pairs):
            ignoring = Cost.IGNORED_RESTATEMENT
        elif slot in self._of_one_column:
            ignoring = Cost.IGNORED_BARE_CONSTANT
        elif len(values) > 1 or applies:
            ignoring = Cost.CONTRADICTION
        elif named:
            ignoring = Cost.IGNORED_NAMED_CONSTANT
        else:
            ignoring = Cost.IGNORED_BARE_CONSTANT
        return [*found, (None, ignoring)]

    def _uses_as(
        self, family: ExactFamily, slot: LabelSlot, axis: str, named: Mapping[str, float]
    ) -> Iterator[tuple[AxisUse | None, float]]:
        """The ways in which a slot may give one axis, each with its cost."""
        values = self._slots[slot]
        is_alpha = ALPHA in named and axis == "confidence"
        if is_alpha:
            cost = named[ALPHA]
        elif named:
            cost = named.get(axis, Cost.OTHER_LABEL)
        else:
            cost = self._unnamed_cost(family, slot, axis)
        in_per_cent = AXES[axis].kind == "level" and _in_order(values)[-1] > 1
        for form, extra in self._forms(axis, values):
            if is_alpha:
                extra = _ALPHA_FORMS.get(form, Cost.ALPHA_AS_CONFIDENCE)
            if axis == "confidence" and "side" in family.axes and _turns_side(form, values, named):
                continue
            use = AxisUse(axis, form, in_per_cent=in_per_cent)
            is_guess = extra > Threshold.STRICT_FORM_COST
            if mostly_valid(use, values) and not (self._options.strict and is_guess):
                yield use, cost + extra
            if not form.is_two_sided and not form.by_side and self._may_be_per_cent(axis, values):
                yield use._replace(in_per_cent=True), cost + extra + Cost.SMALL_PER_CENT
        if axis == "confidence" and self._may_be_percentiles(family, values):
            use = AxisUse(axis, LevelForm.PERCENTILE, in_per_cent=in_per_cent)
            yield use, cost + Cost.PERCENTILE_AS_CONFIDENCE
        is_count = axis in family.rows and AXES[axis].kind == "whole"
        if is_count and len(values) > 2 and not self._options.strict:
            yield from self._shifted(axis, values, named, cost)

    def _may_be_percentiles(self, family: ExactFamily, values: frozenset[Fraction]) -> bool:
        """Whether headers such as 2.5% and 97.5% may give the side as well as the confidence."""
        whole = 100 if _in_order(values)[-1] > 1 else 1
        spans_half = 0 < _in_order(values)[0] < whole / 2 < _in_order(values)[-1] < whole
        has_sides = "side" in family.axes and "q" not in family.axes and not family.whole_interval
        return spans_half and has_sides and "side" not in self._words and not self._options.strict

    def _may_be_per_cent(self, axis: str, values: frozenset[Fraction]) -> bool:
        """Whether levels such as 0.5 and 0.1 may be in per cent, though none is above 1."""
        is_small_level = AXES[axis].kind == "level" and _in_order(values)[-1] <= 1
        return is_small_level and bool(re.search("per ?cent(?!ile)", self._text))

    def _shifted(
        self, axis: str, values: frozenset[Fraction], named: Mapping[str, float], cost: float
    ) -> list[tuple[AxisUse | None, float]]:
        """Labels that are all one off. A sample of n has n - 1 degrees of freedom, though."""
        is_sample_size = axis == "df" and named.get("df") != 0
        costs = {
            -1: Cost.SAMPLE_SIZE_AS_DF if is_sample_size else Cost.LABELS_ONE_OFF,
            1: Cost.LABELS_ONE_OFF,
        }
        uses = ((AxisUse(axis, shift=shift), cost + extra) for shift, extra in costs.items())
        return [(use, total) for use, total in uses if mostly_valid(use, values)]

    def _unnamed_cost(self, family: ExactFamily, slot: LabelSlot, axis: str) -> float:
        """The cost of taking a slot whose label we do not know for this axis."""
        if axis in self._options.settings:
            return Cost.OTHER_LABEL
        is_level = all(0 < number < 1 for number in self._slots[slot])
        if slot.source == "rows" and axis in family.rows:
            return Cost.BARE_ROW_LABEL
        if AXES[axis].kind != "level" or not is_level:
            return Cost.UNKNOWN_LABEL
        # A pair of levels is usually written (content, confidence).
        usual = "content" if "content" in family.axes and not slot.ordinal else "confidence"
        return Cost.BARE_LEVEL if axis in (usual, "q") else Cost.BARE_LEVEL_OF_OTHER_AXIS

    def _forms(self, axis: str, values: frozenset[Fraction]) -> list[tuple[LevelForm, float]]:
        """The forms in which these numbers may give an axis, each with its cost."""
        if axis not in ("q", "confidence", "content"):
            return [(LevelForm.PLAIN, 0)]
        plain, complement = 0.0, Cost.COMPLEMENT
        if all(number < 0.5 for number in values) and axis != "q":
            plain, complement = Cost.SMALL_LEVEL, Cost.COMPLEMENT_OF_SMALL_LEVEL
        forms = [(LevelForm.PLAIN, plain), (LevelForm.COMPLEMENT, complement)]
        if axis == "q" and len(self._words.get("side", ())) > 1:
            return [
                (LevelForm.BY_SIDE, Cost.BY_SIDE),
                (LevelForm.BY_TWO_SIDES, Cost.BY_TWO_SIDES),
                *forms,
                (LevelForm.BY_OTHER_SIDE, Cost.BY_OTHER_SIDE),
            ]
        if axis != "content":
            forms.append((LevelForm.TWO_SIDED, Cost.TWO_SIDED))
            forms.append((LevelForm.TWO_SIDED_COMPLEMENT, Cost.TWO_SIDED_COMPLEMENT))
        return forms

    def _completed(
        self,
        family: ExactFamily,
        uses: dict[LabelSlot, AxisUse],
        cost: float,
        costs: tuple[float, float],
        contradiction: str,
    ) -> Iterator[TableReading]:
        """The readings that fill in whatever axes the slots do not give."""
        floor, budget = costs
        given = {use.axis for use in uses.values()}
        set_by_user = {name for name in self._options.settings if name in family.axes}
        has_side = any(use.form is LevelForm.PERCENTILE for use in uses.values())
        if has_side:
            given.add("side")
        halved = any(use.form.is_two_sided for use in uses.values())
        contradiction = contradiction or self._ignored_flag(uses)
        for axes, extra in self._axis_sets(family, given, set_by_user):
            if "side" in axes and halved:
                continue
            free = [axis for axis in axes if axis not in given]
            lists = [self.choices.choices_for(family, axis) for axis in free]
            if "side" in axes and not family.whole_interval and not has_side:
                lists.append(self.choices.choices_for(family, SIDES))
            for choices, spent in _combinations(lists, budget - cost - extra):
                self._meter.work += Work.LISTING_STEP
                if cost + extra + spent <= floor:
                    continue
                self._meter.work += Work.LISTING_A_READING
                settings = {name: x for choice in choices for name, x in choice.settings.items()}
                faults = contradiction, *(choice.contradiction for choice in choices)
                faults += self._ignored_numbers(uses, settings)
                overruled = tuple(x for each in choices if each.overrules for x in each.settings)
                total = cost + extra + spent
                yield TableReading(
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
        self, family: ExactFamily, given: set[str], set_by_user: set[str]
    ) -> Iterator[tuple[tuple[str, ...], float]]:
        """The family's axes, under each of its alternatives that the given ones allow."""
        optional = {name for name in UNSTATED if name in family.axes}
        open_choices = [
            other[0] for usual, other in family.alternatives if not {*usual, *other} & given
        ]
        seen = set()
        for wanted in (set_by_user, set(), *({name} for name in open_choices)):
            try:
                axes = tuple(family.axes_for(given | optional | wanted))
            except InputError:
                continue
            if axes not in seen:
                seen.add(axes)
                cost = 0.0
                drops_side = "side" in self._words and "side" not in axes
                if drops_side or set_by_user - set(axes) - {"side"}:
                    cost += Cost.IGNORED_SETTING
                if "df" in axes and "confidence" in axes:
                    cost += Cost.CONFIDENCE_BY_DF
                yield axes, cost

    def _ignored_flag(self, uses: dict[LabelSlot, AxisUse]) -> str:
        """A setting of the user's that no cell of the table has."""
        seen = {axis: self._words[axis] for axis in self._everywhere & (AXES.keys() | {SIDES})}
        for slot, use in uses.items():
            if use.axis in self._options.settings:
                seen[use.axis] = valid_values(use, self._slots[slot])
        for axis, value in self._options.settings.items():
            if axis in seen and value not in seen[axis] and not self._options.strict:
                setting = describe_setting(axis, value)
                return f"--set says {setting}, which the table and its numbers do not."
        return ""

    def _ignored_numbers(
        self, uses: dict[LabelSlot, AxisUse], settings: Mapping[str, Setting]
    ) -> tuple[str, ...]:
        """Numbers that the table states for an axis, and that the reading sets otherwise."""
        found = []
        for slot, values in self._slots.items():
            if slot in uses:
                continue
            named = axes_named_by(slot.label)
            is_level = not named and slot.source == "headers" and all(0 < x < 1 for x in values)
            for axis in settings.keys() & AXES.keys():
                concerned = is_named(axis, named) or (is_level and AXES[axis].kind == "level")
                is_other = settings[axis] not in (None, SOLVED) and settings[axis] not in values
                if concerned and is_other:
                    stated = ", ".join(map(decimal_text, _in_order(values)[: Cap.VALUES_SHOWN]))
                    if slot.label:
                        stated = f"{slot.label} = {stated}"
                    fitted = describe_setting(axis, settings[axis])
                    found.append(f"The table says {stated}, but the numbers fit {fitted}.")
        return tuple(found[:1])


@lru_cache(maxsize=256)
def _in_order(values: frozenset[Fraction]) -> list[Fraction]:
    return sorted(values)


def _restating_pairs(cells: list[PrintedCell]) -> list[tuple[LabelSlot, LabelSlot]]:
    """The pairs of slots that vary, each of which tells the other."""
    slots = list(cells[0].facts.numbers)[: Cap.SLOTS_COMPARED] if cells else []
    found = []
    for first, second in itertools.combinations(slots, 2):
        pairs = {(cell.facts.numbers.get(first), cell.facts.numbers.get(second)) for cell in cells}
        one_to_one = len({a for a, _ in pairs}) == len({b for _, b in pairs}) == len(pairs)
        # Any column of values follows its labels, so only counts may restate one another there.
        are_counts = all(x is not None and x.denominator == 1 for pair in pairs for x in pair)
        may_restate = first.source == second.source and (are_counts or first.source == "headers")
        if may_restate and one_to_one and len(pairs) > 2:
            found.append((first, second))
    return found


def _turns_side(form: LevelForm, values: frozenset[Fraction], named: Mapping[str, float]) -> bool:
    """A confidence below a half is the other side's limit, so only a plain header may give one."""
    if form is LevelForm.PLAIN and named.get("confidence") == 0:
        return False
    if form is LevelForm.COMPLEMENT and ALPHA in named:
        return False
    lowest, highest = _in_order(values)[0], _in_order(values)[-1]
    half = 50 if highest >= 1 else Fraction(1, 2)
    return lowest > half if form.is_complement else highest < half


def _combinations(
    lists: list[list[AxisChoice]], room: float
) -> Iterator[tuple[tuple[AxisChoice, ...], float]]:
    """Each way to take one choice from every list, with a cost that is within `room`."""
    if not lists:
        if room >= 0:
            yield (), 0.0
        return
    for choice in lists[0]:
        if choice.cost <= room:
            for rest, spent in _combinations(lists[1:], room - choice.cost):
                yield (choice, *rest), choice.cost + spent
