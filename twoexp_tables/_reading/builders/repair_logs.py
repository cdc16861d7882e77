"""Repair logs: a unit recurs, with a meter reading, the time since its last failure, or a date."""

from collections.abc import Iterable

import numpy as np

from ..._errors import InputError
from ..._inference.records import Repairs
from ..._inference.sample import Sample, from_totals
from ..._types import Flags, Floats, Indices
from ..column import rows_by
from ..read_options import FIRST, LAST
from ..time_text import DAYS, UNITS
from .lifetimes import day_of, to_milliseconds
from .parsed_table import MissingFlagsError, ParsedTable, Rows


def _repairs(logs: Iterable[tuple[Floats, Flags]]) -> tuple[Repairs, int, int]:
    """The record, the failures and the units, from each unit's ages and which are failures."""
    exposure = 0.0
    failures = 0
    shares = []
    open_ended = False
    for ages, failed in logs:
        end = ages.max()
        exposure += end
        failures += int(np.count_nonzero(failed))
        before_end = np.sort(ages[failed])
        if ages[~failed].max(initial=-1) >= end:
            open_ended = True
        else:
            # The last failure ended the log, so it lies at no share of it.
            before_end = before_end[:-1]
        shares.append(before_end / end if end else before_end[:0])
    return Repairs(float(exposure), np.concatenate(shares), open_ended), failures, len(shares)


def _unit_of(data: ParsedTable) -> Indices:
    if "unit" in data.roles:
        return data.members("unit")
    return np.zeros(data.lines.size, int)


def _logs(unit_of: Indices, rows: Rows) -> list[Indices]:
    """The rows of each unit among these."""
    numbers = np.arange(unit_of.size) if isinstance(rows, slice) else rows
    return [numbers[members] for members in rows_by(unit_of[numbers])]


def timed_log(data: ParsedTable) -> ParsedTable:
    """The layouts meter and gaps."""
    layout = data.candidate.layout
    data.read()
    times, survived, _ = data.times("time")
    data.require(np.isfinite(times), "time", "the time is infinite", "give the last reading")
    failed = data.failed(survived, times)
    unit_of = _unit_of(data)
    data.check_sums({"time": times} if layout == "gaps" else {})
    if not data.table.options.layout:
        _check_closing_rows(data, unit_of, times, failed)
    if layout == "meter":
        data.assumptions.append("each unit was watched from a reading of 0 to its last one")
    times = times * data.acceleration()

    def ages(log: Indices) -> tuple[Floats, Flags]:
        if layout == "meter":
            return times[log], failed[log]
        return np.cumsum(times[log]), failed[log]

    def make(rows: Rows) -> Sample:
        return from_totals(*_repairs(map(ages, _logs(unit_of, rows))))

    return data.make_samples(make)


def _check_closing_rows(data: ParsedTable, unit_of: Indices, times: Floats, failed: Flags) -> None:
    """Refuse a break in the pattern of the closing rows, which shows a mistyped name or reading."""
    layout = data.candidate.layout
    unclosed = np.bincount(unit_of, ~failed) == 0
    if unclosed.sum() == 1 < unclosed.size:
        is_stray = (np.bincount(unit_of)[unit_of] == 1) & ~failed
        problem = "this is the only unit with no closing row"
        if is_stray.any():
            problem += f" (is it line {data.lines[np.argmax(is_stray)]}?)"
        data.require(
            ~unclosed[unit_of],
            "unit",
            problem,
            f"correct its name, add its last reading, or pass --layout {layout} if its log does "
            "end at a failure",
        )
    if layout == "meter" and not data.table.groups:
        closed_at = np.where(unclosed, np.inf, 0)
        np.maximum.at(closed_at, unit_of[~failed], times[~failed])
        data.require(
            times <= closed_at[unit_of],
            "time",
            "this failure comes after the unit's closing row",
            "correct it, or pass --layout meter if it is right",
        )


