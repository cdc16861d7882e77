"""The errata page, made by checking the published tables.

Most of them go through `verify`. Malekzadeh's Tables 3 and 5 print intervals from data and not
factors, and their censored rows do not say which units were removed. So the scale estimates are
unknown, and each row is held against the scales that fit the rest of it.
"""

import csv
import itertools
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import twoexp_tables as tt
from twoexp_tables._files import shipped
from twoexp_tables._types import Floats

from ..._print.render import render
from ..verdicts import CheckedCell
from ..verification import fault_rows, report_sections
from ..verifier import verify
from . import PUBLISHED, PublishedTable

_TARGETS = {"location": 0.0, "mean": 1.0, "5th": -math.log(0.95), "95th": -math.log(0.05)}
_CARRIERS = (
    162, 200, 271, 302, 393, 508, 539, 629, 706, 777, 884, 1008, 1101, 1182, 1463, 1603, 1984,
    2355, 2880,
)  # fmt: skip
_TUMOURS = (10, 81, 110, 100, 42, 8, 25, 11, 72), (30, 13, 23, 16, 21, 18, 20, 27, 31)
_ENDS = ("lower", "upper")
# The paper's own figures scatter by a few tenths of this share of an interval's width.
NOTABLE = 0.01
# Dividing by a factor nearer to zero than this would magnify the printed rounding.
_SMALLEST_FACTOR = 0.05
_WORST_SHOWN = 12


class LimitGap(NamedTuple):
    """A printed limit, what it should be, and their distance as a share of the width."""

    scheme: str
    what: str
    printed: str
    expected: float
    share: float


def _rows(table: int) -> Iterator[tuple[str, list[dict[str, str]]]]:
    text = Path(shipped("data", "published", f"malekzadeh-table{table}.csv")).read_text("utf-8")
    rows = itertools.groupby(csv.DictReader(text.splitlines()), lambda row: row["removed"])
    return ((scheme, list(members)) for scheme, members in rows)


def _gaps(scheme: str, rows: list[dict[str, str]], expected: Floats) -> Iterator[LimitGap]:
    for row, ends in zip(rows, expected, strict=True):
        for end, value in zip(_ENDS, ends, strict=True):
            share = abs(float(row[end]) - value) / (ends[1] - ends[0])
            yield LimitGap(
                scheme, f"{row['target']}, {row['method']}, {end}", row[end], value, share
            )


def _printed(rows: list[dict[str, str]]) -> Floats:
    return np.array([[float(row[end]) for end in _ENDS] for row in rows])


def _factors(rows: list[dict[str, str]], n: int, m: int) -> Floats:
    factors = np.empty((len(rows), 2))
    for at, row in enumerate(rows):
        target = _TARGETS[row["target"]]
        if row["method"] == "shortest":
            factors[at] = tt.shortest_factors(n, target, m=m)
        else:
            factors[at] = tt.percentile([0.025, 0.975], n, target, m=m)
    return factors


def table3(last_units: int = 19) -> list[LimitGap]:
    """Every limit of Table 3, with its last scheme taken to have this many units."""
    gaps: list[LimitGap] = []
    schemes = list(_rows(3))
    for scheme, rows in schemes:
        n = last_units if scheme == schemes[-1][0] else len(_CARRIERS)
        m = len(scheme.split())
        factors = _factors(rows, n, m)
        if m < n:
            beyond = _printed(rows) - min(_CARRIERS)
            usable = np.abs(factors) > _SMALLEST_FACTOR
            scale = float(np.median(beyond[usable] / factors[usable]))
        else:
            scheme, scale = "none", float(tt.fit(_CARRIERS).scale)
        gaps += _gaps(scheme, rows, min(_CARRIERS) + scale * factors)
    return gaps


def table5() -> list[LimitGap]:
    """Every limit of Table 5."""
    return [gap for scheme, rows in _rows(5) for gap in _two_samples(scheme, rows)]


def _two_samples(scheme: str, rows: list[dict[str, str]]) -> Iterator[LimitGap]:
    from scipy.optimize import least_squares

    n, m = len(_TUMOURS[0]), len(scheme.partition(";")[0].split())

    def limits(scales: Floats, chosen: list[dict[str, str]]) -> Floats:
        first, second = (
            tt.fit(tt.Sample.summary(n, m, smallest=min(times), scale=scale))
            for times, scale in zip(_TUMOURS, scales, strict=True)
        )
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return np.array(
                [
                    tt.difference_interval(
                        first, second, _TARGETS[row["target"]], method=row["method"]
                    )
                    for row in chosen
                ]
            )

    scales = np.array([tt.fit(times).scale for times in _TUMOURS])
    if m < n:
        # The paper simulates its generalised pivot, so the scales come from a closed form.
        mover = [row for row in rows if row["method"] == "mover"]
        printed = _printed(mover)
        scales = least_squares(
            lambda x: ((limits(x, mover) - printed) / np.diff(printed)).ravel(), scales
        ).x
    return _gaps(scheme if m < n else "none", rows, limits(scales, rows))


def _malekzadeh() -> dict[str, object]:
    """The template's variables for Malekzadeh's two tables."""
    tables = {"one_sample": table3(), "two_samples": table5()}
    last_scheme = tables["one_sample"][-1].scheme
    found: dict[str, object] = {"last_scheme": last_scheme}
    for name, gaps in tables.items():
        found[name] = {
            "limits": len(gaps),
            "notable": [gap for gap in gaps if gap.share > NOTABLE],
            "worst_other": max(gap.share for gap in gaps if gap.share <= NOTABLE),
        }
    for units in (18, 19):
        last = [gap.share for gap in table3(units) if gap.scheme == last_scheme]
        found[f"last_with_{units}"] = max(last)
    return found


def _checked_table(published: PublishedTable) -> dict[str, object]:
    """The template's variables for one table of factors."""
    result = verify(published.name)
    sections = report_sections(result)
    faulty = [cell for cell in result.cells if cell.true_confidence is not None]
    many = len(faulty) > 2 * _WORST_SHOWN
    if many:
        worst_first = sorted(faulty, key=_relative_error)[::-1]
        sections[0]["faults"] = fault_rows(worst_first[:_WORST_SHOWN])
    shifts = [(cell.true_confidence or 0) - (cell.confidence or 0) for cell in faulty] or [0]
    return {
        "published": published,
        "sections": sections,
        "many": many,
        "cells": len(result.cells),
        "beyond_claim": sum(map(_misses_two_figures, faulty)),
        "shifts": (100 * min(shifts), 100 * max(shifts)),
    }


def _relative_error(cell: CheckedCell) -> float:
    return abs(float(cell.printed) / float(cell.expected or "inf") - 1)


def _misses_two_figures(cell: CheckedCell) -> bool:
    """Whether the cell is off by more than a unit in the second significant figure."""
    right = abs(float(cell.expected or "inf"))
    return _relative_error(cell) * right > 10.0 ** (math.floor(math.log10(right)) - 1)


def errata() -> str:
    """The text of docs/errata.md."""
    tables = [_checked_table(published) for published in PUBLISHED.values()]
    return render("errata", "markdown", tables=tables, malekzadeh=_malekzadeh())


if __name__ == "__main__":
    print(errata(), end="")
