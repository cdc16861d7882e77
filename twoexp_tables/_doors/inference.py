"""The parts of the intervals that a simulation calls on many samples at once."""

from .._inference import differences
from .._inference.interval import Level
from .._inference.models import Target, TimeTruncated
from .._inference.order_statistic import sample_median_limit

__all__ = ["Level", "Target", "TimeTruncated", "differences", "sample_median_limit"]
