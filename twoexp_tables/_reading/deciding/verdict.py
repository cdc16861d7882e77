"""From the likely readings to an answer, an answer with doubts, or a question."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..._errors import InputError
from ..._inference.timeline import total_time
from ..candidates import LAYOUTS, Candidate
from ..codes import MissingFlags
from ..doubts import Doubt
from ..layouts import build
from ..layouts.data import Data
from ..options import spelt
from ..table import Table
from .rules import FAIR, GRAVE
from .search import Weighed, likely_readings
from .words import figures, flags_of, typed

_OTHER_WAYS = "  Or name other columns with --time, --status, --count, or --start and --end."
_MOST_READ, _MOST_OFFERED, _MOST_DOUBTS = 16, 6, 3


class Attempt(NamedTuple):
    """A reading with its result, or with what stopped it."""

    reading: Candidate
    outcome: Data | ValueError


def attempt(reading: Candidate) -> Attempt:
    """Read every row in this way."""
    try:
        return Attempt(reading, build(reading))
    except ValueError as error:
        return Attempt(reading, error)


def decide(table: Table) -> tuple[Data, list[Doubt]]:
    """The likeliest reading, and a doubt for each other that would change the result."""
    ranked = likely_readings(table)
    tied = [each for each in ranked if each.weight == ranked[0].weight]
    others = ranked[len(tied) :]
    leaders = _distinct(tied)
    best = leaders[0]
    against = [] if table.choices.layout else _evidence_against(ranked)
    if len(leaders) == 1 and isinstance(best.outcome, Data) and not against:
        return best.outcome, list(_doubts(best.outcome, others))
    if len(leaders) == 1 and isinstance(best.outcome, ValueError):
        has_offer = isinstance(best.outcome, MissingFlags) and best.reading.layout == "log"
        if not has_offer and not against:
            raise best.outcome
    raise InputError(_question(leaders, others, against))


def _evidence_against(ranked: list[Weighed]) -> list[str]:
    """The grave objections to the lightest reading, or those that it escapes only by a guess."""
    suspects = ranked if ranked[0].weight >= FAIR else ranked[:1]
    for each in suspects:
        if grave := [objection.text for objection in each.objections if objection.weight >= GRAVE]:
            return grave
    return []


def _same(first: Data | ValueError, second: Data | ValueError) -> bool:
    if not (isinstance(first, Data) and isinstance(second, Data)):
        return isinstance(first, ValueError) and str(first) == str(second)
    return first.samples.keys() == second.samples.keys() and all(
        a.failures == b.failures and math.isclose(total_time(a), total_time(b), rel_tol=1e-9)
        for a, b in zip(first.samples.values(), second.samples.values(), strict=True)
    )


def _distinct(weighed: list[Weighed], known: tuple[Attempt, ...] = ()) -> list[Attempt]:
    """Readings with the same result are one."""
    found = list(known)
    for each in _varied_first(weighed)[:_MOST_READ]:
        if len(found) > _MOST_OFFERED:
            break
        new = attempt(each.reading)
        if not any(_is_repeat(new, old) for old in found):
            found.append(new)
    return found


def _is_repeat(new: Attempt, old: Attempt) -> bool:
    """Two readings that lack the same flags may still differ once they have them."""
    if not _same(new.outcome, old.outcome):
        return False
    ours, theirs = _completed(new), _completed(old)
    if isinstance(new.outcome, MissingFlags) and not ours:
        return new.reading.layout == old.reading.layout and new.reading.time is old.reading.time
    return len(ours) == len(theirs) and all(map(_same, ours, theirs))


def _varied_first(weighed: list[Weighed]) -> list[Weighed]:
    """Among equals, those that bring a new layout, or a column in a new role, come first."""
    seen: set[object] = set()
    novel: list[Weighed] = []
    rest: list[Weighed] = []
    for each in weighed:
        parts = {each.reading.layout, *each.reading.columns.items()}
        (rest if parts <= seen else novel).append(each)
        seen |= parts
    return novel + rest


def _completed(found: Attempt) -> list[Data]:
    """The result, or those under each guess at the flags that it lacks."""
    outcomes = [found.outcome]
    if isinstance(found.outcome, MissingFlags):
        guessed = (found.reading.choosing(**guess) for guess in found.outcome.guesses)
        outcomes = [attempt(reading).outcome for reading in guessed]
    return [outcome for outcome in outcomes if isinstance(outcome, Data)]


def _doubts(answer: Data, rivals: list[Weighed]) -> Iterator[Doubt]:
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


def doubt_of(claim: str, other: Data) -> Doubt:
    """The doubt that the file may mean this other result."""
    flags = flags_of(other.candidate, other)
    return Doubt(f"{claim}. That gives {figures(other)}, with: {typed(flags)}", flags)


def _claim(rival: Candidate, answer: Candidate) -> str:
    """How the rival differs, by its columns."""
    ours, theirs = _roles(answer), _roles(rival)
    changes = [f"{c} may {role}" for c, role in theirs.items() if ours.get(c) != role]
    changes = changes or [f"{c} may not {role}" for c, role in ours.items() if c not in theirs]
    if rival.layout == answer.layout:
        return " and ".join(changes) or f"{rival['failures']} may be counted in the other way"
    meaning = LAYOUTS[rival.layout].meaning
    if changes:
        return f"{' and '.join(changes)} ({meaning})"
    return f"{rival.time if rival.columns else 'the file'} may be read in another way ({meaning})"


def _roles(reading: Candidate) -> dict[str, str]:
    slots = [slot for slot in LAYOUTS[reading.layout].slots if reading.has(slot.name)]
    return {str(reading[slot.name]): slot.role.value for slot in slots if slot.name != "label"}


def _question(leaders: list[Attempt], others: list[Weighed], against: list[str]) -> str:
    """A short list of readings, each with its figures and its flags."""
    offered = _distinct(others, tuple(leaders))
    # A less likely reading that fails on a cell is not worth a line.
    offered = [
        each
        for place, each in enumerate(offered)
        if place < len(leaders) or isinstance(each.outcome, Data | MissingFlags)
    ]
    lines: list[str] = []
    needs: dict[str, None] = {}
    for each in offered[:_MOST_OFFERED]:
        lines += _offer(each)
        if isinstance(each.outcome, MissingFlags):
            needs[f"  Note: {each.outcome}."] = None
    opening = f"{'; '.join(against)}, so say how" if against else "say how"
    if len(leaders) > 1 and not against:
        opening = "it can be read in more than one way; say how"
    return "\n".join(
        [f"{opening} to read it, with one of these sets of flags:", *lines, *needs, _OTHER_WAYS]
    )


def _offer(each: Attempt) -> list[str]:
    reading, outcome = each
    meaning = LAYOUTS[reading.layout].meaning
    if isinstance(outcome, Data):
        return [
            f"  - {meaning}: {figures(outcome)}",
            _flag_line(flags_of(reading, outcome)),
        ]
    if not isinstance(outcome, MissingFlags):
        return [f"  - {meaning}, but {outcome}", _flag_line(flags_of(reading))]
    values = " and ".join(map(spelt, outcome.wanted))
    lines = [
        f"  - {meaning}, once you fill in {values}",
        _flag_line(flags_of(reading, None, outcome.wanted)),
    ]
    # The dates of a log have a neutral default. Which code means failed has none.
    for data in _completed(each) if "failed" not in outcome.wanted else ():
        lines += _offer(Attempt(data.candidate, data))
    return lines


def _flag_line(flags: list[str]) -> str:
    return f"      {typed(flags)}"
