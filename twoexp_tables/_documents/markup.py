"""The tables of Markdown, LaTeX and HTML. A cell that spans several is repeated in each."""

import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from .._errors import InputError
from .cells import STRUCK, Row, Section, copy_of, section_of

if TYPE_CHECKING:
    from selectolax.lexbor import LexborNode as Node


MARKDOWN_RULE = re.compile(r"[ \t]*\|?([ \t]*:?-+:?[ \t]*\|)+([ \t]*:?-+:?)?[ \t]*$", re.MULTILINE)
BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
TABULAR = re.compile(
    rf"\\begin\{{(tabular[x*]?|longtable|array)\}}(?:\[\w*\])?\s*{BRACED}(?:{BRACED})?"
    r"(.*?)\\end\{\1\}",
    re.DOTALL,
)
CAPTION = re.compile(rf"\\caption\*?(?:\[[^]]*\])?({BRACED})")
_RULES = re.compile(
    r"\\(?:(?:top|mid|bottom)rule|hline|addlinespace|end(?:first|last)?(?:head|foot)|nopagebreak)"
    r"(?:\[[^]]*\])?"
    r"|\\(?:cmidrule(?:\([^()]*\))?|cline|label|noalign|[hv]?phantom|[hv]space\*?|tnote"
    r"|(?:row|cell|text)?color(?:\[\w*\])?)"
    rf"{BRACED}|\\multirow{BRACED}{BRACED}|\\makebox(?:\[[^]]*\])*|\\parbox(?:\[\w\])?{BRACED}"
)
_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "theta": "θ", "lambda": "λ", "nu": "ν"}
_SPACES = dict.fromkeys(("endgraf", "hfill", "quad", "qquad", "newline"), " ")
_SIGNS = {"infty": "inf", "textminus": "-", "times": "×", "le": "≤", "leq": "≤", "ge": "≥"}
_MARKS = {"dag": "†", "dagger": "†", "textdagger": "†", "ddag": "‡", "ddagger": "‡", "ast": "*"}
_MARKS |= {"star": "*", "pm": "±", "approx": "≈", "textgreater": ">", "gt": ">", "geqslant": "≥"}
_MARKS |= {"textless": "<", "lt": "<", "leqslant": "≤", "sim": "∼", "cdot": "·"}
_EMPHASIS = re.compile(r"(?<![\\*])(\*{1,3}|`+)(?=\S)(.+?)(?<=[^\s\\])\1")
_SYMBOLS = _GREEK | _SPACES | _SIGNS | _MARKS | {"tau": "τ", "chi": "χ", "sigma": "σ", "geq": "≥"}
_FRACTION = re.compile(rf"\\[dt]?frac({BRACED})({BRACED})")


def markup_of(start: str) -> tuple[str, Callable[[str], list[Section]]] | None:
    """The name and reader of the markup that a file begins in, if any."""
    if re.search(r"<!doctype html|<table[\s>].*?<t[dh][\s>]", start, re.IGNORECASE | re.DOTALL):
        return "HTML", html_sections
    if re.search(r"\\begin\{(tabular|longtable|array)", start):
        return "LaTeX", _latex_sections
    if "|" in start and any(map(MARKDOWN_RULE.fullmatch, start.split("\n"))):
        return "Markdown", _markdown_sections
    return None


def plain_text(cell: str) -> str:
    """Text without its LaTeX commands and mathematics."""
    if "\\" not in cell and "$" not in cell and "{" not in cell:
        return " ".join(cell.replace("~", " ").split())
    cell = _FRACTION.sub(r"\1/\2", cell)
    cell = re.sub(r"\\([A-Za-z]+)", lambda command: _SYMBOLS.get(command[1], ""), cell)
    cell = re.sub(r"\\[,;!()]|[{}$\\]", "", cell).replace("~", " ")
    return " ".join(cell.split())


def markdown_text(text: str) -> str:
    """Text without its emphasis, escapes and mathematics."""
    # Emphasis comes in pairs, which may nest. A lone star is a mark, and so is striking out.
    text = _EMPHASIS.sub(r"\2", _EMPHASIS.sub(r"\2", text))
    parts = re.sub(r"\\(?=[^\w,;!])|\\(?=_)", "", text).replace("~~", "\1")
    return plain_text(parts).replace("\1", "~~")


def markdown_cells(line: str) -> list[str]:
    """The cells of one line of a Markdown table."""
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
    return [markdown_text(cell) for cell in cells]


def _markdown_sections(text: str) -> list[Section]:
    """Each table, with the prose before it."""
    sections: list[list[Row]] = [[]]
    in_table = False
    for number, line in enumerate(text.split("\n"), 1):
        if MARKDOWN_RULE.fullmatch(line):
            in_table = True
        elif in_table and "|" not in line:
            sections.append([])
            in_table = False
        if line.strip() and not MARKDOWN_RULE.fullmatch(line):
            sections[-1].append((number, markdown_cells(line)))
    if not in_table:
        sections.pop()  # It holds only the prose after the last table.
    return [section_of(str(place), rows) for place, rows in enumerate(sections, 1)]


