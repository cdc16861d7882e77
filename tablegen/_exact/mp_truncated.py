"""Bounds from a time-truncated test by Bartholomew's alternating sum.

This is equation (3) of Mann, Schafer and Han with each chi-square written as a finite series.
The sums that cancel worst do not depend on the mean, and are done once, in integers.
"""

import math
from fractions import Fraction
from functools import lru_cache

from mpmath import mp

from twoexp_tables._errors import InputError

from .precision import Real, real, refine

# Integer products for one (n, ratio): about a minute's work.
_MAX_WORK = 3e7


@lru_cache(maxsize=4)
def _inner_sums(n: int, ratio: Fraction) -> dict[int, tuple[list[int], list[int]]]:
    """For each k that straddles the ratio: the signed binomials, and their power sums."""
    counts = range(int(n / (ratio + 1)) + 1, min(n, math.ceil(n / ratio) - 1) + 1)
    if sum(k * (k * (ratio + 1) - n) for k in counts) > _MAX_WORK:
        raise InputError(
            f"n = {n} at ratio = {float(ratio)} is past the reach of the high-precision sum",
            remedy="ask for fewer digits",
        )
    sums = {}
    for k in counts:
        reach = k * (ratio + 1) - n
        signs = [(-1) ** i * math.comb(k, i) for i in range(math.ceil(reach))]
        gaps = [int((reach - i) * ratio.denominator) for i in range(len(signs))]
        terms, totals = signs, []
        for _ in range(k):
            totals.append(sum(terms))
            terms = [term * gap for term, gap in zip(terms, gaps, strict=True)]
        sums[k] = signs, totals
    return sums


def probability(n: int, ratio: Fraction, mean: Real, conditional: bool) -> Real:
    """Pr(estimate <= ratio and r >= 1), divided by Pr(r >= 1) if `conditional`."""
    sums = _inner_sums(n, ratio)
    most = min(n, math.ceil(n / ratio) - 1)
    # No term exceeds C(n, k) 2^k, and the result may be as small as a far tail.
    with mp.extraprec(max((math.comb(n, k).bit_length() + k for k in sums), default=0) + 100):
        rate = 1 / mean
        survive = mp.exp(-rate)
        series, powers = [mp.mpf(1)], [mp.mpf(1)]
        for j in range(1, most + 1):
            series.append(series[-1] * rate / (j * ratio.denominator))
            powers.append(powers[-1] * survive)
        # Every count past `most` lies wholly below the ratio.
        total = 1 - mp.fsum(
            math.comb(n, k) * (1 - survive) ** k * survive ** (n - k) for k in range(most + 1)
        )
        for k, (signs, totals) in sums.items():
            whole = survive ** (n - k) * mp.fdot(signs, powers)
            total += math.comb(n, k) * (
                whole - mp.exp(-rate * k * real(ratio)) * mp.fdot(totals, series)
            )
        if conditional:
            return total / -mp.expm1(-n * rate)
        return total


def bound(n: int, ratio: Fraction, level: Fraction, conditional: bool, start: float) -> Real:
    """The mean near `start` at which `probability` equals `level`."""
    return refine(lambda mean: probability(n, ratio, mean, conditional) - real(level), start)
