"""From a complete reading to its samples. Nothing here guesses which column is which."""

from ..._errors import InputError
from ..candidates import Candidate
from . import counts, intervals, lifetimes, lists, repairs
from .data import Data

_BUILDERS = {
    "list": lists.every_cell,
    "two-lists": lists.two_lists,
    "columns": lists.side_by_side,
    "dates": lifetimes.between_dates,
    "intervals": intervals.intervals,
    "log": repairs.dated_log,
    **dict.fromkeys(("lifetimes", "found-at", "late-entry"), lifetimes.lifetimes),
    **dict.fromkeys(("totals", "running-totals", "lots"), counts.totals),
    **dict.fromkeys(("readouts", "cumulative"), counts.readouts),
    **dict.fromkeys(("meter", "gaps"), repairs.timed_log),
}
_NOT_ACCELERATED = ("list", "two-lists", "columns", "found-at", "meter", "log")


def build(candidate: Candidate) -> Data:
    """Read every row."""
    if candidate.choices.test_temperature is not None and candidate.layout in _NOT_ACCELERATED:
        raise InputError(
            f"--test-temperature cannot be applied to the layout {candidate.layout}; write one "
            "time a row, under a head"
        )
    return _BUILDERS[candidate.layout](Data(candidate))
