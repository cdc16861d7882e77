"""Columns of text as numbers, a block at a time, with the decimal mark settled at the end."""

import contextlib
import re
from collections.abc import Sequence

import numpy as np

from .._documents.numbers import plain_number
from .._errors import InputError
from .._types import Floats
from .vocabulary import MISSING

_MARKED = re.compile(r"[(\[]?\d[\d.,]* ?[(\[]?[*†#a-zA-Z]?[)\]]?")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- ]")


class NumberColumn:
    """Keeps the reading under each decimal mark until a cell rules it out."""

    # What else the user may do about a blank.
    if_blank = ", or pass --blanks skip to leave such rows out"

    def __init__(self, delimiter: str, mark: str | None) -> None:
        self._delimiter = delimiter
        self._readings: dict[str, list[Floats]] = {each: [] for each in mark or ".,"}
        self._lines: list[np.ndarray] = []
        self._example = ""
        self.mark, self.assumption = mark or ".", ""
        # Whether the column would read the same under the other mark.
        self.is_unmarked = True

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        """Take a block, raising at the first cell that is no number under any remaining mark."""
        self._lines.append(np.array(lines, np.int32))
        joined = "".join(cells)
        self.is_unmarked &= "." not in joined and "," not in joined
        faults = []
        for mark in list(self._readings):
            found = _parse(cells, joined, mark)
            if isinstance(found, int):
                faults.append(found)
                del self._readings[mark]
            else:
                self._readings[mark].append(found)
        if not self._readings:
            line, cell = lines[max(faults)], cells[max(faults)].strip()
            if plain_number(cell, ".") or plain_number(cell, ","):
                raise InputError(
                    f"line {line}: {cell!r} does not use the decimal mark of the rest; "
                    "use one throughout, and name it with --decimal"
                )
            if cell.lower() in MISSING:
                raise InputError(f"line {line}: a number is missing; fill it in{self.if_blank}")
            marked = "; a survivor's time ends in +" if _MARKED.fullmatch(cell) else ""
            raise InputError(f"line {line}: {cell[:40]!r} is not a number; correct it{marked}")
        if not self._example and len(self._readings) == 2 and re.search("[.,]", joined):
            place = next(place for place, cell in enumerate(cells) if re.search("[.,]", cell))
            self._example = f"line {lines[place]}: {cells[place].strip()!r}"

    def finish(self, *, whole: bool = False) -> Floats:
        """The values."""
        readings = {mark: np.concatenate([[], *parts]) for mark, parts in self._readings.items()}
        if len(readings) == 2 and self._example:
            mark = self._settle(readings["."], readings[","], whole)
            self.assumption = (
                f"{self._example} read with a decimal {'point' if mark == '.' else 'comma'}"
            )
            readings = {mark: readings[mark]}
        elif list(readings) == [","]:
            self.assumption = "decimal commas"
        self.mark, values = next(iter(readings.items()))
        bad = ~((values >= 0) & (values <= 1e100)) | (whole & (values != np.floor(values)))
        if bad.any():
            line = np.concatenate(self._lines)[np.argmax(bad)]
            wanted = (
                "a count must be a whole number, 0 or more"
                if whole
                else "a time must be from 0 to 1e100"
            )
            raise InputError(f"line {line}: {wanted}, got {values[bad][0]:g}; correct it")
        return values

    def _settle(self, point: Floats, comma: Floats, whole: bool) -> str:
        """The mark, when every separator in the column is followed by exactly three digits."""
        differ = point != comma
        dots, commas = (point < comma).any(), (point > comma).any()
        if not differ.any() or (
            whole and dots != commas and np.minimum(point, comma)[differ].max() % 1
        ):
            return "," if dots else "."
        # Among 162 and 884, "1.008" is more likely a thousand than a fraction.
        thousands = (
            not differ.all() and np.median(point[~differ]) > np.minimum(point, comma)[differ].max()
        )
        european = self._delimiter == ";"
        if dots and not commas:
            if not self._delimiter or not (european or thousands):
                return "."
            if european and thousands:
                return ","
        if commas and not dots and not european and (thousands or self._delimiter == ","):
            return "."
        raise InputError(
            f"{self._example} may have decimals or thousands; say --decimal point or comma"
        )


def _parse(cells: Sequence[str], joined: str, mark: str) -> Floats | int:
    """The values, or the place of the first cell that is no number."""
    if ("." if mark == "," else ",") not in joined:
        quick = [cell.replace(",", ".") for cell in cells] if "," in joined else cells
        if not _NOT_PLAIN.search(joined.replace(",", "")):
            with contextlib.suppress(ValueError):
                return np.array(quick, dtype=float)
    values = np.empty(len(cells))
    for place, cell in enumerate(cells):
        if (number := plain_number(cell, mark)) is None:
            return place
        values[place] = float(number)
    return values
