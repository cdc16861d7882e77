"""What a sample says about location + c * scale, with the location unknown or known."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from .._arguments import complement
from .._errors import InputError
from .._math.approximations import mna_ratio, mna_shift
from .._math.solve import HUGE_SHIFT
from .._tables import truncated_bounds
from .._tables.store import SHIPPED_STORE
from .._types import FloatOrArray
from .interval import Ends, Guarantee

# An exposure that rounding could have made zero is kept just above it.
_LEAST_SHARE = 1e-12


@dataclass(frozen=True)
class Target:
    """A quantity whose limits are offset + weight * (a percentile of W at k and shift).

    Offset and weight may be arrays, one entry for each simulated sample.
    """

    offset: FloatOrArray
    weight: FloatOrArray
    k: int
    shift: float

    def percentile(self, q: float) -> float:
        """The q-quantile of W."""
        return SHIPPED_STORE.quantiles.pivot(q, self.k, self.shift)

    def at(self, w: FloatOrArray) -> FloatOrArray:
        """The quantity at W = w."""
        return self.offset + self.weight * w

    def limit(self, q: float) -> FloatOrArray:
        """The limit that falls above the quantity with probability q."""
        return self.at(self.percentile(q))

    def shortest(self, alpha: float) -> tuple[FloatOrArray, FloatOrArray]:
        """The shortest interval that misses with probability alpha."""
        low, high = SHIPPED_STORE.quantiles.shortest(alpha, self.k, self.shift)
        return self.at(low), self.at(high)


def surviving(age: float, scale: float) -> float:
    """The chance of lasting for `age` past the location."""
    if age <= 0:
        return 1.0
    if not scale:
        return 0.0
    return math.exp(-age / scale)


def rate_of(scale: float) -> float:
    """The failure rate. A scale is 0 when every unit had failed by its first inspection."""
    return 1 / scale if scale else math.inf


def scale_target(offset: FloatOrArray, exposure: FloatOrArray, k: int) -> Target:
    """offset + exposure / G, as the pivot's limiting case."""
    return Target(offset, exposure / HUGE_SHIFT, k, HUGE_SHIFT)


