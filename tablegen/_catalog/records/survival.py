"""Limits on the probability of surviving a given time."""

import math
from functools import partial

from mpmath import mp

import twoexp_tables as tt
from twoexp_tables._families import Family, is_known, level, sizes, smaller_tail
from twoexp_tables._math import approximations
from twoexp_tables._types import Cell

from ..._exact import mp_gamma, mp_pivot
from ..._exact.precision import Real, real
from ..exact_family import ExactFamily, one_sided_confidence
from ..gamma_points import gamma_confidence


def record(runtime: Family) -> ExactFamily:
    return ExactFamily(
        runtime,
        exact=_exact,
        error=_error,
        confidence=partial(one_sided_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
        approximations=_approximations,
        is_probability=True,
    )


def _exact(cell: Cell) -> Real:
    n, m = sizes(cell)
    if is_known(cell):
        return mp.exp(-real(max(cell["t"], 0)) * mp_gamma.quantile(1 - level(cell), m) / m)
    tail, upper = smaller_tail(level(cell))
    return mp.exp(-mp_pivot.shift_for(real(tail), upper, real(m - 1), real(cell["t"] * n / m)) / n)


def _error(cell: Cell, value: float) -> float:
    return 1e-11


def _true_confidence(runtime: Family, cell: Cell, value: float) -> float:
    """The confidence at which `value` would be the limit for this t."""
    n, m = sizes(cell)
    if not 0 < value <= 1:
        return float(runtime.is_upper(cell) == (value > 1))
    if is_known(cell):
        if cell["t"] <= 0:
            return float(value == 1 or not runtime.is_upper(cell))
        return gamma_confidence(-math.log(value) * m / cell["t"], m, runtime.is_upper(cell))
    tail = tt.cdf if runtime.is_upper(cell) else tt.sf
    return tail(float(cell["t"]), n, -math.log(value), m=m)


def _approximations(cell: Cell) -> dict[str, float]:
    if is_known(cell):
        return {}
    n, m = sizes(cell)
    shift = approximations.mna_shift(float(1 - level(cell)), m - 1, float(cell["t"] * n / m))
    return {"mna": math.exp(-max(shift, 0) / n)}
