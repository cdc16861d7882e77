"""Many time-truncated bounds at once. truncated.py has the method, and takes the odd cases.

The values of the B-splines depend on no argument, so one table of them serves all the problems.
"""

from functools import cache

import numpy as np

from .._types import Flags, Floats, Indices
from .quadrature import legendre_rule
from .roots import find_roots_by_secants
from .solve import gamma_quantile
from .truncated import LOG_RATE_RANGE, NODES, interpolate, sum_densities

# A spline of this order falls to 1e-263, which still fits a double.
_MOST_FAILURES = 150
_MOST_PANELS = 4
_BLOCK = 64
_LARGEST_EXPONENT = 700


def _panels(n: Floats, ratio: Floats) -> Floats:
    return np.ceil(1 / (np.sqrt(n) * ratio))


def _most_failures(n: Floats, ratio: Floats) -> Floats:
    """With more failures than this, the estimate is surely below the ratio."""
    return np.floor(np.minimum(n / ratio, n))


def is_regular(n: Floats, ratio: Floats, conditional: bool) -> Flags:
    """Whether `bounds` takes the problem: it is small, has a root, and its time limit binds."""
    is_small = (_most_failures(n, ratio) <= _MOST_FAILURES) & (_panels(n, ratio) <= _MOST_PANELS)
    has_root = ratio <= n - 1 if conditional else ratio < n
    return is_small & has_root & (n * ratio > 1)


def bounds(n: Floats, ratio: Floats, below: Floats, above: Floats, conditional: bool) -> Floats:
    """The means at which the estimate is `below` and `above` the ratio with these probabilities."""
    upper, tail = above < below, np.minimum(above, below)
    failures = np.maximum(np.rint(-n * np.expm1(-1 / ratio)), 1)
    start = np.log(gamma_quantile(tail, failures, upper=upper) / failures)
    slope = np.sqrt(-2 * failures * np.log(tail))
    panels, found = _panels(n, ratio), np.empty(n.size)
    # Problems of like size share a block, and so a short table.
    order = np.argsort(_most_failures(n, ratio))
    for count in np.unique(panels):
        alike = order[panels[order] == count]
        for rows in np.split(alike, range(_BLOCK, alike.size, _BLOCK)):
            outcomes = _Outcomes(n[rows], ratio[rows], upper[rows], conditional, int(count))
            found[rows] = outcomes.solve(tail[rows], start[rows], slope[rows])
    return ratio * np.exp(-found)


@cache
def _splines(panels: int) -> Floats:
    """M_k at the nodes of each of its k * panels panels, a row to a panel, for k = 1, 2 and on."""
    splines = sum_densities(0.0, _MOST_FAILURES, panels)
    return np.vstack([values.reshape(-1, NODES).copy() for _, _, values in splines])


def _ranges(begins: Floats, ends: Floats) -> tuple[Indices, Indices]:
    """The whole numbers of each range laid end to end, after the range that each belongs to."""
    lengths = np.maximum(ends - begins, 0).astype(int)
    owners = np.repeat(np.arange(lengths.size), lengths)
    firsts = begins.astype(int) - (np.cumsum(lengths) - lengths)
    return owners, np.arange(owners.size) + firsts[owners]


class _Outcomes:
    """For each problem, the outcomes with an estimate above its ratio if `upper`, else below."""

    def __init__(
        self, n: Floats, ratio: Floats, upper: Flags, conditional: bool, panels: int
    ) -> None:
        self._n, self._ratio, self._upper, self._conditional = n, ratio, upper, conditional
        self._panels = panels
        self._fewest = np.minimum(np.floor(n / (ratio + 1)), n - 1)
        self._most = _most_failures(n, ratio)
        most = int(self._most.max())
        self._counts = np.arange(min(n.max(), most + 12 * np.sqrt(most) + 100) + 1)[:, None]
        with np.errstate(divide="ignore"):
            steps = np.log(np.maximum(n - self._counts[:-1], 0) / self._counts[1:])
        self._log_choices = np.vstack([np.zeros(n.size), np.cumsum(steps, axis=0)])
        self._table = _splines(panels)[: panels * most * (most + 1) // 2]

        # A split is one problem with one count k of failures that can fall on either side.
        self._problem, self._k = problem, k = _ranges(self._fewest + 1, self._most + 1)
        cut = np.clip(k * ratio[problem] - (n[problem] - k), 0, k) * panels
        self._cut_panel = cut_panel = np.minimum(cut.astype(int), k * panels - 1)
        first_row, above = panels * k * (k - 1) // 2, upper[problem]
        whole_panels = np.where(above, cut_panel + 1, 0), np.where(above, k * panels, cut_panel)
        self._split, self._panel = _ranges(*whole_panels)
        self._owner = problem[self._split]
        self._table_place = self._owner * len(self._table) + first_row[self._split] + self._panel

        nodes, weights = legendre_rule(NODES)
        begin, end = np.where(above, cut - cut_panel, 0), np.where(above, 1, cut - cut_panel)
        self._inner = begin + np.multiply.outer(nodes, end - begin)
        # Tilted as at the estimate, the spline is interpolated best where the mass lies.
        tilt = 1 / (ratio[problem] * panels)
        tilted = self._table[first_row + cut_panel].T * np.exp(-np.multiply.outer(nodes, tilt))
        spline = interpolate(tilted, self._inner) * np.exp(tilt * self._inner)
        self._part = spline * np.multiply.outer(weights, end - begin)

    def solve(self, tail: Floats, start: Floats, slope: Floats) -> Floats:
        """The ln(rate * ratio) at which the outcomes have the probability `tail`."""
        trial, direction = start.copy(), np.where(self._upper, -1, 1)

        def excess(log_rate: Floats, rows: Indices) -> Floats:
            trial[rows] = log_rate
            reached = np.maximum(self._probability(np.exp(trial) / self._ratio), 0)
            return (direction * np.log(reached / tail))[rows]

        low, high = (np.full(tail.size, end) for end in LOG_RATE_RANGE)
        return find_roots_by_secants(excess, start, slope, low, high, 1e-10)

    def _probability(self, rate: Floats) -> Floats:
        counts, problem, step = self._counts, self._problem, rate / self._panels
        log_survivors = self._log_choices - rate * (self._n - counts)
        log_weight = (log_survivors + counts * np.log(rate))[self._k, problem]

        nodes, weights = legendre_rule(NODES)
        integrals = (np.exp(-np.multiply.outer(step, nodes)) * weights) @ self._table.T
        whole = _bounded_exp(log_weight[self._split] - step[self._owner] * self._panel)
        whole *= integrals.take(self._table_place)
        parts = _bounded_exp(log_weight - step[problem] * self._cut_panel)
        parts *= (self._part * np.exp(-step[problem] * self._inner)).sum(axis=0)
        split = np.bincount(self._owner, whole, rate.size) + np.bincount(problem, parts, rate.size)

        chances = np.exp(log_survivors + counts * np.log(-np.expm1(-rate)))
        total = split / self._panels + self._whole_counts(chances)
        if self._conditional:
            return total / -np.expm1(-self._n * rate)
        return total

    def _whole_counts(self, chances: Floats) -> Floats:
        counts = self._counts
        few = chances.sum(axis=0, where=(counts >= self._conditional) & (counts <= self._fewest))
        rest = chances.sum(axis=0, where=counts <= self._most)
        many = np.where(rest < 0.5, 1 - rest, chances.sum(axis=0, where=counts > self._most))
        return np.where(self._upper, few, many)


def _bounded_exp(exponents: Floats) -> Floats:
    return np.exp(np.minimum(exponents, _LARGEST_EXPONENT))
