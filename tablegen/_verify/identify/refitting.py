"""Fitting a reading to single columns that differ from the rest, and to rows with no labels."""

import itertools
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES

from ..extract.printed_cells import PrintedCell, by_column, spread_sample
from ..terms import COUNTED, SIDES, Facts
from ..tuning import Cap, Cost, Threshold, Work
from .axis_choices import SOLVED, is_solvable
from .candidate_readings import Candidates
from .closeness import WorkMeter, relative_error, solved_levels
from .evidence import beyond_chance
from .table_reading import (
    SWAPPED,
    ColumnVariant,
    LevelForm,
    Setting,
    TableReading,
    conventions,
    shown_settings,
    sigma_level,
)


def refit_columns(
    reading: TableReading, cells: Sequence[PrintedCell], candidates: Candidates, meter: WorkMeter
) -> TableReading:
    """The reading with a variant for each column that needs one.

    A column whose headers do not tell it from another is free to differ. Any other
    contradicts its headers.
    """
    columns = {
        at: spread_sample(members, Cap.CELLS_OF_A_COLUMN)
        for at, members in by_column(cells).items()
    }
    closeness = {at: meter.closeness(reading, members) for at, members in columns.items()}
    fitted = [
        at
        for at in columns
        if closeness[at].right >= Threshold.COLUMN_RIGHT
        or closeness[at].near >= Threshold.COLUMN_NEAR
    ]
    if not fitted:
        return reading
    # Others are fitted only where one column shows the reading to be more than chance.
    is_sure = any(
        each.right >= Threshold.COLUMN_SURE and each.digits > reading.cost
        for each in closeness.values()
    )
    stated = {at: _stated_by_headers(reading, members[0]) for at, members in columns.items()}
    variants = {}
    unfitted, mislabelled, misfits = set(), set(), set()
    faults = list(reading.contradictions)
    cost = reading.cost
    allowance = meter.work + Work.MOST_FOR_ALL_COLUMNS * is_sure
    for at, members in columns.items():
        if closeness[at].right >= Threshold.COLUMN_RIGHT:
            continue
        is_free = stated[at] is None or list(stated.values()).count(stated[at]) > 1
        variant = None
        if (is_free or (len(members) > 1 and at not in fitted)) and meter.work < allowance:
            variant = _best_variant(reading, members, candidates, meter, is_free)
        if variant:
            variants[at] = variant
            cost += Cost.VARIANT
            if not is_free:
                mislabelled.add(at)
        elif is_free and at not in fitted:
            unfitted.add(at)
            cost += Cost.UNFITTED_COLUMN
        elif len(members) >= Threshold.WHOLE_COLUMN and not closeness[at].near:
            unfitted.add(at)
            misfits.add(at)
            faults.append(f"The column headed {members[0].label!r} fits no reading of that header.")
    return replace(
        reading,
        cost=cost,
        variants=variants,
        unfitted=frozenset(unfitted),
        misfits=frozenset(misfits),
        mislabelled=frozenset(mislabelled),
        contradictions=tuple(faults),
    )


def with_sigma_levels(
    reading: TableReading, cells: Sequence[PrintedCell], meter: WorkMeter
) -> TableReading:
    """The numbers say whether 68% or 95.4% is meant to the digit, or stands for whole sigmas."""
    for slot, use in reading.uses.items():
        if use.axis not in ("q", "confidence"):
            continue
        plain = use._replace(axis="content")
        for number in {cell.facts.numbers[slot] for cell in cells if slot in cell.facts.numbers}:
            if sigma_level(plain.level(number)):
                members = spread_sample(
                    [c for c in cells if c.facts.numbers.get(slot) == number], Cap.CELLS_OF_A_LEVEL
                )
                toggled = use._replace(exceptions=reading.uses[slot].exceptions ^ {number})
                other = replace(reading, uses={**reading.uses, slot: toggled})
                reading = max(reading, other, key=lambda r: meter.closeness(r, members).digits)
    return reading


def variant_words(reading: TableReading, variant: ColumnVariant) -> str:
    """What holds for the column, in the table's own terms: an alpha for an alpha."""
    return ", ".join(filter(None, [_shown(reading, variant), variant.convention]))


def _shown(reading: TableReading, variant: ColumnVariant) -> str:
    for slot, use in reading.uses.items():
        level = variant.settings.get(use.axis)
        if isinstance(level, Fraction) and use.form is LevelForm.COMPLEMENT:
            return f"{slot.label or 'alpha'} = {AXES[use.axis].show(1 - level)}"
    one_sided = "one-sided levels" if variant.settings.get(SIDES) == 1 else ""
    usual = ", ".join(f"the usual {name}" for name, x in variant.settings.items() if x is None)
    return shown_settings(variant.settings) or one_sided or usual


