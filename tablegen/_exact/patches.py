"""Making an interpolant: fitting a polynomial on a box, and cutting it into cheaper pieces.

docs/file-format.md defines the smooth functions that are fitted. A fit is measured between its
nodes.
"""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from mpmath import mp

from twoexp_tables._math import solve
from twoexp_tables._math.packing import Piece
from twoexp_tables._types import Flags, Floats

from . import mp_gamma, mp_pivot
from .precision import Real, as_fraction

# The low and high end along each of the three axes.
Box = list[list[float]]


class Budget(NamedTuple):
    """A piece is halved until it has so few terms, or has been halved so often.

    A lookup costs about one multiplication a term, and the file grows with each halving.
    """

    terms: int
    halvings: int


def cut(
    box: Box, coefficients: Floats, error: float, allowance: float, budget: Budget
) -> Iterator[Piece]:
    """Pieces that tile the box, and add at most `allowance` to the `error` of its polynomial.

    On half a box the Chebyshev coefficients of the same polynomial fall off faster, so more of
    them can be dropped. What is dropped is bounded by the sum of its sizes.
    """
    series = coefficients
    for axis, count in enumerate(coefficients.shape):
        series = _transformed(series, _to_chebyshev(count), axis)
    for piece in _cut([list(ends) for ends in box], series, allowance, budget):
        yield piece._replace(error=error + piece.error)


def _cut(box: Box, series: Floats, allowance: float, budget: Budget) -> Iterator[Piece]:
    kept = _kept(series, allowance)
    if kept.sum() <= budget.terms or not budget.halvings:
        powers = np.where(kept, series, 0.0)
        for axis, count in enumerate(series.shape):
            powers = _transformed(powers, chebyshev_rows(count), axis)
        yield Piece(box, powers, kept.sum(axis=1), math.fsum(np.abs(series[~kept])))
        return
    choices = [
        [_transformed(series, _to_half(count, side), axis) for side in (-1, 1)]
        for axis, count in enumerate(series.shape)
    ]
    axis = int(np.argmin([sum(_kept(half, allowance).sum() for half in two) for two in choices]))
    low, high = box[axis]
    middle, left = (low + high) / 2, budget._replace(halvings=budget.halvings - 1)
    for ends, half in zip(([low, middle], [middle, high]), choices[axis], strict=True):
        yield from _cut([*box[:axis], ends, *box[axis + 1 :]], half, allowance, left)


def _kept(series: Floats, allowance: float) -> Flags:
    """Which terms to keep. With any term go all of lower powers, as plain powers need those."""
    sizes = np.abs(series)
    # Each term ranks as high as the greatest that needs it.
    ranks = np.flip(sizes)
    for axis in range(sizes.ndim):
        ranks = np.maximum.accumulate(ranks, axis)
    ranks = np.flip(ranks)
    order = np.argsort(ranks, axis=None, kind="stable")
    droppable = np.searchsorted(np.cumsum(sizes.ravel()[order]), allowance)
    return ranks >= ranks.ravel()[order[min(int(droppable), order.size - 1)]]


def _transformed(series: Floats, matrix: np.ndarray, axis: int) -> Floats:
    """A matrix product along one axis, in an order that is the same on every processor."""
    layers = np.moveaxis(series, axis, 0)
    result = np.zeros(layers.shape)
    for layer, row in zip(layers[::-1], matrix[::-1].astype(float), strict=True):
        result += np.multiply.outer(row, layer)
    return np.moveaxis(result, 0, axis)


@cache
def chebyshev_rows(count: int) -> np.ndarray:
    """Row j holds the coefficients of the powers in the j-th Chebyshev polynomial, as integers."""
    rows = np.identity(count, dtype=object)
    for degree in range(2, count):
        rows[degree] = 2 * np.roll(rows[degree - 1], 1) - rows[degree - 2]
    return rows


