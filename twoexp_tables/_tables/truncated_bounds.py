"""Time-truncated factors: their limits, and the cases with no root."""

import math
from functools import lru_cache

from .. import _arguments as arguments
from .._arrays import flat
from .._errors import InputError, NoValueError
from .._lazy import np
from .._math import truncated, truncated_arrays
from .._types import FloatOrArray, Floats

MAX_UNITS = 10**6
MAX_FAILURES = 500
SMALLEST_TAIL = 1e-9
# Fewer bounds than this are quicker one by one.
_WORTH_A_BATCH = 4


def within_limits(n: float, ratio: float) -> bool:
    """Whether the exact bound is offered. A ratio implies at least n / (ratio + 1) failures."""
    return n <= MAX_UNITS and n / (ratio + 1) <= MAX_FAILURES


# Every interval of a report needs the same few bounds.
@lru_cache(maxsize=256)
def factor(
    n: float,
    ratio: float,
    confidence: float,
    side: str,
    conditional: bool,
    method: str = "solve",
) -> float:
    """One one-sided bound on the mean, over the test time."""
    n = arguments.whole("n", n, 1, MAX_UNITS)
    wanted = f"from 1e-300 to n = {n}, or infinite for no failures"
    arguments.require("ratio", ratio, 1e-300 <= ratio <= n or ratio == math.inf, wanted)
    arguments.check_probability("confidence", confidence)
    alpha = arguments.complement(confidence)
    usable = min(alpha, confidence) > 0.999 * SMALLEST_TAIL
    arguments.require("confidence", confidence, usable, f"at least {SMALLEST_TAIL:g} from 0 and 1")
    below, above = (confidence, alpha) if side == "lower" else (alpha, confidence)
    if ratio == math.inf:
        if side == "lower":
            return truncated.bound(n, n, below, above, False)
        return math.inf
    if method == "approx":
        return _approximate(n, ratio, below, conditional)
    if not within_limits(n, ratio):
        raise InputError(
            f"n = {n} with ratio = {ratio:g} means more than {MAX_FAILURES} failures, the limit "
            "of the exact bound",
            remedy="use method='approx' or mtbf_interval, which are close by then",
        )
    value = truncated.bound(n, ratio, below, above, conditional)
    if value == math.inf and side == "lower":
        raise NoValueError(
            f"no conditional lower bound exists for n = {n} and ratio = {ratio:g} at confidence "
            f"{confidence:g}, as ratio - n + 1 reaches it",
            remedy="the unconditional form (conditional=False) always has one",
        )
    return value


def factors(
    n: FloatOrArray,
    ratio: FloatOrArray,
    confidence: FloatOrArray,
    side: str,
    conditional: bool,
    method: str = "solve",
) -> Floats:
    """`factor` for arrays."""
    n, ratio, confidence = flat(n, ratio, confidence)
    alpha = arguments.complement(confidence)
    with np.errstate(all="ignore"):
        is_valid = (n <= MAX_UNITS) & (n % 1 == 0) & (np.minimum(alpha, confidence) > SMALLEST_TAIL)
        together = is_valid & (ratio > 0) & truncated_arrays.is_regular(n, ratio, conditional)
    if method == "approx" or together.sum() < _WORTH_A_BATCH:
        together[:] = False
    found = np.empty(n.size)
    # These come first, since any bad argument is among them.
    singles = np.column_stack([n, ratio, confidence])[~together].tolist()
    found[~together] = [factor(*single, side, conditional, method) for single in singles]
    if together.any():
        below, above = (confidence, alpha) if side == "lower" else (alpha, confidence)
        n, ratio, below, above = (array[together] for array in (n, ratio, below, above))
        found[together] = truncated_arrays.bounds(n, ratio, below, above, conditional)
    return found


def _approximate(n: int, ratio: float, below: float, conditional: bool) -> float:
    from .._math.approximations import wilson_hilferty_bound

    if not conditional:
        raise InputError("conditional must be True with method='approx': its moments assume r >= 1")
    value = wilson_hilferty_bound(n, ratio, below)
    if math.isnan(value):
        raise InputError(
            f"the chi-square approximation has no root for n = {n} and ratio = {ratio:g}",
            remedy="use method='auto'",
        )
    return value
