from collections.abc import Iterable, Sequence

from numpy.typing import ArrayLike

from .._types import FloatOrArray, Floats, Rule

# What `twoexp --version` calls this kernel.
NAME: str
# How many points to pass at a time.
BLOCK: int

# A column is one number, or a row of whole or real numbers at any stride, with one item or one for
# each point. Results are contiguous doubles.

def common_length(arguments: Iterable[object], rules: tuple[Rule, ...] = ..., /) -> int:
    """The one length of the NumPy rows among these, or 0 if each is a single number or word.

    It is -1 if an argument breaks its rule, or needs converting or broadcasting. A rule is a set of
    words, or the least and greatest number and whether it must be whole; a single whole number
    must be an int. With no rules, any number will do.
    """

def overwrite(
    results: Floats, values: Sequence[float], start: int, /, *pairs: FloatOrArray
) -> object:
    """Put a grid's values, but for NaN, at the points that are on all its axes.

    Each pair is an axis and its column. An axis is a row of rising entries over a row of their
    offsets. A point's value is at `start` plus its offsets.
    """

def moments(
    rule: Floats,
    power: FloatOrArray,
    pull: FloatOrArray,
    left: FloatOrArray,
    width: FloatOrArray,
    results: Floats,
    /,
) -> object:
    """The integrals of x^(power + j) e^(-pull (x - 1)), in rows for j = 0, 1 and 2.

    Each runs over `width` from 1 - left. The rule is a row of 44 nodes over a row of weights.
    """

class Patches:
    """Piecewise polynomials y(s, u, z), from the arrays described in docs/file-format.md.

    The methods for arrays take columns, and return how many of their results are NaN.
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
        most_vector_bytes: int = ...,
        /,
    ) -> None:
        """Raise ValueError if the arrays do not fit together."""

    def value(self, s: float, u: float, z: float, /) -> float:
        """y at one point of the box."""

    def inverses(self, s: Floats, z: Floats, wanted: Floats, results: Floats, /) -> int:
        """The u at which u + y is `wanted`, with NaN where none is found inside the box."""

    def percentile(self, q: ArrayLike, n: ArrayLike, c: ArrayLike, m: ArrayLike, /) -> float | None:
        """One percentile; None for an array, a bad argument, or a point that needs a search."""

    def percentiles(
        self, q: FloatOrArray, n: FloatOrArray, c: FloatOrArray, m: FloatOrArray, results: Floats, /
    ) -> int:
        """Many percentiles, with NaN where `percentile` would give None."""

    def gamma_point(self, tail: FloatOrArray, shape: FloatOrArray, upper: int, /) -> float | None:
        """One of `gammas`; None for an array, or outside the limits."""

    def gammas(
        self, tail: FloatOrArray, shape: FloatOrArray, upper: int, results: Floats, /
    ) -> int:
        """The points of Gamma(shape) with `tail` below (above, if `upper`); NaN off the box."""
