"""`twoexp mtbf`: what a total time and a count of failures show."""

import math
from dataclasses import replace

from .. import _arguments as arguments
from .._arguments import Side
from .._errors import InputError
from .._inference.interval import OPPOSITE_SIDE, Interval
from .._inference.mtbf import availability_interval, mtbf_confidence, mtbf_interval, survival_from
from .._inference.unreplaced import UnreplacedTest
from .._report import result_blocks, sentences
from .._report.analysis import answer_section
from .._report.figures import TOTAL_DIGITS, as_given, figure, per, percent
from .._report.interval_table import Row, interval_blocks
from .._report.request import survival_key
from .._report.result_blocks import JsonObject
from .._report.sentences import Wording
from .._report.writers import Paragraph, SectionBlock, as_text
from . import flags, reporting
from .acceleration import acceleration, add_acceleration
from .options import Options
from .parser import Parser
from .running import set_handler, show

_IF_SEQUENTIAL = "After a sequential test these limits do not hold: use `twoexp plan assess`."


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
    counted = _unreplaced_test(options, speed.factor)
    if terminated == "failure" and not counted:
        options.no_effect("a test that stopped at a failure is exact either way", "not_replaced")
    unit = "hours" if options.was_given("hours") else ""
    rows = _rows(options, time, speed.factor, options.side, unit)
    one_sided = _rows(options, time, speed.factor, "lower", unit)
    intervals = {key: row.interval for key, row in rows.items()}
    if not failures and not options.was_given("side"):
        # Two sides would spend half of the risk on an upper limit that does not exist.
        rows = one_sided
    answer = [sentences.estimate("the MTBF", rows["mtbf"].interval, Wording(unit))]
    if not failures:
        answer.append(sentences.NO_FAILURES)
    for key, row in rows.items():
        if key not in ("mtbf", "rate", "fit"):
            answer.append(sentences.estimate(f"the {row.name}", row.interval, Wording()))
    lower = one_sided["mtbf"].interval.low
    answer.append(sentences.data_sheet(lower, confidence, unit))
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
        if counted:
            reached = counted.confidence(goal)
        else:
            reached = mtbf_confidence(time * speed.factor, failures, goal, terminated)
        record["goal"] = {"mtbf": goal, "confidence": reached, "shown": reached >= confidence}
        answer.insert(0, _goal_verdict(as_given(goal, unit), reached, confidence))
    stop = "a set time" if terminated == "time" else "the last failure"
    run = f"a total time of {figure(time, unit, digits=TOTAL_DIGITS)}"
    if counted:
        run = f"{as_given(options.hours, unit)}, among {options.units} units"
    data = f"The test had {as_given(failures, 'failures')} in {run}, and stopped at {stop}."
    sections = [
        answer_section(answer),
        answer_section([data, *speed.sentences], "Data"),
        SectionBlock("Limits", interval_blocks(rows.values())),
        SectionBlock("", [Paragraph(_IF_SEQUENTIAL)]),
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


def _unreplaced_test(options: Options, speed: float) -> UnreplacedTest | None:
    """The test, if some units dropped out of it, so that units times hours overstates its time."""
    if not (options.not_replaced and options.was_given("units") and options.failures > 0):
        return None
    if options.failures >= options.units:
        raise InputError(
            "with --not-replaced, --failures must be less than --units",
            remedy="if every unit failed, give the sum of their times as --time instead",
        )
    return UnreplacedTest(
        options.units, options.hours * speed, options.failures, options.terminated
    )


def _rows(options: Options, time: float, speed: float, side: Side, unit: str) -> dict[str, Row]:
    """The MTBF, the rate and FIT, and then any chance of survival and the availability."""
    failures, terminated = options.failures, options.terminated
    confidence = flags.confidence(options)
    counted = _unreplaced_test(options, speed)

    def limits(quantity: str, which: Side) -> Interval:
        if counted:
            return counted.interval(confidence, which, quantity)
        return mtbf_interval(
            time,
            failures,
            confidence,
            which,
            terminated,
            acceleration=speed,
            quantity=quantity,
            replaced=not options.not_replaced,
        )

    life = limits("mtbf", side)
    rows = {
        "mtbf": Row("MTBF", life, unit),
        "rate": Row("failure rate", limits("rate", OPPOSITE_SIDE[side]), per(unit)),
        "fit": Row("FIT", limits("fit", OPPOSITE_SIDE[side]), "per 1e9 hours"),
    }
    for t in options.survival_at:
        name = f"chance of no failure in {as_given(t, unit)}"
        rows[survival_key(t)] = Row(name, survival_from(life, t))
    if options.downtime is not None:
        wanted = "finite and above 0 if there are failures, and 0 if there are none"
        fits = 0 < options.downtime < math.inf if failures else options.downtime == 0
        arguments.require("--downtime", options.downtime, fits, wanted)
        share = availability_interval(
            time * speed, options.downtime, failures, confidence, side, terminated
        )
        if counted or life.guarantee == "approximate":
            share = replace(share, guarantee="approximate")
        rows["availability"] = Row("availability", share)
    return rows


def _goal_verdict(goal: str, reached: float, confidence: float) -> str:
    """Whether a test shows an MTBF at the stated confidence, and the confidence that it reaches."""
    outcome = "shows" if reached >= confidence else "does not show"
    # Rounded down, so that it never claims the stated confidence without reaching it.
    floor = min(math.floor(reached * 1e4), 9999) / 1e4
    return (
        f"With {percent(confidence)} confidence, one-sided, this test {outcome} an MTBF of at "
        f"least {goal}. The confidence that it reaches for that goal is {percent(floor)}."
    )
