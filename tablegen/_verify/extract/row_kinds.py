"""What one row of a document is: figures, headers or prose."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from ..terms import axes_named_by, clean, header_facts, label_number, row_words
from ..tuning import Cap, Threshold

DASH = re.compile(r"[-−–—‒―*.…]*|n/?a", re.IGNORECASE)
INFINITY = re.compile(r"\+?(inf(inity)?|∞)", re.IGNORECASE)
_FILLER = re.compile(r"0?\.?0*|-1(\.0*)?")
_FIGURE = re.compile(r"[-−–+(\[ ]*(\d|[.,]\d)[^=]*")
_AXIS_WORDS = re.compile(r"true|false|yes|no|safe|nearest|(un)?known|time|failure|mtbf|rate|count")
_COUNT_WORDS = "zero one two three four five six seven eight nine ten eleven twelve"
_COUNTS = {word: str(count) for count, word in enumerate(_COUNT_WORDS.split())}
_COUNTS |= {"none": "0", "nil": "0", "no failures": "0"}
_WORDED_LABEL = re.compile(r"([^\d<>≤≥]*?)(\d+(?:\.\d+)?%?|\.\d+)([^\d+]*)")
_CHI_SQUARE = re.compile(r"(chi|χ|x)[-_ ]?(2|sq\w*)", re.IGNORECASE)
_REMARK = re.compile(
    r"([-−–\d.,%;()\[\] ]*[\d)\]%]) +(\(.*[^\W\d]{3}.*\)|[^\W\d]{3}.*|[^\W\d]{1,2})"
)
_TAILS = "0.5 0.4 0.3 0.25 0.2 0.15 0.1 0.05 0.025 0.02 0.01 0.005 0.0025 0.002 0.001 0.0005 0.0001"
_USUAL_LEVELS = frozenset(
    level for tail in map(float, _TAILS.split()) for level in (tail, round(1 - tail, 4))
)


class RowKind(Enum):
    """An unreadable row holds values, but its label cannot be read."""

    DATA = auto()
    UNREADABLE = auto()
    HEADER = auto()
    PROSE = auto()


class Surroundings(NamedTuple):
    """`above` is the last row of figures, if no headers have come since; `first` is its block's."""

    above: list[str]
    first: list[str]
    below: list[str]
    # The headers of the block above, or those that wait for their first row of figures.
    headers: list[list[str]]
    spaced: bool


@lru_cache(maxsize=4096)
def looks_numeric(cell: str) -> bool:
    """Whether the cell is meant as a value, however badly it is typed."""
    if _FIGURE.fullmatch(cell) and not re.search(r"[^\W\d]{3}", cell):
        return True
    return bool(cell and (DASH.fullmatch(cell.strip("() ")) or INFINITY.fullmatch(cell)))


def are_levels(cells: list[str]) -> bool:
    """Whether all are levels that tables are usually made for."""
    return bool(cells) and all(float(label_number(cell) or 0) in _USUAL_LEVELS for cell in cells)


def are_fillers(cells: list[str]) -> bool:
    """Whether all only fill a place, as 0, -1, a dash and infinity do at the edges of an array."""
    return all(any(form.fullmatch(cell) for form in (_FILLER, DASH, INFINITY)) for cell in cells)


def rejoined(words: list[str]) -> list[str]:
    """In pasted text a bracket belongs with the value before it, and "n = 5" is one cell."""
    if "" in words and all(map(looks_numeric, filter(None, words))):
        return words
    line = re.sub(r"\s*=\s*", "=", re.sub(r"\s+%", "%", " ".join(words)))
    line = re.sub(r"\b((?:two|one)-sided) (?=lower|upper)", "\\1\xa0", line)
    line = re.sub(r"([(\[])([-\d.%]+) ([-\d.%]+)([)\]])", r"(\2, \3)", line)
    cells: list[str] = []
    for word in re.findall(r"\$[^$]*\$|\([^()]*\)|[^ (]+", line):
        is_pair = re.search(r"\d%?[,;] ", word)
        if cells and word.startswith("(") and not is_pair:
            cells[-1] += f" {word}"
        elif word not in ("|", ":"):
            cells.append(word.replace("\xa0", " "))
    return cells


