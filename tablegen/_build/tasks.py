"""The units of a build. Tasks and results are plain JSON, for the journal and for workers."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from twoexp_tables import __version__
from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._types import Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import cell_count
from .._exact import patches
from .._exact.precision import working_digits
from .specification import Specification, family_of, parse_specification

# A group's name, and its first cell or, for an interpolant, a box.
Task = tuple[str, Any]

_CELLS_PER_TASK = 512
_MAX_HALVINGS = 9


def first_tasks(specification: Specification) -> list[Task]:
    """The tasks known at the start; an interpolant's first task leads to more."""
    boxes = [(name, wanted.box) for name, wanted in specification.interpolants.items()]
    stored = (stored_tasks(name, grid) for name, grid in specification.grids.items())
    return [*boxes, *itertools.chain(*stored)]


def stored_tasks(name: str, grid: Grid) -> list[Task]:
    """The tasks of one family, in the order of its array."""
    return [(name, first) for first in range(0, cell_count(grid), _CELLS_PER_TASK)]


def following_tasks(specification: Specification, task: Task, result: Any) -> list[Task]:
    """The two halves of a box that was too large."""
    name, box = task
    if name not in specification.interpolants or "halve" not in result:
        return []
    axis = result["halve"]
    low, high = box[axis]
    if (high - low) * 2**_MAX_HALVINGS <= np.ptp(specification.interpolants[name].box[axis]):
        raise InputError("the interpolant cannot reach its tolerance; raise nodes or tolerance")
    middle = (low + high) / 2
    return [
        (name, [*box[:axis], half, *box[axis + 1 :]]) for half in ([low, middle], [middle, high])
    ]


def run(text: str, version: str, task: Task) -> Any:
    """Do one task, on whichever process or machine."""
    if version != __version__:
        raise InputError(f"a worker has twoexp-tables {__version__}; install {version} on it")
    specification = parse_specification(text)
    name, part = task
    with working_digits(specification.working_digits):
        if wanted := specification.interpolants.get(name):
            fitted = patches.fit(wanted.surface, part, wanted.nodes, wanted.tolerance)
            if isinstance(fitted, int):
                return {"halve": fitted}
            return {"coefficients": fitted.coefficients.tolist(), "error": fitted.error}
        grid = specification.grids[name]
        numbers = range(part, min(part + _CELLS_PER_TASK, cell_count(grid)))
        return [stored_value(family_of(name), cell) for cell in numbered_cells(grid, numbers)]


def numbered_cells(grid: Grid, numbers: Sequence[int]) -> list[Cell]:
    """The cells at these positions of the flattened array."""
    places = np.transpose(np.unravel_index(numbers, [len(values) for values in grid.values()]))
    return [{name: grid[name][i] for name, i in zip(grid, place, strict=True)} for place in places]


def stored_value(family: ExactFamily, cell: Cell) -> float:
    """The double nearest the exact value, or NaN where there is none."""
    try:
        return float(family.exact(cell)) if family.occurs(cell) else math.nan
    except NoValueError:
        return math.nan
