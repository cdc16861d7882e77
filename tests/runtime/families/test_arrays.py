"""Every family on arrays, against itself a cell at a time and against independent values."""

import itertools
import math
import tracemalloc

import numpy as np
import pytest
from flint import arb, ctx
from scipy import stats
from scipy.integrate import quad
from support import CORNERS, ball

import twoexp_tables as tt
from twoexp_tables import _kernel
from twoexp_tables._errors import NoValueError
from twoexp_tables._families import FAMILIES, parse_axes, plain_cell
from twoexp_tables._tables import SHIPPED_STORE


def possible_cells(name):
    family = FAMILIES[name]
    texts = {**family.defaults, **CORNERS[name]}
    grid = parse_axes({axis: texts[axis] for axis in family.axes_for(CORNERS[name])})
    cells = [dict(zip(grid, place, strict=True)) for place in itertools.product(*grid.values())]
    for cell in map(plain_cell, filter(family.occurs, cells)):
        try:
            yield cell, tt.factor(name, **cell)
        except NoValueError:
            continue


@pytest.mark.parametrize("name", CORNERS)
def test_arrays_agree_with_single_cells(name):
    cells, singles = zip(*possible_cells(name), strict=True)
    columns = {axis: [cell[axis] for cell in cells] for axis in cells[0]}
    assert tt.factor(name, **columns).tolist() == pytest.approx(singles, rel=1e-11, abs=1e-16)


