"""Tests of a fixed length: planning one, and saying what one risks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._errors import InputError
from .._lazy import special
from .._math import order_statistics
from .._math.solve import gamma_point, gamma_tail
from .._tables.plan_search import MAX_FAILURES, fewest_failures, least_count
from . import columns
from .columns import ManyTimes, OneTime
from .interval import Array, Level
from .models import Target


def over_mtbfs(mtbf: ArrayLike, function: Callable[[float], float]) -> float | Array:
    """A function of the true MTBF, at one number or at an array."""
    values = arguments.numbers("mtbf", mtbf).astype(float)
    arguments.require(
        "mtbf", values, (values > 1e-200) & (values < 1e200), "a finite number above 0"
    )
    found = np.reshape([function(value) for value in values.ravel().tolist()], values.shape)
    return found if found.ndim else float(found)


@dataclass(frozen=True)
class Plan:
    """A test of fixed length, in which failed units are replaced.

    Make one with `plan_test` or `assess_plan`.

    Attributes
    ----------
    total_time : float
        How long to run, over all units together.
    failures : int
        The most failures with which the test accepts.
    producer_risk, consumer_risk : float
        The true chance of rejecting the good MTBF, and of accepting the bad one.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> plan = tt.plan_test(good_mtbf=2000, bad_mtbf=1000)
    >>> round(plan.total_time), plan.failures
    (20128, 14)
    """

    total_time: float
    failures: int
    producer_risk: float
    consumer_risk: float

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
        >>> plan = tt.plan_test(good_mtbf=2000, bad_mtbf=1000)
        >>> round(plan.pass_probability(1500), 2)
        0.63
        """
        return over_mtbfs(mtbf, lambda true: pass_chance(self.total_time, self.failures, true))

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
        >>> plan = tt.plan_test(good_mtbf=2000, bad_mtbf=1000)
        >>> round(plan.expected_time(1500))
        18894
        """

        def at(true: float) -> float:
            rejecting = self.failures + 1
            early = true * rejecting * gamma_tail(_in_mtbfs(self.total_time, true), rejecting + 1)
            return early + self.total_time * pass_chance(self.total_time, self.failures, true)

        return over_mtbfs(mtbf, at)


def _in_mtbfs(total_time: float, mtbf: float) -> float:
    """The time as a multiple of the MTBF. Each can be valid while their ratio underflows."""
    ratio = total_time / mtbf
    arguments.require("the total time over the MTBF", ratio, ratio > 0, "above 0")
    return ratio


def pass_chance(total_time: float, failures: int, mtbf: float) -> float:
    """The chance that at most `failures` come in this total time, with failed units replaced."""
    return gamma_tail(_in_mtbfs(total_time, mtbf), failures + 1, upper=True)


def pass_chance_unreplaced(units: int, hours: float, failures: int, mtbf: float) -> float:
    """The chance that at most `failures` of these units fail in this time."""
    if failures >= units:
        return 1.0
    return float(special.betaincc(failures + 1, units - failures, -math.expm1(-hours / mtbf)))


def checked_mtbfs(good_mtbf: float, bad_mtbf: float) -> tuple[float, float]:
    """A good MTBF and a bad one, of which the good must be the larger."""
    good = arguments.positive("good_mtbf", good_mtbf)
    bad = arguments.positive("bad_mtbf", bad_mtbf)
    arguments.require("good_mtbf", good, bad < good < 1e12 * bad, f"above bad_mtbf = {bad:g}")
    return good, bad


def assess_plan(total_time: float, failures: int, good_mtbf: float, bad_mtbf: float) -> Plan:
    """The true risks of a test of fixed length that you were handed.

    Parameters
    ----------
    total_time : float
        How long it runs, over all units together.
    failures : int
        The most failures with which it accepts.
    good_mtbf, bad_mtbf : float
        An MTBF that should be accepted, and a lower one that should be rejected.

    Returns
    -------
    Plan

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> plan = tt.assess_plan(18800, 13, good_mtbf=2000, bad_mtbf=1000)
    >>> round(plan.producer_risk, 3), round(plan.consumer_risk, 3)
    (0.096, 0.106)
    """
    good, bad = checked_mtbfs(good_mtbf, bad_mtbf)
    time = arguments.positive("total_time", total_time)
    failures = arguments.whole("failures", failures, 0, MAX_FAILURES)
    producer_risk = gamma_tail(_in_mtbfs(time, good), failures + 1)
    return Plan(time, failures, producer_risk, pass_chance(time, failures, bad))


@overload
def plan_test_time(  # type: ignore[overload-overlap]
    mtbf: OneTime, failures: int = ..., confidence: float = ...
) -> float: ...
@overload
def plan_test_time(
    mtbf: ManyTimes, failures: ArrayLike = ..., confidence: ArrayLike = ...
) -> Array: ...
def plan_test_time(
    mtbf: ManyTimes, failures: ArrayLike = 0, confidence: ArrayLike = 0.95
) -> float | Array:
    """The total time on test that demonstrates an MTBF.

    Parameters
    ----------
    mtbf : float, timedelta or array
        The MTBF to demonstrate.
    failures : int or array
        The most failures that the test may have (default 0).
    confidence : float or array
        The one-sided confidence of the demonstration (default 0.95).

    Returns
    -------
    float or array
        The running time of all units together, in hours if the MTBF is a timedelta.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> round(tt.plan_test_time(500, failures=1, confidence=0.9))
    1945
    """
    shape, alpha = columns.counts("failures", failures) + 1, columns.alphas(confidence)
    goal = columns.times("mtbf", mtbf)
    if columns.shape_of(mtbf=goal, failures=shape, confidence=alpha):
        return goal * columns.gamma_points(alpha, shape, True)
    return goal * gamma_point(float(alpha), float(shape), True)


def plan_hours(
    mtbf: float, units: int, failures: int = 0, confidence: float = 0.95, *, replaced: bool = True
) -> float:
    """How long each of a given number of units must run, to demonstrate an MTBF.

    Parameters
    ----------
    mtbf : float
        The MTBF to demonstrate.
    units : int
        The units on test.
    failures : int
        The most failures that the test may have (default 0).
    confidence : float
        The one-sided confidence of the demonstration (default 0.95).
    replaced : bool
        Whether failed units are replaced, or stay out of the test.

    Returns
    -------
    float
        The time for each unit.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> round(tt.plan_hours(500, units=10, failures=1, confidence=0.9))
    194
    """
    arguments.check_choice("replaced", replaced, (True, False))
    mtbf = arguments.positive("mtbf", mtbf)
    failures = arguments.whole("failures", failures, 0, MAX_FAILURES)
    level = Level(confidence, "lower")
    units = arguments.whole("units", units, 1, MAX_FAILURES)
    if replaced:
        return plan_test_time(mtbf, failures, confidence) / units
    if units <= failures:
        raise InputError(
            f"{units} units that are not replaced cannot fail a test that allows {failures} "
            "failures",
            remedy="add units, or allow fewer failures",
        )
    return mtbf * float(order_statistics.quantile(level.alpha, True, failures + 1, units))


def plan_units(
    mtbf: float, hours: float, failures: int = 0, confidence: float = 0.95, *, replaced: bool = True
) -> int:
    """The fewest units that demonstrate an MTBF, if each runs for a given time.

    Parameters
    ----------
    mtbf : float
        The MTBF to demonstrate.
    hours : float
        The time for each unit.
    failures : int
        The most failures that the test may have (default 0).
    confidence : float
        The one-sided confidence of the demonstration (default 0.95).
    replaced : bool
        Whether failed units are replaced, or stay out of the test.

    Returns
    -------
    int

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> tt.plan_units(500, hours=100, failures=1, confidence=0.9)
    20
    """
    hours = arguments.positive("hours", hours)

    def enough(units: int) -> bool:
        needed = plan_hours(mtbf, units, failures, confidence, replaced=replaced)
        return needed <= hours * (1 + 1e-12)

    least = 1
    if not replaced:
        least += arguments.whole("failures", failures, 0, MAX_FAILURES - 1)
    return least_count(enough, least, MAX_FAILURES, "units; test for longer, or lower the goal")


def plan_test(
    good_mtbf: float, bad_mtbf: float, producer_risk: float = 0.1, consumer_risk: float = 0.1
) -> Plan:
    """The shortest test of fixed length that tells a good MTBF from a bad one.

    Parameters
    ----------
    good_mtbf, bad_mtbf : float
        An MTBF that should be accepted, and a lower one that should be rejected.
    producer_risk, consumer_risk : float
        The greatest chance of rejecting the good MTBF, and of accepting the bad one.

    Returns
    -------
    Plan
        Its true risks are at most those asked for.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> plan = tt.plan_test(good_mtbf=2000, bad_mtbf=1000)
    >>> round(plan.total_time), plan.failures
    (20128, 14)
    """
    good, bad = checked_mtbfs(good_mtbf, bad_mtbf)
    producer = arguments.probability("producer_risk", producer_risk)
    consumer = arguments.probability("consumer_risk", consumer_risk)
    failures = fewest_failures(good / bad, producer, consumer, MAX_FAILURES)
    plan = assess_plan(bad * gamma_point(consumer, failures + 1, True), failures, good, bad)
    return Plan(plan.total_time, failures, plan.producer_risk, min(plan.consumer_risk, consumer))


def plan_sample_size(
    width: float, c: float = 1.0, confidence: float = 0.95, *, shortest: bool = False
) -> int:
    """The fewest units, all run to failure, that give a narrow enough interval.

    The interval is two-sided, with the location and the scale both estimated.

    Parameters
    ----------
    width : float
        The greatest width, as a multiple of the scale estimate that the test will give.
    c : float
        The interval is on location + c * scale; 1 is the mean.
    confidence : float
        How often such limits hold, as a fraction (default 0.95).
    shortest : bool
        True gives the shortest two-sided interval, whose two tails are unequal.

    Returns
    -------
    int

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> tt.plan_sample_size(0.5)
    68
    """
    width = arguments.positive("width", width)
    level = Level(confidence, "two-sided", shortest)
    c = arguments.number("c", c)
    arguments.check_target(c)

    def narrow(n: int) -> bool:
        target = Target(0.0, 1.0, n - 1, n * c)
        if shortest:
            low, high = target.shortest(level.alpha)
        else:
            low, high = level.ends(lambda q, _: target.limit(q))
        return bool(high - low <= width)

    return least_count(narrow, 2, arguments.MAX_UNITS, "units; allow a larger width")
