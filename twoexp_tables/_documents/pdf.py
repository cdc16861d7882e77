"""The text of PDF pages, set into cells by where it stands."""

import io
import itertools
import logging
import re
from typing import Any, NamedTuple

from .._errors import InputError
from .cells import Row, Section, section_of
from .numbers import is_number

MAX_PAGES = 300
# In heights of the type: words closer than this are one phrase.
_WORD_GAP = 0.55
# The same for the gap that TeX leaves after a superscript.
_SCRIPT_GAP = 0.25
_RAISED = dict(zip("0123456789-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻", strict=True))
_MOST_HEAD_LINES, _LONGEST_HEAD = 8, 40
_FEWEST_ROWS = 3
_FIGURE = re.compile(r"[-−–(]*\.?\d[^=]*$|[∞—]$")
_CAPTION = re.compile(r"table\s+\w|\w+: ", re.IGNORECASE)


class _Phrase(NamedTuple):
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
        from pdfplumber.utils.text import extract_words
    except ImportError:
        raise InputError("a PDF needs pdfplumber: pip install pdfplumber") from None
    from tqdm import tqdm

    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    pages, count = [], 0
    try:
        with pdfplumber.open(io.BytesIO(content)) as pdf:
            count = len(pdf.pages)
            if page is not None or count <= MAX_PAGES:
                wanted = pdf.pages if page is None else pdf.pages[max(page - 1, 0) : max(page, 0)]
                # With disable=None the bar shows only on a terminal.
                for each in tqdm(
                    wanted, "Reading", unit="page", leave=False, disable=None, delay=1
                ):
                    letters = _with_superscripts(each.chars)
                    pages.append(_lines(extract_words(letters, x_tolerance=1.5)))
                    each.close()
    except MemoryError:
        raise
    # A damaged file can raise nearly anything inside the library.
    except Exception as error:
        raise InputError(
            f"it cannot be read as a PDF ({str(error)[:80]}); paste its text"
        ) from None
    if not pages:
        raise InputError(f"it has {count} pages; choose one with --page")
    rows = [cells for lines in pages for cells in _cells(lines)]
    if not rows:
        raise InputError("it holds no text, and may be a scan; run it through OCR first")
    numbered: list[Row] = list(enumerate(rows, 1))
    return [section_of("", numbered)]


def _with_superscripts(letters: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Keep a raised count of zeros, as in 0.0⁴393, or a power of ten, from being read as digits."""
    result: list[dict[str, Any]] = []
    base = None
    for place, letter in enumerate(letters):
        if base is None and letter["text"] in _RAISED and result:
            follows_zero = result[-1]["text"] == "0"
            base = result[-1] if follows_zero else None
        if base is not None and letter["text"] in _RAISED and _is_raised(letter, base):
            on_the_line = {name: base[name] for name in ("top", "doctop", "bottom", "height")}
            letter = letter | on_the_line | {"text": _RAISED[letter["text"]]}
            following = letters[min(place + 1, len(letters) - 1)]
            if 0 < following["x0"] - letter["x1"] < _SCRIPT_GAP * base["size"]:
                letter["x1"] = following["x0"]
        else:
            base = None
        result.append(letter)
    return result


def _is_raised(letter: dict[str, Any], base: dict[str, Any]) -> bool:
    lift = (base["bottom"] - letter["bottom"]) / base["size"] if base["size"] else 0
    is_beside = 0 < letter["x0"] - base["x0"] < 2 * base["size"]
    return letter["size"] < 0.85 * base["size"] and 0.15 < lift < 0.8 and is_beside


def _lines(words: list[dict[str, Any]]) -> list[list[_Phrase]]:
    by_line: list[list[dict[str, Any]]] = []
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


def _is_figures(line: list[_Phrase]) -> bool:
    figures = sum(bool(_FIGURE.match(phrase.text)) for phrase in line)
    return (len(line) > 1 and figures == len(line)) or figures > max(2, 0.75 * len(line))


def _cells(lines: list[list[_Phrase]]) -> list[list[str]]:
    """Each body of figures sets the columns, for itself and for the heads above it."""
    rows = [[_text(line)] for line in lines]
    floor = 0
    for body in _bodies(lines):
        columns = _columns(lines[body.start : body.stop])
        if body.start > floor and len(lowest := lines[body.start - 1]) > len(columns):
            # A column may be empty on this page.
            columns = _columns([*lines[body.start : body.stop], lowest])
        for place in reversed(range(max(floor, body.start - _MOST_HEAD_LINES), body.start)):
            heads = _spread(lines[place], columns)
            if heads is None:
                break
            rows[place] = heads
        rows[body.start : body.stop] = [_placed(lines[place], columns) for place in body]
        floor = body.stop
    return rows


def _text(line: list[_Phrase]) -> str:
    return " ".join(phrase.text for phrase in line)


def _bodies(lines: list[list[_Phrase]]) -> list[range]:
    """The runs of lines that hold a table's values. Its heads may be figures too."""
    runs = []
    for is_figures, members in itertools.groupby(enumerate(lines), lambda x: _is_figures(x[1])):
        places = [place for place, _ in members]
        if is_figures:
            left = min(lines[place][0].right for place in places[-_FEWEST_ROWS:])
            # A line of heads has nothing over the rows' labels, or a word.
            while places and not _is_labelled(lines[places[0]], left):
                places.pop(0)
            runs += [range(places[0], places[-1] + 1)] if places else []
    bodies = []
    for run, following in itertools.zip_longest(runs, runs[1:]):
        is_heads = following and not any(map(_is_prose, lines[run.stop : following.start]))
        is_formula = not any(re.search(r"\d[.,]\d", _text(lines[place])) for place in run)
        if len(run) >= _FEWEST_ROWS or not (is_heads or is_formula):
            bodies.append(run)
    return bodies


def _is_prose(line: list[_Phrase]) -> bool:
    is_long = max(len(phrase.text) for phrase in line) > _LONGEST_HEAD
    return is_long or bool(_CAPTION.match(line[0].text))


def _is_labelled(line: list[_Phrase], left: float) -> bool:
    return line[0].left < left and bool(_FIGURE.match(line[0].text))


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
    """Give each head the run of columns that it is centred on; None for prose."""
    if len(line) > len(columns) or _is_prose(line):
        return None
    # The least total distance from their centres with which the heads so far end at each column.
    best: dict[int, tuple[float, list[str]]] = {at: (0.0, [""] * at) for at in range(len(columns))}
    for phrase in line:
        best = {
            end: min(
                (
                    cost + abs((columns[start].left + columns[end - 1].right) / 2 - phrase.middle),
                    cells + [phrase.text] * (end - start),
                )
                for start, (cost, cells) in best.items()
                if start < end
            )
            for end in range(min(best) + 1, len(columns) + 1)
        }
    cells = best[len(columns)][1]
    return None if len(set(cells)) == 1 else cells
