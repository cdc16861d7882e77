"""Running a study, comparing it with printed figures, and laying out the result."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from twoexp_tables._types import Floats

from .._print.layout import Column, Entry, Table, split_into_parts
from .designs import Outcome
from .methods import METHODS
from .studies import Study

# With hundreds of figures compared, a few would pass three standard errors by chance.
_STANDARD_ERRORS = 3.5


class Figure(NamedTuple):
    """A simulated figure and its standard error."""

    value: float
    error: float


@dataclass(frozen=True)
class Result:
    """One method on one design."""

    labels: dict[str, str]
    confidence: float
    figures: dict[str, Figure]
    printed: dict[str, str]
    differing: list[str]


def simulate(study: Study, progress: bool) -> list[Result]:
    """Every method on every design."""
    results = []
    bar = tqdm(study.designs, desc="simulating", unit="design", disable=not progress, mininterval=1)
    for number, (labels, design) in enumerate(bar):
        for method in study.methods:
            # Methods share a design's random numbers, which sharpens their comparison.
            outcome = METHODS[method](design, np.random.default_rng([study.seed, number]))
            figures = {name: _figure(name, outcome) for name in study.figures}
            row = labels | {"method": method}
            matches = (printed for printed in study.printed if _is_of(printed, row))
            printed = {
                name: text for name, text in next(matches, {}).items() if name in figures and text
            }
            inflation = math.sqrt(1 + design.runs / study.printed_runs)
            differing = [
                name for name, text in printed.items() if _differs(text, figures[name], inflation)
            ]
            results.append(Result(row, design.level.confidence, figures, printed, differing))
    return results


def _is_of(printed: dict[str, str], labels: dict[str, str]) -> bool:
    """Whether a printed row is of this design and method; a column it lacks fits any."""
    return all(printed.get(name, text) == text for name, text in labels.items())


def _mean(values: Floats) -> Figure:
    if not np.isfinite(values).all():
        return Figure(math.inf, 0.0)
    return Figure(float(values.mean()), float(values.std()) / math.sqrt(values.size))


def _root_mean_square(values: Floats, centre: float | Floats) -> Figure:
    if not np.isfinite(values).all():
        return Figure(math.inf, 0.0)
    square = _mean((values - centre) ** 2)
    return Figure(math.sqrt(square.value), square.error / (2 * math.sqrt(square.value) or 1))


def _figure(name: str, outcome: Outcome) -> Figure:
    if name == "width_sd":
        return _root_mean_square(outcome.widths, _mean(outcome.widths).value)
    if name == "rmse":
        return _root_mean_square(outcome.estimates, outcome.truth)
    return _mean(
        {"coverage": outcome.covered, "width": outcome.widths, "average": outcome.estimates}[name]
    )


def _differs(printed: str, figure: Figure, inflation: float) -> bool:
    """Whether the gap passes both simulations' errors and the printed rounding."""
    rounding = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    return (
        abs(float(printed) - figure.value) > _STANDARD_ERRORS * inflation * figure.error + rounding
    )


def result_table(study: Study, results: list[Result], width: float) -> Table:
    """One row for each result, standard errors in brackets."""
    names = list(results[0].labels)
    stubs = [
        name for name in names if name == "method" or len({r.labels[name] for r in results}) > 1
    ]
    design = study.designs[0][1]
    fixed = [
        text if name == "target" else f"{name} = {text}"
        for name, text in results[0].labels.items()
        if name not in stubs
    ]
    if "confidence" not in names:
        fixed.append(f"confidence = {design.level.confidence}")
    columns, fields = [], list(names)
    records = [list(result.labels.values()) for result in results]
    for name in study.figures:
        entries = [Entry(*(f"{part:.4f}" for part in result.figures[name])) for result in results]
        printed = [Entry(result.printed.get(name, "")) for result in results]
        head = name.replace("_", " ")
        columns.append(Column((head,), entries))
        fields += [name, f"{name}_se"]
        for record, entry in zip(records, entries, strict=True):
            record += entry
        if study.printed:
            columns.append(Column((f"printed {head}",), printed))
            fields.append(f"printed_{name}")
            for record, theirs in zip(records, printed, strict=True):
                record.append(theirs.value)
    notes = [
        f"{design.runs:,} runs for each row, from seed {study.seed}; standard errors in brackets."
    ]
    if study.printed:
        flags = [" ".join(result.differing) for result in results]
        columns.append(Column(("differs",), [Entry(flag.replace("_", " ")) for flag in flags]))
        fields.append("differs")
        records = [[*record, flag] for record, flag in zip(records, flags, strict=True)]
        notes.append(
            f"{sum(len(r.differing) for r in results)} of {sum(len(r.printed) for r in results)} "
            f"printed figures differ by more than {_STANDARD_ERRORS} standard errors, allowing for "
            f"their rounding and their own {study.printed_runs:,} runs."
        )
        if left := sum(not any(_is_of(row, r.labels) for r in results) for row in study.printed):
            notes.append(f"{left} printed row(s) fit no design and method, and were not compared.")
    if study.note:
        notes.append(study.note)
    labels = [[result.labels[name] for name in stubs] for result in results]
    return Table(
        study.title,
        f"Throughout: {', '.join([*fixed, design.level.side])}.",
        notes,
        split_into_parts(stubs, labels, columns, width),
        fields,
        records,
    )


def with_common_fields(tables: list[Table]) -> list[Table]:
    """The same tables with one set of long-form columns, so that they fit one CSV file."""
    fields = ["study", *dict.fromkeys(name for table in tables for name in table.fields)]
    merged = []
    for table in tables:
        rows = (
            {"study": table.caption} | dict(zip(table.fields, row, strict=True))
            for row in table.records
        )
        records = [[row.get(name, "") for name in fields] for row in rows]
        merged.append(replace(table, fields=fields, records=records))
    return merged
