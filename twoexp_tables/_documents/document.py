"""One reader for every kind of file, and for standard input."""

import codecs
import io
import itertools
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from .._errors import InputError
from . import markup, text
from .cells import Row, Section, check_row_count, full_text
from .numbers import is_number

MAX_BYTES = 2**30
_CHUNK = 1 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ZIP, _OLD_EXCEL, _PDF = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-"
_EXCEL_XML = 'xmlns="urn:schemas-microsoft-com:office:spreadsheet"'
_ROWS_SURVEYED = 200


class Document:
    """A file held in memory. `delimiter` is empty where the format itself sets cells apart."""

    def __init__(
        self,
        source: Any,
        *,
        sheet: str | None = None,
        encoding: str | None = None,
        page: int | None = None,
    ) -> None:
        """`source` is a path, "-" for standard input, or a frame or series of pandas or polars."""
        self._sheet = sheet
        self._content = b""
        # The fence of a Markdown file that is being read as a text file.
        self._fenced_text = ""
        self.delimiter = ""
        # Whether cells hold typed values, as in a workbook or a data frame, and not just text.
        self.typed = False
        # The command-line flags that would open the file in this way again.
        self.flags: list[str] = []
        for flag, value in (("--sheet", sheet), ("--page", page), ("--encoding", encoding)):
            if value is not None:
                self.flags += [flag, str(value)]
        if not isinstance(source, str | os.PathLike):
            self.name = "the data frame"
            self.kind, rows = _frame_rows(source)
            self.typed = True
            self._sections = [Section("", rows)]
            return
        self.name = "standard input" if source == "-" else os.fspath(source)
        self._content = self._bytes(source)
        with self.named_errors():
            self._sections = self._open(encoding, page)

    @property
    def is_pdf(self) -> bool:
        """Whether the file is a PDF."""
        return self._content.startswith(_PDF)

    def idle_flags(self) -> dict[str, str]:
        """Why `sheet` or `encoding` had no effect, if it was given and had none."""
        idle = {}
        if self._sheet is not None and not any(section.name for section in self._sections):
            idle["sheet"] = "there are no sheets"
        if "--encoding" in self.flags and (self.typed or self.is_pdf):
            idle["encoding"] = "the cells are not plain text"
        return idle

    def _open(self, encoding: str | None, page: int | None) -> list[Section]:
        content = self._content
        if self.is_pdf:
            from .pdf import pdf_sections

            self.kind = "PDF text"
            return pdf_sections(content, page)
        if page is not None:
            raise InputError("--page is for a PDF file")
        if content.startswith((_ZIP, _OLD_EXCEL)):
            from .workbooks import workbook_sections

            self.typed = True
            self.kind, sections = workbook_sections(content, content.startswith(_OLD_EXCEL))
            return sections
        self._encoding = self._checked_encoding(encoding)
        check_row_count(max(map(content.count, (b"\n", b"\r"))))
        if _EXCEL_XML in self._stream().read(_CHUNK):
            raise InputError("it is an Excel 2003 XML spreadsheet", remedy="save it as xlsx or CSV")
        if found := markup.markup_of(self._stream().read(_CHUNK)):
            self.kind, read = found
            return read(self._stream().read())
        return [self._text_section("")]

    def _text_section(self, name: str) -> Section:
        self.set_delimiter(text.sniff(self.first_lines(500)))
        return Section(name, lambda: text.rows(self._stream(), self.delimiter))

    def _bytes(self, path: str | os.PathLike[str]) -> bytes:
        if path == "-":
            content = self._read(sys.stdin.buffer)
        else:
            try:
                size = Path(path).stat().st_size
            except ValueError as error:  # Such as a NUL in the name.
                raise InputError(f"{self.name!r} cannot be a file's name ({error})") from None
            self._check_size(size)
            with Path(path).open("rb") as stream:
                content = self._read(stream)
        if not content or content.isspace():
            raise InputError(f"{self.name} is empty")
        return content

    def _read(self, stream: IO[bytes]) -> bytes:
        """Read in chunks, since asking for the limit at once would reserve that much memory."""
        content = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            content.write(chunk)
            self._check_size(content.tell())
        return content.getvalue()

    def _check_size(self, size: int) -> None:
        if size > MAX_BYTES:
            raise InputError(
                f"{self.name} is larger than the limit of 1 GB",
                remedy="merge equal rows with counts",
            )

    def _likely_encodings(self) -> list[str]:
        start = self._content[:4096]
        for mark, name in _BYTE_ORDER_MARKS:
            if start.startswith(mark):
                return [name]
        # In UTF-16 every other byte of a Latin letter or digit is zero.
        if start.count(0) > len(start) // 4:
            is_little_endian = start[1::2].count(0) > start[::2].count(0)
            return ["utf-16-le" if is_little_endian else "utf-16-be"]
        # Numbers are the same in every legacy code page, so a wrong guess only garbles labels.
        return ["utf-8", "cp1252", "latin-1"]

    def _checked_encoding(self, given: str | None) -> str:
        """The given encoding, or the first likely one, that decodes the whole file to text."""
        names = [given] if given else self._likely_encodings()
        for name in names:
            try:
                chunks = iter(partial(self._stream(name).read, _CHUNK), "")
                if not any("\0" in chunk for chunk in chunks):
                    return name
            except UnicodeError:
                continue
            except (LookupError, ValueError):
                raise InputError(
                    f"encoding {name!r} is unknown", remedy="try utf-8 or cp1252"
                ) from None
        raise InputError(
            "it is no workbook, and no text in a known encoding",
            remedy="save it as CSV, or name the encoding with --encoding",
        )

    def _stream(self, encoding: str | None = None) -> IO[str]:
        """The text, without the end-of-file mark that DOS programs add."""
        if self._fenced_text:
            return io.StringIO(self._fenced_text)
        content = io.BytesIO(self._content.removesuffix(b"\x1a"))
        return io.TextIOWrapper(content, encoding or self._encoding)

    def whole_text(self) -> str | None:
        """The text with its markup; None for a PDF, a workbook or a data frame."""
        if self.typed or self.is_pdf:
            return None
        return self._stream().read()

    def first_lines(self, count: int) -> list[str]:
        """The starts of the first lines of a text file that are not blank."""
        lines = (
            line[: text.SURVEYED] for _, line in text.lines(self._stream(), "") if line.strip()
        )
        return list(itertools.islice(lines, count))

    def numbered_lines(self, count: int) -> dict[int, str]:
        """The first lines of a text file, blank ones included, by their numbers."""
        return dict(itertools.islice(text.lines(self._stream(), ""), count))

    def sha256(self) -> str:
        """The checksum of the file's bytes; empty for a data frame."""
        import hashlib

        if not self._content:
            return ""
        return hashlib.sha256(self._content).hexdigest()

    def set_delimiter(self, delimiter: str) -> None:
        """Split a text file's lines at this."""
        self.delimiter = delimiter
        self.kind = f"{self._encoding.removesuffix('-sig')} text, {text.LAYOUTS[delimiter]}"

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Put the file's name before any error about its content."""
        try:
            yield
        except InputError as error:
            # It may name a part of the file already, such as one sample.
            if error.source != self.name:
                error.source = ": ".join(filter(None, [self.name, error.source]))
            raise

    def sections(self) -> list[Section]:
        """The section asked for, or else all the visible ones that hold numbers."""
        chosen = self._chosen()
        for section in chosen:
            section.check()
        return chosen

    def _chosen(self) -> list[Section]:
        if self._sheet is not None and self._sections and self._sections[0].name:
            return [self._named_section(str(self._sheet).lower())]
        visible = [section for section in self._sections if not section.hidden]
        if len(visible) < 2:
            return visible
        first_rows = [list(itertools.islice(each.rows(), _ROWS_SURVEYED)) for each in visible]
        # Cells that only start as a number, such as "12 h", count if no section has a plain one.
        for holds_number in (is_number, re.compile(r"\s*[<>]?\d").match):
            found = [
                section
                for section, rows in zip(visible, first_rows, strict=True)
                if any(holds_number(cell) for _, cells in rows for cell in cells)
            ]
            if found:
                return found
        return visible[:1]

    def _named_section(self, wanted: str) -> Section:
        """The section with this lower-case name, or else with this number."""
        for section in self._sections:
            if section.name.lower() == wanted:
                return section
        for number, section in enumerate(self._sections, 1):
            if str(number) == wanted:
                return section
        raise _ambiguous(self._sections)

    def section(self) -> Section:
        """The only section to read."""
        found = self._chosen()
        if len(found) > 1:
            raise _ambiguous(found)
        if not found:
            raise InputError("it has no visible table", remedy="name a hidden sheet with --sheet")
        found[0].check()
        if found[0].fenced_text:
            self._fenced_text = found[0].fenced_text
            return self._text_section(found[0].name)
        return found[0]

    def rows(self) -> Iterator[Row]:
        """The rows of the only section, without the blank ones."""
        return self.section().rows()


