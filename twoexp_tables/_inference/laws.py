"""How life depends on stress: each law makes ln(mean life) a straight line in some x."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .. import _arguments as arguments
from .acceleration import BOLTZMANN, ZERO_CELSIUS, checked_celsius


class Law(NamedTuple):
    """A law's words, the check of a level, and the x of a level, which falls as stress rises."""

    title: str
    slope_name: str
    slope_unit: str
    level_unit: str
    checked: Callable[[str, float], float]
    mildness: Callable[[float], float]

    def level_words(self, level: float) -> str:
        """A level with its unit."""
        return f"{level:.10g} {self.level_unit}".strip()


def _inverse_temperature(celsius: float) -> float:
    return 1 / (BOLTZMANN * (celsius + ZERO_CELSIUS))


def _minus_log(stress: float) -> float:
    return -math.log(stress)


LAWS = {
    "arrhenius": Law(
        "Arrhenius law", "activation energy", "eV", "°C", checked_celsius, _inverse_temperature
    ),
    "power": Law("power law", "power", "", "", arguments.positive, _minus_log),
}
