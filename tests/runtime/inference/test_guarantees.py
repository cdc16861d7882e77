"""A guarantee is a promise. In each case here, simulation shows that "exact" would be false."""

import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson
from support import CARRIERS, shown_pair

import twoexp_tables as tt
from twoexp_tables._inference.records import Repairs
from twoexp_tables._inference.sample import from_totals, with_scheme


def at_least(level, runs):
    return level - 3 * math.sqrt(level * (1 - level) / runs)


def repair_logs(logs, ends=()):
    """Each log is a unit's ages at its failures. With no `ends`, it has no closing row."""
    failures = sum(map(len, logs))
    machine = np.append(np.repeat(range(len(logs)), list(map(len, logs))), np.arange(len(ends)))
    record = Repairs.tally(
        machine, np.concatenate([*logs, ends]), np.arange(machine.size) < failures
    )
    return from_totals(record, failures, len(logs))


def test_repair_logs_over_a_fixed_window():
    generator, unclosed, closed = np.random.default_rng(1), [], []
    for _ in range(400):
        logs = [np.sort(generator.uniform(0, 3, count)) for count in generator.poisson(3, 10)]
        cut = tt.fit(repair_logs([log for log in logs if log.size]), 0).mean_interval()
        assert cut.guarantee == "conservative"
        whole = tt.fit(repair_logs(logs, [3] * 10), 0).mean_interval()
        assert whole.guarantee == "conservative"
        unclosed.append(1 in cut)
        closed.append(1 in whole)
    assert np.mean(unclosed) >= at_least(0.95, 400)
    assert np.mean(closed) >= at_least(0.95, 400)


def test_repair_logs_that_were_stopped_by_a_failure():
    generator, covered = np.random.default_rng(2), []
    for _ in range(1000):
        logs = repair_logs(np.cumsum(generator.exponential(size=(10, 3)), axis=1))
        interval = tt.fit(with_scheme(logs, "type2", None), 0).mean_interval(0.8)
        assert interval.guarantee == "exact"
        covered.append(1 in interval)
    assert np.mean(covered) == pytest.approx(0.8, abs=0.04)
    with pytest.raises(tt.InputError, match="runs on past its last failure"):
        with_scheme(repair_logs([np.array([1.0])], [3]), "type2", None)


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize(("stop", "rounded"), [(1.05, "up"), (1.95, "down"), (1.55, "nearest")])
def test_a_stop_time_between_two_steps(stop, rounded, stated):
    record = {"up": np.ceil, "down": np.floor, "nearest": np.rint}[rounded]

    @cache
    def interval(times):
        if stated:
            sample = tt.Sample.time_truncated(times, 200, stop)
        else:
            sample = tt.Sample.censored(times, [record(stop)] * (200 - len(times)))
        return tt.fit(sample, 0, resolution=1, rounded=rounded).mean_interval(0.9)

    lives = np.random.default_rng(3).exponential(30, (500, 200))
    found = [interval(tuple(np.sort(record(each[each < stop])))) for each in lives]
    assert {each.guarantee for each in found} == {"conservative"}
    assert np.mean([each.low <= 30 for each in found]) >= at_least(0.95, 500)
    assert np.mean([each.high >= 30 for each in found]) >= at_least(0.95, 500)


def test_only_a_stop_time_read_from_the_data_is_rounded():
    def lower(sample, **rounding):
        return tt.fit(sample, 0, **rounding).mean_interval(side="lower").low

    up = {"resolution": 1, "rounded": "up"}
    read = lower(tt.Sample.censored([1] * 7, [2] * 193), **up)
    assert read == pytest.approx(lower(tt.Sample.time_truncated([0] * 7, 200, 1)))
    stated = lower(tt.Sample.time_truncated([1] * 7, 200, 2), **up)
    assert stated == pytest.approx(lower(tt.Sample.time_truncated([0] * 7, 200, 2)))


def test_only_rounding_lets_a_failure_pass_a_stated_stop():
    sample = tt.Sample.time_truncated([1, 2], 20, 1.2)
    assert tt.fit(sample, 0, resolution=1, rounded="up").mean_interval().low > 0
    for rounding in ({}, {"resolution": 1}, {"resolution": 1, "rounded": "down"}):
        with pytest.raises(tt.InputError, match="a unit is recorded at 2"):
            tt.fit(sample, 0, **rounding)


