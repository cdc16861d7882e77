"""From total time and failures: chi-square bounds on MTBF, and limits on spares."""

import math

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._lazy import special
from .._tables.plan_search import MAX_FAILURES, least_count
from .._tables.store import SHIPPED_STORE
from .interval import Guarantee, Interval, Level

_PER_HOURS = {"rate": 1.0, "fit": 1e9}


def mtbf_interval(
    total_time: float,
    failures: int,
    confidence: float = 0.95,
    side: Side = "two-sided",
    terminated: str = "time",
    *,
    acceleration: float = 1.0,
    quantity: str = "mtbf",
    replaced: bool = True,
) -> Interval:
    """Limits on the mean time between failures (MTBF), from total time and failures.

    After a sequential test these limits do not hold: use `SequentialPlan.mtbf_interval`.

    Parameters
    ----------
    total_time : float
        The running time of all units together.
    failures : int
        The failures in that time, which may be 0.
    confidence : float
        How often such limits hold, as a fraction (default 0.95).
    side : {"two-sided", "lower", "upper"}
        Both limits, or only one of them. It refers to `quantity`.
    terminated : {"time", "failure"}
        Whether the test was planned to stop at a set time, or at a set number of failures.
    acceleration : float
        Hours in use for each hour on test. It multiplies the time.
    quantity : {"mtbf", "rate", "fit"}
        The MTBF, the failure rate, or FIT, which is failures in 1e9 hours.
    replaced : bool
        False says that failed units stayed out of a test that stopped at a set time, which makes
        the limits approximate.

    Returns
    -------
    Interval

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> [round(end) for end in tt.mtbf_interval(800, 2, confidence=0.9)]
    [127, 2251]
    """
    level = Level(confidence, side)
    arguments.check_choice("terminated", terminated, ("time", "failure"))
    arguments.check_choice("quantity", quantity, ("mtbf", *_PER_HOURS))
    arguments.check_choice("replaced", replaced, (True, False))
    time = arguments.positive("total_time", total_time)
    time *= arguments.positive("acceleration", acceleration)
    arguments.require("total_time * acceleration", time, 1e-200 < time < 1e200, "within 1e±200")
    failures = arguments.whole("failures", failures, 0, MAX_FAILURES)
    if terminated == "failure" and not failures:
        raise InputError("failures must be at least 1 with terminated='failure', got 0")

    # The lower bound on MTBF, and so the upper on the rate, allows for one more failure.
    shapes = [failures + (terminated == "time"), failures]
    gamma_point = SHIPPED_STORE.quantiles.gamma
    most = gamma_point(level.tail, shapes[0], True)
    fewest = gamma_point(level.tail, failures, False) if failures else 0.0
    if quantity == "mtbf":
        low, estimate, high = (_per_failure(time, count) for count in (most, failures, fewest))
    else:
        shapes.reverse()
        hours = _PER_HOURS[quantity]
        low, estimate, high = (count / time * hours for count in (fewest, failures, most))
    if side == "upper":
        low = 0.0
    if side == "lower":
        high = math.inf
    freedom = " and ".join(
        f"{2 * shape} ({end})"
        for end, shape in zip(("lower", "upper"), shapes, strict=True)
        if side in (end, "two-sided") and shape
    )
    method = f"chi-square with {freedom or 0} degrees of freedom, {terminated}-terminated"
    return level.interval((low, high), estimate, method, *_guarantee(terminated, replaced))


def _per_failure(time: float, failures: float) -> float:
    return time / failures if failures else math.inf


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


def spares_interval(
    total_time: float,
    failures: int,
    further_time: float,
    confidence: float = 0.95,
    side: Side = "upper",
) -> Interval:
    """Limits on how many failures a further running time will bring, for stocking spares.

    Parameters
    ----------
    total_time : float
        The running time of all units together.
    failures : int
        The failures in that time, which may be 0.
    further_time : float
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
    time = arguments.positive("total_time", total_time)
    further = arguments.positive("further_time", further_time)
    seen = arguments.whole("failures", failures, 0, MAX_FAILURES)
    share = time / (time + further)

    def limit(q: float, upper: bool) -> float:
        def is_reached(count: int) -> bool:
            if upper:
                # One more than this many would leave too few among those seen.
                return bool(special.betaincc(seen + 1, count + 1, share) <= level.tail)
            return not seen or bool(special.betainc(seen, count + 1, share) > level.tail)

        return least_count(is_reached, 0, 10**15, "spares; shorten the further time")

    note = "Failures are Poisson in both periods. Counts are whole, so the level is exceeded."
    method = f"binomial share of the {seen} failures seen"
    return level.interval(
        level.ends(limit, 0.0), seen * further / time, method, "conservative", note
    )
