"""A file's piecewise polynomials, loaded into the kernel, and the range that they serve."""

from __future__ import annotations

import math

from .. import _kernel
from .._lazy import TYPE_CHECKING
from .._numbers import U_LOW
from .datasets import Dataset

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._types import FlagOrArray, FloatOrArray

# The groups that hold the pivot's percentiles, and the gamma distribution's.
PIVOT, GAMMA = "interpolant", "gamma"
# Just below where the kernel turns to the polynomials, so that no error is understated.
_LEAST_RATIO = math.exp(U_LOW) * (1 - 1e-12)


def _no_patches() -> dict[str, Dataset]:
    """One patch with an empty range, so that a file with no interpolant needs no special path."""
    from array import array

    def small(kind: str, code: str, shape: tuple[int, ...], values: Sequence[float]) -> Dataset:
        return Dataset(kind, shape, memoryview(array(code, values).tobytes()))

    return {
        "limits": small("f8", "d", (4,), [1, 0, 1, 0]),
        "tolerance": small("f8", "d", (1,), [math.inf]),
        "box": small("f8", "d", (1, 3, 2), [-2, -1] * 3),
        "owners": small("u2", "H", (1, 1, 1), [0]),
        "row_counts": small("u2", "H", (1,), [1]),
        "rows": small("u1", "B", (1, 3), [0, 0, 1]),
        "coefficients": small("f8", "d", (1,), [0]),
    }


class Interpolant:
    """Polynomials for failures (or gamma shapes) from `fewest` to `most`, in a range of levels."""

    def __init__(self, group: dict[str, Dataset] | None) -> None:
        self.is_empty = group is None
        if group is None:
            group = _no_patches()
        limits = tuple(map(float, group["limits"].numbers()))
        self.fewest, self.most, self.lowest, self.highest = limits
        [self.tolerance] = group["tolerance"].numbers()
        names = "box", "owners", "row_counts", "rows", "coefficients"
        boxes, owners, row_counts, rows, coefficients = (group[name].numbers() for name in names)
        cells = group["owners"].shape
        self.patches = _kernel.Patches(boxes, owners, row_counts, rows, coefficients, cells, limits)

    def covers(self, size: FloatOrArray, q: FloatOrArray) -> FlagOrArray:
        """Whether these lie in the range, for numbers or arrays."""
        return (
            (size >= self.fewest) & (size <= self.most) & (q >= self.lowest) & (q <= self.highest)
        )

    def serves_pivot(
        self, q: FloatOrArray, edge: FloatOrArray, shift: FloatOrArray, m: FloatOrArray
    ) -> FlagOrArray:
        """Whether the kernel takes this percentile from the polynomials, not the closed form."""
        return self.covers(m, q) & (shift - edge > _LEAST_RATIO * edge * (m - 1) ** 0.5)
