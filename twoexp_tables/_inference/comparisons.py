"""Comparing two or more fitted samples."""

import itertools
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._lazy import special
from . import difference_methods
from .columns import counts, gamma_ratios
from .diagnostics import ModelTest
from .difference_methods import Summand
from .interval import OPPOSITE_SIDE, Ends, Guarantee, Interval, Level, notes_of
from .models import KnownLocation, Model, Target, UnknownLocation
from .one_sample import FittedModel, estimator_of
from .sample import FAILURE_CENSORED, Sample, record_of, with_record
from .sharp import SharpModel
from .times import explaining_underflow

MAX_SAMPLES = 50
_POISSON_COUNTS = (
    "Both counts of failures are taken to be Poisson. Counts are whole, so the level is exceeded."
)
_NEARLY_POISSON = "The counts of failures are treated as Poisson, which here they are only nearly."
_OPEN_COUNT = "A count of failures was free to vary, so each limit allows for one more."
_INSPECTED = "Failures found at inspections count for less, as their times are not known."
_NO_FAILURES = "Neither sample has a failure, so any ratio fits; 1 stands in for the estimate."
_UNDER_COVERS = "This shortest variant is known to cover less often than stated; prefer 'gpq'."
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
    _check_fits([fit1, fit2])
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
        Malekzadeh's two closed forms. "mna" needs 3 failures in each sample.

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
    _check_fits(fits, fewest=1)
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
    guarantee, reasons = _guarantee(best, fits, partial(_own_location, level.confidence))
    note = _GENERALISED if method == "gpq" else ""
    if method in difference_methods.FROM_SHORTEST:
        note = _UNDER_COVERS
    location = sum(weight * fit.location for fit, weight in zip(fits, weights, strict=True))
    scale = sum(weight * fit.scale for fit, weight in zip(fits, weights, strict=True))
    name = f"{difference_methods.METHODS[method]}, with {_freedom(fits)}"
    return level.interval(ends, location + c * scale, name, guarantee, note, *reasons)


def _summand(fit: FittedModel, weight: float, c: float) -> Summand:
    """Of the pivots that a sample allows, those that put the quantity lowest and highest."""
    targets = [_target(model, c) for model in _pivots(fit)]
    if len(targets) > 1:
        if not all(target.k and target.weight for target in targets):
            raise InputError(
                "the data of one sample leave its mean life without a limit, so no difference "
                "can be bounded",
                remedy="compare the ratio of the means instead, with scale_ratio_interval",
            )
        lowest = min(targets, key=lambda target: float(target.limit(0.025)))
        return Summand(weight, lowest, max(targets, key=lambda target: float(target.limit(0.975))))
    return Summand(weight, targets[0], targets[0])


def scale_ratio_interval(
    fit1: FittedModel, fit2: FittedModel, confidence: float = 0.95, side: Side = "two-sided"
) -> Interval:
    """Limits on the first scale over the second. With locations of 0, a ratio of MTBFs.

    They are exact for tests that stopped at a failure, and conservative for failures counted over
    fixed total times. Any count that was free to vary is allowed for, and it may be 0.

    Parameters
    ----------
    fit1, fit2 : Fit
        The two fitted samples.
    confidence : float
        How often such limits hold, as a fraction (default 0.95).
    side : {"two-sided", "lower", "upper"}
        Both limits, or only one of them.

    Returns
    -------
    Interval

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> new = tt.fit(tt.Sample.exposure(5000, 2), location=0)
    >>> old = tt.fit(tt.Sample.exposure(5000, 10), location=0)
    >>> [round(end, 2) for end in tt.scale_ratio_interval(new, old)]
    [1.07, 46.93]
    """
    level = Level(confidence, side)
    fits = [fit1, fit2]
    _check_fits(fits, need_failures=False)

    def ends(first: Model, second: Model) -> Ends:
        def limit(q: float, upper: bool) -> float:
            if not (first.exposure and second.exposure):
                return math.inf if upper else 0.0
            if not (first.k and second.k):
                return 0.0 if first.k else math.inf
            return first.exposure / second.exposure * float(gamma_ratios(q, second.k, first.k))

        return level.ends(limit, 0.0)

    pairs = itertools.product(_pivots(fit1), _pivots(fit2))
    lows, highs = zip(*itertools.starmap(ends, pairs), strict=True)
    if are_counts(fits):
        name = f"conditional binomial of {fit1.sample.failures} and {fit2.sample.failures} failures"
        guarantee, reasons = _count_guarantee(fits)
    else:
        name = f"F with {_freedom(fits)}"
        guarantee, reasons = _guarantee(
            "exact", fits, lambda fit: fit.scale_interval(confidence, side)
        )
    if fit1.sample.failures or fit2.sample.failures:
        estimate = fit1.scale / fit2.scale
    else:
        estimate, reasons = 1.0, [*reasons, _NO_FAILURES]
    return level.interval((min(lows), max(highs)), estimate, name, guarantee, *reasons)


