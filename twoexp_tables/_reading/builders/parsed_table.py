"""One pass over the columns that a reading uses, and the samples made from them."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from ..._errors import InputError
from ..._inference.acceleration import Stress
from ..._inference.sample import Sample, record_of
from ..._types import Flags, Floats, Indices
from .. import status_codes
from ..cell_parsers import (
    CellParser,
    CountParser,
    LabelParser,
    LineNumbers,
    MergedCellCheck,
    ParsedTimes,
    TimeParser,
)
from ..column import MOST_LISTED, Column, errors_in, listed, rows_by
from ..doubts import UnsureError
from ..layouts import Candidate
from ..read_options import as_flag
from ..rows import Lives, RowAccount
from ..status_codes import UnitStatus
from ..time_text import MONTHS, UNITS, all_days, likely_orders
from ..total_rows import TOTAL, check_total
from ..vocabulary import MISSING, NO_DATE, state_code

MAX_GROUPS = 1000
# The rows of one sample. A slice takes them all without a copy.
Rows = Indices | slice
_TIME_SLOTS = ("time", "start", "end", "entry", "downtime", "censored time", "sample")
_COUNT_SLOTS = ("count", "removed", "failures", "tested")
_CODES_SHOWN = 8
_LARGEST_FACTOR = 1e100
_IF_BEFORE = "; --failed-before lists those that mean failed before the time given"
# The digits of a stress, which are left to the parser of numbers, and its unit.
_LEVEL = re.compile(r"([-+−–]?[.,]?\d[\d.,'’\s]*?(?:e[-+]?\d+)?)\s?([^\d.,][^\d]*|)", re.IGNORECASE)
# Anything else after a stress is a mark, such as that of a footnote.
_UNIT = re.compile(r"[a-zµμω°º%℃℉][\w°%/·. -]*")
_CELSIUS = frozenset({"", "c", "°c", "°", "ºc", "℃", "degc", "deg c"})


class MissingFlagsError(UnsureError):
    """A reading needs a fact that the file does not give.

    `wanted` are the flags that would give it, each with the name of its value; each of the
    `guesses` is one way to fill them in.
    """

    def __init__(
        self,
        problem: str,
        *,
        remedy: str | None = None,
        line: int | None = None,
        wanted: Mapping[str, str] | None = None,
        guesses: Sequence[Mapping[str, str]] = (),
    ) -> None:
        super().__init__(problem, remedy=remedy, line=line)
        self.wanted = wanted or {}
        self.guesses = guesses


class RowStatuses(NamedTuple):
    """Which rows failed, and which of those failed at some time before their own."""

    failed: Flags
    before: Flags


class _BlankCheck:
    """Finds out whether a column has a blank."""

    found = False

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take one block."""
        self.found |= any(cell.strip().lower() in MISSING for cell in set(cells))


