"""From a life-test file to samples, with what was assumed and what is in doubt."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .. import _arguments as arguments
from .._documents.document import Document
from .._documents.numbers import DECIMAL_MARKS
from .._errors import InputError
from .._inference.sample import MAX_UNITS, Sample, at_readouts, with_scheme
from . import vocabulary as known
from .columns import Column, listed
from .deciding.afterthoughts import afterthoughts
from .deciding.faults.shapes import are_samples_side_by_side
from .deciding.verdict import decide
from .deciding.words import flags_of, typed
from .doubts import Doubt, ReadingWarning
from .layouts.data import Data
from .options import BLANKS, COUNTED, DATE_FORMS, LAYOUT_NAMES, NONE, ReadOptions
from .table import Table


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
    as_of: Any = None,
    readouts: Sequence[float] | None = None,
    skip_rows: int = 0,
    survivors: str | int | None = None,
    entry: str | int | None = None,
    downtime: str | int | None = None,
    group: str | int | None = None,
    failed_before: str | int | None = None,
    stopped_at: str | float | None = None,
    counted: str | None = None,
    lot_size: int | None = None,
    since: Any = None,
    blanks: str | None = None,
    strict: bool = False,
) -> Sample:
    """Read the record of a life test from a file or a table.

    The layout and the role of each column are worked out from the heads and the numbers. If
    another reading would change the result, a `ReadingWarning` names the column and gives the
    flags of that reading. Each keyword is the flag of the same name in `twoexp analyze`, so
    `--as-of DATE` is `as_of=DATE`. A column goes by its head, by its number from 1, or is
    "none". See docs/life-test-files.md for an example of each layout.

    Parameters
    ----------
    path
        A text, Markdown, HTML, xlsx, xls or ods file, "-" for standard input, or a pandas
        DataFrame or Series. Durations, such as timedeltas, are read in hours.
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
    since, as_of
        The dates on which watching began and ended; or "first" and "last" for a log's own.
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
        "point" or "comma"; and "dmy", "mdy", "ymd", or "serial" for a spreadsheet's day numbers.
    blanks
        "zero" reads a blank count as 0, and "skip" leaves out rows with a blank number.
    sheet, encoding, skip_rows
        The sheet of a workbook, the encoding of a text, and the lines to pass over at its top.
    strict
        Raise instead of warning.

    Returns
    -------
    Sample
        Ready for `fit`. It keeps the unit of its times, if the file gives one.

    Raises
    ------
    ValueError
        If a cell is bad, with its line and column; or if no reading is the likeliest, with a
        list of them.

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
    words = {"time": time, "status": status, "count": count, "failures": failures, "unit": unit}
    words |= {"tested": tested, "survivors": survivors, "start": start, "end": end, "entry": entry}
    words |= {"downtime": downtime, "failed": failed, "failed_before": failed_before}
    others = {"since": since, "as_of": as_of, "stopped_at": stopped_at}
    texts: dict[str, Any] = {name: str(x) for name, x in (words | others).items() if x is not None}
    choices = ReadOptions(
        layout=layout,
        group=() if group is None else (str(group),),
        counted=counted,
        lot_size=lot_size,
        decimal=decimal,
        dates=dates,
        blanks=blanks,
        skip_rows=skip_rows,
        scheme=scheme,
        limit=limit,
        readouts=None if readouts is None else tuple(readouts),
        strict=strict,
        **texts,
    )
    reading = read(Document(path, sheet=sheet, encoding=encoding), choices)
    if len(reading.samples) > 1:
        raise InputError(
            f"{reading.source} holds several samples; read one column with time=COLUMN, or pass "
            "the rows of one group as a data frame"
        )
    for doubt in reading.doubts:
        warnings.warn(doubt.message, ReadingWarning, stacklevel=2)
    return next(iter(reading.samples.values()))


