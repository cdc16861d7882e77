"""The inner loops of a lookup: compiled if the install had a C compiler, and in Python if not."""

try:
    from . import _compiled as _chosen
except ImportError:
    from . import fallback as _chosen  # type: ignore[no-redef]

BLOCK, NAME, Patches = _chosen.BLOCK, _chosen.NAME, _chosen.Patches
common_length, moments, overwrite = _chosen.common_length, _chosen.moments, _chosen.overwrite
