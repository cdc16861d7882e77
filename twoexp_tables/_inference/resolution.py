"""Times recorded to a step: allowing for a stated one, and noticing one that was not stated."""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .. import _arguments as arguments
from .._errors import InputError
from .._math.solve import gamma_tail
from .interval import Ends, Level, Note
from .models import Model
from .records import Lifetimes
from .sample import Sample, record_of, with_record
from .times import digits_step, grid_step

# Where the middle of a true time's range lies, in steps from the recorded time.
MIDDLES = {"nearest": 0.0, "up": -0.5, "down": 0.5}
# A step matters if it could multiply a tail's probability by more than this. With two sides, one
# tail's gain is mostly the other's loss.
_ONE_TAIL_GROWTH, _TWO_TAIL_GROWTH = 1.2, 1.8
# Ties this improbable on the finest grid that fits the times point to a coarser one.
_TOO_MANY_TIES = 0.02


class Evidence(Enum):
    """How a step came to be known."""

    STATED = auto()
    TIES = auto()
    # There are too many ties for the grid that the times lie on.
    READOUTS = auto()
    DIGITS = auto()


class Resolution(NamedTuple):
    """The step, and how times were rounded to it, which is known only if the user stated it."""

    step: float
    evidence: Evidence
    rounded: str | None = None

    @property
    def error_range(self) -> tuple[float, float]:
        """How much earlier and later than recorded a true time can be."""
        if self.rounded is None:
            return -self.step, self.step
        middle = MIDDLES[self.rounded] * self.step
        return middle - self.step / 2, middle + self.step / 2

    @property
    def note(self) -> Note:
        """What an interval says when this step was not stated, and matters to it."""
        step = f"{self.step:.6g}"
        if self.evidence is Evidence.READOUTS:
            ties = f"Ties suggest that failures were only found at readouts, up to {step} apart."
            return Note(
                f"{ties} For conservative limits give them: --readouts, or Sample.intervals.",
                ties,
                command="Give them with --readouts.",
                python="Give them with Sample.intervals.",
            )
        witness = "Ties" if self.evidence is Evidence.TIES else "The digits"
        return Note(
            f"{witness} show that times were recorded to a step of {step}, which matters here. "
            f"For conservative limits give resolution={step} (--resolution), and "
            "rounded='up' or 'down' (--rounded) if they were not rounded to the nearest.",
            "Approximate, as the times look rounded.",
            command=f"If so, give --resolution {step}.",
            python=f"If so, give resolution={step}.",
        )


def stated_resolution(sample: Sample, step: float | None, rounded: str) -> Resolution | None:
    """What the user said, checked."""
    arguments.check_choice("rounded", rounded, tuple(MIDDLES))
    if step is None:
        if rounded != "nearest":
            raise InputError(f"rounded={rounded!r} needs the step too", remedy="give resolution")
        return None
    if sample.scheme in ("intervals", "exposure", "repairs"):
        raise InputError(f"resolution is for failure times, and this sample holds {sample.scheme}")
    return Resolution(arguments.positive("resolution", step), Evidence.STATED, rounded)


def with_survivors_at_limit(sample: Sample, resolution: Resolution | None) -> Sample:
    """The sample of a test with a stated time limit, which only rounding lets a time miss."""
    record = record_of(sample)
    if sample.limit is None or record.limit_from_data or not record.has_times:
        return sample
    lives = record.lifetimes("a time limit")
    limit = sample.limit
    times, stops = lives.times, lives.withdrawal_times
    off_limit = np.union1d(times[times > limit], stops[stops != limit])
    if not off_limit.size:
        return sample
    earliest = latest = 0.0
    if resolution:
        earliest, latest = resolution.error_range
    slack = 1e-9 * limit
    too_late = off_limit + earliest >= limit
    too_early = off_limit + latest < limit - slack
    if (too_late | too_early).any():
        raise InputError(
            f"the test stopped at limit = {limit:g}, but a unit is recorded at {off_limit[-1]:g}",
            remedy="correct one of them, or if rounding explains it give the step as resolution "
            "(--resolution) and its direction as rounded (--rounded)",
        )
    survivors = np.append(0 * times, lives.withdrawn.sum())
    moved = Lifetimes.tally(np.append(times, limit), np.append(lives.failed, 0), survivors)
    return with_record(
        sample, replace(lives, times=moved.times, failed=moved.failed, withdrawn=moved.withdrawn)
    )


def allowing_for(resolution: Resolution, sample: Sample, model: Model) -> Model:
    """The model at the middle of each time's range, with limits that cover the whole range."""
    earliest, latest = resolution.error_range
    bases = list(model.variants or [model])
    if record_of(sample).scheme_guessed and not model.variants and model.pivotal:
        # Rounding can move a failure onto the time at which the test stopped.
        bases.append(model.with_count_open())
    variants = tuple(moved for base in bases for moved in base.extremes(earliest, latest))
    middle = (earliest + latest) / 2
    guarantee = model.guarantee_when_widened()
    return replace(
        model.moved(middle, middle),
        guarantee=guarantee,
        reason=f"Widened for times recorded to a step of {resolution.step:.6g}.",
        advice=model.notes,
        variants=variants,
    )


def seen_resolution(sample: Sample, model: Model) -> Resolution | None:
    """The step that tied failures show, or else the step of the failure times' digits."""
    if not (record_of(sample).has_times and sample.failures):
        return None
    lives = record_of(sample).lifetimes("finding the step")
    if lives.failed.max() >= 2:
        return _step_in_ties(lives, model)
    step = digits_step(lives.failure_times)
    if not step:
        return None
    return Resolution(step, Evidence.DIGITS)


def _step_in_ties(lives: Lifetimes, model: Model) -> Resolution | None:
    times, failed, at_risk = lives.timeline()
    times, failed, at_risk = (values[failed > 0] for values in (times, failed, at_risk))
    step = 0.0
    if times.size > 1:
        step = grid_step(times)
    ties = float((failed - 1).sum())
    # The ties that chance would give, if times were rounded to that step.
    expected = float(failed @ at_risk) * step / (2 * model.scale)
    if step and (ties <= expected or gamma_tail(expected, ties) > _TOO_MANY_TIES):
        return Resolution(step, Evidence.TIES)
    gaps = np.diff(times, prepend=min(times[0], 0))
    widest = float(gaps[failed > 1].max())
    if not widest:
        return None
    if widest > 1.5 * step:
        return Resolution(widest, Evidence.READOUTS)
    return Resolution(widest, Evidence.TIES)


def matters(
    resolution: Resolution,
    model: Model,
    level: Level,
    ends: Ends,
    ends_of: Callable[[Model, Level], Ends],
) -> bool:
    """Whether rounding could make these ends miss much more often than the level says."""
    growth = _TWO_TAIL_GROWTH if level.side == "two-sided" else _ONE_TAIL_GROWTH
    # Rounding one way moves times by half a step on average. Where ties show a step to be
    # coarse, the first failure may well move by a whole one.
    usual = resolution.step / 2
    first = usual if resolution.evidence is Evidence.DIGITS else resolution.step
    # No probability changes by more than the chance of a failure within that move.
    if model.n * first <= (growth - 1) * level.tail * model.scale:
        return False
    looser = replace(level, confidence=max(1 - growth * level.alpha, 0.75 * level.confidence, 1e-8))
    moves = [(sign * by, sign * usual) for sign in (-1, 1) for by in (0, first)]
    for moved in dict.fromkeys(model.moved(*move) for move in moves):
        low, high = ends_of(moved, looser)
        if low < ends[0] or high > ends[1]:
            return True
    return False
