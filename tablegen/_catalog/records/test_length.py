"""The test time that demonstrates an MTBF."""

from fractions import Fraction

from twoexp_tables._families import gamma_families
from twoexp_tables._types import Cell

from ..exact_family import Conventions, ExactFamily
from ..gamma_points import gamma_record


def record(runtime: gamma_families.TestLength) -> ExactFamily:
    return gamma_record(runtime, _conventions)


def _conventions(cell: Cell) -> Conventions:
    return {
        "chi-square percentiles, twice the factor": (2, 1),
        "multipliers of the failure rate": (Fraction(1, max(cell["failures"], 1)), 1),
    }
