"""Failures counted on each row: over a total time, in a lot, or at a lot's readouts."""

import numpy as np

from ..._errors import InputError
from ..._inference.records import Totals
from ..._inference.sample import Sample, from_ranges, from_totals
from ..._types import Floats
from ..codes import MissingFlags
from ..parsers import Labels
from .data import Data, Rows, rows_by

# Past this share of failures, units x hours overstates life by more than about 5%.
_MOST_FAILED = 0.1


def _read_counts(data: Data) -> tuple[Floats, Floats, Floats]:
    """The times, the failures and the units on test."""
    layout = data.candidate.layout
    data.read(summed=("time",) if layout == "totals" else ())
    times, failures = data.plain_times("time"), data.counts("failures")
    tested = data.counts("tested", float(data.choices.lot_size or 0))
    summed = {}
    if layout != "cumulative" and data.choices.counted != "so-far":
        summed["failures"] = failures
    if layout in ("lots", "totals"):
        summed["tested"] = tested
    if layout == "totals":
        summed["time"] = times
    data.check_sums(summed)
    data.require((times > 0) | (failures == 0), "time", "there are failures in no time; correct it")
    return times, failures, tested


def _check_lot_sizes(data: Data, failures: Floats, tested: Floats) -> None:
    data.require(failures <= tested, "failures", "more units failed than were tested; correct it")


def _series(data: Data) -> list[Rows]:
    """The rows of each lot or fleet. A label that never recurs names the reading instead."""
    key = np.zeros(data.lines.size, np.int64)
    for slot, column in data.roles.items():
        if slot.startswith("group") or slot == "stress" or (slot == "label" and column.recurs):
            key = np.unique(key * key.size + data.members(slot), return_inverse=True)[1]
    return rows_by(key)


def _increases(data: Data, slot: str, so_far: Floats) -> Floats:
    steps = np.empty(so_far.size)
    for rows in _series(data):
        steps[rows] = np.diff(so_far[rows], prepend=0)
    data.require(steps >= 0, slot, "this running total has fallen; correct it")
    return steps


def totals(data: Data) -> Data:
    """Exposure and failures by row."""
    layout = data.candidate.layout
    times, failures, tested = _read_counts(data)
    if layout == "lots":
        _check_lot_sizes(data, failures, tested)
    if layout == "running-totals":
        times = _increases(data, "time", times)
        if data.choices.counted == "so-far":
            failures = _increases(data, "failures", failures)
        else:
            data.assumptions.append("each row's failures are new since the row before")
    times = times * data.acceleration()
    labels: Labels | None = data.parsers.get("label")
    lines = np.char.add("line ", data.lines.astype(str))
    names = np.array(labels.names)[labels.members] if labels else lines

    def make(rows: Rows) -> Sample:
        units, failed, hours = tested[rows], failures[rows], times[rows]
        if layout == "lots" and (failed > _MOST_FAILED * units).any():
            data.assumptions.append(
                "over a tenth of a lot failed, so each failure is placed somewhere within its "
                "lot's time, and not counted for all of it"
            )
            ends = np.append(hours, np.full(hours.size, np.inf))
            return from_ranges(np.append(0 * hours, hours), ends, np.append(failed, units - failed))
        exposure = hours * units if layout == "lots" else hours
        unsure = hours * failed if layout == "lots" else None
        record = Totals(exposure, failed, tuple(names[rows].tolist()), unsure)
        return from_totals(record, int(failed.sum()), int(units.sum()))

    return data.make_samples(make)


def left_at_each(lines: Rows, tested: Floats, failures: Floats, times: Floats) -> Floats:
    """The survivors that leave at each readout of one lot.

    `tested` is the size of the lot on every row, or else the number still on test.
    """
    if not np.diff(tested).any():
        tested = tested - np.cumsum(failures) + failures
    leaving = tested - failures - np.append(tested[1:], 0)
    for valid, complaint in (
        (np.diff(times, prepend=-1) > 0, "this readout is no later than the one before"),
        (leaving >= 0, "fewer units are left after this readout than the next row tests"),
    ):
        if not valid.all():
            raise InputError(f"line {lines[np.argmin(valid)]}: {complaint}; correct it")
    return leaving


def readouts(data: Data) -> Data:
    """Each lot's failures lie between its readouts."""
    times, failures, tested = _read_counts(data)
    if "tested" not in data.roles and data.choices.lot_size is None:
        raise MissingFlags(
            "the number of units on test is not in the file; give it with --lot-size, or name its "
            "column with --tested",
            {"lot_size": "N"},
        )
    _check_lot_sizes(data, failures, tested)
    if data.candidate.layout == "cumulative":
        failures = _increases(data, "failures", failures)
    times = times * data.acceleration()
    before, leaving = np.empty(times.size), np.empty(times.size)
    for lot in _series(data):
        before[lot] = np.append(0, times[lot][:-1])
        leaving[lot] = left_at_each(data.lines[lot], tested[lot], failures[lot], times[lot])

    def make(rows: Rows) -> Sample:
        return from_ranges(
            np.append(before[rows], times[rows]),
            np.append(times[rows], np.full(times[rows].size, np.inf)),
            np.append(failures[rows], leaving[rows]),
        )

    return data.make_samples(make)
