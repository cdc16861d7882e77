"""The distribution of W = (L - E) / G at the working precision, for any real k >= 1 and L."""

from typing import NamedTuple

import numpy as np
from mpmath import mp

from twoexp_tables._arrays import flat
from twoexp_tables._math import solve

from . import mp_gamma
from .precision import GUARD_DIGITS, Real, real, refine

_MAX_STEPS = 60


class TailsAndDensity(NamedTuple):
    """The distribution at one t."""

    cdf: Real
    sf: Real
    pdf: Real


def distribution(t: Real, k: Real, shift: Real) -> TailsAndDensity:
    """Both tails and the density at t, for L = `shift`."""
    if t <= 0 <= shift:
        log_cdf = -shift - k * mp.log1p(-t)
        return TailsAndDensity(mp.exp(log_cdf), -mp.expm1(log_cdf), k * mp.exp(log_cdf) / (1 - t))
    if shift <= 0 <= t:
        return TailsAndDensity(mp.mpf(1), mp.mpf(0), mp.mpf(0))
    # Exponents cancel from about the size of k; the upper tail to about |L| or |t|.
    lost = mp.mag(k) + max(0, -mp.mag(shift), -mp.mag(t))
    with mp.extraprec(8 * (int(lost) // 8 + 1)):
        x = shift / t
        below, above = mp_gamma.tails(k, x)
        certain, open_side = (above, below) if t > 0 else (below, above)
        chance = _tilted_mass(t, k, shift)
        # By parts, the density is k times the tilted mass at k + 1.
        boundary = mp.sign(t) * mp_gamma.kernel(k, x)
        if abs(x - shift) > 1e-6:
            density = (k * chance - boundary) / (1 - t)
        else:
            density = k * _tilted_mass(t, k + 1, shift)
        return TailsAndDensity(certain + chance, open_side - chance, density)


def _tilted_mass(t: Real, k: Real, shift: Real) -> Real:
    """E[e^(t G - L)] over the side of L / t where that exponent is negative."""
    x = shift / t
    z = x * (1 - t)
    low = mp_gamma.is_low(k, z)
    fraction = mp_gamma.lower_fraction(k, z) if low else mp_gamma.upper_fraction(k, z)
    part = mp_gamma.kernel(k, x) * fraction
    if low == (t > 0):
        return part
    return mp.exp(-shift - k * mp.log1p(-t)) - part


def _edge(tail: Real, upper: bool) -> Real:
    """-ln q, for the level q that has `tail` below it (above, if `upper`)."""
    return -mp.log1p(-tail) if upper else -mp.log(tail)


def quantile(tail: Real, upper: bool, k: Real, shift: Real, start: float | None = None) -> Real:
    """The t at which the given tail has probability `tail`, its residual checked.

    The result is good to GUARD_DIGITS short of the working precision, relative to |t| + 1/k.
    """
    edge = _edge(tail, upper)
    closed = -mp.expm1((edge - shift) / k)
    if 0 <= shift <= edge:
        return closed
    if start is None:
        tails, shapes, shifts = flat(float(tail), float(k), float(shift))
        start = float(solve.quantile(tails, np.array([upper]), shapes, shifts)[0])
    t = real(start) if start * shift > 0 else closed
    tolerance = mp.mpf(10) ** (GUARD_DIGITS - mp.dps)
    for _ in range(_MAX_STEPS):
        at = distribution(t, k, shift)
        if upper:
            step = mp.log(at.sf / tail) * at.sf / at.pdf
        else:
            step = -mp.log(at.cdf / tail) * at.cdf / at.pdf
        if abs(step) <= tolerance * (abs(t) + 1 / k):
            return t + step
        # A longer step could cross zero, so t is at most doubled or halved.
        if abs(step) < abs(t) / 2:
            t += step
        elif step * t > 0:
            t *= 2
        else:
            t /= 2
    raise ArithmeticError(f"no percentile could be confirmed for k = {k}, L = {shift}")


def shift_for(tail: Real, upper: bool, k: Real, t: Real) -> Real:
    """The L >= 0 at which `t` is the given percentile; zero where only a negative L would do."""
    if t <= 0:
        return max(_edge(tail, upper) - k * mp.log1p(-t), mp.mpf(0))
    tails, shapes, points = flat(float(tail), float(k), float(t))
    start = solve.shift_for(tails, np.array([upper]), shapes, points)[0]
    return refine(lambda shift: distribution(t, k, shift)[upper] - tail, float(start))


def shortest(alpha: Real, k: Real, shift: Real) -> tuple[Real, Real]:
    """The shortest interval that W misses with probability `alpha`."""
    if not shift:
        return quantile(alpha, False, k, shift), mp.mpf(0)
    low_start, high_start = solve.shortest(*flat(float(alpha), float(k), float(shift)))

    def low_end(high: Real) -> tuple[Real, Real]:
        """The lower end that goes with `high`, and the log ratio of their densities."""
        with mp.extradps(GUARD_DIGITS):
            at = distribution(high, k, shift)
            low = quantile(alpha - at.sf, False, k, shift, float(low_start[0]))
            return low, mp.log(distribution(low, k, shift).pdf / at.pdf)

    high = refine(lambda end: low_end(end)[1], float(high_start[0]) or shift / (k + 50))
    return low_end(high)[0], high
