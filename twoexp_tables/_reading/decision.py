"""From the likely readings to an answer, an answer with doubts, or a question."""

import math
import shlex
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._errors import InputError
from .._inference.sample import record_of
from .builders import build
from .builders.parsed_table import MissingFlagsError, ParsedTable, counted
from .cell_parsers import MARK_NAMES
from .column import Column
from .data_table import DataTable
from .doubts import Doubt
from .layouts import LAYOUTS, Candidate, Role
from .ranking import RankedReading, could_be, likely_readings
from .read_options import NONE, as_flag
from .rules import FAIR

_OTHER_WAYS = "  Or name other columns with --time, --status, --count, or --start and --end."
_MOST_READ, _MOST_OFFERED, _MOST_DOUBTS = 16, 6, 3
# The flags that any layout repeats as the user gave them.
_PASSED_ON = (
    *("decimal", "blanks", "scheme", "limit", "skip_rows"),
    *("test_temperature", "use_temperature", "activation_energy"),
)


class Attempt(NamedTuple):
    """A reading with its result, or with what stopped it."""

    reading: Candidate
    outcome: ParsedTable | InputError


def attempt(reading: Candidate) -> Attempt:
    """Read every row in this way."""
    try:
        return Attempt(reading, build(reading))
    except InputError as error:
        return Attempt(reading, error)


def decide(table: DataTable) -> tuple[ParsedTable, list[Doubt]]:
    """The likeliest reading, and a doubt for each other that would change the result."""
    ranked = likely_readings(table)
    tied = [each for each in ranked if each.weight == ranked[0].weight]
    others = ranked[len(tied) :]
    leaders = _distinct(tied)
    problems = []
    if not table.options.layout:
        problems = _grave_problems(ranked)
    if len(leaders) == 1 and not problems:
        reading, outcome = leaders[0]
        if isinstance(outcome, ParsedTable):
            return outcome, list(_doubts(outcome, others))
        # A log that lacks its dates is asked about, since there is a default to offer.
        if not (isinstance(outcome, MissingFlagsError) and reading.layout == "log"):
            raise outcome
    raise _question(leaders, others, problems)


def _grave_problems(ranked: list[RankedReading]) -> list[str]:
    """The grave objections to the lightest reading, or those that it escapes only by a guess."""
    if ranked[0].weight < FAIR:
        return []
    return next((each.problems for each in ranked if each.problems), [])


def _same(first: ParsedTable | InputError, second: ParsedTable | InputError) -> bool:
    """Whether two readings give the same failures and total time, or the same error."""
    if isinstance(first, ParsedTable) and isinstance(second, ParsedTable):
        return first.samples.keys() == second.samples.keys() and all(
            a.failures == b.failures
            and math.isclose(record_of(a).total_time(), record_of(b).total_time(), rel_tol=1e-9)
            for a, b in zip(first.samples.values(), second.samples.values(), strict=True)
        )
    if isinstance(first, InputError) and isinstance(second, InputError):
        fields = ("line", "column", "header", "problem", "remedy")
        return all(getattr(first, name) == getattr(second, name) for name in fields)
    return False


def _distinct(ranked: list[RankedReading], known: tuple[Attempt, ...] = ()) -> list[Attempt]:
    """The known attempts, and an attempt for each reading whose outcome is new."""
    found = list(known)
    for each in _varied_first(ranked)[:_MOST_READ]:
        if len(found) > _MOST_OFFERED:
            break
        new = attempt(each.reading)
        if not any(_is_repeat(new, old) for old in found):
            found.append(new)
    return found


def _is_repeat(new: Attempt, old: Attempt) -> bool:
    if not _same(new.outcome, old.outcome):
        return False
    # Two readings that lack the same flags may still differ once they have them.
    ours, theirs = _completed(new), _completed(old)
    if isinstance(new.outcome, MissingFlagsError) and not ours:
        return new.reading.layout == old.reading.layout and new.reading.time is old.reading.time
    return len(ours) == len(theirs) and all(map(_same, ours, theirs))


