"""The values of a cell in which some axes are arrays."""

from collections.abc import Sequence
from typing import Any

from .. import _kernel
from .._arrays import as_doubles, common_shape, map_blocks
from .._lazy import np
from .._numbers import is_array
from .._tables.store import Store
from .._types import Cell, FloatOrArray, Floats
from .axes import AXES
from .base import Family


def columns(store: Store, family: Family, cell: Cell, length: int) -> FloatOrArray:
    """The values of a cell whose arrays are checked columns, and make one block."""
    here = {name: as_doubles(value) for name, value in cell.items()}
    return _block(store, family, here, length, False)[0]


def many(store: Store, family: Family, cell: Cell, is_pair: bool) -> Sequence[FloatOrArray]:
    """The values for the cell's side, or those for each end if `is_pair`."""
    varying = {name: value for name, value in cell.items() if is_array(value)}
    if words := [name for name in varying if AXES[name].words]:
        return _word_by_word(store, family, cell, is_pair, words[0])
    if not varying:
        return [family.entry(store, side) for side in family.each_side(cell, is_pair)]

    def block(*parts: Floats) -> list[Floats]:
        here = dict(cell)
        for name, part in zip(varying, parts, strict=True):
            here[name] = AXES[name].checked(part.item()) if part.size == 1 else part
        return _block(store, family, here, max(part.size for part in parts), is_pair)

    return map_blocks(block, _kernel.BLOCK, varying)


def _block(store: Store, family: Family, cell: Cell, count: int, is_pair: bool) -> list[Floats]:
    """The values for each side, where the cell's arrays are `count` doubles each."""
    sides = family.each_side(cell, is_pair)
    if count <= 1 or not family.takes_arrays:
        return [np.array([family.entry(store, x) for x in _cells(side, count)]) for side in sides]
    if family.has_impossible(cell):
        for each in _cells(cell, count):
            family.refuse_if_impossible(each)
    if is_pair:
        computed = family.ends(store.quantiles, cell)
    else:
        computed = [family.value(store.quantiles, cell)]
    found = []
    for place, values in enumerate(computed):
        found.append(np.ascontiguousarray(values) if is_array(values) else np.full(count, values))
        store.family(family.name).overwrite(sides[place], found[place])
    return found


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
