"""Rules on units that recur: meter readings, times between failures, and dated logs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import evidence
from .. import vocabulary as vocab
from ..column import Column, cached_on_column
from ..evidence import Rise
from ..layouts import Candidate
from ..read_options import NONE, ReadOptions
from ..status_codes import StatusRank, rank_as_status
from ..time_text import UNITS
from . import (
    FAIR,
    GRAVE,
    LOG,
    NEVER,
    ONE_TIME,
    REPAIRS,
    SLIGHT,
    SPANS,
    STRONG,
    WATCHED,
    example,
    rule,
)

# A repair takes less than this share of the time between two.
_MOST_DOWNTIME = 0.1
_FEWEST_IN_A_LOG = 5
# Under these a header such as "machine type" names no machine.
_SORTS = frozenset({"type", "model", "class"})
_FAULTS = evidence.ANY_FAILURE | {"fault", "defect", "error"}
_RUNNING_SUM = "{time} is the running sum of another column"


# Meter readings, and times between failures.


@cached_on_column
def _closing_rows(time: Column, unit: Column) -> list[int] | None:
    """The one row of each unit's log that differs from its failures, if each has just one."""
    logs = evidence.series(time, unit)
    for column in time.others:
        is_status = rank_as_status(column) >= StatusRank.FLAG
        if column is unit or not is_status or not 1 < len(set(column.cells)) <= 6:
            continue
        found = np.array([vocab.state_code(cell) for cell in column.cells])
        for code in sorted(set(found.tolist()) - vocab.FAILED_STATES):
            marked = [rows[found[rows] == code] for rows in logs]
            if logs and all(rows.size == 1 for rows in marked):
                return [int(rows[0]) for rows in marked]
    return None


def _closes_at_latest(time: Column, unit: Column) -> bool:
    """Whether each log has a closing row, with its greatest time."""
    closing = _closing_rows(time, unit)
    if closing is None:
        return False
    logs = zip(closing, evidence.series(time, unit), strict=True)
    return not any((time.values[rows] > time.values[last]).any() for last, rows in logs)


@cached_on_column
def _is_meter(time: Column, unit: Column) -> Rise:
    """Whether the time is each unit's meter: PERHAPS where lifetimes would look the same."""
    order = evidence.rise(time, unit)
    is_closed = _closes_at_latest(time, unit)
    if unit.header_has(vocab.EQUIPMENT) or unit.flag == "unit":
        if time.header_has(vocab.BETWEEN):
            return Rise.NO
        if time.header_has(vocab.METER) or (is_closed and order is Rise.SURELY):
            return Rise.SURELY
        may_be = is_closed or order > Rise.NO
    elif unit.holds_times:
        may_be = is_closed and order is Rise.SURELY
    else:
        is_tagged = evidence.holds_tags(unit) or time.header_has(vocab.METER | {"mileage"})
        rises_in_each = order is Rise.SURELY and not time.is_sorted
        all_recur = 1 < len(evidence.series(time, unit)) == len(unit.codes)
        may_be = (is_tagged and rises_in_each) or (is_closed and all_recur)
    return Rise.PERHAPS if may_be else Rise.NO


def _are_gaps(time: Column, unit: Column) -> bool:
    """Whether a header, the user or the closing rows say that these are a unit's lives in turn."""
    if unit.flag == "unit":
        return unit.recurs
    if not unit.header_has(vocab.EQUIPMENT):
        return False
    if time.header_has(vocab.BETWEEN):
        return True
    return _closing_rows(time, unit) == [rows[-1] for rows in evidence.series(time, unit)]


def _units(reading: Candidate) -> list[Column]:
    """The columns that may name units which recur."""
    if reading.options.unit == NONE:
        return []
    if reading.options.unit is not None:
        return [reading.table.chosen["unit"]]
    named = filter(evidence.may_name_units, reading.time.beside)
    return [column for column in named if column is not reading.get("status")]


def _has_sign_of_meter(reading: Candidate) -> bool:
    """Whether a header, a closing row or a sum suggests meter readings."""
    time = reading.time
    if reading.has("unit"):
        return _is_meter(time, reading["unit"]) > Rise.NO
    is_named = time.header_has(vocab.METER) and evidence.rise(time, None) > Rise.NO
    return is_named or evidence.summed_from(time) is not None


