"""Users' lists of times and flags, as checked arrays."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._errors import InputError
from .._types import Floats

MAX_TIME = 1e100
Duration = timedelta | np.timedelta64
Times = ArrayLike | list[timedelta] | tuple[timedelta, ...]


def is_duration(values: Any) -> bool:
    """Whether this is a timedelta, or a list, array or Series of them."""
    if isinstance(values, list | tuple):
        return bool(values) and isinstance(values[0], Duration)
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    return kind == "m" or isinstance(values, timedelta)


def in_hours(values: Any) -> Any:
    """Durations as hours; anything else as it is."""
    if not is_duration(values):
        return values
    durations = np.asarray(values)
    if durations.dtype.kind != "m":
        durations = durations.astype("timedelta64[us]")
    return durations / np.timedelta64(1, "h")


def unit_of(*given: Any) -> str:
    """The unit that these arguments are in once converted, if they tell it."""
    return "hours" if any(map(is_duration, given)) else ""


def checked_times(name: str, values: Times) -> Floats:
    """A flat array of finite times."""
    times = arguments.numbers(name, in_hours(values)).astype(float)
    if times.ndim != 1:
        raise InputError(f"{name} must be a flat sequence of numbers, got shape {times.shape}")
    arguments.require(name, times, np.abs(times) <= MAX_TIME, "finite numbers below 1e100")
    return times


def flags_as_numbers(name: str, values: Any) -> Floats:
    """An array of numbers, in which True is 1."""
    if not isinstance(values, Iterator) and np.asarray(values).dtype.kind == "b":
        values = np.asanyarray(values).astype(float)
    return arguments.numbers(name, values).astype(float)


def look_like_flags(censored: Floats, failures: Floats) -> bool:
    """Whether these cannot be censored times: a test may well stop at 1, but not before it ends."""
    if censored.size != failures.size or not np.isin(censored, (0, 1)).all():
        return False
    stops_at_zero = (censored == 0).any()
    stops_before_a_failure = censored.size > 1 and (failures > 1).any()
    return bool(stops_at_zero or stops_before_a_failure)
