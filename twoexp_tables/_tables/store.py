"""What one table file serves, each part loaded on first use."""

from __future__ import annotations

from .._lazy import TYPE_CHECKING
from .file import SHIPPED_FILE, TableFile
from .grids import StoredFamily, StoredPercentiles
from .percentiles import Percentiles
from .quantiles import Quantiles

if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any


class Store:
    """Loading takes no lock, which a fork could inherit held; a race only repeats the work."""

    file: TableFile
    percentiles: Percentiles
    quantiles: Quantiles

    def __init__(self, file: TableFile | None = None) -> None:
        """With no file, the shipped one."""
        self.own_file = file
        self._families: dict[str, StoredFamily] = {}

    # Once set, the three are plain attributes, which cost less to read than properties.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in ("file", "percentiles", "quantiles"):
                raise AttributeError(name)
            self._load()
            return getattr(self, name)

    def _load(self) -> None:
        file = self.own_file or TableFile(SHIPPED_FILE, mapped=True)
        percentiles = Percentiles(StoredPercentiles(file.groups.get("percentile", {})), file.pivot)
        borrows_gamma = file.gamma.is_empty and self.own_file is not None
        gamma = SHIPPED_STORE.file.gamma if borrows_gamma else file.gamma
        self.file, self.percentiles, self.quantiles = (
            file,
            percentiles,
            Quantiles(percentiles, gamma),
        )

    def family(self, name: str) -> StoredFamily:
        """The stored values of a family."""
        if name not in self._families:
            self._families[name] = StoredFamily(self.file.family_groups(name))
        return self._families[name]

    def stored(self, family: str, cell: Mapping[str, Any]) -> float | None:
        """The value that the file holds for this cell, if any."""
        return self.family(family).get(cell)


SHIPPED_STORE = Store()
