"""Finding the blocks of figures in a document or a file of source code."""

import re

from twoexp_tables import _documents
from twoexp_tables._documents import SPACES, WHOLE_LINE, Document
from twoexp_tables._errors import InputError

from .layout.blocks import Block, Splitter
from .source.grids import blocks_in_code
from .source.tokens import language_of

_MOST_CHARACTERS = 50_000_000


def blocks_of(document: Document, by_sheet: bool) -> list[Block]:
    """All of them in order, or if `by_sheet` those of the sheet or table that was asked for."""
    text = document.whole_text()
    if text is None or by_sheet:
        return _in_sections(document)
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"it has more than {_MOST_CHARACTERS:,} characters, the limit; split it")
    if language := language_of(document.name, text):
        # Pasted code may keep its fence, whose backticks would open a string.
        return blocks_in_code(re.sub(r"(?m)^```\w*$", "", text), language)
    splitter = Splitter()
    for passage in _documents.passages(text):
        if not passage.language:
            splitter.read(passage.rows, passage.spaced)
        elif passage.rows:
            code = "\n".join(cells[0] for _, cells in passage.rows)
            splitter.blocks += blocks_in_code(code, passage.language, passage.rows[0][0])
    return splitter.finished()


def _in_sections(document: Document) -> list[Block]:
    if document.delimiter == WHOLE_LINE:
        document.set_delimiter(SPACES)
    blocks = []
    for section in document.sections():
        splitter = Splitter()
        splitter.read(list(section.rows()), document.delimiter == SPACES)
        blocks += splitter.finished()
    return blocks
