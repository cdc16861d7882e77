"""Polynomial pieces, the form in which an export holds a smooth function of one variable.

`SpanFit` fits any family along one continuous axis, and does not take smoothness on trust.
`fit_curve` fits a percentile as a function of c, in a form that serves any number of units.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

import twoexp_tables as tt
from twoexp_tables._families import AXES
from twoexp_tables._types import Floats

# The greatest relative error of one rounding to single precision.
SINGLE_ROUNDING = 2.0**-24
# What a device's log or exp may be off by, in such roundings.
FUNCTION_ROUNDINGS = 4
# Bounds are taken to first order and at sampled points, so they are stated this much larger.
BOUND_MARGIN = 1.1
MAX_TERMS = 14


class Polynomial(NamedTuple):
    """A polynomial in (u - middle) * stretch that serves u up to `top`; highest power first."""

    top: float
    middle: float
    stretch: float
    coefficients: Sequence[float]

    @property
    def numbers(self) -> list[float]:
        """As an exported file lists them."""
        return [self.top, self.middle, self.stretch, *self.coefficients]

    def spread(self, count: int) -> Floats:
        """Evenly spaced values of u, from end to end."""
        return self.middle + np.linspace(-1, 1, count) / self.stretch

    def at(self, u: Floats) -> Floats:
        """The polynomial's values."""
        return np.polyval(self.coefficients, (u - self.middle) * self.stretch).astype(float)

    def slope(self, u: Floats) -> Floats:
        """Its derivative with respect to u."""
        local = (u - self.middle) * self.stretch
        return np.polyval(np.polyder(np.array(self.coefficients)), local) * self.stretch

    def single_error(self, u: Floats, u_error: Floats) -> Floats:
        """A first-order bound on the error of `at` in single precision, given one on that of u."""
        local = (u - self.middle) * self.stretch
        # The middle and the stretch are rounded, and so are the difference and the product.
        shift = u_error + SINGLE_ROUNDING * (abs(self.middle) + 3 * np.abs(u - self.middle))
        # Each step of Horner's rule rounds a product, a coefficient and their sum.
        value, rounded = np.zeros_like(u), np.zeros_like(u)
        for coefficient in self.coefficients:
            product = value * local
            value = product + coefficient
            rounded = rounded * np.abs(local) + np.abs(product) + abs(coefficient) + np.abs(value)
        return np.abs(self.slope(u)) * shift + SINGLE_ROUNDING * rounded


def exp_error(power: Floats) -> Floats:
    """A bound on the relative error of exp in single precision, which first scales its argument."""
    return SINGLE_ROUNDING * (FUNCTION_ROUNDINGS + 2 * np.abs(power))


def terms_needed(series: Floats, allowed: float) -> int:
    """How many terms of a Chebyshev series leave out no more than `allowed`."""
    left_out = np.cumsum(np.abs(series[::-1]))
    return max(1, int((left_out > allowed).sum()))


def piece_from(series: Floats, low: float, high: float, places: int) -> Polynomial:
    """A Chebyshev series on a range, in plain powers rounded to these decimal places."""
    powers = chebyshev.cheb2poly(series)[::-1].tolist()
    # Adding zero turns -0.0 into 0.0.
    coefficients = [round(value, places) + 0.0 for value in powers]
    return Polynomial(high, (low + high) / 2, 2 / (high - low), coefficients)


_DOUBLE_ROUNDING = 2.0**-53
# The nodes include both ends, so that no corner can hide beside one.
_NODES = chebyshev.chebpts2(21)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
_BETWEEN_NODES = np.array([-0.994, -0.52, 0.08, 0.76, 0.994])
# The share of the tolerance that a piece may use; the rest is for the library's own error.
FIT_SHARE = 0.4
# Rounding errors follow a piece's largest value, so its smallest may not be far below.
_GREATEST_SPREAD = 8
_MAX_HALVINGS = 40
_MAX_PIECES = 120
_BOUND_POINTS = 33
# Added to a probability, so that one that has underflowed still has a logarithm.
_LEAST_PROBABILITY = 1e-30


