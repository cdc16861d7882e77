"""What the reader says when another reading of a file would change the result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from .._errors import InputError
from .._inference.sample import Sample


class UnsureError(InputError):
    """The reader needs an answer from the user, and may prompt for it on a terminal."""

    # If one reading stands, the flags of its layout and columns, which need no question.
    settled: Mapping[str, str | None] = MappingProxyType({})


class ReadingWarning(UserWarning):
    """A file was read in the likeliest way, but another way would change the result.

    `read_sample` gives one for each doubt. Its text names the column in doubt, and gives the
    other reading's figures and the flags that choose it.

    >>> import twoexp_tables as tt
    >>> issubclass(tt.ReadingWarning, UserWarning)
    True
    """


@dataclass(frozen=True)
class Doubt:
    """A `message` for the user, and the command-line words that give the other reading."""

    message: str
    flags: list[str]
    # The samples of the other reading, if there is one, and their unit.
    samples: dict[str, Sample] = field(default_factory=dict)
    unit: str = ""
    # Whether the message ends by quoting them, so that more can be added to both.
    quotes_flags: bool = True
