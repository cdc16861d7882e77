"""The sheets of an OpenDocument workbook, streamed so that memory does not follow its size.

The format holds both the shown text and the value of a cell, which no light library gives.
"""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from xml.etree import ElementTree

from .._errors import InputError
from .cells import (
    Marks,
    Merge,
    Row,
    Section,
    SheetCell,
    TextRun,
    check_row_count,
    joined_runs,
    struck_out,
    with_merges,
)

_NAMESPACE = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _STYLE, _TEXT = (
    _NAMESPACE % name for name in ("table", "office", "style", "text")
)
_SHEET, _ROW, _COLUMN = (f"{_TABLE}table{kind}" for kind in ("", "-row", "-column"))
_STYLE_NAME, _PARAGRAPH = f"{_TABLE}style-name", f"{_TEXT}p"
_ACROSS, _DOWN = f"{_TABLE}number-columns-repeated", f"{_TABLE}number-rows-repeated"
_WIDTH, _HEIGHT = f"{_TABLE}number-columns-spanned", f"{_TABLE}number-rows-spanned"
_VALUE, _DATE, _DURATION = (f"{_OFFICE}{kind}value" for kind in ("", "date-", "time-"))
_LINES_THROUGH = (f"{_STYLE}text-line-through-style", f"{_STYLE}text-line-through-type")
_GAPS = {f"{_TEXT}line-break": "\n", f"{_TEXT}s": " ", f"{_TEXT}tab": " "}
_SHEET_TAG = re.compile(rb"<(?:\w+:)?table\s[^>]*>")
_ATTRIBUTE = re.compile(rb"\b\w+:(name|style-name)=(\"[^\"]*\"|'[^']*')")
_ROW_REPEATS = re.compile(rb"number-rows-repeated=[\"'](\d+)")
_AROUND_DIGITS = re.compile(r"([^\d.,]*)[\d.,].*?([^\d.,]*)", re.DOTALL)
# What a number shows of its own: its sign, a percentage or a currency.
_OF_THE_NUMBER = re.compile(r"[-−%$€£¥]")
_CLOCK = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_MOST_COLUMNS, _CHUNK = 1 << 14, 1 << 20


class _Styles(NamedTuple):
    """The names of the styles that hide a sheet, and that strike out, raise or lower text."""

    hidden: set[str]
    struck: set[str]
    raised: set[str]
    lowered: set[str]


def ods_sheets(archive: zipfile.ZipFile) -> list[Section]:
    """Each sheet of an ods workbook."""
    styles = _styles(archive)
    sections = []
    tags, repeated_rows = _outline(archive)
    for number, tag in enumerate(tags):
        attributes = b" ".join(b"=".join(pair) for pair in _ATTRIBUTE.findall(tag))
        sheet = ElementTree.fromstring(b"<sheet " + attributes + b"/>")
        hidden_lines: set[int] = set()
        rows = partial(_rows, archive, number, styles, hidden_lines)
        hidden = sheet.get("style-name") in styles.hidden
        check = partial(_check_size, archive, number, repeated_rows)
        sections.append(Section(sheet.get("name", ""), rows, hidden, check, hidden_lines))
    return sections


def _outline(archive: zipfile.ZipFile) -> tuple[list[bytes], int]:
    """The start tag of each sheet, and the rows that repeats stand for, empty ones included."""
    tags, repeated, rest = [], 0, b""
    with archive.open("content.xml") as stream:
        while chunk := stream.read(_CHUNK):
            whole, _, rest = (rest + chunk).rpartition(b">")
            tags += _SHEET_TAG.findall(whole + b">")
            repeated += sum(map(int, _ROW_REPEATS.findall(whole)))
    return tags, repeated


def _styles(archive: zipfile.ZipFile) -> _Styles:
    styles = _Styles(set(), set(), set(), set())
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == _ROW:
                break
            if element.tag != f"{_STYLE}style":
                continue
            for part in element:
                name = element.get(f"{_STYLE}name", "")
                if part.get(f"{_TABLE}display") == "false":
                    styles.hidden.add(name)
                if any(part.get(line, "none") != "none" for line in _LINES_THROUGH):
                    styles.struck.add(name)
                position = part.get(f"{_STYLE}text-position", "0%")
                if position.startswith(("sub", "-")):
                    styles.lowered.add(name)
                elif not position.startswith("0%"):
                    styles.raised.add(name)
    return styles


