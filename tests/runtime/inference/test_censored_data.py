"""Handing a sample over to SciPy."""

import math

import pytest
from scipy import stats

import twoexp_tables as tt


@pytest.mark.parametrize(
    "sample",
    [
        tt.Sample.complete([3, 5, 5, 11]),
        tt.Sample.type2([120, 340, 560], n=10),
        tt.Sample.time_truncated([120, 340], 6, 500),
        tt.Sample.censored([10, 25, 40], [5, 60]),
        tt.Sample.intervals([0, 168, 500], [168, 500, math.inf], [3, 4, 13]),
    ],
)
def test_scipy_finds_the_same_scale(sample):
    data = sample.to_censored_data()
    assert len(data) == sample.n
    assert stats.expon.fit(data, floc=0)[1] == pytest.approx(tt.fit(sample, 0).scale, rel=1e-4)


@pytest.mark.parametrize(
    "sample",
    [tt.Sample.exposure(6000, 2), tt.Sample.summary(10, 4, smallest=1, scale=2)],
)
def test_a_record_with_no_times_is_refused(sample):
    with pytest.raises(tt.InputError, match="a time or an interval for each unit"):
        sample.to_censored_data()
