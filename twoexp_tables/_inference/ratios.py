"""Limits on the ratio of two scales, and the test that agrees with them."""

import itertools
import math
from collections.abc import Sequence

from .._arguments import Side
from .._lazy import special
from .columns import gamma_ratios
from .comparisons import (
    are_counts,
    check_fits,
    freedom_of,
    has_fixed_count,
    inspection_note,
    joint_guarantee,
    pivots_of,
)
from .diagnostics import ModelTest
from .interval import OPPOSITE_SIDE, Ends, Guarantee, Interval, Level
from .models import Model
from .one_sample import FittedModel, estimator_of

_POISSON_COUNTS = (
    "Both counts of failures are taken to be Poisson. Counts are whole, so the level is exceeded."
)
_NEARLY_POISSON = "The counts of failures are treated as Poisson, which here they are only nearly."
_NO_FAILURES = "Neither sample has a failure, so any ratio fits; 1 stands in for the estimate."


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
    check_fits(fits, need_failures=False)

    def ends(first: Model, second: Model) -> Ends:
        def limit(q: float, upper: bool) -> float:
            if not (first.exposure and second.exposure):
                return math.inf if upper else 0.0
            if not (first.k and second.k):
                return 0.0 if first.k else math.inf
            return first.exposure / second.exposure * float(gamma_ratios(q, second.k, first.k))

        return level.ends(limit, 0.0)

    pairs = itertools.product(pivots_of(fit1), pivots_of(fit2))
    lows, highs = zip(*itertools.starmap(ends, pairs), strict=True)
    if are_counts(fits):
        guarantee, reasons = _count_guarantee(fits)
    else:
        guarantee, reasons = joint_guarantee(
            "exact", fits, lambda fit: fit.scale_interval(confidence, side)
        )
    if fit1.sample.failures or fit2.sample.failures:
        estimate = fit1.scale / fit2.scale
    else:
        estimate, reasons = 1.0, [*reasons, _NO_FAILURES]
    return level.interval((min(lows), max(highs)), estimate, _name(fits), guarantee, *reasons)


def _name(fits: Sequence[FittedModel]) -> str:
    """Where each count stands for just itself and one more, the limits are the binomial ones."""
    first, second = ({model.k for model in pivots_of(fit)} for fit in fits)
    if all(max(counts) == min(counts) + 1 for counts in (first, second)):
        return f"conditional binomial of {min(first)} and {min(second)} failures"
    return f"F with {freedom_of(fits)}"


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
    first, second = pivots_of(fit1), pivots_of(fit2)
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


def _count_guarantee(fits: Sequence[FittedModel]) -> tuple[Guarantee, Sequence[str]]:
    """Given the sum of two Poisson counts, each is binomial whatever the common factor."""
    if all(map(_is_poisson, fits)):
        return "conservative", [_POISSON_COUNTS]
    return "approximate", [_NEARLY_POISSON, inspection_note(fits)]


def _is_poisson(fit: FittedModel) -> bool:
    """Whether failures were counted over a total time that they had no part in setting."""
    is_totals = fit.sample.scheme in ("exposure", "repairs")
    is_guaranteed = estimator_of(fit).model.guarantee != "approximate"
    return is_totals and is_guaranteed and not has_fixed_count(fit)
