"""What the codes of a status column mean."""

import re
from collections.abc import Callable, Mapping, Sequence
from enum import Enum

from .._errors import InputError
from . import vocabulary as known
from .columns import Column
from .options import ReadOptions
from .vocabulary import state_code


class Fate(Enum):
    """What became of a unit. Each value is its word in a report."""

    FAILED = "failed"
    FAILED_BEFORE = "failed before its time"
    SURVIVED = "censored"


class MissingFlags(InputError):
    """A reading needs a fact that the file does not give.

    `wanted` are the flags that would give it, each with the name of its value; each of the
    `guesses` is one way to fill them in.
    """

    def __init__(
        self,
        message: str,
        wanted: Mapping[str, str] | None = None,
        guesses: Sequence[Mapping[str, str]] = (),
    ) -> None:
        super().__init__(message)
        self.wanted, self.guesses = wanted or {}, guesses


# The fate of a code, or None if it is not understood.
Meaning = Callable[[str], Fate | None]
STATES = dict.fromkeys(known.FAILED_STATES, Fate.FAILED)
STATES |= dict.fromkeys(known.CENSORED_STATES, Fate.SURVIVED)
_WORK_ORDERS = dict.fromkeys(known.CORRECTIVE, Fate.FAILED)
_WORK_ORDERS |= dict.fromkeys(known.PREVENTIVE, Fate.SURVIVED)
_QUALIFIERS = known.WEAK_STATUS | known.MODE | {"not", "non"}
# "No-fail" negates, and "no. failed" counts.
_NEGATION = re.compile(r"\bno\b(?!\.|[ _]of)|\bno_(?!of)", re.IGNORECASE)


def listed_codes(flag: str | None) -> set[str]:
    """The codes that a flag lists between commas."""
    return set() if flag is None else {state_code(code) for code in flag.split(",")}


def is_mode_with_blanks(column: Column) -> bool:
    """Whether it names how units failed, and is blank for some."""
    return column.says(known.MODE) and 0 < len(column.filled) < len(column.cells)


def speaks_of_censoring(column: Column) -> bool:
    """Whether "left" in it is the statistician's word, and no side or departure."""
    others = known.INTERVAL_STATES | known.LEFT_STATES - {"left"}
    is_named = column.says(known.STATUS | known.FAILURE) and "right" in column.codes
    return column.says(known.CENSORING) or is_named or not column.codes.isdisjoint(others)


def meaning(column: Column, choices: ReadOptions, layout: str) -> Meaning | None:
    """The meaning of the codes, by the flags or by plain words; None if neither tells."""
    failed, before = listed_codes(choices.failed), listed_codes(choices.failed_before)
    if choices.failed is not None:
        return _as_listed(column, failed, before, layout)
    plain = _plain_meaning(column, layout)
    if plain is None and not column.codes <= before:
        return None
    return lambda code: Fate.FAILED_BEFORE if code in before else plain and plain(code)


def _as_listed(column: Column, failed: set[str], before: set[str], layout: str) -> Meaning:
    """Every other code is a survivor's. So is a blank, under modes or if no other code is."""
    # With "right" among the failures too, "left" is only a side.
    is_state = layout == "intervals" or column.says(known.STATUS - known.WEAK_STATUS)
    if "right" not in failed and (is_state or speaks_of_censoring(column)):
        before = before | (failed & known.LEFT_STATES)
    blank_survives = is_mode_with_blanks(column) or column.codes <= failed | before

    def fate(code: str) -> Fate | None:
        if code in before:
            return Fate.FAILED_BEFORE
        if code in failed:
            return Fate.FAILED
        return Fate.SURVIVED if code or blank_survives else None

    return fate


def _plain_meaning(column: Column, layout: str) -> Meaning | None:
    if column.holds_dates:
        return lambda code: Fate.SURVIVED if code in known.NO_DATE else Fate.FAILED
    says_failed = column.says(known.FAILURE | known.FAILURE_COUNT)
    is_qualified = column.says(_QUALIFIERS) or bool(_NEGATION.search(column.name))
    is_plain = says_failed != column.says(known.CENSORING) and not is_qualified
    yes, no = (Fate.FAILED, Fate.SURVIVED) if says_failed else (Fate.SURVIVED, Fate.FAILED)
    answers = dict.fromkeys(known.YES, yes) | dict.fromkeys(known.NO, no)
    if is_plain and column.codes <= answers.keys() and column.codes != {"f"}:
        return answers.get
    if is_plain and says_failed and _is_nearly_all_bits(column):
        return {"1": Fate.FAILED, "0": Fate.SURVIVED}.get
    if is_mode_with_blanks(column) and not column.codes & (
        known.CENSORED_STATES | {"none", "0", "-"}
    ):
        return lambda code: Fate.FAILED if code else Fate.SURVIVED
    words = STATES | _WORK_ORDERS
    if speaks_of_censoring(column):
        words |= dict.fromkeys(known.LEFT_STATES, Fate.FAILED_BEFORE)
    if layout == "intervals":
        words |= dict.fromkeys(known.INTERVAL_STATES, Fate.FAILED)
    return words.get if column.codes & words.keys() and not column.codes & known.YES else None


def _is_nearly_all_bits(column: Column) -> bool:
    """One slip is reported by its line; a 2 suggests another coding."""
    slips = sum(state_code(cell) not in ("0", "1") for cell in column.filled)
    return "2" not in column.codes and slips <= (1 if len(column.filled) > 2 else 0)
