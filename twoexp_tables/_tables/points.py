"""Single points for inference: percentiles, gamma points and inverses, by the interpolant."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from .._arguments import MAX_C, MAX_UNITS, complement
from .._math import pivot, solve, two_sided
from .._math.arrays import flat
from .._math.patches import U_HIGH, U_LOW, Line
from .._math.roots import newton_root
from .percentiles import Percentiles

# The shortest interval for the mean puts about a tenth of alpha or more below it.
_FIRST_SPLIT = -1.0


class Points:
    """Each falls back on a root search where the file's interpolant does not reach."""

    def __init__(self, percentiles: Percentiles) -> None:
        self.percentiles, self._interpolant = percentiles, percentiles.interpolant
        self.shortest = lru_cache(maxsize=256)(self._shortest)
        self.two_sided = lru_cache(maxsize=256)(self._two_sided)

    def _line(self, tail: float, upper: bool, k: float) -> Line | None:
        interpolant = self._interpolant
        if interpolant and interpolant.covers(k + 1, 1 - tail if upper else tail):
            return interpolant.line(k + 1, _edge(tail, upper))
        return None

    def pivot(self, q: float, k: int, shift: float) -> float:
        """The q-quantile of W."""
        m = k + 1
        if m <= MAX_UNITS and abs(shift) <= MAX_C:
            return float(self.percentiles.at(q, m, shift / m, None))
        level, shape, shifts = flat(q, k, shift)
        return float(solve.quantile(level, np.zeros(1, bool), shape, shifts)[0])

    def gamma(self, tail: float, shape: float, upper: bool) -> float:
        """The point of Gamma(shape) with probability `tail` below it (above, if `upper`)."""
        # As L grows W tends to L / G, and y to its value at U_HIGH.
        if line := self._line(tail, not upper, shape):
            return shape * math.exp(-line.value(U_HIGH))
        return solve.gamma_point(tail, shape, upper)

    def shift_for(self, tail: float, upper: bool, k: int, t: float) -> float:
        """The L >= 0 at which `t` is the given percentile; zero if only a negative L would do."""
        edge = _edge(tail, upper)
        unit = edge * math.sqrt(k)
        if t < 1 and (excess := -k * math.log1p(-t)) <= unit * math.exp(U_LOW):
            return max(edge + excess, 0.0)
        if line := self._line(tail, upper, k):
            wanted = math.log(t * k / unit)

            def equation(u: float) -> tuple[float, float]:
                y, slope = line.value_and_slope(u)
                return u + y - wanted, 1 + slope

            if (u := newton_root(equation, wanted, U_LOW, U_HIGH)) is not None:
                return edge + unit * math.exp(u)
        tails, shape, point = flat(tail, k, t)
        return float(solve.shift_for(tails, np.array([upper]), shape, point)[0])

    def _shortest(self, alpha: float, k: int, shift: float) -> tuple[float, float]:
        """The shortest interval that W misses with probability `alpha`."""
        if shift == 0:
            return self.pivot(alpha, k, shift), 0.0

        def ends(split: float) -> tuple[float, float]:
            below, above = (alpha / (1 + math.exp(odds)) for odds in (-split, split))
            return self.pivot(below, k, shift), self.pivot(1 - above, k, shift)

        def equation(split: float) -> tuple[float, float]:
            (low, low_slope), (high, high_slope) = (
                pivot.density_at(end, k, shift) for end in ends(split)
            )
            moved = alpha / (2 + 2 * math.cosh(split))
            return low - high, moved * (low_slope * math.exp(-low) - high_slope * math.exp(-high))

        interpolant, split = self._interpolant, None
        if interpolant and 1e-3 < shift <= MAX_C and interpolant.covers(k + 1, alpha / 2):
            reach = math.log(alpha / max(interpolant.q_low, 1 - interpolant.q_high) / 1.01)
            split = newton_root(equation, _FIRST_SPLIT, -reach, reach)
        if split is not None:
            return ends(split)
        low, high = solve.shortest(*flat(alpha, k, shift))
        return float(low[0]), float(high[0])

    def tolerance_pair(self, k: int, n: int | None, content: Any) -> two_sided.Pair:
        """The one-sided factors on the exposure that each leave out half the missed content."""
        missed = float(complement(content)) / 2
        low, high = -math.log1p(-missed), -math.log(missed)

        def pair(miss: float) -> tuple[float, float]:
            if n is None:
                return low / self.gamma(miss, k, True), high / self.gamma(miss, k, False)
            return self.pivot(miss, k, n * low) / n, self.pivot(1 - miss, k, n * high) / n

        return pair

    def _two_sided(self, alpha: float, k: int, n: int | None, content: Any) -> tuple[float, float]:
        """The factors on the exposure of the exact two-sided tolerance interval."""
        pair = self.tolerance_pair(k, n, content)
        return pair(two_sided.one_sided_miss(pair, k, n, float(content), alpha))


def _edge(tail: float, upper: bool) -> float:
    return -math.log1p(-tail) if upper else -math.log(tail)
