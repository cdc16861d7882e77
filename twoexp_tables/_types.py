"""The names of the types that both packages use.

This imports NumPy and `typing`, so modules on the lookup path import it for type checkers alone.
"""

from abc import abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

# From there, a missing NumPy is reported with what to install.
from ._lazy import np

Floats = np.ndarray[Any, np.dtype[np.float64]]
Flags = np.ndarray[Any, np.dtype[np.bool_]]
Indices = np.ndarray[Any, np.dtype[np.intp]]
FloatOrArray = float | Floats
FlagOrArray = bool | Flags
# For a formula that gives a number for numbers, and an array for arrays.
FloatOrArrayT = TypeVar("FloatOrArrayT", float, Floats)
# The same for a probability, which may also be an exact fraction.
LevelT = TypeVar("LevelT", Fraction, float, Floats)

# What a user types is kept as an int or a Fraction, so that a decimal is taken exactly.
AxisValue = int | Fraction | float | str | bool
# The values along each axis of a table. Which type they have depends on the axis.
Grid = dict[str, list[Any]]

WholeAxis = Literal["n", "m", "m1", "m2", "failures", "order", "of"]
RealAxis = Literal["c", "t", "ratio", "share", "duration", "discrimination", "df", "mean"]
LevelAxis = Literal["p", "q", "content", "confidence", "producer_risk", "consumer_risk"]
WordAxis = Literal["side", "terminated", "location", "quantity", "risk", "figure", "decision"]


if TYPE_CHECKING:
    from _typeshed import SupportsKeysAndGetItem

    # Without the second base, mypy cannot infer the keys of `{**cell}`.
    class ValuesByAxis(Mapping[str, Any], SupportsKeysAndGetItem[str, Any]):
        """Tells a type checker which type of value each axis of a cell has.

        In a call from Python the numbers are floats or arrays, on which the same arithmetic runs.
        """

        @overload
        def __getitem__(self, axis: WholeAxis, /) -> int: ...
        @overload
        def __getitem__(self, axis: RealAxis | LevelAxis, /) -> Fraction: ...
        @overload
        def __getitem__(self, axis: WordAxis, /) -> str: ...
        @overload
        def __getitem__(self, axis: Literal["conditional"], /) -> bool: ...
        @overload
        def __getitem__(self, axis: str, /) -> Any: ...
        @abstractmethod
        def __getitem__(self, axis: str, /) -> Any: ...
else:
    ValuesByAxis = Mapping


# One point of a grid. It is made as a plain dictionary, and read with the types above.
Cell = ValuesByAxis | dict[str, Any]
# What the kernel checks an argument by: its words, or its least and greatest and if it is whole.
Rule = frozenset[str | bool] | tuple[float, float, bool]
