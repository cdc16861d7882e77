"""What a column looks like, by its header and cells and beside the others. Rules share these."""

import math
import re
from enum import IntEnum

import numpy as np

from .._types import Floats, Indices
from . import vocabulary as vocab
from .column import Column, cached_on_column, rows_by

_HOURS_IN_A_DAY = 24
MOST_NUMBERED_CODES = 3
_FEWEST_IN_A_RUN = 4
# Times in no order fall in rising order less often than once in this many files.
_TOO_ORDERLY = 20
_PRODUCT = re.compile(r"\w[-·*×](?:years|months|days|hours)", re.IGNORECASE)
_STARTS = vocab.ENTRY | {"start", "begin", "tstart", "lower", "left", "from", "earliest"}
_WORDS_AROUND_A_START = vocab.START | vocab.LOW | {"at", "ok", "good", "inspected", "seen", "bound"}
_WORDS_AROUND_A_START -= {"on", "first"}
_ALL_STATES = vocab.FAILED_STATES | vocab.CENSORED_STATES | vocab.CORRECTIVE | vocab.PREVENTIVE
ANY_FAILURE = vocab.FAILURE | vocab.FAILURE_COUNT


def may_hold_times(column: Column) -> bool:
    """Whether it holds times, or is named as the time, so that its bad cell will be reported."""
    if column.holds_dates or not column.filled:
        return False
    is_alone = not column.others and not column.header_has(vocab.LABEL | vocab.COVARIATE)
    is_damaged = column.header_has(vocab.TIME) or (column.names_time and column.finite.size > 0)
    return (column.holds_times and column.finite.size > 0) or is_damaged or is_alone


def is_label_or_covariate(column: Column) -> bool:
    """Whether it is a label, a covariate or a flag, and so no measure of life."""
    is_number_of_row = column.is_label and (column.header_has(vocab.LABEL) or bool(column.others))
    is_flag = column.binary and not column.names_time and bool(column.others)
    return is_number_of_row or is_identifier(column) or column.is_covariate or is_flag


def counts_up(column: Column) -> bool:
    """Whether it goes up by one on each of several rows."""
    return column.finite.size > _FEWEST_IN_A_RUN and bool((np.diff(column.values) == 1).all())


def numbers_the_rows(column: Column) -> bool:
    """Whether it runs 1, 2, 3, but for a few gaps, and so is no measurement or count of a row."""
    is_long = column.numeric and column.finite.size > _FEWEST_IN_A_RUN
    return is_long and column.finite[0] <= 1 and bool(np.mean(np.diff(column.values) == 1) > 0.9)


def is_identifier(column: Column) -> bool:
    """Whether its whole numbers name things, as those of work orders do."""
    is_named = column.header_has(vocab.IDENTIFIER) or column.name.lower().endswith("id")
    may_be = column.whole and bool(column.others) and not column.names_time
    return may_be and (is_named or counts_up(column))


def names_downtime(column: Column) -> bool:
    """Whether its header speaks of repairs, and not of the time between or before them."""
    return column.header_has(vocab.DOWNTIME) and not column.header_has(
        vocab.BETWEEN | vocab.METER | vocab.AGE
    )


def is_time_of_day(column: Column) -> bool:
    """Whether it holds clocks such as 14:30, beside dates or numbers named as the time."""
    if not column.has_units or column.finite.max(initial=0) >= _HOURS_IN_A_DAY:
        return False
    is_length = column.header_has(
        vocab.DURATION | vocab.DOWNTIME | vocab.RUNNING_TIME - vocab.FAILURE
    )
    is_clock = ":" in column.filled[0] and not is_length
    is_dated = is_clock and any(other.holds_dates for other in column.others)
    return is_dated or any(c.numeric and c.header_has(vocab.TIME) for c in column.beside)


def names_life(column: Column) -> bool:
    """Whether its header, or the units in its cells, say that it gives the lives."""
    return is_plainly_time(column) or (column.has_units and hints_at_time(column))


def _may_be_a_life(column: Column) -> bool:
    is_other = names_start(column) or names_downtime(column) or is_time_of_day(column)
    return column.holds_times and not is_other


