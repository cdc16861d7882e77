"""Cutting a fitted patch into smaller pieces that need far fewer terms each.

A polynomial on half a box is the same polynomial, but its Chebyshev coefficients there fall off
faster, so more of them can be dropped. What is dropped is bounded by the sum of its sizes.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from twoexp_tables._math.packing import Piece
from twoexp_tables._types import Floats

Box = Sequence[Sequence[float]]


class Budget(NamedTuple):
    """A piece is halved until it has so few terms, or has been halved so often.

    A lookup costs about one multiplication a term, and the file grows with each halving.
    """

    terms: int
    halvings: int


def cut(
    box: Box, coefficients: Floats, error: float, allowance: float, budget: Budget
) -> Iterator[Piece]:
    """Pieces that tile the box, and add at most `allowance` to the `error` of its polynomial."""
    series = coefficients
    for axis, count in enumerate(coefficients.shape):
        series = _transformed(series, _to_chebyshev(count), axis)
    for piece in _cut([list(ends) for ends in box], series, allowance, budget):
        yield piece._replace(error=error + piece.error)


def _cut(
    box: list[list[float]], series: Floats, allowance: float, budget: Budget
) -> Iterator[Piece]:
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


def _kept(series: Floats, allowance: float) -> Any:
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


def _transformed(series: Floats, matrix: Any, axis: int) -> Floats:
    """A matrix product along one axis, in an order that is the same on every processor."""
    layers = np.moveaxis(series, axis, 0)
    result = np.zeros(layers.shape)
    for layer, row in zip(layers[::-1], matrix[::-1].astype(float), strict=True):
        result += np.multiply.outer(row, layer)
    return np.moveaxis(result, 0, axis)


@cache
def chebyshev_rows(count: int) -> Any:
    """Row j holds the coefficients of the powers in the j-th Chebyshev polynomial, as integers."""
    rows = np.identity(count, dtype=object)
    for degree in range(2, count):
        rows[degree] = 2 * np.roll(rows[degree - 1], 1) - rows[degree - 2]
    return rows


@cache
def _to_chebyshev(count: int) -> Any:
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
