"""Comparing two or more fitted samples."""

import itertools
import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._lazy import special
from . import difference_methods
from .interval import Ends, Guarantee, Interval, Level, notes_of
from .models import Model, Target, UnknownLocation
from .one_sample import FittedModel, estimator_of
from .sample import FAILURE_CENSORED
from .times import explaining_underflow

MAX_SAMPLES = 50
_COUNTED = ("exposure", "repairs", "intervals")
_POISSON_COUNTS = (
    "Both counts of failures are taken to be Poisson. Counts are whole, so the level is exceeded."
)
_NEARLY_POISSON = "The counts of failures are treated as Poisson, which here they are only nearly."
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
        times by which a share p has failed.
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
    c = arguments.number("c", c)
    arguments.require("c", c, 0 <= c <= 1e6, "from 0 to 1e6")
    arguments.check_choice("method", method, tuple(difference_methods.METHODS))
    if method == "kharrati-kopaei" and c:
        raise InputError(f"method='kharrati-kopaei' compares locations, so c must be 0, got {c:g}")
    models = _models([fit1, fit2])
    first, second = (_target(model, c) for model in models)
    least_scale = min(fit1.scale, fit2.scale)
    if 0 < c < 1:
        least_scale *= c
    with explaining_underflow(least_scale):
        ends = difference_methods.ends(method, first, second, level)
    best: Guarantee = "conservative" if method == "kharrati-kopaei" else "approximate"
    guarantee, reasons = _guarantee(best, [fit1, fit2], partial(_own_location, confidence))
    note = _GENERALISED if method == "gpq" else ""
    if method in difference_methods.FROM_SHORTEST:
        note = _UNDER_COVERS
        warnings.warn(note, stacklevel=2)
    estimate = fit1.location - fit2.location + c * (fit1.scale - fit2.scale)
    name = f"{difference_methods.METHODS[method]}, with {_freedom(models)}"
    return level.interval(ends, estimate, name, guarantee, note, *reasons)


def scale_ratio_interval(
    fit1: FittedModel, fit2: FittedModel, confidence: float = 0.95, side: Side = "two-sided"
) -> Interval:
    """Limits on the first scale over the second. With locations of 0, a ratio of MTBFs.

    They are exact for tests that stopped at a failure, and conservative for failures counted over
    fixed total times. A sample may have no failures.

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
    models = _models([fit1, fit2], need_failures=False)
    if are_counts([fit1, fit2]):
        return _ratio_from_counts(fit1, fit2, level)
    first, second = models

    def limit(q: float, upper: bool) -> float:
        return first.exposure / second.exposure * _odds(q, first.k, second.k)

    estimate = fit1.scale / fit2.scale
    name = f"F with {_freedom(models)}"
    guarantee, reasons = _guarantee(
        "exact", [fit1, fit2], lambda fit: fit.scale_interval(confidence, side)
    )
    return level.interval(level.ends(limit, 0.0), estimate, name, guarantee, *reasons)


def are_counts(fits: Sequence[FittedModel]) -> bool:
    """Whether a sample is known by its count of failures, which was free to vary."""
    return any(map(_is_count, fits))


def _is_count(fit: FittedModel) -> bool:
    if not fit.sample.failures:
        return True
    return fit.sample.scheme in _COUNTED and not estimator_of(fit).model.pivotal


def _odds(q: float, first: int, second: int) -> float:
    """The q-quantile of Gamma(second) / Gamma(first), either of which may have no failures."""
    if not first:
        return math.inf
    if not second:
        return 0.0
    return float(special.betaincinv(second, first, q) / special.betainccinv(first, second, q))


def _ratio_from_counts(fit1: FittedModel, fit2: FittedModel, level: Level) -> Interval:
    """Given the sum of two Poisson counts, each is binomial whatever the common factor."""

    def ends(first: Model, second: Model) -> Ends:
        def limit(q: float, upper: bool) -> float:
            # Each limit allows for one more failure in the sample that would move it outwards.
            count1 = first.k + (not upper and not first.pivotal)
            count2 = second.k + (upper and not second.pivotal)
            if not (first.exposure and second.exposure):
                return math.inf if upper else 0.0
            return first.exposure / second.exposure * _odds(q, count1, count2)

        return level.ends(limit, 0.0)

    model1, model2 = estimator_of(fit1).model, estimator_of(fit2).model
    low, high = model1.outer(lambda first: model2.outer(partial(ends, first)))
    are_totals = {fit1.sample.scheme, fit2.sample.scheme} <= {"exposure", "repairs"}
    guarantee: Guarantee
    if are_totals and model1.guarantee == model2.guarantee == "conservative":
        guarantee, notes = "conservative", [_POISSON_COUNTS]
    else:
        guarantee, notes = "approximate", [_NEARLY_POISSON]
    if fit1.sample.failures or fit2.sample.failures:
        estimate = fit1.scale / fit2.scale
    else:
        estimate = 1.0
        notes.append(_NO_FAILURES)
    name = f"conditional binomial of {fit1.sample.failures} and {fit2.sample.failures} failures"
    return level.interval((low, high), estimate, name, guarantee, *notes)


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
    models = _models(fits)
    targets = [_target(model, 0.0) for model in models]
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
    _models(fits)
    return for_all_pairs(fits, confidence, partial(difference_interval, c=c, method=method))


def for_all_pairs(
    fits: Sequence[FittedModel], confidence: float, compare: Callable[..., Interval]
) -> dict[tuple[int, int], Interval]:
    """`compare(first, second, confidence=...)` for each pair, sharing alpha out among them."""
    level = Level(confidence, "two-sided")
    _models(fits, need_failures=False)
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


def _models(fits: Sequence[FittedModel], need_failures: bool = True) -> list[Model]:
    if not 2 <= len(fits) <= MAX_SAMPLES:
        raise InputError(f"a comparison takes from 2 to {MAX_SAMPLES} samples, got {len(fits)}")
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
    return [estimator_of(fitted).model for fitted in fits]


def _target(model: Model, c: float) -> Target:
    if not c and not isinstance(model, UnknownLocation):
        raise InputError("comparing locations (c = 0) needs fits with location=None")
    return model.target(c)


def _freedom(models: Sequence[Model]) -> str:
    return f"{2 * models[0].k} and {2 * models[1].k} degrees of freedom"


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
    if not all(
        each.model.pivotal and each.sample.scheme in FAILURE_CENSORED for each in estimators
    ):
        return "approximate", ["A test did not stop at a failure; its count is treated as fixed."]
    if any(each.model.variants for each in estimators):
        return "approximate", ["Rounded times are taken at the middle of their range."]
    if best != "approximate":
        for interval in (own(fit) for fit in fits if estimator_of(fit).resolution):
            if interval and interval.guarantee != "exact":
                return "approximate", notes_of(interval)
    distinct = dict.fromkeys(each.assumptions for each in estimators)
    return best, list(itertools.chain(*distinct))
