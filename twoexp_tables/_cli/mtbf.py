"""`twoexp mtbf`: what a total time and a count of failures show."""

from collections.abc import Iterator
from dataclasses import replace

from .. import _arguments as arguments
from .._errors import InputError
from .._inference.interval import OPPOSITE_SIDE, Interval
from .._inference.mtbf import availability_interval, mtbf_confidence, mtbf_interval, survival_from
from .._report import result_blocks, sentences
from .._report.analysis import answer_section
from .._report.request import survival_key
from .._report.result_blocks import JsonObject
from .._report.sentences import Wording
from .._report.writers import Paragraph, SectionBlock, as_text
from . import flags, reporting
from .acceleration import acceleration, add_acceleration
from .options import Options
from .parser import Parser
from .running import set_handler, show

_ROW_NAMES = {"mtbf": "MTBF", "rate": "failure rate", "fit": "FIT"}
_FIT = "FIT is failures in 1e9 hours, if the time is in hours."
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
        "twoexp mtbf --time 6000 --failures 2 --goal 1000 --survival-at 50 --downtime 9",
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
    flags.add_report(parser)
    add = parser.add_argument_group("what to report, beside the MTBF").add_argument
    add("--goal", type=float, metavar="MTBF", help="the confidence with which the test shows this")
    add(
        "--survival-at",
        type=flags.times,
        default=[],
        metavar="TIMES",
        help="the chance of no failure in each of these times, as in 50,1000",
    )
    add(
        "--downtime",
        type=float,
        metavar="TIME",
        help="the availability, if all the repairs together took this long",
    )
    add_acceleration(parser)


def mtbf(options: Options) -> None:
    """Print one pair of bounds as MTBF, failure rate and FIT, and what follows from them."""
    reporting.check_report_path(options)
    time, speed = _total_time(options), acceleration(options)
    failures, terminated = options.failures, options.terminated
    confidence = flags.confidence(options)
    if terminated == "failure":
        options.no_effect("a test that stopped at a failure is exact either way", "not_replaced")
    intervals = {
        quantity: mtbf_interval(
            time,
            failures,
            confidence,
            options.side if quantity == "mtbf" else OPPOSITE_SIDE[options.side],
            terminated,
            acceleration=speed.factor,
            quantity=quantity,
            replaced=not options.not_replaced,
        )
        for quantity in _ROW_NAMES
    }
    time_in_use = time * speed.factor
    answer = [sentences.estimate("the MTBF", intervals["mtbf"], Wording())]
    # With no failures, an estimate of 1 would promise too much.
    in_words = sentences.estimate if failures else sentences.limits
    for key, subject, interval in _further_intervals(options, intervals["mtbf"], time_in_use):
        intervals[key] = interval
        answer.append(in_words(subject, interval, Wording()))
    lower = mtbf_interval(time_in_use, failures, confidence, "lower", terminated).low
    record: JsonObject = {
        "time": time,
        "failures": failures,
        "terminated": terminated,
        "acceleration": speed.factor,
        "intervals": result_blocks.interval_records(intervals),
        "one_sided": {"mtbf": lower, "fit": 1e9 / lower},
    }
    if options.goal is not None:
        goal = arguments.positive("--goal", options.goal)
        reached = mtbf_confidence(time_in_use, failures, goal, terminated)
        record["goal"] = {"mtbf": goal, "confidence": reached, "shown": reached >= confidence}
        answer.insert(0, sentences.goal_verdict(goal, reached, confidence))
    data = f"total time {time:.15g}, failures {failures}, {terminated}-terminated"
    table = result_blocks.interval_blocks(intervals, _ROW_NAMES)
    sections = [
        answer_section(answer),
        answer_section([data, *speed.sentences], "Data"),
        SectionBlock("Limits", [*table, Paragraph(_FIT), Paragraph(_IF_SEQUENTIAL)]),
        answer_section([sentences.data_sheet(time_in_use, failures, confidence, terminated)], ""),
    ]
    if options.output:
        reporting.write_report(options, "MTBF from a total time", sections, {})
    show(options, record, [as_text(sections)])


def _total_time(options: Options) -> float:
    given = set(filter(options.was_given, ("time", "units", "hours")))
    if given == {"time"}:
        return float(options.time)
    if given != {"units", "hours"}:
        raise InputError("give --time, or both --units and --hours")
    units = arguments.whole("units", options.units, 1, 10**12)
    return units * arguments.positive("hours", options.hours)


def _further_intervals(
    options: Options, life: Interval, up_time: float
) -> Iterator[tuple[str, str, Interval]]:
    """The key, the subject of a sentence and the limits, for survival and availability."""
    for t in options.survival_at:
        yield survival_key(t), f"the chance of no failure in {t:.15g}", survival_from(life, t)
    if options.downtime is None:
        return
    level = life.confidence, life.side
    share = availability_interval(
        up_time, options.downtime, options.failures, *level, options.terminated
    )
    if life.guarantee == "approximate":
        share = replace(share, guarantee="approximate")
    yield "availability", "the availability, which is the share of time spent running,", share
