"""The flags of `twoexp`. Each subcommand imports its own code, so that `lookup` starts quickly."""

import argparse
from collections.abc import Sequence
from typing import Any

from .._arguments import SIDES
from .._lookup import Tables
from . import flags
from .running import add_command, run, strict_json, top_parser

_EXAMPLES = """\
  twoexp lookup --n 19 --c 1 --q 0.975
  twoexp analyze failures.csv --content 0.95 --plot fit.png
  twoexp compare first.csv second.csv
  twoexp mtbf --time 800 --failures 2 --confidence 0.9
  twoexp plan time --mtbf 500 --failures 1 --confidence 0.9"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run `twoexp` and return its exit status."""
    parser, commands = top_parser("twoexp", "Exact inference on exponential lifetimes.", _EXAMPLES)
    for add in (_add_lookup, _add_analyze, _add_compare, _add_mtbf, _add_plan):
        add(commands)
    return run(parser, argv)


def _add_lookup(commands: Any) -> None:
    def lookup(options: argparse.Namespace) -> None:
        """Look up one percentile of the pivot."""
        tables = Tables.open(options.tables) if options.tables else Tables()
        c, m = flags.target(options), options.n if options.m is None else options.m
        found = tables.lookup(options.q, options.n, c, m=m)
        if options.json:
            print(strict_json({"n": options.n, "m": m, "c": c, "q": options.q} | found._asdict()))
        else:
            print(f"{found.value!r}  ({found.source}, error at most {found.error:.1e})")

    parser = add_command(
        commands,
        "lookup",
        lookup,
        "twoexp lookup --n 19 --c 1 --q 0.975",
        "twoexp lookup --n 19 --m 12 --p 0.1 --q 5% --json",
    )
    parser.add_argument("--n", type=int, required=True, help="units on test")
    parser.add_argument("--m", type=int, help="failures seen (default n)")
    flags.add_target(parser)
    parser.add_argument("--q", type=flags.level, required=True, help="lower-tail probability")
    parser.add_argument("--tables", metavar="FILE.h5", help="a file from `tablegen build`")
    flags.add_json(parser)


def _add_analyze(commands: Any) -> None:
    def analyze(options: argparse.Namespace) -> None:
        """Fit a life test and report its limits."""
        from . import analyze

        analyze.analyze(options)

    def times(text: str) -> list[float]:
        return [float(item) for item in text.split(",")]

    parser = add_command(
        commands,
        "analyze",
        analyze,
        "twoexp analyze failures.csv --p 0.05,0.95 --survival-at 300",
        "twoexp analyze field.xlsx --location 0 --status cens --failed 1 --json",
        "twoexp analyze --n 19 --m 12 --smallest 162 --scale 863.08",
    )
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="CSV, TSV, text or xlsx; - for standard input")
    flags.add_confidence(parser)
    add("--side", choices=SIDES, help="default: two-sided, but lower for tolerance limits")
    add("--shortest", action="store_true", help="shortest intervals, not equal tails")
    add("--approx", action="store_true", help="the papers' MNA approximations")
    add("--p", type=flags.levels, default=[], help="quantiles to bound, between commas")
    add("--survival-at", type=times, default=[], metavar="TIMES", help="times to bound survival at")
    add("--content", type=flags.level, default=0.9, help="of the tolerance limit (default 0.9)")
    add("--order", type=int, default=1, help="tolerance and prediction are for this failure ...")
    add("--of", type=int, default=1, help="... among this many future units")
    add("--later-failure", type=int, metavar="J", help="bound failure J of the running test")
    add("--single-failure", type=int, metavar="J", help="also bound the mean from failure J alone")
    add("--sample-median", action="store_true", help="also show Abu-Shawiesh's rule")
    add("--plot", metavar="OUT.png", help="draw the probability plot and the survival curve")
    flags.add_reading(parser)
    add = parser.add_argument_group("summary statistics, instead of a file").add_argument
    add("--n", type=int, help="units on test")
    add("--m", type=int, help="failures seen (default n)")
    add("--smallest", type=float, help="the first failure time")
    add("--scale", type=float, help="total time on test past the first failure, over m")
    add("--total-time", type=float, help="total time on test from 0, instead of --scale")


