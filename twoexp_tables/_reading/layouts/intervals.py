"""Two times on a row, between which its units failed."""

import numpy as np

from ..._inference.sample import Sample, from_ranges
from .counts import left_at_each
from .data import Data, Rows
from .lifetimes import FROM_ENTRY


def intervals(data: Data) -> Data:
    """A unit that failed before a time has an interval from 0, or from its entry."""
    data.read(blanks=("start", "end", "entry"))
    low, (high, survived, _) = data.times("start").values, data.times("end")
    data.require(~np.isnan(low) | ~np.isnan(high), "end", "both ends of the interval are missing")
    data.require(~np.isinf(low), "start", "the interval starts at infinity; correct it")
    from_zero, open_ended = np.isnan(low) | (low == 0), ~np.isfinite(high)
    low = np.nan_to_num(low)
    data.require(
        open_ended | (low <= high), "end", "the interval ends before it starts; correct it"
    )
    last_seen = np.where(open_ended, low, high)
    failed, before = data.fates(survived | open_ended, last_seen)
    data.require(
        ~before | from_zero | (low == high),
        "status",
        "the unit failed before one time, but the row has two; correct it",
    )
    counts, removals, entering = data.counts("count", 1.0), *map(data.counts, ("removed", "tested"))
    data.check_sums({"count": counts, "removed": removals})
    data.assumptions.append("a blank start is 0, and a blank or infinite end is a survivor's")
    if data.candidate.has("removed", "tested"):
        data.assumptions.append("units that did not fail left at the end of their interval")
    entries = np.nan_to_num(data.plain_times("entry")) if "entry" in data.roles else 0 * low
    low = np.where(before | from_zero, entries, low)
    data.require(entries <= np.minimum(low, last_seen), "entry", "this is after the row's times")
    if entries.any():
        data.assumptions.append(FROM_ENTRY)
    factors = data.acceleration()
    low, last_seen = (low - entries) * factors, (last_seen - entries) * factors
    starts, ends = np.where(failed, low, last_seen), np.where(failed, last_seen, np.inf)

    def make(rows: Rows) -> Sample:
        leaving = removals[rows]
        if "tested" in data.roles:
            leaving = left_at_each(data.lines[rows], entering[rows], counts[rows], low[rows])
        return from_ranges(
            np.append(starts[rows], last_seen[rows]),
            np.append(ends[rows], np.full(leaving.size, np.inf)),
            np.append(counts[rows], leaving),
        )

    return data.make_samples(make)
