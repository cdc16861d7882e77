"""What the codes of a status column mean, and how much a column looks like a status."""

import re
from collections.abc import Callable
from enum import Enum, IntEnum

import numpy as np

from .._types import Flags
from . import vocabulary as vocab
from .column import Column, cached_on_column
from .evidence import MOST_NUMBERED_CODES, holds_tags
from .read_options import ReadOptions
from .vocabulary import state_code


class UnitStatus(Enum):
    """What became of a unit. Each value is its word in a report."""

    FAILED = "failed"
    FAILED_BEFORE = "failed before its time"
    SURVIVED = "censored"


# The status that a code stands for, or None if it is not understood.
CodeMeaning = Callable[[str], UnitStatus | None]
STATES = dict.fromkeys(vocab.FAILED_STATES, UnitStatus.FAILED)
STATES |= dict.fromkeys(vocab.CENSORED_STATES, UnitStatus.SURVIVED)
_WORK_ORDERS = dict.fromkeys(vocab.CORRECTIVE, UnitStatus.FAILED)
_WORK_ORDERS |= dict.fromkeys(vocab.PREVENTIVE, UnitStatus.SURVIVED)
_QUALIFIERS = vocab.WEAK_STATUS | vocab.MODE | {"not", "non"}
# "No-fail" negates, and "no. failed" counts.
_NEGATION = re.compile(r"\bno\b(?!\.|[ _]of)|\bno_(?!of)", re.IGNORECASE)


def listed_codes(flag: str | None) -> set[str]:
    """The codes that a flag lists between commas."""
    if flag is None:
        return set()
    return {state_code(code) for code in flag.split(",")}


def is_mode_with_blanks(column: Column) -> bool:
    """Whether it names how units failed, and is blank for some."""
    return column.header_has(vocab.MODE) and 0 < len(column.filled) < len(column.cells)


def speaks_of_censoring(column: Column) -> bool:
    """Whether "left" in it is the statistician's word, and no side or departure."""
    others = vocab.INTERVAL_STATES | vocab.LEFT_STATES - {"left"}
    is_named = column.header_has(vocab.STATUS | vocab.FAILURE) and "right" in column.codes
    return column.header_has(vocab.CENSORING) or is_named or not column.codes.isdisjoint(others)


def meaning(column: Column, options: ReadOptions, layout: str) -> CodeMeaning | None:
    """The meaning of the codes, by the flags or by plain words; None if neither tells."""
    failed = listed_codes(options.failed)
    before = listed_codes(options.failed_before)
    if options.failed is not None:
        return _as_listed(column, failed, before, layout)
    plain = _plain_meaning(column, layout)
    if plain is None and not column.codes <= before:
        return None

    def status_of(code: str) -> UnitStatus | None:
        if code in before:
            return UnitStatus.FAILED_BEFORE
        return plain and plain(code)

    return status_of


def _as_listed(column: Column, failed: set[str], before: set[str], layout: str) -> CodeMeaning:
    """The meaning when --failed lists codes: every other code is a survivor's.

    So is a blank, in a column of failure modes or if no other code is.
    """
    # With "right" among the failures too, "left" is only a side.
    is_state = layout == "intervals" or column.header_has(vocab.STATUS - vocab.WEAK_STATUS)
    if "right" not in failed and (is_state or speaks_of_censoring(column)):
        before = before | (failed & vocab.LEFT_STATES)
    blank_survives = is_mode_with_blanks(column) or column.codes <= failed | before

    def status_of(code: str) -> UnitStatus | None:
        if code in before:
            return UnitStatus.FAILED_BEFORE
        if code in failed:
            return UnitStatus.FAILED
        if code or blank_survives:
            return UnitStatus.SURVIVED
        return None

    return status_of


def _plain_meaning(column: Column, layout: str) -> CodeMeaning | None:
    """The meaning that the header and the codes themselves give, if they give one."""
    if column.holds_dates:
        return lambda code: UnitStatus.SURVIVED if code in vocab.NO_DATE else UnitStatus.FAILED
    asks_failed = column.header_has(vocab.FAILURE | vocab.FAILURE_COUNT)
    is_qualified = column.header_has(_QUALIFIERS) or bool(_NEGATION.search(column.name))
    is_plain = asks_failed != column.header_has(vocab.CENSORING) and not is_qualified
    # A lone F may be "false" or "failed".
    if is_plain and column.codes <= vocab.YES | vocab.NO and column.codes != {"f"}:
        yes, no = UnitStatus.FAILED, UnitStatus.SURVIVED
        if not asks_failed:
            yes, no = no, yes
        return (dict.fromkeys(vocab.YES, yes) | dict.fromkeys(vocab.NO, no)).get
    if is_plain and asks_failed and _is_nearly_all_bits(column):
        return {"1": UnitStatus.FAILED, "0": UnitStatus.SURVIVED}.get
    names_survivors = column.codes & (vocab.CENSORED_STATES | {"none", "0", "-"})
    if is_mode_with_blanks(column) and not names_survivors:
        return lambda code: UnitStatus.FAILED if code else UnitStatus.SURVIVED
    words = STATES | _WORK_ORDERS
    if speaks_of_censoring(column):
        words |= dict.fromkeys(vocab.LEFT_STATES, UnitStatus.FAILED_BEFORE)
    if layout == "intervals":
        words |= dict.fromkeys(vocab.INTERVAL_STATES, UnitStatus.FAILED)
    if column.codes & words.keys() and not column.codes & vocab.YES:
        return words.get
    return None


