"""Checks on arguments. Each error names the argument, its value and the valid range."""

from __future__ import annotations

import math
import sys

from . import _kernel
from ._errors import InputError
from ._lazy import TYPE_CHECKING, np
from ._numbers import MAX_C as MAX_C
from ._numbers import MAX_UNITS as MAX_UNITS
from ._numbers import any_of, is_array
from ._numbers import complement as complement

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Literal, TypeGuard

    from ._types import FlagOrArray, FloatOrArray, LevelT

    Side = Literal["lower", "upper", "two-sided"]
else:
    Side = str

SIDES = ("lower", "upper", "two-sided")
SCHEMES = ("complete", "type2", "progressive", "time-truncated", "arbitrary")
_EXACT_INTEGERS = 2**53
LEAST_LEVEL, MOST_LEVEL = 1e-300, math.nextafter(1, 0)
_LEVEL_RULE = ((LEAST_LEVEL, MOST_LEVEL, False),)
# A little room lets in 1 - (1 - 1e-12).
_LEAST_ROUNDED_TAIL = 0.9999e-12


def is_plain(value: object) -> TypeGuard[float]:
    """Whether this is one number that needs no NumPy to read."""
    return isinstance(value, float) or (type(value) is int and abs(value) < _EXACT_INTEGERS)


def _magnitude(name: str, value: Any) -> object:
    """The numbers of a pint quantity, with a warning that points at the caller's own line."""
    import warnings

    if str(value.units) not in ("", "dimensionless"):
        frame, depth = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith(__package__):
            frame, depth = frame.f_back, depth + 1
        warnings.warn(
            f"{name} has the unit {value.units}, which is dropped; results are plain numbers. "
            "Put all times in one unit, and pass .magnitude",
            stacklevel=depth,
        )
    return value.magnitude


def numbers(name: str, value: Any) -> np.ndarray:
    """`value` as an array of real numbers, without copying one."""
    if hasattr(value, "__next__"):
        raise InputError(f"{name} must be a sequence, not a generator", remedy=f"pass list({name})")
    if hasattr(type(value), "magnitude") and hasattr(value, "units"):
        value = _magnitude(name, value)
    # Asking numpy.ma would import it, which costs more than a lookup.
    if hasattr(value, "recordmask") and np.any(value.mask):
        raise InputError(
            f"{name} must have no masked values",
            remedy="fill them in, or pass .compressed() if they are truly missing. Units that "
            "survived are not missing: give them to Sample.censored",
        )
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iuf":
            return array
        # NumPy would drop the unit of a duration that stands among numbers.
        may_convert = array.dtype.kind == "O" and np.timedelta64 not in map(type, array.flat)
        if may_convert and value is not None:
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a real number or an array of them, got {value!r:.60}")


def number_or_array(name: str, value: object) -> FloatOrArray:
    """`value` as one float, or else as an array of at least one dimension."""
    if is_plain(value):
        return float(value)
    array = numbers(name, value)
    return array if array.ndim else float(array)


def number(name: str, value: object) -> float:
    """`value` as one float."""
    found = number_or_array(name, value)
    if not isinstance(found, float):
        raise InputError(f"{name} must be one number, got an array of shape {found.shape}")
    return found


def require(name: str, values: Any, valid: FlagOrArray | np.bool_, wanted: str) -> None:
    """Raise unless `valid` holds throughout, quoting the first value at fault."""
    if valid is True or (valid is not False and np.all(valid)):
        return
    if type(values) not in (float, int):
        values = np.broadcast_to(values, np.shape(valid))[~np.asarray(valid)].flat[0]
    shown = f"{values:.15g}"
    if float(shown) != values:  # Rounded, it could look valid.
        shown = repr(float(values))
    raise InputError(f"{name} must be {wanted}, got {shown}")


def check_probability(name: str, values: FloatOrArray) -> None:
    """Strictly between 0 and 1."""
    if type(values) is float and 0 < values < 1:
        return
    wanted = "strictly between 0 and 1 (write 95% as 0.95)"
    require(name, values, (values > 0) & (values < 1), wanted)


def check_level(name: str, values: FloatOrArray) -> None:
    """A confidence, content or risk. With a smaller one, a factor could overflow."""
    if _kernel.common_length((values,), _LEVEL_RULE) >= 0:
        return
    check_probability(name, values)
    require(name, values, values >= LEAST_LEVEL, f"at least {LEAST_LEVEL}")


def other_tail(name: str, tail: LevelT, sides: int = 1) -> LevelT:
    """1 - tail, for a limit that hangs on the digits of `tail`, which rounding must not take.

    With two sides, `tail` is half of what the named level leaves.
    """
    rest = complement(tail)
    is_tiny = tail < _LEAST_ROUNDED_TAIL / sides
    if is_tiny is not False and any_of(is_tiny) and any_of(is_tiny & (1 - rest != tail)):
        raise InputError(
            f"{name} is too near 0 or 1 for this limit", remedy="keep it at least 1e-12 from each"
        )
    return rest


def check_whole(name: str, values: FloatOrArray, low: int, high: int) -> None:
    """A whole number from `low` to `high`."""
    if _kernel.common_length((values,), ((low, high, True),)) >= 0:
        return
    values = number_or_array(name, values)
    is_whole = values == np.floor(values) if is_array(values) else values % 1 == 0
    valid = (values >= low) & (values <= high) & is_whole
    require(name, values, valid, f"a whole number from {low} to {high:,}")


def check_sizes(n: FloatOrArray, m: FloatOrArray) -> None:
    """Units and failures of a two-parameter sample."""
    check_whole("n", n, 2, MAX_UNITS)
    if m is not n:
        check_whole("m", m, 2, MAX_UNITS)
        require("m", m, m <= n, "at most n, the number of units on test")


def check_target(c: FloatOrArray) -> None:
    """The c of location + c * scale."""
    require("c", c, (c >= -MAX_C) & (c <= MAX_C), f"a number from {-MAX_C:g} to {MAX_C:g}")


def check_percentile(q: FloatOrArray, n: FloatOrArray, c: FloatOrArray, m: FloatOrArray) -> None:
    """All the arguments of a percentile."""
    check_probability("q", q)
    check_sizes(n, m)
    check_target(c)


def probability(name: str, value: object) -> float:
    """One number strictly between 0 and 1."""
    checked = number(name, value)
    check_probability(name, checked)
    return checked


def whole(name: str, value: object, low: int, high: int) -> int:
    """One whole number from `low` to `high`."""
    checked = number(name, value)
    check_whole(name, checked, low, high)
    return int(checked)


def finite(name: str, value: object) -> float:
    """One finite number."""
    checked = number(name, value)
    require(name, checked, math.isfinite(checked), "a finite number")
    return checked


def positive(name: str, value: object) -> float:
    """One finite number above zero."""
    checked = number(name, value)
    require(name, checked, 0 < checked < math.inf, "a finite number above 0")
    return checked


def check_choice(name: str, value: object, options: Sequence[str | bool]) -> None:
    """One of a few words."""
    if type(value) is str and value in options:
        return
    is_word = isinstance(value, str | bool) or (
        hasattr(value, "ndim") and isinstance(value, np.bool_)
    )
    if not is_word or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")


def check_tails(tails: object, side: str) -> None:
    """How a two-sided tolerance interval may share out what it misses."""
    check_choice("tails", tails, ("equal", "any"))
    if tails == "any" and side != "two-sided":
        raise InputError(f"tails='any' needs side='two-sided', got {side!r}")
