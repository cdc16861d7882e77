"""Life tests at several stress levels, fitted together and carried to the level in use."""

import contextlib
import itertools
import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._lazy import special
from .._math.stress_regression import Regression
from .._types import Floats
from .acceleration import Law
from .diagnostics import ModelTest
from .interval import Array, Ends, Guarantee, Interval, Level, at_each, notes_of
from .models import surviving
from .one_sample import FittedModel, estimator_of, fit_model
from .records import INSPECTED
from .sample import Sample, as_sample, record_of
from .times import Times

MAX_LEVELS = 200
# The mean in use must stay well inside the range of a double.
_LARGEST_LOG_MEAN = 600
# Limits allow for tests that get no answer, unless a design gets one less often than this.
_LEAST_ANSWERED = 0.1
_SHRINKING_STEPS = 4
_COUNT_OPEN = (
    "A level did not stop at a failure, so each limit allows for one more failure, at the level "
    "where that would widen it most."
)


class StressLevel(NamedTuple):
    """One level's sample, as a total time and its failures.

    `inexact` is why the regression cannot be exact for it, if it cannot.
    """

    stress: float
    fit: FittedModel
    time: float
    failures: float
    # Whether the number of failures was free to vary, as when a test stops at a set time.
    count_is_open: bool
    inexact: tuple[str, ...]


def _reduce_level(stress: float, sample: Sample) -> StressLevel:
    """Reduce one level's sample. Lives start at 0."""
    fit = fit_model(sample, 0.0)
    model = estimator_of(fit).model
    seen = record_of(sample).inspections(sample.n, 0.0)
    if seen and sample.failures:
        scale = seen.likeliest_exposure() / seen.failures
        if not scale:
            raise InputError(
                "every unit had failed by its first inspection, so the mean there has no estimate",
                remedy="leave that level out",
            )
        worth = seen.information(scale)
        return StressLevel(stress, fit, scale * worth, worth, True, (_COUNT_OPEN, INSPECTED))
    if not model.pivotal:
        return StressLevel(stress, fit, model.exposure, sample.failures, True, (_COUNT_OPEN,))
    own = fit.scale_interval()
    inexact = () if own.guarantee == "exact" else notes_of(own)
    return StressLevel(stress, fit, model.exposure, sample.failures, False, inexact)


