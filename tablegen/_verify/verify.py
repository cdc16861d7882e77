"""Verifying a table file from end to end."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tqdm import tqdm

from twoexp_tables._documents import DECIMAL_MARKS, Document
from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, TYPED_AXES, suggestion

from .._catalog.exact_family import ExactFamily
from .._catalog.listing import exact_family_named
from .checker import Checker
from .finding import blocks_of
from .identify.options import Told
from .layout.words import ALPHA, ROUNDING, SIDES, meanings, words_in
from .published import PUBLISHED
from .results import Verification


def verify(
    path: str | os.PathLike[str],
    family: str | None = None,
    *,
    value: str | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: str | None = None,
    against: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    page: int | None = None,
    strict: bool = False,
) -> Verification:
    """Check a table against the exact values, and against what it says of itself.

    `path` is a document, a file of source code, or the name of a published table that ships with
    the package. `family` and `settings`, such as {"confidence": 0.95}, say what the table is; both
    are found from the numbers if left out. `strict=True` judges exactly as told. `value` is the
    head of the one column to check, and `columns` the axis of heads that are bare numbers.
    `against` names an approximation to hold the values against. `decimal` ("point" or "comma"),
    `sheet`, `encoding` and `page` say how to read the file.

    Returns a `Verification`. Raises ValueError if the file holds no table that we know.

    >>> import pathlib, tablegen
    >>> _ = pathlib.Path("chi.py").write_text("CHI2_95 = [3.841, 5.991, 7.185, 9.488, 11.070]")
    >>> [cell.expected for cell in tablegen.verify("chi.py").cells if cell.verdict == "wrong"]
    ['7.815']
    """
    name = os.fspath(path)
    if name != "-" and not Path(path).exists():
        if name not in PUBLISHED and not Path(name).suffix:
            raise InputError(
                f"{name} is no file and no published table; {suggestion(name, PUBLISHED)}"
            )
        if published := PUBLISHED.get(name):
            path, family = published.path, family or published.family
            against = against or (None if value else published.against)
    if strict and family is None:
        raise InputError("--strict judges as told, so it needs --family")
    kind = exact_family_named(family) if family else None
    given = _settings(settings or {}, kind)
    told = Told(kind, given, columns and _axis(columns, kind), against, strict, value)
    document = Document(path, sheet=sheet, encoding=encoding, page=page)
    with document.named_errors():
        blocks = blocks_of(document, by_sheet=sheet is not None)
        values = sum(len(row.cells) for block in blocks for row in block.rows)
        # With disable=None the bar shows only on a terminal.
        with tqdm(
            desc="Checking", total=values, unit=" figures", leave=False, disable=None, delay=1
        ) as bar:
            checker = Checker(told, DECIMAL_MARKS.get(decimal or ""), bar.update)
            done = 0
            for block in blocks:
                checker.add(block)
                done += sum(len(row.cells) for row in block.rows)
                bar.update(max(done - bar.n, 0))
        return checker.result(name)


def _axis(name: str, family: ExactFamily | None) -> str:
    known = [*(family.axes if family else AXES), ROUNDING]
    known += [ALPHA] if "confidence" in known else []
    for axis in (name.strip().lower().replace("-", "_"), *meanings(name)):
        if axis in known:
            return axis
    whose = f"the family {family.name} has" if family else "there is"
    raise InputError(f"{whose} no axis {name!r}; {suggestion(name, known)}")


def _settings(texts: Mapping[str, Any], family: ExactFamily | None) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, setting in texts.items():
        axis, text = _axis(name, family), str(setting).strip()
        if axis in ("side", ROUNDING):
            words = words_in(text if axis == "side" else f"{axis} = {text}")
            if not words.keys() & {axis, SIDES}:
                options = "safe or nearest" if axis == ROUNDING else "lower, upper or two-sided"
                raise InputError(f"{axis} must be {options}, got {text!r}")
            given |= words
        elif axis == ALPHA:
            given["confidence"] = 1 - TYPED_AXES[axis].parse(text.replace(",", "."))
        else:
            given[axis] = AXES[axis].parse(text.replace(",", "."))
    return given
