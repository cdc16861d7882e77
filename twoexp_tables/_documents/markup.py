"""The tables of Markdown, LaTeX and HTML. A cell that spans several is repeated in each."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from .._errors import InputError
from .cells import STRUCK, Row, Section, copy_of, script_mark, section_of
from .text import fenced_sections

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
# Commands that only lay a table out or colour it. They go, with the arguments that are not shown.
_LAYOUT = re.compile(
    r"\\(?:(?:top|mid|bottom)rule|h(?:dash)?line|addlinespace|end(?:first|last)?(?:head|foot)"
    r"|(?:no)?pagebreak|morecmidrules)(?:\[[^]]*\])?"
    r"|\\(?:cmidrule(?:\([^()]*\))?|c(?:dash)?line|[hX]hline|label|noalign|[hv]?phantom|[hv]space\*?"
    r"|rowfont|(?:row|cell|text|arrayrule)?color(?:box)?(?:\[\w*\])?|(?:par|rotate|scale)box(?:\[[^]]*\])?)"
    rf"{BRACED}|\\(?:multirow|rule|fontsize)(?:\[[^]]*\])?{BRACED}{BRACED}"
    rf"|\\specialrule(?:{BRACED}){{3}}|\\(?:makebox|makecell|thead|shortstack)(?:\[[^]]*\])*"
)
# Commands that only style their text. Any other may change what a number means.
_STYLING = re.compile(
    r"(?:text|math)?(?:bf|it|rm|sf|tt|sl|sc|up|md|normal)(?:series|shape|family|font|size)?"
    r"|text|emph|em|underline|uline|bm|bold(?:math|symbol)|[mhf]box|ensuremath|[lr]lap|caption"
    r"|tiny|small|(?:script|footnote)size|[Ll]arge|LARGE|[Hh]uge|selectfont|(?:display|text)style"
    r"|centering|ragged(?:left|right)|arraybackslash|strut|relax|protect|noindent|left|right"
    r"|num|tablenum|numprint|SI|si|qty|unit|(?:neg)?thinspace"
)
_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "theta": "θ", "lambda": "λ", "nu": "ν"}
_GREEK |= {"mu": "μ", "tau": "τ", "chi": "χ", "sigma": "σ"}
_SPACES = dict.fromkeys(("endgraf", "hfil", "hfill", "enspace", "quad", "qquad", "newline"), " ")
_UNITS = {"second": " s", "minute": " min", "hour": " h", "day": " d"}
_UNITS |= dict.fromkeys(("celsius", "degreeCelsius", "textcelsius"), "°C") | {"textdegree": "°"}
_SIGNS = {"infty": "inf", "textminus": "-", "times": "×", "le": "≤", "leq": "≤", "ge": "≥"}
_MARKS = {"dag": "†", "dagger": "†", "textdagger": "†", "ddag": "‡", "ddagger": "‡", "ast": "*"}
_MARKS |= {"star": "*", "pm": "±", "approx": "≈", "textgreater": ">", "gt": ">", "geqslant": "≥"}
_MARKS |= {"textless": "<", "lt": "<", "leqslant": "≤", "sim": "∼", "cdot": "·", "geq": "≥"}
_SYMBOLS = (
    _GREEK | _SPACES | _UNITS | _SIGNS | _MARKS | {"textsuperscript": "^", "textsubscript": "_"}
)
# A command's name, or else what LaTeX does not print: braces, dollars, escapes and thin spaces.
_LATEX_TOKEN = re.compile(r"\\([A-Za-z]+)|\\[,;!()]|[{}$\\]")
_FOOTNOTE = re.compile(rf"\\(?:tnote|(?:table)?footnote){BRACED}|\\footnotemark(?:\[\w*\])?")
_STRIKE = re.compile(rf"\\(?:sout|xout|st|[bx]?cancel)({BRACED})")
_FRACTION = re.compile(rf"\\[dt]?frac({BRACED})({BRACED})")
_EMPHASIS = re.compile(r"(?<![\\*])(\*{1,3}|`+)(?=\S)(.+?)(?<=[^\s\\])\1")
# From the text of a cell as it is typed, to that text as it is read.
_Cleaner = Callable[[str], str]


def markup_of(start: str) -> tuple[str, Callable[[str], list[Section]]] | None:
    """The name and reader of the markup that a file begins in, if any."""
    if re.search(r"<!doctype html|<table[\s>].*?<t[dh][\s>]", start, re.IGNORECASE | re.DOTALL):
        return "HTML", html_sections
    if re.search(r"\\begin\{(tabular|longtable|array)", start):
        return "LaTeX", _latex_sections
    has_table = "|" in start and any(map(MARKDOWN_RULE.fullmatch, start.split("\n")))
    if has_table or fenced_sections(start, bare=True):
        return "Markdown", _markdown_sections
    return None


def marked_text(cell: str) -> str:
    """Text without its LaTeX styling. An unknown command stays, so that it makes no number."""
    return _without_latex(cell, r"\{} ")


def plain_text(cell: str) -> str:
    """Text without footnotes or unknown commands: for prose, and for numbers that get checked."""
    return _without_latex(_FOOTNOTE.sub("", cell), "")


def _without_latex(cell: str, unknown_form: str) -> str:
    def shown(token: re.Match[str]) -> str:
        command = token[1]
        if not command or _STYLING.fullmatch(command):
            return ""
        return _SYMBOLS.get(command, unknown_form.format(command))

    if "\\" in cell or "$" in cell or "{" in cell:
        cell = _STRIKE.sub(rf"\1{STRUCK} ", _FRACTION.sub(r"\1/\2", cell))
        # A raised plus marks a survivor, as a plain one does.
        cell = re.sub(r"\^\+$", "+", _LATEX_TOKEN.sub(shown, cell).strip())
    return " ".join(cell.replace("~", " ").split())


def markdown_text(text: str, clean: _Cleaner = plain_text) -> str:
    """Text without its emphasis, escapes and mathematics."""
    # Emphasis comes in pairs, which may nest. A lone star is a mark.
    text = _EMPHASIS.sub(r"\2", _EMPHASIS.sub(r"\2", text))
    text = re.sub(r"\\(?=[^\w,;!])|\\(?=_)", "", text)
    # Outside mathematics a tilde is no space: it strikes out, or means "about".
    text = re.sub(r"(\$[^$]*\$)|~", lambda found: found[1] or "\1", text)
    return clean(text).replace("\1", "~")


def markdown_cells(line: str, clean: _Cleaner = plain_text) -> list[str]:
    """The cells of one line of a Markdown table."""
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
    return [markdown_text(cell, clean) for cell in cells]


def _markdown_sections(text: str) -> list[Section]:
    """Each table, with the prose before it; then each fence of CSV."""
    tables: list[list[Row]] = [[]]
    in_table = False
    for number, line in enumerate(text.split("\n"), 1):
        if MARKDOWN_RULE.fullmatch(line):
            in_table = True
        elif in_table and "|" not in line:
            tables.append([])
            in_table = False
        if line.strip() and not MARKDOWN_RULE.fullmatch(line):
            tables[-1].append((number, markdown_cells(line, marked_text)))
    if not in_table:
        tables.pop()  # It holds only the prose after the last table.
    sections = [section_of("", rows) for rows in tables] + fenced_sections(text, bare=not tables)
    return [section._replace(name=str(place)) for place, section in enumerate(sections, 1)]


def _latex_sections(text: str) -> list[Section]:
    text = re.sub(r"(?<!\\)%.*", "", text)
    sections, done, line = [], 0, 1
    for place, table in enumerate(TABULAR.finditer(text), 1):
        before = text[done : table.start(2)]
        line += before.count("\n")
        captions = latex_captions(before, text[table.end() :])
        rows: list[Row] = [(line, [caption]) for caption in captions]
        rows += latex_rows(table[2], line, marked_text)
        sections.append(section_of(str(place), rows))
        done, line = table.end(2), line + table[2].count("\n")
    return sections


def latex_captions(before: str, after: str) -> list[str]:
    """The captions of the float round a tabular, which may stand on either side of it."""
    rest_of_float, ends, _ = after.partition("\\begin")[0].partition("\\end{table")
    nearby = re.split(r"\\end\{(?:table|figure)", before)[-1]
    if ends:
        nearby += rest_of_float
    return [plain_text(_LAYOUT.sub("", caption)) for caption in CAPTION.findall(nearby)]


def latex_rows(body: str, line: int, clean: _Cleaner = plain_text) -> Iterator[Row]:
    """The rows of a tabular whose body starts on this line."""
    for raw in re.split(r"\\\\\*?(?:\[[^]\n]*\])?|\\tabularnewline", body):
        line += raw.count("\n")
        # A row that ends in \kill only sets widths, and is never printed.
        printed = raw.rpartition(r"\kill")[2]
        typed = re.split(r"(?<!\\)&", _LAYOUT.sub("", printed))
        cells = []
        for cell in typed:
            spanned = re.match(rf"\s*\\multicolumn\{{(\d{{1,3}})\}}{BRACED}", cell)
            if spanned:
                cells += [clean(cell[spanned.end() :])] * int(spanned[1])
            else:
                cells.append(clean(cell))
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
_STYLING_TAGS = frozenset(
    {"b", "strong", "i", "em", "u", "span", "font", "code", "tt", "nobr", "wbr"}
)
_HIDDEN_STYLE = re.compile(r"display *: *none|visibility *: *hidden", re.IGNORECASE)
_RAISED_STYLE = re.compile(r"vertical-align *: *(?!baseline|middle)\S|position *: *relative")
_ADDED_TEXT = re.compile(r"(?<!-)content *: *[\"']([^\"']+)")
_STYLE_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")
_CLASS_SELECTOR = re.compile(r"\s*\w*\.([\w-]+)(::?(?:before|after))?\s*")
_START_TAG = re.compile(r"<[a-zA-Z][^\s/<>]*")
_LINE = "data-source-line"
_MAX_SPAN, _MAX_DEPTH = 1000, 200
# Until the text round them is known, these stand for the edge of a block, for the edge of an
# element that may be more than styling, and for a picture.
_BREAK, _EDGE, _PICTURE = "\0", "\1", "\2"


def html_sections(text: str) -> list[Section]:
    """The tables of an HTML page as a browser would show them, each with the prose before it."""
    from selectolax.lexbor import LexborHTMLParser

    tree = LexborHTMLParser(_with_line_numbers(text))
    page = _Page(_class_styles(" ".join(sheet.text() for sheet in tree.css("style"))))
    if tree.root:
        page.gather(tree.root, [], 0)
    return [section_of(str(place), rows) for place, rows in enumerate(page.tables, 1)]


def _with_line_numbers(text: str) -> str:
    """The parser keeps no places, so each tag is given its line as an attribute."""
    lines = enumerate(text.split("\n"), 1)
    return "\n".join(_START_TAG.sub(rf'\g<0> {_LINE}="{number}"', line) for number, line in lines)


def _class_styles(style_sheet: str) -> dict[str, str]:
    """The properties that the page's own styles always give to each class."""
    styles: dict[str, str] = defaultdict(str)
    for selectors, properties in _STYLE_RULE.findall(style_sheet.partition("@media")[0]):
        for found in filter(None, map(_CLASS_SELECTOR.fullmatch, selectors.split(","))):
            # Of what stands before or after an element, only the text matters.
            if not found[2]:
                styles[found[1]] += f"{properties};"
            elif added := _ADDED_TEXT.search(properties):
                styles[found[1]] += f"{added[0]}';"
    return styles


