"""Intervals as the rows of a table, with each note tied to the rows that it concerns."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from .._inference.interval import Interval, Note, method_of, notes_of
from .figures import figures_of, per, percent
from .writers import Block, Field, Paragraph, TableBlock


class Interface(Enum):
    """What the reader is using, which decides how advice is spelt."""

    COMMAND = auto()
    PYTHON = auto()

    def pick(self, command: str, python: str) -> str:
        """The words for this interface."""
        return command if self is Interface.COMMAND else python


class Row(NamedTuple):
    """An interval, with its name in a table and its unit."""

    name: str
    interval: Interval
    unit: str = ""


def rows_of(intervals: Mapping[str, Interval], content: float, unit: str) -> dict[str, Row]:
    """Rows named after their keys."""
    rows = {}
    for key, interval in intervals.items():
        name = key.replace("_", " ").replace("tolerance", f"tolerance {percent(content)}")
        rows[key] = Row(name, interval, per(unit) if key.startswith("rate") else unit)
        if key.startswith("survival"):
            rows[key] = Row(f"{name} {unit}".strip(), interval)
    return rows


def _as_reported(interval: Interval) -> list[Note]:
    """Its notes in their brief form, so that two which read alike are equal."""
    notes = (note if isinstance(note, Note) else Note(note) for note in notes_of(interval) if note)
    return [Note(note.brief, command=note.command, python=note.python) for note in notes]


class Footnotes:
    """The notes of a report's intervals. One that concerns only some of them has a number."""

    def __init__(self, intervals: Iterable[Interval]) -> None:
        each = [_as_reported(interval) for interval in intervals]
        notes = dict.fromkeys(note for own in each for note in own)
        self._common = [note for note in notes if all(note in own for own in each)]
        self._numbered = [note for note in notes if note not in self._common]

    def marks(self, interval: Interval) -> str:
        """Such as "[1,3]"."""
        own = _as_reported(interval)
        numbers = [str(i) for i, note in enumerate(self._numbered, 1) if note in own]
        return f"[{','.join(numbers)}]" if numbers else ""

    def blocks(self, interface: Interface) -> Iterator[Paragraph]:
        """A paragraph for each caveat, with any advice."""
        marks = [f"[{i}]" for i in range(1, len(self._numbered) + 1)]
        marks += ["Note:"] * len(self._common)
        for note, mark in zip(self._numbered + self._common, marks, strict=True):
            yield Paragraph(f"{note} {interface.pick(note.command, note.python)}".strip(), mark)


def interval_table(
    rows: Iterable[Row], footnotes: Footnotes, corner: str, least: float = -math.inf
) -> TableBlock:
    """A line for each row, with no limit below `least`, and no empty column."""
    table = [[corner, "estimate", "lower", "upper", "unit", "guarantee"]]
    for name, interval, unit in rows:
        guarantee = f"{interval.guarantee} {footnotes.marks(interval)}".strip()
        shown = replace(interval, low=max(interval.low, least), high=max(interval.high, least))
        table.append([name, *figures_of(shown), unit, guarantee])
    columns = [column for column in zip(*table, strict=True) if any(column[1:])]
    numbers = [i for i, column in enumerate(columns) if i and column[0] in table[0][1:4]]
    return TableBlock(list(zip(*columns, strict=True)), numbers)


def method_fields(rows: Iterable[Row]) -> list[Field]:
    """Each method once, after the names of its rows if there are several methods."""
    names: dict[str, list[str]] = {}
    for row in rows:
        names.setdefault(method_of(row.interval), []).append(row.name)
    if len(names) == 1:
        return [Field("Method", method) for method in names]
    return [Field("Method", f"{', '.join(names[method])}: {method}") for method in names]


def interval_blocks(rows: Collection[Row], interface: Interface = Interface.COMMAND) -> list[Block]:
    """A table of intervals, its notes and its methods."""
    intervals = [row.interval for row in rows]
    footnotes = Footnotes(intervals)
    table = interval_table(rows, footnotes, f"{percent(intervals[0].confidence)} confidence")
    return [table, *footnotes.blocks(interface), *method_fields(rows)]
