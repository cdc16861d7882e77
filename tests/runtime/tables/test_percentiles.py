import functools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import rows, shown, within

import twoexp_tables as tt

pytestmark = pytest.mark.usefixtures("kernel")

REFERENCE = rows("percentiles.csv")
Q, N, M, C, VALUE = (
    np.array([float(r[key]) for r in REFERENCE]) for key in ("q", "n", "m", "c", "value")
)


def error(got, exact=VALUE, n=N):
    return np.abs(got - exact) / (np.abs(exact) + 1 / n)


# The solver uses no kernel, so each of its answers is worked out once for all three.
@functools.cache
def solved(q, n, c, m):
    return tt.percentile(np.array(q), n, np.array(c), m=m, method="solve")


@functools.cache
def is_solved_rightly(q, n, c, m):
    return within(solved(q, n, c, m), 1e-13, q, n, m, c)


def test_reference_in_a_batch_and_one_by_one():
    cases = list(zip(Q, N, C, M, strict=True))
    for method in ("auto", "solve"):
        assert error(tt.percentile(Q, N, C, m=M, method=method)).max() < 1e-12
    assert error(np.array([tt.percentile(q, n, c, m=m) for q, n, c, m in cases])).max() < 1e-12
    assert error(np.array([solved(*case) for case in cases])).max() < 1e-12


def test_usual_rows_need_no_search_and_errors_are_not_understated():
    found = tt.lookup(Q, N, C, m=M)
    usual = np.array([row["kind"] in ("usual", "censored") for row in REFERENCE])
    assert np.mean(found.source[usual] != "solved") >= 0.99
    assert (error(found.value) <= found.error).all()
    assert found.error.max() <= 1e-12


def test_fresh_cases_against_arb():
    generator = np.random.default_rng(20)
    for _ in range(400):
        n = int(10 ** generator.uniform(0.31, 4))
        m = int(generator.integers(2, n + 1))
        c = float(generator.choice([1, 1, 1, -1]) * 10 ** generator.uniform(-4, 1.3))
        q = 1 / (1 + math.exp(generator.uniform(-14, 14)))
        found = tt.lookup(q, n, c, m=m)
        assert within(found.value, found.error, q, n, m, c), (q, n, m, c)
        assert is_solved_rightly(q, n, c, m)


def test_the_oracle_rejects_a_small_error():
    assert not within(tt.percentile(0.9, 19) * (1 + 3e-12), 1e-12, 0.9, 19, 19, 1)


@pytest.mark.parametrize(
    ("q", "m", "c"), [(0.975, 10**7, 1e-3), (0.01, 10**7, 2e-5), (1e-6, 50, 2)]
)
def test_ten_million_units(q, m, c):
    assert within(tt.percentile(q, 10**7, c, m=m), 1e-12, q, 10**7, m, c)


@functools.cache
def solved_batch():
    generator, size = np.random.default_rng(3), 300_000
    edge = np.exp(generator.uniform(math.log(1.001e-4), math.log(9.2), size))
    n = np.exp(generator.uniform(0.7, generator.choice([3, 16], size))).astype(int)
    u = generator.uniform(-6, generator.choice([4, 10, 24], size))
    q, c = np.exp(-edge), edge * (1 + np.sqrt(n - 1) * np.exp(u)) / n
    return q, n, c, tt.percentile(q, n, c, method="solve")


def test_every_patch_agrees_with_the_solver_in_large_batches():
    q, n, c, exact = solved_batch()
    found = tt.lookup(q, n, c)
    assert (error(found.value, exact, n) < found.error).all()


def test_a_batch_along_q_alone_agrees_with_the_solver():
    q = 1 / (1 + np.exp(np.linspace(-10, 10, 3000)))
    for n, m, c in ((19, 19, 1), (5000, 2, 0.001), (10**7, 10**7, 3)):
        assert error(tt.percentile(q, n, c, m=m), solved(tuple(q), n, c, m), n).max() < 1e-12


