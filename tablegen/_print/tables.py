"""Computing the table of a family."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import AXES, TWO_SIDED, decimal_text, describe
from twoexp_tables._types import Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cell_count, cells
from .._catalog.rounding import MAX_DIGITS, places_for, rounded_text
from .._catalog.rules import guarantee_of, instructions
from .._catalog.wording import NAMES, PHRASES, name_of
from .interpolation import interpolation_note
from .layout import Column, Entry, Table, book_parts, split_into_parts

MAX_CELLS = 100_000
NO_VALUE = "—"
# Approximations are computed in doubles, and are good to two or three figures anyway.
_MAX_APPROXIMATE_DIGITS = 6
_APPROXIMATIONS = {
    "mna": "Krishnamoorthy and Xia's modified normal-based approximation",
    "wilson": "Mann, Schafer and Han's Wilson-Hilferty approximation",
}


@dataclass(frozen=True)
class TableRequest:
    """A table to print. Making one checks it; nothing is computed yet."""

    family: ExactFamily
    grid: Grid
    digits: int = 4
    safe: bool = False
    with_approx: bool = False
    rows: Sequence[str] = ()
    caption: str = ""
    note: str = ""
    # Whether heads have the handbook's words and symbols, in place of the names of the axes.
    worded: bool = False
    # A small entry gets more decimals, to show this many figures.
    significant: int = 0

    @property
    def row_axes(self) -> Sequence[str]:
        """Those asked for, or the family's usual ones, or else the first axis that varies."""
        varying = [name for name, values in self.grid.items() if len(values) > 1]
        usual = [name for name in self.family.rows if name in self.grid]
        long = [name for name in varying if not AXES[name].words and len(self.grid[name]) > 6]
        return self.rows or [name for name in usual if name in varying] or long[:1] or usual

    def name(self, axis: str) -> str:
        """An axis in a head."""
        return " ".join(name_of(axis, self.grid)) if self.worded and axis in NAMES else axis

    def setting(self, axis: str, value: Any) -> str:
        """An axis at one value."""
        if self.worded and (axis, value) in PHRASES:
            return PHRASES[axis, value]
        if self.worded and axis == "side":
            return f"{value} limits"
        return f"{self.name(axis)} = {value if axis == 'rounding' else AXES[axis].show(value)}"

    def __post_init__(self) -> None:
        if not 0 <= self.digits <= MAX_DIGITS:
            raise InputError(f"digits must be from 0 to {MAX_DIGITS}, got {self.digits}")
        if not 0 <= self.significant <= MAX_DIGITS:
            raise InputError(f"significant must be from 0 to {MAX_DIGITS}, got {self.significant}")
        check_size(cell_count(self.grid))
        if not set(self.rows) <= set(self.grid) or len(set(self.rows)) < len(self.rows):
            axes = ", ".join(self.grid)
            raise InputError(f"rows must be among the axes {axes}, got {', '.join(self.rows)}")
        first = next(filter(self.family.occurs, cells(self.grid)), None)
        if first is None:
            cell = next(cells(self.grid))
            reason = self.family.why_impossible(cell) or "no test gives that ratio"
            raise InputError(f"no cell of this table can occur; at {describe(cell)}, {reason}")
        if self.with_approx and not self.family.approximations(first):
            raise InputError(f"the family {self.family.name} has no approximation to set beside it")


def check_size(count: int) -> None:
    """Refuse more cells than anyone would print."""
    if count > MAX_CELLS:
        raise InputError(
            f"{count:,} cells were asked for, past the limit of {MAX_CELLS:,}; ask for fewer"
        )


