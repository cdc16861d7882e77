"""Identifying and judging the blocks of one document."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES

from .accounting import Account
from .claims.differences import differences
from .identify.closeness import Meter
from .identify.columns import with_sigma_levels
from .identify.counted import relabelled
from .identify.options import Told
from .identify.readings import Reading
from .identify.search import MOST_WORK, Scored, Search, numeric
from .identify.strict import only_reading
from .judging import Judgement, judge
from .layout.arrangements import arrangements
from .layout.blocks import Block
from .layout.cells import Arrangement, spread
from .layout.words import SIDES
from .results import Verification
from .verdicts import UNKNOWN_TABLE, check_all, skipped

# With so few cells the numbers cannot test a reading, and the user's word stands.
_FEW_CELLS = 3
# Each search that fails takes its work from the next, down to what a plainly headed table needs.
_LEAST_WORK, _WORK_A_CELL = 1500, 1500
_JUMPS_SHOWN = 12


class UnknownTableError(InputError):
    """No reading fits a block."""


class Checker:
    """Identifies and judges a document's blocks in turn."""

    def __init__(self, told: Told, mark: str | None, on_cell: Callable[[], object]) -> None:
        """`on_cell` is called as each value is done."""
        self._told, self._mark, self._on_cell = told, mark, on_cell
        self._found, self._account = Judgement(), Account()
        self._readings: list[tuple[int, Reading]] = []
        self._contradictions: dict[str, tuple[int, int | None]] = {}
        # Why each table is unknown, with its count of values.
        self._unknown: list[tuple[int, str]] = []
        self._work: float = MOST_WORK

    def add(self, block: Block) -> None:
        value = self._told.value
        found, line = arrangements(block, self._mark, value), block.rows[0].line
        if not found:
            if value is not None and (every := arrangements(block, self._mark, None)):
                labels = sorted({cell.label for cell in every[0].cells} | every[0].unused)
                self._unknown.append((0, f"--value {value} is not a column; there are {labels}"))
            return
        try:
            reading = self._identify(block, found)
        except UnknownTableError as error:
            self._unknown.append((len(found[0].cells), str(error)))
            reason = str(error).partition("; the nearest")[0]
            self._found.notes.append(f"The table at line {line} was not checked: {reason}.")
            cells = [skipped(cell, UNKNOWN_TABLE) for cell in found[0].cells]
            pairs = zip(cells, found[0].cells, strict=True)
            self._found.cells += [cell for cell, printed in pairs if not printed.approximate]
            self._account.add(found[0], cells)
            return
        self._readings.append((line, reading))
        self._judge(reading)

    def _judge(self, reading: Reading) -> None:
        meter = Meter()
        reading = with_sigma_levels(reading, numeric(reading.arrangement), meter)
        reading, jumps = relabelled(reading, meter)
        found = judge(reading, self._told, self._on_cell)
        if jumps:
            shown = ", ".join(map(str, jumps[:_JUMPS_SHOWN])) + "..." * (len(jumps) > _JUMPS_SHOWN)
            found.notes.append(f"The rows have no labels; the last ones fit {shown}.")
        self._found.cells += found.cells
        self._found.beside += found.beside
        self._found.notes += found.notes
        first = reading.arrangement.cells[0]
        for text in found.contradictions:
            self._contradictions.setdefault(text, (first.line, first.character))
        self._account.add(reading.arrangement, found.cells + found.beside)

    def _identify(self, block: Block, found: list[Arrangement]) -> Reading:
        told, cells = self._told, numeric(found[0])
        has_beside = len({cell.approximate for cell in found[0].cells if cell.number}) > 1
        only_approximate = all(cell.approximate for cell in cells)
        formula = None if has_beside else told.formula
        if formula is None and only_approximate and told.strict:
            formula = ""
        told = replace(told, formula=formula)
        if told.strict:
            return only_reading(Search(found, told, MOST_WORK).as_told(), self._told)
        search = Search(found, told, min(self._work, _WORK_A_CELL * len(cells)))
        carried = self._carried(block, found, search)
        if carried and carried.fits and (carried.closeness.right == 1 or _continues(block)):
            return carried.reading
        best, rivals, nearest = search.run(lambda reading: len(differences(reading)))
        if best:
            self._ask_if_tied(best, rivals)
            return best
        self._work = max(self._work - 0.7 * search.meter.work, _LEAST_WORK)
        if len(cells) <= _FEW_CELLS:
            if carried:
                return carried.reading
            if told.family:
                strictly = Search(found, replace(told, strict=True), MOST_WORK)
                return only_reading(strictly.as_told(), self._told)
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
        is_irregular = before.variants or before.unfitted or before.overruled
        if not alike or is_irregular or before.contradictions or block.in_code:
            return None
        return search.score(replace(before, arrangement=alike[0], cost=0))

    def _ask_if_tied(self, best: Reading, rivals: list[Reading]) -> None:
        def accused(reading: Reading) -> set[tuple[int, str]]:
            checked = check_all(reading, spread(numeric(reading.arrangement), 200))
            return {(cell.line, cell.printed) for cell in checked if cell.verdict == "wrong"}

        if rivals:
            ours = accused(best)
            for rival in rivals:
                if accused(rival) != ours:
                    offers = " or ".join(
                        f"{_flags(each)} ({each.sentence()})" for each in (best, rival)
                    )
                    raise UnknownTableError(
                        f"two readings fit equally, and fault different cells; choose {offers}"
                    )

    def result(self, name: str) -> Verification:
        found = self._found
        if not self._readings:
            largest = max(self._unknown, default=(0, "found no table of figures"))
            raise InputError(largest[1])
        if all(cell.verdict == "skipped" for cell in found.cells):
            first = found.cells[0]
            raise InputError(f"no cell could be checked; line {first.line}: {first.cause}")
        starts: dict[str, int] = {}
        for line, reading in self._readings:
            starts.setdefault(reading.sentence(), line)
        first_sentence, *later = starts
        others = [f"From line {starts[each]}, {each}." for each in later]
        account = self._account
        return Verification(
            name,
            ", ".join(dict.fromkeys(reading.family.name for _, reading in self._readings)),
            found.cells,
            found.beside,
            [*others, *self._contradictions, *dict.fromkeys(found.notes)],
            f"Read as {first_sentence}.",
            list(self._contradictions),
            {
                "total": account.total,
                "labels": account.labels,
                "judged": account.judged,
                "skipped": account.skipped.total(),
            },
            dict(account.skipped),
            self._contradictions,
        )


def _continues(block: Block) -> bool:
    return not block.prose or "continued" in block.prose.lower()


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
    if nearest.closeness.right == 1:
        how = "but so few digits could fit it by chance"
    elif 0 < error < 10:
        how = f"typically off by {error:.1%}"
    else:
        how = f"which only {nearest.closeness.right:.0%} of cells fit"
    return (
        f"{message}; the nearest is {nearest.reading.sentence()}, {how}; to judge it anyway, give "
        "--family and --strict"
    )
