"""The `twoexp` command, and the parts of it that `tablegen` shares."""

from .flags import add_axes, add_source
from .running import Parser, Subcommands, add_command, run, strict_json, top_parser

__all__ = [
    "Parser",
    "Subcommands",
    "add_axes",
    "add_command",
    "add_source",
    "run",
    "strict_json",
    "top_parser",
]
