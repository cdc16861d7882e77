"""The blocks of a report, and writing them as plain text, Markdown or one HTML page.

Every string in a block is plain text; each writer escapes it for its own format.
"""

import html
import itertools
import re
import textwrap
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

_WIDTH = 100
# These would move a terminal's cursor, break a table's row or reverse the text after them.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_MARKDOWN_MARKS = re.compile(r"[\\`*_\[\]<>|&~$#!]|(?<=\w)@|:(?=//)|(?<=www)\.")
_LIST_MARK = re.compile(r"^(\d*)([-+=.)])")
_STYLE = """\
body { font: 10.5pt/1.4 Helvetica, Arial, sans-serif; color: #111; background: #fff;
  max-width: 54em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
h1 { font-size: 1.5em; margin: 0 0 0.5em; }
h2 { font-size: 1.1em; margin: 1em 0 0.3em; border-bottom: 1px solid #999; break-after: avoid; }
p { margin: 0.3em 0; }
.caution { border: 2px solid #a11; padding: 0.4em 0.7em; break-inside: avoid; }
.note { font-size: 0.9em; }
dl { display: grid; grid-template-columns: 6em 1fr; gap: 0.1em 0.8em; margin: 0.3em 0; }
dt { font-weight: 600; }
dd { margin: 0; }
code { white-space: pre-wrap; }
table { border-collapse: collapse; margin: 0.4em 0; font-variant-numeric: tabular-nums; }
th, td { padding: 0.05em 0.9em 0.05em 0; text-align: left; overflow-wrap: normal; }
th { border-bottom: 1px solid #111; }
tr, img { break-inside: avoid; }
.number { text-align: right; white-space: nowrap; }
img { max-width: 100%; }
@page { margin: 12mm; }
@media print {
  body { font-size: 8pt; line-height: 1.2; max-width: none; margin: 0; padding: 0; }
  h2 { margin-top: 0.5em; }
  p { margin: 0.15em 0; }
  img { zoom: 0.55; }
}"""


@dataclass(frozen=True)
class Caution:
    """A reason to distrust the figures, shown before any of them. A plot shows its `brief`."""

    label: str
    brief: str
    advice: str = ""

    @property
    def text(self) -> str:
        """The caution followed by its advice."""
        return f"{self.brief} {self.advice}".strip()


@dataclass(frozen=True)
class Field:
    """A labelled fact. One that is `verbatim`, such as a command, is never wrapped."""

    label: str
    text: str
    verbatim: bool = False


@dataclass(frozen=True)
class Paragraph:
    """Sentences, after a `mark` such as "[1]" or "Note:" if there is one."""

    text: str
    mark: str = ""


@dataclass(frozen=True)
class TableBlock:
    """A header row and the rows below it. The columns in `right` hold numbers."""

    rows: Sequence[Sequence[str]]
    right: Container[int]


@dataclass(frozen=True)
class Picture:
    """An image at a URL, which plain text leaves out."""

    source: str
    description: str


Block = Caution | Field | Paragraph | TableBlock | Picture


@dataclass(frozen=True)
class SectionBlock:
    """Blocks that belong together. Plain text separates sections by a blank line, with no title."""

    title: str
    blocks: Sequence[Block]
    # A terminal leaves out what only the record of a filed report needs.
    filed_only: bool = False


