"""Limits from a single order statistic, when the location is known."""

import warnings
from typing import Any

import numpy as np

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._math import order_statistics
from .._math.solve import gamma_point
from .interval import Interval, Level
from .models import Model
from .sample import Sample, record_of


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
    order, location = arguments.whole("order", order, 1, n), arguments.finite("location", location)
    elapsed = arguments.finite("time", time) - location
    arguments.require("time", time, elapsed > 0, f"above location = {location:g}")

    def limit(q: float, upper: bool) -> float:
        return location + elapsed / float(order_statistics.quantile(q, True, order, n))

    method = f"failure {order} of {n} alone: Beta({order}, {n - order + 1}) pivot (Nechval 5.1)"
    return level.interval(level.ends(limit, location), limit(0.5, True), method, "exact")


def sample_median_limit(median: Any, n: int, q: float) -> Any:
    """Abu-Shawiesh's equation (16), for a sample median measured from the location."""
    return n * median / gamma_point(q, n, True)


def sample_median_interval(sample: Sample, model: Model, level: Level) -> Interval:
    """The median by that rule, which covers far less often than it says."""
    times, failed, _ = record_of(sample).lifetimes("method='sample-median'").timeline()
    if sample.scheme != "complete" or model.k != model.m or level.shortest:
        raise InputError(
            "method='sample-median' needs a complete sample, a known location and equal tails; "
            "use method='exact'"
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
