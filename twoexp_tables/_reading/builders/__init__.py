"""From a complete reading to its samples. Nothing here guesses which column is which."""

from typing import NamedTuple

from ..._errors import InputError
from ..layouts import Candidate
from . import lifetimes, repair_logs, totals
from .parsed_table import ParsedTable

_BUILDERS = {
    "list": lifetimes.every_cell,
    "two-lists": lifetimes.two_lists,
    "columns": lifetimes.side_by_side,
    "dates": lifetimes.between_dates,
    "intervals": totals.intervals,
    "log": repair_logs.dated_log,
    **dict.fromkeys(("lifetimes", "found-at", "late-entry"), lifetimes.lifetimes),
    **dict.fromkeys(("totals", "running-totals", "lots"), totals.totals),
    **dict.fromkeys(("readouts", "cumulative"), totals.readouts),
    **dict.fromkeys(("meter", "gaps"), repair_logs.timed_log),
}
_LISTS = ("list", "two-lists", "columns")
_NOT_ACCELERATED = (*_LISTS, "found-at", "meter", "log")


def _build(candidate: Candidate) -> ParsedTable:
    """Read every row as the candidate says, and make the samples."""
    if candidate.options.test_temperature is not None and candidate.layout in _NOT_ACCELERATED:
        raise InputError(
            f"--test-temperature cannot be applied to the layout {candidate.layout}",
            remedy="write one time a row, under a header",
        )
    if candidate.layout in _LISTS and (candidate.table.groups or candidate.options.stress):
        raise InputError(
            f"the layout {candidate.layout} cannot be split by a group or a stress",
            remedy="write one time a row, with its status and its group",
        )
    return _BUILDERS[candidate.layout](ParsedTable(candidate))


class Attempt(NamedTuple):
    """A reading with its result, or with what stopped it."""

    reading: Candidate
    outcome: ParsedTable | InputError


def attempt(reading: Candidate) -> Attempt:
    """Read every row in this way."""
    try:
        return Attempt(reading, _build(reading))
    except InputError as error:
        return Attempt(reading, error)
