"""Each kind of claim, held against one entry."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from twoexp_tables._errors import NoValueError
from twoexp_tables._families import AXES
from twoexp_tables._types import Cell

from ..._catalog.exact_family import ExactFamily
from ..._catalog.listing import EXACT_FAMILIES
from ..identify.counted import COUNTED
from ..identify.levels import meant_level
from ..layout.words import SIDES, meanings
from .meaning import Entry, is_same_level
from .stated import Source


class Finding(NamedTuple):
    """A claim and the truth in words. Used as claimed, `promised` confidence is `achieved`."""

    source: Source
    agrees: bool
    claimed: str = ""
    truth: str = ""
    promised: float | None = None
    achieved: float | None = None
    # Whether the cost differs from row to row.
    by_row: bool = False


def percent(share: float) -> str:
    """A level as it would be printed."""
    return f"{100 * share:.6g}%"


def true_confidence(family: ExactFamily, cell: Cell, value: float) -> float | None:
    """The confidence that the value gives at the cell, if the cell has one."""
    try:
        return None if family.why_impossible(cell) else family.true_confidence(cell, value)
    except (KeyError, ValueError, ArithmeticError, NoValueError):
        return None


def _stopping_rule(entry: Entry) -> Finding | None:
    """Only the limit on the side of more failures depends on how the test stopped."""
    point, failures = entry.gamma, entry.failures
    claim, implied = entry.claims.on("terminated"), entry.claims.on("counted")
    if not point or failures is None or point.q <= 0.5:
        return None
    if claim:
        source, rules = claim.source, claim.values
        claimed = f"{min(rules)}-terminated"
    elif implied:
        source, rules = implied.source, frozenset(["time"])
        claimed = f"{min(implied.values)}, which needs 2r + 2 degrees of freedom"
    else:
        return None
    extra = point.shape - failures
    rule = {0: "failure", 1: "time"}.get(extra)  # type: ignore[call-overload]
    if rule is None and not entry.claims.anywhere("quantity") & {"life", "rate", "chi-square"}:
        return None
    truth = f"these are {rule}-terminated factors"
    if rule is None:
        truth = f"these have 2r {'+' if extra > 0 else '−'} {abs(2 * extra):g} degrees of freedom"
    elif not claim:
        truth += ", with 2r"
    achieved = point.chance_below(failures + ("time" in rules))
    return Finding(source, rule in rules, claimed, truth, point.q, achieved, by_row=True)


def _side(entry: Entry) -> Finding | None:
    claim, point, side = entry.claims.on("side"), entry.gamma, entry.side
    if not claim or side is None:
        return None
    if point:
        # A lower limit on MTBF is made from an upper percentile, so such a table may say either.
        quantities = entry.claims.anywhere("quantity")
        own, other = ("life", "rate") if point.inverse else ("rate", "life")
        is_ingredient = point.is_chi_square or "length" in quantities
        if is_ingredient or (other in quantities and own not in quantities):
            return None
    elif entry.form[0] * entry.form[1] < 0:
        return None
    finding = Finding(claim.source, side in claim.values, f"{min(claim.values)} limits")
    finding = finding._replace(truth=f"these are {side} limits")
    if entry.q is None or entry.tail is None:
        return finding
    return finding._replace(promised=1 - entry.tail, achieved=entry.tail)


def _level(entry: Entry) -> Finding | None:
    """A level in the title is a claim only where the rows and the heads give none."""
    confidence = entry.claims.on("confidence", heads=False)
    claim, tail = confidence or entry.claims.on("level", heads=False), entry.tail
    if not claim or tail is None or entry.printed_level is not None:
        return None
    sides = entry.claims.anywhere(SIDES)
    shares = [1] if entry.family.whole_interval or sides == {1} else [1, 2]
    others = [] if confidence else [x for name, x in entry.cell.items() if name in ("content", "p")]
    tails = [tail * share for share in shares] + [float(min(x, 1 - x)) for x in others]
    agrees = any(is_same_level(_tail_of(said), each) for said in claim.values for each in tails)
    said = min(claim.values, key=lambda each: abs(_tail_of(each) - tail))
    is_two_sided = sides == {2} and not entry.family.whole_interval
    achieved = 1 - tail * (2 if is_two_sided else 1)
    true_level = achieved if said > 0.5 else 1 - achieved
    truth = f"these are the values for {percent(true_level)}"
    return Finding(claim.source, agrees, percent(float(said)), truth, 1 - _tail_of(said), achieved)


def _tail_of(level: Fraction) -> float:
    level = meant_level(level, False)
    return float(min(level, 1 - level))


def _sides(entry: Entry, has_both_ends: bool) -> Finding | None:
    claim, tail = entry.claims.on(SIDES), entry.tail
    interval = entry.claims.on("interval") if has_both_ends else None
    if entry.q is None or tail is None or "df" in entry.cell or not (claim or interval):
        return None
    titled = entry.claims.on("level", heads=False)
    levels = [*filter(None, [entry.printed_level]), *(titled.values if titled else ())]
    fitting = {
        sides
        for level in levels
        for sides in (1, 2)
        # A head such as 2.5% is a percentile, or half an alpha, however many sides there are.
        if is_same_level(_tail_of(level), sides * tail) and (level > 0.5 or sides == 2)
    }
    is_percentile = has_both_ends and math.isclose(entry.printed_level or 0, entry.q)
    is_percentile = is_percentile and entry.printed.facts.words.get("side") is None
    if not fitting or is_percentile:
        return None
    if claim and 1 in claim.values:
        truth = "these are the ends of two-sided intervals"
        agrees = bool(fitting & claim.values)
        return Finding(claim.source, agrees, "one-sided", truth, 1 - 2 * tail, 1 - tail)
    source = (claim or interval).source  # type: ignore[union-attr]
    claimed, truth = "two-sided" if claim else "an interval", "each of these is a one-sided limit"
    return Finding(source, 2 in fitting, claimed, truth, 1 - tail, max(1 - 2 * tail, 0))


def _tail(entry: Entry) -> Finding | None:
    """Which tail the printed level is the area of."""
    area, level = entry.claims.on("area"), entry.printed_level
    claim = area or entry.claims.on("tail")
    q = entry.gamma.q if entry.gamma and not entry.gamma.inverse else None
    q = entry.q if q is None and "q" in entry.cell else q
    if not claim or level is None or q is None or q == 0.5:
        return None
    if not is_same_level(_tail_of(level), min(q, 1 - q)):
        return None
    found = "lower" if (level > 0.5) == (q > 0.5) else "upper"
    # "Upper-tail critical values" may only mean that they are large.
    lies_there = not area and ("upper" if q > 0.5 else "lower") in claim.values
    claimed = f"areas in the {min(claim.values)} tail"
    truth = f"the levels are areas in the {found} tail"
    agrees = found in claim.values or lies_there
    return Finding(claim.source, agrees, claimed, truth, max(q, 1 - q), min(q, 1 - q))


def _chi_square(entry: Entry) -> Finding | None:
    claim, point = entry.claims.on("quantity"), entry.gamma
    if not claim or claim.values != {"chi-square"} or not point:
        return None
    if "scaled" in entry.claims.anywhere("quantity"):
        return None
    if point.inverse:
        return Finding(claim.source, False, "chi-square", "these are factors that divide by it")
    share = point.multiple / 2
    truth = "these are half of chi-square" if share == 0.5 else "these are other multiples of it"
    below = point.chance_below(point.shape, share)
    promised, achieved = (point.q, below) if point.q >= 0.5 else (1 - point.q, 1 - below)
    agrees = point.is_chi_square
    return Finding(claim.source, agrees, "chi-square", truth, promised, achieved, by_row=True)


_STATISTICS = {
    "mean": "limits on the mean",
    "median": "limits on the median",
    "tolerance": "tolerance limits",
    "prediction": "prediction limits",
}


def _statistic(entry: Entry) -> Finding | None:
    claim, name = entry.claims.on("statistic"), entry.family.name
    if name == "percentile":
        name = "tolerance" if "p" in entry.cell else "mean" if entry.cell["c"] == 1 else name
    if not claim or name not in _STATISTICS:
        return None
    # The median is the tolerance limit of content one half.
    is_median = name == "median" or 0.5 in (entry.cell.get("content"), entry.cell.get("p"))
    agrees = name in claim.values or (is_median and bool({"median", "tolerance"} & claim.values))
    said = min(claim.values)
    finding = Finding(claim.source, agrees, _STATISTICS[said], f"these are {_STATISTICS[name]}")
    if agrees or entry.q is None or entry.tail is None:
        return finding
    cell = {"order": 1, "of": 1, **entry.cell, **_one_sided(entry.q)}
    cell = {axis: cell[axis] for axis in EXACT_FAMILIES[said].axes if axis in cell}
    achieved = true_confidence(EXACT_FAMILIES[said], cell, entry.value)
    return finding._replace(promised=1 - entry.tail, achieved=achieved, by_row=True)


def _one_sided(q: float) -> Cell:
    return {"confidence": Fraction(max(q, 1 - q)), "side": "upper" if q > 0.5 else "lower"}


def _location(entry: Entry) -> Finding | None:
    claim, point = entry.claims.on("location"), entry.gamma
    family, cell, value = entry.family, entry.cell, entry.value
    if not claim or entry.tail is None:
        return None
    if "location" in family.axes:
        found = cell.get("location", "unknown")
    elif point and point.inverse and point.shape == point.multiple:
        # Limits on MTBF after a failure are those on the mean with a known location.
        family, found = EXACT_FAMILIES["mean"], "known"
        cell = {"n": int(point.shape), "q": 1 - point.q}
    else:
        return None
    said = min(claim.values)
    words = {"known": "a known location (one parameter)", "unknown": "two parameters"}
    finding = Finding(
        claim.source, found in claim.values, words[said], f"these are for {words[found]}"
    )
    if finding.agrees:
        return finding
    achieved = true_confidence(family, {**cell, "location": said}, value)
    return finding._replace(promised=1 - entry.tail, achieved=achieved, by_row=True)


def _labels(entry: Entry) -> Finding | None:
    """Whether each row holds the values of its own label."""
    for slot, use in entry.reading.uses.items():
        number = entry.printed.facts.numbers.get(slot)
        if number is None or use.axis not in entry.cell or AXES[use.axis].kind != "whole":
            continue
        source, label = Source.HEADS, int(number)
        if slot == COUNTED:
            first = entry.claims.on("first row")
            if not first or use.axis != "df":
                continue
            source, label = first.source, min(first.values) + label - 1
            if use.shift < 0:
                # The list starts with places that are only filled.
                continue
        elif use.axis == "df" and re.search("fail|event", slot.label, re.IGNORECASE):
            truth = "the labels were taken as degrees of freedom, where r failures have 2r or more"
            return _mislabelled(entry, source, "failures", truth, {"df": 2 * label})
        elif not use.shift or meanings(slot.label).get(use.axis) != 0:
            continue
        if label != entry.cell[use.axis]:
            unit = "a degree of freedom" if use.axis == "df" else "one"
            truth = f"every row is {unit} off: it holds the values for {entry.cell[use.axis]}"
            return _mislabelled(entry, source, f"{use.axis} = {label}", truth, {use.axis: label})
    return None


def _mislabelled(entry: Entry, source: Source, claimed: str, truth: str, axes: Cell) -> Finding:
    promised = entry.family.confidence(entry.cell)
    achieved = true_confidence(entry.family, {**entry.cell, **axes}, entry.value)
    return Finding(
        source, False, claimed, truth, float(promised) if promised else None, achieved, True
    )


def comparisons(entries: list[Entry]) -> list[Callable[[Entry], Finding | None]]:
    """One function for each subject. It gives None where nothing is claimed, or it is all one."""
    has_both_ends = {entry.side for entry in entries} >= {"lower", "upper"}
    sides = partial(_sides, has_both_ends=has_both_ends)
    return [
        _labels,
        _stopping_rule,
        _side,
        _level,
        sides,
        _tail,
        _chi_square,
        _statistic,
        _location,
    ]
