"""A level within 1e-12 of 0 or 1 gives the right value, or is refused."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy import stats

import twoexp_tables as tt
from twoexp_tables._families import AXES, FAMILIES, parse_axes, plain_cell

EXTREMES = 5e-324, 1e-300, 1e-17, 1e-13, 1 - 1e-13, 1 - 2**-53
FORMS = float, lambda level: np.array([level, level])


def refusal_or(call):
    try:
        return call()
    except tt.InputError:
        return None


@pytest.mark.parametrize("name", FAMILIES)
def test_no_family_crashes_or_gives_nan(name):
    family = FAMILIES[name]
    given = {"confidence"} & set(family.axes)
    grid = parse_axes(
        {axis: family.defaults[axis] for axis in set(family.axes_for(given)) & set(family.defaults)}
    )
    cell = plain_cell({axis: values[-1] for axis, values in grid.items()})
    levels = [axis for axis in cell if AXES[axis].kind == "level" and axis not in ("p", "q")]
    for axis, level, form in product(levels, EXTREMES, FORMS):
        found = refusal_or(partial(tt.factor, name, **cell | {axis: form(level)}))
        assert found is None or np.isfinite(found).all()


def point_of(gamma, below, above):
    return gamma.ppf(below) if below < above else gamma.isf(above)


@pytest.mark.parametrize("level", [*EXTREMES[1:], 1e-11, 1 - 2**-50])
@pytest.mark.parametrize("form", FORMS)
def test_a_confidence_is_refused_only_where_rounding_takes_its_digits(level, form):
    def factor(family, side, **axes):
        return refusal_or(partial(tt.factor, family, confidence=form(level), side=side, **axes))

    def close(expected):
        return pytest.approx(expected, rel=1e-12, abs=0)

    gamma, rest = stats.gamma(7), 1 - level
    lower = 7 / point_of(gamma, level, rest)
    assert factor("mean", "lower", n=7, location="known") == close(lower)
    assert factor("mtbf", "lower", failures=7, terminated="failure") == close(lower)
    assert factor("mtbf", "lower", failures=0) == close(-1 / np.log1p(-level))
    assert tt.cdf(factor("mean", "upper", n=7), 7) == pytest.approx(level, rel=1e-11, abs=0)

    upper = factor("mean", "upper", n=7, location="known")
    if level < 1e-12:
        assert upper is None
    elif level > 0.5:
        assert upper == close(7 / gamma.ppf(rest))

    pair = factor("mean", "two-sided", n=7, location="known")
    if level in (1 - 1e-13, 1 - 2**-53):  # No double is halfway from these to 1.
        assert pair is None
    else:
        assert pair[0] == close(7 / gamma.isf(rest / 2))
        assert pair[1] == close(7 / gamma.ppf(rest / 2))


@pytest.mark.parametrize("form", FORMS)
def test_a_tolerance_limit_reaches_as_far(form):
    near_one = 1 - 1e-13
    found = tt.tolerance_factor(7, form(near_one), form(near_one), "lower")
    assert tt.cdf(found, 7, -np.log(near_one)) == pytest.approx(1 - near_one, rel=1e-11, abs=0)
    with pytest.raises(tt.InputError, match="confidence is too near 0 or 1"):
        tt.tolerance_factor(7, 0.9, form(1e-13), "lower")
    with pytest.raises(tt.InputError, match="at least 1e-100"):
        tt.factor("scale-ratio", m1=7, m2=4, confidence=form(1e-300), side="upper")


@pytest.mark.parametrize("q", EXTREMES[1:])
@pytest.mark.parametrize("form", FORMS)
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
