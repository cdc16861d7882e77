"""Labels on data as it is recorded, the model test, and the two-sided and shortest intervals."""

import math

import numpy as np
import pytest
from support import CARRIERS, rows

import twoexp_tables as tt


@pytest.mark.parametrize("row", rows("two-sided.csv"), ids=lambda row: "-".join(row.values())[:28])
def test_two_sided_factors(row):
    axes = {name: float(row[name]) for name in ("content", "confidence")}
    axes |= {"n": int(row["n"]), "m": int(row["m"]), "location": row["location"]}
    found = tt.factor("two-sided-tolerance", side="two-sided", **axes)
    assert found == pytest.approx((float(row["lower"]), float(row["upper"])), rel=1e-9, abs=1e-9)


def test_the_two_sided_interval_has_its_confidence():
    low, high = tt.tolerance_factor(8, 0.9, 0.95, "two-sided", tails="any")
    times = np.random.default_rng(12).exponential(size=(400_000, 8))
    first = times.min(axis=1)
    scale = times.mean(axis=1) - first
    content = np.exp(-np.maximum(first + low * scale, 0)) - np.exp(-(first + high * scale))
    assert (content >= 0.9).mean() == pytest.approx(0.95, abs=0.0012)
    assert (
        tt.fit(times[0]).tolerance_interval(0.9, side="two-sided", tails="any").guarantee == "exact"
    )


def test_days_rounded_up():
    generator, covered = np.random.default_rng(5), 0
    for _ in range(200):
        days = np.ceil(generator.exponential(10, 50))
        plain = tt.fit(days).tolerance_interval(0.99)
        assert plain.guarantee == "approximate" and "resolution=1" in plain.note
        limit = tt.fit(days, resolution=1, rounded="up").tolerance_interval(0.99)
        assert limit.guarantee == "conservative"
        covered += limit.low <= -10 * math.log(0.99)
    assert covered >= 190


def test_the_papers_example_stays_exact():
    assert tt.fit([*CARRIERS, 1008]).tolerance_interval(0.9).guarantee == "exact"


def test_a_guessed_scheme_says_so():
    assert tt.fit(tt.Sample.censored([5, 9, 14], [14, 14])).mean_interval().note
    assert not tt.fit(tt.Sample.type2([5, 9, 14], 5)).mean_interval().note


def test_staggered_survivors_are_counted_or_asked_about():
    fit = tt.fit(tt.Sample.censored([50, 90, 120], [100, 130, 150, 170, 200, 210]), location=0)
    with pytest.raises(tt.InputError, match="running"):
        fit.later_failure_interval(4)
    assert fit.later_failure_interval(9, running="all").high > 210


def test_the_side_is_not_inferred_from_the_level():
    fit = tt.fit(tt.Sample.time_truncated([], 10, 100), location=0)
    assert fit.mean_interval(0.5, "upper").high == math.inf
    assert fit.mean_interval(0.4, "lower").low == pytest.approx(1000 / -math.log(0.6))


def test_the_time_after_the_last_failure_counts():
    sample = tt.Sample.time_truncated(np.arange(4, 50, 5), 100, 5000)
    test = tt.fit(sample, location=0).goodness_of_fit()
    assert test.p_value < 1e-12 and "hazard falls" in test.method


def rejected(draw, runs=500):
    generator = np.random.default_rng(6)
    tests = (tt.fit(draw(generator), location=0).goodness_of_fit() for _ in range(runs))
    return np.mean([test.p_value < 0.05 for test in tests])


@pytest.mark.slow
def test_size_of_the_model_test_on_rounded_times():
    assert rejected(lambda generator: np.ceil(generator.exponential(12, 200))) <= 0.06


def test_power_of_the_model_test():
    assert rejected(lambda generator: generator.weibull(1.5, 20)) >= 0.43
    assert rejected(lambda generator: generator.weibull(0.7, 20)) >= 0.43


def test_the_shortest_prediction_interval():
    fit = tt.fit(CARRIERS[:6])
    equal, shortest = fit.prediction_interval(), fit.prediction_interval(shortest=True)
    assert shortest.high - shortest.low < equal.high - equal.low
    low, high = (np.array(shortest) - fit.location) / fit.scale
    times = np.random.default_rng(7).exponential(size=(400_000, 7))
    first = times[:, :6].min(axis=1)
    future = (times[:, 6] - first) / (times[:, :6].mean(axis=1) - first)
    assert ((low <= future) & (future <= high)).mean() == pytest.approx(0.95, abs=0.0012)


def test_as_a_scipy_user_expects(twoexp, write):
    fit = tt.fit(CARRIERS)
    interval = fit.mean_interval()
    assert 900 in interval and 100 not in interval
    assert [interval[0], interval[1]] == np.array(interval).tolist() == [*interval]
    assert fit.survival_interval([300, 900]).low[1] == fit.survival_interval(900).low
    assert fit.quantile_interval([0.1, 0.5]).high[1] == fit.median_interval().high
    command = twoexp(f"analyze {write(' '.join(map(str, CARRIERS)))}").out
    assert str(fit.summary()).partition("Model")[2].strip() in command
    assert fit.plot().lines
    with pytest.raises(tt.InputError, match="list"):
        tt.fit(time for time in CARRIERS)
    with pytest.raises(tt.InputError, match="compressed"):
        tt.fit(np.ma.masked_greater(CARRIERS, 2000))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_failures_with_no_time_at_all_have_no_test_of_the_model():
    with pytest.raises(tt.InputError, match="needs more failures"):
        tt.fit(tt.Sample.intervals([0], [0], [3]), 0).goodness_of_fit()
