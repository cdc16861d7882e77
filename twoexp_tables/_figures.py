"""Matplotlib, an optional extra, loaded only to draw."""

import importlib
import io
from pathlib import Path
from typing import Any

from ._files import write_whole


def _matplotlib(module: str) -> Any:
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ImportError:
        raise ValueError("a plot needs matplotlib: pip install matplotlib") from None


def pyplot() -> Any:
    """For a figure that a notebook or a window shows."""
    return _matplotlib("pyplot")


def new_figure(path: str, width: float, height: float) -> Any:
    """An empty figure, once it is known that it can be saved to `path`."""
    figures = _matplotlib("figure")
    if _format(path) not in ("png", "pdf", "svg"):
        raise ValueError(f"--plot must end in .png, .pdf or .svg, got {path}")
    return figures.Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Any, path: str) -> None:
    """Write the figure whole or not at all."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=_format(path), dpi=110)
    write_whole(path, buffer.getvalue())


def _format(path: str) -> str:
    return Path(path).suffix[1:].lower()
