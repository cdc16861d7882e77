"""The tables of Markdown, LaTeX and HTML. A cell that spans several is repeated in each."""

import re
from collections.abc import Callable, Iterator

from .cells import Row, Section, section_of
from .html import html_sections

_MARKDOWN_RULE = re.compile(r"[ \t]*\|?([ \t]*:?-+:?[ \t]*\|)+([ \t]*:?-+:?)?[ \t]*$", re.MULTILINE)
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_TABULAR = re.compile(
    rf"\\begin\{{(tabular[x*]?|longtable|array)\}}(?:\[\w*\])?\s*{_BRACED}(?:{_BRACED})?"
    r"(.*?)\\end\{\1\}",
    re.DOTALL,
)
_RULES = re.compile(
    r"\\(?:(?:top|mid|bottom)rule|hline|addlinespace|end(?:first|last)?(?:head|foot)|nopagebreak)"
    r"(?:\[[^]]*\])?"
    r"|\\(?:cmidrule(?:\(\w*\))?|cline|label|noalign|rowcolor|[hv]?phantom|[hv]space\*?|tnote)"
    rf"{_BRACED}|\\multirow{_BRACED}{_BRACED}|\\makebox(?:\[[^]]*\])*|\\parbox(?:\[\w\])?{_BRACED}"
)
_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "theta": "θ", "lambda": "λ", "nu": "ν"}
_SYMBOLS = _GREEK | {"tau": "τ", "chi": "χ", "infty": "inf", "textminus": "-", "endgraf": " "}
_FRACTION = re.compile(rf"\\[dt]?frac({_BRACED})({_BRACED})")


def markup_of(start: str) -> tuple[str, Callable[[str], list[Section]]] | None:
    """The name and reader of the markup that a file begins in, if any."""
    if re.search(r"<!doctype html|<table[\s>].*?<t[dh][\s>]", start, re.IGNORECASE | re.DOTALL):
        return "HTML", html_sections
    if re.search(r"\\begin\{(tabular|longtable|array)", start):
        return "LaTeX", _latex_sections
    if "|" in start and any(map(_MARKDOWN_RULE.fullmatch, start.split("\n"))):
        return "Markdown", _markdown_sections
    return None


def plain_text(cell: str) -> str:
    """Text without its LaTeX commands and mathematics."""
    if "\\" not in cell and "$" not in cell and "{" not in cell:
        return " ".join(cell.replace("~", " ").split())
    cell = _FRACTION.sub(r"\1/\2", cell)
    cell = re.sub(r"\\([A-Za-z]+)", lambda command: _SYMBOLS.get(command[1], ""), cell)
    cell = re.sub(r"\\[,;!]|[{}$\\]", "", cell).replace("~", " ")
    return " ".join(cell.split())


def _markdown_sections(text: str) -> list[Section]:
    """Each table, with the prose before it."""
    sections: list[list[Row]] = [[]]
    in_table = False
    for number, line in enumerate(text.split("\n"), 1):
        if _MARKDOWN_RULE.fullmatch(line):
            in_table = True
        elif in_table and "|" not in line:
            sections.append([])
            in_table = False
        if line.strip() and not _MARKDOWN_RULE.fullmatch(line):
            cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
            unmarked = (re.sub(r"(?<!\\)[*`]|\\(?=[^\w,;!])|\\(?=_)", "", cell) for cell in cells)
            sections[-1].append((number, [plain_text(cell) for cell in unmarked]))
    tables = sections if in_table else sections[:-1]
    return [section_of(str(place), rows) for place, rows in enumerate(tables, 1)]


def _latex_sections(text: str) -> list[Section]:
    text = re.sub(r"(?<!\\)%.*", "", text)
    sections, done, line = [], 0, 1
    for place, table in enumerate(_TABULAR.finditer(text), 1):
        before = text[done : table.start(2)]
        line += before.count("\n")
        # A float's caption may stand on either side of its tabular.
        after = text[table.end() :].partition("\\begin")[0].partition("\\end{table")
        nearby = before.rpartition("\\end{table")[2] + (after[0] if after[1] else "")
        captions = re.findall(rf"\\caption\*?(?:\[[^]]*\])?({_BRACED})", nearby)
        rows: list[Row] = [(line, [plain_text(caption)]) for caption in captions]
        sections.append(section_of(str(place), rows + list(_latex_rows(table[2], line))))
        done, line = table.end(2), line + table[2].count("\n")
    return sections


def _latex_rows(body: str, line: int) -> Iterator[Row]:
    for raw in re.split(r"\\\\\*?(?:\[[^]\n]*\])?|\\tabularnewline", body):
        line += raw.count("\n")
        # A row that ends in \kill only sets widths, and is never printed.
        printed = raw.rpartition(r"\kill")[2]
        cells, typed = [], re.split(r"(?<!\\)&", _RULES.sub("", printed))
        for cell in typed:
            spanned = re.match(rf"\s*\\multicolumn\{{(\d{{1,3}})\}}{_BRACED}", cell)
            if spanned:
                cells += [plain_text(cell[spanned.end() :])] * int(spanned[1])
            else:
                cells.append(plain_text(cell))
        if any(cells):
            yield line, cells if len(typed) > 1 else cells[:1]
