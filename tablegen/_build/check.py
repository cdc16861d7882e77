"""Checking a table file: its checksums, and a random sample against fresh mpmath values."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from twoexp_tables._tables import TableFile
from twoexp_tables._tables.writing import Dataset, Interpolant, read_groups, root_attributes
from twoexp_tables._types import AxisValue, Floats, Grid

from .._exact import patches
from .._exact.patches import Surface
from .._exact.precision import working_digits
from .tasks import family_of, numbered_cells, parse_specification, stored_value


@dataclass(frozen=True)
class GroupCheck:
    """The outcome for one group of the file."""

    summary: str
    faults: list[str]


def check_file(file: TableFile, samples: int, seed: int) -> Iterator[GroupCheck]:
    """Recompute `samples` stored values of each family, and about as many interpolated ones."""
    specification = parse_specification(root_attributes(file.content)["specification"])
    generator = random.Random(seed)
    if file.is_current:
        yield _check_index(file)
    # More digits than the build used, so that this is not the same computation again.
    with working_digits(specification.working_digits + 10):
        for name, grid in specification.grids.items():
            yield _check_family(name, grid, file.groups[name], samples, generator)
        for name, wanted in specification.interpolants.items():
            yield _check_interpolant(name, wanted.surface, file.groups[name], samples, generator)


def _check_index(file: TableFile) -> GroupCheck:
    """Lookups go by the index, and other programs by HDF5's own records: the two must agree."""

    def described(
        groups: dict[str, dict[str, Dataset]],
    ) -> dict[str, tuple[str, tuple[int, ...], bytes]]:
        return {
            f"{name}/{key}": (dataset.kind, dataset.shape, bytes(dataset.content))
            for name, group in groups.items()
            for key, dataset in group.items()
        }

    indexed, recorded = described(file.groups), described(read_groups(file.content))
    paths = sorted(indexed.keys() | recorded.keys())
    faults = [
        f"{path}: the index differs from HDF5's record"
        for path in paths
        if indexed.get(path) != recorded.get(path)
    ]
    return GroupCheck(f"index: {len(paths)} datasets compared with HDF5's own records", faults)


def _check_family(
    name: str, grid: Grid, group: dict[str, Dataset], samples: int, generator: random.Random
) -> GroupCheck:
    faults = [
        f"{name}: the axis {axis} is not the one in the specification"
        for axis, values in grid.items()
        if group[axis].items() != values
    ]
    stored = np.asarray(group["value"].numbers())
    present = np.flatnonzero(~np.isnan(stored)).tolist() or [0]
    numbers = sorted(generator.sample(present, min(samples, len(present))))
    for number, cell in zip(numbers, numbered_cells(grid, numbers), strict=True):
        exact = stored_value(family_of(name), cell)
        if not np.isclose(stored[number], exact, rtol=2.0**-52, atol=1e-24, equal_nan=True):
            place = ", ".join(f"{axis} = {_short(value)}" for axis, value in cell.items())
            faults.append(f"{name} at {place}: stored {stored[number]}, exact {exact}")
    return GroupCheck(f"{name}: {len(numbers)} of {len(present):,} values recomputed", faults)


def _short(value: AxisValue) -> str:
    if isinstance(value, str | int):
        return str(value)
    return repr(float(value))


def _check_interpolant(
    name: str, surface: Surface, group: dict[str, Dataset], samples: int, generator: random.Random
) -> GroupCheck:
    """Measure through the kernel, as lookups go."""
    interpolant, boxes = Interpolant(group), np.reshape(group["box"].numbers(), (-1, 3, 2))

    def error_in(box: Floats) -> float:
        def values(local: Floats) -> Floats:
            points = (box[:, :1] * (1 - local) + box[:, 1:] * (1 + local)) / 2
            return np.array([interpolant.patches.value(*point) for point in points.T.tolist()])

        return patches.measure(surface, box.tolist(), values, generator, 10)

    chosen = generator.sample(range(len(boxes)), min(len(boxes), math.ceil(samples / 10)))
    errors = {patch: error_in(boxes[patch]) for patch in chosen}
    faults = [
        f"{name} patch {patch}: error {error:.1e} exceeds {interpolant.tolerance:g}"
        for patch, error in errors.items()
        if not error <= interpolant.tolerance
    ]
    worst = max(errors.values())
    summary = f"{name}: {len(chosen)} of {len(boxes):,} patches measured, worst error {worst:.1e}"
    return GroupCheck(summary, faults)
