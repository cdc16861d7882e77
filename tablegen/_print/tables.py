"""Computing the table of a family, with its notes and its advice on interpolation."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import AXES, TWO_SIDED, decimal_text, describe
from twoexp_tables._types import AxisValue, Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cell_count, cells
from .._catalog.rounding import MAX_DIGITS, places_for, rounded_text
from .._catalog.rules import are_one_sided, guarantee_of, instructions
from .._catalog.wording import NAMES, PHRASES, name_of
from .layout import (
    ONE_SIDED_HEADER,
    TWO_SIDED_HEADER,
    Entry,
    Phrase,
    Table,
    TableColumn,
    book_parts,
    split_into_parts,
)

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
    # Whether headers have the handbook's words and symbols, in place of the names of the axes.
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
        """The name of an axis in a header."""
        if self.worded and axis in NAMES:
            words, symbol = name_of(axis, self.grid)
            return Phrase.marked(f"{words} ${symbol}$")
        return axis

    def setting(self, axis: str, value: AxisValue) -> str:
        """The words for an axis at one value."""
        if self.worded and (axis, value) in PHRASES:
            return PHRASES[axis, value]
        if self.worded and axis == "side":
            return f"{value} limits"
        if axis == "rounding":
            return f"rounding = {value}"
        return Phrase.joined(" = ", [self.name(axis), AXES[axis].show(value)])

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
            f"{count:,} cells were asked for, past the limit of {MAX_CELLS:,}",
            remedy="ask for fewer",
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

    row_cells = list(cells(rows))
    columns = []
    for column in cells(across):
        places = ({**fixed, **column, **row} for row in row_cells)
        found = [entries.get(tuple(place[name] for name in grid), Entry("")) for place in places]
        if any(entry.value for entry in found):
            columns.append(TableColumn(_headers(request, column, across), found))
    labels = list(itertools.product(*(_labels(name, values) for name, values in rows.items())))
    rounding = {"rounding": "safe"} if request.safe else {}
    settings = [request.setting(*pair) for pair in (fixed | rounding).items()]
    if request.worded and are_one_sided(family, grid) and "side" not in fixed:
        settings.append(f"{ONE_SIDED_HEADER} limits")
    throughout = ""
    if settings:
        throughout = Phrase.joined("", ["Throughout: ", Phrase.joined(", ", settings), "."])
    fields = [*grid, *rounding, "value"]
    if request.with_approx:
        fields.append("approximate")
    records = []
    for key, entry in entries.items():
        record = [AXES[name].show(value) for name, value in zip(grid, key, strict=True)]
        record += [*rounding.values(), entry.value.replace(NO_VALUE, "")]
        if request.with_approx:
            record.append(entry.beside.replace(NO_VALUE, ""))
        records.append(record)
    lay_out = book_parts if request.worded else split_into_parts
    return Table(
        caption=request.caption or family.words.caption,
        throughout=throughout,
        notes=notes_of(request, has_dashes=any(NO_VALUE in entry for entry in entries.values())),
        parts=lay_out(list(map(request.name, rows)), labels, columns, width),
        fields=fields,
        records=records,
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
    if not math.isfinite(approximate):
        return Entry(value, NO_VALUE)
    places = min(request.digits, _MAX_APPROXIMATE_DIGITS)
    return Entry(value, f"{approximate:z.{places}f}")


def _labels(name: str, values: Sequence[Fraction]) -> list[str]:
    """The values of an axis, with equal decimals so that they line up."""
    if AXES[name].words:
        return [AXES[name].show(value) for value in values]
    texts = [decimal_text(value).partition(".") for value in values]
    places = max(len(decimals) for _, _, decimals in texts)
    if not places:
        return [whole for whole, _, _ in texts]
    return [f"{whole}.{decimals:0<{places}}" for whole, _, decimals in texts]


def _headers(request: TableRequest, column: Cell, across: Grid) -> tuple[str, ...]:
    """The headers of a column, from the top down."""
    headers: list[str] = []
    for depth, (name, value) in enumerate(column.items(), 1):
        text = AXES[name].show(value)
        is_lowest = depth == len(column)
        is_top_in_a_book = request.worded and depth == 1
        if name == "side" and request.worded and request.family.whole_interval:
            headers += [TWO_SIDED_HEADER, text.split()[-1]]
        elif name == "side" and set(TWO_SIDED).isdisjoint(across[name]):
            headers.append(text)
        elif name == "side":
            headers.append(TWO_SIDED_HEADER if text in TWO_SIDED else ONE_SIDED_HEADER)
            headers.append(text.split()[-1])
        elif (is_lowest or is_top_in_a_book) and not AXES[name].words:
            # Naming an axis once, above its values, keeps the columns narrow.
            headers += [request.name(name), text]
        else:
            headers.append(request.setting(name, value))
    return tuple(headers) or ("value",)


def notes_of(request: TableRequest, has_dashes: bool) -> list[str]:
    """The paragraphs under a table: its rule, the facts about its entries, and the user's note."""
    family = request.family
    facts = [guarantee_of(family, request.grid)]
    if request.safe:
        facts.append("Entries are rounded so that a limit never loses confidence.")
    if request.with_approx:
        first = next(filter(family.occurs, cells(request.grid)))
        name = next(iter(family.approximations(first)))
        facts.append(f"In brackets, and approximate: {_APPROXIMATIONS[name.partition('-')[0]]}.")
    if has_dashes:
        facts.append("A dash means that no such value exists.")
    if request.worded:
        facts.append(_interpolation_note(family, request.grid, request.row_axes))
    use = f"{family.words.use} {instructions(family, request.grid)}".strip()
    return list(filter(None, [use, Phrase.joined(" ", facts), request.note]))


