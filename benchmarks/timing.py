"""Measuring, and showing a measurement beside its target."""

import math
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

Given = TypeVar("Given")


@dataclass(frozen=True)
class Result:
    """Ours against a baseline. The target is a speed-up if `faster`, else a greatest ratio."""

    work: str
    ours: float
    baseline: float
    target: float | None
    faster: bool = False
    unit: str = "s"

    def __str__(self) -> str:
        ratio = self.ours / self.baseline
        cells = [self.work, self._show(self.ours), self._show(self.baseline), self._times(ratio)]
        if self.target is None:
            return f"| {' | '.join(cells)} | | |"
        allowed = 1 / self.target if self.faster else self.target
        cells += [self._times(allowed), "yes" if ratio <= allowed else "NO"]
        return f"| {' | '.join(cells)} |"

    def _times(self, ratio: float) -> str:
        if self.faster and ratio < 1:
            return f"{1 / ratio:.2f}× faster"
        return f"{ratio:.2f}×"

    def _show(self, value: float) -> str:
        for prefix, size in (("M", 1e6), ("", 1.0), ("m", 1e-3), ("µ", 1e-6)):
            if value >= size:
                return f"{value / size:.3g} {prefix}{self.unit}"
        return f"{value * 1e9:.3g} n{self.unit}"


def median_times(*works: Callable[[], object], repeats: int = 5, calls: int = 1) -> list[float]:
    """The median time of each, taken in turn so that drift in the machine hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats):
        for taken, work in zip(times, works, strict=True):
            start = time.perf_counter()
            work()
            taken.append((time.perf_counter() - start) / calls)
    return list(map(statistics.median, times))


def least_times(
    draw: Callable[[], Given], *works: Callable[[Given], object], repeats: int = 5
) -> list[float]:
    """The least processor time of each, on arguments drawn anew for each round.

    Other work on the machine can only add to a time, so the least is the steadiest figure.
    """
    least = [math.inf] * len(works)
    for _ in range(repeats):
        given = draw()
        for place, work in enumerate(works):
            start = time.process_time()
            work(given)
            least[place] = min(least[place], time.process_time() - start)
    return least
