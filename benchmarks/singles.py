"""Single lookups against one scalar `gammaincinv`, and a whole script against an empty one."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial

from scipy.special import gammaincinv

import twoexp_tables as tt

from .lookups import draw
from .timing import Result, least_times, median_times

_CALLS = 2000
# A level, a size, a target and a second level.
Cases = list[tuple[float, int, float, float]]
_SCRIPTS = {
    "percentile": "tt.percentile(0.93, 19, 1.7)",
    "tolerance factor": "tt.tolerance_factor(123, 0.93, 0.92, 'lower')",
    "MTBF factor": "tt.factor('mtbf', failures=37, confidence=0.93, side='lower')",
}
_PEAK_MEMORY = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def _cases() -> Cases:
    x = draw(_CALLS)
    return list(zip(x.q.tolist(), x.n.tolist(), x.c.tolist(), x.confidence.tolist(), strict=True))


def _baseline(cases: Cases) -> None:
    for q, n, _, _ in cases:
        gammaincinv(n, q)


def _percentile(cases: Cases) -> None:
    for q, n, c, _ in cases:
        tt.percentile(q, n, c)


def _stored_percentile(cases: Cases) -> None:
    for _ in cases:
        tt.percentile(0.975, 19)


def _mean(cases: Cases) -> None:
    for q, n, _, _ in cases:
        tt.factor("mean", n=n, q=q)


def _tolerance(cases: Cases) -> None:
    for q, n, _, confidence in cases:
        tt.factor("tolerance", n=n, content=q, confidence=confidence, side="lower")


def _tolerance_factor(cases: Cases) -> None:
    for q, n, _, confidence in cases:
        tt.tolerance_factor(n, q, confidence, "lower")


def _mtbf(cases: Cases) -> None:
    for _, n, _, confidence in cases:
        tt.factor("mtbf", failures=n, confidence=confidence, side="lower")


def _chi_square(cases: Cases) -> None:
    for q, n, _, _ in cases:
        tt.factor("chi-square", df=n, q=q)


def per_call(loop: Callable[[Cases], None]) -> list[float]:
    """The time of one call in the loop, and of one of the baseline."""
    return [time / _CALLS for time in least_times(_cases, loop, _baseline, repeats=41)]


def results() -> Iterator[Result]:
    """Every target for single lookups."""
    loops: list[tuple[str, Callable[[Cases], None], float]] = [
        ("one `percentile`", _percentile, 0.5),
        ("one `percentile`, stored", _stored_percentile, 0.5),
        ("one `factor`, mean", _mean, 1.5),
        ("one `factor`, tolerance", _tolerance, 1.5),
        ("one `tolerance_factor`", _tolerance_factor, 3),
        ("one `factor`, mtbf", _mtbf, 1.5),
        ("one `factor`, chi-square", _chi_square, 1.5),
    ]
    for name, loop, target in loops:
        ours, baseline = per_call(loop)
        yield Result(f"{name}; one `gammaincinv`", ours, baseline, target)
    yield from _start_up()


def _start_up() -> Iterator[Result]:
    environment = {name: x for name, x in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryDirectory() as folder:

        def python(code: str) -> bytes:
            return subprocess.check_output(
                [sys.executable, "-c", code], cwd=folder, env=environment
            )

        for name, call in _SCRIPTS.items():
            script = f"import twoexp_tables as tt; {call}"
            ours, empty = median_times(partial(python, script), partial(python, "pass"), repeats=41)
            yield Result(f"start, import, one {name}; `python -c pass`", ours, empty, 2)
        if sys.platform == "linux":
            peak = 1024 * int(python(f"{script}; {_PEAK_MEMORY}"))
            yield Result("the last one's peak memory; the allowance", peak, 20e6, 1, unit="B")
