"""Matplotlib, an optional extra, loaded only to draw."""

import base64
import importlib
import io
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from ._errors import InputError
from ._files import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _matplotlib(module: str) -> ModuleType:
    try:
        return importlib.import_module(f"matplotlib.{module}")
    except ImportError:
        raise InputError("a plot needs matplotlib", remedy="pip install matplotlib") from None


def pyplot() -> ModuleType:
    """The module `matplotlib.pyplot`, for a figure that a notebook or a window shows."""
    return _matplotlib("pyplot")


def blank_figure(width: float, height: float) -> "Figure":
    """An empty figure of this size in inches, which no window shows."""
    return _matplotlib("figure").Figure(figsize=(width, height), layout="constrained")


def check_figure_path(path: str) -> None:
    """Refuse a name that a figure cannot be saved under."""
    if _format(path) not in ("png", "pdf", "svg"):
        raise InputError(f"--plot must end in .png, .pdf or .svg, got {path}")


def new_figure(path: str, width: float, height: float) -> "Figure":
    """An empty figure, once it is known that it can be saved to `path`."""
    check_figure_path(path)
    return blank_figure(width, height)


def save_figure(figure: "Figure", path: str) -> None:
    """Write the figure, leaving no partial file if that fails."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=_format(path), dpi=110)
    write_whole(path, buffer.getvalue())


def data_url(figure: "Figure") -> str:
    """The figure as an image that a page can hold. The same figure gives the same text."""
    buffer = io.BytesIO()
    with _matplotlib("style").context({"svg.hashsalt": "twoexp"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def _format(path: str) -> str:
    return Path(path).suffix[1:].lower()
