"""Reading a table file. The format is described in docs/file-format.md."""

import hashlib
import io
import itertools
import os
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from .._files import shipped
from .._math.patches import Interpolant

SHIPPED_FILE = shipped("data", "twoexp-tables.h5")
FORMAT_NAME = "twoexp-tables"
FORMAT_VERSION = 1
# HDF5 leaves this many bytes at the start of the file to us: the "user block".
HEADER_SIZE = 512
_MAX_BYTES = 2**30
_REMEDY = "restore it from a copy, or make it again with `tablegen build`"


class TableFileError(ValueError):
    """A table file is damaged, foreign, or of a newer format."""


class DamagedFileError(TableFileError):
    """One of our files, but not as it was written."""


def header(body: bytes | memoryview) -> bytes:
    """The user block that seals everything after it."""
    line = f"{FORMAT_NAME} sha256:{hashlib.sha256(body).hexdigest()}\n"
    return line.encode().ljust(HEADER_SIZE, b"\0")


def group_name(family: str, place: int) -> str:
    """Where a family's grids are kept: "mean", "mean.2" and so on."""
    return f"{family}.{place + 1}" if place else family


class TableFile:
    """A verified copy, in memory: no handle stays open, so forks and rebuilds are safe."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.path.abspath(path)
        with open(path, "rb") as stream:
            content = stream.read(min(os.fstat(stream.fileno()).st_size, _MAX_BYTES))
        self._content = content
        self.attributes = self._root_attributes()
        version = self.attributes.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise TableFileError(
                f"{self.path} has format version {version}, newer than the {FORMAT_VERSION} "
                "this release reads; upgrade twoexp-tables"
            )
        if FORMAT_NAME.encode() not in content[:4096]:
            raise TableFileError(
                f"{self.path} is not a twoexp-tables file; make one with `tablegen build`"
            )
        body = memoryview(content)[HEADER_SIZE:]
        if version != FORMAT_VERSION or content[:HEADER_SIZE] != header(body):
            raise DamagedFileError(
                f"{self.path} is damaged or truncated (its checksum does not match); {_REMEDY}"
            )

    def _root_attributes(self) -> dict[str, Any]:
        try:
            with h5py.File(io.BytesIO(self._content)) as root:
                return _attributes(root)
        except (OSError, KeyError, RuntimeError, ValueError, TypeError, OverflowError):
            return {}

    @property
    def checksum(self) -> str:
        """The SHA-256 that the header records."""
        return self._content[:HEADER_SIZE].split(b":")[1][:64].decode()

    def group(self, name: str, without: str = "") -> dict[str, Any]:
        """The attributes and arrays of one group; empty if the file has none of that name."""
        with h5py.File(io.BytesIO(self._content)) as root:
            if name not in root:
                return {}
            node = root[name]
            return _attributes(node) | {key: node[key][()] for key in node if key != without}

    def family_groups(self, family: str) -> Iterator[dict[str, Any]]:
        """Each grid that the file holds of a family."""
        for place in itertools.count():
            if not (group := self.group(group_name(family, place))):
                return
            yield group

    def interpolant(self) -> Interpolant | None:
        """The interpolant, if the file has one."""
        group = self.group("interpolant")
        if not group:
            return None
        arrays = group["box"], group["terms"].astype(int), group["coefficients"]
        return Interpolant(*arrays, group["m_range"], group["q_range"], group["tolerance"])


def _attributes(node: Any) -> dict[str, Any]:
    return {
        key: value.decode() if isinstance(value, bytes) else np.asarray(value).tolist()
        for key, value in node.attrs.items()
    }
