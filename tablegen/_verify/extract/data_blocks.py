"""Splitting a document's rows into blocks, each with the text round it that speaks of it."""

import itertools
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from twoexp_tables._documents import Row, trimmed
from twoexp_tables._errors import InputError

from ..._print.tables import MAX_CELLS
from ..terms import Facts, axes_named_by, bindings_in, clean, label_number
from ..tuning import Cap, Threshold
from .row_kinds import (
    RowKind,
    Surroundings,
    is_title,
    kind_of,
    looks_numeric,
    rejoined,
    without_label_words,
    without_remarks,
)

# A line's number and its text.
ProseLine = tuple[int, str]

THROUGHOUT = re.compile(r"Throughout: .*")
_FIGURE_CAPTION = re.compile(r"\W*fig(ure|\.) ?\d+[.:]", re.IGNORECASE)
_RULE = re.compile("[-=_+]+")


class DataRow(NamedTuple):
    """A row of figures, with the settings in force at its line; `fault` says why it is unread."""

    line: int
    cells: list[str]
    settings: Facts
    fault: str = ""
    remarks: tuple[str, ...] = ()


@dataclass
class DataBlock:
    """Rows of figures under one set of headers."""

    # The text just above, which may hint at the family. Only the title and the notes are claims.
    prose: str
    title: str
    headers: list[list[str]]
    spaced: bool = False
    rows: list[DataRow] = field(default_factory=list)
    notes: str = ""
    # What the labels call themselves, as in "df 1".
    label_name: str = ""
    in_code: bool = False
    # The same figures set out in other ways.
    alternatives: list["DataBlock"] = field(default_factory=list)

    @property
    def size(self) -> int:
        """The count of its cells, with the labels of its rows."""
        return sum(len(row.cells) for row in self.rows)


def check_size(cells: int) -> None:
    """Refuse a document that is past the limit."""
    if cells > Cap.CELLS_PER_VALUE * 2 * MAX_CELLS:
        problem = f"it has more than {2 * MAX_CELLS:,} values, the limit"
        raise InputError(problem, remedy="split it")


