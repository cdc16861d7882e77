"""One reader for every kind of file, and for standard input."""

import codecs
import io
import itertools
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from .._errors import InputError
from . import markup, text
from .cells import Row, Section, check_row_count
from .numbers import is_number

MAX_BYTES = 2**30
_CHUNK = 1 << 20
_MARKS = (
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
        """`source` is a path, "-" for standard input, or a pandas DataFrame or Series."""
        self._sheet, self.delimiter, self.typed = sheet, "", False
        self._content = b""
        given = {"--sheet": sheet, "--page": page, "--encoding": encoding}
        self.flags = [str(word) for pair in given.items() if pair[1] is not None for word in pair]
        if not isinstance(source, str | os.PathLike):
            from .frames import frame_section

            self.name, self.kind, self.typed = "the data frame", "pandas", True
            self._sections = [frame_section(source)]
            return
        self.name = "standard input" if source == "-" else os.fspath(source)
        self._content = self._bytes(source)
        with self.named_errors():
            self._sections = self._open(encoding, page)

    @property
    def is_pdf(self) -> bool:
        """Whether the file is a PDF."""
        return self._content.startswith(_PDF)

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
            raise InputError("it is an Excel 2003 XML spreadsheet; save it as xlsx or CSV")
        if found := markup.markup_of(self._stream().read(_CHUNK)):
            self.kind, read = found
            return read(self._stream().read())
        self.set_delimiter(text.sniff(self.first_lines(500)))
        return [Section("", lambda: text.rows(self._stream(), self.delimiter))]

    def _bytes(self, path: str | os.PathLike[str]) -> bytes:
        if path == "-":
            content = self._read(sys.stdin.buffer)
        else:
            self._check_size(Path(path).stat().st_size)
            with Path(path).open("rb") as stream:
                content = self._read(stream)
        if not content or content.isspace():
            raise InputError(f"{self.name} is empty")
        return content

    def _read(self, stream: IO[bytes]) -> bytes:
        """In chunks: asking for the limit at once would reserve that much memory."""
        content = io.BytesIO()
        while chunk := stream.read(_CHUNK):
            content.write(chunk)
            self._check_size(content.tell())
        return content.getvalue()

    def _check_size(self, size: int) -> None:
        if size > MAX_BYTES:
            raise InputError(
                f"{self.name} is larger than the limit of 1 GB; merge equal rows with counts"
            )

    def _checked_encoding(self, given: str | None) -> str:
        head = self._content[:4096]
        marked = [name for mark, name in _MARKS if head.startswith(mark)][:1]
        if not marked and head.count(0) > len(head) // 4:
            marked = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
        # Numbers are the same in every legacy code page, so a wrong guess only garbles labels.
        for name in [given] if given else marked or ["utf-8", "cp1252", "latin-1"]:
            try:
                chunks = iter(partial(self._stream(name).read, _CHUNK), "")
                if not any("\0" in chunk for chunk in chunks):
                    return name
            except UnicodeError:
                continue
            except LookupError:
                raise InputError(f"encoding {name!r} is unknown; try utf-8 or cp1252") from None
        raise InputError(
            "it is no workbook, and no text in a known encoding; save it as CSV, "
            "or name the encoding with --encoding"
        )

    def _stream(self, encoding: str | None = None) -> IO[str]:
        """The text, without the end-of-file mark that DOS programs add."""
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

        return hashlib.sha256(self._content).hexdigest() if self._content else ""

    def set_delimiter(self, delimiter: str) -> None:
        """Split a text file's lines at this."""
        self.delimiter = delimiter
        self.kind = f"{self._encoding.removesuffix('-sig')} text, {text.LAYOUTS[delimiter]}"

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Put the file's name before any complaint about its content."""
        try:
            yield
        except InputError as error:
            # It may name a part of the file already, such as one sample.
            if error.source != self.name:
                error.source = f"{self.name}: {error.source}" if error.source else self.name
            raise

    def sections(self) -> list[Section]:
        """The one asked for, or else all the visible ones that hold numbers."""
        chosen = self._chosen()
        for section in chosen:
            section.check()
        return chosen

    def _chosen(self) -> list[Section]:
        if self._sheet is not None and self._sections and self._sections[0].name:
            wanted = str(self._sheet).lower()
            found = [each for each in self._sections if each.name.lower() == wanted]
            found = found or [s for at, s in enumerate(self._sections, 1) if str(at) == wanted]
            if not found:
                raise self._which(self._sections)
            return found[:1]
        visible = [section for section in self._sections if not section.hidden]
        if len(visible) < 2:
            return visible
        heads = [list(itertools.islice(each.rows(), _ROWS_SURVEYED)) for each in visible]
        for holds_number in (is_number, re.compile(r"\s*[<>]?\d").match):
            found = [
                section
                for section, head in zip(visible, heads, strict=True)
                if any(holds_number(cell) for _, cells in head for cell in cells)
            ]
            if found:
                return found
        return visible[:1]

    def section(self) -> Section:
        """The only section to read."""
        found = self._chosen()
        if len(found) > 1:
            raise self._which(found)
        if not found:
            raise InputError("it has no visible table; name a hidden sheet with --sheet")
        found[0].check()
        return found[0]

    def rows(self) -> Iterator[Row]:
        """The rows of the only section, without the blank ones."""
        return self.section().rows()

    def _which(self, sections: list[Section]) -> InputError:
        names = ", ".join(repr(section.name) for section in sections[:20])
        return InputError(f"it has the sheets or tables {names}; choose one with --sheet")
