"""The sum of independent uniform variables (the Irwin-Hall distribution)."""

import math

import numpy as np

from .._numbers import check_tail
from .roots import root_between


def uniform_sum_cdf(x: float, count: int) -> float:
    """Pr(sum <= x), by a recurrence in positive terms."""
    points = x - np.arange(count + 1)
    values = (points > 0).astype(float)
    for terms in range(1, count + 1):
        points = points[:-1]
        weight = np.clip(points / terms, 0, 1)
        values = weight * values[:-1] + (1 - weight) * values[1:]
    return float(values[0])


def uniform_sum_point(tail: float, count: int) -> float:
    """The sum that has the probability `tail`, at most a half, below it."""
    check_tail(tail)
    # Up to 1 the distribution function is x^count / count!.
    first_piece = math.exp((math.log(tail) + math.lgamma(count + 1)) / count)
    if first_piece <= 1:
        return first_piece

    def excess(x: float) -> float:
        return math.log(max(uniform_sum_cdf(x, count), 1e-320)) - math.log(tail)

    return root_between(excess, 0.5, count / 2 + 0.25)
