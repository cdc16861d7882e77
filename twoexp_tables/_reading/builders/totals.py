"""Samples from counted failures: over a total time, in a lot, at readouts, or in intervals."""

import numpy as np

from ..._errors import InputError
from ..._inference.records import Totals
from ..._inference.sample import Sample, from_ranges, from_totals
from ..._types import Floats, Indices
from ..cell_parsers import LineNumbers
from ..column import rows_by
from .parsed_table import MissingFlagsError, ParsedTable, Rows

# Past this share of failures, units x hours overstates life by more than about 5%.
_MOST_FAILED = 0.1


def _read_counts(data: ParsedTable) -> tuple[Floats, Floats, Floats]:
    """The times, the failures and the units on test."""
    layout = data.candidate.layout
    data.read(summed=("time",) if layout == "totals" else ())
    times = data.plain_times("time")
    failures = data.counts("failures")
    is_one_lot = layout in ("readouts", "cumulative")
    tested = data.counts("tested", float(data.options.lot_size or 0) * is_one_lot)
    summed = {}
    if layout != "cumulative" and data.options.counted != "so-far":
        summed["failures"] = failures
    if layout in ("lots", "totals"):
        summed["tested"] = tested
    if layout == "totals":
        summed["time"] = times
    data.check_sums(summed)
    data.require((times > 0) | (failures == 0), "time", "there are failures in no time")
    return times, failures, tested


def _check_lot_sizes(data: ParsedTable, failures: Floats, tested: Floats) -> None:
    data.require(failures <= tested, "failures", "more units failed than were tested")


def _series(data: ParsedTable) -> list[Indices]:
    """The rows of each lot or fleet. A label that never recurs names the reading instead."""
    key = np.zeros(data.lines.size, np.int64)
    for slot, column in data.roles.items():
        if slot in data.group_slots or slot == "stress" or (slot == "label" and column.recurs):
            key = np.unique(key * key.size + data.members(slot), return_inverse=True)[1]
    return rows_by(key)


def _increases(data: ParsedTable, slot: str, so_far: Floats) -> Floats:
    steps = np.empty(so_far.size)
    for rows in _series(data):
        steps[rows] = np.diff(so_far[rows], prepend=0)
    data.require(steps >= 0, slot, "this running total has fallen")
    return steps


def totals(data: ParsedTable) -> ParsedTable:
    """The layouts totals, running-totals and lots: an exposure and its failures on each row."""
    layout = data.candidate.layout
    times, failures, tested = _read_counts(data)
    if layout == "lots":
        _check_lot_sizes(data, failures, tested)
    if layout == "running-totals":
        times = _increases(data, "time", times)
        if data.options.counted == "so-far":
            failures = _increases(data, "failures", failures)
        else:
            data.assumptions.append("each row's failures are new since the row before")
    times = times * data.acceleration()
    if labels := data.labels.get("label"):
        names = np.array(labels.names)[labels.members]
    else:
        names = np.char.add("line ", data.lines.astype(str))

    def make(rows: Rows) -> Sample:
        units, failed, hours = tested[rows], failures[rows], times[rows]
        if layout == "lots":
            data.count_as(hours, failed, units - failed, rows=rows, after=0 * hours)
        else:
            data.count_as(hours, failed, None, rows=rows)
        if layout == "lots" and (failed > _MOST_FAILED * units).any():
            data.assumptions.append(
                "over a tenth of a lot failed, so each failure is placed somewhere within its "
                "lot's time, and not counted for all of it"
            )
            ends = np.append(hours, np.full(hours.size, np.inf))
            return from_ranges(np.append(0 * hours, hours), ends, np.append(failed, units - failed))
        row_names = tuple(names[rows].tolist())
        if layout == "lots":
            # A unit that failed ran for an unknown part of its lot's time.
            record = Totals(hours * units, failed, row_names, hours * failed)
        else:
            record = Totals(hours, failed, row_names)
        return from_totals(record, int(failed.sum()), int(units.sum()))

    return data.make_samples(make)


def left_at_each(lines: LineNumbers, tested: Floats, failures: Floats, times: Floats) -> Floats:
    """The survivors that leave at each readout of one lot.

    `tested` is the size of the lot on every row, or else the number still on test.
    """
    if not np.diff(tested).any():
        tested = tested - np.cumsum(failures) + failures
    leaving = tested - failures - np.append(tested[1:], 0)
    for valid, problem in (
        (np.diff(times, prepend=-1) > 0, "this readout is no later than the one before"),
        (leaving >= 0, "fewer units are left after this readout than the next row tests"),
    ):
        if not valid.all():
            raise InputError(problem, remedy="correct it", line=lines[np.argmin(valid)])
    return leaving