def _stated_by_headers(reading: TableReading, printed: PrintedCell) -> Hashable | None:
    """What a column's headers give, of all that the reading uses; None if less or more."""
    facts = printed.facts
    headers = [facts.numbers.get(slot) for slot in reading.uses if slot.source == "headers"]
    others = [slot for slot in facts.numbers if slot.source == "headers" and slot.ordinal]
    if None in headers or any(slot not in reading.uses for slot in others):
        return None
    words = [facts.words.get(name) for name in (*reading.axes, SIDES)]
    if any(use.form.by_side for use in reading.uses.values()):
        words.append(facts.words.get("side"))
    # Of tables side by side, each has rows of its own.
    has_rows = any(slot.source == "rows" for slot in facts.numbers)
    return *headers, *words, printed.label_columns if has_rows else None


def _best_variant(
    reading: TableReading,
    cells: list[PrintedCell],
    candidates: Candidates,
    meter: WorkMeter,
    is_free: bool,
) -> ColumnVariant | None:
    """The variant that a column fits, if its digits agree by more than chance."""
    best, most = None, 0.0
    at = cells[0].column
    variants = list(itertools.islice(_variants(reading, cells, candidates, is_free), Cap.VARIANTS))
    allowance = meter.work + Work.MOST_FOR_A_COLUMN
    for variant in itertools.takewhile(lambda _: meter.work < allowance, variants):
        trial = replace(reading, variants={at: variant})
        if not any(meter.closeness(trial, [cell]).right for cell in (cells[0], cells[-1])):
            continue
        closeness = meter.closeness(trial, cells)
        if closeness.right >= Threshold.COLUMN_SURE and closeness.digits > most + Threshold.RIGHT:
            best, most = variant, closeness.digits
            if closeness.right == 1 and most > Threshold.CERTAIN_DIGITS:
                break
    cost = 0 if is_free else Cost.CONTRARY_VARIANT
    return best if beyond_chance(most, len(variants), cost) >= Threshold.EVIDENCE else None


def _variants(
    reading: TableReading, cells: list[PrintedCell], candidates: Candidates, is_free: bool
) -> Iterator[ColumnVariant]:
    """What may hold for a column in place of the reading, the smallest changes first."""
    printed = cells[0]
    by_rows = {use.axis for slot, use in reading.uses.items() if slot.source == "rows"}
    by_headers = {use.axis for slot, use in reading.uses.items() if slot in printed.facts.numbers}
    axes = [axis for axis in (*reading.axes, SIDES) if axis not in by_rows and axis != "m"]
    if is_free:
        axes = [axis for axis in axes if axis not in by_headers and axis not in printed.facts.words]
    lists = []
    for axis in axes:
        if axis != SIDES or "side" in reading.axes:
            guesses = candidates.choices.guesses(reading.family, axis)
            lists.append([each.settings for each in guesses if each.settings[axis] != SOLVED])
    for settings in itertools.chain(*lists):
        if "side" in settings and reading.settings.get(SWAPPED):
            settings = {**settings, SWAPPED: False}
        yield ColumnVariant(settings, reading.convention)
    sides: list[dict[str, Setting]] = [{}]
    if "side" in axes and is_free:
        sides = [{"side": "lower"}, {"side": "upper"}]
    for axis, side in itertools.product(axes, sides):
        if is_solvable(reading.family, axis):
            sided = reading.with_column(printed.column, ColumnVariant(side, reading.convention))
            for level in solved_levels(sided, axis, cells[-Cap.PROBES :]):
                yield ColumnVariant({**side, axis: level}, reading.convention)
    try:
        names = [None, *conventions(reading.family, reading.cell(printed))]
    except InputError:
        names = []
    yield from (ColumnVariant({}, name) for name in names if name != reading.convention)
    if is_free and len(lists) > 1:
        for choice in itertools.product(*filter(None, lists)):
            yield ColumnVariant(
                {name: x for part in choice for name, x in part.items()}, reading.convention
            )


_LOST = "its row has no label, and fits none"
_PLACEHOLDER = "it only fills a place before the first row"


def relabelled(reading: TableReading, meter: WorkMeter) -> tuple[TableReading, list[int]]:
    """The reading with each counted row at its true label, and the labels that were jumped to.

    Lists with no labels often run 1 to 30, and then 40, 50, 60.
    """
    if COUNTED not in reading.uses:
        return reading, []
    rows: dict[Fraction, list[PrintedCell]] = defaultdict(list)
    for cell in reading.arrangement.cells:
        if not cell.fault:
            rows[cell.facts.numbers[COUNTED]].append(cell)
    found = _Labeller(reading, meter, list(rows.values())).labels()
    labels = dict(zip(rows, found, strict=True))
    cells = [
        cell if cell.fault else _moved(reading, cell, labels[cell.facts.numbers[COUNTED]])
        for cell in reading.arrangement.cells
    ]
    if not any(cell.number and not cell.fault for cell in cells):
        # The user insists on a reading that no row fits.
        return reading, []
    shift = reading.uses[COUNTED].shift
    jumps = [label + shift for at, label in labels.items() if label and label != at]
    return replace(reading, arrangement=replace(reading.arrangement, cells=cells)), jumps