def _varied_first(ranked: list[RankedReading]) -> list[RankedReading]:
    """The readings, first those that bring a new layout or a column in a new role."""
    seen: set[object] = set()
    novel, rest = [], []
    for each in ranked:
        parts = {each.reading.layout, *each.reading.columns.items()}
        if parts <= seen:
            rest.append(each)
        else:
            novel.append(each)
        seen |= parts
    return novel + rest


def _completed(found: Attempt) -> list[ParsedTable]:
    """The result, or those under each guess at the flags that it lacks."""
    outcomes = [found.outcome]
    if isinstance(found.outcome, MissingFlagsError):
        guessed = (found.reading.with_options(**guess) for guess in found.outcome.guesses)
        outcomes = [attempt(reading).outcome for reading in guessed]
    return [outcome for outcome in outcomes if isinstance(outcome, ParsedTable)]


# Doubts.


def _doubts(answer: ParsedTable, rivals: list[RankedReading]) -> Iterator[Doubt]:
    shown = [answer]
    claims: set[str] = set()
    for rival in _varied_first(rivals)[:_MOST_READ]:
        claim = _claim(rival.reading, answer.candidate)
        if claim in claims or len(claims) == _MOST_DOUBTS:
            continue
        for data in _completed(attempt(rival.reading)):
            if not any(_same(data, old) for old in shown):
                shown.append(data)
                claims.add(claim)
                yield doubt_of(claim, data)


def doubt_of(claim: str, other: ParsedTable) -> Doubt:
    """The doubt that the file may mean this other result."""
    flags = flags_of(other.candidate, other)
    return Doubt(
        f"{claim}. That gives {_figures(other)}, with: {shlex.join(flags)}",
        flags,
        other.samples,
        other.unit,
    )


def _claim(rival: Candidate, answer: Candidate) -> str:
    """How the rival differs, by its columns."""
    ours, theirs = _roles(answer), _roles(rival)
    changes = [f"{c} may {role.value}" for c, role in theirs.items() if ours.get(c) is not role]
    if not changes:
        changes = [f"{c} may not {role.value}" for c, role in ours.items() if c not in theirs]
    if rival.layout == answer.layout:
        return " and ".join(changes) or f"{rival['failures']} may be counted in the other way"
    meaning = LAYOUTS[rival.layout].meaning
    if changes:
        return f"{' and '.join(changes)} ({meaning})"
    subject = rival.time if rival.columns else "the file"
    return f"{subject} may be read in another way ({meaning})"


def _roles(reading: Candidate) -> dict[Column, Role]:
    slots = [slot for slot in LAYOUTS[reading.layout].slots if reading.has(slot.name)]
    return {reading[slot.name]: slot.role for slot in slots if slot.role is not Role.LABEL}


# The question.


def _question(
    leaders: list[Attempt], others: list[RankedReading], problems: list[str]
) -> InputError:
    """The error that lists a few readings, each with its figures and its flags."""
    rivals = _distinct(others, tuple(leaders))[len(leaders) :]
    # A less likely reading that fails on a cell is not worth a line.
    rivals = [each for each in rivals if isinstance(each.outcome, ParsedTable | MissingFlagsError)]
    lines = ["say how to read it, with one of these sets of flags:"]
    notes = []
    for each in (leaders + rivals)[:_MOST_OFFERED]:
        lines += _offer(each)
        if isinstance(each.outcome, MissingFlagsError):
            notes.append(f"  Note: {each.outcome}.")
    if problems:
        problem = "; ".join(problems)
    elif len(leaders) > 1:
        problem = "it can be read in more than one way"
    else:
        problem = "the file does not say enough"
    return InputError(problem, remedy="\n".join([*lines, *dict.fromkeys(notes), _OTHER_WAYS]))


