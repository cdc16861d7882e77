"""Exact two-sided tolerance factors, on the exposure, by tanh-sinh quadrature."""

import math
from fractions import Fraction
from functools import lru_cache

from mpmath import mp

from twoexp_tables._arrays import flat
from twoexp_tables._math import two_sided as doubles

from . import mp_gamma, mp_pivot
from .precision import GUARD_DIGITS, Real, as_fraction, real, refine


@lru_cache(maxsize=64)
def factors(
    alpha: Fraction, k: int, n: int | None, content: Fraction, start: float, precision: int
) -> tuple[Real, Real]:
    """The pair that misses with probability `alpha`; each factor misses with about `start`."""
    with mp.workprec(precision):
        missed, shape = real((1 - content) / 2), real(k)
        low, high = -mp.log1p(-missed), -mp.log(missed)

        def pair(miss: Real) -> tuple[Real, Real]:
            if n is None:
                q = as_fraction(miss)
                return low / mp_gamma.quantile(1 - q, k), high / mp_gamma.quantile(q, k)
            first = mp_pivot.quantile(miss, False, shape, n * low)
            return first / n, mp_pivot.quantile(miss, True, shape, n * high) / n

        def excess(miss: Real) -> Real:
            with mp.extradps(GUARD_DIGITS // 2):
                return _miss_probability(*pair(miss), shape, n, real(content)) - real(alpha)

        return pair(refine(excess, start))


def _miss_probability(low: Real, high: Real, k: Real, n: int | None, content: Real) -> Real:
    needed, log_content = -mp.log1p(-content), mp.log(content)

    def room(g: Real) -> Real:
        return mp.log(-mp.expm1((low - high) * g)) - log_content - low * g

    first, last = needed / (high - low), mp.inf
    if low > 0:
        starts = [end.item() for end in doubles.held_range(*flat(low, high, content))]
        if math.isnan(starts[0]):
            return mp.mpf(1)
        first, last = (refine(room, start) for start in starts)
    outside, _ = mp_gamma.tails(k, first)
    if low > 0:
        outside += mp_gamma.tails(k, last)[1]
    if n is None:
        return outside
    log_gamma, depth = mp.loggamma(k), 2.4 * mp.dps

    def missed(g: Real) -> Real:
        late = mp.exp(-n * room(g)) - mp.expm1(-n * max(needed - high * g, 0))
        return late * mp.exp((k - 1) * mp.log(g) - g - log_gamma)

    last = min(last, k + mp.sqrt(2 * k * depth) + depth)
    turns = [k + step * mp.sqrt(k) for step in (-6, 0, 6)]
    if high > 0:
        turns.append(needed / high)
    panels = [first, *sorted(turn for turn in turns if first < turn < last), last]
    inside, error = mp.quad(missed, panels, error=True)
    if error > (outside + inside) * mp.mpf(10) ** (GUARD_DIGITS - mp.dps):
        raise ArithmeticError(f"the two-sided integral did not converge for k = {k}, n = {n}")
    return outside + inside
