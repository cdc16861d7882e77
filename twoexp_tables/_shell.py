"""Command lines, as the shell of the user's system takes them."""

import glob
import os
import re
import shlex
from collections.abc import Iterable

from ._errors import InputError

_BARE_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def command_line(words: Iterable[str]) -> str:
    """The words, quoted so that they can be pasted into a shell."""
    quote = _quote_for_windows if os.name == "nt" else shlex.quote
    return " ".join(map(quote, words))


def _quote_for_windows(word: str) -> str:
    """For cmd.exe. PowerShell agrees, but for a quote, a backtick, $name or %name%."""
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    # The program would take a backslash before a quote for an escape.
    word = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    # cmd.exe replaces %TIME% even between quotes, but knows no variable called "TIME".
    word = re.sub(r"(?<=%)\w+(?=%)", r'"\g<0>"', word)
    return f'"{word}"'


def matching_files(name: str) -> list[str]:
    """The files that a name with * or ? stands for. Any other name stands for itself."""
    if os.path.lexists(name) or not {"*", "?"} & set(name):
        return [name]
    # On Windows, brackets are ordinary characters.
    matches = sorted(glob.glob(name.replace("[", "[[]")))  # noqa: PTH207
    if not matches:
        raise InputError(f"no file matches {name}")
    return matches
