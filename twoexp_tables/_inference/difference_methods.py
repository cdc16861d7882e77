"""The methods for a difference of two targets. All but "gpq" also take arrays of samples."""

import math

import numpy as np

from .._errors import InputError
from .._math import pivot_difference
from .._types import FloatOrArray
from .interval import Level
from .models import Target

METHODS = {
    "gpq": "generalised pivot, by quadrature",
    "mna": "modified normal-based approximation about the means",
    "mna-median": "modified normal-based approximation about the medians",
    "smna": "modified normal-based approximation from the shortest intervals",
    "mover": "method of variance estimates recovery",
    "smover": "method of variance estimates recovery from the shortest intervals",
    "kharrati-kopaei": "Kharrati-Kopaei's bound from two F quantiles",
}
FROM_SHORTEST = ("smna", "smover")
_ABOUT_THE_MEANS = ("mna", "smna")
_TwoLimits = tuple[FloatOrArray, FloatOrArray]


def ends(method: str, first: Target, second: Target, level: Level) -> _TwoLimits:
    """The limits on first - second."""
    if method in _ABOUT_THE_MEANS and min(first.k, second.k) < 2:
        raise InputError(
            f"method={method!r} needs 3 failures in each sample (2 with a known location), or its "
            "pivot has no mean",
            remedy="'gpq', 'mna-median' and 'mover' work with fewer",
        )
    if method in (*FROM_SHORTEST, "kharrati-kopaei") and level.side != "two-sided":
        raise InputError(f"method={method!r} is two-sided only", remedy="for one side use 'gpq'")
    if method == "kharrati-kopaei":
        return location_bounds(first, second, level.confidence, 2)
    if method == "gpq":
        return level.ends(lambda q, _: generalised_limit(first, second, q))
    if method in FROM_SHORTEST:
        low1, high1 = first.shortest(level.alpha)
        low2, high2 = second.shortest(level.alpha)
        return (
            _recovered(method, first, second, (low1, high2), -1),
            _recovered(method, first, second, (high1, low2), 1),
        )
    return level.ends(lambda q, _: _combined_limit(method, first, second, q))


def generalised_limit(first: Target, second: Target, q: float) -> float:
    """The q-quantile of the generalised pivot."""
    gap = first.offset - second.offset
    terms = [
        pivot_difference.Term(float(target.weight), target.k, target.shift)
        for target in (first, second)
    ]
    start = _combined_limit("mna-median", first, second, q) - gap
    return float(gap + pivot_difference.quantile(q, terms[0], terms[1], float(start)))


def location_bounds(first: Target, second: Target, confidence: float, samples: int) -> _TwoLimits:
    """Limits on a difference of locations that hold together for all of `samples` samples."""
    each = -math.expm1(math.log(confidence) / samples)
    return first.limit(each) - second.offset, first.offset - second.limit(each)


def _combined_limit(method: str, first: Target, second: Target, q: float) -> FloatOrArray:
    limits = first.limit(q), second.limit(1 - q)
    return _recovered(method, first, second, limits, -1 if q < 0.5 else 1)


def _recovered(
    method: str, first: Target, second: Target, limits: _TwoLimits, sign: int
) -> FloatOrArray:
    """Both papers' rule: the distances from centre to limit add in quadrature."""
    centre1, centre2 = _centre(method, first), _centre(method, second)
    return centre1 - centre2 + sign * np.hypot(limits[0] - centre1, limits[1] - centre2)


def _centre(method: str, target: Target) -> FloatOrArray:
    if method == "mna-median":
        return target.limit(0.5)
    # The pivot's mean for MNA; the unbiased estimate for MOVER.
    if method in _ABOUT_THE_MEANS:
        return target.at((target.shift - 1) / (target.k - 1))
    return target.at((target.shift - 1) / target.k)