def _latex_sections(text: str) -> list[Section]:
    text = re.sub(r"(?<!\\)%.*", "", text)
    sections, done, line = [], 0, 1
    for place, table in enumerate(TABULAR.finditer(text), 1):
        before = text[done : table.start(2)]
        line += before.count("\n")
        captions = latex_captions(before, text[table.end() :])
        rows: list[Row] = [(line, [caption]) for caption in captions]
        sections.append(section_of(str(place), rows + list(latex_rows(table[2], line))))
        done, line = table.end(2), line + table[2].count("\n")
    return sections


def latex_captions(before: str, after: str) -> list[str]:
    """The captions of the float round a tabular, which may stand on either side of it."""
    rest_of_float, ends, _ = after.partition("\\begin")[0].partition("\\end{table")
    nearby = re.split(r"\\end\{(?:table|figure)", before)[-1]
    if ends:
        nearby += rest_of_float
    return [plain_text(_RULES.sub("", caption)) for caption in CAPTION.findall(nearby)]


def latex_rows(body: str, line: int) -> Iterator[Row]:
    """The rows of a tabular whose body starts on this line."""
    for raw in re.split(r"\\\\\*?(?:\[[^]\n]*\])?|\\tabularnewline", body):
        line += raw.count("\n")
        # A row that ends in \kill only sets widths, and is never printed.
        printed = raw.rpartition(r"\kill")[2]
        typed = re.split(r"(?<!\\)&", _RULES.sub("", printed))
        cells = []
        for cell in typed:
            spanned = re.match(rf"\s*\\multicolumn\{{(\d{{1,3}})\}}{BRACED}", cell)
            if spanned:
                cells += [plain_text(cell[spanned.end() :])] * int(spanned[1])
            else:
                cells.append(plain_text(cell))
        if len(typed) == 1:
            # One cell across the whole table is a line of prose.
            cells = cells[:1]
        if any(cells):
            yield line, cells


_HIDDEN_TAGS = frozenset(
    {"script", "style", "title", "annotation", "template", "comment", "-comment"}
)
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
    """The tables of an HTML page as a browser would show them, each with the prose before it."""
    from selectolax.lexbor import LexborHTMLParser

    tree = LexborHTMLParser(_with_line_numbers(text))
    page = _Page(_hidden_classes(" ".join(sheet.text() for sheet in tree.css("style"))))
    if tree.root:
        page.gather(tree.root, [], 0)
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
    """Walks the tree of an HTML page, and collects its `tables`. Prose after them is dropped."""

    def __init__(self, hidden_classes: set[str]) -> None:
        self.tables: list[list[Row]] = []
        self._hidden_classes = hidden_classes
        self._line = 1

    def _is_hidden(self, node: "Node") -> bool:
        if node.tag in _HIDDEN_TAGS or node.tag is None:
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

    def gather(self, node: "Node", pieces: list[tuple[int, str]], depth: int) -> None:
        """Add the text inside a node to `pieces`. A table takes them as its prose."""
        if depth > _MAX_DEPTH:
            raise InputError(
                f"its tags are nested over {_MAX_DEPTH} deep", remedy="save the table as CSV"
            )
        for child in node.iter(include_text=True):
            if child.tag == "-text":
                pieces.append((self._line, child.text_content or ""))
            elif child.tag == "table":
                # A page may hide a whole table only until its tab is chosen.
                prose = list(_prose(pieces))
                pieces.clear()
                self.tables.append(prose + list(self._table(child, depth + 1)))
            elif not self._is_hidden(child) or (child.tag == "div" and child.css_first("table")):
                before, after = _element_marks(child, pieces[-1][1] if pieces else "")
                pieces.append((self._line_of(child), before))
                self.gather(child, pieces, depth + 1)
                pieces.append((self._line, after))

    def _text(self, node: "Node", depth: int) -> str:
        pieces: list[tuple[int, str]] = []
        self.gather(node, pieces, depth + 1)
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
        rows = [row for row in group.iter() if row.tag == "tr" and not self._is_hidden(row)]
        for number, row in enumerate(rows):
            line = self._line_of(row)
            place = 0
            cells = below.pop(number, {})
            own = [c for c in row.iter() if c.tag in ("td", "th") and not self._is_hidden(c)]
            is_banner = len(own) == 1 and not cells and _span(own[0], "rowspan") == 1
            for cell in own:
                while place in cells:
                    place += 1
                text = self._text(cell, depth)
                width = 1 if is_banner else _span(cell, "colspan")
                copies = dict.fromkeys(range(place, place + width), copy_of(text))
                cells |= copies | {place: text}
                for later in range(number + 1, min(number + _span(cell, "rowspan"), len(rows))):
                    below.setdefault(later, {}).update(copies)
            if own and any(cells.values()):
                yield line, [cells.get(place, "") for place in range(max(cells) + 1)]


def _element_marks(node: "Node", text_before: str) -> tuple[str, str]:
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
    if name == "rowspan" and int(text) == 0:
        return _MAX_SPAN
    return min(int(text) or 1, _MAX_SPAN)
