"""The parts of the intervals that a simulation calls on many samples at once."""

from .._inference import difference_methods
from .._inference.interval import Level
from .._inference.models import Target, TimeTruncated
from .._inference.records import Totals
from .._inference.sample import from_totals
from .._inference.single_failure import sample_median_limit

__all__ = [
    "Level",
    "Target",
    "TimeTruncated",
    "Totals",
    "difference_methods",
    "from_totals",
    "sample_median_limit",
]
