"""What the calls on totals share, so that each takes single numbers and whole columns alike."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arrays import common_shape, flat
from .._errors import InputError
from .._lazy import special
from .._math.solve import gamma_tails
from .._numbers import is_array
from .._tables.plan_search import MAX_FAILURES
from .._tables.store import SHIPPED_STORE
from .._types import Flags, FloatOrArray, Floats
from .interval import SMALLEST_TAIL
from .times import Duration, Times, in_hours

OneTime = float | Duration
ManyTimes = Times | Duration


def _doubles(name: str, values: object) -> FloatOrArray:
    found = arguments.number_or_array(name, values)
    return found.astype(float, copy=False) if is_array(found) else found


def positives(name: str, values: object) -> FloatOrArray:
    """Finite numbers above zero."""
    found = _doubles(name, values)
    arguments.require(name, found, (found > 0) & (found < math.inf), "a finite number above 0")
    return found


def times(name: str, values: ManyTimes, *, or_zero: bool = False) -> FloatOrArray:
    """Finite times above zero. Durations become hours."""
    if not or_zero:
        return positives(name, in_hours(values))
    found = _doubles(name, in_hours(values))
    arguments.require(name, found, (found >= 0) & (found < math.inf), "a finite number from 0 up")
    return found


def counts(name: str, values: ArrayLike, terminated: str = "time") -> FloatOrArray:
    """Counts of failures, of which a test that stopped at a failure has at least one."""
    arguments.check_choice("terminated", terminated, ("time", "failure"))
    found = _doubles(name, values)
    arguments.check_whole(name, found, 0, MAX_FAILURES)
    if terminated == "failure":
        arguments.require(name, found, found > 0, "at least 1 with terminated='failure'")
    return found


def alphas(confidence: ArrayLike) -> FloatOrArray:
    """1 - confidence."""
    levels = _doubles("confidence", confidence)
    arguments.check_probability("confidence", levels)
    usable = (levels > SMALLEST_TAIL) & (1 - levels > SMALLEST_TAIL)
    arguments.require("confidence", levels, usable, "at least 1e-8 from 0 and 1")
    return arguments.complement(levels)  # type: ignore[type-var]


def shape_of(**named: FloatOrArray) -> tuple[int, ...]:
    """The shape that these broadcast to; empty for single numbers."""
    return common_shape(named) if any(map(is_array, named.values())) else ()


def quotient(top: FloatOrArray, bottom: FloatOrArray) -> FloatOrArray:
    """One positive number over another, which is infinite if that is zero."""
    if is_array(top) or is_array(bottom):
        with np.errstate(divide="ignore", over="ignore"):
            return top / np.asarray(bottom)
    return top / bottom if bottom else math.inf


def gamma_points(tail: FloatOrArray, shape: FloatOrArray, upper: bool) -> FloatOrArray:
    """The point of Gamma(shape) with `tail` below it (above, if `upper`); zero at shape zero."""
    point_of = SHIPPED_STORE.quantiles.gamma
    if not (is_array(tail) or is_array(shape)):
        return point_of(tail, shape, upper) if shape else 0.0
    size = np.broadcast(tail, shape).shape
    if not math.prod(size):
        return np.empty(size)
    shapes = np.broadcast_to(np.maximum(shape, 1), size).ravel()
    # The kernel is quickest when it is given the level just once.
    tails = np.broadcast_to(tail, size).ravel() if is_array(tail) else np.array([tail])
    return np.where(shape, point_of(tails, shapes, upper).reshape(size), 0.0)


def gamma_chances(point: FloatOrArray, shape: FloatOrArray, upper: bool) -> FloatOrArray:
    """The probability of Gamma(shape) below a point (above, if `upper`)."""
    arguments.require(
        "the time over the MTBF", point, (point > 1e-200) & (point < 1e200), "within 1e±200"
    )
    points, shapes = flat(point, shape)
    found = gamma_tails(points, shapes, np.full(points.size, upper))
    size = np.broadcast(point, shape).shape
    return found.reshape(size) if size else float(found[0])


def gamma_ratios(q: float, top: FloatOrArray, bottom: FloatOrArray) -> FloatOrArray:
    """The q-quantile of Gamma(top) / Gamma(bottom), for shapes above zero."""
    return quotient(special.betaincinv(top, bottom, q), special.betainccinv(bottom, top, q))


def least_spares(suffice: Callable[[Floats], Flags], shape: tuple[int, ...], most: int) -> Floats:
    """For each row, the least count that is enough: by doubling, and then by halving."""
    low, high = np.full(shape, -1.0), np.zeros(shape)
    while not (enough := suffice(high)).all():
        if (high[~enough] >= most).any():
            raise InputError(
                f"this plan would need more than {most:,} spares", remedy="shorten the further time"
            )
        low = np.where(enough, low, high)
        high = np.where(enough, high, np.minimum(2 * high + 1, most))
    while (high - low > 1).any():
        middle = (low + high + 1) // 2
        enough = suffice(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high
