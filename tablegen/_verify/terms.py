"""The verifier's vocabulary, and what a printed number, label or header says by itself.

axis         An argument of a family, such as n or confidence.
block        Rows of numbers under one set of headers, with the text round them.
label        What stands beside a row or over a column to say where its values belong.
slot         A number that every cell has, from a label or from the text above.
arrangement  One way to take a block: which columns are labels, and how the headers span.
reading      One account of a table: a family, the axis of each slot, and settings for the rest.
convention   Another way to print the same limit, such as its reciprocal.
variant      Settings or a convention that hold for one column alone.
claim        What a title, header, note or comment says that the table is.
cost         How unlikely a choice is, in decimal digits. The values must agree in more.
work         Computing, counted in quick lookups, so that a search ends alike on every machine.
"""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from twoexp_tables._documents import plain_number, plain_text, stored
from twoexp_tables._families import AXES
from twoexp_tables._types import AxisValue

from .._catalog.wording import NAMES, PHRASES
from .tuning import Cap

ROUNDING, SIDES, ROLE = "rounding", "sides", "role"
ALPHA = "alpha"
# The name of the labels 1, 2, 3... that we give to rows that have none.
POSITION = "position in the list"

# What a label may name, each with how unlikely that is, in decimal digits. The first match holds.
_LEVEL = {"confidence": 0, "q": 0.1, "content": 0.7}
_FAILURES = {"failures": 0, "m": 0, "n": 0.3}
_LABELS: Sequence[tuple[str, Mapping[str, float]]] = [
    (POSITION, {"df": 0.05, "failures": 0.1, "n": 0.4}),
    (r"^(λ|lambda|np)$|^expected failures|(^| )(mean|μ)$", {"mean": 0}),
    (r"producer", {"producer_risk": 0}),
    (r"consumer", {"consumer_risk": 0}),
    (r"discrimination", {"discrimination": 0}),
    (r"freedom|^deg(rees?|s)?$|\bn?d\.? ?o?\.?f\.?s?\b|^(ν|nu|v)$", {"df": 0}),
    (r"libert|liberda|freiheit|свобод|自由度|^(g\.? ?l|d\.?d\.?l)\b", {"df": 0}),
    (r"^k$", {"df": 0.1, "failures": 0.1, "n": 0.3, "order": 0.5}),
    (r"failure number|^(order|j)$", {"order": 0}),
    (r"lot size|^of$|future", {"of": 0}),
    (r"1 ?- ?(α|alpha)|\bconf|^(c\.?l\.?|γ|gamma|level)$", _LEVEL | {"content": 0.5}),
    (r"^(α|alpha)$|significance|^risk$", {ALPHA: 0, "q": 0.2, "producer_risk": 0.3}),
    (r"content|coverage|proportion|reliability", {"content": 0, "p": 0.5}),
    (r"fail|reject|events?\b|defect|^(r|f)$|accept", _FAILURES),
    (r"^(observed|deaths|cases|counts?|errors)\b", {"failures": 0.1}),
    (r"^(θ|θ̂|estimate|mean|b)\^? ?/ ?[tτ]$|^ratio", {"ratio": 0}),
    (r"sample size|^units|^size$|^n$", {"n": 0, "df": 0.5, "failures": 0.5, "of": 0.5}),
    (r"^m$", {"m": 0, "n": 0.3, "failures": 0.3}),
    (r"^p$", {"p": 0, "content": 0, "q": 0.2, "confidence": 0.5}),
    (r"^quantile", {"p": 0, "q": 0.3}),
    (r"^q$|probab|percentile", {"q": 0, "confidence": 0.3, "p": 0.5}),
    (r"^c$|^target", {"c": 0, "failures": 0.3, "confidence": 0.5}),
    (r"^(β|beta)$", {"consumer_risk": 0, "content": 0.3}),
    *((rf"^({name}|{NAMES[name][0]})\b", {name: 0}) for name in ("share", "duration")),
    (r"^t$|^mission", {"t": 0}),
]
# An axis that no pattern above gives is known by its own name, words or symbol.
_OWN_LABELS = [
    (rf"^{re.escape(words)}\b|(^| )({name}|{re.escape(symbol.lower())})$", {name: 0.0})
    for name, (words, _, symbol) in NAMES.items()
    if not any(name in axes for _, axes in _LABELS)
]
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e-?\d+)?(?: ?%)?"
_BINDING = re.compile(rf"((?:1 ?- ?)?[^\W\d][^=,;:()]*?) ?= ?({_NUMBER})(?![\w(])", re.IGNORECASE)
_FORMULA = re.compile(r"\(?= ?\d*\(?[a-z] ?[-+] ?\d\)?|\(?\b\d[a-z] ?[-+] ?\d\)?|/ ?2\b(?!\.)")
# Programs that want a name for each column write p0.05.
_RUN_TOGETHER = re.compile(r"^([^\W\d]+)(?=0\.\d+$)")
_SUBSCRIPT = re.compile(r"\b([a-z])_(\d)\b(?![.,]\d)")
_SIGMAS = re.compile(r"(?<![\d.])([1-5]) ?-?(?:σ|sigma)", re.IGNORECASE)
_WITHIN_SIGMAS = {"1": "68.27%", "2": "95.45%", "3": "99.73%", "4": "99.9937%", "5": "99.999943%"}
_PAIR = re.compile(rf"\( ?({_NUMBER}) ?(?:;|, |,(?=0?\.)|/) ?({_NUMBER}) ?\)")
_BARE = re.compile(rf"(?<![^\W_])(?<![.,^/]){_NUMBER}(?![^\W_]|-sided)")
_WORD_AXES = {name: axis.words for name, axis in AXES.items() if axis.words and name != "side"}
_WORD_AXES[ROUNDING] = ("safe", "nearest")
_WORD_BINDING = re.compile(rf"\b({'|'.join(_WORD_AXES)}) ?= ?(\w+)")
_EXTREME = re.compile(r"\b(min|max)\b", re.IGNORECASE)
_KEYWORDS: list[tuple[str, str, AxisValue]] = [
    (r"(\b|_)(lower|lcl|lcb|ltl|low?|min)\b(?![- ]tail)", "side", "lower"),
    (r"(\b|_)(upper|ucl|ucb|utl|hi(gh)?|max)\b(?![- ]tail)|_up\b", "side", "upper"),
    (r"\b(two|2|double)[- ]?(sided|tail)", SIDES, 2),
    (r"\b(one|1|single)[- ]?(sided|tail)", SIDES, 1),
    (r"\b(value|exact|factor)s?\b", ROLE, "value"),
    (r"\bapprox", ROLE, "approximate"),
    (r"\btime[- ](truncated|terminated|censored)|\btype[- ]i\b(?! err)", "terminated", "time"),
    (
        r"\bfailure[- ](truncated|terminated|censored)|\btype[- ]ii\b(?! err)",
        "terminated",
        "failure",
    ),
    (r"\bseparation\b", "figure", "separation"),
    (r"\bknown location|\bone[- ]parameter", "location", "known"),
    *((rf"\b{phrase.lower()}\b(?!’)", *meaning) for meaning, phrase in PHRASES.items()),
]