def readouts(data: ParsedTable) -> ParsedTable:
    """The layouts readouts and cumulative: each lot's failures lie between its readouts."""
    times, failures, tested = _read_counts(data)
    if "tested" not in data.roles and data.options.lot_size is None:
        raise MissingFlagsError(
            "the number of units on test is not in the file",
            remedy="give it with --lot-size, or name its column with --tested",
            wanted={"lot_size": "N"},
        )
    if "tested" in data.roles and data.options.lot_size is not None:
        first_rows = np.isin(np.arange(tested.size), [lot[0] for lot in _series(data)])
        agrees = ~first_rows | (tested == data.options.lot_size)
        data.require(agrees, "tested", "this is not the --lot-size", "leave the flag out")
        data.no_effect("lot_size", f"{data.roles['tested']} gives the same size")
    _check_lot_sizes(data, failures, tested)
    if data.candidate.layout == "cumulative":
        failures = _increases(data, "failures", failures)
    times = times * data.acceleration()
    before = np.empty(times.size)
    leaving = np.empty(times.size)
    for lot in _series(data):
        before[lot] = np.append(0, times[lot][:-1])
        leaving[lot] = left_at_each(data.lines[lot], tested[lot], failures[lot], times[lot])
    data.count_as(times, failures, leaving, after=before)

    def make(rows: Rows) -> Sample:
        return from_ranges(
            np.append(before[rows], times[rows]),
            np.append(times[rows], np.full(times[rows].size, np.inf)),
            np.append(failures[rows], leaving[rows]),
        )

    return data.make_samples(make)


def intervals(data: ParsedTable) -> ParsedTable:
    """Two times on a row, between which its units failed.

    A unit that failed before a time has an interval from 0, or from its entry.
    """
    data.read(blanks=("start", "end", "entry"))
    low = data.times("start").values
    high, survived, _ = data.times("end")
    data.require(~np.isnan(low) | ~np.isnan(high), "end", "both ends of the interval are missing")
    data.require(~np.isinf(low), "start", "the interval starts at infinity")
    from_zero = np.isnan(low) | (low == 0)
    open_ended = ~np.isfinite(high)
    low = np.nan_to_num(low)
    data.require(open_ended | (low <= high), "end", "the interval ends before it starts")
    last_seen = np.where(open_ended, low, high)
    failed, before = data.statuses(survived | open_ended, last_seen)
    data.require(
        ~before | from_zero | (low == high),
        "status",
        "the unit failed before one time, but the row has two",
    )
    counts = data.counts("count", 1.0)
    removals = data.counts("removed")
    entering = data.counts("tested")
    data.check_sums({"count": counts, "removed": removals})
    data.assumptions.append("a blank start is 0, and a blank or infinite end is a survivor's")
    if data.candidate.has("removed", "tested"):
        data.assumptions.append("units that did not fail left at the end of their interval")
    entries = np.zeros(low.size)
    if "entry" in data.roles:
        entries = np.nan_to_num(data.plain_times("entry"))
    low = np.where(before | from_zero, entries, low)
    data.require(entries <= np.minimum(low, last_seen), "entry", "this is after the row's times")
    if entries.any():
        data.note_counted_from_entry()
    factors = data.acceleration()
    low = (low - entries) * factors
    last_seen = (last_seen - entries) * factors
    starts = np.where(failed, low, last_seen)
    ends = np.where(failed, last_seen, np.inf)

    def make(rows: Rows) -> Sample:
        leaving = removals[rows]
        if "tested" in data.roles:
            leaving = left_at_each(data.lines[rows], entering[rows], counts[rows], low[rows])
        failures, entry = (counts * failed)[rows], (entries * factors)[rows]
        survivors = counts[rows] - failures + leaving
        after = np.where(low < last_seen, low, np.nan)[rows] + entry
        data.count_as(
            last_seen[rows] + entry, failures, survivors, rows=rows, after=after, entry=entry
        )
        return from_ranges(
            np.append(starts[rows], last_seen[rows]),
            np.append(ends[rows], np.full(leaving.size, np.inf)),
            np.append(counts[rows], leaving),
        )

    return data.make_samples(make)
