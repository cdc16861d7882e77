"""What a table claims in its title, headers and notes, and what its numbers are in those terms."""

import math
import re
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from twoexp_tables._errors import InputError
from twoexp_tables._families import is_known, level, sizes
from twoexp_tables._families.gamma_families import GammaFamily
from twoexp_tables._families.pivot_families import Pivot
from twoexp_tables._types import AxisValue, Cell

from .._catalog.exact_family import ExactFamily
from .._catalog.rounding import AS_IS, Form
from .extract.data_blocks import sentences
from .extract.printed_cells import Arrangement, PrintedCell
from .identify.table_reading import TableReading, unconverted
from .terms import COUNTED, ROUNDING, SIDES, axes_named_by, clean, label_number, side_named
from .tuning import Threshold


class Rounding(Enum):
    """How entries are rounded."""

    NEAREST = "nearest"
    SAFE = "safe"
    UP = "up"
    DOWN = "down"
    CUT = "cut"


class ClaimSource(Enum):
    """Where a claim stands: how a sentence names the place, and using the table by it."""

    HEADERS = ("The headers say", "headed")
    TITLE = ("The title says", "titled")
    NOTES = ("The note says", "noted")
    COMMENT = ("The comment or name says", "described")

    def __init__(self, says: str, manner: str) -> None:
        self.says, self.manner = says, manner


class Claim(NamedTuple):
    """All that one place says on a subject. The table is right if it is any of these."""

    values: frozenset[Any]
    source: ClaimSource


_AREA = r"(?:areas?|probabilit\w+|chance|proportion)"
_RIGHT, _LEFT = r"(?:upper|right)(?:[- ]hand)?", r"(?:lower|left)(?:[- ]hand)?"
_NOT_A_SIDE = r"\b(?![- ](?:tail|percent|critical|case|than|hand|point|quantile))"
_LIMIT = r"(?:limit|bound|factor|interval|multiplier)"


def _area_in(side: str, relation: str, signs: str) -> str:
    return (
        rf"{_AREA} (?:in|to|of|on) the {side}|{side}[- ]tail(?:ed)? {_AREA}"
        rf"|{_AREA}.{{0,24}}{relation}|\bpr?\w* ?[(\[][^()]*[{signs}]"
    )


# The subject, the value claimed, and the words that claim it.
_PATTERNS: list[tuple[str, AxisValue, str]] = [
    ("terminated", "time", r"\btime[- ](truncated|terminated|censored)|\btype[- ]i\b(?! err)"),
    ("terminated", "time", r"(stop|terminat|end|truncat)\w* (at|after) a (set|fixed|given) time"),
    ("terminated", "time", r"fixed[- ](time|duration|length) test|terminated = time|2[a-z] ?\+ ?2"),
    (
        "terminated",
        "failure",
        r"\bfailure[- ](truncated|terminated|censored)|\btype[- ]ii\b(?! err)",
    ),
    (
        "terminated",
        "failure",
        r"(stop|terminat|end)\w* (at|on) (a|the \S+) failure|terminated = fail",
    ),
    ("terminated", "failure", r"\btime[- ]? (and|or) failure|\bfailure[- ]? (and|or) time"),
    ("terminated", "time", r"\btime[- ]? (and|or) failure|\bfailure[- ]? (and|or) time"),
    ("counted", "failures allowed", r"\b(allow(ed|able)|permi(tted|ssible)|acceptance number)\b"),
    ("counted", "Poisson", r"poisson"),
    (SIDES, 2, r"\b(two|2|double)[- ]?(sided|tail)"),
    (SIDES, 1, r"\b(one|1|single)[- ]?(sided|tail)"),
    ("interval", True, r"\bci\b|\bintervals?\b"),
    ("side", "lower", rf"\b(lower|lcl|lcb){_NOT_A_SIDE}"),
    ("side", "upper", rf"\b(upper|ucl|ucb){_NOT_A_SIDE}"),
    ("area", "upper", _area_in(_RIGHT, r"\b(exceed|greater|larger|above)", ">≥")),
    ("area", "lower", _area_in(_LEFT, r"\b(less|smaller|below|not exceed)", "<≤") + "|cumulative"),
    ("tail", "upper", rf"{_RIGHT}[- ](tail|percentage point|critical)"),
    ("tail", "lower", rf"{_LEFT}[- ](tail|percentage point|critical)"),
    ("quantity", "chi-square", r"\bchi|χ"),
    (
        "quantity",
        "scaled",
        r"/ ?(2\b|d\.?f|ν|n\b)|half|halved|divided|reduced|\bover\b|normali[sz]",
    ),
    ("quantity", "life", r"mt[bt]f|mean (life|time)"),
    (
        "quantity",
        "rate",
        r"\brates?\b|\bfit\b(?<!of fit)(?<!of-fit)|poisson|expected count|λ|lambda",
    ),
    ("quantity", "length", r"test (length|time|duration)|demonstrat|\bratio|\bvariance"),
    ("quantity", "other", _LIMIT),
    ("statistic", "tolerance", rf"tolerance {_LIMIT}"),
    ("statistic", "prediction", rf"prediction {_LIMIT}"),
    ("statistic", "median", r"(on|for|of) the median"),
    ("statistic", "mean", r"(on|for|of) the mean\b"),
    ("location", "known", r"(?<!un)known location|location (= |is )?known|\b(one|1)[- ]parameter"),
    ("location", "unknown", r"unknown location|location (= |is )?unknown|\b(two|2)[- ]parameter"),
    (ROUNDING, "up", r"rounded up(?! to \d)"),
    (ROUNDING, "down", r"rounded down"),
    (ROUNDING, "cut", r"(truncated|cut( off)?|chopped) (to|after|at) \w+ (dec|dig|pla|sig)"),
    (ROUNDING, "safe", r"rounded (to the safe|conservativ|outward|safely)|safe round"),
    ("method", "exact", r"\bexact"),
    ("method", "approximate", r"approx|wilson|hilferty"),
]
_COMPILED = [(subject, value, re.compile(pattern)) for subject, value, pattern in _PATTERNS]
_PER_CENT = re.compile(r"(?<![\w.])(\d{1,2}(?:[.,]\d+)?) ?(?:%|per ?cent\b)")
_DECIMAL = re.compile(r"(?<![\w.])(0?[.,]\d+)\b")
_CONFIDENCE = re.compile(
    r"(\d{1,2}(?:\.\d+)? ?%) (?:\S+-sided )?conf"
    r"|conf\w*(?: level)?(?: of| is| ?=|:)? ?(0?\.\d+|[\d.]+ ?%)"
)
_NAMES_A_LEVEL = re.compile(r"alpha|α|signific|level|conf|\bp ?[=<]|probab|quantile|tail|chi|χ")
_COUNT = r"(?:degrees|d\.?o?\.?f\b|failures|events)"
_FIRST_ROW = re.compile(
    rf"(?<![\d.])(\d) ?(?:to|through|-|\.\.+) ?\d+ {_COUNT}"
    rf"|{_COUNT}(?: of freedom)?,? ?(?:=|from|:)? ?\(?(\d) ?(?:to|through|-|\.\.+) ?\d+"
)


