"""Intervals and comparisons as sentences that can be quoted. None states a negative life."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._inference.interval import Interval
from .._inference.mtbf import mtbf_interval
from .._inference.p_values import LEAST_P_VALUE
from .result_blocks import spread
from .writers import number, percent, with_unit

MEAN_LIFE = "the mean life (MTBF)"
UNCERTAIN_LOCATION = "the estimated location is too uncertain"
ALL_FAILED_EARLY = "the units may all have failed at the very start"
_MOST_PAIRS_NAMED = 10


class Wording(NamedTuple):
    """The unit of the times, and why a limit on them may fall to 0 or below.

    `why_not_positive` is empty if the values need not be positive, as with a difference.
    """

    unit: str = ""
    why_not_positive: str = ""

    def is_no_life(self, limit: float) -> bool:
        """Whether this limit must not be stated."""
        return bool(self.why_not_positive) and limit <= 0


def limits(subject: str, interval: Interval, wording: Wording) -> str:
    """What the limits say of a quantity, such as "the median life"."""
    low, high = (with_unit(end, wording.unit, spread(interval)) for end in interval)
    level = f"{percent(interval.confidence)} confidence"
    label = f"({interval.guarantee})"
    wants_low, wants_high = interval.side != "upper", interval.side != "lower"
    has_low = wants_low and math.isfinite(interval.low) and not wording.is_no_life(interval.low)
    has_high = wants_high and math.isfinite(interval.high) and not wording.is_no_life(interval.high)
    if has_low and has_high:
        bare_low = number(interval.low, spread(interval))
        return f"With {level}, {subject} lies between {bare_low} and {high} {label}."
    if has_low:
        sentence = f"With {level}, {subject} is at least {low} {label}."
        if wants_high:
            sentence += " There is no upper limit."
        return sentence
    why = f"because {wording.why_not_positive}"
    if has_high:
        sentence = f"With {level}, {subject} is at most {high} {label}."
        if wants_low:
            sentence += f" These data show no positive life as a lower limit, {why}."
        return sentence
    if wording.is_no_life(interval.low if wants_low else interval.high):
        return f"With {level}, these data show no positive life as a limit on {subject}, {why}."
    return f"With {level}, {subject} has no finite limit."


def estimate(subject: str, interval: Interval, wording: Wording) -> str:
    """The estimate of a quantity, and then its limits."""
    if math.isinf(interval.estimate) or wording.is_no_life(interval.estimate):
        return limits(subject, interval, wording)
    value = with_unit(interval.estimate, wording.unit, spread(interval))
    # str.capitalize would also lower the other letters, as in "MTBF".
    subject = subject[0].upper() + subject[1:]
    return f"{subject} is estimated at {value}. {limits('it', interval, wording)}"


def tolerance(interval: Interval, content: float, order: int, of: int, wording: Wording) -> str:
    """A life that a share of units, or of lots, will reach."""
    end = interval.high if interval.side == "upper" else interval.low
    distance = abs(interval.estimate - end) or math.inf
    low, high = (number(each, distance) for each in interval)
    level = f"{percent(interval.confidence)} confidence"
    share = percent(content)
    if of == 1:
        claim = f"at least {share} of units fail"
        who = f"{share} of units"
    else:
        claim = f"at least {share} of lots of {of} units have their failure number {order}"
        who = f"failure number {order} in {share} of lots of {of}"
    if not wording.is_no_life(end):
        when = {"lower": f"after {low}", "upper": f"before {high}"}
        when["two-sided"] = f"between {low} and {high}"
        return f"With {level}, {claim} {when[interval.side]} ({interval.guarantee})."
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
    sentence += f" and the failure rate at most {number(1e9 / least)} FIT"
    if not unit:
        sentence += ", if the time is in hours"
    return f"{sentence}."


def verdict(quantity: str, interval: Interval, if_alike: float, p_value: float) -> str:
    """Whether the limits tell two samples apart, in one sentence."""
    evidence = f"p = {p_value:.3g}"
    if p_value <= LEAST_P_VALUE:
        evidence = f"p < {LEAST_P_VALUE:g}"
    evidence += f", {interval.guarantee}"
    opening = f"With {percent(interval.confidence)} confidence,"
    if if_alike not in interval:
        greater = 1 if interval.low > if_alike else 2
        return f"{opening} the {quantity} of No. {greater} is the greater ({evidence})."
    question = {
        "two-sided": f"the two differ in the {quantity}",
        "lower": f"the {quantity} of No. 1 exceeds that of No. 2",
        "upper": f"the {quantity} of No. 2 exceeds that of No. 1",
    }[interval.side]
    return f"{opening} these data cannot tell whether {question} ({evidence})."


def goal_verdict(goal: float, reached: float, confidence: float) -> str:
    """Whether a test shows an MTBF at the stated confidence, and the confidence that it reaches."""
    outcome = "shows" if reached >= confidence else "does not show"
    # Rounded down, so that it never claims the stated confidence without reaching it.
    floor = min(math.floor(reached * 1e4), 9999) / 1e4
    return (
        f"With {percent(confidence)} confidence, one-sided, this test {outcome} an MTBF of at "
        f"least {goal:.15g}. The confidence that it reaches for that goal is {percent(floor)}."
    )


def several_samples(
    quantity: str, names: Sequence[str], pairs: Mapping[tuple[int, int], Interval], if_alike: float
) -> str:
    """The pairs that the limits on one quantity tell apart."""
    # Each pair that differs, with the greater sample first.
    ordered = []
    for (i, j), interval in pairs.items():
        if interval.low > if_alike:
            ordered.append((i, j))
        elif interval.high < if_alike:
            ordered.append((j, i))
    labels = " or ".join(sorted({interval.guarantee for interval in pairs.values()}))
    confidence = percent(next(iter(pairs.values())).confidence)
    opening = f"With {confidence} confidence over all pairs ({labels}), the {quantity}"
    if not ordered:
        return f"{opening} is not shown to differ between any two samples."
    if len(ordered) > _MOST_PAIRS_NAMED:
        return f"{opening} differs in {len(ordered)} of the {len(pairs)} pairs; see the table."
    listed = "; ".join(f"for {names[i]} than for {names[j]}" for i, j in ordered)
    return f"{opening} is greater {listed}."
