"""From total time and failures: the MTBF, survival, availability and spares.

Every call broadcasts its times and counts, and takes durations as hours.
"""

import math
from dataclasses import replace
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Side
from .._lazy import special
from .._numbers import is_array, where
from .._tables.plan_search import MAX_FAILURES
from .._types import Flags, FloatOrArray, Floats, Indices
from . import columns
from .columns import ManyTimes, OneTime, quotient
from .interval import Array, Guarantee, Interval, Level
from .models import surviving

PER_HOURS = {"rate": 1.0, "fit": 1e9}


@overload
def mtbf_interval(
    total_time: OneTime,
    failures: int,
    confidence: float = ...,
    side: Side = ...,
    terminated: str = ...,
    *,
    acceleration: float = ...,
    quantity: str = ...,
    replaced: bool = ...,
) -> Interval: ...
@overload
def mtbf_interval(
    total_time: ManyTimes,
    failures: ArrayLike,
    confidence: float = ...,
    side: Side = ...,
    terminated: str = ...,
    *,
    acceleration: ArrayLike = ...,
    quantity: str = ...,
    replaced: bool = ...,
) -> Interval[Array]: ...
def mtbf_interval(
    total_time: ManyTimes,
    failures: ArrayLike,
    confidence: float = 0.95,
    side: Side = "two-sided",
    terminated: str = "time",
    *,
    acceleration: ArrayLike = 1.0,
    quantity: str = "mtbf",
    replaced: bool = True,
) -> "Interval | Interval[Array]":
    """Limits on the mean time between failures (MTBF), from total time and failures.

    After a sequential test these limits do not hold: use `SequentialPlan.mtbf_interval`.

    Parameters
    ----------
    total_time : float, timedelta or array
        The running time of all units together.
    failures : int or array
        The failures in that time, which may be 0.
    confidence : float
        How often such limits hold, as a fraction (default 0.95).
    side : {"two-sided", "lower", "upper"}
        Both limits, or only one of them. It refers to `quantity`.
    terminated : {"time", "failure"}
        Whether the test was planned to stop at a set time, or at a set number of failures.
    acceleration : float or array
        Hours in use for each hour on test. It multiplies the time.
    quantity : {"mtbf", "rate", "fit"}
        The MTBF, the failure rate, or FIT, which is failures in 1e9 hours.
    replaced : bool
        False says that failed units stayed out of a test that stopped at a set time, which makes
        the limits approximate.

    Returns
    -------
    Interval
        Its limits are arrays if an argument is one, and in hours if the time is a timedelta.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> [round(end) for end in tt.mtbf_interval(800, 2, confidence=0.9)]
    [127, 2251]
    >>> tt.mtbf_interval([5e4, 8e4], [3, 0], side="lower").low.round().tolist()
    [6449.0, 26705.0]
    """
    level = Level(confidence, side)
    arguments.check_choice("quantity", quantity, ("mtbf", *PER_HOURS))
    arguments.check_choice("replaced", replaced, (True, False))
    time = columns.times("total_time", total_time)
    factor = columns.positives("acceleration", acceleration)
    seen = columns.counts("failures", failures, terminated)
    shape = columns.shape_of(total_time=time, failures=seen, acceleration=factor)
    time = time * factor
    in_range = (time > 1e-200) & (time < 1e200)
    arguments.require("total_time * acceleration", time, in_range, "within 1e±200")

    # The lower bound on MTBF, and so the upper on the rate, allows for one more failure.
    extras = [int(terminated == "time"), 0]
    most = columns.gamma_points(level.tail, seen + extras[0], True)
    fewest = columns.gamma_points(level.tail, seen, False)
    if quantity == "mtbf":
        low, estimate, high = (quotient(time, count) for count in (most, seen, fewest))
    else:
        extras.reverse()
        hours = PER_HOURS[quantity]
        low, estimate, high = (count / time * hours for count in (fewest, seen, most))
    if side == "upper":
        low = 0.0
    if side == "lower":
        high = math.inf
    freedom = " and ".join(
        f"{_freedom(seen, extra)} ({end})"
        for end, extra in zip(("lower", "upper"), extras, strict=True)
        if side in (end, "two-sided") and _freedom(seen, extra) != "0"
    )
    method = f"chi-square with {freedom or 0} degrees of freedom, {terminated}-terminated"
    return level.for_rows(shape, (low, high), estimate, method, *_guarantee(terminated, replaced))


def _freedom(failures: FloatOrArray, extra: int) -> str:
    """Degrees of freedom as a number, or as a formula in each row's failures r."""
    if is_array(failures):
        return "2r + 2" if extra else "2r"
    return str(2 * (int(failures) + extra))