@cached_on_column
def is_plainly_time(column: Column) -> bool:
    """Whether it is named as the time. An age is as often a covariate."""
    return column.header_has(vocab.TIME - vocab.AGE) and _may_be_a_life(column)


@cached_on_column
def hints_at_time(column: Column) -> bool:
    """Whether its units or a lesser word suggest the time. A year is as often a covariate."""
    hints = column.has_units or column.header_has(vocab.PERHAPS_TIME - vocab.CALENDAR)
    return hints and _may_be_a_life(column)


def names_a_total(column: Column) -> bool:
    """Whether a time is summed over units, as "drive days" and "reactor-years" are."""
    is_summed = column.header_has(vocab.TOTAL) and not column.header_has({"per", "each"})
    return is_summed or bool(_PRODUCT.search(column.name))


@cached_on_column
def names_start(column: Column) -> bool:
    """Whether its header marks a start. "In" and "last" do so only beside words for time."""
    if (
        not column.holds_times
        or column.is_covariate
        or column.header_has({"year", "month", "date"})
    ):
        return False
    if column.header_has(vocab.COUNT | vocab.FAILURE_COUNT) and not column.names_time:
        return False
    rest = column.words - vocab.TIME - vocab.PERHAPS_TIME - vocab.READOUT
    is_loose = bool(rest & (vocab.START | vocab.LOW)) and rest <= _WORDS_AROUND_A_START
    return column.header_has(_STARTS) or is_loose or _twin_offset(column) > 0


def _twin_offset(column: Column) -> int:
    """How far to the right the other of a pair such as t0 and t1 stands; 0 if there is none."""
    stem = column.name.rstrip("012")
    alike = [other for other in column.others if other.name.rstrip("012") == stem]
    is_only_pair = len(alike) == sum(
        other.header_has(vocab.TIME - vocab.AGE) for other in column.others
    )
    is_numbered = stem != column.name and column.names_time and len(alike) == 1
    is_numbered &= is_only_pair or not column.header_has(vocab.TIME)
    if is_numbered and alike[0].name != column.name:
        return alike[0].place - column.place
    return 0


@cached_on_column
def names_end(column: Column) -> bool:
    """Whether its header marks the second of two times."""
    is_named = column.header_has(vocab.END | vocab.HIGH) or _twin_offset(column) < 0
    return is_named and not names_start(column) and not column.binary and not column.holds_dates


def names_interval(start: Column) -> bool:
    """Whether the header of a first time speaks of a bound or an inspection."""
    is_bound = start.header_has(vocab.LOW | vocab.READOUT | {"interval", "inspected"})
    return is_bound and not start.header_has(vocab.ENTRY)


def may_hold_dates(column: Column) -> bool:
    """Whether it holds dates, or is a column of end dates that is empty as all units still run."""
    is_unfilled = not column.present and column.header_has(vocab.END | vocab.FAILURE)
    return column.holds_dates or column.may_be_day_numbers or is_unfilled


def names_start_date(column: Column) -> bool:
    """Whether its header names a start; "failed on" does not."""
    return may_hold_dates(column) and column.header_has(vocab.START) and not names_end_date(column)


def names_end_date(column: Column) -> bool:
    """Whether its header names the end of a life."""
    return may_hold_dates(column) and column.header_has(vocab.END | vocab.FAILURE)


def names_count(column: Column) -> bool:
    """Whether its header says how many units a row stands for."""
    is_named = column.header_has(vocab.COUNT) or column.words >= {"number", "in"}
    return column.numeric and is_named and not column.header_has(vocab.TIME)


def may_be_a_count(column: Column) -> bool:
    """Whether its header is one that counts often have, or it has no header."""
    is_named = column.header_has(vocab.PERHAPS_COUNT) or vocab.mentions_tested(column.words)
    return is_named or (not column.name and not column.binary)