def _offer(each: Attempt) -> list[str]:
    """One reading in a question: a line of words, and a line of flags."""
    reading, outcome = each
    meaning = LAYOUTS[reading.layout].meaning
    if isinstance(outcome, ParsedTable):
        return [f"  - {meaning}: {_figures(outcome)}", _flag_line(flags_of(reading, outcome))]
    if not isinstance(outcome, MissingFlagsError):
        return [f"  - {meaning}, but {outcome}", _flag_line(flags_of(reading))]
    lines = [
        f"  - {meaning}, once you fill in {' and '.join(map(as_flag, outcome.wanted))}",
        _flag_line(flags_of(reading, None, outcome.wanted)),
    ]
    # The dates of a log have a neutral default. Which code means failed has none.
    if "failed" not in outcome.wanted:
        for data in _completed(each):
            lines += _offer(Attempt(data.candidate, data))
    return lines


def _flag_line(flags: list[str]) -> str:
    return f"      {shlex.join(flags)}"


def _figures(data: ParsedTable) -> str:
    """Units, failures and total time, with a failure in an interval put at its middle."""
    samples = data.samples.values()
    failures = sum(sample.failures for sample in samples)
    total_time = sum(record_of(sample).total_time() for sample in samples)
    time = f"{total_time:.7g} {data.unit}".strip()
    figures = f"{counted(failures, 'failure')}, total time {time}"
    if units := sum(sample.n for sample in samples):
        return f"{counted(units, 'unit')}, {figures}"
    return figures


# A reading as the flags that repeat it.


def flags_of(
    reading: Candidate, data: ParsedTable | None = None, wanted: Mapping[str, str] | None = None
) -> list[str]:
    """The words that give this reading and no other.

    `data` adds what reading the file found out, and `wanted` the flags that are still to fill in.
    """
    table, options = reading.table, reading.options
    layout = LAYOUTS[reading.layout]
    pairs: list[tuple[str, object]] = [("layout", reading.layout)]
    for slot in layout.slots:
        if column := reading.get(slot.name):
            pairs.append((slot.flags[0], table.reference(column)))
        elif any(could_be(other, slot.role) for other in reading.unused):
            pairs.append((slot.flags[0], NONE))
    values = {flag: getattr(options, flag) for flag in (*layout.flags, *_PASSED_ON)}
    values["readouts"] = options.readouts and ",".join(map(number_text, options.readouts))
    if data:
        values["decimal"] = options.decimal or _guessed_mark(data)
        if data.date_order:
            values["dates"] = data.date_order
    values |= wanted or {}
    pairs += [(flag, value) for flag, value in values.items() if value is not None]
    groups = [table.reference(column) for column in table.groups]
    # A doubt may add groups of its own after the user's.
    groups += [name for name in options.group[len(table.options.group) :] if name != NONE]
    if NONE in options.group:
        groups.append(NONE)
    pairs += [("group", name) for name in groups]
    return [word for pair in pairs for word in _flag_words(*pair)] + table.document.flags


def _flag_words(flag: str, value: object) -> list[str]:
    text = number_text(value) if isinstance(value, float) else str(value)
    # A word that starts with a dash would be taken for a flag.
    if text.startswith("-") and not text[1:2].isdigit():
        return [f"{as_flag(flag)}={text}"]
    return [as_flag(flag), text]


def number_text(value: float) -> str:
    """A number in full, and as short as that allows."""
    return repr(float(value)).removesuffix(".0")


def _guessed_mark(data: ParsedTable) -> str | None:
    """The decimal mark, if one was guessed and every column agrees with it."""
    parsers = [*(each.numbers for each in data.time_parsers.values()), *data.count_parsers.values()]
    marked = [parser for parser in parsers if not parser.is_unmarked]
    marks = {parser.mark for parser in marked}
    if len(marks) == 1 and any(parser.assumption for parser in marked):
        return MARK_NAMES[marks.pop()]
    return None