@lru_cache(maxsize=1024)
def claims_in(text: str) -> dict[str, frozenset[AxisValue]]:
    """What the text says, by subject."""
    text = clean(text).lower()
    found: dict[str, set[AxisValue]] = {}
    for subject, value, pattern in _COMPILED:
        if pattern.search(text):
            found.setdefault(subject, set()).add(value)
    levels = [f"{number}%" for number in _PER_CENT.findall(text)]
    if _NAMES_A_LEVEL.search(text):
        levels += _DECIMAL.findall(text)
    found["level"] = _levels(levels)
    found["confidence"] = _levels([before or after for before, after in _CONFIDENCE.findall(text)])
    found["first row"] = {int(before or after) for before, after in _FIRST_ROW.findall(text)}
    return {subject: frozenset(values) for subject, values in found.items() if values}


def _levels(texts: list[str]) -> set[AxisValue]:
    return {level for level in map(label_number, texts) if level and 0 < level < 1}


@dataclass(frozen=True)
class Claims:
    """What is said of one cell. Its headers count before the title, and that before the notes."""

    places: tuple[tuple[ClaimSource, dict[str, frozenset[AxisValue]]], ...]

    def on(self, subject: str, *, headers: bool = True) -> Claim | None:
        """The claim on this subject, if any is made."""
        for source, said in self.places:
            if subject in said and (headers or source is not ClaimSource.HEADERS):
                return Claim(said[subject], source)
        return None

    def anywhere(self, subject: str) -> frozenset[AxisValue]:
        """All that any place says on it."""
        return frozenset().union(*(said.get(subject, ()) for _, said in self.places))


def claims_of(arrangement: Arrangement, printed: PrintedCell) -> Claims:
    """Everything that a table claims of one of its cells."""
    block, words = arrangement.block, printed.facts.words
    headers = claims_in(f"{printed.label}; {arrangement.corner}") | {
        subject: frozenset([words[subject]])
        for subject in ("side", "terminated", "location")
        if subject in words
    }
    if SIDES in words:
        headers.setdefault(SIDES, frozenset([words[SIDES]]))
    title = ClaimSource.COMMENT if block.in_code else ClaimSource.TITLE
    notes = claims_in(" ".join(sentences(block.notes)))
    return Claims(
        (
            (ClaimSource.HEADERS, headers),
            (title, claims_in(block.title)),
            (ClaimSource.NOTES, notes),
        )
    )


