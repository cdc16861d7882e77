"""Sequential tests: designing one, what it risks, and limits on the MTBF once it has stopped."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._math import sequential
from .._math.roots import where_chance_is
from .._math.sequential import SequentialDesign
from .._tables import plan_search
from .._types import Floats
from .fixed_plans import checked_mtbfs, over_mtbfs
from .interval import Array, Interval, Level

MAX_DECISIONS = 3000
# A time this close to a decision time is that time, as printed or as worked out in doubles.
_SAME_TIME = 1e-9
_AFTER_STOP = (
    "These limits allow for the rule that stopped the test, which the usual chi-square limits do "
    "not. The estimate is the total time over the failures."
)


class DisorderError(InputError):
    """A decision time is out of order; `failures` is the count that it belongs to."""

    failures = 0


@dataclass(frozen=True, init=False)
class SequentialPlan:
    """A test that stops as soon as its failures and total time allow a decision.

    Failed units are replaced. Design one with `plan_sequential`, or give the decision times of a
    plan that you were handed.

    Parameters
    ----------
    accept : sequence of float
        With r failures, the test accepts on reaching the total time accept[r].
    reject : sequence of float
        It rejects if failure r comes by the total time reject[r]; 0 means never. There is one more
        entry than in `accept`, for the failure that always rejects.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> plan = tt.SequentialPlan(accept=[2200, 3300, 3300], reject=[0, 0, 900, 3300])
    >>> plan.decide(800, failures=2)
    'reject'
    """

    accept: tuple[float, ...]
    reject: tuple[float, ...]

    def __init__(self, accept: ArrayLike, reject: ArrayLike) -> None:
        times = {"accept": _checked("accept", accept), "reject": _checked("reject", reject)}
        if times["reject"].size != times["accept"].size + 1:
            raise InputError(
                "reject must have one more entry than accept, for the failure that always "
                f"rejects; got {times['reject'].size} and {times['accept'].size}"
            )
        _check_order(**times)
        for name, values in times.items():
            object.__setattr__(self, name, tuple(values.tolist()))

    @property
    def _design(self) -> SequentialDesign:
        return SequentialDesign(np.array(self.accept), np.array(self.reject))

    def _outcome(self, mtbf: float) -> sequential.SequentialOutcome:
        return sequential.outcome(*self._design, mtbf)

    @overload
    def pass_probability(self, mtbf: float) -> float: ...
    @overload
    def pass_probability(self, mtbf: ArrayLike) -> Array: ...
    def pass_probability(self, mtbf: ArrayLike) -> float | Array:
        """The chance that the test accepts, at a true MTBF.

        Parameters
        ----------
        mtbf : float or array
            The true MTBF.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> plan = tt.plan_sequential(good_mtbf=3000, bad_mtbf=1000)
        >>> round(plan.pass_probability(1500), 2)
        0.41
        """
        return over_mtbfs(mtbf, lambda true: min(float(self._outcome(true).accepted.sum()), 1.0))

    @overload
    def expected_time(self, mtbf: float) -> float: ...
    @overload
    def expected_time(self, mtbf: ArrayLike) -> Array: ...
    def expected_time(self, mtbf: ArrayLike) -> float | Array:
        """The mean total time to a decision, at a true MTBF.

        The test is taken to stop at the failure that rejects.

        Parameters
        ----------
        mtbf : float or array
            The true MTBF.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> plan = tt.plan_sequential(good_mtbf=3000, bad_mtbf=1000)
        >>> round(plan.expected_time(1500))
        6316
        """
        # Beyond this a failure is too rare to show in a double, and the time no longer changes.
        rare = 1e8 * self.accept[-1]
        return over_mtbfs(mtbf, lambda true: self._outcome(min(true, rare)).expected_time)

    def decide(self, total_time: float, failures: int) -> Literal["accept", "reject", "continue"]:
        """What to do now. Ask at each failure, and at each accept time.

        Parameters
        ----------
        total_time : float
            The running time so far, of all units together.
        failures : int
            The failures so far.

        Returns
        -------
        {"accept", "reject", "continue"}

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> plan = tt.plan_sequential(good_mtbf=3000, bad_mtbf=1000)
        >>> plan.decide(5000, failures=3)
        'continue'
        """
        time = arguments.finite("total_time", total_time)
        arguments.require("total_time", time, time >= 0, "0 or more")
        failures = arguments.whole("failures", failures, 0, plan_search.MAX_FAILURES)
        if failures >= len(self.accept):
            return "reject"
        if time >= self.accept[failures]:
            return "accept"
        can_reject = self.reject[failures] > 0
        if can_reject and time <= self.reject[failures]:
            return "reject"
        return "continue"

    def mtbf_interval(
        self, total_time: float, failures: int, confidence: float = 0.95, side: Side = "two-sided"
    ) -> Interval:
        """Limits on the MTBF once this test has stopped.

        The usual chi-square limits ignore the stopping rule, and hold less often than stated.

        Parameters
        ----------
        total_time : float
            Where it stopped: the plan's accept time, or the time of the failure that rejected.
            Anything else is refused.
        failures : int
            The failures by then.
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.

        Returns
        -------
        Interval
            The limits are conservative.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> plan = tt.plan_sequential(good_mtbf=3000, bad_mtbf=1000)
        >>> [round(end) for end in plan.mtbf_interval(8573, 3, confidence=0.8)]
        [1110, 5803]
        """
        level = Level(confidence, side)
        time = arguments.positive("total_time", total_time)
        failures = arguments.whole("failures", failures, 0, plan_search.MAX_FAILURES)
        return _interval_at_stop(self._design, time, failures, level)


def _checked(name: str, values: ArrayLike) -> Floats:
    times = arguments.numbers(name, values).astype(float)
    if times.ndim != 1 or not 1 <= times.size <= MAX_DECISIONS:
        raise InputError(
            f"{name} must be a list of 1 to {MAX_DECISIONS:,} times", remedy="shorten the plan"
        )
    least = times > 0 if name == "accept" else times >= 0
    arguments.require(name, times, least & (times < 1e100), "a finite time, and 0 only to reject")
    return times


def _check_order(accept: Floats, reject: Floats) -> None:
    def refuse(failures: int, complaint: str) -> None:
        error = DisorderError(f"at {failures} failures, {complaint}", remedy="check that entry")
        error.failures = failures
        raise error

    if reject[0]:
        refuse(0, "reject must be 0, as no test rejects before a failure")
    for name, times in (("accept", accept), ("reject", reject)):
        if (falls := np.flatnonzero(np.diff(times) < 0)).size:
            count = int(falls[0])
            # Of two neighbours out of order, the wrong one is that whose removal restores it.
            too_late = count + 2 < times.size and times[count] > times[count + 2]
            refuse(
                count if too_late else count + 1,
                f"the {name} time is out of order: {times[count]:g} for {count} failures is "
                f"later than {times[count + 1]:g} for {count + 1}",
            )
    if (crossings := np.flatnonzero(reject[:-1] > accept)).size:
        count = int(crossings[0])
        refuse(
            count,
            f"the reject time {reject[count]:g} is out of order, "
            f"being after the accept time {accept[count]:g}",
        )
    if reject[-1] < accept[-1]:
        refuse(accept.size, f"the last reject time must reach the end of the test, {accept[-1]:g}")


def plan_sequential(
    good_mtbf: float,
    bad_mtbf: float,
    producer_risk: float = 0.1,
    consumer_risk: float = 0.1,
    *,
    max_time: float | None = None,
) -> SequentialPlan:
    """A sequential test that tells a good MTBF from a bad one.

    On average it decides sooner than a test of fixed length, but at worst it takes longer.

    Parameters
    ----------
    good_mtbf, bad_mtbf : float
        An MTBF that should be accepted, and a lower one that should be rejected.
    producer_risk, consumer_risk : float
        The greatest chance of rejecting the good MTBF, and of accepting the bad one.
    max_time : float, optional
        The longest total time that the test may take.

    Returns
    -------
    SequentialPlan
        Its true risks are at most those asked for.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> plan = tt.plan_sequential(good_mtbf=3000, bad_mtbf=1000)
    >>> plan.accept[:3]
    (3629.0, 5277.0, 6925.0)
    """
    good, bad = checked_mtbfs(good_mtbf, bad_mtbf)
    risks = (
        arguments.probability("producer_risk", producer_risk),
        arguments.probability("consumer_risk", consumer_risk),
    )
    end, longest = math.inf, None
    if max_time is not None:
        end = arguments.positive("max_time", max_time)
        longest = end / bad
    try:
        design = plan_search.sequential_design(good / bad, *risks, longest)
    except plan_search.TooShortError as error:
        raise InputError(
            f"no test within max_time = {end:g} meets both risks",
            remedy=f"allow at least {error.least * bad * (1 + 1e-6):.7g}, or larger risks",
        ) from None
    # Fifteen digits drop the noise of scaling, so that the times print as they were designed.
    accept, reject = ([min(float(f"{x * bad:.15g}"), end) for x in times] for times in design)
    return SequentialPlan(accept, reject)


def _interval_at_stop(plan: SequentialDesign, time: float, failures: int, level: Level) -> Interval:
    """The limits after a test that stopped at this total time and count of failures.

    The places where it can stop are ranked along its boundary. Accepting with no failures is best,
    then with one, two and so on; then come the rejections, from the latest to the earliest.
    """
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
    return level.interval(level.ends(limit, 0.0), estimate, method, "conservative", _AFTER_STOP)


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
        reason = f"it always rejects by failure {accept.size}"
        remedy = "give the time of the one that did"
    elif failures < accept.size and time > accept[failures]:
        reason = f"it had accepted by {accept[failures]:.15g}"
        remedy = "give the time at which it did"
    elif failures < accept.size and earlier > reject[failures]:
        reason = f"the test goes on, and accepts at {accept[failures]:.15g} if nothing more fails"
        remedy = "ask again when it has stopped"
    elif earlier > accept[failures - 1]:
        reason = f"it had accepted by {accept[failures - 1]:.15g}, before that failure"
        remedy = "give the time and the failures at which it did"
    elif later < reject[failures - 1]:
        reason = "it had rejected at an earlier failure"
        remedy = "give the time and number of that one"
    else:
        return
    raise InputError(
        f"total_time = {time:.15g} with {failures} failures is not a stop of this plan: {reason}",
        remedy=remedy,
    )
