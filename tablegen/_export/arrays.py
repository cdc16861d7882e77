"""A table as a plain constant array in source code, with its axes beside it."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from twoexp_tables import __version__
from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES
from twoexp_tables._types import AxisValue, Cell, Grid

from .._print.tables import TableRequest, compute, notes_of
from .languages import Language, axis_literal, identifier, paragraph, wrapped

_INDENT = 4
_C_TYPES = {"whole": "long", "word": "char *const", "flag": "char *const"}


def array_source(request: TableRequest, language: Language, prefix: str) -> str:
    """The source of the table. The first lines of its comment are what `verify` reads."""
    if request.with_approx:
        raise InputError("an array holds one value in each cell", remedy="leave out --with-approx")
    table = compute(request)
    grid = request.grid
    varying = [name for name in grid if len(grid[name]) > 1]
    indices = {name: grid[name] for name in (*request.rows, *varying) or list(grid)[:1]}
    fixed = {name: values[0] for name, values in grid.items() if name not in indices}
    entries = {tuple(record[: len(grid)]): record[-1] or None for record in table.records}

    header = [
        f"Written by `tablegen table`, twoexp-tables {__version__}.",
        f"family: {request.family.name}",
        "index: " + "".join(f"[{name}]" for name in indices),
    ]
    settings = [_setting(*pair) for pair in fixed.items()]
    if request.safe:
        settings.append("rounding = safe")
    if settings:
        header.append(f"Throughout: {', '.join(settings)}.")
    values = "\n".join(_Nesting(language, grid, entries).lines(indices, fixed, 1))
    texts = [table.caption, *notes_of(request, has_dashes=False)]
    if language.no_value in values:
        texts.append(f"{language.no_value} marks a cell that has no value.")
    for text in texts:
        header += ["", *paragraph(text)]

    name = f"{identifier(request.family.name)}_table"
    if language.name == "c":
        body = _in_c(f"{prefix}_{name}", indices, values)
    else:
        body = _in_script(language, name.upper(), indices, values)
    return f"{language.comment(header)}\n{body}\n"


def _setting(axis: str, value: AxisValue) -> str:
    return f"{axis} = {AXES[axis].show(value)}"


@dataclass(frozen=True)
class _Nesting:
    """The entries of a grid, by the texts of their axes, as nested lists."""

    language: Language
    grid: Grid
    entries: Mapping[tuple[str, ...], str | None]

    def literal(self, cell: Cell) -> str:
        place = tuple(AXES[name].show(cell[name]) for name in self.grid)
        return self.language.number(self.entries.get(place))

    def lines(self, indices: Grid, outer: Cell, depth: int) -> Iterator[str]:
        """The lines inside one pair of brackets, each labelled with its axis's value."""
        language = self.language
        margin = " " * (_INDENT * depth)
        axis, *inner = indices
        for value in indices[axis]:
            cell = {**outer, axis: value}
            label = language.remark.format(_setting(axis, value))
            if not inner:
                yield f"{margin}{self.literal(cell)},  {label}"
            elif len(inner) == 1:
                row = (self.literal({**cell, inner[0]: each}) for each in indices[inner[0]])
                items = wrapped(row, len(margin) + 1)
                yield f"{margin}{_bracketed(language, items)},  {label}"
            else:
                yield f"{margin}{language.opening}  {label}"
                yield from self.lines({name: indices[name] for name in inner}, cell, depth + 1)
                yield f"{margin}{language.closing},"


def _bracketed(language: Language, items: str) -> str:
    if language.name == "python" and "," not in items:
        items += ","  # A tuple of one.
    return f"{language.opening}{items}{language.closing}"


def _axis_items(axis: str, grid: Grid) -> str:
    return wrapped((axis_literal(axis, value) for value in grid[axis]), _INDENT)


def _in_script(language: Language, name: str, indices: Grid, values: str) -> str:
    start, end = ("export const ", ";") if language.name == "js" else ("", "")
    lines = [""]
    for axis in indices:
        items = _bracketed(language, _axis_items(axis, indices))
        lines.append(f"{start}{name}_{axis.upper()} = {items}{end}")
    lines += [f"{start}{name} = {language.opening}", values, f"{language.closing}{end}"]
    return "\n".join(lines)


def _in_c(name: str, indices: Grid, values: str) -> str:
    lines = []
    if "NAN" in values or "INFINITY" in values:
        lines += ["#include <math.h>", ""]
    for axis, points in indices.items():
        kind = _C_TYPES.get(AXES[axis].kind, "double")
        items = _axis_items(axis, indices)
        lines.append(f"static const {kind} {name}_{axis}[{len(points)}] = {{{items}}};")
    shape = "".join(f"[{len(points)}]" for points in indices.values())
    lines += [f"static const double {name}{shape} = {{", values, "};"]
    body = "\n".join(lines)
    # The guard follows the content, so that another table of this name is an error, not ignored.
    guard = f"{name.upper()}_{zlib.crc32(body.encode()):08X}"
    return f"#ifndef {guard}\n#define {guard}\n\n{body}\n\n#endif"
