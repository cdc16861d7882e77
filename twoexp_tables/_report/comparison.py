"""The limits on how samples differ, and the one verdict that they give."""

from collections.abc import Sequence
from typing import NamedTuple

from .._arguments import Side
from .._inference.comparisons import are_counts, for_all_pairs, ratio_decides
from .._inference.differences import difference_interval, pairwise_intervals, successive_intervals
from .._inference.interval import Interval
from .._inference.one_sample import FittedModel
from .._inference.p_values import p_value_of_zero
from .._inference.ratios import rate_ratio_interval, scale_ratio_interval, scale_ratio_test
from . import sentences
from .result_blocks import JsonObject, has_known_location
from .sentences import Wording

_ONLY_RATIOS = "A sample has too few failures to limit its mean, so only ratios are bounded."


class ComparedQuantity(NamedTuple):
    """location + c * scale, with its key in a table or in JSON, and its name in a sentence."""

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
    """The intervals, the sentences that sum them up, and how to read their table."""

    intervals: dict[str, Interval]
    answer: list[str]
    legend: str
    test_record: JsonObject


def two_samples(
    fits: Sequence[FittedModel], names: Sequence[str], request: ComparisonRequest, unit: str
) -> Compared:
    """The verdict, then each difference and ratio."""
    first, second = fits
    quantities, confidence, side, method = request

    def difference(c: float, level: float) -> Interval:
        return difference_interval(first, second, c, level, method, side=side)

    found = {key: difference(c, confidence) for key, _, c in quantities}
    differences = [
        sentences.estimate(f"the {name} of No. 1 less that of No. 2", found[key], Wording(unit))
        for key, name, _ in reversed(quantities)
    ]
    ratios = {"scale_ratio": scale_ratio_interval(first, second, confidence, side)}
    subjects = {"scale_ratio": _scale_words(fits)}
    if ratio_decides(fits):
        ratios["rate_ratio"] = rate_ratio_interval(first, second, confidence, side)
        subjects["rate_ratio"] = "failure rate"
    quotients = [
        sentences.estimate(f"the {subjects[key]} of No. 1 over that of No. 2", ratio, Wording())
        for key, ratio in ratios.items()
    ]
    found |= ratios
    if ratio_decides(fits):
        # The ratio has the better guarantee, so it alone gives the verdict.
        tested, p_value = "scale_ratio", scale_ratio_test(first, second, side).p_value
        answer = [sentences.verdict(MEAN.name, found[tested], 1, p_value), *quotients, *differences]
    else:
        tested, name, c = quantities[-1]
        p_value = p_value_of_zero(lambda level: difference(c, level), confidence)
        answer = [sentences.verdict(name, found[tested], 0, p_value), *differences, *quotients]
    if not quantities:
        answer.append(_ONLY_RATIOS)
    return Compared(
        found,
        [f"No. 1 is {names[0]}, and No. 2 is {names[1]}.", *answer],
        "A ratio is No. 1 over No. 2, and any other row is No. 1 minus No. 2.",
        {"p_value": p_value, "p_value_of": tested},
    )


def several_samples(
    fits: Sequence[FittedModel], names: Sequence[str], request: ComparisonRequest
) -> Compared:
    """Intervals for all pairs, and the pairs that they tell apart."""
    confidence = request.confidence
    found, answer = {}, []
    for key, name, c in request.quantities:
        if not c:
            for i, interval in enumerate(successive_intervals(fits, confidence), 1):
                found[f"successive_location_{i + 1}-{i}"] = interval
        pairs = pairwise_intervals(fits, c, confidence, request.method)
        found |= {f"{key}_{i + 1}-{j + 1}": interval for (i, j), interval in pairs.items()}
        answer.append(sentences.several_samples(name, names, pairs, 0))
    if ratio_decides(fits) or are_counts(fits):
        pairs = for_all_pairs(fits, confidence, scale_ratio_interval)
        found |= {f"scale_ratio_{i + 1}/{j + 1}": interval for (i, j), interval in pairs.items()}
    if ratio_decides(fits):
        answer = [sentences.several_samples(MEAN.name, names, pairs, 1)]
    if not request.quantities:
        answer.append(_ONLY_RATIOS)
    legend = "The intervals of each kind hold together, at the level shown."
    return Compared(found, answer, legend, {})


def _scale_words(fits: Sequence[FittedModel]) -> str:
    """What the ratio of scales is a ratio of."""
    if all(has_known_location(fit) and not fit.location for fit in fits):
        return MEAN.name
    return "scale"
