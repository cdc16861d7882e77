"""What both commands share: flags, errors, and writing files and figures."""

from .._arguments import SIDES
from .._cli.flags import add_axes, add_source
from .._cli.running import Parser, add_command, run, strict_json, top_parser
from .._figures import new_figure, save_figure
from .._files import shipped, write_whole

__all__ = [
    "SIDES",
    "Parser",
    "add_axes",
    "add_command",
    "add_source",
    "new_figure",
    "run",
    "save_figure",
    "shipped",
    "strict_json",
    "top_parser",
    "write_whole",
]
