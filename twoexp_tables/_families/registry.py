"""Every family by name."""

from .._errors import InputError
from . import gamma_families, pivot_families, plan_families, truncated_families
from .axes import suggestion
from .base import Family

FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        pivot_families.Percentile(),
        pivot_families.Mean(),
        pivot_families.Tolerance(),
        pivot_families.TwoSidedTolerance(),
        pivot_families.Shortest(),
        pivot_families.Survival(),
        pivot_families.Prediction(),
        pivot_families.OrderTolerance(),
        pivot_families.Median(),
        gamma_families.Scale(),
        gamma_families.ScaleRatio(),
        pivot_families.GiniTest(),
        truncated_families.Truncated(),
        truncated_families.TruncatedByFailures(),
        gamma_families.Mtbf(),
        gamma_families.TestLength(),
        gamma_families.ChiSquare(),
        plan_families.PlanRisk(),
        plan_families.FixedPlan(),
        plan_families.DecisionTimes(),
    )
}


def family_named(name: str) -> Family:
    """The family, or an error that suggests one."""
    if not isinstance(name, str) or name not in FAMILIES:
        raise InputError(f"there is no family {name!r}; {suggestion(str(name), FAMILIES)}")
    return FAMILIES[name]
