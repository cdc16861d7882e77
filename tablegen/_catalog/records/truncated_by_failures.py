"""Bounds on the mean from a time-truncated test, entered with its failures."""

import math
from fractions import Fraction
from functools import partial

from mpmath import mp

from twoexp_tables._families import level
from twoexp_tables._families.truncated_families import TruncatedByFailures
from twoexp_tables._types import Cell

from ..._exact.mp_truncated import bound
from ..._exact.precision import Real, real
from ..exact_family import ExactFamily, double_value, one_sided_confidence
from ..time_limits import bound_confidence, relative_error


def record(runtime: TruncatedByFailures) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=partial(one_sided_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
    )


def _exact(runtime: TruncatedByFailures, cell: Cell) -> Real:
    n, ratio = cell["n"], Fraction(runtime.ratio(cell))
    if not cell["failures"] and runtime.is_upper(cell):
        return mp.inf
    if ratio == n:
        return -1 / mp.log(real(level(cell)))
    start = double_value(runtime, cell) * float(ratio)
    return bound(n, ratio, 1 - level(cell), False, start) / real(ratio)


def _error(cell: Cell, value: float) -> float:
    return value * relative_error(cell)


def _true_confidence(runtime: TruncatedByFailures, cell: Cell, value: float) -> float:
    ratio, upper = float(runtime.ratio(cell)), runtime.is_upper(cell)
    if ratio < cell["n"]:
        return bound_confidence(cell["n"], ratio, value * ratio, upper, False)
    no_failure = math.exp(-1 / value) if value > 0 else 0.0
    return no_failure if upper else 1 - no_failure
