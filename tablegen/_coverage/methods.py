"""A simulated experiment, and the methods that work on all its runs at once.

The true location is 0. Failure-censored samples are drawn as their sufficient statistics, whose
distribution is the same under every removal scheme. The limits are the library's own intervals.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.random import Generator

import twoexp_tables as tt
from twoexp_tables._errors import InputError
from twoexp_tables._inference import (
    Level,
    Summand,
    Target,
    TimeTruncated,
    difference_methods,
    sample_median_limit,
)
from twoexp_tables._types import Flags, FloatOrArray, Floats

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline


@dataclass(frozen=True)
class Design:
    """One simulated experiment. Names ending in 2 are of the second sample."""

    n: int
    m: int
    scale: float
    n2: int
    m2: int
    scale2: float
    c: float
    content: float
    limit: float
    level: Level
    runs: int


class Outcome(NamedTuple):
    """For each run, whether the interval covered; widths and errors of the estimate."""

    covered: Flags
    widths: Floats
    estimates: Floats
    truth: FloatOrArray


Simulator = Callable[[Design, Generator], Outcome]


_WIDTH_STRATA = 200


def _outcome(
    ends: tuple[FloatOrArray, FloatOrArray], estimates: Floats, truth: FloatOrArray
) -> Outcome:
    low, high, _ = np.broadcast_arrays(*ends, estimates)
    return Outcome((low <= truth) & (truth <= high), high - low, estimates, truth)


def _draw(generator: Generator, n: int, m: int, scale: float, runs: int) -> tuple[Floats, Floats]:
    """The smallest observation and the scale estimate."""
    if m < 2:
        raise InputError("an unknown location needs m of at least 2")
    return generator.exponential(scale / n, runs), generator.gamma(m - 1, scale / m, runs)


def _unit_fit(n: int, m: int) -> tt.Fit:
    """The sample whose limits are the factors themselves."""
    return tt.fit(tt.Sample.summary(n, m, smallest=0, scale=1))


def _on_target(
    fitted: tt.Fit, design: Design, shortest: bool = False, method: str = "exact"
) -> tt.Interval:
    """The interval on location + c * scale."""
    level = design.level.confidence, design.level.side
    if not design.c:
        return fitted.location_interval(*level, shortest)
    return fitted.quantile_interval(-math.expm1(-design.c), *level, shortest, method=method)


def _pivotal(
    design: Design, generator: Generator, shortest: bool = False, method: str = "exact"
) -> Outcome:
    smallest, scale = _draw(generator, design.n, design.m, design.scale, design.runs)
    low, high = _on_target(_unit_fit(design.n, design.m), design, shortest, method)
    ends = smallest + low * scale, smallest + high * scale
    return _outcome(ends, smallest + design.c * scale, design.c * design.scale)


def _scale(design: Design, generator: Generator) -> Outcome:
    _, scale = _draw(generator, design.n, design.m, design.scale, design.runs)
    low, high = _unit_fit(design.n, design.m).scale_interval(
        design.level.confidence, design.level.side
    )
    return _outcome((low * scale, high * scale), scale, design.scale)


def _tolerance(design: Design, generator: Generator) -> Outcome:
    smallest, scale = _draw(generator, design.n, design.m, design.scale, design.runs)
    level = design.level.confidence, design.level.side
    unit = _unit_fit(design.n, design.m).tolerance_interval(design.content, *level)
    low, high = (smallest + factor * scale for factor in unit)
    held = np.exp(-np.maximum(low, 0) / design.scale) - np.exp(-np.maximum(high, 0) / design.scale)
    return Outcome(
        held >= design.content,
        high - low,
        smallest + unit.estimate * scale,
        unit.estimate * design.scale,
    )


def _prediction(design: Design, generator: Generator) -> Outcome:
    smallest, scale = _draw(generator, design.n, design.m, design.scale, design.runs)
    unit = _unit_fit(design.n, design.m).prediction_interval(
        design.level.confidence, design.level.side
    )
    ends = smallest + unit.low * scale, smallest + unit.high * scale
    return _outcome(
        ends, smallest + unit.estimate * scale, generator.exponential(design.scale, design.runs)
    )


def _known_location(design: Design, generator: Generator, shortest: bool = False) -> Outcome:
    scale = generator.gamma(design.m, design.scale / design.m, design.runs)
    fitted = tt.fit(tt.Sample.summary(design.n, design.m, total_time=design.m), location=0)
    low, high = _on_target(fitted, design, shortest)
    return _outcome((low * scale, high * scale), design.c * scale, design.c * design.scale)


def _failure_time(design: Design, generator: Generator, order: int) -> Floats:
    return -design.scale * np.log(generator.beta(design.n - order + 1, order, design.runs))


def _single_failure(design: Design, generator: Generator) -> Outcome:
    time = _failure_time(design, generator, design.m)
    unit = tt.order_statistic_interval(
        1, design.m, design.n, design.level.confidence, design.level.side
    )
    return _outcome((unit.low * time, unit.high * time), unit.estimate * time, design.scale)


def _sample_median(design: Design, generator: Generator) -> Outcome:
    n = design.n
    if design.m != n:
        raise InputError("sample-median needs complete samples", remedy="leave out m")
    median = _failure_time(design, generator, (n + 1) // 2)
    if n % 2 == 0:
        median += generator.exponential(design.scale / (n // 2), design.runs) / 2
    ends = design.level.ends(lambda q, _: sample_median_limit(median, n, q), 0.0)
    return _outcome(ends, median, design.scale * math.log(2))


def _monotone(
    statistics: Floats, ends: Callable[[float], tuple[float, float]], truth: float
) -> Outcome:
    """For limits that rise with one statistic: coverage by bisection, and widths by strata."""
    ordered = np.sort(statistics)
    first = bisect_left(ordered, True, key=lambda x: ends(x)[1] >= truth)
    last = bisect_left(ordered, True, key=lambda x: ends(x)[0] > truth)
    strata = np.array_split(ordered, min(_WIDTH_STRATA, ordered.size))
    widths = [high - low for low, high in (ends(part[part.size // 2]) for part in strata)]
    # One infinite width makes the mean infinite, whichever stratum it is in.
    if math.isinf(ends(ordered[-1])[1]):
        widths[-1] = math.inf
    places = np.arange(ordered.size)
    spread = np.repeat(widths, [part.size for part in strata])
    return Outcome((first <= places) & (places < last), spread, statistics, truth)


def _survival(design: Design, generator: Generator) -> Outcome:
    """Survival at the time c * scale, which is truly e^-c."""
    smallest, scale = _draw(generator, design.n, design.m, design.scale, design.runs)
    fitted, level = _unit_fit(design.n, design.m), design.level
    lead = (smallest - design.c * design.scale) / scale

    def ends(x: float) -> tuple[float, float]:
        interval = fitted.survival_interval(-x, level.confidence, level.side)
        return interval.low, interval.high

    return _monotone(lead, ends, math.exp(-design.c))._replace(
        estimates=np.exp(np.minimum(lead, 0))
    )


def _time_truncated(design: Design, generator: Generator) -> tuple[Floats, Floats]:
    """Total time on test and failures, one unit at a time."""
    total, failures = np.zeros((2, design.runs))
    for _ in range(design.n):
        life = generator.exponential(design.scale, design.runs)
        total += np.minimum(life, design.limit)
        failures += life <= design.limit
    return total, failures


def _truncated(design: Design, generator: Generator) -> Outcome:
    total, failures = _time_truncated(design, generator)

    def ends(estimate: float) -> tuple[float, float]:
        seen = int(math.isfinite(estimate))
        model = TimeTruncated(0.0, estimate, design.n, seen, "exact", "", design.limit)
        return design.level.ends(model.scale_limit, 0.0)

    with np.errstate(divide="ignore"):
        return _monotone(total / failures, ends, design.scale)


def _chi_square(design: Design, generator: Generator) -> Outcome:
    total, failures = _time_truncated(design, generator)
    counts, which = np.unique(failures, return_inverse=True)
    units = [
        tt.mtbf_interval(1, count, design.level.confidence, design.level.side) for count in counts
    ]
    low, high, estimate = np.array([(*unit, unit.estimate) for unit in units])[which].T * total
    return _outcome((low, high), estimate, design.scale)


def _weighted_sum(
    method: str, weights: tuple[float, ...], design: Design, generator: Generator
) -> Outcome:
    """Every sample after the first is like the second."""
    parts, estimates, truth = [], np.zeros(design.runs), 0.0
    n, m, true_scale = design.n, design.m, design.scale
    for weight in weights:
        smallest, scale = _draw(generator, n, m, true_scale, design.runs)
        target = Target(smallest, scale * m / n, m - 1, n * design.c)
        parts.append(Summand(weight, target, target))
        estimates += weight * (smallest + design.c * scale)
        truth += weight * design.c * true_scale
        n, m, true_scale = design.n2, design.m2, design.scale2
    if method == "kharrati-kopaei" and design.c:
        raise InputError("kharrati-kopaei compares locations", remedy="set c = 0")
    if method == "gpq":
        first, second = (part.lowest for part in parts)
        ends = design.level.ends(lambda q, _: _generalised_limits(first, second, q))
    else:
        ends = difference_methods.ends(method, parts, design.level)
    return _outcome(ends, estimates, truth)


def _generalised_limits(first: Target, second: Target, q: float) -> Any:
    """The generalised pivot's quantile depends on a sample only through the ratio of weights."""
    curve = _generalised_curve(first.k, first.shift, second.k, second.shift, q)
    log_ratio = np.log(first.weight / second.weight).clip(curve.x[0], curve.x[-1])
    return first.offset - second.offset + (first.weight + second.weight) * curve(log_ratio)


