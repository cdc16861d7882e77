"""Families that rest on the gamma distribution: MTBF, test length, chi-square, Poisson, scales."""

from __future__ import annotations

import math
from abc import abstractmethod

from .._lazy import TYPE_CHECKING, fractions, np
from .._numbers import any_of, double, is_array, where
from .base import UPPER_SIDES, Family, is_known, level, opposite_level, smaller_tail

if TYPE_CHECKING:
    from fractions import Fraction
    from typing import Any, ClassVar

    from .._tables.store import Quantiles
    from .._types import Cell, FloatOrArray

    # A weight, a shape, a level q, and whether the entry is weight / G and not weight * G, where G
    # is the q-quantile of Gamma(shape).
    GammaTerm = tuple[Any, Any, Fraction, bool]

# With a mean this small, every Poisson sum is 1 in doubles.
_NO_MEAN = 1e-18


class GammaFamily(Family):
    """A multiple of one gamma quantile, or of its reciprocal."""

    rows: ClassVar[tuple[str, ...]] = ("failures",)
    takes_arrays = True

    @abstractmethod
    def term(self, cell: Cell) -> GammaTerm:
        """The quantile that the cell stands for."""

    def why_impossible(self, cell: Cell) -> str | None:
        if cell.get("terminated") == "failure" and any_of(cell.get("failures") == 0):
            return "a failure-terminated test has at least one failure"
        return None

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        weight, shape, q, inverse = self.term(cell)
        shape = double(shape)
        # With a shape of zero, G is zero.
        is_zero = shape == 0
        if not any_of(is_zero):
            point = quantiles.gamma_at(q, shape)
            return weight / point if inverse else weight * point
        point = quantiles.gamma_at(q, where(is_zero, 1, shape))
        if inverse:
            return where(is_zero, math.inf, weight / point)
        return where(is_zero, 0.0, weight * point)


class Mtbf(GammaFamily):
    name = "mtbf"
    axes = ("failures", "terminated", "quantity", "confidence", "side")
    defaults = {
        "failures": "0:20,25:50:5,75,100",
        "terminated": "time",
        "confidence": "0.8,0.9,0.95",
        "side": "lower,upper",
    }
    implied = ("terminated",)

    def term(self, cell: Cell) -> GammaTerm:
        failures, quantity = cell["failures"], cell.get("quantity", "mtbf")
        # The limit on the side of more failures allows for the one that had not yet come.
        pessimistic = (cell["side"] in UPPER_SIDES) != (quantity == "mtbf")
        shape = failures
        if pessimistic and cell["terminated"] == "time":
            shape = failures + 1
        if quantity == "count":
            return 1, shape, level(cell), False
        # With no failures there is no estimate, and the entry multiplies the total time.
        counted = failures + (failures == 0)
        if quantity == "mtbf":
            return counted, shape, opposite_level(cell), True
        # A cell of exact fractions gets an exact weight.
        if hasattr(cell["confidence"], "denominator"):
            return fractions.Fraction(1, counted), shape, level(cell), False
        return 1 / counted, shape, level(cell), False


class TestLength(GammaFamily):
    name = "test-length"
    axes = ("failures", "confidence")
    defaults = {"failures": "0:20,25:50:5", "confidence": "0.5,0.6,0.75,0.8,0.9,0.95,0.99"}

    def is_upper(self, cell: Cell) -> bool:
        return True

    def term(self, cell: Cell) -> GammaTerm:
        return 1, cell["failures"] + 1, cell["confidence"], False


class ChiSquare(GammaFamily):
    name = "chi-square"
    axes = ("df", "failures", "terminated", "q", "confidence")
    defaults = {
        "df": "1:30,40:100:10",
        "failures": "0:20",
        "terminated": "time",
        "q": "0.005,0.01,0.025,0.05,0.1,0.9,0.95,0.975,0.99,0.995",
        "confidence": "0.6,0.9,0.95",
    }
    implied = ("terminated",)
    alternatives = ((("df",), ("failures", "terminated")), (("q",), ("confidence",)))
    rows = ("df", "failures")

    def is_upper(self, cell: Cell) -> bool:
        return "confidence" in cell or super().is_upper(cell)

    def term(self, cell: Cell) -> GammaTerm:
        q = cell["q"] if "q" in cell else cell["confidence"]
        if "df" in cell:
            return 2, cell["df"] / 2, q, False
        return 2, cell["failures"] + (cell["terminated"] == "time"), q, False


class Poisson(Family):
    """The chance of at most so many failures: the next one, a gamma variable, comes too late."""

    name = "poisson"
    axes = ("mean", "failures")
    defaults = {"mean": "0.1:1:0.1,1.5:5:0.5", "failures": "0:10"}
    rows = ("mean",)
    takes_arrays = True

    def is_upper(self, cell: Cell) -> bool:
        return False

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        from .. import _arrays
        from .._math import solve

        mean, shape = double(cell["mean"]), cell["failures"] + 1
        mean = where(mean < _NO_MEAN, _NO_MEAN, mean)
        # The smaller tail is worked out, so that a sum near 1 never passes it.
        is_small = mean > shape
        tail: FloatOrArray
        if is_array(is_small):
            means, shapes = _arrays.flat(mean, shape)
            tail = solve.gamma_tails(means, shapes, is_small)
        else:
            tail = solve.gamma_tail(mean, shape, upper=is_small)
        return where(is_small, tail, 1 - tail)


_TOO_FEW = "an unknown location needs at least 2 failures"


def scale_shape(cell: Cell, axis: str = "m") -> int:
    """The gamma shape of total time / scale. Estimating the location uses up one failure."""
    return cell[axis] if is_known(cell) else cell[axis] - 1


class Scale(GammaFamily):
    """Limits on the scale, over its estimate."""

    name = "scale"
    axes = ("m", "location", "confidence", "side")
    defaults = {"m": "2:20,25:40:5,50:100:10", "confidence": "0.9,0.95,0.99", "side": "two-sided"}
    rows = ("m",)

    def why_impossible(self, cell: Cell) -> str | None:
        if any_of(scale_shape(cell) < 1):
            return _TOO_FEW
        return None

    def term(self, cell: Cell) -> GammaTerm:
        return cell["m"], scale_shape(cell), opposite_level(cell), True


class ScaleRatio(Family):
    """Limits on the first scale over the second, over the ratio of their estimates."""

    name = "scale-ratio"
    axes = ("m1", "location", "confidence", "side", "m2")
    defaults = {
        "m1": "3:10,12,15,20,30,50",
        "confidence": "0.95",
        "side": "two-sided",
        "m2": "3,5,10,20,50",
    }
    rows = ("m1",)
    takes_arrays = True

    def why_impossible(self, cell: Cell) -> str | None:
        is_short = (scale_shape(cell, "m1") < 1) | (scale_shape(cell, "m2") < 1)
        return _TOO_FEW if any_of(is_short) else None

    def beta_order(self, cell: Cell) -> tuple[int, int]:
        """(j, N) such that ln(1 + G2 / G1) is distributed as the j-th of N unit exponentials."""
        first, second = scale_shape(cell, "m1"), scale_shape(cell, "m2")
        return second, first + second - 1

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        from .._math.order_statistics import quantile

        tail, upper = smaller_tail(level(cell))
        odds = np.expm1(quantile(double(tail), upper, *self.beta_order(cell)))
        return odds * cell["m1"] / cell["m2"]
