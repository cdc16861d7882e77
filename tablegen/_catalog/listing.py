"""Every family by name, and the grids that users ask of them."""

import itertools
import math
from collections.abc import Iterator, Mapping

from twoexp_tables._families import FAMILIES, family_named, parse_axes
from twoexp_tables._types import Cell, Grid

from . import gamma_records, pivot_records, plan_records, truncated_records
from .exact_family import ExactFamily


def _record_of(name: str) -> ExactFamily:
    """The one subclass of `ExactFamily` that has this family as its `runtime`."""
    for module in (pivot_records, gamma_records, truncated_records, plan_records):
        for record in vars(module).values():
            if hasattr(record, "runtime") and record.runtime.name == name:
                return record()
    raise LookupError(f"the family {name} has no record in tablegen/_catalog")


EXACT_FAMILIES = {name: _record_of(name) for name in FAMILIES}


def exact_family_named(name: str) -> ExactFamily:
    """The family, or an error that suggests one."""
    return EXACT_FAMILIES[family_named(name).name]


def full_grid(family: ExactFamily, given: Grid) -> Grid:
    """The given axes and the family's defaults for the rest, in the family's order."""
    grid = parse_axes(family.defaults) | given
    return {name: grid[name] for name in family.axes_for(given)}


def requested_grid(family: ExactFamily, texts: Mapping[str, str]) -> Grid:
    """`full_grid` for axes as they are typed."""
    return full_grid(family, parse_axes(texts))


def cell_count(grid: Grid) -> int:
    """How many cells the grid has."""
    return math.prod(map(len, grid.values()))


def cells(grid: Grid) -> Iterator[Cell]:
    """Every cell, the last axis varying fastest."""
    return (dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values()))
