"""How much one column looks like a status, by its head and by the shape of its cells."""

from enum import IntEnum

import numpy as np

from ..._types import Flags
from .. import codes
from .. import vocabulary as known
from ..columns import Column
from .signs import MOST_NUMBERED_CODES, holds_tags, remembered

_MOST_CODES = 6
_SMALL_CODES = frozenset(map(str, range(-1, 10)))


class Status(IntEnum):
    """How much a column looks like a status."""

    NO = 0
    FEW_CODES = 1  # in any language; or dates and blanks
    FLAG = 2  # 0 and 1, some words for states, or a code that is on just the greatest times
    MODE = 3  # a mode or a date of failure, with blanks
    NAMED = 4  # by its head
    ANSWERS = 5  # by its head, and it holds 0 and 1, or yes and no
    WORDED = 6  # all its codes are words for states


@remembered
def status_sign(column: Column) -> Status:
    """The most that can be said for the column as a status."""
    names_each_row = column.is_label and not column.recurs and not column.says(known.FAILURE)
    names_each_row |= column.is_serial and "0" not in column.codes
    if not column.codes or column.holds_units or column.says(known.ENTRY) or names_each_row:
        return Status.NO
    if column.holds_dates:
        sign = Status.MODE if column.says(known.FAILURE) else Status.FEW_CODES
        return sign if column.has_blanks else Status.NO
    is_coded = column.binary or (len(column.codes) <= MOST_NUMBERED_CODES + 1 and column.whole)
    if column.holds_times and (not is_coded or (column.names_time and not column.binary)):
        return Status.NO
    is_named = column.says(known.STATUS - known.WEAK_STATUS | known.FAILURE | known.CENSORING)
    is_named |= column.binary and column.says(known.FAILURE_COUNT)
    if _is_worded(column, is_named or column.says(known.WEAK_STATUS)):
        return Status.WORDED
    if is_named and (column.binary or column.codes <= known.YES | known.NO):
        return Status.ANSWERS
    if codes.is_mode_with_blanks(column):
        return Status.MODE
    if column.codes <= known.CORRECTIVE | known.PREVENTIVE:
        return Status.NAMED
    if is_named:
        # Every unit that has a cause of failure may well have failed.
        has_only_modes = column.says(known.MODE) and column.codes.isdisjoint(known.CENSORED_STATES)
        return Status.FLAG if has_only_modes else Status.NAMED
    return _status_by_shape(column)


def _is_worded(column: Column, is_named: bool) -> bool:
    states = set(codes.STATES)
    if codes.speaks_of_censoring(column):
        states |= known.LEFT_STATES | known.INTERVAL_STATES
    # A lone letter, such as F or C, may well be a sex or a vendor.
    is_telling = any(len(code) > 1 for code in column.codes - known.WEAK_STATES)
    return column.codes <= states and (is_named or len(column.codes) > 1 or is_telling)


def _status_by_shape(column: Column) -> Status:
    if column.says(known.GROUP):
        return Status.NO
    is_remark = column.says(known.REMARK)
    is_few = len(column.codes) <= _MOST_CODES
    survivors = known.CENSORED_STATES - known.WEAK_STATES
    telling = (known.FAILED_STATES | known.PERHAPS_CENSORED | known.CORRECTIVE) - {"f"}
    has_states = is_few and not is_remark and not column.codes.isdisjoint(telling)
    is_flag = column.binary or column.codes <= {"-1", "0", "1"} or column.says(known.WEAK_STATUS)
    if is_flag or column.codes & survivors or has_states or _marks_the_greatest(column):
        return Status.FLAG
    is_kind = column.says(known.KIND | known.EQUIPMENT | known.COVARIATE)
    if not is_few or is_remark or is_kind or holds_tags(column):
        return Status.NO
    is_coded = column.codes <= _SMALL_CODES and len(column.codes) <= MOST_NUMBERED_CODES
    varies = len(set(column.cells)) > 1 or column.is_partial
    recurs = column.recurs or len(column.codes) == 1
    return (
        Status.FEW_CODES
        if varies and recurs and (is_coded or not column.holds_times)
        else Status.NO
    )


def _marks_the_greatest(column: Column) -> bool:
    """Whether one code is on just those rows that share the greatest time, as survivors do."""
    for time in () if column.holds_times else column.others:
        if time.names_time and time.holds_times and time.finite.size:
            last = time.values == time.finite.max()
            if not last.all() and one_code_marks(column, last):
                return True
    return False


def one_code_marks(column: Column, rows: Flags) -> bool:
    """Whether these rows are several, and share a code that no other row has."""
    found = np.array([known.state_code(cell) for cell in column.cells])
    marks = set(found[rows])
    return bool(rows.sum() > 1) and len(marks) == 1 and marks.isdisjoint(found[~rows])


def holds_listed_codes(column: Column) -> bool:
    """Whether it has a code that the user says means failed."""
    choices = column.choices
    listed = codes.listed_codes(choices.failed) | codes.listed_codes(choices.failed_before)
    return not column.codes.isdisjoint(listed)


def status_rank(column: Column) -> Status:
    """Its sign, in the light of --failed: a column without the user's codes is a poor status."""
    sign = status_sign(column)
    if column.choices.failed is None and column.choices.failed_before is None:
        return sign
    if holds_listed_codes(column):
        return max(sign, Status.FLAG) if sign or not column.holds_times else sign
    return min(sign, Status.FEW_CODES)


def best_status_beside(column: Column) -> Status:
    """The highest rank among the other columns."""
    return max(map(status_rank, column.beside), default=Status.NO)


def is_firm_status(column: Column) -> bool:
    """Whether it says which units failed so plainly that no row can be a count of failures."""
    if column.codes & {"failed", "failure", "censored", "suspended"}:
        return True
    is_named = column.says(known.FAILURE - known.FAILURE_COUNT | known.CENSORING)
    return is_named and status_sign(column) is Status.ANSWERS and len(column.codes) > 1
