"""Limits that rest on order statistics: for future units, running units and a single failure."""

import math
import warnings
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._math import order_statistics
from .._math.solve import gamma_point
from .._tables.store import SHIPPED_STORE
from .._types import FloatOrArrayT
from .interval import Ends, Interval, Level
from .models import Model, UnknownLocation
from .sample import Sample, record_of

PAIR_NOTE = "Two one-sided limits, each with half the missed content and half of alpha."
FIXED_COUNT = "Exact limits of this kind need a test that stops at a failure."
RUNNING = ("all", "last")

_prediction_factor = lru_cache(maxsize=256)(order_statistics.prediction_factor)


def checked_order(order: int, of: int) -> tuple[int, int]:
    """Which failure, among how many future units."""
    of = arguments.whole("of", of, 1, order_statistics.MAX_UNITS)
    return arguments.whole("order", order, 1, of), of


def median_hazard(order: int, of: int) -> float:
    """The c by which the order-th failure has come in half of all lots."""
    return float(order_statistics.quantile(0.5, False, order, of))


class ToleranceTargets:
    """The targets of a tolerance interval, as values of c; `centre` is the one it estimates."""

    def __init__(self, content: float, level: Level, order: int, of: int) -> None:
        self.share = arguments.probability("content", content)
        missed = arguments.complement(self.share)
        if level.side == "two-sided":
            missed /= 2
        arguments.require("content", self.share, missed < 1, "at least 1e-16")
        self._targets = [
            float(order_statistics.quantile(missed, upper, order, of)) for upper in (False, True)
        ]
        if level.side == "two-sided":
            self.centre = median_hazard(order, of)
        else:
            self.centre = self._targets[level.side == "upper"]

    def ends(
        self, limit: Callable[[float, float, bool], float], least: float, level: Level
    ) -> Ends:
        """One-sided limits, from `limit(c, q, upper)`."""
        return level.ends(lambda q, upper: limit(self._targets[upper], q, upper), least)

    def exact_ends(self, model: Model, level: Level) -> Ends:
        """The two-sided interval that holds the content with just the confidence asked."""
        for name, value in (("content", self.share), ("confidence", level.confidence)):
            usable = 0.01 <= value <= 1 - 0.999e-8
            arguments.require(name, value, usable, "from 0.01 to 1 - 1e-8 with tails='any'")
        n = model.n if isinstance(model, UnknownLocation) else None
        shapes = [model.k] if model.k else []
        if not model.pivotal:
            shapes.append(model.k + 1)
        pairs = [SHIPPED_STORE.quantiles.two_sided(level.alpha, k, n, self.share) for k in shapes]
        low, high = min(pair[0] for pair in pairs), max(pair[1] for pair in pairs)
        if not model.k:
            high = math.inf
        return model.origin + low * model.exposure, model.origin + high * model.exposure


def prediction_ends(
    model: Model, level: Level, order: int, of: int, since: float | None = None
) -> Ends:
    """Limits on the order-th failure of `of` new units, or of units still alive at `since`."""
    # `n` is given only if the limits must allow for an estimated location.
    n = None
    if since is None:
        origin, least = model.origin, model.least
        if isinstance(model, UnknownLocation):
            n = model.n
    else:
        origin = least = since

    def limit(q: float, upper: bool) -> float:
        # As for the MTBF, a lower limit allows for one more failure if their number was not fixed.
        k = model.k + (not model.pivotal and not upper)
        if not k:
            return math.inf
        return origin + model.exposure * _prediction_factor(q, False, k, n, order, of)

    if level.shortest and order == 1 and model.pivotal:
        low, high = order_statistics.shortest_first_failure(level.alpha, model.k, n, of)
        return origin + model.exposure * low, origin + model.exposure * high
    return level.ends(limit, least)


