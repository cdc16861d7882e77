"""The inner loops of a lookup: compiled if the install had a C compiler, and in Python if not."""

try:
    from ._compiled import BLOCK, NAME, Patches, moments, overwrite, spans
except ImportError:
    from .fallback import BLOCK, NAME, Patches, moments, overwrite, spans  # type: ignore[assignment]

__all__ = ["BLOCK", "NAME", "Patches", "moments", "overwrite", "spans"]
