"""Published figures that a study is compared with."""

import itertools
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from twoexp_tables._documents import Document, plain_number
from twoexp_tables._errors import InputError
from twoexp_tables._families import decimal_text, suggestion


def read_printed(
    path: Path, axes: Collection[str], figures: Collection[str], most: int
) -> list[dict[str, str]]:
    """One record a row: axes spelt as a design's labels are, and figures with their decimals."""
    source = Document(path)
    known = ("target", "method", *axes, *figures)

    def value(line: int, name: str, text: str) -> str:
        if name in ("target", "method") or (name in figures and not text):
            return text
        number = plain_number(text, "," if source.delimiter == ";" and "," in text else ".")
        if number is None:
            raise InputError(f"line {line}: {name} must be a number, got {text[:40]!r}; correct it")
        return f"{Decimal(number):f}" if name in figures else decimal_text(Fraction(number))

    with source.named_errors():
        rows = [
            (line, [cell.strip().lower() for cell in cells])
            for line, cells in itertools.islice(source.rows(), most + 2)
        ]
        if not 2 <= len(rows) <= most + 1:
            raise InputError(f"it must have a header and from 1 to {most:,} rows")
        _, names = rows[0]
        for name in filter(None, names):
            if name not in known:
                raise InputError(f"the header has no place for {name!r}; {suggestion(name, known)}")
        return [
            {
                name: value(line, name, text)
                for name, text in itertools.zip_longest(names, cells, fillvalue="")
                if name
            }
            for line, cells in rows[1:]
        ]
