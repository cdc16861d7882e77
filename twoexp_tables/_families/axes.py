"""The arguments of tables: their ranges, and how their values are typed and shown."""

from __future__ import annotations

import math

from .. import _arguments as arguments
from .. import _kernel
from .._errors import InputError
from .._lazy import TYPE_CHECKING, decimal, fractions, np, re
from .._numbers import MAX_C, MAX_UNITS

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from fractions import Fraction
    from typing import Any, Literal

    from .._types import AxisValue, Cell, FloatOrArray, Grid, Rule

MAX_AXIS_LENGTH = 100_000
# A typed level is at least one part in this many from 0 and from 1.
_FINEST_LEVEL = 10**12
_NUMBER = r"(?a)[+-]?(\d{1,80}\.?\d{0,80}|\.\d{1,80})([eE][+-]?\d{1,2})?"
TWO_SIDED = ("two-sided lower", "two-sided upper")
# Numbers of an array that are checked at a time, which bounds the memory used.
_BLOCK = 1 << 16
_ANY_PROBABILITY = math.nextafter(0, 1), math.nextafter(1, 0)


def _as_typed(value: Fraction | float) -> Fraction:
    return fractions.Fraction(str(value))


def decimal_text(value: Fraction | float) -> str:
    """A number that was typed as a decimal, with no exponent and no trailing zeros."""
    value = _as_typed(value)
    return f"{decimal.Context(prec=300).divide(value.numerator, value.denominator):f}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else all of them."""
    import difflib

    options = list(known)
    close = difflib.get_close_matches(word.lower(), options, n=1)
    if close:
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(options)}"


class Axis:
    """One argument of a table.

    A whole axis that is `divisible` also takes the numbers between its whole ones, which stay ints.
    """

    def __init__(
        self,
        name: str,
        meaning: str,
        kind: Literal["whole", "real", "level", "word", "flag"],
        low: float = arguments.LEAST_LEVEL,
        high: float = arguments.MOST_LEVEL,
        words: tuple[str, ...] = (),
        divisible: bool = False,
    ) -> None:
        self.name, self.meaning, self.kind = name, meaning, kind
        self.only_whole = kind == "whole" and not divisible
        self.low, self.high, self.words = low, high, words
        # What the kernel lets through with no converting.
        self.rule: Rule = float(low), float(high), self.only_whole
        if words:
            self.rule = frozenset((True, False) if kind == "flag" else words)

    def parse(self, text: str) -> Any:
        """One value."""
        text = " ".join(text.replace("−", "-").lower().split())
        if self.kind in ("word", "flag"):
            text = {"yes": "true", "no": "false"}.get(text, text)
            # Other commands take a known location as its value, which is most often 0.
            if self.name == "location" and text == "0":
                return "known"
            if text not in self.words:
                raise InputError(
                    f"{self.name} cannot be {text!r}", remedy=suggestion(text, self.words)
                )
            return text == "true" if self.kind == "flag" else text
        return self.in_range(self._number(text))

    def checked(self, value: Any) -> Any:
        """A value from Python, as a plain number or word, or as an array of them."""
        if _kernel.common_length((value,), (self.rule,)) >= 0:
            return value
        if self.words:
            return self._checked_words(value)
        value = arguments.number_or_array(self.name, value)
        if type(value) is float:
            self._check_numbers(value)
            return int(value) if self.only_whole else value
        if value.size:
            flags: Any = ["external_loop", "buffered"]
            for part in np.nditer(value, flags, order="C", buffersize=_BLOCK):
                self._check_numbers(np.asarray(part, float))
        return value

    def _checked_words(self, value: Any) -> object:
        choices = (True, False) if self.kind == "flag" else self.words
        if isinstance(value, str):  # This needs no NumPy.
            arguments.check_choice(self.name, value, choices)
            return value
        try:
            words = np.asarray(value)
        except ValueError:
            raise InputError(f"the rows of {self.name} must all have one length") from None
        if not words.ndim:
            arguments.check_choice(self.name, value, choices)
            return value
        listed = words.ravel().tolist()
        if words.dtype != object:  # Not every object can go into a set.
            listed = set(listed)
        for word in listed:
            arguments.check_choice(self.name, word, choices)
        return words

    def _check_numbers(self, value: FloatOrArray) -> None:
        if (self.low, self.high) == _ANY_PROBABILITY:
            arguments.check_probability(self.name, value)
        elif self.kind == "level":
            arguments.check_level(self.name, value)
        elif self.only_whole:
            arguments.check_whole(self.name, value, int(self.low), int(self.high))
        else:
            valid = (value >= self.low) & (value <= self.high)
            arguments.require(self.name, value, valid, f"from {self.low:g} to {self.high:g}")

    @property
    def flag(self) -> str:
        """Its flag on the command line."""
        return "--" + self.name.replace("_", "-")

    def _number(self, text: str) -> Fraction:
        text = text.strip()
        digits, divisor = text, 1
        if self.kind == "level" and text.endswith("%"):
            digits, divisor = text[:-1].strip(), 100
        if not re.fullmatch(_NUMBER, digits):
            raise InputError(f"{self.name} must be a number, got {text[:40]!r}")
        return fractions.Fraction(digits) / divisor

    def in_range(self, value: Fraction) -> Any:
        """A typed number as a value of this axis."""
        if self.kind == "level":
            valid = min(value, 1 - value) * _FINEST_LEVEL >= 1
            wanted = "between 0 and 1, and at least 1e-12 from each (write 0.95 or 95%)"
        elif self.only_whole:
            valid = value.denominator == 1 and self.low <= value <= self.high
            wanted = f"a whole number from {self.low} to {self.high:,}"
        else:
            # The bounds are the decimals that they print as; the double 1e-9 is a little more.
            valid = _as_typed(self.low) <= value <= _as_typed(self.high)
            wanted = f"from {self.low:g} to {self.high:g}"
        if not valid:
            raise InputError(f"{self.name} must be {wanted}, got {decimal_text(value)}")
        return int(value) if self.kind == "whole" and value.denominator == 1 else value

    def parse_list(self, text: str) -> list[Any]:
        """Values and ranges, as in "3:20,25:40:5,100"; repeats are dropped."""
        values: list[AxisValue] = []
        for item in text.split(","):
            if self.name == "side" and item.strip().lower() == "two-sided":
                values += TWO_SIDED
            elif ":" in item and not self.words:
                values += self._range(item, MAX_AXIS_LENGTH - len(values))
            else:
                values.append(self.parse(item))
        return list(dict.fromkeys(values))

    def _range(self, text: str, room: int) -> list[AxisValue]:
        first, last, *steps = map(self._number, text.split(":"))
        step = steps[0] if steps else 1
        lacks_step = self.kind == "level" and not steps
        if len(steps) > 1 or lacks_step or step <= 0 or last < first:
            raise InputError(
                f"the {self.name} range {text!r} must be first:last:step, rising, "
                "with a step above 0 (a step of 1 may be left out)"
            )
        count = (last - first) // step + 1
        if count > room:
            raise InputError(
                f"{self.name} = {text} has {count:,} values, past the limit of {MAX_AXIS_LENGTH:,}",
                remedy="take a larger step",
            )
        return [self.in_range(first + index * step) for index in range(count)]

    def show(self, value: Any) -> str:
        """The value as `parse` reads it."""
        if self.words:
            return str(value).lower()
        return decimal_text(value)


