"""All the prose and tables of a text, in order, whatever mixture of markup they are in."""

import html
import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from . import markup, text
from .cells import Row

Line = tuple[int, str]

_FLAGS = re.DOTALL | re.IGNORECASE
_IS_HTML = re.compile(r"<!doctype html|<(html|body|table|pre)[\s>]", _FLAGS)
_IS_LATEX = re.compile(r"\\begin\{(document|tabular|longtable|array)")
_HIDDEN_HTML = re.compile(r"<!--.*?-->|<(style|svg|title|annotation|template)\b.*?</\1>", _FLAGS)
# A per cent sign straight after a number is a level in a table of another kind, and no comment.
_HIDDEN_LATEX = re.compile(
    r"(?<![\\\d])(?<!\d )%[^\n]*|\\begin\{(tikzpicture|comment)\}.*?\\end\{\1\}", re.DOTALL
)
# A table that holds another, or preformatted text, only lays out the page.
_HTML_TABLE = re.compile(r"<table[\s>](?:(?!<table[\s>]|<pre[\s>]).)*?(?:</table>|\Z)", _FLAGS)
_SCRIPT = re.compile(r"<script\b[^>]*>(?P<code>.*?)</script>", _FLAGS)
_NOT_CODE = ("", "text", "txt", "csv", "tsv", "latex", "tex", "markdown", "md", "html", "console")
_HTML_BREAK = re.compile(r"</?(?:p|div|br|li|tr|pre|table|h\d|(?:fig)?caption)\b[^>]*>", _FLAGS)
_HEADING = re.compile(r"\\(?:chapter|(?:sub)*section)\*?|<h\d\b[^>]*>", re.IGNORECASE)
_LATEX_LAYOUT_COMMANDS = re.compile(
    r"\\(?:begin|end|label|ref|includegraphics|hypertarget|[hv]space|setlength|addcontentsline"
    rf"|usepackage|renewcommand|sisetup|markright)\*?(?:\[[^]]*\]|{markup.BRACED})*"
)
_NUMBER = re.compile(r"(?<![^\W_])\d+(?:\.\d+)?|\.\d+")
_FEWEST_ROWS, _MOST_HEADER_LINES, _LINES_SNIFFED = 3, 3, 500


class Passage(NamedTuple):
    """Some prose, in rows of one cell; or a table; or source code, in rows of one line.

    A `spaced` table was split at spaces, and has lost the empty cells that no alignment shows.
    `language` is that of code.
    """

    rows: list[Row]
    spaced: bool = False
    language: str = ""


def passages(whole: str) -> Iterator[Passage]:
    """A heading comes as prose that starts with #, and a caption comes before its table."""
    is_html, is_latex = bool(_IS_HTML.search(whole)), bool(_IS_LATEX.search(whole))
    source_lines = whole.split("\n")
    has_markdown = any(map(markup.MARKDOWN_RULE.fullmatch, source_lines))
    has_named_fence = any(fence["language"] for fence in text.FENCE.finditer(whole))
    if not (is_html or is_latex or has_markdown or has_named_fence):
        yield from _plain_passages(whole)
        return
    if is_html:
        whole = _HIDDEN_HTML.sub(_line_ends, whole)
    if is_latex:
        whole = _HIDDEN_LATEX.sub(_line_ends, whole)
    done, line = 0, 1
    for span in _spans(whole):
        if span.start() < done:
            continue
        before = whole[done : span.start()]
        yield from _between_tables(list(_shown_lines(before, line, is_html, is_latex)))
        line += before.count("\n")
        yield from _marked_up(span, before, line, source_lines)
        line += span[0].count("\n")
        done = span.end()
    yield from _between_tables(list(_shown_lines(whole[done:], line, is_html, is_latex)))


def _line_ends(found: re.Match[str]) -> str:
    """What replaces removed text, so that later lines keep their numbers."""
    return "\n" * found[0].count("\n")


