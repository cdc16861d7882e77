"""Users' times as checked arrays, and the step to which they were recorded."""

import contextlib
import math
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._errors import InputError
from .._types import Floats

MAX_TIME = 1e100
# Below this scale, the steps of a search for a limit can underflow.
_TINY_SCALE = 1e-250
Duration = timedelta | np.timedelta64
Times = ArrayLike | list[timedelta] | tuple[timedelta, ...]
_GRID_SAMPLE = 200
_FEW_GAPS = 8
# The first few times show their digits as well as a million do.
_DIGITS_SAMPLE = 12
# A grid coarser than the last digit is believed if times fall on it by chance less often than this.
_TOO_NEAT = 0.01


def is_duration(values: object) -> bool:
    """Whether this is a timedelta, or a list, array or column of them."""
    if isinstance(values, list | tuple):
        return bool(values) and is_duration(values[0])
    if not hasattr(values, "dtype"):
        return isinstance(values, timedelta)
    # A polars column has no kind. There, as in a column of objects, the first entry tells.
    kind = getattr(values.dtype, "kind", "O")
    if kind == "O":
        return is_duration(list(np.asarray(values).flat[:1]))
    return bool(kind == "m")


def in_hours(values: Times | Duration) -> Times | Duration:
    """Durations as hours; anything else as it is."""
    if not is_duration(values):
        return values
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        durations = np.asanyarray(values)
        # NumPy would take a plain number among durations for microseconds.
        if durations.dtype.kind == "O" and all(map(is_duration, durations.flat)):
            durations = durations.astype("timedelta64[us]")
        if durations.dtype.kind == "m":
            return durations / np.timedelta64(1, "h")
    raise InputError(
        "times must be all durations or all numbers, and no duration in months or years, got "
        f"{values!r:.60}"
    )


def unit_of(*given: Times | Duration) -> str:
    """The unit that these arguments are in once converted, if they tell it."""
    return "hours" if any(map(is_duration, given)) else ""


def checked_times(name: str, values: Times) -> Floats:
    """A flat array of finite times."""
    times = arguments.numbers(name, in_hours(values)).astype(float)
    if times.ndim != 1:
        raise InputError(f"{name} must be a flat sequence of numbers, got shape {times.shape}")
    arguments.require(name, times, np.abs(times) <= MAX_TIME, "finite numbers below 1e100")
    return times


def checked_origin(name: str, value: float) -> float:
    """A time to count from, near enough to 0 that the total time on test cannot overflow."""
    origin = arguments.finite(name, value)
    arguments.require(name, origin, abs(origin) < 1e250, "within ±1e250")
    return origin


@contextlib.contextmanager
def explaining_underflow(scale: float) -> Iterator[None]:
    """Blame the unit of the times if arithmetic fails at a tiny scale, and only then."""
    try:
        yield
    except (ArithmeticError, ValueError) as error:
        if scale > _TINY_SCALE or isinstance(error, InputError):
            raise
        raise InputError(
            "the times are too close to 0 for a double", remedy="give them in smaller units"
        ) from None


def flags_as_numbers(name: str, values: Times | Duration) -> Floats:
    """An array of numbers, in which True is 1."""
    # NumPy refuses a ragged list, which `numbers` then explains.
    with contextlib.suppress(ValueError):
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


def digits_step(times: Floats) -> float:
    """The step that the digits of distinct, sorted times show; 0 if they have all their digits."""
    first = times[:_DIGITS_SAMPLE]
    # Any two times share a grid, so a pair must also be on one that starts at zero.
    anchored = first if first.size > 2 else np.union1d(first, [0.0])
    step = grid_step(anchored)
    if not step:
        return 0.0
    exponent = int(Decimal(repr(step)).normalize().as_tuple().exponent)
    last_digit = 10.0 ** min(exponent, 0)
    by_chance = (last_digit / step) ** (first.size - 1)
    return step if by_chance < _TOO_NEAT else last_digit


def may_be_rounded_stop(times: Floats, limit: float) -> bool:
    """Whether the last of these distinct, sorted times could be `limit`, rounded to their step."""
    on_grid = times[times != limit]
    if not on_grid.size:
        return False
    only_last_is_late = not (times[:-1] > limit).any()
    return only_last_is_late and abs(times[-1] - limit) < grid_step(on_grid)


def grid_step(times: Floats) -> float:
    """The largest step of which the gaps between distinct times are multiples; 0 if none."""
    gaps = np.unique(times[1:] - times[:-1])[:_GRID_SAMPLE]
    noise = 8 * float(np.spacing(np.abs(times).max()))
    step = _common_step(gaps.tolist(), noise)
    if gaps.size and not step:
        return 0.0
    if gaps.size < _FEW_GAPS:
        # A few times can share a coarser grid by chance; their distance from zero corrects that.
        lengths = [length for length in (step, abs(float(times[0]))) if length]
        step = _common_step(lengths, noise) or step
    return float(f"{step:.9g}")


def _common_step(lengths: list[float], noise: float) -> float:
    """Euclid's algorithm, carrying a bound on each remainder's rounding error."""
    step, error = 0.0, 0.0
    for length in lengths:
        rest, rest_error = step, error
        step, error = length, noise
        while rest > 10 * rest_error:
            multiple = round(step / rest)
            remainder = abs(math.remainder(step, rest))
            remainder_error = error + multiple * rest_error
            step, error = rest, rest_error
            rest, rest_error = remainder, remainder_error
        if step <= 1000 * error:
            return 0.0
        # A multiple of the step gives it more precisely.
        multiple = max(round(length / step), 1)
        if length > step:
            step, error = length / multiple, noise / multiple
    return step