def _add_compare(commands: Any) -> None:
    def compare(options: argparse.Namespace) -> None:
        """Compare two or more samples."""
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
    add("files", nargs="+", metavar="FILE", help="one for each sample, or one with a group column")
    flags.add_target(parser)
    flags.add_confidence(parser)
    add("--side", choices=SIDES, default="two-sided")
    add(
        "--method",
        default="gpq",
        help="gpq (default), mna, mna-median, smna, mover, smover, kharrati-kopaei",
    )
    flags.add_reading(parser)


def _add_mtbf(commands: Any) -> None:
    def mtbf(options: argparse.Namespace) -> None:
        """Bound the MTBF, failure rate and FIT from total time and failures."""
        from . import planning

        planning.mtbf(options)

    parser = add_command(
        commands,
        "mtbf",
        mtbf,
        "twoexp mtbf --time 800 --failures 2 --confidence 0.9",
        "twoexp mtbf --time 77000 --failures 0 --confidence 60% --side lower --acceleration 78",
    )
    add = parser.add_argument
    add("--time", type=float, required=True, help="total time on test, over all units")
    add("--failures", type=int, required=True, help="failures seen; may be 0")
    flags.add_confidence(parser)
    add("--side", choices=SIDES, default="two-sided", help="of the MTBF (default two-sided)")
    add("--terminated", choices=("time", "failure"), default="time", help="what ended the test")
    add("--acceleration", type=float, default=1.0, help="multiplies the time (default 1)")
    add("--not-replaced", action="store_true", help="failed units stayed out of the test")


def _add_plan(commands: Any) -> None:
    def plan(options: argparse.Namespace) -> None:
        """Plan a test: its time, its risks or its size."""
        from . import planning

        plans = {
            "time": planning.plan_time,
            "risks": planning.plan_risks,
            "size": planning.plan_size,
        }
        plans[options.kind](options)

    examples = {
        "time": "twoexp plan time --mtbf 500 --failures 1 --confidence 0.9",
        "risks": "twoexp plan risks --good-mtbf 2000 --bad-mtbf 1000",
        "size": "twoexp plan size --width 0.5",
    }
    top = add_command(commands, "plan", plan, *examples.values())
    kinds = top.add_subparsers(dest="kind", metavar="KIND", required=True)

    def add_kind(name: str, purpose: str) -> Any:
        epilog = f"examples:\n  {examples[name]}"
        return kinds.add_parser(name, help=purpose, description=purpose, epilog=epilog)

    parser = add_kind("time", "the test time that demonstrates an MTBF")
    parser.add_argument("--mtbf", type=float, required=True, help="the MTBF to demonstrate")
    parser.add_argument("--failures", type=int, default=0, help="failures allowed (default 0)")
    parser.add_argument("--acceleration", type=float, default=1.0, help="divides the time")
    flags.add_confidence(parser)
    parser = add_kind("risks", "the shortest test that meets a producer's and a consumer's risk")
    parser.add_argument("--good-mtbf", type=float, required=True, help="should be accepted")
    parser.add_argument("--bad-mtbf", type=float, required=True, help="should be rejected")
    parser.add_argument("--producer-risk", type=flags.level, default=0.1, help="default 0.1")
    parser.add_argument("--consumer-risk", type=flags.level, default=0.1, help="default 0.1")
    flags.add_json(parser)
    parser = add_kind("size", "the sample size at which a two-parameter interval is narrow enough")
    parser.add_argument("--width", type=float, required=True, help="in units of the scale estimate")
    parser.add_argument("--shortest", action="store_true", help="for the shortest interval")
    flags.add_target(parser)
    flags.add_confidence(parser)
