"""A fitted sample, and every one-sample interval."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self, overload

from numpy.typing import ArrayLike

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from . import diagnostics, future_units, labels, recording
from .diagnostics import ModelTest
from .fitting import model_for, scale_model_for
from .interval import Array, Ends, Interval, Level, at_each
from .labels import Method
from .mna_limits import mna_limit, mna_survival
from .models import Model, UnknownLocation, rate_of, scale_target, surviving
from .recording import Evidence, Recording
from .sample import SCHEME_WORDS, Sample, record_of
from .single_failure import sample_median_interval

_MNA = "modified normal-based approximation (Krishnamoorthy and Xia)"
_FROM_ZERO = "The location is taken as 0, as these data have no first failure to rest on."


@dataclass(frozen=True)
class FittedModel:
    """Maximum-likelihood estimates, and the limits that go with them."""

    sample: Sample
    location: float
    scale: float
    _model: Model = field(repr=False)
    _scale_model: Model = field(repr=False)
    _recording: Recording | None = field(repr=False)
    # What was taken for granted, for the note of every interval.
    _assumed: str = field(repr=False)

    @classmethod
    def _of(
        cls,
        sample: Sample,
        location: float | None,
        stated: Recording | None = None,
        sharp: bool = False,
    ) -> Self:
        sample, assumed = recording.with_survivors_at_limit(sample, stated), ""
        if location is None and record_of(sample).from_zero:
            location, assumed = 0.0, _FROM_ZERO
        elif record_of(sample).scheme_guessed:
            assumed = (
                f"The scheme was guessed from the times: {SCHEME_WORDS[sample.scheme]}. The "
                "guarantee needs the test to have been planned so."
            )
        model = model_for(sample, location)
        if sharp:
            from .sharp import sharpened

            model = sharpened(sample, model)
        if stated:
            model = scale_model = recording.allowing_for(stated, sample, model)
        else:
            scale_model = scale_model_for(sample, model)
        seen = stated or recording.seen_recording(sample, model)
        return cls(sample, model.origin, model.scale, model, scale_model, seen, assumed)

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
        self._two_parameters("location_interval")
        return self._target_interval(0.0, Level(confidence, side, shortest), "exact")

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
                return scale_target(0.0, model.exposure, model.k).shortest(level.alpha)
            return level.ends(model.scale_limit, 0.0)

        level = Level(confidence, side, shortest)
        inexact = "" if side == "lower" else self._if_often_unanswered(level)
        method = Method(self._scale_method, ends_of, inexact)
        return self._interval(level, method, self.scale, self._scale_model)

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
        inexact = "" if side == "upper" else self._if_often_unanswered(level)
        method = Method(self._scale_method, ends_of, inexact)
        return self._interval(level, method, rate_of(self.scale), self._scale_model)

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
        return self._target_interval(1.0, Level(confidence, side, shortest), method)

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
            return sample_median_interval(self.sample, self._model, level)
        return self._target_interval(math.log(2), level, method)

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
    ) -> Interval[Any]:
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
            return self._target_interval(c, level, method)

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
    ) -> Interval[Any]:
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
        two = self._approximated(method, level)

        def at(time: float) -> Interval:
            time = arguments.finite("t", time)
            estimate = surviving(time - self.location, self.scale)
            if two:
                ends = level.ends(partial(mna_survival, two, time), 0, 1)
                return level.interval(ends, estimate, _MNA, "approximate", two.reason)

            def ends_of(model: Model, level: Level) -> Ends:
                return level.ends(partial(model.survival_limit, time), 0.0, 1.0)

            inexact = labels.DATA_CHOSE_TAILS if shortest else ""
            exact = Method(self._model.method, ends_of, inexact)
            return self._interval(level, exact, estimate, self._model)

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
        order, of = future_units.checked_order(order, of)
        targets = future_units.Content(content, level, order, of)
        estimate = self.location + targets.centre * self.scale
        two = self._approximated(method, level)
        if tails == "any":
            if two or of > 1:
                raise InputError("tails='any' is for single units and method='exact'; use 'equal'")
            future_units.check_has_failures(self._model, "tails='any'")
            name = f"two-sided tolerance interval, from the {self._pivot_words}"
            return self._life(
                level, Method(name, targets.exact_ends, self._if_count_open), estimate
            )
        lot = f"failure {order} of {of}; " if of > 1 else ""
        if two:
            ends = targets.ends(partial(mna_limit, two, mirror_lower=True), two.least, level)
            note = future_units.PAIR_NOTE if side == "two-sided" else ""
            notes = note, two.reason, self._if_negative(ends)
            return level.interval(ends, estimate, lot + _MNA, "approximate", *notes)

        def ends_of(model: Model, level: Level) -> Ends:
            return targets.ends(model.limit, model.least, level)

        exact = Method(lot + self._model.method, ends_of, paired=side == "two-sided")
        return self._life(level, exact, estimate)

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
        return self._prediction(level, *future_units.checked_order(order, of))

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
        level, seen = Level(confidence, side), self.sample.failures
        now, units, note = future_units.still_running(self.sample, running)
        order = arguments.whole("failure", failure, seen + 1, seen + units) - seen
        arguments.check_whole("the number of running units", units, 1, arguments.MAX_UNITS)
        if content is None:
            return self._prediction(level, order, units, now, note)
        targets = future_units.Content(content, level, order, units)

        def ends_of(model: Model, level: Level) -> Ends:
            # Further times are counted from 0, which no rounding moves.
            start = now + model.lateness if now else 0.0
            return targets.ends(
                lambda c, q, upper: start + c * model.scale_limit(q, upper), start, level
            )

        name = f"failure {order} of {units} running units; {self._scale_method}"
        inexact = "" if side == "lower" else self._if_often_unanswered(level)
        method = Method(name, ends_of, inexact, paired=side == "two-sided", note=note)
        return self._interval(level, method, now + targets.centre * self.scale, self._scale_model)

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
        return diagnostics.goodness_of_fit(self.sample, self._model, self._coarse_recording)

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
        model, location = model_for(self.sample, None), arguments.finite("location", location)
        return diagnostics.location_test(model, location, self._coarse_recording)

    @property
    def _coarse_recording(self) -> Recording | None:
        """The step, unless only the digits show it: with no ties, it cannot sway a test."""
        seen = self._recording
        return seen if seen and seen.evidence is not Evidence.DIGITS else None

    def _two_parameters(self, purpose: str) -> UnknownLocation:
        if not isinstance(self._model, UnknownLocation):
            raise InputError(f"{purpose} is for an unknown location; fit with location=None")
        return self._model

    def _approximated(self, method: str, level: Level) -> UnknownLocation | None:
        """The model if the approximation is asked for and applies."""
        arguments.check_choice("method", method, ("exact", "approx"))
        if method == "approx" and level.shortest:
            raise InputError("method='approx' has no shortest form; use method='exact'")
        return self._two_parameters("method='approx'") if method == "approx" else None

    @property
    def _scale_method(self) -> str:
        after_first = self._scale_model is not self._model
        return ("given the first failure, " if after_first else "") + self._scale_model.scale_method

    @property
    def _pivot_words(self) -> str:
        return f"chi-square with {2 * self._model.k} degrees of freedom"

    @property
    def _if_count_open(self) -> str:
        return "" if self._model.pivotal else future_units.FIXED_COUNT

    def _target_interval(self, c: float, level: Level, method: str) -> Interval:
        estimate = self.location + c * self.scale
        if two := self._approximated(method, level):
            ends = level.ends(partial(mna_limit, two, c))
            notes = two.reason, self._if_negative(ends)
            return level.interval(ends, estimate, _MNA, "approximate", *notes)

        def ends_of(model: Model, level: Level) -> Ends:
            if level.shortest and model.pivotal:
                return model.target(c).shortest(level.alpha)
            return level.ends(partial(model.limit, c), model.least)

        return self._life(level, Method(self._model.method, ends_of), estimate)

    def _prediction(
        self, level: Level, order: int, of: int, now: float | None = None, note: str = ""
    ) -> Interval:
        future_units.check_has_failures(self._model, "a prediction")

        def ends_of(model: Model, level: Level) -> Ends:
            since = now + model.lateness if now else now
            return future_units.prediction_ends(model, level, order, of, since)

        start = self.location if now is None else now
        estimate = start + self.scale * future_units.median_hazard(order, of)
        name = f"failure {order} of {of} over a {self._pivot_words}"
        return self._life(level, Method(name, ends_of, self._if_count_open, note=note), estimate)

    def _if_often_unanswered(self, level: Level) -> str:
        if self._scale_model is self._model:
            return ""
        return labels.if_often_unanswered(self._scale_model, level)

    def _if_negative(self, ends: Ends) -> str:
        if not labels.is_negative_life(ends):
            return ""
        smallest = record_of(self.sample).first_failure() or 0.0
        are_lifetimes = isinstance(self._model, UnknownLocation) and smallest >= 0
        return labels.NO_POSITIVE_LIFE if are_lifetimes else ""

    def _life(self, level: Level, method: Method, estimate: float) -> Interval:
        """Limits on a time, which rest on the location as well as the scale."""
        interval = self._interval(level, method, estimate, self._model)
        if negative := self._if_negative((interval.low, interval.high)):
            return replace(interval, note=f"{interval.note} {negative}".strip())
        return interval

    def _interval(self, level: Level, method: Method, estimate: float, model: Model) -> Interval:
        ends = model.outer(lambda variant: method.ends_of(variant, level))
        guarantee, notes = labels.label(method, model, level, ends, self._recording)
        return level.interval(ends, estimate, method.name, guarantee, *notes, self._assumed)
