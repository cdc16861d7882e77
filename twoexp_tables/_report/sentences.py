"""Intervals as sentences that can be quoted. None states a negative life."""

import math
from typing import NamedTuple

from .._inference.interval import Interval
from .figures import DOWN, UP, figure, figures_of, percent

MEAN_LIFE = "the mean life (MTBF)"
UNCERTAIN_LOCATION = "the estimated location is too uncertain"
ALL_FAILED_EARLY = "the units may all have failed at the very start"
NO_FAILURES = (
    "No unit failed, so there is no estimate and no upper limit. A life longer than any unit ran "
    "is extrapolated: it holds only if units do not wear out."
)


class Wording(NamedTuple):
    """The unit of the times, and why a limit on them may fall to 0 or below.

    `why_not_positive` is empty if the values need not be positive, as with a difference.
    """

    unit: str = ""
    why_not_positive: str = ""

    def is_no_life(self, limit: float) -> bool:
        """Whether this limit must not be stated."""
        return bool(self.why_not_positive) and limit <= 0


def extent(interval: Interval, wording: Wording, above: str, below: str, between: str) -> str:
    """The limits that can be stated, in the words that suit them; empty if there is none."""
    _, low, high = figures_of(interval, wording.unit)
    has_low = low and not wording.is_no_life(interval.low)
    has_high = high and not wording.is_no_life(interval.high)
    if has_low and has_high:
        return f"{between.format(figures_of(interval)[1], high)} ({interval.guarantee})"
    if has_low:
        return f"{above} {low} ({interval.guarantee})"
    return f"{below} {high} ({interval.guarantee})" if has_high else ""


def limits(subject: str, interval: Interval, wording: Wording) -> str:
    """What the limits say of a quantity, such as "the median life"."""
    words = extent(interval, wording, "is at least", "is at most", "lies between {} and {}")
    return _claim(interval, wording, words and f"{subject} {words}", f"limit on {subject}")


def _claim(interval: Interval, wording: Wording, claim: str, lacking: str) -> str:
    """The claim at its confidence. If it is empty, the data give no such thing as `lacking`."""
    opening = f"With {percent(interval.confidence)} confidence,"
    if claim and interval.side == "two-sided" and math.isinf(interval.high):
        opening += " two-sided,"
    if wording.is_no_life(interval.high if interval.side == "upper" else interval.low):
        why = f"because {wording.why_not_positive}"
        if claim:
            return f"{opening} {claim}. These data show no positive life as a lower limit, {why}."
        return f"{opening} these data show no positive {lacking}, {why}."
    return f"{opening} {claim or f'there is no finite {lacking}'}."


def estimate(subject: str, interval: Interval, wording: Wording) -> str:
    """The estimate of a quantity, and then its limits."""
    value = figures_of(interval, wording.unit)[0]
    if not value or wording.is_no_life(interval.estimate):
        return limits(subject, interval, wording)
    # str.capitalize would also lower the other letters, as in "MTBF".
    subject = subject[0].upper() + subject[1:]
    return f"{subject} is estimated at {value}. {limits('it', interval, wording)}"


def tolerance(interval: Interval, content: float, order: int, of: int, wording: Wording) -> str:
    """A life that a share of units, or of lots, will reach."""
    who = f"{percent(content)} of units"
    verbs = "last longer than", "fail before", "fail between {} and {}"
    if of > 1:
        who = f"{percent(content)} of lots of {of} units"
        failure = f"have their failure number {order}"
        verbs = f"{failure} later than", f"{failure} before", failure + " between {} and {}"
    words = extent(interval, wording, *verbs)
    outcome = "fail within" if interval.side == "upper" else "reach"
    lacking = f"life that {who} will {outcome}"
    return _claim(interval, wording, words and f"at least {who} {words}", lacking)


def data_sheet(least: float, confidence: float, unit: str) -> str:
    """The one-sided figures that the industry quotes, from the lower limit on the MTBF."""
    sentence = (
        f"As a data sheet quotes it: with {percent(confidence)} confidence, one-sided, the MTBF is "
        f"at least {figure(least, unit, DOWN)}"
    )
    if unit in ("", "hours"):
        sentence += f" and the failure rate at most {figure(1e9 / least, 'FIT', UP)}"
    if not unit:
        sentence += ", if the time is in hours"
    return f"{sentence}."
