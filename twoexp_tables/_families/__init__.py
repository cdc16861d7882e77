"""The families of tables: the list of them all, their axes, and their values in doubles."""

from .._errors import InputError
from . import gamma_families, pivot_families, plan_families, truncated_families
from .axes import (
    AXES,
    TWO_SIDED,
    TYPED_AXES,
    Axis,
    decimal_text,
    describe,
    parse_axes,
    plain_cell,
    suggestion,
)
from .base import Family, is_known, level, pivot_shape, sizes, smaller_tail

__all__ = [
    "AXES",
    "FAMILIES",
    "TWO_SIDED",
    "TYPED_AXES",
    "Axis",
    "Family",
    "decimal_text",
    "describe",
    "family_named",
    "gamma_families",
    "is_known",
    "level",
    "parse_axes",
    "pivot_families",
    "pivot_shape",
    "plain_cell",
    "plan_families",
    "sizes",
    "smaller_tail",
    "suggestion",
    "truncated_families",
]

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
        gamma_families.Poisson(),
    )
}


def family_named(name: str) -> Family:
    """The family, or an error that suggests one."""
    if not isinstance(name, str) or name not in FAMILIES:
        raise InputError(f"there is no family {name!r}", remedy=suggestion(str(name), FAMILIES))
    return FAMILIES[name]
