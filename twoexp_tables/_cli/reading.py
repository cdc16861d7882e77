"""Reading a life-test file as the flags say, and telling how it was read."""

import argparse
import shlex
from dataclasses import fields, replace

from .._documents.document import Document
from .._errors import InputError
from .._reading.read import Reading, read
from .._reading.read_options import ReadOptions


def open_document(path: str, options: argparse.Namespace) -> Document:
    """The file, with the flags of `add_source`."""
    return Document(path, sheet=options.sheet, encoding=options.encoding, page=options.page)


def read_file(
    path: str, options: argparse.Namespace, several: bool = False, stress: str | None = None
) -> Reading:
    """Read a life-test file. With a column of `stress`, times are split by it, not accelerated."""
    is_temperature = stress is not None and stress == options.test_temperature
    flags = dict(vars(options))
    flags |= {
        "group": tuple(options.group),
        "stress": stress,
        "stress_in_celsius": is_temperature,
        "several_samples": several,
    }
    accelerates = options.use_temperature is not None or options.activation_energy is not None
    if is_temperature:
        flags |= {"test_temperature": None, "use_temperature": None}
    elif accelerates and options.test_temperature is None:
        raise InputError("give --test-temperature too: a number, or the name of a column")
    read_options = ReadOptions(**{each.name: flags[each.name] for each in fields(ReadOptions)})
    reading = read(open_document(path, options), read_options)
    if options.location and reading.counts_from_entry:
        raise InputError("inspected units that entered late need a location of 0")
    if stress is None:
        return reading
    if is_temperature:
        use = f"--use-temperature {options.use_temperature:g}"
        return _with_flags(reading, ["--test-temperature", stress], use)
    return _with_flags(reading, ["--stress", stress], f"--use-stress {options.use_stress:g}")


def _with_flags(reading: Reading, named: list[str], use: str) -> Reading:
    """Every set of flags names the stress as the user did. The report adds the level in use."""
    doubts = []
    for doubt in reading.doubts:
        message = doubt.message
        if doubt.quotes_flags:
            message += f" {shlex.join(named)} {use}"
        doubts.append(replace(doubt, message=message, flags=doubt.flags + named))
    return replace(reading, flags=reading.flags + named, doubts=doubts)


def reading_record(reading: Reading) -> dict[str, object]:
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
