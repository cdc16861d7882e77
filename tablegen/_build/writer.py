"""A table file as bytes. The same content always gives the same bytes."""

import io
import platform
from collections.abc import Mapping, Sequence
from fractions import Fraction
from importlib.metadata import version
from typing import Any

import h5py
import numpy as np

from twoexp_tables import __version__
from twoexp_tables._math.packing import pack
from twoexp_tables._tables import writing
from twoexp_tables._types import Grid

from .._exact.pieces import cut
from .specification import InterpolantSpecification, Specification

# A box, and what the journal holds of the polynomial fitted on it.
Fitted = tuple[Any, Any]
# HDF5's user block is a power of two long, and at least this.
_LEAST_HEADER = 512
_LONGEST_OFFSET = 10**12


def libraries() -> str:
    """The versions that a file records."""
    packages = ", ".join(f"{name} {version(name)}" for name in ("mpmath", "numpy", "h5py"))
    return (
        f"twoexp-tables {__version__}, {packages}, HDF5 {h5py.version.hdf5_version}, "
        f"Python {platform.python_version()}"
    )


def file_bytes(
    specification: Specification,
    stored: Mapping[str, Sequence[float]],
    patches: Mapping[str, Sequence[Fitted]],
) -> bytes:
    """The sealed file for each grid's values, and for each interpolant's patches."""
    groups = {name: _grid(grid, stored[name]) for name, grid in specification.grids.items()}
    for name, wanted in specification.interpolants.items():
        groups[name] = _interpolant(wanted, patches[name])
    datasets = {
        f"{name}/{key}": writing.Dataset.of(array)
        for name, arrays in groups.items()
        for key, array in arrays.items()
    }
    longest = sum(len(writing.index_line(*entry, _LONGEST_OFFSET)) for entry in datasets.items())
    header_size = max(_LEAST_HEADER, 1 << (writing.FIRST_LINE_SIZE + longest).bit_length())

    buffer = io.BytesIO()
    # This version of HDF5's layout checksums its own metadata.
    layout = {"libver": ("v110", "v110"), "userblock_size": header_size}
    with h5py.File(buffer, "w", alignment_interval=writing.ALIGNMENT, **layout) as root:
        _set(root, format=writing.FORMAT_NAME, format_version=writing.FORMAT_VERSION)
        _set(root, digits=specification.digits, libraries=libraries())
        _set(root, specification=specification.text)
        for name, arrays in groups.items():
            _write_group(root.create_group(name), arrays, specification.grids.get(name))
        index = "".join(
            writing.index_line(path, dataset, root[path].id.get_offset())
            for path, dataset in datasets.items()
        )
    header = (bytes(writing.FIRST_LINE_SIZE) + index.encode()).ljust(header_size, b"\0")
    return writing.sealed(header + buffer.getvalue()[header_size:])


def _grid(grid: Grid, values: Sequence[float]) -> dict[str, Any]:
    axes = {name: np.array([_plain(value) for value in axis]) for name, axis in grid.items()}
    return axes | {"value": np.reshape(values, [len(axis) for axis in grid.values()])}


def _interpolant(wanted: InterpolantSpecification, patches: Sequence[Fitted]) -> dict[str, Any]:
    # A fit is within half the tolerance, and cutting it may use up another quarter.
    allowance, budget = wanted.tolerance / 4, wanted.surface.budget
    pieces = [
        piece
        for box, fit in sorted(patches, key=lambda patch: patch[0])
        for piece in cut(box, np.array(fit["coefficients"]), fit["error"], allowance, budget)
    ]
    return pack(pieces, wanted.limits, wanted.tolerance)


def _write_group(group: Any, arrays: dict[str, Any], grid: Grid | None) -> None:
    for name, array in arrays.items():
        little_endian = array.astype(array.dtype.newbyteorder("<"))
        group.create_dataset(name, data=little_endian, track_times=False)
    if grid is None:
        _set(group, axes="s u z", measured_error=arrays["error"].max())
        return
    _set(group, axes=" ".join(grid))
    for dimension, name in zip(group["value"].dims, grid, strict=True):
        dimension.label = name


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value.encode()
    return float(value) if isinstance(value, Fraction) else value


def _set(node: Any, **attributes: Any) -> None:
    for name, value in attributes.items():
        node.attrs[name] = np.bytes_(value.encode()) if isinstance(value, str) else value
