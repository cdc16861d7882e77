"""What the HTML handbook's templates need for its calculator."""

from functools import cache
from typing import NamedTuple

from .._print.render import render

# The chapters whose question the calculator answers.
EXACT_FAMILIES = ("mean", "percentile", "tolerance", "mtbf")
_CONFIDENCES = (0.6, 0.8, 0.9, 0.95, 0.99)
# Up to here its incomplete gamma function keeps two figures more than the six that are shown.
_MOST_FAILURES = 100_000


class Calculator(NamedTuple):
    """`factors` is the JavaScript that computes them; `confidences` are the usual choices."""

    factors: str
    families: tuple[str, ...] = EXACT_FAMILIES
    confidences: tuple[float, ...] = _CONFIDENCES
    most_failures: int = _MOST_FAILURES


@cache
def calculator() -> Calculator:
    """The template variable `calculator`."""
    return Calculator(render("calculator-factors", "js"))
