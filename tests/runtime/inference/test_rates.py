"""The everyday questions about a constant rate, for single numbers and for columns."""

import math
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import twoexp_tables as tt
from twoexp_tables._inference.mtbf import spares_chance, survival_from

TIMES, FAILURES = np.array([5e4, 8e4, 300.0, 7e6]), np.array([3, 0, 255, 1], np.uint8)


def test_checked_values():
    assert tt.mtbf_confidence(6000, 2, 1000) == pytest.approx(0.938031, abs=5e-7)
    assert tt.mtbf_confidence(6000, 2, 1000, "failure") == pytest.approx(0.982649, abs=5e-7)
    assert tt.spares_needed(5000, 20000) == 8
    assert spares_chance(5000, 20000, 8) == pytest.approx(0.978637, abs=5e-7)
    available = tt.availability_interval(4000, 20, 5, 0.9, "lower", "failure")
    assert (*available, available.guarantee) == (pytest.approx(0.988520, abs=5e-7), 1, "exact")
    survival = survival_from(tt.mtbf_interval(6000, 2, 0.9, "lower"), 50)
    assert tuple(survival) == (pytest.approx(0.956617, abs=5e-7), 1)


@pytest.mark.parametrize("side", ["two-sided", "lower", "upper"])
@pytest.mark.parametrize(
    "call",
    [
        lambda time, count, side: tt.mtbf_interval(time, count, 0.9, side),
        lambda time, count, side: tt.mtbf_interval(time, count, 0.9, side, quantity="fit"),
        lambda time, count, side: tt.spares_interval(time, count, 4000, 0.9, side),
        lambda time, count, side: tt.availability_interval(time, 1.5 * count, count, 0.9, side),
    ],
)
def test_each_row_is_the_single_answer(call, side):
    found = call(pd.Series(TIMES), pd.Series(FAILURES), side)
    for row, (time, count) in enumerate(zip(TIMES.tolist(), FAILURES.tolist(), strict=True)):
        alone = call(time, count, side)
        assert type(alone.low) is type(alone.high) is type(alone.estimate) is float
        in_row = found.low[row], found.high[row], found.estimate[row]
        assert in_row == pytest.approx((*alone, alone.estimate), rel=1e-12)
    assert call(TIMES[:, None], FAILURES, side).high.shape == (4, 4)
    assert call(TIMES[:0], FAILURES[:0], side).low.shape == (0,)


def test_columns_against_scipy():
    counts = FAILURES.astype(int)
    low = tt.mtbf_interval(TIMES, FAILURES, side="lower").low
    assert low == pytest.approx(2 * TIMES / stats.chi2.ppf(0.95, 2 * counts + 2), rel=1e-12)
    assert tt.mtbf_confidence(TIMES, FAILURES, low) == pytest.approx(0.95, rel=1e-11)
    assert tt.plan_test_time(low, FAILURES) == pytest.approx(TIMES, rel=1e-11)
    levels, expected = np.array([[0.01], [0.5], [0.95], [0.999999]]), np.geomspace(1e-9, 1e5, 60)
    assert (tt.spares_needed(1, expected, levels) == stats.poisson.ppf(levels, expected)).all()
    lengths = tt.plan_test_time(1, FAILURES, levels)
    assert lengths == pytest.approx(stats.gamma.ppf(levels, counts + 1), rel=1e-9)


@pytest.mark.parametrize(
    "column",
    [
        list,
        pd.Series,
        pl.Series,
        partial(pd.Series, dtype=object),
        partial(np.array, dtype="m8[D]"),
    ],
)
def test_a_column_of_durations_is_in_hours(column):
    days = column([timedelta(days=10), timedelta(days=20)])
    assert np.array_equal(tt.mtbf_interval(days, [2, 0]), tt.mtbf_interval([240, 480], [2, 0]))


def test_durations_are_hours():
    day, week = timedelta(days=1), np.timedelta64(7, "D")
    assert tt.plan_test_time(day) == tt.plan_test_time(24)
    assert tt.mtbf_confidence(week, 3, day) == tt.mtbf_confidence(7, 3, 1)
    assert tt.spares_needed(day, week) == tt.spares_needed(1, 7)
    assert tt.spares_interval(week, 3, day) == tt.spares_interval(168, 3, 24)
    assert tt.availability_interval(week, day, 3) == tt.availability_interval(168, 24, 3)


@pytest.mark.parametrize("confidence", [0.6, 0.9, 0.99])
def test_availability_after_a_set_time_is_conservative(confidence):
    """Summed over the Poisson count, with the up time and the mean repair both 1."""
    counts = np.arange(1, 400)
    rates = np.geomspace(0.05, 200, 80)[:, None]
    chances = stats.poisson.pmf(counts, rates)
    # A limit's odds are the down time, which is Gamma(count), times these.
    most = 1 / tt.availability_interval(1, 1, counts, confidence, "lower").low - 1
    least = 1 / tt.availability_interval(1, 1, counts, confidence, "upper").high - 1
    for misses in (stats.gamma.cdf(rates / most, counts), stats.gamma.sf(rates / least, counts)):
        worst = (chances * misses).sum(axis=1).max()
        assert 0.8 * (1 - confidence) < worst <= 1 - confidence


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tt.mtbf_interval([1, 2, 3], [1, 2]), "do not broadcast"),
        (lambda: tt.mtbf_interval([1, math.nan], 1), "total_time must be"),
        (lambda: tt.mtbf_interval(5, [1, 0], terminated="failure"), "at least 1"),
        (lambda: tt.mtbf_interval(pd.to_timedelta(["1D", None]), 1), "total_time must be"),
        (lambda: tt.mtbf_interval([timedelta(days=1), 5], 1), "all durations"),
        (lambda: tt.mtbf_interval(np.timedelta64(3, "M"), 1), "months or years"),
        (lambda: tt.mtbf_interval(np.ma.array([1, 2], "m8[D]", mask=[0, 1]), 1), "masked"),
        (lambda: tt.mtbf_confidence(5, [1.5], 1), "whole number"),
        (lambda: tt.spares_needed(1e-9, 1e9), "more than 1,000,000,000 spares"),
        (lambda: tt.availability_interval(100, 0, 2), "down_time must be above 0"),
        (lambda: tt.availability_interval(100, 5, 0), "0 if there are none"),
        (lambda: tt.fit(tt.Sample.exposure(9, 0), 0).distribution(), "no distribution"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(tt.InputError, match=words):
        call()


def test_the_fit_goes_over_to_scipy():
    times = [162, 200, 271, 302, 393]
    frozen = tt.fit(times).distribution()
    assert (frozen.support()[0], frozen.std()) == pytest.approx(stats.expon.fit(times))
