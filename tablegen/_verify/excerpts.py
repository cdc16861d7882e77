"""The parts of a large file of data that show whether it is worth reading in full."""

import re
from pathlib import PurePath

from twoexp_tables._documents import Document

from .._catalog.listing import EXACT_FAMILIES
from .extract.code_tokens import language_of

_LARGE = 50_000  # Characters.
_SHARE_OF_DIGITS = 0.25
_LINES_OF_AN_EXCERPT, _CHARACTERS_OF_AN_EXCERPT, _MOST_EXCERPTS = 60, 6000, 20
# Markup may hold one table after another, under titles in any language.
_MARKUP = (".md", ".rmd", ".rst", ".tex", ".html", ".htm")
_KEYWORD = re.compile("|".join(family.words.keywords for family in EXACT_FAMILIES.values()))


def excerpts_of_data(document: Document) -> str:
    """Its start, and the lines from each keyword of a family. Empty if it is to be read in full."""
    text = document.whole_text() or ""
    if len(text) < _LARGE or PurePath(document.name).suffix.lower() in _MARKUP:
        return ""
    is_data = sum(map(text.count, "0123456789")) >= _SHARE_OF_DIGITS * len(text)
    if not is_data or "tablegen:" in text or language_of(document.name, text):
        return ""
    lines = text.split("\n")
    starts, titles = [0], set()
    for at, line in enumerate(lines):
        # A title that recurs with other numbers in it heads more of the same.
        title = " ".join(re.findall(r"[^\W\d]+", line)).lower()
        if title not in titles and at >= starts[-1] + _LINES_OF_AN_EXCERPT // 2:
            if _KEYWORD.search(title):
                starts.append(at)
            titles.add(title)
    if len(starts) > _MOST_EXCERPTS:
        return ""
    excerpts = ("\n".join(lines[at : at + _LINES_OF_AN_EXCERPT]) for at in starts)
    return "\n\n".join(each[:_CHARACTERS_OF_AN_EXCERPT] for each in excerpts)
