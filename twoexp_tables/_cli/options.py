"""The flags of one run, with an account of those that were given and had no effect."""

import argparse
from collections.abc import Mapping
from typing import TYPE_CHECKING

from .._errors import InputError
from .._families.axes import parse_axes

_NOT_NEEDED = "nothing that was asked for depends on it"


class Options(argparse.Namespace):
    """Parsed flags. One that was given is reported unless the command reads it.

    So a command reads a flag only where it acts, and calls `no_effect` if it has read one that
    turns out not to act, or can say why not. `vars(options)` looks without counting as use.
    """

    __slots__ = ("_given", "_read", "_reasons")

    def __init__(self, values: Mapping[str, object], given: Mapping[str, str]) -> None:
        """`given` has the flag, as it is typed, for each name that the user gave."""
        self._read: set[str] = set()
        self._given = dict(given)
        self._reasons: list[tuple[str, str]] = []
        super().__init__(**values)

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> object:
            object.__getattribute__(self, "_read").add(name)
            return object.__getattribute__(self, name)

    def was_given(self, name: str) -> bool:
        """Whether the user typed this flag, even with the value that it has by default."""
        return name in self._given

    def use(self, *names: str) -> None:
        """Count these flags as having acted."""
        self._read.update(names)

    def no_effect(self, reason: str, *names: str) -> None:
        """Report whichever of these flags were given. The reason follows "has no effect: "."""
        self.use(*names)
        self._reasons += [(self._given[name], reason) for name in names if name in self._given]

    def take_as(self, name: str, other: str, value: object) -> None:
        """Let a flag that was given stand for another, with this value."""
        self._given[other] = self._given.pop(name)
        setattr(self, name, None)
        setattr(self, other, value)

    def has_low_confidence(self) -> bool:
        """Whether a confidence under a half was asked for, which is most often meant as alpha."""
        typed = {"confidence", "alpha"} & self._given.keys()
        try:
            levels = parse_axes({name: str(vars(self)[name]) for name in typed})
        except InputError:
            return False  # A level that is out of range was not used, and is reported as that.
        return any(level < 0.5 for level in levels.get("confidence", ()))

    def idle_flags(self) -> list[tuple[str, str]]:
        """Each flag that has had no effect so far, and why."""
        unread = [
            (flag, _NOT_NEEDED) for name, flag in self._given.items() if name not in self._read
        ]
        return list(dict.fromkeys(self._reasons + unread))
