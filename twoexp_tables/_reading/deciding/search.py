"""Listing the readings that the user's flags allow, and weighing each by the rules."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..._errors import InputError
from ..candidates import LAYOUTS, OPTIONS, Candidate, Role, Slot
from ..columns import Column, listed
from ..dates import SERIAL
from ..options import ALL, COLUMN_FLAGS, NONE, spelt
from ..table import Table
from .rules import COLUMN_RULES, DOUBT, NEVER, RULES, STRONG, Rule
from .signs import may_hold_dates, remembered

# Of the columns that could fill a slot, only so many of the lightest are tried.
_MOST_TRIED, _MOST_TRIED_IF_OPTIONAL = 8, 4
_MANY_TIES = 40


class Objection(NamedTuple):
    """One rule's complaint."""

    weight: int
    text: str


class Weighed(NamedTuple):
    """A reading with the objections to it."""

    weight: int
    reading: Candidate
    objections: list[Objection]


@remembered
def objections_to(column: Column, role: Role) -> list[Objection]:
    """What speaks against this column in this role."""
    found = []
    for rule in COLUMN_RULES:
        if role in rule.roles and rule.test(column):
            found.append(Objection(rule.weight, f"{column} {rule.says}"))
            if rule.weight == NEVER:
                break
    return found


@remembered
def _weight(column: Column, role: Role) -> int:
    return sum(objection.weight for objection in objections_to(column, role))


def could_be(column: Column, role: Role) -> bool:
    """Whether the column would be tried in this role."""
    return _weight(column, role) < NEVER


def likely_readings(table: Table) -> list[Weighed]:
    """The lightest reading and those in doubt beside it, lightest first."""
    choices = table.choices
    stated = "list" if choices.time == ALL else choices.layout
    found: list[Weighed] = []
    most = NEVER - 1
    fixed = {name: _fixed_slots(table, name) for name in ([stated] if stated else LAYOUTS)}
    for layout, columns in fixed.items():
        if columns is None:
            continue
        options = [_options(table, slot, columns) for slot in LAYOUTS[layout].slots]
        search = _Search(table, layout, options, most, is_stated=bool(stated))
        search.fill({}, 0, 0)
        found, most = found + search.found, search.most
    if not found:
        raise InputError(_why_none(table, stated, any(each is not None for each in fixed.values())))
    return sorted((each for each in found if each.weight <= most), key=lambda each: each.weight)


def _fixed_slots(table: Table, layout: str) -> dict[str, Column] | None:
    """The slots that the user's flags fill; None if the layout has no place for one of them."""
    slots, fixed = LAYOUTS[layout].slots, {}
    waiting = [flag for flag in COLUMN_FLAGS if flag in table.chosen]
    # A flag goes to its own slot before it stands in for another.
    for rank in (0, 1):
        for slot in slots:
            flag = slot.flags[rank] if rank < len(slot.flags) else None
            if flag in waiting and slot.name not in fixed:
                fixed[slot.name] = table.chosen[flag]
                waiting.remove(flag)
    return None if waiting else fixed


class _Options(NamedTuple):
    """The columns to try in a slot, each with its weight there. None leaves it empty."""

    slot: Slot
    columns: list[tuple[int, Column | None]]


def _options(table: Table, slot: Slot, fixed: dict[str, Column]) -> _Options:
    choices = table.choices
    if slot.name in fixed:
        column = fixed[slot.name]
        return _Options(slot, [(0, column)] if choices.layout or _is_of_kind(column, slot) else [])
    has_codes = choices.failed is not None or choices.failed_before is not None
    is_needed = slot.required or (slot.role is Role.STATUS and has_codes)
    options: list[tuple[int, Column | None]] = [] if is_needed else [(0, None)]
    if getattr(choices, slot.flags[0]) != NONE:
        fit = [column for column in table.free if could_be(column, slot.role)]
        fit.sort(key=lambda column: _weight(column, slot.role))
        is_main = slot.required or slot.role is Role.STATUS
        tried = fit[: _MOST_TRIED if is_main else _MOST_TRIED_IF_OPTIONAL]
        options += [(_weight(column, slot.role), column) for column in tried]
    return _Options(slot, options)


def _is_of_kind(column: Column, slot: Slot) -> bool:
    """--time and --start may name numbers or dates, and that tells the layouts apart."""
    if slot.role in (Role.DATE, Role.END_DATE):
        return may_hold_dates(column) or not column.present or column.choices.dates == SERIAL
    return not (column.holds_dates and slot.role in (Role.TIME, Role.START))


