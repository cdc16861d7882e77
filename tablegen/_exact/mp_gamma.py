"""Incomplete gamma functions by continued fractions.

mpmath's `hyp1f1` and `gammainc` take seconds once the shape nears 100,000; these take
about the cube root of the shape in steps. Like mpmath's own series they sum in fixed point.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import count

from mpmath import mp

from twoexp_tables._math import solve

from .precision import Real, real, refine


@lru_cache(maxsize=256)
def _log_gamma(k: Real, precision: int) -> Real:
    with mp.workprec(precision):
        return mp.loggamma(k)


def kernel(k: Real, x: Real) -> Real:
    """x^k e^-x / Gamma(k)."""
    return _kernel(k, x, mp.prec + int(mp.mag(k)) + 8)


@lru_cache(maxsize=4)
def _kernel(k: Real, x: Real, precision: int) -> Real:
    with mp.workprec(precision):
        return mp.exp(k * mp.log(x) - x - _log_gamma(k, precision))


def _reciprocal(first: int, terms: Iterator[tuple[int, int]], bits: int) -> Real:
    """1 / (first + a1 / (b1 + a2 / ...)) by Steed's method, all scaled by 2^bits."""
    one, one_squared, small = 1 << bits, 1 << 2 * bits, mp.prec
    a, b = next(terms)
    ratio = one_squared // b
    step = a * ratio >> bits
    total = first + step
    for a, b in terms:
        if abs(step) <= total >> small:
            break
        ratio = one_squared // (b + (a * ratio >> bits))
        step = ((b * ratio >> bits) - one) * step >> bits
        total += step
    return mp.ldexp(1, bits) / total


def _fixed_point(k: Real, z: Real) -> tuple[int, int, int]:
    bits = mp.prec + 20 + 2 * max(int(mp.mag(abs(z) + k)), 0)
    return int(mp.ldexp(k, bits)), int(mp.ldexp(z, bits)), bits


def lower_fraction(k: Real, z: Real) -> Real:
    """1F1(1; k + 1; z) / k, for z < k - 1/2 (Perron's fraction)."""
    shape, point, bits = _fixed_point(k, z)
    terms = ((j * point, shape - point + (j << bits)) for j in count(1))
    return _reciprocal(shape - point, terms, bits)


def upper_fraction(k: Real, z: Real) -> Real:
    """Gamma(k, z) e^z z^-k, for z >= k - 1/2 (Legendre's fraction)."""
    shape, point, bits = _fixed_point(k, z)
    terms = ((j * (shape - (j << bits)), point - shape + (2 * j + 1 << bits)) for j in count(1))
    return _reciprocal(point - shape + (1 << bits), terms, bits)


def is_low(k: Real, z: Real) -> bool:
    """Whether `lower_fraction` is the one that serves at z."""
    return bool(z < k - 0.5)


def tails(k: Real, x: Real) -> tuple[Real, Real]:
    """The regularised incomplete gammas P(k, x) and Q(k, x), for k > 0."""
    if x <= 0:
        return mp.mpf(0), mp.mpf(1)
    if k < 1 and x < 1:
        # Neither fraction converges well here, and mpmath's series does.
        lower = mp.gammainc(k, 0, x, regularized=True)
        return lower, 1 - lower
    if is_low(k, x):
        lower = kernel(k, x) * lower_fraction(k, x)
        return lower, 1 - lower
    upper = kernel(k, x) * upper_fraction(k, x)
    return 1 - upper, upper


def quantile(q: Fraction, k: Fraction | float, start: float | None = None) -> Real:
    """The q-quantile of Gamma(k). A small fractional k needs a `start`."""
    upper = q > 0.5
    tail = 1 - q if upper else q
    start = start or solve.gamma_point(float(tail), float(k), upper)
    return refine(lambda x: tails(real(k), x)[upper] - real(tail), start)
