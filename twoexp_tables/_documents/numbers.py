"""Numbers as people type them."""

import re
import unicodedata
from functools import lru_cache

DECIMAL_MARKS = {"point": ".", "comma": ","}
_DASHES = str.maketrans(dict.fromkeys("−–‐‑", "-") | {"’": "'"})


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    mark, other = re.escape(mark), re.escape(other)
    # Groups of three, or the Indian two then three.
    grouped = "|".join(
        rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
        for gap in (other, " ", "'")
    )
    return re.compile(
        rf"[+-]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# What may set groups of digits apart, for each decimal mark.
_GROUPING = {".": "[, ']", ",": "[. ']"}


@lru_cache(maxsize=4096)
def plain_number(text: str, mark: str) -> str | None:
    """The same digits with a decimal point and no grouping, or None if it is no number."""
    if not text.isascii():
        # Only spaces and full-width forms are folded: a superscript must not become a digit.
        text = "".join(
            unicodedata.normalize("NFKC", char) if char.isspace() or char >= "！" else char
            for char in text.translate(_DASHES)
        )
    text = text.strip()
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return re.sub(_GROUPING[mark], "", text).replace(",", ".")


def is_number(text: str) -> bool:
    """Whether it is a number with either decimal mark, perhaps with a + for censored."""
    text = text.strip().removesuffix("+")
    return plain_number(text, ".") is not None or plain_number(text, ",") is not None
