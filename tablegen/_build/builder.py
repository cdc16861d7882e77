"""Running a build: doing its tasks, keeping their results in a journal, and writing the file.

The same content always gives the same bytes.
"""

import hashlib
import io
import json
import os
import platform
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import h5py
import numpy as np
from filelock import FileLock, Timeout
from tqdm import tqdm

from twoexp_tables import __version__
from twoexp_tables._errors import InputError
from twoexp_tables._files import write_whole
from twoexp_tables._math.packing import pack
from twoexp_tables._tables import writing
from twoexp_tables._types import AxisValue, Grid

from .._exact.patches import Box, cut
from .._toml import read_text
from . import tasks, workers
from .tasks import (
    Fitted,
    InterpolantSpecification,
    Specification,
    Task,
    TaskResult,
    parse_specification,
)


class Journal:
    """Finished tasks on disk, so that a killed build resumes.

    Each has a line, with a checksum that also covers what is being built. A torn or damaged line,
    or one left by another specification, is ignored and redone.
    """

    def __init__(self, path: Path, identity: str) -> None:
        self._path, self._identity = path, identity.encode()
        self._results: dict[str, TaskResult] = {}
        if not path.exists():
            return
        for line in path.read_bytes().splitlines():
            checksum, _, entry = line.partition(b" ")
            if checksum == self._checksum(entry):
                task, result = json.loads(entry)
                self._results[json.dumps(task)] = result

    def _checksum(self, entry: bytes) -> bytes:
        return hashlib.sha256(self._identity + entry).hexdigest().encode()

    def __contains__(self, task: Task) -> bool:
        return json.dumps(task) in self._results

    def __getitem__(self, task: Task) -> TaskResult:
        return self._results[json.dumps(task)]

    def __setitem__(self, task: Task, result: TaskResult) -> None:
        entry = json.dumps([task, result]).encode()
        try:
            with self._path.open("ab") as stream:
                stream.write(b"\n" + self._checksum(entry) + b" " + entry)
        except OSError as error:
            remedy = "finished work is kept, so fix that and run the build again"
            raise OSError(error.errno, f"{error.strerror}; {remedy}", str(self._path)) from None
        self._results[json.dumps(task)] = result


def build_file(
    path: str | os.PathLike[str],
    output: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> None:
    """Build the specification at `path`. The output is replaced only by a finished file."""
    specification = parse_specification(read_text(path), str(path))
    journal_path = Path(f"{output}.journal")
    # The lock's file is never removed: a build that had it open and one that made it anew
    # could then each hold a lock.
    lock = FileLock(f"{output}.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another build is writing {output}", remedy="wait, or choose another path"
        ) from None
    try:
        journal = Journal(journal_path, libraries() + specification.text)
        cluster = workers.dask_workers(scheduler) if scheduler else workers.local_workers(jobs)
        with cluster as pool:
            finished = _run_all(specification, journal, pool, progress)
        stored: dict[str, list[float]] = {name: [] for name in specification.grids}
        patches: dict[str, list[tuple[Box, Fitted]]] = {
            name: [] for name in specification.interpolants
        }
        for name, part in finished:
            result = journal[name, part]
            if isinstance(result, list):
                stored[name] += result
            elif isinstance(result, dict) and not isinstance(part, int):
                patches[name].append((part, result))
        write_whole(output, file_bytes(specification, stored, patches))
        journal_path.unlink(missing_ok=True)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(
            f"stopped; finished work is in {journal_path}, so run the same command again to resume"
        ) from None
    except BrokenExecutor:
        raise ChildProcessError("the workers were lost; run the build again to resume") from None
    finally:
        lock.release()


def _run_all(
    specification: Specification, journal: Journal, pool: Executor, progress: bool
) -> list[Task]:
    """Run every task that the journal lacks, and return all tasks, each grid's in order."""
    known = tasks.first_tasks(specification)
    waiting = known[::-1]
    running: dict[Future[TaskResult], Task] = {}
    with tqdm(desc="building", unit="task", disable=not progress, mininterval=1) as bar:
        while waiting or running:
            while waiting:
                task = waiting.pop()
                if task in journal:
                    more = tasks.following_tasks(specification, task, journal[task])
                    known += more
                    waiting += more
                    bar.total = len(known)
                    bar.update()
                else:
                    running[pool.submit(tasks.run, specification.text, __version__, task)] = task
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task = running.pop(future)
                journal[task] = future.result()
                waiting.append(task)
    return known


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
    patches: Mapping[str, Sequence[tuple[Box, Fitted]]],
) -> bytes:
    """The sealed file for each grid's values, and for each interpolant's patches."""
    groups = {name: _grid_arrays(grid, stored[name]) for name, grid in specification.grids.items()}
    for name, wanted in specification.interpolants.items():
        groups[name] = _interpolant_arrays(wanted, patches[name])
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


def _grid_arrays(grid: Grid, values: Sequence[float]) -> dict[str, np.ndarray]:
    axes = {name: np.array([_plain(value) for value in axis]) for name, axis in grid.items()}
    return axes | {"value": np.reshape(values, [len(axis) for axis in grid.values()])}


def _interpolant_arrays(
    wanted: InterpolantSpecification, patches: Sequence[tuple[Box, Fitted]]
) -> dict[str, np.ndarray]:
    # A fit is within half the tolerance, and cutting it may use up another quarter.
    allowance, budget = wanted.tolerance / 4, wanted.surface.budget
    pieces = [
        piece
        for box, fit in sorted(patches, key=lambda patch: patch[0])
        for piece in cut(box, np.array(fit["coefficients"]), fit["error"], allowance, budget)
    ]
    return pack(pieces, wanted.limits, wanted.tolerance)


def _write_group(group: h5py.Group, arrays: dict[str, np.ndarray], grid: Grid | None) -> None:
    for name, array in arrays.items():
        little_endian = array.astype(array.dtype.newbyteorder("<"))
        group.create_dataset(name, data=little_endian, track_times=False)
    if grid is None:
        _set(group, axes="s u z", measured_error=arrays["error"].max())
        return
    _set(group, axes=" ".join(grid))
    for dimension, name in zip(group["value"].dims, grid, strict=True):
        dimension.label = name


def _plain(value: AxisValue) -> float | bytes:
    if isinstance(value, str):
        return value.encode()
    if isinstance(value, Fraction):
        return float(value)
    return value


def _set(node: h5py.Group, **attributes: str | float) -> None:
    for name, value in attributes.items():
        node.attrs[name] = np.bytes_(value.encode()) if isinstance(value, str) else value
