"""The true risks of a fixed-length plan."""

from twoexp_tables._families import Family
from twoexp_tables._types import Cell

from ..._exact import mp_gamma
from ..._exact.precision import Real, real
from ..exact_family import Conventions, ExactFamily


def record(runtime: Family) -> ExactFamily:
    return ExactFamily(runtime, _exact, _error, conventions=_conventions, is_probability=True)


def _exact(cell: Cell) -> Real:
    is_consumer = cell["risk"] == "consumer"
    expected = cell["duration"] / (1 if is_consumer else cell["discrimination"])
    rejected, accepted = mp_gamma.tails(real(cell["failures"] + 1), real(expected))
    return accepted if is_consumer else rejected


def _error(cell: Cell, value: float) -> float:
    return 1e-11 * value + 1e-15 * cell["failures"] ** 0.5 + 1e-300


def _conventions(cell: Cell) -> Conventions:
    return {"percentages": (100, 1)}
