"""Life-test data, and the censoring scheme that produced it."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import SCHEMES
from .._errors import InputError
from .._types import FloatOrArray, Floats
from .records import (
    NOT_PLAIN,
    ONLY_TYPE2,
    LateEntries,
    Lifetimes,
    Readouts,
    Record,
    Repairs,
    SummaryStatistics,
    Totals,
    sum_by,
)
from .times import (
    MAX_TIME,
    Duration,
    Times,
    checked_origin,
    checked_times,
    flags_as_numbers,
    in_hours,
    look_like_flags,
    may_be_rounded_stop,
    unit_of,
)

if TYPE_CHECKING:
    from scipy.stats import CensoredData

MAX_UNITS = 10**12
# SciPy holds one number for each unit.
_MOST_LISTED_UNITS = 10**8
FAILURE_CENSORED = ("complete", "type2", "progressive")
SCHEME_WORDS = {
    "complete": "complete (every unit failed)",
    "type2": "type II (stopped at the last failure)",
    "progressive": "progressive type II (units withdrawn only at failures)",
    "time-truncated": "time-truncated (stopped at a set time)",
    "arbitrary": "censored at arbitrary times",
    "intervals": "inspected (each failure known only within an interval)",
    "exposure": "failures counted over a total time",
    "repairs": "repaired units, each followed through its failures",
}


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """The outcome of a life test: which units failed, when, and how the test was stopped.

    Make one with a named constructor, such as `Sample.type2`, or with `read_sample`, and pass
    it to `fit`. Times may be in any one unit. Timedeltas are turned into hours, and the sample
    and its report say so.

    Attributes
    ----------
    n : int
        The units on test, or 0 if only a total time is known.
    failures : int
        The failures seen.
    scheme : str
        How the test was stopped: "complete", "type2", "progressive", "time-truncated",
        "arbitrary", "intervals", "exposure" or "repairs".
    limit : float or None
        The time at which a time-truncated test stopped.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> tt.Sample.type2([120, 340, 560], n=10)
    Sample(n=10, failures=3, scheme='type2', limit=None)
    """

    n: int
    failures: int
    scheme: str
    limit: float | None = None
    _record: Record = field(default_factory=lambda: Lifetimes.tally(np.empty(0), 0.0, 0.0))

    def __repr__(self) -> str:
        unit = f", unit={self._record.unit!r}" if self._record.unit else ""
        counts = f"n={self.n}, failures={self.failures}"
        return f"Sample({counts}, scheme={self.scheme!r}, limit={self.limit!r}{unit})"

    @classmethod
    def complete(cls, times: Times) -> "Sample":
        """A test in which every unit failed.

        Parameters
        ----------
        times : sequence of float
            The life of each unit.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.Sample.complete([120, 340, 560])
        Sample(n=3, failures=3, scheme='complete', limit=None)
        """
        return _in_unit_of(tabulate(checked_times("times", times), 1.0, 0.0), times)

    @classmethod
    def type2(cls, times: Times, n: int) -> "Sample":
        """A test that was planned to stop at a set number of failures (type II censoring).

        Parameters
        ----------
        times : sequence of float
            The failure times. The test stopped at the last of them.
        n : int
            The units on test, including those that failed.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.Sample.type2([120, 340, 560], n=10).failures
        3
        """
        failures = checked_times("times", times)
        if not failures.size:
            raise InputError("times is empty", remedy="for no failures use Sample.time_truncated")
        return _in_unit_of(_with_survivors(failures, n, failures.max()), times)

    @classmethod
    def progressive(cls, times: Times, removed: ArrayLike) -> "Sample":
        """A test in which working units were taken off at failures (progressive censoring).

        Parameters
        ----------
        times : sequence of float
            The failure times.
        removed : sequence of int
            How many working units were taken off at each of those times.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.Sample.progressive([120, 340, 560], removed=[2, 0, 5])
        Sample(n=10, failures=3, scheme='progressive', limit=None)
        """
        failures = checked_times("times", times)
        removals = arguments.numbers("removed", removed).astype(float)
        if removals.shape != failures.shape:
            raise InputError(f"removed must have one count for each of the {failures.size} times")
        arguments.check_whole("removed", removals, 0, MAX_UNITS)
        return _marked(tabulate(failures, 1.0, removals), scheme_guessed=False, unit=unit_of(times))

    @classmethod
    def time_truncated(cls, times: Times, n: int, limit: float | Duration) -> "Sample":
        """A test that stopped at a set time, in which failed units were not replaced.

        Parameters
        ----------
        times : sequence of float
            The failure times; empty if there were none. A time may pass `limit` only by
            rounding, and `fit` then needs the `resolution`.
        n : int
            The units on test, including those that failed.
        limit : float
            The time at which the test stopped, taken as exact.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.Sample.time_truncated([120, 340, 560], n=10, limit=1000)
        Sample(n=10, failures=3, scheme='time-truncated', limit=1000.0)
        """
        failures = checked_times("times", times)
        stop = arguments.positive("limit", in_hours(limit))
        in_time = failures <= stop
        if not (in_time.all() or may_be_rounded_stop(np.unique(failures), stop)):
            arguments.require("times", failures, in_time, f"at most limit = {stop:g}")
        sample = _in_unit_of(_with_survivors(failures, n, stop), times, limit)
        return _with_stated_scheme(sample, "time-truncated", stop)

    @classmethod
    def censored(cls, times: Times, censored: Times) -> "Sample":
        """Failures and survivors in two lists. The scheme is inferred from their pattern.

        Parameters
        ----------
        times : sequence of float
            The failure times.
        censored : sequence of float
            For each unit that did not fail, the time for which it was known to work.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.Sample.censored([120, 340, 560], censored=[200, 900])
        Sample(n=5, failures=3, scheme='arbitrary', limit=None)
        """
        failures = checked_times("times", times)
        others = checked_times("censored", flags_as_numbers("censored", in_hours(censored)))
        if look_like_flags(others, failures):
            raise InputError(
                "censored must hold the times of the censored units, and these look like 0/1 flags",
                remedy="use Sample.from_failure_flags(times, failed), where 1 means failed",
            )
        return _in_unit_of(_from_two_lists(failures, others), times, censored)

    @classmethod
    def from_failure_flags(cls, times: Times, failed: ArrayLike) -> "Sample":
        """One time and one flag for each unit. The scheme is inferred from their pattern.

        Parameters
        ----------
        times : sequence of float
            The time at which each unit failed, or was last known to work.
        failed : sequence of bool
            1 or True if the unit failed at that time, and 0 or False if it did not.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.Sample.from_failure_flags([120, 340, 900], failed=[1, 1, 0])
        Sample(n=3, failures=2, scheme='time-truncated', limit=900.0)
        """
        lives, flags = checked_times("times", times), flags_as_numbers("failed", failed)
        if flags.shape != lives.shape:
            raise InputError(f"failed must have one flag for each of the {lives.size} times")
        arguments.require("failed", flags, (flags == 0) | (flags == 1), "0 or 1")
        return _in_unit_of(tabulate(lives, flags, 1 - flags), times)

    @classmethod
    def intervals(cls, low: Times, high: Times, counts: ArrayLike | None = None) -> "Sample":
        """Failures that were found at inspections. Fit it with `location=0`.

        Parameters
        ----------
        low : sequence of float
            The last time at which each unit was seen working; 0 if it never was.
        high : sequence of float
            The time at which it was found failed; infinite if it never was.
        counts : sequence of int, optional
            How many units share each row (default 1). Keep a row with a count of 0 for a
            readout that found nothing, since sharp limits use the whole schedule.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> low, high = [0, 168, 500, 1000], [168, 500, 1000, float("inf")]
        >>> tt.Sample.intervals(low, high, counts=[1, 0, 2, 74])
        Sample(n=77, failures=3, scheme='intervals', limit=None)
        """
        starts = checked_times("low", low)
        ends = arguments.numbers("high", in_hours(high)).astype(float)
        weights = np.ones(starts.size) if counts is None else arguments.numbers("counts", counts)
        if not starts.shape == ends.shape == weights.shape:
            raise InputError(f"high and counts must have one entry for each of {starts.size} lows")
        arguments.require("low", starts, starts >= 0, "0 or more")
        usable = (ends >= starts) & ((ends <= MAX_TIME) | np.isinf(ends))
        arguments.require("high", ends, usable, "at least low, or infinite for a survivor")
        arguments.check_whole("counts", weights, 0, MAX_UNITS)
        return _in_unit_of(from_ranges(starts, ends, weights.astype(float)), low, high)

    @classmethod
    def exposure(cls, total_time: Times | Duration, failures: ArrayLike) -> "Sample":
        """Failures counted over a total time that was fixed in advance. Fit it with `location=0`.

        Parameters
        ----------
        total_time : float or sequence of float
            The running time of all units together; or one such total for each lot or site.
        failures : int or sequence of int
            The failures in each total time.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.Sample.exposure([8000, 12000], failures=[2, 0]).failures
        2
        """
        times = checked_times(
            "total_time", np.atleast_1d(arguments.numbers("total_time", in_hours(total_time)))
        )
        counts = np.atleast_1d(arguments.numbers("failures", failures)).astype(float)
        if counts.shape != times.shape or not times.size:
            raise InputError(f"failures must have one count for each of {times.size} total times")
        arguments.require("total_time", times, times > 0, "above 0")
        arguments.check_whole("failures", counts, 0, MAX_UNITS)
        return _in_unit_of(from_totals(Totals(times, counts), int(counts.sum())), total_time)

    @classmethod
    def summary(
        cls,
        n: int,
        m: int | None = None,
        *,
        smallest: float | None = None,
        scale: float | None = None,
        total_time: float | None = None,
    ) -> "Sample":
        """A test that stopped at a failure, known only by its summary statistics.

        Give `smallest` and `scale`, or give `total_time`. Without `smallest`, the sample can
        only be fitted with `location=0`.

        Parameters
        ----------
        n : int
            The units on test.
        m : int, optional
            The failures seen (default `n`).
        smallest : float, optional
            The first failure time.
        scale : float, optional
            The total time on test after the first failure, divided by `m`.
        total_time : float, optional
            The running time of all units together, from time 0.

        Returns
        -------
        Sample

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.fit(tt.Sample.summary(10, 4, total_time=1400), location=0).scale
        350.0
        """
        n = arguments.whole("n", n, 1, MAX_UNITS)
        m = n if m is None else arguments.whole("m", m, 0, n)
        if not m:
            if total_time is None or smallest is not None or scale is not None:
                raise InputError(
                    "with no failures there is no smallest or scale", remedy="give total_time"
                )
            return _marked(replace(cls.exposure(total_time, 0), n=n), from_zero=True)
        if smallest is not None:
            smallest = checked_origin("smallest", smallest)
        if scale is not None and total_time is None and smallest is not None:
            exposure = m * arguments.positive("scale", scale)
            arguments.finite("m * scale", exposure)
        elif total_time is not None and scale is None:
            exposure = arguments.positive("total_time", total_time) - n * (smallest or 0)
            arguments.require("total_time", total_time, exposure >= 0, "at least n * smallest")
        else:
            raise InputError("give smallest and scale, or total_time (with smallest if known)")
        scheme = "complete" if m == n else "type2"
        return cls(n, m, scheme, None, SummaryStatistics(n, smallest, exposure))

    def to_censored_data(self) -> "CensoredData":
        """The same units as a `scipy.stats.CensoredData`, to fit another distribution to.

        Totals, summary statistics, repair logs and late entries have no such form.

        Returns
        -------
        scipy.stats.CensoredData

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> print(tt.Sample.type2([120, 340, 560], n=10).to_censored_data())
        CensoredData(10 values: 3 not censored, 7 right-censored)
        """
        from scipy.stats import CensoredData

        def each(values: Floats, counts: Floats) -> Floats:
            return np.repeat(values, counts.astype(int), axis=0)

        if self.n > _MOST_LISTED_UNITS:
            raise InputError(f"to_censored_data lists at most {_MOST_LISTED_UNITS:,} units")
        record = self._record
        if isinstance(record, Readouts):
            ranges = each(np.column_stack([record.low, record.high]), record.counts)
            return CensoredData(interval=ranges, right=each(record.last_seen, record.survivors))
        if lives := record.plain_lifetimes():
            survivors = each(lives.times, lives.withdrawn)
            return CensoredData(each(lives.times, lives.failed), right=survivors)
        raise InputError(
            "a CensoredData needs a time or an interval for each unit, watched from new, and "
            "this sample has none"
        )


def record_of(sample: Sample) -> Record:
    """The data behind a sample. Sample is public, so they are not one of its public attributes."""
    return sample._record


def with_record(sample: Sample, record: Record) -> Sample:
    """The same sample, holding another record of the same units."""
    return Sample(sample.n, sample.failures, sample.scheme, sample.limit, record)


def as_read(sample: Sample, unit: str) -> Sample:
    """A sample from a file: in that file's unit, and from zero unless it is plain lifetimes."""
    return _marked(sample, unit=unit, from_zero=sample._record.plain_lifetimes() is None)


