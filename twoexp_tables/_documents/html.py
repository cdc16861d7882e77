"""The tables of an HTML page, each with the prose before it."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from .cells import Row, Section, section_of

_UNSHOWN = ("script", "style", "title", "annotation", "template")
_BLOCKS = ("p", "div", "br", "li", "caption", "figcaption", "h1", "h2", "h3", "h4", "h5", "h6")
_MAX_SPAN = 1000


@dataclass
class _Table:
    rows: list[Row]
    # By column: the text of a cell that reaches down, and for how many more rows.
    hanging: dict[int, tuple[str, int]] = field(default_factory=dict)
    row: Row | None = None
    spans: tuple[int, int] | None = None
    typed_cells: int = 0

    def take_hanging(self, cells: list[str]) -> None:
        while len(cells) in self.hanging:
            text, left = self.hanging.pop(len(cells))
            if left > 1:
                self.hanging[len(cells)] = text, left - 1
            cells.append(text)


class _Page(HTMLParser):
    """End tags of cells and rows are optional, so each start tag also ends what came before."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[Row]] = []
        self._open: list[_Table] = []
        self._prose: list[Row] = []
        self._text: list[str] = []
        self._unshown = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._unshown += tag in _UNSHOWN
        if tag == "table":
            self._end_prose()
            self._open.append(_Table(self._prose))
            self._prose = []
        elif self._open and tag in ("tr", "td", "th"):
            table = self._open[-1]
            self._end_row(table) if tag == "tr" else self._end_cell(table)
            self._end_prose()
            table.row = table.row or (self.getpos()[0], [])
            if tag != "tr":
                named = dict(attrs)
                table.spans = _span(named.get("colspan")), _span(named.get("rowspan"))
        elif tag == "sup":
            self._text.append("^")
        elif tag in _BLOCKS:
            self._end_prose()

    def handle_endtag(self, tag: str) -> None:
        if tag in _UNSHOWN:
            self._unshown = max(self._unshown - 1, 0)
        elif self._open and tag in ("td", "th"):
            self._end_cell(self._open[-1])
        elif self._open and tag == "table":
            self._end_row(self._open[-1])
            self.tables.append(self._open.pop().rows)
        elif tag in _BLOCKS:
            self._end_prose()

    def handle_data(self, data: str) -> None:
        if not self._unshown:
            self._text.append(data)

    def close(self) -> None:
        super().close()
        while self._open:
            self.handle_endtag("table")

    def _taken(self) -> str:
        text, self._text = " ".join("".join(self._text).split()), []
        return text

    def _end_prose(self) -> None:
        if self._open and self._open[-1].spans:
            self._text.append(" ")
        elif text := self._taken():
            rows = self._open[-1].rows if self._open else self._prose
            rows.append((self.getpos()[0], [text]))

    def _end_cell(self, table: _Table) -> None:
        if table.row and table.spans:
            cells, text, (across, down) = table.row[1], self._taken(), table.spans
            table.take_hanging(cells)
            if down > 1:
                table.hanging |= {len(cells) + at: (text, down - 1) for at in range(across)}
            cells += [text] * across
            table.spans, table.typed_cells = None, table.typed_cells + 1

    def _end_row(self, table: _Table) -> None:
        self._end_cell(table)
        if table.row:
            line, cells = table.row
            is_banner = table.typed_cells == 1 and len(set(cells)) == 1 and not table.hanging
            table.take_hanging(cells)
            if any(cells):
                table.rows.append((line, cells[:1] if is_banner else cells))
        table.row, table.typed_cells = None, 0


def _span(text: str | None) -> int:
    text = (text or "").strip()
    return min(max(int(text), 1), _MAX_SPAN) if text.isdecimal() and len(text) < 9 else 1


def html_sections(text: str) -> list[Section]:
    """One section for each table."""
    page = _Page()
    page.feed(text)
    page.close()
    return [section_of(str(place), rows) for place, rows in enumerate(page.tables, 1)]
