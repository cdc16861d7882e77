"""Percentiles of the pivot, for any c or any quantile."""

from dataclasses import replace
from fractions import Fraction

from twoexp_tables._families import pivot_families
from twoexp_tables._types import Grid

from ..._exact.precision import working_digits
from ..exact_family import ExactFamily
from ..pivots import given_target, pivot_record


def record(runtime: pivot_families.Percentile) -> ExactFamily:
    return replace(pivot_record(runtime, given_target), stored_grid=_stored_grid)


def _stored_grid(grid: Grid) -> Grid:
    """Complete samples are stored by c alone, which is how a lookup asks for them."""
    if "m" in grid or "location" in grid:
        return grid
    stored = {name: values for name, values in grid.items() if name != "p"}
    with working_digits(40):
        from_p = [Fraction(float(given_target({"p": p}))) for p in grid.get("p", [])]
    return stored | ({"c": sorted({*grid.get("c", []), *from_p})} if from_p else {})
