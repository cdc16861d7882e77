"""Critical values of Gini's test of a constant failure rate."""

import math
from functools import partial

from mpmath import mp

from twoexp_tables._families import level, smaller_tail
from twoexp_tables._families.pivot_families import ModelTest
from twoexp_tables._math.uniform_sum import uniform_sum_cdf, uniform_sum_point
from twoexp_tables._types import Cell

from ..._exact.precision import Real, real, refine
from ..exact_family import ExactFamily, one_sided_confidence


def record(runtime: ModelTest) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=partial(one_sided_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
    )


def _exact(runtime: ModelTest, cell: Cell) -> Real:
    count, (tail, upper) = runtime.shares(cell), smaller_tail(level(cell))

    def excess(x: Real) -> Real:
        # The terms alternate, and cancel by fewer than two bits for each share.
        with mp.extraprec(2 * count + 60):
            terms = ((-1) ** j * math.comb(count, j) * (x - j) ** count for j in range(int(x) + 1))
            return mp.fsum(terms) / math.factorial(count) - real(tail)

    low = refine(excess, uniform_sum_point(float(tail), count)) / count
    return 1 - low if upper else low


def _error(cell: Cell, value: float) -> float:
    return 1e-12 * value


def _true_confidence(runtime: ModelTest, cell: Cell, value: float) -> float:
    count = runtime.shares(cell)
    below = uniform_sum_cdf(min(max(value, 0), 1) * count, count)
    return below if runtime.is_upper(cell) else 1 - below
