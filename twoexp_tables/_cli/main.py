"""The `twoexp` command. Only the chosen subcommand is imported, so that `lookup` starts quickly."""

import importlib
import sys
from collections.abc import Sequence
from functools import partial

from .parser import Parser
from .running import run, top_parser

_EXAMPLES = """\
  twoexp lookup --n 19 --c 1 --q 0.975
  twoexp analyze failures.csv --location 0 -o report.html
  twoexp compare first.csv second.csv
  twoexp mtbf --time 800 --failures 2 --confidence 0.9
  twoexp plan time --mtbf 500 --failures 1 --confidence 0.9"""
# Each is also the name of the module that holds its flags and its work.
COMMANDS = {
    "lookup": "Look up one factor, as you would in a printed table.",
    "analyze": "Report the mean life (MTBF) and other limits from a life test.",
    "compare": "Compare the mean lives of two or more samples.",
    "mtbf": "Give limits on the MTBF, failure rate and FIT, from total time and failures.",
    "plan": "Plan a test, or say what a given plan really risks.",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run `twoexp` and return its exit status."""
    parser, commands = top_parser("twoexp", "Exact inference on exponential lifetimes.", _EXAMPLES)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        command.when_chosen = partial(add_flags, name)
    # A report written with -o quotes the command that made it.
    parser.set_defaults(words=list(sys.argv[1:] if argv is None else argv))
    return run(parser, argv)


def add_flags(command: str, parser: Parser) -> None:
    """Import a subcommand, and give its flags to the parser."""
    importlib.import_module(f".{command}", __package__).add_flags(parser)
