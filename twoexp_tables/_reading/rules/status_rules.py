"""Rules on the status of a reading, and on the counts of units beside lifetimes."""

import numpy as np

from .. import evidence, status_codes
from .. import vocabulary as vocab
from ..column import Column, cached_on_column
from ..evidence import Rise
from ..layouts import Candidate
from ..read_options import NONE, ReadOptions
from ..status_codes import StatusRank, one_code_marks, rank_as_status, rank_with_flags
from . import (
    COUNTS,
    FAIR,
    GRAVE,
    LIVES,
    LOG,
    NEVER,
    ONE_TIME,
    REPAIRS,
    STRONG,
    WATCHED,
    WITH_STATUS,
    example,
    rule,
)

# A lot of this many, all failing at one instant, is no likely lifetime.
_LOT_SIZE = 5


# Which units failed.


def _mirrors_open_ends(column: Column, reading: Candidate) -> bool:
    """Whether one of its codes is on just those intervals that have no end."""
    is_open = ~np.isfinite(reading.time.values)
    return reading.layout == "intervals" and one_code_marks(column, is_open)


def _has_unknown_codes(reading: Candidate) -> bool:
    """Whether neither words nor flags say which codes of the status mean failed."""
    return status_codes.meaning(reading["status"], reading.options, reading.layout) is None


def _count_is_of_failures(reading: Candidate) -> bool:
    return reading.has("count") and evidence.names_failures(reading["count"])


@example("hours,failed / 120,1 / 340,0")
@rule(WITH_STATUS, GRAVE, "{} is named or worded as a status", unless="status")
def unused_status_column(reading: Candidate) -> Column | None:
    is_counted = _count_is_of_failures(reading) and reading.has("removed", "tested")
    if reading.has("status") or is_counted:
        return None
    for column in reading.unused:
        if rank_with_flags(column) >= StatusRank.MODE and not _mirrors_open_ends(column, reading):
            return column
    return None


_EMPTY = "{} is empty (fill it in, or pass --status none)"


@example("hours,status / 120, / 340,")
@rule((*WITH_STATUS, *LOG), GRAVE, _EMPTY, unless="status")
def unused_empty_status(reading: Candidate) -> Column | None:
    # An empty date of failure only says that none failed.
    words = vocab.CENSORING | {"status", "state", "event", "failed"}
    return reading.first_unused(
        lambda c: not c.filled and c.header_has(words) and not c.header_has({"date", "on"})
    )


def _is_firm_status(column: Column) -> bool:
    """Whether it says which units failed so plainly that no row can be a count of failures."""
    if column.codes & {"failed", "failure", "censored", "suspended"}:
        return True
    is_named = column.header_has(vocab.FAILURE - vocab.FAILURE_COUNT | vocab.CENSORING)
    return is_named and rank_as_status(column) is StatusRank.ANSWERS and len(column.codes) > 1


@example("years,faults,dead / 3.1,0,no / 1.4,2,yes")
@rule((*COUNTS, *LOG), GRAVE, "{} is plainly a status", unless="status")
def unused_firm_status(reading: Candidate) -> Column | None:
    if reading.has("status"):
        return None
    return reading.first_unused(_is_firm_status)


@cached_on_column
def _marks_last_rows(column: Column, unit: Column) -> bool:
    """Whether one code is on the last row of every unit, and on no other."""
    last_rows = {name: row for row, name in enumerate(unit.cells)}.values()
    return one_code_marks(column, np.isin(np.arange(len(unit.cells)), list(last_rows)))


@example("truck,odometer,xyz / a,12,Panne / a,50,Ende / b,40,Ende")
@rule(REPAIRS, GRAVE, "{} has a code that closes each unit's log", needs="unit", unless="status")
def unused_closing_code(reading: Candidate) -> Column | None:
    if reading.has("status"):
        return None
    return reading.first_unused(lambda column: _marks_last_rows(column, reading["unit"]))