def compute(request: TableRequest, width: float = math.inf) -> Table:
    """The table, split into parts no wider than `width`."""
    family, grid = request.family, request.grid
    entries = {
        tuple(cell.values()): _entry(request, cell) for cell in cells(grid) if family.occurs(cell)
    }
    rows = {name: grid[name] for name in request.row_axes}
    others = {name: values for name, values in grid.items() if name not in rows}
    fixed = {name: values[0] for name, values in others.items() if len(values) == 1}
    across = {name: values for name, values in others.items() if name not in fixed}

    row_cells, columns = list(cells(rows)), []
    for column in cells(across):
        places = ({**fixed, **column, **row} for row in row_cells)
        found = [entries.get(tuple(place[name] for name in grid), Entry("")) for place in places]
        if any(entry.value for entry in found):
            columns.append(Column(_heads(request, column, across), found))
    labels = list(itertools.product(*(_labels(name, values) for name, values in rows.items())))
    rounding = {"rounding": "safe"} if request.safe else {}
    settings = [request.setting(*pair) for pair in (fixed | rounding).items()]
    values = ["value", "approximate"] if request.with_approx else ["value"]
    lay_out = book_parts if request.worded else split_into_parts
    return Table(
        request.caption or family.words.caption,
        f"Throughout: {', '.join(settings)}." if settings else "",
        _notes(request, entries),
        lay_out(list(map(request.name, rows)), labels, columns, width),
        [*grid, *rounding, *values],
        [
            [AXES[name].show(value) for name, value in zip(grid, place, strict=True)]
            + list(rounding.values())
            + [text.replace(NO_VALUE, "") for text in entry[: len(values)]]
            for place, entry in entries.items()
        ],
    )


def _entry(request: TableRequest, cell: Cell) -> Entry:
    try:
        decimals = places_for(request.family, cell, request.digits, request.significant)
        value = rounded_text(request.family, cell, decimals, safe=request.safe)
    except NoValueError:
        value = NO_VALUE
    if not request.with_approx:
        return Entry(value)
    approximate = next(iter(request.family.approximations(cell).values()), math.nan)
    places = min(request.digits, _MAX_APPROXIMATE_DIGITS)
    return Entry(value, f"{approximate:z.{places}f}" if math.isfinite(approximate) else NO_VALUE)


def _labels(name: str, values: Sequence[Any]) -> list[str]:
    """The values of an axis, with equal decimals so that they line up."""
    if AXES[name].words:
        return [AXES[name].show(value) for value in values]
    texts = [decimal_text(value).partition(".") for value in values]
    places = max(len(decimals) for _, _, decimals in texts)
    return [f"{whole}.{decimals:0<{places}}" if places else whole for whole, _, decimals in texts]


def _heads(request: TableRequest, column: Cell, across: Grid) -> tuple[str, ...]:
    heads: list[str] = []
    for place, (name, value) in enumerate(column.items(), 1):
        text = AXES[name].show(value)
        if name == "side":
            sided = "two-sided" if text in TWO_SIDED else "one-sided"
            has_two_sided = not set(TWO_SIDED).isdisjoint(across[name])
            heads += [sided, text.split()[-1]] if has_two_sided else [text]
        elif (place == len(column) or (request.worded and place == 1)) and not AXES[name].words:
            # Naming an axis once, above its values, keeps the columns narrow.
            heads += [request.name(name), text]
        else:
            heads.append(request.setting(name, value))
    return tuple(heads) or ("value",)


def _notes(request: TableRequest, entries: dict[Any, Entry]) -> list[str]:
    family = request.family
    facts = [guarantee_of(family, request.grid)]
    if request.safe:
        facts.append("Entries are rounded so that a limit never loses confidence.")
    if request.with_approx:
        name = next(
            iter(family.approximations(dict(zip(request.grid, next(iter(entries)), strict=True))))
        )
        facts.append(f"In brackets, and approximate: {_APPROXIMATIONS[name.partition('-')[0]]}.")
    if any(NO_VALUE in entry for entry in entries.values()):
        facts.append("A dash means that no such value exists.")
    if request.worded:
        facts.append(interpolation_note(family, request.grid, request.row_axes))
    use = f"{family.words.use} {instructions(family, request.grid)}"
    return list(filter(None, [use, " ".join(facts), request.note]))