def rate_ratio_interval(
    fit1: FittedModel, fit2: FittedModel, confidence: float, side: Side
) -> Interval:
    """The first failure rate over the second. `side` refers to the ratio of the scales."""
    return scale_ratio_interval(fit2, fit1, confidence, OPPOSITE_SIDE[side])


def scale_ratio_test(fit1: FittedModel, fit2: FittedModel, side: Side = "two-sided") -> ModelTest:
    """Test whether two samples have the same scale. With locations of 0, the same MTBF.

    The p-value is below 1 - confidence just when `scale_ratio_interval` leaves out 1.

    Parameters
    ----------
    fit1, fit2 : Fit
        The two fitted samples.
    side : {"two-sided", "lower", "upper"}
        The side of that interval. So "lower" asks whether the first scale is the greater, and
        "upper" whether it is the smaller.

    Returns
    -------
    ModelTest
        A named tuple of `statistic` (the estimated ratio), `p_value`, `method` and `guarantee`.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> old = tt.fit(tt.Sample.exposure(6000, 8), location=0)
    >>> new = tt.fit(tt.Sample.exposure(9000, 3), location=0)
    >>> round(tt.scale_ratio_test(old, new).p_value, 4)
    0.0586
    """
    ratio = scale_ratio_interval(fit1, fit2, side=side)
    first, second = _pivots(fit1), _pivots(fit2)
    greater = max(itertools.starmap(_chance_not_greater, itertools.product(first, second)))
    smaller = max(itertools.starmap(_chance_not_greater, itertools.product(second, first)))
    p_values = {"lower": greater, "upper": smaller, "two-sided": min(2 * greater, 2 * smaller, 1.0)}
    return ModelTest(
        ratio.estimate, p_values[side], f"equal scales; {ratio.method}", ratio.guarantee
    )


def _chance_not_greater(first: Model, second: Model) -> float:
    """The tail at which the lower limit on the first scale over the second is 1."""
    if not (first.exposure and second.exposure and second.k):
        return 1.0
    if not first.k:
        return 0.0
    return float(special.betainc(second.k, first.k, 1 / (1 + first.exposure / second.exposure)))


def totals_sample(total_time: float, failures: int, terminated: str = "time") -> Sample:
    """The sample of one test that is known by its totals."""
    sample = Sample.exposure(total_time, counts("failures", failures, terminated))
    record = replace(record_of(sample), from_zero=True, stopped_by_failure=terminated == "failure")
    return with_record(sample, record)


def ratio_decides(fits: Sequence[FittedModel]) -> bool:
    """Whether the locations are known and equal, so that lives differ just when scales do."""
    are_known = all(estimator_of(fit).has_known_location for fit in fits)
    return are_known and len({fit.location for fit in fits}) == 1


def are_counts(fits: Sequence[FittedModel]) -> bool:
    """Whether any sample's count of failures was free to vary."""
    return not all(map(_has_fixed_count, fits))


def _has_fixed_count(fit: FittedModel) -> bool:
    stopped = fit.sample.scheme in FAILURE_CENSORED or record_of(fit.sample).stopped_by_failure
    return stopped and estimator_of(fit).model.pivotal


def _pivots(fit: FittedModel) -> list[Model]:
    """The models with a fixed count that a sample allows. Each limit is the outermost of theirs.

    An open count stands for itself and for one more, which makes the ratio's limits the
    conditional binomial ones.
    """
    estimator = estimator_of(fit)
    model = estimator.model
    if _has_fixed_count(fit):
        return [model]
    if isinstance(model, SharpModel):
        count = max(round(model.information), 1)
        model = replace(model, exposure=model.scale * count, m=count)
    found = []
    for each in model.variants or [model]:
        if each.pivotal:
            found.append(each)
        else:
            fixed = KnownLocation(each.origin, each.exposure, each.n, each.m, each.guarantee, "")
            found += [fixed, replace(fixed, m=each.m + 1)]
    return found