@example("date,kind / 2024-01-11,corrective / 2024-02-20,preventive", WATCHED)
@rule(LOG, STRONG, unless="status")
def unused_mark_of_planned_work(reading: Candidate) -> Column | None:
    return reading.first_unused(lambda column: column.codes & vocab.PREVENTIVE)


@example(
    "pump,installed,failed on / P1,2024-01-01,2024-03-01 / P1,2024-03-02,",
    ReadOptions(as_of="2024-04-01"),
)
@rule(LOG, STRONG, needs="status", unless="status")
def status_is_a_second_date(reading: Candidate) -> bool:
    return reading["status"].holds_dates


@example("failed at,same event / 2024-01-11,no / 2024-02-10,no", WATCHED)
@rule(LOG, STRONG, needs="status", unless="status")
def status_leaves_no_failure(reading: Candidate) -> bool:
    status = reading["status"]
    return status.codes <= vocab.NO - {"f"} and not status.header_has(vocab.FAILURE - {"event"})


@example("failed at,type / 2024-01-11,belt / 2024-02-10,seal", WATCHED)
@rule(LOG, FAIR, needs="status", unless="status")
def status_may_be_kind_of_failure(reading: Candidate) -> bool:
    return rank_with_flags(reading["status"]) >= StatusRank.FLAG and _has_unknown_codes(reading)


@example("hours,xyz / 120,1 / 340+,0")
@rule(WITH_STATUS, STRONG, needs="status", unless="status")
def status_adds_nothing(reading: Candidate) -> bool:
    """Its codes are unknown, and the reading tells survivors from failures without them."""
    status, time = reading["status"], reading.time
    has_blank_ends = reading.layout in ("intervals", "dates") and time.has_blanks
    tells_survivors = reading.has("removed", "tested") or time.has_survivors or has_blank_ends
    is_needless = tells_survivors and rank_with_flags(status) <= StatusRank.FLAG
    return _has_unknown_codes(reading) and (is_needless or _mirrors_open_ends(status, reading))


def _looks_like_lots(tested: Column) -> bool:
    """Whether its header or its size says that these units did not all end alike."""
    return vocab.mentions_tested(tested.words) or bool((tested.finite >= _LOT_SIZE).all())


def _flags_single_units(failures: Column, tested: Column) -> bool:
    """Whether each row that has a 1 for its failures stands for only one unit."""
    flagged = tested.values[failures.values == 1]
    return bool(flagged.size and (flagged <= 1).all())


@example("hours,qty,fails / 1000,50,0 / 1000,50,1")
@rule(LIVES, STRONG, needs="status", unless="status")
def status_counts_failures_of_a_lot(reading: Candidate) -> bool:
    status = reading["status"]
    is_plural = status.header_has(vocab.FAILURE_COUNT | vocab.NUMBER_OF)
    if not (is_plural and evidence.names_failures(status)):
        return False
    sizes = filter(evidence.names_tested, status.others)
    return any(_looks_like_lots(size) and not _flags_single_units(status, size) for size in sizes)


@example("hours,event,qty / 120,1,2 / 340,0,7")
@rule(COUNTS, STRONG, unless="failures")
def failures_are_likelier_a_status(reading: Candidate) -> bool:
    failures, tested = reading["failures"], reading.get("tested")
    if not failures.codes <= {"0", "1"}:
        return False
    is_plural = failures.header_has(vocab.FAILURE_COUNT | vocab.NUMBER_OF)
    if tested is None:
        return not is_plural
    if _flags_single_units(failures, tested) or not evidence.names_tested(tested):
        return True
    is_event = failures.header_has({"event"}) and not vocab.mentions_tested(tested.words)
    return not is_plural and (is_event or not _looks_like_lots(tested))


# Counts that a reading leaves unused.


@example("hours,count / 100,3 / 200,2")
@rule((*WITH_STATUS, "two-lists"), GRAVE, "{} is named as a count", unless="count")
def unused_count_column(reading: Candidate) -> Column | None:
    # An empty one was meant to be filled in.
    words = vocab.COUNT | vocab.REMOVED
    return reading.first_unused(
        lambda c: evidence.names_count(c) or (not c.filled and c.header_has(words))
    )


