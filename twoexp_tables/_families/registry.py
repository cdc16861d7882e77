"""Every family by name."""

from .._errors import InputError
from . import counts, model_test, plans, samples, scales, truncated
from .axis import suggestion
from .family import Factor

FACTORS: dict[str, Factor] = {
    family.name: family
    for family in (
        samples.Percentile(),
        samples.Mean(),
        samples.Tolerance(),
        samples.TwoSidedTolerance(),
        samples.Shortest(),
        samples.Survival(),
        samples.Prediction(),
        samples.OrderTolerance(),
        samples.Median(),
        scales.Scale(),
        scales.ScaleRatio(),
        model_test.ModelTest(),
        truncated.Truncated(),
        truncated.TruncatedByFailures(),
        counts.Mtbf(),
        counts.TestLength(),
        counts.ChiSquare(),
        plans.PlanRisk(),
        plans.FixedPlan(),
        plans.SequentialPlan(),
    )
}


def factor_named(name: str) -> Factor:
    """The family, or an error that suggests one."""
    if not isinstance(name, str) or name not in FACTORS:
        raise InputError(f"there is no family {name!r}; {suggestion(str(name), FACTORS)}")
    return FACTORS[name]
