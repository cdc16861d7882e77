"""A fitted sample, and every one-sample interval."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, overload

from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from . import diagnostics, order_limits
from .diagnostics import ModelTest
from .fitting import DATA_CHOSE_TAILS, MNA, Estimator, IntervalMethod, model_for
from .interval import Array, Ends, Interval, Level, at_each
from .models import Model, rate_of, scale_target, surviving
from .order_limits import sample_median_interval
from .resolution import Resolution
from .sample import Sample

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen


@dataclass(frozen=True)
class FittedModel:
    """Maximum-likelihood estimates, and the limits that go with them."""

    sample: Sample
    location: float
    scale: float
    _estimator: Estimator = field(repr=False)

    def location_interval(
        self, confidence: float = 0.95, side: Side = "two-sided", shortest: bool = False
    ) -> Interval:
        """Limits on the location: the time before which nothing fails.

        This needs a fit that estimated the location.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> [round(end) for end in fit.location_interval(0.9)]
        [49, 160]
        """
        self._estimator.unknown_location("location_interval")
        return self._estimator.target_interval(0.0, Level(confidence, side, shortest), "exact")

    def scale_interval(
        self, confidence: float = 0.95, side: Side = "two-sided", shortest: bool = False
    ) -> Interval:
        """Limits on the scale: the mean life past the location.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> [round(end) for end in fit.scale_interval()]
        [182, 697]
        """

        def ends_of(model: Model, level: Level) -> Ends:
            if shortest and model.pivotal:
                low, high = scale_target(0.0, model.exposure, model.k).shortest(level.alpha)
                return float(low), float(high)
            return level.ends(model.scale_limit, 0.0)

        level = Level(confidence, side, shortest)
        method = IntervalMethod(self._estimator.scale_method, ends_of)
        return self._estimator.scale_interval(level, method, self.scale, side != "lower")

    def rate_interval(
        self, confidence: float = 0.95, side: Side = "two-sided", shortest: bool = False
    ) -> Interval:
        """Limits on the failure rate, which is 1 / scale.

        `side` refers to the rate, so the upper limit is the one that goes with a lower limit on
        life.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> round(fit.rate_interval(side="upper").high, 5)
        0.00503
        """

        def ends_of(model: Model, level: Level) -> Ends:
            def limit(q: float, upper: bool) -> float:
                return rate_of(model.scale_limit(arguments.complement(q), not upper))

            return level.ends(limit, 0.0)

        level = Level(confidence, side, shortest)
        method = IntervalMethod(self._estimator.scale_method, ends_of)
        return self._estimator.scale_interval(level, method, rate_of(self.scale), side != "upper")

    def mean_interval(
        self,
        confidence: float = 0.95,
        side: Side = "two-sided",
        shortest: bool = False,
        *,
        method: str = "exact",
    ) -> Interval:
        """Limits on the mean life, location + scale. With a location of 0 this is the MTBF.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.
        method : {"exact", "approx"}
            "approx" is the closed-form approximation of Krishnamoorthy and Xia.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> [round(end) for end in fit.mean_interval()]
        [313, 801]
        """
        return self._estimator.target_interval(1.0, Level(confidence, side, shortest), method)

    def median_interval(
        self,
        confidence: float = 0.95,
        side: Side = "two-sided",
        shortest: bool = False,
        *,
        method: str = "exact",
    ) -> Interval:
        """Limits on the median life: the time by which half of all units have failed.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.
        method : {"exact", "approx", "sample-median"}
            "approx" is the closed-form approximation of Krishnamoorthy and Xia. "sample-median" is
            Abu-Shawiesh's rule, which holds far less often than stated, and warns.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> [round(end) for end in fit.median_interval()]
        [249, 592]
        """
        arguments.check_choice("method", method, ("exact", "approx", "sample-median"))
        level = Level(confidence, side, shortest)
        if method == "sample-median":
            return sample_median_interval(self.sample, self._estimator.model, level)
        return self._estimator.target_interval(math.log(2), level, method)

    @overload
    def quantile_interval(
        self,
        p: float,
        confidence: float = ...,
        side: Side = ...,
        shortest: bool = ...,
        *,
        method: str = ...,
    ) -> Interval: ...
    @overload
    def quantile_interval(
        self,
        p: ArrayLike,
        confidence: float = ...,
        side: Side = ...,
        shortest: bool = ...,
        *,
        method: str = ...,
    ) -> Interval[Array]: ...
    def quantile_interval(
        self,
        p: ArrayLike,
        confidence: float = 0.95,
        side: Side = "two-sided",
        shortest: bool = False,
        *,
        method: str = "exact",
    ) -> "Interval | Interval[Array]":
        """Limits on the time by which a given share of units has failed.

        Parameters
        ----------
        p : float or array
            The share that has failed. 0.1 gives the B10 life.
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.
        method : {"exact", "approx"}
            "approx" is the closed-form approximation of Krishnamoorthy and Xia.

        Returns
        -------
        Interval
            Its limits are arrays if `p` is one.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> [round(end) for end in fit.quantile_interval(0.1)]
        [64, 212]
        """
        level = Level(confidence, side, shortest)

        def at(share: float) -> Interval:
            c = -math.log1p(-arguments.probability("p", share))
            return self._estimator.target_interval(c, level, method)

        return at_each("p", p, at)

    @overload
    def survival_interval(
        self,
        t: float,
        confidence: float = ...,
        side: Side = ...,
        shortest: bool = ...,
        *,
        method: str = ...,
    ) -> Interval: ...
    @overload
    def survival_interval(
        self,
        t: ArrayLike,
        confidence: float = ...,
        side: Side = ...,
        shortest: bool = ...,
        *,
        method: str = ...,
    ) -> Interval[Array]: ...
    def survival_interval(
        self,
        t: ArrayLike,
        confidence: float = 0.95,
        side: Side = "two-sided",
        shortest: bool = False,
        *,
        method: str = "exact",
    ) -> "Interval | Interval[Array]":
        """Limits on the reliability: the chance that a unit lasts past a given time.

        Parameters
        ----------
        t : float or array
            The time to be survived.
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.
        method : {"exact", "approx"}
            "approx" is the closed-form approximation of Krishnamoorthy and Xia.

        Returns
        -------
        Interval
            Its limits are arrays if `t` is one.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> [round(end, 3) for end in fit.survival_interval(300)]
        [0.393, 0.778]
        """
        level = Level(confidence, side, shortest)
        approximated = self._estimator.model_to_approximate(method, level)

        def at(time: float) -> Interval:
            time = arguments.finite("t", time)
            estimate = surviving(time - self.location, self.scale)
            if approximated:
                ends = level.ends(partial(approximated.mna_survival_limit, time), 0, 1)
                return level.interval(ends, estimate, MNA, "approximate", *approximated.notes)

            def ends_of(model: Model, level: Level) -> Ends:
                return level.ends(partial(model.survival_limit, time), 0.0, 1.0)

            inexact = DATA_CHOSE_TAILS if shortest else ""
            exact = IntervalMethod(self._estimator.model.method, ends_of, inexact)
            ends, guarantee, notes = self._estimator.limits(self._estimator.model, level, exact)
            return level.interval(ends, estimate, exact.name, guarantee, *notes)

        return at_each("t", t, at)

    def tolerance_interval(
        self,
        content: float,
        confidence: float = 0.95,
        side: Side = "lower",
        order: int = 1,
        of: int = 1,
        *,
        method: str = "exact",
        tails: str = "equal",
    ) -> Interval:
        """A life that a given share of units will reach, or a range that holds that share.

        Parameters
        ----------
        content : float
            The share of units. With 0.9, a lower limit is a life that 90% of units will reach.
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"lower", "upper", "two-sided"}
            A life that this share will reach, one by which it will have failed, or a range.
        order, of : int
            Ask about failure number `order` in a lot of `of` new units (default: one unit).
            `content` is then a share of such lots.
        method : {"exact", "approx"}
            "approx" is the closed-form approximation of Krishnamoorthy and Xia.
        tails : {"equal", "any"}
            For two sides, "any" gives the exact interval. "equal" gives a wider, conservative one
            that leaves out no more than half of the rest at each end.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> round(fit.tolerance_interval(0.9).low)
        93
        """
        level = Level(confidence, side)
        arguments.check_tails(tails, side)
        order, of = order_limits.checked_order(order, of)
        targets = order_limits.ToleranceTargets(content, level, order, of)
        estimate = self.location + targets.centre * self.scale
        approximated = self._estimator.model_to_approximate(method, level)
        if tails == "any":
            if approximated or of > 1:
                raise InputError(
                    "tails of any size are only for single units, by the exact method",
                    remedy="leave the tails equal",
                )
            order_limits.check_has_failures(self._estimator.model, "tails='any'")
            name = f"two-sided tolerance interval, from the {self._estimator.pivot_name}"
            return self._estimator.life_interval(
                level,
                IntervalMethod(name, targets.exact_ends, self._estimator.open_count_note),
                estimate,
            )
        lot = f"failure {order} of {of}; " if of > 1 else ""
        if approximated:
            limit = partial(approximated.mna_limit, mirror_lower=True)
            ends = targets.ends(limit, approximated.least, level)
            note = order_limits.PAIR_NOTE if side == "two-sided" else ""
            notes = note, *approximated.notes, self._estimator.negative_life_note(ends)
            return level.interval(ends, estimate, lot + MNA, "approximate", *notes)

        def ends_of(model: Model, level: Level) -> Ends:
            return targets.ends(model.limit, model.least, level)

        exact = IntervalMethod(
            lot + self._estimator.model.method, ends_of, paired=side == "two-sided"
        )
        return self._estimator.life_interval(level, exact, estimate)

    def prediction_interval(
        self,
        confidence: float = 0.95,
        side: Side = "two-sided",
        order: int = 1,
        of: int = 1,
        *,
        shortest: bool = False,
    ) -> Interval:
        """Limits on when a new unit will fail, or a given failure in a lot of new units.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        order, of : int
            Ask about failure number `order` in a lot of `of` new units (default: one unit).
        shortest : bool
            True gives the shortest two-sided interval, whose two tails are unequal.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> round(fit.prediction_interval(side="upper", order=1, of=5).high)
        353
        """
        level = Level(confidence, side, shortest)
        return self._estimator.prediction(level, *order_limits.checked_order(order, of))

    def later_failure_interval(
        self,
        failure: int,
        confidence: float = 0.95,
        side: Side = "two-sided",
        *,
        content: float | None = None,
        running: str | None = None,
    ) -> Interval:
        """Limits on when a later failure of this same test will come, if it keeps running.

        Parameters
        ----------
        failure : int
            The number of that failure, counting those already seen.
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}
            Both limits, or only one of them.
        content : float, optional
            Give tolerance limits for this share of such tests, in place of prediction limits.
        running : {"all", "last"}, optional
            If units were censored at different times: whether all of them still run, or only those
            censored last.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit(tt.Sample.type2([162, 200, 271], n=10))
        >>> [round(end) for end in fit.later_failure_interval(5)]
        [286, 1624]
        """
        level = Level(confidence, side)
        seen = self.sample.failures
        now, units, note = order_limits.still_running(self.sample, running)
        order = arguments.whole("failure", failure, seen + 1, seen + units) - seen
        arguments.check_whole("the number of running units", units, 1, arguments.MAX_UNITS)
        if content is None:
            return self._estimator.prediction(level, order, units, now, note)
        targets = order_limits.ToleranceTargets(content, level, order, units)

        def ends_of(model: Model, level: Level) -> Ends:
            # Further times are counted from 0, which no rounding moves.
            start = now + model.lateness if now else 0.0
            return targets.ends(
                lambda c, q, upper: start + c * model.scale_limit(q, upper), start, level
            )

        name = f"failure {order} of {units} running units; {self._estimator.scale_method}"
        method = IntervalMethod(name, ends_of, paired=side == "two-sided", note=note)
        estimate = now + targets.centre * self.scale
        return self._estimator.scale_interval(level, method, estimate, side != "lower")

    def distribution(self) -> "rv_frozen":
        """The fitted distribution, to hand over to SciPy. It carries none of the uncertainty.

        Returns
        -------
        The frozen `scipy.stats.expon` at the estimated location and scale.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> float(tt.fit([120, 340, 560, 910, 1500], location=0).distribution().mean())
        686.0
        """
        if not 0 < self.scale < math.inf:
            raise InputError(
                f"the scale is estimated at {self.scale:g}, which gives no distribution",
                remedy="use a limit from scale_interval as the scale of scipy.stats.expon",
            )
        from scipy.stats import expon

        return expon(loc=self.location, scale=self.scale)

    def goodness_of_fit(self) -> ModelTest:
        """Test whether the failure rate is constant, as every limit here assumes.

        For rows of totals, it tests whether the rows share one rate.

        Returns
        -------
        ModelTest
            A named tuple of `statistic`, `p_value`, `method` and `guarantee`. If the p-value is
            below 0.05, `method` also says whether the rate rises or falls.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> round(fit.goodness_of_fit().p_value, 2)
        0.26
        """
        return self._estimator.diagnosis().test

    def location_test(self, location: float = 0.0) -> ModelTest:
        """Test whether the first failure came too late for a given location.

        Parameters
        ----------
        location : float
            The location to test (default 0), against any later one.

        Returns
        -------
        ModelTest
            A named tuple of `statistic`, `p_value`, `method` and `guarantee`. A small p-value
            speaks against that location.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([162, 200, 271, 302, 393, 508, 539, 629, 706, 777])
        >>> round(fit.location_test(0).p_value, 3)
        0.018
        """
        model = model_for(self.sample, None)
        location = arguments.finite("location", location)
        return diagnostics.location_test(model, location, self._estimator.coarse_resolution)


def estimator_of(fit: FittedModel) -> Estimator:
    """The working parts of a fit. Fit is public, so they are not one of its public attributes."""
    return fit._estimator


def fit_model(
    sample: Sample, location: float, stated: Resolution | None = None, sharp: bool = False
) -> FittedModel:
    """Fit a sample at a known location, for code below the public `fit`."""
    estimator = Estimator.of(sample, location, stated, sharp)
    return FittedModel(estimator.sample, estimator.model.origin, estimator.model.scale, estimator)