@cached_on_column
def names_failures(column: Column) -> bool:
    """Whether it holds whole numbers under a header that speaks of failures."""
    is_named = column.header_has(ANY_FAILURE) or column.words in ({"f"}, {"k"})
    is_other = column.header_has(
        vocab.TIME | vocab.COVARIATE | vocab.MODE | vocab.WEAK_STATUS | {"id"}
    )
    numbers_them = column.is_serial and column.header_has({"failure", "event"})
    is_count = column.whole and is_named and not is_other and not numbers_them
    return is_count or column.flag == "failures" or _is_size_of_summed_sample(column)


def _is_size_of_summed_sample(column: Column) -> bool:
    """Whether it is the n of samples that are given by their total life, and so all failed."""
    numbers = [other for other in column.others if other.holds_times]
    is_summed = len(numbers) == 1 and names_a_total(numbers[0])
    return (
        column.whole and column.words == {"n"} and is_summed and numbers[0].header_has(vocab.LIFE)
    )


@cached_on_column
def counts_failures(column: Column) -> bool:
    """Whether it names failures and is no mere flag: a few codes under "event" are a status."""
    is_flag = column.binary and ("0" in column.codes or column.header_has(vocab.STATUS))
    if not names_failures(column) or is_flag or column.codes == {"1"}:
        return False
    is_plural = column.header_has(vocab.FAILURE_COUNT | vocab.NUMBER_OF)
    is_beside_lots = any(map(names_tested, column.beside)) or column.options.names_column("tested")
    return is_plural or is_beside_lots or len(column.codes) > MOST_NUMBERED_CODES + 1


@cached_on_column
def names_tested(column: Column) -> bool:
    """Whether its header speaks of units on test."""
    is_named = vocab.mentions_tested(column.words) or column.words in ({"n"}, {"number"})
    is_other = column.header_has(ANY_FAILURE | vocab.CENSORING | vocab.REMOVED) or column.names_time
    is_count = column.whole and (is_named or names_count(column)) and not is_other
    return is_count or column.flag == "tested"


def names_removals(column: Column) -> bool:
    """Whether its header is that of the units taken off a progressive test."""
    words = column.words - vocab.NUMBER_OF
    return column.numeric and bool(words) and words <= vocab.REMOVED


def names_survivors(column: Column) -> bool:
    """Whether its header speaks of survivors; "running hours" is only a time."""
    return column.numeric and column.header_has(vocab.CENSORING) and not column.names_time


def names_rows(column: Column) -> bool:
    """Whether it may label the rows of a table of counts."""
    is_named = column.header_has(vocab.GROUP | vocab.LABEL | {"model", "site"})
    is_text = not (column.holds_times or column.holds_dates or column.holds_units)
    return bool(column.filled) and (is_named or is_text)


@cached_on_column
def may_name_units(column: Column) -> bool:
    """Whether its codes recur, and are no state, group or measurement."""
    is_state = column.header_has(vocab.STATUS | vocab.FAILURE | vocab.CENSORING | vocab.MODE)
    is_named = column.header_has(vocab.EQUIPMENT)
    is_state |= not (is_named or column.codes.isdisjoint(vocab.CENSORED_STATES - vocab.WEAK_STATES))
    is_state |= column.codes <= _ALL_STATES
    is_other = (
        column.header_has(vocab.GROUP | vocab.REMARK) or column.is_covariate or column.holds_units
    )
    is_other |= names_count(column) or names_tested(column) or names_failures(column)
    is_measure = column.holds_dates or (column.holds_times and not column.whole)
    is_measure |= column.holds_times and column.names_time
    is_full = len(column.filled) > 0.7 * len(column.cells)
    return column.recurs and is_full and not (is_state or is_other or (is_measure and not is_named))


def holds_tags(column: Column) -> bool:
    """Whether its codes, such as L7, look like the names of machines."""
    is_tagged = bool(column.codes) and all(re.search(r"\d", code) for code in column.codes)
    return is_tagged and not column.holds_times and not column.header_has(vocab.KIND)


# Arithmetic between columns, which holds in any language.


class Rise(IntEnum):
    """Whether a column runs in order within each unit."""

    NO = 0
    PERHAPS = 1  # it does, but with so few rows that chance could do it
    SURELY = 2


