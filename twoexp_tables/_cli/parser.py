"""The parser of both commands: errors in one line, help with the examples first, and spellings."""

import argparse
import itertools
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

BAD_INPUT = 2
_HELP_FLAGS = {"-h", "--help", "--help-all"}
_HELP_WIDTH = 100
# Two swapped letters in four are this alike, and --location is less like --acceleration.
_LEAST_LIKENESS = 0.75
# Two flags for one idea. A command that has only one of a pair also takes the other.
_SAME_IDEA = (
    ("--time", "--total-time"),
    ("--units", "--n"),
    ("--failures", "--m"),
    ("--survival-at", "--at"),
    ("--format", "--lang"),
)


class _HelpAll(argparse.Action):
    def __call__(self, parser: Any, *_: Any) -> NoReturn:
        parser.usual_flags = None
        parser.print_help()
        sys.exit(0)


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def _split_lines(self, text: str, width: int) -> list[str]:
        """A name such as two-sided must stay whole, so that it can be copied."""
        return textwrap.wrap(text, width, break_on_hyphens=False)


class Parser(argparse.ArgumentParser):
    """A command or a subcommand.

    If it has `usual_flags`, then `--help` shows only those, and leaves the others and the `epilog`
    to `--help-all`.
    """

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could stop working when a flag is added.
        super().__init__(**options, allow_abbrev=False)
        self.add_argument("--help-all", action=_HelpAll, nargs=0, help=argparse.SUPPRESS)
        self.register("type", float, partial(_number, float, "a number such as 10000 or 2.5"))
        self.register("type", int, partial(_number, int, "a whole number such as 10000"))
        # argparse would take "-1e-3" and "-1:1:0.5" for flags.
        self._negative_number_matcher = re.compile(r"-\.?\d")
        self._given: list[tuple[argparse.Action, object]] = []
        self.examples: Sequence[str] = ()
        self.usual_flags: str | None = None
        # Adds a subcommand's flags, if they are not worth adding unless it is the one to run.
        self.when_chosen: Callable[[Parser], None] | None = None

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse unknown words here, where the subcommand and its own flags are known."""
        if self.when_chosen:
            self.when_chosen(self)
        self._take_other_spellings()
        words = list(sys.argv[1:] if args is None else args)
        # A mistyped flag comes first, as it may be why a required one is missing.
        if not self._subparsers and not _HELP_FLAGS & set(words):
            self._refuse_unknown_flags(words)
        self._given.clear()
        options, unknown = super().parse_known_args(words, namespace)
        if unknown:
            self._refuse_unknown_flags(unknown)
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        # A subcommand's parser has put its own here already.
        options.given = getattr(options, "given", []) + self._given
        return options, unknown

    def _take_other_spellings(self) -> None:
        known = self._option_string_actions
        for pair in _SAME_IDEA:
            for flag, other in (pair, pair[::-1]):
                if flag in known and known[flag].metavar != "COLUMN":
                    known.setdefault(other, known[flag])

    def _get_values(self, action: argparse.Action, arg_strings: list[str]) -> object:
        """argparse calls this once for each flag that it meets."""
        value = super()._get_values(action, arg_strings)
        if action.option_strings:
            self._given.append((action, value))
        return value

    def _refuse_unknown_flags(self, words: list[str]) -> None:
        known = list(self._option_string_actions)
        for word in itertools.takewhile("--".__ne__, words):
            flag = word.partition("=")[0]
            if flag.startswith("--") and " " not in flag and flag not in known:
                self.error(f"there is no flag {flag}{_nearest(flag, known)}")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        is_command = action.nargs == argparse.PARSER
        if is_command and action.choices and value not in action.choices:
            known = list(action.choices)
            self.error(f"there is no command {value!r}{_nearest(value, known)}")
        super()._check_value(action, value)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: {message}; see `{self.prog} --help`\n")

    def format_help(self) -> str:
        """What the command does, then its examples, and then its flags."""
        width = min(shutil.get_terminal_size().columns - 1, _HELP_WIDTH)
        text = _Formatter(self.prog, max_help_position=26, width=width)
        paragraphs = (self.description or "").split("\n\n")
        text.add_text("\n\n".join(_filled(each, width) for each in paragraphs))
        examples = textwrap.indent("\n".join(self.examples), "  ")
        text.add_text(f"examples:\n{examples}")
        positionals = self._get_positional_actions()
        flags = [action for action in self._get_optional_actions() if action.dest != "help"]
        required = [action for action in flags if action.required]
        usage = [self.prog, *map(_as_in_usage, positionals + required), "[FLAGS]"]
        text.add_text(f"usage: {' '.join(usage)}")
        if self.usual_flags is None:
            groups = [(g.title, g.description, g._group_actions) for g in self._action_groups[2:]]
            ungrouped = [action for action in flags if action in self._optionals._group_actions]
            groups.insert(0, ("arguments", None, positionals + ungrouped))
            ending = self.epilog
        else:
            usual = [self._option_string_actions[flag] for flag in self.usual_flags.split()]
            groups = [("the usual arguments", None, positionals + usual)]
            ending = f"`{self.prog} --help-all` explains every flag."
        for title, description, actions in groups:
            text.start_section(title)
            text.add_text(description and _filled(description, width - 2))
            text.add_arguments(actions)
            text.end_section()
        text.add_text(ending)
        return text.format_help()


def _filled(paragraph: str, width: int) -> str:
    return textwrap.fill(paragraph, width, break_on_hyphens=False)


def _as_in_usage(action: argparse.Action) -> str:
    value = str(action.metavar or action.dest.upper())
    if action.option_strings:
        return f"{action.option_strings[0]} {value}"
    if action.nargs in ("+", "*"):
        value += "..."
    if action.nargs in ("?", "*"):
        return f"[{value}]"
    return value


def _number(kind: type[float], wanted: str, text: str) -> float:
    try:
        return kind(text)
    except ValueError:
        problem = f"{text!r} is not {wanted}; write it with no comma, space or unit"
        raise argparse.ArgumentTypeError(problem) from None


def _nearest(word: str, known: list[str]) -> str:
    """A suggestion to follow the error, if any known word is close."""
    import difflib

    bare = {each.lstrip("-"): each for each in known}
    typed = word.lstrip("-").lower()
    longer = sorted((each for each in bare if typed and each.startswith(typed)), key=len)
    close = longer or difflib.get_close_matches(typed, bare, n=1, cutoff=_LEAST_LIKENESS)
    if not close:
        return ""
    return f" (did you mean {bare[close[0]]}?)"