def _marked(sample: Sample, **facts: Any) -> Sample:
    """The sample with these fields of its record changed."""
    return with_record(sample, replace(sample._record, **facts))


def _in_unit_of(sample: Sample, *given: Times | Duration) -> Sample:
    if unit := unit_of(*given):
        return _marked(sample, unit=unit)
    return sample


def _with_stated_scheme(sample: Sample, scheme: str, limit: float | None = None) -> Sample:
    record = replace(sample._record, scheme_guessed=False, limit_from_data=False)
    return Sample(sample.n, sample.failures, scheme, limit, record)


def _from_two_lists(failures: Floats, others: Floats) -> Sample:
    failed = np.repeat([1.0, 0.0], [failures.size, others.size])
    return tabulate(np.concatenate([failures, others]), failed, 1 - failed)


def _units(counts: Floats) -> int:
    n = int(counts.sum())
    if not 1 <= n <= MAX_UNITS:
        raise InputError(f"a sample must have from 1 to {MAX_UNITS:,} units, got {n:,}")
    return n


def _with_survivors(failures: Floats, n: int, stop: float) -> Sample:
    survivors = arguments.whole("n", n, max(failures.size, 1), MAX_UNITS) - failures.size
    failed = np.append(np.ones(failures.size), 0)
    sample = tabulate(np.append(failures, stop), failed, (1 - failed) * survivors)
    return _marked(sample, scheme_guessed=False)


