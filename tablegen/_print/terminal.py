"""A table as aligned columns under grouped headers."""

import textwrap

from .layout import Part, Table, TableRow

_GAP = "  "
_WIDEST_PROSE = 100
# The layout measures in digits of a proportional font, where points and letters are narrower.
_DIGITS_PER_CHARACTER = 0.88


def room_in(columns: int) -> float:
    """The width to split a table at, for a terminal of this many columns."""
    return columns * _DIGITS_PER_CHARACTER


def terminal_text(table: Table, columns: int) -> str:
    """The caption, each part, and the notes."""
    width = min(columns, _WIDEST_PROSE)
    blocks = ["\n".join(textwrap.fill(x, width) for x in (table.caption, table.throughout) if x)]
    blocks += ["\n".join(_lines(part)) for part in table.parts]
    blocks += [textwrap.fill(note, width) for note in table.notes]
    return "\n\n".join(blocks) + "\n"


def _values(part: Part, row: TableRow) -> list[str]:
    """The row's values, with spaces after those that have fewer decimals than their column."""
    return [each.value + " " * part.spare_places(at, each) for at, each in enumerate(row.entries)]


def _lines(part: Part) -> list[str]:
    widest = part.widest
    # The room for what stands beside each column's values, with a space and two brackets.
    besides = [len(entry.beside) + 3 if entry.beside else 0 for entry in widest.entries]
    rows = [row for group in part.groups for row in group]
    columns = zip(*(_values(part, row) for row in rows), strict=True)
    widths = [max(map(len, texts)) + beside for texts, beside in zip(columns, besides, strict=True)]
    labels = zip(part.stubs, *(row.labels for row in rows), strict=True)
    stub_widths = [max(map(len, texts)) for texts in labels]

    def span(start: int, count: int) -> int:
        return sum(widths[start : start + count]) + len(_GAP) * (count - 1)

    # A header that is too long widens its columns evenly.
    for level in reversed(part.heads):
        for header in level:
            for extra in range(len(header.text) - span(header.start, header.span)):
                widths[header.start + extra % header.span] += 1

    def line(stubs: list[str], cells: list[str]) -> str:
        return _GAP.join([*map(str.rjust, stubs, stub_widths), *cells]).rstrip()

    blank = [""] * len(part.stubs)
    lines = []
    for level in part.heads[:-1]:
        texts = [header.text.center(span(header.start, header.span)) for header in level]
        lines += [line(blank, texts), line(blank, ["─" * len(text) for text in texts])]
    lowest = [header.text.rjust(widths[header.start]) for header in part.heads[-1]]
    lines.append(line(list(part.stubs), lowest))
    lines.append("─" * (sum(stub_widths) + span(0, len(widths)) + len(_GAP) * len(stub_widths)))
    for place, group in enumerate(part.groups):
        if place:
            lines.append("")
        for row in group:
            cells = []
            for column, value in enumerate(_values(part, row)):
                beside = row.entries[column].beside
                if beside:
                    beside = f"({beside})"
                cells.append((value + beside.rjust(besides[column])).rjust(widths[column]))
            lines.append(line(list(row.labels), cells))
    return lines
