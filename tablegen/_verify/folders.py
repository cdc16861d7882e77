"""The files under some folders, less those that git ignores or that cannot hold a table."""

import codecs
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pathspec import GitIgnoreSpec

# Formats whose numbers do not show in their bytes.
_PACKED = (".xlsx", ".xlsm", ".xls", ".ods", ".pdf")
_WIDE_TEXT = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
# As git does, we take a file as binary if it has a NUL this near its start.
_BYTES_SNIFFED = 8000
_IGNORES_ONLY_FOLDERS = re.compile(r"(?!!).*/\s*")
_DECIMALS_OR_MARKER = re.compile(rb"[.,\xb7]\d|tablegen:")


class _IgnoreFile(NamedTuple):
    """Patterns, and the folder to which they are relative."""

    folder: Path
    for_files: GitIgnoreSpec
    for_folders: GitIgnoreSpec


def files_under(folder: str, on_error: Callable[[OSError], object]) -> list[str]:
    """The plain files, in order of name. Links are not followed.

    The user asked for this very folder, so if git ignores all of it, all of it is listed.
    """
    here = Path(folder).resolve()
    root = repository_of(here) or here
    rules = _ignore_file(root, ".git/info/exclude")
    for parent in reversed(here.parents):
        if parent.is_relative_to(root):
            rules += _ignore_file(parent, ".gitignore")
    errors: list[OSError] = []
    files = list(_walk(Path(folder), here, rules, errors.append))
    if not files:
        return list(_walk(Path(folder), here, None, on_error))
    for error in errors:
        on_error(error)
    return files


def repository_of(path: Path) -> Path | None:
    """The top of the git repository that holds this absolute path."""
    return next((each for each in (path, *path.parents) if (each / ".git").exists()), None)


def _walk(
    shown: Path,
    folder: Path,
    outer: list[_IgnoreFile] | None,
    on_error: Callable[[OSError], object],
) -> Iterator[str]:
    """With None for the outer rules, nothing is ignored."""
    try:
        with os.scandir(shown) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        on_error(error)
        return
    rules = None if outer is None else outer + _ignore_file(folder, ".gitignore")
    for entry in entries:
        path, is_folder = folder / entry.name, entry.is_dir(follow_symlinks=False)
        if entry.name == ".git" or _is_ignored(path, is_folder, rules or ()):
            continue
        if is_folder:
            yield from _walk(shown / entry.name, path, rules, on_error)
        elif entry.is_file(follow_symlinks=False):
            yield str(shown / entry.name)


def _ignore_file(folder: Path, name: str) -> list[_IgnoreFile]:
    try:
        lines = (folder / name).read_text("utf-8-sig", "surrogateescape").splitlines()
    except OSError:
        return []
    # A closing slash only limits a pattern to folders. Given one, pathspec would confuse a folder
    # with its contents.
    for_files = (line for line in lines if not _IGNORES_ONLY_FOLDERS.fullmatch(line))
    for_folders = (re.sub(r"/\s*$", "", line) for line in lines)
    return [_IgnoreFile(folder, _patterns(for_files), _patterns(for_folders))]


def _patterns(lines: Iterable[str]) -> GitIgnoreSpec:
    return GitIgnoreSpec.from_lines(filter(_is_pattern, lines))


def _is_pattern(line: str) -> bool:
    """Git passes over a malformed line, where pathspec would raise an error."""
    try:
        GitIgnoreSpec.from_lines([line])
    except (ValueError, re.error):
        return False
    return True


def _is_ignored(path: Path, is_folder: bool, rules: Sequence[_IgnoreFile]) -> bool:
    """The deepest file of patterns that mentions the path decides."""
    for folder, for_files, for_folders in reversed(rules):
        relative = path.relative_to(folder).as_posix()
        patterns = for_folders if is_folder else for_files
        if (verdict := patterns.check_file(relative).include) is not None:
            return verdict
    return False


def may_hold_a_table(name: str, encoding: str | None) -> bool:
    """False for a file that is binary, or has no number with decimals."""
    path = Path(name)
    if not path.is_file() or path.suffix.lower() in _PACKED:
        return True
    with path.open("rb") as stream:
        start = stream.read(_BYTES_SNIFFED)
        if b"\0" in start:
            return bool(encoding) or start.startswith(_WIDE_TEXT)
        is_short = len(start) < _BYTES_SNIFFED
        return not is_short or bool(_DECIMALS_OR_MARKER.search(start))
