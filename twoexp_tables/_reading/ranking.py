"""Listing the readings that the user's flags allow, and weighing each by the rules."""

import math
from collections import Counter
from typing import NamedTuple

from .._errors import InputError
from .column import Column, cached_on_column, listed
from .data_table import DataTable
from .doubts import UnsureError
from .evidence import may_hold_dates
from .layouts import LAYOUTS, Candidate, Role, Slot
from .read_options import ALL, COLUMN_FLAGS, COUNTED, NONE, as_flag
from .rules import COLUMN_RULES, DOUBT, GRAVE, NEVER, READING_RULES
from .time_text import MONTHS, SERIAL

# isort: split
# Importing a module registers its rules. A question states its grave objections in this order.
from .rules import column_rules, status_rules, totals_rules, span_rules, repair_rules  # noqa: F401, I001

# Of the columns that could fill a slot, only so many of the lightest are tried.
_MOST_TRIED, _MOST_TRIED_IF_OPTIONAL = 8, 4
_MANY_TIES = 40


class RankedReading(NamedTuple):
    """A reading, the weight of all objections to it, and the words of the grave ones."""

    weight: int
    reading: Candidate
    problems: list[str]


class _Filling(NamedTuple):
    """A column to try in a slot, with its weight there. None leaves the slot empty."""

    column: Column | None
    weight: int = 0


@cached_on_column
def weight_as(column: Column, role: Role) -> int:
    """The weight of all that speaks against this column in this role."""
    weight = 0
    for rule in COLUMN_RULES:
        if role in rule.roles and rule.test(column):
            weight += rule.weight
            if weight >= NEVER:
                break
    return weight


def could_be(column: Column, role: Role) -> bool:
    """Whether the column would be tried in this role."""
    return weight_as(column, role) < NEVER


def likely_readings(table: DataTable) -> list[RankedReading]:
    """The lightest reading and those in doubt beside it, lightest first."""
    stated = "list" if table.options.time == ALL else table.options.layout
    layouts = list(LAYOUTS)
    most: float = NEVER - 1
    if stated:
        # A layout that the user names is read even if every rule is against it.
        layouts = [stated]
        most = math.inf
    found: list[RankedReading] = []
    flags_fit = False
    for layout in layouts:
        fixed = fixed_slots(table, layout)
        if fixed is not None:
            flags_fit = True
            search = _LayoutSearch(table, layout, fixed, most)
            search.fill({}, 0, 0)
            found += search.found
            most = search.most
    if not found:
        raise _no_reading(table, stated, flags_fit)
    found = [each for each in found if each.weight <= most]
    # Of readings that are as likely, a dated log is the commonest in the field.
    return sorted(found, key=lambda each: (each.weight, each.reading.layout != "log"))


def fixed_slots(table: DataTable, layout: str) -> dict[str, Column] | None:
    """The slots that the user's flags fill; None if the layout has no place for one of them."""
    fixed = {}
    waiting = [flag for flag in COLUMN_FLAGS if flag in table.chosen]
    # A flag goes to its own slot before it stands in for another.
    for rank in (0, 1):
        for slot in LAYOUTS[layout].slots:
            if rank < len(slot.flags) and slot.flags[rank] in waiting and slot.name not in fixed:
                fixed[slot.name] = table.chosen[slot.flags[rank]]
                waiting.remove(slot.flags[rank])
    if waiting:
        return None
    return fixed


def _fillings(table: DataTable, slot: Slot, fixed: dict[str, Column]) -> list[_Filling]:
    """The ways to fill a slot that are worth trying."""
    options = table.options
    if slot.name in fixed:
        if options.layout or _is_of_kind(fixed[slot.name], slot):
            return [_Filling(fixed[slot.name])]
        return []
    is_status = slot.role is Role.STATUS
    fillings = []
    if not (slot.required or (is_status and options.lists_codes)):
        fillings.append(_Filling(None))
    if getattr(options, slot.flags[0]) != NONE:
        fit = [_Filling(c, weight_as(c, slot.role)) for c in table.free if could_be(c, slot.role)]
        fit.sort(key=lambda filling: filling.weight)
        most = _MOST_TRIED if slot.required or is_status else _MOST_TRIED_IF_OPTIONAL
        fillings += fit[:most]
    return fillings


