"""Finding the columns that several layouts share: the time, and counts."""

import re

import numpy as np

from . import vocabulary as known
from .columns import Column, listed, only
from .table import Table

_HOURS_IN_A_DAY = 24
_SYMBOLS_OF_FAILURES = frozenset({"r", "x", "nf"})
_PRODUCT = re.compile(r"\w[-·*×](?:years|months|days|hours)", re.IGNORECASE)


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
    candidates = time_candidates(table, *taken)
    found = only(candidates, "times", how_to_choose(candidates))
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


def how_to_choose(times: list[Column]) -> str:
    """The flags that settle between several times, of which two may both be needed."""
    if len(times) == 2:
        gaps = times[1].values - times[0].values
        if not (gaps < 0).any() or not (gaps > 0).any():
            return (
                "--time if only one matters, or with --start and --end if each unit was watched "
                "from the one to the other, or failed between them"
            )
    return "--time"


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
        and not (column.is_serial and column.words & {"failure", "event"})
    ]


def perhaps_failure_counts(table: Table) -> list[Column]:
    """Counts under a head that we do not know, where nothing else says which units failed."""
    times = time_candidates(table)
    recurring = [column for column in table.free if len(column.codes) < len(column.filled)]
    has_status = table.choices.status is None and any(
        column.binary or column.words & (known.STATUS | known.FAILURE) for column in recurring
    )
    if len(times) != 1 or not times[0].name or has_status:
        return []
    named_rows = any(not (column.holds_times or column.holds_dates) for column in table.free)
    is_sorted = times[0].is_sorted
    is_total = names_a_total(times[0]) or _PRODUCT.search(times[0].name)
    other_counts = known.COUNT | known.CENSORING | known.TESTED | known.PASSED

    def may_count(column: Column) -> bool:
        # The removals of a progressive test come in order of time, with no labels.
        if column.name.lower() in _SYMBOLS_OF_FAILURES:
            return named_rows or not is_sorted
        if column.words <= known.REMOVED and is_sorted:
            return False
        is_plural = any(word.endswith("s") for word in column.words)
        return is_plural and bool(is_total or (named_rows and "0" in column.codes))

    return [
        column
        for column in table.free
        if column.whole
        and not (column.is_label or column.is_covariate or column.names_time or column in times)
        and not column.words & other_counts
        and may_count(column)
    ]


def names_a_total(time: Column) -> bool:
    """Whether a time is summed over units, as "drive days" is."""
    return bool(time.words & known.TOTAL and not time.words & {"per", "each"})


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
        and (
            known.says_tested(column.words)
            or is_count(column)
            or column.words in ({"n"}, {"number"})
        )
        and not column.words & others
        and not column.names_time
    ]


def counts_survivors(column: Column) -> bool:
    """Whether its head speaks of survivors; "running hours" is only a time."""
    return bool(column.numeric and column.words & known.CENSORING and not column.names_time)


def survivor_counts(table: Table, *taken: Column | None) -> Column | None:
    """The column that says how many left without failing."""
    found = [
        column
        for column in table.free
        if column not in taken
        and column.numeric
        and column.words
        and (counts_survivors(column) or column.words - known.NUMBER_OF <= known.REMOVED)
        and column.words - known.NUMBER_OF
    ]
    return only(found, "survivors", "--count")
