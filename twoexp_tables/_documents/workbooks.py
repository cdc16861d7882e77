"""The sheets of xlsx, xls and ods workbooks, with any failure of a library reported in one line."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from .._errors import InputError
from .cells import Row, Section
from .excel import xls_sheets, xlsx_sheets
from .ods import ods_sheets

_MAX_UNPACKED = 2**30
_ROWS_AT_ONCE = 500


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    # A damaged or unusual file can raise nearly anything inside these libraries.
    except Exception as error:
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise InputError(
            f"it cannot be read as a workbook ({cause})", remedy="save it again, or as CSV"
        ) from None


def workbook_sections(content: bytes, old_excel: bool) -> tuple[str, list[Section]]:
    """The kind of workbook, and its sheets."""
    with _library_errors():
        kind, sheets = _sheets(content, old_excel)
    return f"{kind} workbook", [_guarded(sheet) for sheet in sheets]


def _sheets(content: bytes, old_excel: bool) -> tuple[str, list[Section]]:
    if old_excel:
        return "xls", xls_sheets(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED:
        raise InputError("it unpacks to more than the limit of 1 GB", remedy="save it as CSV")
    if "content.xml" in archive.namelist():
        return "ods", ods_sheets(archive)
    return "xlsx", xlsx_sheets(content, archive)


def _guarded(sheet: Section) -> Section:
    """The sheet without its blank rows, and with a library's errors turned into ours."""

    def filled_rows() -> Iterator[Row]:
        remaining = sheet.rows()
        while True:
            # The guard must not stay open while the caller runs.
            with _library_errors():
                block = list(itertools.islice(remaining, _ROWS_AT_ONCE))
            if not block:
                return
            yield from ((line, cells) for line, cells in block if "".join(cells).strip())

    def check() -> None:
        with _library_errors():
            sheet.check()

    return sheet._replace(rows=filled_rows, check=check)
