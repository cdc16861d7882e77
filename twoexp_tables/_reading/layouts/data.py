"""One pass over the columns that a reading uses, and the samples made from them."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._inference.acceleration import Stress
from ..._inference.sample import Sample
from ..._types import Flags, Floats
from .. import codes
from ..candidates import Candidate
from ..codes import Fate, MissingFlags
from ..columns import Column, census, listed
from ..options import spelt
from ..parsers import Counts, Labels, NoCopies, Parser, TimeColumn, Times, date_values
from ..table import errors_of
from ..units import UNITS
from ..vocabulary import state_code

MAX_GROUPS = 1000
Rows = Any
_TIME_SLOTS = ("time", "start", "end", "entry", "downtime", "censored time", "sample")
_COUNT_SLOTS = ("count", "removed", "failures", "tested")
_CODES_SHOWN = 8
_IF_BEFORE = "; --failed-before lists those that mean failed before the time given"
_LEVEL = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?) ?(\D*)", re.IGNORECASE)
_CELSIUS = frozenset({"", "c", "°c", "°", "ºc", "℃", "degc", "deg c"})


class Fates(NamedTuple):
    """Which rows failed, and which of those failed at some time before their own."""

    failed: Flags
    before: Flags


class Data:
    """The columns in use, read from end to end, and what was assumed in reading them."""

    def __init__(self, candidate: Candidate) -> None:
        self.candidate, self.table, self.choices = candidate, candidate.table, candidate.choices
        self.roles = dict(candidate.columns)
        self.parsers: dict[str, Any] = {}
        self.lines: Rows = np.zeros(0, np.int32)
        self.assumptions: list[str] = []
        self.unit = self.date_order = ""
        self.samples: dict[str, Sample] = {}
        self.by_level: dict[str, dict[float, Sample]] = {}

    def read(
        self, blanks: tuple[str, ...] = (), text: tuple[str, ...] = (), summed: tuple[str, ...] = ()
    ) -> "Data":
        """Times in the slots `blanks` may be missing, and the slots `text` are kept as labels.

        The rows of the slots `summed` are added up, as counts always are.
        """
        table = self.table
        self.roles |= self._shared_roles()
        needed, checks = [], list[tuple[Column, Parser]]()
        for slot, column in self.roles.items():
            parser = self.parsers[slot] = self._parser(slot, column, slot in blanks, slot in text)
            if self.choices.blanks == "skip" and not (isinstance(parser, Labels) or slot in blanks):
                needed.append(column)
            if slot in (*summed, "count", "removed", "failures") and not table.document.delimiter:
                checks.append((column, NoCopies()))
        parsers = [(self.roles[slot], parser) for slot, parser in self.parsers.items()]
        self.lines, left_out = table.read(parsers + checks, needed)
        if left_out > self.lines.size:
            raise InputError(
                f"--blanks skip would leave out {left_out} rows and keep {self.lines.size}, which "
                f"cannot stand for them all; fill in {listed(needed)}, or name other columns"
            )
        if left_out:
            self.assumptions.append(f"{left_out} row(s) with a blank were left out")
        if not self.lines.size:
            raise InputError("no row of data is left to read")
        return self

    def _shared_roles(self) -> dict[str, Column]:
        table, heat = self.table, self.choices.test_temperature
        roles = {f"group {place}": column for place, column in enumerate(table.groups)}
        if "stress" in table.chosen:
            roles["stress"] = table.chosen["stress"]
        if heat is not None and not _LEVEL.fullmatch(heat):
            roles["temperature"] = table.column(heat, "--test-temperature")
        for column in self.candidate.unused:
            if column.holds_units:
                roles.setdefault("time unit", column)
        return roles

    def _parser(self, slot: str, column: Column, blanks: bool, is_text: bool) -> Parser:
        if slot in _COUNT_SLOTS:
            counts: Counts = self.table.numbers()
            counts.blank_is_zero = self.choices.blanks == "zero"
            return counts
        is_time = slot.rstrip("0123456789 ") in _TIME_SLOTS and not is_text
        return self.table.times(column, blanks) if is_time else Labels()

    def require(self, valid: Flags, slot: str, complaint: str) -> None:
        """Raise at the line of the first row that is not valid."""
        if not valid.all():
            with errors_of(self.roles.get(slot)):
                raise InputError(f"line {self.lines[np.argmin(valid)]}: {complaint}")

    def own_times(self, slot: str) -> Times:
        """A column of times, in its own unit."""
        parser: TimeColumn = self.parsers[slot]
        with errors_of(self.roles.get(slot)):
            found = parser.times()
        self.assumptions += parser.assumptions
        return self._with_unit_column(found) if "time unit" in self.roles else found

    def times(self, slot: str) -> Times:
        """A column of times, in the unit of the first that was asked for."""
        found = self.own_times(slot)
        self.unit = self.unit or found.unit
        if found.unit not in ("", self.unit):
            own, wanted = UNITS[found.unit], UNITS[self.unit]
            if own.base != wanted.base:
                raise InputError(f"{own.name} and {wanted.name} do not convert; use one unit")
            found = found._replace(values=found.values * own.size / wanted.size)
        return found

    def _with_unit_column(self, found: Times) -> Times:
        labels: Labels = self.parsers["time unit"]
        units = [UNITS.get(name.lower()) for name in labels.names]
        base = next(unit.base for unit in units if unit)
        usable = np.array([bool(unit and unit.base == base) for unit in units])
        self.require(usable[labels.members], "time unit", f"the unit does not convert to {base}")
        if len(set(units)) == 1 and units[0]:
            return found._replace(unit=units[0].name)
        sizes = np.array([unit.size for unit in units if unit])
        return Times(found.values * sizes[labels.members], found.survived, base)

    def plain_times(self, slot: str) -> Floats:
        """A column of times in which no survivor's mark has a meaning."""
        found = self.times(slot)
        self.require(~found.survived, slot, "this must be a plain time, with no + or >")
        return found.values

    def dates(self, *slots: str) -> list[Floats]:
        """Columns of dates, in days; NaN where blank."""
        columns = {str(self.roles[slot]): self.parsers[slot] for slot in slots}
        found, self.date_order = date_values(columns, self.lines, self.choices.dates)
        if self.date_order and not self.choices.dates:
            first = {"d": "day", "m": "month", "y": "year"}[self.date_order[0]]
            self.assumptions.append(f"dates have the {first} first")
        return found

    def counts(self, slot: str, default: float = 0.0) -> Floats:
        """A column of counts, or the default for each row."""
        if slot not in self.parsers:
            return np.full(self.lines.size, default)
        with errors_of(self.roles[slot]):
            return self.parsers[slot].values()

    def fates(self, survived: Flags, times: Floats) -> Fates:
        """By the status column if there is one, and by survivors' marks."""
        if "status" not in self.roles:
            return Fates(~survived, np.zeros(survived.size, bool))
        column, labels = self.roles["status"], self.parsers["status"]
        members, names = labels.members, list(map(state_code, labels.names))
        rows_by_code: Counter[str] = Counter()
        for name, rows in zip(names, np.bincount(members).tolist(), strict=True):
            rows_by_code[name] += rows
        holds = f"{column} holds {census(rows_by_code)}"
        meaning = codes.meaning(column, self.choices, self.candidate.layout)
        if meaning is None:
            raise _unknown_codes(holds, names, members, times)
        for flag in ("failed", "failed_before"):
            given = codes.listed_codes(getattr(self.choices, flag))
            if given and given.isdisjoint(names) and len(rows_by_code) > 1:
                raise InputError(f"{spelt(flag)} names no code of the status; {holds}")
        fates = list(map(meaning, names))
        if None in fates:
            unknown = fates.index(None)
            self.require(
                members != unknown,
                "status",
                f"the status {labels.names[unknown][:40]!r} is not understood; correct it, or list "
                f"the codes that mean failed with --failed ({holds}){_IF_BEFORE}",
            )
        failed = np.array([fate is not Fate.SURVIVED for fate in fates])[members]
        self.require(
            ~(failed & survived), "status", "the unit failed, but its time is a survivor's"
        )
        if self.choices.failed is None and codes.is_mode_with_blanks(column):
            self.require(
                failed | survived | (times >= times[failed].max(initial=0)),
                "status",
                "a blank may be a survivor or a failure of unknown mode; fill it in, or list the "
                f"modes with --failed if blanks survived ({holds})",
            )
        self._note_fates(dict(zip(labels.names, fates, strict=True)))
        return Fates(failed, np.array([fate is Fate.FAILED_BEFORE for fate in fates])[members])

    def _note_fates(self, fates: dict[str, Any]) -> None:
        if self.roles["status"].holds_dates:
            self.assumptions.append(f"a unit with a date under {self.roles['status']} failed")
        else:
            meanings = [f"{name!r} = {fate.value}" for name, fate in fates.items()]
            self.assumptions.append(f"status {', '.join(meanings[:_CODES_SHOWN])}")

    def failed(self, survived: Flags, times: Floats) -> Flags:
        """Which rows failed, in a layout where each failure has its own time."""
        fates = self.fates(survived, times)
        self.require(~fates.before, "status", "this layout needs the time of each failure")
        return fates.failed

    def members(self, slot: str) -> Rows:
        """For each row, the number of its label in a column where none may be missing."""
        labels: Labels = self.parsers[slot]
        named = np.array([bool(name) for name in labels.names])
        self.require(named[labels.members], slot, "the cell is empty; fill it in")
        return labels.members

    def levels(self, slot: str, celsius: bool) -> Floats:
        """A column of stresses, which may be written with their unit if all have the same."""
        labels: Labels = self.parsers[slot]
        found = [_LEVEL.fullmatch(name) for name in labels.names]
        units = [each[2].lower() if each else None for each in found]
        allowed = _CELSIUS if celsius else {"", next(filter(None, units), "")}
        wanted = "a temperature in °C" if celsius else "a level of stress like the others"
        usable = np.array([unit in allowed for unit in units])
        self.require(usable[labels.members], slot, f"this is not {wanted}; correct it")
        return np.array([float(each[1].replace(",", ".")) for each in found if each])[
            labels.members
        ]

    def acceleration(self) -> Floats:
        """The Arrhenius factor of each row."""
        choices = self.choices
        if choices.test_temperature is None:
            return np.ones(self.lines.size)
        if "temperature" in self.roles:
            heats = self.levels("temperature", celsius=True)
        else:
            heats = np.full(self.lines.size, float(choices.test_temperature.rstrip("°Cc ")))
        distinct, places = np.unique(heats, return_inverse=True)
        stresses = [
            Stress.checked(heat, choices.use_temperature, choices.activation_energy)
            for heat in distinct.tolist()
        ]
        self.assumptions += map(str, stresses)
        return np.array([stress.factor for stress in stresses])[places]

    def check_sums(self, values: dict[str, Floats]) -> None:
        """Hold any rows of totals against these slots."""
        columns = {self.roles[slot]: x for slot, x in values.items() if slot in self.roles}
        self.assumptions += self.table.check_sums(columns)

    def make_samples(self, make: Callable[[Rows], Sample]) -> "Data":
        """Keep the sample of each group's rows, and of each level of stress within it."""
        groups = self._groups()
        if "stress" not in self.roles:
            self.samples = {name: make(rows) for name, rows in groups.items()}
            return self
        levels = self.levels("stress", self.choices.stress_in_celsius)
        if np.unique(levels).size > MAX_GROUPS:
            raise InputError(f"{self.roles['stress']} has over {MAX_GROUPS} levels, the limit")
        for name, rows in groups.items():
            parts = [rows[part] for part in rows_by(levels[rows])]
            self.by_level[name] = {float(levels[part[0]]): make(part) for part in parts}
            self.samples |= {f"{name} {at:g}".strip(): s for at, s in self.by_level[name].items()}
        return self

    def _groups(self) -> dict[str, Rows]:
        """The rows of each group; without groups, of one named ""."""
        slots = [f"group {place}" for place in range(len(self.table.groups))]
        if not slots:
            return {"": np.arange(self.lines.size) if "stress" in self.roles else slice(None)}
        key = np.zeros(self.lines.size, np.int64)
        members = {slot: self.members(slot) for slot in slots}
        names = {slot: self.parsers[slot].names for slot in slots}
        for slot in slots:
            key = np.unique(key * len(names[slot]) + members[slot], return_inverse=True)[1]
        if key.max() >= MAX_GROUPS:
            raise InputError(f"there are more than {MAX_GROUPS} groups, the limit; check --group")

        def name(row: int) -> str:
            texts = [names[slot][members[slot][row]] for slot in slots]
            heads = (column.name or str(column) for column in self.table.groups)
            pairs = (f"{head} = {text}" for head, text in zip(heads, texts, strict=True))
            return texts[0] if len(texts) == 1 else ", ".join(pairs)

        return {name(rows[0]): rows for rows in sorted(rows_by(key), key=lambda rows: rows[0])}


def _unknown_codes(holds: str, names: list[str], members: Rows, times: Floats) -> MissingFlags:
    """Each guess takes one code for the survivors', first that whose times are the greatest."""
    ranks = np.argsort(np.argsort(times))
    lateness = np.bincount(members, ranks) / np.bincount(members)
    distinct = list(dict.fromkeys(names[place] for place in np.argsort(-lateness)))
    survivors = distinct if len(distinct) == 2 else distinct[:1]
    failing = ([code for code in distinct if code != alive] or distinct for alive in survivors)
    if_before = _IF_BEFORE if len(distinct) > 2 or "-1" in distinct else ""
    return MissingFlags(
        f"{holds}, and we cannot tell which means failed; list the codes that do with --failed "
        f"CODES, or pass --status none if it is no status{if_before}",
        {"failed": "CODES"},
        [{"failed": ",".join(each)} for each in failing if "," not in "".join(each)],
    )


def rows_by(key: Any) -> list[Any]:
    """The rows of each value of the key, in the file's order."""
    order = np.argsort(key, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(key[order])) + 1)
