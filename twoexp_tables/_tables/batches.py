"""Lookups over arrays, a block at a time.

The kernel works out a block, a root search takes what it leaves, and then any stored values are
put in their places. Each number in a block is single, or a flat array. Arguments that are
such a block already skip the broadcasting, which costs more than the work on a short array.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .. import _arguments as arguments
from .. import _kernel
from .._arguments import is_plain
from .._arrays import at_rows, flat, map_blocks
from .._lazy import TYPE_CHECKING, np
from .._math import pivot, solve
from .._numbers import rounding_error
from .._types import FloatOrArray, Floats, Indices
from .interpolant import Interpolant
from .stored_grids import StoredPercentiles, stored_error

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_BLOCK = 1 << 16
_FAR = 1e290


def over_sizes(
    function: Callable[[Floats, Floats, Floats, Floats], Sequence[np.ndarray]],
    block: int,
    first: dict[str, ArrayLike],
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
) -> list[Any]:
    """Map `function(first, n, c, m)` over broadcast arguments, with m defaulting to n."""
    if m is None:
        named = first | {"n": n, "c": c}
        return map_blocks(lambda x, n, c: function(x, n, c, n), block, named)
    return map_blocks(function, block, first | {"n": n, "c": c, "m": m})


def evaluate(
    t: ArrayLike,
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
    *,
    upper: bool = False,
    density: bool = False,
) -> FloatOrArray:
    """A tail of the pivot at t, or its density."""
    failures = n if m is None else m
    if is_plain(t) and is_plain(n) and is_plain(c) and is_plain(failures) and abs(t) < _FAR:
        arguments.check_sizes(n, failures)
        arguments.check_target(c)
        at = pivot.tail_at(t * (n / failures), failures - 1, n * c, upper)
        if density:
            return float(np.exp(at.log_density) * n / failures)
        return float(np.exp(at.log_probability))

    def block(t: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
        arguments.require("t", t, ~np.isnan(t), "a number")
        arguments.check_sizes(n, m)
        arguments.check_target(c)
        t, n, c, m = np.broadcast_arrays(t, n, c, m)
        with np.errstate(over="ignore"):
            at = pivot.tail(t * (n / m), m - 1, n * c, np.full(t.size, upper))
        if density:
            return [np.exp(at.log_density) * n / m]
        return [np.exp(at.log_probability)]

    return over_sizes(block, _BLOCK, {"t": t}, n, c, m)[0]


def without_table(
    method: str, q: ArrayLike, n: ArrayLike, c: ArrayLike, m: ArrayLike | None
) -> FloatOrArray:
    """Percentiles by the method "solve" or "approx"."""
    function = solved if method == "solve" else _approximated
    return over_sizes(function, _BLOCK, {"q": q}, n, c, m)[0]


def solved(q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
    """The percentiles of one block, by root search."""
    arguments.check_percentile(q, n, c, m)
    q, n, c, m = np.broadcast_arrays(q, n, c, m)
    t = solve.quantile(q, np.zeros(q.size, bool), m - 1, n * c)
    arguments.require("q", q, np.isfinite(t), "large enough for the percentile to fit a double")
    return [t * m / n]


def _approximated(q: Floats, n: Floats, c: Floats, m: Floats) -> list[Floats]:
    """The percentiles of one block by the modified normal-based approximation."""
    from .._math.approximations import mna_ratio

    arguments.check_percentile(q, n, c, m)
    t = mna_ratio(q, m - 1, n * c)
    wanted = "a level at which the MNA ratio is defined for this n (or use method='auto')"
    arguments.require("q", q, np.isfinite(t), wanted)
    return [t * m / n]


_SOURCES = ("stored", "closed-form", "interpolated", "solved")
_STORED, _CLOSED_FORM, _INTERPOLATED, _SOLVED = range(len(_SOURCES))


def percentiles(
    stored: StoredPercentiles,
    interpolant: Interpolant,
    q: ArrayLike,
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
) -> FloatOrArray:
    """The percentiles at arguments that broadcast."""
    length = _kernel.common_length((q, n, c) if m is None else (q, n, c, m))
    if 0 < length <= _kernel.BLOCK:
        return block_of_percentiles(stored, interpolant, length, q, n, c, m)

    def block(*parts: Floats) -> list[Floats]:
        return [block_of_percentiles(stored, interpolant, max(map(len, parts)), *parts)]

    return over_sizes(block, _kernel.BLOCK, {"q": q}, n, c, m)[0]


def block_of_percentiles(
    stored: StoredPercentiles, interpolant: Interpolant, length: int, q: Any, n: Any, c: Any, m: Any
) -> Floats:
    """The percentiles at numbers and columns of this length."""
    values, failures = np.empty(length), n if m is None else m
    if interpolant.patches.percentiles(q, n, c, failures, values):
        _search_the_rest(q, n, c, failures, values)
    stored.overwrite(q, n, c, failures, values)
    return values


def lookups(
    stored: StoredPercentiles,
    interpolant: Interpolant,
    q: ArrayLike,
    n: ArrayLike,
    c: ArrayLike,
    m: ArrayLike | None,
) -> list[Any]:
    """The percentiles at arguments that broadcast, with their errors and their sources."""
    source_errors = 0.0, 0.0, interpolant.tolerance, solve.SOLVED_ERROR

    def block(q: Floats, n: Floats, c: Floats, m: Floats) -> list[np.ndarray]:
        q, n, c, m = np.broadcast_arrays(q, n, c, m)
        values, exact = np.full((2, q.size), np.nan)
        interpolant.patches.percentiles(q, n, c, m, values)
        searched = _search_the_rest(q, n, c, m, values)
        stored.overwrite(q, n, c, m, exact)
        rows = np.flatnonzero(~np.isnan(exact))
        exact = exact[rows]
        edge = -np.log(q)
        sources = np.where(interpolant.serves_pivot(q, edge, n * c, m), _INTERPOLATED, _CLOSED_FORM)
        _, is_closed = solve.closed_form(edge[searched], m[searched] - 1, (n * c)[searched])
        sources[searched[~is_closed]] = _SOLVED
        errors = np.take(source_errors, sources) + rounding_error(edge)

        given_c, places = np.unique(c[rows], return_inverse=True)
        exact_c = np.array([stored.exact_c(each) for each in given_c.tolist()])[places]
        values[rows], sources[rows] = exact, _STORED
        errors[rows] = stored_error(exact, n[rows], c[rows], exact_c)
        return [values, errors, np.array(_SOURCES, dtype=object).take(sources)]

    return over_sizes(block, _kernel.BLOCK, {"q": q}, n, c, m)


def _search_the_rest(q: Floats, n: Floats, c: Floats, m: Floats, values: Floats) -> Indices:
    """Fill in the rows that the kernel left, and return them. Any bad argument is among them."""
    rest = np.flatnonzero(np.isnan(values))
    if rest.size:
        [values[rest]] = solved(*flat(*(at_rows(column, rest) for column in (q, n, c, m))))
    return rest


def gammas(
    interpolant: Interpolant, tail: FloatOrArray, shape: FloatOrArray, upper: bool
) -> Floats:
    """The points of Gamma(shape) with probability `tail` below them (above, if `upper`)."""
    length = _kernel.common_length((tail, shape))
    if 0 < length <= _kernel.BLOCK:
        return _block_of_gammas(interpolant, length, tail, shape, upper)

    def block(tail: Floats, shape: Floats) -> list[Floats]:
        return [_block_of_gammas(interpolant, max(tail.size, shape.size), tail, shape, upper)]

    return map_blocks(block, _kernel.BLOCK, {"tail": tail, "shape": shape})[0]


def _block_of_gammas(
    interpolant: Interpolant, length: int, tail: FloatOrArray, shape: FloatOrArray, upper: bool
) -> Floats:
    points = np.empty(length)
    if interpolant.patches.gammas(tail, shape, int(upper), points):
        rest = np.flatnonzero(np.isnan(points))
        points[rest] = solve.gamma_quantile(at_rows(tail, rest), at_rows(shape, rest), upper=upper)
    return points
