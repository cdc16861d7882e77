"""What one table file serves: its stored values, and quantiles from its interpolants."""

from __future__ import annotations

from .._lazy import TYPE_CHECKING, LazyModule, cached_property
from .._numbers import MAX_C, MAX_UNITS, any_of, complement, is_array
from .file import SHIPPED_FILE, TableFile
from .percentiles import Percentiles
from .stored_grids import StoredFamily, StoredPercentiles

if TYPE_CHECKING:
    from typing import Any

    from .._types import Cell, FloatOrArrayT, LevelT
    from . import batches
    from .interpolant import Interpolant
else:
    batches = LazyModule("twoexp_tables._tables.batches")


class Quantiles:
    """The quantiles that families and inference need, for numbers or flat arrays of one length.

    W = (L - E) / G is the pivot, with G ~ Gamma(k) and L the `shift`. Each method falls back on a
    root search where the file's interpolant does not reach.
    """

    def __init__(self, percentiles: Percentiles, gammas: Interpolant) -> None:
        self.percentiles, self.interpolant = percentiles, percentiles.interpolant
        self._gammas, self._gamma_point = gammas, gammas.patches.gamma_point

    def pivot(self, q: FloatOrArrayT, k: FloatOrArrayT, shift: FloatOrArrayT) -> FloatOrArrayT:
        """The q-quantile of W."""
        m = k + 1
        if not (any_of(m > MAX_UNITS) or any_of(abs(shift) > MAX_C)):
            return self.percentiles.at(q, m, shift / m, None)
        from .._arrays import flat
        from .._math import solve

        level, shape, shifts, zeros = flat(q, k, shift, 0)
        found = solve.quantile(level, zeros == 1, shape, shifts)
        if is_array(q) or is_array(k) or is_array(shift):
            return found
        return found.item()

    def gamma(self, tail: FloatOrArrayT, shape: FloatOrArrayT, upper: bool) -> FloatOrArrayT:
        """The point of Gamma(shape) with probability `tail` below it (above, if `upper`)."""
        point: Any = self._gamma_point(tail, shape, 1 if upper else 0)
        if point is not None:
            return point
        if is_array(tail) or is_array(shape):
            return batches.gammas(self._gammas, tail, shape, upper)
        from .._math import solve

        return solve.gamma_point(tail, shape, upper)

    def gamma_at(self, q: Any, shape: Any, upper: bool = False) -> Any:
        """`gamma` for a level as it was typed, which may be an exact fraction."""
        if type(q) is not float and is_array(q):
            return batches.gammas(self._gammas, q, shape, upper)
        if q > 0.5:
            return self.gamma(float(complement(q)), shape, not upper)
        return self.gamma(float(q), shape, upper)

    def shift_for(
        self, tail: FloatOrArrayT, upper: bool, k: FloatOrArrayT, t: FloatOrArrayT
    ) -> FloatOrArrayT:
        """The L >= 0 at which `t` is the given percentile; zero if only a negative L would do."""
        from . import inverse

        if is_array(tail) or is_array(k) or is_array(t):
            return inverse.shifts(self.interpolant, tail, upper, k, t)
        return inverse.shift(self.interpolant, tail, upper, k, t)

    def shortest(
        self, alpha: FloatOrArrayT, k: FloatOrArrayT, shift: FloatOrArrayT
    ) -> tuple[FloatOrArrayT, FloatOrArrayT]:
        """The shortest interval that W misses with probability `alpha`."""
        from .._math import shortest

        if is_array(alpha) or is_array(k) or is_array(shift):
            return shortest.intervals(self.pivot, self.interpolant.covers, alpha, k, shift)
        return shortest.interval(self.pivot, self.interpolant.covers, alpha, k, shift)

    def two_sided(
        self,
        alpha: FloatOrArrayT,
        k: FloatOrArrayT,
        n: FloatOrArrayT | None,
        content: LevelT,
    ) -> tuple[FloatOrArrayT, FloatOrArrayT]:
        """The factors on the exposure of the exact two-sided tolerance interval."""
        return self.two_sided_solution(alpha, k, n, content)[:2]

    def two_sided_solution(
        self,
        alpha: FloatOrArrayT,
        k: FloatOrArrayT,
        n: FloatOrArrayT | None,
        content: LevelT,
    ) -> tuple[FloatOrArrayT, FloatOrArrayT, FloatOrArrayT]:
        """Both factors, and the chance that each misses. With a known location n is None."""
        from .._math import two_sided

        if is_array(alpha) or is_array(k) or is_array(n) or is_array(content):
            return two_sided.solutions(self, alpha, k, n, content)
        return two_sided.solution(self, alpha, k, n, content)


class Store:
    """One table file, with each part loaded on first use.

    Loading takes no lock, which a fork could inherit held; a race only repeats the work.
    """

    def __init__(self, file: TableFile | None = None) -> None:
        """With no file, the shipped one."""
        self.own_file = file
        self._families: dict[str, StoredFamily] = {}

    @cached_property
    def file(self) -> TableFile:
        """The file's contents."""
        return self.own_file or TableFile(SHIPPED_FILE, mapped=True)

    @cached_property
    def percentiles(self) -> Percentiles:
        """Its percentiles."""
        stored = StoredPercentiles(self.file.groups.get("percentile", {}))
        return Percentiles(stored, self.file.pivot)

    @cached_property
    def quantiles(self) -> Quantiles:
        """Its quantiles, with the shipped file's gamma quantiles if it has none."""
        gamma = self.file.gamma
        if gamma.is_empty:
            gamma = SHIPPED_STORE.file.gamma
        return Quantiles(self.percentiles, gamma)

    def family(self, name: str) -> StoredFamily:
        """The stored values of a family."""
        try:
            return self._families[name]
        except KeyError:
            return self._families.setdefault(name, StoredFamily(self.file.family_groups(name)))

    def stored(self, family: str, cell: Cell) -> float | None:
        """The value that the file holds for this cell, if any."""
        return self.family(family).get(cell)


SHIPPED_STORE = Store()
