"""Specifications of coverage studies, and the published figures that they are compared with."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from twoexp_tables._arguments import SIDES
from twoexp_tables._documents import Document, plain_number
from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES, Axis, decimal_text, suggestion
from twoexp_tables._inference import Level

from .._toml import TomlTable, read_text
from .compared import COMPARISONS, TIMED_COMPARISONS
from .fitted import FITTED_METHODS, RECORD_METHODS
from .methods import BATCH_METHODS, Design
from .repair_logs import LOG_METHODS

METHODS = BATCH_METHODS | LOG_METHODS | FITTED_METHODS | RECORD_METHODS | COMPARISONS
_DRAW_EVERY_LIFE = {"truncated", "chi-square", *FITTED_METHODS, *LOG_METHODS, *TIMED_COMPARISONS}
FIGURES = ("coverage", "width", "width_sd", "average", "rmse")
DEFAULT_RUNS, DEFAULT_SEED = 100_000, 1
MAX_RUNS = 10**7
MAX_DRAWS = 10**10
MAX_ROWS = 20_000
# These go together, entry by entry; every other list is crossed with them.
_SIZES = ("n", "m", "n2", "m2")
DESIGN_AXES = {
    "c": Axis("c", "the target is location + c × scale (default 1)", "real", 0, 30),
    "p": AXES["p"],
    "n": AXES["n"],
    "m": AXES["m"],
    "n2": Axis("n2", "units in the second sample (default n)", "whole", 1, 10**7),
    "m2": Axis("m2", "failures in the second sample (default n2)", "whole", 1, 10**7),
    "scale": Axis("scale", "the true scale (default 1)", "real", 1e-9, 1e9),
    "scale2": Axis("scale2", "the true scale of the second sample (default 1)", "real", 1e-9, 1e9),
    "limit": Axis(
        "limit", "the time at which a truncated test stops (default 1)", "real", 1e-9, 1e9
    ),
    "content": AXES["content"],
    "confidence": AXES["confidence"],
}
STUDY_KEYS = ("title", "note", "method", "side", "figures", "printed", "printed_runs", *DESIGN_AXES)


@dataclass(frozen=True)
class Study:
    """Methods to try on designs. Each design has its labels; `printed` holds published figures."""

    title: str
    note: str
    methods: list[str]
    designs: list[tuple[dict[str, str], Design]]
    figures: list[str]
    printed: list[dict[str, str]]
    printed_runs: int
    seed: int


def read_studies(path: Path, runs: int | None, seed: int | None) -> list[Study]:
    """The studies of a specification; `runs` and `seed` override its own."""
    top = TomlTable.parse(read_text(path), str(path), ("runs", "seed", "study"))
    usual = top.whole("runs", DEFAULT_RUNS, 100, MAX_RUNS)
    if seed is None:
        seed = top.whole("seed", DEFAULT_SEED, 0, 2**53)
    studies = []
    for section in top.tables("study", (*STUDY_KEYS, "runs")):
        own_runs = section.whole("runs", usual, 100, MAX_RUNS) if runs is None else runs
        studies.append(study(section, own_runs, seed, path.parent))
    return studies


def study(section: TomlTable, runs: int, seed: int, folder: Path) -> Study:
    """One study, checked against the limits before anything is simulated."""
    if not 100 <= runs <= MAX_RUNS or seed < 0:
        raise InputError(f"runs must be from 100 to {MAX_RUNS:,} and the seed 0 or more")
    methods = _words(section, "method", None, tuple(METHODS))
    designs = list(itertools.islice(_designs(section, runs), MAX_ROWS + 1))
    draws_in_a_run = len(designs)
    if _DRAW_EVERY_LIFE.intersection(methods):
        draws_in_a_run = sum(max(design.n, design.n2) for _, design in designs)
    draws = draws_in_a_run * runs * len(methods)
    if len(designs) * len(methods) > MAX_ROWS or draws > MAX_DRAWS:
        raise InputError(
            f"{section.where} is past the limit of {MAX_ROWS:,} rows or {MAX_DRAWS:.0e} draws",
            remedy="ask for fewer designs or runs",
        )
    source = section.text("printed", "")
    return Study(
        section.text("title", "Coverage and mean width, by simulation"),
        section.text("note", ""),
        methods,
        designs,
        _words(section, "figures", "coverage,width", FIGURES),
        _read_printed(folder / source) if source else [],
        section.whole("printed_runs", 10_000, 1, 10**12),
        seed,
    )


def _words(section: TomlTable, key: str, default: str | None, known: tuple[str, ...]) -> list[str]:
    words = [word.strip() for word in section.listed(key, default).split(",")]
    for word in words:
        if word not in known:
            raise InputError(f"{key} cannot be {word!r}", remedy=suggestion(word, known))
    return list(dict.fromkeys(words))


def _designs(section: TomlTable, runs: int) -> Iterator[tuple[dict[str, str], Design]]:
    """Each design of a study, with the labels of its row."""
    section.listed("n")  # Raises if n is missing.
    lists = {
        name: [value for item in section.listed(name).split(",") for value in axis.parse_list(item)]
        for name, axis in DESIGN_AXES.items()
        if name in section.values
    }
    sizes = {name: lists.pop(name) for name in _SIZES if name in lists}
    count = max(map(len, sizes.values()))
    if any(len(values) not in (1, count) for values in sizes.values()):
        raise InputError(
            f"in {section.where}, n, m, n2 and m2 go together", remedy=f"give 1 or {count} of each"
        )
    rows = [{name: values[i % len(values)] for name, values in sizes.items()} for i in range(count)]
    targets = [(name, value) for name in "cp" for value in lists.pop(name, [])] or [("c", 1)]
    side: Any = section.choice("side", "two-sided", SIDES)
    for (kind, target), row, rest in itertools.product(
        targets, rows, itertools.product(*lists.values())
    ):
        given = row | dict(zip(lists, rest, strict=True))
        n = given["n"]
        n2 = given.get("n2", n)
        m = given.get("m", n)
        # A second sample of unstated size is like the first; one of stated size is complete.
        m2 = given.get("m2", n2 if "n2" in given else m)
        if m > n or m2 > n2:
            raise InputError(f"in {section.where}, m must be at most n, and m2 at most n2")
        scale, scale2, limit = (float(given.get(name, 1)) for name in ("scale", "scale2", "limit"))
        c = float(target) if kind == "c" else -math.log1p(-target)
        level = Level(float(given.get("confidence", 0.95)), side)
        content = float(given.get("content", 0.9))
        labels = {name: decimal_text(value) for name, value in given.items()}
        design = Design(n, m, scale, n2, m2, scale2, c, content, limit, level, runs)
        yield {"target": f"{kind} = {decimal_text(target)}"} | labels, design


def _read_printed(path: Path) -> list[dict[str, str]]:
    """One record a row: axes written as a design's labels are, and figures with their decimals."""
    source = Document(path)
    known = ("target", "method", *DESIGN_AXES, *FIGURES)

    def value(line: int, name: str, text: str) -> str:
        if name in ("target", "method") or (name in FIGURES and not text):
            return text
        has_decimal_comma = source.delimiter == ";" and "," in text
        number = plain_number(text, "," if has_decimal_comma else ".")
        if number is None:
            problem = f"{name} must be a number, got {text[:40]!r}"
            raise InputError(problem, remedy="correct it", line=line)
        if name in FIGURES:
            return f"{Decimal(number):f}"
        try:
            return decimal_text(Fraction(number))
        except ValueError:  # Python converts no more than 4,300 digits.
            raise InputError(f"{name} has too many digits", line=line) from None

    with source.named_errors():
        rows = [
            (line, [cell.strip().lower() for cell in cells])
            for line, cells in itertools.islice(source.rows(), MAX_ROWS + 2)
        ]
        if not 2 <= len(rows) <= MAX_ROWS + 1:
            raise InputError(f"it must have a header and from 1 to {MAX_ROWS:,} rows")
        _, names = rows[0]
        for name in filter(None, names):
            if name not in known:
                problem = f"the header has no place for {name!r}"
                raise InputError(problem, remedy=suggestion(name, known))
        records = []
        for line, cells in rows[1:]:
            named = itertools.zip_longest(names, cells, fillvalue="")
            records.append({name: value(line, name, text) for name, text in named if name})
        return records