class NotSmoothError(ArithmeticError):
    """The function cannot be held over the whole span; the message says why."""


def range_ends(text: str) -> str:
    """An axis flag with each range cut to its ends, which are all that a span needs."""
    return ",".join(",".join(item.split(":")[:2]) for item in text.split(","))


@dataclass(frozen=True)
class Span:
    """The range of a continuous axis. Pieces take u: the log-odds of a share, else the value."""

    axis: str
    low: Fraction
    high: Fraction

    @property
    def is_share(self) -> bool:
        """Whether the axis runs between 0 and 1."""
        return AXES[self.axis].kind == "level"

    def coordinate(self, value: Fraction) -> float:
        """The u of a value."""
        if self.is_share:
            return math.log(value / (1 - value))
        return float(value)

    def value(self, u: float) -> Fraction:
        """The value at u, as a fraction that keeps the digits of 1 - value."""
        exact = 1 / (1 + Fraction(math.exp(-u))) if self.is_share else Fraction(u)
        return min(max(exact, self.low), self.high)

    def roundings(self, u: Floats) -> Floats:
        """A bound on the error of u, counted in roundings of the machine's numbers."""
        if not self.is_share:
            return np.abs(u)
        # Above a half, a share is held to half a rounding, however small its complement is.
        argument = np.where(u > 0, 1 + np.cosh(u), 2)
        return argument + 2 + FUNCTION_ROUNDINGS * np.abs(u)


class FittedSpan(NamedTuple):
    """Pieces, with bounds on their error against the function in either precision."""

    pieces: list[Polynomial]
    double_error: float
    single_error: float


@dataclass(frozen=True)
class SpanFit:
    """A function to follow, with errors measured against |value| + `floor`.

    The pieces of a probability follow its logarithm, which keeps the figures of a small one.
    """

    span: Span
    function: Callable[[Fraction], float]
    floor: float
    tolerance: float
    is_probability: bool

    def fit(self) -> FittedSpan:
        """The pieces and their errors."""
        pieces = self._pieces()
        double = single = 0.0
        for piece in pieces:
            u = piece.spread(_BOUND_POINTS)
            y = piece.at(u)
            errors = piece.single_error(u, SINGLE_ROUNDING * self.span.roundings(u))
            if self.is_probability:
                errors = (errors + exp_error(y)) * np.exp(y) / (np.exp(y) + self.floor)
            worst = float(errors.max() / self._least_size(y))
            single = max(single, worst)
            double = max(double, worst * _DOUBLE_ROUNDING / SINGLE_ROUNDING)
        fitting = FIT_SHARE * self.tolerance
        return FittedSpan(pieces, fitting + double, fitting + single)

    def _pieces(self) -> list[Polynomial]:
        """The span, halved until a short polynomial follows each part."""
        low, high = (self.span.coordinate(end) for end in (self.span.low, self.span.high))
        found: list[Polynomial] = []
        waiting = [(low, high, 0)]
        while waiting:
            low, high, halvings = waiting.pop()
            # Where a family has a corner, it is most often at zero.
            is_across_zero = low < 0 < high and not self.span.is_share
            middle = 0.0 if is_across_zero else _short_middle(low, high)
            if halvings > _MAX_HALVINGS or len(found) > _MAX_PIECES or not low < middle < high:
                raise NotSmoothError(f"it changes too sharply near {float(self.span.value(low)):g}")
            if not is_across_zero and (piece := self._piece(low, high)):
                found.append(piece)
            else:
                waiting += [(middle, high, halvings + 1), (low, middle, halvings + 1)]
        return found

    def _piece(self, low: float, high: float) -> Polynomial | None:
        middle, half = (low + high) / 2, (high - low) / 2
        values = self._values(middle + half * _NODES)
        size = self._least_size(values)
        if not self.is_probability and np.abs(values).max() > _GREATEST_SPREAD * size:
            return None
        allowed = FIT_SHARE * self.tolerance * size
        series = _TO_SERIES @ values
        terms = terms_needed(series, allowed / 2)
        if terms > MAX_TERMS:
            return None
        places = math.ceil(-math.log10(allowed)) + 2
        piece = piece_from(series[:terms], low, high, places)
        checked = middle + half * _BETWEEN_NODES
        is_close = np.abs(piece.at(checked) - self._values(checked)).max() <= 0.75 * allowed
        return piece if is_close else None

    def _least_size(self, values: Floats) -> float:
        """What an error in these is measured against; that of a logarithm is relative already."""
        if self.is_probability:
            return 1.0
        if values.min() < 0 < values.max():
            return self.floor
        return self.floor + float(np.abs(values).min())

    def _values(self, coordinates: Floats) -> Floats:
        values = np.array([self.function(self.span.value(u)) for u in coordinates.tolist()])
        if not np.isfinite(values).all():
            raise NotSmoothError("it has no finite value in part of that range")
        if self.is_probability:
            return np.log(values + _LEAST_PROBABILITY)
        return values


