import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import CARRIERS, shown, shown_pair, within

import twoexp_tables as tt

FIT = tt.fit(CARRIERS)
TRANSISTORS = [3, 4, 5, 6, 6, 7, 8, 8, 9, 9, 9, 10, 10, 11, 11, 11, 13, 13, 13, 13, 13, 17, 17]
TRANSISTORS += [19, 19, 25, 29, 33, 42, 42, 52, 52, 52, 52]


@pytest.mark.parametrize(
    ("interval", "equal_tails", "shortest"),
    [
        (FIT.location_interval, "-27.9675 160.8244", "10.76 162"),
        (FIT.mean_interval, "702.6004 1582.9946", "658.995 1501.333"),
        (lambda **kind: FIT.quantile_interval(0.05, **kind), "26.0628 217.9528", "55.048 228.865"),
        (
            lambda **kind: FIT.quantile_interval(0.95, **kind),
            "1874.7748 4544.2130",
            "1740.606 4285.718",
        ),
    ],
)
def test_carriers(interval, equal_tails, shortest):
    assert tuple(interval()) == shown_pair(equal_tails)
    assert tuple(interval(shortest=True)) == shown_pair(shortest)
    assert interval().guarantee == interval(shortest=True).guarantee == "exact"


def test_carrier_tolerance_and_survival():
    assert tuple(FIT.tolerance_interval(0.95)) == (shown("62.74899"), math.inf)
    assert tuple(FIT.tolerance_interval(0.95, side="upper")) == (-math.inf, shown("4179.6816"))
    assert tuple(FIT.survival_interval(300, side="lower")) == (shown("0.719851"), 1)
    assert FIT.tolerance_interval(0.9, side="two-sided").guarantee == "conservative"


def test_the_papers_approximations():
    assert (FIT.mean_interval(method="approx").low - 162) / FIT.scale == shown("0.6399")
    assert (FIT.tolerance_interval(0.95, method="approx").low - 162) / FIT.scale == shown("-0.1201")
    survival = FIT.survival_interval(300, side="lower", method="approx")
    assert (survival.low, survival.guarantee) == (shown("0.717"), "approximate")
    with pytest.raises(tt.InputError, match="undefined"):
        tt.fit([1, 2, 4]).mean_interval(method="approx")


@pytest.mark.parametrize(
    "sample",
    [
        tt.Sample.type2(CARRIERS[:12], 19),
        tt.Sample.progressive(CARRIERS[:12], [0] * 11 + [7]),
        tt.Sample.summary(19, 12, smallest=162, scale=10357 / 12),
        tt.Sample.summary(19, 12, smallest=162, total_time=10357 + 19 * 162),
        stats.CensoredData(CARRIERS[:12], right=[1008] * 7),
    ],
)
def test_stopped_at_the_twelfth_failure(sample):
    fit = tt.fit(sample)
    assert (fit.sample.scheme, fit.scale) == ("type2", shown("863.08333"))
    assert tuple(fit.mean_interval()) == shown_pair("686.48121 1960.06260")
    assert fit.tolerance_interval(0.9).low == shown("110.45455")


def test_progressive_example():
    times = [0.19, 0.78, 0.96, 1.31, 2.78, 4.85, 6.50, 7.35]
    fit = tt.fit(tt.Sample.progressive(times, [0, 0, 3, 0, 3, 0, 0, 5]))
    assert fit.scale == shown("8.635")
    assert tuple(fit.mean_interval()) == shown_pair("5.131501 23.551154")


def test_order_statistic_examples():
    fit = tt.fit(tt.Sample.summary(15, smallest=9, scale=192.2508 / 15))
    assert fit.tolerance_interval(0.95, order=1, of=15).low == shown("6.0000")
    assert fit.tolerance_interval(0.95, side="upper", order=15, of=15).high == shown("136.5410")
    fit = tt.fit(tt.Sample.summary(10, 4, total_time=1400), location=0)
    assert tuple(fit.mean_interval(shortest=True)) == shown_pair("112.3834 1035.9921")
    low, high = tt.order_statistic_interval(165, 4, 10, shortest=True)
    assert high - low == shown("917.1544")


def test_transistors():
    fit = tt.fit(pd.Series(TRANSISTORS), location=0)
    assert tuple(fit.mean_interval()) == shown_pair("13.8744 27.3083")
    assert tuple(fit.median_interval()) == shown_pair("9.6170 18.9286")
    with pytest.warns(UserWarning, match="83%"):
        rule = fit.median_interval(method="sample-median")
    assert (*rule, rule.guarantee) == (*shown_pair("9.5373 18.7718"), "approximate")


def test_prediction_of_one_unit_has_the_closed_form():
    low, high = FIT.prediction_interval(0.98)
    total = 19 * FIT.scale
    assert 19 / 20 * (1 + (high - 162) / total) ** -18 == pytest.approx(0.01)
    assert (1 - 19 * (low - 162) / total) ** -18 / 20 == pytest.approx(0.01)


