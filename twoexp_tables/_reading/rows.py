"""The account of a file's rows: each one that is read is used, or is skipped for a reason."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from .._types import Flags, Floats, Indices


class Lives(NamedTuple):
    """What some rows counted as: so many failures and survivors at each time."""

    rows: Indices | slice
    times: Floats
    failures: Floats | Flags
    survivors: Floats | Flags
    # The start of the interval in which the units failed, and the age when watching began.
    after: Floats | None
    entry: Floats | None


@dataclass
class RowAccount:
    """The number of rows below the header that are not empty, and the lines of those skipped."""

    read: int = 0
    skipped: dict[str, list[int]] = field(default_factory=dict)

    @property
    def used(self) -> int:
        """The rows that were not skipped."""
        return self.read - sum(map(len, self.skipped.values()))

    def skip(self, lines: Iterable[int], reason: str) -> None:
        """Record why these lines are left out. A line keeps its first reason."""
        if new := set(lines).difference(*self.skipped.values()):
            self.skipped[reason] = sorted(new.union(self.skipped.get(reason, ())))
