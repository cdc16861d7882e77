"""Filling templates. Every value is escaped for its format unless the template says `| safe`."""

import base64
import os
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from jinja2 import FileSystemLoader, StrictUndefined, TemplateNotFound, nodes, pass_eval_context
from jinja2.compiler import CodeGenerator, Frame
from jinja2.filters import sync_do_join
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from twoexp_tables._errors import InputError
from twoexp_tables._files import shipped

from .._catalog.wording import NAMES
from .._toml import read_text
from .examples import listed
from .figures import Panel
from .layout import Phrase, pieces_of

_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
}
_MATH_CHARACTERS = {
    "−": "-",
    "×": r"\times",
    "≤": r"\leq",
    "≥": r"\geq",
    "≈": r"\approx",
    "≠": r"\neq",
}
_MATH_CHARACTERS |= {"∞": r"\infty", "√": r"\surd", "ο": "o", "ς": r"\varsigma"}
_MATH_CHARACTERS |= {
    greek: rf"\mathrm{{{latin}}}"
    for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)
}
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _MATH_CHARACTERS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())
for _letter in "άέήίόύώϊϋΐΰΆΈΉΊΌΎΏΪΫ":
    _base, *_accents = list(unicodedata.normalize("NFD", _letter))
    _MATH_CHARACTERS[_letter] = _MATH_CHARACTERS[_base]
    for _accent in _accents:
        _command = r"\acute" if _accent == "\u0301" else r"\ddot"
        _MATH_CHARACTERS[_letter] = f"{_command}{{{_MATH_CHARACTERS[_letter]}}}"
_GREEK_WORD = re.compile("([ΆΈ-ΊΌΎ-ΡΣ-ώ]{2,})")
_LATEX_TABLE = str.maketrans(
    _LATEX | {char: f"\\ensuremath{{{math}}}" for char, math in _MATH_CHARACTERS.items()}
)
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x20\x7f]+", " ", unicodedata.normalize("NFC", text))


def escape_latex(text: str) -> str:
    """Text as LaTeX prints it, without the ligatures that would turn -- into a dash."""
    escaped = ""
    for index, part in enumerate(_GREEK_WORD.split(_one_line(text))):
        translated = part.translate(_LATEX_TABLE)
        if index % 2:
            # A Greek word is set as text where TeX has the fonts, and else in mathematical letters.
            escaped += rf"\ifdefined\textalpha {part}\else {translated}\fi{{}}"
        else:
            escaped += translated
    return re.sub(r"([-,'])(?=\1)", r"\1{}", escaped)


def escape_markdown(text: str) -> str:
    """Text as Markdown shows it, even at the start of a line, where it could begin a list."""
    if _NUMBER.fullmatch(text):
        return text
    text = re.sub(r"[\\`*_\[\]<>|&#~$]", r"\\\g<0>", _one_line(text).strip())
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", text)


def escape_csv(text: str) -> str:
    """Text as one CSV field, which a spreadsheet will not run as a formula."""
    if text.startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    if re.search(r'[",\r\n]', text):
        return '"' + text.replace('"', '""') + '"'
    return text


# HTML is left to Jinja's own escaping.
ESCAPES: dict[str, Callable[[str], str]] = {
    "latex": escape_latex,
    "markdown": escape_markdown,
    "csv": escape_csv,
}


SUFFIXES = {"markdown": "md", "latex": "tex", "html": "html", "csv": "csv"}
# Each is searched, so a template is named without its folder, in users' templates as in ours.
_FOLDERS = ("", "table", "book", "calculator", "export", "verify")
_LATEX_SYMBOLS = {symbol: latex for _, latex, symbol in NAMES.values()}
_LETTERS = {latex: symbol for symbol, latex in _LATEX_SYMBOLS.items()}
_SYMBOL_FORMS = {"latex": "${latex}$", "markdown": "${latex}$", "html": "<i>{text}</i>"}


def typeset_number(text: str) -> str:
    """The text with true minus signs, or the sign for infinity."""
    if text == "inf":
        return "∞"
    return re.sub(r"(?<!\w)-(?=\d)", "−", text)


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
    escaped = Markup
    if output_format in ESCAPES:
        escaped = _escape_for(environment, ESCAPES[output_format])
    environment.filters |= {
        "join": _join,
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
        def escape(cls, text: object, /) -> "Escaped":
            if isinstance(text, str) and not isinstance(text, Markup):
                return cls(escape(text))
            return cls(text)

    def joined(parts: tuple[str, ...]) -> str:
        if any(isinstance(part, Markup) for part in parts):
            return Escaped("").join(parts)
        return "".join(map(str, parts))

    environment.finalize = Escaped.escape
    # Macros and set blocks gather their output with this, and it is escaped by then.
    environment.concat = lambda parts: Escaped("".join(parts))  # type: ignore[method-assign]
    environment.code_generator_class = _Joining
    environment.globals["joined"] = joined
    environment.filters["safe"] = Escaped
    return Escaped


@pass_eval_context
def _join(
    context: nodes.EvalContext, value: Iterable[str], d: str = "", attribute: str | None = None
) -> str:
    """Jinja's `join`, with its arguments, except that a `Phrase` keeps its symbols."""
    items = list(value)
    if attribute is None and {type(text) for text in (d, *items)} <= {str, Phrase}:
        return Phrase.joined(d, items)
    return sync_do_join(context, items, d, attribute)


def _with_symbols(escaped: type[Markup], form: str, text: str) -> Markup:
    """The text, with the symbols of a `Phrase` set as mathematics."""

    def symbol(letter: str) -> str:
        return form.format(text=letter, latex=_LATEX_SYMBOLS[letter])

    return _interleaved(escaped, pieces_of(text), symbol)


def _with_mathematics(escaped: type[Markup], output_format: str, text: str) -> Markup:
    """Our own words, in which LaTeX stands between $ signs. Never for a user's text."""

    def formula(latex: str) -> str:
        if output_format == "html":
            return _mathml(latex, "inline")
        if output_format == "markdown":
            latex = _for_markdown(latex)
        return f"${latex}$"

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
    name: str, output_format: str, own: str | os.PathLike[str] | None = None, **context: object
) -> str:
    """Fill the shipped template `name` for the format, or the user's `own`."""
    environment = _environment(output_format)
    if own is None:
        suffix = SUFFIXES.get(output_format, output_format)
        return str(environment.get_template(f"{name}.{suffix}.j2").render(context))
    source = read_text(own)
    try:
        return str(environment.from_string(source).render(context))
    except MemoryError:
        raise
    # A template is a program, and a mistake in it can raise nearly anything.
    except Exception as cause:
        line = getattr(cause, "lineno", None)
        # Jinja's own words would list every folder that it searched.
        problem = f"{cause.name!r} not found" if isinstance(cause, TemplateNotFound) else str(cause)
        error = InputError(problem, remedy="see docs/printing.md", line=line)
        error.source = f"the template {own}"
        raise error from None


def utf8(text: str) -> bytes:
    """The bytes of an output file."""
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        # Python keeps the undecodable bytes of an argument or a file name as lone surrogates.
        nearby = text[max(error.start - 20, 0) : error.end]
        raise InputError(f"the text {nearby!a} is not valid UTF-8", remedy="retype it") from None