class ParsedTable:
    """The columns in use, read from end to end, and what was assumed in reading them."""

    def __init__(self, candidate: Candidate) -> None:
        self.candidate = candidate
        self.table = candidate.table
        self.options = candidate.options
        # The columns in use, and their parsers, by the name of their slot.
        self.roles = dict(candidate.columns)
        self.group_slots = [f"group {place}" for place in range(len(self.table.groups))]
        self.time_parsers: dict[str, TimeParser] = {}
        self.count_parsers: dict[str, CountParser] = {}
        self.labels: dict[str, LabelParser] = {}
        self.lines: LineNumbers = np.zeros(0, np.int32)
        self.account = RowAccount()
        self.lives: list[Lives] = []
        self.assumptions: list[str] = []
        self.idle: dict[str, str] = {}
        self.unit = self.date_order = ""
        self.counts_from_entry = self.met_blanks = False
        self._factors = [1.0]
        self.samples: dict[str, Sample] = {}
        self.by_level: dict[str, dict[float, Sample]] = {}

    def read(
        self, blanks: tuple[str, ...] = (), text: tuple[str, ...] = (), summed: tuple[str, ...] = ()
    ) -> None:
        """Parse every row of the columns in use.

        Times in the slots `blanks` may be missing, and the slots `text` are kept as labels. The
        rows of the slots `summed` are added up, as counts always are.
        """
        self.roles |= self._shared_roles()
        parsers: list[tuple[Column, CellParser]] = []
        checks: list[tuple[Column, CellParser]] = []
        zeros: list[_BlankCheck] = []
        needed: dict[Column, Collection[str]] = {}
        for slot, column in self.roles.items():
            parsers.append((column, self._new_parser(slot, slot in blanks, slot in text)))
            if self.options.blanks == "skip" and slot not in blanks:
                if slot in ("unit", *self.group_slots):
                    needed[column] = {""}
                elif slot == "time" or slot not in self.labels:
                    needed[column] = MISSING
            if self.options.blanks == "zero" and slot in self.count_parsers:
                zeros.append(_BlankCheck())
                checks.append((column, zeros[-1]))
            is_summed = slot in (*summed, "count", "removed", "failures")
            if is_summed and not self.table.document.delimiter:
                checks.append((column, MergedCellCheck()))
        self.lines = self.table.read(self.account, parsers + checks, needed)
        left_out = self.account.blank
        self.met_blanks = left_out > 0 or any(check.found for check in zeros)
        if left_out > self.lines.size:
            raise InputError(
                f"--blanks skip would leave out {left_out} rows and keep {self.lines.size}, which "
                "cannot stand for them all",
                remedy=f"fill in {listed(list(needed))}, or name other columns",
            )
        if not self.lines.size:
            raise InputError("no row of data is left to read")

    def _shared_roles(self) -> dict[str, Column]:
        """The columns that any layout may have: groups, a stress, and a unit of time."""
        table = self.table
        temperature = self.options.test_temperature
        roles = dict(zip(self.group_slots, table.groups, strict=True))
        if "stress" in table.chosen:
            roles["stress"] = table.chosen["stress"]
        if "since" in table.chosen and self.candidate.layout == "log":
            roles["since"] = table.chosen["since"]
        if temperature is not None and not _LEVEL.fullmatch(temperature):
            roles["temperature"] = table.column(temperature, "--test-temperature")
        for column in self.candidate.unused:
            if column.holds_units:
                roles.setdefault("time unit", column)
        return roles

    def _new_parser(self, slot: str, blanks: bool, is_text: bool) -> CellParser:
        if slot in _COUNT_SLOTS:
            return self.count_parsers.setdefault(slot, self.table.counts())
        # Samples side by side fill numbered slots.
        if slot.rstrip("0123456789 ") in _TIME_SLOTS and not is_text:
            parser = self.table.times(self.roles[slot].name, blanks)
            return self.time_parsers.setdefault(slot, parser)
        return self.labels.setdefault(slot, LabelParser())

    @property
    def total_time(self) -> float:
        """That of all the samples, with a failure in an interval put at its middle."""
        return sum(record_of(sample).total_time() for sample in self.samples.values())

    def require(self, valid: Flags, slot: str, problem: str, remedy: str = "correct it") -> None:
        """Raise at the first row that is not valid, naming its line and the slot's column."""
        if not valid.all():
            with errors_in(self.roles.get(slot)):
                raise InputError(problem, remedy=remedy, line=self.lines[np.argmin(valid)])

    def skip(self, rows: Flags | Indices, reason: str) -> None:
        """Record that these rows add nothing to the result. The arrays keep their length."""
        self.account.skip(self.lines[rows].tolist(), reason)

    def no_effect(self, flag: str, reason: str) -> None:
        """Record that a flag, if it was given, changed nothing."""
        if getattr(self.options, flag) is not None:
            self.idle[flag] = reason

    def count_as(
        self,
        times: Floats,
        failures: Floats | Flags,
        survivors: Floats | Flags | None,
        *,
        rows: Rows = slice(None),
        after: Floats | None = None,
        entry: Floats | None = None,
    ) -> None:
        """Record what these rows counted as. A row may be given more than once."""
        self.lives.append(Lives(rows, times, failures, survivors, after, entry))

    def note_counted_from_entry(self) -> None:
        """Record that each unit's age at entry was taken off its times."""
        self.counts_from_entry = True
        self.assumptions.append(
            "times are counted from each unit's entry, which holds only for a location of 0"
        )

    def own_times(self, slot: str) -> ParsedTimes:
        """A column of times, in its own unit."""
        parser = self.time_parsers[slot]
        with errors_in(self.roles.get(slot)):
            found = parser.times()
        self.assumptions += parser.assumptions
        if "time unit" in self.roles:
            return self._with_unit_column(found)
        return found

    def times(self, slot: str) -> ParsedTimes:
        """A column of times, in the unit of the first that was asked for."""
        found = self.own_times(slot)
        self.unit = self.unit or found.unit
        if found.unit not in ("", self.unit):
            own, wanted = UNITS[found.unit], UNITS[self.unit]
            if own.base != wanted.base:
                raise InputError(
                    f"{own.name} and {wanted.name} do not convert", remedy="use one unit"
                )
            found = found._replace(values=found.values * own.size / wanted.size)
        return found

    def _with_unit_column(self, found: ParsedTimes) -> ParsedTimes:
        labels = self.labels["time unit"]
        units = [UNITS.get(name.lower()) for name in labels.names]
        base = next(unit.base for unit in units if unit)
        usable = np.array([bool(unit and unit.base == base) for unit in units])
        self.require(usable[labels.members], "time unit", f"the unit does not convert to {base}")
        if len(set(units)) == 1 and units[0]:
            return found._replace(unit=units[0].name)
        sizes = np.array([unit.size for unit in units if unit])
        return ParsedTimes(found.values * sizes[labels.members], found.survived, base)

    def plain_times(self, slot: str) -> Floats:
        """A column of times in which no survivor's mark has a meaning."""
        found = self.times(slot)
        self.require(~found.survived, slot, "this must be a plain time, with no + or >")
        return found.values

    def dates(self, *slots: str) -> list[Floats]:
        """Columns of dates, in days; NaN where blank. They share one order of day and month."""
        columns = [tuple(self.labels[slot].names) for slot in slots]
        stated = self.options.dates
        orders = [stated] if stated else likely_orders(*columns)
        found = [self._days(slot, orders[0]) for slot in slots]
        if len(orders) > 1:
            for cells in columns:
                in_each_order = [all_days(cells, order) for order in orders]
                for cell, *readings in zip(cells, *in_each_order, strict=True):
                    if len(set(readings)) > 1:
                        raise MissingFlagsError(
                            f"the order of day, month and year in {cell!r} is unclear",
                            remedy="say " + " or ".join(f"--dates {order}" for order in orders),
                            wanted={"dates": "|".join(orders)},
                        )
            return found
        self.date_order = orders[0]
        if stated == MONTHS:
            self.assumptions.append("a month is taken as its first day")
        if not stated:
            first = {"d": "day", "m": "month", "y": "year"}[self.date_order[0]]
            self.assumptions.append(f"dates have the {first} first")
        return found

    def _days(self, slot: str, order: str) -> Floats:
        labels = self.labels[slot]
        found = [
            np.nan if cell.lower() in NO_DATE else day
            for cell, day in zip(labels.names, all_days(tuple(labels.names), order), strict=True)
        ]
        if None in found:
            bad = found.index(None)
            problem = f"{labels.names[bad][:40]!r} is not a date like the others"
            self.require(labels.members != bad, slot, problem)
        return np.array(found)[labels.members]

    def counts(self, slot: str, default: float = 0.0) -> Floats:
        """A column of counts, or the default for each row."""
        if slot not in self.count_parsers:
            return np.full(self.lines.size, default)
        with errors_in(self.roles[slot]):
            return self.count_parsers[slot].finish(whole=True)

    def statuses(self, survived: Flags, times: Floats) -> RowStatuses:
        """Which rows failed: by the status column if there is one, and by survivors' marks."""
        if "status" not in self.roles:
            return RowStatuses(~survived, np.zeros(survived.size, bool))
        column = self.roles["status"]
        labels = self.labels["status"]
        members = labels.members
        names = list(map(state_code, labels.names))
        rows_by_code: Counter[str] = Counter()
        for name, rows in zip(names, np.bincount(members).tolist(), strict=True):
            rows_by_code[name] += rows
        holds = f"{column} holds {_commonest_codes(rows_by_code)}"
        meaning = status_codes.meaning(column, self.options, self.candidate.layout)
        if meaning is None:
            raise _unknown_codes(holds, names, members, times)
        for flag in ("failed", "failed_before"):
            given = status_codes.listed_codes(getattr(self.options, flag))
            if given and given.isdisjoint(names) and len(rows_by_code) > 1:
                raise InputError(
                    f"{as_flag(flag)} names no code of the status ({holds})",
                    remedy="name one of those",
                )
        statuses = []
        for place, name in enumerate(names):
            if status := meaning(name):
                statuses.append(status)
                continue
            problem = f"the status {labels.names[place][:40]!r} is not understood"
            if self.options.failed is not None:
                self.require(members != place, "status", problem, "fill it in")
            with errors_in(column):
                raise MissingFlagsError(
                    problem,
                    remedy=f"correct it, or list the codes that mean failed with --failed ({holds})"
                    + _IF_BEFORE,
                    line=self.lines[np.argmax(members == place)],
                    wanted={"failed": "CODES"},
                )
        failed = np.array([status is not UnitStatus.SURVIVED for status in statuses])[members]
        before = np.array([status is UnitStatus.FAILED_BEFORE for status in statuses])[members]
        self.require(
            ~(failed & survived), "status", "the unit failed, but its time is a survivor's"
        )
        if self.options.failed is None and status_codes.is_mode_with_blanks(column):
            self.require(
                failed | survived | (times >= times[failed].max(initial=0)),
                "status",
                "a blank may be a survivor or a failure of unknown mode",
                f"fill it in, or list the modes with --failed if blanks survived ({holds})",
            )
        if column.holds_dates:
            self.assumptions.append(f"a unit with a date under {column} failed")
        else:
            pairs = zip(labels.names[:_CODES_SHOWN], statuses, strict=False)
            meanings = ", ".join(f"{name!r} = {status.value}" for name, status in pairs)
            self.assumptions.append(f"status {meanings}")
        return RowStatuses(failed, before)

    def failed(self, survived: Flags, times: Floats) -> Flags:
        """Which rows failed, in a layout where each failure has its own time."""
        statuses = self.statuses(survived, times)
        problem = "this layout needs the time of each failure"
        self.require(~statuses.before, "status", problem, "give it, or name another --layout")
        return statuses.failed

    def members(self, slot: str) -> Indices:
        """For each row, the number of its label in a column where none may be missing."""
        labels = self.labels[slot]
        remedy = "fill it in"
        if slot in ("unit", *self.group_slots):
            remedy += ", or pass --blanks skip to leave such rows out"
        named = np.array([bool(name) for name in labels.names])
        self.require(named[labels.members], slot, "the cell is empty", remedy)
        return labels.members

    def levels(self, slot: str, celsius: bool) -> Floats:
        """A column of stresses, which may be written with their unit if all have the same."""
        labels = self.labels[slot]
        found = [_LEVEL.fullmatch(name) for name in labels.names]
        units = [each and each[2].lower() for each in found]
        if celsius:
            allowed = _CELSIUS
            wanted = "a temperature in °C"
        else:
            allowed = frozenset({"", next(filter(_UNIT.fullmatch, filter(None, units)), "")})
            wanted = "a level of stress like the others"
        usable = np.array([unit in allowed for unit in units])
        self.require(usable[labels.members], slot, f"this is not {wanted}")
        first_rows = np.unique(labels.members, return_index=True)[1]
        parser = self.table.numbers()
        with errors_in(self.roles[slot]):
            parser.add(self.lines[first_rows].tolist(), [each[1] for each in found if each])
            values = parser.values()
        if parser.assumption and parser.assumption not in self.assumptions:
            self.assumptions.append(parser.assumption)
        return values[labels.members]

    def acceleration(self) -> Floats:
        """The Arrhenius factor of each row."""
        options = self.options
        if options.test_temperature is None:
            return np.ones(self.lines.size)
        if "temperature" in self.roles:
            temperatures = self.levels("temperature", celsius=True)
        else:
            temperatures = np.full(self.lines.size, _celsius(options.test_temperature))
        distinct, places = np.unique(temperatures, return_inverse=True)
        stresses = [
            Stress.checked(temperature, options.use_temperature, options.activation_energy)
            for temperature in distinct.tolist()
        ]
        self.assumptions += map(str, stresses)
        self._factors = [stress.factor for stress in stresses]
        if not 1 / _LARGEST_FACTOR < min(self._factors) <= max(self._factors) < _LARGEST_FACTOR:
            raise InputError(
                f"the acceleration is by a factor of over {_LARGEST_FACTOR:g}",
                remedy="check the temperatures and the activation energy",
            )
        return np.array(self._factors)[places]

    def common_factor(self, flag: str) -> float:
        """The acceleration of the times on test that a flag gives."""
        if len(self._factors) > 1:
            raise InputError(
                f"{as_flag(flag)} cannot be accelerated, as the rows have several temperatures",
                remedy="put each temperature in a file of its own",
            )
        return self._factors[0]

    def check_sums(self, values: dict[str, Floats]) -> None:
        """Compare any rows of totals with the values of these slots."""
        last_total = 0
        for line in self.account.skipped.get(TOTAL, ()):
            row = int(np.searchsorted(self.lines, line))
            spans = (slice(row), slice(last_total, row), slice(None))
            for slot in filter(self.roles.__contains__, values):
                check_total((line, self.account.cells[line]), self.roles[slot], values[slot], spans)
            last_total = row

    def make_samples(self, make: Callable[[Rows], Sample]) -> Self:
        """Keep the sample of each group's rows, and of each level of stress within it."""
        groups = self.groups()
        if "stress" not in self.roles:
            self.samples = {name: make(rows) for name, rows in groups.items()}
            return self
        levels = self.levels("stress", self.options.stress_in_celsius)
        if np.unique(levels).size > MAX_GROUPS:
            raise InputError(f"{self.roles['stress']} has over {MAX_GROUPS} levels, the limit")
        for name, selected in groups.items():
            rows = np.arange(self.lines.size)[selected]
            parts = [rows[part] for part in rows_by(levels[rows])]
            self.by_level[name] = {float(levels[part[0]]): make(part) for part in parts}
            self.samples |= {f"{name} {at:g}".strip(): s for at, s in self.by_level[name].items()}
        return self

    def groups(self) -> Mapping[str, Rows]:
        """The rows of each group; without groups, of one named ""."""
        slots = self.group_slots
        if not slots:
            return {"": slice(None)}
        key = np.zeros(self.lines.size, np.int64)
        members = {slot: self.members(slot) for slot in slots}
        names = {slot: self.labels[slot].names for slot in slots}
        for slot in slots:
            key = np.unique(key * len(names[slot]) + members[slot], return_inverse=True)[1]
        if key.max() >= MAX_GROUPS:
            raise InputError(
                f"there are more than {MAX_GROUPS} groups, the limit", remedy="check --group"
            )

        def name(row: int) -> str:
            texts = [names[slot][members[slot][row]] for slot in slots]
            if len(texts) == 1:
                return texts[0]
            pairs = zip(self.table.groups, texts, strict=True)
            return ", ".join(f"{column.name or column} = {text}" for column, text in pairs)

        return {name(rows[0]): rows for rows in sorted(rows_by(key), key=lambda rows: rows[0])}


