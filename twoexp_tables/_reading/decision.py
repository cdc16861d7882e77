"""From the likely readings to an answer, an answer with doubts, or a question."""

import contextlib
import math
from collections.abc import Iterator, Mapping

from .._errors import InputError
from .._inference.sample import record_of
from .._shell import command_line
from .builders import Attempt, attempt
from .builders.parsed_table import MissingFlagsError, ParsedTable, counted
from .cell_parsers import MARK_NAMES
from .column import Column
from .data_table import DataTable
from .doubts import Doubt, UnsureError
from .layouts import LAYOUTS, Candidate, Role
from .questions import Question, missing_fact, open_question, question_lines
from .ranking import RankedReading, could_be, likely_readings
from .read_options import COLUMN_FLAGS, NONE, as_flag, flag_words, number_text
from .rules import FAIR

_OTHER_WAYS = (
    "Or name columns with --time, --status, --count and the like; --ask goes through them."
)
_MOST_READ, _MOST_OFFERED, _MOST_DOUBTS = 16, 3, 3
# The flags that any layout repeats as the user gave them.
_PASSED_ON = (
    *("decimal", "blanks", "scheme", "limit", "skip_rows"),
    *("test_temperature", "use_temperature", "activation_energy"),
)


def decide(table: DataTable) -> tuple[ParsedTable, list[Doubt]]:
    """The likeliest reading, and a doubt for each other that would change the result."""
    try:
        ranked = likely_readings(table)
    except UnsureError as error:
        raise _asking(error, table, open_question(table, []), []) from None
    tied = [each for each in ranked if each.weight == ranked[0].weight]
    others = ranked[len(tied) :]
    leaders = _distinct(tied)
    reading, outcome = leaders[0]
    if not table.options.layout and (problems := _grave_problems(ranked)):
        outcome = UnsureError("; ".join(problems))
    elif len(leaders) > 1:
        outcome = UnsureError("it can be read in more than one way")
    if isinstance(outcome, ParsedTable):
        return outcome, list(_doubts(outcome, others))
    if _may_be_a_misread_log(reading, outcome):
        outcome = UnsureError(f"{reading.time} is not plainly the time")
    if not isinstance(outcome, UnsureError):
        raise outcome
    if isinstance(outcome, MissingFlagsError) and not others:
        # One reading stands, and is shown only if a default completes it.
        outcome.settled = dict.fromkeys(COLUMN_FLAGS) | _roles_as_flags(reading)
        offered = leaders if reading.layout == "log" else []
        raise _asking(outcome, table, missing_fact(reading, outcome), offered)
    raise _asking(outcome, table, open_question(table, ranked), _offered(leaders, others))


def _may_be_a_misread_log(reading: Candidate, fault: InputError) -> bool:
    """Whether the bad cell is in a column that we only guessed to be the time, beside dates."""
    time = reading.get("time")
    if not time or time.flag or time.names_time or fault.column != time.place + 1:
        return False
    return reading.layout != "log" and any(column.holds_dates for column in reading.unused)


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
        if len(found) >= _MOST_OFFERED:
            break
        new = attempt(each.reading)
        # A less likely reading that fails on a cell is not worth a line.
        is_of_use = not known or isinstance(new.outcome, ParsedTable | MissingFlagsError)
        if is_of_use and not any(_is_repeat(new, old) for old in found):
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

    def is_stale(each: RankedReading) -> bool:
        known = len(seen)
        seen.update([each.reading.layout, *each.reading.columns.items()])
        return len(seen) == known

    return sorted(ranked, key=is_stale)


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
    # That the file is a log is never crowded out, nor lost for a bad cell or a missing fact.
    log = next((each for each in rivals if each.reading.layout == "log"), None)
    if answer.candidate.layout == "log" or answer.options.start:
        log = None
    for rival in sorted(_varied_first(rivals), key=lambda each: each is not log)[:_MOST_READ]:
        claim = _claim(rival.reading, answer.candidate)
        if claim in claims or len(claims) == _MOST_DOUBTS:
            continue
        results = _completed(attempt(rival.reading))
        if rival is log and not results:
            claims.add(claim)
            flags = flags_of(rival.reading)
            yield Doubt(f"{claim}. To read it so, start from: {command_line(flags)}", flags)
        for data in results:
            if not any(_same(data, old) for old in shown):
                shown.append(data)
                claims.add(claim)
                yield doubt_of(claim, data)


