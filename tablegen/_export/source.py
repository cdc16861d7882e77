"""How each language writes names, comments and numbers. Users' text stays text here."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import AXES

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
        return text if "." in text or "e" in text else f"{text}."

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


def axis_literal(axis: str, value: Any) -> str:
    """One value of an axis: a number, or a word in quotes."""
    shown = AXES[axis].show(value)
    return f'"{shown}"' if AXES[axis].words else shown


def rounded_up(error: float) -> str:
    """An error bound to two figures, never understated."""
    unit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return f"{math.ceil(error / unit - 1e-9) * unit:.1e}"
