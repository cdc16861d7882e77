"""How life depends on stress: the Arrhenius factor, and the laws that can be fitted."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .. import _arguments as arguments
from .._errors import InputError

BOLTZMANN = 8.617333262e-5  # eV per kelvin, exact in the SI to these digits
ZERO_CELSIUS = 273.15


def checked_celsius(name: str, value: float) -> float:
    """One temperature that a life test could have."""
    celsius = arguments.number(name, value)
    arguments.require(name, celsius, -200 <= celsius <= 2000, "from -200 to 2000 °C")
    return celsius


class Stress(NamedTuple):
    """Temperatures in degrees Celsius, and an activation energy in eV."""

    test: float
    use: float
    energy: float

    @classmethod
    def checked(cls, test: float | None, use: float | None, energy: float | None) -> "Stress":
        """The conditions that the three flags give. None of them may be left out."""
        if test is None or use is None or energy is None:
            raise InputError(
                "give --test-temperature, --use-temperature and --activation-energy together"
            )
        checked_celsius("test_temperature", test)
        checked_celsius("use_temperature", use)
        usable = 0 < arguments.number("activation_energy", energy) <= 4
        arguments.require("activation_energy", energy, usable, "above 0 and at most 4 eV")
        return cls(float(test), float(use), float(energy))

    @property
    def factor(self) -> float:
        """Hours in use for each hour on test."""
        coldness = 1 / (self.use + ZERO_CELSIUS) - 1 / (self.test + ZERO_CELSIUS)
        return math.exp(self.energy / BOLTZMANN * coldness)

    def __str__(self) -> str:
        return (
            f"Arrhenius factor {self.factor:.6g} from {self.test:g} °C on test to {self.use:g} °C "
            f"in use, at {self.energy:g} eV (the energy is given, not fitted)"
        )


def arrhenius_factor(
    test_temperature: float, use_temperature: float, activation_energy: float
) -> float:
    """How many hours in use one hour at a higher temperature stands for.

    Parameters
    ----------
    test_temperature, use_temperature : float
        In degrees Celsius.
    activation_energy : float
        In electronvolts. To estimate it from tests, use `fit_stress`.

    Returns
    -------
    float
        The factor, to pass to `mtbf_interval` as `acceleration`.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> round(tt.arrhenius_factor(125, 55, 0.7), 1)
    77.6
    """
    return Stress.checked(test_temperature, use_temperature, activation_energy).factor


class Law(NamedTuple):
    """A law that makes ln(mean life) a straight line in `mildness`, which falls as stress rises.

    `checked` refuses a stress level that the law cannot take.
    """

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
