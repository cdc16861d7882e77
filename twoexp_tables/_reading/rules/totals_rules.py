"""Rules on failures that are counted on each row: as totals, in lots, or at readouts."""

import numpy as np

from .. import evidence
from .. import vocabulary as vocab
from ..column import Column
from ..evidence import Rise
from ..layouts import Candidate
from ..read_options import NONE, ReadOptions
from . import COUNTS, FAIR, GRAVE, LOTS, NEVER, REREAD, RUNNING, SLIGHT, STRONG, example, rule

_SYMBOLS_OF_FAILURES = frozenset({"r", "x", "nf"})
# A lot whose failures pass its size more often than this is no lot, but a fleet under repair.
_LEAST_SHARE_IN_ORDER = 0.7
_LONGEST_TEST = 20_000


# Whether the rows count failures at all.


@example("hours,xyz / 120,3 / 340,0", ReadOptions(count=NONE))
@rule(COUNTS, STRONG)
def each_row_is_said_to_be_one_unit(reading: Candidate) -> bool:
    is_stated = any(map(reading.options.names_column, ("failures", "tested")))
    return reading.options.count == NONE and not is_stated


def _suggests_failures(column: Column, time: Column) -> bool:
    """Whether an unknown header is a symbol for failures, or a plural beside a total or a zero."""
    has_names = any(not (c.holds_times or c.holds_dates) for c in column.others)
    if column.name.lower() in _SYMBOLS_OF_FAILURES:
        # The removals of a progressive test come in order of time, with no labels.
        return has_names or not time.is_sorted
    if evidence.names_tested(column) or not any(word.endswith("s") for word in column.words):
        return False
    return evidence.names_a_total(time) or (has_names and "0" in column.codes)


@example("hours,xyz / 120,7 / 340,0 / 80,3")
@rule(COUNTS, FAIR, unless="failures")
def failures_are_not_named(reading: Candidate) -> bool:
    failures = reading["failures"]
    return not (evidence.names_failures(failures) or _suggests_failures(failures, reading.time))


@example("hours,failures / 120,1 / 340,0")
@rule(COUNTS, SLIGHT, unless="failures")
def failures_are_only_0_and_1(reading: Candidate) -> bool:
    return reading["failures"].codes <= {"0", "1"} and not reading.has("tested")


@example("wait,clock time / 14,14 / 52,66 / 9,75")
@rule(COUNTS, STRONG, unless="failures")
def one_column_adds_up_the_other(reading: Candidate) -> bool:
    time, failures = reading.time, reading["failures"]
    return evidence.summed_from(time) is failures or evidence.summed_from(failures) is time


@example("hours,failures / 120,2 / 340+,3")
@rule(COUNTS, STRONG)
def time_marks_survivors(reading: Candidate) -> bool:
    return reading.time.has_survivors


@example("hours,device hours,failures / 1000,77000,2 / 500,40000,0")
@rule(COUNTS, STRONG, unless="time")
def unused_total_time(reading: Candidate) -> Column | None:
    if evidence.names_a_total(reading.time):
        return None
    return reading.first_unused(lambda c: evidence.names_a_total(c) and evidence.is_plainly_time(c))


@example("hours,units,failures,xyz / 1000,77,5,2 / 1000,77,4,3")
@rule(("totals", *RUNNING), NEVER, needs="tested")
def tested_is_not_named(reading: Candidate) -> bool:
    return not evidence.names_tested(reading["tested"])


# Totals, or lots.


def _has_round_times(time: Column) -> bool:
    """Whether the times are round, as the set lengths of tests are and totals seldom are."""
    hours = time.finite
    is_round = (hours % 10 == 0) | (hours % 12 == 0) | (hours <= 100)
    return bool(hours.size and is_round.mean() > 0.6 and np.median(hours) <= _LONGEST_TEST)


