"""The values of a cell in which some axes are arrays."""

from collections.abc import Sequence
from typing import Any

from .. import _kernel
from .._arrays import common_shape, map_blocks
from .._lazy import np
from .._numbers import is_array
from .._tables.batches import overwrite
from .._tables.store import Store
from .._types import Cell, FloatOrArray, Floats
from .axes import AXES
from .base import Family


def many(store: Store, family: Family, cell: Cell, is_pair: bool) -> Sequence[FloatOrArray]:
    """The values for the cell's side, or those for each end if `is_pair`."""
    varying = {name: value for name, value in cell.items() if is_array(value)}
    if words := [name for name in varying if AXES[name].words]:
        return _word_by_word(store, family, cell, is_pair, words[0])
    sides: list[dict[str, str]] = [{}]
    if is_pair:
        sides = [{"side": side} for side in family.two_sides]
    if not varying:
        return [family.entry(store, {**cell, **side})[0] for side in sides]

    def block(*parts: Floats) -> Sequence[Floats | list[float]]:
        count = max(part.size for part in parts)
        here = dict(cell)
        for name, part in zip(varying, parts, strict=True):
            here[name] = AXES[name].checked(part.item()) if part.size == 1 else part
        if count <= 1 or not family.takes_arrays:
            cells = _cells(here, count)
            return [[family.entry(store, each | side)[0] for each in cells] for side in sides]
        if family.has_impossible(here):
            for each in _cells(here, count):
                family.refuse_if_impossible(each)
        if is_pair:
            computed = family.ends(store.quantiles, here)
        else:
            computed = [family.value(store.quantiles, here)]
        found = [values if is_array(values) else np.full(count, values) for values in computed]
        for values, side in zip(found, sides, strict=True):
            overwrite(store.family(family.name), here | side, values)
        return found

    return map_blocks(block, _kernel.BLOCK, varying)


def _cells(block: Cell, count: int) -> list[dict[str, Any]]:
    columns = {
        name: value.astype(int if AXES[name].only_whole else float).tolist()
        for name, value in block.items()
        if is_array(value)
    }
    return [{**block, **{name: columns[name][row] for name in columns}} for row in range(count)]


def _word_by_word(
    store: Store, family: Family, cell: Cell, is_pair: bool, axis: str
) -> Sequence[Floats]:
    """Work out together the cells that share a word on this axis."""
    varying = {name: value for name, value in cell.items() if is_array(value)}
    shape = common_shape(varying)
    spread = {name: np.broadcast_to(value, shape) for name, value in varying.items()}
    results = [np.empty(shape) for _ in range(2 if is_pair else 1)]
    for word in np.unique(spread[axis]).tolist():
        chosen = spread[axis] == word
        alike = {**cell, **{name: value[chosen] for name, value in spread.items()}, axis: word}
        for result, values in zip(results, many(store, family, alike, is_pair), strict=True):
            result[chosen] = values
    return results