def _guarantee(terminated: str, replaced: bool) -> tuple[Guarantee, str]:
    if terminated == "failure":
        return "exact", "The test stopped at a set number of failures."
    if replaced:
        return "conservative", (
            "With the total time fixed in advance (failed units repaired or replaced) the count is "
            "Poisson, and the bounds hold at least as often as stated. Otherwise they are "
            "approximate."
        )
    return "approximate", (
        "Failed units were not replaced, so the total time was random. For exact bounds, fit the "
        "failure times as a time-truncated sample with location 0."
    )


@overload
def mtbf_confidence(
    total_time: OneTime, failures: int, mtbf: OneTime, terminated: str = ...
) -> float: ...
@overload
def mtbf_confidence(
    total_time: ManyTimes, failures: ArrayLike, mtbf: ManyTimes, terminated: str = ...
) -> Array: ...
def mtbf_confidence(
    total_time: ManyTimes, failures: ArrayLike, mtbf: ManyTimes, terminated: str = "time"
) -> FloatOrArray:
    """The confidence with which a test shows that the MTBF is at least a stated one.

    Parameters
    ----------
    total_time, failures, terminated
        As in `mtbf_interval`, whose lower limit at this confidence is `mtbf`.
    mtbf : float, timedelta or array
        The MTBF to be shown.

    Returns
    -------
    float or array

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> round(tt.mtbf_confidence(6000, 2, mtbf=1000), 3)
    0.938
    """
    time, goal = columns.times("total_time", total_time), columns.times("mtbf", mtbf)
    seen = columns.counts("failures", failures, terminated)
    columns.shape_of(total_time=time, failures=seen, mtbf=goal)
    return columns.gamma_chances(quotient(time, goal), seen + (terminated == "time"), False)


def survival_from(mtbf: Interval, t: OneTime) -> Interval:
    """Limits on the chance of no failure in the time t, from limits on the MTBF."""
    time = arguments.number("t", columns.times("t", t, or_zero=True))
    low, high, estimate = (surviving(time, each) for each in (*mtbf, mtbf.estimate))
    return replace(mtbf, low=low, high=high, estimate=estimate)


@overload
def availability_interval(
    up_time: OneTime,
    down_time: OneTime,
    failures: int,
    confidence: float = ...,
    side: Side = ...,
    terminated: str = ...,
) -> Interval: ...
@overload
def availability_interval(
    up_time: ManyTimes,
    down_time: ManyTimes,
    failures: ArrayLike,
    confidence: float = ...,
    side: Side = ...,
    terminated: str = ...,
) -> Interval[Array]: ...
def availability_interval(
    up_time: ManyTimes,
    down_time: ManyTimes,
    failures: ArrayLike,
    confidence: float = 0.95,
    side: Side = "two-sided",
    terminated: str = "time",
) -> "Interval | Interval[Array]":
    """Limits on the share of time that a machine is up in the long run, MTBF / (MTBF + MTTR).

    The times to repair must be exponential too.

    Parameters
    ----------
    up_time, down_time : float, timedelta or array
        The total time spent running, and the total time that the repairs took.
    failures : int or array
        The failures, each of which was repaired. With none, the limits are 0 and 1, since
        nothing shows how long a repair takes.
    confidence, side
        As in `mtbf_interval`.
    terminated : {"time", "failure"}
        Whether the record stopped at a set time, or at the end of a set number of repairs.

    Returns
    -------
    Interval

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> round(tt.availability_interval(4000, 20, 5, 0.9, "lower", "failure").low, 5)
    0.98852
    """
    level = Level(confidence, side)
    up = columns.times("up_time", up_time)
    down = columns.times("down_time", down_time, or_zero=True)
    seen = columns.counts("failures", failures, terminated)
    shape = columns.shape_of(up_time=up, down_time=down, failures=seen)
    wanted = "above 0 if there are failures, and 0 if there are none"
    arguments.require("down_time", down, (down > 0) == (seen > 0), wanted)
    repairs, extra = where(seen > 0, seen, 1.0), int(terminated == "time")

    def limit(q: float, upper: bool) -> FloatOrArray:
        shapes = repairs + (0 if upper else extra), repairs
        odds = quotient(down, up) * columns.gamma_ratios(arguments.complement(q), *shapes)
        found: FloatOrArray = where(seen > 0, 1 / (1 + odds), float(upper))
        return found

    method = f"F with {_freedom(seen, 0)} and {_freedom(seen, 0)} degrees of freedom"
    guarantee: Guarantee = "exact"
    note = "Repair times are taken to be exponential."
    if extra:
        method += f", and {_freedom(seen, 1)} for the failures in the lower limit"
        guarantee = "conservative"
        note += " The up time is taken as fixed in advance, and every repair as finished."
    estimate = 1 / (1 + quotient(down, up))
    return level.for_rows(shape, level.ends(limit, 0.0, 1.0), estimate, method, guarantee, note)


