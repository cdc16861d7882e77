"""Limits on the mean, which is location + 1 * scale."""

from mpmath import mp

from twoexp_tables._families import pivot_families
from twoexp_tables._types import Cell

from ..._exact.precision import Real
from ..exact_family import ExactFamily
from ..pivots import pivot_record


def record(runtime: pivot_families.Mean) -> ExactFamily:
    return pivot_record(runtime, _target)


def _target(cell: Cell) -> Real:
    return mp.mpf(1)
