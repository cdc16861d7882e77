"""Plain text: finding its delimiter, and splitting its lines into cells."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from functools import partial
from typing import IO

from .._errors import InputError
from .cells import Row, Section
from .numbers import is_number

SPACES, WHOLE_LINE = " ", "\n"
# Never sniffed: a reader chooses it for columns whose cells hold single spaces.
ALIGNED = "  "
LAYOUTS = {
    ",": "comma-separated",
    ";": "semicolon-separated",
    "\t": "tab-separated",
    "|": "bar-separated",
    SPACES: "space-separated",
    ALIGNED: "aligned in columns",
    WHOLE_LINE: "one value a line",
}
SURVEYED = 20_000
# A longer line comes in pieces, each a row of that line, so that memory follows the input.
_LONGEST = 1 << 17
_DITTOS = frozenset('"〃”″')
_WORDS = re.compile(r'"[^"\s][^"]*"|[^ \t\r\n]+')
PHRASE = re.compile(r"\S+(?: \S+)*")
_TWO_GROUPS = re.compile(r"\d{1,3}( \d{3})+([.,]\d*)?\+?")
_MOST_LINES_IN_A_CELL = 50
FENCE = re.compile(
    r"^```[ {]*(?P<language>[\w+#]*)[^\n]*\n(?P<code>.*?)^```", re.DOTALL | re.MULTILINE
)


def lines(stream: IO[str], delimiter: str) -> Iterator[tuple[int, str]]:
    """Numbered lines; a very long one is cut after a delimiter."""
    number, rest = 1, ""
    while chunk := stream.read(_LONGEST):
        *whole, rest = (rest + chunk).split("\n")
        yield from enumerate(whole, number)
        number += len(whole)
        if len(rest) >= _LONGEST:
            marks = " \t" if delimiter in (SPACES, WHOLE_LINE, "") else delimiter
            cut = max(map(rest.rfind, marks))
            if cut < 0 and delimiter:
                raise InputError(f"a cell has over {_LONGEST:,} characters", line=number)
            yield number, rest[:cut]
            rest = rest[cut + 1 :] if cut >= 0 else ""
    if rest:
        yield number, rest


def rows(stream: IO[str], delimiter: str) -> Iterator[Row]:
    """Every row that is not blank. A ditto mark stands for the cell above it."""
    numbered = lines(stream, delimiter)
    above = [""]
    # Backticks close the fence round pasted text.
    blank = " \t\r\f\v\xa0`" + delimiter
    # With None, str.split takes any run of spaces as one.
    separator = None if delimiter == SPACES else delimiter
    for number, line in numbered:
        if not line.strip(blank):
            continue
        if delimiter == ALIGNED:
            above = [found[0] for found in PHRASE.finditer(line)]
        elif '"' not in line and line.isascii() and (delimiter != SPACES or "," not in line):
            above = line.split(separator)
        else:
            cells = _split(number, line, numbered, delimiter)
            if not _DITTOS.isdisjoint(cells):
                filled = itertools.zip_longest(cells, above[: len(cells)], fillvalue="")
                cells = [before if cell in _DITTOS else cell for cell, before in filled]
            if not "".join(cells).strip():
                continue
            above = cells
        yield number, above


def _split(number: int, line: str, later: Iterator[tuple[int, str]], delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return words(line)
    if delimiter == WHOLE_LINE:
        return [_unquoted(line.strip())]
    plain = [cell.strip() for cell in line.split(delimiter)]
    dittos = plain.count('"')
    # Between commas, two lone quotes are more likely one quoted comma.
    if dittos == line.count('"') and (dittos != 2 or '","' not in line):
        return plain
    try:
        # Strictness is what tells a quote that is still open.
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return _split_over_lines(number, line, later, delimiter)


def _split_over_lines(
    number: int, line: str, later: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """A quoted cell may hold line breaks, but never a line that looks like a row."""
    unclosed = InputError(
        "a quote does not close before the next row", remedy="close or remove it", line=number
    )
    width = line.count(delimiter) + 1

    def continuation() -> Iterator[str]:
        yield line + "\n"
        for _, more in itertools.islice(later, _MOST_LINES_IN_A_CELL):
            swallowed = more.partition('"')[0].split(delimiter)
            if len(swallowed) >= min(width, 3) and any(map(is_number, swallowed)):
                break
            yield more + "\n"
        raise unclosed

    try:
        return next(csv.reader(continuation(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        raise unclosed from None


def _unquoted(word: str) -> str:
    # A lone quote is a ditto mark.
    return word.strip('"') if len(word) > 1 else word


def words(line: str) -> list[str]:
    """The cells of a line that only spaces set apart."""
    return [_unquoted(word).rstrip(",") for word in _WORDS.findall(line)]


def sniff(lines: list[str]) -> str:
    """The delimiter that splits the most lines into cells with a number among them."""
    if lines and (declared := re.fullmatch(r'"?sep=([,;\t|])"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]

    def score(delimiter: str) -> int:
        if delimiter == SPACES:
            split = [cells for cells in map(words, lines) if any(map(is_number, cells[:3]))]
        else:
            split = [next(csv.reader([line], delimiter=delimiter)) for line in lines]
        return sum(len(cells) > 1 and any(map(is_number, cells)) for cells in split)

    numeric = [line.strip().strip('"') for line in lines if is_number(line.strip().strip('"'))]
    scores = {delimiter: score(delimiter) for delimiter in ("\t", ";", "|", ",", SPACES)}
    # Commas and spaces also occur inside numbers and prose, so the other marks come first.
    enough = max(1, max(*scores.values(), len(numeric)) / 2)
    for delimiter in "\t;|":
        if scores[delimiter] >= enough:
            return delimiter
    if _one_number_a_line(lines, numeric):
        return WHOLE_LINE
    # Numbers set apart by spaces make the commas decimal ones.
    listed = sum(bool(re.search(r"\d +[-−(]?\d+,\d|\d +\d+ +\d", line)) for line in lines)
    if scores[","] >= enough and listed < enough:
        return ","
    # Dates, durations and numbers with units are no numbers, but their rows split evenly.
    for delimiter in "\t;|,":
        even = sum(line.count(delimiter) == lines[-1].count(delimiter) > 0 for line in lines)
        if even > len(lines) / 2 and listed < enough:
            return delimiter
    return SPACES


def fenced_sections(markdown: str, *, bare: bool) -> list[Section]:
    """Each fence marked as CSV; if there is none and `bare` is set, each fence of plain text."""
    if "```" not in markdown:
        return []
    # Data outside the fences must not be dropped: they may be only part of some cell.
    if any(map(is_number, re.split("[,;\t\n]", FENCE.sub("", markdown)))):
        return []
    fences = list(FENCE.finditer(markdown))
    chosen = [fence for fence in fences if fence["language"].lower() in ("csv", "tsv")]
    if bare and not chosen:
        chosen = [fence for fence in fences if fence["language"].lower() in ("", "text", "txt")]
    # Blank lines above keep the numbers that an error names true.
    texts = ["\n" * markdown.count("\n", 0, each.start("code")) + each["code"] for each in chosen]
    return [Section("", partial(_sniffed_rows, text), fenced_text=text) for text in texts]


def _sniffed_rows(text: str) -> Iterator[Row]:
    return rows(io.StringIO(text), sniff(text[:SURVEYED].strip().split("\n")))


def _one_number_a_line(lines: list[str], numeric: list[str]) -> bool:
    """Whether lines such as "162,5" and "1 008" are single numbers, not pairs."""
    if not numeric or len(numeric) < sum(line.strip()[:1].isdigit() for line in lines) * 0.9:
        return False
    plain = sum("," not in line and " " not in line for line in numeric)
    if any(" " in line for line in numeric):
        return plain > 1 and all(_TWO_GROUPS.fullmatch(line) for line in numeric if " " in line)
    first = next(place for place, line in enumerate(lines) if is_number(line.strip().strip('"')))
    if first and "," in lines[first - 1]:
        return False
    return (plain > 0 or first > 0) and all(line.count(",") < 3 for line in numeric)