def test_the_scale_of_a_timed_test_with_an_unknown_location():
    upper, lower = [], []
    for lives in np.random.default_rng(4).exponential(10, (500, 20)):
        if (seen := lives[lives < 1]).size >= 2:
            fit = tt.fit(tt.Sample.time_truncated(seen, 20, 1))
            upper.append(fit.scale_interval(side="upper"))
            lower.append(fit.scale_interval(side="lower"))
    assert np.mean([10 in each for each in upper]) < 0.94
    assert {each.guarantee for each in upper} == {"approximate"}
    assert np.mean([10 in each for each in lower]) >= 0.95
    assert {each.guarantee for each in lower} == {"exact"}
    assert fit.rate_interval(side="lower").guarantee == "approximate"
    assert fit.rate_interval(side="upper").guarantee == "exact"
    many = tt.Sample.time_truncated(np.random.default_rng(5).random(25), 60, 1)
    assert tt.fit(many).scale_interval().guarantee == "exact"


def test_a_step_that_only_the_digits_show():
    plain, allowed = [], []
    for times in np.rint(np.random.default_rng(6).exponential(50, (600, 10)) + 100):
        if np.unique(times).size == 10:
            plain.append(tt.fit(times).location_interval())
            allowed.append(tt.fit(times, resolution=1).location_interval())
    assert np.mean([100 in each for each in plain]) < 0.92
    assert all(each.guarantee == "approximate" and "resolution=" in each.note for each in plain)
    assert np.mean([100 in each for each in allowed]) >= 0.95


def test_times_with_all_their_digits_show_no_step():
    for size in (1, 2, 3, 4):
        for times in np.random.default_rng(size).exponential(size=(100, size)):
            assert tt.fit(times, 0).mean_interval().guarantee == "exact"


def test_a_fine_step_leaves_a_limit_exact():
    for times in (CARRIERS, [0.4721, 1.2093, 0.0817, 2.6634]):
        for shortest in (False, True):
            assert tt.fit(times).location_interval(shortest=shortest).guarantee == "exact"


@cache
def ratio_of_counts(first, second, confidence=0.95):
    fits = (tt.fit(tt.Sample.exposure(1000, count), 0) for count in (first, second))
    return tt.scale_ratio_interval(*fits, confidence)


def test_the_ratio_of_two_counts():
    assert tuple(ratio_of_counts(2, 10)) == shown_pair("1.06552784 46.9328355")
    assert tuple(ratio_of_counts(0, 6)) == (*shown_pair("1.17742473"), math.inf)
    assert tuple(ratio_of_counts(6, 0)) == (0, pytest.approx(1 / 1.17742473))
    assert tuple(ratio_of_counts(0, 0)) == (0, math.inf)
    assert ratio_of_counts(2, 10).guarantee == "conservative"


@pytest.mark.parametrize("means", [(0.5, 4), (2, 2), (3, 10), (9, 7)])
def test_each_limit_on_a_ratio_of_counts_holds(means):
    counts = np.arange(32)
    chances = np.outer(*(poisson.pmf(counts, mean) for mean in means))
    ends = np.array([[tuple(ratio_of_counts(a, b, 0.9)) for b in counts] for a in counts])
    truth = means[1] / means[0]
    assert chances[ends[..., 0] <= truth].sum() >= 0.95
    assert chances[ends[..., 1] >= truth].sum() >= 0.95


def test_a_negative_life_is_explained():
    fit = tt.fit([120, 340, 560, 910, 1500])
    for interval in (fit.tolerance_interval(0.9), fit.quantile_interval(0.1)):
        assert interval.low < 0
        assert "no positive life" in interval.note
    assert "positive" not in fit.mean_interval().note
    assert "positive" not in tt.fit([-120, 340, 560]).tolerance_interval(0.9).note


def test_timedeltas_show_their_unit():
    durations = pd.Series(pd.to_timedelta([1, 2, 4], unit="D"))
    fit = tt.fit(durations, 0)
    assert fit.scale == 56
    assert "hours" in repr(fit)
    assert "hours" in repr(tt.Sample.time_truncated(durations, 9, pd.Timedelta(days=5)))
    assert "hours" in repr(tt.Sample.censored(list(durations), durations))
    assert "unit" not in repr(tt.fit([1, 2, 4]))
