"""Failures that were only found at inspections, as the likelihood sees them."""

from typing import NamedTuple

import numpy as np

from .._math.roots import root_between
from .._types import Floats
from .records import Ranges, Totals
from .sample import Sample
from .timeline import exposure_past

# exp() of more than this overflows.
_LARGEST_EXPONENT = 700


class Schedule(NamedTuple):
    """The ages at which all n units were inspected, and the failures found at each."""

    n: int
    readouts: Floats
    found: Floats


class Inspections(NamedTuple):
    """The time that units surely ran, and `counts` failures each within a further `widths`.

    There is a `schedule` if all units shared one, and none was taken off before its end.
    """

    least_exposure: float
    widths: Floats
    counts: Floats
    schedule: Schedule | None

    @property
    def failures(self) -> int:
        """The failures found."""
        return int(self.counts.sum())

    @property
    def most_exposure(self) -> float:
        """The total time on test if each failure came just before it was found."""
        return self.least_exposure + float(self.widths @ self.counts)

    def _in_scales(self, scale: float) -> Floats:
        return np.clip(self.widths / scale, 1e-300, _LARGEST_EXPONENT)

    def likeliest_exposure(self) -> float:
        """The maximum-likelihood scale times the failures."""
        least, failures = self.least_exposure, self.failures
        if not (least and failures):
            return least

        def excess(exposure: float) -> float:
            """At the likelihood's peak, the exposure is what the scale leads one to expect."""
            scale = exposure / failures
            x = self._in_scales(scale)
            return least + scale * float((1 - x / np.expm1(x)) @ self.counts) - exposure

        return root_between(excess, least * (1 - 1e-12), self.most_exposure * (1 + 1e-12))

    def log_likelihood(self, scale: float) -> float:
        """The logarithm of the likelihood, up to a constant."""
        within = np.log(-np.expm1(-self._in_scales(scale)))
        terms = np.where(self.widths > 0, within, -np.log(scale))
        return float(terms @ self.counts) - self.least_exposure / scale

    def information(self, scale: float) -> float:
        """How many exactly timed failures would tell as much about this scale."""
        half = self._in_scales(scale) / 2
        return float((half / np.sinh(half)) ** 2 @ self.counts)


def was_inspected(sample: Sample) -> bool:
    """Whether the sample holds intervals, or lots whose failures came at unknown times."""
    record = sample._record
    return isinstance(record, Ranges) or (isinstance(record, Totals) and record.unsure is not None)


def inspections(sample: Sample, location: float) -> Inspections:
    """What such a sample shows, with ages counted from the location."""
    record = sample._record
    if isinstance(record, Totals):
        return _of_lots(sample.n, record)
    assert isinstance(record, Ranges)
    low = np.maximum(record.low, location)
    least = exposure_past(sample, location) + float((low - location) @ record.counts)
    return Inspections(least, record.high - low, record.counts, _schedule(sample, record, location))


def _schedule(sample: Sample, ranges: Ranges, location: float) -> Schedule | None:
    ends = np.append(location, ranges.readouts[ranges.readouts > location])
    places = np.searchsorted(ends, ranges.high)
    if ends.size < 2 or not places.all():
        return None
    between_neighbours = (np.maximum(ranges.low, location) == ends[places - 1]).all()
    all_ran_to_the_end = (sample._times[sample._withdrawn > 0] == ends[-1]).all()
    if not (between_neighbours and all_ran_to_the_end):
        return None
    found = np.bincount(places - 1, ranges.counts, ends.size - 1)
    return Schedule(sample.n, ends[1:] - location, found)


def _of_lots(n: int, lots: Totals) -> Inspections:
    assert lots.unsure is not None
    failing = lots.failures > 0
    counts = lots.failures[failing]
    hours = lots.unsure[failing] / counts
    total = float(lots.times.sum())
    schedule = None
    if counts.size and np.allclose(hours, total / n, rtol=1e-12, atol=0):
        schedule = Schedule(n, hours[:1], counts.sum(keepdims=True))
    return Inspections(max(total - float(lots.unsure.sum()), 0.0), hours, counts, schedule)
