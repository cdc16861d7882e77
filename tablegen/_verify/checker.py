"""Identifying and judging the blocks of one file, and saying what to do if none is known."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES
from twoexp_tables._shell import command_line

from .._catalog.exact_family import ExactFamily
from .contradictions import contradictions_of
from .doubts import doubts_about
from .extract.arrangements import arrangements
from .extract.data_blocks import DataBlock
from .extract.printed_cells import Arrangement, spread_sample
from .identify.axis_choices import VerifyOptions
from .identify.closeness import WorkMeter
from .identify.reading_search import ReadingSearch, ScoredReading, numeric_cells, only_reading
from .identify.refitting import relabelled, with_sigma_levels
from .identify.screening import Prospect, looks_like_ours, prospect_of
from .identify.table_reading import RECOMMENDED, TableReading
from .judging import FigureCount, Judgement, judge
from .terms import SIDES, LabelSlot
from .tuning import Cap, Threshold, Work
from .verdicts import UNKNOWN_TABLE, check_all, skipped
from .verification import Verification

_NO_FIGURES = "found no table of figures"


class NoKnownTableError(InputError):
    """A file holds no table that we know."""

    # The line and the count of values of each sizeable table that looks like one of ours.
    passed_over: Sequence[tuple[int, int]] = ()


class _Unknown(NamedTuple):
    """A block that was not checked, why, and the readings that the user might insist on."""

    block: DataBlock
    problem: str = "this is no table we know, so no cell is accused"
    offers: Sequence[TableReading] = ()
    nearest: str = ""


class _Known(NamedTuple):
    """A block's reading, and why it is in doubt, if it is."""

    reading: TableReading
    doubt: str = ""


