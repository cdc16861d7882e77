"""Judging one table under its reading: its cells, its claims, and faults of the whole."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from .claims import Claims, Rounding, claims_of, entry_of
from .contradictions import contradictions_of, worst_cost
from .extract.printed_cells import Arrangement, PrintedCell, by_column, spread_sample
from .identify.axis_choices import VerifyOptions
from .identify.closeness import WorkMeter
from .identify.reading_search import numeric_cells
from .identify.refitting import variant_words
from .identify.table_reading import (
    CHI_SQUARE_SHORTCUTS,
    NUMERICAL_ERRORS,
    RECOMMENDED,
    TableReading,
    approximations,
    is_gamma,
)
from .terms import COUNTED, POSITION, ROUNDING, count_figures
from .tuning import Cap, Threshold
from .verdicts import UNPLACED, CheckedCell, check_all, skipped

_ROUNDING_WORDS = {
    Rounding.NEAREST: "rounded to the nearest",
    Rounding.SAFE: "rounded to the safe side",
    Rounding.UP: "rounded up",
    Rounding.DOWN: "rounded down",
    Rounding.CUT: "cut short, and not rounded",
}


@dataclass
class Judgement:
    """What was found in one table. `beside` are the approximations printed beside its values."""

    cells: list[CheckedCell] = field(default_factory=list)
    beside: list[CheckedCell] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    contradictions: list[str] = field(default_factory=list)


def judge(
    reading: TableReading, options: VerifyOptions, on_cell: Callable[[], object]
) -> Judgement:
    """Judge a table's cells and its claims. `on_cell` is called as each value is done."""
    printed = reading.arrangement.cells
    values = [cell for cell in printed if not cell.approximate]
    beside = [cell for cell in printed if cell.approximate]
    if not any(cell.number for cell in values):
        values, beside = printed, []
    found = Judgement()
    if not options.strict:
        found.contradictions += contradictions_of(reading)
    claims = claims_of(reading.arrangement, numeric_cells(reading.arrangement)[0])
    reference = _reference_reading(reading, options, claims, found)
    checked = []
    for cell in check_all(reference, values, _rounding(reference, options, claims, found)):
        checked.append(cell)
        on_cell()
    throughout = _rounding_throughout(reference, checked)
    for value, cell in zip(values, checked, strict=True):
        if throughout and cell.verdict == "wrong":
            # Its correction must be rounded as the rest are.
            [rounded] = check_all(reference, [value], throughout)
            found.cells.append(replace(cell, expected=rounded.expected))
        elif cell.printed or not _goes_without_saying(reading, cell):
            found.cells.append(cell)
    if beside:
        _judge_beside(reading, options, beside, found)
    found.notes += _column_notes(reading, values)
    if throughout:
        found.notes.append(f"The whole table is {_ROUNDING_WORDS[throughout]}.")
    return found


def _goes_without_saying(reading: TableReading, empty: CheckedCell) -> bool:
    """Whether a place is rightly empty: no test leads to it, or it is as good as 0 or 1."""
    if empty.verdict == "correct":
        return not reading.family.occurs(empty.axes)
    return bool(re.fullmatch(r"[01]\.000\d|0\.999\d", empty.expected or ""))


def _rounding_throughout(reading: TableReading, checked: list[CheckedCell]) -> Rounding | None:
    """If many last digits are off, the one way of rounding that accounts for them all."""
    off = sum(cell.verdict == "last_digit" for cell in checked)
    if off <= max(len(checked) * Threshold.TRUNCATED_SHARE, Threshold.MISROUNDED_CELLS):
        return None
    sample = _sample(reading)
    for rounding in (Rounding.CUT, Rounding.UP, Rounding.SAFE):
        if all(cell.verdict != "last_digit" for cell in check_all(reading, sample, rounding)):
            return rounding
    return None


def _reference_reading(
    reading: TableReading, options: VerifyOptions, claims: Claims, found: Judgement
) -> TableReading:
    """What the values are held against: the approximation that they fit, unless that is a fault."""
    if reading.formula is None:
        return reading
    name = reading.formula or "that the paper recommends"
    said = claims.anywhere("method")
    is_admitted = options.formula or options.strict or "approximate" in said
    if is_admitted or not (is_gamma(reading.family) or "exact" in said):
        found.notes.append(f"The values were held against the approximation {name}.")
        return reading
    exact = replace(reading, formula=None)
    what = CHI_SQUARE_SHORTCUTS.get(name, f"the approximation {name}")
    found.contradictions.append(
        f"The whole table comes from {what}, and does not say so.{_cost(exact, _sample(exact))}"
    )
    return exact


def _sample(reading: TableReading) -> list[PrintedCell]:
    return spread_sample(numeric_cells(reading.arrangement), Cap.CELLS_FOR_ROUNDING)


def _cost(reading: TableReading, cells: Sequence[PrintedCell]) -> str:
    return worst_cost("printed", [entry for cell in cells if (entry := entry_of(reading, cell))])


