import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2, poisson
from support import shown, shown_pair

import twoexp_tables as tt


def test_nist_examples():
    interval = tt.mtbf_interval(800, 2, 0.9)
    assert tuple(interval) == shown_pair("127 2251")
    assert interval.guarantee == "conservative"
    assert "6 (lower) and 4 (upper) degrees of freedom" in interval.method
    assert tuple(tt.mtbf_interval(800, 0, 0.95, "lower")) == (shown("267"), math.inf)


@given(st.integers(1, 10_000), st.floats(0.01, 0.9999))
def test_against_scipy(failures, confidence):
    interval = tt.mtbf_interval(50, failures, confidence, terminated="failure", acceleration=2)
    expected = 200 / chi2.ppf([(1 + confidence) / 2, (1 - confidence) / 2], 2 * failures)
    assert tuple(interval) == pytest.approx(tuple(expected), rel=1e-9)
    assert interval.guarantee == "exact"


def test_time_terminated_bounds_are_conservative():
    bounds = np.array([tuple(tt.mtbf_interval(1, count, 0.9)) for count in range(80)])
    for mtbf in np.geomspace(0.04, 5, 60):
        covers = (bounds[:, 0] <= mtbf) & (mtbf <= bounds[:, 1])
        assert poisson.pmf(np.arange(80), 1 / mtbf) @ covers >= 0.9
    assert tt.mtbf_interval(1, 3, replaced=False).guarantee == "approximate"


def test_the_command_gives_one_bound_in_three_forms(twoexp):
    command = "mtbf --time 77000 --failures 0 --confidence 60% --side lower --acceleration 78"
    found = json.loads(twoexp(f"{command} --json").out)["intervals"]
    assert found["mtbf"]["high"] is None
    assert found["fit"]["high"] == pytest.approx(-math.log(0.4) / (77000 * 78) * 1e9)
    assert found["rate"]["high"] * found["mtbf"]["low"] == pytest.approx(1)
    assert "2 (lower) degrees of freedom" in twoexp(command).out
    twoexp("mtbf --time 5 --failures 0 --terminated failure").refused("at least 1")
    twoexp("mtbf --time -5 --failures 1").refused("total_time")


def test_the_planned_time_demonstrates_the_mtbf():
    time = tt.plan_test_time(500, 3, 0.9)
    assert tt.mtbf_interval(time, 3, 0.9, "lower").low == pytest.approx(500)


@pytest.mark.parametrize(
    ("good", "producer", "consumer"), [(2, 0.1, 0.1), (1.5, 0.2, 0.05), (50, 0.1, 0.1)]
)
def test_the_plan_is_the_shortest_and_its_risks_are_true(good, producer, consumer):
    plan = tt.plan_test(good, 1, producer, consumer)
    assert plan.producer_risk == pytest.approx(poisson.sf(plan.failures, plan.total_time / good))
    assert plan.consumer_risk == pytest.approx(poisson.cdf(plan.failures, plan.total_time))
    assert plan.producer_risk <= producer
    times, counts = np.linspace(0, plan.total_time * 0.9999, 2000)[:, None], np.arange(200)
    assert not (
        (poisson.sf(counts, times / good) <= producer) & (poisson.cdf(counts, times) <= consumer)
    ).any()


@pytest.mark.parametrize("shortest", [False, True])
def test_the_sample_size_is_the_first_that_is_narrow_enough(shortest):
    n = tt.plan_sample_size(0.5, shortest=shortest)
    fits = (tt.fit(tt.Sample.summary(size, smallest=0, scale=1)) for size in (n, n - 1))
    (low, high), (wider_low, wider_high) = (fit.mean_interval(shortest=shortest) for fit in fits)
    assert high - low <= 0.5 < wider_high - wider_low


def test_plan_commands(twoexp):
    assert json.loads(twoexp("plan risks --good-mtbf 2 --bad-mtbf 1 --json").out)["failures"] == 14
    assert "time of 1945," in twoexp("plan time --mtbf 500 --failures 1 --alpha 0.1").out
    twoexp("plan size --width 1e-9").refused("larger width")
    twoexp("plan risks --good-mtbf 1 --bad-mtbf 2").refused("good_mtbf must")
