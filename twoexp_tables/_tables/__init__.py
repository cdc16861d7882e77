"""The lookup path: the table file and the calls that it serves."""

from .file import SHIPPED_FILE, TableFile
from .grids import UNSTATED
from .store import SHIPPED_STORE

__all__ = [
    "SHIPPED_FILE",
    "SHIPPED_STORE",
    "UNSTATED",
    "TableFile",
]
