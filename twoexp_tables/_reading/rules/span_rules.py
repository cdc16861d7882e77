"""Rules on two times or two dates on a row, and on using only one of them."""

import numpy as np

from .. import evidence
from .. import vocabulary as vocab
from ..column import Column, cached_on_column
from ..layouts import Candidate
from ..read_options import ReadOptions
from ..status_codes import StatusRank, rank_as_status
from . import FAIR, GRAVE, NEVER, SLIGHT, SPANS, STRONG, TIMED, example, rule

# An age at entry that is less than this share of the time would hardly matter.
_LEAST_ENTRY = 0.05


def _unused_starts(reading: Candidate) -> list[Column]:
    return list(filter(evidence.names_start, reading.unused))


def _unused_ends(reading: Candidate) -> list[Column]:
    return [c for c in reading.unused if c.holds_times and evidence.names_end(c)]


def _partner(start: Column, reading: Candidate) -> Column | None:
    """An unused column that is named as the end that goes with this start."""
    ends = (end for end in _unused_ends(reading) if end is not start)
    return next((end for end in ends if evidence.mostly_ordered(start, end)), None)


def _has_open_ends(column: Column) -> bool:
    """Whether several of its times are blank or infinite. One alone may be a typo."""
    return bool(np.isnan(column.values).sum() > 1)


def _outranks_pair(time: Column, start: Column, end: Column) -> bool:
    """Whether the time is a total, or the pair only restates it or holds shares such as yields."""
    are_shares = start.finite.max(initial=0) <= 1 and end.finite.max(initial=0) <= 1
    if evidence.names_a_total(time) or (are_shares and time.finite.max(initial=0) > 1):
        return True
    return time.holds_times and bool(np.allclose(time.values, end.values - start.values))


# A second time that a reading leaves unused.


@example("entry,hours / 20,120 / 90,340")
@rule(TIMED, GRAVE, "{} is named as a start, and lies before the time", unless="start")
def unused_start(reading: Candidate) -> Column | None:
    if reading.options.entry:
        return None
    time = reading.time
    is_other_time = (evidence.is_plainly_time(time) or time.flag) and not evidence.names_end(time)
    for start in _unused_starts(reading):
        # An age at entry is a covariate, if the time beside it counts from entry.
        is_covariate = start.header_has(vocab.AGE) and not time.header_has(vocab.AGE | vocab.END)
        is_before = evidence.mostly_ordered(start, time) and start.finite.any()
        has_own_end = is_other_time and _partner(start, reading)
        if is_before and not is_covariate and not has_own_end:
            return start
    return None


@example("xyz,entry,value / 0.8,26,78 / 1.7,10,15")
@rule(TIMED, FAIR, unless="start")
def unused_entry_before_another_time(reading: Candidate) -> bool:
    if evidence.is_plainly_time(reading.time) or reading.time.flag:
        return False
    entries = [start for start in _unused_starts(reading) if start.header_has(vocab.ENTRY)]
    ends = [c for c in reading.unused if c.holds_times and not evidence.is_label_or_covariate(c)]
    return any(a is not b and evidence.mostly_ordered(a, b) for a in entries for b in ends)


@example("lower,upper,xyz / 0,100,7.5 / 100,200,4.5")
@rule(TIMED, FAIR, unless="start")
def unused_pair_of_ends(reading: Candidate) -> Column | None:
    if reading.time.flag:
        return None
    for start in _unused_starts(reading):
        end = _partner(start, reading)
        if end and not _outranks_pair(reading.time, start, end):
            return start
    return None


@example("lower,upper,hours / 30,40,25.5 / 55,,20.5 / 80,,45.5")
@rule(TIMED, FAIR, unless="time")
def unused_open_ends(reading: Candidate) -> bool:
    open_ends = filter(_has_open_ends, _unused_ends(reading))
    return any(any(map(evidence.names_start, end.others)) for end in open_ends)


# Whether two times are a pair.


@cached_on_column
def _lies_before(first: Column, second: Column) -> bool:
    """Whether the first may be a start. One that is named so may have typos, and no other may."""
    if evidence.names_start(first):
        return evidence.mostly_ordered(first, second)
    is_varied = len(first.codes) > min(4, len(first.cells) / 2)
    is_large = first.finite.sum() >= _LEAST_ENTRY * second.finite.sum()
    is_age = is_varied and is_large and first.finite.min(initial=0) >= 0
    return is_age and evidence.share_in_order(first, second) == 1


@example("hours,start / 120,700.5 / 340,400.5")
@rule(SPANS, NEVER, unless="start")
def start_is_not_first(reading: Candidate) -> bool:
    return not _lies_before(reading["start"], reading.time)


@example("lower,upper,entry / 0,100,700.5 / 100,200,400.5")
@rule(SPANS, NEVER, needs="entry", unless="entry")
def entry_is_not_first(reading: Candidate) -> bool:
    return not _lies_before(reading["entry"], reading["start"])


