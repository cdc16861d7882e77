"""Text that stays text in each output format."""

import re
import unicodedata
from collections.abc import Callable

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
_SYMBOLS = {"−": "-", "×": r"\times", "≤": r"\leq", "≥": r"\geq", "≈": r"\approx", "≠": r"\neq"}
_SYMBOLS |= {"∞": r"\infty", "√": r"\surd", "ο": "o", "ς": r"\varsigma"}
_SYMBOLS |= {
    greek: rf"\mathrm{{{latin}}}"
    for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)
}
for _letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    _name = unicodedata.name(_letter).split()[-1].replace("LAMDA", "LAMBDA")
    _SYMBOLS[_letter] = "\\" + (_name.lower() if _letter.islower() else _name.title())
for _letter in "άέήίόύώϊϋΐΰΆΈΉΊΌΎΏΪΫ":
    _base, *_accents = list(unicodedata.normalize("NFD", _letter))
    _SYMBOLS[_letter] = _SYMBOLS[_base]
    for _accent in _accents:
        _command = r"\acute" if _accent == "\u0301" else r"\ddot"
        _SYMBOLS[_letter] = f"{_command}{{{_SYMBOLS[_letter]}}}"
_GREEK_WORD = re.compile("([ΆΈ-ΊΌΎ-ΡΣ-ώ]{2,})")
_LATEX_TABLE = str.maketrans(
    _LATEX | {char: f"\\ensuremath{{{math}}}" for char, math in _SYMBOLS.items()}
)
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x20\x7f]+", " ", unicodedata.normalize("NFC", text))


def latex(text: str) -> str:
    """Also breaks the ligatures that would turn -- into a dash."""
    parts = _GREEK_WORD.split(_one_line(text))
    # A Greek word is set as text where TeX has the fonts, and else in mathematical letters.
    escaped = (
        rf"\ifdefined\textalpha {part}\else {part.translate(_LATEX_TABLE)}\fi{{}}"
        if place % 2
        else part.translate(_LATEX_TABLE)
        for place, part in enumerate(parts)
    )
    return re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(escaped))


def markdown(text: str) -> str:
    """Also keeps the start of a line from becoming a list or a rule."""
    if _NUMBER.fullmatch(text):
        return text
    text = re.sub(r"[\\`*_\[\]<>|&#~$]", r"\\\g<0>", _one_line(text).strip())
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", text)


def csv(text: str) -> str:
    """Also keeps a spreadsheet from running it as a formula."""
    if text.startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


# HTML is left to Jinja's own escaping.
ESCAPES: dict[str, Callable[[str], str]] = {"latex": latex, "markdown": markdown, "csv": csv}
