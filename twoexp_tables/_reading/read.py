"""From a life-test file to samples, with what was assumed and what is in doubt."""

import datetime
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

from .. import _arguments as arguments
from .._documents.document import Document
from .._documents.numbers import DECIMAL_MARKS
from .._errors import InputError
from .._inference.sample import MAX_UNITS, Sample, as_read, at_readouts, with_scheme
from .._inference.times import checked_times
from .._shell import command_line
from . import vocabulary as vocab
from .builders.parsed_table import ParsedTable
from .column import Column, listed
from .data_table import DataTable
from .decision import decide
from .doubts import Doubt, ReadingWarning
from .read_options import (
    ALL,
    BLANKS,
    COLUMN_FLAGS,
    COUNTED,
    DATE_FORMS,
    DOWNTIME_UNITS,
    LAYOUT_NAMES,
    NONE,
    ReadOptions,
)
from .result_warnings import result_warnings
from .rows import RowAccount
from .rules.column_rules import are_samples_side_by_side
from .saved_rows import rows_as_csv

_GIVEN_AS_TEXT = (*COLUMN_FLAGS, "failed", "failed_before", "since", "as_of", "stopped_at")


@dataclass(frozen=True)
class Reading:
    """The samples of one file by group (one, named "", without groups), and how it was read.

    `flags` repeat the reading with no guessing. With a column of stress, `by_level` has each
    group's samples by level, and `samples` has them all side by side.
    """

    source: str
    layout: str
    samples: dict[str, Sample]
    columns: dict[str, str]
    assumptions: list[str]
    unit: str
    flags: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    by_level: dict[str, dict[float, Sample]] = field(default_factory=dict)
    sha256: str = ""
    # Whether each unit's times were counted from its entry, which needs a location of 0.
    counts_from_entry: bool = False
    rows: RowAccount = field(default_factory=RowAccount)
    # Why each flag had no effect, if it had none.
    idle: dict[str, str] = field(default_factory=dict)
    # Makes the text of --save-rows.
    rows_as_csv: Callable[[], str] = str


