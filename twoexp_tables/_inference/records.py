"""The kinds of data that a sample can hold, and the statistics that each kind gives."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from .._errors import InputError
from .._math.roots import root_between
from .._types import Flags, FloatOrArray, Floats, Indices

GIVE_LOCATION = "give a known location, usually location=0 (--location 0)"
NOT_PLAIN = "a scheme or a limit is for plain lifetimes, which this file does not hold"
ONLY_TYPE2 = "a table of totals takes only --scheme type2, and a repair log type2 or arbitrary"
INSPECTED = (
    "Failures found at inspections count for as many exactly timed ones as would tell as much."
)
# exp() of more than this overflows.
_LARGEST_EXPONENT = 700


def sum_by(where: Indices, counts: Floats, size: int = 0) -> Floats:
    """The sum of the counts that belong at each index."""
    return np.asarray(np.bincount(where, counts, size), float)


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
            scale = max(exposure, least) / failures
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


@dataclass(frozen=True, eq=False)
class Record(ABC):
    """The data behind a Sample, and what is known of where they came from."""

    _: KW_ONLY
    # The unit of the times; empty if they were given as plain numbers.
    unit: str = ""
    # Whether the scheme was inferred from the pattern of the times.
    scheme_guessed: bool = False
    # Whether the time limit was read from the times, and so is rounded as they are.
    limit_from_data: bool = False
    # Whether the location defaults to 0, as for a file that has no first failure time.
    from_zero: bool = False
    # Whether the user said that each repair log, or each row of totals, ended at a failure.
    stopped_by_failure: bool = False

    # Whether each failure has a time of its own.
    has_times: ClassVar[bool] = False
    # What an error calls these data when it asks for failure times instead.
    description: ClassVar[str] = "summary statistics"

    @abstractmethod
    def exposure_past(self, origin: float) -> float:
        """The total time on test past `origin`, less that of failures known only by intervals."""

    def total_time(self) -> float:
        """The total time on test from zero, with a failure in an interval put at its middle."""
        return self.exposure_past(0.0)

    def first_failure(self) -> float | None:
        """The first failure time, if there is one and it is known."""
        return None

    def plain_lifetimes(self) -> "Lifetimes | None":
        """This record, if it is just a time for each unit, all of them watched from new."""
        return None

    def lifetimes(self, purpose: str) -> "Lifetimes":
        """This record, if it has the failure times that `purpose` needs; otherwise an error."""
        raise InputError(f"{purpose} needs the failure times, not {self.description}")

    def inspections(self, n: int, location: float) -> Inspections | None:
        """What inspecting the n units showed, or None if failures were not found that way."""
        return None

    def check_location_can_be_estimated(self) -> None:
        """Refuse data whose first failure cannot show where failures begin."""
        raise InputError(
            "these data have no first failure to estimate a location from", remedy=GIVE_LOCATION
        )

    def units_lost_before(self, time: float) -> int:
        """How many working units had been taken off the test before this time."""
        return 0

    def check_stopped_by_failure(self) -> None:
        """Refuse, unless this is a repair log or a table of totals that could have ended so."""
        raise InputError(NOT_PLAIN, remedy=ONLY_TYPE2)


@dataclass(frozen=True, eq=False)
class Lifetimes(Record):
    """Distinct times in order, with the units that failed and that were withdrawn at each."""

    times: Floats
    failed: Floats
    withdrawn: Floats

    has_times = True

    @staticmethod
    def tally(times: Floats, failed: FloatOrArray, withdrawn: FloatOrArray) -> "Lifetimes":
        """Add up the counts at equal times, and drop the times that have no units."""
        distinct, where = np.unique(times, return_inverse=True)
        failed_at = sum_by(where, np.broadcast_to(failed, times.shape), distinct.size)
        withdrawn_at = sum_by(where, np.broadcast_to(withdrawn, times.shape), distinct.size)
        used = failed_at + withdrawn_at > 0
        return Lifetimes(distinct[used], failed_at[used], withdrawn_at[used])

    @property
    def failure_times(self) -> Floats:
        """The distinct times at which units failed."""
        return self.times[self.failed > 0]

    @property
    def withdrawal_times(self) -> Floats:
        """The distinct times at which working units left the test."""
        return self.times[self.withdrawn > 0]

    def likely_scheme(self) -> str:
        """The narrowest censoring scheme that could have given these times."""
        if not self.withdrawn.any():
            return "complete"
        if self.withdrawn[:-1].any():
            return "progressive" if self.failed.all() else "arbitrary"
        return "type2" if self.failed[-1] else "time-truncated"

    def found_at(self, readouts: Floats) -> "Readouts":
        """The same units, if each failure was only found at one of these sorted readouts."""
        found = self.failure_times
        unlisted = found[~np.isin(found, readouts)]
        if unlisted.size:
            raise InputError(
                f"a failure is recorded at {unlisted[0]:g}, which is no readout",
                remedy="list every one",
            )
        previous = np.append(0.0, readouts)[np.searchsorted(readouts, found)]
        record = Readouts.tally(
            np.append(previous, self.times),
            np.append(found, np.full(self.times.size, np.inf)),
            np.append(self.failed[self.failed > 0], self.withdrawn),
        )
        # Readouts that found nothing are part of the schedule, up to the end of the test.
        during_test = readouts[readouts <= self.times[-1]]
        return replace(record, readouts=np.union1d(record.readouts, during_test))

    def timeline(self) -> Timeline:
        """The failures and the units at risk, time by time."""
        leaving = self.failed + self.withdrawn
        return Timeline(self.times, self.failed, np.cumsum(leaving[::-1])[::-1])

    def exposure_past(self, origin: float) -> float:
        # Subtracting first keeps the digits of times near 1e9.
        return float(np.maximum(self.times - origin, 0) @ (self.failed + self.withdrawn))

    def first_failure(self) -> float | None:
        if not self.failed.any():
            return None
        return float(self.times[np.argmax(self.failed > 0)])

    def plain_lifetimes(self) -> "Lifetimes | None":
        return self

    def lifetimes(self, purpose: str) -> "Lifetimes":
        return self

    def check_location_can_be_estimated(self) -> None:
        return

    def units_lost_before(self, time: float) -> int:
        return int(self.withdrawn[self.times < time].sum())


@dataclass(frozen=True, eq=False)
class LateEntries(Lifetimes):
    """Lifetimes, of which `entry_counts` came under observation at each of `entry_ages`."""

    entry_ages: Floats
    entry_counts: Floats

    def timeline(self) -> Timeline:
        times, where = np.unique(np.append(self.times, self.entry_ages), return_inverse=True)
        failed = sum_by(where[: self.failed.size], self.failed, times.size)
        # A unit that enters is one fewer at risk before that age.
        leaving = sum_by(where, np.append(self.failed + self.withdrawn, -self.entry_counts))
        return Timeline(times, failed, np.cumsum(leaving[::-1])[::-1])

    def exposure_past(self, origin: float) -> float:
        unwatched = float(np.maximum(self.entry_ages - origin, 0) @ self.entry_counts)
        return super().exposure_past(origin) - unwatched

    def plain_lifetimes(self) -> None:
        return None

    def check_location_can_be_estimated(self) -> None:
        raise InputError(
            "late entry has no first failure to estimate a location from", remedy=GIVE_LOCATION
        )


@dataclass(frozen=True, eq=False)
class SummaryStatistics(Record):
    """For n units, the first failure if known, and the total time on test past it or past zero."""

    n: int
    smallest: float | None
    exposure: float

    def exposure_past(self, origin: float) -> float:
        if self.smallest is None:
            _check_origin_is_zero(origin)
            return self.exposure
        return self.exposure + self.n * (self.smallest - origin)

    def first_failure(self) -> float | None:
        return self.smallest

    def check_location_can_be_estimated(self) -> None:
        return


@dataclass(frozen=True, eq=False)
class Readouts(Record):
    """`counts` failures lie in each (low, high], and `survivors` were last seen at `last_seen`.

    `readouts` are all the times at which units were inspected, whether or not any had failed.
    """

    low: Floats
    high: Floats
    counts: Floats
    last_seen: Floats
    survivors: Floats
    readouts: Floats

    description = "intervals"

    @classmethod
    def tally(cls, low: Floats, high: Floats, counts: Floats) -> "Readouts":
        """Add up the counts of equal intervals. An infinite `high` marks survivors."""
        alive = np.isinf(high)
        last_seen, where = np.unique(low[alive], return_inverse=True)
        survivors = sum_by(where, counts[alive], last_seen.size)
        failing = ~alive & (counts > 0)
        # Complex numbers sort by both parts, far quicker than rows do.
        ends, where = np.unique(high[failing] + 1j * low[failing], return_inverse=True)
        failed = sum_by(where, counts[failing], ends.size)
        readouts = np.union1d(low, high[~alive])
        return cls(ends.imag, ends.real, failed, last_seen, survivors, readouts)

    def exposure_past(self, origin: float) -> float:
        return float(np.maximum(self.last_seen - origin, 0) @ self.survivors)

    def total_time(self) -> float:
        return self.exposure_past(0.0) + float((self.low + self.high) @ self.counts / 2)

    def inspections(self, n: int, location: float) -> Inspections:
        low = np.maximum(self.low, location)
        least = self.exposure_past(location) + float((low - location) @ self.counts)
        return Inspections(least, self.high - low, self.counts, self._schedule(n, location))

    def _schedule(self, n: int, location: float) -> Schedule | None:
        ends = np.append(location, self.readouts[self.readouts > location])
        found_at = np.searchsorted(ends, self.high)
        if ends.size < 2 or not found_at.all():
            return None
        between_neighbours = (np.maximum(self.low, location) == ends[found_at - 1]).all()
        all_ran_to_the_end = (self.last_seen[self.survivors > 0] == ends[-1]).all()
        if not (between_neighbours and all_ran_to_the_end):
            return None
        found = sum_by(found_at - 1, self.counts, ends.size - 1)
        return Schedule(n, ends[1:] - location, found)


@dataclass(frozen=True, eq=False)
class Totals(Record):
    """Total time and failures by row, as for lots or sites.

    If a row's time is units x hours, `unsure` is the part that failed units may not have run.
    """

    times: Floats
    failures: Floats
    labels: tuple[str, ...] = ()
    unsure: Floats | None = None

    scheme = "exposure"

    def row(self, index: int) -> "Totals":
        """One row on its own."""
        one = slice(index, index + 1)
        row = replace(
            self, times=self.times[one], failures=self.failures[one], labels=self.labels[one]
        )
        if self.unsure is None:
            return row
        return replace(row, unsure=self.unsure[one])

    def exposure_past(self, origin: float) -> float:
        _check_origin_is_zero(origin)
        return float(self.times.sum())

    def inspections(self, n: int, location: float) -> Inspections | None:
        """Each lot was in effect inspected once, at the end of its hours."""
        if self.unsure is None:
            return None
        failing = self.failures > 0
        counts = self.failures[failing]
        hours = self.unsure[failing] / counts
        total = float(self.times.sum())
        schedule = None
        if counts.size and np.allclose(hours, total / n, rtol=1e-12, atol=0):
            schedule = Schedule(n, hours[:1], counts.sum(keepdims=True))
        return Inspections(max(total - float(self.unsure.sum()), 0.0), hours, counts, schedule)

    def check_stopped_by_failure(self) -> None:
        if self.unsure is not None:
            raise _not_stopped_by_failure("each lot here ran for a set time")
        if not self.failures.all():
            raise _not_stopped_by_failure("a row here has no failure")


@dataclass(frozen=True, eq=False)
class Repairs(Record):
    """Repair logs: their total time, and each failure's age as a share of its own unit's time.

    A failure that ends the watching has no share, and is not counted among those of `machines`.
    """

    exposure: float
    shares: Floats
    # Whether some log ran on past its last failure.
    open_ended: bool
    # How many logs end at a failure, and whether the user said that watching really went on.
    unclosed: int = 0
    watched_on: bool = False
    machines: Totals | None = None
    # Whether machines that never failed are likely to be missing.
    lacks_machines: bool = False
    # The part of the whole time within which each share is known, if the dates are whole days.
    grain: float = 0.0

    scheme = "repairs"

    @classmethod
    def tally(
        cls,
        machine: Indices,
        ages: Floats,
        failed: Flags,
        ending: Indices | None = None,
        lag: float = 0.0,
    ) -> "Repairs":
        """The record of rows that each give a machine, numbered from 0, and its age.

        The failures on the rows `ending` ended the watching: by default, one at any machine's
        greatest age. An age that is one end of a whole day is `lag` before the day's middle.
        """
        ends = np.zeros(machine.max() + 1)
        np.maximum.at(ends, machine, ages)
        if ending is None:
            at_end = np.flatnonzero(failed & (ages == ends[machine]))
            ending = at_end[np.unique(machine[at_end], return_index=True)[1]]
        counted = failed.copy()
        counted[ending] = False
        placed, end = np.maximum(ages[counted] + lag, 0), ends[machine[counted]]
        return cls(
            float(ends.sum()),
            shares=placed[placed < end] / end[placed < end],
            open_ended=ending.size < ends.size,
            unclosed=ending.size,
            machines=Totals(ends, sum_by(machine, counted.astype(float))),
            grain=2 * abs(lag) / max(float(ends.max()), 1),
        )

    def exposure_past(self, origin: float) -> float:
        _check_origin_is_zero(origin)
        return self.exposure

    def check_stopped_by_failure(self) -> None:
        if self.open_ended:
            raise _not_stopped_by_failure("a log here runs on past its last failure")


def _check_origin_is_zero(origin: float) -> None:
    if origin:
        raise InputError(
            "with a total time alone the location must be 0",
            remedy="another needs the failure times",
        )


def _not_stopped_by_failure(evidence: str) -> InputError:
    return InputError(
        f"--scheme type2 says that every record was stopped by a failure, but {evidence}",
        remedy="leave it out",
    )
