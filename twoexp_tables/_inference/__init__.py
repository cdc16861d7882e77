"""From samples to intervals. Nothing here reads a user's file or prints."""

from . import difference_methods
from .interval import Level
from .models import Target, TimeTruncated
from .records import Repairs, Totals
from .sample import from_totals
from .single_failure import sample_median_limit

__all__ = [
    "Level",
    "Repairs",
    "Target",
    "TimeTruncated",
    "Totals",
    "difference_methods",
    "from_totals",
    "sample_median_limit",
]
