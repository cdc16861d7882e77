"""The families for scales, the model test and survival from a known location, against SciPy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import twoexp_tables as tt

LEVELS = st.floats(0.001, 0.999)
LOCATIONS = st.sampled_from(["known", "unknown"])


@given(st.integers(2, 5000), LOCATIONS, LEVELS)
def test_scale_is_a_chi_square_limit(m, location, confidence):
    found = tt.factor("scale", m=m, location=location, confidence=confidence, side="lower")
    freedom = 2 * m if location == "known" else 2 * m - 2
    assert found == pytest.approx(2 * m / stats.chi2.ppf(confidence, freedom), 1e-10)


@given(st.integers(2, 1000), st.integers(2, 1000), LOCATIONS, LEVELS)
def test_scale_ratio_is_an_f_limit(m1, m2, location, confidence):
    axes = {"location": location, "confidence": confidence, "side": "upper"}
    k1, k2 = (m - (location == "unknown") for m in (m1, m2))
    wanted = stats.f.ppf(confidence, 2 * k2, 2 * k1) * (m1 / k1) / (m2 / k2)
    assert tt.factor("scale-ratio", m1=m1, m2=m2, **axes) == pytest.approx(wanted, 1e-9)


@given(st.integers(1, 500), st.floats(-1, 5), LEVELS)
def test_survival_from_a_known_location(m, t, confidence):
    found = tt.factor("survival", n=m, location="known", t=t, confidence=confidence, side="lower")
    wanted = math.exp(-max(t, 0) * stats.chi2.ppf(confidence, 2 * m) / (2 * m))
    assert found == pytest.approx(wanted, 1e-10)


@pytest.mark.parametrize("m", [3, 4, 12, 60])
def test_the_model_test_rejects_as_often_as_it_says(m):
    runs, n = 40_000, m + 5
    failures = np.sort(np.random.default_rng(m).exponential(size=(runs, n)))[:, :m]
    on_test = np.cumsum(np.diff(failures) * np.arange(n - 1, n - m, -1), axis=1)
    statistic = on_test[:, :-1].mean(axis=1) / on_test[:, -1]
    low, high = tt.factor("model-test", m=m, confidence=0.9, side="two-sided")
    for rejected in (statistic < low, statistic > high):
        assert rejected.mean() == pytest.approx(0.05, abs=4 * math.sqrt(0.05 * 0.95 / runs))


@pytest.mark.parametrize(
    ("family", "axes", "words"),
    [
        ("scale", {"m": 1}, "at least 2 failures"),
        ("scale-ratio", {"m1": 5, "m2": 1}, "at least 2 failures"),
        ("model-test", {"m": 2}, "at least 3 failures"),
        ("model-test", {"m": 1001}, "past the limit"),
    ],
)
def test_too_few_or_too_many_failures(family, axes, words):
    with pytest.raises(tt.InputError, match=words):
        tt.factor(family, **axes, confidence=0.9, side="lower")
