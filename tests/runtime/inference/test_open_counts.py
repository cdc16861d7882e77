"""Comparisons in which a count was free to vary, their test, and weighted sums."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import SMALL_CELL, SQUAMOUS

import twoexp_tables as tt
from twoexp_tables._inference.comparisons import totals_sample

FIRST, SECOND, THIRD = tt.fit(SQUAMOUS), tt.fit(SMALL_CELL), tt.fit([40, 45, 70, 90])


def totals(time, failures, terminated="time"):
    return tt.fit(totals_sample(time, failures, terminated), 0)


def inspected(failed, n, sharp=False):
    sample = tt.Sample.intervals([0, 3000], [3000, math.inf], [failed, n - failed])
    return tt.fit(sample, 0, sharp=sharp)


def test_stopped_tests_compare_as_their_totals_do():
    lives = [640], [90, 270, 480, 730, 910]
    stopped = [tt.fit(tt.Sample.time_truncated(each, 50, 1000), 0) for each in lives]
    for fits in (stopped, (totals(49640, 1), totals(47480, 5))):
        assert tt.scale_ratio_interval(*fits, side="lower").low == pytest.approx(0.751494, abs=5e-7)
        expected = stats.binomtest(5, 6, 47480 / 97120, "greater").pvalue
        assert tt.scale_ratio_test(*fits, "lower").p_value == pytest.approx(expected)
        for method in ("gpq", "mover", "mna-median"):
            assert tt.difference_interval(*fits, method=method, side="lower").low < 0
        at_p = tt.difference_interval(*fits, confidence=1 - expected, side="lower")
        assert at_p.low == pytest.approx(0, abs=0.01)


def test_totals_that_stopped_at_failures_are_exact():
    ratio = tt.scale_ratio_interval(totals(6000, 8, "failure"), totals(9000, 3, "failure"))
    assert tuple(ratio) == pytest.approx((0.0476748, 0.835158), rel=1e-6)
    assert ratio.guarantee == "exact"
    test = tt.scale_ratio_test(totals(6000, 8), totals(9000, 3))
    assert (test.p_value, test.guarantee) == (pytest.approx(0.058563, abs=5e-7), "conservative")
    mixed = tt.scale_ratio_interval(totals(6000, 8, "failure"), totals(9000, 3))
    assert mixed.guarantee == "approximate"


@pytest.mark.parametrize("sharp", [False, True])
def test_inspection_loses_information(sharp):
    """Fisher's exact test gives p = 0.10."""
    fits = inspected(92, 100, sharp), inspected(98, 100, sharp)
    assert 1 in tt.scale_ratio_interval(*fits)
    assert 0 in tt.difference_interval(*fits)


def test_inspected_samples_still_show_a_plain_difference():
    """From one inspection, a log rate has the error sqrt(p / (n (1 - p))) / -ln(1 - p)."""
    shares = np.array([0.5, 0.8])
    rates = -np.log1p(-shares)
    error = np.linalg.norm(np.sqrt(shares / (1 - shares) / 1000) / rates)
    expected = rates[1] / rates[0] * np.exp(np.array([-1.96, 1.96]) * error)
    ratio = tt.scale_ratio_interval(inspected(500, 1000), inspected(800, 1000))
    assert np.array(ratio) == pytest.approx(expected, rel=0.005)


@st.composite
def any_fit(draw):
    count, time = draw(st.integers(0, 30)), draw(st.floats(100, 3000))
    kind = draw(st.integers(0, 5))
    lives = time * np.sqrt(np.arange(1, count + 3) / (count + 3.1))
    if kind < 2:
        return totals(time * 20, count + kind, ("time", "failure")[kind])
    if kind == 2:
        return inspected(count, 31, draw(st.booleans()))
    if kind == 3:
        return tt.fit(lives)
    return tt.fit(tt.Sample.time_truncated(lives, 40, time), 0 if kind == 4 else None)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(any_fit(), any_fit(), st.sampled_from(["two-sided", "lower", "upper"]))
