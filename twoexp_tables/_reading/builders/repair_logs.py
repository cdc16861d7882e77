"""Repair logs: a unit recurs, with a meter reading, the time since its last failure, or a date."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from ..._inference.fitting import HARMLESS_BIAS
from ..._inference.records import Repairs
from ..._inference.sample import Sample, from_totals
from ..._math.roots import root_between
from ..._shell import command_line
from ..._types import Flags, Floats, Indices
from ..read_options import DOWNTIME_UNITS, EACH_LAST, FIRST, LAST
from ..rules.repair_rules import start_of
from ..time_text import DAYS, UNITS, YEAR_AND_MONTH
from ..vocabulary import unit_named
from .lifetimes import day_of, to_milliseconds
from .parsed_table import MissingFlagsError, ParsedTable, Rows

_LARGEST_FLEET = 10**6
# Absent machines matter once this many are expected.
_LIKELY_ABSENT = 0.5
_HARDLY_BY_CHANCE = 0.05
_HALF_A_MONTH = 365.25 / 12 / 2


class _Logs(NamedTuple):
    """Rows in order of machine and then of age. Machines are numbered from 0."""

    rows: Indices
    machine: Indices
    ages: Floats
    failed: Flags


def _unit_of(data: ParsedTable) -> Indices:
    if "unit" in data.roles:
        return data.members("unit")
    return np.zeros(data.lines.size, int)


def _starts_a_log(machine: Indices) -> Flags:
    return np.diff(machine, prepend=-1) > 0


def _ages(machine: Indices, lives: Floats) -> Floats:
    """The running sum of each machine's lives."""
    total = np.cumsum(lives)
    return total - np.append(0, total)[:-1][_starts_a_log(machine)][machine]


def _count_lives(data: ParsedTable, logs: _Logs, as_totals: bool = False) -> None:
    """Record the running time before each failure, and after each machine's last one."""
    ends_a_life = logs.failed | np.roll(_starts_a_log(logs.machine), -1)
    rows, machine = logs.rows[ends_a_life], logs.machine[ends_a_life]
    ages, failed = logs.ages[ends_a_life], logs.failed[ends_a_life]
    lives = np.where(_starts_a_log(machine), ages, np.diff(ages, prepend=0))
    kept = failed | (lives > 0)
    survivors = None if as_totals else ~failed[kept]
    data.count_as(lives[kept], failed[kept], survivors, rows=rows[kept])


def _sample(data: ParsedTable, logs: _Logs, record: Repairs) -> Sample:
    if data.options.scheme == "arbitrary" and not record.unclosed and not data.group_slots:
        data.no_effect("scheme", "no log here ends at a failure")
    return from_totals(record, int(logs.failed.sum()), int(logs.machine[-1]) + 1)


def _absent(data: ParsedTable, unit_of: Indices) -> int:
    """How many more machines --fleet-size counts than the log names."""
    fleet, listed = data.options.fleet_size, int(unit_of.max()) + 1
    if fleet is None or fleet == listed:
        return 0
    if not listed < fleet <= _LARGEST_FLEET:
        raise InputError(
            f"--fleet-size must be from {listed}, the machines in the log, to {_LARGEST_FLEET:,}, "
            f"got {fleet}"
        )
    if data.group_slots or "stress" in data.roles:
        raise InputError(
            "--fleet-size does not say how many machines each group has",
            remedy="put each group in a file of its own",
        )
    return fleet - listed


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
    if _absent(data, unit_of):
        raise InputError(
            "--fleet-size does not say how long the machines with no row ran",
            remedy="leave it out, and give every machine a closing row with its last reading",
        )
    times = times * data.acceleration()

    def make(chosen: Rows) -> Sample:
        rows = np.arange(times.size)[chosen]
        in_turn = times[rows] if layout == "meter" else rows
        rows = rows[np.lexsort((in_turn, unit_of[rows]))]
        machine = np.unique(unit_of[rows], return_inverse=True)[1]
        ages = times[rows] if layout == "meter" else _ages(machine, times[rows])
        logs = _Logs(rows, machine, ages, failed[rows])
        _count_lives(data, logs)
        record = Repairs.tally(machine, ages, logs.failed)
        if record.open_ended and data.options.fleet_size is None and _too_few_spared(logs):
            record = replace(record, lacks_machines=_lacks_machines(machine, logs.failed))
        return _sample(data, logs, record)

    return data.make_samples(make)


