"""A typed value as text: in full, and to the digits that a spreadsheet's number format shows."""

import datetime
import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import Any

from .cells import StoredCell

# Colours, conditions, literal text, escapes and padding show no digit.
_DECORATION = re.compile(r'\[[^]]*\]|"[^"]*"|[\\_*].')
_DIGITS = re.compile(r"[#0?,]*(?:\.(0*)([#?]*))?(E[-+])?", re.IGNORECASE)
_GENERAL_FIGURES = 10
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)
_DAY_ZERO = datetime.datetime(1899, 12, 31)


def full_text(value: Any) -> str:
    """The value with nothing lost: a date in ISO form, and a duration as h:mm:ss."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value)
    # Spreadsheets keep a duration as a date in their first year, which has a day too many.
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value = value.replace(tzinfo=None) - _DAY_ZERO
        value += datetime.timedelta(days=value.days >= 60)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds(), 6), 60)
        sign = "-" if value < datetime.timedelta(0) else ""
        clock = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        return clock.rstrip("0").removesuffix(".")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)


def cell_of(value: Any, number_format: str) -> str:
    """The cell of a workbook."""
    full = full_text(value)
    if type(value) not in (int, float) or not math.isfinite(value):
        return full
    shown = _shown(Decimal(full), number_format)
    return full if shown == full else StoredCell(shown, full)


@lru_cache(maxsize=256)
def _digits_of(number_format: str, negative: bool) -> tuple[int, int, bool, bool] | None:
    """The fewest and most decimals, and whether it is scientific, or a percentage."""
    parts = _DECORATION.sub("", number_format).split(";")
    part = parts[1] if negative and len(parts) > 1 and "0" in parts[1] else parts[0]
    start = re.search(r"\.?[#0]", part)
    if not start or "/" in part:
        return None
    digits = _DIGITS.match(part, start.start())
    assert digits
    always, optional, exponent = digits.groups("")
    return len(always), len(always + optional), bool(exponent), "%" in part


def _shown(value: Decimal, number_format: str) -> str:
    digits = _digits_of(number_format, value < 0)
    if digits is None:
        whole = value == value.to_integral_value()
        return f"{value if whole else Context(_GENERAL_FIGURES).plus(value).normalize():f}"
    fewest, most, scientific, percent = digits
    value *= 100 if percent else 1
    exponent = value.adjusted() if scientific and value else 0
    text = f"{_WIDE.quantize(value.scaleb(-exponent), Decimal(1).scaleb(-most)):f}"
    if most > fewest:
        keep = len(text) - (most - fewest)
        text = (text[:keep] + text[keep:].rstrip("0")).removesuffix(".")
    return text + (f"E{exponent:+03d}" if scientific else "") + ("%" if percent else "")