@example("unit hours,yield lower,yield upper / 300000,0.91,0.97 / 150000,0.88,0.96")
@rule(SPANS, STRONG, unless="end")
def start_has_another_end(reading: Candidate) -> bool:
    start = reading["start"]
    is_named = evidence.names_start(start) and not evidence.names_end(reading.time)
    return is_named and _partner(start, reading) is not None


@example("entry,exit,hours / 20,150.5,120 / 90,400.5,340", ReadOptions(start="entry"))
@rule(SPANS, SLIGHT, unless="end")
def unused_column_is_named_as_time(reading: Candidate) -> bool:
    is_named = evidence.is_plainly_time(reading.time)
    return not is_named and any(map(evidence.is_plainly_time, reading.unused))


@example("unit hours,yield lower,yield upper / 300000,0.91,0.97 / 150000,0.88,0.96")
@rule(SPANS, STRONG, unless="start")
def unused_column_is_the_life(reading: Candidate) -> bool:
    times = filter(evidence.is_plainly_time, reading.unused)
    return any(_outranks_pair(time, reading["start"], reading.time) for time in times)


# An interval, or a late entry.


def _has_status(reading: Candidate) -> bool:
    others = (c for c in reading["start"].others if c is not reading.time)
    has_flags = any(c.binary or rank_as_status(c) >= StatusRank.ANSWERS for c in others)
    return has_flags or reading.options.names_column("status")


def _is_beside_counts(start: Column) -> bool:
    return any(evidence.names_count(c) or evidence.counts_failures(c) for c in start.others)


@example("lower,upper / 50,100 / 100,200")
@rule(("late-entry",), STRONG, unless="entry")
def times_are_an_interval(reading: Candidate) -> bool:
    start, end = reading["start"], reading.time
    if start.header_has(vocab.ENTRY):
        return False
    if evidence.names_interval(start) or _has_open_ends(end):
        return True
    is_open = end.has_blanks or end.has_survivors or start.has_blanks
    return (is_open or _is_beside_counts(start)) and not _has_status(reading)


@example("entry,exit / 3,9 / 4,6")
@rule(("intervals",), STRONG)
def start_is_an_age_at_entry(reading: Candidate) -> bool:
    start, end = reading["start"], reading.time
    from_zero = not start.finite.any()
    if start.header_has(vocab.ENTRY) or (from_zero and reading.options.time):
        return True
    is_plain = not (end.has_blanks or end.has_survivors or _is_beside_counts(start) or from_zero)
    return is_plain and _has_status(reading) and not evidence.names_interval(start)


@example("hours,xyz / 120,14.5 / 80,9.5")
@rule(("intervals",), SLIGHT, unless="start")
def nothing_suggests_an_interval(reading: Candidate) -> bool:
    end = reading.time
    is_plain = evidence.is_plainly_time(end) and not end.has_blanks and not end.has_survivors
    return is_plain and not evidence.names_start(reading["start"])


@example("start,end / 44200,44510 / 44260,44395")
@rule(SPANS, SLIGHT)
def times_are_spreadsheet_dates(reading: Candidate) -> bool:
    return evidence.names_start_date(reading["start"]) and reading.time.may_be_day_numbers


# Two dates.


@example("xyz,abc / 2024-01-08,2024-03-01 / 2024-01-17,2024-05-09")
@rule(("dates",), NEVER, unless="start")
def start_date_is_not_first(reading: Candidate) -> bool:
    return not evidence.mostly_ordered(reading["start"], reading["end"])


@example("part no,start,end / 43138,2021-01-01,2021-01-03 / 44001,2021-03-01,2021-03-02")
@rule(("dates",), NEVER, unless="end")
def date_is_paired_with_a_number(reading: Candidate) -> bool:
    start, end = reading["start"], reading["end"]
    return bool(end.present) and start.holds_dates != end.holds_dates


@example(
    "built,installed,failed on / 2023-01-05,2024-01-05,2024-03-17 / "
    "2023-02-05,2024-02-05,2024-06-12"
)
@rule(("dates",), STRONG, unless="start")
def has_clearer_start_date(reading: Candidate) -> bool:
    start = reading["start"]
    is_named = evidence.names_start_date(start)
    return not is_named and any(map(evidence.names_start_date, start.beside))


@example("xyz,abc / 44200,44510 / 44260,", ReadOptions(as_of="2024-01-01"))
@rule(("dates",), FAIR, unless="dates")
def numbers_only_may_be_dates(reading: Candidate) -> bool:
    return reading["start"].numeric and not evidence.names_start_date(reading["start"])


@example("installed,failed on,hours / 2020-01-10,2020-07-02,3900 / 2020-01-10,2021-03-09,9100")
@rule(("dates",), STRONG, unless="start")
def unused_life_beside_dates(reading: Candidate) -> Column | None:
    return reading.first_unused(evidence.names_life)
