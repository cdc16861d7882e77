"""The axes that families share."""

from __future__ import annotations

from .._errors import InputError
from .._lazy import TYPE_CHECKING, fractions
from .._numbers import MAX_C, MAX_UNITS
from .axis import TWO_SIDED, Axis, suggestion

if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from .axis import Cell, Grid

AXES = {
    axis.name: axis
    for axis in (
        Axis("n", "units on test", "whole", 1, MAX_UNITS),
        Axis("m", "failures seen (n unless given)", "whole", 1, MAX_UNITS),
        Axis("m1", "failures seen in the first of two tests", "whole", 1, 1000),
        Axis("m2", "failures seen in the second of two tests", "whole", 1, 1000),
        Axis("c", "the target is location + c × scale", "real", -MAX_C, MAX_C),
        Axis("p", "the target is the p-quantile: c = −ln(1 − p)", "level"),
        Axis("q", "lower-tail probability of a percentile", "level"),
        Axis("t", "(time − location or its estimate) / scale estimate", "real", -1e6, 1e6),
        Axis("ratio", "estimated mean / test time", "real", 1e-12, 1e6),
        Axis("failures", "failures seen, or allowed", "whole", 0, MAX_UNITS),
        Axis("share", "mean failure time / test time", "real", 0, 1),
        Axis("df", "degrees of freedom", "whole", 1, 2 * MAX_UNITS),
        Axis("duration", "total time on test / bad MTBF", "real", 1e-9, 1e9),
        Axis("discrimination", "good MTBF / bad MTBF", "real", 1, 1e6),
        Axis("producer_risk", "probability of rejecting the good MTBF", "level"),
        Axis("consumer_risk", "probability of accepting the bad MTBF", "level"),
        Axis("order", "which failure among the future units", "whole", 1, 1000),
        Axis("of", "number of future units", "whole", 1, 10**6),
        Axis("content", "share of the population that a limit covers", "level"),
        Axis("confidence", "probability that the limit holds", "level"),
        Axis("side", "which limit", "word", words=("lower", "upper", *TWO_SIDED)),
        Axis("terminated", "what ended the test", "word", words=("time", "failure")),
        Axis("location", "whether the location is known", "word", words=("known", "unknown")),
        Axis("quantity", "what the limit is on", "word", words=("mtbf", "rate", "count")),
        Axis("risk", "whose risk", "word", words=("producer", "consumer")),
        Axis("figure", "which figure of a fixed plan", "word", words=("length", "separation")),
        Axis("decision", "which decision time", "word", words=("reject", "accept")),
        Axis("conditional", "given at least one failure", "flag", words=("true", "false")),
    )
}
# What users may type: alpha stands for confidence, and is no axis of a table.
TYPED_AXES = AXES | {"alpha": Axis("alpha", "1 − confidence", "level")}


def parse_axes(texts: Mapping[str, str]) -> Grid:
    """Lists of values by axis name, with alpha turned into confidence."""
    if "alpha" in texts and "confidence" in texts:
        raise InputError("give alpha or confidence, not both")
    grid = {}
    for name, text in texts.items():
        if name not in TYPED_AXES:
            raise InputError(f"{name!r} is not an axis; {suggestion(name, TYPED_AXES)}")
        values = TYPED_AXES[name].parse_list(text)
        if name == "alpha":
            grid["confidence"] = [1 - alpha for alpha in values]
        else:
            grid[name] = values
    return grid


def describe(cell: Cell) -> str:
    """A cell's place, as in "n = 5, q = 0.95"."""
    return ", ".join(f"{name} = {AXES[name].show(value)}" for name, value in cell.items())


def plain_cell(cell: Cell) -> dict[str, Any]:
    """The cell with doubles for fractions."""
    return {name: float(x) if type(x) is fractions.Fraction else x for name, x in cell.items()}