@cache
def _to_chebyshev(count: int) -> np.ndarray:
    """The inverse of `chebyshev_rows`, in fractions."""
    rows = np.zeros((count, count), dtype=object)
    for power in range(count):
        for step in range(power + 1):
            rows[power, abs(power - 2 * step)] += Fraction(math.comb(power, step), 2**power)
    return rows


@cache
def _to_half(count: int, side: int) -> Floats:
    """Row j is the Chebyshev series of T_j((x + side) / 2)."""
    shifted = np.zeros((count, count), dtype=object)
    for power in range(count):
        for lower in range(power + 1):
            weight = math.comb(power, lower) * side ** (power - lower)
            shifted[power, lower] = Fraction(weight, 2**power)
    return (chebyshev_rows(count) @ shifted @ _to_chebyshev(count)).astype(float)


Coordinates = Sequence[Sequence[Real]]


class Surface(NamedTuple):
    """`exact` gives y at points, and the weights that turn errors in y into the error measure."""

    axes: int
    exact: Callable[[Coordinates], tuple[list[Real], Floats]]
    budget: Budget


def _smaller_tail(edge: Real) -> tuple[Real, bool]:
    if edge < 0.5:
        return -mp.expm1(-edge), True
    return mp.exp(-edge), False


def _pivot_values(points: Coordinates) -> tuple[list[Real], Floats]:
    problems = []
    for s, u, z in points:
        edge = mp.exp(z)
        problems.append((*_smaller_tail(edge), 1 / s**2, edge, edge * mp.exp(u) / s))
    tails, uppers, shapes, edges, excesses = np.array(problems, dtype=float).T
    starts = solve.quantile(tails, uppers == 1, shapes, edges + excesses)
    percentiles, values = [], []
    for (tail, upper, k, edge, excess), start in zip(problems, starts.tolist(), strict=True):
        percentiles.append(mp_pivot.quantile(tail, upper, k, edge + excess, start))
        values.append(mp.log(k * percentiles[-1] / excess))
    # The doubles' last digits depend on the processor, so the weights come from mpmath too.
    found = np.array(percentiles, dtype=float)
    return values, found / (found + 1 / (shapes + 1))


def _gamma_values(points: Coordinates) -> tuple[list[Real], Floats]:
    problems = [(*_smaller_tail(mp.exp(u)), 1 / s**2) for s, u in points]
    tails, uppers, shapes = np.array(problems, dtype=float).T
    starts = solve.gamma_quantile(tails, shapes, upper=uppers == 1)
    values = []
    for (tail, upper, shape), start in zip(problems, starts.tolist(), strict=True):
        q = 1 - as_fraction(tail) if upper else as_fraction(tail)
        values.append(mp.log(mp_gamma.quantile(q, shape, start) / shape))
    return values, np.ones(len(values))


PIVOT_SURFACE = Surface(3, _pivot_values, Budget(terms=460, halvings=4))
GAMMA_SURFACE = Surface(2, _gamma_values, Budget(terms=48, halvings=6))


# Values are fixed-point integers, so the transform is exact and the same on every machine.
_BITS = 66
_TEST_POINTS = 240


class FittedPatch(NamedTuple):
    """Monomial coefficients in the box's own coordinates, and the worst error measured."""

    coefficients: Floats
    error: float


def _exact_values(
    surface: Surface, box: Box, local: Sequence[Sequence[Real]]
) -> tuple[list[Real], Floats]:
    """The surface at points given on the box's own scale, from -1 to 1."""
    points = [
        [
            (low * (1 - mp.mpf(x)) + high * (1 + mp.mpf(x))) / 2
            for x, (low, high) in zip(point, box[: surface.axes], strict=True)
        ]
        for point in local
    ]
    return surface.exact(points)


