"""Plans in multiples of the bad MTBF: their limits, and the search for the fewest failures."""

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache

from .. import _arguments as arguments
from .._errors import InputError
from .._math import sequential
from .._math.solve import gamma_tail

MAX_FAILURES = 10**9
# Of the fixed plan with the same risks.
MAX_SEQUENTIAL_FAILURES = 500
_LONGEST_USEFUL = 5


class TooShortError(InputError):
    """No test within the longest time meets the risks; `least` is the shortest that does."""

    least = 0.0


def least_count(holds: Callable[[int], bool], low: int, high: int, advice: str) -> int:
    """The least count for which a condition that stays true once true holds."""
    if not holds(high):
        raise InputError(f"this plan would need more than {high:,} {advice}")
    return bisect_left(range(high), True, low, key=holds)


def fewest_failures(discrimination: float, producer: float, consumer: float, most: int) -> int:
    """The failures allowed by the shortest fixed plan that meets both risks."""

    def enough(failures: int) -> bool:
        length = sequential.fixed_length(failures, consumer)
        return gamma_tail(length / discrimination, failures + 1) <= producer

    advice = "failures; move the good and bad MTBF further apart, or allow larger risks"
    return least_count(enough, 0, most, advice)


@lru_cache(maxsize=64)
def sequential_design(
    discrimination: float, producer: float, consumer: float, longest: float | None = None
) -> sequential.SequentialDesign:
    """The sequential plan within both risks, and within the longest time if there is one."""
    for name, risk in (("producer_risk", producer), ("consumer_risk", consumer)):
        wanted = "from 1e-6 to below 0.5 for a sequential plan"
        arguments.require(name, risk, 1e-6 <= risk < 0.5, wanted)
    fewest = fewest_failures(discrimination, producer, consumer, MAX_SEQUENTIAL_FAILURES)
    fixed = sequential.fixed_length(fewest, consumer)
    if longest is not None:
        if longest < fixed * (1 - 1e-12):
            error = TooShortError("no test that short meets both risks")
            error.least = fixed
            raise error
        longest = min(longest, _LONGEST_USEFUL * fixed)
    return sequential.design(discrimination, producer, consumer, fewest, longest)
