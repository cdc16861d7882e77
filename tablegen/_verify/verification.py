"""What verifying a table file finds."""

from collections import Counter
from dataclasses import dataclass, field

from .verdicts import VERDICTS, CheckedCell


@dataclass(frozen=True)
class Verification:
    """Verdicts on a table's values, and apart from them on the approximations beside them."""

    source: str
    family: str
    cells: list[CheckedCell]
    approximate_cells: list[CheckedCell]
    notes: list[str]
    reading: str = ""
    # What the heads or the flags say, and the numbers refute. These are among the notes too.
    contradictions: list[str] = field(default_factory=list)

    @property
    def summary(self) -> dict[str, int]:
        """How many values are correct, last_digit, wrong and skipped."""
        return _tally(self.cells)

    @property
    def approximate_summary(self) -> dict[str, int]:
        """The same for the approximations, held against their own formula."""
        return _tally(self.approximate_cells)


def _tally(cells: list[CheckedCell]) -> dict[str, int]:
    counts = Counter(cell.verdict for cell in cells)
    return {verdict: counts[verdict] for verdict in VERDICTS}