def _too_few_spared(logs: _Logs) -> bool:
    """Closing rows can list a machine that never failed. Would a full list surely have one?"""
    times = logs.ages[np.roll(_starts_a_log(logs.machine), -1)]
    expected = logs.failed.sum() * times[times > 0] / times.sum()
    return bool(np.prod(-np.expm1(-expected)) < _HARDLY_BY_CHANCE)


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


class _Window(NamedTuple):
    """When watching began and ended for each row's machine, and which rows lie within it."""

    began: Floats
    until: Floats
    holds: Flags
    # The rows that only start their machine's time.
    opens: Flags
    by_whole_days: bool
    # From a whole date to the middle of its day, or of its month.
    lag: float


def dated_log(data: ParsedTable) -> ParsedTable:
    """A dated log: each unit runs from when watching began until it ended, except while down."""
    if data.options.since != data.table.options.since and data.options.since != FIRST:
        # This reading tries the column of starts that we offered.
        data.roles["since"] = data.table.column(str(data.options.since), "--since")
    data.read(blanks=("downtime",), text=("time", "end"))
    slots = [slot for slot in ("time", "end", "since") if slot in data.roles]
    dates = dict(zip(slots, data.dates(*slots), strict=True))
    days, unit_of = dates["time"], _unit_of(data)
    never_failed = np.isnan(days) & (np.bincount(unit_of)[unit_of] == 1) & ("since" in dates)
    remedy = "fill it in, or pass --blanks skip to leave such rows out"
    data.require(~np.isnan(days) | never_failed, "time", "the date is missing", remedy)
    days = np.where(never_failed, -np.inf, days)
    failed = data.failed(never_failed, days)
    data.unit = DAYS.name
    if data.roles["time"].numeric and not data.roles["time"].may_be_day_numbers:
        # These are the readings of a clock, and no dates.
        data.unit = unit_named(data.roles["time"].name)
    if "status" not in data.roles:
        data.assumptions.append("no status column: every row with a date is a failure")
    window = _window(data, days, unit_of, dates.get("since"))
    back_up = _back_up(data, days, dates.get("end"), unit_of)
    is_down_at_start = (days <= window.began) & (window.began < back_up)
    is_used = window.holds | window.opens | is_down_at_start | never_failed
    why_unused = "outside the watched dates"
    if data.options.since == FIRST:
        why_unused += ", which begin after each machine's first date"
    absent = _absent_from_dates(data, unit_of)
    is_unnamed_fleet = absent > 0 and "unit" not in data.roles
    counted = failed & window.holds
    ending = np.zeros(0, int)
    if data.options.as_of == LAST:
        ending = np.flatnonzero(counted & (days == days.max()))[-1:]
    elif data.options.as_of == EACH_LAST:
        at_end = np.flatnonzero(counted & (days == _latest(days, unit_of)))[::-1]
        ending = at_end[np.unique(unit_of[at_end], return_index=True)[1]]

    def make(chosen: Rows) -> Sample:
        rows = np.arange(days.size)[chosen]
        rows = rows[np.argsort(is_used[rows], kind="stable")]
        machine = np.unique(unit_of[rows], return_inverse=True)[1]
        # A machine's last stretch of running is booked to one of its rows, which is thereby used.
        closing = np.full(machine.max() + 1 + absent, rows[-1])
        closing[machine] = rows
        data.skip(np.setdiff1d(rows[~is_used[rows]], closing), why_unused)
        if is_unnamed_fleet:
            # Only the total is wanted, so the machines may take the rows in turn.
            machine = np.argsort(np.argsort(days[rows])) % closing.size
        if "downtime" in data.roles and window.by_whole_days:
            back_up[rows] = _one_after_another(machine, days[rows], back_up[rows])
        logs = _running(rows, machine, closing, window, days, back_up, counted)
        last = np.flatnonzero(np.isin(logs.rows, ending) & logs.failed)
        record = Repairs.tally(logs.machine, logs.ages, logs.failed, last, window.lag)
        if not record.exposure:
            raise InputError(
                "no running time lies within the dates", remedy="check --since and --as-of"
            )
        _count_lives(data, logs, as_totals=is_unnamed_fleet)
        if is_unnamed_fleet:
            record = replace(record, machines=None)
        if not _is_bounded_by_own_rows(data) and data.options.fleet_size is None:
            record = replace(record, lacks_machines=_lacks_machines(machine, failed[rows]))
        return _sample(data, logs, record)

    return data.make_samples(make)


