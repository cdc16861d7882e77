"""Where a table's numbers contradict its claims, said once for each subject with what it costs."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from twoexp_tables._families import AXES, describe
from twoexp_tables._types import AxisValue, Cell

from .._catalog.listing import EXACT_FAMILIES
from .claims import ClaimSource, TableEntry, entry_of, is_same_level
from .extract.printed_cells import by_column, spread_sample
from .identify.reading_search import numeric_cells
from .identify.refitting import variant_words
from .identify.table_reading import TableReading, meant_level, true_confidence
from .terms import COUNTED, SIDES, axes_named_by, side_named
from .tuning import Cap, Threshold


class Finding(NamedTuple):
    """A claim and the truth, in words. Used as claimed, `promised` confidence is `achieved`."""

    source: ClaimSource
    agrees: bool
    claimed: str = ""
    truth: str = ""
    promised: float | None = None
    achieved: float | None = None
    # Whether the cost differs from row to row.
    by_row: bool = False


def _percent(share: float) -> str:
    """A level as it would be printed."""
    return f"{100 * share:.6g}%"


def _stopping_rule(entry: TableEntry) -> Finding | None:
    """Only the limit on the side of more failures depends on how the test stopped."""
    point, failures = entry.gamma, entry.failures
    claim = entry.claims.on("terminated")
    implied = entry.claims.on("counted")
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
    rule = {0.0: "failure", 1.0: "time"}.get(extra)
    if rule is None and not entry.claims.anywhere("quantity") & {"life", "rate", "chi-square"}:
        return None
    truth = f"these are {rule}-terminated factors"
    if rule is None:
        truth = f"these have 2r {'+' if extra > 0 else '−'} {abs(2 * extra):g} degrees of freedom"
    elif not claim:
        truth += ", with 2r"
    achieved = point.chance_below(failures + ("time" in rules))
    return Finding(source, rule in rules, claimed, truth, point.q, achieved, by_row=True)


def _side(entry: TableEntry) -> Finding | None:
    """Whether the entry is the lower or upper limit that it is said to be."""
    claim = entry.claims.on("side")
    point, side = entry.gamma, entry.side
    if not claim or side is None:
        return None
    if point:
        # A lower limit on MTBF is made from an upper percentile, so such a table may say either.
        quantities = entry.claims.anywhere("quantity")
        own, other = "rate", "life"
        if point.inverse:
            own, other = other, own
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


def _level(entry: TableEntry) -> Finding | None:
    """A level in the title is a claim only where the rows and the headers give none."""
    confidence = entry.claims.on("confidence", headers=False)
    claim = confidence or entry.claims.on("level", headers=False)
    tail = entry.tail
    if not claim or tail is None or entry.printed_level is not None:
        return None
    sides = entry.claims.anywhere(SIDES)
    # The tails that the title may fairly name: one side's, both sides', or the content's.
    tails = [tail]
    if not entry.family.whole_interval and sides != {1}:
        tails.append(2 * tail)
    if not confidence:
        tails += [
            float(min(x, 1 - x)) for name, x in entry.cell.items() if name in ("content", "p")
        ]
    agrees = any(is_same_level(_tail_of(said), each) for said in claim.values for each in tails)
    said = min(claim.values, key=lambda each: abs(_tail_of(each) - tail))
    achieved = 1 - tail
    if sides == {2} and not entry.family.whole_interval:
        achieved = 1 - 2 * tail
    true_level = achieved if said > 0.5 else 1 - achieved
    truth = f"these are the values for {_percent(true_level)}"
    return Finding(claim.source, agrees, _percent(float(said)), truth, 1 - _tail_of(said), achieved)


def _tail_of(level: Fraction) -> float:
    level = meant_level(level, False)
    return float(min(level, 1 - level))


def _sides(entry: TableEntry, has_both_ends: bool) -> Finding | None:
    """Whether the entry is one-sided or the end of a two-sided interval, as it is said to be."""
    claim = entry.claims.on(SIDES)
    either = claim
    if has_both_ends and not claim:
        either = entry.claims.on("interval")
    tail = entry.tail
    if entry.q is None or tail is None or "df" in entry.cell or not either:
        return None
    titled = entry.claims.on("level", headers=False)
    levels = list(filter(None, [entry.printed_level]))
    if titled:
        levels += titled.values
    fitting = {
        sides
        for level in levels
        for sides in (1, 2)
        # A header such as 2.5% is a percentile, or half an alpha, however many sides there are.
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
    claimed = "two-sided" if claim else "an interval"
    truth = "each of these is a one-sided limit"
    return Finding(either.source, 2 in fitting, claimed, truth, 1 - tail, max(1 - 2 * tail, 0))


def _tail(entry: TableEntry) -> Finding | None:
    """Which tail the printed level is the area of."""
    area, level = entry.claims.on("area"), entry.printed_level
    claim = area or entry.claims.on("tail")
    q = None
    if entry.gamma and not entry.gamma.inverse:
        q = entry.gamma.q
    elif "q" in entry.cell:
        q = entry.q
    if not claim or level is None or q is None or q == 0.5:
        return None
    if not is_same_level(_tail_of(level), min(q, 1 - q)):
        return None
    found = side_named((level > 0.5) != (q > 0.5))
    # "Upper-tail critical values" may only mean that they are large.
    lies_there = not area and side_named(q > 0.5) in claim.values
    claimed = f"areas in the {min(claim.values)} tail"
    truth = f"the levels are areas in the {found} tail"
    agrees = found in claim.values or lies_there
    return Finding(claim.source, agrees, claimed, truth, max(q, 1 - q), min(q, 1 - q))


def _chi_square(entry: TableEntry) -> Finding | None:
    """Whether entries that are called chi-square are that, and no multiple of it."""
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
    promised, achieved = point.q, below
    if point.q < 0.5:
        promised, achieved = 1 - promised, 1 - achieved
    agrees = point.is_chi_square
    return Finding(claim.source, agrees, "chi-square", truth, promised, achieved, by_row=True)


_STATISTICS = {
    "mean": "limits on the mean",
    "median": "limits on the median",
    "tolerance": "tolerance limits",
    "prediction": "prediction limits",
}


def _statistic(entry: TableEntry) -> Finding | None:
    """Whether the entry is a limit on the mean, or whatever else it is said to be a limit on."""
    claim = entry.claims.on("statistic")
    name = entry.family.name
    if name == "percentile" and "p" in entry.cell:
        name = "tolerance"
    elif name == "percentile" and entry.cell["c"] == 1:
        name = "mean"
    if not claim or name not in _STATISTICS:
        return None
    # The median is the tolerance limit of content one half.
    is_median = name == "median" or 0.5 in (entry.cell.get("content"), entry.cell.get("p"))
    agrees = name in claim.values or (is_median and bool({"median", "tolerance"} & claim.values))
    said = min(claim.values)
    finding = Finding(claim.source, agrees, _STATISTICS[said], f"these are {_STATISTICS[name]}")
    if agrees or entry.q is None or entry.tail is None:
        return finding
    known = {"order": 1, "of": 1} | dict(entry.cell) | _one_sided(entry.q)
    cell = {axis: known[axis] for axis in EXACT_FAMILIES[said].axes if axis in known}
    achieved = true_confidence(EXACT_FAMILIES[said], cell, entry.value)
    return finding._replace(promised=1 - entry.tail, achieved=achieved, by_row=True)


def _one_sided(q: float) -> dict[str, AxisValue]:
    return {"confidence": Fraction(max(q, 1 - q)), "side": side_named(q > 0.5)}


def _location(entry: TableEntry) -> Finding | None:
    """Whether the entry is for a known or an unknown location, as it is said to be."""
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


def _labels(entry: TableEntry) -> Finding | None:
    """Whether each row holds the values of its own label."""
    for slot, use in entry.reading.uses.items():
        number = entry.printed.facts.numbers.get(slot)
        if number is None or use.axis not in entry.cell or AXES[use.axis].kind != "whole":
            continue
        source, label = ClaimSource.HEADERS, int(number)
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
        elif not use.shift or axes_named_by(slot.label).get(use.axis) != 0:
            continue
        if label != entry.cell[use.axis]:
            unit = "a degree of freedom" if use.axis == "df" else "one"
            truth = f"every row is {unit} off: it holds the values for {entry.cell[use.axis]}"
            return _mislabelled(entry, source, f"{use.axis} = {label}", truth, {use.axis: label})
    return None


def _mislabelled(
    entry: TableEntry, source: ClaimSource, claimed: str, truth: str, axes: Cell
) -> Finding:
    achieved = true_confidence(entry.family, {**entry.cell, **axes}, entry.value)
    return Finding(source, False, claimed, truth, _promised(entry), achieved, by_row=True)


def _promised(entry: TableEntry) -> float | None:
    promised = entry.family.confidence(entry.cell)
    return float(promised) if promised else None


def _comparisons(entries: list[TableEntry]) -> list[Callable[[TableEntry], Finding | None]]:
    """One function for each subject. Each gives None where its subject is not in question."""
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


def contradictions_of(reading: TableReading) -> list[str]:
    """A sentence or two for each claim that the numbers refute."""
    columns = list(by_column(numeric_cells(reading.arrangement)).items())[: Cap.COLUMNS_FOR_CLAIMS]
    samples = {at: spread_sample(cells, Cap.CELLS_FOR_CLAIMS) for at, cells in columns}
    found = (entry_of(reading, printed) for cells in samples.values() for printed in cells)
    entries = [entry for entry in found if entry]
    well_headed = [entry for entry in entries if entry.printed.column not in reading.mislabelled]
    messages = [*reading.contradictions, *_mislabelled_columns(reading, entries)]
    for compare in _comparisons(entries):
        findings = [(entry, finding) for entry in well_headed if (finding := compare(entry))]
        if refuted := _refuted(findings):
            messages.append(_sentence(refuted, len(refuted) < len(findings)))
    return messages


def _refuted(findings: list[tuple[TableEntry, Finding]]) -> list[tuple[TableEntry, Finding]]:
    """A header must hold for its column. A title need only hold for a part of the table."""
    scopes = defaultdict(list)
    for entry, finding in findings:
        column = entry.printed.column if finding.source is ClaimSource.HEADERS else None
        claimed = "" if finding.by_row else finding.claimed
        scopes[column, claimed].append((entry, finding))
    refuted = []
    for members in scopes.values():
        if not any(finding.agrees for _, finding in members):
            refuted += members
    return refuted


def _sentence(refuted: list[tuple[TableEntry, Finding]], is_partial: bool) -> str:
    entry, finding = min(refuted, key=lambda pair: _rank(pair[1].promised, pair[1].achieved))
    speaker = finding.source.says
    if is_partial and finding.source is ClaimSource.HEADERS and entry.printed.label:
        speaker = f"The header {entry.printed.label!r} says"
    row = entry if finding.by_row else None
    cost = _cost_sentence(finding.source.manner, finding.promised, finding.achieved, row)
    return f"{speaker} {finding.claimed}, but {finding.truth}.{cost}"


def _rank(promised: float | None, achieved: float | None) -> tuple[float, float]:
    """Orders costs: the commonest level first, and there the greatest loss."""
    if promised is None or achieved is None:
        return math.inf, 0.0
    return round(abs(promised - Threshold.QUOTED_LEVEL), 6), -abs(achieved - promised)


def _cost_sentence(
    manner: str, promised: float | None, achieved: float | None, worst: TableEntry | None
) -> str:
    """What the confidence really is, to as many decimals as show the difference."""
    if promised is None or achieved is None:
        return ""
    gap = min(abs(promised - achieved), 1 - achieved, achieved)
    places = 0
    if 0 < gap < Threshold.GAP_NEEDING_DECIMALS:
        places = min(max(1 - math.floor(math.log10(100 * gap)), 0), Cap.DECIMALS_OF_A_COST)
    if math.isclose(100 * achieved, round(100 * achieved, 2), abs_tol=1e-9):
        really = _percent(round(achieved, 4))
    else:
        really = f"{100 * achieved:.{places}f}%"
    where = ""
    if worst:
        rows = {axis: worst.cell[axis] for axis in worst.family.rows if axis in worst.cell}
        labels = worst.printed.facts.numbers
        for slot, use in worst.reading.uses.items():
            if use.axis in rows and slot in labels and slot != COUNTED:
                rows[use.axis] = labels[slot]
        if rows:
            where = f" in the row for {describe(rows)}"
    return f" Used as {manner}, {_percent(promised)} is really {really}{where}."


def _mislabelled_columns(reading: TableReading, entries: list[TableEntry]) -> Iterator[str]:
    """Single columns that belong under another header."""
    as_headed = replace(reading, variants={})
    for at in sorted(reading.mislabelled):
        cells = [entry.printed for entry in entries if entry.printed.column == at]
        headed = [entry for printed in cells if (entry := entry_of(as_headed, printed))]
        what = variant_words(reading, reading.variants[at])
        label = by_column(numeric_cells(reading.arrangement))[at][0].label
        yield f"The column headed {label!r} fits {what}.{worst_cost('headed', headed)}"


def worst_cost(manner: str, entries: list[TableEntry]) -> str:
    """The cost of using these printed values for their cells."""
    costs = [
        (_promised(entry), true_confidence(entry.family, entry.cell, entry.value), entry)
        for entry in entries
    ]
    if not costs:
        return ""
    return _cost_sentence(manner, *min(costs, key=lambda cost: _rank(cost[0], cost[1])))