def tabulate(times: Floats, failed: FloatOrArray, withdrawn: FloatOrArray) -> Sample:
    """The sample with these counts at these times, and the scheme that its pattern suggests."""
    record = Lifetimes.tally(checked_times("times", times), failed, withdrawn)
    n = _units(record.failed + record.withdrawn)
    scheme = record.likely_scheme()
    limit = None
    if scheme == "time-truncated":
        limit = float(record.times[-1])
    if scheme not in ("complete", "arbitrary"):
        record = replace(record, scheme_guessed=True, limit_from_data=limit is not None)
    return Sample(n, int(record.failed.sum()), scheme, limit, record)


def with_scheme(sample: Sample, scheme: str | None, limit: float | None) -> Sample:
    """The sample under the scheme its user names; a limit alone means time-truncated."""
    if scheme is None and limit is None:
        return sample
    lives = sample._record.plain_lifetimes()
    if lives is None:
        if isinstance(sample._record, Repairs) and scheme == "arbitrary" and limit is None:
            return _marked(sample, watched_on=True)
        if scheme != "type2" or limit is not None:
            raise InputError(NOT_PLAIN, remedy=ONLY_TYPE2)
        sample._record.check_stopped_by_failure()
        return _marked(sample, stopped_by_failure=True)
    scheme = scheme or "time-truncated"
    arguments.check_choice("scheme", scheme, SCHEMES)
    if scheme == "time-truncated":
        return _truncated_at(sample, lives, limit)
    if limit is not None:
        raise InputError(f"a limit belongs to the scheme time-truncated, not {scheme}")
    if scheme != "arbitrary":
        # These schemes withdraw units only at failures: each goes back to the latest one.
        latest = np.maximum.accumulate(np.where(lives.failed > 0, np.arange(lives.times.size), 0))
        sample = tabulate(lives.times[latest], lives.failed, lives.withdrawn)
        if SCHEMES.index(sample.scheme) > SCHEMES.index(scheme) or not lives.failed[0]:
            raise InputError(
                f"the censored units do not fit the scheme {scheme}",
                remedy="try --scheme arbitrary",
            )
    return _with_stated_scheme(sample, scheme)


