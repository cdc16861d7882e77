"""What a sample says about location + c * scale, with the location unknown or known."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .._arguments import MAX_C, MAX_UNITS, complement
from .._math import solve
from .._math.arrays import flat
from .._math.solve import gamma_point
from .._tables import truncated
from .._tables.store import SHIPPED_STORE
from .interval import Guarantee
from .sample import Sample, exposure_past, smallest_failure, units_reaching

_FAILURE_CENSORED = ("complete", "type2", "progressive")


@lru_cache(maxsize=256)
def _shortest(alpha: float, k: int, shift: float) -> tuple[float, float]:
    low, high = solve.shortest(*flat(alpha, k, shift))
    return float(low[0]), float(high[0])


@dataclass(frozen=True)
class Target:
    """A quantity whose limits are offset + weight * (a percentile of W at k and shift).

    Offset and weight may be arrays, one entry for each simulated sample.
    """

    offset: Any
    weight: Any
    k: int
    shift: float

    def percentile(self, q: float) -> float:
        """The q-quantile of W."""
        m = self.k + 1
        if m <= MAX_UNITS and abs(self.shift) <= MAX_C:
            return SHIPPED_STORE.points.pivot(q, self.k, self.shift)
        level, k, shift = flat(q, self.k, self.shift)
        return float(solve.quantile(level, np.zeros(1, bool), k, shift)[0])

    def at(self, w: Any) -> Any:
        """The quantity at W = w."""
        return self.offset + self.weight * w

    def limit(self, q: float) -> Any:
        """The limit that falls above the quantity with probability q."""
        return self.at(self.percentile(q))

    def shortest(self, alpha: float) -> tuple[Any, Any]:
        """The shortest interval that misses with probability alpha."""
        low, high = _shortest(alpha, self.k, self.shift)
        return self.at(low), self.at(high)


def scale_target(offset: Any, exposure: Any, k: int) -> Target:
    """offset + exposure / G, as the pivot's limiting case."""
    return Target(offset, exposure / solve.HUGE_SHIFT, k, solve.HUGE_SHIFT)


@dataclass(frozen=True)
class Model(ABC):
    """A sample reduced to its statistics. `exposure` is the total time on test past `origin`."""

    origin: float
    exposure: float
    n: int
    m: int
    guarantee: Guarantee
    reason: str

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
    def survival_limit(self, t: float, q: float) -> float:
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

    def scale_limit(self, q: float) -> float:
        """The limit that falls above the scale with probability q."""
        return self.exposure / gamma_point(q, self.k, True)

    def limit(self, c: float, q: float) -> float:
        """The limit that falls above location + c * scale with probability q."""
        return self.target(c).limit(q)


class UnknownLocation(Model):
    """Two parameters; the origin is the smallest observation."""

    @property
    def k(self) -> int:
        return self.m - 1

    @property
    def least(self) -> float:
        return -math.inf

    @property
    def method(self) -> str:
        return f"pivot of chi-squares with 2 and {2 * self.k} degrees of freedom"

    def target(self, c: float) -> Target:
        return Target(self.origin, self.exposure / self.n, self.k, self.n * c)

    def standardised(self, t: float) -> float:
        """The time t on the scale of W."""
        return max(-1e30, min((t - self.origin) / self.exposure * self.n, 1e30))

    def survival_limit(self, t: float, q: float) -> float:
        level, k, point = flat(q, self.k, self.standardised(t))
        return math.exp(-solve.shift_for(level, np.zeros(1, bool), k, point)[0] / self.n)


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

    def limit(self, c: float, q: float) -> float:
        return self.origin + c * self.scale_limit(q)

    def survival_limit(self, t: float, q: float) -> float:
        return math.exp(-max(t - self.origin, 0) / self.scale_limit(q))


class RandomCount(KnownLocation):
    """The number of failures was not fixed: the usual bounds for a time-terminated test."""

    @property
    def pivotal(self) -> bool:
        return False

    @property
    def scale_method(self) -> str:
        return (
            f"chi-square with {2 * self.m + 2} (lower) and {2 * self.m} (upper) degrees of freedom"
        )

    def scale_limit(self, q: float) -> float:
        if q <= 0.5:
            return self.exposure / gamma_point(q, self.m + 1, True)
        return super().scale_limit(q) if self.m else math.inf


@dataclass(frozen=True)
class TimeTruncated(RandomCount):
    """All units ran for at most `duration` past a known location."""

    duration: float

    @property
    def scale_method(self) -> str:
        return "distribution of the time-truncated estimate (Bartholomew), unconditional"

    def scale_limit(self, q: float) -> float:
        ratio = min(self.scale / self.duration, self.n) if self.m else math.inf
        side, confidence = ("lower", complement(q)) if q <= 0.5 else ("upper", q)
        return self.duration * truncated.factor(self.n, ratio, confidence, side, False)


def model_for(sample: Sample, location: float | None) -> Model:
    """The model that suits the sample's scheme, with the reason if it is approximate."""
    smallest = smallest_failure(sample)
    if location is None:
        return _unknown_location(sample, smallest)
    if smallest is not None and location > smallest:
        raise ValueError(
            f"location must be at most the first failure, {smallest:g}, got {location:g}"
        )
    statistics = location, exposure_past(sample, location), sample.n, sample.failures
    if not statistics[1]:
        raise ValueError(f"no unit ran past location = {location:g}, so the scale has no estimate")
    if sample.scheme in _FAILURE_CENSORED:
        return KnownLocation(*statistics, "exact", "")
    if sample.limit is None:
        return RandomCount(*statistics, "approximate", _approximate_because(sample))
    duration = sample.limit - location
    ratio = statistics[1] / sample.failures / duration if sample.failures else math.inf
    if truncated.within_limits(sample.n, ratio):
        return TimeTruncated(*statistics, "exact", "", duration)
    reason = (
        f"Exact time-truncated bounds stop at {truncated.MAX_FAILURES} failures and "
        f"{truncated.MAX_UNITS:,} units; past that these limits are close to them."
    )
    return RandomCount(*statistics, "approximate", reason)


def _unknown_location(sample: Sample, smallest: float | None) -> Model:
    remedy = "give a known location, usually location=0 (--location 0)"
    if sample.failures < 2:
        raise ValueError(
            f"location and scale together need 2 failures, and the sample has {sample.failures}; "
            + remedy
        )
    if smallest is None:
        raise ValueError(f"an unknown location needs the smallest failure time; or {remedy}")
    exposure = exposure_past(sample, smallest)
    if not exposure:
        raise ValueError(f"no time exceeds the first failure, so the scale estimate is 0; {remedy}")
    statistics = smallest, exposure, units_reaching(sample, smallest), sample.failures
    if sample.scheme in _FAILURE_CENSORED:
        return UnknownLocation(*statistics, "exact", "")
    return UnknownLocation(*statistics, "approximate", _approximate_because(sample))


def _approximate_because(sample: Sample) -> str:
    if sample.scheme == "arbitrary":
        return "Units were censored at arbitrary times, so no exact limits exist."
    return (
        "The test was stopped at a set time, and exact limits for that need a known location; "
        "these treat the number of failures as fixed."
    )