def _spans(whole: str) -> list[re.Match[str]]:
    """The tables and the code that markup sets apart."""
    fences = [
        each for each in text.FENCE.finditer(whole) if each["language"].lower() not in _NOT_CODE
    ]
    others = (pattern.finditer(whole) for pattern in (_HTML_TABLE, _SCRIPT, markup.TABULAR))
    return sorted(itertools.chain(fences, *others), key=lambda span: span.start())


def _marked_up(
    span: re.Match[str], before: str, line: int, source_lines: list[str]
) -> Iterator[Passage]:
    def line_of(group: int | str) -> int:
        return line + span.string.count("\n", span.start(), span.start(group))

    if span.re is markup.TABULAR:
        captions = markup.latex_captions(before, span.string[span.end() : span.end() + 5000])
        yield Passage([(line, [f"# {caption}"]) for caption in captions])
        yield Passage(list(markup.latex_rows(span[2], line_of(2))))
    elif span.re is _HTML_TABLE:
        for section in markup.html_sections(span[0]):
            yield Passage([(line + at - 1, cells) for at, cells in section.rows()])
    else:
        # The code may start in the middle of a line.
        start = source_lines[line_of("code") - 1].find(span["code"].partition("\n")[0])
        lines = enumerate((" " * start + span["code"]).split("\n"), line_of("code"))
        language = span.groupdict().get("language", "javascript")
        yield Passage([(at, [each]) for at, each in lines], language=language)


def _shown_lines(source: str, first: int, is_html: bool, is_latex: bool) -> Iterator[Line]:
    """What a reader sees of the text between tables. One line of HTML may show as several."""
    source = _HEADING.sub(lambda heading: "\0# " + _line_ends(heading), source)
    if is_latex:
        source = _LATEX_LAYOUT_COMMANDS.sub(_line_ends, markup.CAPTION.sub(_line_ends, source))
    if is_html:
        source = _HTML_BREAK.sub(lambda tag: "\0" + _line_ends(tag), source)
        source = re.sub(r"</t[dh]>", "\t", source, flags=re.IGNORECASE).replace("<sup>", "^")
        source = html.unescape(re.sub(r"</?[a-zA-Z!][^<>]*>", _line_ends, source))
    for number, line in enumerate(source.split("\n"), first):
        parts = [part for part in line.split("\0") if part.strip()]
        yield from ((number, part) for part in parts or [""])


def _between_tables(lines: list[Line]) -> Iterator[Passage]:
    """Markdown's tables, then columns of plain text; the rest is prose."""
    done = 0
    for run in _markdown_runs(lines):
        yield from _prose_and_columns(lines[done : run.start])
        rows = [
            (number, markup.markdown_cells(line))
            for number, line in lines[run.start : run.stop]
            if not markup.MARKDOWN_RULE.fullmatch(line)
        ]
        yield Passage(rows)
        done = run.stop
    yield from _prose_and_columns(lines[done:])


def _markdown_runs(lines: list[Line]) -> Iterator[range]:
    for has_bars, members in itertools.groupby(range(len(lines)), lambda at: "|" in lines[at][1]):
        places = list(members)
        if has_bars and any(markup.MARKDOWN_RULE.fullmatch(lines[at][1]) for at in places):
            yield range(places[0], places[-1] + 1)


def _prose_and_columns(lines: list[Line]) -> Iterator[Passage]:
    done = 0
    for run in _numeric_runs(lines):
        yield _prose(lines[done : run.start])
        members = lines[run.start : run.stop]
        yield _delimited(members, _delimiter(members))
        done = run.stop
    yield _prose(lines[done:])


def _prose(lines: list[Line]) -> Passage:
    rows: list[Row] = []
    for number, line in lines:
        shown = markup.markdown_text(line)
        if not shown:
            continue
        # A line that is all bold serves as a heading.
        if re.fullmatch(r"\s*\*\*[^*]+\*\*\s*", line):
            shown = f"# {shown}"
        rows.append((number, [shown]))
    return Passage(rows)