def _short_middle(low: float, high: float) -> float:
    """A point near the middle that prints in few digits."""
    places = 1 - math.floor(math.log10(high - low)) if low < high else 0
    return round((low + high) / 2, places)


# Below this u the closed form is right to the last digit of a double.
U_LOW = -6.0
_CURVE_NODE_COUNT = 20
_TEST_POINTS = 101
_NARROWEST_PIECE = 0.02


class CurveDomain(NamedTuple):
    """The range of c that a curve serves, and the most units that it serves it for."""

    c_low: float
    c_high: float
    most_units: int


class _Evaluated(NamedTuple):
    """W, its derivative in n c, and a bound on what single precision adds after `excess`."""

    value: Floats
    slope: Floats
    rounding: Floats


@dataclass(frozen=True)
class Curve:
    """The percentile at level q for m failures, as a function of c. A `shift` is a value of n c.

    With k = m - 1, edge = -ln q and excess = n c - edge, the percentile is (m / n) W. Above a
    closed form, y = ln(k W / excess) is smooth in u = ln(excess / (edge sqrt k)), and the pieces
    follow y.
    """

    m: int
    q: float
    domain: CurveDomain
    pieces: list[Polynomial]

    def double_error(self) -> float:
        """The worst error against the library."""
        shifts = self._test_shifts()
        exact = tt.percentile(self.q, self.m, shifts / self.m)
        errors = np.abs(self._evaluate(shifts).value - exact) / (np.abs(exact) + 1 / self.m)
        return float(errors.max())

    def single_errors(self, contents: Sequence[float]) -> list[float]:
        """Bounds on what single precision adds: given c, then given contents up to these."""
        most_units = self.domain.most_units
        c_ranges = [self._c_range(content) for content in contents]
        ends = [shift for low, high in c_ranges for shift in (self.m * low, most_units * high)]
        shifts = self._test_shifts(*ends)
        value, slope, rounding = self._evaluate(shifts)
        size = np.abs(value) + 1 / self.m
        # c, its product with n, the edge and their difference are each rounded.
        edge = -math.log(self.q)
        excess_error = SINGLE_ROUNDING * (2 * shifts + edge + np.abs(shifts - edge))
        given_c = (rounding + slope * excess_error) / size
        bounds = [float(given_c.max())]
        for low, high in c_ranges:
            served = (shifts >= self.m * low) & (shifts <= most_units * high) & (low <= high)
            least_c = np.maximum(shifts[served] / most_units, low)
            most_c = np.minimum(shifts[served] / self.m, high)
            c_error = np.maximum(_error_from_content(least_c), _error_from_content(most_c))
            errors = given_c[served] + (slope * shifts / size)[served] * c_error
            bounds.append(float(errors.max(initial=bounds[0])))
        return bounds

    def _c_range(self, content: float) -> tuple[float, float]:
        """The c that tolerance limits on either side need, for a content from 0.5 to this."""
        low, high = -math.log(content), -math.log1p(-content)
        return max(low, self.domain.c_low), min(high, self.domain.c_high)

    def _test_shifts(self, *more: float) -> Floats:
        spans = [piece.spread(_TEST_POINTS) for piece in self.pieces]
        shifts = _shift_at(self.m, self.q, np.concatenate([np.arange(-8, 0, 0.4) + U_LOW, *spans]))
        # A factor's error counts most where it crosses zero, at the edge.
        closed_form = np.linspace(0, -math.log(self.q), 20)
        least, most = self.m * self.domain.c_low, self.domain.most_units * self.domain.c_high
        return np.concatenate([closed_form, shifts, more, [most]]).clip(least, most)

    def _evaluate(self, shifts: Floats) -> _Evaluated:
        k, edge = self.m - 1, -math.log(self.q)
        excess = shifts - edge
        u = np.log(np.maximum(excess, 1e-300) / (edge * math.sqrt(k)))
        power = -excess / k
        value, slope = -np.expm1(power), np.exp(power) / k
        relative = 2 * exp_error(power) + SINGLE_ROUNDING * (FUNCTION_ROUNDINGS + 6)
        owners = np.searchsorted([piece.top for piece in self.pieces[:-1]], u)
        for place, piece in enumerate(self.pieces):
            here = (owners == place) & (u > U_LOW)
            y = piece.at(u[here])
            value[here] = excess[here] * np.exp(y) / k
            slope[here] = np.exp(y) * np.abs(1 + piece.slope(u[here])) / k
            u_error = SINGLE_ROUNDING * (4 + FUNCTION_ROUNDINGS * np.abs(u[here]))
            y_error = piece.single_error(u[here], u_error)
            relative[here] = y_error + exp_error(y) + 4 * SINGLE_ROUNDING
        return _Evaluated(value, slope, relative * np.abs(value))


