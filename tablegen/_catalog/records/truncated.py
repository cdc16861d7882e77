"""Bounds on the mean from a time-truncated test, entered with its estimate over the test time."""

import math
from functools import partial

from mpmath import mp

from twoexp_tables._families import Family, level
from twoexp_tables._math.approximations import wilson_hilferty_bound
from twoexp_tables._math.truncated import conditional_limit
from twoexp_tables._types import Cell

from ..._exact.mp_truncated import bound
from ..._exact.precision import Real
from ..exact_family import Conventions, ExactFamily, double_value, one_sided_confidence
from ..time_limits import bound_confidence, relative_error


def record(runtime: Family) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=partial(one_sided_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
        approximations=_approximations,
        conventions=_conventions,
    )


def _exact(runtime: Family, cell: Cell) -> Real:
    start = double_value(runtime, cell)
    if start == math.inf:
        return mp.inf
    return bound(cell["n"], cell["ratio"], 1 - level(cell), cell["conditional"], start)


def _error(cell: Cell, value: float) -> float:
    n, ratio, edge = cell["n"], float(cell["ratio"]), 0.0
    if ratio > n - 1.01 and cell["conditional"]:
        # Near the end of the range the root magnifies the rounding of the ratio and the level.
        gap = float(1 - level(cell)) - conditional_limit(n, ratio)
        edge = n / max(min(gap, float(n - cell["ratio"])), 1e-300)
    return value * (relative_error(cell) + 1e-14 * edge)


def _true_confidence(runtime: Family, cell: Cell, value: float) -> float:
    ratio, upper = float(cell["ratio"]), runtime.is_upper(cell)
    return bound_confidence(cell["n"], ratio, value, upper, cell["conditional"])


def _approximations(cell: Cell) -> dict[str, float]:
    value = wilson_hilferty_bound(cell["n"], float(cell["ratio"]), float(1 - level(cell)))
    return {"wilson-hilferty": value if cell["conditional"] else math.nan}


def _conventions(cell: Cell) -> Conventions:
    return {"factors on the estimated mean": (1 / cell["ratio"], 1)}
