"""Where the shipped files are, and how any file is written."""

from __future__ import annotations

import errno
import os

from ._errors import InputError
from ._lazy import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import IO, AnyStr

# pathlib and contextlib are avoided here: importing them would lengthen a script's first lookup.
_PACKAGE = os.path.dirname(os.path.abspath(__file__))
IS_ZIPPED = not os.path.isdir(_PACKAGE)
_MAX_LINKS = 8


def shipped(*parts: str) -> str:
    """A path under data/ or templates/: inside the wheel, or at the top of a checkout."""
    folder = os.path.join(_PACKAGE, "_shipped")
    if not IS_ZIPPED and not os.path.isdir(folder):
        folder = os.path.dirname(_PACKAGE)
    return os.path.join(folder, *parts)


def check_path(path: str | os.PathLike[str]) -> None:
    """Refuse a name that no file can have, for which `open` would raise a plain ValueError."""
    if "\0" in str(path):
        raise InputError(f"the path {str(path)!r} contains a NUL character")


def _own_descriptor(path: str | os.PathLike[str]) -> int | None:
    """The open descriptor that a name such as /dev/stdout or /dev/fd/3 stands for."""
    folders = {os.path.realpath(folder) for folder in ("/dev/fd", "/proc/self/fd")}
    name = os.path.abspath(path)
    for _ in range(_MAX_LINKS):
        folder, last = os.path.split(name)
        if last.isdecimal() and os.path.realpath(folder) in folders:
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def write_to_stream(stream: IO[AnyStr], content: AnyStr) -> None:
    """Write at once. If the reader has gone, as `head` does, this and all later output is lost."""
    try:
        stream.write(content)
        stream.flush()
    except OSError as error:
        is_closed_on_windows = os.name == "nt" and error.errno == errno.EINVAL
        if not (isinstance(error, BrokenPipeError) or is_closed_on_windows):
            raise
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside `path`, then rename, so that a failure leaves any old file as it was."""
    check_path(path)
    descriptor = _own_descriptor(path)
    is_special = os.path.exists(path) and not os.path.isfile(path)
    if descriptor is not None or is_special:
        # A rename would replace a pipe or a device, or the log that the shell appends to.
        with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
            write_to_stream(stream, content)
        return
    target = os.path.realpath(path)
    beside = f"{target}.{os.urandom(4).hex()}.partial"
    try:
        with open(beside, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        # The only mode on Windows is read-only, with which the new file could not be removed.
        if os.name != "nt" and os.path.exists(target):
            os.chmod(beside, os.stat(target).st_mode)
        os.replace(beside, target)
    except OSError as error:
        cause = error.strerror
        if os.name == "nt" and isinstance(error, PermissionError) and os.path.exists(target):
            cause = "it is open in another program, or read-only; close it, or choose another name"
        raise OSError(error.errno, cause, os.fspath(path)) from None
    finally:
        if os.path.exists(beside):
            os.remove(beside)