def _is_bounded_by_own_rows(data: ParsedTable) -> bool:
    """Whether a machine with no row would have no running time."""
    return data.options.since == FIRST or data.options.as_of == EACH_LAST


def _one_after_another(machine: Indices, days: Floats, back_up: Floats) -> Floats:
    """Stops that share a whole date did not all begin at midnight, so their downtimes add up."""
    lost = np.subtract(back_up, days, out=np.zeros(days.size), where=np.isfinite(days))
    day = np.unique(days, return_inverse=True)[1]
    machine_day = np.unique(machine * days.size + day, return_inverse=True)[1]
    return days + np.bincount(machine_day, lost)[machine_day]


def _running(
    rows: Indices,
    machine: Indices,
    closing: Indices,
    window: _Window,
    days: Floats,
    back_up: Floats,
    failed: Flags,
) -> _Logs:
    """The running time of the machines by each of these rows, and by each one's closing row."""
    moments = np.append(days[rows], np.full(closing.size, np.inf))
    machine = np.append(machine, np.arange(closing.size))
    order = np.lexsort((moments, machine))
    rows, machine, moments = np.append(rows, closing)[order], machine[order], moments[order]
    # A repair may overlap the next one, so a machine runs from the latest of its ends so far.
    ends, rank = np.unique(back_up[rows], return_inverse=True)
    latest = ends[np.maximum.accumulate(machine * ends.size + rank) % ends.size]
    running_from = np.where(_starts_a_log(machine), -np.inf, np.roll(latest, 1))
    lives = np.minimum(moments, window.until[rows]) - np.maximum(running_from, window.began[rows])
    ages = _ages(machine, to_milliseconds(np.maximum(lives, 0)))
    return _Logs(rows, machine, ages, failed[rows] & (moments < np.inf))


