"""The tables of an HTML page as a browser would show them, each with the prose before it."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .._errors import InputError
from .cells import STRUCK, Row, Section, copy_of, section_of

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode as Node

_UNSHOWN = frozenset({"script", "style", "title", "annotation", "template", "comment", "-comment"})
_BLOCKS = frozenset({"p", "div", "br", "li", "caption", "figcaption", "td", "th", "tr"})
_BLOCKS |= {f"h{level}" for level in range(1, 7)}
_HIDDEN_STYLE = re.compile(r"display *: *none|visibility *: *hidden", re.IGNORECASE)
_STYLE_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")
_CLASS_SELECTOR = re.compile(r"\s*\w*\.([\w-]+)\s*")
_START_TAG = re.compile(r"<[a-zA-Z][^\s/<>]*")
_LINE = "data-source-line"
_MAX_SPAN, _MAX_DEPTH = 1000, 200
# Stands where a block starts or ends, until the text round it is known.
_BREAK = "\0"


def html_sections(text: str) -> list[Section]:
    """One section for each table."""
    from selectolax.lexbor import LexborHTMLParser

    tree = LexborHTMLParser(_with_line_numbers(text))
    page = _Page(_hidden_classes(" ".join(sheet.text() for sheet in tree.css("style"))))
    if tree.root:
        page.read(tree.root)
    return [section_of(str(place), rows) for place, rows in enumerate(page.tables, 1)]


def _with_line_numbers(text: str) -> str:
    """The parser keeps no places, so each tag is given its line as an attribute."""
    lines = enumerate(text.split("\n"), 1)
    return "\n".join(_START_TAG.sub(rf'\g<0> {_LINE}="{number}"', line) for number, line in lines)


def _hidden_classes(style_sheet: str) -> set[str]:
    """The classes that the page's own styles always hide."""
    always = style_sheet.partition("@media")[0]
    return {
        found[1]
        for selectors, properties in _STYLE_RULE.findall(always)
        if _HIDDEN_STYLE.search(properties)
        for selector in selectors.split(",")
        if (found := _CLASS_SELECTOR.fullmatch(selector))
    }


class _Page:
    def __init__(self, hidden_classes: set[str]) -> None:
        self.tables: list[list[Row]] = []
        self._hidden_classes = hidden_classes
        self._line = 1

    def read(self, root: "Node") -> None:
        """Collect every table. Prose after the last one is dropped."""
        self._gather(root, [], 0)

    def _is_unshown(self, node: "Node") -> bool:
        if node.tag in _UNSHOWN or node.tag is None:
            return True
        attributes = node.attributes
        return bool(
            "hidden" in attributes
            or _HIDDEN_STYLE.search(attributes.get("style") or "")
            or self._hidden_classes.intersection((attributes.get("class") or "").split())
        )

    def _line_of(self, node: "Node") -> int:
        self._line = int(node.attributes.get(_LINE) or self._line)
        return self._line

    def _gather(self, node: "Node", pieces: list[tuple[int, str]], depth: int) -> None:
        """Add the text inside a node to `pieces`. A table takes them as its prose."""
        if depth > _MAX_DEPTH:
            raise InputError(f"its tags are nested over {_MAX_DEPTH} deep; save the table as CSV")
        for child in node.iter(include_text=True):
            if child.tag == "-text":
                pieces.append((self._line, child.text_content or ""))
            elif child.tag == "table":
                # A page may hide a whole table only until its tab is chosen.
                prose = list(_prose(pieces))
                pieces.clear()
                self.tables.append(prose + list(self._table(child, depth + 1)))
            elif not self._is_unshown(child) or (child.tag == "div" and child.css_first("table")):
                before, after = _marks(child, pieces[-1][1] if pieces else "")
                pieces.append((self._line_of(child), before))
                self._gather(child, pieces, depth + 1)
                pieces.append((self._line, after))

    def _text(self, node: "Node", depth: int) -> str:
        pieces: list[tuple[int, str]] = []
        self._gather(node, pieces, depth + 1)
        text = " ".join("".join(piece for _, piece in pieces).split())
        # With a space between them, 200 and 271 would read as 200 271.
        text = re.sub(rf"(?<=\d) ?{_BREAK}[ {_BREAK}]*(?=\d)", "\n", text)
        return re.sub(f"[ {_BREAK}]+", " ", text).strip()

    def _table(self, table: "Node", depth: int) -> Iterator[Row]:
        for part in table.iter():
            if part.tag == "caption":
                yield self._line_of(part), [self._text(part, depth)]
            elif part.tag in ("thead", "tbody", "tfoot"):
                yield from self._row_group(part, depth)

    def _row_group(self, group: "Node", depth: int) -> Iterator[Row]:
        """A cell that spans several is repeated in each, but no further than its group's end."""
        below: dict[int, dict[int, str]] = {}
        rows = [row for row in group.iter() if row.tag == "tr" and not self._is_unshown(row)]
        for number, row in enumerate(rows):
            line, place = self._line_of(row), 0
            cells = below.pop(number, {})
            own = [c for c in row.iter() if c.tag in ("td", "th") and not self._is_unshown(c)]
            is_banner = len(own) == 1 and not cells and _span(own[0], "rowspan") == 1
            for cell in own:
                while place in cells:
                    place += 1
                text, width = self._text(cell, depth), 1 if is_banner else _span(cell, "colspan")
                copies = dict.fromkeys(range(place, place + width), copy_of(text))
                cells |= copies | {place: text}
                for later in range(number + 1, min(number + _span(cell, "rowspan"), len(rows))):
                    below.setdefault(later, {}).update(copies)
            if own and any(cells.values()):
                yield line, [cells.get(place, "") for place in range(max(cells) + 1)]


def _marks(node: "Node", text_before: str) -> tuple[str, str]:
    """What stands for the start and the end of an element, so that its meaning is kept."""
    if node.tag in _BLOCKS:
        return _BREAK, _BREAK
    if node.tag in ("del", "s", "strike") or "line-through" in (node.attributes.get("style") or ""):
        return "", f"{STRUCK} "
    if node.tag == "sup" and node.text().strip() != "+":
        return "^", ""
    if node.tag == "sub" and text_before[-1:].isdigit():
        return "_", ""
    return "", ""


def _prose(pieces: list[tuple[int, str]]) -> Iterator[Row]:
    line, text = 1, ""
    for at, piece in [*pieces, (0, _BREAK)]:
        if piece != _BREAK:
            line, text = at, text + piece
        elif text.strip():
            yield line, [" ".join(text.split())]
            text = ""


def _span(cell: "Node", name: str) -> int:
    text = (cell.attributes.get(name) or "").strip()
    if not text.isdecimal() or len(text) > 8:
        return 1
    # A rowspan of 0 reaches to the end of its group.
    return min(int(text) or (_MAX_SPAN if name == "rowspan" else 1), _MAX_SPAN)
