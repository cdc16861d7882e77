"""Sharp limits from readouts: unlike the usual ones, they shrink to a point as units are added."""

import math
from dataclasses import dataclass
from functools import partial

from .._arguments import complement
from .._errors import InputError
from .._lazy import special
from .._math.readouts import Ordering
from .._math.roots import normal_quantile, where_chance_is, where_zero
from .interval import Guarantee, Limit
from .models import Model, RandomCount
from .records import Inspections, Schedule
from .sample import SCHEME_WORDS, Sample, record_of
from .times import explaining_underflow

_READOUTS_SHOWN = 8
_NO_SCHEDULE = (
    "The sharp limits are approximate, as units were withdrawn early or inspected on different "
    "schedules."
)
_TOO_MANY = "The sharp limits are approximate, as this test has too many outcomes to rank."
_FEW_FAILURES = 10
_IF_FEW = "With so few failures, the lower one may hold less often than stated."
_COUNT_ALONE = "Counts of failures are whole, so the sharp limits hold at least as often as stated."


@dataclass(frozen=True)
class SharpModel(RandomCount):
    """A known location, and limits on the scale that use how the units were inspected."""

    find_limit: Limit
    name: str

    @property
    def scale_method(self) -> str:
        return self.name

    def scale_limit(self, q: float, upper: bool) -> float:
        with explaining_underflow(self.scale):
            return self.find_limit(q, upper)


def sharpened(sample: Sample, model: Model) -> Model:
    """The sharp model of an inspected sample, given its usual one."""
    seen = record_of(sample).inspections(sample.n, model.origin)
    if seen is None:
        raise InputError(
            "sharp limits are for failures that were found at inspections, and this sample is "
            f"{SCHEME_WORDS[sample.scheme]}",
            remedy="leave out sharp (--sharp), or give the --readouts",
        )
    if not sample.failures:
        # With no failures there is no interval to place one in, and nothing to sharpen.
        return model
    exposure = seen.likeliest_exposure()
    limit, name, guarantee, reason = _method(seen, exposure / seen.failures)
    return SharpModel(model.origin, exposure, model.n, model.m, guarantee, reason, limit, name)


def _method(seen: Inspections, estimate: float) -> tuple[Limit, str, Guarantee, str]:
    schedule = seen.schedule
    if schedule and schedule.readouts.size == 1:
        name = "binomial count at one readout (Clopper and Pearson)"
        return partial(_binomial_limit, schedule), name, "conservative", _COUNT_ALONE
    if schedule and Ordering(*schedule).is_practical:
        name = f"exact distribution of the failures at {schedule.readouts.size} readouts"
        return _OrderedLimits(seen, estimate), name, "conservative", _schedule_note(schedule)
    limit = partial(_likelihood_limit, seen, estimate)
    reason = _TOO_MANY if schedule else _NO_SCHEDULE
    if seen.failures < _FEW_FAILURES:
        reason = f"{reason} {_IF_FEW}"
    return limit, "likelihood ratio of the failures in their intervals", "approximate", reason


def _schedule_note(schedule: Schedule) -> str:
    if schedule.readouts.size > _READOUTS_SHOWN:
        return f"{_COUNT_ALONE} They need every readout, including those that found nothing."
    ages = ", ".join(f"{age:.6g}" for age in schedule.readouts)
    return f"{_COUNT_ALONE} They take the readouts to be at the ages {ages} and no others."


def _binomial_limit(schedule: Schedule, q: float, upper: bool) -> float:
    failed = float(schedule.found[0])
    if not upper:
        failed += 1
    survived = schedule.n + 1 - failed
    if not survived:
        return 0.0
    # Whichever share is the smaller keeps its digits.
    share_failed = float(special.betainccinv(failed, survived, q))
    if share_failed < 0.5:
        return float(schedule.readouts[0]) / -math.log1p(-share_failed)
    return float(schedule.readouts[0]) / -math.log(special.betaincinv(survived, failed, q))


def _likelihood_limit(seen: Inspections, estimate: float, q: float, upper: bool) -> float:
    """The scale at which the signed root of the likelihood ratio is the normal quantile of q."""
    spread = 1 / math.sqrt(seen.failures)
    if not estimate:
        # No outcome is worse than this one, so its likelihood is itself the tail.
        if not upper:
            return 0.0
        log_tail = math.log(complement(q))
        start = seen.most_exposure / seen.failures
        return where_zero(lambda scale: log_tail - seen.log_likelihood(scale), start, 1.0)
    peak, goal = seen.log_likelihood(estimate), normal_quantile(q)

    def excess(scale: float) -> float:
        fall = max(peak - seen.log_likelihood(scale), 0.0)
        return math.copysign(math.sqrt(2 * fall), scale - estimate) - goal

    return where_zero(excess, estimate * math.exp(goal * spread), spread)


class _OrderedLimits:
    """The limits of the exact ordering, kept because each row of a report needs the same."""

    def __init__(self, seen: Inspections, estimate: float) -> None:
        assert seen.schedule
        self._seen, self._estimate = seen, estimate
        self._ordering = Ordering(*seen.schedule)
        self._found: dict[tuple[float, bool], float] = {}

    def __call__(self, q: float, upper: bool) -> float:
        if (q, upper) not in self._found:
            self._found[q, upper] = self._solved(q, upper)
        return self._found[q, upper]

    def _solved(self, q: float, upper: bool) -> float:
        start = _likelihood_limit(self._seen, self._estimate, q, upper)
        if not self._estimate:
            return start
        # Each limit's own tail includes the ties. The upper limit's tail is what lies below.
        chance = partial(self._ordering.chance_above, with_ties=not upper)
        return where_chance_is(chance, q, start, 0.5 / self._seen.failures + 0.01)
