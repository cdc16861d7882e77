"""The ends of tolerance and prediction intervals: on future units, and on those still running."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .. import _arguments as arguments
from .._errors import InputError
from .._math import order_statistics
from .._tables.store import SHIPPED_STORE
from .interval import Ends, Level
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


class Content:
    """The targets of a tolerance interval, as values of c; `centre` is the one it estimates."""

    def __init__(self, content: float, level: Level, order: int, of: int) -> None:
        self.share = arguments.probability("content", content)
        missed = arguments.complement(self.share) / (2 if level.side == "two-sided" else 1)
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
        shapes = [model.k] if model.pivotal else [model.k, model.k + 1]
        pairs = [SHIPPED_STORE.quantiles.two_sided(level.alpha, k, n, self.share) for k in shapes]
        low, high = min(pair[0] for pair in pairs), max(pair[1] for pair in pairs)
        return model.origin + low * model.exposure, model.origin + high * model.exposure


def prediction_ends(
    model: Model, level: Level, order: int, of: int, since: float | None = None
) -> Ends:
    """Limits on the order-th failure of `of` new units, or of units still alive at `since`."""
    n = model.n if isinstance(model, UnknownLocation) and since is None else None
    origin = model.origin if since is None else since

    def limit(q: float, upper: bool) -> float:
        # As for the MTBF, a lower limit allows for one more failure if their number was not fixed.
        k = model.k + (not model.pivotal and not upper)
        return origin + model.exposure * _prediction_factor(q, False, k, n, order, of)

    if level.shortest and order == 1 and model.pivotal:
        low, high = order_statistics.shortest_first_failure(level.alpha, model.k, n, of)
        return origin + model.exposure * low, origin + model.exposure * high
    return level.ends(limit, model.least if since is None else since)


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
            "still run; give running='all' (--running all) if every one does, or running='last' "
            f"if only the {last} at {times[-1]:g} and the others were withdrawn"
        )
    if running == "all" and staggered:
        note = f"The {censored} running units differ in age, so these are further times from now."
        return 0.0, censored, note
    if not last:
        raise InputError("no unit is still running; use prediction_interval for new units")
    note = f"The {censored - last} units censored earlier count as withdrawn." if staggered else ""
    return float(times[-1]), last, note


def check_has_failures(model: Model, purpose: str) -> None:
    """With none, only a one-sided tolerance limit exists."""
    if math.isinf(model.scale):
        raise InputError(f"{purpose} needs at least one failure; use a lower tolerance limit")
    if not model.scale:
        raise InputError(f"{purpose} needs a unit that outlasted an inspection; inspect earlier")
