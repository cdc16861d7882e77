"""Command lines, as the shell of the user's system takes them."""

import os
import re
import shlex
from collections.abc import Iterable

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