def without_label_words(cells: list[str], around: Surroundings) -> tuple[list[str], str]:
    """The row with a label such as "df 1", "k = 1" or "None" as a number, and the label's name."""
    if (
        len(cells) < 2
        or label_number(cells[0]) is not None
        or _is_labelled_further_on(cells, around)
    ):
        return cells, ""
    width = len(around.above or around.below)
    is_split = len(cells) == width + 1 and cells[1].isdigit() and axes_named_by(cells[0])
    if around.spaced and is_split and around.headers:
        label, values = f"{cells[0]} {cells[1]}", cells[2:]
    else:
        label, values = cells[0], cells[1:]
    filled = list(filter(None, values))
    has_decimals = any(re.search(r"[.,]\d", cell) for cell in filled)
    if not has_decimals or not all(map(looks_numeric, filled)) or _are_headers(filled):
        return cells, ""
    text = _CHI_SQUARE.sub("", clean(label)).strip()
    if text.lower() in _COUNTS:
        return [_COUNTS[text.lower()], *values], ""
    found = _WORDED_LABEL.fullmatch(text)
    if not found or len(text) > Cap.LABEL_LENGTH or row_words("", text):
        return cells, ""
    if found[3][:1].isalpha() and not axes_named_by(found[3]):
        # As in 2O for 20.
        return cells, ""
    return [found[2], *values], f"{found[1]} {found[3]}".strip(" =:()[]_*†‡.")


def _are_headers(figures: list[str]) -> bool:
    return are_levels(figures) or all(cell.endswith("%") for cell in figures)


def without_remarks(cells: list[str], around: Surroundings) -> tuple[list[str], list[str]]:
    """A labelled row without the words that follow its values, and those words."""
    if len(cells) < 2 or not cells[0][:1].isdigit() or label_number(cells[0]) is None:
        return cells, []
    width = min((len(row) for row in (around.above, around.below) if len(row) > 1), default=0)
    remarks = []
    has_tail = 0 < width < len(cells) and re.search(r"[^\W\d]{3}", cells[width])
    if has_tail and not looks_numeric(cells[width]) and all(map(looks_numeric, cells[1:width])):
        cells, remarks = cells[:width], [" ".join(cells[width:])]
    kept = cells[:1]
    for cell in cells[1:]:
        found = _REMARK.fullmatch(cell)
        if found and re.search(r"\d[.,]\d", found[1]):
            cell = found[1]
            remarks.append(found[2])
        kept.append(cell)
    return kept, remarks


def kind_of(cells: list[str], around: Surroundings) -> RowKind:
    """What a row that is not empty is."""
    filled = list(filter(None, cells))
    first, figures = filled[0], sum(map(looks_numeric, filled[1:]))
    if len(filled) == 1:
        if _is_in_a_list(cells, around):
            return RowKind.DATA
        # A header over one column stands to the right of the rows' own.
        if cells[0] or len(first) > Cap.HEADER_LENGTH:
            return RowKind.PROSE
        return RowKind.HEADER
    if around.spaced and _is_sentence(filled):
        return RowKind.PROSE
    named = [cell for cell in filled if axes_named_by(cell) and not row_words("", cell)]
    if named and _are_headers([cell for cell in filled if cell not in named]):
        return RowKind.HEADER
    all_levels = all(cell.endswith("%") for cell in filled) and not _alike(cells, around.above)
    labelled = label_number(first) is not None or _is_word_label(filled, around)
    has_figures = figures and (
        figures >= (len(filled) - 1) / Threshold.WORDS_PER_NUMBER or not around.spaced
    )
    if labelled and has_figures and not all_levels and not any("=" in cell for cell in filled[:2]):
        if cells[0]:
            return RowKind.HEADER if _may_be_bare_headers(cells, around) else RowKind.DATA
        has_level_headers = any(re.search(r"\d", row[1]) for row in around.headers if len(row) > 1)
        if around.above and not has_level_headers:
            return RowKind.DATA
        return RowKind.HEADER
    if _is_labelled_further_on(cells, around) or _goes_on_counting(cells, around):
        return RowKind.DATA
    if not cells[0] or axes_named_by(first) or any(row[0] == first for row in around.headers):
        return RowKind.HEADER
    is_first_row = around.headers and _alike(cells, around.below) and _are_values(filled[1:])
    if _alike(cells, around.above) or is_first_row:
        return RowKind.UNREADABLE
    return RowKind.HEADER