def _is_numeric(line: str) -> bool:
    """Whether the line is mostly numbers."""
    line = line[: text.SURVEYED]
    numbers, words = _NUMBER.findall(line), re.findall(r"[^\W\d]{2,}", line)
    return len(numbers) > max(len(words), 1) and "\\" not in line


def _numeric_runs(lines: list[Line]) -> Iterator[range]:
    """Each run of lines of numbers, with its headers. One odd line does not end a run."""
    filled = [at for at, (_, line) in enumerate(lines) if re.search(r"[^\W_]", line)]
    groups: list[list[int]] = []
    for rank, at in enumerate(filled):
        if _is_numeric(lines[at][1]):
            if not groups or rank - groups[-1][-1] > 2:
                groups.append([])
            groups[-1].append(rank)
    floor = 0
    for ranks in groups:
        if len(ranks) >= _FEWEST_ROWS:
            start = max(ranks[0] - _MOST_HEADER_LINES, floor)
            while start < ranks[0] and not _can_be_headers(lines, filled[start : ranks[0]]):
                start += 1
            yield range(filled[start], filled[ranks[-1]] + 1)
            floor = ranks[-1] + 1


def _can_be_headers(lines: list[Line], places: list[int]) -> bool:
    """Whether these lines can be headers: no heading, fence or sentence is among them."""
    return not any(re.search(r"^\s*(#|```)|[a-z]{3}[.:]\s*$", lines[at][1]) for at in places)


def _delimiter(lines: list[Line]) -> str:
    filled = (line[: text.SURVEYED] for _, line in lines if line.strip())
    found = text.sniff(list(itertools.islice(filled, _LINES_SNIFFED)))
    if found == text.WHOLE_LINE:
        return text.SPACES
    return found


def _delimited(lines: list[Line], delimiter: str) -> Passage:
    if not lines:
        return Passage([])
    # Blank lines above keep the numbers that an error names true.
    above = lines[0][0] - 1
    stream = io.StringIO("\n" * above + "\n".join(line for _, line in lines))
    rows = [(lines[at - above - 1][0], cells) for at, cells in text.rows(stream, delimiter)]
    if delimiter == text.SPACES:
        return Passage(list(_with_gaps(rows, dict(lines))), spaced=True)
    return Passage(rows)


def _with_gaps(rows: list[Row], lines: dict[int, str]) -> Iterator[Row]:
    """A short row of numbers gets an empty cell under each number above that it leaves blank."""
    above: list[str] = []
    full_line = ""
    for number, cells in rows:
        placed = 1 < len(cells) < len(above) and _placed_under(full_line, lines[number])
        if placed and list(filter(None, placed)) == cells:
            yield number, placed
        else:
            above, full_line = cells, lines[number]
            yield number, cells


def _placed_under(full_line: str, line: str) -> list[str]:
    """A cell for each word of the full line; none unless both are numbers in aligned columns."""
    columns, words = (list(re.finditer(r"\S+", each.expandtabs())) for each in (full_line, line))
    are_numbers = all(_NUMBER.fullmatch(each[0]) for each in columns[1:] + words)
    if not are_numbers or "  " not in full_line.strip():
        return []
    cells = [
        " ".join(x[0] for x in words if x.start() < column.end() and column.start() < x.end())
        for column in columns
    ]
    return cells if cells[0] else []


def _plain_passages(whole: str) -> Iterator[Passage]:
    """One delimiter serves the file, but for a table that has none of it."""
    lines = list(enumerate(whole.split("\n"), 1))
    usual, done = _delimiter(lines), 0
    for run in _numeric_runs(lines):
        members = lines[run.start : run.stop]
        own = _delimiter(members)
        has_usual = usual != text.SPACES and usual in members[-1][1]
        if own != usual and not has_usual:
            yield _delimited(lines[done : run.start], usual)
            yield _delimited(members, own)
            done = run.stop
    yield _delimited(lines[done:], usual)
