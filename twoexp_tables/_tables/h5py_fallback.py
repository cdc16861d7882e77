"""Reading a table file through h5py: for format 1, for attributes, and to say what is wrong."""

from __future__ import annotations

import hashlib
import io

from .._errors import DamagedFileError, TableFileError
from .._lazy import TYPE_CHECKING, h5py, np
from .datasets import Dataset
from .interpolant import GAMMA, PIVOT

if TYPE_CHECKING:
    from typing import Any

    from .datasets import Groups

_FORMAT_1_HEADER = 512


def require_format_1(path: str, content: bytes, name: str, newest: int) -> None:
    """For a file that is not a sound one of today's format: pass format 1, and explain all else."""
    digest = hashlib.sha256(memoryview(content)[_FORMAT_1_HEADER:]).hexdigest()
    header = f"{name} sha256:{digest}\n".encode().ljust(_FORMAT_1_HEADER, b"\0")
    try:
        attributes = root_attributes(content)
    except ModuleNotFoundError:
        attributes = {}
    version = attributes.get("format_version")
    if isinstance(version, int) and version > newest:
        raise TableFileError(
            f"{path} has format version {version}, newer than the {newest} this release reads",
            remedy="upgrade twoexp-tables",
        )
    if content.startswith(header):
        return
    # Damage to one of these signs leaves the others.
    signs = (f"{name} ".encode(), b" sha256:", b" crc32:")
    if attributes.get("format") != name and not any(sign in content[:32] for sign in signs):
        raise TableFileError(
            f"{path} is not a {name} file", remedy="make one with `tablegen build`"
        )
    raise DamagedFileError.of(path, "its checksum does not match")


def root_attributes(content: bytes) -> dict[str, Any]:
    """The specification, the libraries and the rest; nothing if HDF5 cannot read them."""
    try:
        with h5py.File(io.BytesIO(content)) as root:
            return _attributes(root)
    except (OSError, KeyError, RuntimeError, ValueError, TypeError, OverflowError):
        return {}


def read_groups(content: bytes) -> Groups:
    """Every dataset as HDF5 has it, with an interpolant of format 1 in today's form."""
    groups = {}
    with h5py.File(io.BytesIO(content)) as root:
        for name, node in root.items():
            attributes = _attributes(node)
            is_grid = name not in (PIVOT, GAMMA)
            keys = [*attributes["axes"].split(), "value"] if is_grid else list(node)
            arrays = {key: node[key][()] for key in keys}
            if not is_grid and "terms" in arrays:
                arrays = _from_dense_patches(arrays, attributes)
            groups[name] = {key: Dataset.of(array) for key, array in arrays.items()}
    return groups


def _from_dense_patches(
    arrays: dict[str, np.ndarray], attributes: dict[str, Any]
) -> dict[str, np.ndarray]:
    """Format 1 keeps every product of powers up to each patch's `terms`."""
    from .._math.packing import Piece, pack

    shapes = arrays["terms"].astype(int)
    parts = np.split(arrays["coefficients"], np.cumsum(shapes.prod(axis=1))[:-1])
    pieces = [
        Piece(box, part.reshape(shape), np.full((shape[0], shape[2]), shape[1]), error)
        for box, part, shape, error in zip(
            arrays["box"], parts, shapes, arrays["error"], strict=True
        )
    ]
    return pack(pieces, [*attributes["m_range"], *attributes["q_range"]], attributes["tolerance"])


def _attributes(node: h5py.HLObject) -> dict[str, Any]:
    return {
        key: value.decode() if isinstance(value, bytes) else np.asarray(value).tolist()
        for key, value in node.attrs.items()
    }
