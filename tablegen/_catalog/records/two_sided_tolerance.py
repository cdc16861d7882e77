"""The two ends of an exact two-sided tolerance interval."""

from functools import partial

from mpmath import mp

from twoexp_tables._families import is_known, pivot_families, pivot_shape, sizes
from twoexp_tables._math import two_sided
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Cell

from ..._exact import mp_two_sided as exact_two_sided
from ..._exact.precision import Real
from ..exact_family import ExactFamily, stated_confidence
from ..pivots import scale_conventions


def record(runtime: pivot_families.TwoSidedTolerance) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=stated_confidence,
        true_confidence=partial(_true_confidence, runtime),
        conventions=scale_conventions,
    )


def _exact(runtime: pivot_families.TwoSidedTolerance, cell: Cell) -> Real:
    (_, m), content, alpha = sizes(cell), cell["content"], 1 - cell["confidence"]
    shape = pivot_shape(cell)
    _, _, start = SHIPPED_STORE.quantiles.two_sided_solution(float(alpha), *shape, content)
    low, high = exact_two_sided.factors(alpha, *shape, content, start, mp.prec)
    return m * (high if runtime.is_upper(cell) else low)


def _error(cell: Cell, value: float) -> float:
    nearest_end = min(1 - cell["confidence"], 1 - cell["content"])
    return (1e-10 + 1e-14 / float(nearest_end)) * (abs(value) + 1 / cell["n"])


def _true_confidence(runtime: pivot_families.TwoSidedTolerance, cell: Cell, value: float) -> float:
    """That of the interval from `value` to the exact other end."""
    (_, m), (low, high) = sizes(cell), runtime.ends(SHIPPED_STORE.quantiles, cell)
    finite = min(value, 1e15)
    low, high = (low, finite) if runtime.is_upper(cell) else (finite, high)
    if is_known(cell):
        low = max(low, 0)
    content = float(cell["content"])
    return 1 - two_sided.miss_probability(low / m, high / m, *pivot_shape(cell), content)
