"""Mathematics in doubles, which starts and cross-checks the searches in mpmath."""

from .._math import approximations, order_statistics, solve, truncated, two_sided
from .._math.arrays import Floats, flat
from .._math.patches import U_HIGH, U_LOW, split_patches
from .._math.polynomials import chebyshev_rows

__all__ = [
    "U_HIGH",
    "U_LOW",
    "Floats",
    "approximations",
    "chebyshev_rows",
    "flat",
    "order_statistics",
    "solve",
    "split_patches",
    "truncated",
    "two_sided",
]