def _is_a_clock(reading: Candidate) -> bool:
    """Whether the times run in order as a calendar of numbered faults, or beside their repairs."""
    time = reading.time
    if evidence.rise(time, None) is not Rise.SURELY or time.header_has(vocab.LIFE | vocab.BETWEEN):
        return False
    is_calendar = time.words <= vocab.CALENDAR or time.header_has({"clock"})
    has_repairs = any(c.holds_times and evidence.names_downtime(c) for c in reading.unused)
    return has_repairs or (is_calendar and _numbers_faults(reading))


def _numbers_faults(reading: Candidate) -> bool:
    numbered = (c for c in reading.unused if c.is_serial or evidence.numbers_the_rows(c))
    return any(column.header_has(_FAULTS) for column in numbered)


def _has_order_of_meter(reading: Candidate) -> bool:
    """Whether the times rise within each unit that always fails, with a date, or as a clock."""
    time, unit = reading.time, reading.get("unit")
    if unit is None:
        is_dated = any(c.holds_dates and evidence.growth(c, None) for c in reading.unused)
        if is_dated and evidence.growth(time, None) is Rise.SURELY:
            return True
        is_numbered = _numbers_faults(reading) and not time.header_has(vocab.LIFE)
        return _is_a_clock(reading) or (is_numbered and evidence.rise(time, None) is Rise.SURELY)
    is_ordered = evidence.rise(time, unit) is Rise.SURELY and not time.is_sorted
    statuses = (
        c for c in time.others if c.flag == "status" or rank_as_status(c) >= StatusRank.NAMED
    )
    has_survivors = any(len(status.codes) > 1 for status in statuses)
    return is_ordered and not unit.header_has(vocab.KIND) and not has_survivors


@example("wait,clock time / 14,14 / 52,66 / 9,75")
@rule(("lifetimes", "found-at", "gaps", "totals"), GRAVE, _RUNNING_SUM)
def time_is_a_running_sum(reading: Candidate) -> bool:
    part = evidence.summed_from(reading.time)
    return part is not None and not part.is_label


@example("wait,clock time / 14,14 / 52,66 / 9,75")
@rule(SPANS, GRAVE, _RUNNING_SUM, unless="start")
def time_adds_up_its_start_or_count(reading: Candidate) -> bool:
    part = evidence.summed_from(reading.time)
    return part is not None and part in (reading["start"], reading.get("count"))


@example("day,fault / 6,1 / 9,2 / 17,3 / 31,4 / 44,5")
@rule(("lifetimes", "gaps"), GRAVE, "{time} runs in order, as a clock does", unless="time")
def time_runs_like_a_clock(reading: Candidate) -> bool:
    return not reading.options.layout and _is_a_clock(reading)


@example("cumulative hours / 100 / 250 / 470 / 800")
@rule(("lifetimes",), SLIGHT)
def time_is_named_as_running_total(reading: Candidate) -> bool:
    if not reading.time.header_has(vocab.CUMULATIVE):
        return False
    units = [None, *_units(reading)]
    return any(evidence.growth(reading.time, unit) is Rise.SURELY for unit in units)


@example("truck,odometer / a,120 / a,500")
@rule(("lifetimes", "found-at", *REPAIRS), STRONG)
def time_is_the_meter_of_an_unused_unit(reading: Candidate) -> bool:
    if reading.layout == "meter" and reading.has("unit"):
        return False
    return any(_is_meter(reading.time, unit) is Rise.SURELY for unit in _units(reading))


@example("asset,hours between failures / a,50 / a,20")
@rule(("lifetimes",), SLIGHT)
def times_are_lives_in_turn(reading: Candidate) -> bool:
    time = reading.time
    return any(_are_gaps(time, unit) and not _is_meter(time, unit) for unit in _units(reading))


@example("truck,hours,qty / a,350,2 / a,780,3", ReadOptions(unit="truck"))
@rule(("lifetimes",), STRONG, needs="serial", unless="layout")
def serial_number_recurs(reading: Candidate) -> bool:
    return reading["serial"].recurs


@example("hours,state / 10,left censored / 25,failed")
@rule(("gaps",), STRONG)
def nothing_suggests_lives_in_turn(reading: Candidate) -> bool:
    return not (reading.has("unit") and _are_gaps(reading.time, reading["unit"]))


@example("truck,odometer,state / a,120,F / b,500,S", ReadOptions(unit="truck"))
@rule(REPAIRS, NEVER, needs="unit")
def unit_never_recurs(reading: Candidate) -> bool:
    unit = reading["unit"]
    if unit.flag:
        return not unit.recurs
    return not evidence.may_name_units(unit)


