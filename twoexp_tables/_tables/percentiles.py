"""Percentiles and tolerance factors, from the first source that has them.

The sources are the stored grid, a closed form, the interpolant and a root search.
"""

from __future__ import annotations

import math

from .. import _arguments as arguments
from .. import _kernel
from .._arguments import is_plain, other_tail
from .._lazy import TYPE_CHECKING, LazyModule
from .._numbers import complement, is_array, log, log1p, rounding_error
from .stored_grids import stored_error

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from numpy.typing import ArrayLike

    from .. import _arrays
    from .._types import FloatOrArray, FloatOrArrayT, Floats
    from . import batches
    from .interpolant import Interpolant
    from .store import Store
    from .stored_grids import StoredPercentiles
else:
    _arrays = LazyModule("twoexp_tables._arrays")
    batches = LazyModule("twoexp_tables._tables.batches")


class Percentiles:
    """Percentiles served from one file's grid and interpolant."""

    def __init__(self, stored: StoredPercentiles, interpolant: Interpolant) -> None:
        self.stored, self.interpolant = stored, interpolant
        # `at` is the hottest call of all, so it keeps what it needs one step away.
        self._stored_q, self._stored_c = stored.q_offsets, stored.c_offsets
        self._from_kernel = interpolant.patches.percentile

    def at(self, q: ArrayLike, n: ArrayLike, c: ArrayLike, m: ArrayLike | None) -> Any:
        """The percentiles at numbers or arrays. Leave m as None for a complete sample."""
        if type(q) is not float and is_array(q):  # The first test spares a call.
            return batches.percentiles(self.stored, self.interpolant, q, n, c, m)
        try:
            if q in self._stored_q and c in self._stored_c:
                value = self.stored_value(q, n, c, m)
                if value is not None:
                    return value
        except TypeError:  # An array cannot be a key.
            return batches.percentiles(self.stored, self.interpolant, q, n, c, m)
        value = self._from_kernel(q, n, c, n if m is None else m)
        if value is None:
            # Arrays, numbers of other types, bad arguments, and points that need a search.
            _check_if_single(q, n, c, m)
            return batches.percentiles(self.stored, self.interpolant, q, n, c, m)
        return value

    def stored_value(self, q: Any, n: Any, c: Any, m: ArrayLike | None) -> float | None:
        """The percentile if the grid has it, for single numbers."""
        stored = self.stored
        try:
            value = stored.values[stored.n_offsets[n] + stored.c_offsets[c] + stored.q_offsets[q]]
        except KeyError:
            return None
        is_complete = m is None or (not hasattr(m, "__len__") and m == n)
        # True would find the values of c = 1.
        is_number = isinstance(c, float) or type(c) is int
        if is_complete and is_number and not math.isnan(value):
            return value
        return None

    def lookup(self, q: Any, n: Any, c: Any, m: Any) -> Sequence[Any]:
        """The percentiles at numbers or arrays, their errors and their sources."""
        if _check_if_single(q, n, c, m):
            if (value := self.stored_value(q, n, c, m)) is not None:
                return value, stored_error(value, n, c, self.stored.exact_c(c)), "stored"
            failures = n if m is None else m
            if (value := self._from_kernel(q, n, c, failures)) is not None:
                edge = -math.log(q)
                if self.interpolant.serves_pivot(q, edge, n * c, failures):
                    return value, self.interpolant.tolerance + rounding_error(edge), "interpolated"
                return value, rounding_error(edge), "closed-form"
        return batches.lookups(self.stored, self.interpolant, q, n, c, m)


def _check_if_single(q: ArrayLike, n: ArrayLike, c: ArrayLike, m: ArrayLike | None) -> bool:
    """Whether these are plain numbers. Bad ones then get their error with no NumPy loaded."""
    failures = n if m is None else m
    if is_plain(q) and is_plain(n) and is_plain(c) and is_plain(failures):
        arguments.check_percentile(q, n, c, failures)
        return True
    return False


def _targets(
    content: FloatOrArrayT, confidence: FloatOrArrayT, side: str
) -> list[tuple[FloatOrArrayT, FloatOrArrayT]]:
    """The q and c of each limit."""
    arguments.check_level("content", content)
    arguments.check_level("confidence", confidence)
    if side == "lower":
        return [(other_tail("confidence", confidence), -log(content))]
    if side == "upper":
        return [(confidence, -log1p(-content))]
    missed, alpha = complement(content) / 2, complement(confidence) / 2
    upper_q = other_tail("confidence", alpha, sides=2)
    return [(alpha, -log1p(-missed)), (upper_q, -log(missed))]


def factors(
    store: Store, n: Any, content: Any, confidence: Any, side: str, m: Any
) -> tuple[FloatOrArray | tuple[FloatOrArray, ...], bool]:
    """A tolerance factor, or a pair for two sides, and whether it is one stored value."""
    given = {"content": content, "confidence": confidence, "n": n}
    if m is not None:
        given["m"] = m
    if length := _kernel.common_length(given.values()):
        if 0 < length <= _kernel.BLOCK:
            levels = _arrays.as_doubles(content), _arrays.as_doubles(confidence)
            stored, interpolant = store.percentiles.stored, store.percentiles.interpolant
            ends = [
                batches.block_of_percentiles(stored, interpolant, length, q, n, c, m)
                for q, c in _targets(*levels, side)
            ]
            return (tuple(ends) if side == "two-sided" else ends[0]), False
        given = {name: arguments.number_or_array(name, value) for name, value in given.items()}
        if not all(map(is_plain, given.values())):
            return _for_arrays(store, given, side), False
        content, confidence = given["content"], given["confidence"]
        n, m = given["n"], given.get("m")
    percentiles, targets = store.percentiles, _targets(content, confidence, side)
    if side == "two-sided":
        return tuple(percentiles.at(q, n, c, m) for q, c in targets), False
    [(q, c)] = targets
    # Testing the level first spares most calls an exception.
    value = None
    if q in percentiles.stored.q_offsets:
        value = percentiles.stored_value(q, n, c, m)
    if value is None:
        value = store.stored("tolerance", given | {"side": side})
    if value is not None:
        return value, True
    return percentiles.at(q, n, c, m), False


def _for_arrays(
    store: Store, given: dict[str, FloatOrArray], side: str
) -> FloatOrArray | tuple[FloatOrArray, ...]:
    def block(
        content: Floats, confidence: Floats, n: Floats, m: Floats | None = None
    ) -> list[Floats]:
        return [store.percentiles.at(q, n, c, m) for q, c in _targets(content, confidence, side)]

    ends = _arrays.map_blocks(block, _kernel.BLOCK, given)
    return tuple(ends) if side == "two-sided" else ends[0]
