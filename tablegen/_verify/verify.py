"""Verifying a table file from end to end."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from twoexp_tables._doors.documents import DECIMAL_MARKS, SPACES, WHOLE_LINE, Document
from twoexp_tables._doors.factors import AXES, TYPED_AXES, suggestion

from .._families.family import Family
from .._families.registry import family_named
from .arrangements import Arrangement, PrintedCell, arrangements
from .blocks import Block, blocks
from .candidates import Told
from .closeness import Meter
from .columns import by_column, spread
from .published import PUBLISHED
from .readings import Reading, shown_settings
from .search import Scored, Search, numeric
from .verdicts import VERDICTS, CheckedCell, check_all, skipped
from .words import ALPHA, ROUNDING, SIDES, meanings, words_in

# With so few cells the numbers cannot test a reading, and the user's word stands.
_FEW_CELLS = 3
_MOST_UNKNOWN_TABLES = 12


@dataclass(frozen=True)
class Verification:
    """Verdicts on a table's values, and apart from them on the approximations beside them."""

    source: str
    family: str
    cells: list[CheckedCell]
    approximate_cells: list[CheckedCell]
    notes: list[str]
    reading: str = ""
    # What the heads or the flags say, and the numbers refute. These are among the notes too.
    contradictions: list[str] = field(default_factory=list)

    @property
    def summary(self) -> dict[str, int]:
        """How many values are correct, last_digit, wrong and skipped."""
        return _tally(self.cells)

    @property
    def approximate_summary(self) -> dict[str, int]:
        """The same for the approximations, held against their own formula."""
        return _tally(self.approximate_cells)


def _tally(cells: list[CheckedCell]) -> dict[str, int]:
    counts = Counter(cell.verdict for cell in cells)
    return {verdict: counts[verdict] for verdict in VERDICTS}


class UnknownTableError(ValueError):
    """No reading fits a block."""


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
    """Check every cell of a table file, or of a published table by name.

    `settings` gives axes that the table leaves implicit, as `--set` does. The other keywords are
    the flags of `tablegen verify`.
    """
    name = os.fspath(path)
    if name != "-" and not Path(path).exists():
        if name not in PUBLISHED and not Path(name).suffix:
            raise ValueError(
                f"{name} is no file and no published table; {suggestion(name, PUBLISHED)}"
            )
        if published := PUBLISHED.get(name):
            path, family = published.path, family or published.family
            against = against or (None if value else published.against)
    if strict and family is None:
        raise ValueError("--strict judges as told, so it needs --family")
    kind = family_named(family) if family else None
    given = _settings(settings or {}, kind)
    told = Told(kind, given, columns and _axis(columns, kind), against, strict)
    document = Document(path, sheet=sheet, encoding=encoding, page=page)
    with document.named_errors():
        checker = _Checker(told, DECIMAL_MARKS.get(decimal or ""), value)
        for block in _blocks(document):
            checker.add(block)
        return checker.result(name)


def _blocks(document: Document) -> Iterator[Block]:
    if document.delimiter == WHOLE_LINE:
        document.set_delimiter(SPACES)
    for section in document.sections():
        yield from blocks(section.rows(), document.delimiter == SPACES)


def _axis(name: str, family: Family | None) -> str:
    known = [*(family.axes if family else AXES), ROUNDING]
    known += [ALPHA] if "confidence" in known else []
    for axis in (name.strip().lower().replace("-", "_"), *meanings(name)):
        if axis in known:
            return axis
    whose = f"the family {family.name} has" if family else "there is"
    raise ValueError(f"{whose} no axis {name!r}; {suggestion(name, known)}")


def _settings(texts: Mapping[str, Any], family: Family | None) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, setting in texts.items():
        axis, text = _axis(name, family), str(setting).strip()
        if axis in ("side", ROUNDING):
            words = words_in(text if axis == "side" else f"{axis} = {text}")
            if not words.keys() & {axis, SIDES}:
                options = "safe or nearest" if axis == ROUNDING else "lower, upper or two-sided"
                raise ValueError(f"{axis} must be {options}, got {text!r}")
            given |= words
        elif axis == ALPHA:
            given["confidence"] = 1 - TYPED_AXES[axis].parse(text.replace(",", "."))
        else:
            given[axis] = AXES[axis].parse(text.replace(",", "."))
    return given


