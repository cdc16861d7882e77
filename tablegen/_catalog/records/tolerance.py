"""Tolerance limits, which are confidence limits on a quantile."""

from functools import partial

from twoexp_tables._families import pivot_families
from twoexp_tables._types import Cell

from ..._exact import mp_order_statistics
from ..._exact.precision import Real
from ..exact_family import ExactFamily
from ..pivots import pivot_record


def record(runtime: pivot_families.Tolerance) -> ExactFamily:
    return pivot_record(runtime, partial(_target, runtime))


def _target(runtime: pivot_families.Tolerance, cell: Cell) -> Real:
    return mp_order_statistics.quantile(runtime.share_failed(cell), 1, 1)