def _truncated_at(sample: Sample, lives: Lifetimes, stated: float | None) -> Sample:
    times, stops = lives.times, lives.withdrawal_times
    if stated is None and not stops.size:
        raise InputError("every unit failed", remedy="give the test's time limit with --limit")
    limit = float(times[-1])
    if stated is not None:
        limit = arguments.positive("limit", stated)
    ends_at_limit = times[-1] <= limit and (stops == limit).all()
    # Whether rounding does explain it is settled by `fit`, which knows the step.
    stops_at_end = ((stops == limit) | (stops == times[-1])).all()
    may_be_rounding = stated is not None and stops_at_end and may_be_rounded_stop(times, limit)
    if not (ends_at_limit or may_be_rounding):
        raise InputError(
            f"a test truncated at {limit:g} has no later time and no earlier withdrawal, "
            "but this one does",
            remedy="use --scheme arbitrary",
        )
    sample = _with_stated_scheme(sample, "time-truncated", limit)
    return _marked(sample, limit_from_data=stated is None)


def as_sample(data: Any) -> Sample:
    """A Sample from itself, from scipy.stats.CensoredData, or from failure times."""
    if isinstance(data, Sample):
        return data
    if hasattr(data, "columns"):
        raise InputError(
            "sample is a data frame", remedy="pass read_sample(frame), or its column of times"
        )
    if not hasattr(data, "num_censored"):
        return Sample.complete(data)
    # CensoredData has no public way to get its values back.
    if data._left.size or data._interval.size:
        raise InputError(
            "a CensoredData may only be right-censored",
            remedy="for left or interval censoring use Sample.intervals",
        )
    return _from_two_lists(data._uncensored, data._right)


