"""The value of any cell: stored if it can be, else computed."""

from __future__ import annotations

from .._errors import InputError
from .._lazy import TYPE_CHECKING
from .._numbers import complement, is_array
from . import family_named
from .axes import AXES, TYPED_AXES

if TYPE_CHECKING:
    from typing import Any

    from .._tables.store import Store
    from .._types import AxisValue, Cell, FloatOrArray
    from .axes import Axis
    from .base import Family

# By a family's name and the names given with it: the family, those axes, and the implied values.
_KNOWN_CALLS: dict[tuple[str, ...], tuple[Family, list[Axis], dict[str, AxisValue]]] = {}


def evaluate(store: Store, name: str, given: dict[str, Any]) -> tuple[Any, bool]:
    """The factor at these axes, and whether it is one stored value. Two sides give a pair."""
    known = _KNOWN_CALLS.get((name, *given)) if type(name) is str else None
    if known:
        family, axes, implied = known
        for axis in axes:
            if not axis.accepts(given[axis.name]):
                break
        else:
            return family.entry(store, {**implied, **given} if implied else given)
    return _after_checking(store, family_named(name), given)


def _after_checking(
    store: Store, family: Family, given: Cell
) -> tuple[FloatOrArray | tuple[FloatOrArray, ...], bool]:
    axes = {axis: value for axis, value in given.items() if value is not None}
    if "alpha" in axes:
        if "confidence" in axes:
            raise InputError("give alpha or confidence, not both")
        axes["confidence"] = complement(TYPED_AXES["alpha"].checked(axes.pop("alpha")))
    is_pair = isinstance(axes.get("side"), str) and axes["side"] == "two-sided"
    if is_pair:
        axes["side"] = family.two_sides[0]
    cell = _implied(family, tuple(axes)) | {
        axis: AXES[axis].checked(value) for axis, value in axes.items()
    }
    if any(map(is_array, cell.values())):
        from .evaluate_arrays import many

        found = many(store, family, cell, is_pair)
        if is_pair:
            return tuple(found), False
        return found[0], False
    if not is_pair:
        return family.entry(store, cell)
    lower_side, upper_side = family.two_sides
    low, is_low_stored = family.entry(store, cell | {"side": lower_side})
    high, is_high_stored = family.entry(store, cell | {"side": upper_side})
    return (low, high), is_low_stored and is_high_stored


def _implied(family: Family, given: tuple[str, ...]) -> dict[str, AxisValue]:
    """The values of the axes that a call may leave out, and did."""
    key = (family.name, *given)
    if key not in _KNOWN_CALLS:
        missing = [AXES[name] for name in family.axes_for(given) if name not in given]
        if needed := [axis.name for axis in missing if axis.name not in family.implied]:
            raise InputError(f"the family {family.name} also needs {' and '.join(needed)}")
        implied = {axis.name: _default(axis, family.defaults[axis.name]) for axis in missing}
        _KNOWN_CALLS[key] = family, [AXES[name] for name in given], implied
    return _KNOWN_CALLS[key][2]


def _default(axis: Axis, text: str) -> AxisValue:
    if axis.words:
        return axis.parse(text)
    return axis.checked(float(text))
