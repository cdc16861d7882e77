"""The arrays of a table file, and the index that finds them without HDF5's own library."""

from __future__ import annotations

import math

from .._errors import InputError
from .._lazy import TYPE_CHECKING, np

if TYPE_CHECKING:
    from typing import Any

    # Each group's datasets by name. A grid's axes come in their order, and then its values.
    Groups = dict[str, dict[str, "Dataset"]]

# NumPy's name for a type, less the byte order, and the buffer protocol's.
_CODES = {"f8": "d", "i8": "q", "u2": "H", "u1": "B", "b1": "?"}
ALIGNMENT = 8


class Dataset:
    """One array, as bytes in C order and in this machine's byte order."""

    def __init__(self, kind: str, shape: tuple[int, ...], content: memoryview) -> None:
        """Raise InputError unless `content` starts with a whole array of this kind and shape."""
        self.is_text = kind.startswith("S")
        if kind not in _CODES and not self.is_text:
            raise InputError(f"the type {kind!r} is unknown")
        self._item_size = int(kind[1:])
        size = math.prod(shape) * self._item_size
        if min(shape, default=0) < 1 or not 0 < size <= len(content):
            raise InputError("an array is empty, or runs past the end of the file")
        self.kind, self.shape, self.content = kind, shape, content[:size]

    @classmethod
    def of(cls, array: np.ndarray) -> Dataset:
        """A copy of a NumPy array."""
        native = array.astype(array.dtype.newbyteorder("="))
        return cls(native.dtype.str[1:], native.shape, memoryview(native.tobytes()))

    def numbers(self) -> memoryview[Any]:
        """The numbers in one dimension, as a read-only memoryview."""
        if self.is_text:
            raise InputError("an array holds text where numbers belong")
        return self.content.cast(_CODES[self.kind])  # type: ignore[call-overload]

    def items(self) -> list[Any]:
        """The entries in one dimension, as Python numbers or strings."""
        if not self.is_text:
            return self.numbers().tolist()
        size, text = self._item_size, bytes(self.content).decode("latin-1")
        return [text[begin : begin + size].rstrip("\0") for begin in range(0, len(text), size)]


def index_line(path: str, dataset: Dataset, offset: int) -> str:
    """The index's entry for a dataset that starts `offset` bytes into the file."""
    return " ".join(map(str, [path, dataset.kind, offset, *dataset.shape])) + "\n"


def read_index(index: str, content: bytes) -> Groups:
    """The datasets that an index names. Raise InputError if any lies outside `content`."""
    whole = memoryview(content)
    groups: Groups = {}
    for line in index.splitlines():
        path, kind, start, *shape = line.split()
        group, name = path.split("/")
        offset = int(start)
        if offset < 0 or offset % ALIGNMENT:
            raise InputError(f"{path} starts at an impossible place")
        groups.setdefault(group, {})[name] = Dataset(kind, tuple(map(int, shape)), whole[offset:])
    return groups
