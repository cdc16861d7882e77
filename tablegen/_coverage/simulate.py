"""Running a study, comparing it with printed figures, and laying out or plotting the result."""

import math
import operator
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from twoexp_tables._errors import InputError
from twoexp_tables._figures import new_figure, save_figure
from twoexp_tables._types import Flags, Floats

from .._print.layout import Entry, Table, TableColumn, split_into_parts
from .methods import Outcome
from .studies import METHODS, Study

# With hundreds of figures compared, a few would pass three standard errors by chance.
_STANDARD_ERRORS = 3.5


class Measurement(NamedTuple):
    """A simulated figure and its standard error."""

    value: float
    error: float


@dataclass(frozen=True)
class Result:
    """One method on one design."""

    labels: dict[str, str]
    confidence: float
    figures: dict[str, Measurement]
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


def _mean(values: Floats | Flags) -> Measurement:
    if not np.isfinite(values).all():
        return Measurement(math.inf, 0.0)
    return Measurement(float(values.mean()), float(values.std()) / math.sqrt(values.size))


def _root_mean_square(values: Floats, centre: float | Floats) -> Measurement:
    if not np.isfinite(values).all():
        return Measurement(math.inf, 0.0)
    square = _mean((values - centre) ** 2)
    return Measurement(math.sqrt(square.value), square.error / (2 * math.sqrt(square.value) or 1))


def _figure(name: str, outcome: Outcome) -> Measurement:
    if name == "width_sd":
        return _root_mean_square(outcome.widths, _mean(outcome.widths).value)
    if name == "rmse":
        return _root_mean_square(outcome.estimates, outcome.truth)
    if name == "coverage":
        return _mean(outcome.covered)
    if name == "width":
        return _mean(outcome.widths)
    return _mean(outcome.estimates)


def _differs(printed: str, figure: Measurement, inflation: float) -> bool:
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
    fixed = []
    for name, text in results[0].labels.items():
        if name not in stubs:
            fixed.append(text if name == "target" else f"{name} = {text}")
    if "confidence" not in names:
        fixed.append(f"confidence = {design.level.confidence}")
    columns, fields = [], list(names)
    records = [list(result.labels.values()) for result in results]
    for name in study.figures:
        entries = [Entry(*(f"{part:.4f}" for part in result.figures[name])) for result in results]
        printed = [Entry(result.printed.get(name, "")) for result in results]
        header = name.replace("_", " ")
        columns.append(TableColumn((header,), entries))
        fields += [name, f"{name}_se"]
        for record, entry in zip(records, entries, strict=True):
            record += entry
        if study.printed:
            columns.append(TableColumn((f"printed {header}",), printed))
            fields.append(f"printed_{name}")
            for record, theirs in zip(records, printed, strict=True):
                record.append(theirs.value)
    notes = [
        f"{design.runs:,} runs for each row, from seed {study.seed}; standard errors in brackets."
    ]
    if study.printed:
        flags = [" ".join(result.differing) for result in results]
        columns.append(TableColumn(("differs",), [Entry(flag.replace("_", " ")) for flag in flags]))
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
    """The tables with one set of long-form columns, so that they fit one CSV file."""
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


_MAX_PANELS = 16


def save_plot(studies: list[list[Result]], path: str) -> None:
    """Plot coverage and width against the number of the design, in a row for each target.

    Widths are shown as multiples of the first method's.
    """
    panels: dict[tuple[int, str], dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for number, results in enumerate(studies, 1):
        for result in results:
            if {"coverage", "width"} <= result.figures.keys():
                panels[number, result.labels["target"]][result.labels["method"]].append(result)
    if not 1 <= len(panels) <= _MAX_PANELS:
        raise InputError(f"--plot needs coverage and width for 1 to {_MAX_PANELS} targets")
    figure = new_figure(path, 11, 2.7 * len(panels) + 0.4)
    rows = figure.subplots(len(panels), 2, squeeze=False)
    for ((number, target), methods), (left, right) in zip(panels.items(), rows, strict=True):
        name, first = next(iter(methods.items()))
        designs = np.arange(1, len(first) + 1)
        base_widths = [result.figures["width"].value for result in first]
        if 0 in base_widths:
            raise InputError(
                f"--plot divides by the width of {name}, which is 0", remedy="list another first"
            )
        for (method, results), marker in zip(methods.items(), "os^vxD+" * 3, strict=False):
            style = {"marker": marker, "ms": 3, "lw": 0.7, "label": method}
            left.plot(designs, [result.figures["coverage"].value for result in results], **style)
            widths = [result.figures["width"].value for result in results]
            right.plot(designs, list(map(operator.truediv, widths, base_widths)), **style)
        left.plot(designs, [result.confidence for result in first], "k--", lw=1)
        study = f"study {number}, " * (len(studies) > 1)
        left.set(title=f"Coverage, {study}{target}", xlabel="design")
        right.set(title=f"Mean width over that of {name}, {study}{target}", xlabel="design")
        right.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    save_figure(figure, path)
