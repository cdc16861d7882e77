"""The sheets of xlsx, xls and ods workbooks."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from xml.etree import ElementTree

from .cells import Row, Section, StoredCell, trimmed
from .formats import cell_of

_MAX_UNPACKED = 2**30
_MAX_REPEATS = 1 << 20
_CELLS_NAMED = 5
_OPEN_DOCUMENT = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _STYLE = (_OPEN_DOCUMENT % name for name in ("table", "office", "style"))


class _ContentError(ValueError):
    """A fault that we found, as against one that stopped a library."""


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (_ContentError, MemoryError):
        raise
    # A damaged or unusual file can raise nearly anything inside these libraries.
    except Exception as error:
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise ValueError(
            f"it cannot be read as a workbook ({cause}); save it again, or as CSV"
        ) from None


def workbook_sections(content: bytes, old_excel: bool) -> tuple[str, list[Section]]:
    """The kind of workbook, and its sheets."""
    with _library_errors():
        if old_excel:
            return "xls workbook", _xls(content)
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED:
            raise _ContentError("it unpacks to more than the limit of 1 GB; save it as CSV")
        if "content.xml" in archive.namelist():
            return "ods workbook", _ods(archive)
        return "xlsx workbook", _xlsx(content, archive)


def _sheet(name: str, rows: Callable[[], Iterator[Row]], hidden: bool) -> Section:
    def filled_rows() -> Iterator[Row]:
        with _library_errors():
            remaining = rows()
        while True:
            # The guard must not stay open while the caller runs.
            with _library_errors():
                block = [row for _, row in zip(range(500), remaining, strict=False)]
            if not block:
                return
            yield from ((line, cells) for line, cells in block if "".join(cells).strip())

    return Section(name, filled_rows, hidden)


def _xlsx(content: bytes, archive: zipfile.ZipFile) -> list[Section]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    # Programs that cannot calculate store a zero, and ask for a calculation on opening.
    settings = archive.read("xl/workbook.xml")
    zeros_are_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))

    def rows(sheet: Any) -> Iterator[Row]:
        # Some programs record a wrong size, which would cut rows off.
        sheet.reset_dimensions()
        for line, cells in enumerate(sheet.iter_rows(), 1):
            yield line, [cell_of(cell.value, cell.number_format or "") for cell in cells]

    def check(sheet: Any) -> None:
        with _library_errors():
            _check_formulas(archive.read(sheet._worksheet_path), zeros_are_stale)

    return [
        _sheet(sheet.title, partial(rows, sheet), sheet.sheet_state != "visible")._replace(
            check=partial(check, sheet)
        )
        for sheet in book.worksheets
    ]


def _check_formulas(sheet: bytes, zeros_are_stale: bool) -> None:
    """Such cells would read as empty or as zero, and be lost without a word."""
    if not re.search(rb"<(\w+:)?f[ />]", sheet):
        return
    places = []
    for _, element in ElementTree.iterparse(io.BytesIO(sheet)):
        tag = element.tag.rpartition("}")[2]
        if tag == "c" and element.find("{*}f") is not None:
            result = element.findtext("{*}v")
            empty = not result and not (result == "" and element.get("t") == "str")
            if empty or (zeros_are_stale and result == "0"):
                places.append(element.get("r", "?"))
        elif tag == "row":
            element.clear()
    if places:
        more = f" and {len(places) - _CELLS_NAMED} more" if len(places) > _CELLS_NAMED else ""
        raise _ContentError(
            f"the formulas in {', '.join(places[:_CELLS_NAMED])}{more} were never calculated; "
            "open the workbook, recalculate and save it"
        )


def _xls(content: bytes) -> list[Section]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_duration = not re.search("[yd]", number_format, re.IGNORECASE)
            value = _days(value) if is_duration else xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        return cell_of(value, number_format)

    def rows(sheet: Any) -> Iterator[Row]:
        return enumerate((list(map(text, cells)) for cells in sheet.get_rows()), 1)

    return [_sheet(each.name, partial(rows, each), each.visibility > 0) for each in book.sheets()]


def _days(count: float) -> datetime.timedelta:
    return datetime.timedelta(seconds=round(count * 86400, 3))


def _ods(archive: zipfile.ZipFile) -> list[Section]:
    """This format holds both the shown text and the value, which no light library gives."""
    root = ElementTree.fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return [
        _sheet(
            sheet.get(f"{_TABLE}name", ""),
            partial(_ods_rows, sheet),
            sheet.get(f"{_TABLE}style-name") in hidden,
        )
        for sheet in root.iter(f"{_TABLE}table")
    ]


def _ods_rows(sheet: ElementTree.Element) -> Iterator[Row]:
    line = 1
    for row in sheet.iter(f"{_TABLE}table-row"):
        cells = []
        for cell in row:
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            cells += [_ods_text(cell, line)] * min(repeats, 1 << 14)
        cells, repeats = trimmed(cells), int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if cells and repeats > _MAX_REPEATS:
            raise _ContentError(f"line {line} repeats past the end of a sheet; save it as CSV")
        yield from ((line + copy, cells) for copy in range(repeats if cells else 0))
        line += repeats


def _ods_text(cell: ElementTree.Element, line: int) -> str:
    shown = " ".join("".join(part.itertext()) for part in cell.findall("{*}p"))
    if cell.get(f"{_TABLE}formula") and not cell.get(f"{_OFFICE}value-type") and not len(cell):
        raise _ContentError(
            f"a formula on line {line} was never calculated; open and save the file"
        )
    if duration := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get(f"{_OFFICE}time-value", "")):
        return ":".join(part.zfill(2) for part in duration.groups())
    value = cell.get(f"{_OFFICE}value") or cell.get(f"{_OFFICE}date-value")
    return StoredCell(shown or value, value) if value and value != shown else shown
