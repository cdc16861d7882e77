"""The compiled kernel, at each width of vector, and the fallback, against each other and Arb."""

import numpy as np
import pytest
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st
from support import arb_cdf, ball, kummer, patches_class, poisson

import twoexp_tables as tt
from twoexp_tables._math.solve import gamma_quantile
from twoexp_tables._tables import SHIPPED_STORE


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1)


FORMS = {
    "plain": lambda array: array,
    "strided": lambda array: np.repeat(array, 3)[::3],
    "reversed": lambda array: array[::-1],
    "read-only": read_only,
    "unaligned": unaligned,
    "byte-swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "float32": lambda array: array.astype(np.float32),
    "list": lambda array: array.tolist(),
    "single": lambda array: array[0],
}
forms = st.sampled_from(list(FORMS))


@given(st.integers(0, 2**32), st.integers(1, 120), forms, forms, forms)
def test_the_kernels_agree(stores, seed, size, q_form, n_form, c_form):
    generator = np.random.default_rng(seed)
    q = FORMS[q_form](1 / (1 + np.exp(generator.uniform(-9.3, 9.3, size))))
    n = FORMS[n_form](np.exp(generator.uniform(0.7, 16, size)).astype(np.int32))
    c = FORMS[c_form](np.exp(generator.uniform(-14, 8, size)))
    columns = [column.ravel().tolist() for column in np.broadcast_arrays(q, n, c)]
    one_by_one = list(map(stores["fallback"].percentiles.at, *columns, [None] * size))
    allowed = 2e-14 * (np.abs(one_by_one) + 1 / np.array(columns[1]))
    for store in stores.values():
        assert (abs(store.percentiles.at(q, n, c, None) - np.array(one_by_one)) < allowed).all()
        singles = list(map(store.percentiles.at, *columns, [None] * size))
        assert (abs(np.subtract(singles, one_by_one)) < allowed).all()


@given(st.integers(0, 2**32), st.integers(2, 120), forms, forms)
def test_the_kernels_agree_on_gamma_quantiles_and_inverses(stores, seed, size, q_form, n_form):
    generator = np.random.default_rng(seed)
    q = FORMS[q_form](1 / (1 + np.exp(generator.uniform(-9, 9, size))))
    n = FORMS[n_form](np.exp(generator.uniform(0.7, 16, size)).astype(np.uint32))
    t = np.exp(generator.uniform(-9, 2, size))
    found = []
    for store in stores.values():
        tables = tt.Tables()
        tables._store = store
        survival = tables.factor("survival", n=n, t=t, confidence=q, side="lower")
        found.append([tables.factor("chi-square", df=n, q=q), np.log(survival)])
    for gammas, log_survival in found[1:]:
        assert gammas == pytest.approx(found[0][0], rel=3e-14, abs=0)
        assert log_survival == pytest.approx(found[0][1], rel=1e-12, abs=1e-15)


def test_gamma_quantiles_against_arb(kernel):
    generator = np.random.default_rng(8)
    df = np.concatenate([np.arange(1, 21).repeat(5), generator.integers(21, 1000, 50)])
    q = 1 / (1 + np.exp(generator.uniform(-27.5, 27.5, df.size)))
    batch = tt.factor("chi-square", df=df, q=q)
    with ctx.workprec(128):
        for size, level, value in zip(df.tolist(), q.tolist(), batch.tolist(), strict=True):
            for found in (value, tt.factor("chi-square", df=size, q=level)):
                points = (ball(found * (1 + error) / 2) for error in (-2e-13, 2e-13))
                below, above = (poisson(ball(size / 2), x) * kummer(size / 2, x) for x in points)
                assert below < ball(level) < above, (size, level)


def test_every_gamma_patch_agrees_with_the_solver(kernel):
    generator = np.random.default_rng(9)
    df = np.exp(generator.uniform(0, generator.choice([2, 6, 16.8], 10_000))).astype(int)
    q = np.exp(-np.exp(generator.uniform(-27.6, 3.3, df.size)))
    exact = 2 * gamma_quantile(np.minimum(q, 1 - q), df / 2, upper=q > 0.5)
    assert np.abs(tt.factor("chi-square", df=df, q=q) / exact - 1).max() < 2e-13


def test_survival_limits_against_arb(kernel):
    generator = np.random.default_rng(10)
    n = np.exp(generator.uniform(0.7, 7, 100)).astype(int)
    t, confidence = np.exp(generator.uniform(-2, 2, n.size)), generator.uniform(0.5, 1, n.size)
    targets = -np.log(tt.factor("survival", n=n, t=t, confidence=confidence, side="lower"))
    with ctx.workprec(300):
        for size, at, level, c in zip(n.tolist(), t, confidence, targets, strict=True):
            above, below = (arb_cdf(at, size, size, c * (1 + error)) for error in (-1e-12, 1e-12))
            assert below < ball(1 - level) < above


def test_the_inverse_needs_no_search_inside_the_box(kernel):
    generator = np.random.default_rng(11)
    s, u, z = generator.uniform([0.001, -3.9, -9], [1, 43, 2.2], (5000, 3)).T.copy()
    patches, found = SHIPPED_STORE.file.pivot.patches, np.empty(s.size)
    y = np.array(list(map(patches.value, s, u, z)))
    patches.inverses(s, z, u + y, found)
    settled = ~np.isnan(found)
    assert settled.mean() > 0.99
    again = np.array(list(map(patches.value, s, np.where(settled, found, u), z)))
    assert np.abs(found + again - u - y)[settled].max() < 1e-12


def test_no_coordinate_leads_outside_an_array(kernel):
    odd = np.array([np.nan, np.inf, -np.inf, 1e308, -1e308, 0, -0.0, 5e-324, -1, 2**63])
    first, second, third = (np.ravel(axis) for axis in np.meshgrid(odd, odd, odd))
    patches, results = SHIPPED_STORE.file.pivot.patches, np.empty(first.size)
    with np.errstate(all="ignore"):
        for point in zip(first, second, third, strict=True):
            patches.value(*point)
        patches.inverses(first, second, third, results)
        SHIPPED_STORE.file.gamma.patches.gammas(first, second, 0, results)
        assert np.isnan(results).all()
        patches.percentiles(first, second, third, second, results)
        assert np.isnan(results).all()


def test_the_compiled_kernel_refuses_arrays_that_it_cannot_read(stores):
    patches, good = stores["compiled"].file.pivot.patches, np.ones(4)
    for bad in (np.ones(3), good.astype(np.float16), good.astype(">f8"), np.ones((2, 2)), good > 0):
        with pytest.raises(ValueError):
            patches.inverses(good, bad, good, np.empty(4))
    with pytest.raises(ValueError, match="read-only"):
        patches.inverses(good, good, good, read_only(good))
    with pytest.raises(TypeError):
        patches.inverses(good, good, good)
    group = stores["compiled"].file.groups["gamma"]
    arrays = [np.array(group[name].numbers()) for name in ("box", "owners", "row_counts", "rows")]
    with pytest.raises(ValueError, match="must be read-only"):
        patches_class("compiled")(*arrays, good, (1, 1, 1), (0, 1, 0, 1))
