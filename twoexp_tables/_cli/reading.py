"""Reading a life-test file as the flags say, and telling how it was read."""

import argparse
import shlex
from dataclasses import fields, replace
from typing import Any

from .._documents.document import Document
from .._errors import InputError
from .._reading.doubts import Doubt
from .._reading.layouts.lifetimes import FROM_ENTRY
from .._reading.options import ReadOptions
from .._reading.read import Reading, read


def open_document(path: str, options: argparse.Namespace) -> Document:
    """The file, with the flags of `add_source`."""
    return Document(path, sheet=options.sheet, encoding=options.encoding, page=options.page)


def read_file(
    path: str, options: argparse.Namespace, several: bool = False, stress: str | None = None
) -> Reading:
    """Read a life-test file. With a column of `stress`, times are split by it, not accelerated."""
    names = [choice.name for choice in fields(ReadOptions) if not choice.name.startswith("stress")]
    given: dict[str, Any] = {name: getattr(options, name) for name in names}
    given |= {"group": tuple(options.group), "stress": stress}
    is_temperature = stress is not None and stress == options.test_temperature
    if is_temperature:
        given |= {"test_temperature": None, "use_temperature": None, "stress_in_celsius": True}
    elif options.test_temperature is None and (
        options.use_temperature is not None or options.activation_energy is not None
    ):
        raise InputError("give --test-temperature too: a number, or the name of a column")
    reading = read(open_document(path, options), ReadOptions(**given), several)
    if options.location and FROM_ENTRY in reading.assumptions:
        raise InputError("inspected units that entered late need a location of 0")
    if stress is None:
        return reading
    if is_temperature:
        named, use = (
            ["--test-temperature", stress],
            f"--use-temperature {options.use_temperature:g}",
        )
    else:
        named, use = ["--stress", stress], f"--use-stress {options.use_stress:g}"
    return _with_flags(reading, named, use)


def _with_flags(reading: Reading, named: list[str], use: str) -> Reading:
    """Every set of flags names the stress as the user did. The report adds the level in use."""
    doubts = []
    for doubt in reading.doubts:
        quotes_flags = doubt.message.endswith(shlex.join(doubt.flags))
        more = f" {shlex.join(named)} {use}" if quotes_flags else ""
        doubts.append(Doubt(doubt.message + more, doubt.flags + named))
    return replace(reading, flags=reading.flags + named, doubts=doubts)


def reading_record(reading: Reading) -> dict[str, Any]:
    """What was read and assumed, for JSON."""
    return {
        "source": reading.source,
        "columns": reading.columns,
        "assumed": reading.assumptions,
        "layout": reading.layout,
        "unit": reading.unit or None,
        "flags": reading.flags,
        "doubts": [{"message": each.message, "flags": each.flags} for each in reading.doubts],
    }
