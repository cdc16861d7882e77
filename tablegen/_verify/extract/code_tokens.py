"""Source code as numbers, words and signs. Pygments tells which text is a comment or a string."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from enum import Enum, auto
from pathlib import PurePath
from typing import NamedTuple

from ..tuning import Cap, Threshold

_SUFFIXES = {
    "cpp": "c h cc cpp cxx hh hpp hxx inc inl ino cu",
    "csharp": "cs",
    "fortran": "f90 f95 f03 f08",
    "fortranfixed": "f for f77 ftn",
    "javascript": "js mjs cjs jsx json json5 jsonc gs",
    "typescript": "ts tsx",
    "python": "py pyi pyx",
    "ruby": "rb",
    "splus": "r",
    "rust": "rs",
    "kotlin": "kt kts",
    "julia": "jl",
    "matlab": "m",
    "perl": "pl pm",
    "delphi": "pas",
    "haskell": "hs",
    "ocaml": "ml",
    "elixir": "ex exs",
    "fsharp": "fs",
    "vbnet": "vb bas",
    **{
        name: name
        for name in ("java", "go", "swift", "scala", "dart", "php", "lua", "sql", "d", "elm")
    },
}
_LANGUAGES = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_DOCUMENTS = ("md", "rmd", "tex", "html", "htm", "csv", "tsv", "rst")
_OPENS_A_LITERAL = re.compile(r"\A\s*[\[{]\s*[\[{\"]|[\w\]] ?= ?(new \w+\[\] ?)?[\[{]\s*[-\d.\[{(]")
_BRACKETED_ROW = re.compile(r"^[ \t]*[(\[{].*[)\]}],?[ \t]*$", re.MULTILINE)
NUMBER = re.compile(r"(-?(?:\d[\d_]*\.?\d*(?:_\d+)*|\.\d+))(?:[eEdD]([-+]?\d+))?")
_TOKEN = re.compile(
    r"(?P<number>(?:(?<![\w)\]])-)?(?:\d(?:_?\d)*(?:\.(?!\.)(?:_?\d)*)?|\.\d+)(?:[eEdD][-+]?\d+)?)"
    r"(?:_\w+|[fFdDmMlL]\d{0,2}|[#!])?(?!\w)"
    r"|(?P<word>-?(?:INFINITY|Infinity|[Ii]nf)\b|\w+)|(?P<sign>\.\.[.<=]?|=>|->|<-|:=|[=!<>]=|\S)"
)
# To a lexer, a run of numbers in one line is as good as one number, and far quicker.
_RUN_OF_NUMBERS = re.compile(r"(?<![\w.])\d[-+\d.,eEf \t]{8,}\d(?!\w)")
# In Fortran's fixed form: a comment, or a label and the mark that continues a line.
_CARD_MARGIN = re.compile(r"^(?:(?P<comment>[Cc*])|[ \d]{5}[^\s]|[ \d]{0,5}\t[1-9])", re.MULTILINE)
_CARD_WIDTH = 72


class TokenKind(Enum):
    NUMBER = auto()
    WORD = auto()
    STRING = auto()
    SIGN = auto()


_KINDS = {"number": TokenKind.NUMBER, "word": TokenKind.WORD, "sign": TokenKind.SIGN}


class Token(NamedTuple):
    """`character` counts from 1."""

    kind: TokenKind
    text: str
    line: int
    character: int


class Comment(NamedTuple):
    """One line of a comment. It `trails` if code stands before it on its line."""

    line: int
    text: str
    trails: bool


class Code(NamedTuple):
    tokens: list[Token]
    comments: list[Comment]


def language_of(name: str, text: str) -> str | None:
    """The lexer for a file of code, by its suffix or else by its look; None for a document."""
    suffix = PurePath(name).suffix.lower().removeprefix(".")
    if suffix in _LANGUAGES:
        return _LANGUAGES[suffix]
    if suffix in _DOCUMENTS:
        return None
    if len(_BRACKETED_ROW.findall(text)) > Threshold.BRACKETED_LINES * text.count("\n") > 2:
        return "python"
    if not _OPENS_A_LITERAL.search(text[: Cap.CHARACTERS_TO_A_LITERAL]):
        return None
    if re.search(r"```|\\begin|<table|<html|\$[^$\n]*=", text):
        # This is markup, with code somewhere inside it.
        return None
    return "python" if re.search(r"^# ", text, re.MULTILINE) else "cpp"


def _spans(text: str, language: str) -> Iterator[tuple[str, int, int]]:
    """Runs of "comment", "string" and "code", each with its start and its end."""
    from pygments import lexers, token, util  # type: ignore[import-untyped]

    try:
        lexer = lexers.get_lexer_by_name(language, stripnl=False, startinline=True)
    except util.ClassNotFound:
        lexer = lexers.get_lexer_by_name("cpp", stripnl=False)
    role, start, end = "code", 0, 0
    for kind, piece in lexer.get_tokens(_RUN_OF_NUMBERS.sub(lambda run: "1" * len(run[0]), text)):
        # A macro may hold a table.
        is_macro = kind in token.Comment.Preproc
        if (kind in token.Comment and not is_macro) or kind in token.String.Doc:
            own = "comment"
        elif kind in token.String and kind not in token.String.Symbol:
            own = "string"
        else:
            own = "code"
        if own != role:
            yield role, start, end
            role, start = own, end
        end += len(piece)
    yield role, start, end


def read_code(text: str, language: str, first_line: int = 1) -> Code:
    """The tokens and comments of a text. `language` is the name of a lexer, or a file's suffix."""
    language = _LANGUAGES.get(language.lower(), language.lower())
    text = text.removeprefix("\ufeff")
    if language == "fortranfixed":
        text, language = _as_free_form(text), "fortran"
    starts = [0, *(found.end() for found in re.finditer("\n", text))]

    def token(kind: TokenKind, word: str, offset: int) -> Token:
        at = bisect_right(starts, offset) - 1
        return Token(kind, word, first_line + at, offset - starts[at] + 1)

    code = Code([], [])
    for role, start, end in _spans(text, language):
        if role == "code":
            for found in _TOKEN.finditer(text, start, end):
                group = found.lastgroup or "sign"
                word = _plain(found[group]) if group == "number" else found[group]
                code.tokens.append(token(_KINDS[group], word, found.start()))
        elif role == "string":
            word = text[start:end].strip("\"'`")
            if NUMBER.fullmatch(word):
                code.tokens.append(token(TokenKind.NUMBER, word, start + 1))
            else:
                code.tokens.append(token(TokenKind.STRING, word, start))
        elif role == "comment":
            first = token(TokenKind.WORD, "", start).line
            for line, words in enumerate(text[start:end].rstrip("\n").split("\n"), first):
                trails = bool(code.tokens) and code.tokens[-1].line == line
                words = re.sub(r"^\s*(?:[/*#!%'\"]+|--|[Cc]\s\s)|\s*(?:\*+/|\"{3})\s*$", "", words)
                code.comments.append(Comment(line, words.strip(), trails))
    if language == "fortran":
        return code._replace(tokens=list(_with_fortran_brackets(code.tokens)))
    return code


