"""The calls that users make, against one call of SciPy's `chi2.ppf`."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import chi2

import twoexp_tables as tt

from .timing import Result, median_times

_CALLS = 300
_GENERATOR = np.random.default_rng(4)
# A call is given a size and a fresh number between 0 and 1.
Call = Callable[[int, float], object]


def results() -> Iterator[Result]:
    """Single calls, small arrays and a whole small analysis."""
    fit = tt.fit(_GENERATOR.exponential(size=19) + 1)
    stored = partial(tt.factor, "mtbf", failures=3, confidence=0.9, side="lower")
    calls: list[tuple[str, Call, float]] = [
        (
            "`tolerance_factor`, stored",
            lambda *_: tt.tolerance_factor(19, 0.95, 0.95, "lower"),
            0.05,
        ),
        ("`factor`, stored", lambda *_: stored(), 0.05),
        ("`cdf`", lambda n, u: tt.cdf(0.7 + u, n), 1),
        ("`mtbf_interval`", lambda n, u: tt.mtbf_interval(800 + u, n, 0.8 + u / 6), 2),
        ("`survival_interval`", lambda _, u: fit.survival_interval(1.2 + 2 * u), 3),
        ("`shortest_factors`", lambda n, u: tt.shortest_factors(n, 0.5 + u), 10),
    ]
    for name, call, target in calls:
        ours, baseline = median_times(
            _fresh(call), _fresh(lambda n, u: chi2.ppf(u, n)), repeats=9, calls=_CALLS
        )
        yield Result(f"{name}; `chi2.ppf`", ours, baseline, target)
    arrays = [_array_against_loop(size) for size in (10, 30, 100, 300, 1000)]
    yield max(arrays, key=lambda result: result.ours / result.baseline)
    yield _small_analysis()


def _fresh(call: Call) -> Callable[[], None]:
    def run() -> None:
        sizes, shares = _GENERATOR.integers(3, 200, _CALLS), _GENERATOR.random(_CALLS)
        for n, share in zip(sizes.tolist(), shares.tolist(), strict=True):
            call(n, share)

    return run


def _array_against_loop(size: int) -> Result:
    def work(looped: bool) -> None:
        q, c = _GENERATOR.uniform(0.01, 0.99, size), _GENERATOR.uniform(0, 5, size)
        n = _GENERATOR.integers(3, 200, size)
        if looped:
            list(map(tt.percentile, q.tolist(), n.tolist(), c.tolist()))
        else:
            tt.percentile(q, n, c)

    array, loop = median_times(partial(work, False), partial(work, True), repeats=41)
    return Result(f"an array of the worst size tried, {size}; a loop", array, loop, 1)


def _small_analysis() -> Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "six.txt")
        path.write_text("162 200 271 302 393 508")
        commands = ["-m", "twoexp_tables", "analyze", str(path)], ["-c", "import h5py"]
        run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
        ours, baseline = median_times(
            *(partial(run, [sys.executable, *command]) for command in commands), repeats=11
        )
    return Result("`twoexp analyze`, six values; `import h5py`", ours, baseline, 3)
