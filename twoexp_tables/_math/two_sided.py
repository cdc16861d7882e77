"""Exact two-sided tolerance intervals: how often a pair of factors misses its content.

A pair (low, high) multiplies the exposure, which is G ~ Gamma(k) in units of the scale. With an
unknown location the interval also starts E / n late; with a known one, n is None.
"""

from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from .._arrays import flat, map_blocks
from .._numbers import complement, double
from .._types import FloatOrArray, FloatOrArrayT, Floats, Indices, LevelT
from .quadrature import gamma_log_density, legendre_rule
from .roots import find_roots, find_roots_by_secants
from .solve import gamma_tails

_NODES = 12
# No pair that is offered holds its content with a smaller G.
_LEAST_OPENING = 1e-20
_SHRINKING = 1 / 3
_DEVIATES = np.arange(-9, 12.5, 1.5)
# Problems that are searched together, and integrated together: each has a few hundred nodes.
_BLOCK, _IN_A_PASS = 2048, 64
# `_straightened` of a miss on one side stays below this at any confidence that is offered.
_MOST_STRAIGHTENED = 12.0


class QuantileSource(Protocol):
    """A quick source of the quantiles of W and of G."""

    def pivot(self, q: FloatOrArrayT, k: FloatOrArrayT, shift: FloatOrArrayT) -> FloatOrArrayT: ...
    def gamma(self, tail: FloatOrArrayT, shape: FloatOrArrayT, upper: bool) -> FloatOrArrayT: ...


def _room(g: Floats, low: Floats, high: Floats, content: Floats) -> Floats:
    """How late the interval may start, given G = g, and still hold the content."""
    return np.log1p(-np.exp((low - high) * g)) - np.log(content) - low * g


def held_range(low: Floats, high: Floats, content: Floats) -> tuple[Floats, Floats]:
    """The G between which the interval can hold the content; NaN where it never does."""
    with np.errstate(all="ignore"):
        opens = -np.log1p(-content) / (high - low)
        peak = np.log(high / low) / (high - low)
        rows = np.flatnonzero((low > 0) & (low < high) & (_room(peak, low, high, content) > 0))
    is_endless = (low <= 0) & (low < high)
    first, last = np.where(is_endless, opens, np.nan), np.where(is_endless, np.inf, np.nan)

    # The room is concave in G, so Newton's steps approach each root from its outer side.
    both = np.tile(rows, 2)
    low, high, content = low[both], high[both], content[both]
    closes = -np.log(content) / low
    rises = np.arange(both.size) < rows.size
    scale = np.where(rises, -1, 1) / np.log(content)

    def equation(g: Floats, which: Indices) -> tuple[Floats, Floats]:
        width = high[which] - low[which]
        room = _room(g, low[which], high[which], content[which])
        return room * scale[which], (width / np.expm1(width * g) - low[which]) * scale[which]

    start = np.where(rises, opens[both], closes)
    bracket = np.where(rises, start / 2, peak[both]), np.where(rises, peak[both], 2 * start)
    first[rows], last[rows] = find_roots(equation, start, *bracket, residual=1e-10).reshape(2, -1)
    return first, last


def miss_probability(low: float, high: float, k: int, n: int | None, content: float) -> float:
    """The probability that one interval holds less than the content."""
    lows, highs, shapes, contents = flat(low, high, k, content)
    sizes = None if n is None else flat(n)[0]
    return float(_misses(lows, highs, shapes, sizes, contents)[0])


def _misses(low: Floats, high: Floats, k: Floats, n: Floats | None, content: Floats) -> Floats:
    first, last = held_range(low, high, content)
    rows = np.flatnonzero(~np.isnan(first))
    total = np.ones(low.size)
    low, high, k, content, first, last = (x[rows] for x in (low, high, k, content, first, last))
    is_upper = np.arange(2 * rows.size) >= rows.size
    outside = gamma_tails(np.concatenate([first, last]), np.tile(k, 2), is_upper)
    total[rows] = outside.reshape(2, -1).sum(axis=0)
    if n is not None:
        problems = np.array([low, high, k, n[rows], content, first, last])
        for begin in range(0, rows.size, _IN_A_PASS):
            span = slice(begin, begin + _IN_A_PASS)
            total[rows[span]] += _missed_within(*problems[:, span])
    return total


