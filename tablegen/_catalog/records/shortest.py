"""The two ends of the shortest confidence interval on location + c * scale."""

from functools import partial

import twoexp_tables as tt
from twoexp_tables._families import pivot_families, sizes
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Cell

from ..._exact import mp_pivot
from ..._exact.precision import Real, real
from ..exact_family import ExactFamily, stated_confidence
from ..pivots import given_target, scale_conventions


def record(runtime: pivot_families.Shortest) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=stated_confidence,
        true_confidence=partial(_true_confidence, runtime),
        conventions=scale_conventions,
    )


def _exact(runtime: pivot_families.Shortest, cell: Cell) -> Real:
    n, m = sizes(cell)
    low, high = mp_pivot.shortest(real(1 - cell["confidence"]), real(m - 1), n * given_target(cell))
    return (high if runtime.is_upper(cell) else low) * m / n


def _error(cell: Cell, value: float) -> float:
    return (1e-10 + 1e-15 / float(1 - cell["confidence"])) * (abs(value) + 1 / cell["n"])


def _true_confidence(runtime: pivot_families.Shortest, cell: Cell, value: float) -> float:
    """The coverage of the interval from `value` to the exact other end."""
    (n, m), (low, high) = sizes(cell), runtime.ends(SHIPPED_STORE.quantiles, cell)
    ends = (low, value) if runtime.is_upper(cell) else (value, high)
    below, above = (tt.cdf(end, n, float(runtime.double_target(cell)), m=m) for end in ends)
    return max(above - below, 0.0)
