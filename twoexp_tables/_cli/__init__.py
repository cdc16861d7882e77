"""The `twoexp` command, and the parts of it that `tablegen` shares."""

from .flags import add_axes, add_source, given_axes
from .options import Options
from .parser import Parser
from .running import (
    FileNames,
    Subcommands,
    add_command,
    idle_record,
    run,
    strict_json,
    top_parser,
)

__all__ = [
    "FileNames",
    "Options",
    "Parser",
    "Subcommands",
    "add_axes",
    "add_command",
    "add_source",
    "given_axes",
    "idle_record",
    "run",
    "strict_json",
    "top_parser",
]
