"""Rules on the role that one column can have, and on the shape of the whole table."""

from .. import evidence
from .. import vocabulary as vocab
from ..column import Column, cached_on_column
from ..data_table import DataTable
from ..layouts import LAYOUTS, Candidate, Role
from ..read_options import NONE, ReadOptions
from ..status_codes import StatusRank, rank_as_status, rank_with_flags
from . import (
    FAIR,
    GRAVE,
    NEVER,
    SLIGHT,
    STRONG,
    TIMED,
    WATCHED,
    WITH_COLUMNS,
    column_rule,
    example,
    rule,
)

_TIME = (Role.TIME,)
_FIRST_TIMES = (Role.START, Role.ENTRY)
_OTHER_TIMES = (*_FIRST_TIMES, Role.DOWNTIME)
_STATUS = (Role.STATUS,)
_FAILURES = (Role.FAILURES,)
_TESTED = (Role.TESTED,)
_UNIT_COUNTS = (Role.COUNT, *_FAILURES, *_TESTED)
_FEW, _MANY = 10, 100


# Times and dates.


@example("part,value / seal,120 / belt,340")
@column_rule(_TIME, NEVER)
def cannot_be_the_time(column: Column) -> bool:
    return not evidence.may_hold_times(column)


@example("failed at,fixed at / 2024-01-21,2024-01-26", WATCHED)
@column_rule(_OTHER_TIMES, NEVER)
def holds_no_times(column: Column) -> bool:
    return not column.holds_times


@example("id,value / 7,120 / 9,340")
@column_rule((*_TIME, *_OTHER_TIMES), NEVER)
def is_no_measure_of_life(column: Column) -> bool:
    # The two ends of an interval may well run 0, 1, 2.
    is_end = evidence.names_start(column) or (
        (column.is_serial or evidence.counts_up(column)) and evidence.names_end(column)
    )
    return evidence.is_label_or_covariate(column) and not is_end


def _ends_a_pair(column: Column) -> bool:
    """Whether it is named as an end, beside a start."""
    is_beside_start = any(map(evidence.names_start, column.beside))
    return (is_beside_start or column.options.names_column("start")) and evidence.names_end(column)


@cached_on_column
def _clearer_times(column: Column) -> list[Column]:
    """The columns that have a better claim to be the time."""
    if column.words == {"t"} and evidence.is_plainly_time(column):
        return [
            c for c in column.beside if c.header_has(vocab.LIFE) and evidence.is_plainly_time(c)
        ]
    if evidence.is_plainly_time(column) or _ends_a_pair(column):
        return []
    if evidence.names_start(column):
        return [other for other in column.beside if other.holds_times]
    is_damaged = not column.holds_times and column.header_has(vocab.TIME - vocab.AGE)
    if is_damaged or evidence.hints_at_time(column) or column.header_has(vocab.AGE):
        return list(filter(evidence.is_plainly_time, column.beside))
    return [c for c in column.beside if evidence.is_plainly_time(c) or evidence.hints_at_time(c)]


@example("hours,xyz / 120,700.5 / 340,2.5")
@column_rule(_TIME, FAIR)
def has_clearer_time_column(column: Column) -> bool:
    return bool(_clearer_times(column))


def _is_loosely_time(column: Column) -> bool:
    """Whether only a span such as "years", beside words that we do not know, makes it the time."""
    rest = column.words - vocab.SPANS_OF_CALENDAR - vocab.OF_SERVICE
    known = vocab.TIME | vocab.PERHAPS_TIME | evidence.ANY_FAILURE | vocab.BETWEEN | vocab.TOTAL
    return column.header_has(vocab.SPANS_OF_CALENDAR) and bool(rest) and rest.isdisjoint(known)


@example("hours,xyz / 120,700.5 / 340,2.5")
@column_rule(_TIME, SLIGHT)
def has_far_clearer_time_column(column: Column) -> bool:
    # Beside "years smoking", a varied column with an unknown header may still be the time.
    clearer = _clearer_times(column)
    is_unknown = not column.names_time and not evidence.names_start(column)
    may_be_time = is_unknown and len(column.codes) > _FEW and all(map(_is_loosely_time, clearer))
    return bool(clearer) and not may_be_time


def _names_no_time(column: Column) -> bool:
    """Whether it is named as a count, a status or a date, and not as a time."""
    if column.names_time or evidence.names_start(column) or _ends_a_pair(column):
        return False
    return (
        evidence.names_count(column)
        or evidence.names_failures(column)
        or evidence.names_tested(column)
        or evidence.names_removals(column)
        or column.header_has(vocab.STATUS | vocab.PASSED | vocab.CENSORING | {"date"})
    )


