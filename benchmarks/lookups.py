"""The lookup path against SciPy, a dict, and an empty interpreter."""

import math
import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincc, gammaincinv, hyp1f1

import twoexp_tables as tt

from .timing import Result, median_times

MILLION = 10**6


def scipy_percentile(q: float, n: int, c: float) -> float:
    """What a user would write: brentq on the cdf, at its default tolerance."""
    k, shift = n - 1, n * c

    def excess(t: float) -> float:
        if t <= 0:
            return math.exp(-shift) * (1 - t) ** -k - q
        x = shift / t
        if x - shift > k + 1:
            tilted = math.exp(-shift - k * math.log1p(-t)) * (1 - gammaincc(k, x - shift))
        else:
            tilted = math.exp(k * math.log(x) - x - math.lgamma(k + 1)) * hyp1f1(
                1, k + 1, x - shift
            )
        return gammaincc(k, x) + tilted - q

    return brentq(excess, 0.0, 10 * c + 10)


def _arguments(count: int) -> tuple[Any, Any, Any]:
    generator = np.random.default_rng(1)
    q = generator.uniform(1e-4, 1 - 1e-4, count)
    n = np.exp(generator.uniform(math.log(2), math.log(10_000), count)).astype(int)
    return q, n, generator.uniform(0, 7, count)


def results() -> Iterator[Result]:
    """Every lookup target."""
    yield from _batches()
    yield from _scalars()
    yield from _start_up()


def _batches() -> Iterator[Result]:
    q, n, c = _arguments(MILLION)
    mixed, line, baseline = median_times(
        lambda: tt.percentile(q, n, c),
        lambda: tt.percentile(0.95, 19, c),
        lambda: gammaincinv(n, q),
    )
    yield Result(
        "10⁶ lookups, n, c and q varying; `gammaincinv`", mixed, baseline, 3.5, faster=True
    )
    yield Result("10⁶ lookups, only c varying; `gammaincinv`", line, baseline, 18, faster=True)
    q, n, c = _arguments(10 * MILLION)
    ten, one = median_times(
        lambda: tt.percentile(q, n, c),
        lambda: tt.percentile(q[:MILLION], n[:MILLION], c[:MILLION]),
    )
    yield Result("10⁷ lookups; 10⁶ lookups", ten, one, 12)
    tracemalloc.start()
    output = tt.percentile(q, n, c)
    extra = tracemalloc.get_traced_memory()[1] - output.nbytes
    tracemalloc.stop()
    yield Result(
        "10⁷ lookups, memory beyond inputs and output; the allowance", extra, 1e8, 1, unit="B"
    )


def _loop(function: Callable[[float, int, float], object], cases: list[Any]) -> Callable[[], None]:
    def run() -> None:
        for q, n, c in cases:
            function(q, n, c)

    return run


def _scalars() -> Iterator[Result]:
    known = {(0.975, 19, 1.0): 1.7}

    def from_dict(q: float, n: int, c: float) -> float:
        return known[q, n, c]

    same = list(known) * 100_000
    stored, baseline = median_times(
        _loop(tt.percentile, same), _loop(from_dict, same), calls=len(same)
    )
    yield Result("one stored value; a function reading a dict", stored, baseline, 5)

    generator = np.random.default_rng(2)
    count = 100_000
    q, c = generator.uniform(0.01, 0.99, count), generator.uniform(1, 5, count)
    n = generator.integers(5, 200, count)
    new = list(zip(q.tolist(), n.tolist(), c.tolist(), strict=True))[:5000]
    seen = [(0.95, 19, target) for _, _, target in new]
    for cases, name, target in ((seen, "n and q seen before", 15), (new, "all arguments new", 3)):
        ours, baseline = median_times(
            _loop(tt.percentile, cases), _loop(scipy_percentile, cases), calls=len(cases)
        )
        yield Result(
            f"one interpolated value, {name}; `brentq`", ours, baseline, target, faster=True
        )

    # Levels beyond the interpolant, where "auto" has to search.
    q = 1 - generator.uniform(1e-6, 9e-5, count)
    n += 15
    off_grid = list(zip(q.tolist(), n.tolist(), c.tolist(), strict=True))
    ours, baseline = median_times(
        lambda: tt.percentile(q, n, c), _loop(scipy_percentile, off_grid), repeats=2
    )
    yield Result("10⁵ off-grid roots; a loop of `brentq`", ours, baseline, 5, faster=True)


def _start_up() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        export = [
            "export",
            "--lang",
            "python",
            "--n",
            "3:30",
            "--q",
            "0.05,0.95",
            "-o",
            f"{folder}/factors.py",
        ]
        subprocess.run([sys.executable, "-m", "tablegen", *export], check=True)
        environment = {
            name: text for name, text in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"
        }

        def python(code: str) -> Callable[[], object]:
            return lambda: subprocess.run(
                [sys.executable, "-c", code], check=True, cwd=folder, env=environment
            )

        library, h5py, exported, empty = median_times(
            python("import twoexp_tables as tt; tt.percentile(0.93, 19, 1.7)"),
            python("import h5py"),
            python("import factors; factors.percentile(0.95, 19, 1.7)"),
            python("pass"),
            repeats=20,
        )
    yield Result("start, import, one lookup; `import h5py`", library, h5py, 1.25)
    yield Result("exported Python: start, import, one lookup; `pass`", exported, empty, 1.5)
