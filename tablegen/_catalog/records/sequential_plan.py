"""The decision times of a sequential plan."""

from fractions import Fraction
from functools import partial

from twoexp_tables._families import Family
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Cell

from ..._exact.precision import Real, real
from ..exact_family import ExactFamily


def record(runtime: Family) -> ExactFamily:
    return ExactFamily(runtime, partial(_exact, runtime), _error)


def _exact(runtime: Family, cell: Cell) -> Real:
    # A design's times are short decimals by definition.
    return real(Fraction(str(runtime.value(SHIPPED_STORE.quantiles, cell))))


def _error(cell: Cell, value: float) -> float:
    return 1e-11 * value