class BlockSplitter:
    """Takes a document's passages in turn, and gathers its blocks."""

    def __init__(self) -> None:
        self.blocks: list[DataBlock] = []
        self._running: DataBlock | None = None
        self._prose: list[ProseLine] = []
        self._headers: list[Row] = []
        self._settings = Facts()
        self._size = 0
        # The numbers on a figure's axes come in rows too.
        self._in_figure = False
        self._of_figures: set[int] = set()

    def read(self, rows: list[Row], spaced: bool) -> None:
        """`spaced` rows were split at spaces, and have lost their empty cells."""
        self._size += sum(len(cells) for _, cells in rows)
        check_size(self._size)
        tidied = ((line, rejoined(raw) if spaced else trimmed(raw)) for line, raw in rows)
        kept = [(line, cells) for line, cells in tidied if not _is_blank(cells)]
        kept = _without_margin(kept)
        for (line, cells), (_, below) in itertools.pairwise([*kept, (0, [])]):
            self._take(line, cells, below, spaced)
        self._drop_headers()
        if self._running:
            self._running, self._settings = None, Facts()

    def finished(self) -> list[DataBlock]:
        """All the blocks, once the last passage has been read."""
        self._taken_prose()
        return [
            block
            for block in self.blocks
            if id(block) not in self._of_figures or _has_rows_of_values(block)
        ]

    def _taken_prose(self) -> list[ProseLine]:
        """The prose since the last block, less that block's notes."""
        prose, self._prose = self._prose, []
        if self.blocks and not self.blocks[-1].notes:
            notes = notes_in(prose)
            self.blocks[-1].notes = " ".join(text for _, text in notes)
            return prose[len(notes) :]
        return prose

    def _take(self, line: int, cells: list[str], below: list[str], spaced: bool) -> None:
        text = " ".join(filter(None, cells))
        if throughout := THROUGHOUT.search(text):
            self._drop_headers()
            self._running, self._settings = None, bindings_in(throughout[0], "text")
            self._in_figure = False
            self._prose += [(line, text[: throughout.start()]), (line, throughout[0])]
            return
        if len(cells) == 1 and len(text) < Cap.SETTINGS_LENGTH and _are_settings(text):
            self._settings |= bindings_in(text, "text")
            return
        around = self._surroundings(below, spaced)
        cells, name = without_label_words(cells, around)
        values, remarks = without_remarks(cells, around)
        kind = kind_of(values, around)
        if kind is RowKind.PROSE:
            self._take_prose(line, text)
        elif kind is RowKind.HEADER:
            self._headers = [*self._headers[-Cap.HEADER_ROWS :], (line, cells)]
        else:
            fault = "its row's label cannot be read" if kind is RowKind.UNREADABLE else ""
            block = self._block_for(len(values), spaced)
            block.rows.append(DataRow(line, values, self._settings, fault, tuple(remarks)))
            block.label_name = block.label_name or name

    def _surroundings(self, below: list[str], spaced: bool) -> Surroundings:
        block = self._running
        if block is None or self._headers:
            return Surroundings([], [], below, [cells for _, cells in self._headers], spaced)
        return Surroundings(block.rows[-1].cells, block.rows[0].cells, below, block.headers, spaced)

    def _take_prose(self, line: int, text: str) -> None:
        starts_figure = bool(_FIGURE_CAPTION.match(text))
        if starts_figure or (is_caption(text) and "continued" not in text.lower()):
            self._drop_headers()
            self._running, self._settings, self._in_figure = None, Facts(), starts_figure
        self._prose.append((line, text))

    def _drop_headers(self) -> None:
        """Rows that headed nothing are prose, or else figures that must not go unmentioned."""
        for line, cells in self._headers:
            values = [
                cell for cell in cells if looks_numeric(cell) and re.search(r"\d[.,]\d", cell)
            ]
            is_repeated = self._running and cells in self._running.headers
            if self._running and 2 * len(values) >= len(cells) and not is_repeated:
                fault = "its line is neither a header nor a row with a label"
                self._running.rows.append(DataRow(line, cells, self._settings, fault))
            else:
                self._prose.append((line, " ".join(filter(None, cells))))
        self._headers = []

    def _block_for(self, width: int, spaced: bool) -> DataBlock:
        """The block that a row of figures belongs to."""
        if self._running and spaced and not _are_new_headers(self._headers):
            self._drop_headers()
        if self._running and not self._headers:
            self._prose = []
            return self._running
        while len(self._headers) > 1 and is_title(self._headers[0][1], width, spaced):
            line, cells = self._headers.pop(0)
            self._prose.append((line, (" " if spaced else ", ").join(cells)))
        prose = sorted(self._taken_prose(), key=lambda each: each[0])
        headers = _last_set([cells for _, cells in self._headers])
        start = max((at for at, (_, text) in enumerate(prose) if is_caption(text)), default=0)
        lines = [*prose[start : start + 1], *prose[start + 1 :][-Cap.PROSE_LINES :]]
        nearby = " ".join(text for _, text in lines if not THROUGHOUT.match(text))
        title = title_in(prose)
        if self._running and (not prose or "continued" in nearby.lower()):
            title = self._running.title
        self._running, self._headers = DataBlock(nearby, title, headers, spaced), []
        self.blocks.append(self._running)
        if self._in_figure:
            self._of_figures.add(id(self._running))
        return self._running


def _has_rows_of_values(block: DataBlock) -> bool:
    """Whether several rows hold numbers with more decimals than the ticks on an axis have."""
    rows = (row for row in block.rows if re.search(r"\d[.,]\d\d", " ".join(row.cells[1:])))
    return len(set(map(repr, (row.cells[1:] for row in rows)))) >= Threshold.ROWS_IN_A_FIGURE


def _without_margin(rows: list[Row]) -> list[Row]:
    """Without the empty columns on the left, as bars round a table or a spreadsheet leave."""
    starts = (next(at for at, cell in enumerate(cells) if cell) for _, cells in rows if cells[1:])
    margin = min(starts, default=0)
    return [(line, cells[margin:] if cells[1:] else cells) for line, cells in rows]


