"""The sample at each stress level, reduced to a total time and its failures."""

from typing import NamedTuple

from .._errors import InputError
from .one_sample import FittedModel
from .sample import Sample, record_of


class StressLevel(NamedTuple):
    """One level. `inexact` is why the regression cannot be exact for it, if it cannot."""

    stress: float
    fit: FittedModel
    time: float
    failures: float
    # Whether the number of failures was free to vary, as when a test stops at a set time.
    count_is_open: bool
    inexact: str


_COUNT_OPEN = (
    "A level did not stop at a failure, so each limit allows for one more failure, at the level "
    "where that would widen it most."
)
_INSPECTED = (
    "Failures that were found at inspections count for as many exactly timed ones as would tell "
    "as much."
)


def stress_level(stress: float, sample: Sample) -> StressLevel:
    """Reduce one level's sample. Lives start at 0."""
    fit = FittedModel._of(sample, 0.0)
    model = fit._model
    seen = record_of(sample).inspections(sample.n, 0.0)
    if seen and sample.failures:
        scale = seen.likeliest_exposure() / seen.failures
        if not scale:
            raise InputError(
                "every unit had failed by its first inspection, so the mean there has no "
                "estimate; leave that level out"
            )
        worth = seen.information(scale)
        return StressLevel(stress, fit, scale * worth, worth, True, f"{_COUNT_OPEN} {_INSPECTED}")
    if not model.pivotal:
        return StressLevel(stress, fit, model.exposure, sample.failures, True, _COUNT_OPEN)
    own = fit.scale_interval()
    inexact = "" if own.guarantee == "exact" else own.note
    return StressLevel(stress, fit, model.exposure, sample.failures, False, inexact)
