"""Splitting a document's rows into blocks: some prose, some heads, and rows of figures."""

import itertools
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from twoexp_tables._documents import Row, trimmed
from twoexp_tables._errors import InputError

from ..._print.tables import MAX_CELLS
from .prose import Line, is_caption, notes_in, title_in
from .rows import (
    Kind,
    Surroundings,
    is_figure,
    is_title,
    kind_of,
    rejoined,
    without_label_words,
    without_remarks,
)
from .words import Facts, argument, bindings_in, clean, meanings

THROUGHOUT = re.compile(r"Throughout: .*")
_PROSE_KEPT, _MOST_HEADS, _LONGEST_SETTINGS = 4, 8, 200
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
class Block:
    """Rows of figures under one set of heads."""

    # The text just above, which may hint at the family. Only the title and the notes are claims.
    prose: str
    title: str
    heads: list[list[str]]
    spaced: bool = False
    rows: list[DataRow] = field(default_factory=list)
    notes: str = ""
    # What the labels call themselves, as in "df 1".
    label_name: str = ""
    in_code: bool = False
    # The same figures set out in other ways.
    alternatives: list["Block"] = field(default_factory=list)


def check_size(cells: int) -> None:
    """Refuse a document that is past the limit."""
    if cells > 12 * MAX_CELLS:
        raise InputError(f"it has more than {2 * MAX_CELLS:,} values, the limit; split it")


class Splitter:
    """Takes a document's passages in turn, and gathers its blocks."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._running: Block | None = None
        self._prose: list[Line] = []
        self._heads: list[Row] = []
        self._settings = Facts()
        self._size = 0
        # The numbers on a figure's axes come in rows too.
        self._in_figure, self._of_figures = False, set[int]()

    def read(self, rows: list[Row], spaced: bool) -> None:
        """`spaced` rows were split at spaces, and have lost their empty cells."""
        self._size += sum(len(cells) for _, cells in rows)
        check_size(self._size)
        tidied = ((line, rejoined(raw) if spaced else trimmed(raw)) for line, raw in rows)
        kept = [(line, cells) for line, cells in tidied if not _is_blank(cells)]
        kept = _without_margin(kept)
        for (line, cells), (_, below) in itertools.pairwise([*kept, (0, [])]):
            self._take(line, cells, below, spaced)
        self._drop_heads()
        if self._running:
            self._running, self._settings = None, Facts()

    def finished(self) -> list[Block]:
        """All the blocks, once the last passage has been read."""
        self._taken_prose()
        return [
            block
            for block in self.blocks
            if id(block) not in self._of_figures or _has_rows_of_values(block)
        ]

    def _taken_prose(self) -> list[Line]:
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
            self._drop_heads()
            self._running, self._settings = None, bindings_in(throughout[0], "text")
            self._in_figure = False
            self._prose += [(line, text[: throughout.start()]), (line, throughout[0])]
            return
        if len(cells) == 1 and len(text) < _LONGEST_SETTINGS and _are_settings(text):
            self._settings |= bindings_in(text, "text")
            return
        around = self._surroundings(below, spaced)
        cells, name = without_label_words(cells, around)
        values, remarks = without_remarks(cells, around)
        kind = kind_of(values, around)
        if kind is Kind.PROSE:
            self._take_prose(line, text)
        elif kind is Kind.HEAD:
            self._heads = [*self._heads[-_MOST_HEADS:], (line, cells)]
        else:
            fault = "its row's label cannot be read" if kind is Kind.UNREADABLE else ""
            block = self._block_for(len(values), spaced)
            block.rows.append(DataRow(line, values, self._settings, fault, tuple(remarks)))
            block.label_name = block.label_name or name

    def _surroundings(self, below: list[str], spaced: bool) -> Surroundings:
        block = self._running
        if block is None or self._heads:
            return Surroundings([], [], below, [cells for _, cells in self._heads], spaced)
        return Surroundings(block.rows[-1].cells, block.rows[0].cells, below, block.heads, spaced)

    def _take_prose(self, line: int, text: str) -> None:
        starts_figure = bool(_FIGURE_CAPTION.match(text))
        if starts_figure or (is_caption(text) and "continued" not in text.lower()):
            self._drop_heads()
            self._running, self._settings, self._in_figure = None, Facts(), starts_figure
        self._prose.append((line, text))

    def _drop_heads(self) -> None:
        """Rows that headed nothing are prose, or else figures that must not go unmentioned."""
        for line, cells in self._heads:
            values = [cell for cell in cells if is_figure(cell) and re.search(r"\d[.,]\d", cell)]
            is_repeated = self._running and cells in self._running.heads
            if self._running and 2 * len(values) >= len(cells) and not is_repeated:
                fault = "its line is neither a head nor a row with a label"
                self._running.rows.append(DataRow(line, cells, self._settings, fault))
            else:
                self._prose.append((line, " ".join(filter(None, cells))))
        self._heads = []

    def _block_for(self, width: int, spaced: bool) -> Block:
        """The block that a row of figures belongs to."""
        if self._running and spaced and not _are_new_heads(self._heads):
            self._drop_heads()
        if self._running and not self._heads:
            self._prose = []
            return self._running
        while len(self._heads) > 1 and is_title(self._heads[0][1], width, spaced):
            line, cells = self._heads.pop(0)
            self._prose.append((line, (" " if spaced else ", ").join(cells)))
        prose = sorted(self._taken_prose(), key=lambda each: each[0])
        heads = _last_set([cells for _, cells in self._heads])
        start = max((at for at, (_, text) in enumerate(prose) if is_caption(text)), default=0)
        lines = [*prose[start : start + 1], *prose[start + 1 :][-_PROSE_KEPT:]]
        nearby = " ".join(text for _, text in lines if not THROUGHOUT.match(text))
        title = title_in(prose)
        if self._running and (not prose or "continued" in nearby.lower()):
            title = self._running.title
        self._running, self._heads = Block(nearby, title, heads, spaced), []
        self.blocks.append(self._running)
        if self._in_figure:
            self._of_figures.add(id(self._running))
        return self._running


def _has_rows_of_values(block: Block) -> bool:
    """Whether several rows hold numbers with more decimals than the ticks on an axis have."""
    rows = (row for row in block.rows if re.search(r"\d[.,]\d\d", " ".join(row.cells[1:])))
    return len(set(map(repr, (row.cells[1:] for row in rows)))) >= 3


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


def _are_new_heads(heads: list[Row]) -> bool:
    """Among pasted rows, a line with no name or level in it is a page's header or footer."""
    words = [word for _, row in heads for word in row]
    levels = [argument(word.rpartition("=")[2]) for word in words]
    return any(map(meanings, words)) or any(level and 0 < level < 1 for level in levels)


def _last_set(heads: list[list[str]]) -> list[list[str]]:
    """Heads that are printed twice over, as for a table's later pages, count once."""
    return [row for place, row in enumerate(heads) if row not in heads[place + 1 :]]