def read_sample(
    path: Any,
    *,
    time: str | int | None = None,
    status: str | int | None = None,
    count: str | int | None = None,
    failed: str | int | None = None,
    decimal: str | None = None,
    scheme: str | None = None,
    limit: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    failures: str | int | None = None,
    tested: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    unit: str | int | None = None,
    dates: str | None = None,
    as_of: str | datetime.date | float | None = None,
    readouts: Sequence[float] | None = None,
    skip_rows: int | None = None,
    survivors: str | int | None = None,
    entry: str | int | None = None,
    downtime: str | int | None = None,
    group: str | int | None = None,
    failed_before: str | int | None = None,
    stopped_at: str | float | None = None,
    counted: str | None = None,
    lot_size: int | None = None,
    since: str | datetime.date | float | None = None,
    blanks: str | None = None,
    strict: bool = False,
    fleet_size: int | None = None,
    downtime_unit: str | None = None,
) -> Sample:
    """Read the record of a life test from a file or a table.

    The layout and the role of each column are worked out from the headers and the numbers. If
    another reading would change the result, a `ReadingWarning` names the column and gives the
    flags of that reading. Each keyword is the flag of the same name in `twoexp analyze`, so
    `--as-of DATE` is `as_of=DATE`. A column goes by its header, by its number from 1, or is
    "none". See docs/life-test-files.md for an example of each layout.

    Parameters
    ----------
    path
        A text, Markdown, HTML, xlsx, xls or ods file, "-" for standard input, or a DataFrame
        or Series of pandas or polars. Durations, such as timedeltas, are read in hours.
    layout
        The kind of record, such as "lifetimes", "intervals", "totals" or "log".
    time, status, count
        The columns of times, of failed or censored, and of the units that a row stands for.
        time="all" says that every cell is a time.
    failed, failed_before
        The status codes, between commas, that mean failed at the time given, and before it.
    failures, survivors, tested
        The columns that count failures, units that left without failing, and units on test.
    start, end, entry
        The columns of a first and a second time or date; and of the age at which an inspected
        unit was first watched.
    unit, downtime
        In a repair log, the columns that name the machine and give the length of each repair.
    downtime_unit
        "seconds", "minutes", "hours" or "days", if the file does not say.
    since, as_of
        The dates on which watching began and ended; or "first" and "last" for a log's own.
        `since` may also name the column of each machine's own start, and as_of="each-last"
        ends each machine at its own last row.
    fleet_size
        The number of machines that a repair log covers, with those that never failed.
    stopped_at
        The time at which the test stopped, if rows with that time are survivors; or "none".
    counted, lot_size
        "new" or "so-far" for the failures beside running totals; the units in a lot that was
        read several times, if no column gives it.
    group
        "none" pools the levels of a stress without a warning.
    scheme, limit, readouts
        The censoring scheme if it is not as detected, the time at which a truncated test
        stopped, and the only times at which failures could be found.
    decimal, dates
        "point" or "comma"; and "dmy", "mdy", "ymd", "ym", or "serial" for a spreadsheet's day
        numbers.
    blanks
        "zero" reads a blank count as 0, and "skip" leaves out rows with a blank number.
    sheet, encoding, skip_rows
        The sheet of a workbook, the encoding of a text, and the lines to pass over at its top.
    strict
        Raise instead of warning of a doubt.

    Returns
    -------
    Sample
        Ready for `fit`. It keeps the unit of its times, if the file gives one.

    Raises
    ------
    InputError
        If a cell is bad, with its line and column; or if no reading is the likeliest, with the
        question that would settle it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("life.csv").write_text("hours,state\\n120,failed\\n340,failed\\n500,running\\n")
    >>> sample = tt.read_sample("life.csv")
    >>> sample.n, sample.failures, sample.scheme
    (3, 2, 'time-truncated')
    >>> tt.fit(sample, location=0).scale
    480.0
    """
    given = {name: value for name, value in locals().items() if value is not None}
    flags = {each.name: given[each.name] for each in fields(ReadOptions) if each.name in given}
    # The reader takes these as they come from a command line.
    flags |= {name: str(flags[name]) for name in _GIVEN_AS_TEXT if name in flags}
    if group is not None:
        flags["group"] = (str(group),)
    if readouts is not None:
        flags["readouts"] = tuple(readouts)
    options = ReadOptions(**flags)
    document = Document(path, sheet=sheet, encoding=encoding)
    reading = read(document, options)
    if len(reading.samples) > 1:
        raise InputError(
            f"{reading.source} holds several samples",
            remedy="read one column with time=COLUMN, or pass one group's rows as a data frame",
        )
    for doubt in reading.doubts:
        warnings.warn(doubt.message, ReadingWarning, stacklevel=2)
    for keyword, reason in (document.idle_flags() | reading.idle).items():
        warnings.warn(f"{keyword} has no effect: {reason}", ReadingWarning, stacklevel=2)
    return next(iter(reading.samples.values()))


def read(document: Document, options: ReadOptions) -> Reading:
    """Decide how to read a file, and read every row."""
    with document.named_errors():
        return read_table(open_table(document, options))


def open_table(document: Document, options: ReadOptions) -> DataTable:
    """Survey a file."""
    _check(options)
    table = DataTable(document, options)
    if options.several_samples and not (table.groups or options.layout == "columns"):
        _find_group(table)
    return table


def read_table(table: DataTable) -> Reading:
    """Decide how to read a file that has been surveyed, and read every row."""
    document, options = table.document, table.options
    data, doubts = _decide(table)
    later_doubts, flags = result_warnings(data)
    doubts += later_doubts
    if doubts and options.strict:
        raise _strict_error(doubts, flags)
    samples = {name: _as_stated(sample, data) for name, sample in data.samples.items()}
    by_level = {
        name: {level: _as_stated(sample, data) for level, sample in levels.items()}
        for name, levels in data.by_level.items()
    }
    kind = document.kind
    if document.typed and table.section.name:
        kind += f", sheet {table.section.name!r}"
    return Reading(
        source=f"{document.name} ({kind})",
        layout=data.candidate.layout,
        samples=samples,
        columns=_headers_by_role(data),
        assumptions=_assumptions(data),
        unit=data.unit,
        flags=flags,
        doubts=doubts,
        by_level=by_level,
        sha256=document.sha256(),
        counts_from_entry=data.counts_from_entry,
        rows=data.account,
        idle=_idle_flags(data),
        rows_as_csv=partial(rows_as_csv, data),
    )


