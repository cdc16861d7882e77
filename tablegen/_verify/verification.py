"""What verifying a file finds, and the report of it as text, Markdown or JSON."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

from twoexp_tables._types import AxisValue

from .._print.render import render
from .extract.row_kinds import are_fillers
from .verdicts import UNKNOWN_TABLE, VERDICTS, CheckedCell


@dataclass(frozen=True)
class Verification:
    """What `verify` found in a file.

    `reading` says what the numbers are, and `contradictions` how that differs from what the table
    claims. `cells` has a verdict on each value, and `summary` counts them. Approximations that are
    printed beside the values are judged apart, in `approximate_cells`.

    >>> import pathlib, tablegen
    >>> _ = pathlib.Path("mean.csv").write_text("n,q,value\\n19,0.975,1.7014\\n20,0.975,1.6739")
    >>> result = tablegen.verify("mean.csv", "mean")
    >>> result.summary, result.contradictions
    ({'correct': 2, 'last_digit': 0, 'wrong': 0, 'skipped': 0}, [])
    """

    source: str
    family: str
    cells: list[CheckedCell]
    approximate_cells: list[CheckedCell]
    notes: list[str]
    reading: str = ""
    # What the title, headers or flags say, and the numbers refute. These are among the notes too.
    contradictions: list[str] = field(default_factory=list)
    # How many numbers the tables hold in `total`: the sum of `labels`, `judged` and `skipped`.
    figures: dict[str, int] = field(default_factory=dict)
    # How many of those were skipped for each reason.
    skipped_for: dict[str, int] = field(default_factory=dict)
    # The line, and in source code the character, at which each contradiction's table starts.
    _places: dict[str, tuple[int, int | None]] = field(default_factory=dict, repr=False)
    # Why a cell must not be rewritten, by its index in `cells`: its table or its row is in doubt.
    _doubts: dict[int, str] = field(default_factory=dict, repr=False)
    # The line and the count of values of each sizeable table that was not checked.
    _passed_over: list[tuple[int, int]] = field(default_factory=list, repr=False)

    @property
    def summary(self) -> dict[str, int]:
        """How many values are correct, last_digit, wrong and skipped."""
        return _tally(self.cells)

    @property
    def approximate_summary(self) -> dict[str, int]:
        """The same for the approximations, held against their own formula."""
        return _tally(self.approximate_cells)


def count_wrong(result: Verification) -> int:
    """The wrong values, with the approximations beside them."""
    return result.summary["wrong"] + result.approximate_summary["wrong"]


def is_unchecked(cell: CheckedCell) -> bool:
    """Whether it is a value of a known table that was skipped, and no mere filler."""
    is_skipped = cell.verdict == "skipped" and cell.cause != UNKNOWN_TABLE
    return is_skipped and not are_fillers([cell.printed])


def _tally(cells: list[CheckedCell]) -> dict[str, int]:
    counts = Counter(cell.verdict for cell in cells)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def json_record(result: Verification) -> dict[str, object]:
    """What `--format json` prints for one file. It lists the cells that are correct too."""
    record: dict[str, object] = {
        "reading": result.reading,
        "family": result.family,
        "summary": result.summary,
        "cells": list(map(asdict, result.cells)),
        "notes": result.notes,
        "contradictions": result.contradictions,
        "figures": result.figures,
        "skipped_for": result.skipped_for,
    }
    if result.approximate_cells:
        cells = list(map(asdict, result.approximate_cells))
        record["approximate"] = {"summary": result.approximate_summary, "cells": cells}
    return record


def report(result: Verification, output_format: str) -> str:
    """The report on one file, as text or Markdown."""
    notes = [_located(result, note) for note in result.notes]
    sections = report_sections(result)
    return render("verify", output_format, result=result, notes=notes, sections=sections)


def fault_lines(result: Verification, verbose: bool, remarks: Mapping[int, str]) -> list[str]:
    """A line for each contradiction and wrong value, in the form that editors know.

    `verbose` adds the reading, the notes, the last digits and the skipped values. `remarks` end
    the lines of some cells, by index.
    """
    lines = []
    if verbose:
        notes = [note for note in result.notes if note not in result._places]
        lines += [f"{result.source}: {note}" for note in (result.reading, *notes)]
    for note, (line, character) in result._places.items():
        lines.append(f"{_position(result, line, character)}: {note}")
    for at, cell in enumerate(result.cells + result.approximate_cells):
        is_minor = cell.verdict == "last_digit" or is_unchecked(cell)
        if cell.verdict == "wrong" or (verbose and is_minor):
            [row] = fault_rows([cell])
            place = f"({row['place']}) " if row["place"] else ""
            position = _position(result, cell.line, cell.character)
            lines.append(f"{position}: {place}{row['fault']}{remarks.get(at, '')}")
    return lines


def _position(result: Verification, line: int, character: int | None) -> str:
    return ":".join(map(str, filter(None, [result.source, line, character])))


def _located(result: Verification, note: str) -> str:
    """A contradiction says which table it is about, if the file is code or has several."""
    line, character = result._places.get(note, (0, None))
    if character:
        return f"{_position(result, line, character)}: {note}"
    if line > result.cells[0].line:
        return f"Table at line {line}: {note}"
    return note


def report_sections(result: Verification) -> list[dict[str, object]]:
    """The templates' variables for the values, and for any approximations beside them."""
    parts = [("Values", result.summary, result.cells)]
    if result.approximate_cells:
        name = "Approximate values, against their formula"
        parts.append((name, result.approximate_summary, result.approximate_cells))
    return [
        {"name": name, "summary": summary, "faults": fault_rows(cells)}
        for name, summary, cells in parts
    ]


def fault_rows(cells: Sequence[CheckedCell]) -> list[dict[str, object]]:
    """The templates' variables for each cell that is not correct, in a table that we know."""
    rows = []
    for cell in cells:
        if cell.verdict == "correct" or cell.cause == UNKNOWN_TABLE:
            continue
        place = ", ".join(f"{name} = {_short(value)}" for name, value in cell.axes.items())
        gives = ""
        if cell.confidence is not None:
            gives = f"{cell.true_confidence:.4%} for {cell.confidence * 100:.10g}%"
        fault = f"{cell.verdict}, printed {cell.printed or 'nothing'}"
        if cell.expected:
            fault += f", should be {cell.expected}"
        if cell.cause:
            fault += f"; {cell.cause}"
        if gives:
            fault += f"; true confidence {gives}"
        rows.append(asdict(cell) | {"place": place, "gives": gives, "fault": fault})
    return rows


def _short(value: AxisValue) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).lower()
