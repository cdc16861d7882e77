"""Families for complete, type II and progressive samples: limits, and a test of the model."""

from __future__ import annotations

import math
from abc import abstractmethod

from .._arguments import other_tail, require
from .._lazy import TYPE_CHECKING, np
from .._numbers import any_of, complement, double, exp, is_array, log, log1p, smaller_tail, where
from .base import USUAL_SIZES, Family, is_known, level, opposite_level, pivot_shape, sizes

if TYPE_CHECKING:
    from fractions import Fraction
    from typing import Any, ClassVar

    from .._tables.store import Quantiles
    from .._types import Cell, FloatOrArray
    from .base import Alternatives

_USUAL_LEVELS = "0.005,0.025,0.05,0.95,0.975,0.995"
_LEAST_DIVISOR = 1e-308
_CONFIDENCES = "0.9,0.95,0.99"


class SampleFamily(Family):
    """A family entered with n and m. The location is unknown, unless an axis says otherwise."""

    takes_arrays = True

    def why_impossible(self, cell: Cell) -> str | None:
        too_few = (cell["n"] < 2) | (cell.get("m", 2) < 2)
        if any_of(too_few) and not is_known(cell):
            return "two parameters need n and m of at least 2"
        if "m" in cell or "order" in cell:
            return super().why_impossible(cell)
        return None


class Pivot(SampleFamily):
    """Limits on location + c * scale."""

    @abstractmethod
    def double_target(self, cell: Cell) -> Fraction | float:
        """The c of the cell."""

    def has_impossible(self, cell: Cell) -> bool:
        # Arrays of percentiles check their own sizes, in the kernel.
        return (is_known(cell) or "of" in cell) and super().has_impossible(cell)

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        c = double(self.double_target(cell))
        if not is_known(cell):
            return quantiles.percentiles.at(double(level(cell)), cell["n"], c, cell.get("m"))
        _, m = sizes(cell)
        if "q" not in cell:
            return m * c / quantiles.gamma_at(opposite_level(cell), m)
        # q is G's upper tail, or its lower one where a negative c turns the limit round.
        point = quantiles.gamma_at(cell["q"], m, upper=True)
        if any_of(c < 0):
            point = where(c < 0, quantiles.gamma_at(cell["q"], m), point)
            usable = point > m * abs(c) * _LEAST_DIVISOR
            require("q", cell["q"], usable, "large enough for the percentile to fit a double")
        return m * c / point


def hazard_at(failed: Fraction) -> float:
    """-ln(1 - failed), from whichever end keeps its digits."""
    if is_array(failed):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(complement(failed)))
    if failed < 0.5:
        return -math.log1p(-failed)
    return -math.log(complement(failed))


class Percentile(Pivot):
    name = "percentile"
    axes: ClassVar[tuple[str, ...]] = ("n", "m", "location", "c", "p", "q")
    defaults = {"n": USUAL_SIZES, "c": "1", "q": _USUAL_LEVELS}
    implied = ("c",)
    alternatives: ClassVar[Alternatives] = ((("c",), ("p",)),)

    def double_target(self, cell: Cell) -> Fraction | float:
        if "p" in cell:
            return hazard_at(cell["p"])
        return cell["c"]


class Mean(Pivot):
    name = "mean"
    axes = ("n", "m", "location", "q", "confidence", "side")
    defaults = {
        "n": USUAL_SIZES,
        "q": _USUAL_LEVELS,
        "confidence": _CONFIDENCES,
        "side": "two-sided",
    }
    alternatives = ((("q",), ("confidence", "side")),)

    def double_target(self, cell: Cell) -> Fraction | float:
        return 1.0


class Median(Pivot):
    name = "median"
    axes = ("n", "m", "location", "confidence", "side")
    defaults = {
        "n": USUAL_SIZES,
        "location": "known",
        "confidence": _CONFIDENCES,
        "side": "two-sided",
    }
    implied = ("location",)

    def double_target(self, cell: Cell) -> Fraction | float:
        return math.log(2)


class Tolerance(Pivot):
    name = "tolerance"
    axes: ClassVar[tuple[str, ...]] = ("n", "m", "location", "content", "confidence", "side")
    defaults = {
        "n": USUAL_SIZES,
        "content": "0.9,0.95,0.99",
        "confidence": "0.95",
        "side": "lower,upper",
    }

    def share_failed(self, cell: Cell) -> Fraction:
        """The share of the population that lies below the limit's target."""
        if cell["side"] == "upper":
            return cell["content"]
        if cell["side"] == "lower":
            return other_tail("content", cell["content"])
        missed = complement(cell["content"]) / 2
        if self.is_upper(cell):
            return other_tail("content", missed, sides=2)
        return missed

    def double_target(self, cell: Cell) -> Fraction | float:
        content: Any = cell["content"]
        side = cell["side"]
        # A double has no more digits for its complement to keep, as a typed fraction has.
        is_double = type(content) is float or is_array(content)
        if is_double:
            if side == "lower":
                return -log(content)
            if side == "upper":
                return -log1p(-content)
        return hazard_at(self.share_failed(cell))