def _as_free_form(text: str) -> str:
    """Fortran in fixed form without its margins, and with every value where it was."""

    def blanked(margin: re.Match[str]) -> str:
        if margin["comment"]:
            return "!"
        return " " * len(margin[0])

    lines = _CARD_MARGIN.sub(blanked, text).split("\n")
    # Cards were numbered past column 72. Punctuation there shows that the lines are merely long.
    tails = (line.partition("!")[0][_CARD_WIDTH:] for line in lines)
    if not any(re.search(r"[,/()=]|\.\d", tail) for tail in tails):
        lines = [line if "!" in line else line[:_CARD_WIDTH] for line in lines]
    return "\n".join(lines)


def _plain(number: str) -> str:
    """Without separators, and with Fortran's exponent as others write it."""
    plain = number.replace("_", "").lower().replace("d", "e")
    mantissa, _, exponent = plain.partition("e")
    return plain if exponent.strip("-+0") else mantissa


def _with_fortran_brackets(tokens: list[Token]) -> Iterator[Token]:
    """The slashes of a DATA statement are brackets, and those of (/ ... /) add nothing."""
    in_data, is_open = False, False
    kept = [token for token in tokens if token.text != "&"]
    for at, token in enumerate(kept):
        before, after = kept[at - 1].text, kept[min(at + 1, len(kept) - 1)].text
        in_data = in_data or token.text.lower() == "data"
        if token.text != "/":
            yield token
        elif in_data:
            yield token._replace(text="]" if is_open else "[")
            in_data, is_open = not is_open or after == ",", not is_open
        elif before != "(" and after != ")":
            yield token
