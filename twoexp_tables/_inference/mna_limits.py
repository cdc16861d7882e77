"""One-sample limits by the modified normal-based approximation."""

import math

from .._errors import InputError
from .._math.approximations import mna_ratio, mna_shift
from .models import UnknownLocation


def mna_survival(model: UnknownLocation, t: float, q: float, upper: bool) -> float:
    """A limit on the probability of lasting past t."""
    return math.exp(-max(mna_shift(1 - q, model.k, model.standardised(t)), 0) / model.n)


def mna_limit(
    model: UnknownLocation, c: float, q: float, upper: bool, mirror_lower: bool = False
) -> float:
    """A limit on location + c * scale."""
    target = model.target(c)
    w = float(
        mna_ratio(q, target.k, target.shift, "mirrored" if mirror_lower and q < 0.5 else "general")
    )
    if not math.isfinite(w):
        raise InputError(
            f"the MNA ratio is undefined for {model.m} failures here; use method='exact'"
        )
    return target.at(w)
