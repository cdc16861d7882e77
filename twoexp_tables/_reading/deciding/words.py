"""A reading as the flags that repeat it, and its result in figures."""

import shlex
from collections.abc import Mapping

from ..._inference.timeline import total_time
from ..candidates import LAYOUTS, Candidate
from ..layouts.data import Data
from ..numbers import NumberColumn
from ..options import NONE, spelt
from .search import could_be

_PASSED_ON = ("decimal", "blanks", "scheme", "limit")
_PASSED_ON_IF_ACCELERATED = ("test_temperature", "use_temperature", "activation_energy")


def flags_of(
    reading: Candidate, data: Data | None = None, wanted: Mapping[str, str] | None = None
) -> list[str]:
    """The words that give this reading and no other. `data` adds what reading it found out."""
    table, choices, layout = reading.table, reading.choices, LAYOUTS[reading.layout]
    pairs: list[tuple[str, object]] = [("layout", reading.layout)]
    for slot in layout.slots:
        if column := reading.get(slot.name):
            pairs.append((slot.flags[0], table.reference(column)))
        elif any(could_be(other, slot.role) for other in reading.unused):
            pairs.append((slot.flags[0], NONE))
    values = {flag: getattr(choices, flag) for flag in (*layout.options, *_PASSED_ON)}
    values |= {flag: getattr(choices, flag) for flag in _PASSED_ON_IF_ACCELERATED}
    values["skip_rows"] = choices.skip_rows or None
    values["readouts"] = choices.readouts and ",".join(map(number, choices.readouts))
    if data:
        values["decimal"] = choices.decimal or _guessed_mark(data)
        values |= {"dates": data.date_order} if data.date_order else {}
    pairs += [pair for pair in (values | dict(wanted or {})).items() if pair[1] is not None]
    pairs += [("group", table.reference(column)) for column in table.groups]
    pairs += [("group", name) for name in choices.group[len(table.choices.group) :] if name != NONE]
    pairs += [("group", NONE)] if NONE in choices.group else []
    return [word for flag, value in pairs for word in _typed(flag, value)] + table.document.flags


def _typed(flag: str, value: object) -> list[str]:
    text = number(value) if isinstance(value, float) else str(value)
    # A word that starts with a dash would be taken for a flag.
    is_dashed = text.startswith("-") and not text[1:2].isdigit()
    return [f"{spelt(flag)}={text}"] if is_dashed else [spelt(flag), text]


def number(value: float) -> str:
    """In full, and as short as that allows."""
    return repr(float(value)).removesuffix(".0")


def _guessed_mark(data: Data) -> str | None:
    """The decimal mark, if one was guessed and every column agrees with it."""
    parsers = [getattr(parser, "numbers", parser) for parser in data.parsers.values()]
    marked = [each for each in parsers if isinstance(each, NumberColumn) and not each.is_unmarked]
    marks = {parser.mark for parser in marked}
    if len(marks) == 1 and any(parser.assumption for parser in marked):
        return "point" if marks == {"."} else "comma"
    return None


def typed(flags: list[str]) -> str:
    """The flags as a shell needs them."""
    return shlex.join(flags)


def figures(data: Data) -> str:
    """Units, failures and total time, with a failure in an interval put at its middle."""
    samples = data.samples.values()
    units = sum(sample.n for sample in samples)
    failures = sum(sample.failures for sample in samples)
    time = f"{sum(map(total_time, samples)):.7g} {data.unit}".strip()
    counted = f"{units} unit{'s' if units > 1 else ''}, " if units else ""
    return f"{counted}{failures} failure{'' if failures == 1 else 's'}, total time {time}"