@example("xyz,qty / 100,7 / 200,4 / 300,3")
@column_rule(_TIME, STRONG)
def time_is_named_as_no_time(column: Column) -> bool:
    return _names_no_time(column)


@example("xyz,downtime / 120.5,3.5 / 340.5,2")
@column_rule(_TIME, FAIR)
def time_is_named_as_downtime(column: Column) -> bool:
    return evidence.names_downtime(column)


@example("time,removed / 10,2 / 25,0")
@column_rule(_FIRST_TIMES, NEVER)
def start_is_named_as_no_time(column: Column) -> bool:
    return _names_no_time(column)


@example("hours,downtime / 120,30.5 / 340,25.5")
@column_rule(_FIRST_TIMES, NEVER)
def start_is_named_as_downtime(column: Column) -> bool:
    return evidence.names_downtime(column)


@example("xyz,time / 2.5,6.1 / 4,5.2")
@column_rule(_FIRST_TIMES, FAIR)
def is_not_named_as_start(column: Column) -> bool:
    return not evidence.names_start(column)


@example("lower,upper,last seen / 30,40,25 / 55,70,20")
@column_rule((Role.ENTRY,), STRONG)
def entry_is_named_as_interval_start(column: Column) -> bool:
    return evidence.names_interval(column)


@example("hours,temp / 120,85 / 340,")
@column_rule((Role.FAILURE_TIMES, Role.SURVIVOR_TIMES), NEVER)
def is_no_list_of_times(column: Column) -> bool:
    # A list may be empty.
    is_other = evidence.is_label_or_covariate(column) or evidence.names_start(column)
    return bool(column.filled) and (is_other or not column.holds_times)


@example("date failed,xyz / ,120 / ,340")
@column_rule((Role.DATE,), NEVER)
def holds_no_dates(column: Column) -> bool:
    return not (column.present and evidence.may_hold_dates(column))


@example("valve,installed,failed on / a,44200,44510 / b,44200,", ReadOptions(as_of="2022-12-31"))
@column_rule((Role.END_DATE,), NEVER)
def holds_no_end_dates(column: Column) -> bool:
    return not evidence.may_hold_dates(column)


# The status.


@example("hours,part / 120,seal / 340,belt")
@column_rule(_STATUS, NEVER)
def looks_like_no_status(column: Column) -> bool:
    return not (rank_with_flags(column) or rank_as_status(column))


@example("hours,colour / 120,red / 340,red / 560,blue")
@column_rule(_STATUS, FAIR)
def only_has_few_codes(column: Column) -> bool:
    return rank_with_flags(column) is StatusRank.FEW_CODES


def _best_rank_beside(column: Column) -> StatusRank:
    return max(map(rank_with_flags, column.beside), default=StatusRank.NO)


@example("hours,state,xyz / 120,F,0 / 340,S,0")
@column_rule(_STATUS, FAIR)
def has_clearer_status_column(column: Column) -> bool:
    return rank_with_flags(column) < _best_rank_beside(column)


@example("hours,state,result / 120,F,a / 340,S,a")
@column_rule(_STATUS, SLIGHT)
def has_far_clearer_status_column(column: Column) -> bool:
    return rank_with_flags(column) < min(_best_rank_beside(column), StatusRank.ANSWERS)


@example("hours,failures / 6000,8 / 3000,3")
@column_rule(_STATUS, STRONG)
def status_is_named_as_count(column: Column) -> bool:
    return evidence.counts_failures(column) or evidence.names_count(column)


@example("time,failures,suspensions / 100,2,0 / 400,0,2")
@column_rule(_STATUS, STRONG)
def status_counts_units_that_left(column: Column) -> bool:
    is_paired = not column.binary and any(map(evidence.names_failures, column.others))
    return evidence.names_removals(column) or (evidence.names_survivors(column) and is_paired)


@example("device hours,rejects / 240000,0 / 180000,0")
@column_rule(_STATUS, FAIR)
def status_is_named_as_failure_count(column: Column) -> bool:
    return column.header_has(vocab.FAILURE_COUNT - vocab.FAILURE)


# Counts.


