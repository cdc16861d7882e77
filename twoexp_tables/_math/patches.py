"""The interpolant of the pivot's percentiles: polynomials on boxes in (s, u, z).

With k = m - 1, edge = -ln q and excess = L - edge, the percentile of W is excess e^y / k, where
y is smooth in s = 1 / sqrt(k), u = ln(excess s / edge) and z = ln(edge).
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats, Indices
from .polynomials import Polynomial, compressed

# Below the first the closed form holds, and above the second y is constant, both to 1e-15.
U_LOW, U_HIGH = -4.0, 44.0
# Points per matrix product, so that its result stays in cache; a power of two would collide there.
_BLOCK = 384
# From this many points in one patch, compressing it pays.
_WORTH_COMPRESSING = 600
_MAX_LINES = 1024
# From this many points on a line, cutting its cells into steps pays.
_WORTH_REFINING, _FINE_STEPS = 8192, 32
_NEGLIGIBLE = 1e-15


class Piece(NamedTuple):
    """y as a polynomial in (u - middle) * stretch, highest power first."""

    middle: float
    stretch: float
    coefficients: list[float]


def split_patches(coefficients: Floats, terms: Indices) -> list[Floats]:
    """Each patch's own array, from the coefficients of all laid end to end."""
    parts = np.split(coefficients, np.cumsum(terms.prod(axis=1))[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, terms, strict=True)]


class Interpolant:
    """Patches that tile one box, each made by halving it."""

    def __init__(
        self,
        boxes: Floats,
        terms: Indices,
        coefficients: Floats,
        m_range: Sequence[int],
        q_range: Sequence[float],
        tolerance: float,
    ) -> None:
        self.m_low, self.m_high = m_range
        self.q_low, self.q_high = q_range
        self.tolerance = tolerance
        self._boxes = boxes
        self._corner = boxes[:, :, 0].min(axis=0).tolist()
        self._middles = boxes.mean(axis=2)
        self._stretches = 2 / (boxes[:, :, 1] - boxes[:, :, 0])
        self._cells_per_unit = (self._stretches.max(axis=0) / 2).tolist()
        self._plain_middles, self._plain_stretches = (
            self._middles.tolist(),
            self._stretches.tolist(),
        )
        self._patches = split_patches(coefficients, terms)
        self._exponents = [np.arange(count, dtype=float) for count in range(terms.max() + 1)]
        self._owners_by_cell: dict[tuple[int, int], list[int]] = {}
        self._compressed: dict[int, Polynomial] = {}
        self._lines: dict[tuple[float, float], Line] = {}

    def covers(self, m: Any, q: Any) -> Any:
        """Whether these failures and levels lie in the box, for numbers or arrays."""
        return (m >= self.m_low) & (m <= self.m_high) & (q >= self.q_low) & (q <= self.q_high)

    @cached_property
    def _owners(self) -> Any:
        """The patch of each cell of the finest grid, with a spare layer for the far faces."""
        spans = (self._boxes - np.c_[self._corner]) * np.c_[self._cells_per_unit]
        cells = np.rint(spans).astype(int)
        owners = np.zeros(cells[:, :, 1].max(axis=0), np.uint16)
        for patch, (s, u, z) in enumerate(cells.tolist()):
            owners[s[0] : s[1], u[0] : u[1], z[0] : z[1]] = patch
        return np.pad(owners, (0, 1), mode="edge")

    def values(self, points: Floats) -> Floats:
        """y at points of shape (3, count), all inside the box."""
        owners = self._owners
        cell = np.zeros(points.shape[1], np.intp)
        for axis, size in enumerate(owners.shape):
            cell *= size
            cell += ((points[axis] - self._corner[axis]) * self._cells_per_unit[axis]).astype(int)
        owner = owners.take(cell)
        order = np.argsort(owner, kind="stable")
        points = points.take(order, axis=1)
        ends = np.cumsum(np.bincount(owner)).tolist()
        for patch, (begin, end) in enumerate(zip([0, *ends], ends, strict=False)):
            if begin < end:
                self._overwrite_with_values(patch, points[:, begin:end])
        result = np.empty(order.size)
        result[order] = points[0]
        return result

    def _overwrite_with_values(self, patch: int, points: Floats) -> None:
        polynomial = Polynomial(self._patches[patch])
        if points.shape[1] >= _WORTH_COMPRESSING:
            if patch not in self._compressed:
                self._compressed[patch] = compressed(self._patches[patch])
            polynomial = self._compressed[patch]
        points -= self._middles[patch, :, None]
        points *= self._stretches[patch, :, None]
        for begin in range(0, points.shape[1], _BLOCK):
            block = points[:, begin : begin + _BLOCK]
            block[0] = polynomial.values(block)

    def line(self, m: float, edge: float) -> "Line":
        """The interpolant at fixed m and edge = -ln q, from a bounded cache."""
        line = self._lines.get((m, edge))
        if line is None:
            if len(self._lines) >= _MAX_LINES:
                self._lines.clear()
            line = self._lines[m, edge] = Line(self, 1 / math.sqrt(m - 1), math.log(edge))
        return line

    def owners_along_u(self, s: float, z: float) -> list[int]:
        """The patch of each equal step from U_LOW to U_HIGH, and of U_HIGH itself."""
        corner, scale = self._corner, self._cells_per_unit
        s_cell, z_cell = int((s - corner[0]) * scale[0]), int((z - corner[2]) * scale[2])
        if (s_cell, z_cell) not in self._owners_by_cell:
            self._owners_by_cell[s_cell, z_cell] = self._owners[s_cell, :, z_cell].tolist()
        return self._owners_by_cell[s_cell, z_cell]

    def contract(self, patch: int, s: float, z: float) -> Piece:
        """One patch as a polynomial in u alone."""
        coefficients = self._patches[patch]
        rows, columns, terms = coefficients.shape
        middle, stretch = self._plain_middles[patch], self._plain_stretches[patch]
        s_powers = ((s - middle[0]) * stretch[0]) ** self._exponents[rows]
        z_powers = ((z - middle[2]) * stretch[2]) ** self._exponents[terms]
        series = s_powers.dot(coefficients.reshape(rows, -1)).reshape(columns, terms).dot(z_powers)
        return Piece(middle[1], stretch[1], series.tolist()[::-1])


