"""Working precision, and root searches that check their own result."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeAlias

from mpmath import mp, mpf

# mpmath ships no type information, so a type checker takes this on trust.
Real: TypeAlias = mpf

GUARD_DIGITS = 12
_MAX_STEPS = 60
# mpmath keeps one precision for the whole process, and Dask workers run threads.
_PRECISION_LOCK = threading.RLock()


@contextmanager
def working_digits(digits: int) -> Iterator[None]:
    """Compute with `digits` decimal digits inside the block."""
    with _PRECISION_LOCK, mp.workdps(digits):
        yield


def real(value: Fraction | float | Real) -> Real:
    """`value` at the working precision."""
    if isinstance(value, Fraction):
        return mp.mpf(value.numerator) / value.denominator
    return mp.mpf(value)


def as_fraction(value: Real) -> Fraction:
    """A finite mpmath number, exactly."""
    negative, mantissa, exponent, _ = value._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def refine(equation: Callable[[Real], Real], start: float | Real, floor: float = 0.0) -> Real:
    """The root near `start`, to GUARD_DIGITS short of the working precision.

    Secant steps find it, and a change of sign across the tolerance proves it. The tolerance is
    relative to |root| + floor.
    """
    before = real(start)
    size = abs(before) + floor
    tolerance = size * mp.mpf(10) ** (GUARD_DIGITS - mp.dps)
    root = before + size * mp.mpf(2) ** -40
    value_before = equation(before)
    for _ in range(_MAX_STEPS):
        value = equation(root)
        if value == value_before:
            break
        step = value * (root - before) / (value - value_before)
        before, value_before, root = root, value, root - step
        if abs(step) < tolerance:
            break
    if equation(root - tolerance) * equation(root + tolerance) < 0:
        return root
    raise ArithmeticError(f"no root could be confirmed near {float(start)!r}")
