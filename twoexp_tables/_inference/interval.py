"""The result of every method, and how limits at single levels become one."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, cast, get_args, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._types import FloatOrArray

Guarantee = Literal["exact", "conservative", "approximate"]
# The value that falls above its target with probability q, as an upper limit or as a lower one.
Limit = Callable[[float, bool], float]
Ends = tuple[float, float]
Array = NDArray[np.float64]
# One limit, or an array of them with an entry for each simulated sample.
OneOrMany = TypeVar("OneOrMany", bound=FloatOrArray)

if TYPE_CHECKING:
    import typing_extensions

    # The default makes a plain `Interval` mean one of floats. Python has such defaults from 3.13.
    End = typing_extensions.TypeVar("End", float, Array, default=float)
else:
    End = TypeVar("End")

OPPOSITE_SIDE: dict[Side, Side] = {"lower": "upper", "upper": "lower", "two-sided": "two-sided"}
# Just under 1e-8, so that 1 - 1e-8 passes whichever way it rounds.
SMALLEST_TAIL = 0.999e-8


class Note(str):
    """One caveat, in the words of `Interval.note`, which must serve every interface.

    A report says `brief` instead, and then the advice for the command or for Python.
    """

    brief: str
    command: str
    python: str

    def __new__(cls, text: str, brief: str = "", command: str = "", python: str = "") -> "Note":
        note = super().__new__(cls, text)
        note.brief, note.command, note.python = brief or text, command, python
        return note


@dataclass(frozen=True)
class Interval(Generic[End]):
    """A pair of limits, with how they were found and how far they can be trusted.

    An interval unpacks and indexes as the pair (low, high), and `x in interval` says whether x
    lies between the limits.

    Attributes
    ----------
    low, high : float
        The limits. The open end of a one-sided interval is the natural bound, such as 0 or
        infinity. They are arrays if an argument was one.
    estimate : float
        The single best value.
    confidence : float
        The level asked for, such as 0.95.
    side : {"lower", "upper", "two-sided"}
        Which limits were asked for.
    method : str
        The method, in words that can be checked against a book.
    guarantee : {"exact", "conservative", "approximate"}
        Whether such limits hold just as often as stated, at least that often, or about that often.
    note : str
        The reason for the guarantee, and anything else to know before quoting the limits.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> interval = tt.fit([120, 340, 560, 910, 1500], location=0).mean_interval()
    >>> low, high = interval
    >>> round(low), round(high), interval.guarantee
    (335, 2113, 'exact')
    >>> 1000 in interval
    True
    """

    # For reports: the caveats that `note` was joined from, and the method in their words. Slots
    # keep them out of asdict() and vars().
    __slots__ = ("__dict__", "__weakref__", "_method", "_notes")

    low: End
    high: End
    estimate: End
    confidence: float
    side: Side
    method: str
    guarantee: Guarantee
    note: str = ""

    def __post_init__(self) -> None:
        # Only NaN differs from itself, and this test is quick for floats and arrays alike.
        if np.count_nonzero(self.low != self.low) or np.count_nonzero(self.high != self.high):
            raise InputError("a limit overflows a double", remedy="give the times in larger units")

    def __getstate__(self) -> dict[str, object]:
        # Unpickling could not set the slot, as the class is frozen.
        return self.__dict__

    def __iter__(self) -> Iterator[End]:
        return iter((self.low, self.high))

    def __len__(self) -> int:
        return 2

    @overload
    def __getitem__(self, index: int) -> End: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[End, ...]: ...
    def __getitem__(self, index: int | slice) -> End | tuple[End, ...]:
        return (self.low, self.high)[index]

    def __contains__(self, value: Any) -> bool:
        """Whether the value lies between the limits; for arrays, whether every one does."""
        return bool(np.all((self.low <= value) & (value <= self.high)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array([self.low, self.high], dtype)


def notes_of(interval: Interval) -> tuple[str, ...]:
    """The separate remarks that make up an interval's note."""
    return getattr(interval, "_notes", (interval.note,))


def method_of(interval: Interval) -> str:
    """The method, as a report words it."""
    return getattr(interval, "_method", interval.method)


def without_repeats(notes: Iterable[Sequence[str]]) -> Iterator[str]:
    """Each group of remarks as one note, less any remark that an earlier group has made."""
    seen = {""}
    for remarks in notes:
        if new := [remark for remark in remarks if remark not in seen]:
            yield " ".join(new)
        seen.update(remarks)