class _Checker:
    """Identifies and judges a document's blocks in turn."""

    def __init__(self, told: Told, mark: str | None, value: str | None) -> None:
        self._told, self._mark, self._value = told, mark, value
        self._cells: list[CheckedCell] = []
        self._beside: list[CheckedCell] = []
        self._notes: list[str] = []
        self._contradictions: list[str] = []
        self._readings: list[tuple[int, Reading]] = []
        self._unknown: list[str] = []

    def add(self, block: Block) -> None:
        found, line = arrangements(block, self._mark, self._value), block.rows[0].line
        if not found:
            if self._value is not None and (every := arrangements(block, self._mark, None)):
                labels = sorted({cell.label for cell in every[0].cells} | every[0].unused)
                self._unknown.append(f"--value {self._value} is not a column; there are {labels}")
            return
        try:
            reading = self._identify(block, found)
        except UnknownTableError as error:
            self._unknown.append(str(error))
            self._notes.append(f"The table at line {line} was not checked: {error}.")
            self._cells += [
                skipped(c, "it is of no table we know") for c in found[0].cells if not c.approximate
            ]
            return
        self._readings.append((line, reading))
        self._judge(reading)

    def _identify(self, block: Block, found: list[Arrangement]) -> Reading:
        told = self._told
        has_beside = len({cell.approximate for cell in found[0].cells if cell.number}) > 1
        only_approximate = all(cell.approximate for cell in numeric(found[0]))
        formula = (
            None
            if has_beside
            else told.formula or ("" if only_approximate and told.strict else None)
        )
        search = Search(found, " ".join(block.prose), replace(told, formula=formula))
        if told.strict:
            return _only(search.as_told(), told)
        carried = self._carried(block, found, search)
        if carried and carried.fits and (carried.closeness.right == 1 or _continues(block)):
            return carried.reading
        if len(self._unknown) >= _MOST_UNKNOWN_TABLES and not self._readings:
            raise UnknownTableError(
                "too many tables before it were unknown; pass --sheet or --page"
            )
        best, rivals, nearest = search.run()
        if best:
            self._ask_if_tied(best, rivals)
            return best
        if len(numeric(found[0])) <= _FEW_CELLS:
            if carried:
                return carried.reading
            if told.family:
                strictly = Search(found, "", replace(told, formula=formula, strict=True))
                return _only(strictly.as_told(), told)
        raise UnknownTableError(_no_table(nearest))

    def _carried(self, block: Block, found: list[Arrangement], search: Search) -> Scored | None:
        """The reading of the block before, if this one has the same slots and words."""
        if not self._readings:
            return None
        _, before = self._readings[-1]

        def form(arrangement: Arrangement) -> tuple[Any, ...]:
            facts = numeric(arrangement)[0].facts
            return facts.numbers.keys(), facts.words.keys(), arrangement.mark

        alike = [each for each in found if form(each) == form(before.arrangement)]
        if not alike or before.variants or before.unfitted or before.contradictions:
            return None
        return search.score(replace(before, arrangement=alike[0], cost=0))

    def _ask_if_tied(self, best: Reading, rivals: list[Reading]) -> None:
        def accused(reading: Reading) -> set[tuple[int, str]]:
            checked = check_all(reading, spread(numeric(reading.arrangement), 200), False)
            return {(cell.line, cell.printed) for cell in checked if cell.verdict == "wrong"}

        if rivals:
            ours = accused(best)
            for rival in rivals:
                if accused(rival) != ours:
                    offers = " or ".join(
                        f"{_flags(each)} ({each.sentence()})" for each in (best, rival)
                    )
                    raise ValueError(
                        f"two readings fit equally, and fault different cells; choose {offers}"
                    )

    def _judge(self, reading: Reading) -> None:
        printed, safe = reading.arrangement.cells, self._told.settings.get(ROUNDING) == "safe"
        values, beside = ([c for c in printed if c.approximate == flag] for flag in (False, True))
        if not any(cell.number for cell in values):
            values, beside = printed, []
        self._cells += check_all(reading, values, safe)
        if beside:
            self._judge_beside(reading, beside)
        self._contradictions += reading.contradictions
        columns = by_column(values)
        for at, variant in reading.variants.items():
            label = columns[at][0].label
            if not any(repr(label) in fault for fault in reading.contradictions):
                headed = f" ({label})" if label else ""
                what = ", ".join(
                    filter(None, [shown_settings(variant.settings), variant.convention])
                )
                self._notes.append(f"Column {at + 1}{headed} fits {what or 'the usual settings'}.")
        unused = reading.arrangement.unused | {
            columns[at][0].label or str(at + 1) for at in reading.unfitted
        }
        self._notes += [f"The column {label!r} was not checked." for label in sorted(unused)]
        if reading.formula is not None:
            name = reading.formula or "that the paper recommends"
            self._notes.append(f"The values were held against the approximation {name}.")

    def _judge_beside(self, reading: Reading, beside: list[PrintedCell]) -> None:
        """Values in brackets are held against the formula that they fit."""
        formula = self._told.formula or (
            "" if self._told.strict else _best_formula(reading, beside)
        )
        if formula is None:
            self._beside += [skipped(cell, "it fits no formula we know") for cell in beside]
            self._notes.append(
                "The approximate values fit no formula we know, and were not checked."
            )
            return
        if formula and not self._told.formula:
            self._notes.append(f"The approximate values fit the formula {formula}.")
        self._beside += check_all(replace(reading, formula=formula), beside, False)

    def result(self, name: str) -> Verification:
        if not self._readings:
            raise ValueError(self._unknown[0] if self._unknown else "found no table of figures")
        if all(cell.verdict == "skipped" for cell in self._cells):
            first = self._cells[0]
            raise ValueError(f"no cell could be checked; line {first.line}: {first.cause}")
        starts: dict[str, int] = {}
        for line, reading in self._readings:
            starts.setdefault(reading.sentence(), line)
        first_sentence, *later = starts
        others = [f"From line {starts[each]}, {each}." for each in later]
        contradictions = list(dict.fromkeys(self._contradictions))
        notes = [*others, *contradictions, *dict.fromkeys(self._notes)]
        families = ", ".join(dict.fromkeys(reading.family.name for _, reading in self._readings))
        sentence = f"Read as {first_sentence}."
        return Verification(
            name, families, self._cells, self._beside, notes, sentence, contradictions
        )