def _goes_on_counting(cells: list[str], around: Surroundings) -> bool:
    """Whether a row has the next label of the table above, whatever stands in place of values."""
    if len(cells) != len(around.above) or any(map(axes_named_by, cells[1:])):
        return False
    before, label = (label_number(row[0]) for row in (around.above, cells))
    return before is not None and label is not None and label > before


def _is_labelled_further_on(cells: list[str], around: Surroundings) -> bool:
    """Whether a row that starts with some name has a count under the header of an axis."""
    if around.spaced or not around.headers:
        return False
    if any(not first or axes_named_by(first) for first in (cells[0], around.headers[-1][0])):
        return False
    under_headers = zip(around.headers[-1][1:], cells[1:], strict=False)
    has_label = any(axes_named_by(header) and cell.isdigit() for header, cell in under_headers)
    return has_label and any(looks_numeric(cell) and re.search(r"\d[.,]\d", cell) for cell in cells)


def _are_values(figures: list[str]) -> bool:
    return not _are_headers(figures) and all(re.search(r"\d[.,]\d\d", cell) for cell in figures)


def _is_in_a_list(cells: list[str], around: Surroundings) -> bool:
    """Whether it is one of a run of lines that hold a value each."""
    if len(cells) > 1:
        return False
    neighbour = around.above or around.below
    return len(neighbour) == 1 and all(
        re.fullmatch(r"-?\d*[.,]\d+", row[0]) for row in (cells, neighbour)
    )


def _is_word_label(filled: list[str], around: Surroundings) -> bool:
    """Whether a row that starts with a word such as "lower" is data, and not a header."""
    first = filled[0]
    if not (row_words("", first) or _AXIS_WORDS.fullmatch(first.lower())):
        return False
    if around.above:
        return label_number(next(filter(None, around.first))) is None
    starts_numbered_rows = around.below and around.below[0].isdigit()
    return not are_levels(filled[1:]) and not starts_numbered_rows


def _is_sentence(words: list[str]) -> bool:
    plain = [word for word in words if word.strip(".,:;").isalpha() and not row_words("", word)]
    distinct = {word.lower() for word in plain if not axes_named_by(word)}
    opening = words[0].lower().strip("#*")
    starts_prose = opening in ("", "table", "figure", "throughout:", "note", "note:", "source:")
    if starts_prose and words[0] != "*":
        return not all(map(looks_numeric, words[1:])) or opening in ("table", "figure")
    if are_levels(words[-3:]):
        return False
    return len(distinct) > Threshold.WORDS_OF_A_HEADER or (
        len(distinct) > 1 and words[-1].endswith(".")
    )


def _may_be_bare_headers(cells: list[str], around: Surroundings) -> bool:
    """Whether levels stand alone on a line, with nothing or a zero over the rows' own column."""
    has_zero = len(cells) > 3 and not label_number(cells[0])
    if len(cells) == len(around.above) or (around.headers and not (around.spaced or has_zero)):
        return False
    levels = cells[1:] if has_zero else cells
    return are_levels(levels) and len(set(map(label_number, levels))) == len(levels)


def _alike(cells: list[str], other: list[str]) -> bool:
    """Whether the row's values are typed as those of another row are."""

    def form(cell: str) -> tuple[int, bool]:
        return len(re.sub(r"^[^.,]*", "", cell)), "%" in cell

    pairs = list(zip(cells[1:], other[1:], strict=False))
    alike = sum(looks_numeric(cell) and form(cell) == form(twin) for cell, twin in pairs)
    return alike >= max(len(pairs) / 2, 1)


def is_title(cells: list[str], width: int, spaced: bool) -> bool:
    """Whether a row over the headers is a title that was split at its commas or spaces."""
    if not spaced:
        is_short = len(cells) < width or cells[1][:1].islower()
        return is_short and all(cells) and len(cells[0].split()) > 2 and cells[0] != cells[1]
    informative = sum(bool(header_facts([word], ".") or axes_named_by(word)) for word in cells)
    return (
        len(set(cells)) == len(cells)
        and 2 * informative <= len(cells)
        and not are_levels(cells[-2:])
    )
