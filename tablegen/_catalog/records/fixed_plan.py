"""The length of a fixed plan, and the discrimination that it separates."""

from twoexp_tables._families import Family
from twoexp_tables._types import Cell

from ..._exact import mp_gamma
from ..._exact.precision import Real
from ..exact_family import ExactFamily


def record(runtime: Family) -> ExactFamily:
    return ExactFamily(runtime, _exact, _error)


def _exact(cell: Cell) -> Real:
    shape = cell["failures"] + 1
    length = mp_gamma.quantile(1 - cell["consumer_risk"], shape)
    if cell["figure"] == "length":
        return length
    return length / mp_gamma.quantile(cell["producer_risk"], shape)


def _error(cell: Cell, value: float) -> float:
    return 1e-11 * value
