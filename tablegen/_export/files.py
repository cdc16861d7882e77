"""What every exported file has: its head, and in C its guard and its prefix."""

import itertools
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from twoexp_tables import __version__
from twoexp_tables._errors import InputError
from twoexp_tables._families import decimal_text

from .._print.render import render
from .source import DEFAULT_PREFIX, Language, paragraph, wrapped
from .storage import Pool, outgrown_chip, python_text, size_sentence, size_text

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


class Head(NamedTuple):
    """The words that open a file. The domain and the errors are lines of "name: text"."""

    title: str
    paragraphs: Sequence[str]
    domain: Sequence[str]
    measure: str
    errors: Sequence[str]


def checked_tolerance(tolerance: float) -> float:
    """The error that an export may have."""
    if not 1e-11 <= tolerance <= 1e-2:
        raise InputError(f"tolerance must be from 1e-11 to 0.01, got {tolerance:g}")
    return tolerance


def listed(values: Sequence[Fraction | int]) -> str:
    """Rising numbers, with even runs shortened: 3, 4, 5, 6, 10 is "3 to 6, 10"."""
    parts, first = [], 0
    while first < len(values):
        last = first + 1
        step = values[last] - values[first] if last < len(values) else 0
        while last + 1 < len(values) and values[last + 1] - values[last] == step:
            last += 1
        if last - first < (2 if step == 1 else 3):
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
    head: Head,
    pools: Sequence[Pool],
    ways_to_shrink: str,
    **context: Any,
) -> Exported:
    """Fill the language's template. `pools` is the data as C holds it."""
    tools: dict[str, Any] = {"wrapped": wrapped, "python_text": python_text, "paragraph": paragraph}
    body = render(template, language.suffix, pools=pools, **tools, **context)
    lines = _head_lines(head, _HOW_TO_CALL[language.name])
    if language.name != "c":
        text = f"{language.heading(lines)}\n\n{body}"
        return Exported(text, [f"the file takes {size_text(len(text.encode()))}"])
    lines += ["", *paragraph(f"The data take {size_sentence(pools)}.")]
    checksum = f"{zlib.crc32(body.encode()):08X}"
    guarded = render("export-frame", "h", body=body, checksum=checksum, pools=pools, **tools)
    remarks = [f"the data take {size_sentence(pools)}"]
    if chip := outgrown_chip(pools):
        remarks.append(f"that is too much for {chip}; to shrink it, {ways_to_shrink}")
    return Exported(_with_prefix(f"{language.heading(lines)}\n{guarded}", prefix), remarks)


def _head_lines(head: Head, how_to_call: Iterable[str]) -> list[str]:
    lines = paragraph(head.title)
    lines.append(f"Written by `tablegen export`, twoexp-tables {__version__} (MIT licence).")
    for text in head.paragraphs:
        lines += ["", *paragraph(text)]
    for title, items in (
        ("Domain (nothing outside it is extrapolated):", head.domain),
        (f"Error, as {head.measure}:", head.errors),
    ):
        lines += ["", title, *(f"  {line}" for item in items for line in paragraph(item, 3))]
    for text in how_to_call:
        lines += ["", *paragraph(text)]
    return lines


def _with_prefix(text: str, prefix: str) -> str:
    return _OUR_NAME.sub(lambda name: prefix if name[0] == DEFAULT_PREFIX else prefix.upper(), text)
