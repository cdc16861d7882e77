"""Y, the j-th smallest of N unit exponentials, by finite sums."""

import math
from fractions import Fraction

from mpmath import mp

from twoexp_tables._math import order_statistics as doubles

from .precision import Real, real, refine


def quantile(q: Fraction, order: int, of: int) -> Real:
    """The q-quantile of Y."""
    if order == 1:
        return -mp.log(real(1 - q)) / of

    def excess(y: Real) -> Real:
        odds = mp.expm1(y)
        fewer = mp.fsum(math.comb(of, count) * odds**count for count in range(order))
        return fewer * mp.exp(-of * y) - real(1 - q)

    with mp.extraprec(q.denominator.bit_length()):
        return refine(excess, float(doubles.quantile(float(min(q, 1 - q)), q > 0.5, order, of)))


def prediction_factor(
    q: Fraction, k: int, n: int | None, order: int, of: int, start: float
) -> Real:
    """The q-quantile of (Y - E / n) / G, near `start`; with n None, E is left out."""
    rates = range(of - order + 1, of + 1)
    if n and q <= (early := Fraction(math.prod(rates), math.prod(rate + n for rate in rates))):
        return -mp.expm1(mp.log(real(early / q)) / k) / n
    # Pr(Y > y) is a signed sum of exponentials, one for each rate.
    scale = order * math.comb(of, order)
    weights = []
    for i, rate in enumerate(rates):
        weight = Fraction((-1) ** i * scale * math.comb(order - 1, i), rate)
        if n:
            weight *= Fraction(n, rate + n)
        weights.append(weight)

    def excess(w: Real) -> Real:
        with mp.extraprec(scale.bit_length() + order + q.denominator.bit_length() + 30):
            terms = zip(weights, rates, strict=True)
            return mp.fsum(real(a) * (1 + rate * w) ** -k for a, rate in terms) - real(1 - q)

    return refine(excess, start, floor=1 / (n * k) if n else 0)
