"""The methods that have a time allowance, against that allowance."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import twoexp_tables as tt

from .timing import Result, median_times


def results() -> Iterator[Result]:
    """Truncated bounds, the generalised pivot, reading files and printing the handbook."""
    generator = np.random.default_rng(3)

    def truncated(n: int, ratio: float) -> None:
        # A new level each time, so that no repeat is served from a cache.
        tt.truncated_factor(n, ratio, 0.975 + generator.uniform(0, 1e-6), method="solve")

    for name, n, ratios, allowance in (
        ("n = 40", 40, (0.03, 0.3, 1.01, 3.35, 39.5), 0.05),
        ("n = 1,000 and 500 failures", 1000, (1.0,), 2),
        ("n = 10⁶ and 500 failures", 10**6, (1999.5,), 2),
    ):
        works: list[Callable[[], object]] = [partial(truncated, n, ratio) for ratio in ratios]
        yield Result(
            f"time-truncated bound, {name}; the allowance", max(median_times(*works)), allowance, 1
        )

    fits = [tt.fit(generator.exponential(size=size)) for size in (2, 3, 9, 12, 500, 40)]

    def compare(first: int, c: float) -> None:
        # A new c each time, so that no repeat is served from a cache.
        tt.difference_interval(fits[first], fits[first + 1], c + generator.uniform(0, 1e-9))

    works = [partial(compare, first, c) for first in (0, 2, 4) for c in (0, 0.05, 1, 3)]
    yield Result(
        "generalised pivot, worst of 12 designs; the allowance", max(median_times(*works)), 0.05, 1
    )

    def two_sided(n: int) -> None:
        tt.tolerance_factor(n, generator.uniform(0.9, 0.99), 0.95, "two-sided", tails="any")

    works = [partial(two_sided, n) for n in (2, 5, 30, 1000)]
    yield Result("two-sided tolerance factors; the allowance", max(median_times(*works)), 0.02, 1)

    def sequential(ratio: float) -> None:
        tt.plan_sequential(ratio + generator.uniform(0, 0.01), 1, 0.05, 0.05)

    works = [partial(sequential, ratio) for ratio in (1.5, 3)]
    yield Result("a sequential plan; the allowance", max(median_times(*works)), 2, 1)

    with tempfile.TemporaryDirectory() as folder:
        bare = Path(folder, "bare.csv")
        contents = np.array([0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99])
        sizes = np.arange(2, 102)[:, None]
        factors = tt.tolerance_factor(sizes, contents, 0.9, "upper")
        header = ",".join(["", *map(str, contents)])
        np.savetxt(
            bare, np.hstack([sizes, factors]), "%d" + ",%.3f" * 10, header=header, comments=""
        )
        [took] = median_times(partial(_run, "tablegen", "verify", str(bare)), repeats=3)
        yield Result("`tablegen verify`, 1,000 cells with no names; the allowance", took, 5, 1)
        path = Path(folder, "life.csv")
        seconds = []
        for rows in (10**6, 10**7):
            table = np.column_stack(
                [generator.exponential(1000, rows), generator.random(rows) < 0.8]
            )
            np.savetxt(path, table, "%.4f,%d", header="time,event", comments="")
            seconds += median_times(partial(_run, "twoexp_tables", "analyze", str(path)), repeats=1)
        yield Result("`twoexp analyze`, 10⁷ rows; 10⁶ rows", seconds[1], seconds[0], 12)
        for suffix in ["html", *["pdf"] * bool(shutil.which("pdflatex"))]:
            [took] = median_times(
                partial(_run, "tablegen", "handbook", "-o", f"{folder}/book.{suffix}"), repeats=1
            )
            yield Result(f"the default handbook as {suffix.upper()}; the allowance", took, 60, 1)


def _run(*command: str) -> None:
    subprocess.run([sys.executable, "-m", *command], check=True, stdout=subprocess.DEVNULL)
