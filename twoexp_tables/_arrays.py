"""Broadcasting, and running a function over arrays a block at a time to bound its memory."""

from __future__ import annotations

import math

from ._arguments import number_or_array
from ._errors import InputError
from ._lazy import TYPE_CHECKING, np

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping, Sequence
    from typing import Any

    from numpy.typing import ArrayLike

    from ._types import FloatOrArray, FloatOrArrayT, Floats, Indices


def common_shape(arrays: Mapping[str, FloatOrArray]) -> tuple[int, ...]:
    """The shape that these broadcast to."""
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = (f"{name} {np.shape(array)}" for name, array in arrays.items())
        raise InputError(f"these shapes do not broadcast: {', '.join(shapes)}") from None


def as_doubles(value: FloatOrArrayT) -> FloatOrArrayT:
    """A column in doubles, so that arithmetic on it neither overflows nor loses digits."""
    if type(value) is np.ndarray:
        return value.astype(float, copy=False)
    return value


def map_blocks(
    function: Callable[..., Sequence[ArrayLike]], block: int, arguments: Mapping[str, ArrayLike]
) -> list[Any]:
    """Broadcast like a ufunc with several results.

    `function` gets contiguous one-dimensional doubles, of length 1 for what does not vary.
    """
    arrays = {name: number_or_array(name, value) for name, value in arguments.items()}
    shape = common_shape(arrays)
    size = math.prod(shape)
    results: list[Any] = []
    begin = 0
    for count, parts in _blocks(list(arrays.values()), shape, block):
        found = function(*parts)
        results = results or [np.empty(size, np.asarray(part).dtype) for part in found]
        for result, part in zip(results, found, strict=True):
            result[begin : begin + count] = part
        begin += count
    if not shape:
        return [result.item() for result in results]
    return [result.reshape(shape) for result in results]


def _blocks(
    arrays: list[Any], shape: tuple[int, ...], block: int
) -> Iterator[tuple[int, list[Floats]]]:
    """The length of each block, and its part of every array."""
    size = math.prod(shape)
    if size == 0:
        yield 0, [np.empty(0) for _ in arrays]
        return
    varying = [place for place, array in enumerate(arrays) if getattr(array, "size", 1) > 1]
    parts = list(arrays)
    for place, array in enumerate(arrays):
        if place not in varying:
            parts[place] = np.array(array, float).reshape(1)
    if not varying:
        yield 1, parts
        return
    layout: Any = [["readonly", "contig", "aligned"]] * len(varying)
    steps = np.nditer(
        [arrays[place] for place in varying],
        flags=["external_loop", "buffered"],
        op_flags=layout,
        op_dtypes=[float] * len(varying),
        order="C",
        casting="unsafe",
        buffersize=min(block, size),
    )
    for _ in steps:
        for operand, place in enumerate(varying):
            parts[place] = steps[operand]
        yield len(steps[0]), parts


def flat(*arguments: ArrayLike) -> list[Floats]:
    """Broadcast the arguments against each other, as one-dimensional doubles."""
    arrays = np.broadcast_arrays(*(np.asarray(item, dtype=float) for item in arguments))
    return [array.ravel() for array in arrays]


def at_rows(value: Any, rows: Indices) -> Any:
    """These rows of an argument that varies. One that does not stays as it is."""
    if getattr(value, "size", 1) > 1:
        return value[rows]
    return value


# These two let one formula serve arrays and single NumPy floats, on which NumPy's own are slow.
def minimum(first: FloatOrArray, second: FloatOrArray) -> Any:
    """`numpy.minimum`, where `first` is an array if either is."""
    if type(first) is np.ndarray:
        return np.minimum(first, second)
    return np.float64(second) if second < first else first


def maximum(first: FloatOrArray, second: FloatOrArray) -> Any:
    """`numpy.maximum`, where `first` is an array if either is."""
    if type(first) is np.ndarray:
        return np.maximum(first, second)
    return np.float64(second) if second > first else first
