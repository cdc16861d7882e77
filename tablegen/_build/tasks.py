"""What a build has to compute: its specification, and the tasks into which that is cut.

Tasks and their results are plain JSON, for the journal and for workers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TypedDict

import numpy as np

from twoexp_tables import __version__
from twoexp_tables._errors import InputError, NoValueError
from twoexp_tables._families import AXES, parse_axes
from twoexp_tables._numbers import U_HIGH, U_LOW
from twoexp_tables._tables.writing import GAMMA, PIVOT, group_name
from twoexp_tables._types import AxisValue, Cell, Grid

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import EXACT_FAMILIES, cell_count, full_grid
from .._catalog.rounding import MAX_DIGITS
from .._exact import patches
from .._exact.patches import GAMMA_SURFACE, PIVOT_SURFACE, Box, Surface
from .._exact.precision import GUARD_DIGITS, working_digits
from .._toml import TomlTable

MAX_STORED_CELLS = 20_000_000
_COMMON_KEYS = ("q", "tolerance", "nodes")
_UNUSED_AXIS = [-1.0, 1.0]


@dataclass(frozen=True)
class InterpolantSpecification:
    """The range and accuracy of an interpolant."""

    surface: Surface
    # The range of failures (or of gamma shapes), and then that of q.
    limits: tuple[float, float, float, float]
    # The same range in (s, u, z), widened to binary fractions so that halving it is exact.
    box: Box
    tolerance: float
    nodes: int


@dataclass(frozen=True)
class Specification:
    """Everything that decides a file's content."""

    text: str
    digits: int
    # By the name of the group that holds each.
    grids: dict[str, Grid]
    interpolants: dict[str, InterpolantSpecification]

    @property
    def working_digits(self) -> int:
        """mpmath's precision during the build."""
        return self.digits + GUARD_DIGITS


@lru_cache(maxsize=2)
def parse_specification(text: str, where: str = "the specification") -> Specification:
    """Read and check a specification."""
    top = TomlTable.parse(text, where, ["digits", PIVOT, GAMMA, *EXACT_FAMILIES])
    grids = {}
    for name, family in EXACT_FAMILIES.items():
        if name in top.values:
            for place, section in enumerate(_sections(family, top)):
                grids[group_name(name, place)] = _grid(family, section)
    if (count := sum(map(cell_count, grids.values()))) > MAX_STORED_CELLS:
        raise InputError(
            f"{where} asks for {count:,} stored values, past the limit of {MAX_STORED_CELLS:,}",
            remedy="shorten an axis and let the interpolant serve the rest",
        )
    readers = {PIVOT: _pivot_interpolant, GAMMA: _gamma_interpolant}
    interpolants = {name: read(top) for name, read in readers.items() if name in top.values}
    if not grids and not interpolants:
        raise InputError(
            f"{where} asks for nothing", remedy="add a [percentile] or [interpolant] table"
        )
    return Specification(text, top.whole("digits", 17, 17, MAX_DIGITS), grids, interpolants)


def family_of(group: str) -> ExactFamily:
    """The family of a grid, from the name of its group."""
    return EXACT_FAMILIES[group.partition(".")[0]]


def _sections(family: ExactFamily, top: TomlTable) -> list[TomlTable]:
    """One [family] table, or several [[family]] ones."""
    keys = list(family.axes)
    if "confidence" in keys:
        keys.append("alpha")
    if isinstance(top.values[family.name], list):
        return top.tables(family.name, keys)
    return [TomlTable(top.values[family.name], f"[{family.name}] of {top.where}", keys)]


def _grid(family: ExactFamily, section: TomlTable) -> Grid:
    given = parse_axes({key: section.listed(key) for key in section.values})
    grid = full_grid(family, family.stored_grid(given))
    return {axis: sorted({_as_stored(value) for value in values}) for axis, values in grid.items()}


def _as_stored(value: AxisValue) -> AxisValue:
    """Axes are stored as doubles, and each value is exact for the double."""
    if isinstance(value, Fraction):
        return Fraction(float(value))
    return value


def _pivot_interpolant(top: TomlTable) -> InterpolantSpecification:
    section = TomlTable(top.values[PIVOT], f"[{PIVOT}] of {top.where}", ["m", *_COMMON_KEYS])
    m = AXES["m"].parse_list(section.listed("m"))
    if len(m) != 2 or not 2 <= m[0] < m[1]:
        raise InputError(
            f"in {section.where}, m must be [fewest, most] failures, rising from at least 2"
        )
    q = _level_range(section, "1e-6")
    box = [_s_range(m[0] - 1, m[1] - 1), [U_LOW, U_HIGH], _log_edge_range(*q)]
    return InterpolantSpecification(PIVOT_SURFACE, (m[0], m[1], *q), box, *_accuracy(section))


