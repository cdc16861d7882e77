"""Sequential plans from a file: one row for each count of failures."""

from typing import NamedTuple

import numpy as np

from .._documents.document import Document
from .._errors import InputError
from .._inference.sequential_plans import DisorderError, SequentialPlan
from .candidates import Candidate
from .columns import Column, listed
from .layouts.data import Data, Rows
from .options import ReadOptions
from .table import Table

_NAMES = {
    "start": frozenset({"reject", "rejection"}),
    "end": frozenset({"accept", "acceptance"}),
    "failures": frozenset({"failures", "failure", "r", "count"}),
    "ratio": frozenset({"discrimination"}),
    "plan": frozenset({"plan"}),
}


class FiledPlan(NamedTuple):
    """A plan, and the ratio of good to bad MTBF if the file gives it."""

    plan: SequentialPlan
    discrimination: float | None


def read_plans(document: Document, decimal: str | None) -> dict[str, FiledPlan]:
    """The plans by name; without a column of names, one named ""."""
    with document.named_errors():
        table = Table(document, ReadOptions(decimal=decimal), several=False)
        used: dict[str, Column | None] = {}
        for role, words in _NAMES.items():
            found = [c for c in table.columns if c.words & words and c not in used.values()]
            if len(found) > 1 or not (found or role in ("ratio", "plan")):
                raise InputError(
                    "a plan needs one column each headed failures, reject and accept; there are "
                    + listed(table.columns)
                )
            used[role] = next(iter(found), None)
        used["time"] = used.pop("ratio")
        columns = {slot: column for slot, column in used.items() if column}
        data = Data(Candidate(table, "plan", table.choices, columns))
        data.read(blanks=("start", "end", "time"))
        counts, reject, accept = data.counts("failures"), *map(data.plain_times, ("start", "end"))
        ratios = data.plain_times("time") if used["time"] else np.full(counts.size, np.nan)

        def plan_of(rows: Rows) -> FiledPlan:
            lines, given = data.lines[rows], ratios[rows][~np.isnan(ratios[rows])]
            plan = _plan(lines, counts[rows], np.nan_to_num(reject[rows]), accept[rows])
            if np.unique(given).size > 1:
                raise InputError(
                    f"line {lines[0]}: this plan has several discriminations; keep one"
                )
            return FiledPlan(plan, float(given[0]) if given.size else None)

        if not used["plan"]:
            return {"": plan_of(slice(None))}
        members = data.members("plan")
        return {name: plan_of(members == at) for at, name in enumerate(data.parsers["plan"].names)}


def _plan(lines: Rows, counts: Rows, reject: Rows, accept: Rows) -> SequentialPlan:
    for valid, complaint in (
        (counts == np.arange(counts.size), "the failures must count up from 0, one a row"),
        (np.append(~np.isnan(accept[:-1]), True), "the accept time is missing"),
        (
            np.append(np.ones(counts.size - 1, bool), np.isnan(accept[-1])),
            "the plan must end with the failure that always rejects, whose accept time is blank",
        ),
    ):
        if not valid.all():
            raise InputError(f"line {lines[np.argmin(valid)]}: {complaint}")
    try:
        return SequentialPlan(accept[:-1], reject)
    except DisorderError as error:
        raise InputError(f"line {lines[error.failures]}: {error}") from None