def _rounding(
    reading: TableReading, options: VerifyOptions, claims: Claims, found: Judgement
) -> Rounding:
    """The rounding to judge by: the one claimed, unless the numbers plainly have the usual one."""
    if ROUNDING in options.settings:
        return Rounding(options.settings[ROUNDING])
    claim = claims.on(ROUNDING)
    if not claim:
        return Rounding.NEAREST
    sample = _sample(reading)

    def misfits(rounding: Rounding) -> list[PrintedCell]:
        checked = zip(sample, check_all(reading, sample, rounding), strict=True)
        return [printed for printed, cell in checked if cell.verdict == "last_digit"]

    # "Lower limits are rounded down and upper ones up" is safe rounding.
    choices = [each for each in Rounding if each.value in claim.values]
    claimed = min([*choices, Rounding.SAFE], key=lambda each: len(misfits(each)))
    against = misfits(claimed)
    if len(against) < Threshold.MISROUNDED_CELLS:
        return claimed
    if Threshold.ROUNDING_ODDS * len(misfits(Rounding.NEAREST)) > len(against):
        return claimed
    found.contradictions.append(
        f"{claim.source.says} {_ROUNDING_WORDS[choices[0]]}, but the entries are "
        f"{_ROUNDING_WORDS[Rounding.NEAREST]}.{_cost(reading, against)}"
    )
    return Rounding.NEAREST


def _column_notes(reading: TableReading, values: list[PrintedCell]) -> list[str]:
    columns = by_column(values)
    notes = []
    # Where we numbered the rows, column 0 is ours, and the table's own start at 1 already.
    first = 0 if COUNTED in reading.uses else 1
    for at, variant in reading.variants.items():
        if at not in reading.mislabelled:
            column = f"Column {at + first}"
            if label := columns[at][0].label:
                column += f" ({label})"
            what = variant_words(reading, variant) or "the usual settings"
            notes.append(f"{column} fits {what}.")
    unfitted = {columns[at][0].label or str(at + first) for at in reading.unfitted}
    slots = (slot for cell in values[:1] for slot in cell.facts.numbers if slot.source == "rows")
    ignored = {slot.label for slot in slots if slot not in reading.uses and slot.label}
    unused = sorted(reading.arrangement.unused | unfitted | ignored)
    return notes + [f"The column {label!r} was not checked." for label in unused]


def _judge_beside(
    reading: TableReading, options: VerifyOptions, beside: list[PrintedCell], found: Judgement
) -> None:
    """Values in brackets are held against the formula that they fit."""
    formula = options.formula
    if not formula:
        formula = RECOMMENDED if options.strict else _best_formula(reading, beside)
    if formula is None:
        found.beside += [skipped(cell, "it fits no formula we know") for cell in beside]
        found.notes.append("The approximate values fit no formula we know, and were not checked.")
        return
    if formula and not options.formula:
        found.notes.append(f"The approximate values fit the formula {formula}.")
    found.beside += check_all(replace(reading, formula=formula), beside)


def _best_formula(reading: TableReading, beside: list[PrintedCell]) -> str | None:
    cells = spread_sample([cell for cell in beside if cell.number and not cell.fault], Cap.SAMPLE)
    if not cells:
        return RECOMMENDED
    names = [RECOMMENDED]
    with contextlib.suppress(*NUMERICAL_ERRORS):
        names += approximations(reading.family, reading.cell(cells[0]))
    meter = WorkMeter()
    closeness = {name: meter.closeness(replace(reading, formula=name), cells) for name in names}
    best = max(names, key=lambda name: closeness[name].digits)
    return best if closeness[best].right >= Threshold.RIGHT_FOR_FORMULA else None


@dataclass
class FigureCount:
    """Counts every number of a table as a label, as judged, or as skipped for a reason.

    `total` is counted in the rows as they were read, so that a number lost on the way shows up.
    """

    total: int = 0
    labels: int = 0
    judged: int = 0
    skipped: Counter[str] = field(default_factory=Counter)

    def add(self, arrangement: Arrangement, checked: Iterable[CheckedCell]) -> None:
        """Count one table."""
        block = arrangement.block
        # The positions of rows with no labels are ours, and not the table's.
        ours = len(block.rows) if block.label_name == POSITION else 0
        headers = _count(cell for row in block.headers for cell in row)
        remarks = _count(remark for row in block.rows for remark in row.remarks)
        self.total += headers + remarks + _count(x for row in block.rows for x in row.cells) - ours
        self.labels += headers + _count(arrangement.labels) - ours
        self.skipped["it stands in a remark"] += remarks
        self.skipped["its column was not chosen for checking"] += _count(arrangement.unchecked)
        for cell in checked:
            if cell.verdict == "skipped":
                self.skipped[cell.cause or UNPLACED] += count_figures(cell.printed)
            else:
                self.judged += count_figures(cell.printed)
        self.skipped[UNPLACED] += self.total - self.labels - self.judged - self.skipped.total()
        # Unary plus drops the reasons with a count of zero.
        self.skipped = +self.skipped

    def totals(self) -> dict[str, int]:
        """The counts, as `Verification.figures` holds them."""
        counts = {"total": self.total, "labels": self.labels, "judged": self.judged}
        return counts | {"skipped": self.skipped.total()}


def _count(texts: Iterable[str]) -> int:
    return sum(map(count_figures, texts))