@example("units,hours,rejects / 77,1000,0 / 77,1000,2")
@rule(WITH_STATUS, FAIR, unless="count")
def unused_failure_count(reading: Candidate) -> Column | None:
    return reading.first_unused(evidence.counts_failures)


@example("units,hours,rejects / 77,1000,0 / 77,1000,2")
@rule(WITH_STATUS, FAIR, unless="count")
def unused_failure_count_and_no_status(reading: Candidate) -> bool:
    return not reading.has("status") and any(map(evidence.counts_failures, reading.unused))


@cached_on_column
def _counts_survivors(column: Column) -> bool:
    """Whether it counts survivors or removals. Alone, 0 and 1 under "censored" are a status."""
    has_failures = any(map(evidence.names_failures, column.others))
    is_count = has_failures or rank_as_status(column) is StatusRank.NO
    return evidence.names_removals(column) or (evidence.names_survivors(column) and is_count)


@example("time,removed / 10,2 / 25,0")
@rule(WITH_STATUS, GRAVE, "{} counts survivors", unless="survivors")
def unused_survivor_count(reading: Candidate) -> Column | None:
    return reading.first_unused(_counts_survivors)


@example("time,failures,suspensions / 100,2,0 / 250,1,3")
@rule(COUNTS, STRONG, unless="failures")
def unused_survivor_count_and_no_lot_size(reading: Candidate) -> bool:
    return not reading.has("tested") and any(map(_counts_survivors, reading.unused))


_PASSES = "{} may count the units that passed (add a column of those that failed)"


@example("hours,passed / 500,77 / 1000,76")
@rule(LIVES, GRAVE, _PASSES, unless="count")
def unused_count_of_passes(reading: Candidate) -> Column | None:
    return reading.first_unused(lambda c: c.header_has(vocab.PASSED) and c.whole and not c.binary)


@example("hours,units,failures / 1000,20,8")
@rule((*LIVES, *COUNTS), STRONG, unless="tested")
def unused_count_of_tested(reading: Candidate) -> bool:
    counts_failures = reading.has("failures") or _count_is_of_failures(reading)
    is_wanted = counts_failures and not reading.has("tested")
    return is_wanted and any(map(evidence.names_tested, reading.unused))


@example("t,new,sofar / 40,3,3 / 95,5,8 / 170,2,10")
@rule(WITH_STATUS, GRAVE, "{} is the running sum of another column", unless="count")
def unused_counts_and_their_running_sum(reading: Candidate) -> Column | None:
    if not reading.time.is_sorted:
        return None
    return reading.first_unused(lambda c: c.whole and evidence.summed_from(c) in reading.unused)


# The count of units that a row stands for.


def _is_named_as_count(count: Column) -> bool:
    is_named = evidence.names_count(count) or evidence.names_failures(count)
    return is_named or evidence.may_be_a_count(count)


@example("hours,xyz / 100,7 / 200,4")
@rule(LIVES, FAIR, needs="count", unless="count")
def count_is_not_named(reading: Candidate) -> bool:
    return not _is_named_as_count(reading["count"])


@cached_on_column
def _is_tabulated(time: Column, status: Column | None) -> bool:
    """Whether no two rows have the same time and status, as in a table of frequencies."""
    rows = list(zip(*(c.cells for c in (time, status, *time.groups) if c), strict=True))
    return len(set(rows)) == len(rows)


@example("plane,hours / 7907,194 / 7907,15 / 7907,41")
@rule(LIVES, STRONG, needs="count", unless="count")
def count_is_no_frequency(reading: Candidate) -> bool:
    """A table of frequencies has each time once, and is sorted or counts mostly ones."""
    count, status = reading["count"], reading.get("status")
    if _is_named_as_count(count):
        return False
    is_sorted = evidence.growth(reading.time, status) > Rise.NO
    is_mostly_ones = count.filled.count("1") >= 0.4 * len(count.filled)
    is_table = _is_tabulated(reading.time, status) and count.finite.max(initial=0) > 2
    return not (is_table and (is_sorted or is_mostly_ones))


