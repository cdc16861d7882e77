import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import rows, shown

import twoexp_tables as tt
from tablegen._exact import mp_truncated as alternating
from tablegen._exact.precision import working_digits


def test_reference():
    for row in rows("truncated.csv"):
        arguments = int(row["n"]), float(row["ratio"]), float(row["confidence"]), row["side"]
        found = tt.truncated_factor(*arguments, conditional=row["conditional"] == "True")
        assert found == pytest.approx(float(row["value"]), rel=1e-10), row


@pytest.mark.parametrize(
    ("n", "ratio"),
    [
        (1, 0.4),
        (2, 0.01),
        (7, 6.3),
        (60, 0.02),
        (150, 0.9),
        (2000, 19.0),
        pytest.param(10**6, 1999.5, marks=pytest.mark.slow),
        (10**6, 999_999.25),
    ],
)
@pytest.mark.parametrize(
    ("level", "conditional"), [("0.95", True), ("0.000001", False), ("0.9999", True)]
)
def test_splines_agree_with_the_alternating_sum(n, ratio, level, conditional):
    found = tt.truncated_factor(n, ratio, float(level), conditional=conditional, method="solve")
    with working_digits(28):
        exact = alternating.bound(n, Fraction(ratio), Fraction(level), conditional, found)
    assert found == pytest.approx(float(exact), rel=1e-10)


def test_stored_values_agree_with_the_solver():
    for n in (2, 11, 20, 25, 30, 40, 50, 75, 100):
        for side, conditional in (("lower", True), ("upper", False)):
            arguments = n, [0.1, 0.7, 1.5], 0.975, side
            solved = tt.truncated_factor(*arguments, conditional=conditional, method="solve")
            assert tt.truncated_factor(*arguments, conditional=conditional) == pytest.approx(
                solved, rel=1e-12
            )


def test_worked_examples():
    sample = tt.Sample.time_truncated([1.2, 19.6, 45.1, 91.3], 5, 106)
    bound = tt.fit(sample, location=0).mean_interval(side="lower")
    assert (bound.low, bound.high, bound.guarantee) == (shown("33.1990"), math.inf, "exact")
    factors = tt.truncated_factor(10, 51.166 / 50, [0.9, 0.95])
    assert (50 * factors).tolist() == [shown("32.1146"), shown("28.4631")]
    assert tt.truncated_factor(40, 3.35, 0.975) == shown("1.898017")


def test_where_there_is_no_root():
    assert tt.truncated_factor(5, 4.5, 0.9, "upper") == math.inf
    for ratio in (4.9, 4.95, 5):
        with pytest.raises(tt.InputError, match="conditional=False"):
            tt.truncated_factor(5, ratio, 0.9)
    no_failures = 5 / -math.log(0.1)
    assert tt.truncated_factor(5, math.inf, 0.8, "two-sided") == (
        pytest.approx(no_failures),
        math.inf,
    )
    assert tt.truncated_factor(5, 5 - 1e-9, 0.9, conditional=False) == pytest.approx(no_failures)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1002, 1.0, 0.9), "more than 500 failures"),
        ((10**6 + 1, 1e5, 0.9), "n must"),
        ((5, 5.1, 0.9), "ratio must"),
        ((5, math.nan, 0.9), "ratio must"),
        ((5, 1, 90), "confidence must"),
    ],
)
def test_limits(arguments, words):
    with pytest.raises(tt.InputError, match=words):
        tt.truncated_factor(*arguments)


def test_the_approximation_against_the_papers_table_2():
    found = tt.truncated_factor(40, [[5.0], [2.0], [0.2]], [0.9, 0.95], method="approx")
    assert found == pytest.approx(
        np.array([[3.065, 2.824], [1.460, 1.366], [0.166, 0.157]]), abs=0.0015
    )


@given(st.integers(1, 60), st.floats(1e-6, 0.99), st.floats(0.51, 0.999))
def test_bounds_are_ordered_and_rise_with_the_ratio(n, share, confidence):
    low, high = tt.truncated_factor(
        n, [share * n, share * n * 1.01], confidence, "two-sided", conditional=False
    )
    assert (low < high).all()
    assert low[0] <= low[1] * (1 + 1e-10)


@pytest.mark.parametrize(("n", "mean"), [(5, 0.8), (12, 3.0), (40, 3.0), (300, 1.5)])
@pytest.mark.parametrize("conditional", [True, False])
@pytest.mark.parametrize("side", ["lower", "upper"])
def test_true_coverage_by_simulation(n, mean, conditional, side):
    lives = np.random.default_rng(n).exponential(mean, (40_000, n))
    with np.errstate(divide="ignore"):
        ratios = np.sort(np.minimum(lives, 1).sum(axis=1) / (lives < 1).sum(axis=1))
    ratios = ratios[np.isfinite(ratios)] if conditional else ratios
    # Bounds rise with the ratio, so coverage lies between two shares exactly when the bounds
    # of those order statistics straddle the mean.
    share, error = (0.9 if side == "lower" else 0.1), 4 * math.sqrt(0.09 / ratios.size)
    straddling = np.quantile(ratios, [share - error, share + error], method="nearest")
    below, above = tt.truncated_factor(n, straddling, 0.9, side, conditional=conditional)
    assert below < mean < above
