"""Limits on the MTBF once a sequential test has stopped.

The places where it can stop are ranked along its boundary. Accepting with no failures is best,
then with one, two and so on; then come the rejections, from the latest to the earliest.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .._errors import InputError
from .._math import sequential
from .._math.roots import where_chance_is
from .._math.sequential import SequentialDesign
from .interval import Interval, Level

# A time this close to a decision time is that time, as printed or as worked out in doubles.
_SAME_TIME = 1e-9
_NOTE = (
    "These limits allow for the rule that stopped the test, which the usual chi-square limits do "
    "not. The estimate is the total time over the failures."
)


def interval_at_stop(plan: SequentialDesign, time: float, failures: int, level: Level) -> Interval:
    """The limits after a test that stopped at this total time and count of failures."""
    # Each is the chance, at a true MTBF, of a stop that ranks above this one.
    with_ties: Callable[[float], float]
    without_ties: Callable[[float], float]
    if _is_acceptance(plan, time, failures):
        with_ties = partial(_accepted_with_fewer, plan, failures + 1)
        without_ties = partial(_accepted_with_fewer, plan, failures)
        stop = f"acceptance with {failures} failures"
    else:
        _check_rejection(plan, time, failures)
        with_ties = without_ties = partial(_not_rejected_by, plan, time)
        stop = f"rejection at failure {failures}"

    def limit(q: float, upper: bool) -> float:
        if upper and not failures:
            return math.inf
        start, spread = time / (failures + 0.5), 1.5 / math.sqrt(failures + 1)
        return where_chance_is(without_ties if upper else with_ties, q, start, spread)

    estimate = time / failures if failures else math.inf
    method = f"exact chances of the sequential plan's stops, at {stop}"
    return level.interval(level.ends(limit, 0.0), estimate, method, "conservative", _NOTE)


def _accepted_with_fewer(plan: SequentialDesign, failures: int, mtbf: float) -> float:
    return float(sequential.outcome(*plan, mtbf).accepted[:failures].sum())


def _not_rejected_by(plan: SequentialDesign, time: float, mtbf: float) -> float:
    """That is the chance of passing a plan which is cut short, and accepts all at this time."""
    shortened = np.minimum(plan.accept, time)
    return float(sequential.outcome(shortened, plan.reject, mtbf).accepted.sum())


def _is_acceptance(plan: SequentialDesign, time: float, failures: int) -> bool:
    if failures >= plan.accept.size:
        return False
    return math.isclose(time, plan.accept[failures], rel_tol=_SAME_TIME)


def _check_rejection(plan: SequentialDesign, time: float, failures: int) -> None:
    """Refuse what is not a stop, and say where the test did or would stop."""
    accept, reject = plan
    earlier, later = time * (1 - _SAME_TIME), time * (1 + _SAME_TIME)
    if failures > accept.size:
        reason = f"it always rejects by failure {accept.size}; give the time of the one that did"
    elif failures < accept.size and time > accept[failures]:
        reason = f"it had accepted by {accept[failures]:.15g}; give the time at which it did"
    elif failures < accept.size and earlier > reject[failures]:
        reason = (
            f"the test goes on, and accepts at {accept[failures]:.15g} if nothing more fails; "
            "ask again when it has stopped"
        )
    elif earlier > accept[failures - 1]:
        reason = (
            f"it had accepted by {accept[failures - 1]:.15g}, before that failure; give the time "
            "and the failures at which it did"
        )
    elif later < reject[failures - 1]:
        reason = "it had rejected at an earlier failure; give the time and number of that one"
    else:
        return
    raise InputError(
        f"total_time = {time:.15g} with {failures} failures is not a stop of this plan: {reason}"
    )
