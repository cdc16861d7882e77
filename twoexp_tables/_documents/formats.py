"""A typed value as text: in full, and as a spreadsheet's number format shows it."""

import datetime
import math
import operator
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from .cells import NO_MARKS, Marks, SheetCell

# A quoted text, an escaped character, padding, a colour or condition, or one plain character.
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]|General|E[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[\d.]+)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "<>": operator.ne}
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_DIGITS = re.compile(r"[#0?,]*(?:\.(0*)([#?]*))?(E[-+])?", re.IGNORECASE)
_BARE_MARKS = frozenset("+<>≥≤†")
_GENERAL_FIGURES = 10
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)
# No record dates from a spreadsheet's first year, so such a date is a duration.
_FIRST_YEAR = 367


class _Part(NamedTuple):
    """One of the parts that semicolons set apart in a format. `code` is without its text."""

    code: str
    marks: Marks
    condition: tuple[str, float] | None


def full_text(value: Any) -> str:
    """The value with nothing lost: a date in ISO form, and a duration as h:mm:ss."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds(), 6), 60)
        sign = "-" if value < datetime.timedelta(0) else ""
        clock = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        return clock.rstrip("0").removesuffix(".")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)


def cell_of(value: Any, number_format: str, day_zero: datetime.datetime) -> str:
    """The cell of a workbook whose dates are counted in days from `day_zero`."""
    if type(value) not in (int, float) or not math.isfinite(value):
        return full_text(value)
    part = _part_for(value, number_format)
    if _shows_time(part.code):
        elapsed = datetime.timedelta(seconds=round(value * 86400, 3))
        is_date = re.search("[ydmYDM]" if ":" not in part.code else "[ydYD]", part.code)
        is_duration = not is_date or _ELAPSED.search(part.code) or value < _FIRST_YEAR
        full = full_text(elapsed if is_duration else day_zero + elapsed)
        return SheetCell(full, full, part.marks) if is_duration and part.marks != NO_MARKS else full
    full = full_text(value)
    shown = _shown(Decimal(full), part.code)
    return full if shown == full and part.marks == NO_MARKS else SheetCell(shown, full, part.marks)


@lru_cache(maxsize=256)
def _shows_time(code: str) -> bool:
    return bool(re.search("[ymdhs]", code, re.IGNORECASE))


def _part_for(value: float, number_format: str) -> _Part:
    parts = _parts(number_format)
    if parts[0].condition:
        for part in parts:
            if not part.condition or _COMPARISONS[part.condition[0]](value, part.condition[1]):
                return part
    if value < 0 and len(parts) > 1 and "0" in parts[1].code:
        return parts[1]._replace(marks=parts[0].marks)
    return parts[0]


@lru_cache(maxsize=256)
def _parts(number_format: str) -> list[_Part]:
    tokens: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            tokens.append([])
        else:
            tokens[-1].append(token)
    return [_part(each) for each in tokens]


def _part(tokens: list[str]) -> _Part:
    code, before, after, condition = "", "", "", None
    for token in tokens:
        if found := _CONDITION.fullmatch(token):
            condition = found[1], float(found[2])
        elif token[0] in '"\\' or token in _BARE_MARKS or token == " ":
            text = token[1:] if token[0] == "\\" else token.strip('"')
            before, after = (before, after + text) if code else (before + text, after)
        elif token[0] not in "[_*" or _ELAPSED.fullmatch(token):
            # Text between two digits, as in 1 000, only spaces them.
            code, after = code + ("@" if token.lower() == "general" else token), ""
    # The word that closes a clock, as in [h]" h "mm" min", belongs to the clock.
    is_word = _shows_time(code) and after.strip().isalpha()
    return _Part(code, Marks(before.strip(), "" if is_word else after.rstrip()), condition)


@lru_cache(maxsize=256)
def _digits_of(code: str) -> tuple[int, int, bool] | None:
    """The fewest and most decimals, and whether the number is in scientific form."""
    start = re.search(r"\.?[#0]", code)
    if not start or "/" in code:
        return None
    digits = _DIGITS.match(code, start.start())
    assert digits
    always, optional, exponent = digits.groups("")
    return len(always), len(always + optional), bool(exponent)


def _shown(value: Decimal, code: str) -> str:
    digits = _digits_of(code)
    if digits is None:
        whole = value == value.to_integral_value()
        return f"{value if whole else Context(_GENERAL_FIGURES).plus(value).normalize():f}"
    fewest, most, scientific = digits
    percent = "%" in code
    value *= 100 if percent else 1
    exponent = value.adjusted() if scientific and value else 0
    text = f"{_WIDE.quantize(value.scaleb(-exponent), Decimal(1).scaleb(-most)):f}"
    if most > fewest:
        keep = len(text) - (most - fewest)
        text = (text[:keep] + text[keep:].rstrip("0")).removesuffix(".")
    return text + (f"E{exponent:+03d}" if scientific else "") + ("%" if percent else "")
