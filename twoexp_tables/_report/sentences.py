"""Intervals as sentences that can be quoted. None of them states a negative life."""

import math
from typing import NamedTuple

from .._inference.interval import Interval
from .._inference.mtbf import mtbf_interval
from .tables import spread
from .text import number, percent, with_unit

MEAN_LIFE = "the mean life (MTBF)"
UNCERTAIN_LOCATION = "the estimated location is too uncertain"
ALL_FAILED_EARLY = "the units may all have failed at the very start"


class Wording(NamedTuple):
    """The unit of the times, and why a limit on them may fall to 0 or below.

    `why_not_positive` is empty if the values need not be positive, as with a difference.
    """

    unit: str = ""
    why_not_positive: str = ""

    def is_no_life(self, limit: float) -> bool:
        """Whether this limit must not be stated."""
        return bool(self.why_not_positive) and limit <= 0


def capitalised(words: str) -> str:
    """With a capital first letter, and the others as they are."""
    return words[:1].upper() + words[1:]


def limits(subject: str, interval: Interval, wording: Wording) -> str:
    """What the limits say of a quantity, such as "the median life"."""
    low, high = (with_unit(end, wording.unit, spread(interval)) for end in interval)
    level, label = f"{percent(interval.confidence)} confidence", f"({interval.guarantee})"
    wants_low, wants_high = interval.side != "upper", interval.side != "lower"
    has_low = wants_low and math.isfinite(interval.low) and not wording.is_no_life(interval.low)
    has_high = wants_high and math.isfinite(interval.high) and not wording.is_no_life(interval.high)
    if has_low and has_high:
        bare_low = number(interval.low, spread(interval))
        return f"With {level}, {subject} lies between {bare_low} and {high} {label}."
    if has_low:
        rest = " There is no upper limit." if wants_high else ""
        return f"With {level}, {subject} is at least {low} {label}.{rest}"
    why = f"because {wording.why_not_positive}"
    if has_high:
        rest = f" These data show no positive life as a lower limit, {why}." if wants_low else ""
        return f"With {level}, {subject} is at most {high} {label}.{rest}"
    if wording.is_no_life(interval.low if wants_low else interval.high):
        return f"With {level}, these data show no positive life as a limit on {subject}, {why}."
    return f"With {level}, {subject} has no finite limit."


def estimate(subject: str, interval: Interval, wording: Wording) -> str:
    """The estimate of a quantity, and then its limits."""
    if math.isinf(interval.estimate) or wording.is_no_life(interval.estimate):
        return limits(subject, interval, wording)
    value = with_unit(interval.estimate, wording.unit, spread(interval))
    return f"{capitalised(subject)} is estimated at {value}. {limits('it', interval, wording)}"


def quantile(p: float, interval: Interval, wording: Wording) -> str:
    """The time by which the share p has failed."""
    return estimate(f"the time by which {percent(p)} of units fail", interval, wording)


def survival(time: float, interval: Interval, unit: str) -> str:
    """The chance of lasting past a time."""
    past = f"{time:.15g} {unit}".strip()
    return estimate(f"the chance that a unit lasts past {past}", interval, Wording())


def tolerance(interval: Interval, content: float, order: int, of: int, wording: Wording) -> str:
    """A life that a share of units, or of lots, will reach."""
    end = interval.high if interval.side == "upper" else interval.low
    distance = abs(interval.estimate - end) or math.inf
    low, high = (number(each, distance) for each in interval)
    level, share = f"{percent(interval.confidence)} confidence", percent(content)
    if of == 1:
        claim = f"at least {share} of units fail"
    else:
        claim = f"at least {share} of lots of {of} units have their failure number {order}"
    if not wording.is_no_life(end):
        when = {"lower": f"after {low}", "upper": f"before {high}"}
        when["two-sided"] = f"between {low} and {high}"
        return f"With {level}, {claim} {when[interval.side]} ({interval.guarantee})."
    who = f"{share} of units" if of == 1 else f"failure number {order} in {share} of lots of {of}"
    outcome = "will fail within" if interval.side == "upper" else "will reach"
    no_life = (
        f"With {level}, these data show no positive life that {who} {outcome}, because "
        f"{wording.why_not_positive}."
    )
    if interval.side == "two-sided" and 0 < interval.high < math.inf:
        return f"With {level}, {claim} before {high} ({interval.guarantee}). {no_life}"
    return no_life


def data_sheet(
    time: float, failures: int, confidence: float, terminated: str = "time", unit: str = ""
) -> str:
    """The one-sided figures that the industry quotes."""
    least = mtbf_interval(time, failures, confidence, "lower", terminated).low
    sentence = (
        f"As a data sheet quotes it: with {percent(confidence)} confidence, one-sided, the MTBF is "
        f"at least {with_unit(least, unit)}"
    )
    if unit not in ("", "hours"):
        return f"{sentence}."
    if_hours = "" if unit else ", if the time is in hours"
    return f"{sentence} and the failure rate at most {number(1e9 / least)} FIT{if_hours}."
