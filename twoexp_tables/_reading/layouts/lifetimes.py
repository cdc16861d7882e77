"""One row is one lifetime, or a count of equal ones; perhaps entered late, or given by dates."""

import numpy as np

from ..._errors import InputError
from ..._inference.sample import Sample, at_readouts, from_ranges, tabulate, with_entries
from ..._types import Flags, Floats
from .. import dates
from ..codes import MissingFlags
from ..options import NONE, spelt
from .data import Data, Rows

ALL_FAILED = "no status column: a time is a failure unless marked by + or >"
FROM_ENTRY = "times are counted from each unit's entry, which holds only for a location of 0"


def with_limit(data: Data, times: Floats) -> Floats:
    """A survivor written as Inf ran to the end of the test."""
    limit, endless = data.choices.limit, np.isinf(times)
    if limit is None:
        data.require(
            ~endless,
            "time",
            "a survivor needs the time that it ran; write it as >1000, or give the end of the "
            "test with --limit",
        )
    return np.where(endless, limit or 0, times)


def at_the_stop(data: Data, times: Floats) -> Flags:
    """The rows that --stopped-at makes survivors."""
    text = data.choices.stopped_at
    if text is None or text == NONE:
        return np.zeros(times.size, bool)
    try:
        stop = float(text)
    except ValueError:
        raise InputError(f"--stopped-at must be a time or none, got {text!r}") from None
    stopped = np.isclose(times, stop, rtol=1e-12, atol=0)
    data.require(stopped | (times < stop), "time", f"this is past --stopped-at {text}")
    if not stopped.any():
        raise InputError(
            f"no time is {text}, the value of --stopped-at; if all failed, use --limit"
        )
    data.assumptions.append(f"the units at {text} had not failed when the test stopped")
    return stopped


def lifetimes(data: Data) -> Data:
    """With a start, each unit came under observation at that age."""
    data.read()
    times, survived, _ = data.times("time")
    times = with_limit(data, times)
    failed, before = data.fates(survived | at_the_stop(data, times), times)
    counts, removed = data.counts("count", 1.0), data.counts("removed")
    data.check_sums({"time": times, "count": counts, "removed": removed})
    failures = np.where(failed, counts, 0.0)
    withdrawn = counts - failures + removed
    if not data.candidate.has("status", "removed"):
        data.assumptions.append(ALL_FAILED)
    entries = data.plain_times("start") if "start" in data.roles else 0 * times
    data.require(
        entries <= times,
        "start",
        "this is after the unit's last time; correct it, or pass --start none if the column is no "
        "age at entry",
    )
    data.require(~before | (times > entries), "time", "no unit can fail before it has run")
    if data.choices.test_temperature is not None:
        factors = data.acceleration()
        times, entries = times * factors, entries * factors
    any_before, any_late = before.any(), entries.any()
    if any_before and any_late:
        data.assumptions.append(FROM_ENTRY)

    def make(rows: Rows) -> Sample:
        if any_before:
            lived = (times - entries)[rows]
            low = np.append(np.where(before[rows], 0, lived), lived)
            high = np.append(lived, np.full(lived.size, np.inf))
            return from_ranges(low, high, np.append(failures[rows], withdrawn[rows]))
        sample = tabulate(times[rows], failures[rows], withdrawn[rows])
        if any_late:
            return with_entries(sample, entries[rows], failures[rows] + withdrawn[rows])
        return at_readouts(sample, times[rows]) if data.candidate.layout == "found-at" else sample

    return data.make_samples(make)


def between_dates(data: Data) -> Data:
    """A start date and an end date for each unit."""
    data.read(text=("start", "end"))
    began, ended = data.dates("start", "end")
    data.require(~np.isnan(began), "start", "the start date is missing; fill it in")
    running = np.isnan(ended)
    failed = data.failed(running, np.nan_to_num(ended - began))
    if "status" not in data.roles:
        data.assumptions.append("no status column: a unit with an end date failed then")
    if running.any() and data.choices.as_of is None:
        raise MissingFlags(
            f"line {data.lines[np.argmax(running)]}, column {data.roles['end']}: a unit with no "
            "end date is still running; give the date of the records with --as-of",
            {"as_of": "DATE"},
        )
    if running.any():
        ended = np.where(running, day_of(data, "as_of"), ended)
        data.assumptions.append(f"units with no end date ran until {data.choices.as_of}")
    elif data.choices.as_of is not None:
        data.assumptions.append("--as-of had no effect, as every unit has an end date")
    data.require(ended >= began, "end", "the end is before the start; correct it")
    counts, data.unit = data.counts("count", 1.0), "days"
    data.check_sums({"count": counts})
    days = to_milliseconds(ended - began) * data.acceleration()

    def make(rows: Rows) -> Sample:
        return tabulate(days[rows], counts[rows] * failed[rows], counts[rows] * ~failed[rows])

    return data.make_samples(make)


def to_milliseconds(days: Floats) -> Floats:
    """Equal lengths of time must not differ by the rounding of a large date."""
    return np.round(days * 86400, 3) / 86400


def day_of(data: Data, flag: str) -> float:
    """The date that a flag gives, in ISO form or in the order of the file's own dates."""
    text = getattr(data.choices, flag)
    orders = [data.date_order] if data.date_order else dates.likely_orders([text])
    found = {dates.days(text, order) for order in orders}
    day = found.pop()
    if found or day is None:
        raise InputError(f"{spelt(flag)} must be a date such as 2024-06-30, got {text!r}")
    return day