class LabelSlot(NamedTuple):
    """A number that each cell has: from a column of the rows, a header, or the text above."""

    source: str
    label: str
    ordinal: int = 0


COUNTED = LabelSlot("rows", POSITION)


@dataclass
class Facts:
    """Numbers by slot, and words by axis."""

    numbers: dict[LabelSlot, Fraction] = field(default_factory=dict)
    words: dict[str, AxisValue] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.numbers or self.words)

    def __or__(self, other: "Facts") -> "Facts":
        return Facts(self.numbers | other.numbers, self.words | other.words)

    def add(self, source: str, label: str, value: Fraction | None) -> None:
        """Keep a number, apart from any other under the same label."""
        if value is not None:
            ordinal = sum(slot[:2] == (source, label) for slot in self.numbers)
            self.numbers[LabelSlot(source, label, ordinal)] = value


def side_named(is_upper: bool) -> str:
    """The word for one side."""
    return "upper" if is_upper else "lower"


def other_mark(mark: str) -> str:
    """The comma for the point, and the point for the comma."""
    return "," if mark == "." else "."


@lru_cache(maxsize=4096)
def _clean(text: str) -> str:
    text = _SUBSCRIPT.sub(r"\1\2", plain_text(text))
    return re.sub(r"\^\s?2|²", "", text).replace("−", "-").replace("–", "-")


