"""Dates in cells, as days since 1970."""

import contextlib
import datetime
import re
from functools import lru_cache

ORDERS = ("dmy", "mdy")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})"
    r"(?:[t, ]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(am|pm)? ?(z|utc|[+-]\d\d:?\d\d)?)?"
)
# Two-digit years below this are of this century, as in POSIX.
_CENTURY_TURN = 69


@lru_cache(maxsize=8192)
def days(cell: str, order: str) -> float | None:
    """The date, with day and month in this order where both are numbers; None if it is none."""
    found = _DATE.fullmatch(cell.strip().lower())
    if not found:
        return None
    first, second, third, hour, minute, seconds, half, zone = found.groups("")
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif len(third) in (2, 4):
        month_first = first.isalpha() or (order == "mdy" and second.isdigit())
        year, (month, day) = third, (first, second) if month_first else (second, first)
    else:
        return None
    with contextlib.suppress(ValueError):
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_TURN else 1900
        hours = int(hour or 0) % 12 + 12 * (half == "pm") if half else int(hour or 0)
        moment = datetime.datetime(
            century + int(year), number, int(day), hours, int(minute or 0), tzinfo=_zone(zone)
        )
        return ((moment - _EPOCH).total_seconds() + float(seconds or 0)) / 86400
    return None


def _zone(text: str) -> datetime.tzinfo | None:
    return datetime.datetime.strptime(text, "%z").tzinfo if text[1:2].isdigit() else datetime.UTC


def is_date(cell: str) -> bool:
    """Whether it is a date in either order."""
    return any(days(cell, order) is not None for order in ORDERS)
