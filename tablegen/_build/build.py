"""Running a build from specification to file."""

import os
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from tqdm import tqdm

from twoexp_tables import __version__
from twoexp_tables._errors import InputError
from twoexp_tables._files import write_whole

from .._toml import read_text
from . import tasks, workers, writer
from .journal import Journal
from .specification import Specification, parse_specification


def build(
    path: str | os.PathLike[str],
    output: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> None:
    """Build the specification at `path`. The output is replaced only by a finished file."""
    specification = parse_specification(read_text(path), str(path))
    journal_path, lock_path = Path(f"{output}.journal"), Path(f"{output}.lock")
    lock = FileLock(lock_path)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another build is writing {output}; wait, or choose another path"
        ) from None
    try:
        journal = Journal(journal_path, writer.libraries() + specification.text)
        with workers.dask_workers(scheduler) if scheduler else workers.local_workers(jobs) as pool:
            finished = _run_all(specification, journal, pool, progress)
        stored = {
            name: [value for task in tasks.stored_tasks(name, grid) for value in journal[task]]
            for name, grid in specification.grids.items()
        }
        patches: dict[str, list[Any]] = {name: [] for name in specification.interpolants}
        for name, part in finished:
            if name in patches and "halve" not in journal[name, part]:
                patches[name].append((part, journal[name, part]))
        write_whole(output, writer.file_bytes(specification, stored, patches))
        journal_path.unlink(missing_ok=True)
    except KeyboardInterrupt:
        raise KeyboardInterrupt(
            f"stopped; finished work is in {journal_path}, so run the same command again to resume"
        ) from None
    except BrokenExecutor:
        raise ChildProcessError("the workers were lost; run the build again to resume") from None
    finally:
        lock.release()
        lock_path.unlink(missing_ok=True)


def _run_all(
    specification: Specification, journal: Journal, pool: Executor, progress: bool
) -> list[tasks.Task]:
    """Run every task that the journal lacks, and return all the tasks of the build."""
    known = tasks.first_tasks(specification)
    waiting = known[::-1]
    running: dict[Future[Any], tasks.Task] = {}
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