def fit(surface: Surface, box: Box, nodes: int, tolerance: float) -> FittedPatch | int:
    """A patch that meets the tolerance on the box, or else the axis to halve."""
    points = [mp.cospi(mp.mpf(2 * j + 1) / (2 * nodes)) for j in range(nodes)]
    # A few lines along each axis spot most boxes that are too large, at a tenth of the cost.
    lasts = [_probe(surface, box, points, axis) for axis in range(surface.axes)]
    worst = int(np.argmax(lasts))
    if lasts[worst] > tolerance:
        return worst
    grid = list(itertools.product(points, repeat=surface.axes))
    values, weights = _exact_values(surface, box, grid)
    series = _fixed(values).reshape([nodes] * surface.axes)
    for _ in range(surface.axes):
        series = np.tensordot(series, _cosine_transform(nodes), (0, 1)) >> _BITS
    sizes = np.abs(series.astype(float)) * (weights.max() / 2.0**_BITS)
    terms = []
    for axis in range(surface.axes):
        # Drop the trailing layers whose coefficients together stay well inside the tolerance.
        layers = np.moveaxis(sizes, axis, 0).reshape(nodes, -1).sum(axis=1)
        terms.append(max(1, int((np.cumsum(layers[::-1]) > tolerance / 8).sum())))
    series = series[tuple(map(slice, terms))]
    for count in terms:
        series = np.tensordot(series, chebyshev_rows(count), (0, 0))
    coefficients = np.atleast_3d(series.astype(float)) / 2.0**_BITS

    def polynomial(local: Floats) -> Floats:
        # Horner's rule has one order of operations; a matrix product's depends on the processor.
        return np.polynomial.polynomial.polyval3d(local[0], local[1], local[2], coefficients)

    error = measure(surface, box, polynomial, random.Random(0), _TEST_POINTS)
    # The margin is for the points that were not tried.
    if error <= tolerance / 2:
        return FittedPatch(coefficients, error)
    return worst


def measure(
    surface: Surface,
    box: Box,
    function: Callable[[Floats], Floats],
    generator: random.Random,
    count: int,
) -> float:
    """The worst error at the corners, on the edges and faces, and at `count` random points.

    The function takes points on the box's own scale, with a row for each of the three axes.
    """
    axes = range(surface.axes)
    local: list[Sequence[float]] = list(itertools.product((-1.0, 0.0, 1.0), repeat=len(axes)))
    local += [[max(-1, min(1, generator.uniform(-1.3, 1.3))) for _ in axes] for _ in range(count)]
    values, weights = _exact_values(surface, box, local)
    points = np.zeros((3, len(local)))
    points[: len(axes)] = np.transpose(local)
    got = function(points)
    worst = float(np.max(np.abs(got - np.array(values, dtype=float)) * weights))
    return float(f"{worst * 1.05 + 1e-15:.1e}")


def _probe(surface: Surface, box: Box, points: list[Real], axis: int) -> float:
    """The size of the last Chebyshev coefficients along one axis."""
    lines = [
        [*others[:axis], x, *others[axis:]]
        for others in itertools.product((-1, 0, 1), repeat=surface.axes - 1)
        for x in points
    ]
    values, weights = _exact_values(surface, box, lines)
    series = _fixed(values).reshape(-1, len(points)) @ _cosine_transform(len(points)).T
    sizes = np.abs(series.astype(float)) / 4.0**_BITS
    heaviest = weights.reshape(-1, len(points)).max(axis=1)
    return float(np.max((sizes[:, -1] + sizes[:, -2] / 8) * heaviest))


def _fixed(values: Sequence[Real]) -> np.ndarray:
    return np.array([int(mp.nint(mp.ldexp(value, _BITS))) for value in values], dtype=object)


@cache
def _cosine_transform(nodes: int) -> np.ndarray:
    with mp.workprec(2 * _BITS):
        return _fixed(
            [
                mp.cospi(mp.mpf(degree * (2 * j + 1)) / (2 * nodes)) * (2 if degree else 1) / nodes
                for degree in range(nodes)
                for j in range(nodes)
            ]
        ).reshape(nodes, nodes)
