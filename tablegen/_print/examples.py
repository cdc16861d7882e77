"""A table's worked example: raw data, the table's own rule, and its entries as they are printed."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, StrictUndefined, Template

from twoexp_tables._families import AXES, decimal_text, level, parse_axes
from twoexp_tables._types import Cell

from .._catalog.exact_family import ExactFamily
from .._catalog.formulas import Formula, symbols
from .._catalog.listing import cells
from .._catalog.rounding import units_text
from .._catalog.rules import choices_at, needed_steps, parsed
from .._catalog.texts import RuleWords
from .._catalog.wording import NAMES, PHRASES, latex_of
from .example_data import MOST_LISTED, data_for, listed
from .layout import Example, Table
from .tables import TableRequest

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


class _Outcome(NamedTuple):
    """One entry taken through its rule. `values` ends with the result."""

    cell: Cell
    rule: RuleWords
    values: dict[str, Any]
    last_step: Formula

    @property
    def result(self) -> Fraction:
        return self.values[self.last_step.name]


def worked_example(request: TableRequest, table: Table) -> Example | None:
    """For the cell that is most like the family's usual one; None if no cell can have one."""
    entries = _finite_entries(request, table)
    places = sorted(entries, key=_distances(request))
    # Both ends of an interval if any cell has them; a whole interval has no use for one alone.
    for wanted in (2,) if request.family.whole_interval else (2, 1):
        for place in places:
            cell = dict(zip(request.grid, place, strict=True))
            together = [each for each in _read_together(request, cell) if _key(each) in entries]
            if len(together) == wanted and (data := data_for(request.family.words, cell)):
                return _example(request, data, [(each, entries[_key(each)]) for each in together])
    return None


def _key(cell: Cell) -> tuple[Any, ...]:
    return tuple(cell.values())


def _finite_entries(request: TableRequest, table: Table) -> dict[tuple[Any, ...], str]:
    column = table.fields.index("value")
    occurring = filter(request.family.occurs, cells(request.grid))
    printed = zip(occurring, (record[column] for record in table.records), strict=True)
    return {_key(cell): text for cell, text in printed if text[-1:].isdigit()}


def _distances(request: TableRequest) -> Callable[[tuple[Any, ...]], float]:
    """A function of a cell's values that is least for the one that an example would like."""
    liked = parse_axes(request.family.words.example)

    def distance(axis: str, value: Any) -> float:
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
    if axis == "q":
        values = sorted({cell["q"], 1 - cell["q"]})
    elif axis == "side":
        *kind, end = cell["side"].split()
        values = sorted([cell["side"], " ".join([*kind, _OTHER_SIDE[end]])])
    else:
        values = list(AXES[axis].words)
    return [{**cell, axis: value} for value in values]


def _example(request: TableRequest, data: dict[str, Any], read: list[tuple[Cell, str]]) -> Example:
    family, first = request.family, read[0][0]
    case, rule = choices_at(family, first)
    *entering, last = parsed(rule.steps, case)
    values = {**first, **data}
    for step in parsed(case.steps, case):
        _take(step, values, _STEP_FIGURES)
    for step in parsed(rule.given, case):
        values[step.name] = step.value(values)
    story = _filled(f"{family.words.scheme.story} {rule.story}", values)
    preparing = [*needed_steps(case, [*entering, last]), *entering]
    statistics = [_take(step, values, _STEP_FIGURES) for step in preparing]

    outcomes, results = [], []
    for cell, text in read:
        _, own_rule = choices_at(family, cell)
        last = parsed(own_rule.steps, case)[-1]
        own = {**values, **cell, "f": _Printed.of(text)}
        symbol = ("U" if family.is_upper(cell) else "L") if last.name == "limit" else None
        results.append(_take(last, own, _RESULT_FIGURES, symbol))
        outcomes.append(_Outcome(cell, own_rule, own, last))
    return Example(
        story,
        list(filter(None, statistics)),
        _place(request, [cell for cell, _ in read]),
        [text for _, text in read],
        results,
        _conclusion(family, outcomes),
        has_negative_limit=any(outcome.result < 0 for outcome in outcomes),
    )


def _take(step: Formula, values: dict[str, Any], figures: int, symbol: str | None = None) -> str:
    """Work a step, keep its result as it is shown, and return the working in LaTeX."""
    symbol, value = symbol or symbols()[step.name].latex, step.value(values)
    if isinstance(value, list):
        values[step.name] = value
        is_short = sum(count for _, count in value) <= MOST_LISTED
        listing = r",\; ".join(_shown(each) for each, _ in value)
        return f"{symbol} = ({listing})" if is_short else ""
    working = step.with_numbers(values, _shown)
    if working == _shown(value):
        values[step.name] = value
        return f"{symbol} = {working}"
    values[step.name] = _rounded(Fraction(value), figures)
    return f"{symbol} = {working} = {_shown(values[step.name])}"


def _rounded(value: Fraction, figures: int) -> Fraction:
    """To these significant figures, but never to less than a whole number."""
    places = max(figures - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    text = units_text(round(value * 10**places), places)
    return value if Fraction(text) == value else _Printed.of(text)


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


def _conclusion(family: ExactFamily, outcomes: list[_Outcome]) -> str:
    """One sentence for an interval, or else one for each entry."""
    cell = outcomes[0].cell
    confidences = [family.confidence(outcome.cell) for outcome in outcomes]
    if len(outcomes) == 2 and confidences[0] and confidences[1]:
        joint = confidences[0] if family.whole_interval else confidences[0] + confidences[1] - 1
        has_one_sided_content = "content" in cell and cell["side"] == "lower"
        if joint > 0 and (family.whole_interval or not has_one_sided_content):
            return _sentence(outcomes[0], joint, outcomes[0].result, outcomes[1].result)
    sentences = []
    for outcome, confidence in zip(outcomes, confidences, strict=True):
        is_upper = family.is_upper(outcome.cell)
        low, high = (None, outcome.result) if is_upper else (outcome.result, None)
        sentences.append(_sentence(outcome, confidence, low, high))
    return " ".join(sentences)


def _sentence(
    outcome: _Outcome, confidence: Fraction | None, low: Fraction | None, high: Fraction | None
) -> str:
    cell, extra = outcome.cell, {}
    if low is not None and high is not None:
        extra["range"] = f"between {_shown(low)} and {_shown(high)}"
    else:
        extra["range"] = f"{'above' if high is None else 'below'} {_shown(outcome.result)}"
    if confidence is not None:
        extra["confidence"] = _percent(confidence)
        extra["level"] = _percent(cell["confidence"] if "confidence" in cell else level(cell))

    def in_range(text: str) -> bool:
        return (low is None or low <= Fraction(text)) and (high is None or Fraction(text) <= high)

    return _filled(outcome.rule.conclusion, {**outcome.values, **extra, "in_range": in_range})


def _percent(share: Fraction | str) -> str:
    return f"{decimal_text(100 * Fraction(share))}%"


def _filled(source: str, values: Mapping[str, Any]) -> str:
    texts = {
        name: _shown(value) if type(value) is int or isinstance(value, Fraction) else value
        for name, value in values.items()
    }
    return " ".join(_template(source).render(texts).split())


@cache
def _template(source: str) -> Template:
    environment = Environment(undefined=StrictUndefined)
    environment.filters["percent"] = _percent
    return environment.from_string(source)
