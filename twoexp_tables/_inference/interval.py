"""The result of every method, and how limits at single levels become one."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from .. import _arguments as arguments
from .._arguments import Side

Guarantee = Literal["exact", "conservative", "approximate"]
# The value that falls above its target with probability q, as an upper limit or as a lower one.
Limit = Callable[[float, bool], float]
Ends = tuple[float, float]

_SMALLEST_TAIL = 1e-8


@dataclass(frozen=True)
class Interval:
    """Limits with their method and guarantee. It acts as the pair (low, high), but for `in`."""

    low: Any
    high: Any
    estimate: Any
    confidence: float
    side: Side
    method: str
    guarantee: Guarantee
    note: str = ""

    def __post_init__(self) -> None:
        if np.count_nonzero(self.low != self.low) or np.count_nonzero(self.high != self.high):
            raise ValueError("a limit overflows a double; give the times in larger units")

    def __iter__(self) -> Iterator[float]:
        return iter((self.low, self.high))

    def __len__(self) -> int:
        return 2

    def __getitem__(self, index: Any) -> Any:
        return (self.low, self.high)[index]

    def __contains__(self, value: Any) -> bool:
        """Whether the value lies between the limits; for arrays, whether every one does."""
        return bool(np.all((self.low <= value) & (value <= self.high)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array([self.low, self.high], dtype)


def stacked(intervals: Sequence[Interval], shape: tuple[int, ...]) -> Interval:
    """One interval of arrays, with the weakest guarantee among them."""
    weakest = max(intervals, key=lambda each: get_args(Guarantee).index(each.guarantee))
    arrays: dict[str, Any] = {
        name: np.reshape([getattr(each, name) for each in intervals], shape)
        for name in ("low", "high", "estimate")
    }
    return replace(weakest, **arrays)


@dataclass(frozen=True)
class Level:
    """A checked confidence and side."""

    confidence: float
    side: Side
    shortest: bool = False

    def __post_init__(self) -> None:
        confidence = arguments.probability("confidence", self.confidence)
        usable = min(confidence, 1 - confidence) > 0.999 * _SMALLEST_TAIL
        arguments.require("confidence", confidence, usable, "at least 1e-8 from 0 and 1")
        object.__setattr__(self, "confidence", confidence)
        arguments.check_choice("side", self.side, arguments.SIDES)
        arguments.check_choice("shortest", self.shortest, (True, False))
        if self.shortest and self.side != "two-sided":
            raise ValueError(f"a shortest interval needs side='two-sided', got {self.side!r}")

    @property
    def alpha(self) -> float:
        """The probability of missing the target."""
        return arguments.complement(self.confidence)

    @property
    def tail(self) -> float:
        """The probability that one limit misses, with equal tails."""
        return self.alpha / 2 if self.side == "two-sided" else self.alpha

    def ends(self, limit: Limit, least: float = -math.inf, most: float = math.inf) -> Ends:
        """Both ends, with `least` or `most` at an open one."""
        if self.shortest:
            return _shortest(limit, self.alpha)
        low = least if self.side == "upper" else limit(self.tail, False)
        return low, most if self.side == "lower" else limit(arguments.complement(self.tail), True)

    def interval(
        self,
        ends: Ends,
        estimate: float,
        method: str,
        guarantee: Guarantee,
        *notes: str,
    ) -> Interval:
        """The result at this level."""
        method = f"shortest interval; {method}" if self.shortest else method
        low, high = map(float, ends)
        note = " ".join(filter(None, notes))
        return Interval(
            low, high, float(estimate), self.confidence, self.side, method, guarantee, note
        )


def _shortest(limit: Limit, alpha: float) -> Ends:
    """The ends at the split of alpha between the tails that brings them closest."""
    from scipy.optimize import minimize_scalar

    def ends(log_odds: float) -> Ends:
        below, above = alpha / (1 + math.exp(-log_odds)), alpha / (1 + math.exp(log_odds))
        return limit(below, False), limit(1 - above, True)

    def width(log_odds: float) -> float:
        low, high = ends(log_odds)
        return min(high - low, 1e300)

    reach = math.log(alpha / 2e-9)
    best = minimize_scalar(width, bounds=(-reach, reach), options={"xatol": 1e-9})
    # With no failures one end is fixed, and a search cannot tell the splits apart.
    return ends(best.x if best.fun < width(0.0) else 0.0)
