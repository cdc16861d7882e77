"""Rows of text cells from Markdown, LaTeX and pasted text, on top of the shared reader."""

import re
from collections.abc import Iterator

from twoexp_tables._doors.documents import SPACES, WHOLE_LINE, WORKBOOK, Row, Source

THROUGHOUT = re.compile(r"Throughout: [^{}\n]*\.")
_MARKDOWN_RULE = re.compile(r"\s*\|?(\s*:?-+:?\s*\|)+(\s*:?-+:?)?\s*")
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_TABULAR = re.compile(
    rf"\\begin\{{(tabular[x*]?|longtable|array)\}}(?:\[\w*\])?(?:\s*{_BRACED})(?:{_BRACED})?(.*?)\\end\{{\1\}}",
    re.DOTALL,
)
_RULES = re.compile(
    rf"\\(?:(?:top|mid|bottom)rule|hline|addlinespace|end(?:first|last)?(?:head|foot))(?:\[[^]]*\])?"
    rf"|\\(?:cmidrule(?:\(\w*\))?|cline|label|noalign|rowcolor|[hv]?phantom|caption(?:\[[^]]*\])?){_BRACED}"
    rf"|\\multirow{_BRACED}{_BRACED}"
)
_SYMBOLS = {"alpha": "alpha", "gamma": "gamma", "infty": "inf", "textminus": "-", "theta": "θ"}


def table_rows(source: Source) -> tuple[Iterator[Row], bool]:
    """The rows, and whether cells were told apart only by spaces."""
    if source.delimiter == WORKBOOK:
        return source.rows(as_displayed=True), False
    text = "".join(source.lines())
    if re.search(r"<table[ >]", text):
        raise ValueError(f"{source.name} is HTML; copy the table into a text or CSV file")
    if re.search(r"\\begin\{(tabular|longtable|array)", text):
        return _latex_rows(text), False
    lines = text.split("\n")
    if any(map(_MARKDOWN_RULE.fullmatch, lines)):
        return _markdown_rows(lines), False
    if source.delimiter in (SPACES, WHOLE_LINE):
        return ((at, _words(line)) for at, line in enumerate(lines, 1) if line.strip()), True
    return source.rows(), False


def _markdown_rows(lines: list[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if line.strip() and not _MARKDOWN_RULE.fullmatch(line):
            cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
            yield number, [_plain(re.sub(r"[*`]|\\(?=\W)", "", cell)) for cell in cells]


def _latex_rows(text: str) -> Iterator[Row]:
    text = re.sub(r"(?<!\\)%.*", "", text)
    for table in _TABULAR.finditer(text):
        line = text.count("\n", 0, table.start(2)) + 1
        for raw in re.split(r"\\\\\*?(?:\[[^]\n]*\])?|\\tabularnewline", table[2]):
            line += raw.count("\n")
            # A row that ends in \kill only sets widths, and is never printed.
            printed = raw.rpartition(r"\kill")[2]
            cells, typed = [], re.split(r"(?<!\\)&", _RULES.sub("", printed))
            for cell in typed:
                spanned = re.match(rf"\s*\\multicolumn\{{(\d{{1,3}})\}}{_BRACED}", cell)
                cells += (
                    [_plain(cell[spanned.end() :])] * int(spanned[1]) if spanned else [_plain(cell)]
                )
            if any(cells):
                yield line, cells if len(typed) > 1 else cells[:1]


def _plain(cell: str) -> str:
    """A cell without its LaTeX or Markdown mathematics."""
    cell = re.sub(r"\\([A-Za-z]+)", lambda command: _SYMBOLS.get(command[1], ""), cell)
    cell = re.sub(r"\\[,;! ]|[{}$\\]", "", cell).replace("~", " ")
    return " ".join(cell.split())


def _words(line: str) -> list[str]:
    if THROUGHOUT.match(line):
        return [line]
    line = re.sub(r"\s*=\s*", "=", re.sub(r"\s+%", "%", line))
    return re.findall(r"\([^()]*\)|[^\s(]+", line)
