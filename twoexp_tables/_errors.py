"""The errors that are the user's to mend. Any other exception is a fault of ours."""

from __future__ import annotations


class InputError(ValueError):
    """A mistake in an argument, a flag or a file. Printing it gives the place, cause and remedy.

    Each attribute is None where it does not apply.

    Attributes
    ----------
    line
        The line of the file, or the row of the sheet, counted from 1.
    column
        The position of the column, counted from 1.
    remedy
        What to do about it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("life.csv").write_text("pump,hours\\nP1,120\\nP2,3x4\\nP3,500\\n")
    >>> try:
    ...     tt.read_sample("life.csv")
    ... except tt.InputError as error:
    ...     print(error.line, error.column)
    ...     print(error)
    3 2
    life.csv: line 3, column 'hours': '3x4' is not a number; correct it
    """

    # A traceback then names it as users import it.
    __module__ = "twoexp_tables"

    line: int | None = None
    column: int | None = None
    remedy: str | None = None

    def __init__(
        self,
        problem: str,
        *,
        remedy: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem, self.remedy = problem, remedy
        # Line numbers often come out of NumPy arrays.
        self.line = None if line is None else int(line)
        self.column = column
        # What holds the mistake, such as a file's name, and the name of the column.
        self.source: str | None = None
        self.header: str | None = None

    def __str__(self) -> str:
        cell = []
        if self.line is not None:
            cell.append(f"line {self.line}")
        if self.header:
            cell.append(f"column {self.header!r}")
        elif self.column is not None:
            cell.append(f"column {self.column}")
        message = ": ".join(filter(None, [self.source, ", ".join(cell), self.problem]))
        return f"{message}; {self.remedy}" if self.remedy else message


class NoValueError(InputError):
    """A fair question with no answer, such as a conditional lower bound that does not exist."""


class TableFileError(InputError):
    """A table file is damaged, is not one of ours, or has a newer format than this release reads.

    >>> with open("notes.txt", "w") as file:
    ...     print("not a table", file=file)
    >>> try:
    ...     tt.Tables.open("notes.txt")
    ... except tt.TableFileError as error:
    ...     print("not a twoexp-tables file" in str(error))
    True
    """


class DamagedFileError(TableFileError):
    """One of our files, but not as it was written."""

    @classmethod
    def of(cls, path: str, reason: str) -> DamagedFileError:
        """The error for one file, with its remedy."""
        return cls(
            f"{path} is damaged or truncated ({reason})",
            remedy="restore it from a copy, or make it again with `tablegen build`",
        )
