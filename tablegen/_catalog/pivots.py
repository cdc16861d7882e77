"""The record of any family whose entry is a percentile of the pivot for location + c * scale."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from mpmath import mp

import twoexp_tables as tt
from twoexp_tables._families import is_known, level, pivot_shape, sizes, smaller_tail
from twoexp_tables._families.pivot_families import Pivot
from twoexp_tables._math import approximations
from twoexp_tables._types import Cell

from .._exact import mp_gamma, mp_pivot
from .._exact.precision import Real, real
from .exact_family import Conventions, ExactFamily, level_error, one_sided_confidence
from .gamma_points import gamma_confidence

_MNA_NAMES: dict[approximations.Variant, str] = {
    "general": "mna",
    "mirrored": "mna-mirrored",
    "opposite-tail": "mna-opposite-tail",
}


def pivot_record(runtime: Pivot, target: Callable[[Cell], Real]) -> ExactFamily:
    """`target` gives the c of a cell at the working precision."""
    return ExactFamily(
        runtime,
        exact=partial(_exact, target),
        error=_error,
        confidence=partial(one_sided_confidence, runtime),
        true_confidence=partial(_true_confidence, runtime),
        approximations=partial(_approximations, runtime),
        conventions=scale_conventions,
    )


def given_target(cell: Cell) -> Real:
    """The c of a cell that has the axis c or p."""
    return -mp.log(real(1 - cell["p"])) if "p" in cell else real(cell["c"])


def scale_conventions(cell: Cell) -> Conventions:
    """Other ways to print a factor on the scale estimate."""
    (_, m), (k, _) = sizes(cell), pivot_shape(cell)
    found = {"factors on total time": (Fraction(1, m), 1)}
    if is_known(cell):
        return found
    return found | {
        "factors on the unbiased scale estimate": (Fraction(k, m), 1),
        "factors on total time, to subtract": (Fraction(-1, m), 1),
    }


def _exact(target: Callable[[Cell], Real], cell: Cell) -> Real:
    (n, m), c, q = sizes(cell), target(cell), level(cell)
    if is_known(cell):
        return m * c / mp_gamma.quantile(q if c < 0 else 1 - q, m)
    tail, upper = smaller_tail(q)
    return mp_pivot.quantile(real(tail), upper, real(m - 1), n * c) * m / n


def _error(cell: Cell, value: float) -> float:
    if is_known(cell):
        return level_error(max(level(cell), 1 - level(cell))) * abs(value)
    return level_error(level(cell)) * (abs(value) + 1 / cell["n"])


def _true_confidence(runtime: Pivot, cell: Cell, value: float) -> float | None:
    (n, m), c, upper = sizes(cell), float(runtime.double_target(cell)), runtime.is_upper(cell)
    if not is_known(cell):
        return (tt.cdf if upper else tt.sf)(value, n, c, m=m)
    return gamma_confidence(m * c / value, m, upper) if c > 0 and value > 0 else None


def _approximations(runtime: Pivot, cell: Cell) -> dict[str, float]:
    if is_known(cell):
        return {}
    n, m = sizes(cell)
    q, shift = float(level(cell)), n * float(runtime.double_target(cell))
    variants = list(_MNA_NAMES)
    if "content" in cell and q < 0.5:
        # The paper takes lower tolerance factors from the mirrored ratio.
        variants.remove("mirrored")
        variants.insert(0, "mirrored")
    return {
        _MNA_NAMES[name]: float(approximations.mna_ratio(q, m - 1, shift, name)) * m / n
        for name in variants
    }
