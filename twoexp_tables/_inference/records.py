"""What a sample holds when it is more, or less, than a list of lifetimes."""

from typing import NamedTuple

from .._types import Floats


class Summary(NamedTuple):
    """The smallest failure if known, and the total time on test past it (or past zero)."""

    smallest: float | None
    exposure: float


class Ranges(NamedTuple):
    """`counts` failures lie in each (low, high]; the sample's own times are its survivors.

    `readouts` are all the times at which units were inspected, whether or not any had failed.
    """

    low: Floats
    high: Floats
    counts: Floats
    readouts: Floats


class Entries(NamedTuple):
    """`counts` units came under observation at each of these distinct ages."""

    times: Floats
    counts: Floats


class Totals(NamedTuple):
    """Exposure and failures by row.

    `unsure` is the part of each row's time that failed units may not have run.
    """

    times: Floats
    failures: Floats
    labels: tuple[str, ...] = ()
    unsure: Floats | None = None

    def row(self, place: int) -> "Totals":
        """One row on its own."""
        one = slice(place, place + 1)
        unsure = None if self.unsure is None else self.unsure[one]
        return Totals(self.times[one], self.failures[one], self.labels[one], unsure)


class Repairs(NamedTuple):
    """Total exposure, and each failure's share of its own unit's.

    A failure that ends its unit's log has no share; `open_ended` if any log ran on past one.
    """

    exposure: float
    shares: Floats
    open_ended: bool


Record = Summary | Ranges | Entries | Totals | Repairs
