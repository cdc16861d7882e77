"""The kinds of factor: their axes, and their values in doubles."""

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
from .registry import FAMILIES, family_named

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
