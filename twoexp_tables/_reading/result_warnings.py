"""Doubts that come from the answer itself, and not from a rival choice of columns."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._inference.sample import record_of
from .._shell import command_line
from . import vocabulary as vocab
from .builders import attempt
from .builders.parsed_table import ParsedTable
from .column import Column
from .decision import doubt_of, flags_of
from .doubts import Doubt
from .evidence import names_downtime
from .header import is_value
from .layouts import LAYOUTS
from .read_options import NONE, ReadOptions, as_flag, number_text
from .rules import WATCHED, example
from .total_rows import TOTAL

_FEWEST_TIES = 3
_FEWEST_SUMMED = 3
_MOST_LEVELS = 12
_PART_OF_A_DATE = re.compile(
    r"^(?:19|20)\d\d[-/年][01]?\d\b|^\d\d?[-/ ]\w+\.?[-/ ](?:19|20)\d\d\b"
    r"|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b",
    re.IGNORECASE,
)


def result_warnings(answer: ParsedTable) -> tuple[list[Doubt], list[str]]:
    """The doubts, and the flags that repeat the answer and put those doubts to rest."""
    found = {check: list(check(answer)) for check in RESULT_CHECKS}
    kept = answer.candidate
    if found.get(survivors_at_the_stop):
        kept = kept.with_options(stopped_at=NONE)
    if found.get(stresses_are_pooled):
        kept = kept.with_options(group=(*kept.options.group, NONE))
    if found.get(first_row_may_be_a_header):
        kept = kept.with_options(skip_rows=0)
    if found.get(modes_are_passed_over):
        kept = kept.with_options(status=NONE)
    flags = flags_of(kept, answer)
    doubts = []
    for each in found.values():
        doubts += [_with_flags(doubt, flags) for doubt in each]
    return doubts, flags


def _with_flags(doubt: Doubt, own: list[str]) -> Doubt:
    """A doubt that has no other reading to offer takes the answer's own flags."""
    if doubt.flags:
        return doubt
    if doubt.quotes_flags:
        return Doubt(f"{doubt.message}: {command_line(own)}", own)
    return Doubt(doubt.message, own, quotes_flags=False)


@example("hours / 120 / 340", ReadOptions(lot_size=50, layout="lifetimes"))
def flag_has_no_effect(answer: ParsedTable) -> Iterator[Doubt]:
    for flag in answer.candidate.ignored_flags():
        message = (
            f"{as_flag(flag)} has no effect on the layout {answer.candidate.layout}. Leave it out, "
            "or name the layout that you mean with --layout"
        )
        yield Doubt(message, [], quotes_flags=False)


@example("downtime (h) / 3 / 9")
def time_may_be_downtime(answer: ParsedTable) -> Iterator[Doubt]:
    time = answer.candidate.get("time")
    if time and names_downtime(time) and not time.holds_dates and not answer.options.time:
        message = (
            f"{time} may be the length of repairs, and then the figures are not of life. If it is "
            "the time that you mean, say so with"
        )
        yield Doubt(message, [])


@example("when,minutes / Jan 5,30 / Jan 9,45")
def dates_are_not_understood(answer: ParsedTable) -> Iterator[Doubt]:
    """A log whose dates we cannot read would pass for a table of lives."""
    reading = answer.candidate
    if reading.layout != "lifetimes" or reading.has("status") or answer.options.time:
        return
    dates = reading.first_unused(_looks_like_dates)
    if dates and not reading.time.header_has(vocab.RUNNING_TIME):
        message = (
            f"{dates} may date a log of repairs, but is not written like 2024-06-30. If so, "
            f"rewrite it or try --ask; or if {reading.time} holds lives, say so with"
        )
        yield Doubt(message, [])


def _looks_like_dates(column: Column) -> bool:
    if column.holds_times:
        return column.words == {"month"} and any(c.words == {"year"} for c in column.others)
    dated = sum(bool(_PART_OF_A_DATE.search(cell)) for cell in column.filled)
    return not column.holds_dates and 2 * dated > len(column.cells)


@example("failed at,fixed at / 2024-01-05,2024-03-20 / 2024-01-09,2024-01-12", WATCHED)
def repairs_take_most_of_the_time(answer: ParsedTable) -> Iterator[Doubt]:
    """Then the rows are likely of several machines, or of tickets that stay open while one runs."""
    reading = answer.candidate
    repairs = reading.get("end") or reading.get("downtime")
    if reading.layout != "log" or not repairs or repairs.flag:
        return
    columns = {slot: column for slot, column in reading.columns.items() if column is not repairs}
    other = attempt(replace(reading, columns=columns)).outcome
    if isinstance(other, ParsedTable) and 2 * answer.total_time < other.total_time:
        yield doubt_of(f"{repairs} takes off most of the time, and may be no downtime", other)


