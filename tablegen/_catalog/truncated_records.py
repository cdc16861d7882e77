"""The records of the two families for time-truncated tests."""

import math
from fractions import Fraction

from mpmath import mp

from twoexp_tables._families import level, truncated_families
from twoexp_tables._math.approximations import wilson_hilferty_bound
from twoexp_tables._math.truncated import Outcomes, conditional_limit
from twoexp_tables._types import Cell

from .._exact.mp_truncated import bound
from .._exact.precision import Real, real
from .exact_family import Conventions, ExactFamily


def _relative_error(cell: Cell) -> float:
    """The relative error of a bound in doubles."""
    return 1e-10 + 1e-15 / float(min(1 - level(cell), level(cell)))


def _bound_confidence(n: int, ratio: float, mean: float, upper: bool, conditional: bool) -> float:
    """The confidence at which `mean`, in test times, is the bound for this ratio."""
    if not 0 < mean < math.inf:
        return float(upper == (mean > 0))
    log_rate = math.log(ratio / mean)
    # Outcomes are tabulated only well enough for the tail on this side of the ratio.
    tail = Outcomes(n, ratio, log_rate > 0, conditional).probability(log_rate)
    return tail if upper == (log_rate > 0) else 1 - tail


class ExactTruncated(ExactFamily):
    runtime = truncated_families.Truncated()

    def exact(self, cell: Cell) -> Real:
        start = self.double(cell)
        if start == math.inf:
            return mp.inf
        return bound(cell["n"], cell["ratio"], 1 - level(cell), cell["conditional"], start)

    def error(self, cell: Cell, value: float) -> float:
        n, ratio = cell["n"], float(cell["ratio"])
        magnification = 0.0
        if ratio > n - 1.01 and cell["conditional"]:
            # Near the end of the range the root magnifies the rounding of the ratio and the level.
            gap = float(1 - level(cell)) - conditional_limit(n, ratio)
            magnification = n / max(min(gap, float(n - cell["ratio"])), 1e-300)
        return value * (_relative_error(cell) + 1e-14 * magnification)

    def true_confidence(self, cell: Cell, value: float) -> float:
        ratio, upper = float(cell["ratio"]), self.is_upper(cell)
        return _bound_confidence(cell["n"], ratio, value, upper, cell["conditional"])

    def approximations(self, cell: Cell) -> dict[str, float]:
        if not cell["conditional"]:
            return {"wilson-hilferty": math.nan}
        value = wilson_hilferty_bound(cell["n"], float(cell["ratio"]), float(1 - level(cell)))
        return {"wilson-hilferty": value}

    def conventions(self, cell: Cell) -> Conventions:
        return {"factors on the estimated mean": (1 / cell["ratio"], 1)}


class ExactTruncatedByFailures(ExactFamily):
    runtime: truncated_families.TruncatedByFailures = truncated_families.TruncatedByFailures()

    def exact(self, cell: Cell) -> Real:
        n, ratio = cell["n"], Fraction(self.runtime.ratio(cell))
        if not cell["failures"] and self.is_upper(cell):
            return mp.inf
        if ratio == n:
            return -1 / mp.log(real(level(cell)))
        start = self.double(cell) * float(ratio)
        return bound(n, ratio, 1 - level(cell), False, start) / real(ratio)

    def error(self, cell: Cell, value: float) -> float:
        return value * _relative_error(cell)

    def true_confidence(self, cell: Cell, value: float) -> float:
        ratio, upper = float(self.runtime.ratio(cell)), self.is_upper(cell)
        if ratio < cell["n"]:
            return _bound_confidence(cell["n"], ratio, value * ratio, upper, False)
        if not value > 0:
            return float(not upper)
        no_failure = math.exp(-1 / value)
        return no_failure if upper else 1 - no_failure