def _missed_within(
    low: Floats, high: Floats, k: Floats, n: Floats, content: Floats, first: Floats, last: Floats
) -> Floats:
    """The probability that G is in the held range, but E / n too early or too late."""
    needed = -np.log1p(-content)
    with np.errstate(divide="ignore"):
        bend = np.where((low <= 0) & (high > 0), needed / high, first)
    # Near each turn the integrand moves within about 1 / n of it, so panels shrink towards it.
    finest = 1e-3 / n
    steps = _SHRINKING ** np.arange(np.log(finest.min()) / np.log(_SHRINKING) + 1)
    steps = np.where(steps > _SHRINKING * finest[:, None], steps, 0.0)
    factors = np.hstack([np.ones((n.size, 1)), 1 + steps, 1 - steps])
    stop = np.maximum(np.minimum(last, k + 10 * np.sqrt(k) + 60), first)
    near = [turn[:, None] * factors for turn in (first, bend, np.minimum(last, 1e300))]
    bulk = k[:, None] * (1 + _DEVIATES / (3 * np.sqrt(k))[:, None]) ** 3
    # With few failures the held range can open far below the bulk, so panels double up to it.
    doublings = 2.0 ** np.arange(1, np.log2(k / np.maximum(first, _LEAST_OPENING)).max())
    rising = np.minimum(first[:, None] * doublings, k[:, None])
    ends = np.sort(np.hstack([*near, rising, bulk]).clip(first[:, None], stop[:, None]))

    owner, panel = np.nonzero(np.diff(ends))
    begin = ends[owner, panel]
    width = ends[owner, panel + 1] - begin
    nodes, weights = legendre_rule(_NODES)
    offsets = np.multiply.outer(nodes, width)
    g = begin + offsets
    earliest = n[owner] * np.maximum(needed[owner] - high[owner] * g, 0)
    latest = n[owner] * _room(g, low[owner], high[owner], content[owner])
    missed = np.exp(-np.maximum(latest, 0)) - np.expm1(-earliest)
    with np.errstate(divide="ignore"):
        at_begin = gamma_log_density(k[owner], begin)
    density = np.exp(at_begin + (k[owner] - 1) * np.log1p(offsets / begin) - offsets)
    in_panels = width / begin * (weights @ (missed * density))
    return np.asarray(np.bincount(owner, in_panels, minlength=n.size))


def solutions(
    source: QuantileSource,
    alpha: FloatOrArray,
    k: FloatOrArray,
    n: FloatOrArray | None,
    content: LevelT,
) -> tuple[Any, Any, Any]:
    """The pair that misses with probability `alpha`, and the probability for each side alone.

    Each factor is a one-sided limit that leaves out half of the missed content.
    """

    def block(*arrays: Floats) -> list[Floats]:
        alpha, k, content, missed, sizes = flat(*arrays)
        return _solve(source, alpha, k, None if n is None else sizes, content, missed)

    missed = double(complement(content)) / 2
    given = {"alpha": alpha, "k": k, "content": double(content), "missed": missed}
    low, high, miss = map_blocks(block, _BLOCK, given | {"n": 1 if n is None else n})
    return low, high, miss


# The two ends of an interval are separate cells of a table.
solution = lru_cache(maxsize=256)(solutions)


def _single_if_one(array: Floats) -> Any:
    """A source of quantiles is far quicker with single numbers than with arrays of one."""
    return array.item() if array.size == 1 else array


def _straightened(miss: Floats) -> Floats:
    """A scale on which a pair's misses are nearly one side's plus a constant, at any size."""
    return -np.log(-np.log(np.minimum(miss, 1)))


def _solve(
    source: QuantileSource,
    alpha: Floats,
    k: Floats,
    n: Floats | None,
    content: Floats,
    missed: Floats,
) -> list[Floats]:
    low_target, high_target = -np.log1p(-missed), -np.log(missed)
    start, slope = _straightened(alpha), -np.log(alpha)

    def pair(straight: Floats, rows: slice | Indices) -> list[Floats]:
        given = np.exp(-np.exp(-straight)), k[rows], low_target[rows], high_target[rows]
        miss, shape, low, high = map(_single_if_one, given)
        if n is None:
            low = low / source.gamma(miss, shape, True)
            high = high / source.gamma(miss, shape, False)
        else:
            size = _single_if_one(n[rows])
            low = source.pivot(miss, shape, size * low) / size
            high = source.pivot(1 - miss, shape, size * high) / size
        return flat(low, high, miss)

    def excess(straight: Floats, rows: Indices) -> Floats:
        low, high, _ = pair(straight, rows)
        sizes = None if n is None else n[rows]
        misses = _misses(low, high, k[rows], sizes, content[rows])
        # Near the root this is the relative error in alpha.
        return (_straightened(misses) - start[rows]) * slope[rows]

    # Half of alpha on each side is conservative, so the root lies above it.
    bracket = _straightened(alpha / 3), np.full(k.size, _MOST_STRAIGHTENED)
    # Rounding 1 - miss, and the errors of the quantiles, make the equation this rough.
    residual = 1e-9 + 1e-15 / alpha + 2e-12 * np.sqrt(k)
    return pair(find_roots_by_secants(excess, start, slope, *bracket, residual), slice(None))