def _window(data: ParsedTable, days: Floats, unit_of: Indices, starts: Floats | None) -> _Window:
    """The dates between which the log was kept."""
    options = data.options
    defaults = {"since": FIRST, "as_of": LAST}
    if "unit" in data.roles and (own := start_of(data.roles["unit"], data.roles["time"])):
        defaults["since"] = data.table.reference(own)
    guess = {flag: word for flag, word in defaults.items() if getattr(options, flag) is None}
    if guess:
        raise MissingFlagsError(
            "a dated log does not say when watching began and ended",
            remedy="give the dates with --since and --as-of, or say "
            + command_line(["--since", defaults["since"], "--as-of", LAST]),
            wanted=dict.fromkeys(guess, "DATE"),
            guesses=[guess],
        )
    if options.as_of == LAST:
        until, ended = np.full(days.size, days.max()), "the last date in the log"
    elif options.as_of == EACH_LAST:
        until, ended = _latest(days, unit_of), "the date of its own last row"
        remedy = "give one date for all with --as-of"
        data.require(np.isfinite(until), "time", "the machine has no dated row", remedy)
    else:
        until, ended = np.full(days.size, day_of(data, "as_of")), str(options.as_of)
        _check_no_month_is_cut(data, days, until)
    opens = np.zeros(days.size, bool)
    if options.since == FIRST:
        began, opened = _earliest(days, unit_of), "its first row, which is not counted,"
        tied = np.flatnonzero(days == began)
        opens[tied[np.unique(unit_of[tied], return_index=True)[1]]] = True
        covers_opening = False
    elif starts is not None:
        began, opened = _earliest(starts, unit_of), f"its date under {data.roles['since']}"
        data.require(~np.isnan(began), "since", "the machine has no start", "fill it in")
        remedy = "correct it, or name the machines with --unit"
        data.require(~(starts > began), "since", "the machine has an earlier start too", remedy)
        covers_opening = bool((days == began).any())
    else:
        began, opened = np.full(days.size, day_of(data, "since")), str(options.since)
        covers_opening = True
    if options.since != FIRST and began.min() >= until.max():
        raise InputError(f"--since {options.since} must be before --as-of {options.as_of}")
    holds = (days <= until) & ((days > began) | (covers_opening & (days == began)))
    moments = np.concatenate([days[np.isfinite(days)], began, until])
    by_whole_days = data.unit == DAYS.name and not (moments % 1).any()
    # One row on the closing day does no more than end the watching: the log's, or its machine's.
    on_closing_day = np.count_nonzero(days == until)
    closing_rows = unit_of.max() + 1 if options.as_of == EACH_LAST else 1
    lag = 0.0
    by_months = data.roles["time"].holds_months
    half_step = _HALF_A_MONTH if by_months else 0.5
    if by_whole_days and covers_opening:
        lag = half_step
        names_a_month = YEAR_AND_MONTH.fullmatch(str(options.as_of))
        if by_months and (names_a_month or options.as_of in (LAST, EACH_LAST)):
            until, ended = _next_month(until), f"{ended}, to the end of that month"
        elif on_closing_day:
            # Both the first day's failures and the last day's count, so their time must too.
            until, ended = until + 1, f"the end of {ended}, as rows are dated that day"
    elif by_whole_days and on_closing_day > closing_rows:
        # The time runs from the end of the first day to the end of the last.
        lag = -half_step
    data.assumptions.append(f"each unit ran day and night from {opened} until {ended}")
    return _Window(began, until, holds, opens, by_whole_days, lag)


def _check_no_month_is_cut(data: ParsedTable, days: Floats, until: Floats) -> None:
    """Time and failures must cover the same days, which a month against a day does not ensure."""
    as_of = str(data.options.as_of)
    names_a_month, by_months = YEAR_AND_MONTH.fullmatch(as_of), data.roles["time"].holds_months
    if names_a_month and not by_months:
        raise InputError(
            f"--as-of {as_of} is a month, but the log is dated by the day",
            remedy="give the last day of that month",
        )
    if by_months and not names_a_month and (_next_month(days[days <= until]) > until[0]).any():
        raise InputError(
            f"--as-of {as_of} falls within a month whose failures have no day",
            remedy=f"give --as-of {np.datetime64(int(until[0]), 'D').astype('datetime64[M]')}",
        )


def _next_month(days: Floats) -> Floats:
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    return (months + np.timedelta64(1, "M")).astype("datetime64[D]").astype(float)


def _earliest(dates: Floats, unit_of: Indices) -> Floats:
    """For each row, the least of its machine's dates; NaN if it has none."""
    least = np.full(unit_of.max() + 1, np.nan)
    np.fmin.at(least, unit_of, dates)
    return least[unit_of]


def _latest(dates: Floats, unit_of: Indices) -> Floats:
    return -_earliest(-dates, unit_of)