def _ambiguous(sections: list[Section]) -> InputError:
    names = ", ".join(repr(section.name) for section in sections[:20])
    return InputError(f"it has the sheets or tables {names}", remedy="choose one with --sheet")


def _frame_rows(frame: Any) -> tuple[str, Callable[[], Iterator[Row]]]:
    """The library of a data frame or series, which is not imported, and the frame's rows.

    Line 1 holds the column names, so the row at position i is line i + 2.
    """
    if hasattr(frame, "to_frame"):
        frame = frame.to_frame()
    if hasattr(frame, "iter_rows"):
        library, records = "polars", frame.iter_rows
    elif hasattr(frame, "itertuples"):
        if any(name is not None and name not in frame.columns for name in frame.index.names):
            frame = frame.reset_index()
        values = frame.astype(object).where(frame.notna(), None)
        library, records = "pandas", partial(values.itertuples, index=False, name=None)
    else:
        raise InputError(
            f"path must be a file or a pandas DataFrame or polars DataFrame, got {frame!r:.60}"
        )

    def rows() -> Iterator[Row]:
        if any(isinstance(name, str) and name for name in frame.columns):
            yield 1, [str(name) for name in frame.columns]
        for line, record in enumerate(records(), 2):
            yield line, list(map(full_text, record))

    return library, rows