def doubt_of(claim: str, other: ParsedTable) -> Doubt:
    """The doubt that the file may mean this other result."""
    flags = flags_of(other.candidate, other)
    return Doubt(
        f"{claim}. That gives {_figures(other)}, with: {command_line(flags)}",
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


def _offered(leaders: list[Attempt], others: list[RankedReading]) -> list[Attempt]:
    """The likeliest readings. If a column holds dates, a log is always among them."""
    found = _distinct(others, tuple(leaders))
    table = found[0].reading.table
    has_log = any(each.reading.layout == "log" for each in found)
    if not (has_log or table.options.layout) and any(c.holds_dates for c in table.columns):
        with contextlib.suppress(InputError):
            log = likely_readings(table.with_options(layout="log"))[0].reading
            return [*found[: _MOST_OFFERED - 1], attempt(log)]
    return found


def _roles_as_flags(reading: Candidate) -> dict[str, str]:
    flags = {"layout": reading.layout}
    for slot in LAYOUTS[reading.layout].slots:
        is_ruled_out = getattr(reading.options, slot.flags[0]) == NONE
        if column := reading.get(slot.name):
            flags[slot.flags[0]] = reading.table.reference(column)
        elif is_ruled_out or any(could_be(other, slot.role) for other in reading.unused):
            flags[slot.flags[0]] = NONE
    return flags


def _asking(
    error: UnsureError, table: DataTable, question: Question | None, likely: list[Attempt]
) -> UnsureError:
    """The error, with the first rows, the question, and a few whole readings."""
    lines = question_lines(table, question)
    if offers := [line for each in likely for line in _offer(each)]:
        lines += ["The likeliest whole readings:", *offers]
    lines.append(_OTHER_WAYS)
    opening = error.remedy or "answer with flags"
    error.remedy = "\n  ".join([f"{opening}.", *lines])
    return error


def _offer(each: Attempt) -> list[str]:
    """A whole reading: a line of words, and a line of flags."""
    reading, outcome = each
    meaning = LAYOUTS[reading.layout].meaning
    # The dates of a log have a neutral default. Which code means failed has none.
    if isinstance(outcome, MissingFlagsError) and "failed" not in outcome.wanted:
        outcome = next(iter(_completed(each)), outcome)
    if isinstance(outcome, ParsedTable):
        words, flags = f": {_figures(outcome)}", flags_of(outcome.candidate, outcome)
    elif isinstance(outcome, MissingFlagsError):
        words = f", once you fill in {' and '.join(map(as_flag, outcome.wanted))}"
        words += f" ({outcome})"
        flags = flags_of(reading, None, outcome.wanted)
    else:
        words, flags = f", but {outcome}", flags_of(reading)
    return [f"- {meaning}{words}", f"    {command_line(flags)}"]


def _figures(data: ParsedTable) -> str:
    """Units, failures and total time, with a failure in an interval put at its middle."""
    samples = data.samples.values()
    failures = sum(sample.failures for sample in samples)
    time = f"{data.total_time:.7g} {data.unit}".strip()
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
    pairs: list[tuple[str, object]] = list(_roles_as_flags(reading).items())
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
    return [word for pair in pairs for word in flag_words(*pair)] + table.document.flags


def _guessed_mark(data: ParsedTable) -> str | None:
    """The decimal mark, if one was guessed and every column agrees with it."""
    parsers = [*(each.numbers for each in data.time_parsers.values()), *data.count_parsers.values()]
    marked = [parser for parser in parsers if not parser.is_unmarked]
    marks = {parser.mark for parser in marked}
    if len(marks) == 1 and any(parser.assumption for parser in marked):
        return MARK_NAMES[marks.pop()]
    return None
