"""Doubts that come from the answer itself, and not from a rival choice of columns."""

from collections.abc import Iterator

import numpy as np

from .. import vocabulary as known
from ..doubts import Doubt
from ..layouts.data import Data
from ..options import NONE, spelt
from . import signs
from .search import idle_flags
from .verdict import attempt, doubt_of
from .words import flags_of, number, typed

_FEWEST_TIES = 3


def afterthoughts(answer: Data) -> tuple[list[Doubt], dict[str, object]]:
    """The doubts, and the choices that keep the answer and put them to rest."""
    at_stop, pooled = list(_survivors_at_the_stop(answer)), list(_pooled_stresses(answer))
    settled: dict[str, object] = {"stopped_at": NONE} if at_stop else {}
    settled |= {"group": (*answer.choices.group, NONE)} if pooled else {}
    own = flags_of(answer.candidate.choosing(**settled), answer)
    return [*_cautions(answer, own), *at_stop, *pooled], settled


def _cautions(answer: Data, flags: list[str]) -> Iterator[Doubt]:
    reading = answer.candidate
    for flag in idle_flags(reading):
        yield Doubt(
            f"{spelt(flag)} has no effect on the layout {reading.layout}. Leave it out, or name "
            "the layout that you mean with --layout",
            flags,
        )
    time = reading.get("time")
    if time and signs.names_downtime(time) and not time.holds_dates and not reading.choices.time:
        yield Doubt(
            f"{time} may be the length of repairs, and then the figures are not of life. If it is "
            f"the time that you mean, say so with: {typed(flags)}",
            flags,
        )


def _survivors_at_the_stop(answer: Data) -> Iterator[Doubt]:
    """Many failures at the greatest time, and at no other, may be a test's survivors."""
    reading, samples = answer.candidate, answer.samples.values()
    choices = reading.choices
    is_told = reading.has("status", "removed") or choices.stopped_at or choices.readouts
    if reading.layout not in ("list", "lifetimes") or is_told or choices.test_temperature:
        return
    if any(sample.failures < sample.n or sample._record is not None for sample in samples):
        return
    times, places = np.unique(np.concatenate([s._times for s in samples]), return_inverse=True)
    ties = np.bincount(places, np.concatenate([sample._failed for sample in samples]))
    # An exponential sample has its ties at the small end.
    if times.size > 1 and ties[-1] >= 2 and ties[-1] > ties[times.size // 2 : -1].max(initial=1):
        is_marked = ties[-1] >= _FEWEST_TIES or ties[:-1].max() == 1
        other = attempt(reading.choosing(stopped_at=number(times[-1]))).outcome
        if is_marked and isinstance(other, Data):
            where = f" of {reading['time']}" if reading.has("time") else ""
            yield doubt_of(
                f"the {ties[-1]:.0f} units at the greatest time{where}, {times[-1]:.7g}, may not "
                "have failed when the test stopped",
                other,
            )


def _pooled_stresses(answer: Data) -> Iterator[Doubt]:
    """Units at different stresses do not share one mean."""
    reading, table = answer.candidate, answer.table
    if NONE in reading.choices.group or not reading.columns:
        return
    used = answer.roles.values()
    stresses = [c for c in reading.unused if signs.is_stress(c) and c not in used]
    parts = [c for slot, c in answer.roles.items() if slot.startswith(("group", "stress", "temp"))]
    cells = len(set(zip(*(column.cells for column in parts), strict=True))) or 1
    varied = [
        stress
        for stress in stresses
        if len(set(zip(*(c.cells for c in (*parts, stress)), strict=True))) > cells
    ]
    if not varied:
        return
    groups = (*reading.choices.group, *map(table.reference, varied))
    flags = flags_of(reading.choosing(group=groups), answer)
    levels = " and ".join(f"{stress} has {len(stress.codes)} levels" for stress in varied)
    first = table.reference(varied[0])
    across = ["--stress", first, "--use-stress", "LEVEL"]
    if varied[0].says(known.TEMPERATURE):
        across = ["--test-temperature", first, "--use-temperature", "C"]
    yield Doubt(
        f"{levels} of stress, which are pooled as if they shared one mean. Fit across them with "
        f"{typed(across)}, or report each on its own with: {typed(flags)}",
        flags,
    )