class Checker:
    """Identifies and judges a document's blocks in turn."""

    def __init__(
        self, options: VerifyOptions, mark: str | None, on_cell: Callable[[], object]
    ) -> None:
        """`on_cell` is called as each value is done."""
        self._options = options
        self._mark = mark
        self._on_cell = on_cell
        self._outcomes: list[tuple[Arrangement, Judgement, str] | _Unknown] = []
        self._readings: list[tuple[int, TableReading]] = []
        self._work: float = Work.MOST_FOR_A_TABLE

    def add(self, block: DataBlock, family: ExactFamily | None = None) -> None:
        """Check one block, or note why it cannot be. One whose `family` is named must be read."""
        options = replace(self._options, family=family or self._options.family)
        outcome = self._identify(block, options)
        line, cells = block.rows[0].line, []
        if isinstance(outcome, _Known):
            self._readings.append((line, outcome.reading))
            cells = self._judge(outcome, options).cells
        else:
            self._outcomes.append(outcome)
        if family and all(cell.verdict == "skipped" for cell in cells):
            raise InputError(f"this table cannot be read as one of {family.name}", line=line)

    def _judge(self, known: _Known, options: VerifyOptions) -> Judgement:
        meter, (reading, doubt) = WorkMeter(), known
        reading = with_sigma_levels(reading, numeric_cells(reading.arrangement), meter)
        reading, jumps = relabelled(reading, meter)
        found = judge(reading, options, self._on_cell)
        if jumps:
            shown = ", ".join(map(str, jumps[: Cap.LABELS_SHOWN]))
            if len(jumps) > Cap.LABELS_SHOWN:
                shown += "..."
            found.notes.append(f"The rows have no labels; the last ones fit {shown}.")
            doubt = doubt or "its rows have no labels, and skip some"
        if reading.formula is not None:
            doubt = "its values come from an approximation"
        if found.contradictions:
            doubt = "its numbers are not what it is said to hold"
        self._outcomes.append((reading.arrangement, found, doubt))
        return found

    def _identify(self, block: DataBlock, options: VerifyOptions) -> _Known | _Unknown:
        is_told = options != VerifyOptions()
        follows_one = bool(self._readings) and not block.in_code
        prospect = Prospect.LIKELY if is_told else prospect_of(block)
        if prospect is Prospect.NONE and not follows_one:
            return _Unknown(block)
        found = arrangements(block, self._mark, options.value)
        if not found:
            if options.value is not None and (every := arrangements(block, self._mark, None)):
                labels = sorted({cell.label for cell in every[0].cells} | every[0].unused)
                return _Unknown(
                    block, f"--value {options.value} is not a column; there are {labels}"
                )
            return _Unknown(block, _NO_FIGURES)
        cells = numeric_cells(found[0])
        # Where approximations stand beside the values, --against is about those alone.
        if len({cell.approximate for cell in found[0].cells if cell.number}) > 1:
            options = replace(options, formula=None)
        if options.strict:
            if options.formula is None and all(cell.approximate for cell in cells):
                options = replace(options, formula=RECOMMENDED)
            reading = only_reading(found, options)
            return _known(ReadingSearch(found, options, self._work).score(reading))
        work = min(self._work, Work.MOST_PER_CELL * len(cells))
        if prospect is not Prospect.LIKELY:
            work = min(work, Work.WITHOUT_HINTS)
        search = ReadingSearch(found, options, work)
        previous = self._previous_reading(block, found, search)
        if previous and previous.fits and (previous.closeness.right == 1 or _continues(block)):
            return _known(previous)
        best, rivals, nearest = search.run(lambda reading: len(contradictions_of(reading)))
        if best:
            if rival := _disagreeing(best.reading, rivals):
                problem = "two readings fit equally, and fault different cells"
                return _Unknown(block, problem, (best.reading, rival))
            return _known(best)
        # A search that fails takes its work from the next, so that a long file ends in time.
        self._work = max(
            self._work - Work.SHARE_CARRIED_OVER * search.meter.work, Work.LEAST_FOR_A_TABLE
        )
        if len(cells) <= Threshold.TOO_FEW_TO_TEST:
            if previous:
                return _known(previous)
            if options.family:
                return _known(search.score(only_reading(found, replace(options, strict=True))))
        return _near_miss(block, nearest)

    def _previous_reading(
        self, block: DataBlock, found: list[Arrangement], search: ReadingSearch
    ) -> ScoredReading | None:
        """The reading of the block before, if this one has the same slots and words."""
        if not self._readings:
            return None
        _, before = self._readings[-1]

        def form(arrangement: Arrangement) -> tuple[set[LabelSlot], set[str], str]:
            facts = numeric_cells(arrangement)[0].facts
            return set(facts.numbers), set(facts.words), arrangement.mark

        alike = [each for each in found if form(each) == form(before.arrangement)]
        is_irregular = before.variants or before.unfitted or before.overruled
        if not alike or is_irregular or before.contradictions or block.in_code:
            return None
        return search.score(replace(before, arrangement=alike[0], cost=0))

    def result(self, name: str, flags: Sequence[str] = ()) -> Verification:
        """All that was found in the blocks. Raises InputError if none could be checked.

        `flags` say how the file was read, for any command that is advised.
        """
        if not self._readings:
            raise self._refusal([name, *flags])
        found, count = Judgement(), FigureCount()
        places: dict[str, tuple[int, int | None]] = {}
        doubts: dict[int, str] = {}
        passed_over = []
        for outcome in self._outcomes:
            if isinstance(outcome, _Unknown):
                size = self._pass_over(outcome, found, count)
                if size >= Threshold.SIZEABLE:
                    passed_over.append((outcome.block.rows[0].line, size))
                continue
            arrangement, judged, doubt = outcome
            own = doubts_about(judged.cells)
            if doubt:
                own = dict.fromkeys(range(len(judged.cells)), doubt)
            doubts |= {len(found.cells) + at: reason for at, reason in own.items()}
            found.cells += judged.cells
            found.beside += judged.beside
            found.notes += judged.notes
            for text in judged.contradictions:
                places.setdefault(text, (arrangement.cells[0].line, arrangement.cells[0].character))
            count.add(arrangement, judged.cells + judged.beside)
        if all(cell.verdict == "skipped" for cell in found.cells):
            first = found.cells[0]
            raise InputError(f"no cell could be checked: {first.cause}", line=first.line)
        starts: dict[str, int] = {}
        for line, reading in self._readings:
            starts.setdefault(reading.sentence(), line)
        first_sentence, *later = starts
        others = [f"From line {starts[each]}, {each}." for each in later]
        families = dict.fromkeys(reading.family.name for _, reading in self._readings)
        return Verification(
            source=name,
            family=", ".join(families),
            cells=found.cells,
            approximate_cells=found.beside,
            notes=[*others, *places, *dict.fromkeys(found.notes)],
            reading=f"Read as {first_sentence}.",
            contradictions=list(places),
            figures=count.totals(),
            skipped_for=dict(count.skipped),
            _places=places,
            _doubts=doubts,
            _passed_over=passed_over,
        )

    def _pass_over(self, unknown: _Unknown, found: Judgement, count: FigureCount) -> int:
        """Count the values of an unknown table as skipped, and return their number."""
        ways = arrangements(unknown.block, self._mark, self._options.value)
        if not ways:
            return 0
        line, printed = unknown.block.rows[0].line, ways[0].cells
        found.notes.append(f"The table at line {line} was not checked: {unknown.problem}.")
        cells = [skipped(cell, UNKNOWN_TABLE) for cell in printed]
        found.cells += [
            cell for cell, own in zip(cells, printed, strict=True) if not own.approximate
        ]
        count.add(ways[0], cells)
        return len(cells)

    def _refusal(self, source: list[str]) -> InputError:
        """The error for a file in which no table is known. The largest speaks for the file."""
        unknown = [
            each
            for each in self._outcomes
            if isinstance(each, _Unknown) and each.problem != _NO_FIGURES
        ]
        if not unknown:
            return NoKnownTableError(_NO_FIGURES)
        largest = max(unknown, key=lambda each: each.block.size)
        commands = []
        # Flags hold for a whole file, and would be forced on its other tables too.
        for reading in largest.offers if len(unknown) == 1 else ():
            if flags := self._flags_for(largest.block, reading):
                commands.append(command_line(["tablegen", "verify", *source, *flags]))
        remedy = None
        if commands:
            remedy = "if you know that it is one, run: " + " or run: ".join(dict.fromkeys(commands))
        problem = "; ".join(filter(None, [largest.problem, largest.nearest]))
        error = NoKnownTableError(problem, remedy=remedy)
        error.passed_over = [
            (each.block.rows[0].line, each.block.size)
            for each in unknown
            if each.block.size >= Threshold.SIZEABLE and looks_like_ours(each.block)
        ]
        return error

    def _flags_for(self, block: DataBlock, reading: TableReading) -> list[str]:
        """The flags that have the block judged under this reading; none unless a trial shows it."""
        settings = {
            name: x
            for name, x in reading.settings.items()
            if x is not None and (name in AXES or (name, x) == (SIDES, 2))
        }
        by_header = [use.axis for slot, use in reading.uses.items() if slot[:2] == ("headers", "")]
        for columns in (self._options.columns, *by_header[:1]):
            options = VerifyOptions(
                reading.family,
                settings,
                columns,
                reading.formula or None,
                True,
                self._options.value,
            )
            try:
                told = self._identify(block, options)
            except InputError:
                continue
            if isinstance(told, _Known) and _verdicts(told.reading) == _verdicts(reading):
                return _as_flags(options)
        return []