def _error_from_content(c: Floats) -> Floats:
    """The relative error of c, the logarithm of a float from 0.5 to 1 or of its complement."""
    return SINGLE_ROUNDING * (np.exp(c) / (2 * c) + FUNCTION_ROUNDINGS)


def _shift_at(m: int, q: float, u: Floats) -> Floats:
    return -math.log(q) * (1 + math.sqrt(m - 1) * np.exp(u))


def fit_curve(m: int, q: float, domain: CurveDomain, tolerance: float) -> Curve:
    """Pieces that cover the part of the domain above the closed form."""
    edge = -math.log(q)

    def u_at(shift: float) -> float:
        return math.log(max((shift - edge) / (edge * math.sqrt(m - 1)), math.exp(U_LOW - 1)))

    # Ends on a grid of quarters print exactly, and leave room for rounding.
    low = math.floor(4 * u_at(m * domain.c_low) - 0.1) / 4
    high = math.ceil(4 * u_at(domain.most_units * domain.c_high) + 0.1) / 4
    pieces = _curve_pieces(m, q, max(low, U_LOW), max(high, U_LOW + 0.25), tolerance)
    return Curve(m, q, domain, pieces)


def _curve_pieces(m: int, q: float, low: float, high: float, tolerance: float) -> list[Polynomial]:
    middle, points = (low + high) / 2, chebyshev.chebpts1(_CURVE_NODE_COUNT)
    shifts = _shift_at(m, q, middle + (high - low) / 2 * points)
    factors = tt.percentile(q, m, shifts / m)
    y = np.log((m - 1) * factors / (shifts + math.log(q)))
    series = chebyshev.chebfit(points, y, _CURVE_NODE_COUNT - 1).astype(float)
    terms = terms_needed(series, 0.5 * tolerance * (1 + 1 / (m * factors.max())))
    if terms > MAX_TERMS and high - low > _NARROWEST_PIECE:
        lower_half = _curve_pieces(m, q, low, middle, tolerance)
        return lower_half + _curve_pieces(m, q, middle, high, tolerance)
    return [piece_from(series[:terms], low, high, math.ceil(-math.log10(tolerance)) + 2)]