def test_a_batch_along_c_alone_agrees_with_the_solver():
    c = np.concatenate([np.linspace(-1, 8, 40_000), [1e12, 0, 1]])
    for q, n, m in ((0.95, 19, 19), (1e-4, 5000, 2), (0.9999, 10**7, 10**7)):
        assert error(tt.percentile(q, n, c, m=m), solved(q, n, tuple(c), m), n).max() < 1e-12


@pytest.mark.parametrize("p", [0.001, 0.05, 0.5, 0.9, 0.999])
@pytest.mark.parametrize("n", [2, 19, 100, 10_000])
def test_the_grid_is_found_however_c_was_computed(n, p):
    for c in (-math.log(1 - p), -math.log1p(-p), -math.log(round(1 - p, 4))):
        for q in (0.0005, 0.95):
            found = tt.lookup(q, n, c)
            assert found.source == "stored"
            assert found.error < 1e-12
            assert within(found.value, found.error, q, n, n, c)
            assert tt.percentile([q, 0.123], n, [c, c])[0] == found.value


def test_sources():
    assert tt.lookup(0.975, 19).source == "stored"
    assert tt.lookup(0.975, 19, m=12).source == "interpolated"
    assert tt.lookup(0.01, 19, 0.001, m=12).source == "closed-form"
    assert tt.lookup(0.975, 19, -1).source == "solved"


sizes = st.integers(2, 10**7)
targets = st.floats(-50, 50) | st.floats(-1e12, 1e12)


@given(st.floats(1e-12, 1 - 1e-12), sizes, sizes, targets)
def test_cdf_brackets_the_level_at_a_percentile(q, n, m, c):
    m = min(n, m)
    value = tt.percentile(q, n, c, m=m)
    margin = 1e-11 * (abs(value) + 1 / n)
    assert tt.cdf(value - margin, n, c, m=m) <= q * (1 + 1e-13)
    assert tt.sf(value + margin, n, c, m=m) <= (1 - q) * (1 + 1e-13)


@given(st.floats(0.001, 0.99), sizes, st.floats(0, 20))
def test_percentiles_rise_with_q_and_c(q, n, c):
    here = tt.percentile(q, n, c)
    assert here < tt.percentile(q + 0.005, n, c)
    assert here < tt.percentile(q, n, c + 0.01)


@given(st.integers(2, 10**6), st.floats(-5, 20), st.floats(0.5, 0.9999))
def test_shortest_interval_covers_and_beats_its_neighbours(n, c, confidence):
    low, high = tt.shortest_factors(n, c, confidence)
    below = tt.cdf(low, n, c)
    assert tt.cdf(high, n, c) - below == pytest.approx(confidence, abs=1e-10)
    others = (1 - confidence) * np.array([0.01, 0.3, 0.5, 0.7, 0.99])
    widths = tt.percentile(others + confidence, n, c) - tt.percentile(others, n, c)
    assert high - low <= widths.min() * (1 + 1e-9)


def test_tolerance_factors_and_the_approximation_match_the_paper():
    assert tt.tolerance_factor(19, 0.95, 0.95, "lower") == shown("-0.1188")
    assert tt.tolerance_factor([10, 100], 0.99, 0.95, "upper").tolist() == [
        shown("9.6029"),
        shown("5.5218"),
    ]
    assert tt.percentile(0.025, 19, method="approx") == shown("0.6399")
    assert tt.percentile(0.95, 10, -math.log(0.1), method="approx") == shown("4.6959")
    with pytest.raises(tt.InputError, match="MNA ratio is defined"):
        tt.percentile(0.005, 3, method="approx")


def test_two_sided_factors_are_two_one_sided_ones():
    one_sided = [tt.tolerance_factor(10, 0.95, 0.975, side) for side in ("lower", "upper")]
    assert tt.tolerance_factor(10, 0.9, 0.95, "two-sided") == pytest.approx(one_sided, rel=1e-12)