def paragraph(text: str, indent: str = "", first: str | None = None) -> str:
    """Text wrapped for a terminal."""
    wrapper = textwrap.TextWrapper(
        _WIDTH, first or indent, indent, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(text)


def aligned(rows: Sequence[Sequence[str]], right: Container[int]) -> list[str]:
    """Rows as lines, with the columns in `right` set flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def plain(string: str) -> str:
    """The string with a space for each control character."""
    return _CONTROL.sub(" ", string)


def as_text(sections: Sequence[SectionBlock], filed: bool = False) -> str:
    """The report for a terminal or a text file."""
    shown = [section for section in sections if filed or not section.filed_only]
    parts = ("\n".join(_text_lines(section.blocks)).strip("\n") for section in shown)
    return "\n\n".join(filter(None, parts))


def _text_lines(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        match block:
            case Field(label, words, verbatim=True):
                yield f"{label:<9} {plain(words)}"
            case Caution() | Field():
                yield paragraph(plain(block.text), " " * 10, f"{block.label:<9} ")
            case Paragraph(words, mark):
                first = f"{mark} " if mark else ""
                yield paragraph(plain(words), " " * len(first), first)
            case TableBlock(rows, right):
                yield ""
                yield from aligned([[plain(cell) for cell in row] for row in rows], right)
                yield ""


def as_markdown(title: str, sections: Sequence[SectionBlock]) -> str:
    """The report for a wiki or a repository."""
    parts = [f"# {_escaped(title)}"]
    for section in sections:
        if section.title and section.blocks:
            parts.append(f"## {_escaped(section.title)}")
        for kind, blocks in itertools.groupby(section.blocks, type):
            # Fields in a row make one list.
            parts.append(("\n" if kind is Field else "\n\n").join(map(_markdown_block, blocks)))
    return "\n\n".join(parts)


def _escaped(string: str) -> str:
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", plain(string).strip())


def _code_span(string: str) -> str:
    longest_run = max(map(len, re.findall("`+", string)), default=0)
    fence = "`" * (longest_run + 1)
    if longest_run:
        return f"{fence} {plain(string)} {fence}"
    return f"`{plain(string)}`"


def _markdown_block(block: Block) -> str:
    match block:
        case Caution():
            return f"> **{block.label}.** {_escaped(block.text)}"
        case Field(label, words, verbatim=True):
            return f"- **{label}:** {_code_span(words)}"
        case Field(label, words):
            return f"- **{label}:** {_escaped(words)}"
        case Paragraph(words, mark):
            return _LIST_MARK.sub(r"\1\\\2", _escaped(f"{mark} {words}"))
        case TableBlock(rows, right):
            header, *body = ([_escaped(cell) for cell in row] for row in rows)
            rule = ["--:" if index in right else "---" for index in range(len(header))]
            return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))
        case Picture(source, description):
            return f"![{_escaped(description)}]({source})"


def as_html(title: str, sections: Sequence[SectionBlock]) -> str:
    """One page to print or to file, which loads nothing and runs no script."""
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_quoted(title)}</title>\n<style>\n{_STYLE}\n</style>\n</head>\n<body>\n"
        f"<h1>{_quoted(title)}</h1>\n{''.join(map(_html_section, sections))}</body>\n</html>"
    )


def _quoted(string: str) -> str:
    return html.escape(plain(string))


def _html_section(section: SectionBlock) -> str:
    lines = []
    if section.title and section.blocks:
        lines.append(f"<h2>{_quoted(section.title)}</h2>")
    for kind, blocks in itertools.groupby(section.blocks, type):
        inner = list(map(_html_block, blocks))
        if kind is Field:
            inner = ["<dl>", *inner, "</dl>"]
        lines += inner
    return "".join(f"{line}\n" for line in lines)


def _html_block(block: Block) -> str:
    match block:
        case Caution():
            return f'<p class="caution"><b>{block.label}.</b> {_quoted(block.text)}</p>'
        case Field(label, words, verbatim=True):
            return f"<dt>{label}</dt><dd><code>{_quoted(words)}</code></dd>"
        case Field(label, words):
            return f"<dt>{label}</dt><dd>{_quoted(words)}</dd>"
        case Paragraph(words, ""):
            return f"<p>{_quoted(words)}</p>"
        case Paragraph(words, mark):
            return f'<p class="note">{mark} {_quoted(words)}</p>'
        case TableBlock():
            return _html_table(block)
        case Picture(source, description):
            return f'<img alt="{_quoted(description)}" src="{_quoted(source)}">'


def _html_table(table: TableBlock) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        markup = ""
        for index, cell in enumerate(cells):
            style = ' class="number"' if index in table.right else ""
            markup += f"<{tag}{style}>{_quoted(cell)}</{tag}>"
        return f"<tr>{markup}</tr>\n"

    header, *body = table.rows
    rows = "".join(row(cells, "td") for cells in body)
    return f"<table>\n<thead>{row(header, 'th')}</thead>\n<tbody>\n{rows}</tbody>\n</table>"
