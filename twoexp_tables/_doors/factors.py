"""The families, their axes, and the table file that stores them."""

from .._families import counts, plans, samples, truncated
from .._families.axes import (
    AXES,
    TWO_SIDED,
    TYPED_AXES,
    Axis,
    Cell,
    Grid,
    decimal_text,
    describe,
    parse_axes,
    plain_cell,
    suggestion,
)
from .._families.family import Factor, is_known, level, pivot_shape, sizes, smaller_tail
from .._families.registry import FACTORS, factor_named
from .._tables.file import (
    FORMAT_NAME,
    FORMAT_VERSION,
    HEADER_SIZE,
    SHIPPED_FILE,
    DamagedFileError,
    TableFile,
    group_name,
    header,
)
from .._tables.store import SHIPPED_STORE
from .._tables.stored import UNSTATED, plain_values
from .._tables.truncated import NoValueError

__all__ = [
    "AXES",
    "FACTORS",
    "FORMAT_NAME",
    "FORMAT_VERSION",
    "HEADER_SIZE",
    "SHIPPED_FILE",
    "SHIPPED_STORE",
    "TWO_SIDED",
    "TYPED_AXES",
    "UNSTATED",
    "Axis",
    "Cell",
    "DamagedFileError",
    "Factor",
    "Grid",
    "NoValueError",
    "TableFile",
    "counts",
    "decimal_text",
    "describe",
    "factor_named",
    "group_name",
    "header",
    "is_known",
    "level",
    "parse_axes",
    "pivot_shape",
    "plain_cell",
    "plain_values",
    "plans",
    "samples",
    "sizes",
    "smaller_tail",
    "suggestion",
    "truncated",
]