def still_running(sample: Sample, running: str | None) -> tuple[float, int, str]:
    """The time that limits on a later failure count from, the units running, and a note."""
    lives = record_of(sample).lifetimes("a limit on a later failure")
    times = lives.timeline().times
    censored, last = int(lives.withdrawn.sum()), int(lives.withdrawn[-1])
    if sample.limit is not None:
        # A failure may have been rounded past the stop.
        times, last = np.array([sample.limit]), censored
    if running is not None:
        arguments.check_choice("running", running, RUNNING)
    staggered = last < censored
    if running is None and staggered and sample.scheme == "arbitrary":
        raise InputError(
            f"{censored} units were censored at different times, and the data do not say which "
            "still run",
            remedy="give running='all' (--running all) if every one does, or running='last' "
            f"if only the {last} at {times[-1]:g} and the others were withdrawn",
        )
    if running == "all" and staggered:
        note = f"The {censored} running units differ in age, so these are further times from now."
        return 0.0, censored, note
    if not last:
        raise InputError("no unit is still running", remedy="use prediction_interval for new units")
    note = ""
    if staggered:
        note = f"The {censored - last} units censored earlier count as withdrawn."
    return float(times[-1]), last, note


def check_has_failures(model: Model, purpose: str) -> None:
    """With none, only a one-sided tolerance limit exists."""
    if math.isinf(model.scale):
        raise InputError(
            f"{purpose} needs at least one failure", remedy="use a lower tolerance limit"
        )
    if not model.scale:
        raise InputError(
            f"{purpose} needs a unit that outlasted an inspection", remedy="inspect earlier"
        )


def order_statistic_interval(
    time: float,
    order: int,
    n: int,
    confidence: float = 0.95,
    side: Side = "two-sided",
    shortest: bool = False,
    *,
    location: float = 0.0,
) -> Interval:
    """Exact limits on the mean life, when only the time of one failure is known.

    Parameters
    ----------
    time : float
        When that failure came.
    order : int
        Which failure it was, counting from 1.
    n : int
        The units on test.
    confidence : float
        How often such limits hold, as a fraction (default 0.95).
    side : {"two-sided", "lower", "upper"}
        Both limits, or only one of them.
    shortest : bool
        True gives the shortest two-sided interval, whose two tails are unequal.
    location : float
        The known time before which nothing fails (default 0).

    Returns
    -------
    Interval

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> [round(end) for end in tt.order_statistic_interval(165, order=4, n=10)]
    [156, 1273]
    """
    level = Level(confidence, side, shortest)
    n = arguments.whole("n", n, 1, order_statistics.MAX_UNITS)
    order = arguments.whole("order", order, 1, n)
    location = arguments.finite("location", location)
    elapsed = arguments.finite("time", time) - location
    arguments.require("time", time, elapsed > 0, f"above location = {location:g}")

    def limit(q: float, upper: bool) -> float:
        return location + elapsed / float(order_statistics.quantile(q, True, order, n))

    method = f"failure {order} of {n} alone: Beta({order}, {n - order + 1}) pivot (Nechval 5.1)"
    return level.interval(level.ends(limit, location), limit(0.5, True), method, "exact")


def sample_median_limit(median: FloatOrArrayT, n: int, q: float) -> FloatOrArrayT:
    """Abu-Shawiesh's equation (16), for a sample median measured from the location."""
    return n * median / gamma_point(q, n, True)


def sample_median_interval(sample: Sample, model: Model, level: Level) -> Interval:
    """The median by Abu-Shawiesh's rule, which covers far less often than it says."""
    times, failed, _ = record_of(sample).lifetimes("method='sample-median'").timeline()
    if sample.scheme != "complete" or model.k != model.m or level.shortest:
        raise InputError(
            "method='sample-median' needs a complete sample, a known location and equal tails",
            remedy="use method='exact'",
        )
    n = sample.n
    median = float(times[np.searchsorted(np.cumsum(failed), [(n + 1) // 2, n // 2 + 1])].mean())
    warning = (
        "The sample-median rule covers far less often than stated: about 83% for a nominal 95%. "
        "The exact interval is no wider on average."
    )
    warnings.warn(warning, stacklevel=3)
    origin = model.origin
    ends = level.ends(lambda q, _: origin + sample_median_limit(median - origin, n, q), origin)
    method = f"sample median with a {model.scale_method} (Abu-Shawiesh)"
    return level.interval(ends, median, method, "approximate", warning)
