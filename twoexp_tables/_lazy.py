"""Imports that wait until they are used, so that a script which looks up one factor starts at once.

Modules on the lookup path take NumPy and the rest from here. They also leave `typing` alone,
which takes longer to import than all of them together.
"""

from __future__ import annotations

import sys

# Without the annotation, editors take the guarded imports for dead code and offer none of them.
TYPE_CHECKING: bool = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType

__all__ = [
    "TYPE_CHECKING",
    "cached_property",
    "decimal",
    "fractions",
    "h5py",
    "np",
    "overload",
    "re",
    "special",
]


def with_advice(error: ModuleNotFoundError) -> ModuleNotFoundError:
    """The error of a missing package, saying what to install."""
    package = (error.name or "").partition(".")[0]
    if package in ("", "twoexp_tables", "tablegen"):
        return error
    return ModuleNotFoundError(
        f"this call needs the package {package}, which is not installed; run `pip install "
        f"{package}`, or repeat your install without --no-deps to get all that it uses",
        name=error.name,
    )


def load(name: str) -> ModuleType:
    """A module by its full name."""
    try:
        __import__(name)
    except ModuleNotFoundError as error:
        raise with_advice(error) from None
    return sys.modules[name]


def names_on_first_use(package: str, homes: dict[str, tuple[str, ...]]) -> Callable[[str], object]:
    """A `__getattr__` for a package, given the names that each of its modules exports."""

    def find(name: str) -> object:
        for module, names in homes.items():
            if name in names:
                value = getattr(load(package + module), name)
                setattr(sys.modules[package], name, value)
                return value
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find


class LazyModule:
    """Stands for a module, and imports it when one of its names is first asked for."""

    def __init__(self, name: str) -> None:
        self._module_name = name

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        value = getattr(load(self._module_name), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import decimal
    import fractions
    import re
    from functools import cached_property
    from typing import overload

    import h5py
    import numpy as np
    from scipy import special
else:
    decimal = LazyModule("decimal")
    fractions = LazyModule("fractions")
    h5py = LazyModule("h5py")
    np = LazyModule("numpy")
    re = LazyModule("re")
    special = LazyModule("scipy.special")

    def overload(signature: object) -> object:
        """Signatures are for type checkers alone."""
        return signature

    class cached_property:
        """That of functools, without its import or its lock."""

        def __init__(self, compute: Callable[[object], object]) -> None:
            self._compute = compute

        def __get__(self, owner: object, _: type) -> object:
            if owner is None:
                return self
            value = self._compute(owner)
            setattr(owner, self._compute.__name__, value)
            return value
