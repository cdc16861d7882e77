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
    # None where the time is a total, in which the failures fell.
    survivors: Floats | Flags | None
    # The start of the interval in which the units failed, and the age when watching began.
    after: Floats | None
    entry: Floats | None
    # Where samples stand side by side, the name of this one.
    group: str = ""


@dataclass
class RowAccount:
    """The number of rows below the header that are not empty, and why some lines were skipped."""

    read: int = 0
    # How many of them --blanks skip left out.
    blank: int = 0
    reasons: dict[int, str] = field(default_factory=dict)
    # The cells of the comments and totals among them.
    cells: dict[int, list[str]] = field(default_factory=dict)

    @property
    def used(self) -> int:
        """The rows that were not skipped."""
        return self.read - len(self.reasons)

    def skip(self, lines: Iterable[int], reason: str) -> None:
        """Record why these lines are left out. A line keeps its first reason."""
        for line in lines:
            self.reasons.setdefault(line, reason)

    @property
    def skipped(self) -> dict[str, list[int]]:
        """The lines that were skipped for each reason."""
        found: dict[str, list[int]] = {}
        for line, reason in sorted(self.reasons.items()):
            found.setdefault(reason, []).append(line)
        return found
