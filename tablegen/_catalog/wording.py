"""The words of tables.

Those of axes and their values are here, and `verify` reads them back. Those of each family and
each kind of test are read from their files under templates/.
"""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from twoexp_tables._files import shipped
from twoexp_tables._types import AxisValue

# The plain words of each numeric axis, and its symbol in LaTeX and in text.
NAMES = {
    "n": ("units", "n", "n"),
    "m": ("failures", "r", "r"),
    "m1": ("first test’s failures", "r_1", "r₁"),
    "m2": ("second test’s failures", "r_2", "r₂"),
    "c": ("target", "c", "c"),
    "p": ("quantile", "p", "p"),
    "q": ("probability", "q", "q"),
    "t": ("mission", "t", "t"),
    "ratio": ("ratio", "x", "x"),
    "failures": ("failures", "r", "r"),
    "share": ("share", "y", "y"),
    "df": ("degrees of freedom", r"\nu", "ν"),
    "mean": ("expected failures", r"\mu", "μ"),
    "duration": ("duration", "D", "D"),
    "discrimination": ("discrimination", "d", "d"),
    "producer_risk": ("producer’s risk", r"\alpha", "α"),
    "consumer_risk": ("consumer’s risk", r"\beta", "β"),
    "order": ("failure number", "j", "j"),
    "of": ("lot size", "N", "N"),
    "content": ("content", "P", "P"),
    "confidence": ("confidence", r"\gamma", "γ"),
}
PHRASES: dict[tuple[str, AxisValue], str] = {
    ("terminated", "time"): "time-truncated",
    ("terminated", "failure"): "failure-truncated",
    ("location", "known"): "location known",
    ("location", "unknown"): "location unknown",
    ("conditional", True): "given at least one failure",
    ("conditional", False): "allowing for no failures",
    ("quantity", "mtbf"): "limits on MTBF",
    ("quantity", "rate"): "limits on the failure rate",
    ("quantity", "count"): "limits on the expected count",
    ("risk", "producer"): "producer",
    ("risk", "consumer"): "consumer",
    ("figure", "length"): "length",
    ("figure", "separation"): "least discrimination",
    ("decision", "reject"): "reject",
    ("decision", "accept"): "accept",
    ("rounding", "safe"): "rounded to the safe side",
}


def name_of(axis: str, grid: Mapping[str, Sequence[AxisValue]]) -> tuple[str, str]:
    """The words and the symbol of an axis in this table."""
    words, _, symbol = NAMES[_entered_with(axis, grid)]
    return words, symbol


def latex_of(axis: str, grid: Mapping[str, Sequence[AxisValue]]) -> str:
    """The symbol of an axis in this table, in LaTeX."""
    return NAMES[_entered_with(axis, grid)][1]


def _entered_with(axis: str, grid: Mapping[str, Sequence[AxisValue]]) -> str:
    """The axis whose name to print. With a known location, n stands for the failures."""
    is_known = list(grid.get("location", ())) == ["known"]
    if axis == "n" and "m" not in grid and is_known:
        return "m"
    return axis


# Values of axes as they are typed. "any" asks only that the table has the axis.
Condition = Mapping[str, str]
_ALWAYS: Condition = {}


class RuleWords(NamedTuple):
    """What to do with an entry. `story` and `conclusion` are Jinja, for an example."""

    steps: list[str]
    conclusion: str
    when: Condition = _ALWAYS
    # Said before the steps, where a table has several rules; and after them.
    label: str = ""
    reading: str = ""
    # Added to the kind of test in the opening chart.
    topic: str = ""
    # The axes along which an example reads more than one entry.
    together: Sequence[str] = ("side", "q")
    # Unprinted steps, which fit an example's story to its cell.
    given: Sequence[str] = ()
    story: str = ""
    # Whether it is one use among many, and so is left out under a table that stands alone.
    only_in_a_book: bool = False


class Case(NamedTuple):
    """One test and model. `origin` is the symbol that a rule's `origin` stands for."""

    label: str
    test: str
    model: str
    steps: list[str]
    when: Condition = _ALWAYS
    origin: str = "a"


class Promise(NamedTuple):
    """The guarantee of some of a family's cells, where they do not all have the same."""

    text: str
    when: Condition = _ALWAYS


class Scheme(NamedTuple):
    """A kind of test, which several families may share."""

    name: str
    story: str
    cases: list[Case]


class Words(NamedTuple):
    """What is printed about a family. Formulas are lines of LaTeX."""

    title: str
    caption: str
    question: str
    guarantee: str
    promises: list[Promise]
    # A regular expression for the words by which other people's captions point to the family.
    keywords: str
    # What an entry means. How to apply one depends on the table, and is in `rules`.
    formulas: tuple[str, ...]
    use: str
    scheme: Scheme
    rules: list[RuleWords]
    # The cell that an example would like, and the hours of one that counts failures.
    example: Mapping[str, str]
    hours: list[int]
    figure: str


@cache
def words_of(name: str) -> Words:
    """The words of the family with this name."""
    found, shared = _read("families", f"{name}.toml"), _read("schemes.toml")
    scheme = shared[found["scheme"]]
    return Words(
        title=found["title"],
        caption=found["caption"],
        question=found["question"],
        guarantee=found["guarantee"],
        promises=[Promise(**each) for each in found.get("promise", [{"text": found["guarantee"]}])],
        keywords=found["keywords"],
        formulas=tuple(found["formulas"]),
        use=found["use"],
        scheme=Scheme(found["scheme"], scheme["story"], [Case(**case) for case in scheme["case"]]),
        rules=[RuleWords(**rule) for rule in found["rule"]],
        example=shared["example"] | found.get("example", {}),
        hours=found.get("hours", []),
        figure=found.get("figure", "curves"),
    )


def words_on_ends(kind: str) -> str:
    """How entries make an interval in a table by "q", or a "one-sided" or "two-sided" one."""
    return _read("schemes.toml")["ends"][kind]


@cache
def _read(*path: str) -> dict[str, Any]:
    return _unwrapped(tomllib.loads(Path(shipped("templates", *path)).read_text(encoding="utf-8")))


def _unwrapped(value: Any) -> Any:
    """A TOML value, with each text in it joined into one line."""
    if isinstance(value, dict):
        return {key: _unwrapped(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_unwrapped, value))
    if isinstance(value, str):
        return " ".join(value.split())
    return value