def _absent_from_dates(data: ParsedTable, unit_of: Indices) -> int:
    """How many machines with no row ran from the first date to the last."""
    absent, is_named = _absent(data, unit_of), "unit" in data.roles
    if absent and "since" in data.roles:
        raise InputError(
            "--fleet-size does not say when the machines with no row started",
            remedy="leave it out, and add a row for each, with its start and no date of failure",
        )
    if absent and is_named and _is_bounded_by_own_rows(data):
        data.no_effect("fleet_size", "only a machine's own rows start or end its time")
        return 0
    if absent:
        data.assumptions.append(f"the fleet has {data.options.fleet_size} machines")
    elif not is_named:
        data.assumptions.append("the log is of one unit")
    elif data.options.fleet_size is None:
        data.assumptions.append("units that are not in the log are not counted")
    return absent


def _lacks_machines(machine: Indices, failed: Flags) -> bool:
    """Whether machines fail so seldom that some likely never did, and yet none such is listed."""
    failures = np.bincount(machine, failed)
    if failures.size == 1 or not failures.all():
        return False
    mean = float(failures.mean())
    if mean == 1:
        return True
    # The mean of the Poisson counts of which these are the ones above zero.
    rate = root_between(lambda x: x + mean * math.expm1(-x), mean - 1, mean + 1)
    is_likely = failures.size * (mean / rate - 1) >= _LIKELY_ABSENT
    return is_likely and math.exp(-rate) * math.sqrt(failures.sum()) > HARMLESS_BIAS


def _back_up(data: ParsedTable, days: Floats, restored: Floats | None, unit_of: Indices) -> Floats:
    """When each row's unit ran again."""
    if restored is not None:
        remedy = "correct it, or pass --end none to take off no time for repairs"
        data.require(~(restored < days), "end", "the end is before the start", remedy)
        data.assumptions.append(f"a unit was down until {data.roles['end']}")
        is_open = np.isnan(restored) & np.isfinite(days)
        is_last = days == _latest(days, unit_of)
        if count := np.count_nonzero(is_open & ~is_last):
            data.assumptions.append(
                f"{count} repair(s) with no end lost no time, as the machine has a later row"
            )
        if count := np.count_nonzero(is_open & is_last):
            data.assumptions.append(f"{count} last repair(s) with no end never ended")
        return np.where(is_open & is_last, np.inf, np.fmax(restored, days))
    if "downtime" not in data.roles:
        return days
    lost, marked, unit = data.own_times("downtime")
    data.require(~marked, "downtime", "this must be a plain time, with no + or >")
    stated = data.options.downtime_unit
    if stated and unit not in ("", stated):
        raise InputError(
            f"{data.roles['downtime']} is in {unit}, not {stated}",
            remedy="leave out --downtime-unit",
        )
    unit = unit or stated or _unit_by_dates(data)
    if not unit:
        raise MissingFlagsError(
            f"{data.roles['downtime']} has no unit of time",
            remedy="give it with --downtime-unit, or pass --downtime none",
            wanted={"downtime_unit": "|".join(DOWNTIME_UNITS)},
        )
    if not all(each in UNITS and UNITS[each].base == DAYS.base for each in (unit, data.unit)):
        raise InputError(
            f"{data.roles['downtime' if data.unit else 'time']} has no unit of time",
            remedy="put one such as (h) in its header, or pass --downtime none",
        )
    data.assumptions.append(f"the {unit} under {data.roles['downtime']} are not running time")
    if blanks := np.count_nonzero(np.isnan(lost)):
        data.assumptions.append(f"{blanks} row(s) with a blank there lost no time")
    return days + np.nan_to_num(lost) * UNITS[unit].size / UNITS[data.unit].size


def _unit_by_dates(data: ParsedTable) -> str:
    """The unit in which most downtimes agree with the time to a second date, if there is one."""
    dates, lost = data.roles["time"], data.roles["downtime"].values
    for end in (column for column in dates.others if column.holds_dates):
        hours = (end.values - dates.values) * DAYS.size
        known = (hours > 0) & (lost > 0)
        for unit in DOWNTIME_UNITS:
            agrees = np.isclose(lost[known] * UNITS[unit].size, hours[known], rtol=0.1)
            if 2 * agrees.sum() > agrees.size > 1:
                return unit
    return ""
