"""Limits on differences and weighted sums of lives, between fitted samples."""

import itertools
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from . import difference_methods
from .comparisons import (
    check_fits,
    for_all_pairs,
    freedom_of,
    joint_guarantee,
    pivots_of,
)
from .difference_methods import Summand
from .interval import OPPOSITE_SIDE, Guarantee, Interval, Level, notes_of
from .models import Model, Target, UnknownLocation
from .one_sample import FittedModel, estimator_of
from .times import explaining_underflow

_UNDER_COVERS = "This shortest variant is known to cover less often than stated; prefer 'gpq'."
_SKEWS_ADD = (
    "Where weights share a sign, a limit can hold less often than stated, and with 'mna' far less "
    "often. For a guarantee, share 1 - confidence out among the samples, and add up their own "
    "weighted limits."
)
_GENERALISED = "The quadrature is accurate, but a generalised pivot's coverage is only approximate."


def difference_interval(
    fit1: FittedModel,
    fit2: FittedModel,
    c: float = 1.0,
    confidence: float = 0.95,
    method: str = "gpq",
    *,
    side: Side = "two-sided",
) -> Interval:
    """Limits on the first sample's mean life, or another quantity, less the second's.

    Parameters
    ----------
    fit1, fit2 : Fit
        The two fitted samples. Each needs a failure.
    c : float
        The quantity is location + c * scale: 0 compares locations, 1 means, and -ln(1 - p) the
        times by which a share p has failed. It may be negative.
    confidence : float
        How often such limits hold, as a fraction (default 0.95).
    method : str
        "gpq", the generalised pivot, holds its level best. "mna", "mna-median" and "mover" are
        closed forms. "smna" and "smover" are shorter, hold less often, and warn. "kharrati-kopaei"
        is conservative, and only for locations.
    side : {"two-sided", "lower", "upper"}
        Both limits, or only one of them.

    Returns
    -------
    Interval

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> first = tt.fit([72, 10, 81, 110, 100, 42, 8, 25, 11])
    >>> second = tt.fit([30, 13, 23, 16, 21, 18, 20, 27, 31])
    >>> [round(end, 1) for end in tt.difference_interval(first, second)]
    [4.0, 86.9]
    """
    level = Level(confidence, side)
    c = _checked_target(c)
    arguments.check_choice("method", method, tuple(difference_methods.METHODS))
    if method == "kharrati-kopaei" and c:
        raise InputError(f"method='kharrati-kopaei' compares locations, so c must be 0, got {c:g}")
    check_fits([fit1, fit2])
    found = _weighted_sum([fit1, fit2], [1, -1], c, level, method)
    if method in difference_methods.FROM_SHORTEST:
        warnings.warn(_UNDER_COVERS, stacklevel=2)
    return found


def combination_interval(
    fits: Sequence[FittedModel],
    weights: ArrayLike,
    c: float = 1.0,
    confidence: float = 0.95,
    method: str = "mover",
    *,
    side: Side = "two-sided",
) -> Interval:
    """Limits on a weighted sum of mean lives, such as one design less the average of two others.

    Parameters
    ----------
    fits : sequence of Fit
        From 1 to 50 fitted samples, each with a failure. One alone gives its own exact limits.
    weights : sequence of float
        The weight of each sample, of either sign.
    c, confidence, side
        As in `difference_interval`.
    method : {"mover", "mna"}
        Malekzadeh's two closed forms. "mna" needs 3 failures in each sample. Where weights share
        a sign, "mna" can hold far less often than stated. So would "mover" for locations and early
        quantiles, and there it is wider than his.

    Returns
    -------
    Interval

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> lives = [72, 10, 81, 110, 100], [30, 13, 23, 16, 21], [55, 61, 94, 70, 58]
    >>> fits = [tt.fit(times) for times in lives]
    >>> round(tt.combination_interval(fits, [1, -0.5, -0.5]).estimate, 1)
    30.5
    """
    level = Level(confidence, side)
    c = _checked_target(c)
    arguments.check_choice("method", method, ("mover", "mna"))
    check_fits(fits, fewest=1)
    given = arguments.numbers("weights", weights).astype(float)
    if given.shape != (len(fits),) or not given.any():
        raise InputError(f"weights must be {len(fits)} numbers, one for each sample, not all 0")
    arguments.require("weights", given, abs(given) <= 1e50, "finite numbers below 1e50")
    used = [fit for fit, weight in zip(fits, given, strict=True) if weight]
    factors = given[given != 0].tolist()
    if len(used) == 1:
        return _one_multiple(used[0], factors[0], c, level)
    return _weighted_sum(used, factors, c, level, method)


def _one_multiple(fit: FittedModel, weight: float, c: float, level: Level) -> Interval:
    """The sample's own limits, times a weight."""
    estimator = estimator_of(fit)
    _check_target(estimator.model, c)
    offset, slope = 0.0, weight
    if estimator.has_known_location:
        offset, slope = weight * fit.location, weight * c
    side = level.side if slope > 0 else OPPOSITE_SIDE[level.side]
    if estimator.has_known_location:
        own = fit.scale_interval(level.confidence, side)
    else:
        own = estimator.target_interval(c, Level(level.confidence, side), "exact")
    low, high = sorted(offset + slope * end for end in own)
    estimate = offset + slope * own.estimate
    return level.interval((low, high), estimate, own.method, own.guarantee, *notes_of(own))


