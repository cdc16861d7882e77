"""Finding the columns that several layouts share: the time, the status, and counts."""

from collections.abc import Callable

import numpy as np

from . import vocabulary as known
from .columns import Column, listed, only
from .table import Table
from .vocabulary import state_code

_STATES = dict.fromkeys(known.FAILED_STATES, True) | dict.fromkeys(known.CENSORED_STATES, False)
_QUALIFIERS = frozenset({"not", "no", "non", "type", "code"}) | known.MODE
# Too short or too common to mark a status column by themselves.
_WEAK_STATES = frozenset({"s", "c", "end", "right", "pass", "passed", "operating"})
_HOURS_IN_A_DAY = 24


def time_candidates(table: Table, *taken: Column | None) -> list[Column]:
    """The columns with the best claim to be the time. A label or a covariate has none."""
    if chosen := table.chosen("time"):
        return [chosen]
    free = [c for c in table.candidates("time", *taken) if not c.holds_dates]
    with_numbers = [c for c in free if c.holds_times or len(free) == 1 or _has_any_time(c)]
    named = [c for c in with_numbers if c.words & known.TIME]
    # Beside a column of hours, 14:30 is the time of day.
    if any(column.numeric for column in named):
        named = [c for c in named if c.numeric or np.nanmax([0, *c.values]) >= _HOURS_IN_A_DAY]
    plain = [c for c in free if c.holds_times and not (c.is_label or c.is_covariate or c.binary)]
    if named and all(column.words & known.TIME <= known.AGE for column in named):
        return named + [column for column in plain if column not in named]
    likely = named or [c for c in with_numbers if c.has_units or c.words & known.PERHAPS_TIME]
    if likely and not named and all(c.words & {"year", "month", "day"} for c in likely):
        likely += [column for column in plain if column not in likely]
    if likely or any(column.names_time and not column.holds_dates for column in free):
        return likely
    numeric = [column for column in free if column.holds_times]
    if len(numeric) == 1 and not numeric[0].words & (known.LABEL | known.COVARIATE):
        return plain if any(column.holds_dates for column in table.free) else numeric
    return [column for column in plain if column.name or column.place]


def _has_any_time(column: Column) -> bool:
    return not column.filled or (bool(np.isfinite(column.values).any()) and column.names_time)


def find_time(table: Table, *taken: Column | None) -> Column:
    """The column of times."""
    found = only(time_candidates(table, *taken), "times", "--time")
    if found:
        return found
    for column in table.candidates("time", *taken):
        if column.words & known.TIME and not column.holds_dates:
            # Reading it names the first cell that is no time.
            return column
    raise ValueError(
        f"none of {listed(table.columns)} is plainly the time; name it with --time, or a pair of "
        "dates with --start and --end"
    )


def is_count(column: Column) -> bool:
    """Whether its head says how many units a row stands for."""
    named = column.words & known.COUNT or column.words >= {"number", "in"}
    return bool(column.numeric and named and not column.words & known.TIME)


def find_count(table: Table, *taken: Column | None) -> Column | None:
    """The column of units on each row."""
    candidates = filter(is_count, table.candidates("count", *taken))
    return table.chosen("count") or only(list(candidates), "counts", "--count")


def failure_counts(table: Table, *taken: Column | None) -> list[Column]:
    """The columns that may say how many failed."""
    if chosen := table.chosen("failures"):
        return [chosen]
    return [
        column
        for column in table.candidates("failures", *taken)
        if column.whole
        and (column.words & (known.FAILURE | known.FAILURE_COUNT) or column.words in ({"f"}, {"k"}))
        and not column.words & (known.TIME | known.COVARIATE | known.MODE | {"code", "type", "id"})
    ]


def names_a_count(column: Column) -> bool:
    """Whether a column of failures counts them, as "failures" and "no. failed" do."""
    return bool(column.words & (known.FAILURE_COUNT | known.NUMBER_OF))


def tested_counts(table: Table, *taken: Column | None) -> list[Column]:
    """The columns that may say how many units were on test."""
    if chosen := table.chosen("tested"):
        return [chosen]
    others = known.FAILURE | known.FAILURE_COUNT | known.CENSORING | known.REMOVED
    return [
        column
        for column in [*table.candidates("tested", *taken), *filter(None, [table.chosen("count")])]
        if column.whole
        and column not in taken
        and (says_tested(column) or is_count(column) or column.words in ({"n"}, {"number"}))
        and not column.words & others
        and not column.names_time
    ]


def says_tested(column: Column) -> bool:
    """Whether its head speaks of units on test, and not just of a quantity."""
    return bool(column.words & known.TESTED or column.words >= {"sample", "size"})


def survivor_counts(table: Table, *taken: Column | None) -> Column | None:
    """The column that says how many left without failing."""
    found = [
        column
        for column in table.free
        if column not in taken
        and column.numeric
        and column.words
        and (column.words & known.CENSORING or column.words - known.NUMBER_OF <= known.REMOVED)
        and column.words - known.NUMBER_OF
    ]
    return only(found, "survivors", "--count")


def find_status(table: Table, *taken: Column | None) -> Column | None:
    """The column that says which units failed. One that only might is a question."""
    if table.choices.status is not None:
        return table.chosen("status")
    filled = [c for c in table.candidates("status", *taken) if c.codes and not c.holds_dates]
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
            raise ValueError(
                f"{column} holds {column.census()}, and may say which units failed; name it with "
                "--status and its failure codes with --failed, or pass --status none if it does not"
            )
    return None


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
    codes = np.array([state_code(cell) for cell in column.cells])
    shared = 1 < last.sum() < last.size and len(set(codes[last])) == 1
    return bool(shared and time.names_time and codes[last][0] not in codes[~last])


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
