"""Tolerance limits on one failure of a future lot."""

from functools import partial

from twoexp_tables._families import pivot_families
from twoexp_tables._types import Cell

from ..._exact import mp_order_statistics
from ..._exact.precision import Real
from ..exact_family import ExactFamily
from ..pivots import pivot_record


def record(runtime: pivot_families.OrderTolerance) -> ExactFamily:
    return pivot_record(runtime, partial(_target, runtime))


def _target(runtime: pivot_families.OrderTolerance, cell: Cell) -> Real:
    return mp_order_statistics.quantile(runtime.share_failed(cell), cell["order"], cell["of"])