@example("hours / 120 / 500 / 500")
def survivors_at_the_stop(answer: ParsedTable) -> Iterator[Doubt]:
    """Many failures at the greatest time, and at no other, may be a test's survivors."""
    reading, options = answer.candidate, answer.options
    is_stated = reading.has("status", "removed") or options.stopped_at or options.readouts
    if reading.layout not in ("list", "lifetimes") or is_stated or options.test_temperature:
        return
    records = []
    for sample in answer.samples.values():
        record = record_of(sample).plain_lifetimes()
        if record is None or sample.failures < sample.n:
            return
        records.append(record)
    times, places = np.unique(np.concatenate([r.times for r in records]), return_inverse=True)
    ties = np.bincount(places, np.concatenate([record.failed for record in records]))
    # An exponential sample has its ties at the small end.
    if times.size < 2 or ties[-1] <= ties[times.size // 2 : -1].max(initial=1):
        return
    if ties[-1] < _FEWEST_TIES and ties[:-1].max() != 1:
        return
    other = attempt(reading.with_options(stopped_at=number_text(times[-1]))).outcome
    if isinstance(other, ParsedTable):
        where = f" of {reading['time']}" if reading.has("time") else ""
        yield doubt_of(
            f"the {ties[-1]:.0f} units at the greatest time{where}, {times[-1]:.7g}, may not "
            "have failed when the test stopped",
            other,
        )


def _bare_failure_times(answer: ParsedTable) -> Column | None:
    """The file's only column, if every time in it was taken for a failure with no flag's word."""
    options, columns = answer.options, answer.table.columns
    is_bare = len(columns) == 1 and not (options.time or options.layout or options.stopped_at)
    if is_bare and all(sample.failures == sample.n for sample in answer.samples.values()):
        return columns[0]
    return None


@example("suspensions / 500 / 700")
def times_may_be_survivors(answer: ParsedTable) -> Iterator[Doubt]:
    column = _bare_failure_times(answer)
    if column and column.header_has(vocab.CENSORING - {"running"}):
        message = (
            f"every time under {column} was taken for a failure. Put + after each unit that had "
            "not failed; if they all failed, say so with"
        )
        yield Doubt(message, [])


@example("hours / 120 / 340 / 560 / 1020")
def last_time_may_be_a_total(answer: ParsedTable) -> Iterator[Doubt]:
    column = _bare_failure_times(answer)
    if not column or column.is_partial or column.finite.size <= _FEWEST_SUMMED:
        return
    # A spreadsheet adds the times before it rounds them.
    if np.isclose(column.finite[-1], column.finite[:-1].sum(), rtol=1e-3, atol=0):
        message = (
            f"line {answer.lines[-1]} is the sum of the other times. Delete it if it is a total; "
            "if it is a unit's time, say so with"
        )
        yield Doubt(message, [])


def _is_stress(column: Column) -> bool:
    """Whether it is named as a stress, and takes several set levels, unlike a sensor's readings."""
    levels = [code for code in column.codes if re.match(r"[-+]?\.?\d", code)]
    is_set = len(levels) <= _MOST_LEVELS or 4 * len(levels) <= len(column.filled)
    return column.header_has(vocab.STRESS) and not column.names_time and len(levels) > 1 and is_set


def _combinations(columns: list[Column]) -> int:
    """The number of parts into which these columns split the rows."""
    return len(set(zip(*(column.cells for column in columns), strict=True))) or 1


@example("hours,temp / 900,150 / 400,180")
def stresses_are_pooled(answer: ParsedTable) -> Iterator[Doubt]:
    """Units at different stresses do not share one mean."""
    reading, table = answer.candidate, answer.table
    if NONE in reading.options.group or not reading.columns:
        return
    stresses = [c for c in reading.unused if _is_stress(c) and c not in answer.roles.values()]
    slots = (*answer.group_slots, "stress", "temperature")
    splitting = [answer.roles[slot] for slot in slots if slot in answer.roles]
    varied = [c for c in stresses if _combinations([*splitting, c]) > _combinations(splitting)]
    if not varied:
        return
    groups = (*reading.options.group, *map(table.reference, varied))
    flags = flags_of(reading.with_options(group=groups), answer)
    levels = " and ".join(f"{stress} has {len(stress.codes)} levels" for stress in varied)
    first = table.reference(varied[0])
    across = ["--stress", first, "--use-stress", "LEVEL"]
    if varied[0].header_has(vocab.TEMPERATURE):
        across = ["--test-temperature", first, "--use-temperature", "DEGREES"]
    yield Doubt(
        f"{levels} of stress, which are pooled as if they shared one mean. Fit across them with "
        f"{command_line(across)}, or report each on its own with: {command_line(flags)}",
        flags,
    )


@example("unit,hours / A1,120 / #B2,340 / A3,560")
def comment_may_be_data(answer: ParsedTable) -> Iterator[Doubt]:
    """A unit may be named #B2. A comment has a space after its mark, or is no row of the table."""
    used = [column.place for column in answer.roles.values() if column.place]
    lines = [
        line
        for line, cells in answer.account.cells.items()
        if re.match(r"\s*#\S", cells[0]) and any(is_value(cells[place]) for place in used)
    ]
    if lines:
        message = (
            f"line {lines[0]} starts with # and was skipped as a comment, but is shaped like data. "
            "Take the # away if it is data, or put a space after it if it is not"
        )
        yield Doubt(message, [], quotes_flags=False)


@example("unit,hours / A,120 / B,340 / Sum,460 / C,95")
def lone_subtotal_may_be_data(answer: ParsedTable) -> Iterator[Doubt]:
    """One total amid rows that have none of their own may agree only by chance."""
    totals = answer.account.skipped.get(TOTAL, [])
    if totals and answer.lines[0] < totals[0] <= totals[-1] < answer.lines[-1]:
        message = (
            f"line {totals[-1]} was skipped as a total, but the rows below it have none. Relabel "
            "it if it is data, or delete it if it is not"
        )
        yield Doubt(message, [], quotes_flags=False)


@example("0,1 / 120,1 / 340,0", ReadOptions(time="1", status="2", failed="1"))
def first_row_may_be_a_header(answer: ParsedTable) -> Iterator[Doubt]:
    """Pandas numbers the columns from 0 if they have no names."""
    table = answer.table
    line, cells = table.first_rows[0]
    is_numbered = cells == [str(place) for place in range(len(cells))]
    # A sorted list of lives may well start at 0.
    is_least = len(cells) == 1 and table.columns[0].is_sorted
    if table.names or table.options.skip_rows is not None or not is_numbered or is_least:
        return
    rest = replace(answer.candidate.with_options(skip_rows=line), table=table.below_first_row())
    if isinstance(other := attempt(rest).outcome, ParsedTable):
        yield doubt_of(f"line {line} may be the header that pandas writes", other)


@example("failed at,mode / 2024-01-11,0 / 2024-01-19,12 / 2024-02-10,15 / 2024-03-02,17", WATCHED)
def modes_are_passed_over(answer: ParsedTable) -> Iterator[Doubt]:
    """Every mode counts as a failure, which is said; one such as 0 or "planned" is a doubt."""
    reading = answer.candidate
    takes_status = any(slot.name == "status" for slot in LAYOUTS[reading.layout].slots)
    if not takes_status or reading.has("status") or reading.options.status:
        return
    for column in filter(_holds_modes, reading.unused):
        answer.assumptions.append(f"the modes under {column} all count alike, as it is no --status")
        modes = column.codes - vocab.NO_MODE
        if modes and modes != column.codes:
            with_status = replace(reading, columns=reading.columns | {"status": column})
            other = attempt(with_status.with_options(failed=",".join(sorted(modes)))).outcome
            if isinstance(other, ParsedTable):
                code = min(column.codes - modes)
                yield doubt_of(f"{code!r} under {column} may mean that nothing failed", other)


def _holds_modes(column: Column) -> bool:
    is_kind = column.header_has(vocab.FAILURE | {"fault"}) and column.header_has(vocab.WEAK_STATUS)
    return (is_kind or column.header_has(vocab.MODE)) and len(column.codes) > 1


RESULT_CHECKS: list[Callable[[ParsedTable], Iterator[Doubt]]] = [
    flag_has_no_effect,
    time_may_be_downtime,
    dates_are_not_understood,
    repairs_take_most_of_the_time,
    survivors_at_the_stop,
    times_may_be_survivors,
    last_time_may_be_a_total,
    stresses_are_pooled,
    comment_may_be_data,
    lone_subtotal_may_be_data,
    modes_are_passed_over,
    first_row_may_be_a_header,
]
