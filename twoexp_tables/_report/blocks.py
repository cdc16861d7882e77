"""The parts of a report, before it is given a format. Every string in them is plain text."""

from collections.abc import Container, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Caution:
    """A reason to distrust the figures, shown before any of them. A plot shows its `brief`."""

    label: str
    brief: str
    advice: str = ""

    @property
    def text(self) -> str:
        """The whole of it."""
        return f"{self.brief} {self.advice}".strip()


@dataclass(frozen=True)
class Field:
    """A labelled fact. One that is `verbatim`, such as a command, is never wrapped."""

    label: str
    text: str
    verbatim: bool = False


@dataclass(frozen=True)
class Paragraph:
    """Sentences, after a `mark` such as "[1]" or "Note:" if there is one."""

    text: str
    mark: str = ""


@dataclass(frozen=True)
class TableBlock:
    """A head row and the rows below it. The columns in `right` hold numbers."""

    rows: Sequence[Sequence[str]]
    right: Container[int]


@dataclass(frozen=True)
class Picture:
    """An image at a path or a data URL, which plain text leaves out."""

    source: str
    description: str


Block = Caution | Field | Paragraph | TableBlock | Picture


@dataclass(frozen=True)
class SectionBlock:
    """Blocks that belong together. Plain text parts sections by a blank line, with no title."""

    title: str
    blocks: Sequence[Block]
