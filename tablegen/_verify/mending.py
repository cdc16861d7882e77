"""Putting the right digits in place of wrong ones, and changing nothing else in the file."""

import difflib
import os
import re
import tempfile
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from twoexp_tables._documents import Document
from twoexp_tables._errors import InputError

from .._catalog.rounding import units_text
from .folders import repository_of
from .terms import read_number
from .verdicts import CheckedCell
from .verification import Verification
from .verifier import VerifyRequest, verify_file

# Each keeps a byte order mark as a character, and so gives back the bytes that it was given.
_ENCODINGS = ("utf-8", "cp1252", "latin-1", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_BYTE_ORDER_MARK = "\ufeff"
_AFTER_LINE_END = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")
_DIGITS = re.compile(r"(\d*)([.,·])(\d+)|(\d+)")
_MINUS_SIGNS = ("-", "−", "–")
_START_OF_A_RANGE = re.compile(r"\d*\.\d+\w* ?\.\.")


@dataclass
class Mending:
    """A file's bytes before and after, and why each wrong value that stays is left.

    `left` is by index in the cells of the verification.
    """

    before: bytes
    after: bytes
    left: dict[int, str] = field(default_factory=dict)


def mend(result: Verification, request: VerifyRequest) -> Mending:
    """What the file would be with its wrong values put right. Nothing is written to it."""
    wrong = [at for at, cell in enumerate(result.cells) if cell.verdict == "wrong"]
    content = Path(result.source).read_bytes()
    encoding = _encoding_of(content, result.source, request.encoding)
    if encoding is None:
        return Mending(content, content, dict.fromkeys(wrong, "only text files are rewritten"))
    text = content.decode(encoding)
    mark = _BYTE_ORDER_MARK if text.startswith(_BYTE_ORDER_MARK) else ""
    lines = _AFTER_LINE_END.split(text.removeprefix(mark))
    left = {at: result._doubts[at] for at in wrong if at in result._doubts}
    edits = []
    for at in wrong:
        if at in left:
            continue
        digits = _old_and_new_digits(result.cells[at])
        if not digits:
            left[at] = "it needs more than other digits"
        elif not (place := _place_of(at, result.cells, digits[0], lines)):
            left[at] = "its digits cannot be told from the others in the file"
        elif _START_OF_A_RANGE.match(lines[place[0]], place[1]):
            left[at] = "it starts a range, and may also end the one before"
        else:
            edits.append((place, digits, at))
    # From the right, so that an edit moves none that is still to come.
    original = list(lines)
    for (line, start), (old, new), at in sorted(edits, reverse=True):
        beside = original[max(line - 1, 0) : line] + original[line + 1 : line + 2]
        lines[line] = _edited(lines[line], start, old, new, result.cells[at], beside)
    after = (mark + "".join(lines)).encode(encoding)
    if edits and not _is_confirmed(after, {at for *_, at in edits}, result, request):
        reason = "the file did not pass a second check with this value changed"
        return Mending(content, content, dict.fromkeys(wrong, reason) | left)
    return Mending(content, after, left)


def _encoding_of(content: bytes, name: str, given: str | None) -> str | None:
    """An encoding that gives the text that was checked, and the same bytes back."""
    checked = Document(name, encoding=given).whole_text()
    if checked is None:
        return None
    for encoding in filter(None, (*_ENCODINGS, given)):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        plain = re.sub(r"\r\n?", "\n", text).removeprefix(_BYTE_ORDER_MARK).removesuffix("\x1a")
        if plain == checked.removeprefix(_BYTE_ORDER_MARK) and text.encode(encoding) == content:
            return encoding
    return None


def _old_and_new_digits(cell: CheckedCell) -> tuple[str, str] | None:
    """The printed digits and the right ones, without any sign, exponent or per cent sign."""
    found = _DIGITS.search(cell.printed)
    if not found or cell.expected in (None, "inf"):
        return None
    whole, mark, decimals, _ = found.groups("")
    number = read_number(cell.printed, "," if mark == "," else ".")
    if not number or abs(number.units) != int(re.sub(r"\D", "", found[0])):
        return None
    units = abs(int(Decimal(f"{cell.expected}e{number.places}")))
    new = units_text(units, len(decimals)).replace(".", mark)
    if mark and not whole:
        new = new.removeprefix("0")
    return found[0], new


def _place_of(
    index: int, cells: list[CheckedCell], digits: str, lines: list[str]
) -> tuple[int, int] | None:
    """The line of a cell's digits and their start in it, both counted from 0."""
    cell = cells[index]
    if cell.character:
        start = lines[cell.line - 1].find(digits, cell.character - 1)
        return (cell.line - 1, start) if start >= 0 else None
    # A row of LaTeX or HTML may run over several lines, and may hold the same digits twice.
    row = [at for at, each in enumerate(cells) if each.line == cell.line]
    alone = re.compile(rf"(?<![\d.·]){re.escape(digits)}(?![\d·]|\.\d)")
    twins = [at for at in row if alone.search(cells[at].printed)]
    places: list[tuple[int, int]] = []
    for line in range(cell.line - 1, len(lines)):
        places += [(line, found.start()) for found in alone.finditer(lines[line])]
        if len(places) >= len(twins):
            return places[twins.index(index)]
    return None


def _edited(line: str, start: int, old: str, new: str, cell: CheckedCell, beside: list[str]) -> str:
    """The line with new digits. Spaces make up for a change of length, if they align a column."""
    end = start + len(old)
    was_negative = cell.printed.startswith((*_MINUS_SIGNS, "("))
    is_negative = str(cell.expected).startswith("-")
    if line[:start].endswith(_MINUS_SIGNS) and was_negative:
        start -= 1
        if is_negative:
            new = line[start] + new
    elif is_negative and not was_negative:
        new = "-" + new
    left, right, growth = line[:start], line[end:], len(new) - (end - start)
    numbers = [found for other in beside for found in re.finditer(r"-?[\d.,]*\d", other)]
    same_start = sum(found.start() == start for found in numbers)
    same_end = sum(found.end() == end for found in numbers)
    is_padded = re.match(r"(\S*)( {2,}| +(?=[|&]))", right)
    is_flush_right = same_end > same_start or (same_end and left.endswith("  ") and not is_padded)
    if is_flush_right and left.endswith(" "):
        left = _respaced(left, growth)
    elif is_padded:
        right = _respaced(is_padded[0], growth) + right[is_padded.end() :]
    return left + new + right


def _respaced(text: str, growth: int) -> str:
    """With so many fewer spaces at its end, but at least one."""
    bare = text.rstrip(" ")
    return bare + " " * max(len(text) - len(bare) - growth, 1)


def _is_confirmed(
    content: bytes, mended: set[int], result: Verification, request: VerifyRequest
) -> bool:
    """Whether a fresh check passes the mended values, and finds all else as it was."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, Path(result.source).name)
        copy.write_bytes(content)
        try:
            again = verify_file(str(copy), request)
        except InputError:
            return False
    if len(again.cells) != len(result.cells) or again.contradictions != result.contradictions:
        return False
    for at, (old, new) in enumerate(zip(result.cells, again.cells, strict=True)):
        if at in mended:
            # A table that is rounded up throughout is off in its last digits.
            is_as_meant = new.verdict in ("correct", "last_digit") and new.axes == old.axes
        else:
            is_as_meant = replace(new, character=old.character) == old
        if not is_as_meant:
            return False
    return True


def patch(name: str, mending: Mending) -> bytes:
    """A unified diff. The path is from the current folder, or else from the file's repository."""
    path, here = Path(name).resolve(), Path.cwd().resolve()
    top = here if path.is_relative_to(here) else repository_of(path) or path.parent
    shown = os.fsencode(path.relative_to(top).as_posix())
    # Git ends a line only at a line feed, and a name at a tab.
    before, after = (re.findall(rb".*\n|.+", each) for each in (mending.before, mending.after))
    end = b"\t" if b" " in shown else b""
    lines = difflib.diff_bytes(
        difflib.unified_diff, before, after, b"a/" + shown + end, b"b/" + shown + end
    )
    return b"".join(
        line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
        for line in lines
    )