def _continues(block: DataBlock) -> bool:
    return not block.prose or "continued" in block.prose.lower()


def _known(scored: ScoredReading) -> _Known:
    if scored.fits and scored.closeness.right >= Threshold.GUESS_RIGHT:
        return _Known(scored.reading)
    return _Known(scored.reading, "too few of its values are right to be sure what it is")


def _verdicts(reading: TableReading) -> list[tuple[int, str, str]]:
    sample = spread_sample(numeric_cells(reading.arrangement), Cap.LARGE_SAMPLE)
    return [(cell.line, cell.printed, cell.verdict) for cell in check_all(reading, sample)]


def _disagreeing(best: TableReading, rivals: list[TableReading]) -> TableReading | None:
    """The first rival that would call other cells wrong."""

    def accused(reading: TableReading) -> set[tuple[int, str, str]]:
        return {cell for cell in _verdicts(reading) if cell[-1] == "wrong"}

    ours = accused(best) if rivals else set()
    return next((rival for rival in rivals if accused(rival) != ours), None)


def _as_flags(options: VerifyOptions) -> list[str]:
    assert options.family
    flags = ["--family", options.family.name]
    for name, setting in options.settings.items():
        if name == SIDES:
            flags += ["--set", "side=two-sided"]
        else:
            flags += ["--set", f"{name}={AXES[name].show(setting)}"]
    others = {"--columns": options.columns, "--value": options.value, "--against": options.formula}
    flags += [f"{flag}={text}" for flag, text in others.items() if text]
    return [*flags, "--strict"]


def _near_miss(block: DataBlock, nearest: ScoredReading | None) -> _Unknown:
    """An unknown table, with the nearest reading only if most of its values fit that."""
    if nearest is None or nearest.closeness.right < Threshold.EVIDENT_RIGHT or nearest.score < 0:
        return _Unknown(block)
    how = f"which only {nearest.closeness.right:.0%} of cells fit"
    if nearest.could_be_chance:
        how = "but so few digits could fit it by chance"
    words = f"the nearest is {nearest.reading.sentence()}, {how}"
    return _Unknown(block, offers=[nearest.reading], nearest=words)
