"""Made-up raw data that lead exactly to a given cell, for each kind of test."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from twoexp_tables._families import decimal_text, is_known
from twoexp_tables._types import Cell

from .._catalog.formulas import Series
from .._catalog.texts import Words

MOST_LISTED = 20
_KNOWN_LOCATION, _UNKNOWN_LOCATION, _SCALE = 200, 500, 400
_TEST_LENGTH = _BAD_MTBF = 1000
# Survivors, where the table leaves their number open.
_SPARE_UNITS = 3
# Gaps between failures as multiples of their means: uneven, yet plausible for a constant rate.
_GAPS = (0.7, 1.5, 0.4, 1.3, 0.8, 1.7, 0.5, 1.1)


@dataclass(frozen=True)
class Run:
    """One test: its failures, and the units withdrawn at the first and at the `end`."""

    failures: Series
    early: int
    late: int
    end: Fraction

    @property
    def count(self) -> int:
        return sum(count for _, count in self.failures)

    @property
    def units(self) -> int:
        return self.count + self.early + self.late

    @property
    def times(self) -> Series:
        """How long every unit ran."""
        withdrawn = [(self.failures[0][0], self.early)] if self.early else []
        return [*self.failures, *withdrawn, *([(self.end, self.late)] if self.late else [])]

    @property
    def last(self) -> str:
        return decimal_text(self.end)

    @property
    def listing(self) -> str:
        if self.count > MOST_LISTED:
            return "at times that are too many to list here"
        return f"at {listed([decimal_text(time) for time, _ in self.failures])} hours"


def listed(texts: list[str]) -> str:
    """As in "1, 2 and 3"."""
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def data_for(words: Words, cell: Cell) -> dict[str, Any] | None:
    """Values by symbol, and what the story tells; None if no test leads to the cell."""
    return _MAKERS[words.scheme.name](words, cell)


def _stopped_at_a_failure(n: int, m: int, early: int, known: bool, scale: int = _SCALE) -> Run:
    # A long list is not printed, so its failures may share their times.
    groups = min(m, MOST_LISTED)
    counts = [m // groups + (place < m % groups) for place in range(groups)]
    time, running = _KNOWN_LOCATION if known else _UNKNOWN_LOCATION, n
    times: list[int] = []
    for count, gap in zip(counts, itertools.cycle(_GAPS)):
        time += math.ceil(scale * gap * count / running)
        running -= count + (0 if times else early)
        times.append(time)

    def run() -> Run:
        failures = list(zip(map(Fraction, times), counts, strict=True))
        return Run(failures, early, n - m - early, failures[-1][0])

    # A small move of the last failure but one makes the scale estimate a whole number.
    origin = _KNOWN_LOCATION if known else times[0]
    excess = int(sum((time - origin) * count for time, count in run().times)) % m
    if 2 < m <= MOST_LISTED and times[-2] - excess > times[-3]:
        times[-2] -= excess
    return run()


def _sample(words: Words, cell: Cell) -> dict[str, Any]:
    m, known = cell["m"] if "m" in cell else cell["n"], is_known(cell)
    has_units = "n" in cell and ("m" in cell or not known)
    n = cell["n"] if has_units else m + _SPARE_UNITS
    # Where the table has both n and m, the example shows a progressive test.
    early = (n - m) // 2 if has_units and m > 1 else 0
    run = _stopped_at_a_failure(n, m, early, known)
    location = {"a": _KNOWN_LOCATION} if known else {}
    return {"run": run, "x": run.times, "z": run.failures, "m": m, **location}


def _two_samples(words: Words, cell: Cell) -> dict[str, Any]:
    first, second = (
        _stopped_at_a_failure(m + _SPARE_UNITS, m, 0, is_known(cell), scale)
        for m, scale in ((cell["m1"], 2 * _SCALE), (cell["m2"], _SCALE))
    )
    locations = dict.fromkeys(("a1", "a2"), _KNOWN_LOCATION) if is_known(cell) else {}
    return {"runs": [first, second], "x1": first.times, "x2": second.times, **locations}


def _timed(words: Words, cell: Cell) -> dict[str, Any]:
    n = cell["n"]
    if "ratio" in cell:
        count = min(n, n // cell["ratio"])
        total = (cell["ratio"] * count - (n - count)) * _TEST_LENGTH
    else:
        count = cell["failures"]
        total = cell["share"] * count * _TEST_LENGTH
    failures = [(_KNOWN_LOCATION + life, 1) for life in _lives_that_total(total, count)]
    run = Run(failures, 0, n - count, Fraction(_KNOWN_LOCATION + _TEST_LENGTH))
    values = {"x": run.times, "z": failures, "failures": count}
    return {"run": run, "a": _KNOWN_LOCATION, "tau": run.end, **values}


def _lives_that_total(total: Fraction, count: int) -> list[Fraction]:
    """Spread about their mean, within the test's length, and whole as far as they can be."""
    if not count:
        return []
    middle, left = divmod(total, count)
    reach = Fraction(9, 10) * min(middle, _TEST_LENGTH - middle)
    lives = []
    for place in range(count):
        extra = min(left, Fraction(1))
        left -= extra
        lives.append(middle + int(reach * Fraction(2 * place + 1 - count, count)) + extra)
    return sorted(lives)


def _counts(words: Words, cell: Cell) -> dict[str, Any] | None:
    if cell.get("df", 0) % 2:
        return None
    return {
        "x": [(Fraction(hours), 1) for hours in words.hours],
        "hours": listed(list(map(str, words.hours))),
        "failures": cell["df"] // 2 if "df" in cell else cell["failures"],
    }


def _plan(words: Words, cell: Cell) -> dict[str, Any]:
    return {"bad": _BAD_MTBF, "goal": _BAD_MTBF}


_MAKERS: dict[str, Callable[[Words, Cell], dict[str, Any] | None]] = {
    "sample": _sample,
    "two-samples": _two_samples,
    "timed": _timed,
    "counts": _counts,
    "plan": _plan,
}