@example("xyz,odometer / a,120 / a,500")
@rule(REPAIRS, SLIGHT, unless="unit")
def unused_unit_that_recurs(reading: Candidate) -> bool:
    has_units = any(map(evidence.may_name_units, reading.unused))
    return has_units and not reading.has("unit") and not _is_a_clock(reading)


@example("xyz,hours / a,120 / a,500 / a,910 / a,1400 / b,80")
@rule(("meter",), FAIR)
def no_header_or_closing_row_suggests_a_meter(reading: Candidate) -> bool:
    return not _has_sign_of_meter(reading)


@example("hours / 120 / 340")
@rule(("meter",), STRONG)
def nothing_suggests_a_meter(reading: Candidate) -> bool:
    return not (_has_sign_of_meter(reading) or _has_order_of_meter(reading))


# A dated log, and its repairs.


def _shares_a_stem(unit: Column) -> bool:
    """Whether its codes differ only in a last letter, as "Bomba A" and "Bomba B" do."""
    stems = {code[:-1] for code in unit.codes}
    return len(stems) == 1 < len(unit.codes) and stems.pop().endswith(" ")


@cached_on_column
def _is_machine(unit: Column) -> bool:
    """Whether its header, its codes or a start date for each suggest machines."""
    if unit.header_has(_SORTS):
        return False
    is_named = unit.header_has(vocab.EQUIPMENT) or evidence.holds_tags(unit)
    is_lettered = _shares_a_stem(unit) and not unit.header_has(vocab.KIND)
    return is_named or is_lettered or any(start_of(unit, dates) for dates in unit.others)


@cached_on_column
def start_of(unit: Column, dates: Column) -> Column | None:
    """The column that repeats one earlier date for each unit, beside that unit's many events."""
    if not (dates.holds_dates and evidence.may_name_units(unit)) or dates.has_blanks:
        return None
    # Survivors, or a serial number for each row, show separate units that started together.
    for column in dates.others:
        is_serial = column.header_has(vocab.EQUIPMENT - {"id"}) and not column.recurs
        if is_serial or column.codes & (vocab.CENSORED_STATES - vocab.WEAK_STATES):
            return None
    for start in dates.others:
        # One start for all rows says nothing of a column that is not named as the machine.
        is_telling = len(start.codes) > 1 or unit.header_has(vocab.EQUIPMENT)
        if start.holds_dates and is_telling and evidence.mostly_ordered(start, dates):
            steps = evidence.steps(start, unit)
            if steps.size > 1 and not steps.any() and evidence.steps(dates, unit).any():
                return start
    return None


@cached_on_column
def _machines(dates: Column) -> list[Column]:
    return [unit for unit in dates.others if evidence.may_name_units(unit) and _is_machine(unit)]


def _median_days(duration: Column, dates: Column) -> float:
    """The usual length of a duration, or of the time to a second date. Bare numbers are hours."""
    if duration.holds_times:
        named = UNITS.get(vocab.unit_named(duration.name), UNITS["h"])
        if named.base != "hours" or evidence.is_time_of_day(duration):
            return np.inf
        days = duration.values * (1 if duration.has_units else named.size) / 24
    else:
        days = np.abs(duration.values - dates.values)
    days = days[np.isfinite(days)]
    return float(np.median(days)) if days.size else np.inf


@cached_on_column
def _is_brief(duration: Column, dates: Column, unit: Column | None) -> bool:
    """Whether it is not named as a life, and is tiny beside the gaps between a unit's dates."""
    if duration.holds_times and duration.header_has(vocab.LIFE | {"survival", "futime"}):
        return False
    logs = evidence.series(dates, unit)
    gaps = np.concatenate([[], *(np.diff(np.sort(dates.values[rows])) for rows in logs)])
    gaps = gaps[gaps > 0]
    return gaps.size > 1 and _median_days(duration, dates) < _MOST_DOWNTIME * np.median(gaps)


@cached_on_column
def _fits_in_the_log(duration: Column, dates: Column) -> bool:
    """Whether it is not named as a life, and is short beside the span of the dates.

    In a busy log the stops are long beside the gaps between them, but not beside the whole.
    """
    is_life = duration.header_has(vocab.RUNNING_TIME) or dates.header_has(vocab.INTO_SERVICE)
    if is_life or dates.finite.size < _FEWEST_IN_A_LOG:
        return False
    # With no unit it may be in seconds.
    has_unit = duration.has_units or vocab.unit_named(duration.name)
    if duration.header_has(vocab.DURATION) and not has_unit:
        return True
    return bool(_median_days(duration, dates) < _MOST_DOWNTIME * np.ptp(dates.finite))