def clean(text: str) -> str:
    """Without markup, and with one kind of minus sign."""
    return _clean(stored(text))


@lru_cache(maxsize=4096)
def axes_named_by(label: str) -> dict[str, float]:
    """The axes that a label may name; none if its wording is unknown."""
    text = re.sub(r"\(?%\)?|[:_]$", "", clean(label).lower()).replace("_", " ").strip(" ,")
    for pattern, found in (*_OWN_LABELS, *_LABELS):
        if re.search(pattern, text):
            return {axis: float(cost) for axis, cost in found.items()}
    return {}


def label_number(text: str, mark: str = ".") -> Fraction | None:
    """A number in a header or a row's label, preferring the table's decimal mark."""
    return _label_number(stored(text), mark)


@lru_cache(maxsize=4096)
def _label_number(text: str, mark: str) -> Fraction | None:
    text = clean(text).strip()
    digits = text.removesuffix("%").strip()
    number = _plain_by_either_mark(digits, mark)
    if (
        number is None
        or len(number) > Cap.LABEL_NUMBER_LENGTH
        or re.search(r"[eE][-+]?\d{3}", number)
    ):
        return None
    if text.endswith("%"):
        return Fraction(number) / 100
    return Fraction(number)


def words_in(text: str) -> dict[str, AxisValue]:
    """The sides, schemes and roles that the text names, where it names just one of a kind."""
    text = clean(text).lower()
    found: dict[str, set[AxisValue]] = {}
    for name, word in _WORD_BINDING.findall(text):
        if word in _WORD_AXES[name]:
            found[name] = {word == "true" if name == "conditional" else word}
    text = _BINDING.sub("", _WORD_BINDING.sub("", text))
    for pattern, name, value in _KEYWORDS:
        if re.search(pattern, text):
            found.setdefault(name, set()).add(value)
    if len(found.get(ROLE, ())) > 1:
        found[ROLE] = {"value" if "exact" in text else "approximate"}
    return {name: values.pop() for name, values in found.items() if len(values) == 1}


@lru_cache(maxsize=4096)
def row_words(label: str, text: str) -> dict[str, AxisValue]:
    """What a cell of words says, in a column of the rows."""
    text = {"yes": "true", "no": "false"}.get(text.lower(), text)
    if label.lower() in _WORD_AXES:
        return words_in(f"{label} = {text}") or words_in(text)
    return words_in(text)


def bindings_in(text: str, source: str, mark: str = ".") -> Facts:
    """Each `name = number` of the text, and its words."""
    facts = Facts(words=words_in(text))
    for label, number in _BINDING.findall(clean(text)):
        parts = label.split()
        # The name is as many of the last words as mean something: "for n", "lot size N".
        endings = (" ".join(parts[-count:]) for count in (4, 3, 2, 1))
        name = next((ending for ending in endings if _is_name(ending)), parts[-1])
        facts.add(source, name, label_number(number, mark))
    return facts


def _is_name(label: str) -> bool:
    is_ours = any(label == f"{words} {symbol}" for words, _, symbol in NAMES.values())
    return is_ours or (bool(axes_named_by(label)) and not axes_named_by(label.split()[-1]))


def header_facts(texts: list[str], mark: str) -> Facts:
    """One column's headers, from the top down. A name may stand over, or beside, its number."""
    facts, pending = Facts(), ""
    # A header that spans rows is repeated down them; two axes may share a value, though.
    for text, _ in itertools.groupby(filter(None, map(clean, texts))):
        text = _sigmas_as_levels(_FORMULA.sub("", _RUN_TOGETHER.sub(r"\1 ", text)))
        bound = bindings_in(text, "headers", mark)
        rest = _BINDING.sub("", text)
        numbers = [number for pair in _PAIR.findall(rest) for number in pair]
        numbers += _BARE.findall(re.sub(r"1 ?- ?(α|alpha)", "", _PAIR.sub("", rest)))
        name = _BARE.sub("", rest).strip(" ()_,") if numbers else rest
        if "side" in facts.words and _EXTREME.search(text):
            # Under "lower limits", the greatest exposure is still a lower limit.
            bound.words.pop("side", None)
        facts.words |= bound.words
        for slot, value in bound.numbers.items():
            facts.add("headers", slot.label, value)
        for number in numbers:
            label = name if len(numbers) == 1 and axes_named_by(name) else pending
            facts.add("headers", label, label_number(number, mark))
        if numbers:
            pending = ""
        elif axes_named_by(name) and (not bound.words or _is_name(name)):
            pending = name
    return facts


