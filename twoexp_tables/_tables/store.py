"""What one table file serves: its stored values, and quantiles from its interpolants."""

from __future__ import annotations

import math

from .._lazy import TYPE_CHECKING
from .._numbers import MAX_C, MAX_UNITS, any_of, complement, double, is_array, smaller_tail
from .file import SHIPPED_FILE, TableFile
from .percentiles import Percentiles
from .stored_grids import StoredFamily, StoredPercentiles

if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from .interpolant import Interpolant


class Quantiles:
    """The quantiles that families and inference need, for numbers or flat arrays of one length.

    W = (L - E) / G is the pivot, with G ~ Gamma(k) and L the `shift`. Each method falls back on a
    root search where the file's interpolant does not reach.
    """

    def __init__(self, percentiles: Percentiles, gammas: Interpolant) -> None:
        self.percentiles, self.interpolant = percentiles, percentiles.interpolant
        self._gammas = gammas

    def pivot(self, q: Any, k: Any, shift: Any) -> Any:
        """The q-quantile of W."""
        m = k + 1
        if not (any_of(m > MAX_UNITS) or any_of(abs(shift) > MAX_C)):
            return self.percentiles.at(q, m, shift / m, None)
        from .._arrays import flat
        from .._math import solve

        level, shape, shifts, zeros = flat(q, k, shift, 0)
        found = solve.quantile(level, zeros == 1, shape, shifts)
        return found if any(map(is_array, (q, k, shift))) else found.item()

    def gamma(self, tail: Any, shape: Any, upper: Any) -> Any:
        """The point of Gamma(shape) with probability `tail` below it (above, if `upper`)."""
        if is_array(tail) or is_array(shape):
            from . import batches

            return batches.gammas(self._gammas, tail, shape, upper)
        return self._one_gamma(tail, shape, upper)

    def gamma_at(self, q: Any, shape: Any) -> Any:
        """The q-quantile of Gamma(shape). The level may be an exact fraction."""
        if type(q) is float and type(shape) in (int, float):
            upper = q > 0.5
            return self._one_gamma(complement(q) if upper else q, shape, upper)
        tail, upper = (q, False) if is_array(q) else smaller_tail(q)
        return self.gamma(double(tail), shape, upper)

    def _one_gamma(self, tail: float, shape: float, upper: bool) -> float:
        table, q = self._gammas, 1 - tail if upper else tail
        if table.fewest <= shape <= table.most and table.lowest <= q <= table.highest:
            edge = -math.log1p(-tail) if upper else -math.log(tail)
            return shape * math.exp(table.patches.value(1 / math.sqrt(shape), math.log(edge), 0.0))
        from .._math import solve

        return solve.gamma_point(tail, shape, upper)

    def shift_for(self, tail: Any, upper: Any, k: Any, t: Any) -> Any:
        """The L >= 0 at which `t` is the given percentile; zero if only a negative L would do."""
        from . import inverse

        are_arrays = is_array(tail) or is_array(k) or is_array(t)
        return (inverse.shifts if are_arrays else inverse.shift)(
            self.interpolant, tail, upper, k, t
        )

    def shortest(self, alpha: Any, k: Any, shift: Any) -> tuple[Any, Any]:
        """The shortest interval that W misses with probability `alpha`."""
        from .._math import shortest

        are_arrays = is_array(alpha) or is_array(k) or is_array(shift)
        search = shortest.intervals if are_arrays else shortest.interval
        return search(self.pivot, self.interpolant.covers, alpha, k, shift)

    def two_sided(self, alpha: Any, k: Any, n: Any, content: Any) -> tuple[Any, Any]:
        """The factors on the exposure of the exact two-sided tolerance interval."""
        return self.two_sided_solution(alpha, k, n, content)[:2]

    def two_sided_solution(self, alpha: Any, k: Any, n: Any, content: Any) -> tuple[Any, Any, Any]:
        """Those factors, and the probability with which each misses. n is None if no E enters."""
        from .._math import two_sided

        are_arrays = any(map(is_array, (alpha, k, n, content)))
        solve = two_sided.solutions if are_arrays else two_sided.solution
        return solve(self, alpha, k, n, content)


class Store:
    """One table file, with each part loaded on first use.

    Loading takes no lock, which a fork could inherit held; a race only repeats the work.
    """

    file: TableFile
    percentiles: Percentiles
    quantiles: Quantiles

    def __init__(self, file: TableFile | None = None) -> None:
        """With no file, the shipped one."""
        self.own_file = file
        self._families: dict[str, StoredFamily] = {}

    # Once set, the three are plain attributes, which cost less to read than properties.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in ("file", "percentiles", "quantiles"):
                raise AttributeError(name)
            self._load()
            return getattr(self, name)

    def _load(self) -> None:
        file = self.own_file or TableFile(SHIPPED_FILE, mapped=True)
        percentiles = Percentiles(StoredPercentiles(file.groups.get("percentile", {})), file.pivot)
        borrows_gamma = file.gamma.is_empty and self.own_file is not None
        gamma = SHIPPED_STORE.file.gamma if borrows_gamma else file.gamma
        self.file, self.percentiles, self.quantiles = (
            file,
            percentiles,
            Quantiles(percentiles, gamma),
        )

    def family(self, name: str) -> StoredFamily:
        """The stored values of a family."""
        if name not in self._families:
            self._families[name] = StoredFamily(self.file.family_groups(name))
        return self._families[name]

    def stored(self, family: str, cell: Mapping[str, Any]) -> float | None:
        """The value that the file holds for this cell, if any."""
        return self.family(family).get(cell)


SHIPPED_STORE = Store()
