"""The JavaScript export that the HTML handbook's calculator runs on."""

from functools import cache
from typing import NamedTuple

from .export import export

FAMILIES = ("mean", "percentile", "tolerance", "mtbf")
_CONFIDENCES = (0.6, 0.8, 0.9, 0.95, 0.99)
_MOST_FAILURES = 200
# Six figures are shown, so this leaves one to spare.
_TOLERANCE = 1e-7


class Calculator(NamedTuple):
    """`factors` is the source of the export."""

    factors: str
    families: tuple[str, ...] = FAMILIES
    confidences: tuple[float, ...] = _CONFIDENCES
    most_failures: int = _MOST_FAILURES


@cache
def calculator() -> Calculator:
    """Each confidence serves one side, or two."""
    levels = {f"{x:g}" for level in _CONFIDENCES for x in (level, (1 + level) / 2)}
    axes = {"m": "2:50", "failures": f"0:{_MOST_FAILURES}", "confidence": ",".join(sorted(levels))}
    return Calculator(export("js", axes, _TOLERANCE))