class _Page:
    """Walks the tree of an HTML page, and collects its `tables`. Prose after them is dropped."""

    def __init__(self, class_styles: dict[str, str]) -> None:
        self.tables: list[list[Row]] = []
        self._class_styles = class_styles
        self._line = 1

    def _style(self, node: "Node") -> str:
        attributes = node.attributes
        classes = (attributes.get("class") or "").split()
        own = attributes.get("style") or ""
        return "".join(self._class_styles.get(name, "") for name in classes) + own

    def _is_hidden(self, node: "Node") -> bool:
        if node.tag in _HIDDEN_TAGS or node.tag is None:
            return True
        return "hidden" in node.attributes or bool(_HIDDEN_STYLE.search(self._style(node)))

    def _closing_mark(self, node: "Node") -> str:
        """What shows that an element is struck out, or that its style adds a mark to it."""
        style = self._style(node)
        if node.tag in ("del", "s", "strike") or "line-through" in style:
            return f"{STRUCK} "
        return "".join(f" [{added}]" for added in _ADDED_TEXT.findall(style))

    def _marks(self, node: "Node", text_before: str) -> tuple[str, str]:
        """What stands for the start and the end of an element, so that its meaning is kept."""
        closing = self._closing_mark(node)
        if node.tag in _BLOCKS:
            return _BREAK, closing + _BREAK
        if node.tag in ("img", "svg", "input"):
            return _PICTURE, ""
        if node.tag in ("sup", "sub"):
            return script_mark(node.text(), text_before, raised=node.tag == "sup"), closing + _EDGE
        # A class may be styled in another file, which could make a footnote of it.
        is_styling = node.tag in _STYLING_TAGS and "class" not in node.attributes
        if is_styling and not _RAISED_STYLE.search(self._style(node)):
            return "", closing
        return _EDGE, closing + _EDGE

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
                before, after = self._marks(child, pieces[-1][1] if pieces else "")
                pieces.append((self._line_of(child), before))
                self.gather(child, pieces, depth + 1)
                pieces.append((self._line, after))

    def _text(self, node: "Node", depth: int) -> str:
        pieces: list[tuple[int, str]] = []
        self.gather(node, pieces, depth + 1)
        text = " ".join("".join(piece for _, piece in pieces).split())
        # A picture beside a number may be a mark, and digits that an edge parts may be a footnote.
        text = text.replace(_PICTURE, "[picture]" if re.search(r"\d", text) else "")
        text = re.sub(rf"(?<=\d) ?{_EDGE}[ {_EDGE}]*(?=\d)", "^", text)
        text = text.replace(_EDGE, "")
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
                if text := self._text(cell, depth):
                    text = (text + self._closing_mark(cell) + self._closing_mark(row)).strip()
                width = 1 if is_banner else _span(cell, "colspan")
                copies = dict.fromkeys(range(place, place + width), copy_of(text))
                cells |= copies | {place: text}
                for later in range(number + 1, min(number + _span(cell, "rowspan"), len(rows))):
                    below.setdefault(later, {}).update(copies)
            if own and any(cells.values()):
                yield line, [cells.get(place, "") for place in range(max(cells) + 1)]


def _prose(pieces: list[tuple[int, str]]) -> Iterator[Row]:
    line, text = 1, ""
    for at, piece in [*pieces, (0, _BREAK)]:
        if piece != _BREAK:
            line, text = at, text + piece.strip(_EDGE + _PICTURE)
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
