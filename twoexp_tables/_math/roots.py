"""Root searches that keep a bracket: for arrays, for one root, and for a root of unknown size."""

import math
from collections.abc import Callable
from functools import cache
from statistics import NormalDist

import numpy as np

from .._types import Floats, Indices

_MAX_STEPS = 200
_FAILED = "a root search did not converge; please report the arguments"

Equation = Callable[[Floats, Indices], tuple[Floats, Floats]]


def find_roots(
    equation: Equation, start: Floats, low: Floats, high: Floats, residual: float | Floats = 1e-8
) -> Floats:
    """Solve increasing equations, each with a root in [low, high].

    `equation(x, which)` gives value and slope for the problems numbered `which`. A problem
    ends with the Newton step taken from a value below `residual`, which squares that value.
    """
    roots = np.empty(start.shape)
    which = np.arange(start.size)
    x = np.clip(start, low, high)
    previous, residuals = np.full(start.shape, np.inf), np.broadcast_to(residual, start.shape)
    for _ in range(_MAX_STEPS):
        if not which.size:
            return roots
        with np.errstate(all="ignore"):
            value, slope = equation(x, which)
            newton = x - value / slope
        if np.isnan(value).any():
            break
        low = np.where(value < 0, x, low)
        high = np.where(value > 0, x, high)
        size = np.abs(value)
        done = size <= residuals[which]
        inside = (newton >= low) & (newton <= high)
        roots[which[done]] = np.where(inside, newton, x)[done]
        x = np.where(inside & (size < 0.9 * previous), newton, 0.5 * (low + high))
        left = ~done
        which, x, low, high, previous = which[left], x[left], low[left], high[left], size[left]
    raise ArithmeticError(_FAILED)


def find_roots_by_secants(
    function: Callable[[Floats, Indices], Floats],
    start: Floats,
    first_slope: Floats,
    low: Floats,
    high: Floats,
    residual: float | Floats,
) -> Floats:
    """`find_roots` for a function that gives no slope. `first_slope` need only be rough."""
    last_x, last_value = np.full((2, start.size), np.nan)

    def equation(x: Floats, which: Indices) -> tuple[Floats, Floats]:
        value = function(x, which)
        secant = (value - last_value[which]) / (x - last_x[which])
        last_x[which], last_value[which] = x, value
        return value, np.where(np.isfinite(secant) & (secant > 0), secant, first_slope[which])

    return find_roots(equation, start, low, high, residual)


def newton_root(
    equation: Callable[[float], tuple[float, float]], start: float, low: float, high: float
) -> float | None:
    """`find_roots` for one equation; None if the root is not in [low, high]."""
    x, previous = min(max(start, low), high), math.inf
    while high - low > 1e-11:
        value, slope = equation(x)
        newton = x - value / slope if slope > 0 else math.nan
        if value < 0:
            low = x
        else:
            high = x
        inside = low <= newton <= high
        if abs(value) <= 1e-8:
            return newton if inside else x
        is_converging = inside and abs(value) < 0.9 * previous
        x = newton if is_converging else 0.5 * (low + high)
        previous = abs(value)
    return None


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """The root between two points of opposite sign, with no slope (Chandrupatla's method)."""
    a, b = low, high
    at_a, at_b = function(a), function(b)
    share = 0.5
    if at_a * at_b > 0:
        raise ArithmeticError(_FAILED)
    for _ in range(_MAX_STEPS):
        x = a + share * (b - a)
        value = function(x)
        if (value > 0) == (at_a > 0):
            c, at_c = a, at_a
        else:
            c, at_c = b, at_b
            b, at_b = a, at_a
        a, at_a = x, value
        best, least = (a, at_a) if abs(at_a) < abs(at_b) else (b, at_b)
        margin = (2e-15 * abs(best) + 1e-300) / abs(b - c)
        if margin > 0.5 or least == 0:
            return best
        place, height = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
        share = 0.5
        if height**2 < place and (1 - height) ** 2 < 1 - place:
            share = at_a / (at_b - at_a) * at_c / (at_b - at_c)
            share += (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b)
        share = min(max(share, margin), 1 - margin)
    raise ArithmeticError(_FAILED)


normal_quantile = NormalDist().inv_cdf
_LEAST_CHANCE, _MOST_CHANCE = 1e-300, 1 - 1e-16
# The search stays within e to this power, either way, where a double still holds the parameter.
_LARGEST_LOG = 700.0
# An excess this small is rounding error, and ends the search.
_CLOSE_ENOUGH = 1e-12


def where_zero(rising: Callable[[float], float], start: float, spread: float) -> float:
    """The root of a rising function, whose logarithm is likely within `spread` of ln(start).

    It is 0 or infinite if the function keeps its sign over the whole range of doubles.
    """

    @cache
    def at_log(log_value: float) -> float:
        excess = rising(math.exp(log_value))
        return 0.0 if abs(excess) < _CLOSE_ENOUGH else excess

    near = min(max(math.log(start), -_LARGEST_LOG), _LARGEST_LOG)
    direction = -1 if at_log(near) > 0 else 1
    while direction * near < _LARGEST_LOG:
        far = direction * min(direction * near + spread, _LARGEST_LOG)
        if direction * at_log(far) >= 0:
            return math.exp(root_between(at_log, near, far))
        near, spread = far, 2 * spread
    return math.inf if direction > 0 else 0.0


def where_chance_is(
    rising_chance: Callable[[float], float], wanted: float, start: float, spread: float
) -> float:
    """`where_zero` for a probability. On the normal scale it is nearly a straight line."""
    goal = normal_quantile(wanted)

    def excess(value: float) -> float:
        chance = min(max(rising_chance(value), _LEAST_CHANCE), _MOST_CHANCE)
        return normal_quantile(chance) - goal

    return where_zero(excess, start, spread)