def _gamma_interpolant(top: TomlTable) -> InterpolantSpecification:
    section = TomlTable(top.values[GAMMA], f"[{GAMMA}] of {top.where}", ["df", *_COMMON_KEYS])
    df = AXES["df"].parse_list(section.listed("df"))
    if len(df) != 2 or not df[0] < df[1]:
        raise InputError(f"in {section.where}, df must be [fewest, most], rising")
    least, most, q = df[0] / 2, df[1] / 2, _level_range(section, "1e-12")
    box = [_s_range(least, most), _log_edge_range(*q), _UNUSED_AXIS]
    return InterpolantSpecification(GAMMA_SURFACE, (least, most, *q), box, *_accuracy(section))


def _level_range(section: TomlTable, least_tail: str) -> tuple[float, float]:
    q, least = AXES["q"].parse_list(section.listed("q")), Fraction(least_tail)
    if len(q) != 2 or not least <= q[0] < q[1] <= 1 - least:
        raise InputError(
            f"in {section.where}, q must be [lowest, highest], "
            f"within {least_tail} to 1 - {least_tail}"
        )
    return float(q[0]), float(q[1])


def _accuracy(section: TomlTable) -> tuple[float, int]:
    tolerance = section.number("tolerance", 5e-13, 1e-13, 1e-2)
    fewest_nodes = max(6, round(-math.log10(tolerance)))
    return tolerance, section.whole("nodes", max(fewest_nodes, 16), fewest_nodes, 24)


def _s_range(least_shape: float, most_shape: float) -> list[float]:
    low, high = 1 / math.sqrt(most_shape), 1 / math.sqrt(least_shape)
    return [math.floor(low * 2**16) / 2**16, math.ceil(high * 2**16) / 2**16]


def _log_edge_range(lowest_q: float, highest_q: float) -> list[float]:
    low, high = math.log(-math.log(highest_q)), math.log(-math.log(lowest_q))
    return [math.floor(low * 2**8 - 0.01) / 2**8, math.ceil(high * 2**8 + 0.01) / 2**8]


# A group's name, and its first cell or, for an interpolant, a box.
Task = tuple[str, int | Box]


class Fitted(TypedDict):
    """The polynomial fitted on a box, and the worst error measured."""

    coefficients: list[list[list[float]]]
    error: float


# A grid's values, a fit, or else the axis along which to halve a box that is too large.
TaskResult = list[float] | Fitted | int

_CELLS_PER_TASK = 512
_MAX_HALVINGS = 9


def first_tasks(specification: Specification) -> list[Task]:
    """The tasks known at the start; an interpolant's first task leads to more."""
    tasks: list[Task] = [(name, wanted.box) for name, wanted in specification.interpolants.items()]
    for name, grid in specification.grids.items():
        tasks += [(name, first) for first in range(0, cell_count(grid), _CELLS_PER_TASK)]
    return tasks


def following_tasks(specification: Specification, task: Task, result: TaskResult) -> list[Task]:
    """The two halves of a box that was too large."""
    name, box = task
    if isinstance(box, int) or not isinstance(result, int):
        return []
    axis = result
    low, high = box[axis]
    if (high - low) * 2**_MAX_HALVINGS <= np.ptp(specification.interpolants[name].box[axis]):
        raise InputError(
            "the interpolant cannot reach its tolerance", remedy="raise nodes or tolerance"
        )
    middle = (low + high) / 2
    return [
        (name, [*box[:axis], half, *box[axis + 1 :]]) for half in ([low, middle], [middle, high])
    ]


def run(text: str, version: str, task: Task) -> TaskResult:
    """Do one task, on whichever process or machine."""
    if version != __version__:
        raise InputError(
            f"a worker has twoexp-tables {__version__}", remedy=f"install {version} on it"
        )
    specification = parse_specification(text)
    name, part = task
    with working_digits(specification.working_digits):
        if not isinstance(part, int):
            wanted = specification.interpolants[name]
            fitted = patches.fit(wanted.surface, part, wanted.nodes, wanted.tolerance)
            if isinstance(fitted, int):
                return fitted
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
        if family.occurs(cell):
            return float(family.exact(cell))
        return math.nan
    except NoValueError:
        return math.nan
