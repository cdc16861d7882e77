"""Limits on the scale."""

from fractions import Fraction

from twoexp_tables._families.gamma_families import Scale
from twoexp_tables._types import Cell

from ..exact_family import Conventions, ExactFamily
from ..gamma_points import gamma_record


def record(runtime: Scale) -> ExactFamily:
    return gamma_record(runtime, _conventions)


def _conventions(cell: Cell) -> Conventions:
    return {"factors on total time": (Fraction(1, cell["m"]), 1)}
