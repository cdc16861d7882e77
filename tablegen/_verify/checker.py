"""Identifying and judging the blocks of one file, and saying what to do if none is known."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES

from .contradictions import contradictions_of
from .extract.arrangements import arrangements
from .extract.data_blocks import DataBlock
from .extract.printed_cells import Arrangement, spread_sample
from .identify.axis_choices import VerifyOptions
from .identify.closeness import WorkMeter
from .identify.reading_search import ReadingSearch, ScoredReading, numeric_cells, only_reading
from .identify.refitting import relabelled, with_sigma_levels
from .identify.table_reading import RECOMMENDED, TableReading
from .judging import FigureCount, Judgement, judge
from .terms import SIDES, LabelSlot
from .tuning import Cap, Threshold, Work
from .verdicts import UNKNOWN_TABLE, check_all, skipped
from .verification import Verification


class NoKnownTableError(InputError):
    """A file holds no table that we know."""


class UnknownTableError(InputError):
    """No reading fits a block. `nearest` describes the reading that came closest, if any did."""

    nearest: str | None = None

    def in_full(self) -> InputError:
        """The error for a file in which no table is known."""
        problem = "; ".join(filter(None, [self.problem, self.nearest]))
        return NoKnownTableError(problem, remedy=self.remedy)

    def in_brief(self) -> str:
        """The reason alone, for a note beside the tables that were checked."""
        return self.problem if self.nearest else str(self)


class Checker:
    """Identifies and judges a document's blocks in turn."""

    def __init__(
        self, options: VerifyOptions, mark: str | None, on_cell: Callable[[], object]
    ) -> None:
        """`on_cell` is called as each value is done."""
        self._options = options
        self._mark = mark
        self._on_cell = on_cell
        self._found = Judgement()
        self._count = FigureCount()
        self._readings: list[tuple[int, TableReading]] = []
        self._contradictions: dict[str, tuple[int, int | None]] = {}
        # Why each table is unknown, after its count of values.
        self._unknown: list[tuple[int, InputError]] = []
        self._work: float = Work.MOST_FOR_A_TABLE

    def add(self, block: DataBlock) -> None:
        """Check one block, or note why it cannot be checked."""
        value = self._options.value
        found = arrangements(block, self._mark, value)
        line = block.rows[0].line
        if not found:
            if value is not None and (every := arrangements(block, self._mark, None)):
                labels = sorted({cell.label for cell in every[0].cells} | every[0].unused)
                problem = f"--value {value} is not a column; there are {labels}"
                self._unknown.append((0, InputError(problem)))
            return
        try:
            reading = self._identify(block, found)
        except UnknownTableError as error:
            self._unknown.append((len(found[0].cells), error.in_full()))
            note = f"The table at line {line} was not checked: {error.in_brief()}."
            self._found.notes.append(note)
            cells = [skipped(cell, UNKNOWN_TABLE) for cell in found[0].cells]
            pairs = zip(cells, found[0].cells, strict=True)
            self._found.cells += [cell for cell, printed in pairs if not printed.approximate]
            self._count.add(found[0], cells)
            return
        self._readings.append((line, reading))
        self._judge(reading)

    def _judge(self, reading: TableReading) -> None:
        meter = WorkMeter()
        reading = with_sigma_levels(reading, numeric_cells(reading.arrangement), meter)
        reading, jumps = relabelled(reading, meter)
        found = judge(reading, self._options, self._on_cell)
        if jumps:
            shown = ", ".join(map(str, jumps[: Cap.LABELS_SHOWN]))
            if len(jumps) > Cap.LABELS_SHOWN:
                shown += "..."
            found.notes.append(f"The rows have no labels; the last ones fit {shown}.")
        self._found.cells += found.cells
        self._found.beside += found.beside
        self._found.notes += found.notes
        first = reading.arrangement.cells[0]
        for text in found.contradictions:
            self._contradictions.setdefault(text, (first.line, first.character))
        self._count.add(reading.arrangement, found.cells + found.beside)

    def _identify(self, block: DataBlock, found: list[Arrangement]) -> TableReading:
        options = self._options
        cells = numeric_cells(found[0])
        # Where approximations stand beside the values, --against is about those alone.
        if len({cell.approximate for cell in found[0].cells if cell.number}) > 1:
            options = replace(options, formula=None)
        if options.strict:
            if options.formula is None and all(cell.approximate for cell in cells):
                options = replace(options, formula=RECOMMENDED)
            return only_reading(found, options)
        search = ReadingSearch(found, options, min(self._work, Work.MOST_PER_CELL * len(cells)))
        previous = self._previous_reading(block, found, search)
        if previous and previous.fits and (previous.closeness.right == 1 or _continues(block)):
            return previous.reading
        best, rivals, nearest = search.run(lambda reading: len(contradictions_of(reading)))
        if best:
            self._refuse_if_tied(best, rivals)
            return best
        # A search that fails takes its work from the next, so that a long file ends in time.
        self._work = max(
            self._work - Work.SHARE_CARRIED_OVER * search.meter.work, Work.LEAST_FOR_A_TABLE
        )
        if len(cells) <= Threshold.TOO_FEW_TO_TEST:
            if previous:
                return previous.reading
            if options.family:
                return only_reading(found, replace(options, strict=True))
        raise _unknown_table(nearest)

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

    def _refuse_if_tied(self, best: TableReading, rivals: list[TableReading]) -> None:
        """Refuse to choose between readings that would call different cells wrong."""

        def accused(reading: TableReading) -> set[tuple[int, str]]:
            checked = check_all(
                reading, spread_sample(numeric_cells(reading.arrangement), Cap.LARGE_SAMPLE)
            )
            return {(cell.line, cell.printed) for cell in checked if cell.verdict == "wrong"}

        if not rivals:
            return
        ours = accused(best)
        for rival in rivals:
            if accused(rival) != ours:
                offers = (f"{_flags(each)} ({each.sentence()})" for each in (best, rival))
                raise UnknownTableError(
                    "two readings fit equally, and fault different cells",
                    remedy=f"choose {' or '.join(offers)}",
                )

    def result(self, name: str, flags: Sequence[str] = ()) -> Verification:
        """All that was found in the blocks. Raises InputError if none could be checked."""
        found = self._found
        if not self._readings:
            if not self._unknown:
                raise NoKnownTableError("found no table of figures")
            # The largest table speaks for the file; the text only breaks a tie.
            _, error = max(self._unknown, key=lambda each: (each[0], str(each[1])))
            raise error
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
            notes=[*others, *self._contradictions, *dict.fromkeys(found.notes)],
            reading=f"Read as {first_sentence}.",
            contradictions=list(self._contradictions),
            figures=self._count.totals(),
            skipped_for=dict(self._count.skipped),
            _places=self._contradictions,
        )


