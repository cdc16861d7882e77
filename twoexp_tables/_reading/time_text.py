"""Times as people write them: with a unit, as a clock, marked as a survivor's, or as a date."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .._documents.numbers import is_number, plain_number


class Unit(NamedTuple):
    """A unit of life. Its `size` is in the `base`, to which a column of mixed units is brought."""

    name: str
    size: float
    base: str


_SPELLINGS = {
    Unit("seconds", 1 / 3600, "hours"): "s sec secs second seconds",
    Unit("minutes", 1 / 60, "hours"): "min mins minute minutes",
    Unit("hours", 1, "hours"): "h hr hrs hour hours stunden heures horas",
    Unit("days", 24, "hours"): "d day days tage",
    Unit("weeks", 168, "hours"): "w wk wks week weeks",
    Unit("months", 730.5, "hours"): "mo mos month months",
    Unit("years", 8766, "hours"): "y yr yrs year years",
    Unit("km", 1, "km"): "km kilometres kilometers",
    Unit("miles", 1.609344, "km"): "mi mile miles",
    Unit("cycles", 1, "cycles"): "cyc cycle cycles",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
MINUTES, HOURS, DAYS = UNITS["min"], UNITS["h"], UNITS["d"]

_INFINITE = re.compile(r"\+?(inf(inity)?|∞)", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d+) ?(?:d|days?),? ?)?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]+)\.?")
_TIME_PART = re.compile(r"(\d{1,100}) ?([a-z]+),? ?")


class WrittenTime(NamedTuple):
    """A time as a cell gives it: `digits` times `multiple`, in the `unit` if it has one."""

    digits: str
    multiple: float = 1.0
    unit: Unit | None = None
    survived: bool = False
    # Of a clock. Two, as in 162:30, may be hours and minutes or minutes and seconds.
    clock_fields: int = 0


@lru_cache(maxsize=4096)
def written_time(cell: str) -> WrittenTime | None:
    """The parts of a cell, or None if it is no time."""
    text = cell.strip().lower()
    bare = re.sub(r"^(>=?|≥)\s*|\s*\+$", "", text)
    survived = bare != text
    if is_number(bare):
        return WrittenTime(bare, survived=survived)
    if _INFINITE.fullmatch(bare):
        return WrittenTime("1", float("inf"), survived=True)
    if clock := _CLOCK.fullmatch(bare):
        day, hour, minute, second = (float(part.replace(",", ".")) for part in clock.groups("0"))
        total = 24 * day + hour + minute / 60 + second / 3600
        return WrittenTime("1", total, HOURS, survived, 3 if clock[1] or clock[4] else 2)
    if (named := _WITH_UNIT.fullmatch(bare)) and named[2] in UNITS and is_number(named[1]):
        return WrittenTime(named[1], 1.0, UNITS[named[2]], survived)
    length = _hours_of_parts(bare)
    if length is None:
        return None
    return WrittenTime("1", length, HOURS, survived)


def _hours_of_parts(text: str) -> float | None:
    """The length of a time such as "3h 20m", whose units must fall from left to right."""
    parts = _TIME_PART.findall(text)
    if len(parts) < 2 or _TIME_PART.sub("", text):
        return None
    hours, before = 0.0, None
    for count, word in parts:
        if word == "m":
            word = "months" if before is UNITS["years"] else "minutes"
        unit = UNITS.get(word)
        if unit is None or unit.base != HOURS.name or (before and unit.size >= before.size):
            return None
        hours += int(count) * unit.size
        before = unit
    return hours


SERIAL, MONTHS = "serial", "ym"
YEAR_AND_MONTH = re.compile(r"(?:19|20)\d\d[-/](?:0?[1-9]|1[0-2])")
_DATE_ORDERS = ("dmy", "mdy", "ymd")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GAP = r"(?:[-/., ]+(?:of )?|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_DATE = re.compile(
    rf"(\d{{1,4}}|[a-z]{{3,9}})(?:st|nd|rd|th)?(?!,){_GAP}(\d{{1,2}}|[a-z]{{3,9}})(?:st|nd|rd|th)?"
    rf"{_GAP}(\d{{1,4}})(?:[t,: ]+(\d{{1,2}}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(am|pm)? ?"
    r"(z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
# Two-digit years below this are of this century, as in POSIX.
_CENTURY_TURN = 69
# Spreadsheets count days from the end of 1899.
_SERIAL_OF_1970 = 25569


def as_first_day(cell: str) -> str:
    """A month such as 2024-06 as a date; any other cell as it is."""
    return f"{cell}-01" if YEAR_AND_MONTH.fullmatch(cell) else cell


def days(cell: str, order: str) -> float | None:
    """A date in days since 1970, or None. `order` holds where the cell does not show its own."""
    if order == MONTHS:
        cell = as_first_day(cell)
    if order != SERIAL and cell[:4].isdigit():
        # With the year first every order gives the same day, so it is worked out only once.
        order = "ymd"
    return _days(cell, order)


@lru_cache(maxsize=2**15)
def _days(cell: str, order: str) -> float | None:
    text = _WEEKDAY.sub("", cell.strip().lower())
    if order == SERIAL and (number := plain_number(text, ".")):
        return float(number) - _SERIAL_OF_1970
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(compact.groups())
    found = _DATE.fullmatch(text)
    parts = found and _year_month_day(found[1], found[2], found[3], order)
    if not found or not parts:
        return None
    hour, minute, seconds, half_of_day, zone = found.groups("")[3:]
    hours = int(hour or 0)
    if half_of_day:
        hours = hours % 12 + 12 * (half_of_day == "pm")
    try:
        date = _calendar_date(*parts)
        clock = datetime.time(hours, int(minute or 0), tzinfo=_zone(zone))
    except ValueError:
        return None
    elapsed = datetime.datetime.combine(date, clock) - _EPOCH
    return (elapsed.total_seconds() + float(seconds or 0)) / 86400


def _calendar_date(year: str, month: str, day: str) -> datetime.date:
    """The date with these parts. Raises ValueError if there is none."""
    full_year = int(year)
    if len(year) < 4:
        full_year += 2000 if full_year < _CENTURY_TURN else 1900
    if month.isdigit():
        return datetime.date(full_year, int(month), int(day))
    return datetime.date(full_year, _MONTHS.index(month[:3]) + 1, int(day))


def _year_month_day(first: str, second: str, third: str, order: str) -> tuple[str, str, str] | None:
    if first.isdigit() and len(first) == 4:
        return first, second, third
    if len(third) not in (2, 4):
        return None
    if first.isalpha() or (order == "mdy" and second.isdigit()):
        return third, first, second
    if order == "ymd" and second.isdigit():
        if len(first) == len(third) == 2:
            return first, second, third
        return None
    return third, second, first


def _zone(text: str) -> datetime.tzinfo | None:
    if not text[1:2].isdigit():
        return datetime.UTC
    return datetime.datetime.strptime(text.ljust(5, "0"), "%z").tzinfo


def is_date(cell: str) -> bool:
    """Whether it is a date in any order."""
    return any(days(cell, order) is not None for order in _DATE_ORDERS)


@lru_cache(maxsize=12)
def all_days(cells: tuple[str, ...], order: str) -> list[float | None]:
    """The days of a column's cells, which each reading of the file asks for again."""
    return [days(cell, order) for cell in cells]


def likely_orders(*columns: Sequence[str]) -> list[str]:
    """The orders under which the most of these are dates.

    Nearly any dd/mm/yy is a yy/mm/dd too, but one whose years are then scattered over decades.
    """
    found = {
        order: [x for cells in columns for x in all_days(tuple(cells), order) if x is not None]
        for order in _DATE_ORDERS
    }
    most = max(map(len, found.values()))
    spans = {
        order: max(each, default=0) - min(each, default=0)
        for order, each in found.items()
        if len(each) == most
    }
    if spans.get("ymd", 0) > min(spans.values()):
        del spans["ymd"]
    return list(spans)
