"""Excel's two file formats, read by openpyxl and xlrd, and what its number formats show."""

from __future__ import annotations

import datetime
import io
import itertools
import math
import operator
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple
from xml.etree import ElementTree

from .._errors import InputError
from .cells import (
    NO_MARKS,
    Marks,
    Merge,
    Row,
    Section,
    SheetCell,
    TextRun,
    full_text,
    joined_runs,
    struck_out,
    with_merges,
)

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell.rich_text import TextBlock
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet
    from xlrd.sheet import Sheet as XlsSheet

_CELLS_NAMED = 5
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
# Strict Open XML is the ordinary format under other namespaces.
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_DAY_ZERO_1900 = datetime.datetime(1899, 12, 30)
_DAY_ZERO_1904 = datetime.datetime(1904, 1, 1)


def xlsx_sheets(content: bytes, archive: zipfile.ZipFile) -> list[Section]:
    """Each sheet of an xlsx workbook."""
    import openpyxl

    settings = archive.read("xl/workbook.xml")
    source = io.BytesIO(content)
    if _STRICT in settings:
        source = _without_strict_names(archive)
    book = openpyxl.load_workbook(source, read_only=True, data_only=True, rich_text=True)
    # Programs that cannot calculate store a zero, and ask for a calculation on opening.
    zeros_are_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    sections = []
    for sheet in book.worksheets:
        hidden_lines: set[int] = set()
        rows = partial(_xlsx_rows, book, sheet, hidden_lines)
        check = partial(_check_formulas, sheet, zeros_are_stale)
        hidden = sheet.sheet_state != "visible"
        sections.append(Section(sheet.title, rows, hidden, check, hidden_lines))
    return sections


def _without_strict_names(archive: zipfile.ZipFile) -> io.BytesIO:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as ordinary:
        for name in archive.namelist():
            renamed = rb"http://schemas.openxmlformats.org/\1/2006/"
            part = _STRICT_NAMESPACE.sub(renamed, archive.read(name))
            ordinary.writestr(name, part.replace(b' conformance="strict"', b""))
    return content


def _xlsx_rows(book: Workbook, sheet: ReadOnlyWorksheet, hidden_lines: set[int]) -> Iterator[Row]:
    """openpyxl's parser is used directly: its rows would be padded, and lose what is hidden."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import WorkSheetParser

    @cache
    def style(number: int) -> tuple[str, bool]:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=number)
        return cell.number_format or "", bool(cell.font.strike)

    def rows() -> Iterator[Row]:
        parser = WorkSheetParser(
            io.BytesIO(xml), sheet._shared_strings, data_only=True, rich_text=True
        )
        for line, found in parser.parse():
            cells: list[str] = []
            for cell in found:
                if isinstance(cell["value"], list):
                    cell["value"] = joined_runs(map(_xlsx_run, cell["value"]))
                if cell["value"] is not None:
                    number_format, struck = style(cell["style_id"] or 0)
                    text = cell_of(cell["value"], number_format, book.epoch)
                    if struck:
                        text = struck_out(text)
                    cells += [""] * (cell["column"] - len(cells))
                    cells[cell["column"] - 1] = text
            if parser.row_dimensions.pop(str(line), {}).get("hidden") in ("1", "true"):
                hidden_lines.add(line)
            yield line, cells

    xml = sheet._get_source().read()
    yield from with_merges(rows(), _xlsx_merges(xml))


def _xlsx_run(block: str | TextBlock) -> TextRun:
    if isinstance(block, str):
        return TextRun(block)
    position, struck = block.font.vertAlign, bool(block.font.strike)
    return TextRun(block.text or "", position == "superscript", position == "subscript", struck)


def _xlsx_merges(xml: bytes) -> dict[int, list[Merge]]:
    from openpyxl.utils import range_boundaries

    if b"mergeCell" not in xml:
        return {}
    merges = defaultdict(list)
    for reference in _MERGE.findall(xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        merges[top].append(Merge(left - 1, right - left + 1, bottom - top + 1))
    return merges


def _check_formulas(sheet: ReadOnlyWorksheet, zeros_are_stale: bool) -> None:
    """Refuse formulas that were never calculated, which would silently read as empty or zero."""
    xml = sheet._get_source().read()
    if not re.search(rb"<(\w+:)?f[ />]", xml):
        return
    places = []
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and element.find("{*}f") is not None:
            result = element.findtext("{*}v")
            empty = not result and not (result == "" and element.get("t") == "str")
            if empty or (zeros_are_stale and result == "0"):
                places.append(element.get("r", "?"))
        elif tag == "row":
            element.clear()
    if places:
        named = ", ".join(places[:_CELLS_NAMED])
        if len(places) > _CELLS_NAMED:
            named += f" and {len(places) - _CELLS_NAMED} more"
        raise InputError(
            f"the formulas in {named} were never calculated",
            remedy="open the workbook, recalculate and save it",
        )


def xls_sheets(content: bytes) -> list[Section]:
    """Each sheet of an xls workbook."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    day_zero = _DAY_ZERO_1904 if book.datemode else _DAY_ZERO_1900

    def run(text: str, font_index: int) -> TextRun:
        font = book.font_list[font_index]
        return TextRun(text, font.escapement == 1, font.escapement == 2, bool(font.struck_out))

    def text(sheet: XlsSheet, row: int, column: int) -> str:
        cell = sheet.cell(row, column)
        style, value = book.xf_list[cell.xf_index], cell.value
        if changes := sheet.rich_text_runlist_map.get((row, column)):
            fonts = itertools.pairwise([(0, style.font_index), *changes, (None, 0)])
            return joined_runs(run(value[start:end], font) for (start, font), (end, _) in fonts)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        shown = cell_of(value, book.format_map[style.format_key].format_str or "", day_zero)
        if book.font_list[style.font_index].struck_out:
            return struck_out(shown)
        return shown

    def rows(sheet: XlsSheet) -> Iterator[Row]:
        merges = defaultdict(list)
        for top, below, left, beyond in sheet.merged_cells:
            merges[top + 1].append(Merge(left, beyond - left, below - top))
        texts = ([text(sheet, row, at) for at in range(sheet.ncols)] for row in range(sheet.nrows))
        yield from with_merges(enumerate(texts, 1), merges)

    return [
        Section(
            sheet.name,
            partial(rows, sheet),
            hidden=sheet.visibility > 0,
            hidden_lines={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        )
        for sheet in book.sheets()
    ]


# A quoted text, an escaped character, padding, a colour or condition, or one plain character.
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]|General|E[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[\d.]+)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "<>": operator.ne}
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_DIGITS = re.compile(r"[#0?,]*(?:\.(0*)([#?]*))?(E[-+])?", re.IGNORECASE)
# Any other character of a format is shown as it stands, and may be a mark.
_CODE_CHARACTERS = re.compile(r"[A-Za-z0-9#?.,%/:@'$€£¥[_*-]")
_GENERAL_FIGURES = 10
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)
# No record dates from a spreadsheet's first year, so such a date is a duration.
_FIRST_YEAR = 367


