"""A table's worked example: made-up data, the table's own rule, and its entries as printed.

The data are chosen to lead exactly to one cell of the table. Each kind of test has its own maker.
"""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, StrictUndefined, Template

from twoexp_tables._families import AXES, decimal_text, is_known, level, parse_axes
from twoexp_tables._types import AxisValue, Cell

from .._catalog.exact_family import ExactFamily
from .._catalog.formulas import Formula, Series, symbols
from .._catalog.listing import cells
from .._catalog.rounding import units_text
from .._catalog.rules import choices_at, needed_steps, parsed
from .._catalog.wording import NAMES, PHRASES, RuleWords, Words, latex_of
from .layout import Example, Table
from .tables import TableRequest

# Numbers and series by their symbols, and the objects that the story mentions.
Quantities = dict[str, Any]
# The values of a cell's axes, in the order of the grid.
_CellKey = tuple[AxisValue, ...]

_MOST_LISTED = 20
_KNOWN_LOCATION, _UNKNOWN_LOCATION, _SCALE = 0, 500, 400
_TEST_LENGTH = _BAD_MTBF = 1000
# Survivors, where the table leaves their number open.
_SPARE_UNITS = 3
# Gaps between failures as multiples of their means: uneven, yet plausible for a constant rate.
_GAPS = (0.7, 1.5, 0.4, 1.3, 0.8, 1.7, 0.5, 1.1)


@dataclass(frozen=True)
class Run:
    """One test: its failures, and the units withdrawn at the first and at the `end`."""

    failures: Series
    early: int
    late: int
    end: Fraction

    @property
    def count(self) -> int:
        return sum(count for _, count in self.failures)

    @property
    def units(self) -> int:
        return self.count + self.early + self.late

    @property
    def times(self) -> Series:
        """How long every unit ran."""
        times = list(self.failures)
        if self.early:
            times.append((self.failures[0][0], self.early))
        if self.late:
            times.append((self.end, self.late))
        return times

    @property
    def last(self) -> str:
        return decimal_text(self.end)

    @property
    def listing(self) -> str:
        if self.count > _MOST_LISTED:
            return "at times that are too many to list here"
        return f"at {listed([decimal_text(time) for time, _ in self.failures])} hours"