def test_the_p_value_is_the_level_at_which_the_interval_reaches_1(first, second, side):
    p_value = tt.scale_ratio_test(first, second, side).p_value
    for alpha in (0.05, p_value * 0.999, p_value * 1.001):
        if 1e-7 < alpha < 0.998:
            ratio = tt.scale_ratio_interval(first, second, 1 - alpha, side)
            assert (1 not in ratio) == (p_value < alpha)


@pytest.mark.parametrize("location", [None, 0])
@pytest.mark.parametrize("c", [-0.01, -2])
def test_a_negative_c_against_drawn_pivots(location, c):
    generator, runs = np.random.default_rng(4), 200_000
    fits, pivots = [tt.fit(times, location) for times in (SQUAMOUS, SMALL_CELL)], []
    for fit in fits:
        scale = 9 * fit.scale / generator.gamma(9 if location == 0 else 8, size=runs)
        lead = 0 if location == 0 else generator.exponential(1 / 9, runs)
        pivots.append(fit.location + (c - lead) * scale)
    below = [np.mean(pivots[0] - pivots[1] < end) for end in tt.difference_interval(*fits, c)]
    assert below == pytest.approx([0.025, 0.975], abs=0.0015)
    # The closed form is its own rule, applied to the drawn means and quantiles.
    reach = [
        np.quantile(each, q) - each.mean() for each, q in zip(pivots, (0.05, 0.95), strict=True)
    ]
    expected = pivots[0].mean() - pivots[1].mean() - math.hypot(*reach)
    closed_form = tt.difference_interval(*fits, c, method="mna", side="lower")
    assert closed_form.low == pytest.approx(expected, rel=0.01)
    alone = tt.combination_interval(fits[:1], [-2], c, side="lower")
    assert np.mean(-2 * pivots[0] < alone.low) == pytest.approx(0.05, abs=0.002)
    assert alone.high == math.inf


@pytest.mark.parametrize("method", ["mover", "mna"])
def test_a_combination_follows_the_papers_rule(method):
    fits, weights = [FIRST, SECOND, THIRD], np.array([2, -0.5, 1])
    sizes = np.array([9, 9, 4])
    factors = (sizes - 1) / (sizes - (1 if method == "mover" else 2))
    centres = np.array([f.location + f.scale * by for f, by in zip(fits, factors, strict=True)])
    own = weights[:, None] * (np.array([f.mean_interval() for f in fits]) - centres[:, None])
    distances = np.array([-np.linalg.norm(own.min(axis=1)), np.linalg.norm(own.max(axis=1))])
    found = tt.combination_interval(fits, weights, method=method)
    assert np.array(found) == pytest.approx(weights @ centres + distances)
    difference = tt.difference_interval(FIRST, SECOND, method=method)
    assert "share a sign" in found.note and "share a sign" not in difference.note
    assert tt.combination_interval(fits, [1, -1, 0], method=method) == difference
    alone = tt.combination_interval([FIRST], [1], method=method)
    assert (*alone, alone.guarantee) == (*FIRST.mean_interval(), FIRST.mean_interval().guarantee)


@pytest.mark.parametrize("weights", [[1], [0, 0], [1, math.nan], "ab"])
def test_bad_weights(weights):
    with pytest.raises(tt.InputError, match="weights must be"):
        tt.combination_interval([FIRST, SECOND], weights)


@pytest.mark.parametrize("sign", [1, -1])
def test_limits_on_a_sum_of_locations_hold_their_level(sign):
    """The published rule covers 0.87 on the side of the short tails."""
    lives = np.random.default_rng(1).exponential(size=(500, 3, 10))
    found = [tt.combination_interval(list(map(tt.fit, run)), [sign] * 3, 0, 0.9) for run in lives]
    lows, highs = np.array(list(map(tuple, found))).T
    assert min(np.mean(lows < 0), np.mean(highs > 0)) > 0.93