class _FormatPart(NamedTuple):
    """One of the parts that semicolons set apart in a format. `code` is without its text."""

    code: str
    marks: Marks
    condition: tuple[str, float] | None


def cell_of(value: object, number_format: str, day_zero: datetime.datetime) -> str:
    """The cell of a workbook whose dates are counted in days from `day_zero`."""
    if isinstance(value, str):
        return value
    if not (type(value) is int or type(value) is float) or not math.isfinite(value):
        return full_text(value)
    part = _format_part_for(value, number_format)
    if _shows_time(part.code):
        return _date_or_duration(value, part, day_zero)
    full = full_text(value)
    shown = _shown(Decimal(full), part.code)
    if shown == full and part.marks == NO_MARKS:
        return full
    return SheetCell(shown, full, part.marks)


def _date_or_duration(days: float, part: _FormatPart, day_zero: datetime.datetime) -> str:
    elapsed = datetime.timedelta(seconds=round(days * 86400, 3))
    # Beside a colon, m stands for minutes and not for months.
    date_letters = "[ydYD]" if ":" in part.code else "[ydmYDM]"
    shows_date = re.search(date_letters, part.code) and not _ELAPSED.search(part.code)
    if shows_date and days >= _FIRST_YEAR:
        return full_text(day_zero + elapsed)
    full = full_text(elapsed)
    if part.marks == NO_MARKS:
        return full
    return SheetCell(full, full, part.marks)


@lru_cache(maxsize=256)
def _shows_time(code: str) -> bool:
    return bool(re.search("[ymdhs]", code, re.IGNORECASE))


def _format_part_for(value: float, number_format: str) -> _FormatPart:
    parts = _format_parts(number_format)
    if parts[0].condition:
        for part in parts:
            if not part.condition or _COMPARISONS[part.condition[0]](value, part.condition[1]):
                return part
    if value < 0 and len(parts) > 1 and "0" in parts[1].code:
        return parts[1]._replace(marks=parts[0].marks)
    return parts[0]


@lru_cache(maxsize=256)
def _format_parts(number_format: str) -> list[_FormatPart]:
    tokens: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            tokens.append([])
        else:
            tokens[-1].append(token)
    return [_format_part(each) for each in tokens]


def _format_part(tokens: list[str]) -> _FormatPart:
    code = before = after = ""
    condition = None
    for token in tokens:
        if found := _CONDITION.fullmatch(token):
            condition = found[1], float(found[2])
        elif not _CODE_CHARACTERS.match(token):
            text = token[1:] if token[0] == "\\" else token.strip('"')
            if code:
                after += text
            else:
                before += text
        elif token[0] not in "[_*" or _ELAPSED.fullmatch(token):
            code += "@" if token.lower() == "general" else token
            # Text between two digits, as in 1 000, only spaces them.
            after = ""
    # The word that closes a clock, as in [h]" h "mm" min", belongs to the clock.
    if _shows_time(code) and after.strip().isalpha():
        after = ""
    return _FormatPart(code, Marks(before.strip(), after.rstrip()), condition)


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
    """The number as Excel shows it in this format."""
    digits = _digits_of(code)
    if digits is None:
        if value != value.to_integral_value():
            value = Context(_GENERAL_FIGURES).plus(value).normalize()
        return f"{value:f}"
    fewest, most, scientific = digits
    ending = ""
    if "%" in code:
        value *= 100
        ending = "%"
    if scientific:
        exponent = value.adjusted() if value else 0
        value = value.scaleb(-exponent)
        ending = f"E{exponent:+03d}{ending}"
    text = f"{_WIDE.quantize(value, Decimal(1).scaleb(-most)):f}"
    if most > fewest:
        keep = len(text) - (most - fewest)
        text = (text[:keep] + text[keep:].rstrip("0")).removesuffix(".")
    return text + ending
