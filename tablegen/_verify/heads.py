"""What the heads of someone else's table say about each column."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from twoexp_tables._doors.documents import plain_number
from twoexp_tables._doors.factors import AXES, TYPED_AXES

from .._families.family import Family

ROUNDING = "rounding"
# Set by side = two-sided, which leaves it to the heads to say which end.
_TWO_SIDED = "two-sided"
_ALIASES = {
    "α": "alpha",
    "γ": "confidence",
    "gamma": "confidence",
    "1-alpha": "confidence",
    "1-α": "confidence",
    "level": "confidence",
    "conf": "confidence",
    "confidence level": "confidence",
    "coverage": "content",
    "sample size": "n",
    "r": "failures",
    "estimate/t": "ratio",
    "θ/t": "ratio",
    "θ̂/t": "ratio",
}
_VALUE = r"[-−+]?\d*[.,]?\d+(?:e-?\d+)?\s*%?"
_BINDING = re.compile(
    rf"((?:1\s*[-−]\s*)?[^\W\d][\w/]*)\s*=\s*({_VALUE}|two-sided(?: (?:lower|upper))?|\w+)"
)
_PAIR = re.compile(rf"\(\s*({_VALUE})\s*(?:;|,\s|,(?=0?\.))\s*({_VALUE})\s*\)")
_VALUE_NAMES = ("value", "exact", "factor")


def axis_named(text: str, family: Family) -> str | None:
    """The axis that a head names, under our name for it; "alpha" and "rounding" count."""
    name = re.sub(
        r"\s*([-/])\s*", r"\1", re.sub(r"\(?%\)?", "", text.lower().replace("−", "-"))
    ).strip()
    name = _ALIASES.get(name, name)
    name = "content" if name == "p" and "content" in family.axes else name
    name = "m" if name == "failures" and "m" in family.axes else name
    known = (
        name in family.axes or name == ROUNDING or (name == "alpha" and "confidence" in family.axes)
    )
    return name if known else None


def axis_value(name: str, text: str) -> dict[str, Any]:
    """One setting, from a cell with either decimal mark."""
    text = text.strip()
    if name == ROUNDING:
        if text not in ("safe", "nearest"):
            raise ValueError(f"rounding must be safe or nearest, got {text!r}")
        return {name: text}
    if name == "side" and text.lower() == _TWO_SIDED:
        return {_TWO_SIDED: True}
    axis = TYPED_AXES[name]
    if not axis.words:
        digits, marks = (
            text.removesuffix("%"),
            ".," if axis.kind == "whole" or "." in text else ",.",
        )
        number = plain_number(digits, marks[0]) or plain_number(digits, marks[1]) or digits
        text = number + "%" * text.endswith("%")
    return {"confidence": 1 - axis.parse(text)} if name == "alpha" else {name: axis.parse(text)}


def settings_in(text: str, family: Family) -> dict[str, Any]:
    """Every `name = value` in the text that names an axis of the family."""
    settings: dict[str, Any] = {}
    for word, value in _BINDING.findall(text.lower()):
        if name := axis_named(word, family):
            settings |= axis_value(name, value)
    return settings


@dataclass
class Head:
    """A column: an axis (`stub`), or values with the settings that its heads give them."""

    label: str
    stub: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    # A number whose axis the heads do not name.
    bare: str | None = None
    approximate: bool = False
    names_value: bool = False
    fault: str | None = None

    @property
    def says_something(self) -> bool:
        """Whether the heads mark this as a column of values."""
        return bool(
            self.settings or self.bare or self.approximate or self.names_value or self.fault
        )


def read_head(texts: Sequence[str], family: Family) -> Head:
    """One column's heads, from the top down."""
    texts = [text.strip() for text in texts if text.strip()]
    head, pending, pending_text = Head(", ".join(dict.fromkeys(texts))), None, ""
    try:
        for text in map(str.lower, texts):
            if name := axis_named(text, family):
                pending, pending_text = name, text
                continue
            head.settings |= settings_in(text, family)
            rest = _BINDING.sub("", text)
            if (pair := _PAIR.search(rest)) and "content" in family.axes:
                head.settings |= axis_value("content", pair[1]) | axis_value("confidence", pair[2])
            elif (
                len(numbers := re.findall(rf"(?<![\w.,]){_VALUE}(?!\w)", rest)) == 1
                and len(rest) < 30
            ):
                if pending:
                    head.settings |= axis_value(pending, with_unit(numbers[0], pending_text))
                else:
                    head.bare = numbers[0]
            pending = None
    except ValueError as error:
        head.fault = f"its head cannot be read: {error}"
    words = head.label.lower()
    if (side := re.search(r"lower|upper", words)) and "side" in family.axes:
        head.settings["side"] = "two-sided " * bool(re.search("two.sided", words)) + side[0]
    head.stub = pending
    head.approximate = "approx" in words and "exact" not in words
    head.names_value = any(text.lower() in _VALUE_NAMES for text in texts)
    return head


def with_unit(text: str, head: str) -> str:
    """A value under a head such as "confidence (%)" is a percentage."""
    return f"{text.strip().removesuffix('%')}%" if "%" in head else text


def complete_cell(
    family: Family, settings: Mapping[str, Any], bare: str | None, columns_axis: str | None
) -> tuple[dict[str, Any], dict[str, str]]:
    """The whole cell, and the implied axes that were assumed to make it so."""
    cell = {name: value for name, value in settings.items() if name in AXES}
    if _TWO_SIDED in settings and "side" in cell:
        cell["side"] = f"two-sided {cell['side'].split()[-1]}"
    if bare is not None:
        cell |= axis_value(columns_axis or _only_missing(family, cell, bare), bare)
    missing = _missing(family, cell)
    assumed = {name: family.defaults[name] for name in missing if name in family.implied}
    if needed := [name for name in missing if name not in assumed]:
        raise ValueError(
            f"the table does not give {' or '.join(needed)}; add --set {needed[0]}=VALUE"
        )
    for name, text in assumed.items():
        cell |= axis_value(name, text)
    return {name: cell[name] for name in family.axes_for(cell)}, assumed


def _missing(family: Family, given: Collection[str]) -> list[str]:
    return [name for name in family.axes_for(given) if name not in given]


def _only_missing(family: Family, given: Collection[str], bare: str) -> str:
    missing = [name for name in _missing(family, given) if not AXES[name].words]
    missing = [name for name in missing if name not in family.implied] or missing
    if len(missing) != 1:
        raise ValueError(
            f"the head {bare} could be {' or '.join(missing) or 'any axis'}; "
            "name its axis with --columns, and give the others with --set"
        )
    return missing[0]