def _sigmas_as_levels(text: str) -> str:
    """A header such as "2 sigma" stands for its level, unless the level is there too."""
    without = _SIGMAS.sub("", text)
    if _BARE.search(without):
        return without
    return _SIGMAS.sub(lambda found: _WITHIN_SIGMAS[found[1]], text)


def percentages(text: str) -> set[Fraction]:
    """The levels that a caption mentions in passing."""
    found = (label_number(number) for number in _BARE.findall(clean(text)))
    return {level for level in found if level and 0 < level < 1}


_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉−", "0123456789-0123456789-")
# Old tables print 0.0000393 as 0.0⁴393.
_COUNTED_ZEROS = re.compile(r"(0?[.,])0(?:\^(\d)|([²³⁴-⁹₂-₉])) ?(\d+)")
_POWER_OF_TEN = re.compile(r"(.*\d) ?[×x*·] ?10(?:\^\(?([-−+]?\d+)\)?|(⁻?[⁰¹²³⁴-⁹]+))")
_ANY_NUMBER = re.compile(r"(?<![^\W\d_])(?<![\d^])(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE]-?\d+)?")


class LocatedText(str):
    """The text of a number in source code, with the line and the character at which it starts."""

    line: int
    character: int

    def __new__(cls, text: str, line: int = 0, character: int = 0) -> "LocatedText":
        located = super().__new__(cls, text)
        located.line, located.character = line, character
        return located


class PrintedNumber(NamedTuple):
    """A printed number with the digits that it shows: a count of units in its last place."""

    units: int
    places: int

    @property
    def value(self) -> float:
        """As a double."""
        if self.places >= 0:
            return self.units / 10**self.places
        return float(self.units * 10**-self.places)

    def off_by(self, other: float) -> float:
        """Its distance from another value, in units of the last place."""
        return abs(self.value - other) * 10.0**self.places


def read_number(text: str, mark: str) -> PrintedNumber | None:
    """The number with its trailing zeros, preferring the table's decimal mark."""
    # A sign may stand apart, decimals may come in groups, and a footnote's mark may follow.
    text = re.sub(
        r"^([-−–])\s+|(?<=[.,]\d{3}) (?=\d)|(?<=\d) ?(?:[*†‡]+|\^\w)$", r"\1", text.strip()
    )
    text = _written_out(text)
    digits = text.removesuffix("%")
    plain = _plain_by_either_mark(digits, mark)
    if plain is None or len(plain) > Cap.NUMBER_LENGTH:
        return None
    try:
        places = -int(Decimal(plain).as_tuple().exponent)
    except InvalidOperation:
        # Its exponent is beyond any number's.
        return None
    if abs(places) >= Cap.PLACES:
        return None
    return PrintedNumber(
        int(Fraction(plain) * Fraction(10) ** places), places + 2 * (digits != text)
    )


def _plain_by_either_mark(digits: str, mark: str) -> str | None:
    return plain_number(digits, mark) or plain_number(digits, other_mark(mark))


def _written_out(text: str) -> str:
    """Without a raised count of zeros, a power of ten or a raised decimal point."""
    if counted := _COUNTED_ZEROS.fullmatch(text):
        zeros = int((counted[2] or counted[3]).translate(_LOWERED))
        return counted[1] + "0" * zeros + counted[4]
    if power := _POWER_OF_TEN.fullmatch(text):
        text = f"{power[1]}e{(power[2] or power[3]).translate(_LOWERED)}"
    return text.replace("·", ".")


def count_figures(text: str) -> int:
    """How many numbers the text holds."""
    found = len(_ANY_NUMBER.findall(text))
    if found > 1 and read_number(text, "."):
        # One number may be printed in several parts, as 3.9 x 10^-5 is.
        return 1
    return found