@dataclass(frozen=True)
class Model(ABC):
    """A sample reduced to its statistics. `exposure` is the total time on test past `origin`."""

    origin: float
    exposure: float
    n: int
    m: int
    guarantee: Guarantee
    # Why the limits have that guarantee, and any further sentences of advice.
    reason: str
    advice: tuple[str, ...] = field(default=(), kw_only=True)
    # If there are any, each limit is the outermost of theirs.
    variants: tuple["Model", ...] = field(default=(), kw_only=True)
    # How much later than recorded the times are taken to be.
    lateness: float = field(default=0.0, kw_only=True)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the note of each interval must say of this model."""
        return self.reason, *self.advice

    def outer(self, ends_of: Callable[["Model"], Ends]) -> Ends:
        """The ends that hold under every variant."""
        lows, highs = zip(*map(ends_of, self.variants or [self]), strict=True)
        return min(lows), max(highs)

    @abstractmethod
    def moved(self, first: float, others: float) -> "Model":
        """The model with the first failure, and all other times, later by these amounts."""

    def extremes(self, earliest: float, latest: float) -> list["Model"]:
        """The models at which limits are outermost, if each time may move within this range."""
        return [self.moved(by, by) for by in (earliest, latest)]

    @abstractmethod
    def with_count_open(self) -> "Model":
        """The model to allow for too, if the number of failures was not fixed."""

    def _floored(self, exposure: float) -> float:
        return max(exposure, _LEAST_SHARE * self.exposure)

    @property
    def scale(self) -> float:
        """The maximum-likelihood estimate."""
        return self.exposure / self.m if self.m else math.inf

    @property
    @abstractmethod
    def k(self) -> int:
        """The gamma shape of exposure / scale."""

    @property
    @abstractmethod
    def least(self) -> float:
        """The open end of an upper limit on a time."""

    @abstractmethod
    def target(self, c: float) -> Target:
        """The pivot for location + c * scale."""

    @abstractmethod
    def survival_limit(self, t: float, q: float, upper: bool) -> float:
        """The limit that falls above Pr(life > t) with probability q."""

    @property
    def scale_method(self) -> str:
        """How `scale_limit` works."""
        return f"chi-square with {2 * self.k} degrees of freedom"

    @property
    def method(self) -> str:
        """How `limit` works."""
        return self.scale_method

    @property
    def pivotal(self) -> bool:
        """Whether the limits are multiples of the exposure."""
        return True

    def scale_limit(self, q: float, upper: bool) -> float:
        """The limit that falls above the scale with probability q."""
        return self.exposure / SHIPPED_STORE.quantiles.gamma(q, self.k, True)

    def limit(self, c: float, q: float, upper: bool) -> float:
        """The limit that falls above location + c * scale with probability q."""
        return float(self.target(c).limit(q))

    def guarantee_when_widened(self) -> Guarantee:
        """The guarantee that is left once limits have been widened to allow for rounding."""
        return "conservative" if self.guarantee == "exact" else self.guarantee


class UnknownLocation(Model):
    """Two parameters; the origin is the smallest observation."""

    @property
    def k(self) -> int:
        return self.m - 1

    @property
    def least(self) -> float:
        return -math.inf

    @property
    def _freedom(self) -> str:
        shapes = sorted({variant.k for variant in self.variants or [self]})
        return " or ".join(str(2 * k) for k in shapes) + " degrees of freedom"

    @property
    def scale_method(self) -> str:
        return f"chi-square with {self._freedom}"

    @property
    def method(self) -> str:
        return f"pivot of chi-squares with 2 and {self._freedom}"

    def target(self, c: float) -> Target:
        return Target(self.origin, self.exposure / self.n, self.k, self.n * c)

    def standardised(self, t: float) -> float:
        """The time t on the scale of W."""
        return max(-1e30, min((t - self.origin) / self.exposure * self.n, 1e30))

    def survival_limit(self, t: float, q: float, upper: bool) -> float:
        shift = SHIPPED_STORE.quantiles.shift_for(q, False, self.k, self.standardised(t))
        return math.exp(-shift / self.n)

    def mna_survival_limit(self, t: float, q: float, upper: bool) -> float:
        """`survival_limit` by the modified normal-based approximation."""
        return math.exp(-max(mna_shift(1 - q, self.k, self.standardised(t)), 0) / self.n)

    def mna_limit(self, c: float, q: float, upper: bool, mirror_lower: bool = False) -> float:
        """`limit` by the modified normal-based approximation."""
        target = self.target(c)
        is_mirrored = mirror_lower and q < 0.5
        w = float(mna_ratio(q, target.k, target.shift, "mirrored" if is_mirrored else "general"))
        if not math.isfinite(w):
            raise InputError(
                f"the MNA ratio is undefined for {self.m} failures here",
                remedy="use method='exact'",
            )
        return float(target.at(w))

    def moved(self, first: float, others: float) -> "UnknownLocation":
        exposure = self._floored(self.exposure + (self.n - 1) * (others - first))
        return replace(self, origin=self.origin + first, exposure=exposure, lateness=others)

    def extremes(self, earliest: float, latest: float) -> list[Model]:
        ends = earliest, latest
        corners: list[Model] = [self.moved(first, others) for first in ends for others in ends]
        # The others cannot come before the first, which cuts a corner off.
        meeting = earliest + self.exposure / (self.n - 1)
        return [*corners, self.moved(min(meeting, latest), earliest)]

    def with_count_open(self) -> Model:
        return replace(self, m=self.m + 1)


class KnownLocation(Model):
    """One parameter; the origin is the location."""

    @property
    def k(self) -> int:
        return self.m

    @property
    def least(self) -> float:
        return self.origin

    def target(self, c: float) -> Target:
        return scale_target(self.origin, c * self.exposure, self.k)

    def limit(self, c: float, q: float, upper: bool) -> float:
        return self.origin + c * self.scale_limit(q, upper)

    def survival_limit(self, t: float, q: float, upper: bool) -> float:
        return surviving(t - self.origin, self.scale_limit(q, upper))

    def moved(self, first: float, others: float) -> Model:
        exposure = self._floored(self.exposure + self.n * others)
        return replace(self, exposure=exposure, lateness=others)

    def with_count_open(self) -> Model:
        return RandomCount(self.origin, self.exposure, self.n, self.m, "approximate", self.reason)


class RandomCount(KnownLocation):
    """The number of failures was not fixed: the usual bounds for a time-terminated test."""

    @property
    def pivotal(self) -> bool:
        return False

    @property
    def scale_method(self) -> str:
        counts = [variant.m for variant in self.variants or [self]]
        lower, upper = 2 * max(counts) + 2, 2 * min(counts)
        return f"chi-square with {lower} (lower) and {upper} (upper) degrees of freedom"

    def scale_limit(self, q: float, upper: bool) -> float:
        if not upper:
            return self.exposure / SHIPPED_STORE.quantiles.gamma(q, self.m + 1, True)
        if not self.m:
            return math.inf
        return super().scale_limit(q, upper)


@dataclass(frozen=True)
class TimeTruncated(RandomCount):
    """All units ran for at most `duration` past a known location.

    A stop time that was read from the data is rounded as they are; one that was stated is not.
    """

    duration: float
    stop_is_rounded: bool = False

    @property
    def scale_method(self) -> str:
        return "distribution of the time-truncated estimate (Bartholomew), unconditional"

    def scale_limit(self, q: float, upper: bool) -> float:
        ratio = min(self.scale / self.duration, self.n) if self.m else math.inf
        side, confidence = "upper", q
        if not upper:
            side, confidence = "lower", complement(q)
        return self.duration * truncated_bounds.factor(self.n, ratio, confidence, side, False)

    def moved(self, first: float, others: float) -> Model:
        lateness = others if self.stop_is_rounded else 0.0
        duration = max(self.duration + lateness, _LEAST_SHARE * self.duration)
        survivors = self.n - self.m
        of_failed = self.exposure - survivors * self.duration + self.m * others
        # No failure comes before the start, or after the stop.
        of_failed = min(max(of_failed, 0.0), self.m * duration)
        exposure = self._floored(survivors * duration + of_failed)
        return replace(self, exposure=exposure, duration=duration, lateness=lateness)