class GammaPoint(NamedTuple):
    """multiple * G, or multiple / G if `inverse`, at the q-quantile of G ~ Gamma(shape)."""

    shape: float
    q: float
    multiple: float
    inverse: bool

    @property
    def is_chi_square(self) -> bool:
        return self.multiple == 2 and not self.inverse

    def chance_below(self, shape: float, stretch: float = 1.0) -> float:
        """The chance that a gamma variable of another shape is below this point, stretched."""
        from scipy.special import gammainc, gammaincinv

        if not shape:
            return 1.0
        return float(gammainc(shape, stretch * gammaincinv(self.shape, self.q)))


@dataclass(frozen=True)
class TableEntry:
    """One cell: what is said of it, and what it is."""

    reading: TableReading
    printed: PrintedCell
    cell: Cell
    form: Form
    claims: Claims

    @property
    def family(self) -> ExactFamily:
        return self.reading.family

    @property
    def value(self) -> float:
        """The printed number, as our own table would have it."""
        assert self.printed.number
        return unconverted(self.printed.number.value, self.form)

    @property
    def q(self) -> float | None:
        """The chance that the limit falls above its target; None for a plan or a whole interval."""
        if self.family.whole_interval:
            return None
        if "q" in self.cell or {"side", "confidence"} <= self.cell.keys():
            return float(level(self.cell))
        if "confidence" in self.cell:
            return float(self.cell["confidence"])
        return None

    @property
    def tail(self) -> float | None:
        """The chance that the limit, or the whole interval, misses."""
        if self.family.whole_interval:
            return float(1 - self.cell["confidence"])
        return None if self.q is None else min(self.q, 1 - self.q)

    @property
    def side(self) -> str | None:
        """Whether the printed number is a lower or an upper limit, if it is either."""
        if "side" in self.cell:
            is_upper = self.family.is_upper(self.cell)
        elif self.q is None or self.q == 0.5:
            return None
        else:
            is_upper = self.q > 0.5
        multiple, power = self.form
        return side_named(is_upper == (multiple * power > 0))

    @property
    def gamma(self) -> GammaPoint | None:
        """The chi-square percentile behind the entry, if there is just one."""
        runtime = self.family.runtime
        multiple, power = self.form
        if isinstance(runtime, GammaFamily):
            weight, shape, q, inverse = runtime.term(self.cell)
        elif isinstance(runtime, Pivot) and is_known(self.cell):
            _, shape = sizes(self.cell)
            q, inverse = 1 - level(self.cell), True
            weight = shape * runtime.double_target(self.cell)
        else:
            return None
        if not shape or weight * multiple <= 0:
            return None
        stretch = float(multiple) * float(weight) ** power
        return GammaPoint(float(shape), float(q), stretch, inverse != (power < 0))

    @property
    def failures(self) -> int | None:
        """The count of failures that the table gives for the cell."""
        numbers, uses = self.printed.facts.numbers, self.reading.uses
        if COUNTED in uses:
            first = self.claims.on("first row")
            if first and "df" not in self.cell:
                return min(first.values) + int(numbers[COUNTED]) - 1
            # Only a factor on the estimate shows the count; 2r + 2 at r is also 2r at r + 1.
            if self.gamma and self.gamma.inverse and self.form == AS_IS:
                return self.cell.get("failures")
            return None
        for slot, number in numbers.items():
            is_used = slot in uses and uses[slot].axis in ("failures", "m")
            if is_used or (axes_named_by(slot.label).get("failures") == 0 and slot not in uses):
                return int(number)
        if "df" in self.cell:
            return None
        return self.cell.get("failures", self.cell.get("m", self.cell.get("n")))

    @property
    def printed_level(self) -> Fraction | None:
        """The level that its row or its headers give."""
        for slot, use in self.reading.uses.items():
            if use.axis in ("q", "confidence") and slot in self.printed.facts.numbers:
                return use.level(self.printed.facts.numbers[slot])
        return None


def entry_of(reading: TableReading, printed: PrintedCell) -> TableEntry | None:
    """A printed cell with its claims and its meaning; None if the reading gives it no place."""
    try:
        cell = reading.cell(printed)
    except InputError:
        return None
    if reading.family.why_impossible(cell) or printed.column in reading.unfitted:
        return None
    form = reading.form_of(printed, cell)
    return TableEntry(reading, printed, cell, form, claims_of(reading.arrangement, printed))


def is_same_level(first: float, second: float) -> bool:
    """Whether two tails are the same, but for the digits lost in printing a sigma level."""
    return math.isclose(first, second, rel_tol=Threshold.SAME_LEVEL)
