"""The public calls that a table file serves."""

from __future__ import annotations

from . import _arguments as arguments
from ._arguments import is_plain
from ._distribution import cdf, pdf, sf
from ._lazy import TYPE_CHECKING, LazyModule, overload
from ._tables import percentiles
from ._tables.file import TableFile
from ._tables.store import SHIPPED_STORE, Store
from ._tables.stored_grids import MAX_REMEMBERED

if TYPE_CHECKING:
    import os
    from typing import Any, Literal

    from numpy.typing import ArrayLike

    from ._arguments import Side
    from ._families import evaluate as _families
    from ._tables.result import Lookup
    from ._types import FloatOrArray, Floats

    OneSide = Literal["lower", "upper"]
    TwoSides = Literal["two-sided"]
    Tails = Literal["equal", "any"]
    Single = float | str | None
    # What a call returns: one value or a pair, of numbers or of arrays.
    Factors = FloatOrArray | tuple[FloatOrArray, ...]
else:
    _families = LazyModule("twoexp_tables._families.evaluate")

_METHODS = ("auto", "solve", "approx")


class Tables:
    """The lookup calls, served from one table file.

    `Tables()` uses the file that comes with the package, as `tt.percentile` and the other lookup
    functions do. `Tables.open` uses one of your own. Arguments broadcast as in NumPy.

    >>> tt.Tables().percentile(0.975, 19) == tt.percentile(0.975, 19)
    True
    """

    def __init__(self) -> None:
        self._store = SHIPPED_STORE
        # Stored tolerance factors by the arguments that asked for them.
        self._remembered: dict[tuple[object, ...], Factors] = {}

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> Tables:
        """Read a table file of your own.

        Parameters
        ----------
        path
            A file made by `tablegen build`. It is read whole, and closed at once.

        Returns
        -------
        Tables
            These use the file's values, and compute whatever it lacks. A file that is damaged, or
            is not a table file, raises `TableFileError`.

        Examples
        --------
        >>> tables = tt.Tables.open("data/twoexp-tables.h5")
        >>> tables.lookup(0.975, 19).source
        'stored'
        """
        tables = cls()
        tables._store = Store(TableFile(path))
        return tables

    def __reduce__(self) -> tuple[object, ...]:
        # Worker processes read the file themselves instead of receiving megabytes per task.
        file = self._store.own_file
        if file:
            return Tables.open, (file.path,)
        return Tables, ()

    @overload
    def factor(  # type: ignore[overload-overlap]
        self, family: str, *, side: TwoSides, **axes: Single
    ) -> tuple[float, float]: ...
    @overload
    def factor(self, family: str, *, side: TwoSides, **axes: Any) -> tuple[Floats, Floats]: ...
    @overload
    def factor(self, family: str, **axes: Single) -> float: ...
    @overload
    def factor(self, family: str, **axes: Any) -> Floats: ...
    def factor(self, family: str, **axes: Any) -> Factors:
        """One entry of any table that `tablegen table` prints, or an array of entries.

        Parameters
        ----------
        family
            The kind of table, such as "tolerance", "mtbf" or "chi-square".
            `tablegen table --help` lists them all.
        **axes
            The table's axes by name, such as `n`, `confidence` and `side`. Any may be an array.

        Returns
        -------
        A float, or an array for arrays. With `side="two-sided"`, a pair (low, high).

        Examples
        --------
        After a test stopped at a set time, the MTBF is at least this multiple of
        `total_time / max(failures, 1)`, with 90% confidence:

        >>> round(tt.factor("mtbf", failures=3, confidence=0.9, side="lower"), 4)
        0.449

        A test with no failures has no estimate, so its factor multiplies the total time itself:

        >>> import numpy as np
        >>> failures, total_time = np.array([3, 0]), np.array([6000, 6000])
        >>> factors = tt.factor("mtbf", failures=failures, confidence=0.9, side="lower")
        >>> (factors * total_time / np.maximum(failures, 1)).round().tolist()
        [898.0, 2606.0]

        `mtbf_interval` takes such columns too, and does this for you.
        """
        return _families.evaluate(self._store, family, axes)

    @overload
    def percentile(
        self, q: float, n: float, c: float = ..., *, m: float | None = ..., method: str = ...
    ) -> float: ...
    @overload
    def percentile(
        self,
        q: ArrayLike,
        n: ArrayLike,
        c: ArrayLike = ...,
        *,
        m: ArrayLike | None = ...,
        method: str = ...,
    ) -> Floats: ...
    def percentile(
        self,
        q: ArrayLike,
        n: ArrayLike,
        c: ArrayLike = 1.0,
        *,
        m: ArrayLike | None = None,
        method: str = "auto",
    ) -> FloatOrArray:
        """The factor f for a limit `smallest observation + f * scale estimate`.

        The limit lies above its target, `location + c * scale`, with probability q. So q = 0.95
        gives an upper limit with 95% confidence, and q = 0.05 a lower one.

        Parameters
        ----------
        q
            That probability, strictly between 0 and 1.
        n, m
            The units on test, and the failures seen (all n unless given). Both are at least 2.
        c
            1 for the mean life, 0 for the location, and -ln(1 - p) for the time by which a
            share p of the units has failed.
        method
            "auto" uses the table file, "solve" finds the root with no table, and "approx" is
            the modified normal-based approximation of Krishnamoorthy and Xia.

        Returns
        -------
        A float, or an array for arrays.

        Examples
        --------
        >>> round(tt.percentile(0.975, 19), 4)
        1.7014
        """
        if method == "auto":
            return self._store.percentiles.at(q, n, c, m)
        arguments.check_choice("method", method, _METHODS)
        from ._tables.batches import without_table

        return without_table(method, q, n, c, m)

    def lookup(
        self, q: ArrayLike, n: ArrayLike, c: ArrayLike = 1.0, *, m: ArrayLike | None = None
    ) -> Lookup:
        """A percentile, with a bound on its error and its source.

        Parameters
        ----------
        q, n, c, m
            As for `percentile`.

        Returns
        -------
        A `Lookup`, with `value`, `error` and `source`.

        Examples
        --------
        >>> found = tt.lookup(0.975, 19, m=12)
        >>> round(found.value, 4), found.source, found.error < 1e-12
        (2.0833, 'interpolated', True)
        """
        from ._tables.result import Lookup

        return Lookup(*self._store.percentiles.lookup(q, n, c, m))

    @overload
    def tolerance_factor(
        self,
        n: float,
        content: float,
        confidence: float,
        side: OneSide,
        *,
        m: float | None = ...,
        tails: Tails = ...,
    ) -> float: ...
    @overload
    def tolerance_factor(
        self,
        n: float,
        content: float,
        confidence: float,
        side: TwoSides,
        *,
        m: float | None = ...,
        tails: Tails = ...,
    ) -> tuple[float, float]: ...
    @overload
    def tolerance_factor(
        self,
        n: ArrayLike,
        content: ArrayLike,
        confidence: ArrayLike,
        side: Side,
        *,
        m: ArrayLike | None = ...,
        tails: Tails = ...,
    ) -> Any: ...
    def tolerance_factor(
        self,
        n: ArrayLike,
        content: ArrayLike,
        confidence: ArrayLike,
        side: Side,
        *,
        m: ArrayLike | None = None,
        tails: Tails = "equal",
    ) -> Factors:
        """The factor f for a tolerance limit `smallest observation + f * scale estimate`.

        A lower tolerance limit is a life that a stated share of all units will reach, with a
        stated confidence. An upper one is a time by which that share will have failed.

        Parameters
        ----------
        n, m
            The units on test, and the failures seen (all n unless given).
        content, confidence
            That share and that confidence, each strictly between 0 and 1.
        side
            "lower", "upper" or "two-sided".
        tails
            For two sides only. "equal" joins two one-sided limits, which is conservative.
            "any" gives the exact pair, which is narrower.

        Returns
        -------
        A float, or an array for arrays. With two sides, a pair (low, high).

        Examples
        --------
        >>> round(tt.tolerance_factor(19, content=0.95, confidence=0.95, side="lower"), 4)
        -0.1188
        """
        key: tuple[object, ...] = n, content, confidence, side, m, tails
        try:
            value = self._remembered.get(key)
        except (TypeError, ValueError):  # An array or a buffer cannot be a key.
            value, key = None, ()
        if value is not None:
            return value
        arguments.check_choice("side", side, arguments.SIDES)
        arguments.check_tails(tails, side)
        if tails == "any":
            axes = {"n": n, "m": m, "content": content, "confidence": confidence, "side": side}
            return _families.evaluate(self._store, "two-sided-tolerance", axes)
        value, is_stored = percentiles.factors(self._store, n, content, confidence, side, m)
        if is_stored and key and len(self._remembered) < MAX_REMEMBERED:
            self._remembered[key] = value
        return value

    @overload
    @staticmethod
    def shortest_factors(
        n: float, c: float = ..., confidence: float = ..., *, m: float | None = ...
    ) -> tuple[float, float]: ...
    @overload
    @staticmethod
    def shortest_factors(
        n: ArrayLike,
        c: ArrayLike = ...,
        confidence: ArrayLike = ...,
        *,
        m: ArrayLike | None = ...,
    ) -> tuple[Floats, Floats]: ...
    @staticmethod
    def shortest_factors(
        n: ArrayLike,
        c: ArrayLike = 1.0,
        confidence: ArrayLike = 0.95,
        *,
        m: ArrayLike | None = None,
    ) -> tuple[FloatOrArray, FloatOrArray]:
        """The factors of the shortest exact interval for `location + c * scale`.

        It is shorter than the usual interval, which misses equally often on both sides.

        Parameters
        ----------
        n, c, m
            As for `percentile`.
        confidence
            The probability that the interval holds its target, at least 0.01.

        Returns
        -------
        The pair (low, high). Each limit is `smallest observation + factor * scale estimate`.

        Examples
        --------
        >>> [round(end, 4) for end in tt.shortest_factors(19)]
        [0.5951, 1.6036]
        """
        from ._tables.searched_factors import check_shortest, shortest

        failures = n if m is None else m
        if is_plain(confidence) and is_plain(n) and is_plain(c) and is_plain(failures):
            check_shortest(confidence, n, c, failures)
            axes = {"n": n, "m": m, "c": c, "confidence": confidence}
            return SHIPPED_TABLES.factor("shortest", side="two-sided", **axes)
        low, high = shortest(SHIPPED_STORE, confidence, n, c, m)
        return low, high

    @overload
    def truncated_factor(
        self,
        n: float,
        ratio: float,
        confidence: float,
        side: OneSide = ...,
        *,
        conditional: bool = ...,
        method: str = ...,
    ) -> float: ...
    @overload
    def truncated_factor(
        self,
        n: ArrayLike,
        ratio: ArrayLike,
        confidence: ArrayLike,
        side: Side = ...,
        *,
        conditional: bool = ...,
        method: str = ...,
    ) -> Any: ...
    def truncated_factor(
        self,
        n: ArrayLike,
        ratio: ArrayLike,
        confidence: ArrayLike,
        side: Side = "lower",
        *,
        conditional: bool = True,
        method: str = "auto",
    ) -> Factors:
        """The exact limit on the mean life after a test stopped at a set time, over that time.

        Failed units are not replaced, and the location is known to be 0.

        Parameters
        ----------
        n
            The units on test.
        ratio
            The estimated mean life over the test time; infinite if nothing failed.
        confidence, side
            The confidence of the limit, and "lower", "upper" or "two-sided".
        conditional
            Whether to assume at least one failure, as the published table does.
        method
            "auto" uses stored values where there are any, "solve" uses none, and "approx" is
            the approximation of Wilson and Hilferty.

        Returns
        -------
        A float, or an array for arrays. With two sides, a pair (low, high).

        Examples
        --------
        >>> round(tt.truncated_factor(5, ratio=1.0, confidence=0.95), 4)
        0.451
        """
        from ._tables.searched_factors import time_truncated

        arguments.check_choice("side", side, arguments.SIDES)
        arguments.check_choice("conditional", conditional, (True, False))
        arguments.check_choice("method", method, _METHODS)
        return time_truncated(self._store, n, ratio, confidence, side, bool(conditional), method)

    cdf = staticmethod(cdf)
    sf = staticmethod(sf)
    pdf = staticmethod(pdf)


SHIPPED_TABLES = Tables()
