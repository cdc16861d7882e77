"""A seeded fuzz of the kernel's arguments: types, strides, byte orders, alignment and lengths."""

import array
import math
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import compiled_kernel

import twoexp_tables as tt
from twoexp_tables._kernel import fallback
from twoexp_tables._math.quadrature import legendre_rule

READABLE = "bhilqBHILQfd"
# On either side of a vector, a group, the switch to sorting, and a chunk of converted items.
LENGTHS = 2, 3, 7, 8, 9, 31, 33, 47, 48, 49, 64, 65, 255, 256, 257, 600
generators = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.fixture(scope="module")
def compiled():
    return compiled_kernel()


def laid_out(generator, numbers, codes=READABLE, orders="="):
    """The numbers in a random type and layout, in memory that ends with their last item."""
    dtype = np.dtype(generator.choice(list(codes))).newbyteorder(generator.choice(list(orders)))
    step = dtype.itemsize * generator.integers(1, 4) + generator.choice([0, 0, 1, 3])
    offset = generator.choice([0, 0, 1, 5])
    memory = np.empty(offset + step * (len(numbers) - 1) + dtype.itemsize, np.uint8)
    column = np.ndarray(len(numbers), dtype, memory, offset, (step,))[:: generator.choice([1, -1])]
    column[:] = numbers
    column.flags.writeable = generator.random() < 0.5
    return column


@given(generators, st.sampled_from(LENGTHS))
def test_any_layout_gives_the_values_of_plain_doubles(stores, generator, length):
    n = laid_out(generator, generator.integers(2, 127, length), READABLE + "eg", "==<>")
    levels = generator.choice([0.3, 0.5, 0.9, 0.95, 0.975], length)
    q = laid_out(generator, levels, "dddfeg", "==<>")
    c = laid_out(generator, generator.integers(0, 3, length), READABLE, "==<>")
    for store in stores.values():
        tables = tt.Tables()
        tables._store = store

        def work(q, n, c, tables=tables):
            return [
                tables.percentile(q, n, c),
                tables.tolerance_factor(n, q, q, "lower"),
                tables.factor("mtbf", failures=c, confidence=q, side="lower"),
                tables.factor("chi-square", df=n, q=q),
            ]

        expected = work(*(column.astype(float).tolist() for column in (q, n, c)))
        assert np.array_equal(work(q, n, c), expected)


@given(generators, st.sampled_from(LENGTHS))
def test_any_bits_are_checked_as_numpy_checks_them(compiled, stores, generator, length):
    column = laid_out(generator, np.zeros(length)).copy()
    column.view(np.uint8)[:] = generator.choice([0, 1, 64, 127, 128, 255], column.nbytes)
    column = laid_out(generator, column, column.dtype.char)
    with np.errstate(invalid="ignore"):
        numbers = column.astype(float)
    ends = np.sort(np.nan_to_num(numbers))[generator.choice([0, 0, 1]) :][[0, -1]]
    (low, high), whole = np.clip(ends, -(2**51), 2**51).tolist(), generator.random() < 0.5
    valid = (numbers >= low) & (numbers <= high) & ((numbers == np.floor(numbers)) | (not whole))
    for kernel in (compiled, fallback):
        with np.errstate(invalid="ignore"):
            found = kernel.common_length([column], ((low, high, whole),))
        assert found == (length if valid.all() else -1)
    patches, results = stores["compiled"].file.pivot.patches, np.empty((2, length))
    for given_as, row in zip((column, numbers), results, strict=True):
        assert patches.percentiles(0.9, 9, given_as, 9, row) == np.isnan(row).sum()
    assert np.array_equal(*results, equal_nan=True)


