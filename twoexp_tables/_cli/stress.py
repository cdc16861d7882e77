"""The flags of `twoexp analyze` that ask for a fit across stress levels."""

import argparse
import re
from dataclasses import replace
from typing import NamedTuple

from .._errors import InputError
from .._reading.read import Reading
from .reading import read_file

_NOT_CELSIUS = re.compile(
    r"(?i:kelvin|fahrenheit|deg(ree)?s?[ _]?[kf]$|_[kf]$)|(?<![A-Z])[KF](?![A-Za-z])"
)
# Flags that only a single sample can honour, with the values that they have when not given.
_FOR_ONE_SAMPLE = {
    "shortest": False,
    "approx": False,
    "sharp": False,
    "sample_median": False,
    "tails": "equal",
    "order": 1,
    "of": 1,
    "later_failure": None,
    "running": None,
    "single_failure": None,
    "resolution": None,
    "rounded": "nearest",
}


class Question(NamedTuple):
    """The column of stress levels, the level in use, and the law that joins them."""

    column: str
    use: float
    law: str


def question(options: argparse.Namespace) -> Question | None:
    """What the flags ask to be fitted across levels, if anything."""
    temperatures = options.test_temperature, options.use_temperature, options.activation_energy
    if options.stress is not None or options.use_stress is not None:
        if options.stress is None or options.use_stress is None:
            raise InputError("give --stress COLUMN and --use-stress LEVEL together")
        if temperatures != (None, None, None):
            raise InputError(
                "one stress is fitted at a time, so give --stress or the temperatures; split the "
                "data by the other with --group"
            )
        asked = Question(options.stress, options.use_stress, "power")
    elif options.test_temperature is not None and options.activation_energy is None:
        if options.use_temperature is None:
            raise InputError("give --use-temperature too, in °C")
        if _is_number(options.test_temperature):
            raise InputError(
                "one temperature cannot give an activation energy; give --activation-energy, or "
                "give --test-temperature the name of a column of temperatures"
            )
        asked = Question(options.test_temperature, options.use_temperature, "arrhenius")
    else:
        return None
    _check_other_flags(options)
    return asked


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _check_other_flags(options: argparse.Namespace) -> None:
    if options.file is None:
        raise InputError("a fit across stress levels needs a FILE with a column of those levels")
    if options.location:
        raise InputError("a fit across stress levels has a location of 0; leave out --location")
    for name, unset in _FOR_ONE_SAMPLE.items():
        if getattr(options, name) != unset:
            flag = f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} is not offered across stress levels; leave it out")


def read_levels(options: argparse.Namespace, asked: Question) -> Reading:
    """The reading, whose flags include the level in use."""
    reading = read_file(options.file, options, stress=asked.column)
    head = reading.columns.get("stress", "")
    if asked.law == "arrhenius" and _NOT_CELSIUS.search(head):
        raise InputError(f"the column {head!r} seems not to be in °C; convert it, and rename it")
    in_use = [
        "--use-temperature" if asked.law == "arrhenius" else "--use-stress",
        f"{asked.use:.15g}",
    ]
    doubts = [replace(doubt, flags=doubt.flags + in_use) for doubt in reading.doubts]
    return replace(reading, flags=reading.flags + in_use, doubts=doubts)