def _count_guarantee(fits: Sequence[FittedModel]) -> tuple[Guarantee, Sequence[str]]:
    """Given the sum of two Poisson counts, each is binomial whatever the common factor."""
    are_totals = all(fit.sample.scheme in ("exposure", "repairs") for fit in fits)
    if are_totals and all(estimator_of(fit).model.guarantee != "approximate" for fit in fits):
        return "conservative", [_POISSON_COUNTS]
    return "approximate", [_NEARLY_POISSON, _inspection_note(fits)]


def _inspection_note(fits: Sequence[FittedModel]) -> str:
    return _INSPECTED if any(fit.sample.scheme == "intervals" for fit in fits) else ""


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
    _check_fits(fits)
    targets = [_target(estimator_of(fit).model, 0.0) for fit in fits]
    name = f"Kharrati-Kopaei's simultaneous intervals for {len(fits)} samples"
    guarantee, reasons = _guarantee("conservative", fits, partial(_own_location, confidence))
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
    _check_fits(fits)
    return for_all_pairs(fits, confidence, partial(difference_interval, c=c, method=method))


def for_all_pairs(
    fits: Sequence[FittedModel], confidence: float, compare: Callable[..., Interval]
) -> dict[tuple[int, int], Interval]:
    """`compare(first, second, confidence=...)` for each pair, sharing alpha out among them."""
    level = Level(confidence, "two-sided")
    _check_fits(fits, need_failures=False)
    pairs = list(itertools.combinations(range(len(fits)), 2))
    each = 1 - level.alpha / len(pairs)
    found = {}
    for i, j in pairs:
        alone = compare(fits[i], fits[j], confidence=each)
        method = f"Bonferroni over {len(pairs)} pairs; {alone.method}"
        found[i, j] = level.interval(
            (alone.low, alone.high), alone.estimate, method, alone.guarantee, *notes_of(alone)
        )
    return found


def _check_fits(fits: Sequence[FittedModel], need_failures: bool = True, fewest: int = 2) -> None:
    if isinstance(fits, FittedModel):
        raise InputError("fits must be a sequence of fits", remedy="put this one in a list")
    if not fewest <= len(fits) <= MAX_SAMPLES:
        raise InputError(
            f"a comparison takes from {fewest} to {MAX_SAMPLES} samples, got {len(fits)}"
        )
    for number, fitted in enumerate(fits, 1):
        if not isinstance(fitted, FittedModel):
            raise InputError(f"sample {number} must be the result of fit(), got {fitted!r:.60}")
        if need_failures and not fitted.sample.failures:
            raise InputError(
                f"sample {number} has no failures, so no difference can be bounded",
                remedy="compare the ratio of the means instead, with scale_ratio_interval",
            )
        if not fitted.scale:
            raise InputError(
                f"every unit of sample {number} had failed by its first inspection, so its scale "
                "has no estimate above 0",
                remedy="bound each mean on its own instead",
            )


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


def _freedom(fits: Sequence[FittedModel]) -> str:
    shapes = (sorted({model.k for model in _pivots(fit)}) for fit in fits)
    *others, last = (" or ".join(str(2 * k) for k in each) for each in shapes)
    return f"{', '.join(others)} and {last} degrees of freedom"


def _own_location(confidence: float, fit: FittedModel) -> Interval | None:
    """With no ties, a step moves only a location's upper limit, which comparisons do not use."""
    if estimator_of(fit).coarse_resolution:
        return fit.location_interval(confidence)
    return None


def _guarantee(
    best: Guarantee, fits: Sequence[FittedModel], own: Callable[[FittedModel], Interval | None]
) -> tuple[Guarantee, Sequence[str]]:
    """The guarantee of a comparison, and its reasons.

    It is no better than `best`, nor than the one-sample interval that `own` gives for each fit.
    """
    estimators = [estimator_of(fit) for fit in fits]
    if are_counts(fits):
        return "approximate", [_OPEN_COUNT, _inspection_note(fits)]
    if any(each.model.variants for each in estimators):
        return "approximate", ["Rounded times are taken at the middle of their range."]
    if best != "approximate":
        for interval in (own(fit) for fit in fits if estimator_of(fit).resolution):
            if interval and interval.guarantee != "exact":
                return "approximate", notes_of(interval)
    distinct = dict.fromkeys(each.assumptions for each in estimators)
    return best, list(itertools.chain(*distinct))