def _parts(archive: zipfile.ZipFile, wanted: int) -> Iterator[ElementTree.Element]:
    """The columns and then the rows of one sheet. Each is dropped once it has been seen."""
    number, inside = -1, []
    with archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start":
                inside.append(element)
                number += element.tag == _SHEET
                if number > wanted:
                    return
            elif inside.pop().tag in (_ROW, _COLUMN):
                if number == wanted:
                    yield element
                inside[-1].remove(element)


def _check_size(archive: zipfile.ZipFile, number: int, repeated_rows: int) -> None:
    """The rows are only counted if the repeats could pass the limit."""
    try:
        check_row_count(repeated_rows)
    except InputError:
        filled = (row for row in _parts(archive, number) if any(map(len, row)))
        check_row_count(sum(int(row.get(_DOWN, 1)) for row in filled))


def _rows(
    archive: zipfile.ZipFile, number: int, styles: _Styles, hidden_lines: set[int]
) -> Iterator[Row]:
    merges: dict[int, list[Merge]] = defaultdict(list)

    def rows() -> Iterator[Row]:
        line, count = 1, 0
        column_styles: list[str] = []
        for part in _parts(archive, number):
            if part.tag == _COLUMN:
                columns = min(int(part.get(_ACROSS, 1)), _MOST_COLUMNS)
                column_styles += [part.get(f"{_TABLE}default-cell-style-name", "")] * columns
                continue
            cells = _cells(part, line, column_styles, styles, merges)
            lines = range(line, line + int(part.get(_DOWN, 1)))
            if cells:
                count += len(lines)
                check_row_count(count)
                if part.get(f"{_TABLE}visibility", "visible") != "visible":
                    hidden_lines.update(lines)
                yield from ((each, cells) for each in lines)
            line = lines.stop

    yield from with_merges(rows(), merges)


def _cells(
    row: ElementTree.Element,
    line: int,
    column_styles: list[str],
    styles: _Styles,
    merges: dict[int, list[Merge]],
) -> list[str]:
    """The row up to its last filled cell. Its merges are added to `merges`."""
    cells: list[str] = []
    place = 0
    for cell in row:
        repeats = min(int(cell.get(_ACROSS, 1)), _MOST_COLUMNS)
        if _WIDTH in cell.attrib or _HEIGHT in cell.attrib:
            width = min(int(cell.get(_WIDTH, 1)), _MOST_COLUMNS)
            merges[line].append(Merge(place, width, int(cell.get(_HEIGHT, 1))))
        if text := _text(cell, line, styles):
            own = cell.get(_STYLE_NAME) or "".join(column_styles[place : place + 1])
            if own in styles.struck:
                text = struck_out(text)
            cells += [""] * (place - len(cells)) + [text] * repeats
        place += repeats
    return cells


def _text(cell: ElementTree.Element, line: int, styles: _Styles) -> str:
    if cell.get(f"{_TABLE}formula") and not cell.get(f"{_OFFICE}value-type") and not len(cell):
        raise InputError(
            "a formula was never calculated", remedy="open and save the file", line=line
        )
    runs = []
    for paragraph in cell.findall(_PARAGRAPH):
        runs += [TextRun("\n"), *_runs(paragraph, styles)]
    shown = joined_runs(runs[1:])
    if clock := _CLOCK.fullmatch(cell.get(_DURATION, "")):
        duration = ":".join(part.zfill(2) for part in clock.groups())
        if shown.endswith("+"):
            duration += "+"
        return duration
    if date := cell.get(_DATE):
        return SheetCell(shown or date, date)
    value = cell.get(_VALUE)
    # OpenOffice stores an error as the number 0.
    is_error = shown.startswith(("#", "Err:")) and shown.strip("#")
    if not value or value == shown or is_error:
        return shown
    marks = Marks()
    # Brackets round a negative number are its sign.
    unsigned = shown.strip("() ") if value.startswith("-") else shown
    if found := _AROUND_DIGITS.fullmatch(unsigned):
        before, after = (_OF_THE_NUMBER.sub("", mark) for mark in found.groups())
        marks = Marks(before.strip(), after.rstrip())
    return SheetCell(shown or value, value, marks)


def _runs(element: ElementTree.Element, styles: _Styles) -> Iterator[TextRun]:
    name = element.get(f"{_TEXT}style-name")
    font = name in styles.raised, name in styles.lowered, name in styles.struck
    yield TextRun(_GAPS.get(element.tag, "") + (element.text or ""), *font)
    for child in element:
        yield from _runs(child, styles)
        yield TextRun(child.tail or "", *font)