def _is_surely_repair(duration: Column, dates: Column) -> bool:
    """Whether it is named as a repair, or is tiny beside the gaps between a machine's dates."""
    is_named = evidence.names_downtime(duration) and not duration.holds_dates
    units: list[Column | None] = [*_machines(dates)]
    if duration.holds_dates and not duration.header_has(vocab.FAILURE):
        # Separate units would hardly each die long before the next was started.
        units.append(None)
    return is_named or any(_is_brief(duration, dates, unit) for unit in units)


def _is_likely_repair(duration: Column, dates: Column) -> bool:
    """Whether it is surely a repair, or is tiny beside the gaps of the log or of any label."""
    units = [None, *(c for c in dates.others if evidence.may_name_units(c) and not c.holds_times)]
    is_brief = any(_is_brief(duration, dates, unit) for unit in units)
    is_span = duration.holds_dates or duration.header_has(vocab.DURATION)
    is_stop = is_span and _fits_in_the_log(duration, dates)
    return is_brief or is_stop or _is_surely_repair(duration, dates)


def _may_be_downtime(column: Column, dates: Column) -> bool:
    """Whether a duration, or the time to a second date, may be that of a repair."""
    if column.holds_dates:
        is_after = evidence.mostly_ordered(dates, column)
        return is_after and (dates.header_has(vocab.FAILURE) or _is_likely_repair(column, dates))
    is_duration = column.holds_times and (column.names_time or column.has_units)
    is_named = column.holds_times and evidence.names_downtime(column)
    return is_named or (is_duration and _is_likely_repair(column, dates))


def _comes_first(first: Column, second: Column) -> bool:
    """Whether the first of two dates is the start of a life, or the failure that is repaired."""
    if evidence.names_start_date(first) and evidence.names_end_date(second):
        return True
    if second.header_has(vocab.FAILURE):
        return False
    is_first = first.place < second.place or first.header_has(vocab.FAILURE)
    return is_first and evidence.mostly_ordered(first, second)


_FAILURE_AND_REPAIR = "{start} dates a failure, and the second date its repair"
_REPAIR_TIME = "{time} is a time to repair, beside the dates of failures"


@example("failed at,fixed at,qty / 2024-01-16,2024-01-18,2", ReadOptions(count="qty"))
@rule(("dates",), GRAVE, _FAILURE_AND_REPAIR, unless="start")
def dates_span_a_repair(reading: Candidate) -> bool:
    start, end = reading["start"], reading["end"]
    return start.header_has(vocab.FAILURE) or _is_surely_repair(end, start)


@example(
    "date,pump,hours / 2024-01-11,P1,2 / 2024-02-10,P1,5 / 2024-04-02,P1,3",
    ReadOptions(downtime=NONE, unit=NONE),
)
@rule((*ONE_TIME, *REPAIRS), GRAVE, _REPAIR_TIME, unless="time")
def times_are_repairs(reading: Candidate) -> bool:
    dated = (column for column in reading.unused if column.holds_dates)
    return any(_is_surely_repair(reading.time, dates) for dates in dated)


@example("installed,failed on / 44200,44510 / 44200,", ReadOptions(as_of="2022-12-31"))
@rule(LOG, NEVER, unless="dates")
def day_numbers_are_not_named_as_dates(reading: Candidate) -> bool:
    return not (reading.time.holds_dates or reading.time.header_has({"date"}))


def _unused_lives(reading: Candidate) -> Iterator[Column]:
    """The columns that give the lives, by their name or as a second date, and are no repair."""
    dates = reading.time
    starts = [start_of(unit, dates) for unit in _machines(dates)]
    for column in (column for column in reading.unused if column not in starts):
        if column.holds_dates:
            is_repair = _may_be_downtime(column, dates) or _is_likely_repair(column, dates)
            if _comes_first(column, dates) or not is_repair:
                yield column
        elif evidence.names_life(column) and not _may_be_downtime(column, dates):
            yield column


@example("failed on,hours / 2024-01-11,3900 / 2024-02-10,9100")
@rule(LOG, SLIGHT, unless="time")
def unused_life_puts_the_log_beyond_doubt(reading: Candidate) -> bool:
    """Where machines recur or work is ordered, a time may as well be an age or that of the work."""
    dates = reading.time
    is_ordered = reading.has("status") and bool(reading["status"].codes & vocab.CORRECTIVE)
    is_like_a_log = is_ordered or reading.get("unit") in _machines(dates)
    for life in _unused_lives(reading):
        is_named = life.header_has(vocab.LIFE | vocab.BETWEEN | vocab.METER | vocab.FAILURE)
        if is_named or life.holds_dates:
            return True
        if not (is_like_a_log or _fits_in_the_log(life, dates)):
            return True
    return False


