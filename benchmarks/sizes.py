"""Arrays of each size, with all arguments varying, against `gammaincinv` on as many points.

`python -m benchmarks sizes --plot FILE` also draws them.
"""

from collections.abc import Iterator
from functools import cache, partial

from scipy.special import gammaincinv

import twoexp_tables as tt

from .lookups import Draw, Work, draw
from .timing import Result, least_times

_TARGET_SIZES = 10, 100, 1000, 10**6
_PLOTTED_SIZES = 2, 4, 10, 30, 100, 300, 1000, 3000, 10**4, 10**5, 10**6
_POINTS_IN_A_ROUND = 5000
# What is timed, and the most that its ratio should be at each of the target sizes.
_WORKS: dict[str, tuple[Work, tuple[float, ...]]] = {
    "percentile": (lambda x: tt.percentile(x.q, x.n, x.c), (1, 0.5, 0.2, 1 / 13)),
    "tolerance_factor": (
        lambda x: tt.tolerance_factor(x.n, x.content, x.confidence, "lower"),
        (2, 0.6, 0.2, 1 / 11),
    ),
    'factor("mtbf")': (
        lambda x: tt.factor("mtbf", failures=x.n, confidence=x.confidence, side="lower"),
        (2, 0.5, 0.2, 1 / 22),
    ),
    'factor("chi-square")': (
        lambda x: tt.factor("chi-square", df=x.n, q=x.q),
        (2, 0.5, 0.2, 1 / 22),
    ),
}


def _each(work: Work, arrays: list[Draw]) -> None:
    for given in arrays:
        work(given)


@cache
def _times(size: int) -> list[float]:
    """The time of one call of each work, and last of the baseline."""
    calls = max(_POINTS_IN_A_ROUND // size, 1)
    works: list[Work] = [work for work, _ in _WORKS.values()]
    works.append(lambda x: gammaincinv(x.n, x.q))
    times = least_times(
        lambda: [draw(size) for _ in range(calls)],
        *(partial(_each, work) for work in works),
        repeats=7 if size > _POINTS_IN_A_ROUND else 25,
    )
    return [time / calls for time in times]


def results() -> Iterator[Result]:
    """Every target by size."""
    for place, (name, (_, targets)) in enumerate(_WORKS.items()):
        for size, target in zip(_TARGET_SIZES, targets, strict=True):
            times = _times(size)
            work = f"`{name}`, {size:,} points; `gammaincinv`"
            yield Result(work, times[place], times[-1], 1 / target, faster=True)


def plot(path: str) -> None:
    """Draw how many times faster each work is, by size."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for place, (name, marker) in enumerate(zip(_WORKS, "osD^", strict=True)):
        gains = [_times(size)[-1] / _times(size)[place] for size in _PLOTTED_SIZES]
        axes.loglog(_PLOTTED_SIZES, gains, marker=marker, markersize=4, label=name)
    axes.axhline(1, color="0.3", linestyle="--", label="as fast as SciPy")
    axes.set_yticks([0.2, 0.5, 1, 2, 5, 10, 20, 50])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.minorticks_off()
    axes.set(xlabel="Points in the array", ylabel="Times faster than SciPy's gammaincinv")
    axes.grid(color="0.9")
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110, metadata={"Software": None})