def _continues(block: DataBlock) -> bool:
    return not block.prose or "continued" in block.prose.lower()


def _flags(reading: TableReading) -> str:
    settings = {name: x for name, x in reading.settings.items() if name in AXES and x is not None}
    flags = [f"--set {name}={AXES[name].show(x)}" for name, x in settings.items()]
    if reading.settings.get(SIDES) == 2:
        flags.append("--set side=two-sided")
    if reading.formula:
        flags.append(f"--against {reading.formula}")
    return " ".join([f"--family {reading.family.name}", *flags])


def _unknown_table(nearest: ScoredReading | None) -> UnknownTableError:
    problem = "this is no table we know, so no cell is accused"
    if nearest is None:
        return UnknownTableError(f"{problem}; none of our families has such rows and headers")
    typical = nearest.closeness.typical_error
    if nearest.closeness.right == 1:
        how = "but so few digits could fit it by chance"
    elif 0 < typical < Cap.ERROR_SHOWN:
        how = f"typically off by {typical:.1%}"
    else:
        how = f"which only {nearest.closeness.right:.0%} of cells fit"
    error = UnknownTableError(problem, remedy="to judge it anyway, give --family and --strict")
    error.nearest = f"the nearest is {nearest.reading.sentence()}, {how}"
    return error
