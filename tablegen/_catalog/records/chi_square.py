"""Percentiles of the chi-square distribution."""

from fractions import Fraction

from twoexp_tables._families import gamma_families
from twoexp_tables._types import Cell

from ..exact_family import Conventions, ExactFamily
from ..gamma_points import gamma_record


def record(runtime: gamma_families.ChiSquare) -> ExactFamily:
    return gamma_record(runtime, _conventions)


def _conventions(cell: Cell) -> Conventions:
    if "df" not in cell:
        return {}
    return {
        "half the percentiles": (Fraction(1, 2), 1),
        "the percentiles over their degrees of freedom": (Fraction(1, cell["df"]), 1),
    }