@cached_on_column
def series(column: Column, unit: Column | None) -> list[Indices]:
    """The rows of each unit that has several, within each group; without a unit, of each group."""
    keys = [each.cells for each in (*column.groups, unit) if each] or [[""] * len(column.cells)]
    numbers: dict[tuple[str, ...], int] = {}
    key = np.array([numbers.setdefault(row, len(numbers)) for row in zip(*keys, strict=True)])
    return [rows for rows in rows_by(key) if rows.size > 1]


@cached_on_column
def steps(column: Column, unit: Column | None) -> Floats:
    """The change from each row to the next of its unit."""
    logs = series(column, unit)
    if not logs:
        return np.zeros(0)
    last_rows = np.cumsum([rows.size for rows in logs])[:-1] - 1
    found = np.delete(np.diff(column.values[np.concatenate(logs)]), last_rows)
    return found[np.isfinite(found)]


@cached_on_column
def rise(column: Column, unit: Column | None) -> Rise:
    """Whether the column runs in order within each unit, up or down, but for a few typos."""
    changes = steps(column, unit)
    typos = min(np.count_nonzero(changes < 0), np.count_nonzero(changes > 0))
    if typos > changes.size // 5 or 2 * np.count_nonzero(changes) <= changes.size:
        return Rise.NO
    orders = sum(math.lgamma(rows.size + 1) for rows in series(column, unit))
    chance = math.log(math.comb(changes.size, int(typos))) - orders
    return Rise.SURELY if chance <= -math.log(_TOO_ORDERLY) else Rise.PERHAPS


def growth(column: Column, unit: Column | None) -> Rise:
    """Whether the column grows within each unit as a running total does, and never falls."""
    if (steps(column, unit) < 0).any():
        return Rise.NO
    return rise(column, unit)


def both_run_on(time: Column, failures: Column, fleet: Column | None) -> bool:
    """Whether both grow too steadily for chance, within each fleet or in one unnamed series."""
    is_series = is_one_rising_series(time) if fleet is None else fleet.recurs and not time.is_sorted
    return is_series and growth(time, fleet) == growth(failures, fleet) == Rise.SURELY


@cached_on_column
def is_running_sum(total: Column, part: Column) -> bool:
    """Whether each row of `total` adds that of `part`, but for restarts and roundings."""
    if not (total.holds_times and part.holds_times) or len(part.codes) < 2 or len(part.cells) < 3:
        return False
    changes, added = np.diff(total.values), part.values[1:]
    rounding = 0 if total.whole and part.whole else 0.02 * np.abs(added)
    adds = np.abs(changes - added) <= rounding + 1e-9
    restarts = total.values[1:] == added
    enough = np.count_nonzero(adds & (added > 0)) >= max(2, added.size // 4)
    return bool(enough and np.mean(adds | restarts) > 0.9)


@cached_on_column
def summed_from(total: Column) -> Column | None:
    """The column of which this is the running sum."""
    if not total.holds_times:
        return None
    changes = steps(total, None)
    if 2 * np.count_nonzero(changes >= 0) <= changes.size:
        return None
    return next((part for part in total.others if is_running_sum(total, part)), None)


@cached_on_column
def share_in_order(first: Column, second: Column) -> float:
    """The share of rows on which the first is no greater than the second."""
    both = ~np.isnan(first.values + second.values)
    if not both.any():
        return 1.0
    return float(np.mean(first.values[both] <= second.values[both]))


def mostly_ordered(first: Column, second: Column) -> bool:
    """Whether the first lies before the second, but for a few rows, which are typos to report."""
    return share_in_order(first, second) > 0.6


def is_one_rising_series(time: Column) -> bool:
    """Whether the times grow down the page, and nothing names the rows as separate things."""
    names = [c for c in time.others if names_rows(c) or c.header_has(vocab.EQUIPMENT)]
    is_named = any(c.header_has(vocab.EQUIPMENT | vocab.GROUP) or not c.holds_times for c in names)
    return not is_named and growth(time, None) > Rise.NO