def _is_blank(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    is_rule = all(map(_RULE.fullmatch, filled)) and (len(filled) > 1 or len("".join(filled)) > 3)
    return not filled or is_rule


def _are_settings(text: str) -> bool:
    """Whether the text is only such as "n = 5, m = 3"."""
    parts = re.split(r"[,; ]+", re.sub(r" ?= ?", "=", clean(text)).strip(",; "))
    return all(re.fullmatch(r"[^=]+=[^=]+|\d+", part) for part in parts) and "=" in parts[0]


def _are_new_headers(headers: list[Row]) -> bool:
    """Among pasted rows, a line with no name or level in it is a page's header or footer."""
    words = [word for _, row in headers for word in row]
    levels = [label_number(word.rpartition("=")[2]) for word in words]
    return any(map(axes_named_by, words)) or any(level and 0 < level < 1 for level in levels)


def _last_set(headers: list[list[str]]) -> list[list[str]]:
    """Headers that are printed twice over, as for a table's later pages, count once."""
    return [row for place, row in enumerate(headers) if row not in headers[place + 1 :]]


_CAPTION = re.compile(
    r"#+ |\W*table\s+[\dA-Z][\w.-]{0,5}(?:\W|$)(?-i:(?! ?[a-z]))|\W*table\s+\d+[.:]", re.I
)
_NOTE = re.compile(
    r"[\W_]*(notes?\b|nb\b|(all |the )?(entries|values|factors|limits|heads|levels) (are|were|have)"
    r"|each (entry|value|head|column)|(the|this) table above)",
    re.IGNORECASE,
)
_POINTS_TO_IT = re.compile(r"\b(following|below|this table|the table|these)\b|:\W*$", re.IGNORECASE)
# Such a sentence is advice on some other case.
_ASIDE = re.compile(
    r"\b(if|otherwise|instead|unlike|whereas|not|see|take|example|e\.g|also|but|can be|may be)\b"
    r"|\buse (table|the (row|column|entry|next|other))|^for .*\buse\b(?!.*(following|below|this))",
    re.IGNORECASE,
)


def is_caption(text: str) -> bool:
    """Whether the line is a heading, or starts as "Table 3." does."""
    return bool(_CAPTION.match(text))


def sentences(text: str) -> list[str]:
    """The sentences that say what a table is, and not what to do in some other case."""
    return [each for each in re.split(r"(?<=[.;])\s+(?=\D)", text) if not _ASIDE.search(each)]


def title_in(prose: list[ProseLine]) -> str:
    """The last caption or heading above a table, and what the last paragraph says of the table."""
    captions = [at for at, (_, text) in enumerate(prose) if is_caption(text)]
    if captions:
        (_, caption), *rest = prose[captions[-1] :]
    else:
        caption, rest = "", prose
    paragraphs = _paragraphs(rest)
    if any(text.startswith("Throughout: ") for _, text in rest):
        # Our own tables state every setting there; the text before may be another table's.
        return caption
    last = paragraphs[-1] if paragraphs else ""
    kept = sentences(last)
    if len(last) > Cap.TITLE_LENGTH:
        kept = [each for each in kept[-Cap.SENTENCES_OF_A_TITLE :] if _POINTS_TO_IT.search(each)]
    if not captions and len(paragraphs) == 2 and len(paragraphs[0]) < Cap.TITLE_LENGTH / 2:
        # A short first paragraph with no full stop is a heading.
        caption = "" if paragraphs[0].endswith(".") else paragraphs[0]
    if len(" ".join(paragraphs)) <= Cap.TEXT_AFTER_CAPTION:
        kept = [*sentences(caption), *kept]
    return " ".join(kept).strip("# ")


def notes_in(prose: list[ProseLine]) -> list[ProseLine]:
    """The first lines under a table, if they are notes on it."""
    if not prose or not _NOTE.match(prose[0][1]):
        return []
    notes = prose[:1]
    for line, text in prose[1 : Cap.NOTE_LINES]:
        if line > notes[-1][0] + 1 or is_caption(text):
            break
        notes.append((line, text))
    return notes


def _paragraphs(lines: list[ProseLine]) -> list[str]:
    found: list[str] = []
    above = -2
    for line, text in lines:
        if line == above + 1:
            found[-1] += f" {text}"
        else:
            found.append(text)
        above = line
    return found