def _weighted_sum(
    fits: Sequence[FittedModel], weights: Sequence[float], c: float, level: Level, method: str
) -> Interval:
    least_scale = min(fit.scale for fit in fits) * min(abs(c) or 1, 1)
    with explaining_underflow(least_scale):
        parts = [_summand(fit, weight, c) for fit, weight in zip(fits, weights, strict=True)]
        ends = difference_methods.ends(method, parts, level)
    best: Guarantee = "conservative" if method == "kharrati-kopaei" else "approximate"
    guarantee, reasons = joint_guarantee(best, fits, partial(_own_location, level.confidence))
    note = _GENERALISED if method == "gpq" else ""
    if method in difference_methods.FROM_SHORTEST:
        note = _UNDER_COVERS
    if len({weight > 0 for weight in weights}) < len(weights):
        note = _SKEWS_ADD
    location = sum(weight * fit.location for fit, weight in zip(fits, weights, strict=True))
    scale = sum(weight * fit.scale for fit, weight in zip(fits, weights, strict=True))
    name = f"{difference_methods.METHODS[method]}, with {freedom_of(fits)}"
    return level.interval(ends, location + c * scale, name, guarantee, note, *reasons)


def _summand(fit: FittedModel, weight: float, c: float) -> Summand:
    """Of the pivots that a sample allows, those that put the quantity lowest and highest."""
    targets = [_target(model, c) for model in pivots_of(fit)]
    if len(targets) == 1:
        return Summand(weight, targets[0], targets[0])
    lowest = min(targets, key=lambda target: float(target.limit(0.025)))
    return Summand(weight, lowest, max(targets, key=lambda target: float(target.limit(0.975))))


def successive_intervals(fits: Sequence[FittedModel], confidence: float = 0.95) -> list[Interval]:
    """Limits on each sample's location less that of the one before it.

    Parameters
    ----------
    fits : sequence of Fit
        From 2 to 50 fitted samples, each with an estimated location.
    confidence : float
        How often all the intervals hold together (default 0.95).

    Returns
    -------
    list of Interval
        One fewer than the samples.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> lives = [72, 10, 81, 110], [30, 13, 23, 16], [55, 61, 94, 70]
    >>> fits = [tt.fit(times) for times in lives]
    >>> [round(each.estimate) for each in tt.successive_intervals(fits)]
    [3, 42]
    """
    level = Level(confidence, "two-sided")
    check_fits(fits)
    targets = [_target(estimator_of(fit).model, 0.0) for fit in fits]
    name = f"Kharrati-Kopaei's simultaneous intervals for {len(fits)} samples"
    guarantee, reasons = joint_guarantee("conservative", fits, partial(_own_location, confidence))
    return [
        level.interval(
            difference_methods.location_bounds(later, earlier, level.confidence, len(fits)),
            float(later.offset - earlier.offset),
            name,
            guarantee,
            *reasons,
        )
        for earlier, later in itertools.pairwise(targets)
    ]


def pairwise_intervals(
    fits: Sequence[FittedModel], c: float = 1.0, confidence: float = 0.95, method: str = "gpq"
) -> dict[tuple[int, int], Interval]:
    """`difference_interval` for every pair of samples, widened to hold all together.

    Parameters
    ----------
    fits : sequence of Fit
        From 2 to 50 fitted samples.
    c : float
        The quantity is location + c * scale: 0 compares locations, 1 means, and -ln(1 - p) the
        times by which a share p has failed.
    confidence : float
        How often all the intervals hold together (default 0.95).
    method : str
        As in `difference_interval`.

    Returns
    -------
    dict
        For each pair (i, j) with i < j, the Interval on fits[i] less fits[j].

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> lives = [72, 10, 81, 110], [30, 13, 23, 16], [55, 61, 94, 70]
    >>> fits = [tt.fit(times) for times in lives]
    >>> list(tt.pairwise_intervals(fits))
    [(0, 1), (0, 2), (1, 2)]
    """
    check_fits(fits)
    return for_all_pairs(fits, confidence, partial(difference_interval, c=c, method=method))


def _checked_target(c: float) -> float:
    c = arguments.number("c", c)
    arguments.require("c", c, abs(c) <= 1e6, "from -1e6 to 1e6")
    return c


def _check_target(model: Model, c: float) -> None:
    if not c and not isinstance(model, UnknownLocation):
        raise InputError("comparing locations (c = 0) needs fits with location=None")


def _target(model: Model, c: float) -> Target:
    _check_target(model, c)
    # The sign goes in the shift, since a target's weight must be positive.
    target = model.target(abs(c))
    return replace(target, shift=-target.shift) if c < 0 else target


def _own_location(confidence: float, fit: FittedModel) -> Interval | None:
    """With no ties, a step moves only a location's upper limit, which comparisons do not use."""
    if estimator_of(fit).coarse_resolution:
        return fit.location_interval(confidence)
    return None
