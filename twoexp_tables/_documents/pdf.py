"""The text of PDF pages, set into cells by where it stands."""

import io
import itertools
import logging
import re
from typing import TYPE_CHECKING, NamedTuple, TypedDict, cast

from .._errors import InputError
from .cells import Row, Section, section_of
from .numbers import is_number

if TYPE_CHECKING:
    from pdfplumber.page import Page

MAX_PAGES = 300
# In heights of the type: words closer than this are one phrase.
_WORD_GAP = 0.55
# The same for the gap that TeX leaves after a superscript.
_SCRIPT_GAP = 0.25
_RAISED = dict(zip("0123456789-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻", strict=True))
_MOST_HEADER_LINES, _LONGEST_HEADER = 8, 40
_FEWEST_ROWS = 3
_NUMBER = re.compile(r"[-−–(]*\.?\d[^=]*$|[∞—]$")
_CAPTION = re.compile(r"table\s+\w|\w+: ", re.IGNORECASE)


class _TextBox(TypedDict):
    """A letter or a word, as pdfplumber gives it. Only a letter has a `size`."""

    text: str
    x0: float
    x1: float
    top: float
    doctop: float
    bottom: float
    height: float
    size: float


class _Phrase(NamedTuple):
    """Words that stand close together on a line; or a column, of which only the edges matter."""

    text: str
    left: float
    right: float

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def pdf_sections(content: bytes, page: int | None) -> list[Section]:
    """One section for the page asked for, or for all; lines are numbered through them."""
    try:
        import pdfplumber
    except ImportError:
        raise InputError("a PDF needs pdfplumber", remedy="pip install pdfplumber") from None
    from tqdm import tqdm

    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    pages = []
    try:
        with pdfplumber.open(io.BytesIO(content)) as pdf:
            count = len(pdf.pages)
            wanted = []
            if page is None and count <= MAX_PAGES:
                wanted = pdf.pages
            elif page is not None and 1 <= page <= count:
                wanted = [pdf.pages[page - 1]]
            # With disable=None the bar shows only on a terminal.
            for each in tqdm(wanted, "Reading", unit="page", leave=False, disable=None, delay=1):
                pages.append(_lines(_words(each)))
                each.close()
    except MemoryError:
        raise
    # A damaged file can raise nearly anything inside the library.
    except Exception as error:
        raise InputError(
            f"it cannot be read as a PDF ({str(error)[:80]})", remedy="paste its text"
        ) from None
    if not pages:
        raise InputError(f"it has {count} pages", remedy="choose one with --page")
    rows = [cells for lines in pages for cells in _cells(lines)]
    if not rows:
        raise InputError("it holds no text, and may be a scan", remedy="run it through OCR first")
    numbered: list[Row] = list(enumerate(rows, 1))
    return [section_of("", numbered)]


def _words(page: "Page") -> list[_TextBox]:
    from pdfplumber.utils.text import extract_words

    letters = _with_superscripts(cast(list[_TextBox], page.chars))
    words = extract_words([dict(letter) for letter in letters], x_tolerance=1.5)
    return cast(list[_TextBox], words)


def _with_superscripts(letters: list[_TextBox]) -> list[_TextBox]:
    """Keep a raised count of zeros, as in 0.0⁴393, or a power of ten, from being read as digits."""
    result: list[_TextBox] = []
    base = None
    for place, letter in enumerate(letters):
        if base is None and letter["text"] in _RAISED and result and result[-1]["text"] == "0":
            base = result[-1]
        if base is not None and letter["text"] in _RAISED and _is_raised(letter, base):
            # It is moved down to the line, so that it joins the word of its base.
            letter = letter.copy()
            letter["text"] = _RAISED[letter["text"]]
            for edge in ("top", "doctop", "bottom", "height"):
                letter[edge] = base[edge]
            following = letters[min(place + 1, len(letters) - 1)]
            if 0 < following["x0"] - letter["x1"] < _SCRIPT_GAP * base["size"]:
                letter["x1"] = following["x0"]
        else:
            base = None
        result.append(letter)
    return result


def _is_raised(letter: _TextBox, base: _TextBox) -> bool:
    if not base["size"]:
        return False
    lift = (base["bottom"] - letter["bottom"]) / base["size"]
    is_beside = 0 < letter["x0"] - base["x0"] < 2 * base["size"]
    return letter["size"] < 0.85 * base["size"] and 0.15 < lift < 0.8 and is_beside