AXES = {
    axis.name: axis
    for axis in (
        Axis("n", "units on test", "whole", 1, MAX_UNITS),
        Axis("m", "failures seen (n unless given)", "whole", 1, MAX_UNITS),
        Axis("m1", "failures seen in the first of two tests", "whole", 1, 1000),
        Axis("m2", "failures seen in the second of two tests", "whole", 1, 1000),
        Axis("c", "the target is location + c × scale", "real", -MAX_C, MAX_C),
        Axis("p", "the target is the p-quantile: c = −ln(1 − p)", "level", *_ANY_PROBABILITY),
        Axis("q", "lower-tail probability of a percentile", "level", *_ANY_PROBABILITY),
        Axis("t", "(time − location or its estimate) / scale estimate", "real", -1e6, 1e6),
        Axis("ratio", "estimated mean / test time", "real", 1e-12, 1e6),
        Axis("failures", "failures seen, or allowed", "whole", 0, MAX_UNITS),
        Axis("share", "mean failure time / test time", "real", 0, 1),
        Axis("df", "degrees of freedom", "whole", 0.1, 2 * MAX_UNITS, divisible=True),
        Axis("mean", "expected number of failures", "real", 0, 1e9),
        Axis("duration", "total time on test / bad MTBF", "real", 1e-9, 1e9),
        Axis("discrimination", "good MTBF / bad MTBF", "real", 1, 1e6),
        Axis("producer_risk", "probability of rejecting the good MTBF", "level"),
        Axis("consumer_risk", "probability of accepting the bad MTBF", "level"),
        Axis("order", "which failure among the future units", "whole", 1, 1000),
        Axis("of", "number of future units", "whole", 1, 10**6),
        Axis("content", "share of the population that a limit covers", "level"),
        Axis("confidence", "probability that the limit holds", "level"),
        Axis("side", "which limit", "word", words=("lower", "upper", *TWO_SIDED)),
        Axis("terminated", "what ended the test", "word", words=("time", "failure")),
        Axis("location", "whether the location is known", "word", words=("known", "unknown")),
        Axis("quantity", "what the limit is on", "word", words=("mtbf", "rate", "count")),
        Axis("risk", "whose risk", "word", words=("producer", "consumer")),
        Axis("figure", "which figure of a fixed plan", "word", words=("length", "separation")),
        Axis("decision", "which decision time", "word", words=("reject", "accept")),
        Axis("conditional", "given at least one failure", "flag", words=("true", "false")),
    )
}
# What users may type: alpha stands for confidence, and is no axis of a table.
TYPED_AXES = AXES | {"alpha": Axis("alpha", "1 − confidence", "level")}


def parse_axes(texts: Mapping[str, str]) -> Grid:
    """Lists of values by axis name, with alpha turned into confidence."""
    if "alpha" in texts and "confidence" in texts:
        raise InputError("give alpha or confidence, not both")
    grid = {}
    for name, text in texts.items():
        if name not in TYPED_AXES:
            raise InputError(f"{name!r} is not an axis", remedy=suggestion(name, TYPED_AXES))
        values = TYPED_AXES[name].parse_list(text)
        if name == "alpha":
            grid["confidence"] = [1 - alpha for alpha in values]
        else:
            grid[name] = values
    return grid


def describe(cell: Cell) -> str:
    """A cell's place, as in "n = 5, q = 0.95"."""
    return ", ".join(f"{name} = {AXES[name].show(value)}" for name, value in cell.items())


def plain_cell(cell: Cell) -> dict[str, Any]:
    """The cell with doubles for fractions."""
    return {name: float(x) if type(x) is fractions.Fraction else x for name, x in cell.items()}
