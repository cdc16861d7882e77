"""The figures of the book's first page: from a test stopped at a set time to what it shows."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import NamedTuple

from .layout import Table

_UNITS, _HOURS, _MISSION = 50, 2000, 1000
_FAILURES = (0, 2)
_COLUMN = {"terminated": "time", "quantity": "mtbf", "confidence": "0.9", "side": "lower"}
# Limits are rounded outward, to fewer figures than an entry has.
_DOWN, _UP = Context(3, ROUND_FLOOR), Context(3, ROUND_CEILING)


class Showing(NamedTuple):
    """A count of failures, its printed entry, and the limits that follow."""

    failures: int
    entry: str
    mtbf: str
    fit: str
    reliability: str
    b10: str


class Opening(NamedTuple):
    """The number of the table that is read, the made-up test, and what each outcome shows."""

    table: int
    showings: list[Showing]
    units: int = _UNITS
    hours: int = _HOURS
    mission: int = _MISSION


def opening(tables: Sequence[Table], first: int) -> Opening | None:
    """From the first of these tables of MTBF that has the entries; None if none has."""
    for number, table in enumerate(tables, first):
        entries = {}
        for record in table.records:
            cell = {"quantity": "mtbf"} | dict(zip(table.fields, record, strict=True))
            if _COLUMN.items() <= cell.items():
                entries[int(cell["failures"])] = cell["value"]
        if all(float(entries.get(count, 0)) > 0 for count in _FAILURES):
            return Opening(number, [_showing(count, entries[count]) for count in _FAILURES])
    return None


def _showing(failures: int, entry: str) -> Showing:
    mtbf = _DOWN.divide(Decimal(entry) * _UNITS * _HOURS, max(failures, 1))
    fit = _UP.divide(10**9, mtbf)
    reliability = _DOWN.create_decimal(math.exp(-_MISSION / mtbf))
    b10 = _DOWN.create_decimal(-math.log(0.9) * float(mtbf))
    return Showing(failures, entry, *(f"{limit:f}" for limit in (mtbf, fit, reliability, b10)))