class OrderTolerance(Tolerance):
    name = "order-tolerance"
    axes = ("n", "m", "location", "order", "of", "content", "confidence", "side")
    defaults = {**Tolerance.defaults, "order": "1", "of": "5,10,20", "content": "0.95"}

    def double_target(self, cell: Cell) -> Fraction | float:
        from .._math import order_statistics

        tail, upper = smaller_tail(self.share_failed(cell))
        return double(order_statistics.quantile(double(tail), upper, cell["order"], cell["of"]))


class TwoSidedTolerance(SampleFamily):
    name = "two-sided-tolerance"
    whole_interval = True
    axes = Tolerance.axes
    defaults = Tolerance.defaults

    def ends(self, quantiles: Quantiles, cell: Cell) -> list[FloatOrArray]:
        for name in ("content", "confidence"):
            usable = (cell[name] >= 0.01) & (complement(cell[name]) >= 0.999e-8)
            require(name, double(cell[name]), usable, "from 0.01 to 1 - 1e-8 for an exact pair")
        _, m = sizes(cell)
        alpha = double(complement(cell["confidence"]))
        return [m * end for end in quantiles.two_sided(alpha, *pivot_shape(cell), cell["content"])]

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        return self.ends(quantiles, cell)[self.is_upper(cell)]


class Shortest(Percentile):
    name = "shortest"
    whole_interval = True
    axes = ("n", "m", "c", "p", "confidence", "side")
    defaults = {"n": USUAL_SIZES, "c": "1", "confidence": _CONFIDENCES, "side": "lower,upper"}

    def ends(self, quantiles: Quantiles, cell: Cell) -> list[FloatOrArray]:
        n, m = sizes(cell)
        confidence = cell["confidence"]
        require("confidence", double(confidence), confidence >= 0.01, "at least 0.01")
        shift = n * double(self.double_target(cell))
        alpha = double(complement(confidence))
        return [end * m / n for end in quantiles.shortest(alpha, m - 1, shift)]

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        return self.ends(quantiles, cell)[self.is_upper(cell)]

    def has_impossible(self, cell: Cell) -> bool:
        return self.why_impossible(cell) is not None


class Survival(SampleFamily):
    name = "survival"
    axes = ("n", "m", "location", "t", "confidence", "side")
    defaults = {"n": USUAL_SIZES, "t": "0,0.1,0.25,0.5,1,2", "confidence": "0.95", "side": "lower"}

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        n, m = sizes(cell)
        t = cell["t"]
        if is_known(cell):
            # Then t is counted from the location, and the limit follows that on the rate.
            rate = quantiles.gamma_at(opposite_level(cell), m) / m
            return exp(-where(t > 0, t, 0) * rate)
        q = level(cell)
        tail, upper = (q, False) if is_array(q) else smaller_tail(q)
        shift = quantiles.shift_for(double(tail), upper, m - 1, double(t * n / m))
        return exp(-shift / n)


class Prediction(SampleFamily):
    name = "prediction"
    axes = ("n", "m", "location", "order", "of", "confidence", "side")
    defaults = {
        "n": USUAL_SIZES,
        "order": "1",
        "of": "1",
        "confidence": _CONFIDENCES,
        "side": "lower,upper",
    }
    implied = ("order", "of")

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        from .._math import order_statistics

        _, m = sizes(cell)
        k, n = pivot_shape(cell)
        q, order, of = level(cell), cell["order"], cell["of"]
        if any(map(is_array, (q, k, n, order, of))):
            return m * order_statistics.prediction_factors(double(q), k, n, order, of)
        tail, upper = smaller_tail(q)
        return m * order_statistics.prediction_factor(float(tail), upper, k, n, order, of)


_MOST_FAILURES = 1000


class GiniTest(Family):
    """Percentiles of the mean share of the total time on test that had passed at a failure."""

    name = "model-test"
    axes = ("m", "location", "confidence", "side")
    defaults = {"m": "3:20,25:40:5,50:100:10", "confidence": "0.9,0.95,0.99", "side": "two-sided"}
    rows = ("m",)

    def shares(self, cell: Cell) -> int:
        """How many shares are free: the last is 1, and with an unknown location the first is 0."""
        return cell["m"] - (1 if is_known(cell) else 2)

    def why_impossible(self, cell: Cell) -> str | None:
        if self.shares(cell) < 1:
            return "the test needs at least 3 failures, or 2 if the location is known"
        if cell["m"] > _MOST_FAILURES:
            return f"m is past the limit of {_MOST_FAILURES:,}; use Fit.goodness_of_fit"
        return None

    def value(self, quantiles: Quantiles, cell: Cell) -> float:
        from .._math.uniform_sum import uniform_sum_point

        count = self.shares(cell)
        tail, upper = smaller_tail(level(cell))
        low = uniform_sum_point(float(tail), count) / count
        return 1 - low if upper else low
