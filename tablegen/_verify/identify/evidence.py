"""How unlikely it is that printed numbers agree with ours by chance, in decimal digits.

A stranger's numbers are smooth too. So a value earns only the digits that could not be foreseen
from the values before it: a constant earns its digits once, and a straight line twice.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence

from ..extract.printed_cells import PrintedCell, by_column
from ..terms import PrintedNumber
from ..tuning import Cap, Cost


def unforeseen(cells: Sequence[PrintedCell]) -> list[tuple[PrintedCell, float]]:
    """Each cell, with how far it lies from the best guess that the earlier ones allow."""
    found = []
    seen = [0.0]
    for column in by_column(cells).values():
        points: list[tuple[float, float]] = []
        for cell in sorted(column, key=_row_label):
            assert cell.number
            label, value = _row_label(cell), cell.number.value
            at = bisect_left(seen, value)
            guesses = seen[max(at - 1, 0) : at + 1]
            if len(points) > 1 and points[-2][0] != points[-1][0]:
                (first, low), (second, high) = points[-2:]
                guesses.append(high + (high - low) * (label - second) / (second - first))
            found.append((cell, min(abs(value - guess) for guess in guesses)))
            seen.insert(at, value)
            points.append((label, value))
    return found


def _row_label(cell: PrintedCell) -> float:
    labels = (number for slot, number in cell.facts.numbers.items() if slot.source == "rows")
    return float(next(labels, 0))


def digits_earned(number: PrintedNumber, gap: float, value: float) -> float:
    """By how many digits our value is closer than a guess that was `gap` away; less if further."""
    if not math.isfinite(value):
        return -Cost.MISPRINT
    # So many printed values would have been as close as the guess.
    guessed = 2 * gap * 10.0**number.places + 1
    odds = guessed / max(2 * number.off_by(value), 1)
    return math.log10(min(max(odds, 10**-Cost.MISPRINT), 10**Cap.DIGITS_OF_A_CELL))


def beyond_chance(digits: float, tried: int, cost: float) -> float:
    """The digits that are left, once the number of tries and the unlikely choices are paid for."""
    return digits - math.log10(max(tried, 1)) - cost
