"""Limits, and arithmetic that is written once for single numbers and for arrays.

Single numbers never load NumPy.
"""

from __future__ import annotations

import math

from ._errors import InputError
from ._lazy import TYPE_CHECKING, np, overload

if TYPE_CHECKING:
    from fractions import Fraction
    from typing import Any

    from typing_extensions import TypeIs

    from ._types import FlagOrArray, FloatOrArray, FloatOrArrayT, Floats, LevelT

MAX_UNITS = 10**7
MAX_C = 1e12
EPSILON = 2.0**-53
# The range of the interpolant's coordinate u. Below it the closed form holds, and above it
# nothing changes, both to 1e-15.
U_LOW, U_HIGH = -4.0, 44.0
# A level with up to four decimals is taken as it was typed.
_TYPED_STEPS = 1e4


def is_array(value: object) -> TypeIs[np.ndarray[Any, Any]]:
    """Whether this is an array with at least one dimension."""
    return type(value) is not float and getattr(value, "ndim", 0) > 0


def any_of(condition: FlagOrArray) -> bool:
    """Whether a condition holds, or holds anywhere in an array."""
    if type(condition) is bool:
        return condition
    return bool(np.count_nonzero(condition))


def where(condition: FlagOrArray, if_true: Any, if_false: Any) -> Any:
    """`numpy.where`, which is slow on single numbers."""
    if type(condition) is not bool and is_array(condition):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


@overload
def double(value: Fraction | float) -> float: ...
@overload
def double(value: Floats) -> Floats: ...
def double(value: Fraction | FloatOrArray) -> FloatOrArray:
    """An exact fraction as a float; an array stays as it is."""
    if type(value) is float or is_array(value):
        return value
    return float(value)


def exp(value: FloatOrArrayT) -> FloatOrArrayT:
    """e^value."""
    return np.exp(value) if is_array(value) else math.exp(value)


def log(value: FloatOrArrayT) -> FloatOrArrayT:
    """ln value."""
    return np.log(value) if is_array(value) else math.log(value)


def log1p(value: FloatOrArrayT) -> FloatOrArrayT:
    """ln(1 + value)."""
    return np.log1p(value) if is_array(value) else math.log1p(value)


def complement(level: LevelT) -> LevelT:
    """1 - level, where a level of up to four decimals is the decimal it was typed as."""
    if type(level) is float:
        steps = (level * _TYPED_STEPS + 0.5) // 1
        if steps / _TYPED_STEPS == level:
            return (_TYPED_STEPS - steps) / _TYPED_STEPS
        return 1 - level
    if not hasattr(level, "ndim"):
        return 1 - level
    levels = np.asarray(level, float)
    steps = np.rint(levels * _TYPED_STEPS)
    typed = steps / _TYPED_STEPS == levels
    if not np.count_nonzero(typed):
        return 1.0 - levels
    return np.where(typed, (_TYPED_STEPS - steps) / _TYPED_STEPS, 1 - levels)[()]


def smaller_tail(q: LevelT) -> tuple[LevelT, Any]:
    """The smaller of q and 1 - q, and whether that is the upper tail."""
    upper = q > 0.5
    if any_of(upper):
        return where(upper, complement(q), q), upper
    return q, upper


def check_tail(tail: float) -> None:
    """Refuse a tail of 0 or 1, to which the complement of a valid level can round."""
    if not 0 < tail < 1:
        raise InputError(
            "a confidence or content is too near 0 or 1 to compute with",
            remedy="keep it at least 1e-15 from each",
        )


def edge_of(tail: FloatOrArray, upper: FlagOrArray) -> Any:
    """-ln q, for the level q that has `tail` below it (above, if `upper`)."""
    if is_array(upper):
        return -np.where(upper, np.log1p(-tail), np.log(tail))
    if is_array(tail):
        return -np.log1p(-tail) if upper else -np.log(tail)
    return -math.log1p(-tail) if upper else -math.log(tail)


def closed_form_holds(t: FloatOrArray, k: FloatOrArray, shift: FloatOrArray) -> FlagOrArray:
    """Past zero the closed form of a percentile neglects Q(k, L (1 - t) / t), here below 1e-18."""
    return (t <= 0) | (shift * (1 - t) >= t * (k + 9 * k**0.5 + 42))


def rounding_error(edge: FloatOrArrayT) -> FloatOrArrayT:
    """What rounding L and `edge` = -ln q costs a percentile, in the error measure."""
    return 16 * EPSILON * (2 + edge)