def listed(texts: list[str]) -> str:
    """As in "1, 2 and 3"."""
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def _stopped_at_a_failure(n: int, m: int, early: int, known: bool, scale: int = _SCALE) -> Run:
    # A long list is not printed, so its failures may share their times.
    groups = min(m, _MOST_LISTED)
    counts = [m // groups + (place < m % groups) for place in range(groups)]
    time = _KNOWN_LOCATION if known else _UNKNOWN_LOCATION
    running = n
    times: list[int] = []
    for count, gap in zip(counts, itertools.cycle(_GAPS)):
        time += math.ceil(scale * gap * count / running)
        running -= count
        if not times:
            running -= early
        times.append(time)

    def run() -> Run:
        failures = list(zip(map(Fraction, times), counts, strict=True))
        return Run(failures, early, n - m - early, failures[-1][0])

    # A small move of the last failure but one makes the scale estimate a whole number.
    origin = _KNOWN_LOCATION if known else times[0]
    excess = int(sum((time - origin) * count for time, count in run().times)) % m
    if 2 < m <= _MOST_LISTED and times[-2] - excess > times[-3]:
        times[-2] -= excess
    return run()


def _sample(words: Words, cell: Cell) -> Quantities:
    m = cell["m"] if "m" in cell else cell["n"]
    known = is_known(cell)
    if "n" in cell and ("m" in cell or not known):
        n = cell["n"]
        # Where the table has both n and m, the example shows a progressive test.
        early = (n - m) // 2 if m > 1 else 0
    else:
        n, early = m + _SPARE_UNITS, 0
    run = _stopped_at_a_failure(n, m, early, known)
    data = {"run": run, "x": run.times, "life": run.times, "z": run.failures, "m": m}
    if known:
        data["a"] = _KNOWN_LOCATION
    return data


def _two_samples(words: Words, cell: Cell) -> Quantities:
    first, second = (
        _stopped_at_a_failure(m + _SPARE_UNITS, m, 0, is_known(cell), scale)
        for m, scale in ((cell["m1"], 2 * _SCALE), (cell["m2"], _SCALE))
    )
    data: Quantities = {"runs": [first, second], "x1": first.times, "x2": second.times}
    if is_known(cell):
        data["a1"] = data["a2"] = _KNOWN_LOCATION
    return data


def _timed(words: Words, cell: Cell) -> Quantities:
    n = cell["n"]
    if "ratio" in cell:
        count = min(n, n // cell["ratio"])
        total = (cell["ratio"] * count - (n - count)) * _TEST_LENGTH
    else:
        count = cell["failures"]
        total = cell["share"] * count * _TEST_LENGTH
    failures = [(_KNOWN_LOCATION + life, 1) for life in _lives_that_total(total, count)]
    run = Run(failures, 0, n - count, Fraction(_KNOWN_LOCATION + _TEST_LENGTH))
    values = {"x": run.times, "z": failures, "failures": count}
    return {"run": run, "a": _KNOWN_LOCATION, "tau": run.end, **values}


def _lives_that_total(total: Fraction, count: int) -> list[Fraction]:
    """Spread about their mean, within the test's length, and whole as far as they can be."""
    if not count:
        return []
    middle, left = divmod(total, count)
    reach = Fraction(9, 10) * min(middle, _TEST_LENGTH - middle)
    lives = []
    for place in range(count):
        extra = min(left, Fraction(1))
        left -= extra
        lives.append(middle + int(reach * Fraction(2 * place + 1 - count, count)) + extra)
    return sorted(lives)


def _counts(words: Words, cell: Cell) -> Quantities | None:
    if cell.get("df", 0) % 2:
        return None
    return {
        "x": [(Fraction(hours), 1) for hours in words.hours],
        "hours": listed(list(map(str, words.hours))),
        "failures": cell["df"] // 2 if "df" in cell else cell["failures"],
    }


def _plan(words: Words, cell: Cell) -> Quantities:
    return {"bad": _BAD_MTBF, "goal": _BAD_MTBF, "mtbf": _BAD_MTBF}


_MAKERS: dict[str, Callable[[Words, Cell], Quantities | None]] = {
    "sample": _sample,
    "two-samples": _two_samples,
    "timed": _timed,
    "counts": _counts,
    "plan": _plan,
    "service": _plan,
}


_RESULT_FIGURES, _STEP_FIGURES = 4, 5
_OTHER_SIDE = {"lower": "upper", "upper": "lower"}


class _Printed(Fraction):
    """A rounded number, which keeps its trailing zeros when it is shown."""

    text: str

    @classmethod
    def of(cls, text: str) -> "_Printed":
        number = cls(text)
        number.text = text
        return number


class _WorkedEntry(NamedTuple):
    """One entry taken through its rule. `values` ends with the result."""

    cell: Cell
    rule: RuleWords
    values: Quantities
    last_step: Formula

    @property
    def result(self) -> Fraction:
        return self.values[self.last_step.name]


def worked_example(request: TableRequest, table: Table) -> Example | None:
    """For the cell that is most like the family's usual one; None if no cell can have one."""
    entries = _finite_entries(request, table)
    keys = sorted(entries, key=_distances(request))
    words = request.family.words
    # Both ends of an interval if any cell has them; a whole interval has no use for one alone.
    counts = (2,) if request.family.whole_interval else (2, 1)
    for count, key in itertools.product(counts, keys):
        cell = dict(zip(request.grid, key, strict=True))
        together = [each for each in _read_together(request, cell) if _key(each) in entries]
        # A maker gives None if no test leads to the cell.
        if len(together) == count and (data := _MAKERS[words.scheme.name](words, cell)):
            return _example(request, data, [(each, entries[_key(each)]) for each in together])
    return None


def _key(cell: Cell) -> _CellKey:
    return tuple(cell.values())


def _finite_entries(request: TableRequest, table: Table) -> dict[_CellKey, str]:
    column = table.fields.index("value")
    occurring = filter(request.family.occurs, cells(request.grid))
    printed = zip(occurring, (record[column] for record in table.records), strict=True)
    return {_key(cell): text for cell, text in printed if text[-1:].isdigit()}


def _distances(request: TableRequest) -> Callable[[_CellKey], float]:
    """A function of a cell's values that is least for the one that an example would like."""
    liked = parse_axes(request.family.words.example)

    def distance(axis: str, value: Fraction) -> float:
        [wanted] = liked.get(axis, [value])
        if AXES[axis].words:
            return float(value != wanted)
        if AXES[axis].kind == "level":
            return abs(math.log(value / (1 - value) * (1 - wanted) / wanted))
        return float(abs(value - wanted) / (abs(value) + abs(wanted) or 1))

    by_axis = [{x: distance(axis, x) for x in values} for axis, values in request.grid.items()]
    return lambda place: sum(known[x] for known, x in zip(by_axis, place, strict=True))


def _read_together(request: TableRequest, cell: Cell) -> list[Cell]:
    """The cell and its partner, such as the other end of an interval, in the order of use."""
    _, rule = choices_at(request.family, cell)
    axis = next((axis for axis in rule.together if axis in cell), None)
    if axis is None:
        return [cell]
    values: list[AxisValue]
    if axis == "q":
        values = sorted({cell["q"], 1 - cell["q"]})
    elif axis == "side":
        *kind, end = cell["side"].split()
        values = sorted([cell["side"], " ".join([*kind, _OTHER_SIDE[end]])])
    else:
        values = list(AXES[axis].words)
    return [{**cell, axis: value} for value in values]


def _example(request: TableRequest, data: Quantities, read: list[tuple[Cell, str]]) -> Example:
    family = request.family
    first, _ = read[0]
    case, rule = choices_at(family, first)
    *entering, last = parsed(rule.steps, case)
    values = {**first, **data}
    for step in parsed(case.steps, case):
        _work_step(step, values, _STEP_FIGURES)
    for step in parsed(rule.given, case):
        values[step.name] = step.value(values)
    story = _filled(f"{family.words.scheme.story} {rule.story}", values)
    preparing = [*needed_steps(case, [*entering, last]), *entering]
    statistics = [_work_step(step, values, _STEP_FIGURES) for step in preparing]

    outcomes, results = [], []
    for cell, text in read:
        _, own_rule = choices_at(family, cell)
        last = parsed(own_rule.steps, case)[-1]
        own = {**values, **cell, "f": _Printed.of(text)}
        symbol = None
        if last.name == "limit":
            symbol = "U" if family.is_upper(cell) else "L"
        results.append(_work_step(last, own, _RESULT_FIGURES, symbol))
        outcomes.append(_WorkedEntry(cell, own_rule, own, last))
    return Example(
        story,
        list(filter(None, statistics)),
        _place(request, [cell for cell, _ in read]),
        [text for _, text in read],
        results,
        _conclusion(family, outcomes),
        has_negative_limit=any(outcome.result < 0 for outcome in outcomes),
    )


def _work_step(step: Formula, values: Quantities, figures: int, symbol: str | None = None) -> str:
    """Work a step, keep its result as it is shown, and return the working in LaTeX."""
    symbol = symbol or symbols()[step.name].latex
    value = step.value(values)
    if isinstance(value, list):
        values[step.name] = value
        if sum(count for _, count in value) > _MOST_LISTED:
            return ""
        listing = r",\; ".join(_shown(each) for each, _ in value)
        return f"{symbol} = ({listing})"
    working = step.with_numbers(values, _shown)
    if working == _shown(value):
        values[step.name] = value
        return f"{symbol} = {working}"
    values[step.name] = _rounded(Fraction(value), figures)
    return f"{symbol} = {working} = {_shown(values[step.name])}"


def _rounded(value: Fraction, figures: int) -> Fraction:
    """To these significant figures, but never to less than a whole number."""
    if not value:
        return value
    places = max(figures - 1 - math.floor(math.log10(abs(value))), 0)
    text = units_text(round(value * 10**places), places)
    if Fraction(text) == value:
        return value
    return _Printed.of(text)


def _shown(value: Fraction | int) -> str:
    return value.text if isinstance(value, _Printed) else decimal_text(value)


def _place(request: TableRequest, read: list[Cell]) -> list[str]:
    """Where the entries stand, by each axis that varies in the table. Symbols are in $ signs."""
    parts = []
    for axis in dict.fromkeys([*request.row_axes, *request.grid]):
        values = list(dict.fromkeys(cell[axis] for cell in read))
        if len(request.grid[axis]) == 1 and axis not in request.row_axes:
            continue
        if axis in NAMES:
            symbol = latex_of(axis, request.grid)
            parts.append(listed([f"${symbol} = {decimal_text(value)}$" for value in values]))
        elif len(values) == 1:
            parts.append(PHRASES.get((axis, values[0]), str(values[0])))
    return parts


def _conclusion(family: ExactFamily, outcomes: list[_WorkedEntry]) -> str:
    """One sentence for an interval, or else one for each entry."""
    cell = outcomes[0].cell
    confidences = [family.confidence(outcome.cell) for outcome in outcomes]
    if len(outcomes) == 2 and confidences[0] and confidences[1]:
        joint = confidences[0]
        if not family.whole_interval:
            # Each limit is one-sided, so the interval fails if either does.
            joint += confidences[1] - 1
        has_one_sided_content = "content" in cell and cell["side"] == "lower"
        if joint > 0 and (family.whole_interval or not has_one_sided_content):
            return _sentence(outcomes[0], joint, outcomes[0].result, outcomes[1].result)
    sentences = []
    for outcome, confidence in zip(outcomes, confidences, strict=True):
        if family.is_upper(outcome.cell):
            sentences.append(_sentence(outcome, confidence, None, outcome.result))
        else:
            sentences.append(_sentence(outcome, confidence, outcome.result, None))
    return " ".join(sentences)


def _sentence(
    outcome: _WorkedEntry, confidence: Fraction | None, low: Fraction | None, high: Fraction | None
) -> str:
    cell = outcome.cell
    extra = {}
    if low is not None and high is not None:
        extra["range"] = f"between {_shown(low)} and {_shown(high)}"
    elif high is None:
        extra["range"] = f"above {_shown(outcome.result)}"
    else:
        extra["range"] = f"below {_shown(outcome.result)}"
    if confidence is not None:
        extra["confidence"] = _percent(confidence)
        extra["level"] = _percent(cell["confidence"] if "confidence" in cell else level(cell))

    def in_range(text: str) -> bool:
        return (low is None or low <= Fraction(text)) and (high is None or Fraction(text) <= high)

    return _filled(outcome.rule.conclusion, {**outcome.values, **extra, "in_range": in_range})


def _percent(share: Fraction | str) -> str:
    return f"{decimal_text(100 * Fraction(share))}%"


def _filled(source: str, values: Quantities) -> str:
    texts = dict(values)
    for name, value in values.items():
        if type(value) is int or isinstance(value, Fraction):
            texts[name] = _shown(value)
    return " ".join(_template(source).render(texts).split())


@cache
def _template(source: str) -> Template:
    environment = Environment(undefined=StrictUndefined)
    environment.filters["percent"] = _percent
    return environment.from_string(source)
