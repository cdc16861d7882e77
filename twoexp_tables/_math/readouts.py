"""The exact distribution of an ordering of the outcomes of a test with readouts.

A failure scores the middle of its interval, as a whole number of small parts of the test, and a
survivor scores the whole test. Outcomes are ordered by the sum of scores over the failures. Their
count is binomial, and given the count the sum is a convolution, taken here by Fourier transform.
"""

import math

import numpy as np

from .._lazy import special
from .._types import Floats, Indices

_FIRST_PARTS, _MOST_PARTS = 64, 2**14
# The transform has an entry for each count in doubt and each possible sum.
_MOST_ENTRIES = 1_500_000


class Ordering:
    """The outcomes that rank above the one seen, with or without those that tie with it."""

    def __init__(self, n: int, readouts: Floats, found: Floats) -> None:
        self._n, self._readouts = n, readouts
        self._starts = np.append(0.0, readouts[:-1])
        self._parts, self._scores = _scores(self._starts, readouts)
        counts = [int(count) for count in found]
        self._failures = sum(counts)
        of_failed = sum(c * score for c, score in zip(counts, self._scores.tolist(), strict=True))
        self._total = of_failed + (n - self._failures) * self._parts
        lowest, highest = int(self._scores[0]), int(self._scores[-1])
        # Fewer failures than `_fewest` surely rank above, and more than `_most` surely below.
        self._fewest = max(math.ceil(self._count_that_ties(lowest)) - 1, 1)
        self._most = min(math.floor(self._count_that_ties(highest)) + 1, n)
        self._sums = self._most * (highest - lowest) + 1
        self._kernels: dict[bool, np.ndarray] = {}

    def _count_that_ties(self, score: int) -> float:
        """The count of failures that would tie with the outcome seen, if all had this score."""
        per_failure = self._total + self._failures * (self._parts - score)
        return self._n * self._parts * self._failures / per_failure

    @property
    def is_practical(self) -> bool:
        """Whether the distribution is small enough to work out in a moment."""
        return (self._most - self._fewest + 1) * self._sums <= _MOST_ENTRIES

    def chance_above(self, mean: float, with_ties: bool) -> float:
        """The chance of these outcomes at this mean life. It rises with the mean."""
        chances = np.exp(-self._starts / mean) * -np.expm1((self._starts - self._readouts) / mean)
        failing = -math.expm1(-self._readouts[-1] / mean)
        counts = np.arange(self._fewest, self._most + 2, dtype=float)
        fewer = special.betaincc(counts, np.maximum(self._n - counts + 1, 1), failing)
        fewer[counts > self._n] = 1.0

        kernels = self._kernels_for(with_ties)
        one_failure = np.bincount(self._scores - self._scores[0], chances / failing)
        transform = np.fft.rfft(one_failure, self._length)
        # Horner's rule sums, over the counts in doubt, chance x kernel x transform ** count.
        total = np.zeros_like(transform)
        for chance, kernel in zip(np.diff(fewer)[::-1], kernels[::-1], strict=True):
            total *= transform
            total += chance * kernel
        size, angle = np.abs(transform), np.angle(transform)
        first_power = size**self._fewest * np.exp(1j * self._fewest * angle)
        return float(fewer[0] + (total @ first_power).real)

    @property
    def _length(self) -> int:
        from scipy.fft import next_fast_len

        return 2 * int(next_fast_len(self._sums // 2 + 1, real=True))

    def _kernels_for(self, with_ties: bool) -> np.ndarray:
        """For each count in doubt, the weights that turn a transform into its upper tail."""
        if with_ties not in self._kernels:
            counts = range(self._fewest, self._most + 1)
            needed = np.array([float(self._least_sum(count, with_ties)) for count in counts])
            length = self._length
            kernels = np.fft.rfft(np.arange(length) >= needed[:, None]).conj() / length
            # A real transform leaves out the mirror image of each frequency but its two ends.
            kernels[:, 1:-1] *= 2
            self._kernels[with_ties] = kernels
        return self._kernels[with_ties]

    def _least_sum(self, count: int, with_ties: bool) -> int:
        """What this many failures must score, past the lowest score each. Ties are exact."""
        whole, remainder = divmod(count * self._total, self._failures)
        total = whole + 1
        if with_ties and not remainder:
            total = whole
        return total - (self._n - count) * self._parts - count * int(self._scores[0])


def _scores(starts: Floats, ends: Floats) -> tuple[int, Indices]:
    """The parts into which the test is cut, and each interval's score: all different, if able."""
    middles, parts = (starts + ends) / 2 / ends[-1], _FIRST_PARTS
    while True:
        scores = np.rint(middles * parts).astype(np.intp)
        if parts >= _MOST_PARTS or (np.diff(scores, prepend=0) > 0).all():
            return parts, scores
        parts *= 2