@example("hours,event / 120,1 / 340,0")
@rule(LIVES, STRONG, needs="count", unless="count")
def count_leaves_rows_with_no_unit(reading: Candidate) -> bool:
    count = reading["count"]
    has_status = reading.has("status") or count.binary
    is_doubtful = not evidence.names_count(count) and not reading.has("removed")
    return "0" in count.codes and has_status and is_doubtful


@example("cycles,failed,events / 1200,yes,2 / 1900,no,3")
@rule(LIVES, FAIR, needs="count", unless="count")
def count_and_status_both_name_failures(reading: Candidate) -> bool:
    is_plain = evidence.names_count(reading["count"])
    return _count_is_of_failures(reading) and reading.has("status") and not is_plain


@example("total hours,failures / 49640,1 / 47480,5")
@rule((*ONE_TIME, "dates"), STRONG, needs="count", unless="count")
def count_is_failures_of_separate_things(reading: Candidate) -> bool:
    """Failures at each time, with no survivors, would be listed in order and with no names."""
    if not _count_is_of_failures(reading) or reading.has("removed", "tested", "status"):
        return False
    return evidence.names_a_total(reading.time) or not evidence.is_one_rising_series(reading.time)


@example("time,r / 10,2 / 40,3", ReadOptions(failures=NONE))
@rule(LIVES, STRONG, needs="count", unless="count")
def count_is_named_as_removals(reading: Candidate) -> bool:
    return evidence.names_removals(reading["count"])


@example("hours,xyz,n / 95,3,3 / 40,5,8 / 170,2,10")
@rule(LIVES, STRONG, needs="count", unless="count")
def count_is_a_running_sum(reading: Candidate) -> bool:
    count = reading["count"]
    runs_on = _count_is_of_failures(reading) and evidence.both_run_on(reading.time, count, None)
    is_alone = not reading.has("status", "removed", "tested", "start")
    runs_on |= evidence.numbers_the_rows(count)
    return (runs_on and is_alone) or evidence.summed_from(count) is not None


@example("period,failures / 1,12 / 2,7 / 3,0 / 4,2")
@rule(("lifetimes",), GRAVE, "{time} counts failures, and no column is the time", unless="time")
def time_counts_failures(reading: Candidate) -> bool:
    time = reading.time
    return bool(time.others) and "0" in time.codes and evidence.counts_failures(time)


@example("years,xyz / 1,0 / 2,4 / 3,7 / 4,3 / 5,5")
@rule(("lifetimes",), FAIR, unless="count")
def times_step_by_one_beside_counts(reading: Candidate) -> bool:
    """Lives of just 1, 2, 3 and so on are likelier the rows of a table of frequencies."""
    is_bare = not reading.has("count", "status") and evidence.numbers_the_rows(reading.time)
    return is_bare and any(c.whole and not c.is_label and not c.binary for c in reading.unused)


@example("hours,state,censored / 120,F,0 / 340,S,1")
@rule(LIVES, STRONG, needs="removed", unless="survivors")
def survivors_are_counted_without_failures(reading: Candidate) -> bool:
    is_paired = _count_is_of_failures(reading) and not reading.has("status")
    is_progressive = evidence.names_removals(reading["removed"]) and reading.layout != "intervals"
    return not (is_paired or is_progressive)


@example("lower,upper,count / 0,100,3 / 100,200,2")
@rule(("intervals",), NEVER, needs="tested", unless="tested")
def units_at_risk_are_counted_without_failures(reading: Candidate) -> bool:
    return not (_count_is_of_failures(reading) and evidence.names_tested(reading["tested"]))


@example("hours / 120 / 340")
@rule(("found-at",), NEVER, unless="layout")
def time_is_not_named_as_readout(reading: Candidate) -> bool:
    return bool(reading.options.readouts) or not reading.time.header_has(vocab.READOUT)
