"""The tidy CSV of --save-rows: each row of a file, with what it counted as."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .._documents.numbers import is_number
from .builders.parsed_table import ParsedTable
from .rows import Lives

_HEADER = ("line", "counted_as", "time", "count", "after", "entry", "group", "reason")
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def rows_as_csv(data: ParsedTable) -> str:
    """A line for the failures of each row and one for its survivors, and then its own cells."""
    groups = np.empty(data.lines.size, object)
    for name, members in data.groups().items():
        groups[members] = name
    outcomes = defaultdict(list)
    for lives in data.lives:
        rows = np.arange(data.lines.size)[lives.rows]
        found = _at_readouts(lives, data, groups[rows])
        for place, row in enumerate(rows.tolist()):
            for outcome in _outcomes(found, place):
                outcomes[int(data.lines[row])].append([*outcome, lives.group or groups[row], ""])
    table = data.table
    names = table.names or [""] * table.width
    names = [name or f"column {place}" for place, name in enumerate(names, 1)]
    names = [name + " (in the file)" * (name.lower() in _HEADER) for name in names]
    cells = {line: row for block in table.blocks() for line, row in block}
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_HEADER, *map(_as_text, names)])
    for line in sorted(cells.keys() | data.account.reasons.keys()):
        if reason := data.account.reasons.get(line):
            outcomes[line] = [["skipped", "", "", "", "", "", reason]]
        own = cells.get(line, [])[: len(names)]
        own += [""] * (len(names) - len(own))
        for outcome in outcomes[line] or [["nothing", "", "0", "", "", "", ""]]:
            writer.writerow([line, *map(_as_text, outcome + own)])
    return text.getvalue()


def _at_readouts(lives: Lives, data: ParsedTable, groups: np.ndarray) -> Lives:
    """If failures were only found at readouts, each came after the one before."""
    if data.options.readouts is None and data.candidate.layout != "found-at":
        return lives
    after = np.zeros(lives.times.size)
    for group in set(groups):
        rows = groups == group
        readouts = lives.times[rows]
        if data.options.readouts is not None:
            readouts = np.array(data.options.readouts) * data.common_factor("readouts")
        readouts = np.unique(np.append(0, readouts))
        after[rows] = readouts[np.maximum(np.searchsorted(readouts, lives.times[rows]) - 1, 0)]
    return lives._replace(after=after)


def _outcomes(lives: Lives, place: int) -> Iterator[list[str]]:
    time, after, entry = (_number(x, place) for x in (lives.times, lives.after, lives.entry))
    failures = _number(lives.failures, place)
    if lives.survivors is None:
        yield ["total time", time, failures, "", ""]
        return
    if lives.failures[place]:
        yield ["failure", time, failures, after, entry]
    if lives.survivors[place]:
        yield ["survivor", time, _number(lives.survivors, place), "", entry]


def _number(values: np.ndarray | None, place: int) -> str:
    if values is None or np.isnan(values[place]):
        return ""
    return f"{float(values[place]):.15g}"


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, unless a quote comes first."""
    if cell.lstrip(" ").startswith(_STARTS_A_FORMULA) and not is_number(cell):
        return f"'{cell}"
    return cell
