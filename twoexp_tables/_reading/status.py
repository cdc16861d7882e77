"""The column that says which units failed, and what its codes mean."""

from collections.abc import Callable

import numpy as np

from .._math.arrays import Flags
from . import vocabulary as known
from .columns import Column, only
from .table import Table
from .vocabulary import state_code

_STATES = dict.fromkeys(known.FAILED_STATES, True) | dict.fromkeys(known.CENSORED_STATES, False)
_QUALIFIERS = frozenset({"not", "no", "non", "type", "code"}) | known.MODE
# Too short or too common to mark a status column by themselves.
_WEAK_STATES = frozenset({"s", "c", "end", "right", "pass", "passed", "operating"})


def find_status(table: Table, *taken: Column | None) -> Column | None:
    """The column that says which units failed. One that only might is a question."""
    if table.choices.status is not None:
        return table.chosen("status")
    filled = [c for c in table.candidates("status", *taken) if c.codes and not c.holds_dates]
    filled = [c for c in filled if not (c.is_serial and c.words & known.LABEL)]
    names = known.STATUS | known.FAILURE | known.CENSORING
    named = [c for c in filled if c.words & names and (not c.holds_times or len(c.codes) <= 3)]
    named = [c for c in named if not c.holds_times or c.binary or not c.names_time]
    # A lone letter, such as F or C, may well be a sex or a vendor.
    worded = [
        c
        for c in filled
        if c.codes <= _STATES.keys()
        and (
            c in named
            or len(c.codes) > 1
            or (len(next(iter(c.codes))) > 1 and not c.codes & _WEAK_STATES)
        )
    ]
    verdicts = {tuple(_STATES[state_code(cell)] for cell in column.filled) for column in worded}
    if len(verdicts) == 1:
        return worded[0]
    answers = [c for c in named if c.binary or c.codes <= known.YES | known.NO]
    modes = [column for column in filled if is_mode_with_blanks(column)]
    if found := only(worded or answers or named or modes, "status", "--status"):
        return found
    for column in filled:
        if _may_be_status(column, table):
            raise ValueError(ask_if_status(column))
    return None


def ask_if_status(column: Column) -> str:
    """The question about a column that may be the status."""
    return (
        f"{column} holds {column.census()}, and may say which units failed; name it with "
        "--status and its failure codes with --failed, or pass --status none if it does not"
    )


def is_mode_with_blanks(column: Column) -> bool:
    """Whether it names how units failed, and is blank for some."""
    return bool(column.words & known.MODE) and 0 < len(column.filled) < len(column.cells)


def _may_be_status(column: Column, table: Table) -> bool:
    names_rows = column.is_label and len(column.codes) == len(column.filled)
    if column.words & known.GROUP or names_rows:
        return False
    times = [c for c in table.columns if c.holds_times and not c.binary and c is not column]
    if column.binary:
        return bool(times or any(c.holds_dates for c in table.columns))
    telling = (known.CENSORED_STATES | known.FAILED_STATES | known.PERHAPS_CENSORED) - _WEAK_STATES
    is_remark = column.words & {"comment", "comments", "note", "notes", "remark", "remarks"}
    if column.codes & (known.CENSORED_STATES - _WEAK_STATES):
        return True
    if column.codes & (telling - {"f"}) and len(column.codes) <= 4 and not is_remark:
        return len(column.codes) > 1
    return not column.holds_times and any(_marks_the_end(column, time) for time in times)


def _marks_the_end(column: Column, time: Column) -> bool:
    """Whether one code is on just those rows that share the greatest time, as survivors do."""
    values = np.nan_to_num(time.values, nan=-1)
    last = values == values.max()
    codes = [state_code(cell) for cell in column.cells]
    return time.names_time and not last.all() and one_code_marks(codes, last)


def one_code_marks(codes: list[str], rows: Flags) -> bool:
    """Whether these rows are several, and share a code that no other row has."""
    found = np.array(codes)
    marks = set(found[rows])
    return bool(rows.sum() > 1) and len(marks) == 1 and marks.isdisjoint(found[~rows])


def status_rule(column: Column, failed: str | None) -> Callable[[str], bool | None]:
    """Whether each code means failed; None for one that is not understood."""
    blank_survives = is_mode_with_blanks(column)
    if failed is not None:
        return _listed_rule(column, {state_code(code) for code in failed.split(",")})
    says_failed = bool(column.words & known.FAILURE)
    says_censored = bool(column.words & known.CENSORING)
    answers = dict.fromkeys(known.YES, says_failed) | dict.fromkeys(known.NO, not says_failed)
    plain = says_failed != says_censored and not column.words & _QUALIFIERS
    if plain and column.codes <= answers.keys() and column.codes != {"f"}:
        return answers.get
    if plain and says_failed and _nearly_all(column, {"0", "1"}) and "2" not in column.codes:
        return {"1": True, "0": False}.get
    if blank_survives and not column.codes & (known.CENSORED_STATES | {"none", "0", "-"}):
        return bool
    if column.codes & _STATES.keys() and not column.codes & known.YES:
        return _STATES.get
    raise ValueError(
        f"{column} holds {column.census()}, and programs differ on which means failed; list the "
        "codes that do with --failed CODES, or pass --status none if it is no status"
    )


def _nearly_all(column: Column, codes: set[str]) -> bool:
    return sum(state_code(cell) not in codes for cell in column.filled) <= (len(column.filled) > 2)


def _listed_rule(column: Column, codes: set[str]) -> Callable[[str], bool | None]:
    """Every other code is a survivor's. So is a blank, under modes or if no other code is."""
    if column.codes.isdisjoint(codes) and len(column.codes) > 1:
        raise ValueError(f"--failed names no code of {column}, which holds {column.census()}")
    blank_survives = is_mode_with_blanks(column) or column.codes <= codes

    def is_failure(code: str) -> bool | None:
        return code in codes if code or blank_survives or "" in codes else None

    return is_failure
