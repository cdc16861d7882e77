"""Limits from the count of failures among units that were not replaced.

Without the failure times the total time is unknown, but the count is binomial.
"""

import math
from typing import NamedTuple

from .._arguments import Side
from .._lazy import special
from .interval import Guarantee, Interval, Level
from .mtbf import PER_HOURS

_NOTE = (
    "Only the count of failures is used, as the failed units ran for an unknown time. "
    "Their failure times would give closer limits."
)


class UnreplacedTest(NamedTuple):
    """Of these units, some but not all had failed when the test stopped, after these hours."""

    units: int
    hours: float
    failures: int
    terminated: str

    def interval(self, confidence: float, side: Side, quantity: str = "mtbf") -> Interval:
        """Limits on the MTBF, the rate or FIT, as `mtbf_interval` names them."""
        level = Level(confidence, side)
        fewest = special.betaincinv(self.failures, self.units - self.failures + 1, level.tail)
        most = special.betainccinv(*self._shapes_of_the_most(), level.tail)
        shares = fewest, self.failures / self.units, most
        rates = [-math.log1p(-share) / self.hours for share in shares]
        if quantity == "mtbf":
            high, estimate, low = (1 / rate for rate in rates)
        else:
            low, estimate, high = (rate * PER_HOURS[quantity] for rate in rates)
        ends = 0.0 if side == "upper" else low, math.inf if side == "lower" else high
        method = f"binomial count of {self.failures} in {self.units} units (Clopper and Pearson)"
        guarantee: Guarantee = "exact" if self.terminated == "failure" else "conservative"
        return level.interval(ends, estimate, method, guarantee, _NOTE)

    def confidence(self, mtbf: float) -> float:
        """The confidence at which this is the lower limit."""
        return float(special.betainc(*self._shapes_of_the_most(), -math.expm1(-self.hours / mtbf)))

    def _shapes_of_the_most(self) -> tuple[int, int]:
        # A test that stopped at a set time allows for one more failure.
        failed = self.failures + (self.terminated == "time")
        return failed, self.units - failed + 1
