"""The records of the families that rest on the gamma distribution."""

import math
from fractions import Fraction

from mpmath import mp

from twoexp_tables._families import gamma_families, level
from twoexp_tables._types import Cell

from .._exact import mp_gamma, mp_order_statistics
from .._exact.precision import Real, real
from .exact_family import Conventions, ExactFamily, level_error


def gamma_confidence(point: float, shape: Fraction | float, upper: bool) -> float:
    """The probability of Gamma(shape) below any point (above, if `upper`)."""
    if not 0 < point < math.inf:
        return float(upper != (point > 0))
    below, above = mp_gamma.tails(real(shape), real(point))
    return float(above if upper else below)


class ExactGamma(ExactFamily):
    """A multiple of a gamma quantile, or of its reciprocal. The runtime's `term` says which."""

    runtime: gamma_families.GammaFamily

    def exact(self, cell: Cell) -> Real:
        weight, shape, q, inverse = self.runtime.term(cell)
        if not shape:
            return mp.inf if inverse else mp.mpf(0)
        point = mp_gamma.quantile(q, shape, self._point(cell, self.double(cell)))
        if inverse:
            return real(weight) / point
        return real(weight) * point

    def error(self, cell: Cell, value: float) -> float:
        return level_error(Fraction(1, 2)) * value

    def true_confidence(self, cell: Cell, value: float) -> float:
        _, shape, _, inverse = self.runtime.term(cell)
        if not shape:
            return float(value == self.exact(cell))
        upper = self.is_upper(cell) == inverse
        return gamma_confidence(self._point(cell, value), shape, upper)

    def _point(self, cell: Cell, value: float) -> float:
        """The gamma variable at which the entry would be `value`."""
        weight, _, _, inverse = self.runtime.term(cell)
        if not inverse:
            return float(value / weight)
        if value > 0:
            return float(weight / value)
        return math.inf


class ExactMtbf(ExactGamma):
    runtime = gamma_families.Mtbf()

    def conventions(self, cell: Cell) -> Conventions:
        quantity, failures = cell.get("quantity", "mtbf"), max(cell["failures"], 1)
        if quantity == "mtbf":
            return {
                "factors on total time": (Fraction(1, failures), 1),
                "divisors of total time": (failures, -1),
                "the chi-square percentiles that divide twice the total time": (2 * failures, -1),
            }
        if quantity == "count":
            return {
                "chi-square percentiles, twice the limit": (2, 1),
                "FIT for a million hours, a thousand times the limit": (1000, 1),
                "FIT for one hour, 1e9 times the limit": (10**9, 1),
            }
        return {}


class ExactTestLength(ExactGamma):
    runtime = gamma_families.TestLength()

    def conventions(self, cell: Cell) -> Conventions:
        return {
            "chi-square percentiles, twice the factor": (2, 1),
            "multipliers of the failure rate": (Fraction(1, max(cell["failures"], 1)), 1),
        }


class ExactChiSquare(ExactGamma):
    runtime = gamma_families.ChiSquare()

    def conventions(self, cell: Cell) -> Conventions:
        if "df" not in cell:
            return {}
        return {
            "half the percentiles": (Fraction(1, 2), 1),
            "the percentiles over their degrees of freedom": (Fraction(1, cell["df"]), 1),
        }


class ExactPoisson(ExactFamily):
    runtime = gamma_families.Poisson()
    is_probability = True

    def exact(self, cell: Cell) -> Real:
        _, at_most = mp_gamma.tails(real(cell["failures"] + 1), real(cell["mean"]))
        return at_most

    def error(self, cell: Cell, value: float) -> float:
        # Far in the tail, rounding the mean to a double costs more than the sum does.
        return (1e-11 + 1e-15 * float(cell["mean"])) * value + 1e-300

    def confidence(self, cell: Cell) -> None:
        return None

    def conventions(self, cell: Cell) -> Conventions:
        return {"percentages": (100, 1), "thousandths": (1000, 1)}


class ExactScale(ExactGamma):
    runtime = gamma_families.Scale()

    def conventions(self, cell: Cell) -> Conventions:
        return {"factors on total time": (Fraction(1, cell["m"]), 1)}


class ExactScaleRatio(ExactFamily):
    runtime: gamma_families.ScaleRatio = gamma_families.ScaleRatio()

    def exact(self, cell: Cell) -> Real:
        odds = mp.expm1(mp_order_statistics.quantile(level(cell), *self.runtime.beta_order(cell)))
        return odds * cell["m1"] / cell["m2"]

    def error(self, cell: Cell, value: float) -> float:
        return 1e-11 * value

    def true_confidence(self, cell: Cell, value: float) -> float:
        from scipy.special import betainc

        odds = max(value, 0) * cell["m2"] / cell["m1"]
        share = odds / (1 + odds) if math.isfinite(odds) else 1.0
        first, second = (gamma_families.scale_shape(cell, axis) for axis in ("m1", "m2"))
        above_target = float(betainc(second, first, share))
        if self.is_upper(cell):
            return above_target
        return 1 - above_target
