"""Tolerance and prediction limits: on future units, and on those still running."""

import math
from collections.abc import Callable
from functools import lru_cache

from .. import _arguments as arguments
from .._math import order_statistics
from .interval import Guarantee, Interval, Level
from .models import Model, UnknownLocation
from .sample import Sample, timeline

_prediction_factor = lru_cache(maxsize=256)(order_statistics.prediction_factor)


def checked_order(order: int, of: int) -> tuple[int, int]:
    """Which failure, among how many future units."""
    of = arguments.whole("of", of, 1, order_statistics.MAX_UNITS)
    return arguments.whole("order", order, 1, of), of


def _point(tail: float, upper: bool, order: int, of: int) -> float:
    return float(order_statistics.quantile(tail, upper, order, of))


def tolerance_ends(
    limit: Callable[[float, float], float],
    least: float,
    content: float,
    level: Level,
    order: int,
    of: int,
) -> tuple[tuple[float, float], float]:
    """Ends from `limit(c, q)`, and the c of the point that they estimate."""
    missed = float(arguments.complement(arguments.probability("content", content)))
    missed /= 2 if level.side == "two-sided" else 1
    low_c, high_c = (_point(missed, upper, order, of) for upper in (False, True))
    low = least if level.side == "upper" else limit(low_c, level.tail)
    high = math.inf if level.side == "lower" else limit(high_c, 1 - level.tail)
    centre = {"lower": low_c, "upper": high_c}.get(level.side) or _point(0.5, False, order, of)
    return (low, high), centre


def tolerance_guarantee(guarantee: Guarantee, level: Level) -> tuple[Guarantee, str]:
    """The label of a tolerance interval built from limits with this guarantee, and why."""
    if level.side != "two-sided":
        return guarantee, ""
    note = "Two one-sided limits, each with half the missed content and half of alpha."
    return "conservative" if guarantee == "exact" else guarantee, note


def prediction_interval(
    model: Model, level: Level, order: int, of: int, since: float | None = None
) -> Interval:
    """Limits on the order-th failure of `of` new units, or of units still alive at `since`."""
    if not model.m:
        raise ValueError("a prediction needs at least one failure; use a tolerance limit instead")
    n = model.n if isinstance(model, UnknownLocation) and since is None else None
    origin = model.origin if since is None else since

    def limit(q: float) -> float:
        return origin + model.exposure * _prediction_factor(q, False, model.k, n, order, of)

    ends = level.ends(limit, model.least if since is None else since)
    estimate = origin + model.scale * _point(0.5, False, order, of)
    method = f"failure {order} of {of} over a chi-square with {2 * model.k} degrees of freedom"
    if model.pivotal:
        return level.interval(ends, estimate, method, model.guarantee, model.reason)
    reason = "Exact prediction needs a test that stops at a failure; this takes the count as fixed."
    return level.interval(ends, estimate, method, "approximate", reason)


def later_failure_interval(
    sample: Sample, model: Model, level: Level, failure: int, content: float | None
) -> Interval:
    """Limits on a failure yet to come among the units that were running when the test stopped."""
    times, failed, at_risk = timeline(sample, "a limit on a later failure")
    now, running = float(times[-1]), int(at_risk[-1] - failed[-1])
    if not running:
        raise ValueError("no unit is still running; use prediction_interval for new units")
    order = arguments.whole("failure", failure, model.m + 1, model.m + running) - model.m
    arguments.check_whole("the number of running units", running, 1, order_statistics.MAX_UNITS)
    if content is None:
        return prediction_interval(model, level, order, running, since=now)
    ends, c = tolerance_ends(
        lambda c, q: now + c * model.scale_limit(q), now, content, level, order, running
    )
    guarantee, note = tolerance_guarantee(model.guarantee, level)
    method = f"failure {order} of {running} running units; {model.scale_method}"
    return level.interval(ends, now + c * model.scale, method, guarantee, note, model.reason)