@dataclass(frozen=True)
class StressModel:
    """The working parts of a StressFit: its levels, and the regressions over them."""

    law: Law
    use: float
    levels: tuple[StressLevel, ...]
    # The first is of the data as they are. Each limit is the outermost of theirs.
    regressions: tuple[Regression, ...]

    @classmethod
    def of(cls, samples: Mapping[float, Sample | Times], use: float, law: Law) -> "StressModel":
        """Fit the law to the sample at each level."""
        use = law.checked("use", use)
        levels = _checked_levels(samples, law)
        x = _mildness(law, [level.stress for level in levels], use)
        regressions = _regressions(levels, x)
        if abs(regressions[0].log_mean()) > _LARGEST_LOG_MEAN:
            raise InputError(
                f"use = {use:g} is too far from the levels tested for this slope",
                remedy="check its unit",
            )
        return cls(law, use, levels, regressions)

    def law_test(self) -> ModelTest:
        """Whether the levels' mean lives follow the law."""
        freedom = len(self.levels) - 2
        if not freedom:
            raise InputError(
                "two levels cannot test the law, as any law fits them", remedy="add a third"
            )
        regression = self.regressions[0]
        seen = np.array([level.failures for level in self.levels])
        expected = regression.failures * regression.shares(regression.slope)
        deviance = max(
            2 * float((special.xlogy(seen, seen) - special.xlogy(seen, expected)).sum()), 0.0
        )
        # With few failures the deviance runs high, by about 1 / (6 x failures) for each freedom.
        inflation = 1 + float(np.mean(1 / np.maximum(expected, 1))) / 6
        p_value = float(special.chdtrc(freedom, deviance / inflation))
        method = (
            f"{self.law.title}: likelihood ratio against a free mean at each of "
            f"{len(self.levels)} levels"
        )
        return ModelTest(deviance, p_value, method, "approximate")

    def constant_within_levels(self) -> ModelTest:
        """Each level's own test of its model, joined by Fisher's rule."""
        p_values = []
        for level in self.levels:
            with contextlib.suppress(InputError):
                p_values.append(max(level.fit.goodness_of_fit().p_value, sys.float_info.min))
        if not p_values:
            raise InputError("no level has enough failure times to test its failure rate")
        statistic = -2 * sum(map(math.log, p_values))
        method = f"constant failure rate within a level: Fisher's sum over {len(p_values)} levels"
        p_value = float(special.chdtrc(2 * len(p_values), statistic))
        return ModelTest(statistic, p_value, method, "approximate")

    def mean_at(self, stress: float) -> float:
        """The mean life that the law gives at a stress level."""
        [x] = _mildness(self.law, [stress], self.use)
        log_mean = self.regressions[0].log_mean(x)
        return math.exp(np.clip(log_mean, -_LARGEST_LOG_MEAN, _LARGEST_LOG_MEAN))

    def mean_ends(self, level: Level) -> Ends:
        """The limits on the mean life in use."""
        # Below the failures' centre of stress, a steeper slope means a longer life in use.
        rises_with_slope = self.regressions[0].centre < 0

        def limit(q: float, upper: bool) -> float:
            tail = self._tail_when_answered(level.tail, steep=upper == rises_with_slope)
            return self._outer_limit(Regression.mean_limit, tail, upper)

        return level.ends(limit, 0.0)

    def slope_ends(self, level: Level) -> Ends:
        """The limits on the slope."""

        def limit(q: float, upper: bool) -> float:
            tail = self._tail_when_answered(level.tail, steep=upper)
            return self._outer_limit(Regression.slope_limit, tail, upper)

        return level.ends(limit)

    def _tail_when_answered(self, tail: float, steep: bool) -> float:
        """The smaller tail that makes a limit hold among the tests that get an answer.

        At a steep slope all failures may fall at the highest level, and such tests are refused.
        At a shallow one the same goes for the lowest level.
        """
        others = slice(None, -1) if steep else slice(1, None)
        if not all(level.count_is_open for level in self.levels[others]):
            return tail
        regression, shrunk = self.regressions[0], tail
        for _ in range(_SHRINKING_STEPS):
            slope = regression.slope_limit(1 - shrunk if steep else shrunk)
            expected = regression.failures * float(regression.shares(slope)[others].sum())
            shrunk = tail * max(-math.expm1(-expected), _LEAST_ANSWERED)
        return shrunk

    def _outer_limit(
        self, limit_of: Callable[[Regression, float], float], tail: float, upper: bool
    ) -> float:
        if upper:
            return max(limit_of(regression, 1 - tail) for regression in self.regressions)
        return min(limit_of(regression, tail) for regression in self.regressions)

    def interval(self, level: Level, ends: Ends, estimate: float) -> Interval:
        """These limits, with their method and guarantee."""
        reasons = [each.inexact for each in self.levels]
        guarantee: Guarantee = "approximate" if any(reasons) else "exact"
        guessed = [estimator_of(each.fit).assumptions for each in self.levels if not each.inexact]
        method = (
            f"{self.law.title} over {len(self.levels)} levels: conditional distribution of "
            "the slope, by quadrature"
        )
        notes = dict.fromkeys(itertools.chain(*reasons, *guessed))
        return level.interval(ends, estimate, method, guarantee, *notes)


