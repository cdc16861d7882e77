"""Families for time-truncated tests with a known location."""

from __future__ import annotations

import math

from .._lazy import TYPE_CHECKING, fractions, np
from .._numbers import any_of, double, is_array, where
from .base import Family, level, opposite_level

if TYPE_CHECKING:
    from fractions import Fraction
    from typing import Any

    from .._tables.store import Quantiles
    from .._types import Cell, FloatOrArray


def _bound(cell: Cell, ratio: Fraction, conditional: bool) -> FloatOrArray:
    from .._tables import truncated_bounds

    if cell["side"].endswith("upper"):
        side, confidence = "upper", level(cell)
    else:
        side, confidence = "lower", opposite_level(cell)
    given = cell["n"], double(ratio), double(confidence)
    if any(map(is_array, given)):
        return truncated_bounds.factors(*given, side, conditional)
    return truncated_bounds.factor(*given, side, conditional)


class Truncated(Family):
    name = "truncated"
    axes = ("n", "ratio", "confidence", "side", "conditional")
    defaults = {
        "n": "2:10",
        "ratio": "0.1:10:0.1",
        "confidence": "0.9,0.95,0.99",
        "side": "lower",
        "conditional": "true",
    }
    implied = ("side", "conditional")
    rows = ("n", "ratio")
    takes_arrays = True

    def why_impossible(self, cell: Cell) -> str | None:
        if any_of(cell["ratio"] > cell["n"]):
            return "ratio cannot exceed n"
        return None

    def occurs(self, cell: Cell) -> bool:
        # With r failures the ratio lies between (n - r) / r and n / r.
        # A double is taken as the decimal that it shows.
        n, ratio = cell["n"], fractions.Fraction(str(cell["ratio"]))
        return ratio < n and ratio >= fractions.Fraction(n, min(n, n // ratio)) - 1

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        return _bound(cell, cell["ratio"], cell["conditional"])


class TruncatedByFailures(Family):
    name = "truncated-by-failures"
    axes = ("n", "failures", "share", "confidence", "side")
    defaults = {
        "n": "2:10",
        "failures": "0:10",
        "share": "0:1:0.1",
        "confidence": "0.95",
        "side": "lower",
    }
    implied = ("side",)
    rows = ("n", "failures")
    takes_arrays = True

    def why_impossible(self, cell: Cell) -> str | None:
        if any_of(cell["failures"] > cell["n"]):
            return "failures exceed n"
        return None

    def ratio(self, cell: Cell) -> Any:
        """The estimate over the test time; with no failures, the total time."""
        n, failures = cell["n"], cell["failures"]
        # Below 1 / n the time limit never binds, so the factor is constant down to 0.
        if any(map(is_array, cell.values())):
            estimate = (n - failures) / np.maximum(failures, 1) + cell["share"]
            return np.where(failures == 0, n, np.maximum(estimate, 1 / (2 * n)))
        if not failures:
            return fractions.Fraction(n)
        estimate = fractions.Fraction(n - failures, failures) + cell["share"]
        return max(estimate, fractions.Fraction(1, 2 * n))

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        ratio = self.ratio(cell)
        return _bound(cell, where(cell["failures"] == 0, math.inf, ratio), False) / double(ratio)