@pytest.mark.parametrize("name", FAMILIES)
def test_arrays_find_the_stored_values(name):
    for grid in SHIPPED_STORE.family(name).grids:
        stored = np.reshape(grid.values, [len(axis) for axis in grid.offsets.values()])
        # An infinite lower bound is one that does not exist.
        places = np.argwhere(np.isfinite(stored))[:: stored.size // 40 + 1].T
        axes = zip(grid.offsets.items(), places, strict=True)
        columns = {axis: np.array(list(entries))[place] for (axis, entries), place in axes}
        assert tt.factor(name, **columns).tolist() == stored[tuple(places)].tolist()


def test_arrays_are_worked_in_blocks():
    generator, size = np.random.default_rng(1), 1_000_000
    n, q = generator.integers(2, 999, size), generator.uniform(0.5, 0.99, size).astype(np.float32)
    for call in (
        lambda: tt.tolerance_factor(n, q, q, "lower"),
        lambda: tt.factor("mtbf", failures=n, confidence=q, side="lower"),
    ):
        tracemalloc.start()
        output = call()
        extra = tracemalloc.get_traced_memory()[1] - output.nbytes
        tracemalloc.stop()
        assert extra < (7e6 if "compiled kernel" in _kernel.NAME else 50e6)


def test_shapes_words_and_pairs():
    axes = {"failures": [[0], [7]], "confidence": [0.8, 0.83, 0.9]}
    low, high = tt.factor("mtbf", side="two-sided", **axes)
    assert low.shape == high.shape == (2, 3)
    assert high[0].tolist() == [np.inf] * 3
    assert (low[1, 1], high[1, 1]) == pytest.approx(
        tt.factor("mtbf", side="two-sided", failures=7, confidence=0.83), rel=1e-13
    )
    sides = tt.factor("mtbf", failures=7, confidence=0.915, side=["upper", "lower"])
    assert sides == pytest.approx([high[1, 1], low[1, 1]], rel=1e-13)
    assert tt.factor("mtbf", failures=[], confidence=0.9, side="lower").shape == (0,)
    assert tt.factor("mean", n=[[5]], q=0.3).shape == (1, 1)


@pytest.mark.parametrize(
    ("family", "axes", "said"),
    [
        ("prediction", {"n": 5, "order": [1, 4], "of": 3}, "order = 4.*order exceeds of"),
        ("mtbf", {"failures": [1, 0], "terminated": "failure"}, "at least one failure"),
        ("mtbf", {"failures": 1, "terminated": ["time", ["time"]]}, "all have one length"),
        ("mtbf", {"failures": 1, "terminated": [{}]}, "terminated must be one of"),
        ("mtbf", {"failures": [1, 2.5]}, "failures must be a whole number"),
        ("survival", {"n": [5, 3], "m": 4, "t": 1}, "m exceeds n"),
        ("mean", {"n": [5, 3], "m": 4}, "m must be at most n"),
        ("mean", {"n": [5, 3], "m": [2, 2, 2]}, "do not broadcast"),
        ("truncated", {"n": [2, 3], "ratio": 2.5}, "ratio cannot exceed n"),
        ("truncated", {"n": 3, "ratio": [1.11, 1.22, 1.33, 1.44, 2.99]}, "no conditional lower"),
    ],
)
def test_one_bad_cell_is_named(family, axes, said):
    with pytest.raises(tt.InputError, match=said):
        tt.factor(family, confidence=0.9, side="lower", **axes)


def arb_prediction_survival(w, k, n, order, of):
    """Pr(Y > w G + E / n), from the alternating sum for Y's survival function."""
    total = arb(0)
    for failed in range(order):
        for dropped in range(failed + 1):
            rate = of - failed + dropped
            weight = arb.bin_uiui(of, failed) * arb.bin_uiui(failed, dropped) * (-1) ** dropped
            total += weight * (1 + rate * ball(w)) ** -k / (1 + arb(rate) / n)
    return total


def test_prediction_against_arb():
    generator = np.random.default_rng(12)
    n = np.exp(generator.uniform(3, 15, 60)).astype(int)
    m = np.minimum(np.exp(generator.uniform(0.7, 16, n.size)).astype(int), n)
    order = generator.choice([1, 2, 3, 7, 32, 33], n.size)
    of, alpha = order + generator.integers(0, 18, n.size), 10 ** generator.uniform(-9, -1, n.size)
    found = tt.factor("prediction", n=n, m=m, order=order, of=of, alpha=alpha, side="upper")
    with ctx.workprec(500):
        for w, level, *sizes in zip(found / m, 1 - alpha, m - 1, n, order, of, strict=True):
            above, below = (
                arb_prediction_survival(w * (1 + error), *map(int, sizes))
                for error in (-1e-12, 1e-12)
            )
            assert below < 1 - ball(level) < above


def test_truncated_arrays_against_single_bounds():
    generator = np.random.default_rng(13)
    n = np.exp(generator.uniform(0.7, 5.5, 60)).astype(int)
    ratio = np.minimum(np.exp(generator.uniform(-2.5, 3, n.size)), n - 1)
    confidence = 1 / (1 + np.exp(generator.uniform(-18, 18, n.size)))
    for side, conditional in (("lower", True), ("upper", False)):
        cells = zip(n.tolist(), ratio.tolist(), confidence.tolist(), strict=True)
        singles = [tt.truncated_factor(*cell, side, conditional=conditional) for cell in cells]
        found = tt.truncated_factor(n, ratio, confidence, side, conditional=conditional)
        assert found == pytest.approx(singles, rel=1e-11)


@pytest.mark.parametrize(("n", "content", "confidence"), [(4, 0.9, 0.02), (300, 0.5, 0.05)])
def test_two_sided_pairs_at_a_low_confidence(n, content, confidence):
    low, high = tt.tolerance_factor(n, content, confidence, "two-sided", tails="any")
    generator, runs = np.random.default_rng(14), 400_000
    smallest, scale = generator.exponential(1 / n, runs), generator.gamma(n - 1, 1 / n, runs)
    first, last = (np.maximum(smallest + factor * scale, 0) for factor in (low, high))
    held = np.mean(np.exp(-first) - np.exp(-last) >= content)
    assert held == pytest.approx(confidence, abs=4 * np.sqrt(confidence / runs))


@pytest.mark.parametrize(
    ("n", "m", "content", "confidence"),
    [(2, 2, 0.5, 0.9999), (5, 2, 0.9, 0.999), (3, 3, 0.9, 0.999999), (40, 30, 0.99, 0.9)],
)
def test_two_sided_pairs_against_adaptive_quadrature(n, m, content, confidence):
    factors = tt.tolerance_factor(n, content, confidence, "two-sided", m=m, tails="any")
    low, high = np.divide(factors, m)
    needed, exposure = -np.log1p(-content), stats.gamma(m - 1)

    def missed(g):
        earliest = max(needed - high * g, 0)
        latest = np.log(-np.expm1((low - high) * g) / content) - low * g
        return (np.exp(-n * latest) - np.expm1(-n * earliest)) * g ** (m - 2) * np.exp(-g)

    first = needed / (high - low)
    ends = np.sort([needed / high, *np.geomspace(first, 200, 30)])
    panels = (quad(missed, *panel, epsabs=0, epsrel=1e-11)[0] for panel in itertools.pairwise(ends))
    total = exposure.cdf(first) + sum(panels) / math.gamma(m - 1)
    assert total == pytest.approx(1 - confidence, rel=1e-9, abs=0)
