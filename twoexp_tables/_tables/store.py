"""What one table file serves, each part loaded on first use."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .file import SHIPPED_FILE, TableFile
from .percentiles import Percentiles
from .stored import StoredGrid, StoredPercentiles

if TYPE_CHECKING:
    from .points import Points


class Store:
    """Loading takes no lock, which a fork could inherit held; a race only repeats the work."""

    def __init__(self, file: TableFile | None = None) -> None:
        """With no file, the shipped one."""
        self.own_file = file
        self._file = file
        self._percentiles: Percentiles | None = None
        self._points: Points | None = None
        self._grids: dict[str, list[StoredGrid]] = {}

    def _read(self) -> TableFile:
        self._file = file = self._file or TableFile(SHIPPED_FILE)
        return file

    @property
    def percentiles(self) -> Percentiles:
        """The pivot's percentiles."""
        if self._percentiles is None:
            stored = StoredPercentiles(self._read())
            self._percentiles = Percentiles(stored, self._read().interpolant())
        return self._percentiles

    @property
    def points(self) -> "Points":
        """What is derived from them."""
        if self._points is None:
            from .points import Points

            self._points = Points(self.percentiles)
        return self._points

    def grids(self, family: str) -> list[StoredGrid]:
        """The stored grids of a family."""
        if family not in self._grids:
            self._grids[family] = list(map(StoredGrid, self._read().family_groups(family)))
        return self._grids[family]

    def stored(self, family: str, cell: Mapping[str, Any]) -> float | None:
        """The value that the file holds for this cell, if any."""
        for grid in self.grids(family):
            if (value := grid.get(cell)) is not None:
                return value
        return None


SHIPPED_STORE = Store()
