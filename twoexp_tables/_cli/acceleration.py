"""The flags that turn time on test into time in use."""

from typing import NamedTuple

from .. import _arguments as arguments
from .._errors import InputError
from .._inference.acceleration import Stress
from .._report.writers import paragraph
from . import flags
from .options import Options
from .parser import Parser


class Acceleration(NamedTuple):
    """Hours in use for each hour on test, and the sentences that say so."""

    factor: float
    sentences: list[str]

    @property
    def lines(self) -> list[str]:
        """The sentences, wrapped for a terminal."""
        return list(map(paragraph, self.sentences))


def add_acceleration(parser: Parser) -> None:
    """Add --acceleration and the temperatures."""
    group = parser.add_argument_group("acceleration")
    group.add_argument(
        "--acceleration",
        type=float,
        default=1.0,
        metavar="FACTOR",
        help="how many hours in use one hour on test stands for",
    )
    flags.add_temperatures(group, float, "the temperature on test, in °C")


def typed_stress(options: Options) -> Stress | None:
    """The conditions that the temperature flags give as numbers, if there are any."""
    test, use, energy = options.test_temperature, options.use_temperature, options.activation_energy
    if (test, use, energy) == (None, None, None):
        return None
    if test is None:
        return Stress.checked(test, use, energy)
    if not flags.is_number(test):
        raise InputError(f"--test-temperature must be a number here, in °C, got {test!r}")
    return Stress.checked(float(test), use, energy)


def acceleration(options: Options) -> Acceleration:
    """The product of --acceleration and the factor that the temperatures give."""
    factor = arguments.positive("acceleration", options.acceleration)
    said = []
    if factor != 1:
        said.append(f"Acceleration factor {factor:.15g}.")
    stress = typed_stress(options)
    if stress is None:
        return Acceleration(factor, said)
    factor = arguments.positive("acceleration times the Arrhenius factor", factor * stress.factor)
    return Acceleration(factor, [*said, f"{stress}."])
