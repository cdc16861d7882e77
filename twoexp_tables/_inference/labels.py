"""What an interval from one sample may claim, and what its note must say."""

import math
from collections.abc import Callable
from typing import NamedTuple

from . import future_units, recording
from .interval import Ends, Guarantee, Level
from .models import Model, TimeTruncated
from .recording import Evidence, Recording

EndsOf = Callable[[Model, Level], Ends]
DATA_CHOSE_TAILS = "The data chose how alpha is split between the tails, so coverage is not exact."
NO_POSITIVE_LIFE = (
    "A limit below zero means that these data show no positive life at that level, because the "
    "estimated location is too uncertain; read it as 0. If a new unit can fail at once, give "
    "location=0 (--location 0)."
)
_NEEDS_TWO_FAILURES = (
    "A test with fewer than two failures gets no answer, and among those that do, the upper limit "
    "on the scale and the lower on the rate hold less often than stated. With a known location "
    "(--location) they are exact."
)
# Tests that get no answer may be ignored if, even at the upper limit, they are this rare.
_NEGLIGIBLE_CHANCE = 0.001


class Method(NamedTuple):
    """A way to find limits. `inexact` is why it has no guarantee of its own, if it has none."""

    name: str
    ends_of: EndsOf
    inexact: str = ""
    # Two one-sided tolerance limits, which together hold more often than stated.
    paired: bool = False
    note: str = ""


def label(
    method: Method, model: Model, level: Level, ends: Ends, seen: Recording | None
) -> tuple[Guarantee, list[str]]:
    """The guarantee of these ends, and the notes that explain it."""
    inexact = method.inexact
    if level.shortest and not model.pivotal and not inexact:
        inexact = DATA_CHOSE_TAILS
    guarantee: Guarantee = "approximate" if inexact else model.guarantee
    if method.paired and guarantee == "exact":
        guarantee = "conservative"
    notes = [method.note, future_units.PAIR_NOTE if method.paired else "", inexact, model.reason]
    is_unstated = seen is not None and seen.evidence is not Evidence.STATED
    if seen and is_unstated and recording.matters(seen, model, level, ends, method.ends_of):
        return "approximate", [*notes, seen.remedy]
    return guarantee, notes


def if_often_unanswered(after_first: Model, level: Level) -> str:
    """Why an upper limit on the scale, given the first failure of a timed test, is not exact.

    That limit holds over all tests, but those with no second failure are refused.
    """
    if not isinstance(after_first, TimeTruncated):
        return ""
    upper_limit = after_first.scale_limit(1 - level.tail, True)
    no_second_failure = math.exp(-after_first.n * after_first.duration / upper_limit)
    return _NEEDS_TWO_FAILURES if no_second_failure > _NEGLIGIBLE_CHANCE else ""


def is_negative_life(ends: Ends) -> bool:
    """Whether a limit that was asked for falls below zero."""
    return any(-math.inf < end < 0 for end in ends)
