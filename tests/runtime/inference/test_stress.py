"""Several stress levels, against checked values, closed forms and simulation."""

import itertools
import math
import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import f as f_distribution
from scipy.stats import poisson
from support import shown_pair

import twoexp_tables as tt

CELSIUS, ENERGY = (85, 105, 125), 0.7
# The true mean at each level, when that at 55 °C is 1.
MEANS = np.array([1 / tt.arrhenius_factor(level, 55, ENERGY) for level in CELSIUS])


def stopped_at_failures(levels, times, failures):
    rows = zip(levels, times, failures, strict=True)
    return {level: tt.Sample.summary(count, total_time=time) for level, time, count in rows}


def stopped_at_times(levels, times, failures):
    rows = zip(levels, times, failures, strict=True)
    return {level: tt.Sample.exposure(time, count) for level, time, count in rows}


def holds(fit):
    mean, slope = fit.mean_interval(0.9), fit.slope_interval(0.9)
    return mean.low <= 1, mean.high >= 1, slope.low <= ENERGY, slope.high >= ENERGY


def test_checked_values():
    fit = tt.fit_stress(stopped_at_failures(CELSIUS, [60000, 21000, 5200], [3, 5, 8]), 55)
    assert tuple(fit.mean_interval(0.9)) == shown_pair("110281.597 4692658.44")
    assert tuple(fit.slope_interval(0.9)) == shown_pair("0.749564056 1.46065495")
    assert fit.mean_interval().guarantee == "exact"
    fit = tt.fit_stress({85: [1000], 125: [100]}, 85)
    assert tuple(fit.mean_interval(0.9)) == shown_pair("333.808201 19495.7257")
    assert tuple(fit.slope_interval(0.9)) == shown_pair("-0.19717904 1.61189827")


@settings(max_examples=30)
@given(
    st.lists(st.integers(1, 3000), min_size=2, max_size=2),
    st.floats(1e-6, 1e6),
    st.sampled_from([0.2, 0.9, 0.999999]),
)
def test_two_levels_have_closed_forms(failures, time, confidence):
    fit = tt.fit_stress(stopped_at_failures([10, 30], [time, 7], failures), 10, "power")
    alone = tt.mtbf_interval(time, failures[0], confidence, terminated="failure")
    assert tuple(fit.mean_interval(confidence)) == pytest.approx(tuple(alone), rel=1e-8)
    ratio = time / failures[0] / (7 / failures[1])
    tails = (1 - confidence) / 2, (1 + confidence) / 2
    powers = np.log(ratio * f_distribution.ppf(tails, 2 * failures[1], 2 * failures[0])) / np.log(3)
    assert tuple(fit.slope_interval(confidence)) == pytest.approx(powers, rel=1e-8, abs=1e-8)


def test_exact_when_each_level_stops_at_a_failure():
    totals = np.random.default_rng(1).gamma([1, 2, 4], MEANS, (600, 3))
    fits = [tt.fit_stress(stopped_at_failures(CELSIUS, each, [1, 2, 4]), 55) for each in totals]
    assert np.mean([holds(fit) for fit in fits], axis=0) == pytest.approx(0.95, abs=0.027)
    rejected = [fit.goodness_of_fit().p_value < 0.05 for fit in fits]
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.027)


@pytest.mark.slow
@pytest.mark.parametrize("expected", [(1, 2, 4), (4, 1, 1)])
def test_each_side_holds_when_levels_stop_at_a_set_time(expected):
    @cache
    def answer(failures):
        fit = tt.fit_stress(stopped_at_times(CELSIUS, MEANS * expected, failures), 55)
        assert fit.mean_interval().guarantee == "approximate"
        return holds(fit)

    counts = np.random.default_rng(2).poisson(expected, (600, 3))
    answers = [answer(tuple(each)) for each in counts if each[:-1].any() and each[1:].any()]
    assert np.mean(answers, axis=0).min() >= 0.945


@pytest.mark.parametrize("expected", [(0.3, 6), (6, 0.3)])
def test_each_side_holds_even_if_most_tests_get_no_answer(expected):
    counts = list(itertools.product(*(range(1, 5 if mean < 1 else 16) for mean in expected)))
    chances = poisson.pmf(counts, expected).prod(axis=1)
    samples = (stopped_at_times(CELSIUS[::2], MEANS[::2] * expected, each) for each in counts)
    answers = [holds(tt.fit_stress(each, 55)) for each in samples]
    assert np.average(answers, axis=0, weights=chances).min() >= 0.945


def test_quantiles_and_survival_follow_the_mean():
    fit = pickle.loads(pickle.dumps(tt.fit_stress({85: [900, 2100.5], 125: [40, 170.5]}, 55)))
    mean = np.array(fit.mean_interval())
    assert tuple(fit.quantile_interval(0.5)) == pytest.approx(math.log(2) * mean)
    assert fit.survival_interval([0, 900]).low == pytest.approx([1, math.exp(-900 / mean[0])])
    assert fit.survival_interval(900, side="upper").low == 0
    assert fit.survival_interval(900, side="lower").high == 1


def test_inspected_levels_lose_the_information_that_they_should():
    def once(failed):
        return tt.Sample.intervals([0, 1000], [1000, math.inf], [failed, 10_000 - failed])

    fit = tt.fit_stress({10: once(9000), 20: once(9900)}, 10, "power")
    alone = tt.fit(once(9000), 0, sharp=True).mean_interval()
    assert tuple(fit.mean_interval()) == pytest.approx(tuple(alone), rel=1e-3)
    assert fit.slope == pytest.approx(1)


def test_a_broken_law_is_rejected():
    bent = stopped_at_times(CELSIUS, [1e5, 1e5, 1e3], [30, 30, 30])
    assert tt.fit_stress(bent, 55).goodness_of_fit().p_value < 1e-6
    with pytest.raises(tt.InputError, match="two levels"):
        tt.fit_stress({85: [900], 125: [40]}, 55).goodness_of_fit()


@pytest.mark.parametrize(
    ("samples", "use", "law", "reason"),
    [
        (stopped_at_times(CELSIUS, MEANS, [0, 0, 4]), 55, "arrhenius", "highest level, 125 °C"),
        (stopped_at_times(CELSIUS, MEANS, [4, 0, 0]), 55, "arrhenius", "lowest level"),
        (stopped_at_times(CELSIUS, MEANS, [0, 0, 0]), 55, "arrhenius", "no unit failed"),
        ({85: [1, 2]}, 55, "arrhenius", "from 2 to"),
        ([[1], [2]], 55, "arrhenius", "dictionary"),
        ({"hot": [1], 85: [2]}, 55, "arrhenius", "stress level must be"),
        ({0: [1], 85: [2]}, 55, "power", "above 0"),
        ({5: [1], 85: [-2]}, 55, "power", "at 85: location"),
        ({5: [1], 85: [2]}, -300, "arrhenius", "use must be"),
        ({5: [1], 85: [2]}, 55, "eyring", "law must be"),
        ({5: [1e9], 5.0001: [2]}, 1, "power", "too far"),
    ],
)
def test_refusals(samples, use, law, reason):
    with pytest.raises(tt.InputError, match=reason):
        tt.fit_stress(samples, use, law)