def _fits_lots(reading: Candidate) -> bool:
    """Whether no more units fail than are on test, but for typos if the sizes are named."""
    share = evidence.share_in_order(reading["failures"], reading["tested"])
    if evidence.names_tested(reading["tested"]):
        return share >= _LEAST_SHARE_IN_ORDER
    return share == 1


@example("hours,units,failures / 1000,20,8")
@rule(("totals",), STRONG, needs="tested")
def time_is_that_of_each_unit(reading: Candidate) -> bool:
    time = reading.time
    is_each = time.header_has(vocab.EACH | vocab.READOUT) or _has_round_times(time)
    return is_each and not evidence.names_a_total(time) and _fits_lots(reading)


@example("drives,drive days,failures / 100,36417,2 / 20,7123,1")
@rule(LOTS, STRONG)
def time_is_a_total_over_units(reading: Candidate) -> bool:
    # The "cumulative hours" of a lot that is read again are those of each unit.
    is_reread = reading.has("tested") and reading.layout != "lots"
    may_be_age = is_reread and reading.time.header_has(vocab.CUMULATIVE)
    return evidence.names_a_total(reading.time) and not may_be_age


@example("hours,units,failures / 1000,2,8 / 500,3,9")
@rule(LOTS, NEVER, needs="tested", unless="layout")
def more_fail_than_are_tested(reading: Candidate) -> bool:
    return not _fits_lots(reading)


@example("hours,xyz,failures / 41234,30,3 / 18877,50,0")
@rule(("lots",), SLIGHT)
def nothing_suggests_lots(reading: Candidate) -> bool:
    return not (evidence.names_tested(reading["tested"]) or _has_round_times(reading.time))


# Separate rows, or one thing read again and again.


def _recurring_label(reading: Candidate) -> Column | None:
    """The label, if it names lots or fleets that have several rows."""
    if reading.has("label") and reading["label"].recurs:
        return reading["label"]
    return None


def _is_reread(reading: Candidate) -> bool:
    """Whether each lot's time rises from row to row, and its size never does."""
    if reading.has("label") and not reading["label"].recurs and not reading["label"].is_serial:
        return False
    lot = _recurring_label(reading)
    changes = evidence.steps(reading.time, lot)
    never_grows = not reading.has("tested") or (evidence.steps(reading["tested"], lot) <= 0).all()
    return bool(changes.size and (changes > 0).all() and never_grows)


def _failures_so_far(reading: Candidate) -> Rise:
    """Whether the failures are a running total."""
    failures = reading["failures"]
    lot = _recurring_label(reading)
    changes = evidence.steps(failures, lot)
    if not changes.size or (changes < 0).any():
        return Rise.NO
    if failures.header_has(vocab.CUMULATIVE) or evidence.summed_from(failures):
        return Rise.SURELY
    if reading.has("tested") and evidence.steps(reading["tested"], lot).any():
        return Rise.NO
    return max(evidence.growth(failures, lot), Rise.PERHAPS)


def _time_surely_grows(time: Column) -> bool:
    """Whether the time is a running total: of the whole file, or of something that recurs in it."""
    fleets = [None, *(c for c in time.others if evidence.names_rows(c) and c.recurs)]
    return any(evidence.growth(time, fleet) is Rise.SURELY for fleet in fleets)


def _names_running_total(reading: Candidate) -> bool:
    words = vocab.CUMULATIVE | vocab.METER
    return reading.time.header_has(words) or reading["failures"].header_has(words)


def _only_happens_to_grow(reading: Candidate) -> bool:
    """Whether no header speaks of a running total, and the rows are of separate things."""
    is_series = evidence.is_one_rising_series(reading.time) and not reading.has("tested")
    return not (is_series or _names_running_total(reading))


@example("readout,on test,failed / 100,10,3 / 200,7,2")
@rule(("totals", "lots", *RUNNING), STRONG, needs="tested")
def rows_are_readouts_of_one_lot(reading: Candidate) -> bool:
    is_named = (
        reading.time.header_has(vocab.READOUT)
        or reading["tested"].header_has({"risk"})
        or reading["failures"].header_has(vocab.CUMULATIVE)
    )
    return is_named and _is_reread(reading) and not evidence.names_a_total(reading.time)


