"""The named factors that take a root search: shortest intervals and time-truncated bounds."""

from __future__ import annotations

import math

from .. import _arguments as arguments
from .. import _kernel
from .._arrays import flat, map_blocks
from .._lazy import TYPE_CHECKING, np
from .._numbers import complement
from .._types import FloatOrArray, Floats
from . import truncated_bounds
from .batches import over_sizes
from .store import Store

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def check_shortest(
    confidence: FloatOrArray, n: FloatOrArray, c: FloatOrArray, m: FloatOrArray
) -> None:
    """Refuse bad arguments of a shortest interval."""
    arguments.check_probability("confidence", confidence)
    arguments.require("confidence", confidence, confidence >= 0.01, "at least 0.01")
    arguments.check_sizes(n, m)
    arguments.check_target(c)


def shortest(
    store: Store, confidence: ArrayLike, n: ArrayLike, c: ArrayLike, m: ArrayLike | None
) -> list[FloatOrArray]:
    """Both factors of each shortest interval."""

    def block(confidence: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
        check_shortest(confidence, n, c, m)
        return [
            end * m / n for end in store.quantiles.shortest(complement(confidence), m - 1, n * c)
        ]

    return over_sizes(block, _kernel.BLOCK, {"confidence": confidence}, n, c, m)


def time_truncated(
    store: Store,
    n: ArrayLike,
    ratio: ArrayLike,
    confidence: ArrayLike,
    side: str,
    conditional: bool,
    method: str,
) -> FloatOrArray | tuple[FloatOrArray, ...]:
    """One bound or array of them, or a pair for two sides."""
    ends = ("lower", "upper") if side == "two-sided" else (side,)

    is_single = side != "two-sided" and all(map(arguments.is_plain, (n, ratio, confidence)))
    if is_single and method == "auto":
        cell = {"n": n, "ratio": ratio, "confidence": confidence}
        stored = store.stored("truncated", cell | {"side": side, "conditional": conditional})
        if stored is not None and stored < math.inf:
            return stored

    def bounds(n: Floats, ratio: Floats, level: Floats, end: str) -> Floats:
        found = np.full(n.size, np.nan)
        if method == "auto":
            cell = {"n": n, "ratio": ratio, "confidence": level}
            store.family("truncated").overwrite(
                cell | {"side": end, "conditional": conditional}, found
            )
        # A lower bound that does not exist is stored as infinite, and must raise its error.
        rest = np.isnan(found) | ((found == math.inf) & (end == "lower"))
        if rest.any():
            found[rest] = truncated_bounds.factors(
                n[rest], ratio[rest], level[rest], end, conditional, method
            )
        return found

    def block(n: Floats, ratio: Floats, confidence: Floats) -> list[Floats]:
        arguments.check_probability("confidence", confidence)
        if side == "two-sided":
            confidence = (1 + confidence) / 2
        n, ratio, level = flat(n, ratio, confidence)
        return [bounds(n, ratio, level, end) for end in ends]

    found = map_blocks(block, _kernel.BLOCK, {"n": n, "ratio": ratio, "confidence": confidence})
    return tuple(found) if side == "two-sided" else found[0]
