"""Tables as an xlsx workbook: numbers as numbers, and text never as a formula."""

from __future__ import annotations

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from .layout import Part, Table

if TYPE_CHECKING:
    from openpyxl.cell import Cell as ExcelCell
    from openpyxl.worksheet.worksheet import Worksheet

_NUMBER = re.compile(r"-?\d+(?:\.(\d+))?")
# A spreadsheet holds no more figures than this, so a longer entry stays text.
_MOST_FIGURES = 15
# Widths are in characters, and heights in points.
_WIDEST_UPRIGHT, _NARROWEST_NOTE, _ROW_HEIGHT, _MOST_ROWS_ON_A_PAGE = 170, 80, 15, 55


def workbook_bytes(
    sheets: Iterable[tuple[str, str, Table]],
    titles: Sequence[str] = (),
    chart: Sequence[Sequence[str]] = (),
    paper: str = "a4",
) -> bytes:
    """One sheet for each name, heading and table.

    A book starts with a sheet of its `titles` and its `chart`, whose first row is the header.
    """
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    if chart:
        sheet = book.create_sheet("Which table")
        for line, text in enumerate(titles, 1):
            _text(sheet, line, 1, text, bold=line == 1)
        header_line = len(titles) + 2
        for line, texts in enumerate(chart, header_line):
            for column, text in enumerate(texts, 1):
                _text(sheet, line, column, text, bold=line == header_line)
        for letter, width in zip("ABC", (80, 55, 16), strict=True):
            sheet.column_dimensions[letter].width = width
    for name, heading, table in sheets:
        [part] = table.parts
        _fill(book.create_sheet(name), heading, table, part)
    for sheet in book:
        _set_up_page(sheet, paper)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _set_up_page(sheet: Worksheet, paper: str) -> None:
    """One page wide, turned if that keeps it legible, with the sheet's name at the foot."""
    from openpyxl.worksheet.properties import PageSetupProperties

    width = sum(column.width for column in sheet.column_dimensions.values())
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4 if paper == "a4" else sheet.PAPERSIZE_LETTER
    sheet.page_setup.orientation = "landscape" if width > _WIDEST_UPRIGHT else "portrait"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToWidth = 1
    # A short sheet is shrunk on to one page; 0 lets a long one take as many as it needs.
    sheet.page_setup.fitToHeight = 1 if sheet.max_row <= _MOST_ROWS_ON_A_PAGE else 0
    sheet.page_margins.left = sheet.page_margins.right = 0.6
    sheet.print_options.horizontalCentered = True
    sheet.oddFooter.center.text = "&A, page &P of &N"


def _paragraph(sheet: Worksheet, line: int, text: str) -> None:
    """Text that wraps at the edge of the table, and so does not widen the page."""
    from openpyxl.styles import Alignment

    widths = [column.width for column in sheet.column_dimensions.values()]
    _text(sheet, line, 1, text).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(None, line, 1, line, len(widths))
    # A merged row does not grow by itself.
    lines = len(textwrap.wrap(text, int(sum(widths)))) or 1
    sheet.row_dimensions[line].height = _ROW_HEIGHT * lines


def _text(sheet: Worksheet, line: int, column: int, text: str, bold: bool = False) -> ExcelCell:
    from openpyxl.styles import Font

    cell = sheet.cell(line, column, re.sub(r"[\x00-\x1f]", " ", text) or None)
    # The library takes text that starts with = for a formula, and #N/A for an error.
    if text:
        cell.data_type = "s"
        cell.quotePrefix = text.startswith(("=", "+", "-", "@"))
    cell.font = Font(bold=bold)
    return cell


def _entry(sheet: Worksheet, line: int, column: int, text: str) -> None:
    from openpyxl.styles import Alignment

    number = _NUMBER.fullmatch(text)
    if number and len(text.lstrip("-0.").replace(".", "")) <= _MOST_FIGURES:
        if decimals := number[1]:
            sheet.cell(line, column, float(text)).number_format = "0." + "0" * len(decimals)
        else:
            sheet.cell(line, column, int(text)).number_format = "0"
    elif text:
        _text(sheet, line, column, "∞" if text == "inf" else text).alignment = Alignment("right")


def _fill(sheet: Worksheet, heading: str, table: Table, part: Part) -> None:
    from openpyxl.styles import Alignment
    from openpyxl.utils import get_column_letter

    _text(sheet, 1, 1, heading, bold=True)
    _text(sheet, 2, 1, table.throughout)
    stubs = len(part.stubs)
    # How many columns of the sheet each column of the table takes.
    each = 2 if part.paired else 1
    line = 3
    for line, level in enumerate(part.heads, 4):
        for header in level:
            first = stubs + header.start * each + 1
            cell = _text(sheet, line, first, header.text, bold=True)
            cell.alignment = Alignment("right")
            if header.span * each > 1:
                cell.alignment = Alignment("center")
                sheet.merge_cells(None, line, first, line, first + header.span * each - 1)
    if part.paired:
        line += 1
        for column, word in enumerate(["exact", "approximate"] * len(part.titles), stubs + 1):
            _text(sheet, line, column, word, bold=True).alignment = Alignment("right")
    for column, stub in enumerate(part.stubs, 1):
        _text(sheet, line, column, stub, bold=True).alignment = Alignment("right")
    sheet.print_title_rows = f"1:{line}"
    sheet.freeze_panes = f"{get_column_letter(stubs + 1)}{line + 1}"
    for row in (row for group in part.groups for row in group):
        line += 1
        texts = [*row.labels, *(text for entry in row.entries for text in entry[:each])]
        for column, text in enumerate(texts, 1):
            _entry(sheet, line, column, text)
    widest = [*map(max, map(len, part.stubs), map(len, part.widest.labels))]
    for entry, header in zip(part.widest.entries, part.heads[-1], strict=True):
        widest += [max(len(entry.value), len(header.text), 6)] * each
    widths = [width + 3 for width in widest]
    # An empty column gives the notes of a narrow table their room.
    if sum(widths) < _NARROWEST_NOTE:
        widths.append(max(_NARROWEST_NOTE - sum(widths), 3))
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    for offset, note in enumerate(table.notes, 2):
        _paragraph(sheet, line + offset, note)
