"""What the generator needs to write a table file, and to check one."""

from .datasets import ALIGNMENT, Dataset, index_line
from .file import FIRST_LINE_SIZE, FORMAT_NAME, FORMAT_VERSION, group_name, sealed
from .h5py_fallback import read_groups, root_attributes
from .interpolant import GAMMA, PIVOT, Interpolant

__all__ = [
    "ALIGNMENT",
    "FIRST_LINE_SIZE",
    "FORMAT_NAME",
    "FORMAT_VERSION",
    "GAMMA",
    "PIVOT",
    "Dataset",
    "Interpolant",
    "group_name",
    "index_line",
    "read_groups",
    "root_attributes",
    "sealed",
]
