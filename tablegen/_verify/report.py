"""A verification as text, Markdown or JSON, and the errata page made from the published tables."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from twoexp_tables._cli import strict_json

from .._print.render import render
from . import malekzadeh
from .published import PUBLISHED
from .results import Verification
from .verdicts import UNKNOWN_TABLE, CheckedCell
from .verify import verify

_WORST_SHOWN = 12


def report(result: Verification, output_format: str) -> str:
    """JSON lists every cell; the other forms list those that are not correct."""
    if output_format == "json":
        record = {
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
        return strict_json(record) + "\n"
    notes = [_located(result, note) for note in result.notes]
    return render("verify", output_format, result=result, notes=notes, sections=_sections(result))


def _located(result: Verification, note: str) -> str:
    """A contradiction says which table it is about, if the file is code or has several."""
    line, character = result._places.get(note, (0, None))
    if character:
        return f"{result.source}:{line}:{character}: {note}"
    return f"Table at line {line}: {note}" if line > result.cells[0].line else note


def _sections(result: Verification) -> list[dict[str, Any]]:
    parts = [("Values", result.summary, result.cells)]
    if result.approximate_cells:
        name = "Approximate values, against their formula"
        parts.append((name, result.approximate_summary, result.approximate_cells))
    return [
        {"name": name, "summary": summary, "faults": _faults(cells)}
        for name, summary, cells in parts
    ]


def _faults(cells: Sequence[CheckedCell]) -> list[dict[str, Any]]:
    return [
        asdict(cell)
        | {
            "place": ", ".join(f"{name} = {_short(value)}" for name, value in cell.axes.items()),
            "gives": ""
            if cell.confidence is None
            else f"{cell.true_confidence:.4%} for {cell.confidence * 100:.10g}%",
        }
        for cell in cells
        if cell.verdict != "correct" and cell.cause != UNKNOWN_TABLE
    ]


def _short(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).lower()


def errata() -> str:
    """The text of docs/errata.md."""
    tables = []
    for published in PUBLISHED.values():
        result = verify(published.name)
        sections = _sections(result)
        faulty = [cell for cell in result.cells if cell.true_confidence is not None]
        many = len(faulty) > 2 * _WORST_SHOWN
        if many:
            sections[0]["faults"] = _faults(
                sorted(faulty, key=_relative_error)[: -_WORST_SHOWN - 1 : -1]
            )
        shifts = [(cell.true_confidence or 0) - (cell.confidence or 0) for cell in faulty] or [0]
        tables.append(
            {
                "published": published,
                "sections": sections,
                "many": many,
                "cells": len(result.cells),
                "beyond_claim": sum(map(_misses_two_figures, faulty)),
                "shifts": (100 * min(shifts), 100 * max(shifts)),
            }
        )
    return render("errata", "markdown", tables=tables, malekzadeh=malekzadeh.findings())


def _relative_error(cell: CheckedCell) -> float:
    return abs(float(cell.printed) / float(cell.expected or "inf") - 1)


def _misses_two_figures(cell: CheckedCell) -> bool:
    """Whether it is off by more than a unit in the second significant figure."""
    right = abs(float(cell.expected or "inf"))
    return _relative_error(cell) * right > 10.0 ** (math.floor(math.log10(right)) - 1)


if __name__ == "__main__":
    print(errata(), end="")