def dated_log(data: ParsedTable) -> ParsedTable:
    """A dated log: each unit runs from when watching began until it ended, except while down."""
    data.read(blanks=("downtime",), text=("time", "end"))
    days, *restored = data.dates(*(slot for slot in ("time", "end") if slot in data.roles))
    data.require(~np.isnan(days), "time", "the date is missing", "fill it in")
    failed = data.failed(np.zeros(days.size, bool), days)
    unit_of = _unit_of(data)
    since, until = _watched(data, days)
    back_up = _back_up(data, days, restored, until)
    data.unit = "days"
    if "status" not in data.roles:
        data.assumptions.append("no status column: every row is a failure")
    if outside := np.count_nonzero((days > until) | (days < (since or -np.inf))):
        data.assumptions.append(f"{outside} row(s) outside the watched dates were not counted")

    def ages(log: Indices) -> tuple[Floats, Flags]:
        log = log[np.argsort(days[log], kind="stable")]
        if since is None:
            # The unit's first row only opens its log.
            began = min(days[log[0]], until)
            is_watched = days[log] > began
        else:
            began = since
            is_watched = days[log] >= began
        moments = np.append(np.clip(days[log], began, until), until)
        # A repair may overlap the next one, so the unit runs from the latest end so far.
        running_from = np.maximum.accumulate(np.append(began, back_up[log]))
        lives = to_milliseconds(np.maximum(moments - running_from, 0))
        counted = failed[log] & is_watched & (days[log] <= until)
        return np.cumsum(lives), np.append(counted, False)

    def make(rows: Rows) -> Sample:
        record, failures, units = _repairs(map(ages, _logs(unit_of, rows)))
        if not record.exposure:
            raise InputError(
                "no running time lies within the dates", remedy="check --since and --as-of"
            )
        return from_totals(record, failures, units)

    return data.make_samples(make)


def _watched(data: ParsedTable, days: Floats) -> tuple[float | None, float]:
    """The dates between which the log was kept; None if each unit's first row opens it."""
    options = data.options
    defaults = {"since": FIRST, "as_of": LAST}
    guess = {flag: word for flag, word in defaults.items() if getattr(options, flag) is None}
    if guess:
        raise MissingFlagsError(
            "a dated log does not say when watching began and ended",
            remedy="give the dates with --since and --as-of, or say --since first and --as-of last",
            wanted=dict.fromkeys(guess, "DATE"),
            guesses=[guess],
        )
    began, ended = options.since, options.as_of
    if began == FIRST:
        since = None
        began = "its first row, which is not counted,"
    else:
        since = day_of(data, "since")
    if ended == LAST:
        until = float(days.max())
        ended = "the last date in the log"
    else:
        until = day_of(data, "as_of")
    if since is not None and since >= until:
        raise InputError(f"--since {options.since} must be before --as-of {options.as_of}")
    data.assumptions.append(f"each unit ran day and night from {began} until {ended}")
    if "unit" in data.roles:
        data.assumptions.append("units that are not in the log are not counted")
    else:
        data.assumptions.append("the log is of one unit")
    return since, until


def _back_up(data: ParsedTable, days: Floats, restored: list[Floats], until: float) -> Floats:
    """When each row's unit ran again."""
    if restored:
        data.require(~(restored[0] < days), "end", "the end is before the start")
        data.assumptions.append(
            f"a unit was down until {data.roles['end']}, or from then on if blank"
        )
        return np.nan_to_num(restored[0], nan=until)
    if "downtime" not in data.roles:
        return days
    lost, marked, unit = data.own_times("downtime")
    if unit not in UNITS or UNITS[unit].base != DAYS.base:
        raise InputError(
            f"{data.roles['downtime']} has no unit of time",
            remedy="put one such as (h) in its header, or pass --downtime none",
        )
    data.require(~marked, "downtime", "this must be a plain time, with no + or >")
    data.assumptions.append(f"the {unit} under {data.roles['downtime']} are not running time")
    if blanks := np.count_nonzero(np.isnan(lost)):
        data.assumptions.append(f"{blanks} row(s) with a blank there lost no time")
    return days + np.nan_to_num(lost) * UNITS[unit].size / DAYS.size
