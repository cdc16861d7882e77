"""How the handbook names each axis and each word, which `verify` reads back."""

from collections.abc import Mapping, Sequence

from twoexp_tables._types import AxisValue

# The plain words of each numeric axis, and its symbol in LaTeX and in text.
NAMES = {
    "n": ("units", "n", "n"),
    "m": ("failures", "m", "m"),
    "m1": ("first test’s failures", "m_1", "m₁"),
    "m2": ("second test’s failures", "m_2", "m₂"),
    "c": ("target", "c", "c"),
    "p": ("quantile", "p", "p"),
    "q": ("probability", "q", "q"),
    "t": ("mission", "t", "t"),
    "ratio": ("ratio", "x", "x"),
    "failures": ("failures", "r", "r"),
    "share": ("share", "y", "y"),
    "df": ("degrees of freedom", r"\nu", "ν"),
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
    ("terminated", "time"): "time-terminated",
    ("terminated", "failure"): "failure-terminated",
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
    ("figure", "separation"): "separation",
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