class Line:
    """y as a function of u in [U_LOW, U_HIGH]; each piece is contracted on first use."""

    def __init__(self, interpolant: Interpolant, s: float, z: float) -> None:
        self._interpolant, self._s, self._z = interpolant, s, z
        self._owners = interpolant.owners_along_u(s, z)
        self._cells_per_unit = (len(self._owners) - 1) / (U_HIGH - U_LOW)
        self._pieces: dict[int, Piece] = {}

    def _piece(self, patch: int) -> Piece:
        piece = self._pieces.get(patch)
        if piece is None:
            piece = self._pieces[patch] = self._interpolant.contract(patch, self._s, self._z)
        return piece

    def value(self, u: float) -> float:
        """y at one u."""
        patch = self._owners[int((u - U_LOW) * self._cells_per_unit)]
        middle, stretch, coefficients = self._piece(patch)
        local, y = (u - middle) * stretch, 0.0
        for coefficient in coefficients:
            y = y * local + coefficient
        return y

    def value_and_slope(self, u: float) -> tuple[float, float]:
        """y and its derivative at one u."""
        patch = self._owners[int((u - U_LOW) * self._cells_per_unit)]
        middle, stretch, coefficients = self._piece(patch)
        local, y, slope = (u - middle) * stretch, 0.0, 0.0
        for coefficient in coefficients:
            y, slope = y * local + coefficient, slope * local + y
        return y, slope * stretch

    def values(self, u: Floats) -> Floats:
        """y at many u."""
        steps = _FINE_STEPS if u.size >= _WORTH_REFINING else 1
        rows = _series_by_step(self, steps)
        local = (u - U_LOW) * (self._cells_per_unit * steps)
        cell = local.astype(int)
        local -= cell + 0.5
        y, coefficient = rows[0].take(cell), np.empty(u.size)
        for row in rows[1:]:
            y *= local
            y += row.take(cell, out=coefficient, mode="clip")
        return y

    def series_by_step(self, steps: int) -> Floats:
        """Taylor series about the middles of so many steps to a cell: a row for each power.

        The highest power is first. Shorter steps need fewer powers.
        """
        pieces = [self._piece(patch) for patch in self._owners]
        terms = max(len(piece.coefficients) for piece in pieces)
        padded = [[*piece[:2], *[0] * (terms - len(piece[2])), *piece[2]] for piece in pieces]
        # The last cell is there for U_HIGH alone.
        count = (len(pieces) - 1) * steps + 1
        table = np.array(padded).T.repeat(steps, axis=1)[:, :count].copy()
        middles, stretches, rows = table[0], table[1], table[2:]
        width = 1 / (self._cells_per_unit * steps)
        centres = (U_LOW + (np.arange(count) + 0.5) * width - middles) * stretches
        for last in range(terms, 1, -1):
            for place in range(1, last):
                rows[place] += centres * rows[place - 1]
        powers = np.arange(terms)[::-1, None]
        rows *= (stretches * width) ** powers
        dropped = np.cumsum(np.abs(rows) * 0.5**powers, axis=0).max(axis=1)
        return rows[min(np.count_nonzero(dropped < _NEGLIGIBLE), terms - 1) :]


_series_by_step = lru_cache(maxsize=8)(Line.series_by_step)