def test_shortest_rate_and_survival_are_shorter():
    for interval in (FIT.rate_interval, lambda **kind: FIT.survival_interval(2500, **kind)):
        (low, high), (wide_low, wide_high) = interval(shortest=True), interval()
        assert high - low < wide_high - wide_low
    ends = np.array(tuple(FIT.rate_interval(shortest=True))) * 19 * FIT.scale
    assert stats.gamma.pdf(ends[0], 18) == pytest.approx(stats.gamma.pdf(ends[1], 18), rel=1e-5)
    assert FIT.survival_interval(2500, shortest=True).guarantee == "approximate"


def test_field_data_get_labelled_approximations():
    sample = tt.Sample.censored([10, 30, 70], [5, 50, 100])
    interval = tt.fit(sample, location=0).mean_interval()
    assert tuple(interval) == pytest.approx(tuple(530 / stats.chi2.ppf([0.975, 0.025], [8, 6])))
    two = tt.fit(sample).mean_interval()
    assert two.high == pytest.approx(10 + 210 / 3 * tt.percentile(0.975, 5, m=3))
    truncated = tt.fit(tt.Sample.time_truncated([10, 30], 5, 50)).mean_interval()
    many = tt.fit(tt.Sample.time_truncated(np.linspace(1, 9, 900), 2000, 10), 0).mean_interval()
    for found, reason in (
        (interval, "arbitrary"),
        (two, "arbitrary"),
        (truncated, "known location"),
        (many, "500"),
    ):
        assert found.guarantee == "approximate"
        assert reason in found.note


def test_no_failures_and_one_failure():
    fit = tt.fit(tt.Sample.time_truncated([], 10, 80), location=0)
    assert tuple(fit.mean_interval(side="lower")) == (
        pytest.approx(800 / -math.log(0.05)),
        math.inf,
    )
    assert fit.rate_interval().low == 0
    assert fit.survival_interval(80, side="lower").low == pytest.approx(0.05 ** (1 / 10))
    assert tt.fit([7], location=0).mean_interval(side="lower").low == pytest.approx(
        7 / -math.log(0.05)
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tt.fit([7]), "need 2 failures"),
        (lambda: tt.fit([7, 7, 7]), "scale estimate is 0"),
        (lambda: tt.fit([0, 0], location=0), "no unit ran past"),
        (lambda: tt.fit([]), "units"),
        (lambda: tt.fit([1, math.nan]), "times must"),
        (lambda: tt.fit([1, 2], location=1.5), "location must"),
        (lambda: tt.fit(stats.CensoredData([1, 2], left=[1])), "right-censored"),
        (lambda: tt.Sample.type2([1, 2, 3], 2), "n must"),
        (lambda: tt.Sample.progressive([1, 2], [1]), "removed must"),
        (lambda: tt.Sample.time_truncated([1, 9], 5, 8), "times must"),
        (lambda: FIT.mean_interval(95), "confidence must"),
        (lambda: FIT.mean_interval(side="lower", shortest=True), "two-sided"),
        (lambda: FIT.prediction_interval(order=3, of=2), "order must"),
        (lambda: FIT.later_failure_interval(20), "still running"),
        (lambda: tt.fit(CARRIERS, 0).location_interval(), "unknown location"),
    ],
)
def test_clear_reasons(call, words):
    with pytest.raises(tt.InputError, match=words):
        call()


def test_intervals_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        FIT.mean_interval().low = 0


def test_a_billion_units():
    fit = tt.fit(tt.Sample.type2([1, 2, 4], 10**9))
    assert within((fit.mean_interval().high - 1) / fit.scale, 1e-12, 0.975, 10**9, 3, 1)


@given(st.lists(st.integers(0, 10**4), min_size=2, max_size=30).filter(lambda x: len(set(x)) > 1))
def test_limits_follow_a_shift_to_1e9(times):
    near, far = tt.fit(times), tt.fit(np.array(times) + 1e9)
    assert far.scale == near.scale
    assert far.mean_interval().low - 1e9 == pytest.approx(near.mean_interval().low, abs=1e-6)


@given(st.floats(0.05, 0.999), st.floats(0.5, 0.999))
def test_survival_limit_inverts_the_tolerance_limit(content, confidence):
    time = FIT.tolerance_interval(content, confidence).low
    assert FIT.survival_interval(time, confidence, "lower").low == pytest.approx(content, rel=1e-9)


def test_model_tests_against_scipy():
    spacings = np.diff(CARRIERS) * np.arange(18, 0, -1)
    total, sums = np.cumsum(spacings)[:-1].sum() / spacings.sum(), stats.irwinhall(17)
    expected = (total - 8.5) / sums.std(), 2 * min(sums.cdf(total), sums.sf(total))
    assert FIT.goodness_of_fit()[:2] == pytest.approx(expected)
    assert FIT.location_test().p_value == pytest.approx(
        stats.f.sf(19 * 162 * 18 / spacings.sum(), 2, 36)
    )
    worn = 100 * np.random.default_rng(1).weibull(3, 80)
    assert tt.fit(worn).goodness_of_fit().p_value < 0.001
