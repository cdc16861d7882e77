"""Assessing plans, sequential plans, units and hours, acceleration and spares."""

import json
import math

import numpy as np
import pytest
from scipy import stats
from support import DATA, shown

import twoexp_tables as tt


def simulated(plan, mtbf, runs=200_000):
    """Whether each run accepts, and when it ends; with no code shared with the library."""
    count = len(plan.accept)
    arrivals = np.random.default_rng(14).exponential(mtbf, (runs, count)).cumsum(axis=1)
    reject = np.array([*plan.reject[1:count], math.inf], float)
    accepts = arrivals > np.array(plan.accept)
    first = (accepts | (arrivals <= reject)).argmax(axis=1)
    accepted = accepts[np.arange(runs), first]
    return accepted, np.where(accepted, np.array(plan.accept)[first], arrivals[range(runs), first])


def test_a_fixed_plan_from_a_standard():
    plan = tt.assess_plan(18.8, 13, 2, 1)
    assert (plan.producer_risk, plan.consumer_risk) == (shown("0.0958"), shown("0.1062"))
    assert plan.pass_probability(1.5) == pytest.approx(stats.poisson.cdf(13, 18.8 / 1.5), 1e-12)
    ends = np.minimum(np.random.default_rng(1).gamma(14, 1.5, 400_000), 18.8)
    assert plan.expected_time(1.5) == pytest.approx(ends.mean(), 1e-3)


@pytest.mark.parametrize(
    ("plan", "producer", "consumer"),
    [(3, "0.128", "0.128"), (4, "0.223", "0.225"), (5, "0.111", "0.109"), (8, "0.293", "0.299")],
)
def test_the_published_sequential_plans(twoexp, plan, producer, consumer):
    ran = twoexp(f"plan assess {DATA / 'sequential-plans.csv'} --plan {plan} --multiples --json")
    found = json.loads(ran.out)
    assert (found["producer_risk"], found["consumer_risk"]) == (shown(producer), shown(consumer))


def test_a_decision_time_out_of_order_names_its_line(twoexp, write):
    path = write("failures,reject,accept\n0,,4.4\n1,,5.8\n2,0.7,5.1\n3,2.1,8.6\n4,8.6,\n")
    ran = twoexp(f"plan assess {path} --discrimination 2")
    assert ran.status == 2 and "out of order" in ran.err and "line 4" in ran.err


@pytest.mark.parametrize(
    ("ratio", "producer", "consumer"),
    [(1.5, 0.1, 0.2), (2, 0.1, 0.1), (3, 0.05, 0.2), (3, 0.2, 0.2)],
)
def test_designed_plans_meet_their_risks_in_simulation(ratio, producer, consumer):
    plan = tt.plan_sequential(1000 * ratio, 1000, producer, consumer)
    assert 1 - plan.pass_probability(1000 * ratio) <= producer
    assert plan.pass_probability(1000) <= consumer
    fixed = tt.plan_test(1000 * ratio, 1000, producer, consumer)
    assert plan.expected_time(1000 * ratio) <= 0.7 * fixed.total_time
    for mtbf in (1000, 1000 * ratio):
        accepted, ends = simulated(plan, mtbf)
        assert accepted.mean() == pytest.approx(plan.pass_probability(mtbf), abs=0.004)
        assert ends.mean() == pytest.approx(plan.expected_time(mtbf), rel=0.01)


def test_the_longest_time_is_kept_or_refused():
    assert max(tt.plan_sequential(2000, 1000, max_time=22_000).accept) <= 22_000
    with pytest.raises(tt.InputError, match="max_time"):
        tt.plan_sequential(2000, 1000, max_time=5000)
    with pytest.raises(tt.InputError, match="failures"):
        tt.plan_sequential(1001, 1000)


def test_decisions():
    plan = tt.plan_sequential(2000, 1000)
    assert plan.decide(plan.accept[1], 1) == "accept"
    assert plan.decide(plan.accept[1] * 0.99, 1) == "continue"
    assert plan.decide(100, 8) == "reject"


def test_a_written_plan_is_read_back(twoexp, tmp_path):
    goals = "--good-mtbf 2000 --bad-mtbf 1000 --json"
    designed = json.loads(twoexp(f"plan sequential {goals} -o {tmp_path}/plan.csv").out)
    assessed = json.loads(twoexp(f"plan assess {tmp_path}/plan.csv {goals}").out)
    for risk in ("producer_risk", "consumer_risk"):
        assert assessed[risk] == pytest.approx(designed[risk], 1e-9)


def test_units_and_hours():
    total = 5000 * stats.chi2.ppf(0.9, 6) / 2
    assert tt.plan_units(5000, 300, 2, 0.9) == math.ceil(total / 300)
    assert tt.plan_hours(5000, 40, 2, 0.9) == pytest.approx(total / 40)
    units = tt.plan_units(5000, 3000, 2, 0.9, replaced=False)
    passing = stats.binom.cdf(2, [units, units - 1], -math.expm1(-0.6))
    assert passing[0] <= 0.1 < passing[1]
    hours = tt.plan_hours(5000, 12, 2, 0.9, replaced=False)
    assert stats.binom.cdf(2, 12, -math.expm1(-hours / 5000)) == pytest.approx(0.1)


def test_fit_as_a_data_sheet_quotes_it(twoexp):
    factor = math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 398.15))
    assert tt.arrhenius_factor(125, 55, 0.7) == pytest.approx(factor)
    ran = twoexp(
        "mtbf --units 231 --hours 1000 --failures 0 --confidence 60% "
        "--test-temperature 125 --use-temperature 55 --activation-energy 0.7"
    )
    fit = -math.log(0.4) / 231_000 / factor * 1e9
    assert f"{math.ceil(100 * fit) / 100} FIT" in ran.out
    assert "not fitted" in " ".join(ran.out.split())


@pytest.mark.parametrize("mean", [0.5, 6, 40])
def test_spares_cover(mean):
    counts = np.arange(int(3 * mean) + 15)
    limits = [tt.spares_interval(2, int(count), 1, 0.9).high for count in counts]
    assert 0.9 <= stats.poisson.pmf(counts, mean) @ stats.poisson.cdf(limits, mean / 2) < 0.9999
