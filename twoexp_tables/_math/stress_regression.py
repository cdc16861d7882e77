"""Exact conditional inference on ln(mean) = a + b x, from total times and failures by level.

With A(b) = sum of time * exp(-b x) and R failures in all, the slope b has the weight
exp(-b * sum of failures * x) / A(b)^R. Given b, A(b) over the mean at x = 0 is Gamma(R).
Everything is in logarithms, since the weight's tails are only exponential.
"""

import math
from functools import cached_property

import numpy as np

from .._errors import InputError
from .._lazy import special
from .._types import Floats
from .quadrature import legendre_rule
from .roots import normal_quantile, root_between, where_chance_is

# The weight is integrated until it has fallen to e^-this of its peak.
_DEPTH = 42.0
_NODES = 10
# A panel spans this many of the shortest lengths over which an integrand can change.
_PANEL_LENGTHS = 2.0
_MOST_PANELS = 50_000


class Regression:
    """Some failures must lie above the least x, and some below the greatest."""

    def __init__(self, x: Floats, times: Floats, failures: Floats) -> None:
        self.failures = float(failures.sum())
        # Measured from the failures' centre, the weight is just A(b)^-R.
        self.centre = float(x @ failures) / self.failures
        self._x, self._log_times = x - self.centre, np.log(times)
        self._reach = max(float(np.ptp(x)), float(np.abs(x).max()))
        self.slope = self._likeliest_slope()
        self._least_log_total = float(self._log_total(np.array([self.slope]))[0])

    def _log_total(self, slopes: Floats) -> Floats:
        """ln A(b), with x measured from the centre."""
        terms = self._log_times[:, None] - self._x[:, None] * slopes
        largest = terms.max(axis=0)
        return largest + np.log(np.exp(terms - largest).sum(axis=0))

    def shares(self, slope: float) -> Floats:
        """The share of all failures that each level expects at this slope."""
        terms = self._log_times - slope * self._x
        weights = np.exp(terms - terms.max())
        return weights / weights.sum()

    def _likeliest_slope(self) -> float:
        def excess(slope: float) -> float:
            return float(self.shares(slope) @ self._x)

        reach = 1 / float(np.ptp(self._x))
        while excess(reach) > 0 or excess(-reach) < 0:
            reach *= 4
        if excess(0.0):
            return root_between(excess, -reach, reach)
        return 0.0

    def log_mean(self, x: float = 0.0) -> float:
        """The logarithm of the maximum-likelihood mean at x."""
        at_centre = self._least_log_total - math.log(self.failures)
        return at_centre + self.slope * (x - self.centre)

    @cached_property
    def _slope_error(self) -> float:
        return 1 / math.sqrt(self.failures * float(self.shares(self.slope) @ self._x**2))

    def _weight(self, log_totals: Floats) -> Floats:
        return np.exp(self.failures * (self._least_log_total - log_totals))

    @cached_property
    def _edges(self) -> Floats:
        """The ends of the panels that cover the weight."""
        width = _PANEL_LENGTHS / (math.sqrt(self.failures) * self._reach)
        steps = 1.25 ** np.arange(math.log(_MOST_PANELS, 1.25))
        counts = []
        for direction in (-1, 1):
            weights = self._weight(self._log_total(self.slope + direction * width * steps))
            if weights[-1] > math.exp(-_DEPTH):
                raise InputError(
                    "the stress levels with failures are too close together to fit a slope and "
                    "reach the level in use",
                    remedy="test at levels that lie further apart",
                )
            counts.append(math.ceil(steps[np.argmax(weights <= math.exp(-_DEPTH))]))
        return self.slope + width * np.arange(-counts[0], counts[1] + 1)

    @cached_property
    def _rule(self) -> tuple[Floats, Floats]:
        """At each node: ln A(b) with x measured from 0, and the weight for a panel of width 1."""
        nodes, weights = legendre_rule(_NODES)
        slopes = (self._edges[:-1, None] + np.diff(self._edges)[:, None] * nodes).ravel()
        log_totals = self._log_total(slopes)
        masses = self._weight(log_totals) * np.tile(weights, self._edges.size - 1)
        return log_totals - slopes * self.centre, masses

    def slope_limit(self, q: float) -> float:
        """The limit that falls above the slope with probability q."""
        nodes, weights = legendre_rule(_NODES)
        reached = np.append(0, np.cumsum(self._rule[1].reshape(-1, _NODES).sum(axis=1)))
        wanted = q * reached[-1]
        panel = int(np.searchsorted(reached, wanted)) - 1
        start, width = self._edges[panel], self._edges[panel + 1] - self._edges[panel]

        def excess(part: float) -> float:
            if part == 1:
                return float(reached[panel + 1] - wanted)
            inside = self._weight(self._log_total(start + part * width * nodes)) @ weights
            return float(reached[panel] + part * inside - wanted)

        return float(start + width * root_between(excess, 0.0, 1.0))

    def mean_limit(self, q: float) -> float:
        """The limit that falls above the mean at x = 0 with probability q."""
        log_totals, masses = self._rule
        masses = masses / masses.sum()

        def confidence_below(mean: float) -> float:
            # Past e^300 the gamma tail is 0 for any count of failures.
            ratios = np.exp(np.minimum(log_totals - math.log(mean), 300))
            return float(special.gammaincc(self.failures, ratios) @ masses)

        error = math.hypot(self.centre * self._slope_error, 1 / math.sqrt(self.failures))
        log_start = min(max(self.log_mean() + normal_quantile(q) * error, -600), 600)
        return where_chance_is(confidence_below, q, math.exp(log_start), error / 2)
