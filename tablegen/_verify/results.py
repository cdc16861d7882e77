"""What verifying a table file finds."""

from collections import Counter
from dataclasses import dataclass, field

from .verdicts import VERDICTS, CheckedCell


@dataclass(frozen=True)
class Verification:
    """What `verify` found in a file.

    `reading` says what the numbers are, and `contradictions` how that differs from what the table
    claims. `cells` has a verdict on each value, and `summary` counts them. Approximations that are
    printed beside the values are judged apart, in `approximate_cells`.

    >>> import pathlib, tablegen
    >>> _ = pathlib.Path("mean.csv").write_text("n,q,value\\n19,0.975,1.7014\\n20,0.975,1.6739")
    >>> result = tablegen.verify("mean.csv", "mean")
    >>> result.summary, result.contradictions
    ({'correct': 2, 'last_digit': 0, 'wrong': 0, 'skipped': 0}, [])
    """

    source: str
    family: str
    cells: list[CheckedCell]
    approximate_cells: list[CheckedCell]
    notes: list[str]
    reading: str = ""
    # What the title, heads or flags say, and the numbers refute. These are among the notes too.
    contradictions: list[str] = field(default_factory=list)
    # How many numbers the tables hold in `total`: the sum of `labels`, `judged` and `skipped`.
    figures: dict[str, int] = field(default_factory=dict)
    # How many of those were skipped for each reason.
    skipped_for: dict[str, int] = field(default_factory=dict)
    # The line, and in source code the character, at which each contradiction's table starts.
    _places: dict[str, tuple[int, int | None]] = field(default_factory=dict, repr=False)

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
