"""The methods for weighted sums of targets. All but "gpq" also take arrays of samples."""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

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


class Summand(NamedTuple):
    """One sample's part in a sum. A count that was free to vary gives each limit its own target."""

    weight: float
    lowest: Target
    highest: Target

    def raises(self, upper: bool) -> bool:
        """Whether this limit of the sum rests on the sample's upper limit."""
        return upper == (self.weight > 0)

    def target(self, upper: bool) -> Target:
        """The target that moves this limit of the sum outwards."""
        return self.highest if self.raises(upper) else self.lowest


def ends(method: str, parts: Sequence[Summand], level: Level) -> _TwoLimits:
    """The limits on the sum. For "gpq" and "kharrati-kopaei" it must be a difference of two."""
    fewest = min(min(part.lowest.k, part.highest.k) for part in parts)
    if method in _ABOUT_THE_MEANS and fewest < 2:
        raise InputError(
            f"method={method!r} needs 3 failures in each sample (2 with a known location), or its "
            "pivot has no mean",
            remedy="'mover' works with fewer, as do 'gpq' and 'mna-median' in a difference",
        )
    if method in (*FROM_SHORTEST, "kharrati-kopaei") and level.side != "two-sided":
        raise InputError(f"method={method!r} is two-sided only", remedy="for one side use 'gpq'")
    if method == "kharrati-kopaei":
        return location_bounds(parts[0].lowest, parts[1].lowest, level.confidence, 2)

    def limit(q: float, upper: bool) -> FloatOrArray:
        targets = [part.target(upper) for part in parts]
        if method == "gpq":
            return generalised_limit(targets[0], targets[1], q)
        weights = [part.weight for part in parts]
        if method in FROM_SHORTEST:
            limits = [
                part.target(upper).shortest(level.alpha)[part.raises(upper)] for part in parts
            ]
            return _recovered(method, weights, targets, limits, 1 if upper else -1)
        return _combined_limit(method, weights, targets, q)

    return level.ends(limit)


def generalised_limit(first: Target, second: Target, q: float) -> float:
    """The q-quantile of the generalised pivot."""
    gap = first.offset - second.offset
    terms = [
        pivot_difference.Term(float(target.weight), target.k, target.shift)
        for target in (first, second)
    ]
    start = _combined_limit("mna-median", (1, -1), (first, second), q) - gap
    return float(gap + pivot_difference.quantile(q, terms[0], terms[1], float(start)))


def location_bounds(first: Target, second: Target, confidence: float, samples: int) -> _TwoLimits:
    """Limits on a difference of locations that hold together for all of `samples` samples."""
    each = -math.expm1(math.log(confidence) / samples)
    return first.limit(each) - second.offset, first.offset - second.limit(each)


def _combined_limit(
    method: str, weights: Sequence[float], targets: Sequence[Target], q: float
) -> FloatOrArray:
    limits = [
        target.limit(q if weight > 0 else 1 - q)
        for weight, target in zip(weights, targets, strict=True)
    ]
    sign = -1 if q < 0.5 else 1
    raised = [(abs(w), target) for w, target in zip(weights, targets, strict=True) if w * sign > 0]
    least: FloatOrArray = 0.0
    if method == "mover" and len(raised) > 1:
        least = _distance_up(raised, max(q, 1 - q))
    return _recovered(method, weights, targets, limits, sign, least)


def _distance_up(parts: Sequence[tuple[float, Target]], q: float) -> FloatOrArray:
    """From the centre of a sum to its upper limit, as spreads add and skews average out.

    A location's upper tail is short, but that of a sum of locations is not so short.
    """
    spreads, skews = [], []
    for weight, target in parts:
        low, high = target.limit(1 - q), target.limit(q)
        spreads.append(weight * (high - low) / 2)
        skews.append(weight * ((low + high) / 2 - _centre("mover", target)))
    spread = np.maximum(np.hypot.reduce(np.array(spreads)), sys.float_info.min)
    distance: FloatOrArray = spread + (np.array(skews) * (spreads / spread) ** 2).sum(axis=0)
    return distance


def _recovered(
    method: str,
    weights: Sequence[float],
    targets: Sequence[Target],
    limits: Sequence[FloatOrArray],
    sign: int,
    least_up: FloatOrArray = 0.0,
) -> FloatOrArray:
    """Both papers' rule: the distances from centre to limit add in quadrature.

    Those that run up to a sample's upper limit come to at least `least_up` together.
    """
    total: FloatOrArray = 0.0
    up: FloatOrArray = 0.0
    down: FloatOrArray = 0.0
    for weight, target, limit in zip(weights, targets, limits, strict=True):
        centre = _centre(method, target)
        total = total + weight * centre
        if weight * sign > 0:
            up = np.hypot(up, weight * (limit - centre))
        else:
            down = np.hypot(down, weight * (limit - centre))
    distance: FloatOrArray = np.hypot(np.maximum(up, least_up), down)
    return total + sign * distance


def _centre(method: str, target: Target) -> FloatOrArray:
    if method == "mna-median":
        return target.limit(0.5)
    # The pivot's mean for MNA; the unbiased estimate for MOVER.
    if method in _ABOUT_THE_MEANS:
        return target.at((target.shift - 1) / (target.k - 1))
    return target.at((target.shift - 1) / target.k)