@example("units,hours,failures / 77,1000,3")
@rule(REREAD, NEVER, unless="layout")
def time_does_not_rise_in_each_lot(reading: Candidate) -> bool:
    return not _is_reread(reading)


@example("lot,hours,failures / A,100,7 / A,200,12")
@rule(REREAD, STRONG, unless="lot_size")
def lots_have_no_size(reading: Candidate) -> bool:
    """With no size in the file, only one rising series can be the readouts of a lot."""
    return not (reading.has("tested") or evidence.is_one_rising_series(reading.time))


@example("cumulative hours,failures / 100,2 / 250,1 / 470,3 / 800,1")
@rule(("totals",), FAIR)
def time_is_a_running_total(reading: Candidate) -> bool:
    if _names_running_total(reading):
        return _time_surely_grows(reading.time)
    both = (reading.time, reading["failures"], reading.get("label"))
    return not reading.has("tested") and evidence.both_run_on(*both)


@example("faults,hours / 1,2.5 / 2,4 / 3,3.5 / 4,9 / 5,12")
@rule(("totals",), GRAVE, "{failures} only numbers the rows", unless="failures")
def failures_number_the_rows(reading: Candidate) -> bool:
    return evidence.numbers_the_rows(reading["failures"]) and not reading.has("label", "tested")


@example("hours,tested,cumulative failures / 100,10,3 / 200,10,5")
@rule(("totals", "readouts"), STRONG)
def failures_are_a_running_total(reading: Candidate) -> bool:
    is_shown = _names_running_total(reading) or evidence.summed_from(reading["failures"])
    is_sure = bool(is_shown) and _failures_so_far(reading) is Rise.SURELY
    return is_sure and (reading.layout == "readouts" or reading.table.row_count > 3)


@example("readout,on test,failed / 100,10,3 / 200,7,2")
@rule(("cumulative",), STRONG)
def failures_are_no_running_total(reading: Candidate) -> bool:
    return not _failures_so_far(reading)


@example("accumulated hours,failures / 120,2 / 60,1")
@rule(RUNNING, NEVER)
def time_does_not_grow(reading: Candidate) -> bool:
    return not evidence.growth(reading.time, _recurring_label(reading))


@example("site,device hours,failures / a,1100,3 / b,1200,4 / c,1300,2 / d,1400,6")
@rule(RUNNING, FAIR)
def time_is_not_named_as_running_total(reading: Candidate) -> bool:
    return _only_happens_to_grow(reading)


@example("lot,hours,rejects / A,110,4 / B,120,2")
@rule(RUNNING, STRONG)
def time_may_grow_by_chance(reading: Candidate) -> bool:
    is_weak = reading.has("tested") or not _time_surely_grows(reading.time)
    return is_weak and _only_happens_to_grow(reading)


@example("rig,cumulative hours,failures / a,100,2 / a,250,1 / b,470,3 / b,800,1")
@rule(RUNNING, FAIR, needs="label", unless="unit")
def time_never_restarts_with_the_label(reading: Candidate) -> bool:
    return reading["label"].recurs and reading.time.is_sorted


@example("hours to date,failures to date / 1000,1 / 2100,3 / 3500,3 / 4400,4")
@rule(RUNNING, STRONG, unless="counted")
def failures_are_counted_the_other_way(reading: Candidate) -> bool:
    if reading.options.counted == "so-far":
        return _failures_so_far(reading) is Rise.NO
    return _failures_so_far(reading) is Rise.SURELY


@example("cumulative hours,failures / 100,1 / 250,1 / 470,3 / 800,3")
@rule(RUNNING, FAIR, unless="counted")
def failures_may_grow_by_chance(reading: Candidate) -> bool:
    return reading.options.counted == "so-far" and _failures_so_far(reading) is Rise.PERHAPS
