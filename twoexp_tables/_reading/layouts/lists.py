"""Bare lists of times: every cell, failures beside survivors, or one sample to a column."""

import numpy as np

from ..._errors import InputError
from ..._inference.sample import Sample, tabulate
from ..._types import Flags, Floats
from .data import Data
from .lifetimes import ALL_FAILED, at_the_stop, with_limit


def every_cell(data: Data) -> Data:
    """Each filled cell is a time."""
    if data.table.groups:
        raise InputError("a list of times has no column for --group")
    data.parsers["time"] = data.table.times(None)
    data.lines = data.table.read_every_cell(data.parsers["time"])
    times, survived, _ = data.times("time")
    data.assumptions.append(ALL_FAILED)
    data.samples = {"": _sample(data, times, survived | at_the_stop(data, times))}
    return data


def two_lists(data: Data) -> Data:
    """One column lists the failures, and another the survivors."""
    if data.table.groups:
        raise InputError("two columns of times cannot have groups; use a status column")
    slots = ("time", "censored time")
    data.read(blanks=slots)
    first, second = data.times("time"), data.plain_times("censored time")
    data.require(~np.isinf(first.values), "time", "give the time that the unit ran, not infinity")
    data.check_sums(dict(zip(slots, (first.values, second), strict=True)))
    survived = np.append(first.survived, np.ones(second.size, bool))
    data.samples = {"": _sample(data, np.append(first.values, second), survived)}
    return data


def side_by_side(data: Data) -> Data:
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
        is_named = column.name and names.count(column.name) == 1
        name = column.name if is_named else f"column {column.place + 1}"
        data.samples[name] = _sample(data, found[slot].values, found[slot].survived)
    return data


def _sample(data: Data, times: Floats, survived: Flags) -> Sample:
    """NaN is a blank."""
    filled = ~np.isnan(times)
    times, alive = with_limit(data, times)[filled], survived[filled]
    return tabulate(times, (~alive).astype(float), alive.astype(float))