def _lines(words: list[_TextBox]) -> list[list[_Phrase]]:
    by_line: list[list[_TextBox]] = []
    for word in sorted(words, key=lambda word: word["bottom"]):
        if not by_line or word["bottom"] - by_line[-1][0]["bottom"] > 0.5 * word["height"]:
            by_line.append([])
        by_line[-1].append(word)
    lines = []
    for line in by_line:
        phrases: list[_Phrase] = []
        for word in sorted(line, key=lambda word: word["x0"]):
            close = phrases and word["x0"] - phrases[-1].right < _WORD_GAP * word["height"]
            two_numbers = close and is_number(word["text"]) and is_number(phrases[-1].text)
            if close and not two_numbers:
                last = phrases.pop()
                gap = " " if word["x0"] - last.right > 0.1 * word["height"] else ""
                phrases.append(_Phrase(last.text + gap + word["text"], last.left, word["x1"]))
            else:
                phrases.append(_Phrase(word["text"], word["x0"], word["x1"]))
        lines.append(phrases)
    return lines


def _is_numeric(line: list[_Phrase]) -> bool:
    numbers = sum(bool(_NUMBER.match(phrase.text)) for phrase in line)
    return (len(line) > 1 and numbers == len(line)) or numbers > max(2, 0.75 * len(line))


def _cells(lines: list[list[_Phrase]]) -> list[list[str]]:
    """Each body of numbers sets the columns, for itself and for the headers above it."""
    rows = [[_text(line)] for line in lines]
    floor = 0
    for body in _bodies(lines):
        columns = _columns(lines[body.start : body.stop])
        if body.start > floor and len(lowest := lines[body.start - 1]) > len(columns):
            # A column may be empty on this page.
            columns = _columns([*lines[body.start : body.stop], lowest])
        for place in reversed(range(max(floor, body.start - _MOST_HEADER_LINES), body.start)):
            headers = _spread(lines[place], columns)
            if headers is None:
                break
            rows[place] = headers
        rows[body.start : body.stop] = [_placed(lines[place], columns) for place in body]
        floor = body.stop
    return rows


def _text(line: list[_Phrase]) -> str:
    return " ".join(phrase.text for phrase in line)


def _bodies(lines: list[list[_Phrase]]) -> list[range]:
    """The runs of lines that hold a table's values. Its headers may be numbers too."""
    runs = []
    for is_numeric, members in itertools.groupby(enumerate(lines), lambda x: _is_numeric(x[1])):
        places = [place for place, _ in members]
        if is_numeric:
            left = min(lines[place][0].right for place in places[-_FEWEST_ROWS:])
            # A line of headers has nothing over the rows' labels, or a word.
            while places and not _is_labelled(lines[places[0]], left):
                places.pop(0)
            if places:
                runs.append(range(places[0], places[-1] + 1))
    bodies = []
    for run, following in itertools.zip_longest(runs, runs[1:]):
        is_header = following and not any(map(_is_prose, lines[run.stop : following.start]))
        is_formula = not any(re.search(r"\d[.,]\d", _text(lines[place])) for place in run)
        if len(run) >= _FEWEST_ROWS or not (is_header or is_formula):
            bodies.append(run)
    return bodies


def _is_prose(line: list[_Phrase]) -> bool:
    is_long = max(len(phrase.text) for phrase in line) > _LONGEST_HEADER
    return is_long or bool(_CAPTION.match(line[0].text))


def _is_labelled(line: list[_Phrase], left: float) -> bool:
    return line[0].left < left and bool(_NUMBER.match(line[0].text))


def _columns(lines: list[list[_Phrase]]) -> list[_Phrase]:
    columns: list[_Phrase] = []
    for phrase in sorted(itertools.chain(*lines), key=lambda phrase: phrase.left):
        if columns and phrase.left < columns[-1].right:
            columns[-1] = columns[-1]._replace(right=max(columns[-1].right, phrase.right))
        else:
            columns.append(phrase)
    return columns


def _placed(line: list[_Phrase], columns: list[_Phrase]) -> list[str]:
    cells = [""] * len(columns)
    for phrase in line:
        place = min(range(len(columns)), key=lambda at: abs(columns[at].middle - phrase.middle))
        cells[place] = f"{cells[place]} {phrase.text}".strip()
    return cells


def _spread(line: list[_Phrase], columns: list[_Phrase]) -> list[str] | None:
    """Give each header the run of columns that it is centred on; None for prose."""
    if len(line) > len(columns) or _is_prose(line):
        return None
    # The least total distance from their centres with which the headers so far end at each column.
    best: dict[int, tuple[float, list[str]]] = {at: (0.0, [""] * at) for at in range(len(columns))}
    for phrase in line:
        extended = {}
        for end in range(min(best) + 1, len(columns) + 1):
            choices = []
            for start, (distance, cells) in best.items():
                if start < end:
                    centre = (columns[start].left + columns[end - 1].right) / 2
                    total = distance + abs(centre - phrase.middle)
                    choices.append((total, cells + [phrase.text] * (end - start)))
            extended[end] = min(choices)
        best = extended
    _, cells = best[len(columns)]
    # One phrase over every column is a title.
    if len(set(cells)) == 1:
        return None
    return cells