def _at(cell: PrintedCell, label: int) -> PrintedCell:
    return replace(cell, facts=cell.facts | Facts({COUNTED: Fraction(label)}))


def _moved(reading: TableReading, cell: PrintedCell, label: int | None) -> PrintedCell:
    if label is None:
        return replace(cell, fault=_LOST)
    try:
        reading.cell(_at(cell, label))
    except InputError:
        return replace(cell, fault=_PLACEHOLDER)
    return _at(cell, label)


class _Labeller:
    """Finds the labels of counted rows, as positions: the reading's shift is still to be added."""

    def __init__(
        self, reading: TableReading, meter: WorkMeter, rows: list[list[PrintedCell]]
    ) -> None:
        self._reading, self._meter, self._shift = reading, meter, reading.uses[COUNTED].shift
        self._first = int(rows[0][0].facts.numbers[COUNTED])
        self._rows = [
            [cell for cell in row if cell.number and cell.column not in reading.unfitted][
                -Cap.CELLS_OF_A_ROW :
            ]
            for row in rows
        ]

    def labels(self) -> list[int | None]:
        labels: list[int | None] = []
        last, step, misfits = self._first - 1, 1, 0
        for at in range(len(self._rows)):
            label = last + step
            if not self._fits(at, label):
                label = self._jump(at, last, step)
            # After a row was left out, each later one is wrong, and is to be reported so.
            is_explained = any(self._fits(at, label + off) for off in (0, 1, -1))
            is_explained = is_explained or self._fits(at, label, Threshold.ROW_NEAR)
            misfits = 0 if is_explained else misfits + 1
            if misfits >= Threshold.LOST_ROWS:
                kept = labels[: 1 - misfits]
                return kept + [None] * (len(self._rows) - len(kept))
            labels.append(label)
            last, step = label, label - last
        return labels

    def _jump(self, at: int, last: int, step: int) -> int:
        """The label of a row that does not fit the next one in turn."""
        expected = last + step
        is_out_of_step = at > 0 and step == 1 and self._fits(at - 1, last + 1)
        if self._fits(at + 1, expected + step) or not self._rows[at] or is_out_of_step:
            return expected
        if self._fits(at, expected, Threshold.ROW_INACCURATE):
            return expected
        found = self._solved(at, last)
        is_round = (found + self._shift) % Threshold.ROUND_STEP == 0
        if self._fits(at, found):
            is_omission = step == 1 and found == expected + 1 and self._fits(at + 1, found + 1)
            is_last = at + 1 == len(self._rows)
            if is_omission or (is_last and step == 1 and not is_round):
                return expected
            # Some label lies near any misprint, but the rows after it then return to their turn.
            if self._fits(at + 2, expected + 2 * step) or self._fits(at + 3, expected + 3 * step):
                return expected
            return found
        # A misprint where the step changes: the two rows after it show the new step.
        if at + 2 < len(self._rows) and self._rows[at + 1] and self._rows[at + 2]:
            after, later = self._solved(at + 1, last), self._solved(at + 2, last)
            label = after - (later - after)
            if self._fits(at + 1, after) and step == 1 and label > last and later > after + 1:
                return label
        return expected

    def _fits(self, at: int, label: int, error: float = Threshold.ROW_FITS) -> bool:
        if at >= len(self._rows):
            return False
        right = sum(
            relative_error(cell.number, self._value(cell, label)) <= error
            for cell in self._rows[at]
            if cell.number
        )
        return 2 * right >= len(self._rows[at])

    def _value(self, cell: PrintedCell, label: int) -> float:
        return self._meter.expected(self._reading, _at(cell, label))

    def _solved(self, at: int, last: int) -> int:
        """The label past the last that comes nearest, by the middle one of the row's cells."""
        found = sorted(self._nearest(cell, last) for cell in self._rows[at])
        fitting = [label for label in found if self._fits(at, label)]
        return (fitting or found)[len(fitting or found) // 2]

    def _nearest(self, cell: PrintedCell, last: int) -> int:
        assert cell.number
        printed, start = cell.number.value, self._value(cell, last + 1)

        def is_past(label: int) -> bool:
            value = self._value(cell, label)
            return math.isnan(value) or (value - printed) * (start - printed) <= 0

        high = 2 * last + 2
        while high < Cap.LABEL and not is_past(high):
            high *= 4
        past = bisect_left(range(high), True, last + 1, key=is_past)
        around = (max(past - 1, last + 1), past)
        return min(around, key=lambda label: abs(self._value(cell, label) - printed))
