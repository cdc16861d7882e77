"""The p-value that goes with an interval which has no test of its own."""

import math
from collections.abc import Callable

from .._math.roots import root_between
from .interval import Interval

# No interval is offered at a level nearer to 1 than this.
LEAST_P_VALUE = 1e-8
_AS_GOOD_AS_ONE = 0.999


def p_value_of_zero(interval_at: Callable[[float], Interval], confidence: float) -> float:
    """The least 1 - confidence at which the limits leave out 0, but at least LEAST_P_VALUE.

    The search starts from the stated confidence, so it cannot disagree with that interval.
    """

    def clearance(log_alpha: float) -> float:
        low, high = interval_at(-math.expm1(log_alpha))
        return max(low, -high)

    stated = math.log1p(-confidence)
    if clearance(stated) > 0:
        least = math.log(LEAST_P_VALUE)
        if clearance(least) > 0:
            return LEAST_P_VALUE
        return math.exp(root_between(clearance, least, stated))
    most = max(math.log(_AS_GOOD_AS_ONE), stated)
    if clearance(most) <= 0:
        return 1.0
    return math.exp(root_between(clearance, stated, most))
