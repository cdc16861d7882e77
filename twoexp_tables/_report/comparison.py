"""The limits on how samples differ, and the one verdict that they give."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._arguments import Side
from .._inference.comparisons import are_counts, for_all_pairs, ratio_decides
from .._inference.differences import difference_interval, pairwise_intervals, successive_intervals
from .._inference.interval import Interval
from .._inference.one_sample import FittedModel
from .._inference.p_values import p_value_of_zero
from .._inference.ratios import rate_ratio_interval, scale_ratio_interval, scale_ratio_test
from . import figures, sentences
from .interval_table import Row
from .result_blocks import JsonObject, starts_at_zero
from .sentences import Wording

_ONLY_RATIOS = "A sample has too few failures to limit its mean, so only ratios are bounded."
_MOST_PAIRS_NAMED = 10


class ComparedQuantity(NamedTuple):
    """location + c * scale, with its key in JSON, and its name in a sentence."""

    key: str
    name: str
    c: float


LOCATION = ComparedQuantity("location", "location", 0.0)
MEAN = ComparedQuantity("mean", "mean life (MTBF)", 1.0)


class ComparisonRequest(NamedTuple):
    """The differences to bound, of which the last is the main one, and how to bound them."""

    quantities: Sequence[ComparedQuantity]
    confidence: float
    side: Side
    method: str


class Compared(NamedTuple):
    """The intervals by their keys in JSON, and the sentences that sum them up."""

    rows: dict[str, Row]
    answer: list[str]
    test_record: JsonObject


def two_samples(
    fits: Sequence[FittedModel], names: Sequence[str], request: ComparisonRequest, unit: str
) -> Compared:
    """The verdict and the interval that gives it, with each difference and ratio."""
    first, second = fits
    quantities, confidence, side, method = request
    less, over = " less that of ".join(names), " over that of ".join(names)

    def difference(c: float, level: float) -> Interval:
        return difference_interval(first, second, c, level, method, side=side)

    rows = {
        key: Row(f"difference in {name}", difference(c, confidence), unit)
        for key, name, c in quantities
    }
    scale = MEAN.name if all(map(starts_at_zero, fits)) else "scale"
    ratio = scale_ratio_interval(first, second, confidence, side)
    rows["scale_ratio"] = Row(f"ratio of {scale}", ratio)
    if ratio_decides(fits):
        rates = rate_ratio_interval(first, second, confidence, side)
        rows["rate_ratio"] = Row("ratio of failure rate", rates)
        # The ratio has the better guarantee, so it alone gives the verdict.
        tested, p_value = "scale_ratio", scale_ratio_test(first, second, side).p_value
        verdict = _verdict(MEAN.name, names, ratio, 1, p_value)
        subject = f"the {scale} of {over}"
    else:
        tested, name, c = quantities[-1]
        p_value = p_value_of_zero(lambda level: difference(c, level), confidence)
        verdict = _verdict(name, names, rows[tested].interval, 0, p_value)
        subject = f"the {name} of {less}"
    deciding = rows[tested]
    answer = [verdict, sentences.estimate(subject, deciding.interval, Wording(deciding.unit))]
    if not quantities:
        answer.append(_ONLY_RATIOS)
    return Compared(rows, answer, {"p_value": p_value, "p_value_of": tested})


def _verdict(
    quantity: str, names: Sequence[str], interval: Interval, if_alike: float, p_value: float
) -> str:
    """Whether the limits tell two samples apart, in one sentence."""
    first, second = names
    if interval.high < if_alike or interval.side == "upper":
        first, second = second, first
    if if_alike not in interval:
        claim = f"the {quantity} of {first} is the greater"
    elif interval.side == "two-sided":
        claim = f"these data cannot tell whether {first} and {second} differ in the {quantity}"
    else:
        claim = f"these data cannot tell whether the {quantity} of {first} exceeds that of {second}"
    level = figures.percent(interval.confidence)
    return f"With {level} confidence, {claim} ({figures.p_value(p_value)}, {interval.guarantee})."


def several_samples(
    fits: Sequence[FittedModel], names: Sequence[str], request: ComparisonRequest, unit: str
) -> Compared:
    """Intervals for all pairs, and the pairs that they tell apart."""
    confidence = request.confidence
    rows, answer = {}, []
    for key, name, c in request.quantities:
        if not c:
            for i, interval in enumerate(successive_intervals(fits, confidence), 1):
                label = f"successive location: {names[i]} less {names[i - 1]}"
                rows[f"successive_location_{i + 1}-{i}"] = Row(label, interval, unit)
        pairs = pairwise_intervals(fits, c, confidence, request.method)
        for (i, j), interval in pairs.items():
            label = f"{key.replace('_', ' ')}: {names[i]} less {names[j]}"
            rows[f"{key}_{i + 1}-{j + 1}"] = Row(label, interval, unit)
        answer.append(_pairs_told_apart(name, names, pairs, 0))
    if ratio_decides(fits) or are_counts(fits):
        pairs = for_all_pairs(fits, confidence, scale_ratio_interval)
        for (i, j), interval in pairs.items():
            label = f"scale: {names[i]} over {names[j]}"
            rows[f"scale_ratio_{i + 1}/{j + 1}"] = Row(label, interval)
    if ratio_decides(fits):
        answer = [_pairs_told_apart(MEAN.name, names, pairs, 1)]
    if not request.quantities:
        answer.append(_ONLY_RATIOS)
    return Compared(rows, answer, {})


def _pairs_told_apart(
    quantity: str, names: Sequence[str], pairs: Mapping[tuple[int, int], Interval], if_alike: float
) -> str:
    # Each pair that differs, with the greater sample first.
    ordered = [(i, j) for (i, j), interval in pairs.items() if interval.low > if_alike]
    ordered += [(j, i) for (i, j), interval in pairs.items() if interval.high < if_alike]
    labels = " or ".join(sorted({interval.guarantee for interval in pairs.values()}))
    confidence = figures.percent(next(iter(pairs.values())).confidence)
    opening = f"With {confidence} confidence over all pairs ({labels}),"
    if not ordered:
        return f"{opening} these data cannot tell whether any two differ in the {quantity}."
    if len(ordered) > _MOST_PAIRS_NAMED:
        return f"{opening} the {quantity} differs in {len(ordered)} of the {len(pairs)} pairs."
    listed = "; ".join(f"for {names[i]} than for {names[j]}" for i, j in ordered)
    return f"{opening} the {quantity} is greater {listed}."
