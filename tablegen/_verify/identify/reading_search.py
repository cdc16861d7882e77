"""Letting the numbers choose among the readings of a block."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from twoexp_tables._errors import InputError

from ..extract.printed_cells import Arrangement, PrintedCell, by_column, spread_sample
from ..extract.row_kinds import are_fillers
from ..terms import COUNTED, POSITION, axes_named_by
from ..tuning import Cap, Cost, Threshold, Work
from .axis_choices import SOLVED, VerifyOptions
from .candidate_readings import Candidates
from .closeness import Closeness, WorkMeter, relative_error, solved_levels
from .evidence import beyond_chance
from .refitting import refit_columns, with_sigma_levels
from .table_reading import (
    NUMERICAL_ERRORS,
    RECOMMENDED,
    TableReading,
    approximations,
    converted,
    is_gamma,
)


class ScoredReading(NamedTuple):
    """A reading, and how close a sample of cells comes under it."""

    reading: TableReading
    closeness: Closeness
    # How many readings had been held against the numbers by then.
    tried: int

    @property
    def listed_cost(self) -> float:
        """Its cost before its columns were fitted one by one."""
        return self.reading.cost - Cost.VARIANT * len(self.reading.variants)

    @property
    def score(self) -> float:
        """The digits that it explains, less those that it cost."""
        return self.closeness.digits - self.reading.cost

    @property
    def could_be_chance(self) -> bool:
        """Whether too few digits agree. It takes more to accuse a table than to pass it."""
        is_sampled_whole = len(self.reading.arrangement.cells) <= Threshold.ROWS_IN_STEP
        passes = is_sampled_whole and self.closeness.right == 1
        needed = Threshold.EVIDENCE if passes else Threshold.EVIDENCE_TO_ACCUSE
        return beyond_chance(self.closeness.digits, self.tried, self.reading.cost) < needed

    @property
    def fits(self) -> bool:
        """Whether the table is this one, so that the cells which differ are its faults."""
        reading, closeness = self.reading, self.closeness
        if self.could_be_chance:
            return False
        # Kindred distributions come close to ours, and by no chance. So only a table that says
        # what it is may be inaccurate throughout.
        is_plain = not (reading.variants or reading.convention or reading.formula)
        if reading.cost <= Cost.EVIDENT and is_plain:
            if closeness.right >= Threshold.EVIDENT_RIGHT:
                return True
            if reading.cost <= Cost.STATED and closeness.near >= Threshold.EVIDENT_NEAR:
                return True
        return closeness.right >= Threshold.GUESS_RIGHT


class SearchResult(NamedTuple):
    """The best reading if any fits, those that rival it, and else the nearest."""

    best: ScoredReading | None
    rivals: list[TableReading]
    nearest: ScoredReading | None


def numeric_cells(arrangement: Arrangement) -> list[PrintedCell]:
    """The cells that can test a reading: the values, or else the approximations."""
    cells = [cell for cell in arrangement.cells if cell.number and not cell.fault]
    return [cell for cell in cells if not cell.approximate] or cells


def _placed(arrangement: Arrangement) -> list[PrintedCell]:
    """The numeric cells whose labels are sure, and that are not there just to fill a place."""
    cells = numeric_cells(arrangement)
    if arrangement.block.label_name != POSITION:
        return cells
    early = (cell for cell in cells if cell.facts.numbers.get(COUNTED, 0) <= Threshold.ROWS_IN_STEP)
    return [cell for cell in early if not are_fillers([cell.text])] or cells


class ReadingSearch:
    """The search for the reading of one block."""

    def __init__(
        self, arrangements: list[Arrangement], options: VerifyOptions, work: float
    ) -> None:
        self.meter, self._options = WorkMeter(work), options
        self._candidates = {
            id(each): Candidates(
                each, f"{each.block.title} {each.block.prose}", options, self.meter
            )
            for each in arrangements
        }
        self._samples = {id(each): _sample(_placed(each)) for each in arrangements}
        self._scored: list[ScoredReading] = []
        self._tried = 0
        self._refitted: dict[int, ScoredReading] = {}

    def as_stated(self) -> list[TableReading]:
        """The readings that the headers allow, whatever the numbers say."""
        readings = (r for each in self._candidates.values() for r in each.between(-1, Cost.EVIDENT))
        return [replace(reading, formula=self._options.formula) for reading in readings]

    def run(self, objections: Callable[[TableReading], int]) -> SearchResult:
        """Go on past the first fit, as far as a rival could be.

        Of readings that fit alike, the one against which the table has fewest `objections` wins.
        """
        best, done = None, -1.0
        for budget in Cost.ROUNDS:
            readings = [r for each in self._candidates.values() for r in each.between(done, budget)]
            for reading in sorted(readings, key=lambda r: r.cost):
                if self.meter.is_spent or (best and _ends_search(best, reading.cost)):
                    break
                self._try_within_share(replace(reading, formula=self._options.formula))
            best, done = max(self._fitting(), key=lambda each: each.score, default=None), budget
            if self.meter.is_spent or (best and _ends_search(best, budget)):
                break
        if best is None:
            nearest = max(self._scored, key=lambda each: each.score, default=None)
            return SearchResult(None, [], nearest)
        return self._break_ties(best, objections)

    def score(self, reading: TableReading, size: int | None = None) -> ScoredReading:
        """Score a reading on the usual sample of its cells, or on one of this size."""
        cells = self._samples[id(reading.arrangement)]
        if size:
            cells = spread_sample(_placed(reading.arrangement), size)
        # A column that is headed like the others and fits nothing counts against it.
        aside = reading.unfitted - reading.misfits
        kept = [cell for cell in cells if cell.column not in aside] or cells
        return ScoredReading(reading, self.meter.closeness(reading, kept), self._tried)

    def _try_within_share(self, reading: TableReading) -> None:
        if reading.cost <= Cost.EVIDENT / 2 or self.meter.can_afford_guess(reading.family):
            for each in self._solved(reading):
                self._try(each)

    def _solved(self, reading: TableReading) -> Iterator[TableReading]:
        """The reading, with any level or number of units found from the values."""
        for axis in ("q", "confidence"):
            if reading.settings.get(axis) == SOLVED:
                self.meter.work += Work.SOLVING_A_LEVEL
                probes = self._samples[id(reading.arrangement)][: Cap.PROBES]
                for level in solved_levels(reading, axis, probes):
                    yield replace(reading, settings={**reading.settings, axis: level})
                return
        yield from self._with_solved_n(reading)

    def _try(self, reading: TableReading) -> None:
        """Score a reading, under each convention that a few cells show to be worth it."""
        self._tried += 1
        errors: dict[str | None, float] = {}
        for printed in self._samples[id(reading.arrangement)][: Cap.PROBES]:
            assert printed.number
            try:
                cell = reading.cell(printed)
            except InputError:
                continue
            value = self.meter.value(reading.family, cell, reading.formula)
            if math.isnan(value):
                continue
            forms = [(None, (1, 1)), *self.meter.conventions(reading.family, cell).items()]
            for name, form in forms:
                error = relative_error(printed.number, converted(value, form))
                errors[name] = min(errors.get(name, math.inf), error)
        plain = errors.get(None, math.inf)
        worth_scoring = Threshold.WORTH_SCORING if reading.cost <= Cost.EVIDENT else Threshold.RIGHT
        for name, error in errors.items():
            if error <= worth_scoring:
                cost = reading.cost + Cost.CONVENTION * bool(name)
                self._scored.append(self.score(replace(reading, convention=name, cost=cost)))
        is_right_in_part = not plain and self._scored[-1].closeness.right < Threshold.NO_FORMULA
        if 0 < plain <= Threshold.WORTH_A_FORMULA or is_right_in_part:
            for each in self._with_formulas(reading):
                self._try(each)

    def _with_formulas(self, reading: TableReading) -> Iterator[TableReading]:
        """The reading under each approximation that its family has."""
        if reading.formula is not None or reading.cost > 2 * Cost.EVIDENT or reading.contradictions:
            return
        if COUNTED in reading.uses and not is_gamma(reading.family):
            # The papers' formulas are slow, and are found in print and not in bare lists.
            return
        try:
            cell = reading.cell(self._samples[id(reading.arrangement)][0])
            if reading.family.why_impossible(cell):
                return
            names = list(approximations(reading.family, cell))
        except NUMERICAL_ERRORS:
            return
        if len(names) > 1 and not is_gamma(reading.family):
            names.insert(0, RECOMMENDED)
        for name in names:
            other = replace(reading, formula=name, cost=reading.cost + Cost.FORMULA)
            if reading.solved:
                other = replace(other, settings={**other.settings, "n": SOLVED})
            yield from self._with_solved_n(other)

    def _with_solved_n(self, reading: TableReading) -> Iterator[TableReading]:
        """The reading, with any unknown number of units found from a cell of each end."""
        if reading.settings.get("n") != SOLVED:
            yield reading
            return

        def sized(n: int) -> TableReading:
            return replace(reading, settings={**reading.settings, "n": n}, solved=True)

        found: set[int] = set()
        for printed in self._samples[id(reading.arrangement)][:2]:

            def excess(n: int, printed: PrintedCell = printed) -> float:
                assert printed.number
                return self.meter.expected(sized(n), printed) - printed.number.value

            # From the top, where values move one way; at a few units they may turn.
            ladder = ((n, gap) for n in Cap.UNITS_TRIED if math.isfinite(gap := excess(n)))
            for (high, above), (low, below) in itertools.pairwise(ladder):
                if below * above <= 0:
                    past = _crossing(excess, low, high)
                    found |= {max(past - 1, low), past}
                    break
                if abs(below) > abs(above):
                    break
        yield from map(sized, sorted(found))

    def _fitting(self) -> list[ScoredReading]:
        """The best so far, each with its columns fitted one by one where they need it."""
        ranked = sorted(self._scored, key=lambda each: -each.score)[: Cap.SHORTLIST]
        perfect = any(each.closeness.right == 1 for each in ranked)
        for each in ranked:
            is_worth_it = each.closeness.right == 1 or not perfect
            may_go_on = each is ranked[0] or not self.meter.is_spent
            if id(each) not in self._refitted and is_worth_it and may_go_on:
                candidates = self._candidates[id(each.reading.arrangement)]
                cells = _placed(each.reading.arrangement)
                levelled = with_sigma_levels(each.reading, cells, self.meter)
                refitted = refit_columns(levelled, cells, candidates, self.meter)
                self._refitted[id(each)] = self.score(refitted)._replace(tried=each.tried)
        return [each for each in self._refitted.values() if each.fits]

    def _break_ties(
        self, best: ScoredReading, objections: Callable[[TableReading], int]
    ) -> SearchResult:
        """Readings that the sample cannot tell apart are held against many more cells."""
        least = best.score - Threshold.CLOSE_SCORE
        close = [each for each in self._fitting() if each.score >= least]
        if len(close) == 1:
            return SearchResult(best, [], best)
        close = [self.score(each.reading, Cap.LARGE_SAMPLE) for each in close]
        merits = [each.score - Cost.PER_FALSE_CLAIM * objections(each.reading) for each in close]
        best = close[merits.index(max(merits))]
        rivals = [
            each.reading
            for each, merit in zip(close, merits, strict=True)
            if each is not best
            and merit >= max(merits) - Threshold.RIVAL_SCORE
            and not _is_disputed(each.reading)
        ]
        return SearchResult(best, rivals, best)


def _is_disputed(reading: TableReading) -> bool:
    return bool(reading.contradictions or reading.overruled or reading.mislabelled)


def _ends_search(best: ScoredReading, cost: float) -> bool:
    """Whether readings of this cost are too unlikely to beat the best one so far."""
    is_partial = best.closeness.right < Threshold.GUESS_RIGHT or best.reading.unfitted
    if is_partial or _is_disputed(best.reading):
        return cost > best.listed_cost + Cost.SEARCH_PAST_DOUBTFUL
    # Columns that had to be fitted one by one may have a plainer account in their headers.
    room = 0.0
    if any(slot.source == "headers" for slot in best.reading.arrangement.cells[-1].facts.numbers):
        room = min(len(best.reading.variants), Cap.VARIANTS_SEARCHED_PAST) * Cost.VARIANT
    return cost > best.listed_cost + room + Cost.SEARCH_PAST_FIT


def _sample(cells: Sequence[PrintedCell]) -> list[PrintedCell]:
    """Cells from all over, starting with probes from the first column and the last."""
    columns = list(by_column(cells).values())

    def units(cell: PrintedCell) -> int:
        assert cell.number
        return min(abs(cell.number.units), Cap.UNITS_OF_A_PROBE)

    # Values with few digits would pass for too many readings.
    first, last = (
        sorted(spread_sample(column, Cap.PROBES_OF_A_COLUMN), key=units, reverse=True)
        for column in (columns[0], columns[-1])
    )
    ordered = [first[0], last[len(last) > 1], *first[:0:-1], *spread_sample(cells, Cap.SAMPLE)]
    return list({id(cell): cell for cell in ordered}.values())


def _crossing(function: Callable[[int], float], low: int, high: int) -> int:
    """The first whole number from `low` at which a function has the sign it has at `high`."""
    sign = function(high)
    return bisect_left(range(high), True, low, key=lambda n: function(n) * sign > 0)


def _is_whole(reading: TableReading) -> bool:
    try:
        return bool(reading.cell(numeric_cells(reading.arrangement)[0]))
    except InputError:
        return False


def only_reading(arrangements: list[Arrangement], options: VerifyOptions) -> TableReading:
    """The one way to read a table as the user and its headers say, whatever its numbers are."""
    assert options.family
    readings = ReadingSearch(arrangements, options, Work.MOST_FOR_A_TABLE).as_stated()
    if not readings:
        axes = ", ".join(options.family.axes)
        raise InputError(f"its rows and headers do not fit the axes {axes}")
    whole = [reading for reading in readings if _is_whole(reading)]
    readings = whole or readings
    first = min(readings, key=lambda reading: reading.cost)
    readings = [
        reading for reading in readings if reading.cost <= first.cost + Threshold.STRICT_TIE
    ]
    for other in readings:
        for slot, use in other.uses.items():
            ours = first.uses.get(slot, use)
            differs = ours.axis != use.axis and {ours.axis, use.axis} != {"q", "confidence"}
            is_bare_header = slot.source == "headers" and not axes_named_by(slot.label)
            if differs and is_bare_header and len(first.uses) == len(other.uses):
                raise InputError(
                    f"the headers could be {ours.axis} or {use.axis}",
                    remedy="name their axis with --columns, and give the others with --set",
                )
    cells = numeric_cells(first.arrangement)
    if COUNTED in first.uses and not whole:
        # This raises the error that names the missing axis.
        first.cell(cells[-1])
    labels = {
        cell.label
        for cell in cells
        if not cell.facts.words and not any(s.source == "headers" for s in cell.facts.numbers)
    }
    if labels and not options.value:
        # A column of whole numbers looks like an axis, but may be the one to check.
        unused = [slot for slot in cells[0].facts.numbers if slot not in first.uses]
        labels |= {s.label for s in unused if s.source == "rows" and not axes_named_by(s.label)} - {
            ""
        }
    if len(labels) > 1:
        problem = f"any of {sorted(labels)} could hold the values"
        raise InputError(problem, remedy="choose with --value")
    return first
