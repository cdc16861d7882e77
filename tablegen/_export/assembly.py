"""Putting an exported file together: its header, its arrays of numbers, and its size."""

import itertools
import re
import textwrap
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from twoexp_tables import __version__
from twoexp_tables._errors import InputError
from twoexp_tables._families import decimal_text

from .._print.render import render
from .languages import DEFAULT_PREFIX, WIDTH, Language, paragraph, wrapped
from .polynomials import Polynomial

# A float and a long both take four bytes on an AVR, where no array may pass 32,767 bytes.
_AVR_BYTES = 4
_LONGEST_ARRAY = 8000
_SMALL_AVR_FLASH, _LARGE_AVR_FLASH = 32 * 1024, 256 * 1024
# About what the functions and the maths library add.
_CODE_BYTES = 4 * 1024


class LabelledRow(NamedTuple):
    """Numbers as they are written, with a label that says whose they are."""

    label: str
    items: Sequence[str]


class LabelledCurve(NamedTuple):
    """The pieces of one cell; none if it has no value."""

    label: str
    pieces: Sequence[Polynomial]

    @property
    def rows(self) -> list[list[str]]:
        """The numbers of each piece, as they are written."""
        return [[repr(number) for number in piece.numbers] for piece in self.pieces]

    @property
    def text(self) -> str:
        """All the numbers, with a semicolon between pieces."""
        return "; ".join(" ".join(row) for row in self.rows)


class CArray(NamedTuple):
    """One C array, which holds the numbers of a pool from `start` on."""

    name: str
    start: int
    length: int
    text: str


@dataclass
class Pool:
    """Numbers of one C type, read by their place, and split into arrays that an AVR can hold."""

    name: str
    about: str
    is_whole: bool = False
    in_flash: bool = True
    rows: list[LabelledRow] = field(default_factory=list)
    length: int = 0

    @classmethod
    def of(
        cls,
        items: Iterable[object],
        name: str,
        about: str,
        is_whole: bool = False,
        in_flash: bool = True,
    ) -> "Pool":
        """A pool of just these."""
        pool = cls(name, about, is_whole, in_flash)
        pool.add(items)
        return pool

    def add(self, items: Iterable[object], label: str = "") -> int:
        """Append these, and return the place of the first."""
        row = LabelledRow(label, [str(item) for item in items])
        start = self.length
        self.rows.append(row)
        self.length += len(row.items)
        return start

    @property
    def type(self) -> str:
        """Its type in C."""
        return "long" if self.is_whole else "double"

    @property
    def arrays(self) -> list[CArray]:
        """The pool in parts; whole if no AVR could hold it anyway."""
        is_split = self.in_flash and self.length * _AVR_BYTES <= _LARGE_AVR_FLASH
        longest = _LONGEST_ARRAY if is_split else self.length
        arrays = []
        for part, start in enumerate(range(0, self.length, longest), 1):
            end = min(start + longest, self.length)
            name = self.name if part == 1 else f"{self.name}_{part}"
            arrays.append(CArray(name, start, end - start, "\n".join(self._lines(start, end))))
        return arrays

    def _lines(self, start: int, end: int) -> Iterator[str]:
        place = 0
        for label, items in self.rows:
            if inside := items[max(start - place, 0) : max(end - place, 0)]:
                if label:
                    yield f"    /* {label} */"
                yield f"    {wrapped(inside, 8)},"
            place += len(items)


def curve_pools(curves: Sequence[LabelledCurve]) -> list[Pool]:
    """The pieces of all the curves, and where each curve begins."""
    pieces = Pool(
        "pieces",
        "Each piece: its length, the top of its range of u, its middle, 1 / its half-width, then "
        "its coefficients from the highest power down.",
    )
    places = []
    for curve in curves:
        places.append(pieces.length)
        label = curve.label
        for row in curve.rows:
            pieces.add([len(row) + 1, *row], label)
            label = ""
    about = "Where the pieces of each curve begin."
    return [pieces, Pool.of([*places, pieces.length], "starts", about, is_whole=True)]


def _python_text(text: str) -> str:
    """Numbers as one string literal, which Python loads much faster than a tuple of them."""
    lines = textwrap.wrap(text, WIDTH - 8, break_on_hyphens=False)
    return '"' + ' "\n    "'.join(lines) + '"'


def _size_text(size: int) -> str:
    if size < 1000:
        return f"{size} bytes"
    return f"{size / 1000:,.1f} kB"


def _avr_bytes(pools: Iterable[Pool]) -> int:
    """The size of the data on an AVR."""
    return _AVR_BYTES * sum(pool.length for pool in pools)


def _size_sentence(pools: Sequence[Pool]) -> str:
    """The size of a header's data."""
    size = _avr_bytes(pools)
    in_ram = _avr_bytes(pool for pool in pools if not pool.in_flash)
    memory = f" (and {_size_text(in_ram)} of RAM)" if in_ram else ""
    return (
        f"{_size_text(size)} of flash on an AVR{memory}, or {_size_text(2 * size)} on a 64-bit PC"
    )


