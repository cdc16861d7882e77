"""The rules by which readings are weighed. Each is an objection, and the lightest reading wins.

Shape and arithmetic decide what a column may be. A known word adds an objection to the readings
that it speaks against, so an unknown word leaves them all standing. What the user's flags have
settled draws no objection.

A rule is a function named for what it objects to. It returns something true if the objection
holds, often the column at fault. Over it stand its weight, and a small file that is read
differently without it. In those files " / " ends a line, and xyz is a header that we do not know.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from ..column import Column
from ..layouts import Candidate, Role
from ..read_options import ReadOptions

SLIGHT, FAIR, STRONG = 1, 2, 3
# With such an objection even the lightest reading is not taken without asking.
GRAVE = 4
NEVER = 20
# Readings of equal weight are a question. One that is heavier by up to this much is a doubt.
DOUBT = FAIR

# Sets of layouts that rules share.
SPANS = ("late-entry", "intervals")
ONE_TIME = ("lifetimes", "found-at", "late-entry")
LIVES = (*ONE_TIME, "intervals", "dates")
REPAIRS = ("meter", "gaps")
REREAD = ("readouts", "cumulative")
LOTS = ("lots", *REREAD)
RUNNING = ("running-totals",)
COUNTS = ("totals", *RUNNING, *LOTS)
TIMED = (*ONE_TIME, "intervals", *REPAIRS, *COUNTS)
WITH_STATUS = (*LIVES, *REPAIRS)
LOG = ("log",)
WITH_COLUMNS = (*TIMED, "dates", *LOG, "two-lists")

NO_FLAGS = ReadOptions()
# The flags that a dated log needs before it gives figures.
WATCHED = ReadOptions(since="2024-01-01", as_of="2024-04-10")

ColumnTest = Callable[[Column], object]
ReadingTest = Callable[[Candidate], object]
_Subject = TypeVar("_Subject")
_Verdict = TypeVar("_Verdict")


class ColumnRule(NamedTuple):
    """An objection to giving a column one of these roles."""

    test: ColumnTest
    roles: tuple[Role, ...]
    weight: int


class ReadingRule(NamedTuple):
    """An objection to a whole reading in one of these layouts.

    It bears only on readings that fill the slot which it `needs`, and not at all if the user gave
    the flag `unless`. A grave one tells the user its `problem`, in which {} stands for the column
    that the test returns, and {time} for the column in that slot.
    """

    test: ReadingTest
    layouts: tuple[str, ...]
    weight: int
    needs: str
    unless: str
    problem: str


class RuleExample(NamedTuple):
    """A file, and flags, for which the figures, the doubts or a question depend on a rule."""

    text: str
    options: ReadOptions


# The modules of this package fill these as they are imported.
COLUMN_RULES: list[ColumnRule] = []
READING_RULES: list[ReadingRule] = []
EXAMPLES: dict[object, RuleExample] = {}


def column_rule(roles: tuple[Role, ...], weight: int) -> Callable[[ColumnTest], ColumnTest]:
    """Make a function the test of a ColumnRule."""

    def register(test: ColumnTest) -> ColumnTest:
        COLUMN_RULES.append(ColumnRule(test, roles, weight))
        return test

    return register


def rule(
    layouts: tuple[str, ...], weight: int, problem: str = "", *, needs: str = "", unless: str = ""
) -> Callable[[ReadingTest], ReadingTest]:
    """Make a function the test of a ReadingRule."""

    def register(test: ReadingTest) -> ReadingTest:
        READING_RULES.append(ReadingRule(test, layouts, weight, needs, unless, problem))
        return test

    return register


def example(
    text: str, options: ReadOptions = NO_FLAGS
) -> Callable[[Callable[[_Subject], _Verdict]], Callable[[_Subject], _Verdict]]:
    """Record the file that a rule exists for. The tests read it with the rule, and without."""

    def register(test: Callable[[_Subject], _Verdict]) -> Callable[[_Subject], _Verdict]:
        EXAMPLES[test] = RuleExample(text, options)
        return test

    return register
