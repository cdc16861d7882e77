"""The flags that turn time on test into time in use."""

from typing import NamedTuple

from .. import _arguments as arguments
from .._inference.acceleration import Stress
from .._report.writers import paragraph
from . import flags
from .options import Options
from .running import Parser


class Acceleration(NamedTuple):
    """Hours in use for each hour on test, and the lines that say so."""

    factor: float
    lines: list[str]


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


def acceleration(options: Options) -> Acceleration:
    """The product of --acceleration and the factor that the temperatures give."""
    factor = arguments.positive("acceleration", options.acceleration)
    conditions = options.test_temperature, options.use_temperature, options.activation_energy
    lines = []
    if factor != 1:
        lines.append(f"Acceleration factor {factor:.15g}.")
    if conditions == (None, None, None):
        return Acceleration(factor, lines)
    stress = Stress.checked(*conditions)
    factor = arguments.positive("acceleration times the Arrhenius factor", factor * stress.factor)
    return Acceleration(factor, [*lines, paragraph(f"{stress}.")])