@overload
def spares_needed(  # type: ignore[overload-overlap]
    mtbf: OneTime, further_time: OneTime, confidence: float = ...
) -> int: ...
@overload
def spares_needed(
    mtbf: ManyTimes, further_time: ManyTimes, confidence: ArrayLike = ...
) -> Indices: ...
def spares_needed(
    mtbf: ManyTimes, further_time: ManyTimes, confidence: ArrayLike = 0.95
) -> int | Indices:
    """The fewest spares that will last, if the MTBF is known. If not, use `spares_interval`.

    Parameters
    ----------
    mtbf : float, timedelta or array
        The true MTBF.
    further_time : float, timedelta or array
        The running time to come, of all units together.
    confidence : float or array
        The least chance that the spares suffice (default 0.95).

    Returns
    -------
    int or array

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> tt.spares_needed(5000, further_time=20000)
    8
    """
    true, further = columns.times("mtbf", mtbf), columns.times("further_time", further_time)
    alpha = columns.alphas(confidence)
    shape = columns.shape_of(mtbf=true, further_time=further, confidence=alpha)
    expected = quotient(further, true)

    def suffice(spares: Floats) -> Flags:
        # The failure after the last spare comes too soon with a chance of at most alpha.
        return np.asarray(columns.gamma_points(alpha, spares + 1, False) >= expected)

    needed = columns.least_spares(suffice, shape, MAX_FAILURES)
    return needed.astype(np.intp) if shape else int(needed)


def spares_chance(mtbf: OneTime, further_time: OneTime, spares: int) -> float:
    """The chance that this many spares suffice, at a known MTBF."""
    expected = quotient(columns.times("further_time", further_time), columns.times("mtbf", mtbf))
    return float(columns.gamma_chances(expected, columns.counts("spares", spares) + 1, True))


@overload
def spares_interval(
    total_time: OneTime,
    failures: int,
    further_time: OneTime,
    confidence: float = ...,
    side: Side = ...,
) -> Interval: ...
@overload
def spares_interval(
    total_time: ManyTimes,
    failures: ArrayLike,
    further_time: ManyTimes,
    confidence: float = ...,
    side: Side = ...,
) -> Interval[Array]: ...
def spares_interval(
    total_time: ManyTimes,
    failures: ArrayLike,
    further_time: ManyTimes,
    confidence: float = 0.95,
    side: Side = "upper",
) -> "Interval | Interval[Array]":
    """Limits on how many failures a further running time will bring, for stocking spares.

    Parameters
    ----------
    total_time : float, timedelta or array
        The running time of all units together.
    failures : int or array
        The failures in that time, which may be 0.
    further_time : float, timedelta or array
        The running time to come, of all units together.
    confidence : float
        How often such limits hold, as a fraction (default 0.95).
    side : {"upper", "lower", "two-sided"}
        The most failures to expect, the fewest, or both.

    Returns
    -------
    Interval
        Its limits are whole numbers, and conservative.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> tt.spares_interval(80000, 6, further_time=40000).high
    8.0
    """
    level = Level(confidence, side)
    time = columns.times("total_time", total_time)
    further = columns.times("further_time", further_time)
    seen = columns.counts("failures", failures)
    shape = columns.shape_of(total_time=time, failures=seen, further_time=further)
    share = time / (time + further)

    def limit(q: float, upper: bool) -> Floats:
        def is_reached(count: Floats) -> Flags:
            if upper:
                # One more than this many would leave too few among those seen.
                return np.asarray(special.betaincc(seen + 1, count + 1, share) <= level.tail)
            chance = special.betainc(np.maximum(seen, 1), count + 1, share)
            return np.asarray((seen == 0) | (chance > level.tail))

        return columns.least_spares(is_reached, shape, 10**15)

    note = "Failures are Poisson in both periods. Counts are whole, so the level is exceeded."
    number = "" if is_array(seen) else f"{seen:.0f} "
    method = f"binomial share of the {number}failures seen"
    ends = level.ends(limit, 0.0)
    return level.for_rows(shape, ends, seen * further / time, method, "conservative", note)
