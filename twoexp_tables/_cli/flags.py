"""Flags that several subcommands take."""

import argparse
import math
from collections.abc import Collection, Iterable
from decimal import Decimal, DecimalException

from .. import _arguments as arguments
from .._families.axes import TYPED_AXES, Axis
from .options import Options
from .parser import Parser


def level(text: str) -> float:
    """Parse a level written as 0.95 or as 95%."""
    try:
        divisor = 100 if text.endswith("%") else 1
        return float(Decimal(text.removesuffix("%")) / divisor)
    except DecimalException:
        raise argparse.ArgumentTypeError(f"{text!r} is not a level such as 0.95 or 95%") from None


def levels(text: str) -> list[float]:
    """Parse levels separated by commas."""
    return [level(item) for item in text.split(",")]


def add_confidence(parser: Parser) -> None:
    """Add --confidence or --alpha, and --json."""
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--confidence",
        type=level,
        default=0.95,
        metavar="LEVEL",
        help="how often such limits hold, as in 0.9 or 90%% (default 95%%)",
    )
    either.add_argument("--alpha", type=level, help="1 - confidence, instead of --confidence")
    add_json(parser)


def add_side(parser: Parser, meaning: str) -> None:
    """Add --side, where it is two-sided by default."""
    parser.add_argument(
        "--side", choices=arguments.SIDES, default="two-sided", help=f"{meaning} (default: both)"
    )


def confidence(options: Options) -> float:
    """The level that --confidence or --alpha gives."""
    if options.alpha is None:
        return arguments.probability("confidence", options.confidence)
    return float(arguments.complement(arguments.probability("alpha", options.alpha)))


def add_json(parser: Parser) -> None:
    """Add --json."""
    parser.add_argument(
        "--json", action="store_true", help="print JSON instead of text; infinity is null"
    )


def add_target(parser: Parser) -> None:
    """Add --c or --p."""
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--c",
        type=float,
        help="ask about location + C * scale; 1 is the mean life, and C may be negative",
    )
    either.add_argument(
        "--p",
        type=level,
        metavar="SHARE",
        help="ask about the time by which this share of units fail",
    )


def target(c: float | None, p: float | None) -> float:
    """The c of location + c * scale that --c or --p gives."""
    if p is not None:
        return -math.log1p(-arguments.probability("p", p))
    return 1.0 if c is None else c


def times(text: str) -> tuple[float, ...]:
    """Parse numbers separated by commas."""
    try:
        return tuple(float(item) for item in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 300,1000") from None


def is_number(text: str) -> bool:
    """Whether a flag's value is a number, and not the name of a column."""
    try:
        float(text)
    except ValueError:
        return False
    return True


def add_report(parser: Parser) -> None:
    """Add -o, for a report."""
    parser.add_argument(
        "-o",
        "--output",
        metavar="REPORT",
        help="also write the report, with a record of its source, to a .html, .md or .txt file",
    )


def add_axes(parser: Parser, axes: Iterable[Axis]) -> None:
    """Add one flag for each axis."""
    group = parser.add_argument_group(
        "the table's arguments",
        "Each takes a value, a list or a range: 3:20,25:40:5,100 is 3 to 20, then 25 to 40\n"
        "in steps of 5, then 100. A level may be written 0.95 or 95%.",
    )
    for axis in axes:
        words = arguments.SIDES if axis.name == "side" else axis.words
        meaning = axis.meaning
        if words:
            meaning += f": {', '.join(words)}"
        group.add_argument(axis.flag, metavar="LIST", help=meaning)


def given_axes(options: Options, of_family: Collection[str] = ()) -> dict[str, str]:
    """The text of each axis that was given, with --m or --failures under the family's own name."""
    texts = {name: text for name in TYPED_AXES if (text := getattr(options, name)) is not None}
    for typed, own in (("m", "failures"), ("failures", "m")):
        if typed in texts and own not in texts and own in of_family:
            texts[own] = texts.pop(typed)
    return texts


def add_temperatures(parser: argparse._ActionsContainer, kind: type, on_test: str) -> None:
    """Add the conditions of an Arrhenius factor."""
    parser.add_argument("--test-temperature", type=kind, metavar="C", help=on_test)
    parser.add_argument(
        "--use-temperature", type=float, metavar="C", help="the temperature in use, in °C"
    )
    parser.add_argument(
        "--activation-energy",
        type=float,
        metavar="EV",
        help="a known activation energy in eV, for the Arrhenius factor between the two",
    )


def add_source(parser: argparse._ActionsContainer, reads_pdf: bool = False) -> None:
    """Add the flags of the shared file reader."""
    parser.add_argument(
        "--decimal", choices=("point", "comma"), help="the decimal mark, if it is not detected"
    )
    parser.add_argument("--sheet", help="a workbook's sheet, or the number of a table on a page")
    page_help = "which page of a PDF to read" if reads_pdf else argparse.SUPPRESS
    parser.add_argument("--page", type=int, help=page_help)
    parser.add_argument(
        "--encoding", help="the text encoding, such as cp1252, if it is not detected"
    )
