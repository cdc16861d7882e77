"""Reading TOML specifications, with errors that say where and what to type instead."""

import os
import tomllib
from collections.abc import Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from twoexp_tables._errors import InputError
from twoexp_tables._families import suggestion
from twoexp_tables._files import check_path

_MAX_BYTES = 2**20


def read_text(path: str | os.PathLike[str]) -> str:
    """A specification or template, with line ends and byte-order mark normalised."""
    check_path(path)
    with Path(path).open("rb") as stream:
        content = stream.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of 1 MB")
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    try:
        return content.decode(encoding).replace("\r\n", "\n")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text", remedy="save it as UTF-8") from None


class TomlTable:
    """One TOML table whose keys are known."""

    def __init__(self, values: object, where: str, keys: Collection[str]) -> None:
        if not isinstance(values, Mapping):
            raise InputError(f"{where} must be a TOML table")
        for key in values:
            if key not in keys:
                raise InputError(
                    f"{where} has an unknown key {key!r}", remedy=suggestion(key, keys)
                )
        self.values: Mapping[str, Any] = values
        self.where = where

    @classmethod
    def parse(cls, text: str, where: str, keys: Collection[str]) -> "TomlTable":
        """The top of a specification. Decimals are kept as typed."""
        try:
            values = tomllib.loads(text, parse_float=Decimal)
            str(values)  # An integer in hexadecimal can be too long for a message to quote.
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{where} is not valid TOML: {error}") from None
        except (ValueError, ArithmeticError):
            # These come from int(), str() and Decimal().
            raise InputError(f"{where} has a number that is too large to read") from None
        except RecursionError:
            raise InputError(f"{where} is nested too deeply to read") from None
        return cls(values, where, keys)

    def _get(
        self, key: str, default: str | float | None, kinds: tuple[type, ...], wanted: str
    ) -> Any:
        if key not in self.values and default is None:
            raise InputError(f"{self.where} needs the key {key!r}")
        value = self.values.get(key, default)
        if type(value) not in kinds:
            raise InputError(f"in {self.where}, {key} must be {wanted}, got {value}")
        return value

    def text(self, key: str, default: str | None = None) -> str:
        """A string; with no default it is required."""
        return self._get(key, default, (str,), "text in quotes")

    def choice(self, key: str, default: str, options: Collection[str]) -> str:
        """One of a few words."""
        if (word := self.text(key, default)) not in options:
            raise InputError(
                f"in {self.where}, {key} cannot be {word!r}", remedy=suggestion(word, options)
            )
        return word

    def flag(self, key: str, default: bool = False) -> bool:
        """true or false."""
        return self._get(key, default, (bool,), "true or false")

    def number(self, key: str, default: float | None, low: float, high: float) -> float:
        """A number in a closed range."""
        # By way of Decimal, an integer too large for a float becomes infinite.
        value = float(Decimal(self._get(key, default, (int, float, Decimal), "a number")))
        if not low <= value <= high:
            raise InputError(f"in {self.where}, {key} must be from {low} to {high}, got {value:g}")
        return value

    def whole(self, key: str, default: int | None, low: int, high: int) -> int:
        """A whole number in a closed range."""
        self._get(key, default, (int,), "a whole number")
        return int(self.number(key, default, low, high))

    def listed(self, key: str, default: str | None = None) -> str:
        """A value or an array of them, as it would be typed after a flag."""
        value = self._get(key, default, (str, int, bool, Decimal, list), "a value or an array")
        if isinstance(value, list):
            return ",".join(map(str, value))
        return str(value)

    def tables(self, key: str, keys: Collection[str]) -> list["TomlTable"]:
        """An array of tables, with at least one."""
        items = self._get(key, None, (list,), f"written as [[{key}]]")
        if not items:
            raise InputError(f"{self.where} needs at least one [[{key}]]")
        return [
            TomlTable(item, f"{key} {place} of {self.where}", keys)
            for place, item in enumerate(items, 1)
        ]
