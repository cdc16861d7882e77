"""The calls on the pivot that need no table."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _arguments as arguments
from .._math import pivot, solve
from .._math.arrays import Floats

_BLOCK = 1 << 16
_FAR = 1e290


def over_sizes(
    function: Callable[..., list[Any]], block: int, first: dict[str, Any], n: Any, c: Any, m: Any
) -> list[Any]:
    """Map `function(first, n, c, m)` over broadcast arguments, with m defaulting to n."""
    if m is None:
        named = first | {"n": n, "c": c}
        return arguments.map_blocks(lambda x, n, c: function(x, n, c, n), block, named)
    return arguments.map_blocks(function, block, first | {"n": n, "c": c, "m": m})


def evaluate(t: Any, n: Any, c: Any, m: Any, *, upper: bool = False, density: bool = False) -> Any:
    """A tail of the pivot at t, or its density."""
    failures = n if m is None else m
    if arguments.are_plain(t, n, c, failures) and abs(t) < _FAR:
        at = pivot.tail_at(t * (n / failures), failures - 1, n * c, upper)
        if density:
            return float(np.exp(at.log_density) * n / failures)
        return float(np.exp(at.log_probability))

    def block(t: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
        arguments.require("t", t, ~np.isnan(t), "a number")
        arguments.check_sizes(n, m)
        arguments.check_target(c)
        t, n, c, m = np.broadcast_arrays(t, n, c, m)
        with np.errstate(over="ignore"):
            at = pivot.tail(t * (n / m), m - 1, n * c, np.full(t.size, upper))
        return [np.exp(at.log_density) * n / m if density else np.exp(at.log_probability)]

    return over_sizes(block, _BLOCK, {"t": t}, n, c, m)[0]


def shortest(confidence: Any, n: Any, c: Any, m: Any) -> list[Any]:
    """Both factors of each shortest interval, by root search."""

    def block(confidence: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
        arguments.check_probability("confidence", confidence)
        arguments.require("confidence", confidence, confidence >= 0.01, "at least 0.01")
        arguments.check_sizes(n, m)
        arguments.check_target(c)
        alpha, n, c, m = np.broadcast_arrays(arguments.complement(confidence), n, c, m)
        return [end * m / n for end in solve.shortest(alpha, m - 1, n * c)]

    return over_sizes(block, _BLOCK, {"confidence": confidence}, n, c, m)