@lru_cache(maxsize=64)
def _generalised_curve(k1: int, shift1: float, k2: int, shift2: float, q: float) -> "CubicSpline":
    from scipy.interpolate import CubicSpline

    log_ratios = np.sinh(np.linspace(-3.3, 3.3, 37))
    limits = [
        difference_methods.generalised_limit(
            Target(0, share, k1, shift1), Target(0, 1 - share, k2, shift2), q
        )
        for share in 1 / (1 + np.exp(-log_ratios))
    ]
    return CubicSpline(log_ratios, limits)


def _scale_ratio(design: Design, generator: Generator) -> Outcome:
    ratio = _draw(generator, design.n, design.m, design.scale, design.runs)[1]
    ratio /= _draw(generator, design.n2, design.m2, design.scale2, design.runs)[1]
    fits = _unit_fit(design.n, design.m), _unit_fit(design.n2, design.m2)
    low, high = tt.scale_ratio_interval(*fits, design.level.confidence, design.level.side)
    return _outcome((low * ratio, high * ratio), ratio, design.scale / design.scale2)


BATCH_METHODS: dict[str, Simulator] = {
    "exact": _pivotal,
    "shortest": partial(_pivotal, shortest=True),
    "approx": partial(_pivotal, method="approx"),
    "scale": _scale,
    "survival": _survival,
    "tolerance": _tolerance,
    "prediction": _prediction,
    "known-location": _known_location,
    "known-location-shortest": partial(_known_location, shortest=True),
    "single-failure": _single_failure,
    "sample-median": _sample_median,
    "truncated": _truncated,
    "chi-square": _chi_square,
    "scale-ratio": _scale_ratio,
    **{name: partial(_weighted_sum, name, (1, -1)) for name in difference_methods.METHODS},
    "mover-contrast": partial(_weighted_sum, "mover", (1, -0.5, -0.5)),
    "mna-contrast": partial(_weighted_sum, "mna", (1, -0.5, -0.5)),
    "mover-sum": partial(_weighted_sum, "mover", (1, 1, 1)),
    "mna-sum": partial(_weighted_sum, "mna", (1, 1, 1)),
}
