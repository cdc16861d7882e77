"""Limits on the ratio of two scales."""

import math
from functools import partial

from mpmath import mp

from twoexp_tables._families import level
from twoexp_tables._families.gamma_families import ScaleRatio, scale_shape
from twoexp_tables._types import Cell

from ..._exact import mp_order_statistics
from ..._exact.precision import Real
from ..exact_family import ExactFamily, one_sided_confidence


def record(runtime: ScaleRatio) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=partial(one_sided_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
    )


def _exact(runtime: ScaleRatio, cell: Cell) -> Real:
    odds = mp.expm1(mp_order_statistics.quantile(level(cell), *runtime.beta_order(cell)))
    return odds * cell["m1"] / cell["m2"]


def _error(cell: Cell, value: float) -> float:
    return 1e-11 * value


def _true_confidence(runtime: ScaleRatio, cell: Cell, value: float) -> float:
    from scipy.special import betainc

    odds = max(value, 0) * cell["m2"] / cell["m1"]
    share = odds / (1 + odds) if math.isfinite(odds) else 1.0
    above_target = float(betainc(scale_shape(cell, "m2"), scale_shape(cell, "m1"), share))
    return above_target if runtime.is_upper(cell) else 1 - above_target