@pytest.mark.parametrize(
    ("arguments", "length"),
    [
        ([1, 0.5, np.float64(2)], 0),
        ([np.ones(3), 2, np.ones(3, "u1"), np.broadcast_to(1.0, 3)], 3),
        ([np.ones(2, np.dtype(float).newbyteorder(sys.byteorder))], 2),
        ([np.ones(3), np.ones(4)], -1),
        ([np.ones(3), "3"], -1),
        *(([odd], -1) for odd in (True, None, 10**400, [1, 2], b"12", array.array("d", [1, 2]))),
        *(([np.ones(shape)], -1) for shape in ((), 0, 1, (2, 2))),
        *(([np.ones(2, code)], -1) for code in ("?", "e", "D", "O", "m8[s]", "U1", "f8,f8")),
        ([np.ones(2, np.dtype(float).newbyteorder())], -1),
        ([np.ma.ones(2)], -1),
    ],
)
def test_only_numbers_and_rows_of_one_length_go_the_short_way(compiled, arguments, length):
    assert compiled.common_length(arguments) == fallback.common_length(arguments) == length


@given(generators, st.sampled_from(LENGTHS), st.integers(1, 4))
def test_stored_values_are_found_as_in_a_dictionary(compiled, generator, length, axis_count):
    axes = [np.unique(generator.integers(0, 6, 4)) for _ in range(axis_count)]
    grid = generator.choice([np.nan, *generator.random(9)], [axis.size for axis in axes])
    columns = [laid_out(generator, generator.integers(0, 6, length)) for _ in axes]
    by_place = {
        tuple(axis[i] for axis, i in zip(axes, place, strict=True)): value
        for place, value in np.ndenumerate(grid)
        if not math.isnan(value)
    }
    expected = [by_place.get(place, -1) for place in zip(*columns, strict=True)]
    pairs = []
    for axis, stride, column in zip(axes, grid.strides, columns, strict=True):
        pairs += np.array([axis, np.arange(axis.size) * stride // 8], float), column
    for kernel in (compiled, fallback):
        results = np.full(length, -1.0)
        kernel.overwrite(results, grid.ravel(), 0, *pairs)
        assert results.tolist() == expected


@given(generators, st.sampled_from(LENGTHS))
def test_moments_of_whole_powers(compiled, generator, length):
    power = laid_out(generator, generator.integers(0, 30, length))
    width = laid_out(generator, generator.uniform(0.5, 2, length), "fd")
    raised, end = power + np.c_[1.0, 2, 3].T, 0.25 + width.astype(float)
    for kernel in (compiled, fallback):
        results = np.empty((3, length))
        kernel.moments(np.array(legendre_rule(44)), power, 0, 0.75, width, results)
        assert results == pytest.approx((end**raised - 0.25**raised) / raised, rel=1e-13, abs=0)


def test_the_compiled_kernel_refuses_parts_that_do_not_fit(compiled):
    results, axis, rule = np.zeros(2), np.array([[1.0], [0.0]]), np.ones((2, 44))
    for wild in (-1, 1, 1e300, math.nan):
        compiled.overwrite(results, np.ones(1), wild, axis, 1)
        compiled.overwrite(results, np.ones(1), 0, np.array([[1], [wild]], float), 1)
    assert results.tolist() == [0, 0]
    for call in (
        lambda: compiled.overwrite(results, np.ones(1), 0, axis, np.ones(3)),
        lambda: compiled.overwrite(results, np.ones(1), 0, *[axis, 1] * 9),
        lambda: compiled.overwrite(results),
        lambda: compiled.moments(rule[:1], 1, 1, 1, 1, np.empty(3)),
        lambda: compiled.moments(rule, np.ones(2), 1, 1, 1, np.empty(3)),
        lambda: compiled.common_length(None),
        lambda: compiled.common_length([1], [None]),
    ):
        with pytest.raises((ValueError, TypeError)):
            call()


def test_a_quantity_that_loses_its_unit_is_warned_of():
    units = pytest.importorskip("pint").UnitRegistry()
    times = np.array([3.0, 9, 14, 22]) * units.hour
    for call in (
        lambda: tt.fit(times).scale,
        lambda: tt.mtbf_interval(times, 2).low,
        lambda: tt.mtbf_interval(times[0], 2).low,
        lambda: tt.percentile(0.9, 19, times),
    ):
        with pytest.warns(UserWarning, match="has the unit hour") as caught:
            assert not hasattr(call(), "units")
        assert {warning.filename for warning in caught} == {__file__}
    with warnings.catch_warnings(action="error"):
        assert tt.percentile(units.Quantity(0.9), 19) == tt.percentile(0.9, 19)
