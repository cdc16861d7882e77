"""The approximations by which a table may have been computed."""

import math
from statistics import NormalDist

from twoexp_tables._families.gamma_families import GammaFamily
from twoexp_tables._types import Cell

from .._catalog.exact_family import ExactFamily

# Nobody who prints a chi-square table means to print these, so using one is a fault.
CHI_SQUARE_SHORTCUTS = {
    "wilson-hilferty": "Wilson and Hilferty's approximation",
    "fisher": "Fisher's square-root approximation",
    "normal": "the normal approximation",
}


def is_gamma(family: ExactFamily) -> bool:
    """Whether each entry is a multiple of a chi-square percentile, or of its reciprocal."""
    return isinstance(family.runtime, GammaFamily)


def approximations(family: ExactFamily, cell: Cell) -> dict[str, float]:
    """The cell's value by each formula that we know for it."""
    if not isinstance(family.runtime, GammaFamily):
        return family.approximations(cell)
    weight, shape, q, inverse = family.runtime.term(cell)
    if not shape:
        return {}
    z, df = NormalDist().inv_cdf(float(q)), 2 * float(shape)
    chi_squares = (
        df * (1 - 2 / (9 * df) + z * math.sqrt(2 / (9 * df))) ** 3,
        (z + math.sqrt(2 * df - 1)) ** 2 / 2,
        df + z * math.sqrt(2 * df),
    )
    return {
        name: float(weight) * (point / 2) ** (-1 if inverse else 1) if point else math.nan
        for name, point in zip(CHI_SQUARE_SHORTCUTS, chi_squares, strict=True)
    }
