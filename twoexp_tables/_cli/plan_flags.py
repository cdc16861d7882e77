"""The flags of `twoexp mtbf` and `twoexp plan`."""

import argparse
from typing import Any

from .._arguments import SIDES
from . import flags
from .running import Parser, add_command

_EXAMPLES = {
    "time": "twoexp plan time --fit 100 --confidence 60% --hours 1000 --acceleration 78",
    "risks": "twoexp plan risks --good-mtbf 2000 --bad-mtbf 1000",
    "sequential": "twoexp plan sequential --good-mtbf 2000 --bad-mtbf 1000 "
    "--time 5000 --failures 3",
    "assess": "twoexp plan assess --duration 18.8 --failures 13 --discrimination 2",
    "spares": "twoexp plan spares --time 80000 --failures 6 --further-time 40000",
    "size": "twoexp plan size --width 0.5",
}


def add_mtbf(commands: Any) -> None:
    """`twoexp mtbf`."""

    def mtbf(options: argparse.Namespace) -> None:
        """Bound the MTBF, failure rate and FIT from total time and failures."""
        from . import planning

        planning.mtbf(options)

    parser = add_command(
        commands,
        "mtbf",
        mtbf,
        "twoexp mtbf --time 800 --failures 2 --confidence 0.9",
        "twoexp mtbf --units 231 --hours 1000 --failures 0 --confidence 60% \\",
        "    --test-temperature 125 --use-temperature 55 --activation-energy 0.7",
    )
    add = parser.add_argument
    add("--time", type=float, help="total time on test, over all units")
    add("--units", type=int, help="instead of --time: this many units ...")
    add("--hours", type=float, help="... for this long each")
    add("--failures", type=int, required=True, help="failures seen; may be 0")
    flags.add_confidence(parser)
    add("--side", choices=SIDES, default="two-sided", help="of the MTBF (default two-sided)")
    add("--terminated", choices=("time", "failure"), default="time", help="what ended the test")
    add("--not-replaced", action="store_true", help="failed units stayed out of the test")
    _add_acceleration(parser)


def add_plan(commands: Any) -> None:
    """`twoexp plan` and its kinds."""

    def plan(options: argparse.Namespace) -> None:
        """Plan a test, or say what a given plan really risks."""
        from . import assessing, planning

        handlers = {
            "time": planning.plan_time,
            "risks": planning.plan_risks,
            "sequential": assessing.sequential,
            "assess": assessing.assess,
            "spares": planning.plan_spares,
            "size": planning.plan_size,
        }
        handlers[options.kind](options)

    top = add_command(commands, "plan", plan, *_EXAMPLES.values())
    kinds = top.add_subparsers(dest="kind", metavar="KIND", required=True)
    for name, add in (
        ("time", _add_time),
        ("risks", _add_risks),
        ("sequential", _add_sequential),
        ("assess", _add_assess),
        ("spares", _add_spares),
        ("size", _add_size),
    ):
        epilog = f"examples:\n  {_EXAMPLES[name]}"
        add(kinds.add_parser(name, help=add.__doc__, description=add.__doc__, epilog=epilog))


def _add_acceleration(parser: Parser) -> None:
    group = parser.add_argument_group("acceleration")
    group.add_argument(
        "--acceleration", type=float, default=1.0, help="hours in use for one on test"
    )
    flags.add_temperatures(group, float, "on test, in °C")


def _add_true_mtbf(parser: Parser) -> None:
    parser.add_argument("--true-mtbf", type=float, help="give the chance of passing at this MTBF")
    _add_acceleration(parser)


def _add_units(parser: Parser) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--units", type=int, help="units on test; gives the time for each")
    either.add_argument("--hours", type=float, help="the time for each unit; gives the units")


def _add_goal_risks(parser: Parser) -> None:
    parser.add_argument("--good-mtbf", type=float, required=True, help="should be accepted")
    parser.add_argument("--bad-mtbf", type=float, required=True, help="should be rejected")
    parser.add_argument("--producer-risk", type=flags.level, default=0.1, help="default 0.1")
    parser.add_argument("--consumer-risk", type=flags.level, default=0.1, help="default 0.1")
    flags.add_json(parser)
    _add_true_mtbf(parser)


def _add_time(parser: Parser) -> None:
    """the test that demonstrates an MTBF, a FIT or a reliability"""
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--mtbf", type=float, help="the MTBF to demonstrate")
    goal.add_argument("--fit", type=float, help="or the failures in 1e9 hours")
    goal.add_argument("--reliability", type=flags.level, help="or the share that survive ...")
    parser.add_argument("--at", type=float, metavar="TIME", help="... to this time")
    parser.add_argument("--failures", type=int, default=0, help="failures allowed (default 0)")
    _add_units(parser)
    parser.add_argument("--not-replaced", action="store_true", help="failed units stay out")
    flags.add_confidence(parser)
    _add_true_mtbf(parser)


def _add_risks(parser: Parser) -> None:
    """the shortest fixed test that meets a producer's and a consumer's risk"""
    _add_goal_risks(parser)
    _add_units(parser)


def _add_sequential(parser: Parser) -> None:
    """a sequential test that meets both risks"""
    _add_goal_risks(parser)
    add = parser.add_argument
    add("--max-time", type=float, help="the longest total time")
    add("--time", type=float, help="the total time so far ...")
    add("--failures", type=int, help="... and the failures, to get a decision")
    add("--plot", metavar="OUT.png", help="draw the decision chart and the characteristic")
    add("-o", "--output", metavar="OUT.csv", help="also write the decision table here")


def _add_assess(parser: Parser) -> None:
    """the true risks of a fixed plan, or of a sequential one in a file"""
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="a table headed failures, reject and accept")
    add("--time", type=float, help="a fixed plan's total time; with FILE, the time so far")
    add("--duration", type=float, help="or that time in multiples of the bad MTBF")
    add("--failures", type=int, help="the most that are accepted; with FILE, those so far")
    add("--good-mtbf", type=float, help="should be accepted")
    add("--bad-mtbf", type=float, help="should be rejected (default 1)")
    add("--discrimination", type=float, help="good MTBF / bad MTBF")
    add("--plan", metavar="NAME", help="which plan of the file")
    add("--multiples", action="store_true", help="the file's times are multiples of the bad MTBF")
    add("--plot", metavar="OUT.png", help="draw the operating characteristic")
    flags.add_json(parser)
    flags.add_source(parser)
    _add_true_mtbf(parser)


def _add_spares(parser: Parser) -> None:
    """a limit on the failures in a further time"""
    parser.add_argument("--time", type=float, required=True, help="the total time so far")
    parser.add_argument("--failures", type=int, required=True, help="the failures in it")
    parser.add_argument("--further-time", type=float, required=True, help="over all units")
    flags.add_confidence(parser)
    _add_acceleration(parser)


def _add_size(parser: Parser) -> None:
    """the sample size at which a two-parameter interval is narrow enough"""
    parser.add_argument("--width", type=float, required=True, help="in units of the scale estimate")
    parser.add_argument("--shortest", action="store_true", help="for the shortest interval")
    flags.add_target(parser)
    flags.add_confidence(parser)