def _outgrown_chip(pools: Sequence[Pool]) -> str | None:
    """The largest of the usual AVRs in which the header does not fit."""
    size = _avr_bytes(pools) + _CODE_BYTES
    if size > _LARGE_AVR_FLASH:
        return "an ATmega2560 (256 kB)"
    if size > _SMALL_AVR_FLASH:
        return "an ATmega328P (32 kB)"
    return None


DEFAULT_TOLERANCE = 1e-9
MAX_CURVES = 5000
_OUR_NAME = re.compile(r"\b(twoexp|TWOEXP)(?=_)")
_HOW_TO_CALL = {
    "python": ["Needs only `math`, and runs on MicroPython. A call that is outside the domain "
               "raises ValueError."],
    "js": ["One ES module, with no dependencies. A call that is outside the domain throws a "
           "RangeError."],
    "c": [
        "C99 or C++, with no allocation; link with the maths library (-lm). Each function returns "
        "TWOEXP_OK and writes its result through the last argument, or returns another status and "
        "leaves it alone.",
        "Each file that includes this header gets its own copy of the data. For one copy in all, "
        "define TWOEXP_SHARED in every file, and TWOEXP_IMPLEMENTATION in just one.",
    ],
}  # fmt: skip


class Exported(NamedTuple):
    """The text of a file, and what its user should be told."""

    text: str
    remarks: list[str]


class FileHeader(NamedTuple):
    """The words that open a file. The domain and the errors are lines of "name: text"."""

    title: str
    paragraphs: Sequence[str]
    domain: Sequence[str]
    measure: str
    errors: Sequence[str]


def check_tolerance(tolerance: float) -> None:
    """Refuse an error that no export can be fitted to."""
    if not 1e-11 <= tolerance <= 1e-2:
        raise InputError(f"tolerance must be from 1e-11 to 0.01, got {tolerance:g}")


def ranges_text(values: Sequence[Fraction | int]) -> str:
    """Rising numbers, with even runs shortened: 3, 4, 5, 6, 10 is "3 to 6, 10"."""
    parts, first = [], 0
    while first < len(values):
        last = first + 1
        step = values[last] - values[first] if last < len(values) else 0
        while last + 1 < len(values) and values[last + 1] - values[last] == step:
            last += 1
        # A run is shortened from 3 consecutive numbers, or from 4 at any other step.
        shortest = 3 if step == 1 else 4
        if last - first + 1 < shortest:
            parts.append(decimal_text(values[first]))
            first += 1
            continue
        steps = "" if step == 1 else f" in steps of {decimal_text(step)}"
        parts.append(f"{decimal_text(values[first])} to {decimal_text(values[last])}{steps}")
        first = last + 1
    return ", ".join(parts)


def why_floats_fail(axes: Mapping[str, Sequence[Fraction]]) -> str | None:
    """Why single precision cannot tell the rising values of some axis apart, if it cannot."""
    for name, values in axes.items():
        for low, high in itertools.pairwise(values):
            if np.float32(float(low)) == np.float32(float(high)):
                return f"{name} = {decimal_text(low)} and {decimal_text(high)} are the same float"
    return None


def assemble(
    template: str,
    language: Language,
    prefix: str,
    header: FileHeader,
    pools: Sequence[Pool],
    ways_to_shrink: str,
    **context: object,
) -> Exported:
    """Fill the language's template. `pools` is the data as C holds it."""
    context |= {"wrapped": wrapped, "python_text": _python_text, "paragraph": paragraph}
    body = render(template, language.suffix, None, pools=pools, **context)
    lines = _header_lines(header, _HOW_TO_CALL[language.name])
    if language.name != "c":
        text = f"{language.heading(lines)}\n\n{body}"
        return Exported(text, [f"the file takes {_size_text(len(text.encode()))}"])
    lines += ["", *paragraph(f"The data take {_size_sentence(pools)}.")]
    checksum = f"{zlib.crc32(body.encode()):08X}"
    guarded = render(
        "export-frame", "h", None, body=body, checksum=checksum, pools=pools, **context
    )
    remarks = [f"the data take {_size_sentence(pools)}"]
    if chip := _outgrown_chip(pools):
        remarks.append(f"that is too much for {chip}; to shrink it, {ways_to_shrink}")
    return Exported(_with_prefix(f"{language.heading(lines)}\n{guarded}", prefix), remarks)


def _header_lines(header: FileHeader, how_to_call: Iterable[str]) -> list[str]:
    lines = paragraph(header.title)
    lines.append(f"Written by `tablegen export`, twoexp-tables {__version__} (MIT licence).")
    for text in header.paragraphs:
        lines += ["", *paragraph(text)]
    for title, items in (
        ("Domain (nothing outside it is extrapolated):", header.domain),
        (f"Error, as {header.measure}:", header.errors),
    ):
        lines += ["", title, *(f"  {line}" for item in items for line in paragraph(item, 3))]
    for text in how_to_call:
        lines += ["", *paragraph(text)]
    return lines


def _with_prefix(text: str, prefix: str) -> str:
    replacements = {DEFAULT_PREFIX: prefix, DEFAULT_PREFIX.upper(): prefix.upper()}
    return _OUR_NAME.sub(lambda name: replacements[name[0]], text)
