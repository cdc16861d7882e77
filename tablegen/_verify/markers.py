"""Comments that speak to us: `tablegen: ignore` silences a table, `tablegen: FAMILY` names it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from twoexp_tables._errors import InputError

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import exact_family_named
from .extract.data_blocks import DataBlock
from .terms import LocatedText

# How far below its marker the first row of a table may stand.
_MOST_LINES_ABOVE = 15
_MARKER = re.compile(
    r"(?:^|(?<=[\s,;)\]}]))(?P<opener>#|//|/\*|\(\*|<!--|--|[%!*';]|^[Cc]\s)(?P<before>[^`\"]*?)"
    r"\btablegen: *(?P<word>ignore\b|[\w-]*\w(?=\s*(?:$|\*[/)]|-->)))"
)
_END_OF_A_LIST = re.compile(r",.*\s*[\]}]\)?;?[ \t]*$", re.MULTILINE)


class MarkerError(InputError):
    """A marker is misspelt, or the table that it names cannot be read."""


class Marker(NamedTuple):
    """`family` is None for `tablegen: ignore`."""

    line: int
    family: ExactFamily | None


def without_markers(text: str, is_code: bool) -> tuple[str, list[Marker]]:
    """The text with its markers blanked, so that none is read as a title; and the markers."""
    if "tablegen:" not in text:
        return text, []
    lines, markers = text.removeprefix("\ufeff").split("\n"), []
    for at, line in enumerate(lines):
        found = "tablegen:" in line and _MARKER.search(line)
        if not found:
            continue
        markers.append(Marker(at + 1, _family(found["word"], at + 1)))
        start, end = found.end("before"), found.end()
        is_whole_line = not re.search(r"\w", line[:start] + line[end:])
        if is_whole_line and not is_code and found["opener"] in ("#", "%", "<!--"):
            lines[at] = ""
        else:
            lines[at] = line[:start] + " " * (end - start) + line[end:]
    return "\n".join(lines), markers


def _family(word: str, line: int) -> ExactFamily | None:
    if word == "ignore":
        return None
    try:
        return exact_family_named(word)
    except InputError as error:
        raise MarkerError(error.problem, remedy=error.remedy, line=line) from None


def marked_blocks(
    blocks: list[DataBlock], markers: list[Marker], text: str
) -> Iterator[tuple[DataBlock, ExactFamily | None]]:
    """The blocks that are not silenced, each with any family that it is said to be of."""
    lines = text.split("\n") if markers else []
    spans = [_span(block) for block in blocks] if markers else []
    marked: dict[int, Marker] = {}
    # Of two markers over one table, the upper has lost its own.
    for marker in reversed(markers):
        mine = (
            at
            for at, (block, span) in enumerate(zip(blocks, spans, strict=True))
            if _belongs(marker.line, span, lines, block.in_code)
        )
        at = next(mine, None)
        if at is not None and at not in marked:
            marked[at] = marker
        elif marker.family:
            raise MarkerError(
                f"a comment names a table of {marker.family.name}, but none can be read here",
                remedy="put the comment directly above its table, or remove it",
                line=marker.line,
            )
    for at, block in enumerate(blocks):
        if at not in marked:
            yield block, None
        elif marked[at].family:
            yield block, marked[at].family


def _span(block: DataBlock) -> range:
    """The lines of a block's values."""
    lines = [row.line for row in block.rows]
    lines += [x.line for row in block.rows for x in row.cells if isinstance(x, LocatedText)]
    return range(min(filter(None, lines)), max(lines) + 1)


def _belongs(line: int, span: range, lines: list[str], in_code: bool) -> bool:
    """Whether a marker on this line is in the table, after its last bracket, or just above it."""
    if line in span or (line == span.stop and re.match(r"\s*[)\]}]", lines[line - 1])):
        return True
    if not 0 < span.start - line <= _MOST_LINES_ABOVE:
        return False
    between = "\n".join(lines[line - 1 : span.start - 1])
    return not (in_code and _END_OF_A_LIST.search(between))
