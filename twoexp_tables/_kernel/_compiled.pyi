from numpy.typing import ArrayLike

from .._types import Floats

# What `twoexp --version` calls this kernel.
NAME: str
# How many points to pass at a time.
BLOCK: int

class Patches:
    """Piecewise polynomials y(s, u, z), from the arrays described in docs/file-format.md.

    The methods for arrays take contiguous doubles, each as long as `results` or of length 1.
    """

    def __init__(
        self,
        boxes: memoryview,
        owners: memoryview,
        row_counts: memoryview,
        rows: memoryview,
        coefficients: memoryview,
        cells: tuple[int, ...],
        limits: tuple[float, ...],
        allow_avx2: bool = ...,
        /,
    ) -> None:
        """Raise ValueError if the arrays do not fit together."""

    def value(self, s: float, u: float, z: float, /) -> float:
        """y at one point of the box."""

    def values(self, s: Floats, u: Floats, z: Floats, results: Floats, /) -> None:
        """y at many points of the box. The result for any other point means nothing."""

    def inverses(self, s: Floats, z: Floats, wanted: Floats, results: Floats, /) -> None:
        """The u at which u + y is `wanted`, with NaN where none is found inside the box."""

    def percentile(self, q: ArrayLike, n: ArrayLike, c: ArrayLike, m: ArrayLike, /) -> float | None:
        """One percentile; None for an array, a bad argument, or a point that needs a search."""

    def percentiles(self, q: Floats, n: Floats, c: Floats, m: Floats, results: Floats, /) -> None:
        """Many percentiles, with NaN where `percentile` would give None."""

    def gammas(self, edge: Floats, shape: Floats, results: Floats, /) -> None:
        """Quantiles of Gamma(shape) at the levels e^-edge, with NaN outside the box."""
