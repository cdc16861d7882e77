"""Prediction limits on one failure among future units."""

from functools import partial

from twoexp_tables._families import Family, level, pivot_shape, sizes
from twoexp_tables._math.order_statistics import prediction_tail
from twoexp_tables._types import Cell

from ..._exact.mp_order_statistics import prediction_factor
from ..._exact.precision import Real
from ..exact_family import ExactFamily, double_value, one_sided_confidence
from ..pivots import scale_conventions


def record(runtime: Family) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=partial(one_sided_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
        conventions=scale_conventions,
    )


def _exact(runtime: Family, cell: Cell) -> Real:
    (_, m), future = sizes(cell), (cell["order"], cell["of"])
    start = double_value(runtime, cell) / m
    return m * prediction_factor(level(cell), *pivot_shape(cell), *future, start)


def _error(cell: Cell, value: float) -> float:
    return 1e-10 * (abs(value) + 1 / cell["n"])


def _true_confidence(runtime: Family, cell: Cell, value: float) -> float:
    (_, m), future = sizes(cell), (cell["order"], cell["of"])
    return prediction_tail(value / m, not runtime.is_upper(cell), *pivot_shape(cell), *future)
