"""The checks that the two families of time-truncated tests share."""

import math

from twoexp_tables._families import level
from twoexp_tables._math.truncated import Outcomes
from twoexp_tables._types import Cell


def relative_error(cell: Cell) -> float:
    """Of a bound in doubles."""
    return 1e-10 + 1e-15 / float(min(1 - level(cell), level(cell)))


def bound_confidence(n: int, ratio: float, bound: float, upper: bool, conditional: bool) -> float:
    """The confidence at which `bound`, in test times, is the bound for this ratio."""
    if not 0 < bound < math.inf:
        return float(upper == (bound > 0))
    log_rate = math.log(ratio / bound)
    # Outcomes are tabulated only well enough for the tail on this side of the ratio.
    tail = Outcomes(n, ratio, log_rate > 0, conditional).probability(log_rate)
    return tail if upper == (log_rate > 0) else 1 - tail
