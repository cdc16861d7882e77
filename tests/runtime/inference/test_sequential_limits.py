"""Limits after a sequential test, against checked values and tests simulated failure by failure."""

import math

import numpy as np
import pytest
from support import shown_pair

import twoexp_tables as tt

PLAN = tt.SequentialPlan(
    [3629, 5277, 6925, 8573, 10221, 11129, 11129], [0, 0, 127, 1775, 3423, 5071, 6719, 11129]
)


def run_test(gaps):
    """The total time and the failures at which the plan stops."""
    for failures, time in enumerate(np.cumsum(gaps), 1):
        if time > PLAN.accept[failures - 1]:
            return PLAN.accept[failures - 1], failures - 1
        if time <= PLAN.reject[failures]:
            return time, failures
    raise AssertionError("the plan did not stop")


def test_checked_values():
    assert tuple(PLAN.mtbf_interval(8573, 3, 0.8)) == shown_pair("1109.52736 5802.54334")
    assert tuple(PLAN.mtbf_interval(1500, 3, 0.8)) == shown_pair("282.21292 1369.96568")
    at_once = PLAN.mtbf_interval(3629, 0, 0.8)
    assert tuple(at_once) == (pytest.approx(3629 / math.log(10)), math.inf)
    assert at_once.guarantee == "conservative"
    assert PLAN.mtbf_interval(8573, 3, 0.9, "lower").low == PLAN.mtbf_interval(8573, 3, 0.8).low


@pytest.mark.parametrize("mtbf", [700, 1700, 4000])
def test_each_limit_holds(mtbf):
    stops = map(run_test, np.random.default_rng(mtbf).exponential(mtbf, (300, 7)))
    low, high = np.array([PLAN.mtbf_interval(*stop, 0.6) for stop in stops]).T
    assert min(np.mean(low <= mtbf), np.mean(high >= mtbf)) >= 0.8 - 3 * 0.023


def test_the_tail_at_a_limit_is_alpha():
    low, _ = PLAN.mtbf_interval(4000, 5, 0.8)
    stops = map(run_test, np.random.default_rng(1).exponential(low, (20_000, 7)))
    as_good = [time in PLAN.accept or time >= 4000 for time, _ in stops]
    assert np.mean(as_good) == pytest.approx(0.1, abs=0.007)


@pytest.mark.parametrize(
    ("time", "failures", "reason"),
    [
        (5000, 3, "goes on"),
        (10, 0, "goes on"),
        (9000, 3, "had accepted by 8573"),
        (12000, 7, "had accepted by 11129"),
        (100, 3, "earlier failure"),
        (9000, 8, "always rejects by failure 7"),
    ],
)
def test_what_is_not_a_stop(time, failures, reason):
    with pytest.raises(tt.InputError, match=f"not a stop.*{reason}"):
        PLAN.mtbf_interval(time, failures)
