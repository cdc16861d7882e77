"""Verifying a table file from end to end."""

import itertools
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from twoexp_tables._doors.documents import DECIMAL_MARKS, Row, Source, is_number, plain_number
from twoexp_tables._doors.factors import Cell, describe, suggestion

from .._families.family import Family
from .._families.registry import FAMILIES, family_named
from . import causes
from .cells import PrintedCell, TableReader
from .heads import axis_named, axis_value
from .markup import table_rows
from .published import PUBLISHED
from .verdicts import VERDICTS, CheckedCell, Number, judge, read_number

SEE_CONVENTION = "its column fits another convention"


@dataclass(frozen=True)
class Verification:
    """Verdicts on a table's values, and apart from them on the approximations beside them."""

    source: str
    family: str
    cells: list[CheckedCell]
    approximate_cells: list[CheckedCell]
    notes: list[str]

    @property
    def summary(self) -> dict[str, int]:
        """How many values are correct, last_digit, wrong and skipped."""
        return _tally(self.cells)

    @property
    def approximate_summary(self) -> dict[str, int]:
        """The same for the approximations, held against their own formula."""
        return _tally(self.approximate_cells)


def _tally(cells: list[CheckedCell]) -> dict[str, int]:
    counts = Counter(cell.verdict for cell in cells)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def verify(
    path: str | os.PathLike[str],
    family: str | None = None,
    *,
    value: str | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: str | None = None,
    against: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Verification:
    """Check every cell of a table file, or of a published table by name.

    `settings` gives the axes that the table leaves implicit, as `--set` does. The other keywords
    are the flags of `tablegen verify`.
    """
    name = os.fspath(path)
    if (published := PUBLISHED.get(Path(name).stem)) and family in (None, published.family):
        family, against = published.family, against or (None if value else published.against)
        path = path if Path(path).exists() or name != published.name else published.path
    if family is None:
        hint = f"choose from {', '.join(FAMILIES)}"
        if not Path(path).exists() and name != "-":
            raise ValueError(
                f"{name} is no file and no published table; {suggestion(name, PUBLISHED)}"
            )
        raise ValueError(f"say which kind of table this is with --family; {hint}")
    kind = family_named(family)
    given: dict[str, Any] = {}
    for axis, text in (settings or {}).items():
        given |= axis_value(_axis(axis, kind), str(text))
    source = Source(path, sheet=sheet, encoding=encoding)
    rows, spaced = table_rows(source)
    head = list(itertools.islice(rows, 200))
    mark = DECIMAL_MARKS.get(decimal or "") or _decimal_mark(head)
    reader = TableReader(kind, given, value, columns and _axis(columns, kind), spaced, mark)
    with source.named_errors():
        reader.read(itertools.chain(head, rows))

    beside = [cell for cell in reader.cells if cell.approximate]
    values = [cell for cell in reader.cells if not cell.approximate]
    if not values:
        values, beside, against = beside, [], against or ""
    formula = None if beside else against
    checked, notes = _check_all(kind, values, mark, formula)
    if all(cell.verdict == "skipped" for cell in checked):
        reason = f"line {checked[0].line}: {checked[0].cause}" if checked else "it has no values"
        raise ValueError(f"{source.name}: no cell could be checked; {reason}")
    notes += [
        f"Assumed {axis} = {text}; --set overrides this." for axis, text in reader.assumed.items()
    ]
    notes += [f"The column {label!r} was not checked." for label in sorted(reader.unused_columns)]
    notes += [f"The values were held against the approximation {formula}."] * bool(formula)
    approximate, _ = _check_all(kind, beside, mark, against or "")
    return Verification(name, kind.name, checked, approximate, notes)


def _axis(name: str, family: Family) -> str:
    if found := axis_named(name, family):
        return found
    raise ValueError(
        f"the family {family.name} has no axis {name!r}; {suggestion(name, family.axes)}"
    )


def _decimal_mark(rows: list[Row]) -> str:
    """The mark that more cells can only be read with; a factor is rarely in the thousands."""
    cells = [cell for _, row in rows for cell in row]
    points, commas = (
        sum(mark in cell and not plain_number(cell, other) and is_number(cell) for cell in cells)
        for mark, other in (".,", ",.")
    )
    if points == commas == 0:
        return "." if any("." in cell and is_number(cell) for cell in cells) else ","
    return "," if commas > points else "."


def _check_all(
    family: Family, printed: list[PrintedCell], mark: str, against: str | None
) -> tuple[list[CheckedCell], list[str]]:
    checked: list[CheckedCell] = []
    columns = defaultdict(list)
    neighbours = _Neighbours([item.cell for item in printed if item.cell])
    for item in printed:
        verdict, expected, reason = judge(family, item, mark, against)
        cell, number = item.cell or {}, read_number(item.text, mark)
        axes = {name: float(x) if isinstance(x, Fraction) else x for name, x in cell.items()}
        result = CheckedCell(item.line, item.column, axes, item.text, verdict, expected, reason)
        if verdict in ("last_digit", "wrong"):
            if number and (right := read_number(expected or "", ".")):
                right = Number(right.units // 10 ** (right.places - number.places), number.places)
                reason = causes.likely_cause(
                    family, cell, number, right, neighbours.of(cell), against is None
                )
            achieved = family.true_confidence(cell, number.value if number else math.inf)
            promised = float(family.confidence(cell) or 0)
            result = replace(result, cause=reason, confidence=promised, true_confidence=achieved)
        if number and verdict != "skipped":
            across = describe(
                {name: x for name, x in cell.items() if name not in (*family.rows, "m")}
            )
            columns[across].append((len(checked), cell, number))
        checked.append(result)
    return checked, _conventions(family, columns, checked) if against is None else []


def _conventions(
    family: Family,
    columns: Mapping[str, list[tuple[int, Cell, Number]]],
    checked: list[CheckedCell],
) -> list[str]:
    """One sentence for each convention that whole columns fit; their cells then point to it."""
    found = defaultdict(list)
    for label, members in columns.items():
        wrong = [place for place, _, _ in members if checked[place].verdict == "wrong"]
        if len(wrong) > max(1, len(members) / 2):
            name = causes.column_convention(family, [(cell, number) for _, cell, number in members])
            for place in wrong if name else ():
                checked[place] = replace(checked[place], cause=SEE_CONVENTION)
            found[name].append(label)
    return [
        f"Every column fits {name}."
        if len(labels) == len(columns)
        else f"These columns fit {name}: {'; '.join(labels)}."
        for name, labels in found.items()
        if name
    ]


class _Neighbours:
    """The cells one step away along each axis of the table."""

    def __init__(self, cells: list[Cell]) -> None:
        values = defaultdict(set)
        for cell in cells:
            for name, value in cell.items():
                values[name].add(value)
        self._steps: dict[tuple[str, Any], list[Any]] = {}
        for name, found in values.items():
            ordered = sorted(found)
            for place, value in enumerate(ordered):
                self._steps[name, value] = (
                    ordered[max(place - 1, 0) : place] + ordered[place + 1 : place + 2]
                )

    def of(self, cell: Cell) -> Iterator[tuple[str, Cell]]:
        for name, value in cell.items():
            for other in self._steps[name, value]:
                yield describe({name: other}), {**cell, name: other}
