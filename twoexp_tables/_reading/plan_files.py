"""Sequential plans from a file: one row for each count of failures."""

from typing import NamedTuple

import numpy as np

from .._documents.document import Document
from .._errors import InputError
from .._inference.sequential_plans import DisorderError, SequentialPlan
from .._types import Floats
from .builders.parsed_table import ParsedTable, Rows
from .cell_parsers import LineNumbers
from .column import Column, listed
from .data_table import DataTable
from .layouts import Candidate
from .read_options import ReadOptions

# The words in the header of each column. A plan borrows the slots of a life test: a rejection time
# as its start, an acceptance time as its end, and the discrimination ratio as its time.
_HEADER_WORDS = {
    "start": frozenset({"reject", "rejection"}),
    "end": frozenset({"accept", "acceptance"}),
    "failures": frozenset({"failures", "failure", "r", "count"}),
    "time": frozenset({"discrimination"}),
    "plan": frozenset({"plan"}),
}
_OPTIONAL_SLOTS = ("time", "plan")


class FiledPlan(NamedTuple):
    """A plan, and the ratio of good to bad MTBF if the file gives it."""

    plan: SequentialPlan
    discrimination: float | None


def read_plans(document: Document, decimal: str | None) -> dict[str, FiledPlan]:
    """The plans by name; without a column of names, one named ""."""
    with document.named_errors():
        table = DataTable(document, ReadOptions(decimal=decimal))
        data = ParsedTable(Candidate(table, "plan", table.options, _plan_columns(table)))
        data.read(blanks=("start", "end", "time"))
        counts = data.counts("failures")
        reject = np.nan_to_num(data.plain_times("start"))
        accept = data.plain_times("end")
        ratios = np.full(counts.size, np.nan)
        if "time" in data.roles:
            ratios = data.plain_times("time")

        def plan_of(rows: Rows) -> FiledPlan:
            lines = data.lines[rows]
            plan = _plan(lines, counts[rows], reject[rows], accept[rows])
            given = np.unique(ratios[rows][~np.isnan(ratios[rows])])
            if given.size > 1:
                raise InputError(
                    "this plan has several discriminations", remedy="keep one", line=lines[0]
                )
            return FiledPlan(plan, next(iter(given.tolist()), None))

        if "plan" not in data.roles:
            return {"": plan_of(slice(None))}
        members = data.members("plan")
        names = data.labels["plan"].names
        return {name: plan_of(np.flatnonzero(members == at)) for at, name in enumerate(names)}


def _plan_columns(table: DataTable) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for slot, words in _HEADER_WORDS.items():
        found = [c for c in table.columns if c.header_has(words) and c not in columns.values()]
        if len(found) == 1:
            columns[slot] = found[0]
        elif found or slot not in _OPTIONAL_SLOTS:
            raise InputError(
                f"the columns are {listed(table.columns)}",
                remedy="a plan needs one column each headed failures, reject and accept",
            )
    return columns


def _plan(lines: LineNumbers, counts: Floats, reject: Floats, accept: Floats) -> SequentialPlan:
    in_order = counts == np.arange(counts.size)
    if not in_order.all():
        raise InputError(
            "the failures must count up from 0, one a row", line=lines[np.argmin(in_order)]
        )
    is_blank = np.isnan(accept)
    if is_blank[:-1].any():
        raise InputError("the accept time is missing", line=lines[np.argmax(is_blank)])
    if not is_blank[-1]:
        raise InputError(
            "the plan must end with the failure that always rejects, whose accept time is blank",
            line=lines[-1],
        )
    try:
        return SequentialPlan(accept[:-1], reject)
    except DisorderError as error:
        error.line = int(lines[error.failures])
        raise
