"""What both commands share: subcommands, exit status, and errors reported in one line."""

import argparse
import contextlib
import io
import json
import math
import os
import re
import sys
import textwrap
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, TextIO

from .. import __version__, _kernel
from .._errors import InputError
from .._files import write_to_stream
from .._lazy import with_advice
from .._shell import matching_files
from .options import Options
from .parser import BAD_INPUT, Parser

# Exit statuses. A command itself returns 1 if it finds a wrong value.
OUR_FAULT = 70  # EX_SOFTWARE in sysexits.h
INTERRUPTED = 130
_LOW_CONFIDENCE = (
    "limits with a confidence under 50% are wrong more often than right; "
    "95% confidence is --confidence 0.95, or --alpha 0.05"
)


if TYPE_CHECKING:
    # Where subcommands are added. argparse gives this class no public name.
    Subcommands = argparse._SubParsersAction[Parser]
else:
    Subcommands = argparse._SubParsersAction


class FileNames(argparse.Action):
    """Expands * and ? in the names of files, which the shells of Windows leave to the program."""

    def __call__(self, parser: Any, namespace: Any, values: Any, flag: Any = None) -> None:
        if isinstance(values, list):
            values = [name for pattern in values for name in matching_files(pattern)]
        elif values is not None:
            first, *others = matching_files(values)
            if others:
                parser.error(f"{values} matches {len(others) + 1} files, and only one can be read")
            values = first
        setattr(namespace, self.dest, values)


def top_parser(name: str, description: str, examples: str) -> tuple[Parser, Subcommands]:
    """A command, and the place to add its subcommands."""
    parser = Parser(prog=name, description=description)
    parser.examples = textwrap.dedent(examples).splitlines()
    parser.add_argument(
        "--version", action="version", version=f"{name} {__version__} ({_kernel.NAME})"
    )
    return parser, parser.add_subparsers(metavar="COMMAND", required=True)


def add_command(
    commands: Subcommands,
    name: str,
    handler: Callable[[Options], int | None],
    *examples: str,
) -> Parser:
    """A subcommand, described by its handler's docstring."""
    parser = commands.add_parser(name, help=handler.__doc__, description=handler.__doc__)
    set_handler(parser, handler, *examples)
    return parser


def set_handler(parser: Parser, handler: Callable[[Options], int | None], *examples: str) -> None:
    """Say what a subcommand runs, and give its help examples."""
    parser.examples = examples
    parser.set_defaults(handler=handler)


class _Output(io.StringIO):
    """Standard output that outlives its reader, so that a command still reaches its verdict."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream

    @property
    def buffer(self) -> BinaryIO:
        """The stream of bytes, for output that must keep a file's own encoding."""
        return self._stream.buffer

    def isatty(self) -> bool:
        return self._stream.isatty()

    def write(self, text: str) -> int:
        write_to_stream(self._stream, text)
        return len(text)


def run(parser: Parser, argv: Sequence[str] | None) -> int:
    """Run the chosen subcommand and return the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        options = _options(parser.parse_args(argv))
        # Every warning of ours is also the note of its interval, and is printed as that.
        with (
            warnings.catch_warnings(action="ignore", category=UserWarning),
            contextlib.redirect_stdout(_Output(sys.stdout)),
        ):
            status = options.handler(options) or 0
        for flag, reason in options.idle_flags():
            print(f"{parser.prog}: {flag} has no effect: {reason}", file=sys.stderr)
        if options.has_low_confidence():
            print(f"{parser.prog}: {_LOW_CONFIDENCE}", file=sys.stderr)
        return status
    except KeyboardInterrupt as stop:
        if stop.args:
            print(f"{parser.prog}: {stop}", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("TWOEXP_DEBUG") == "1":
            sys.excepthook(type(error), error, error.__traceback__)
        message, status = _explain(error)
        print(f"{parser.prog}: {message}", file=sys.stderr)
        return status


def _options(parsed: argparse.Namespace) -> Options:
    values = vars(parsed)
    given = values.pop("given")
    options = Options(values, {action.dest: action.option_strings[-1] for action, _ in given})
    for action, value in given:
        if isinstance(action, argparse._StoreAction) and repr(value) != repr(values[action.dest]):
            options.no_effect("it is given again, and only the last counts", action.dest)
    return options


def _explain(error: Exception) -> tuple[str, int]:
    """What to tell the user about an exception, and the exit status that goes with it."""
    if isinstance(error, MemoryError):
        return "out of memory; use a smaller input, or free some", BAD_INPUT
    if isinstance(error, ModuleNotFoundError):
        return str(with_advice(error)), BAD_INPUT
    if isinstance(error, OSError) and error.filename and error.strerror:
        return _one_line(f"{error.filename}: {error.strerror}"), BAD_INPUT
    if isinstance(error, InputError | OSError):
        return _one_line(str(error)), BAD_INPUT
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return (
        f"this is a fault in twoexp-tables, not in your input ({cause}); please report it, with "
        "the traceback that the environment variable TWOEXP_DEBUG=1 shows"
    ), OUR_FAULT


def _one_line(message: str) -> str:
    """Only the indented lines of a list of choices keep their breaks."""
    return re.sub(r"\n(?!  )", " ", "\n".join(message.splitlines()))


def idle_record(options: Options) -> dict[str, list[dict[str, str]]]:
    """The JSON key of the flags that had no effect, if there are any."""
    idle = [{"flag": flag, "reason": reason} for flag, reason in options.idle_flags()]
    return {"no_effect": idle} if idle else {}


def print_json(record: Mapping[str, object], options: Options) -> None:
    """Print a command's result. Call it last, when every flag that acts has been read."""
    print(strict_json({**record, **idle_record(options)}))


def show(options: Options, record: Mapping[str, object], lines: list[str]) -> None:
    """Print the record with --json, and otherwise the lines."""
    if options.json:
        print_json(record, options)
    else:
        print("\n".join(lines))


def strict_json(report: object) -> str:
    """JSON that any parser takes: an infinite number becomes null."""
    return json.dumps(_without_infinities(report), indent=2, allow_nan=False)


def _without_infinities(item: object) -> object:
    if isinstance(item, dict):
        return {key: _without_infinities(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return list(map(_without_infinities, item))
    if isinstance(item, float) and math.isinf(item):
        return None
    return item