def _is_of_kind(column: Column, slot: Slot) -> bool:
    """Whether the column suits the slot. --time and --start may name numbers or dates."""
    if slot.role in (Role.DATE, Role.END_DATE):
        return may_hold_dates(column) or not column.present or column.options.dates == SERIAL
    return not (column.holds_dates and slot.role in (Role.TIME, Role.START))


class _LayoutSearch:
    """Fills one layout's slots in every way, and leaves a branch once it weighs over `most`."""

    def __init__(
        self, table: DataTable, layout: str, fixed: dict[str, Column], most: float
    ) -> None:
        self._table = table
        self._layout = layout
        self._slots = [(slot, _fillings(table, slot, fixed)) for slot in LAYOUTS[layout].slots]
        self.most = most
        self.found: list[RankedReading] = []
        self._ties: Counter[int] = Counter()
        self._rules = []
        for rule in READING_RULES:
            is_settled = rule.unless and getattr(table.options, rule.unless) is not None
            if layout in rule.layouts and not is_settled:
                self._rules.append(rule)
        # The heaviest rules come first, as they end the weighing soonest.
        self._rules.sort(key=lambda rule: -rule.weight)

    def fill(self, columns: dict[str, Column], place: int, weight: int) -> None:
        """Try the slots from this place on."""
        if place == len(self._slots):
            for reading in self._variants(columns):
                self._weigh(reading, weight)
            return
        slot, fillings = self._slots[place]
        fillings = [each for each in fillings if each.column not in columns.values()]
        if slot.role is Role.LABEL:
            fillings = self._labels([column for column, _ in fillings if column])
        for column, more in fillings:
            if weight + more > self.most:
                continue
            if column:
                self.fill(columns | {slot.name: column}, place + 1, weight + more)
            else:
                self.fill(columns, place + 1, weight + more)

    def _labels(self, labels: list[Column]) -> list[_Filling]:
        """The first column that names the rows. Running totals may restart with any that recurs."""
        if "unit" in self._table.chosen or self._layout != "running-totals":
            return [_Filling(next(iter(labels), None))]
        plain = next((label for label in labels if not label.recurs), None)
        return [_Filling(plain), *(_Filling(label) for label in labels if label.recurs)]

    def _variants(self, columns: dict[str, Column]) -> list[Candidate]:
        """The reading with these columns, under each value of the flags that are no columns."""
        options = self._table.options
        reading = Candidate(self._table, self._layout, options, columns)
        is_dated = self._layout in ("dates", "log")
        if is_dated and not options.dates and (reading.get("start") or reading.time).numeric:
            return [reading.with_options(dates=SERIAL)]
        if self._layout == "log" and not options.dates and reading.time.holds_months:
            return [reading.with_options(dates=MONTHS)]
        if self._layout == "running-totals" and options.counted is None:
            return [reading.with_options(counted=way) for way in COUNTED]
        return [reading]

    def _weigh(self, reading: Candidate, weight: int) -> None:
        problems = []
        for rule in self._rules:
            if rule.needs and rule.needs not in reading.columns:
                continue
            if fault := rule.test(reading):
                weight += rule.weight
                if weight > self.most:
                    return
                if rule.weight == GRAVE:
                    named = {"time": reading.get("end")} | reading.columns
                    problems.append(rule.problem.format(fault, **named))
        if weight > self.most:
            return
        self.found.append(RankedReading(weight, reading, problems))
        self._ties[weight] += 1
        self.most = min(self.most, weight + DOUBT)
        # So many equals make a question, which has no room for heavier readings.
        if self._ties[weight] >= _MANY_TIES:
            self.most = weight


def _no_reading(table: DataTable, stated: str | None, flags_fit: bool) -> InputError:
    if not flags_fit:
        flags = " and ".join(as_flag(flag) for flag in table.chosen if flag != "stress")
        where = f"the layout {stated} has no place" if stated else "no layout has a place"
        return InputError(f"{where} for {flags}", remedy="leave one out")
    if table.options.lists_codes:
        return InputError(
            "--failed needs a status column and a time", remedy="name them with --status and --time"
        )
    if stated:
        needed = " and ".join(as_flag(s.flags[0]) for s in LAYOUTS[stated].slots if s.required)
        return UnsureError(
            f"the columns of the layout {stated} were not found", remedy=f"name them with {needed}"
        )
    return UnsureError(
        f"none of {listed(table.columns)} is plainly the time",
        remedy="name it with --time, or a pair of dates with --start and --end",
    )
