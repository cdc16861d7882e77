"""`twoexp mtbf`: what a total time and a count of failures show."""

from .. import _arguments as arguments
from .._errors import InputError
from .._inference.interval import OPPOSITE_SIDE
from .._inference.mtbf import mtbf_interval
from .._report import result_blocks, sentences
from .._report.result_blocks import JsonObject
from .._report.writers import SectionBlock, as_text, paragraph
from . import flags
from .acceleration import acceleration, add_acceleration
from .options import Options
from .running import Parser, set_handler, show

_IF_SEQUENTIAL = (
    "If a sequential plan stopped the test, these limits do not hold. `twoexp plan assess FILE` "
    "and `twoexp plan sequential` give the right ones, from --time and --failures."
)


def add_flags(parser: Parser) -> None:
    """The command's examples and flags."""
    set_handler(
        parser,
        mtbf,
        "twoexp mtbf --time 800 --failures 2 --confidence 0.9",
        "twoexp mtbf --units 231 --hours 1000 --failures 0 --confidence 60% \\",
        "    --test-temperature 125 --use-temperature 55 --activation-energy 0.7",
    )
    add = parser.add_argument
    add("--time", type=float, help="the running time of all units together")
    add("--units", type=int, help="the number of units; give this and --hours instead of --time")
    add("--hours", type=float, help="how long each unit ran")
    add("--failures", type=int, required=True, help="the failures seen, which may be 0")
    flags.add_confidence(parser)
    flags.add_side(parser, "which limits to give on the MTBF; lower gives the upper one on FIT")
    add(
        "--terminated",
        choices=("time", "failure"),
        default="time",
        help="whether the test was planned to stop at a set time (the default) or at a failure",
    )
    add("--not-replaced", action="store_true", help="failed units stayed out of the test")
    add_acceleration(parser)


def mtbf(options: Options) -> None:
    """Print one pair of bounds as MTBF, failure rate and FIT."""
    given = {name for name in ("time", "units", "hours") if getattr(options, name) is not None}
    if given not in ({"time"}, {"units", "hours"}):
        raise InputError("give --time, or both --units and --hours")
    time = options.time
    if time is None:
        units = arguments.whole("units", options.units, 1, 10**12)
        time = units * arguments.positive("hours", options.hours)
    confidence = flags.confidence(options)
    speed = acceleration(options)
    intervals = {
        quantity: mtbf_interval(
            time,
            options.failures,
            confidence,
            options.side if quantity == "mtbf" else OPPOSITE_SIDE[options.side],
            options.terminated,
            acceleration=speed.factor,
            quantity=quantity,
            replaced=not options.not_replaced,
        )
        for quantity in ("mtbf", "rate", "fit")
    }
    counted = time * speed.factor, options.failures, confidence, options.terminated
    sentence = sentences.data_sheet(*counted)
    shown = dict(zip(("MTBF", "failure rate", "FIT"), intervals.values(), strict=True))
    lines = [
        paragraph(sentences.estimate("the MTBF", intervals["mtbf"], sentences.Wording())),
        "",
        f"total time {time:.15g}, failures {options.failures}, {options.terminated}-terminated",
        *speed.lines,
        "",
        as_text([SectionBlock("", result_blocks.interval_blocks(shown))]),
        "FIT is failures in 1e9 hours, if the time is in hours.",
        paragraph(_IF_SEQUENTIAL),
        "",
        paragraph(sentence),
    ]
    lower = mtbf_interval(*counted[:3], "lower", options.terminated).low
    record: JsonObject = {
        "time": time,
        "failures": options.failures,
        "terminated": options.terminated,
        "acceleration": speed.factor,
        "intervals": result_blocks.interval_records(intervals),
        "one_sided": {"mtbf": lower, "fit": 1e9 / lower},
    }
    show(options, record, lines)
