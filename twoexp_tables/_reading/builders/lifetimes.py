"""Samples from one time for each unit: in rows, between two dates, or in bare lists."""

import numpy as np

from ..._errors import InputError
from ..._inference.sample import Sample, at_readouts, from_ranges, tabulate, with_entries
from ..._types import Flags, Floats
from .. import time_text
from ..column import errors_in, listed
from ..read_options import NONE, as_flag
from .parsed_table import MissingFlagsError, ParsedTable, Rows

_NO_TIME = "no time in any of the lists"
ALL_FAILED = "no status column: a time is a failure unless marked by + or >"


def with_limit(data: ParsedTable, times: Floats) -> Floats:
    """The times, with --limit in place of each survivor's that is written as Inf."""
    limit = data.options.limit
    endless = np.isinf(times)
    if limit is None:
        data.require(
            ~endless,
            "time",
            "a survivor needs the time that it ran",
            "write it as >1000, or give the end of the test with --limit",
        )
    return np.where(endless, limit or 0, times)


def at_the_stop(data: ParsedTable, times: Floats) -> Flags:
    """The rows that --stopped-at makes survivors."""
    text = data.options.stopped_at
    if text is None or text == NONE:
        return np.zeros(times.size, bool)
    try:
        stop = float(text)
    except ValueError:
        raise InputError(f"--stopped-at must be a time or none, got {text!r}") from None
    stopped = np.isclose(times, stop, rtol=1e-12, atol=0)
    problem = f"this is past --stopped-at {text}"
    data.require(stopped | (times < stop), "time", problem, "correct it, or the flag")
    if not stopped.any():
        raise InputError(
            f"no time is {text}, the value of --stopped-at", remedy="if all failed, use --limit"
        )
    data.assumptions.append(f"the units at {text} had not failed when the test stopped")
    return stopped


def lifetimes(data: ParsedTable) -> ParsedTable:
    """One lifetime a row, or a count of equal ones. A start is the age at which watching began."""
    data.read()
    times, survived, _ = data.times("time")
    times = with_limit(data, times)
    failed, before = data.statuses(survived | at_the_stop(data, times), times)
    counts = data.counts("count", 1.0)
    removed = data.counts("removed")
    data.check_sums({"time": times, "count": counts, "removed": removed})
    failures = np.where(failed, counts, 0.0)
    withdrawn = counts - failures + removed
    if not data.candidate.has("status", "removed"):
        data.assumptions.append(ALL_FAILED)
    entries = np.zeros(times.size)
    if "start" in data.roles:
        entries = data.plain_times("start")
    data.require(
        entries <= times,
        "start",
        "this is after the unit's last time",
        "correct it, or pass --start none if the column is no age at entry",
    )
    data.require(~before | (times > entries), "time", "no unit can fail before it has run")
    if data.candidate.layout == "found-at":
        problem = "in this layout each failure came after the readout before it"
        data.require(~before, "status", problem, "list its code with --failed instead")
    if data.options.test_temperature is not None:
        factors = data.acceleration()
        times = times * factors
        entries = entries * factors
    any_before = before.any()
    any_late = entries.any()
    after = np.where(before, entries, np.nan) if any_before else None
    data.count_as(times, failures, withdrawn, after=after, entry=entries if any_late else None)
    if any_before and any_late:
        data.note_counted_from_entry()

    def make(rows: Rows) -> Sample:
        if any_before:
            lived = (times - entries)[rows]
            low = np.append(np.where(before[rows], 0, lived), lived)
            high = np.append(lived, np.full(lived.size, np.inf))
            return from_ranges(low, high, np.append(failures[rows], withdrawn[rows]))
        sample = tabulate(times[rows], failures[rows], withdrawn[rows])
        if any_late:
            return with_entries(sample, entries[rows], failures[rows] + withdrawn[rows])
        if data.candidate.layout == "found-at":
            return at_readouts(sample, times[rows])
        return sample

    return data.make_samples(make)


