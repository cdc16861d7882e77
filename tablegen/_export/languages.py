"""How each language writes names, comments, numbers and the arguments of a function."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES
from twoexp_tables._types import AxisValue, Grid

from .._catalog.exact_family import ExactFamily
from .polynomials import Span

DEFAULT_PREFIX = "twoexp"
WIDTH = 92
# C reserves a leading underscore, and C++ two in a row.
_PREFIX = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_LONGEST_PREFIX = 30
# Our own words are kept to ASCII, which every toolchain and terminal shows.
_ASCII = str.maketrans({"×": "*", "−": "-", "“": '"', "”": '"', "’": "'", "≤": "<=", "≥": ">="})
# These would open or close a comment, start a trigraph, or end a page's script element.
_ACTIVE_PAIR = re.compile(r"\*(?=/)|/(?=\*)|\?(?=\?)|<(?=[/!])")


class Language(NamedTuple):
    """What differs between the languages in writing data."""

    name: str
    suffix: str
    opening: str
    closing: str
    remark: str
    infinity: str
    no_value: str

    def number(self, text: str | None) -> str:
        """A decimal as a floating-point literal, with no digit added; None is no value."""
        if text is None:
            return self.no_value
        if text.endswith("inf"):
            return text.replace("inf", self.infinity)
        if "." in text or "e" in text:
            return text
        return f"{text}."

    def comment(self, lines: Iterable[str]) -> str:
        """A comment that none of the lines can end."""
        safe = [_inert(line) for line in lines]
        if self.name == "python":
            return "\n".join(f"# {line}".rstrip() for line in safe)
        return "\n".join(["/*", *(f" * {line}".rstrip() for line in safe), " */"])

    def heading(self, lines: Iterable[str]) -> str:
        """What opens a file: a comment, or in Python a docstring."""
        if self.name != "python":
            return self.comment(lines)
        text = "\n".join(map(_inert, lines)).replace("\\", "\\\\").replace('"""', "'''")
        return f'"""{text}\n"""'


LANGUAGES = {
    language.name: language
    for language in (
        Language("python", "py", "(", ")", "# {}", 'float("inf")', "None"),
        Language("c", "h", "{", "}", "/* {} */", "INFINITY", "NAN"),
        Language("js", "js", "[", "]", "// {}", "Infinity", "NaN"),
    )
}


def _inert(line: str) -> str:
    """A line of text, perhaps a user's, that cannot act as code inside a comment."""
    printable = "".join(char if char.isprintable() else " " for char in line)
    return _ACTIVE_PAIR.sub(r"\g<0> ", unicodedata.normalize("NFC", printable))


def checked_prefix(prefix: str) -> str:
    """The start of every C name."""
    if not _PREFIX.fullmatch(prefix) or len(prefix) > _LONGEST_PREFIX:
        raise InputError(
            f"prefix must be up to {_LONGEST_PREFIX} letters and digits that start with a letter, "
            f"with single underscores between them, as in pump_a; got {prefix[:40]!r}"
        )
    return prefix


def identifier(name: str) -> str:
    """The name of a family, or a word of an axis, as code can spell it."""
    return re.sub(r"[- ]", "_", name)


def paragraph(text: str, hanging: int = 0) -> list[str]:
    """Text as the lines of a comment, the later ones indented by `hanging`."""
    plain = " ".join(text.translate(_ASCII).split())
    return textwrap.wrap(plain, WIDTH - 4, subsequent_indent=" " * hanging, break_on_hyphens=False)


def wrapped(items: Iterable[str], indent: int) -> str:
    """Items between commas, on as many lines as they need; the first is not indented."""
    lines = [""]
    for item in items:
        if lines[-1] and indent + len(lines[-1]) + len(item) >= WIDTH:
            lines.append("")
        lines[-1] += f"{item}, "
    return f"\n{' ' * indent}".join(line.rstrip() for line in lines).removesuffix(",")


def axis_literal(axis: str, value: AxisValue) -> str:
    """One value of an axis: a number, or a word in quotes."""
    shown = AXES[axis].show(value)
    return f'"{shown}"' if AXES[axis].words else shown


def rounded_up(error: float) -> str:
    """An error bound to two figures, never understated."""
    unit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return f"{math.ceil(error / unit - 1e-9) * unit:.1e}"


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
    default: AxisValue | None = None
    # Whether it is the number of failures, and omitting it means that all n units failed.
    defaults_to_n: bool = False

    @property
    def kind(self) -> str:
        """The kind of its axis: whole, real, level, word or flag."""
        kind = AXES[self.name].kind
        if kind == "whole" and any(isinstance(value, Fraction) for value in self.values):
            return "real"
        return kind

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

    def literal(self, value: AxisValue, language: str) -> str:
        """One value in source code."""
        if self.kind == "flag":
            return {"python": str(value), "js": str(value).lower(), "c": str(int(value))}[language]
        if self.kind == "word" and language == "c":
            ending = "" if self.name in _PLAIN_WORDS else f"_{self.name}"
            return f"twoexp_{identifier(str(value))}{ending}".upper()
        if self.kind == "word":
            return f'"{value}"'
        if self.kind == "whole":
            return str(value)
        return repr(float(value))

    def literals(self, language: str) -> list[str]:
        """The values that are held, in source code."""
        return [self.literal(value, language) for value in self.values]


def arguments_of(family: ExactFamily, grid: Grid, span: Span | None) -> list[Argument]:
    """The axes in the family's order."""
    arguments = []
    for name in family.axes:
        implied = None
        if name in family.implied:
            implied = AXES[name].parse(family.defaults[name])
        if span and name == span.axis:
            is_inside = implied is not None and span.low <= implied <= span.high
            default = implied if is_inside else None
            arguments.append(Argument(name, (span.low, span.high), True, default))
        elif name not in grid:
            continue
        elif name == "m" and "n" in grid:
            arguments.append(Argument(name, grid[name], defaults_to_n=True))
        elif len(grid[name]) == 1:
            arguments.append(Argument(name, grid[name], default=grid[name][0]))
        elif implied in grid[name]:
            arguments.append(Argument(name, grid[name], default=implied))
        else:
            arguments.append(Argument(name, grid[name]))
    return arguments


def parameters(arguments: Sequence[Argument], language: str) -> list[str]:
    """The arguments as a function's definition lists them."""
    if language == "c":
        return [f"{argument.c_type} {argument.name}" for argument in arguments]
    texts = []
    follows_default = False
    for argument in arguments:
        default = None
        if argument.default is not None:
            default = argument.literal(argument.default, language)
        # In Python no argument without a default may follow one that has one, so it gets None.
        follows_default = follows_default or default is not None or argument.defaults_to_n
        if language == "python" and follows_default:
            texts.append(f"{argument.name}={default}")
        elif argument.defaults_to_n:
            texts.append(f"{argument.name} = n")
        elif default is not None:
            texts.append(f"{argument.name} = {default}")
        else:
            texts.append(argument.name)
    return texts
