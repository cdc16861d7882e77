"""From samples to intervals. Nothing here reads a user's file or prints."""

from . import difference_methods
from .difference_methods import Summand
from .interval import Level
from .models import Target, TimeTruncated
from .order_limits import sample_median_limit
from .records import Repairs, Totals
from .sample import from_totals

__all__ = [
    "Level",
    "Repairs",
    "Summand",
    "Target",
    "TimeTruncated",
    "Totals",
    "difference_methods",
    "from_totals",
    "sample_median_limit",
]
