"""The shortest interval of W, from a quick source of its percentiles: equal density at both ends.

The unknown is the `split`, the log odds with which a miss falls below the interval.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

import numpy as np

from .._arrays import flat
from .._numbers import MAX_C, exp
from .._types import FlagOrArray, FloatOrArray, FloatOrArrayT, Floats, Indices
from . import pivot, solve
from .roots import find_roots, newton_root

# Whether the percentile for m failures and a level needs no search.
Covers = Callable[[FloatOrArray, FloatOrArray], FlagOrArray]

# The shortest interval for the mean puts about a tenth of alpha or more below it.
_FIRST_SPLIT = -1.0
# With a smaller L the density has too sharp a peak for Newton's method.
_LEAST_SHIFT = 1e-3
# A level is 1 less its upper tail, which therefore loses digits below this.
_LEAST_TAIL = 1.01e-4


class PivotQuantile(Protocol):
    """A quick source of the q-quantile of W."""

    def __call__(
        self, q: FloatOrArrayT, k: FloatOrArrayT, shift: FloatOrArrayT
    ) -> FloatOrArrayT: ...


def _ends(
    percentile: PivotQuantile,
    alpha: FloatOrArrayT,
    k: FloatOrArrayT,
    shift: FloatOrArrayT,
    split: FloatOrArrayT,
) -> tuple[FloatOrArrayT, FloatOrArrayT]:
    below, above = alpha / (1 + exp(-split)), alpha / (1 + exp(split))
    return percentile(below, k, shift), percentile(1 - above, k, shift)


def _imbalance(
    percentile: PivotQuantile,
    alpha: FloatOrArrayT,
    k: FloatOrArrayT,
    shift: FloatOrArrayT,
    split: FloatOrArrayT,
) -> tuple[FloatOrArrayT, FloatOrArrayT]:
    """The log ratio of the densities at the two ends, and its slope in the split."""
    low_end, high_end = _ends(percentile, alpha, k, shift, split)
    low, low_slope = pivot.density_at(low_end, k, shift)
    high, high_slope = pivot.density_at(high_end, k, shift)
    moved = alpha / (2 + exp(split) + exp(-split))
    return low - high, moved * (low_slope * exp(-low) - high_slope * exp(-high))


def _is_quick(
    covers: Covers, alpha: FloatOrArray, k: FloatOrArray, shift: FloatOrArray
) -> FlagOrArray:
    is_usual = (shift > _LEAST_SHIFT) & (shift <= MAX_C) & (alpha > 2 * _LEAST_TAIL)
    return is_usual & covers(k + 1, alpha / 2)


# The two ends of an interval are separate cells of a table.
@lru_cache(maxsize=256)
def interval(
    percentile: PivotQuantile, covers: Covers, alpha: float, k: float, shift: float
) -> tuple[float, float]:
    """The interval that W misses with probability `alpha`."""
    if shift == 0:
        return percentile(alpha, k, shift), 0.0
    if _is_quick(covers, alpha, k, shift):
        reach = float(np.log(alpha / _LEAST_TAIL))
        split = newton_root(
            lambda split: _imbalance(percentile, alpha, k, shift, split),
            _FIRST_SPLIT,
            -reach,
            reach,
        )
        if split is not None:
            return _ends(percentile, alpha, k, shift, split)
    low, high = solve.shortest(*flat(alpha, k, shift))
    return float(low[0]), float(high[0])


def intervals(
    percentile: PivotQuantile,
    covers: Covers,
    alpha: FloatOrArray,
    k: FloatOrArray,
    shift: FloatOrArray,
) -> tuple[Floats, Floats]:
    """`interval` for arrays."""
    alpha, k, shift = flat(alpha, k, shift)
    rows = np.flatnonzero(_is_quick(covers, alpha, k, shift))
    given = alpha[rows], k[rows], shift[rows]
    reach = np.log(alpha[rows] / _LEAST_TAIL)
    stopped = np.zeros(rows.size, bool)

    def equation(split: Floats, which: Indices) -> tuple[Floats, Floats]:
        alpha, k, shift = (array[which] for array in given)
        value, slope = _imbalance(percentile, alpha, k, shift, split)
        # Close to either bound, and still heading outwards: leave that one to the slow search.
        leaving = (np.abs(split) > 0.9 * reach[which]) & (value * split < 0)
        stopped[which] = leaving
        return np.where(leaving, 0.0, value), slope

    split = find_roots(equation, np.full(rows.size, _FIRST_SPLIT), -reach, reach)
    ends = np.full((2, alpha.size), np.nan)
    ends[:, rows] = np.where(stopped, np.nan, _ends(percentile, *given, split))
    rest = np.isnan(ends[0])
    if rest.any():
        ends[:, rest] = solve.shortest(alpha[rest], k[rest], shift[rest])
    return ends[0], ends[1]