def read(document: Document, choices: ReadOptions, several: bool = False) -> Reading:
    """Read every row. `several` says that the file must hold more than one sample."""
    _check(choices)
    with document.named_errors():
        table = Table(document, choices, several)
        if several and not (table.groups or choices.layout == "columns"):
            _find_group(table)
        data, doubts = _decide(table)
        later_doubts, settled = afterthoughts(data)
        doubts += later_doubts
        flags = flags_of(data.candidate.choosing(**settled), data)
        if doubts and choices.strict:
            raise InputError(_under_strict(doubts, flags))
        samples = {name: _as_told(sample, data) for name, sample in data.samples.items()}
        by_level = {
            name: {level: _as_told(sample, data) for level, sample in levels.items()}
            for name, levels in data.by_level.items()
        }
    place = f", sheet {table.section.name!r}" if document.typed and table.section.name else ""
    source = f"{document.name} ({document.kind}{place})"
    return Reading(
        *(source, data.candidate.layout, samples, _labels(data), _assumptions(data), data.unit),
        *(flags, doubts, by_level, document.sha256()),
    )


def _check(choices: ReadOptions) -> None:
    for name, options in (
        ("decimal", DECIMAL_MARKS),
        ("layout", LAYOUT_NAMES),
        ("dates", DATE_FORMS),
        ("counted", COUNTED),
        ("blanks", BLANKS),
    ):
        if getattr(choices, name) is not None:
            arguments.check_choice(name, getattr(choices, name), tuple(options))
    arguments.whole("skip_rows", choices.skip_rows, 0, 10**9)
    if choices.lot_size is not None:
        arguments.whole("lot_size", choices.lot_size, 1, MAX_UNITS)


def _find_group(table: Table) -> None:
    """For a comparison within one file: its columns are the samples, or one tells them apart."""
    if are_samples_side_by_side(table):
        return
    named = [column for column in table.free if column.says(known.GROUP)]
    found = named or list(filter(_may_be_groups, table.free))
    if len(found) > 1:
        raise InputError(f"any of {listed(found)} could hold the groups; choose with --group")
    if not found or NONE in table.choices.group:
        raise InputError(
            "no column tells the groups apart; name one with --group, pass --layout columns if "
            "each column is a sample, or give two files"
        )
    table.set_groups(found)


def _may_be_groups(column: Column) -> bool:
    states = known.FAILED_STATES | known.CENSORED_STATES
    is_status = column.says(known.STATUS) or column.codes <= states
    return column.recurs and len(column.codes) > 1 and not (column.holds_times or is_status)


def _decide(table: Table) -> tuple[Data, list[Doubt]]:
    try:
        return decide(table)
    except ValueError as error:
        first = table.first_line
        if not table.names and str(error).startswith((f"line {first}:", f"line {first},")):
            raise InputError(f"{error}; if it is a title, pass --skip-rows {first}") from None
        raise


def _under_strict(doubts: list[Doubt], flags: list[str]) -> str:
    lines = [f"  - {doubt.message}" for doubt in doubts]
    keep = f"  To keep the likeliest reading, pass: {typed(flags)}"
    return "\n".join(["the reading is in doubt, which --strict does not allow:", *lines, keep])


def _as_told(sample: Sample, data: Data) -> Sample:
    choices = data.choices
    sample = with_scheme(sample, choices.scheme, choices.limit)
    if choices.readouts is not None:
        sample = at_readouts(sample, choices.readouts)
    return replace(sample, _from_zero=sample._record is not None, _unit=data.unit)


def _assumptions(data: Data) -> list[str]:
    table, used = data.table, data.roles.values()
    found = list(dict.fromkeys(data.assumptions))
    if table.titles:
        found.append(f"{table.titles} line(s) of text above the data were passed over")
    if hidden := len(
        table.section.hidden_lines and set(data.lines.tolist()) & table.section.hidden_lines
    ):
        found.append(f"{hidden} row(s) that the sheet hides or filters out were counted")
    for column in used:
        if mark := "".join(table.idle_marks.get(column.place, ())).strip():
            found.append(f"{mark!r}, shown with every number of {column}, was passed over")
    if ignored := [str(column) for column in table.columns if used and column not in used]:
        found.append(f"not used: {', '.join(ignored)}")
    return found


def _labels(data: Data) -> dict[str, str]:
    labels: dict[str, str] = {}
    for slot, column in data.roles.items():
        role, name = "group" if slot.startswith("group") else slot, column.name or str(column)
        labels[role] = f"{labels[role]}, {name}" if role in labels else name
    return labels or {"time": "every value"}