def between_dates(data: ParsedTable) -> ParsedTable:
    """A start date and an end date for each unit."""
    data.read(text=("start", "end"))
    began, ended = data.dates("start", "end")
    data.require(~np.isnan(began), "start", "the start date is missing", "fill it in")
    running = np.isnan(ended)
    failed = data.failed(running, np.nan_to_num(ended - began))
    if "status" not in data.roles:
        data.assumptions.append("no status column: a unit with an end date failed then")
    if running.any() and data.options.as_of is None:
        with errors_in(data.roles["end"]):
            raise MissingFlagsError(
                "a unit with no end date is still running",
                remedy="give the date of the records with --as-of",
                line=data.lines[np.argmax(running)],
                wanted={"as_of": "DATE"},
            )
    if running.any():
        ended = np.where(running, day_of(data, "as_of"), ended)
        data.assumptions.append(f"units with no end date ran until {data.options.as_of}")
    else:
        data.no_effect("as_of", "every unit has an end date")
    data.require(ended >= began, "end", "the end is before the start")
    counts = data.counts("count", 1.0)
    data.unit = "days"
    data.check_sums({"count": counts})
    lives = to_milliseconds(ended - began) * data.acceleration()
    data.count_as(lives, counts * failed, counts * ~failed)

    def make(rows: Rows) -> Sample:
        return tabulate(lives[rows], counts[rows] * failed[rows], counts[rows] * ~failed[rows])

    return data.make_samples(make)


def to_milliseconds(days: Floats) -> Floats:
    """Days rounded to a millisecond, so that equal spans between large dates stay equal."""
    return np.round(days * 86400, 3) / 86400


def day_of(data: ParsedTable, flag: str) -> float:
    """The date that a flag gives, in ISO form or in the order of the file's own dates."""
    text = getattr(data.options, flag)
    orders = [data.date_order] if data.date_order else time_text.likely_orders([text])
    found = {time_text.days(text, order) for order in orders}
    day = found.pop()
    if found or day is None:
        wanted = "a date such as 2024-06-30"
        if flag == "since":
            wanted += f", first, or one of the columns {listed(data.table.columns)}"
        raise InputError(f"{as_flag(flag)} must be {wanted}, got {text!r}")
    return day


def every_cell(data: ParsedTable) -> ParsedTable:
    """Each filled cell is a time."""
    data.time_parsers["time"] = data.table.times()
    data.lines = data.table.read_every_cell(data.account, data.time_parsers["time"])
    times, survived, _ = data.times("time")
    data.assumptions.append(ALL_FAILED)
    data.samples = {"": _listed_sample(data, times, survived | at_the_stop(data, times))}
    return data


def two_lists(data: ParsedTable) -> ParsedTable:
    """One column lists the failures, and another the survivors."""
    slots = ("time", "censored time")
    data.read(blanks=slots)
    first = data.times("time")
    second = data.plain_times("censored time")
    data.require(~np.isinf(first.values), "time", "the time is infinite", "give the time it ran")
    data.check_sums(dict(zip(slots, (first.values, second), strict=True)))
    survived = np.append(first.survived, np.ones(second.size, bool))
    data.samples = {"": _listed_sample(data, np.append(first.values, second), survived)}
    data.skip(np.isnan(first.values) & np.isnan(second), _NO_TIME)
    return data


def side_by_side(data: ParsedTable) -> ParsedTable:
    """Each column of times is a sample."""
    columns = [column for column in data.table.free if column.holds_times and not column.is_label]
    if not columns:
        raise InputError("no column holds times")
    slots = {f"sample {place}": column for place, column in enumerate(columns, 1)}
    data.roles |= slots
    data.read(blanks=tuple(slots))
    found = {slot: data.times(slot) for slot in slots}
    data.check_sums({slot: times.values for slot, times in found.items()})
    names = [column.name for column in columns]
    for slot, column in slots.items():
        name = column.name
        if not name or names.count(name) > 1:
            name = f"column {column.place + 1}"
        data.samples[name] = _listed_sample(data, found[slot].values, found[slot].survived)
        data.lives[-1] = data.lives[-1]._replace(group=name)
    times_in_row = np.sum([~np.isnan(times.values) for times in found.values()], axis=0)
    data.skip(times_in_row == 0, _NO_TIME)
    return data


def _listed_sample(data: ParsedTable, times: Floats, survived: Flags) -> Sample:
    """The sample of a list of times, in which NaN is a blank."""
    filled = ~np.isnan(times)
    rows = np.flatnonzero(filled) % data.lines.size
    times = with_limit(data, times)[filled]
    alive = survived[filled]
    data.count_as(times, ~alive, alive, rows=rows)
    return tabulate(times, (~alive).astype(float), alive.astype(float))