def _continues(block: Block) -> bool:
    return not block.prose or "continued" in " ".join(block.prose).lower()


def _best_formula(reading: Reading, beside: list[PrintedCell]) -> str | None:
    cells = spread([cell for cell in beside if cell.number and not cell.fault], 24)
    if not cells:
        return ""
    try:
        names = ["", *reading.family.approximations(reading.cell(cells[0]))]
    except ValueError:
        names = [""]
    meter = Meter()
    closeness = {name: meter.closeness(replace(reading, formula=name), cells) for name in names}
    best = max(names, key=lambda name: closeness[name].digits)
    return best if closeness[best].right >= 0.5 else None


def _is_whole(reading: Reading) -> bool:
    try:
        return bool(reading.cell(numeric(reading.arrangement)[0]))
    except ValueError:
        return False


def _only(readings: list[Reading], told: Told) -> Reading:
    """The one way to read the table as told."""
    assert told.family
    if not readings:
        raise ValueError(
            f"its heads do not fit the axes {', '.join(told.family.axes)}; rename them"
        )
    whole = [reading for reading in readings if _is_whole(reading)]
    readings = whole or readings
    first = min(readings, key=lambda reading: reading.cost)
    readings = [reading for reading in readings if reading.cost <= first.cost + 0.25]
    for other in readings:
        for slot, use in other.uses.items():
            ours = first.uses.get(slot, use)
            differs = ours.axis != use.axis and {ours.axis, use.axis} != {"q", "confidence"}
            if (
                differs
                and not meanings(slot.label)
                and slot.source == "heads"
                and len(first.uses) == len(other.uses)
            ):
                raise ValueError(
                    f"the heads could be {ours.axis} or {use.axis}; name their axis with "
                    "--columns, and give the others with --set"
                )
    labels = sorted(
        {
            cell.label
            for cell in numeric(first.arrangement)
            if not cell.facts.words and not any(s.source == "heads" for s in cell.facts.numbers)
        }
    )
    if len(labels) > 1:
        raise ValueError(f"any of {labels} could hold the values; choose with --value")
    return first


def _flags(reading: Reading) -> str:
    settings = {name: x for name, x in reading.settings.items() if name in AXES and x is not None}
    flags = [f"--set {name}={AXES[name].show(x)}" for name, x in settings.items()]
    flags += ["--set side=two-sided"] if reading.settings.get(SIDES) == 2 else []
    flags += [f"--against {reading.formula}"] if reading.formula else []
    return " ".join([f"--family {reading.family.name}", *flags])


def _no_table(nearest: Scored | None) -> str:
    message = "this is no table we know, so no cell is accused"
    if nearest is None:
        return f"{message}; none of our families has such rows and heads"
    error = nearest.closeness.typical_error
    how = (
        f"typically off by {error:.1%}"
        if 0 < error < 10
        else f"which only {nearest.closeness.right:.0%} of cells fit"
    )
    return (
        f"{message}; the nearest is {nearest.reading.sentence()}, {how}; to judge it anyway, give "
        "--family and --strict"
    )
