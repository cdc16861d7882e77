"""A simulated experiment, and what a method makes of it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from twoexp_tables._inference import Level
from twoexp_tables._types import Floats


@dataclass(frozen=True)
class Design:
    """One simulated experiment. Names ending in 2 are of the second sample."""

    n: int
    m: int
    scale: float
    n2: int
    m2: int
    scale2: float
    c: float
    content: float
    limit: float
    level: Level
    runs: int


class Outcome(NamedTuple):
    """For each run, whether the interval covered; widths and errors of the estimate."""

    covered: Any
    widths: Floats
    estimates: Floats
    truth: Any
