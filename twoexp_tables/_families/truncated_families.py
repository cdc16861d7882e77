"""Families for time-truncated tests with a known location."""

from __future__ import annotations

import math

from .._lazy import TYPE_CHECKING, fractions, np
from .._numbers import any_of, double, is_array, where
from .base import Family, level, opposite_level

if TYPE_CHECKING:
    from typing import Any

    from .._tables.store import Quantiles
    from .._types import Cell


def _bound(cell: Cell, ratio: Any, conditional: bool) -> Any:
    from .._tables import truncated_bounds

    side = "upper" if cell["side"].endswith("upper") else "lower"
    confidence = level(cell) if side == "upper" else opposite_level(cell)
    given = cell["n"], double(ratio), double(confidence)
    solve = truncated_bounds.factors if any(map(is_array, given)) else truncated_bounds.factor
    return solve(*given, side, conditional)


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
        return "ratio cannot exceed n" if any_of(cell["ratio"] > cell["n"]) else None

    def occurs(self, cell: Cell) -> bool:
        # With r failures the ratio lies between (n - r) / r and n / r.
        # A double is taken as the decimal that it shows.
        n, ratio = cell["n"], fractions.Fraction(str(cell["ratio"]))
        return ratio < n and ratio >= fractions.Fraction(n, min(n, n // ratio)) - 1

    def value(self, quantiles: Quantiles, cell: Cell) -> Any:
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
        return "failures exceed n" if any_of(cell["failures"] > cell["n"]) else None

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

    def value(self, quantiles: Quantiles, cell: Cell) -> Any:
        ratio = self.ratio(cell)
        return _bound(cell, where(cell["failures"] == 0, math.inf, ratio), False) / double(ratio)