class _Search:
    """Fills one layout's slots in every way, and leaves a branch once it weighs over `most`."""

    def __init__(
        self, table: Table, layout: str, options: list[_Options], most: int, is_stated: bool
    ) -> None:
        self._table, self._layout, self._options = table, layout, options
        # A layout that the user names is read even if every rule is against it.
        self.most = most * len(RULES) if is_stated else most
        self.found: list[Weighed] = []
        self._ties: Counter[int] = Counter()
        rules = (rule for rule in RULES if layout in rule.layouts and not self._is_settled(rule))
        # The heaviest rules come first, as they end the weighing soonest.
        self._rules = [
            (rule, set(re.findall(r"\{(\w+)\}", rule.says)) - {"time"})
            for rule in sorted(rules, key=lambda rule: -rule.weight)
        ]

    def fill(self, columns: dict[str, Column], place: int, weight: int) -> None:
        """Try the slots from this place on."""
        if place == len(self._options):
            for reading in self._variants(
                Candidate(self._table, self._layout, self._table.choices, columns)
            ):
                self._weigh(reading, weight)
            return
        slot, options = self._options[place]
        options = [option for option in options if option[1] not in columns.values()]
        for more, column in self._labels(options) if slot.role is Role.LABEL else options:
            if weight + more <= self.most:
                self.fill(
                    columns | ({slot.name: column} if column else {}), place + 1, weight + more
                )

    def _labels(self, options: list[tuple[int, Column | None]]) -> list[tuple[int, Column | None]]:
        """The first column that names the rows. Running totals may restart with any that recurs."""
        labels = [column for _, column in options if column]
        if "unit" in self._table.chosen or self._layout != "running-totals":
            return [(0, next(iter(labels), None))]
        plain = next((label for label in labels if not label.recurs), None)
        return [(0, plain), *((0, label) for label in labels if label.recurs)]

    def _variants(self, reading: Candidate) -> Iterator[Candidate]:
        """The reading under each value of the flags that are no columns."""
        is_dated = reading.layout in ("dates", "log")
        if (
            is_dated
            and not reading.choices.dates
            and (reading.get("start") or reading.time).numeric
        ):
            reading = reading.choosing(dates=SERIAL)
        if reading.layout == "running-totals" and reading.choices.counted is None:
            yield from (reading.choosing(counted=way) for way in ("new", "so-far"))
        else:
            yield reading

    def _weigh(self, reading: Candidate, weight: int) -> None:
        objections = []
        if idle := idle_flags(reading):
            weight += STRONG
            objections.append(Objection(STRONG, f"{spelt(idle[0])} would have no effect"))
        for rule, slots in self._rules:
            if weight > self.most:
                return
            if slots <= reading.columns.keys() and (fault := rule.test(reading)):
                weight += rule.weight
                named = {"time": reading.get("end")} | reading.columns
                objections.append(Objection(rule.weight, rule.says.format(fault, **named)))
        if weight <= self.most:
            for slot, _ in self._options:
                if reading.get(slot.name) in self._table.free:
                    objections += objections_to(reading[slot.name], slot.role)
            self.found.append(Weighed(weight, reading, objections))
            self._ties[weight] += 1
            # So many equals make a question, which has no room for heavier readings.
            self.most = min(self.most, weight + (DOUBT if self._ties[weight] < _MANY_TIES else 0))

    def _is_settled(self, rule: Rule) -> bool:
        return bool(rule.unless) and getattr(self._table.choices, rule.unless) is not None


def idle_flags(reading: Candidate) -> list[str]:
    """The user's flags that would have no effect on this reading."""
    given = [flag for flag in OPTIONS if getattr(reading.table.choices, flag) not in (None, NONE)]
    return [flag for flag in given if flag not in LAYOUTS[reading.layout].options]


def _why_none(table: Table, stated: str | None, flags_fit: bool) -> str:
    choices = table.choices
    if not flags_fit:
        flags = " and ".join(spelt(flag) for flag in table.chosen if flag != "stress")
        where = f"the layout {stated} has no place" if stated else "no layout has a place"
        return f"{where} for {flags}; leave one out"
    if choices.failed is not None or choices.failed_before is not None:
        return "--failed needs a status column and a time; name them with --status and --time"
    if stated:
        needed = " and ".join(spelt(s.flags[0]) for s in LAYOUTS[stated].slots if s.required)
        return f"the columns of the layout {stated} were not found; name them with {needed}"
    return (
        f"none of {listed(table.columns)} is plainly the time; name it with --time, or a pair of "
        "dates with --start and --end"
    )
