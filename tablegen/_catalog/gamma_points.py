"""The record of any family whose entry is a multiple of a gamma quantile, or of its reciprocal."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from mpmath import mp

from twoexp_tables._families.gamma_families import GammaFamily
from twoexp_tables._types import Cell

from .._exact import mp_gamma
from .._exact.precision import Real, real
from .exact_family import Conventions, ExactFamily, double_value, level_error, one_sided_confidence


def gamma_record(runtime: GammaFamily, conventions: Callable[[Cell], Conventions]) -> ExactFamily:
    """Everything follows from the runtime's `term`."""
    return ExactFamily(
        runtime,
        exact=partial(_exact, runtime),
        error=_error,
        confidence=partial(_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
        conventions=conventions,
    )


def gamma_confidence(point: float, shape: float, upper: bool) -> float:
    """The probability of Gamma(shape) below any point (above, if `upper`)."""
    if not 0 < point < math.inf:
        return float(upper != (point > 0))
    below, above = mp_gamma.tails(real(shape), real(point))
    return float(above if upper else below)


def _exact(runtime: GammaFamily, cell: Cell) -> Real:
    weight, shape, q, inverse = runtime.term(cell)
    if not shape:
        return mp.inf if inverse else mp.mpf(0)
    point = mp_gamma.quantile(q, shape, _point(runtime, cell, double_value(runtime, cell)))
    return real(weight) / point if inverse else real(weight) * point


def _point(runtime: GammaFamily, cell: Cell, value: float) -> float:
    """The gamma variable at which the entry would be `value`."""
    weight, _, _, inverse = runtime.term(cell)
    if not inverse:
        return float(value / weight)
    return float(weight / value) if value > 0 else math.inf


def _error(cell: Cell, value: float) -> float:
    return level_error(Fraction(1, 2)) * value


def _confidence(runtime: GammaFamily, cell: Cell) -> Fraction:
    if "side" in cell or "q" in cell:
        return one_sided_confidence(runtime, cell)
    return cell["confidence"]


def _true_confidence(runtime: GammaFamily, cell: Cell, value: float) -> float:
    _, shape, _, inverse = runtime.term(cell)
    if not shape:
        return float(value == (math.inf if inverse else 0))
    point = _point(runtime, cell, value)
    return gamma_confidence(point, shape, upper=runtime.is_upper(cell) == inverse)
