"""The lookup path: the table file and the calls that it serves."""

from .file import SHIPPED_FILE, TableFile
from .store import SHIPPED_STORE
from .stored_grids import UNSTATED

__all__ = [
    "SHIPPED_FILE",
    "SHIPPED_STORE",
    "UNSTATED",
    "TableFile",
]
