"""The value of any cell: stored if it can be, else computed."""

from __future__ import annotations

from .. import _kernel
from .._arguments import other_tail
from .._errors import InputError
from .._lazy import TYPE_CHECKING, LazyModule
from .._numbers import is_array
from . import family_named
from .axes import AXES, TYPED_AXES

if TYPE_CHECKING:
    from typing import Any

    from .._tables.store import Store
    from .._types import AxisValue, Cell, FloatOrArray, Rule
    from . import evaluate_arrays
    from .axes import Axis
    from .base import Family
else:
    evaluate_arrays = LazyModule("twoexp_tables._families.evaluate_arrays")

# By a family's name and the names given with it: the family, their rules, and the implied values.
_KNOWN_CALLS: dict[tuple[str, ...], tuple[Family, tuple[Rule, ...], dict[str, AxisValue]]] = {}


def evaluate(store: Store, name: str, given: dict[str, Any]) -> Any:
    """The factor at these axes. Two sides give a pair."""
    known = _KNOWN_CALLS.get((name, *given)) if type(name) is str else None
    if not known:
        return _after_checking(store, family_named(name), given)
    family, rules, implied = known
    length = _kernel.common_length(given.values(), rules)
    if not 0 <= length <= _kernel.BLOCK:
        return _after_checking(store, family, given)
    cell = {**implied, **given} if implied else given
    if length:
        return evaluate_arrays.columns(store, family, cell, length)
    return family.entry(store, cell)


def is_stored(store: Store, name: str, given: Cell) -> bool:
    """Whether the file holds the factor at these single values, or both of a pair."""
    family = family_named(name)
    cells = family.each_side(*_checked(family, given))
    return all(store.stored(name, cell) is not None for cell in cells)


def _after_checking(
    store: Store, family: Family, given: Cell
) -> FloatOrArray | tuple[FloatOrArray, ...]:
    cell, is_pair = _checked(family, given)
    if any(map(is_array, cell.values())):
        found = evaluate_arrays.many(store, family, cell, is_pair)
    else:
        found = [family.entry(store, each) for each in family.each_side(cell, is_pair)]
    return tuple(found) if is_pair else found[0]


def _checked(family: Family, given: Cell) -> tuple[Cell, bool]:
    """The whole cell, and whether both ends of an interval are wanted."""
    axes = {axis: value for axis, value in given.items() if value is not None}
    if "alpha" in axes:
        if "confidence" in axes:
            raise InputError("give alpha or confidence, not both")
        axes["confidence"] = other_tail("alpha", TYPED_AXES["alpha"].checked(axes.pop("alpha")))
    is_pair = isinstance(axes.get("side"), str) and axes["side"] == "two-sided"
    if is_pair:
        axes["side"] = family.two_sides[0]
    cell = _implied(family, tuple(axes)) | {
        axis: AXES[axis].checked(value) for axis, value in axes.items()
    }
    return cell, is_pair


def _implied(family: Family, given: tuple[str, ...]) -> dict[str, AxisValue]:
    """The values of the axes that a call may leave out, and did."""
    key = (family.name, *given)
    if key not in _KNOWN_CALLS:
        missing = [AXES[name] for name in family.axes_for(given) if name not in given]
        if needed := [axis.name for axis in missing if axis.name not in family.implied]:
            raise InputError(f"the family {family.name} also needs {' and '.join(needed)}")
        implied = {axis.name: _default(axis, family.defaults[axis.name]) for axis in missing}
        _KNOWN_CALLS[key] = family, tuple(AXES[name].rule for name in given), implied
    return _KNOWN_CALLS[key][2]


def _default(axis: Axis, text: str) -> AxisValue:
    if axis.words:
        return axis.parse(text)
    return axis.checked(float(text))
