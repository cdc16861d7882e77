import json
import math

import pytest
from scipy import stats
from scipy.integrate import quad
from support import SMALL_CELL, SQUAMOUS, shown_pair

import twoexp_tables as tt

FIRST, SECOND = tt.fit(SQUAMOUS), tt.fit(SMALL_CELL)
TARGETS = (0, 1, -math.log(0.95), -math.log(0.05))
EXAMPLES = {
    "gpq": "-29.013 -2.084, 3.9604 86.9373, -25.7864 0.2245, 31.2411 286.6682",
    "mna": "-28.932 -2.605, 4.021 86.789, -25.719 -0.042, 31.045 286.167",
    "mna-median": "-29.381 -2.196, 4.158 87.590, -26.122 0.188, 31.327 288.790",
    "smna": "-23.293 -3.075, 0.696 76.449, -21.307 0.766, 21.374 249.595",
    "mover": "-29.083 -2.522, 4.131 87.943, -25.799 -0.023, 31.132 289.940",
    "smover": "-23.438 -3.081, 1.262 77.521, -21.381 0.737, 23.151 253.088",
    "kharrati-kopaei": "-30.08 0.315",
}


@pytest.mark.parametrize("method", EXAMPLES)
def test_tumour_groups(method, recwarn):
    for c, expected in zip(TARGETS, EXAMPLES[method].split(","), strict=False):
        interval = tt.difference_interval(FIRST, SECOND, c, method=method)
        assert tuple(interval) == shown_pair(expected)
        assert interval.guarantee == ("conservative" if "kopaei" in method else "approximate")
    assert bool(recwarn) == method.startswith("s")


@pytest.mark.parametrize(
    ("sizes", "scale", "c"),
    [
        ((2, 2, 2, 2), 1, 1),
        ((10, 3, 40, 25), 0.01, 0),
        pytest.param((30, 4, 9, 9), 1 / 300, 0.01, marks=pytest.mark.slow),
        pytest.param((5000, 5000, 6, 5), 0.05, 3, marks=pytest.mark.slow),
    ],
)
def test_the_generalised_pivot_against_adaptive_quadrature(sizes, scale, c):
    n1, m1, n2, m2 = sizes
    fits = [
        tt.fit(tt.Sample.summary(n, m, smallest=0, scale=b))
        for n, m, b in ((n1, m1, 1), (n2, m2, scale))
    ]
    low, high = tt.difference_interval(*fits, c)

    def cdf(x):
        def given(u):
            return tt.cdf(x + scale * tt.percentile(u, n2, c, m=m2), n1, c, m=m1)

        corners = [math.exp(-n2 * c), tt.cdf(-x / scale, n2, c, m=m2), 1e-4, 1e-2, 0.99, 0.9999]
        return quad(
            given,
            0,
            1,
            points=[u for u in corners if 1e-9 < u < 1 - 1e-9],
            epsabs=1e-11,
            epsrel=1e-11,
            limit=200,
        )[0]

    assert (cdf(low), cdf(high)) == pytest.approx((0.025, 0.975), abs=1e-9)


def test_known_locations_and_one_side():
    first, second = tt.fit(SQUAMOUS, 0), tt.fit(SMALL_CELL, 0)
    low, high = tt.difference_interval(first, second, side="lower")
    covered = quad(
        lambda g: stats.gamma.pdf(g, 9) * stats.gamma.cdf(459 / (low + 199 / g), 9), 0, 80
    )[0]
    assert (covered, high) == (pytest.approx(0.95), math.inf)


def test_ratio_of_scales_against_scipy():
    second = tt.fit(tt.Sample.type2(sorted(SMALL_CELL)[:5], 9))
    unbiased = (FIRST.scale * 9 / 8) / (second.scale * 5 / 4)
    expected = unbiased / stats.f.ppf([0.975, 0.025], 16, 8)
    assert tuple(tt.scale_ratio_interval(FIRST, second)) == pytest.approx(tuple(expected))


def test_several_samples():
    third = tt.fit([40, 45, 70, 90])
    first_step, _ = tt.successive_intervals([FIRST, SECOND, third])
    d = stats.f.ppf(0.95 ** (1 / 3), 2, 16)
    assert tuple(first_step) == pytest.approx((5 - SECOND.scale / 8 * d, 5 + FIRST.scale / 8 * d))
    pairs = tt.pairwise_intervals([FIRST, SECOND, third])
    assert list(pairs) == [(0, 1), (0, 2), (1, 2)]
    assert tuple(pairs[0, 2]) == tuple(
        tt.difference_interval(FIRST, third, confidence=1 - 0.05 / 3)
    )


def test_methods_that_do_not_apply_name_one_that_does():
    with pytest.raises(tt.InputError, match=r"needs 3 failures.*'gpq'"):
        tt.difference_interval(FIRST, tt.fit([1, 2]), method="mna")
    with pytest.raises(tt.InputError, match="c must be 0"):
        tt.difference_interval(FIRST, SECOND, method="kharrati-kopaei")


def test_command_with_two_files_or_a_group_column(twoexp, write):
    files = [
        write(" ".join(map(str, times)), f"{i}.txt")
        for i, times in enumerate((SQUAMOUS, SMALL_CELL))
    ]
    lines = [f"{t},squamous" for t in SQUAMOUS] + [f"{t},small" for t in SMALL_CELL]
    grouped = write("\n".join(["days,tumour", *lines]))
    for arguments in (files, [grouped]):
        mean = json.loads(twoexp("compare --json", *arguments).out)["intervals"]["mean"]
        assert (mean["low"], mean["high"]) == shown_pair("3.9604 86.9373")
    assert "less often than stated" in twoexp("compare --method smna", grouped).out
    assert "(No. 3) less" in twoexp("compare", *files, files[0]).out
    twoexp("compare", files[0]).refused("--group")


def test_logs_that_leave_a_mean_unbounded_still_get_a_ratio(twoexp, write):
    """Each truck of the first group has only the failure that ends its log."""
    logs = write("g,truck,odometer\na,A,900\na,B,1500\nb,C,400\nb,C,1200\nb,C,2600\nb,D,2800\n")
    ran = twoexp("compare --json --group g --layout meter --unit truck", logs)
    intervals = json.loads(ran.out)["intervals"]
    assert "mean" not in intervals
    assert intervals["scale_ratio"]["high"] is None
    assert intervals["scale_ratio"]["low"] == pytest.approx(2400 / 5400 * stats.f.ppf(0.025, 4, 4))
