"""Poisson sums, and chi-square at degrees of freedom that are not whole, against Arb."""

from fractions import Fraction

import numpy as np
import pytest
from flint import ctx
from support import ball, gamma_upper, records, shown

import twoexp_tables as tt
from tablegen._catalog.listing import EXACT_FAMILIES
from twoexp_tables._families import AXES


def test_known_values():
    assert tt.factor("poisson", mean=2.5, failures=3) == shown("0.757576")
    assert tt.factor("chi-square", df=4.6, q=0.95) == shown("10.446003")
    assert tt.factor("poisson", mean=0, failures=0) == 1
    assert tt.factor("poisson", mean=[0, 5e-324, 1e9], failures=0).tolist() == [1, 1, 0]


def test_poisson_sums_are_within_their_stated_error():
    random = np.random.default_rng(29)
    failures = np.exp(random.uniform(0, 12, 150)).astype(int) - 1
    means = (failures + 1) * np.exp(random.uniform(-12, 6, 150) / np.sqrt(failures + 1))
    batch = tt.factor("poisson", mean=means, failures=failures)
    for mean, count, value in zip(means.tolist(), failures.tolist(), batch.tolist(), strict=True):
        cell = {"mean": mean, "failures": count}
        with ctx.workprec(128):
            exact = float(gamma_upper(count + 1, ball(mean)))
        for found in (value, tt.factor("poisson", **cell)):
            assert 0 <= found <= 1
            assert abs(found - exact) <= EXACT_FAMILIES["poisson"].error(cell, exact) / 4, cell


def test_fractional_percentiles_are_within_their_stated_error():
    random = np.random.default_rng(29)
    dfs = np.exp(random.uniform(np.log(0.1), np.log(300), 200))
    dfs[:20] = 0.1
    levels = 1 / (1 + np.exp(random.uniform(-27.5, 27.5, 200)))
    batch = tt.factor("chi-square", df=dfs, q=levels)
    for df, q, value in zip(dfs.tolist(), levels.tolist(), batch.tolist(), strict=True):
        for found in (value, tt.factor("chi-square", df=df, q=q)):
            with ctx.workprec(512):
                ends = (ball(found) / 2 * (1 + ball(side * 1e-12)) for side in (-1, 1))
                below, above = (end.gamma_lower(ball(df) / 2, regularized=1) for end in ends)
                assert below < ball(q) < above, (df, q)


def test_whole_degrees_of_freedom_stay_whole(tablegen):
    assert [type(df) for df in AXES["df"].parse_list("3,4.0,4.5")] == [int, int, Fraction]
    table = records(tablegen("table chi-square --df 3,4.6 --q 0.95 --format csv"))
    assert [(row["df"], row["value"]) for row in table] == [("3", "7.8147"), ("4.6", "10.4460")]


@pytest.mark.parametrize(
    ("axis", "bound"), [("duration", "1e-9"), ("ratio", "1e-12"), ("df", ".1")]
)
def test_an_axis_takes_its_stated_bound_and_nothing_less(axis, bound):
    assert AXES[axis].parse(bound) == Fraction(bound)
    with pytest.raises(tt.InputError):
        AXES[axis].in_range(Fraction(bound) - Fraction(1, 10**40))
