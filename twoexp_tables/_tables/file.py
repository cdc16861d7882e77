"""Opening a table file. The format is described in docs/file-format.md."""

from __future__ import annotations

import mmap
import os
import sys
import zlib

from .._errors import DamagedFileError
from .._files import IS_ZIPPED, check_path, shipped
from .._lazy import TYPE_CHECKING
from .datasets import read_index
from .interpolant import GAMMA, PIVOT, Interpolant
from .stored_grids import check_grid

if TYPE_CHECKING:
    from typing import Any

    from .datasets import Dataset, Groups

SHIPPED_FILE = shipped("data", "twoexp-tables.h5")
FORMAT_NAME = "twoexp-tables"
FORMAT_VERSION = 2
_MAX_BYTES = 2**30


def _first_line(rest: bytes | memoryview) -> bytes:
    return f"{FORMAT_NAME} format {FORMAT_VERSION} crc32:{zlib.crc32(rest):08x}\n".encode()


FIRST_LINE_SIZE = len(_first_line(b""))


def sealed(content: bytes) -> bytes:
    """A file's bytes, with the first line replaced by one that seals all the rest."""
    rest = content[FIRST_LINE_SIZE:]
    return _first_line(rest) + rest


def group_name(family: str, place: int) -> str:
    """Where a family's grids are kept: "mean", "mean.2" and so on."""
    return f"{family}.{place + 1}" if place else family


def _read(path: str | os.PathLike[str], mapped: bool) -> Any:
    if IS_ZIPPED and path == SHIPPED_FILE:
        import pkgutil

        return pkgutil.get_data("twoexp_tables", "_shipped/data/twoexp-tables.h5")
    with open(path, "rb") as stream:
        if mapped:
            try:
                return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
            except (OSError, ValueError):
                pass  # Some file systems cannot map, and none can map an empty file.
        return stream.read(min(os.fstat(stream.fileno()).st_size, _MAX_BYTES))


class TableFile:
    """A verified file in memory, so that forks and rebuilds are safe."""

    def __init__(self, path: str | os.PathLike[str], *, mapped: bool = False) -> None:
        """Mapping is quicker than reading, but safe only if nothing rewrites the file in place."""
        check_path(path)
        self.path = os.path.abspath(path)
        self.content = _read(path, mapped)
        first_line = _first_line(memoryview(self.content)[FIRST_LINE_SIZE:])
        self.is_current = self.content[:FIRST_LINE_SIZE] == first_line
        if not self.is_current:
            from .h5py_fallback import require_format_1

            require_format_1(self.path, self.content[:], FORMAT_NAME, FORMAT_VERSION)
        try:
            self.groups = self._read_groups()
            for name, group in self.groups.items():
                if name not in (PIVOT, GAMMA):
                    check_grid(group)
            self.pivot = Interpolant(self.groups.get(PIVOT))
            self.gamma = Interpolant(self.groups.get(GAMMA))
        except (ValueError, TypeError, OverflowError, KeyError, OSError) as error:
            # The checksum holds, but whatever the content is, int(), the kernel or h5py refused it.
            raise DamagedFileError.of(self.path, f"its parts do not fit: {error}") from None

    def _read_groups(self) -> Groups:
        if self.is_current and sys.byteorder == "little":
            index = self.content[FIRST_LINE_SIZE : self.content.find(b"\0")]
            return read_index(index.decode(), self.content)
        from .h5py_fallback import read_groups

        return read_groups(self.content)

    @property
    def checksum(self) -> str:
        """The SHA-256 of the file; for format 1, the one that its header records."""
        if not self.is_current:
            return self.content[:128].partition(b":")[2][:64].decode()
        import hashlib

        return hashlib.sha256(self.content).hexdigest()

    def family_groups(self, family: str) -> list[dict[str, Dataset]]:
        """Each grid that the file holds of a family."""
        found: list[dict[str, Dataset]] = []
        while (name := group_name(family, len(found))) in self.groups:
            found.append(self.groups[name])
        return found
