"""Repair logs: a unit recurs, with a meter reading, the time since its last failure, or a date."""

from collections.abc import Iterable

import numpy as np

from ..._errors import InputError
from ..._inference.records import Repairs
from ..._inference.sample import Sample, from_totals
from ..._types import Flags, Floats
from ..codes import MissingFlags
from ..options import FIRST, LAST
from ..units import DAYS, UNITS
from .data import Data, Rows, rows_by
from .lifetimes import day_of, to_milliseconds


def _sample(logs: Iterable[tuple[Floats, Flags]]) -> Sample:
    """From each unit's running ages, and which of them are failures."""
    exposure, failures, shares, open_ended = 0.0, 0, [], False
    for ages, failed in logs:
        end = ages.max()
        ran_on = bool(ages[~failed].max(initial=-1) >= end)
        exposure, open_ended = exposure + end, open_ended or ran_on
        failures += int(np.count_nonzero(failed))
        before_end = np.sort(ages[failed])[: None if ran_on else -1]
        shares.append(before_end / end if end else before_end[:0])
    record = Repairs(float(exposure), np.concatenate(shares), open_ended)
    return from_totals(record, failures, len(shares))


def _unit_of(data: Data) -> Rows:
    return data.members("unit") if "unit" in data.roles else np.zeros(data.lines.size, int)


def _logs(unit_of: Rows, rows: Rows) -> list[Rows]:
    """The rows of each unit among these."""
    numbers = np.arange(unit_of.size) if isinstance(rows, slice) else rows
    return [numbers[members] for members in rows_by(unit_of[numbers])]


def timed_log(data: Data) -> Data:
    """The layouts meter and gaps."""
    layout = data.candidate.layout
    data.read()
    times, survived, _ = data.times("time")
    data.require(np.isfinite(times), "time", "the time is infinite; give the last reading")
    failed, unit_of = data.failed(survived, times), _unit_of(data)
    data.check_sums({"time": times} if layout == "gaps" else {})
    if not data.table.choices.layout:
        _check_closing_rows(data, unit_of, times, failed)
    if layout == "meter":
        data.assumptions.append("each unit was watched from a reading of 0 to its last one")
    times = times * data.acceleration()

    def make(rows: Rows) -> Sample:
        return _sample(
            (times[log] if layout == "meter" else np.cumsum(times[log]), failed[log])
            for log in _logs(unit_of, rows)
        )

    return data.make_samples(make)


def _check_closing_rows(data: Data, unit_of: Rows, times: Floats, failed: Flags) -> None:
    """A mistyped name or reading shows as a break in the pattern of the closing rows."""
    layout = data.candidate.layout
    unclosed = np.bincount(unit_of, ~failed) == 0
    if unclosed.sum() == 1 < unclosed.size:
        is_stray = (np.bincount(unit_of)[unit_of] == 1) & ~failed
        stray = f" (is it line {data.lines[np.argmax(is_stray)]}?)" if is_stray.any() else ""
        data.require(
            ~unclosed[unit_of],
            "unit",
            f"this is the only unit with no closing row{stray}; correct its name, add its last "
            "reading, "
            f"or pass --layout {layout} if its log does end at a failure",
        )
    if layout == "meter" and not data.table.groups:
        closed_at = np.where(unclosed, np.inf, 0)
        np.maximum.at(closed_at, unit_of[~failed], times[~failed])
        data.require(
            times <= closed_at[unit_of],
            "time",
            "this failure comes after the unit's closing row; correct it, or pass --layout meter "
            "if it is right",
        )


def dated_log(data: Data) -> Data:
    """A unit runs from when watching began until it ended, except while it is down."""
    data.read(blanks=("downtime",), text=("time", "end"))
    days, *restored = data.dates("time", *(["end"] if "end" in data.roles else []))
    data.require(~np.isnan(days), "time", "the date is missing; fill it in")
    failed, unit_of = data.failed(np.zeros(days.size, bool), days), _unit_of(data)
    since, until = _watched(data, days)
    back_up = _back_up(data, days, restored, until)
    data.unit = "days"
    if "status" not in data.roles:
        data.assumptions.append("no status column: every row is a failure")
    if outside := np.count_nonzero((days > until) | (days < (since or -np.inf))):
        data.assumptions.append(f"{outside} row(s) outside the watched dates were not counted")

    def ages(log: Rows) -> tuple[Floats, Flags]:
        log = log[np.argsort(days[log], kind="stable")]
        began = min(days[log[0]], until) if since is None else since
        moments = np.append(np.clip(days[log], began, until), until)
        # A repair may overlap the next one, so the unit runs from the latest end so far.
        running_from = np.maximum.accumulate(np.append(began, back_up[log]))
        lives = to_milliseconds(np.maximum(moments - running_from, 0))
        is_watched = days[log] > began if since is None else days[log] >= began
        counted = failed[log] & is_watched & (days[log] <= until)
        return np.cumsum(lives), np.append(counted, False)

    def make(rows: Rows) -> Sample:
        sample = _sample(map(ages, _logs(unit_of, rows)))
        if isinstance(sample._record, Repairs) and not sample._record.exposure:
            raise InputError("no running time lies within the dates; check --since and --as-of")
        return sample

    return data.make_samples(make)


def _watched(data: Data, days: Floats) -> tuple[float | None, float]:
    """The dates between which the log was kept; None if each unit's first row opens it."""
    choices = data.choices
    if wanted := [flag for flag in ("since", "as_of") if getattr(choices, flag) is None]:
        raise MissingFlags(
            "a dated log does not say when watching began and ended; give the dates with --since "
            "and --as-of, or say --since first and --as-of last",
            dict.fromkeys(wanted, "DATE"),
            [{flag: FIRST if flag == "since" else LAST for flag in wanted}],
        )
    since = None if choices.since == FIRST else day_of(data, "since")
    until = float(days.max()) if choices.as_of == LAST else day_of(data, "as_of")
    if since is not None and since >= until:
        raise InputError(f"--since {choices.since} must be before --as-of {choices.as_of}")
    began = "its first row, which is not counted," if since is None else choices.since
    ended = "the last date in the log" if choices.as_of == LAST else choices.as_of
    data.assumptions.append(f"each unit ran day and night from {began} until {ended}")
    data.assumptions.append(
        "units that are not in the log are not counted"
        if "unit" in data.roles
        else "the log is of one unit"
    )
    return since, until


def _back_up(data: Data, days: Floats, restored: list[Floats], until: float) -> Floats:
    """When each row's unit ran again."""
    if restored:
        data.require(~(restored[0] < days), "end", "the end is before the start; correct it")
        data.assumptions.append(
            f"a unit was down until {data.roles['end']}, or from then on if blank"
        )
        return np.nan_to_num(restored[0], nan=until)
    if "downtime" not in data.roles:
        return days
    lost, marked, unit = data.own_times("downtime")
    if unit not in UNITS or UNITS[unit].base != DAYS.base:
        raise InputError(
            f"{data.roles['downtime']} has no unit of time; put one such as (h) in its head, or "
            "pass --downtime none"
        )
    data.require(~marked, "downtime", "this must be a plain time, with no + or >")
    data.assumptions.append(f"the {unit} under {data.roles['downtime']} are not running time")
    if blanks := np.count_nonzero(np.isnan(lost)):
        data.assumptions.append(f"{blanks} row(s) with a blank there lost no time")
    return days + np.nan_to_num(lost) * UNITS[unit].size / DAYS.size
