"""From samples to intervals. Nothing here reads a user's file or prints."""

from . import difference_methods
from .diagnostics import REJECTED_BELOW, one_rate_test
from .difference_methods import Summand
from .interval import Level
from .models import Target, TimeTruncated
from .order_limits import sample_median_limit
from .records import Repairs, Totals
from .sample import from_totals, record_of, with_scheme

__all__ = [
    "REJECTED_BELOW",
    "Level",
    "Repairs",
    "Summand",
    "Target",
    "TimeTruncated",
    "Totals",
    "difference_methods",
    "from_totals",
    "one_rate_test",
    "record_of",
    "sample_median_limit",
    "with_scheme",
]
