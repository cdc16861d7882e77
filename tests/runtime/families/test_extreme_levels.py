"""A level within 1e-12 of 0 or 1 gives the right value, or is refused."""

import numpy as np
import pytest
from scipy import stats

import twoexp_tables as tt
from twoexp_tables._families import AXES, FAMILIES, parse_axes, plain_cell

EXTREMES = 5e-324, 1e-300, 1e-17, 1e-13, 1 - 1e-13, 1 - 2**-53


@pytest.mark.parametrize("name", FAMILIES)
def test_confidences_contents_and_risks_are_refused(name):
    family = FAMILIES[name]
    given = {"confidence"} & set(family.axes)
    grid = parse_axes(
        {axis: family.defaults[axis] for axis in set(family.axes_for(given)) & set(family.defaults)}
    )
    cell = plain_cell({axis: values[-1] for axis, values in grid.items()})
    for axis in (axis for axis in cell if AXES[axis].kind == "level" and axis not in ("p", "q")):
        for level in (*EXTREMES, *(np.array([0.9, level]) for level in EXTREMES)):
            with pytest.raises(tt.InputError, match=f"{axis} must be at least 1e-12"):
                tt.factor(name, **cell | {axis: level})


@pytest.mark.parametrize("q", EXTREMES[1:])
@pytest.mark.parametrize("form", [float, lambda q: np.array([q, q])])
def test_percentiles_reach_further(q, form):
    gamma = stats.gamma(7)
    below, above = (gamma.ppf(q), gamma.isf(q)) if q < 0.5 else (gamma.isf(1 - q), gamma.ppf(1 - q))
    for found, expected in (
        (tt.factor("chi-square", df=14, q=form(q)), 2 * below),
        (tt.factor("mean", n=7, q=form(q), location="known"), 7 / above),
        (tt.factor("percentile", n=7, c=-1, q=form(q), location="known"), -7 / below),
        (
            tt.factor("percentile", n=7, p=form(q), q=0.5, location="known"),
            -7 * np.log1p(-q) / gamma.median(),
        ),
    ):
        assert found == pytest.approx(expected, rel=1e-12, abs=0)
    t = tt.factor("mean", n=7, q=form(q))
    tail = tt.cdf(t, 7) if q < 0.5 else tt.sf(t, 7)
    assert tail == pytest.approx(min(q, 1 - q), rel=1e-11, abs=0)


def test_true_is_no_count_even_once_1_is_remembered():
    axes = {"confidence": 0.9, "side": "lower"}
    tt.factor("mtbf", failures=1, **axes)
    for failures in (True, np.True_, np.array([True, False])):
        with pytest.raises(tt.InputError, match="failures must be"):
            tt.factor("mtbf", failures=failures, **axes)