@example("id,value / 7,412.5 / 9,655")
@column_rule((*_UNIT_COUNTS, Role.SURVIVORS), NEVER)
def holds_no_counts(column: Column) -> bool:
    names_units = evidence.names_tested(column) and not column.is_label
    if names_units or evidence.names_count(column) or evidence.names_failures(column):
        return False
    is_label = column.is_label or column.header_has(vocab.GROUP | vocab.KIND - {"test"})
    is_covariate = column.is_covariate and not evidence.may_be_a_count(column)
    is_whole = column.whole and column.finite.min(initial=0) >= 0
    return not is_whole or is_label or is_covariate or column.header_has(vocab.TIME)


@example("hours,removed / 10,2 / 25,0")
@column_rule(_UNIT_COUNTS, NEVER)
def count_is_named_as_survivors_or_time(column: Column) -> bool:
    is_time = column.names_time and not evidence.names_failures(column)
    # A lone r is as often the failures.
    is_removed = evidence.names_removals(column) and len(column.name) > 1
    return is_time or is_removed or evidence.names_start(column) or evidence.names_survivors(column)


@example("hours,units,failures / 1000,20,8")
@column_rule((Role.SURVIVORS,), NEVER)
def is_not_named_as_survivors(column: Column) -> bool:
    return not (evidence.names_survivors(column) or evidence.names_removals(column))


@example("xyz,qty / 100,7 / 200,4 / 300,3")
@column_rule(_FAILURES, STRONG)
def is_unlike_failures(column: Column) -> bool:
    """An unknown header is over a flag, another kind of count, or a few set levels."""
    is_levels = 3 * len(column.codes) <= len(column.filled) and bool((column.finite > _FEW).all())
    is_large = bool((column.finite > _MANY).all())
    is_other = evidence.names_tested(column) or column.header_has(vocab.PASSED | vocab.STATUS)
    is_unlike = is_large or is_other or column.binary or is_levels
    return is_unlike and not evidence.names_failures(column)


@example("hours,xyz,rejects / 1000,7,0 / 1000,3,2", ReadOptions(tested=NONE))
@column_rule(_FAILURES, STRONG)
def has_clearer_failures_column(column: Column) -> bool:
    is_beside_failures = any(map(evidence.counts_failures, column.beside))
    return is_beside_failures and not evidence.counts_failures(column)


@example("hours,state,event / 120,F,2 / 340,S,1")
@column_rule(_FAILURES, FAIR)
def failures_may_be_status_codes(column: Column) -> bool:
    is_coded = evidence.names_failures(column) and not evidence.counts_failures(column)
    return is_coded and not column.codes <= {"0", "1"}


@example("hours,failures,rejects / 1000,2,2 / 500,3,3")
@column_rule(_TESTED, NEVER)
def tested_is_failures_or_flag(column: Column) -> bool:
    is_flag = column.binary and not evidence.names_tested(column)
    return is_flag or evidence.names_failures(column)


@example("hours,xyz,rejects / 1000,77,0 / 1000,77,2")
@column_rule(_TESTED, FAIR)
def is_not_named_as_tested(column: Column) -> bool:
    return not evidence.names_tested(column)


# Names.


@example("installed,failed on / 2024-01-05,2024-03-17 / 2024-01-05,2024-06-12")
@column_rule((Role.UNIT,), NEVER)
def names_no_machines(column: Column) -> bool:
    # In a short log each machine may appear only once.
    is_named = column.header_has(vocab.EQUIPMENT - vocab.LABEL) or evidence.holds_tags(column)
    is_machine = is_named and not column.holds_dates and not column.has_blanks
    return not (is_machine or evidence.may_name_units(column))


@example("readout,xyz,on test,failed / 100,4.5,10,3 / 200,1.5,7,2")
@column_rule((Role.LABEL,), NEVER)
def does_not_name_rows(column: Column) -> bool:
    return not evidence.names_rows(column)


@example("hours,state / 120,failed / 340,running")
@column_rule((Role.SERIAL,), NEVER)
def serial_was_not_asked_for(column: Column) -> bool:
    """A serial number plays no part unless --unit names it, and then no column rule applies."""
    return True


# The shape of the whole table.


def _is_bare_list(table: DataTable) -> bool:
    """Whether a file with no header is just times, perhaps several to a line."""
    columns = table.columns
    if table.names or table.options.several_samples or len(table.free) < len(columns):
        return False
    all_times = all(column.holds_times for column in columns)
    if table.row_count == 1 or len(columns) == 1:
        return all_times or len(columns) != 2
    has_codes = any(len(c.filled) > 1 and (c.binary or c.is_label) for c in columns)
    is_wide = len(columns) > 3 or (table.ragged and len(columns) > 2)
    return all_times and is_wide and not has_codes