@dataclass(frozen=True)
class FittedLaw:
    """Maximum-likelihood estimates of a life-stress law, and the limits that go with them."""

    law: str
    use: float
    mean: float
    slope: float
    samples: Mapping[float, Sample] = field(repr=False)
    _model: StressModel = field(repr=False)

    def mean_interval(self, confidence: float = 0.95, side: Side = "two-sided") -> Interval:
        """Limits on the mean life, or MTBF, at the level in use.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> hot, hotter = [2100, 3900, 8800, 15200], [160, 420, 910, 1250]
        >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
        >>> [round(end) for end in stress.mean_interval(0.9)]
        [13263, 528877]
        """
        level = Level(confidence, side)
        return self._model.interval(level, self._model.mean_ends(level), self.mean)

    @overload
    def quantile_interval(
        self, p: float, confidence: float = ..., side: Side = ...
    ) -> Interval: ...
    @overload
    def quantile_interval(
        self, p: ArrayLike, confidence: float = ..., side: Side = ...
    ) -> Interval[Array]: ...
    def quantile_interval(
        self, p: ArrayLike, confidence: float = 0.95, side: Side = "two-sided"
    ) -> "Interval | Interval[Array]":
        """Limits on the time in use by which a given share of units has failed.

        Parameters
        ----------
        p : float or array
            The share that has failed. 0.1 gives the B10 life.
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.

        Returns
        -------
        Interval
            Its limits are arrays if `p` is one.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> hot, hotter = [2100, 3900, 8800, 15200], [160, 420, 910, 1250]
        >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
        >>> [round(end) for end in stress.quantile_interval(0.1)]
        [1031, 86998]
        """
        level = Level(confidence, side)
        low, high = self._model.mean_ends(level)

        def at(share: float) -> Interval:
            c = -math.log1p(-arguments.probability("p", share))
            return self._model.interval(level, (c * low, c * high), c * self.mean)

        return at_each("p", p, at)

    @overload
    def survival_interval(
        self, t: float, confidence: float = ..., side: Side = ...
    ) -> Interval: ...
    @overload
    def survival_interval(
        self, t: ArrayLike, confidence: float = ..., side: Side = ...
    ) -> Interval[Array]: ...
    def survival_interval(
        self, t: ArrayLike, confidence: float = 0.95, side: Side = "two-sided"
    ) -> "Interval | Interval[Array]":
        """Limits on the chance that a unit lasts past a given time in use.

        Parameters
        ----------
        t : float or array
            The time to be survived.
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.

        Returns
        -------
        Interval
            Its limits are arrays if `t` is one.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> hot, hotter = [2100, 3900, 8800, 15200], [160, 420, 910, 1250]
        >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
        >>> [round(end, 2) for end in stress.survival_interval(8760)]
        [0.41, 0.99]
        """
        level = Level(confidence, side)
        low, high = self._model.mean_ends(level)

        def at(time: float) -> Interval:
            time = arguments.finite("t", time)
            least = 0.0 if side == "upper" else surviving(time, low)
            ends = least, surviving(time, high)
            return self._model.interval(level, ends, surviving(time, self.mean))

        return at_each("t", t, at)

    def slope_interval(self, confidence: float = 0.95, side: Side = "two-sided") -> Interval:
        """Limits on the activation energy in eV, or on the power of the power law.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> hot, hotter = [2100, 3900, 8800, 15200], [160, 420, 910, 1250]
        >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
        >>> [round(end, 2) for end in stress.slope_interval()]
        [0.28, 1.19]
        """
        level = Level(confidence, side)
        return self._model.interval(level, self._model.slope_ends(level), self.slope)

    def goodness_of_fit(self) -> ModelTest:
        """Test whether the levels' mean lives follow the law. This needs three levels.

        Returns
        -------
        ModelTest
            A named tuple of `statistic`, `p_value`, `method` and `guarantee`. A small p-value
            speaks against the law.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> totals = {85: (60000, 3), 105: (21000, 5), 125: (5200, 8)}
        >>> samples = {level: tt.Sample.exposure(*each) for level, each in totals.items()}
        >>> round(tt.fit_stress(samples, use=55).goodness_of_fit().p_value, 2)
        0.66
        """
        return self._model.law_test()


def stress_model_of(fit: FittedLaw) -> StressModel:
    """The working parts of a fit. StressFit is public, so they are not a public attribute."""
    return fit._model


def _mildness(law: Law, stresses: list[float], use: float) -> Floats:
    return np.array([law.mildness(stress) - law.mildness(use) for stress in stresses])


def _checked_levels(samples: Mapping[float, Sample | Times], law: Law) -> tuple[StressLevel, ...]:
    """The levels from the mildest to the harshest, once it is known that they give a slope."""
    if not isinstance(samples, Mapping):
        raise InputError(
            f"samples must be a dictionary of a Sample for each stress level, got {samples!r:.60}"
        )
    if not 2 <= len(samples) <= MAX_LEVELS:
        raise InputError(
            f"fitting a law needs from 2 to {MAX_LEVELS} stress levels, got {len(samples)}"
        )
    levels = []
    for key, data in samples.items():
        stress = law.checked("each stress level", key)
        try:
            levels.append(_reduce_level(stress, as_sample(data)))
        except InputError as error:
            error.source = f"at {law.level_words(stress)}"
            raise
    levels.sort(key=lambda level: level.stress)
    if len({law.mildness(level.stress) for level in levels}) < len(levels):
        raise InputError(
            "two stress levels are too close to tell apart", remedy="join their samples"
        )
    if len({record_of(level.fit.sample).unit for level in levels} - {""}) > 1:
        raise InputError("the levels' times are in different units", remedy="convert them to one")
    failing = [level for level in levels if level.fit.sample.failures]
    remedy = "test for longer, or take the acceleration as known (see `twoexp mtbf --help`)"
    if not failing:
        raise InputError(f"no unit failed, so the {law.slope_name} has no estimate", remedy=remedy)
    for name, end in (("lowest", levels[0]), ("highest", levels[-1])):
        if len(failing) == 1 and failing[0] is end:
            raise InputError(
                f"all failures are at the {name} level, {law.level_words(end.stress)}, so the "
                f"{law.slope_name} has no finite estimate",
                remedy=remedy,
            )
    return tuple(levels)


def _regressions(levels: tuple[StressLevel, ...], x: Floats) -> tuple[Regression, ...]:
    """The data as they are, and with one more failure at either end of the open levels."""
    times = np.array([level.time for level in levels])
    failures = np.array([level.failures for level in levels], float)
    open_levels = [index for index, level in enumerate(levels) if level.count_is_open]
    regressions = [Regression(x, times, failures)]
    for index in dict.fromkeys(open_levels[:1] + open_levels[-1:]):
        one_more = failures.copy()
        one_more[index] += 1
        regressions.append(Regression(x, times, one_more))
    return tuple(regressions)
