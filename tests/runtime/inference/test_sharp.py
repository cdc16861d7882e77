"""Sharp limits from readouts, against checked values and plain enumeration."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multinomial
from support import shown_pair

import twoexp_tables as tt

READOUTS = [168, 500, 1000]


def inspected(readouts, found, n):
    return tt.Sample.intervals([0, *readouts], [*readouts, math.inf], [*found, n - sum(found)])


def sharp(readouts, found, n):
    return tt.fit(inspected(readouts, found, n), 0, sharp=True)


def outcomes(readouts, n):
    every = itertools.product(range(n + 1), repeat=len(readouts))
    return [found for found in every if sum(found) <= n]


def chances(readouts, n, mean):
    cells = -np.diff(np.exp(-np.array([0, *readouts, math.inf]) / mean))
    return multinomial.pmf([[*each, n - sum(each)] for each in outcomes(readouts, n)], n, cells)


@pytest.mark.parametrize(
    ("readouts", "found", "n", "expected"),
    [
        (READOUTS, [1, 0, 2], 77, "10599.6255 80427.7821"),
        (READOUTS, [31, 48, 48], 200, "860.666814 1154.79446"),
        ([1000], [12], 20, "654.646529 1999.2382"),
        ([168, 500], [5, 0], 5, "0.0000000 210.814382"),
    ],
)
def test_checked_values(readouts, found, n, expected):
    interval = sharp(readouts, found, n).mean_interval(0.9)
    assert (*interval, interval.guarantee) == (*shown_pair(expected), "conservative")
    usual = tt.fit(inspected(readouts, found, n), 0).mean_interval(0.9)
    assert usual.low <= interval.low and interval.high < usual.high


@settings(max_examples=25)
@given(st.sampled_from([found for found in outcomes(READOUTS, 6) if sum(found)]))
def test_each_limit_leaves_alpha_in_its_tail(found):
    def rank(each):
        score = 5 * each[0] + 21 * each[1] + 48 * each[2] + 64 * (6 - sum(each))
        return Fraction(score, sum(each)) if sum(each) else math.inf

    ranks = np.array([rank(each) for each in outcomes(READOUTS, 6)])
    low, high = sharp(READOUTS, found, 6).mean_interval(0.9)
    assert chances(READOUTS, 6, high)[ranks <= rank(found)].sum() == pytest.approx(0.05, rel=1e-9)
    if found[0] < 6:
        assert chances(READOUTS, 6, low)[ranks >= rank(found)].sum() == pytest.approx(0.05)


@pytest.mark.parametrize("readouts", [READOUTS, [2, 20, 1000]])
def test_coverage_by_enumeration(readouts):
    ends = np.array([sharp(readouts, each, 8).mean_interval(0.9) for each in outcomes(readouts, 8)])
    for mean in np.geomspace(3, 30000, 60):
        weights = chances(readouts, 8, mean)
        assert weights[ends[:, 0] <= mean].sum() >= 0.95 - 1e-9
        assert weights[ends[:, 1] >= mean].sum() >= 0.95 - 1e-9


def test_the_limits_shrink_to_a_point():
    once = sharp([1000], [632_120_559], 10**9).mean_interval()
    assert tuple(once) == pytest.approx((1000, 1000), rel=1e-4) and 1000 in once
    found = [round(10**9 * share) for share in -np.diff(np.exp(-np.array([0, *READOUTS]) / 1000))]
    thrice = sharp(READOUTS, found, 10**9).mean_interval()
    assert tuple(thrice) == pytest.approx((1000, 1000), rel=1e-4) and 1000 in thrice
    assert thrice.guarantee == "approximate"


def test_the_likelihood_ratio_for_withdrawals():
    generator, found = np.random.default_rng(1), []
    for _ in range(1000):
        first = generator.binomial(60, 1 - math.exp(-0.2))
        second = generator.binomial(40 - first, 1 - math.exp(-0.8))
        counts = [first, 20, second, 40 - first - second]
        sample = tt.Sample.intervals([0, 200, 200, 1000], [200, math.inf, 1000, math.inf], counts)
        found.append(tt.fit(sample, 0, sharp=True).mean_interval(0.8))
    assert {each.guarantee for each in found} == {"approximate"}
    assert np.mean([each.low <= 1000 for each in found]) == pytest.approx(0.9, abs=0.03)
    assert np.mean([each.high >= 1000 for each in found]) == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize("is_sharp", [False, True])
def test_all_failed_by_the_first_readout(is_sharp):
    fit = tt.fit(inspected([168, 500], [5, 0], 5), 0, sharp=is_sharp)
    assert fit.rate_interval().high == math.inf
    assert fit.survival_interval(100).low == 0 < fit.survival_interval(100).high
    assert "nan" not in fit.summary()
    with pytest.raises(tt.InputError, match="outlasted an inspection"):
        fit.prediction_interval()


def test_a_location_no_failures_and_pickling():
    later = tt.Sample.intervals([0, 268, 600, 1100], [268, 600, 1100, math.inf], [1, 0, 2, 74])
    fit = pickle.loads(pickle.dumps(tt.fit(later, 100, sharp=True)))
    assert tuple(fit.scale_interval(0.9)) == shown_pair("10599.6255 80427.7821")
    none = sharp(READOUTS, [0, 0, 0], 77).mean_interval(side="lower")
    assert none.low == pytest.approx(77000 / -math.log(0.05))


def test_exact_times_have_nothing_to_sharpen():
    with pytest.raises(tt.InputError, match="found at inspections"):
        tt.fit([1.5, 2.5], 0, sharp=True)
