"""The statistics of a sample that the models and their tests rest on."""

from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._types import Floats
from .records import Entries, Ranges, Repairs, Summary, Totals
from .sample import Sample


class Timeline(NamedTuple):
    """Distinct times, the failures at each, and the units at risk just before each."""

    times: Floats
    failed: Floats
    at_risk: Floats

    def exposure_by(self, origin: float, moments: Floats) -> Floats:
        """The total time on test from `origin` to each of these moments."""
        times = np.maximum(self.times, origin)
        running = np.cumsum(np.diff(times, prepend=origin) * self.at_risk)
        return np.interp(moments, np.append(origin, times), np.append(0, running))


def has_times(sample: Sample) -> bool:
    """Whether each failure has a time of its own."""
    return sample._record is None or isinstance(sample._record, Entries)


def timeline(sample: Sample, purpose: str) -> Timeline:
    """The course of a sample whose failure times are known."""
    if not has_times(sample):
        kept = "intervals" if isinstance(sample._record, Ranges) else "summary statistics"
        raise InputError(f"{purpose} needs the failure times, not {kept}")
    times, failed, leaving = sample._times, sample._failed, sample._failed + sample._withdrawn
    if isinstance(entries := sample._record, Entries):
        times, places = np.unique(np.append(times, entries.times), return_inverse=True)
        failed = np.bincount(places[: failed.size], failed, times.size)
        leaving = np.bincount(places, np.append(leaving, -entries.counts))
    return Timeline(times, failed, np.cumsum(leaving[::-1])[::-1])


def smallest_failure(sample: Sample) -> float | None:
    """The first failure time, if there is one and it is known."""
    if isinstance(sample._record, Summary):
        return sample._record.smallest
    if not (sample.failures and has_times(sample)):
        return None
    return float(sample._times[np.argmax(sample._failed > 0)])


def exposure_past(sample: Sample, origin: float) -> float:
    """The total time on test past `origin`, less that of failures known only by intervals."""
    record = sample._record
    if isinstance(record, Summary) and record.smallest is not None:
        return record.exposure + sample.n * (record.smallest - origin)
    if isinstance(record, Summary | Totals | Repairs):
        if origin:
            raise InputError(
                "with a total time alone the location must be 0; another needs the failure times"
            )
        return float(record.times.sum()) if isinstance(record, Totals) else record.exposure
    # Subtracting first keeps the digits of times near 1e9.
    total = np.maximum(sample._times - origin, 0) @ (sample._failed + sample._withdrawn)
    if isinstance(record, Entries):
        total -= np.maximum(record.times - origin, 0) @ record.counts
    return float(total)


def units_reaching(sample: Sample, time: float) -> int:
    """How many units were on test at `time`, which is at most the first failure time."""
    return sample.n - int(sample._withdrawn[sample._times < time].sum())


def total_time(sample: Sample) -> float:
    """The total time on test from zero, with a failure in an interval put at its middle."""
    ranges = sample._record
    inside = (ranges.low + ranges.high) @ ranges.counts / 2 if isinstance(ranges, Ranges) else 0
    return exposure_past(sample, 0.0) + float(inside)
