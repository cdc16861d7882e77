"""The inner loops of a lookup: compiled if the install had a C compiler, and in Python if not."""

try:
    from ._compiled import BLOCK, NAME, Patches, common_length, moments, overwrite
except ImportError:
    from .fallback import (  # type: ignore[assignment]
        BLOCK,
        NAME,
        Patches,
        common_length,
        moments,
        overwrite,
    )

__all__ = ["BLOCK", "NAME", "Patches", "common_length", "moments", "overwrite"]
