"""Truncated sequential tests of a Poisson process: their exact outcome, and their design.

With r failures a test accepts at the total time accept[r], and rejects if failure r comes by
reject[r]. Designs are in units of the bad MTBF.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._types import Floats
from .solve import gamma_point

# Decision times are rounded to this many decimals, so that a printed plan is the plan itself.
PLACES = 3
# A design aims this far inside each risk, which leaves room for that rounding.
_MARGIN = 2e-3
_NEWTON_STEPS = 14
# The default longest time is the first of these multiples of the fixed plan's that saves enough.
_LENGTHS = (1.2, 1.5, 2.0, 3.0)
_SAVING = 0.69


class SequentialOutcome(NamedTuple):
    """The chance of accepting with each count of failures, and the mean time to any decision."""

    accepted: Floats
    expected_time: float


class SequentialDesign(NamedTuple):
    """Decision times by count of failures; `reject` has one more."""

    accept: Floats
    reject: Floats


def outcome(accept: Floats, reject: Floats, mtbf: float) -> SequentialOutcome:
    """Carry the distribution of the count from each decision time to the next."""
    times = np.unique(np.concatenate([accept, reject.clip(max=accept[-1])]))
    rejecting = np.searchsorted(reject, times[1:])
    accepting = np.searchsorted(accept, times, "right")
    counts = np.arange(1, (rejecting - accepting[:-1]).max() + 1)
    means = np.diff(times)[:, None] / mtbf
    steps = np.hstack([-means, np.log(means / counts)])
    poisson = np.exp(np.cumsum(steps, axis=1))
    accepted = np.zeros(accept.size)
    # `running[i]` is the chance that the test goes on, with `fewest + i` failures.
    running, fewest = np.ones(1), 0
    rejected_failures = 0.0
    for chances, most, decided in zip(
        poisson, rejecting.tolist(), accepting[1:].tolist(), strict=True
    ):
        if not running.size:
            break
        before = running.sum()
        running = np.convolve(running, chances)[: most - fewest]
        rejected_failures += most * (before - running.sum())
        passing, running = running[: decided - fewest], running[decided - fewest :]
        accepted[fewest : fewest + passing.size] = passing
        fewest = decided
    # By Wald's identity the mean time is the MTBF times the mean count at the decision.
    return SequentialOutcome(
        accepted, mtbf * float(rejected_failures + accepted @ np.arange(accept.size))
    )


def risks(plan: SequentialDesign, discrimination: float) -> Floats:
    """The producer's and the consumer's, from one pass and the likelihood ratio."""
    accepted = outcome(*plan, discrimination).accepted
    log_ratio = np.arange(accepted.size) * math.log(discrimination)
    log_ratio -= plan.accept * (1 - 1 / discrimination)
    with np.errstate(divide="ignore"):
        return np.array([1 - accepted.sum(), np.exp(np.log(accepted) + log_ratio).sum()])


def fixed_length(failures: int, consumer: float) -> float:
    """The time at which a test that allows these failures just meets the consumer's risk."""
    return gamma_point(consumer, failures + 1, True)


def design(
    discrimination: float, producer: float, consumer: float, fewest: int, longest: float | None
) -> SequentialDesign:
    """A plan within both risks. The shortest fixed plan allows `fewest` failures."""
    wanted, fixed = np.array([producer, consumer]), fixed_length(fewest, consumer)
    # The fixed plan is itself a sequential one, and serves if there is no room for a better.
    plans = [_lines(np.full(2, np.inf), 1.0, fewest, fixed, rounded=False)]

    def expected_time(plan: SequentialDesign) -> float:
        return outcome(*plan, discrimination).expected_time

    limits = [longest] if longest else [fixed * length for length in _LENGTHS]
    for limit in limits:
        for failures, end in _cut_offs(discrimination, wanted, fewest, limit):
            if plan := _meet_risks(discrimination, wanted, failures, end):
                plans.append(plan)
        if min(map(expected_time, plans)) <= _SAVING * fixed:
            break
    return min(plans, key=expected_time)


def _slope(discrimination: float) -> float:
    return math.log(discrimination) / (1 - 1 / discrimination)


def _cut_offs(
    discrimination: float, wanted: Floats, fewest: int, limit: float
) -> Iterator[tuple[int, float]]:
    """A few last counts and times, each of which would meet both risks as a fixed plan."""
    producer, consumer = wanted.tolist()
    # The last count that sits as far inside one risk as the other, on a root scale.
    balance = math.sqrt((fewest + 1) / fixed_length(fewest, consumer))
    middle = round(limit * balance**2) - 1
    for failures in sorted({max(fewest, middle + step) for step in (-1, 0, 1)}):
        latest = discrimination * gamma_point(producer, failures + 1, False)
        end = math.floor(min(limit, latest) * 10**PLACES) / 10**PLACES
        if end > fixed_length(failures, consumer):
            yield failures, end


def _lines(
    intercepts: Floats, slope: float, failures: int, end: float, rounded: bool
) -> SequentialDesign:
    """Wald's two lines, cut off at the time `end` and at one more than `failures`."""
    line = slope * np.arange(failures + 1)
    accept, reject = line + intercepts[0], line - intercepts[1]
    if rounded:
        accept, reject = accept.round(PLACES), reject.round(PLACES)
    return SequentialDesign(accept.clip(max=end), np.append(reject.clip(0, end), end))


def _meet_risks(
    discrimination: float, wanted: Floats, failures: int, end: float
) -> SequentialDesign | None:
    """Newton steps on the logarithms of both intercepts, from Wald's."""
    slope, (producer, consumer) = _slope(discrimination), wanted
    odds = np.array([(1 - producer) / consumer, (1 - consumer) / producer])
    point = np.log(np.log(odds) / (1 - 1 / discrimination))

    def excess(at: Floats) -> Floats:
        plan = _lines(np.exp(at), slope, failures, end, rounded=False)
        return np.log(risks(plan, discrimination).clip(min=1e-300) / wanted) + _MARGIN

    best = None
    for _ in range(_NEWTON_STEPS):
        here = excess(point)
        if here.max() < _MARGIN:
            plan = _lines(np.exp(point), slope, failures, end, rounded=True)
            if (risks(plan, discrimination) <= wanted).all():
                best = plan
        if np.abs(here).max() < 1e-6:
            break
        slopes = np.array([excess(point + step) - here for step in 1e-5 * np.identity(2)]).T / 1e-5
        step = np.linalg.lstsq(slopes, -here, rcond=1e-6)[0]
        point += step / max(1, 2 * np.abs(step).max())
    return best
