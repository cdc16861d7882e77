"""Finding arguments among a file's stored values."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._math.arrays import EPSILON, Floats, Indices, flat
from .file import TableFile

UNSTATED = {"location": "unknown", "quantity": "mtbf"}


def plain_values(axis: Any) -> list[Any]:
    """An axis of the file as Python numbers and strings."""
    return [item.decode() if isinstance(item, bytes) else item for item in axis.tolist()]


class StoredGrid:
    """One grid of a family's stored values."""

    def __init__(self, group: dict[str, Any]) -> None:
        self._values = group["value"]
        self._positions = {
            name: {value: place for place, value in enumerate(plain_values(group[name]))}
            for name in group["axes"].split()
        }

    def get(self, cell: Mapping[str, Any]) -> float | None:
        """The stored value, or None if the grid has none for this cell."""
        places = []
        for name, positions in self._positions.items():
            place = positions.get(cell[name] if name in cell else _unstated(name, cell))
            if place is None:
                return None
            places.append(place)
        if any(cell[name] != _unstated(name, cell) for name in cell.keys() - self._positions):
            return None
        value = self._values.item(*places)
        return None if math.isnan(value) else value

    def overwrite(self, values: Floats, cell: Mapping[str, Any]) -> None:
        """Put the stored values in their places, for a cell whose numbers are arrays."""
        found: Any = True
        places = []
        for name in cell.keys() - self._positions:
            found = found & (cell[name] == _unstated(name, cell))
        for name, positions in self._positions.items():
            if not np.any(found):
                return
            wanted = cell[name] if name in cell else _unstated(name, cell)
            is_array = isinstance(wanted, np.ndarray)
            places.append(_places(positions, wanted) if is_array else positions.get(wanted, -1))
            found = found & (places[-1] >= 0)
        stored = self._values[tuple(places)]
        np.copyto(values, stored, where=found & ~np.isnan(stored))


def _unstated(name: str, cell: Mapping[str, Any]) -> Any:
    """What it means to leave an optional axis out."""
    return cell.get("n") if name == "m" else UNSTATED.get(name)


class StoredPercentiles:
    """The grid over (n, c, q), found for one point or for a block of them."""

    def __init__(self, file: TableFile) -> None:
        self._file = file
        self._values: Floats | None = None
        group = file.group("percentile", without="value")
        group = group if group.get("axes") == "n c q" else {}
        n, self._c, q = (group.get(name, np.empty(0)) for name in "ncq")
        self._n_places = {value: place for place, value in enumerate(n.tolist())}
        self._q_places = {value: place for place, value in enumerate(q.tolist())}
        nodes = list(enumerate(self._c.tolist()))
        self._c_places = {alias: place for place, c in nodes for alias in _spellings(c)}
        self._c_places |= {c: place for place, c in nodes}
        self._may_be_stored = np.zeros(1 << 16, bool)
        self._may_be_stored[_fingerprint(np.array(list(self._c_places), dtype=float))] = True

    def _grid(self) -> Floats:
        """Read at the first hit. `cached_property` would hold a lock that a fork could inherit."""
        if self._values is None:
            self._values = self._file.group("percentile")["value"]
        return self._values

    def get(self, q: float, n: float, c: float) -> tuple[float, float] | None:
        """The stored percentile and its error, or None."""
        if c in self._c_places and q in self._q_places and n in self._n_places:
            column = self._c_places[c]
            value = self._grid().item(self._n_places[n], column, self._q_places[q])
            return value, _error(value, n, c, self._c.item(column))
        return None

    def find(self, q: Floats, n: Floats, c: Floats, m: Floats) -> tuple[Indices, Floats, Floats]:
        """The rows that are stored, their percentiles and their errors."""
        likely = self._may_be_stored.take(_fingerprint(c))
        if not likely.any() or (_places(self._c_places, c[likely]) < 0).all():
            return np.empty(0, int), np.empty(0), np.empty(0)
        likely, q, n, c, m = np.broadcast_arrays(likely, q, n, c, m)
        rows = np.flatnonzero(likely)
        rows = rows[_places(self._q_places, q[rows]) >= 0]
        places = np.array(
            [
                _places(self._n_places, n[rows]),
                _places(self._c_places, c[rows]),
                _places(self._q_places, q[rows]),
            ]
        )
        found = (places >= 0).all(axis=0) & (m[rows] == n[rows])
        rows, places = rows[found], places[:, found]
        values = self._grid()[tuple(places)]
        return rows, values, _error(values, n[rows], c[rows], self._c[places[1]])


def _spellings(c: float) -> list[float]:
    """The doubles that scripts get for this c from its p, when p is a short decimal."""
    p = round(-math.expm1(-c), 4) if c > 0 else 0.0
    if not 0 < p < 1 or abs(c + math.log1p(-p)) > 1e-12 * c:
        return []
    aliases = -math.log1p(-p), -math.log(1 - p), -math.log(round(1 - p, 4))
    return [alias for alias in aliases if abs(alias - c) < 5e-14 * c]


def _error(value: Any, n: Any, c: Any, stored_c: Any) -> Any:
    """One rounding, and what a last-place difference in c can do."""
    return 2 * EPSILON + 4 * abs(c - stored_c) * (
        1 + 1 / (abs(c) + 1 / n) + 1 / (abs(value) + 1 / n)
    )


def _fingerprint(values: Floats) -> Any:
    return np.ascontiguousarray(values).view(np.int64) & 0xFFFF


def _places(places: dict[float, int], values: Floats) -> Indices:
    """The place of each value on an axis, or -1."""
    keys, positions = flat(*zip(*sorted(places.items()), strict=True))
    nearest = np.searchsorted(keys, values).clip(max=keys.size - 1)
    return np.where(keys[nearest] == values, positions[nearest], -1).astype(int)
