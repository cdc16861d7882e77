"""The flags of `twoexp`. Each subcommand imports its own code, so that `lookup` starts quickly."""

import sys
from collections.abc import Sequence

from .._arguments import SIDES
from .._families.axes import TYPED_AXES
from . import flags
from .options import Options
from .reading_flags import add_reading
from .running import Parser, Subcommands, add_command, run, top_parser

_TOP_EXAMPLES = """\
  twoexp lookup --n 19 --c 1 --q 0.975
  twoexp analyze failures.csv --location 0 -o report.html
  twoexp compare first.csv second.csv
  twoexp mtbf --time 800 --failures 2 --confidence 0.9
  twoexp plan time --mtbf 500 --failures 1 --confidence 0.9"""
_GOOD = "an MTBF that the test should accept"
_BAD = "a lower MTBF that the test should reject"
_PLAN_EXAMPLES = {
    "time": "twoexp plan time --fit 100 --confidence 60% --hours 1000 --acceleration 78",
    "risks": "twoexp plan risks --good-mtbf 2000 --bad-mtbf 1000",
    "sequential": "twoexp plan sequential --good-mtbf 2000 --bad-mtbf 1000 "
    "--time 5000 --failures 3",
    "assess": "twoexp plan assess --duration 18.8 --failures 13 --discrimination 2",
    "spares": "twoexp plan spares --time 80000 --failures 6 --further-time 40000",
    "size": "twoexp plan size --width 0.5",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run `twoexp` and return its exit status."""
    parser, commands = top_parser(
        "twoexp", "Exact inference on exponential lifetimes.", _TOP_EXAMPLES
    )
    for add in (_add_lookup, _add_analyze, _add_compare, _add_mtbf, _add_plan):
        add(commands)
    # A report written with -o quotes the command that made it.
    parser.set_defaults(words=list(sys.argv[1:] if argv is None else argv))
    return run(parser, argv)


def _add_lookup(commands: Subcommands) -> None:
    def lookup(options: Options) -> None:
        """Look up one factor, as you would in a printed table."""
        from . import lookup

        lookup.lookup(options)

    parser = add_command(
        commands,
        "lookup",
        lookup,
        "twoexp lookup --n 19 --c 1 --q 0.975",
        "twoexp lookup --n 19 --m 12 --p 0.1 --q 5% --json",
        "twoexp lookup tolerance --n 19 --content 0.95 --confidence 95% --side lower",
    )
    add = parser.add_argument
    add(
        "family",
        nargs="?",
        metavar="FAMILY",
        help="the kind of table, as listed by `tablegen table --help`; by default a percentile "
        "factor, which needs --n and --q",
    )
    add("--tables", metavar="FILE.h5", help="use your own table file, made by `tablegen build`")
    flags.add_json(parser)
    flags.add_axes(parser, TYPED_AXES.values())


def _add_analyze(commands: Subcommands) -> None:
    def analyze(options: Options) -> None:
        """Report the mean life (MTBF) and other limits from a life test."""
        from . import analyze

        analyze.analyze(options)

    parser = add_command(
        commands,
        "analyze",
        analyze,
        "twoexp analyze failures.csv --location 0 --side lower -o report.html",
        "twoexp analyze failures.csv --p 0.05,0.95 --survival-at 300",
        "twoexp analyze oven.csv --test-temperature celsius --use-temperature 55",
        "twoexp analyze field.xlsx --location 0 --status cens --failed 1 --json",
        "twoexp analyze --n 19 --m 12 --smallest 162 --scale 863.08",
    )
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="the test's records, as text, a workbook or HTML; - reads standard input",
    )
    flags.add_confidence(parser)
    add(
        "--side",
        choices=SIDES,
        help="which limits to give (default: both, but only the lower tolerance limit)",
    )
    add(
        "-o",
        "--output",
        metavar="REPORT",
        help="also write the report, with a record of its source, to a .html, .md or .txt file",
    )
    add("--plot", metavar="OUT.png", help="draw the data and the fitted model (.png, .pdf or .svg)")
    _add_questions(parser)
    _add_methods(parser)
    add_reading(parser)
    _add_stress(parser)
    _add_summary(parser)


def _add_questions(parser: Parser) -> None:
    add = parser.add_argument_group("what to report, beside the mean life").add_argument
    add(
        "--p",
        type=flags.levels,
        default=[],
        metavar="SHARES",
        help="the times by which these shares of units fail, as in 0.1,0.5; 0.1 is the B10 life",
    )
    add(
        "--survival-at",
        type=flags.times,
        default=[],
        metavar="TIMES",
        help="the chance that a unit lasts past each of these times, as in 300,1000",
    )
    add(
        "--content",
        type=flags.level,
        default=0.9,
        metavar="SHARE",
        help="the tolerance limit is a life that this share of units will reach (default 0.9)",
    )
    add(
        "--of",
        type=int,
        default=1,
        metavar="N",
        help="make the tolerance and prediction limits those for a lot of N new units",
    )
    add("--order", type=int, default=1, metavar="J", help="which failure of that lot (default 1)")
    add(
        "--later-failure",
        type=int,
        metavar="J",
        help="when failure number J of this test will come, if the test keeps running",
    )
    add(
        "--running",
        choices=("all", "last"),
        help="for --later-failure: whether all unfailed units still run, or only the oldest",
    )


def _add_methods(parser: Parser) -> None:
    add = parser.add_argument_group("other methods").add_argument
    add(
        "--sharp",
        action="store_true",
        help="narrower limits when failures were only found at inspections",
    )
    add("--shortest", action="store_true", help="the shortest intervals, whose tails are unequal")
    add(
        "--tails",
        choices=("equal", "any"),
        default="equal",
        help="for a two-sided tolerance interval: any is exact, and equal (the default) is wider",
    )
    add(
        "--approx",
        action="store_true",
        help="Krishnamoorthy and Xia's closed-form approximations in place of exact limits",
    )
    add(
        "--single-failure",
        type=int,
        metavar="J",
        help="also give limits on the mean from the time of failure J alone; needs --location",
    )
    add(
        "--sample-median",
        action="store_true",
        help="also give Abu-Shawiesh's limits on the median, which hold less often than stated",
    )


def _add_stress(parser: Parser) -> None:
    group = parser.add_argument_group(
        "several stress levels",
        "To fit an activation energy, give --test-temperature COLUMN and --use-temperature,\n"
        "with no --activation-energy. For another stress, these flags fit a power law.",
    )
    group.add_argument("--stress", metavar="COLUMN", help="the column of voltage, load or the like")
    group.add_argument("--use-stress", type=float, metavar="LEVEL", help="its level in use")


def _add_summary(parser: Parser) -> None:
    add = parser.add_argument_group("summary statistics, instead of a file").add_argument
    add("--n", type=int, help="the units on test")
    add("--m", type=int, help="the failures seen, which may be 0 (default: all units failed)")
    add("--smallest", type=float, metavar="TIME", help="the first failure time")
    add("--scale", type=float, help="the total time on test after the first failure, divided by m")
    add(
        "--total-time",
        type=float,
        metavar="TIME",
        help="the running time of all units together, instead of --scale",
    )


def _add_compare(commands: Subcommands) -> None:
    def compare(options: Options) -> None:
        """Compare the mean lives of two or more samples."""
        from . import compare

        compare.compare(options)

    parser = add_command(
        commands,
        "compare",
        compare,
        "twoexp compare first.csv second.csv --p 0.05",
        "twoexp compare all.csv --group vendor --method mover",
    )
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="a file for each sample, or one file with a column that names the groups",
    )
    flags.add_target(parser)
    flags.add_confidence(parser)
    flags.add_side(parser, "which limits to give on each difference and ratio")
    add(
        "--method",
        default="gpq",
        help="how differences are bounded: gpq (the default) holds its level best; the others are "
        "mna, mna-median, mover, smna, smover and kharrati-kopaei",
    )
    add_reading(parser)


def _add_mtbf(commands: Subcommands) -> None:
    def mtbf(options: Options) -> None:
        """Give limits on the MTBF, failure rate and FIT, from total time and failures."""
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
    _add_acceleration(parser)


def _add_plan(commands: Subcommands) -> None:
    def plan(options: Options) -> None:
        """Plan a test, or say what a given plan really risks."""
        from . import planning

        handlers = {
            "time": planning.plan_time,
            "risks": planning.plan_risks,
            "sequential": planning.plan_sequential,
            "assess": planning.plan_assess,
            "spares": planning.plan_spares,
            "size": planning.plan_size,
        }
        handlers[options.kind](options)

    top = add_command(commands, "plan", plan, *_PLAN_EXAMPLES.values())
    kinds = top.add_subparsers(dest="kind", metavar="KIND", required=True)
    for name, add in (
        ("time", _add_time),
        ("risks", _add_risks),
        ("sequential", _add_sequential),
        ("assess", _add_assess),
        ("spares", _add_spares),
        ("size", _add_size),
    ):
        epilog = f"examples:\n  {_PLAN_EXAMPLES[name]}"
        add(kinds.add_parser(name, help=add.__doc__, description=add.__doc__, epilog=epilog))


def _add_acceleration(parser: Parser) -> None:
    group = parser.add_argument_group("acceleration")
    group.add_argument(
        "--acceleration",
        type=float,
        default=1.0,
        metavar="FACTOR",
        help="how many hours in use one hour on test stands for",
    )
    flags.add_temperatures(group, float, "the temperature on test, in °C")


def _add_true_mtbf(parser: Parser) -> None:
    parser.add_argument(
        "--true-mtbf", type=float, help="also give the chance of passing if this is the true MTBF"
    )
    _add_acceleration(parser)


def _add_limits_after_stop(parser: Parser) -> None:
    flags.add_confidence(parser)
    flags.add_side(parser, "which limits to give on the MTBF after a sequential test has stopped")


def _add_units(parser: Parser) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--units", type=int, help="the units on test, to be told how long each must run"
    )
    either.add_argument(
        "--hours", type=float, help="how long each unit can run, to be told how many are needed"
    )


def _add_goal_risks(parser: Parser) -> None:
    parser.add_argument("--good-mtbf", type=float, required=True, help=_GOOD)
    parser.add_argument("--bad-mtbf", type=float, required=True, help=_BAD)
    parser.add_argument(
        "--producer-risk",
        type=flags.level,
        default=0.1,
        help="the greatest chance of rejecting the good MTBF (default 0.1)",
    )
    parser.add_argument(
        "--consumer-risk",
        type=flags.level,
        default=0.1,
        help="the greatest chance of accepting the bad MTBF (default 0.1)",
    )
    _add_true_mtbf(parser)


def _add_time(parser: Parser) -> None:
    """the test that demonstrates an MTBF, a FIT or a reliability"""
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--mtbf", type=float, help="the MTBF to demonstrate")
    goal.add_argument(
        "--fit", type=float, help="the failure rate to demonstrate, as failures in 1e9 hours"
    )
    goal.add_argument(
        "--reliability",
        type=flags.level,
        help="the share of units to be shown to last past the time of --at",
    )
    parser.add_argument(
        "--at", type=float, metavar="TIME", help="the time that goes with --reliability"
    )
    parser.add_argument(
        "--failures",
        type=int,
        default=0,
        help="the most failures with which the test passes (default 0)",
    )
    _add_units(parser)
    parser.add_argument(
        "--not-replaced", action="store_true", help="failed units will not be replaced"
    )
    flags.add_confidence(parser)
    _add_true_mtbf(parser)


def _add_risks(parser: Parser) -> None:
    """the shortest fixed test that meets a producer's and a consumer's risk"""
    _add_goal_risks(parser)
    flags.add_json(parser)
    _add_units(parser)


def _add_sequential(parser: Parser) -> None:
    """a sequential test that meets both risks"""
    _add_goal_risks(parser)
    add = parser.add_argument
    add("--max-time", type=float, help="the longest total time that the test may take")
    add(
        "--time",
        type=float,
        help="the total time so far, to be told the decision and any limits on the MTBF",
    )
    add("--failures", type=int, help="the failures so far, which go with --time")
    _add_limits_after_stop(parser)
    add(
        "--plot",
        metavar="OUT.png",
        help="draw the decision chart and the chance of passing at each MTBF",
    )
    add("-o", "--output", metavar="OUT.csv", help="also write the decision table here")


def _add_assess(parser: Parser) -> None:
    """the true risks of a fixed plan, or of a sequential one in a file"""
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="a sequential plan, as a table with the columns failures, reject and accept",
    )
    add(
        "--time",
        type=float,
        help="the total time of a fixed plan; or, with a FILE, the total time so far",
    )
    add(
        "--duration",
        type=float,
        help="a fixed plan's total time in multiples of the bad MTBF, instead of --time",
    )
    add(
        "--failures",
        type=int,
        help="the most failures that a fixed plan accepts; or, with a FILE, the failures so far",
    )
    add("--good-mtbf", type=float, help=_GOOD)
    add("--bad-mtbf", type=float, help=f"{_BAD} (default 1)")
    add("--discrimination", type=float, help="the good MTBF divided by the bad one")
    add("--plan", metavar="NAME", help="which plan to take, if the file holds several")
    add("--multiples", action="store_true", help="the file's times are multiples of the bad MTBF")
    add("--plot", metavar="OUT.png", help="draw the chance of passing at each true MTBF")
    _add_limits_after_stop(parser)
    flags.add_source(parser)
    _add_true_mtbf(parser)


def _add_spares(parser: Parser) -> None:
    """a limit on the failures in a further time"""
    parser.add_argument("--time", type=float, required=True, help="the total time so far")
    parser.add_argument("--failures", type=int, required=True, help="the failures in that time")
    parser.add_argument(
        "--further-time",
        type=float,
        required=True,
        help="the running time to come, of all units together",
    )
    flags.add_confidence(parser)
    _add_acceleration(parser)


def _add_size(parser: Parser) -> None:
    """the sample size at which a two-parameter interval is narrow enough"""
    parser.add_argument(
        "--width",
        type=float,
        required=True,
        help="the greatest width of the interval, as a multiple of the estimated scale",
    )
    parser.add_argument(
        "--shortest",
        action="store_true",
        help="plan for the shortest interval, whose tails are unequal",
    )
    flags.add_target(parser)
    flags.add_confidence(parser)