def _celsius(text: str) -> float:
    try:
        return float(text.rstrip("°Cc "))
    except ValueError:
        raise InputError(
            f"--test-temperature must be a column, or a temperature in °C, got {text!r}"
        ) from None


def _commonest_codes(rows_by_code: Counter[str]) -> str:
    """The commonest codes, each with its number of rows, for a message."""
    shown = []
    for code, count in sorted(rows_by_code.most_common()[:MOST_LISTED]):
        name = repr(code[:40]) if code else "a blank"
        shown.append(f"{name} in {counted(count, 'row')}")
    if len(rows_by_code) > MOST_LISTED:
        shown[-1] += " and more"
    return ", ".join(shown)


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 row" or "2 rows"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def _unknown_codes(
    holds: str, names: list[str], members: Indices, times: Floats
) -> MissingFlagsError:
    """The error for codes with no known meaning.

    Its first guess takes the code with the greatest times for the survivors'. Of two codes, the
    other is a guess as well.
    """
    ranks = np.argsort(np.argsort(times))
    lateness = np.bincount(members, ranks) / np.bincount(members)
    distinct = list(dict.fromkeys(names[place] for place in np.argsort(-lateness)))
    guesses = [distinct[1:] or distinct]
    if len(distinct) == 2:
        guesses.append(distinct[:1])
    remedy = "list the codes that do with --failed CODES, or pass --status none if it is no status"
    if len(distinct) > 2 or "-1" in distinct:
        remedy += _IF_BEFORE
    return MissingFlagsError(
        f"{holds}, and we cannot tell which means failed",
        remedy=remedy,
        wanted={"failed": "CODES"},
        guesses=[{"failed": ",".join(each)} for each in guesses if "," not in "".join(each)],
    )
