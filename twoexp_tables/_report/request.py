"""Which intervals a report on one sample holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._inference.interval import OPPOSITE_SIDE, Interval
from .._inference.one_sample import FittedModel, estimator_of, fit_model
from .._inference.order_limits import order_statistic_interval
from .._inference.sample import record_of
from .result_blocks import has_known_location

# The exact two-sided tolerance interval is offered from this content and confidence up.
_LEAST_EXACT_LEVEL = 0.01


@dataclass(frozen=True)
class ReportRequest:
    """What to report; each is the flag of the same name in `twoexp analyze`."""

    confidence: float = 0.95
    side: Side | None = None
    shortest: bool = False
    approx: bool = False
    p: Sequence[float] = ()
    survival_at: Sequence[float] = ()
    content: float = 0.9
    tails: str = "equal"
    order: int = 1
    of: int = 1
    later_failure: int | None = None
    running: str | None = None
    single_failure: int | None = None
    sample_median: bool = False

    @property
    def usual_side(self) -> Side:
        """The side of every interval but a tolerance limit."""
        return self.side or "two-sided"

    @property
    def tolerance_side(self) -> Side:
        """By default a tolerance limit is a life that units will reach."""
        if self.side:
            return self.side
        return "two-sided" if self.tails == "any" else "lower"

    @property
    def level(self) -> tuple[float, Side, bool]:
        """The first arguments of most intervals."""
        return self.confidence, self.usual_side, self.shortest

    @property
    def method(self) -> str:
        """The `method` of the intervals that have an approximate form."""
        return "approx" if self.approx else "exact"


def quantile_key(p: float) -> str:
    """The key of a quantile's interval."""
    return f"quantile_{p:.15g}"


def survival_key(t: float) -> str:
    """The key of the interval on survival at a time."""
    return f"survival_{t:.15g}"


def all_intervals(fit: FittedModel, request: ReportRequest) -> dict[str, Interval]:
    """The rows of the report's table, in order."""
    lives = life_intervals(fit, request)
    found = _parameters(fit, request) | {"mean": lives.pop("mean")}
    if (
        fit.sample.scheme == "intervals"
        and estimator_of(fit).model.variants
        and fit.sample.failures
    ):
        sharp = fit_model(fit.sample, fit.location, sharp=True)
        found["mean_sharp"] = sharp.mean_interval(request.confidence, request.usual_side)
    found["median"] = fit.median_interval(*request.level, method=request.method)
    found |= lives
    if 0 < fit.scale < math.inf:
        found |= _future_units(fit, request)
    if request.later_failure is not None:
        found |= _later_failure(fit, request, request.later_failure)
    if request.sample_median:
        found["sample_median"] = fit.median_interval(*request.level, method="sample-median")
    if request.single_failure is not None:
        found["mean_from_one_failure"] = _from_one_failure(fit, request, request.single_failure)
    return found


def life_intervals(fit: FittedModel, request: ReportRequest) -> dict[str, Interval]:
    """The mean, the quantiles and survival asked for, and the tolerance limit."""
    level, method = request.level, request.method
    found = {"mean": fit.mean_interval(*level, method=method)}
    for p in request.p:
        found[quantile_key(p)] = fit.quantile_interval(p, *level, method=method)
    for t in request.survival_at:
        found[survival_key(t)] = fit.survival_interval(t, *level, method=method)
    return found | {"tolerance": _tolerance(fit, request)}


def _parameters(fit: FittedModel, request: ReportRequest) -> dict[str, Interval]:
    found = {}
    if not has_known_location(fit):
        found["location"] = fit.location_interval(*request.level)
    found["scale"] = fit.scale_interval(*request.level)
    found["rate"] = fit.rate_interval(*request.level)
    if request.usual_side != "two-sided":
        # A lower limit on life goes with an upper limit on the rate.
        opposite = OPPOSITE_SIDE[request.usual_side]
        found[f"rate_{opposite}"] = fit.rate_interval(request.confidence, opposite)
    return found


def _tolerance(fit: FittedModel, request: ReportRequest) -> Interval:
    level = request.confidence, request.tolerance_side
    lot = request.order, request.of
    return fit.tolerance_interval(
        request.content, *level, *lot, method=request.method, tails=request.tails
    )


def _future_units(fit: FittedModel, request: ReportRequest) -> dict[str, Interval]:
    found = {}
    is_pair = request.tolerance_side == "two-sided" and request.tails == "equal"
    in_range = min(request.content, request.confidence) >= _LEAST_EXACT_LEVEL
    if is_pair and in_range and request.of == 1 and not request.approx:
        found["tolerance_exact"] = _tolerance(fit, replace(request, tails="any"))
    asked = request.confidence, request.usual_side, request.order, request.of
    found["prediction"] = fit.prediction_interval(*asked)
    if request.shortest:
        found["prediction_shortest"] = fit.prediction_interval(*asked, shortest=True)
    return found


def _later_failure(fit: FittedModel, request: ReportRequest, failure: int) -> dict[str, Interval]:
    confidence, running = request.confidence, request.running
    return {
        "later_prediction": fit.later_failure_interval(
            failure, confidence, request.usual_side, running=running
        ),
        "later_tolerance": fit.later_failure_interval(
            failure, confidence, request.tolerance_side, content=request.content, running=running
        ),
    }


def _from_one_failure(fit: FittedModel, request: ReportRequest, failure: int) -> Interval:
    sample = fit.sample
    plain = sample.scheme in ("complete", "type2") and record_of(sample).plain_lifetimes()
    if not (has_known_location(fit) and plain):
        raise InputError("--single-failure needs --location and a complete or type II sample")
    order = arguments.whole("--single-failure", failure, 1, sample.failures)
    times, failed, _ = record_of(sample).lifetimes("--single-failure").timeline()
    time = times[np.searchsorted(np.cumsum(failed), order)]
    interval = order_statistic_interval(
        time, order, sample.n, *request.level, location=fit.location
    )
    if resolution := estimator_of(fit).coarse_resolution:
        note = f"That failure's time is known only to a step of {resolution.step:.6g}."
        return replace(interval, guarantee="approximate", note=note)
    return interval