def _has_only_bare_numbers(table: DataTable) -> bool:
    """Whether it has several columns of numbers, with no header or flag to tell them apart."""
    is_bare = not table.names and not table.chosen and not _is_bare_list(table)
    return is_bare and len(table.free) > 1 and all(column.holds_times for column in table.free)


def are_samples_side_by_side(table: DataTable) -> bool:
    """Whether each column is a sample to compare with the others."""
    if not table.options.several_samples or table.row_count < 2 or table.groups or table.chosen:
        return False
    columns = [column for column in table.free if not column.is_label]
    other_roles = vocab.STATUS | vocab.CENSORING | vocab.COUNT | vocab.ENTRY | vocab.START
    alike = len({column.names_time for column in columns}) == 1
    plain = not any(c.binary or c.is_covariate or c.header_has(other_roles) for c in columns)
    return len(columns) > 1 and alike and plain and all(column.holds_times for column in columns)


def _are_two_lists(failures: Column, survivors: Column) -> bool:
    """Whether the two are named as lists of times. Counts would fill every row, beside a time."""
    are_named = failures.header_has(vocab.FAILURE) and survivors.header_has(vocab.CENSORING)
    if not are_named or survivors.binary:
        return False
    others = [column for column in failures.others if column is not survivors]
    is_full = len(failures.filled) == len(survivors.filled) == len(failures.cells)
    has_numbers = any(column.holds_times and not column.is_label for column in others)
    is_unlike = survivors.names_time and not failures.names_time
    are_counts = is_full and (has_numbers or is_unlike or "0" in failures.codes | survivors.codes)
    return not are_counts and not any(column.names_time for column in others)


@example("hours,failures / 100,2 / 250,1", ReadOptions(lot_size=50))
@rule(tuple(LAYOUTS), STRONG)
def flag_would_be_ignored(reading: Candidate) -> bool:
    return bool(reading.ignored_flags())


@example("hours,state / 120,failed / 340,running")
@rule(("list",), NEVER, unless="time")
def is_no_bare_list(reading: Candidate) -> bool:
    return not (_is_bare_list(reading.table) or _has_only_bare_numbers(reading.table))


@example("120,340")
@rule(WITH_COLUMNS, NEVER, unless="layout")
def is_bare_list(reading: Candidate) -> bool:
    return _is_bare_list(reading.table)


_NO_HEADER = (
    "there are several columns of numbers and no header (if the commas are decimal ones, pass "
    "--decimal comma)"
)


@example("120,1 / 340,0", ReadOptions(failed="1"))
@rule(tuple(LAYOUTS), GRAVE, _NO_HEADER, unless="time")
def numbers_have_no_header(reading: Candidate) -> bool:
    return _has_only_bare_numbers(reading.table)


@example("hours,xyz / 120,700.5 / 340,2.5")
@rule(("columns",), NEVER)
def columns_are_no_samples(reading: Candidate) -> bool:
    return not are_samples_side_by_side(reading.table)


@example("A,B / 72,30 / 10,13", ReadOptions(several_samples=True))
@rule(WITH_COLUMNS, NEVER, unless="layout")
def each_column_is_a_sample(reading: Candidate) -> bool:
    return are_samples_side_by_side(reading.table)


@example("hours,failures / 1000,8")
@rule(("two-lists",), NEVER, unless="survivors")
def columns_are_no_lists(reading: Candidate) -> bool:
    """Two lists that are not named as such must stand alone, and one must be shorter."""
    failures, survivors = reading["time"], reading["censored time"]
    if _are_two_lists(failures, survivors):
        return False
    is_ragged = failures.has_blanks or survivors.has_blanks
    return bool(reading.unused) or _are_two_lists(survivors, failures) or not is_ragged


@example("hours,xyz / 120,700 / 340,")
@rule(("two-lists",), FAIR, unless="survivors")
def lists_are_not_named(reading: Candidate) -> bool:
    return not _are_two_lists(reading["time"], reading["censored time"])


@example("failure times,running times / 12,30 / 18,40")
@rule(TIMED, GRAVE, "{} lists survivors beside the failures", unless="survivors")
def unused_list_of_survivors(reading: Candidate) -> Column | None:
    columns = [column for column in reading.table.free if column.holds_times or not column.filled]
    lists = [column for column in columns if column.header_has(vocab.CENSORING)]
    for failures in columns:
        for survivors in lists:
            if failures is not survivors and _are_two_lists(failures, survivors):
                return survivors
    return None
