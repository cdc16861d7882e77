"""Limits on the median, which is location + ln 2 * scale."""

from dataclasses import replace

from mpmath import mp

from twoexp_tables._families import pivot_families
from twoexp_tables._types import Cell

from ..._exact.precision import Real
from ..exact_family import ExactFamily
from ..pivots import pivot_record


def record(runtime: pivot_families.Median) -> ExactFamily:
    return replace(pivot_record(runtime, _target), approximations=_none_published)


def _target(cell: Cell) -> Real:
    return mp.log(2)


def _none_published(cell: Cell) -> dict[str, float]:
    return {}
