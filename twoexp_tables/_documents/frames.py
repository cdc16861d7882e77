"""A pandas DataFrame or Series as rows, without importing pandas."""

from collections.abc import Iterator
from typing import Any

from .._errors import InputError
from .cells import Row, Section
from .formats import full_text


def frame_section(frame: Any) -> Section:
    """Line 1 holds the column names, so the row at position i is line i + 2."""
    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if not hasattr(frame, "itertuples"):
        raise InputError(f"path must be a file or a pandas DataFrame, got {frame!r:.60}")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()

    def rows() -> Iterator[Row]:
        named = any(isinstance(name, str) for name in frame.columns)
        if named:
            yield 1, [str(name) for name in frame.columns]
        values = frame.astype(object).where(frame.notna(), None)
        for line, row in enumerate(values.itertuples(index=False, name=None), 2):
            yield line, list(map(full_text, row))

    return Section("", rows)
