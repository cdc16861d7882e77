"""The arguments of an exported function, as each language spells them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from twoexp_tables._families import AXES
from twoexp_tables._types import Grid

from .._catalog.exact_family import ExactFamily
from .source import identifier
from .spans import Span

# The words of these axes make C names that are clear without the name of the axis.
_PLAIN_WORDS = ("side", "decision")
# These are shares of the population, which C refuses as it does c and not as a level.
_TARGET_SHARES = ("p", "content")


@dataclass(frozen=True)
class Argument:
    """One axis, with the values that are held. A span has only its ends."""

    name: str
    values: Sequence[Any]
    is_span: bool = False
    # What omitting the argument means; None if it must be given.
    default: Any = None
    # Whether it is the number of failures, and omitting it means that all n units failed.
    defaults_to_n: bool = False

    @property
    def kind(self) -> str:
        """The kind of its axis: whole, real, level, word or flag."""
        return AXES[self.name].kind

    @property
    def constant(self) -> str:
        """The name under which a script lists the values."""
        return self.name.upper() + ("_RANGE" if self.is_span else "")

    @property
    def c_type(self) -> str:
        """Its type in C."""
        types = {"whole": "long", "flag": "int", "word": f"twoexp_{self.name}"}
        return types.get(self.kind, "double")

    @property
    def c_status(self) -> str:
        """What C returns for a value that is not held."""
        if self.kind == "real" or self.name in _TARGET_SHARES:
            return "TWOEXP_BAD_C"
        statuses = {"whole": "TWOEXP_BAD_N", "level": "TWOEXP_BAD_LEVEL"}
        return statuses.get(self.kind, "TWOEXP_BAD_SIDE")

    @property
    def c_words(self) -> list[str]:
        """Every word of the axis as C names it, held or not."""
        return [self.literal(word, "c") for word in AXES[self.name].words]

    def literal(self, value: Any, language: str) -> str:
        """One value in source code."""
        if self.kind == "flag":
            return {"python": str(value), "js": str(value).lower(), "c": str(int(value))}[language]
        if self.kind == "word" and language == "c":
            ending = "" if self.name in _PLAIN_WORDS else f"_{self.name}"
            return f"twoexp_{identifier(value)}{ending}".upper()
        if self.kind == "word":
            return f'"{value}"'
        return str(value) if self.kind == "whole" else repr(float(value))

    def literals(self, language: str) -> list[str]:
        """The values that are held, in source code."""
        return [self.literal(value, language) for value in self.values]


def arguments_of(family: ExactFamily, grid: Grid, span: Span | None) -> list[Argument]:
    """The axes in the family's order."""
    arguments = []
    for name in family.axes:
        implied = AXES[name].parse(family.defaults[name]) if name in family.implied else None
        if span and name == span.axis:
            is_inside = implied is not None and span.low <= implied <= span.high
            default = implied if is_inside else None
            arguments.append(Argument(name, (span.low, span.high), True, default))
        elif name in grid:
            values = grid[name]
            default = implied if implied in values else None
            if len(values) == 1:
                default = values[0]
            if name == "m" and "n" in grid:
                arguments.append(Argument(name, values, defaults_to_n=True))
            else:
                arguments.append(Argument(name, values, default=default))
    return arguments


def parameters(arguments: Sequence[Argument], language: str) -> list[str]:
    """The arguments as a function's definition lists them."""
    if language == "c":
        return [f"{argument.c_type} {argument.name}" for argument in arguments]
    texts, follows_default = [], False
    for argument in arguments:
        default = None if argument.default is None else argument.literal(argument.default, language)
        if language == "js":
            default = "n" if argument.defaults_to_n else default
            texts.append(argument.name if default is None else f"{argument.name} = {default}")
            continue
        # In Python no argument without a default may follow one that has one.
        follows_default = follows_default or default is not None or argument.defaults_to_n
        texts.append(f"{argument.name}={default}" if follows_default else argument.name)
    return texts
