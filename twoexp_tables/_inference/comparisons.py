"""What all comparisons share: the pivots that each sample allows, and what the result may claim."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

from .._errors import InputError
from .columns import counts
from .interval import Guarantee, Interval, Level, notes_of
from .models import KnownLocation, Model
from .one_sample import FittedModel, estimator_of
from .records import INSPECTED, Inspections
from .sample import FAILURE_CENSORED, Sample, record_of, with_record
from .sharp import SharpModel

MAX_SAMPLES = 50
NO_BOUND = "no failures, or too little else to limit its mean, so no difference can be bounded"
_OPEN_COUNT = "A count of failures was free to vary, so each limit allows for one more."


def totals_sample(total_time: float, failures: int, terminated: str = "time") -> Sample:
    """The sample of one test that is known by its totals."""
    sample = Sample.exposure(total_time, counts("failures", failures, terminated))
    record = replace(record_of(sample), from_zero=True, stopped_by_failure=terminated == "failure")
    return with_record(sample, record)


def ratio_decides(fits: Sequence[FittedModel]) -> bool:
    """Whether the locations are known and equal, so that lives differ just when scales do."""
    are_known = all(estimator_of(fit).has_known_location for fit in fits)
    return are_known and len({fit.location for fit in fits}) == 1


def are_counts(fits: Sequence[FittedModel]) -> bool:
    """Whether any sample's count of failures was free to vary."""
    return not all(map(has_fixed_count, fits))


def has_fixed_count(fit: FittedModel) -> bool:
    """Whether the test was planned to stop at a failure."""
    stopped = fit.sample.scheme in FAILURE_CENSORED or record_of(fit.sample).stopped_by_failure
    return stopped and estimator_of(fit).model.pivotal


def pivots_of(fit: FittedModel) -> list[Model]:
    """The models with a fixed count that a sample allows. Each limit is the outermost of theirs.

    An open count stands for itself and for one more, which makes the ratio's limits the
    conditional binomial ones.
    """
    model = estimator_of(fit).model
    if has_fixed_count(fit):
        return [model]
    if seen := _inspections(fit):
        count = max(round(seen.information(model.scale)), 1)
        model = replace(model, exposure=model.scale * count, m=count, variants=())
    found = []
    for each in model.variants or [model]:
        if each.pivotal:
            found.append(each)
        else:
            fixed = KnownLocation(each.origin, each.exposure, each.n, each.m, each.guarantee, "")
            found += [fixed, replace(fixed, m=each.m + 1)]
    return found


def has_bounded_mean(fit: FittedModel) -> bool:
    """Whether the data limit the mean on both sides, as a difference needs."""
    return fit.scale > 0 and all(model.k and model.exposure for model in pivots_of(fit))


def _inspections(fit: FittedModel) -> Inspections | None:
    """How the failures were found, if the fit rests on inspections."""
    is_inspected = fit.sample.scheme == "intervals" or isinstance(
        estimator_of(fit).model, SharpModel
    )
    if is_inspected and fit.sample.failures:
        return record_of(fit.sample).inspections(fit.sample.n, fit.location)
    return None


def inspection_note(fits: Sequence[FittedModel]) -> str:
    """What inspection costs, if any sample was inspected."""
    return INSPECTED if any(map(_inspections, fits)) else ""


def for_all_pairs(
    fits: Sequence[FittedModel], confidence: float, compare: Callable[..., Interval]
) -> dict[tuple[int, int], Interval]:
    """`compare(first, second, confidence=...)` for each pair, sharing alpha out among them."""
    level = Level(confidence, "two-sided")
    check_fits(fits, need_failures=False)
    pairs = list(itertools.combinations(range(len(fits)), 2))
    each = 1 - level.alpha / len(pairs)
    found = {}
    for i, j in pairs:
        alone = compare(fits[i], fits[j], confidence=each)
        method = f"Bonferroni over {len(pairs)} pairs; {alone.method}"
        found[i, j] = level.interval(
            (alone.low, alone.high), alone.estimate, method, alone.guarantee, *notes_of(alone)
        )
    return found


def check_fits(fits: Sequence[FittedModel], need_failures: bool = True, fewest: int = 2) -> None:
    """Refuse samples that cannot be compared."""
    if isinstance(fits, FittedModel):
        raise InputError("fits must be a sequence of fits", remedy="put this one in a list")
    if not fewest <= len(fits) <= MAX_SAMPLES:
        raise InputError(
            f"a comparison takes from {fewest} to {MAX_SAMPLES} samples, got {len(fits)}"
        )
    for number, fitted in enumerate(fits, 1):
        if not isinstance(fitted, FittedModel):
            raise InputError(f"sample {number} must be the result of fit(), got {fitted!r:.60}")
        if not fitted.scale:
            raise InputError(
                f"every unit of sample {number} had failed by its first inspection, so its scale "
                "has no estimate above 0",
                remedy="bound each mean on its own instead",
            )
        if need_failures and not has_bounded_mean(fitted):
            raise InputError(
                f"sample {number} has {NO_BOUND}",
                remedy="compare the ratio of the means instead, with scale_ratio_interval",
            )


def freedom_of(fits: Sequence[FittedModel]) -> str:
    """The degrees of freedom of each sample's pivots, in words."""
    shapes = (sorted({model.k for model in pivots_of(fit)}) for fit in fits)
    *others, last = (" or ".join(str(2 * k) for k in each) for each in shapes)
    return f"{', '.join(others)} and {last} degrees of freedom"


def joint_guarantee(
    best: Guarantee, fits: Sequence[FittedModel], own: Callable[[FittedModel], Interval | None]
) -> tuple[Guarantee, Sequence[str]]:
    """The guarantee of a comparison, and its reasons.

    It is no better than `best`, nor than the one-sample interval that `own` gives for each fit.
    """
    estimators = [estimator_of(fit) for fit in fits]
    if are_counts(fits):
        return "approximate", [_OPEN_COUNT, inspection_note(fits)]
    if any(each.model.variants for each in estimators):
        return "approximate", ["Rounded times are taken at the middle of their range."]
    if best != "approximate":
        for interval in (own(fit) for fit in fits if estimator_of(fit).resolution):
            if interval and interval.guarantee != "exact":
                return "approximate", notes_of(interval)
    distinct = dict.fromkeys(each.assumptions for each in estimators)
    return best, list(itertools.chain(*distinct))
