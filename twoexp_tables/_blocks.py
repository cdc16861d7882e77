"""Running a function over broadcast arrays a block at a time, which bounds its memory."""

from __future__ import annotations

import math

from ._arguments import number_or_array
from ._errors import InputError
from ._lazy import TYPE_CHECKING, np

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping, Sequence
    from typing import Any


def common_shape(arrays: Mapping[str, Any]) -> tuple[int, ...]:
    """The shape that these broadcast to."""
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = (f"{name} {np.shape(array)}" for name, array in arrays.items())
        raise InputError(f"these shapes do not broadcast: {', '.join(shapes)}") from None


def map_blocks(
    function: Callable[..., Sequence[Any]], block: int, arguments: Mapping[str, Any]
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
    return [result.reshape(shape) if shape else result.item() for result in results]


def _blocks(arrays: list[Any], shape: tuple[int, ...], block: int) -> Iterator[tuple[int, Any]]:
    """The length of each block, and its part of every array."""
    size = math.prod(shape)
    if size == 0:
        yield 0, [np.empty(0) for _ in arrays]
        return
    varying = [place for place, array in enumerate(arrays) if getattr(array, "size", 1) > 1]
    parts = [
        array if place in varying else np.array(array, float).reshape(1)
        for place, array in enumerate(arrays)
    ]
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
