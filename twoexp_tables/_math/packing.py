"""From separate patches to the flat arrays that a file holds and the kernel reads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._types import Floats, Indices

_MAX_PATCHES = 2**16
_MAX_CELLS = 2**27


class Piece(NamedTuple):
    """Coefficients of powers of (s, u, z), each scaled to [-1, 1] on the box, and their error.

    `terms[i, j]` says how many powers of u are kept beside s^i z^j.
    """

    box: Sequence[Sequence[float]]
    coefficients: Floats
    terms: Indices
    error: float


def pack(
    pieces: Sequence[Piece], limits: Sequence[float], tolerance: float
) -> dict[str, np.ndarray]:
    """The datasets of an interpolant whose pieces tile one box, each made by halving it."""
    boxes = np.array([piece.box for piece in pieces], float)
    rows, coefficients = [], []
    for piece in pieces:
        # With rows of one length together, a processor foresees where each loop ends.
        order = np.argsort(-piece.terms, axis=None, kind="stable")[: np.count_nonzero(piece.terms)]
        s_powers, z_powers = np.unravel_index(order, piece.terms.shape)
        lengths = piece.terms[s_powers, z_powers]
        rows.append(np.column_stack([s_powers, z_powers, lengths]))
        lines = piece.coefficients[s_powers, :, z_powers]
        coefficients.append(lines[np.arange(lines.shape[1]) < lengths[:, None]])
    return {
        "limits": np.array(limits, float),
        "tolerance": np.array([tolerance]),
        "box": boxes,
        "error": np.array([piece.error for piece in pieces]),
        "owners": _owners(boxes),
        "row_counts": np.array([len(part) for part in rows], np.uint16),
        "rows": np.concatenate(rows).astype(np.uint8),
        "coefficients": np.concatenate(coefficients),
    }


def _owners(boxes: Floats) -> np.ndarray:
    """The patch of each cell, in the coarsest grid that has every patch's faces."""
    corner = boxes[:, :, 0].min(axis=0)
    cell_sizes = (boxes[:, :, 1] - boxes[:, :, 0]).min(axis=0)
    spans = np.rint((boxes - corner[:, None]) / cell_sizes[:, None]).astype(int)
    shape = spans[:, :, 1].max(axis=0)
    if len(boxes) > _MAX_PATCHES or shape.prod(dtype=float) > _MAX_CELLS:
        raise InputError(
            "the interpolant needs too many patches", remedy="raise its nodes or tolerance"
        )
    owners = np.zeros(shape, np.uint16)
    for patch, (s, u, z) in enumerate(spans.tolist()):
        owners[s[0] : s[1], u[0] : u[1], z[0] : z[1]] = patch
    return owners