def _check(options: ReadOptions) -> None:
    for name, allowed in (
        ("decimal", DECIMAL_MARKS),
        ("layout", LAYOUT_NAMES),
        ("dates", DATE_FORMS),
        ("counted", COUNTED),
        ("blanks", BLANKS),
        ("downtime_unit", DOWNTIME_UNITS),
    ):
        if getattr(options, name) is not None:
            arguments.check_choice(name, getattr(options, name), tuple(allowed))
    arguments.whole("skip_rows", options.skip_rows or 0, 0, 10**9)
    for name in ("lot_size", "fleet_size"):
        if getattr(options, name) is not None:
            arguments.whole(name, getattr(options, name), 1, MAX_UNITS)
    if options.readouts is not None:
        checked_times("readouts", options.readouts)
    if options.time == ALL and options.layout not in (None, "list"):
        raise InputError(
            f"--time all is the layout list, and not {options.layout}", remedy="leave one out"
        )


def _find_group(table: DataTable) -> None:
    """For a comparison within one file: its columns are the samples, or one tells them apart."""
    if are_samples_side_by_side(table):
        return
    named = [column for column in table.free if column.header_has(vocab.GROUP)]
    found = named or list(filter(_may_be_groups, table.free))
    if len(found) > 1:
        raise InputError(
            f"any of {listed(found)} could hold the groups", remedy="choose with --group"
        )
    if not found or NONE in table.options.group:
        raise InputError(
            "no column tells the groups apart",
            remedy="name one with --group, pass --layout columns if each column is a sample, or "
            "give two files",
        )
    table.set_groups(found)


def _may_be_groups(column: Column) -> bool:
    states = vocab.FAILED_STATES | vocab.CENSORED_STATES
    is_status = column.header_has(vocab.STATUS) or column.codes <= states
    return column.recurs and len(column.codes) > 1 and not (column.holds_times or is_status)


def _decide(table: DataTable) -> tuple[ParsedTable, list[Doubt]]:
    try:
        return decide(table)
    except InputError as error:
        if not table.names and error.line == table.first_line:
            hint = f"if it is a title, pass --skip-rows {error.line}"
            error.remedy = "; ".join(filter(None, [hint, error.remedy]))
        raise


def _strict_error(doubts: list[Doubt], flags: list[str]) -> InputError:
    lines = [f"  - {doubt.message}" for doubt in doubts]
    keep = f"  To keep the likeliest reading, pass: {command_line(flags)}"
    return InputError(
        "the reading is in doubt, which --strict does not allow",
        remedy="\n".join(["settle it with flags:", *lines, keep]),
    )


def _as_stated(sample: Sample, data: ParsedTable) -> Sample:
    """The sample under the scheme and the readouts that the user states."""
    options = data.options
    limit, readouts = options.limit, options.readouts
    if limit is not None:
        limit *= data.common_factor("limit")
    sample = with_scheme(sample, options.scheme, limit)
    if readouts is not None:
        sample = at_readouts(sample, [time * data.common_factor("readouts") for time in readouts])
    return as_read(sample, data.unit)


def _idle_flags(data: ParsedTable) -> dict[str, str]:
    """The flags that changed nothing. One that hints at another layout is a doubt instead."""
    if "serial" in data.roles:
        data.no_effect("unit", "each row is read as a unit of its own")
    if data.candidate.layout == "log" and "downtime" not in data.roles:
        data.no_effect("downtime_unit", "no column of downtime is used")
    if not data.met_blanks:
        data.no_effect("blanks", "no cell that it bears on is blank")
    return data.idle


def _assumptions(data: ParsedTable) -> list[str]:
    table = data.table
    used = data.roles.values()
    found = list(dict.fromkeys(data.assumptions))
    if table.titles:
        found.append(f"{table.titles} line(s) of text above the data were passed over")
    hidden = table.section.hidden_lines
    if hidden and (counted := hidden.intersection(data.lines.tolist())):
        found.append(f"{len(counted)} row(s) that the sheet hides or filters out were counted")
    for column in used:
        if mark := "".join(table.ignored_marks.get(column.place, ())).strip():
            found.append(f"{mark!r}, shown with every number of {column}, was passed over")
    if ignored := [str(column) for column in table.columns if used and column not in used]:
        found.append(f"not used: {', '.join(ignored)}")
    return found


def _headers_by_role(data: ParsedTable) -> dict[str, str]:
    by_role: dict[str, list[str]] = {}
    for slot, column in data.roles.items():
        role = "group" if slot in data.group_slots else slot
        by_role.setdefault(role, []).append(column.name or str(column))
    return {role: ", ".join(each) for role, each in by_role.items()} or {"time": "every value"}