def from_ranges(low: Floats, high: Floats, counts: Floats) -> Sample:
    """The sample whose failures lie in each (low, high]; an infinite high is a survivor."""
    n = _units(counts)
    record = Readouts.tally(low, high, counts)
    return Sample(n, int(record.counts.sum()), "intervals", None, record)


def from_totals(record: Totals | Repairs, failures: int, n: int = 0) -> Sample:
    """The sample known by exposure and failures; `n` is 0 if the units were not counted."""
    return Sample(n, failures, record.scheme, None, record)


def with_entries(sample: Sample, times: Floats, counts: Floats) -> Sample:
    """The sample whose units came under observation at these ages."""
    lives = sample._record.lifetimes("late entry")
    ages, where = np.unique(times, return_inverse=True)
    record = LateEntries(lives.times, lives.failed, lives.withdrawn, ages, sum_by(where, counts))
    scheme = "complete" if sample.scheme == "complete" else "arbitrary"
    return Sample(sample.n, sample.failures, scheme, None, record)


def at_readouts(sample: Sample, readouts: ArrayLike) -> Sample:
    """The sample whose failures were only found at these times."""
    lives = sample._record.plain_lifetimes()
    if lives is None:
        raise InputError(f"readouts are for failure times, and this sample holds {sample.scheme}")
    moments = np.unique(checked_times("readouts", readouts))
    arguments.require("readouts", moments, moments >= 0, "0 or more")
    return Sample(sample.n, sample.failures, "intervals", None, lives.found_at(moments))
