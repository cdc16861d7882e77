"""What to tell the reader, before any figure, when a test rejects the model."""

from .._inference.diagnostics import ModelTest
from .._inference.one_sample import FittedModel
from .blocks import Caution
from .tables import Attempt, attempt, has_known_location, rejection

_SPLIT = "If the data mix lots, designs, stresses or failure modes, split them with --group."
_WEIBULL = "fit a Weibull model with a package made for that, such as reliability or surpyval."
DO_NOT_RELY = "do not rely on the limits above"


def model_tests(fit: FittedModel) -> dict[str, Attempt]:
    """Both tests of a sample's model. An estimated location is tested against 0."""
    location = fit.location if has_known_location(fit) else 0.0
    return {
        "goodness_of_fit": attempt(fit.goodness_of_fit),
        "location": attempt(lambda: fit.location_test(location)),
    }


def model_cautions(fit: FittedModel, tests: dict[str, Attempt]) -> list[Caution]:
    """One caution if either test rejects the model that the limits rest on."""
    if test := rejection(tests["goodness_of_fit"]):
        return [_not_constant(fit, test)]
    if has_known_location(fit) and (test := rejection(tests["location"])):
        brief = (
            f"The exponential model is rejected (p = {test.p_value:.2g}): the first failure came "
            f"too late for a location of {fit.location:.15g}. Do not rely on these limits."
        )
        advice = (
            f"If units cannot fail at first, leave out --location. If they wear out, {_WEIBULL}"
        )
        return [Caution("Warning", brief, advice)]
    return []


def if_rejected(fit: FittedModel, name: str) -> str:
    """What it means for the report when the test of this name rejects."""
    if name == "location" and not has_known_location(fit):
        return "the first failure came too late for a constant failure rate from time 0"
    if fit.sample.scheme == "exposure":
        return "use each row's limits, not the pooled ones"
    return DO_NOT_RELY


def _not_constant(fit: FittedModel, test: ModelTest) -> Caution:
    rejected = f"is rejected (p = {test.p_value:.2g})"
    if fit.sample.scheme == "exposure":
        brief = f"One failure rate for all rows {rejected}. Do not rely on the pooled limits."
        return Caution("Warning", brief, f"Use each row's own limits. {_SPLIT}")
    # The method of a rejected test ends in a clause such as "the hazard rises".
    trend = test.method.rpartition("; ")[2].split(" ", 2)[2]
    brief = (
        f"The exponential model {rejected}: the failure rate {trend}. Do not rely on these limits."
    )
    if fit.sample.scheme == "repairs":
        other = "fit a model with a trend, such as Crow-AMSAA, with a package made for that."
        return Caution("Warning", brief, f"{_SPLIT} Otherwise {other}")
    return Caution("Warning", brief, f"{_SPLIT} Otherwise {_WEIBULL}")