# The axes, besides the rows', along which a reader's own value seldom has its place.
_MEASURED = ("share", "ratio", "t", "m2")
_SCALES: dict[str, Callable[[float], float]] = {
    "{}": lambda x: x,
    "1/{}": lambda x: 1 / x,
    "1/√{}": lambda x: x**-0.5,
    "ln {}": math.log,
}
# A larger table is tried at the first of its midpoints, where curves bend most, and evenly after.
_MOST_POINTS = 3000
_ROUGH = 0.03


def _interpolation_note(family: ExactFamily, grid: Grid, rows: Sequence[str]) -> str:
    """One sentence for each axis that has gaps."""
    axes = [name for name in grid if name in (*rows, *_MEASURED) and not AXES[name].words]
    sentences = [_interpolation_advice(family, grid, name) for name in axes if len(grid[name]) > 1]
    return Phrase.marked(" ".join(filter(None, sentences)))


class _Midpoint(NamedTuple):
    """Neighbouring values of an axis with one between them, and the entries at all three."""

    positions: list[float]
    entries: list[float]


def _interpolation_advice(family: ExactFamily, grid: Grid, axis: str) -> str:
    """The scale in which linear interpolation along the axis does best, and its worst error.

    Symbols are between $ signs.
    """
    gaps = _gaps(family, grid, axis)
    if not gaps:
        return ""
    entries = [entry for gap in gaps for entry in gap.entries]
    # A relative error means nothing near zero.
    is_absolute = family.is_probability or min(entries) < 0 < max(entries)

    def error_in(scale: Callable[[float], float], gap: _Midpoint, in_logs: bool = False) -> float:
        start, here, end = map(scale, gap.positions)
        first, middle, last = gap.entries
        share = (here - start) / (end - start)
        found = first + (last - first) * share
        if in_logs:
            found = first * (last / first) ** share
        if is_absolute:
            return abs(found - middle)
        return abs(found - middle) / (abs(middle) or 1)

    is_positive = min(gap.positions[0] for gap in gaps) > 0
    symbol = f"${name_of(axis, grid)[1]}$"
    errors = {}
    for name, scale in _SCALES.items():
        if is_positive or name == "{}":
            errors[f"linearly in {name}"] = max(error_in(scale, gap) for gap in gaps)
    # Survival falls exponentially with time, and a straight line would overstate it.
    if axis == "t" and min(entries) > 0:
        worst = max(error_in(float, gap, in_logs=True) for gap in gaps)
        errors["the logarithm of the entry linearly in {}"] = worst
    best = min(errors, key=errors.__getitem__)
    if is_absolute:
        size = _error_text(errors[best])
    else:
        size = f"{_error_text(100 * errors[best])}% of the entry"
    advice = f"interpolate {best.format(symbol)}; the worst error midway is {size}"
    if errors[best] > _ROUGH:
        advice += ", so for close work compute the entry with twoexp lookup"
    return f"Between values of {symbol}, {advice}."


def _gaps(family: ExactFamily, grid: Grid, axis: str) -> list[_Midpoint]:
    """The gaps along an axis that have three finite entries."""
    triples = []
    for cell in cells({name: values for name, values in grid.items() if name != axis}):
        for low, high in itertools.pairwise(sorted(grid[axis])):
            are_counts = type(low) is int and type(high) is int
            middle = (low + high) // 2 if are_counts else Fraction(low + high, 2)
            triple = [{**cell, axis: value} for value in (low, middle, high)]
            if middle != low and all(map(family.occurs, triple)):
                triples.append(triple)
    if len(triples) > _MOST_POINTS:
        half = _MOST_POINTS // 2
        odd_step = len(triples) // half | 1
        triples = triples[:half] + triples[half::odd_step]
    gaps = []
    for triple in triples:
        try:
            entries = [family.double(cell) for cell in triple]
        except InputError:
            continue
        if all(map(math.isfinite, entries)):
            gaps.append(_Midpoint([float(cell[axis]) for cell in triple], entries))
    return gaps


def _error_text(value: float) -> str:
    """An error rounded up to two figures."""
    if value < 1e-6:
        return "below 0.000001"
    places = max(1 - math.floor(math.log10(value)), 0)
    units = math.ceil(value * 10**places)
    if units == 100 and places:
        units, places = 10, places - 1
    return f"{units / 10**places:.{places}f}"