@example("installed,xyz / 2024-01-11,390.5 / 2024-02-10,910.5")
@rule(LOG, STRONG, unless="time")
def dates_are_named_as_starts(reading: Candidate) -> bool:
    has_machine = reading.has("unit") and reading["unit"].recurs and _is_machine(reading["unit"])
    is_log = has_machine or reading.has("end", "downtime")
    return evidence.names_start_date(reading.time) and not is_log


def _may_be_lives(column: Column) -> bool:
    is_other = evidence.is_label_or_covariate(column) or evidence.is_time_of_day(column)
    return evidence.may_hold_times(column) and not is_other


@example("date,xyz / 2024-01-11,390.5 / 2024-02-10,910.5")
@rule(LOG, FAIR, unless="time")
def nothing_suggests_dates_of_failures(reading: Candidate) -> bool:
    """Another column could give the lives, and no header, machine or repair shows a log."""
    dates = reading.time
    if any(_unused_lives(reading)):
        return True
    numbers = list(filter(_may_be_lives, dates.beside))
    repairs = [reading[slot] for slot in ("downtime", "end") if reading.has(slot)]
    is_shown = dates.header_has(vocab.FAILURE) or any(_is_surely_repair(c, dates) for c in repairs)
    if is_shown or not (numbers or repairs):
        return False
    if reading.options.names_column("start"):
        return True
    if any(c.names_time and not _may_be_downtime(c, dates) for c in numbers):
        return True
    has_stops = any(c.header_has(vocab.DURATION) for c in repairs) and not reading.has("status")
    return not has_stops and reading.get("unit") not in _machines(dates)


@example("failed at,xyz / 2024-01-11,4 / 2024-02-10,3", WATCHED)
@rule(LOG, NEVER, needs="downtime", unless="downtime")
def downtime_is_no_repair(reading: Candidate) -> bool:
    # A second date would give the downtime already.
    return reading.has("end") or not _may_be_downtime(reading["downtime"], reading.time)


@example("pump,on,off / P1,2024-01-05,2024-03-17 / P1,2024-04-05,2024-06-12")
@rule(LOG, NEVER, needs="end", unless="end")
def end_is_no_date_of_repair(reading: Candidate) -> bool:
    return not _may_be_downtime(reading["end"], reading.time)


@example("failed at,xyz / 2024-01-21,2024-02-26", WATCHED)
@rule(LOG, SLIGHT, needs="end", unless="end")
def nothing_suggests_the_end_of_a_repair(reading: Candidate) -> bool:
    end = reading["end"]
    stems = (*vocab.DOWNTIME, *vocab.END, "clos", "complet", "resol", "back", "up")
    is_named = any(word.startswith(stems) for word in end.words)
    return not (is_named or _is_likely_repair(end, reading.time))


@example("failed at,fixed at / 2024-01-21,2024-01-26", WATCHED)
@rule(LOG, STRONG, unless="downtime")
def unused_downtime(reading: Candidate) -> Column | None:
    if reading.has("downtime", "end"):
        return None
    open_to_use = (c for c in reading.unused if not (c.holds_dates and reading.options.end == NONE))
    return next((column for column in open_to_use if _may_be_downtime(column, reading.time)), None)


@example("date,pump / 2024-01-20,P1 / 2024-02-02,P4 / 2024-03-23,P1", WATCHED)
@rule(LOG, STRONG, unless="unit")
def unused_machine(reading: Candidate) -> bool:
    if with_starts := [unit for unit in _machines(reading.time) if start_of(unit, reading.time)]:
        return reading.get("unit") not in with_starts
    if reading.has("unit") and _is_machine(reading["unit"]):
        return False
    return any(column in reading.unused for column in _machines(reading.time))


@example(
    "date,colour / 2024-01-05,red / 2024-02-14,red / 2024-03-19,blue", replace(WATCHED, status=NONE)
)
@rule(LOG, FAIR, needs="unit", unless="unit")
def unit_is_no_machine(reading: Candidate) -> bool:
    return not _is_machine(reading["unit"])


@example("date,pump / 2024-01-11,P1 / 2024-02-25,P2", WATCHED)
@rule(LOG, FAIR, needs="unit", unless="unit")
def machine_never_recurs(reading: Candidate) -> bool:
    return not reading["unit"].recurs
