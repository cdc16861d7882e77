"""Filling templates. Every value is escaped for its format unless the template says `| safe`."""

import base64
import os
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, TemplateError, nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from twoexp_tables._errors import InputError
from twoexp_tables._files import shipped

from .._catalog.wording import NAMES
from .._toml import read_text
from .drawing import Panel
from .escaping import ESCAPES
from .example_data import listed

SUFFIXES = {"markdown": "md", "latex": "tex", "html": "html", "csv": "csv"}
# Each is searched, so a template is named without its folder, in users' templates as in ours.
_FOLDERS = ("", "table", "book", "calculator", "export", "verify")
_LATEX_SYMBOLS = {symbol: latex for _, latex, symbol in NAMES.values()}
_LETTERS = {latex: symbol for symbol, latex in _LATEX_SYMBOLS.items()}
_NAMED = "|".join(f"(?<={words} )" for words, _, _ in NAMES.values())
_SYMBOL = re.compile(
    rf"(?:{_NAMED}|(?<=values of )|(?<=ly in )|(?<=1/)|(?<=√)|(?<=ln ))"
    rf"({'|'.join(sorted(_LATEX_SYMBOLS, key=len, reverse=True))})(?!\w)"
)
_SYMBOL_FORMS = {"latex": "${latex}$", "markdown": "${latex}$", "html": "<i>{text}</i>"}


def typeset_number(text: str) -> str:
    """With a true minus sign, and the sign for infinity."""
    return re.sub(r"(?<!\w)-(?=\d)", "−", text) if text != "inf" else "∞"


class _Joining(CodeGenerator):
    """Makes `~` keep apart the text that is escaped already."""

    def visit_Concat(self, node: nodes.Concat, frame: Frame) -> None:
        self.write("environment.globals['joined']((")
        for part in node.nodes:
            self.visit(part, frame)
            self.write(", ")
        self.write("))")


def _environment(output_format: str) -> SandboxedEnvironment:
    environment = SandboxedEnvironment(
        loader=FileSystemLoader([shipped("templates", folder) for folder in _FOLDERS]),
        autoescape=output_format == "html",
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    escaped = (
        _escape_for(environment, ESCAPES[output_format]) if output_format in ESCAPES else Markup
    )
    environment.filters |= {
        "typeset": typeset_number,
        "symbols": partial(_with_symbols, escaped, _SYMBOL_FORMS.get(output_format, "{text}")),
        "rich": partial(_with_mathematics, escaped, output_format),
        "mathml": _mathml,
        "markdown_math": _for_markdown,
        "listed": listed,
        "plain_symbols": _plain_symbols,
        "svg_address": _svg_address,
    }
    return environment


def _escape_for(environment: SandboxedEnvironment, escape: Callable[[str], str]) -> type[Markup]:
    """Do for another format what Jinja does for HTML, and return the type of escaped text."""

    class Escaped(Markup):
        @classmethod
        def escape(cls, text: Any, /) -> "Escaped":
            is_plain = isinstance(text, str) and not isinstance(text, Markup)
            return cls(escape(text) if is_plain else text)

    def joined(parts: tuple[Any, ...]) -> str:
        has_escaped = any(isinstance(part, Markup) for part in parts)
        return Escaped("").join(parts) if has_escaped else "".join(map(str, parts))

    environment.finalize = Escaped.escape
    # Macros and set blocks gather their output with this, and it is escaped by then.
    environment.concat = lambda parts: Escaped("".join(parts))  # type: ignore[method-assign]
    environment.code_generator_class = _Joining
    environment.globals["joined"], environment.filters["safe"] = joined, Escaped
    return Escaped


def _with_symbols(escaped: type[Markup], form: str, text: str) -> Markup:
    """The handbook's own words, with each symbol in them set as mathematics."""

    def symbol(letter: str) -> str:
        return form.format(text=letter, latex=_LATEX_SYMBOLS[letter])

    return _interleaved(escaped, _SYMBOL.split(text), symbol)


def _with_mathematics(escaped: type[Markup], output_format: str, text: str) -> Markup:
    """Our own words, in which LaTeX stands between $ signs. Never for a user's text."""

    def formula(latex: str) -> str:
        if output_format == "html":
            return _mathml(latex, "inline")
        return f"${_for_markdown(latex) if output_format == 'markdown' else latex}$"

    return _interleaved(escaped, text.split("$"), formula)


def _interleaved(escaped: type[Markup], parts: list[str], typeset: Callable[[str], str]) -> Markup:
    """Words to escape, and between them pieces to `typeset`."""
    pieces = []
    for place, part in enumerate(parts):
        if place % 2:
            pieces.append(str(typeset(part)))
            continue
        # Escaping trims spaces and guards the start of a line, so full stops stand in for the
        # neighbours and are then taken off.
        before = "." if place else ""
        fenced = str(escaped.escape(f"{before}{typeset_number(part)}."))
        pieces.append(fenced.removeprefix(before).removesuffix("."))
    return escaped("".join(pieces))


def _plain_symbols(text: str) -> str:
    """A label's symbols as letters, for SVG."""
    for latex, letter in sorted(_LETTERS.items(), key=lambda pair: -len(pair[0])):
        text = text.replace(f"${latex}", f"${letter}")
    return typeset_number(text.replace("$", ""))


def _for_markdown(latex: str) -> str:
    """Markdown would take the backslash of a space for an escape."""
    return latex.replace("\\,", "\\thinspace ").replace("\\;", "\\ ")


@lru_cache(maxsize=1024)
def _mathml(latex: str, display: str = "block") -> Markup:
    from latex2mathml.converter import convert

    # HTML knows the element without its namespace.
    return Markup(re.sub(r' xmlns="[^"]*"', "", convert(latex, display=display)))


def _svg_address(panel: Panel) -> str:
    """A chart as a data address, so that a Markdown book is still one file."""
    image = render("panel", "html", panel=panel, alone=True, description="")
    return "data:image/svg+xml;base64," + base64.b64encode(image.encode()).decode()


def render(
    name: str, output_format: str, own: str | os.PathLike[str] | None = None, **context: Any
) -> str:
    """Fill the shipped template `name` for the format, or the user's `own`."""
    environment = _environment(output_format)
    if own is None:
        suffix = SUFFIXES.get(output_format, output_format)
        return str(environment.get_template(f"{name}.{suffix}.j2").render(context))
    try:
        return str(environment.from_string(read_text(own)).render(context))
    except (TemplateError, TypeError, ArithmeticError, RecursionError) as error:
        line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
        raise InputError(f"the template {own}{line}: {error}; see docs/printing.md") from None
