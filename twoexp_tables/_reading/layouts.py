"""The layouts that a file may have, and the candidate: a layout with a column in each slot."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

from .column import Column
from .data_table import DataTable
from .read_options import NONE, ReadOptions


class Role(Enum):
    """What a column may be. Each value completes "this column may …" and "which column would …"."""

    TIME = "hold the times"
    FAILURE_TIMES = "list the times of failures"
    SURVIVOR_TIMES = "list the times of survivors"
    STATUS = "say which units failed"
    COUNT = "count the units that a row stands for"
    SURVIVORS = "count units that did not fail"
    FAILURES = "count failures"
    TESTED = "count the units on test"
    START = "hold an age at entry or the start of an interval"
    ENTRY = "hold the age at which watching began"
    DATE = "date the rows"
    END_DATE = "hold the date on which a row ended"
    DOWNTIME = "hold the time lost to repairs"
    UNIT = "name a unit that recurs"
    LABEL = "name the rows"
    SERIAL = "give each row's serial number"


class Slot(NamedTuple):
    """A place for a column in a layout, with its name in reports and the flags that fill it."""

    name: str
    role: Role
    flags: tuple[str, ...]
    required: bool = False


class Layout(NamedTuple):
    """A kind of record. Its `meaning` says what a row is.

    `flags` are those, other than columns, that have an effect on it.
    """

    meaning: str
    slots: tuple[Slot, ...]
    flags: tuple[str, ...] = ()


_TIME = Slot("time", Role.TIME, ("time", "end"), required=True)
_STATUS = Slot("status", Role.STATUS, ("status",))
_COUNT = Slot("count", Role.COUNT, ("count", "failures"))
_REMOVED = Slot("removed", Role.SURVIVORS, ("survivors",))
_FAILURES = Slot("failures", Role.FAILURES, ("failures",), required=True)
_TESTED = Slot("tested", Role.TESTED, ("tested", "count"))
_LABEL = Slot("label", Role.LABEL, ("unit",))
_UNIT = Slot("unit", Role.UNIT, ("unit",))
_SERIAL = Slot("serial", Role.SERIAL, ("unit",))
_CODES = ("failed", "failed_before")
_OF_FLEETS = ("failed", "fleet_size")
_LIFETIMES = (_TIME, _STATUS, _COUNT, _REMOVED, _SERIAL)
_COUNTS = (_TIME, _FAILURES, _TESTED, _LABEL)

# Of readings with the same result and weight, the first here is taken.
LAYOUTS = {
    "list": Layout("a list of times: every cell is one", (), ("stopped_at",)),
    "columns": Layout("a time from each of several samples, side by side", ()),
    "two-lists": Layout(
        "a failure's time beside a survivor's, in two lists",
        (
            Slot("time", Role.FAILURE_TIMES, ("time", "failures"), required=True),
            Slot("censored time", Role.SURVIVOR_TIMES, ("survivors",), required=True),
        ),
    ),
    "lifetimes": Layout(
        "one unit's life, or a count of equal lives", _LIFETIMES, (*_CODES, "stopped_at")
    ),
    "found-at": Layout(
        "units with the time of the inspection that found them failed", _LIFETIMES, ("failed",)
    ),
    "late-entry": Layout(
        "a unit watched from one age to another",
        (*_LIFETIMES, Slot("start", Role.START, ("start", "entry"), required=True)),
        _CODES,
    ),
    "intervals": Layout(
        "units that failed somewhere between two times",
        (
            Slot("start", Role.START, ("start",), required=True),
            Slot("end", Role.TIME, ("end", "time"), required=True),
            *(_STATUS, _COUNT, _REMOVED, Slot("tested", Role.TESTED, ("tested",))),
            Slot("entry", Role.ENTRY, ("entry",)),
            _SERIAL,
        ),
        _CODES,
    ),
    "dates": Layout(
        "a unit's life from a start date to an end date",
        (
            Slot("start", Role.DATE, ("start",), required=True),
            Slot("end", Role.END_DATE, ("end",), required=True),
            *(_COUNT, _STATUS, _SERIAL),
        ),
        ("failed", "dates", "as_of"),
    ),
    "totals": Layout("a total running time, and the failures in it", _COUNTS),
    "lots": Layout(
        "a lot whose units each ran for that time, and its failures",
        (_TIME, _FAILURES, _TESTED._replace(required=True), _LABEL),
    ),
    "readouts": Layout("an inspection of a lot, with its new failures", _COUNTS, ("lot_size",)),
    "cumulative": Layout(
        "an inspection of a lot, with all its failures so far", _COUNTS, ("lot_size",)
    ),
    "meter": Layout(
        "a repaired machine's meter or clock at a failure", (_TIME, _STATUS, _UNIT), _OF_FLEETS
    ),
    "gaps": Layout(
        "a repaired machine's time since its last failure", (_TIME, _STATUS, _UNIT), _OF_FLEETS
    ),
    "running-totals": Layout(
        "a fleet's running time so far, and its failures", _COUNTS, ("counted",)
    ),
    "log": Layout(
        "a dated failure or work order in a log",
        (
            Slot("time", Role.DATE, ("time", "start"), required=True),
            *(_STATUS, _UNIT),
            Slot("end", Role.END_DATE, ("end",)),
            Slot("downtime", Role.DOWNTIME, ("downtime",)),
        ),
        (*_OF_FLEETS, "dates", "since", "as_of", "downtime_unit"),
    ),
}
_LAYOUT_FLAGS = tuple(dict.fromkeys(flag for layout in LAYOUTS.values() for flag in layout.flags))


@dataclass(frozen=True)
class Candidate:
    """One complete reading of a table, with its `columns` by the name of their slot.

    `options` are the user's, and any that we add.
    """

    table: DataTable
    layout: str
    options: ReadOptions
    columns: dict[str, Column] = field(default_factory=dict)

    def __getitem__(self, slot: str) -> Column:
        return self.columns[slot]

    def get(self, slot: str) -> Column | None:
        """The column in this slot, if there is one."""
        return self.columns.get(slot)

    def has(self, *slots: str) -> bool:
        """Whether any of these slots is filled."""
        return any(slot in self.columns for slot in slots)

    @property
    def time(self) -> Column:
        """The column of times, or of the second of two."""
        return self.columns.get("time") or self.columns["end"]

    @cached_property
    def unused(self) -> list[Column]:
        """The columns that fill no slot, or only label the rows."""
        used = [column for slot, column in self.columns.items() if slot != "label"]
        return [column for column in self.table.free if column not in used]

    def first_unused(self, test: Callable[[Column], object]) -> Column | None:
        """The first unused column that passes the test."""
        return next(filter(test, self.unused), None)

    def ignored_flags(self) -> list[str]:
        """The user's flags that would have no effect on this reading."""
        given = [f for f in _LAYOUT_FLAGS if getattr(self.table.options, f) not in (None, NONE)]
        return [flag for flag in given if flag not in LAYOUTS[self.layout].flags]

    def with_options(self, **options: Any) -> "Candidate":
        """The same reading, with these further flags."""
        return replace(self, options=replace(self.options, **options))