def at_each(
    name: str, values: ArrayLike, interval_at: Callable[[float], Interval]
) -> "Interval | Interval[Array]":
    """The interval at one number, or one interval of arrays."""
    if type(values) is float:
        return interval_at(values)
    array = arguments.numbers(name, values)
    if not array.size:
        raise InputError(f"{name} must hold at least one number")
    intervals = [interval_at(value) for value in array.astype(float).ravel().tolist()]
    if not array.ndim:
        return intervals[0]
    return _stacked(intervals, array.shape)


def _stacked(intervals: Sequence[Interval], shape: tuple[int, ...]) -> Interval[Array]:
    """One interval of arrays, with the weakest guarantee among them and all their notes."""
    weakest = max(intervals, key=lambda each: get_args(Guarantee).index(each.guarantee))
    return Interval(
        low=np.reshape([each.low for each in intervals], shape),
        high=np.reshape([each.high for each in intervals], shape),
        estimate=np.reshape([each.estimate for each in intervals], shape),
        confidence=weakest.confidence,
        side=weakest.side,
        method=weakest.method,
        guarantee=weakest.guarantee,
        note=" ".join(without_repeats(map(notes_of, (weakest, *intervals)))),
    )


@dataclass(frozen=True)
class Level:
    """A checked confidence and side."""

    confidence: float
    side: Side
    shortest: bool = False

    def __post_init__(self) -> None:
        confidence = arguments.probability("confidence", self.confidence)
        usable = min(confidence, 1 - confidence) > SMALLEST_TAIL
        arguments.require("confidence", confidence, usable, "at least 1e-8 from 0 and 1")
        object.__setattr__(self, "confidence", confidence)
        arguments.check_choice("side", self.side, arguments.SIDES)
        arguments.check_choice("shortest", self.shortest, (True, False))
        if self.shortest and self.side != "two-sided":
            raise InputError(f"a shortest interval needs side='two-sided', got {self.side!r}")

    @property
    def alpha(self) -> float:
        """The probability of missing the target."""
        return arguments.complement(self.confidence)

    @property
    def tail(self) -> float:
        """The probability that one limit misses, with equal tails."""
        return self.alpha / 2 if self.side == "two-sided" else self.alpha

    def ends(
        self,
        limit: Callable[[float, bool], OneOrMany],
        least: float = -math.inf,
        most: float = math.inf,
    ) -> tuple[OneOrMany | float, OneOrMany | float]:
        """Both ends, with `least` or `most` at an open one."""
        if self.shortest:
            # A shortest interval is only ever sought for one sample at a time.
            return _shortest(cast(Limit, limit), self.alpha)
        if self.side == "lower":
            return limit(self.tail, False), most
        if self.side == "upper":
            return least, limit(arguments.complement(self.tail), True)
        return limit(self.tail, False), limit(arguments.complement(self.tail), True)

    def interval(
        self,
        ends: tuple[FloatOrArray, FloatOrArray],
        estimate: float,
        method: str,
        guarantee: Guarantee,
        *notes: str,
    ) -> Interval:
        """The result at this level."""
        kind = "shortest interval; " if self.shortest else ""
        low, high = map(float, ends)
        note = " ".join(filter(None, notes))
        interval = Interval(
            low, high, float(estimate), self.confidence, self.side, kind + method, guarantee, note
        )
        object.__setattr__(interval, "_method", kind + getattr(method, "brief", method))
        object.__setattr__(interval, "_notes", notes)
        return interval

    def for_rows(
        self,
        shape: tuple[int, ...],
        ends: tuple[FloatOrArray, FloatOrArray],
        estimate: FloatOrArray,
        method: str,
        guarantee: Guarantee,
        note: str,
    ) -> "Interval | Interval[Array]":
        """The result as arrays of this shape, or as floats if the shape is empty."""
        if not shape:
            return self.interval(ends, float(estimate), method, guarantee, note)
        low, high, best = (np.full(shape, each, float) for each in (*ends, estimate))
        return Interval(low, high, best, self.confidence, self.side, method, guarantee, note)


def _shortest(limit: Limit, alpha: float) -> Ends:
    """The ends at the split of alpha between the tails that brings them closest."""
    from scipy.optimize import minimize_scalar

    def ends(log_odds: float) -> Ends:
        below = alpha / (1 + math.exp(-log_odds))
        above = alpha / (1 + math.exp(log_odds))
        return limit(below, False), limit(1 - above, True)

    def width(log_odds: float) -> float:
        low, high = ends(log_odds)
        return min(high - low, 1e300)

    bound = math.log(alpha / 2e-9)
    best = minimize_scalar(width, bounds=(-bound, bound), options={"xatol": 1e-9})
    # With no failures one end is fixed, and a search cannot tell the splits apart.
    return ends(best.x if best.fun < width(0.0) else 0.0)
