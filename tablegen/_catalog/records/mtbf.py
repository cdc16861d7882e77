"""Limits on MTBF, on the failure rate and on the expected count."""

from fractions import Fraction

from twoexp_tables._families import gamma_families
from twoexp_tables._types import Cell

from ..exact_family import Conventions, ExactFamily
from ..gamma_points import gamma_record


def record(runtime: gamma_families.Mtbf) -> ExactFamily:
    return gamma_record(runtime, _conventions)


def _conventions(cell: Cell) -> Conventions:
    quantity, failures = cell.get("quantity", "mtbf"), max(cell["failures"], 1)
    if quantity == "mtbf":
        return {
            "factors on total time": (Fraction(1, failures), 1),
            "divisors of total time": (failures, -1),
            "the chi-square percentiles that divide twice the total time": (2 * failures, -1),
        }
    if quantity == "count":
        return {
            "chi-square percentiles, twice the limit": (2, 1),
            "FIT for a million hours, a thousand times the limit": (1000, 1),
            "FIT for one hour, 1e9 times the limit": (10**9, 1),
        }
    return {}