def _is_nearly_all_bits(column: Column) -> bool:
    """Whether it holds 0 and 1, but for one typo to report. A 2 suggests another coding."""
    typos = sum(state_code(cell) not in ("0", "1") for cell in column.filled)
    is_one_typo = typos == 1 and len(column.filled) > 2
    return "2" not in column.codes and (not typos or is_one_typo)


_MOST_CODES = 6
_SMALL_CODES = frozenset(map(str, range(-1, 10)))


class StatusRank(IntEnum):
    """How much a column looks like a status."""

    NO = 0
    FEW_CODES = 1  # in any language; or dates and blanks
    FLAG = 2  # 0 and 1, some words for states, or a code that is on just the greatest times
    MODE = 3  # a mode or a date of failure, with blanks
    NAMED = 4  # by its header
    ANSWERS = 5  # by its header, and it holds 0 and 1, or yes and no
    WORDED = 6  # all its codes are words for states


@cached_on_column
def rank_as_status(column: Column) -> StatusRank:
    """How much the column looks like a status, by its header and its cells alone."""
    names_each_row = column.is_label and not column.recurs and not column.header_has(vocab.FAILURE)
    names_each_row |= column.is_serial and "0" not in column.codes
    if not column.codes or column.holds_units or column.header_has(vocab.ENTRY) or names_each_row:
        return StatusRank.NO
    if column.holds_dates:
        if not column.has_blanks:
            return StatusRank.NO
        return StatusRank.MODE if column.header_has(vocab.FAILURE) else StatusRank.FEW_CODES
    is_coded = column.binary or (len(column.codes) <= MOST_NUMBERED_CODES + 1 and column.whole)
    if column.holds_times and (not is_coded or (column.names_time and not column.binary)):
        return StatusRank.NO
    is_named = column.header_has(vocab.STATUS - vocab.WEAK_STATUS | vocab.FAILURE | vocab.CENSORING)
    is_named |= column.binary and column.header_has(vocab.FAILURE_COUNT)
    if _is_worded(column, is_named or column.header_has(vocab.WEAK_STATUS)):
        return StatusRank.WORDED
    if is_named and (column.binary or column.codes <= vocab.YES | vocab.NO):
        return StatusRank.ANSWERS
    if is_mode_with_blanks(column):
        return StatusRank.MODE
    if column.codes <= vocab.CORRECTIVE | vocab.PREVENTIVE:
        return StatusRank.NAMED
    if not is_named:
        return _status_by_shape(column)
    # Every unit that has a cause of failure may well have failed.
    if column.header_has(vocab.MODE) and column.codes.isdisjoint(vocab.CENSORED_STATES):
        return StatusRank.FLAG
    return StatusRank.NAMED


def _is_worded(column: Column, is_named: bool) -> bool:
    states = set(STATES)
    if speaks_of_censoring(column):
        states |= vocab.LEFT_STATES | vocab.INTERVAL_STATES
    # A lone letter, such as F or C, may well be a sex or a vendor.
    is_telling = any(len(code) > 1 for code in column.codes - vocab.WEAK_STATES)
    return column.codes <= states and (is_named or len(column.codes) > 1 or is_telling)


def _status_by_shape(column: Column) -> StatusRank:
    if column.header_has(vocab.GROUP):
        return StatusRank.NO
    is_remark = column.header_has(vocab.REMARK)
    is_few = len(column.codes) <= _MOST_CODES
    survivors = vocab.CENSORED_STATES - vocab.WEAK_STATES
    telling = (vocab.FAILED_STATES | vocab.PERHAPS_CENSORED | vocab.CORRECTIVE) - {"f"}
    has_states = is_few and not is_remark and not column.codes.isdisjoint(telling)
    is_typed = column.header_has(vocab.WEAK_STATUS) and (
        is_few or 2 * len(column.codes) <= len(column.filled)
    )
    is_flag = column.binary or column.codes <= {"-1", "0", "1"} or is_typed
    if is_flag or column.codes & survivors or has_states or _marks_the_greatest(column):
        return StatusRank.FLAG
    is_kind = column.header_has(vocab.KIND | vocab.EQUIPMENT | vocab.COVARIATE)
    if not is_few or is_remark or is_kind or holds_tags(column):
        return StatusRank.NO
    is_coded = column.codes <= _SMALL_CODES and len(column.codes) <= MOST_NUMBERED_CODES
    varies = len(set(column.cells)) > 1 or column.is_partial
    recurs = column.recurs or len(column.codes) == 1
    if varies and recurs and (is_coded or not column.holds_times):
        return StatusRank.FEW_CODES
    return StatusRank.NO


def _marks_the_greatest(column: Column) -> bool:
    """Whether one code is on just those rows that share the greatest time, as survivors do."""
    if column.holds_times:
        return False
    for time in column.others:
        if time.names_time and time.holds_times and time.finite.size:
            last = time.values == time.finite.max()
            if not last.all() and one_code_marks(column, last):
                return True
    return False


def one_code_marks(column: Column, rows: Flags) -> bool:
    """Whether these rows are several, and share a code that no other row has."""
    found = np.array([vocab.state_code(cell) for cell in column.cells])
    marks = set(found[rows])
    return bool(rows.sum() > 1) and len(marks) == 1 and marks.isdisjoint(found[~rows])


def rank_with_flags(column: Column) -> StatusRank:
    """How much the column looks like a status, once any codes in --failed are weighed too."""
    rank = rank_as_status(column)
    options = column.options
    if not options.lists_codes:
        return rank
    listed = listed_codes(options.failed) | listed_codes(options.failed_before)
    if column.codes.isdisjoint(listed):
        return min(rank, StatusRank.FEW_CODES)
    # A column of times may hold a listed code by chance.
    if rank or not column.holds_times:
        return max(rank, StatusRank.FLAG)
    return rank
