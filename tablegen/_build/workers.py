"""Where tasks run: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from twoexp_tables._errors import InputError

_MOST_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more.


def _follow_parent() -> None:
    """Leave interrupts to the parent, and end with it even if it is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_workers(jobs: int | None) -> Iterator[Executor]:
    """A pool of `jobs` processes, by default one for each core this process may use."""
    if jobs is None and hasattr(os, "sched_getaffinity"):
        jobs = len(os.sched_getaffinity(0))
    if jobs is not None and os.name == "nt":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    except BaseException:
        # A task can run for minutes, and its work is only redone on resuming.
        for worker in multiprocessing.active_children():
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def dask_workers(address: str) -> Iterator[Executor]:
    """The cluster behind a scheduler, which reruns the tasks of any worker it loses."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask", remedy="pip install distributed") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answers at {address}", remedy="start `dask scheduler`"
        ) from None
    except ValueError as error:
        raise InputError(
            f"{address!r} is not the address of a scheduler ({error})",
            remedy="write tcp://HOST:PORT",
        ) from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except (KilledWorker, CancelledError) as error:
            raise BrokenExecutor from error
