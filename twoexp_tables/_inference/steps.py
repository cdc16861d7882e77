"""The step that recorded times lie on."""

import math
from decimal import Decimal

import numpy as np

from .._types import Floats

_GRID_SAMPLE = 200
_FEW_GAPS = 8
# The first few times show their digits as well as a million do.
_DIGITS_SAMPLE = 12
# A grid coarser than the last digit is believed if times fall on it by chance less often than this.
_TOO_NEAT = 0.01


def digits_step(times: Floats) -> float:
    """The step that the digits of distinct, sorted times show; 0 if they have all their digits."""
    first = times[:_DIGITS_SAMPLE]
    # Any two times share a grid, so a pair must also be on one that starts at zero.
    step = grid_step(first if first.size > 2 else np.union1d(first, [0.0]))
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
    # A few times can share a coarser grid by chance; their distance from zero corrects that.
    lengths = [length for length in (step, abs(float(times[0]))) if length]
    with_zero = _common_step(lengths, noise) if gaps.size < _FEW_GAPS else 0.0
    return float(f"{with_zero or step:.9g}")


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
