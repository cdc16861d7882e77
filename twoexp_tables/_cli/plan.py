"""`twoexp plan`: its kinds, and those that design a fixed test or count spares."""

import math
from collections.abc import Callable
from dataclasses import asdict

from .. import _arguments as arguments
from .._errors import InputError
from .._inference import fixed_plans as plans
from .._inference.mtbf import spares_chance, spares_interval, spares_needed
from .._report.result_blocks import JsonObject
from .._report.writers import counted, number, paragraph, percent
from . import flags
from .acceleration import Acceleration, acceleration, add_acceleration
from .options import Options
from .parser import Parser
from .plan_assess import add_assess, add_sequential, plan_assess, plan_sequential
from .plan_flags import add_goal_risks, add_true_mtbf
from .running import set_handler, show

_EXAMPLES = {
    "time": "twoexp plan time --fit 100 --confidence 60% --hours 1000 --acceleration 78",
    "risks": "twoexp plan risks --good-mtbf 2000 --bad-mtbf 1000",
    "sequential": "twoexp plan sequential --good-mtbf 2000 --bad-mtbf 1000 "
    "--time 5000 --failures 3",
    "assess": "twoexp plan assess --duration 18.8 --failures 13 --discrimination 2",
    "spares": "twoexp plan spares --time 80000 --failures 6 --further-time 40000",
    "size": "twoexp plan size --width 0.5",
}


def add_flags(parser: Parser) -> None:
    """Each kind of plan, with its example and flags."""
    parser.examples = list(_EXAMPLES.values())
    kinds = parser.add_subparsers(metavar="KIND", required=True)
    for name, add, handler in (
        ("time", _add_time, plan_time),
        ("risks", _add_risks, plan_risks),
        ("sequential", add_sequential, plan_sequential),
        ("assess", add_assess, plan_assess),
        ("spares", _add_spares, plan_spares),
        ("size", _add_size, plan_size),
    ):
        kind = kinds.add_parser(name, help=add.__doc__, description=f"Give {add.__doc__}.")
        set_handler(kind, handler, _EXAMPLES[name])
        add(kind)


def _add_units(parser: Parser) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--units", type=int, help="the units on test, to be told how long each must run"
    )
    either.add_argument(
        "--hours", type=float, help="how long each unit can run, to be told how many are needed"
    )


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
    add_true_mtbf(parser)


def _goal(options: Options) -> tuple[float, str]:
    """The MTBF to demonstrate, and the goal in the user's own terms."""
    if (options.reliability is None) != (options.at is None):
        raise InputError("give --reliability and --at together, as in --reliability 99% --at 1000")
    if options.mtbf is not None:
        return options.mtbf, f"an MTBF of {options.mtbf:.15g}"
    if options.fit is not None:
        goal = 1e9 / arguments.positive("fit", options.fit)
        words = f"{options.fit:.15g} FIT"
    else:
        share = arguments.probability("reliability", options.reliability)
        goal = arguments.positive("at", options.at) / -math.log(share)
        words = f"a reliability of {percent(share)} at {options.at:.15g}"
    return goal, f"{words} (an MTBF of {number(goal)})"


def plan_time(options: Options) -> None:
    """Print the test that demonstrates a goal."""
    confidence = flags.confidence(options)
    speed = acceleration(options)
    failures = options.failures
    goal, words = _goal(options)
    replaced = not options.not_replaced
    on_test = arguments.positive("mtbf", goal) / speed.factor
    total = plans.plan_test_time(goal, failures, confidence) / speed.factor
    units, hours = options.units, options.hours
    if hours is not None:
        units = plans.plan_units(on_test, hours, failures, confidence, replaced=replaced)
    elif units is not None:
        hours = plans.plan_hours(on_test, units, failures, confidence, replaced=replaced)
    elif not replaced:
        raise InputError("--not-replaced needs --units or --hours")
    run = f"for a total time of {number(total)}"
    record: JsonObject = {"total_time": total, "failures": failures, "confidence": confidence}
    if units is not None:
        run = f"{units} units for {number(hours)} each"
        total = units * hours
        record |= {"total_time": total, "units": units, "hours": hours}
    if replaced:
        replacing, method = "replacing", f"chi-square with {2 * failures + 2} degrees of freedom"
    else:
        replacing, method = "not replacing", "binomial"
    sentence = (
        f"Test {run}, {replacing} failed units. A failure count of at "
        f"most {failures} then demonstrates {words} with {percent(confidence)} confidence "
        f"(one-sided; {method})."
    )

    def chance(mtbf_on_test: float) -> float:
        if replaced:
            return plans.pass_chance(total, failures, mtbf_on_test)
        return plans.pass_chance_unreplaced(units, hours, failures, mtbf_on_test)

    record |= {"mtbf": goal, "replaced": replaced, "acceleration": speed.factor}
    _show_with_chances(options, record, [paragraph(sentence)], speed, chance)


def _show_with_chances(
    options: Options,
    record: JsonObject,
    lines: list[str],
    speed: Acceleration,
    chance: Callable[[float], float],
) -> None:
    """Show a plan. `chance` gives the chance that it passes, from the true MTBF on test."""
    lines = lines + speed.lines
    if (true := options.true_mtbf) is not None:
        on_test = arguments.positive("true_mtbf", true) / speed.factor
        passing = chance(arguments.positive("true_mtbf over the acceleration", on_test))
        record["pass_probability"] = passing
        lines.append(f"At a true MTBF of {true:.15g} the chance of passing is {passing:.2%}.")
    show(options, record, lines)


def _add_risks(parser: Parser) -> None:
    """the shortest fixed test that meets a producer's and a consumer's risk"""
    add_goal_risks(parser)
    flags.add_json(parser)
    _add_units(parser)


def plan_risks(options: Options) -> None:
    """Print the shortest plan that meets both risks."""
    speed = acceleration(options)
    good, bad = plans.checked_mtbfs(options.good_mtbf, options.bad_mtbf)
    plan = plans.plan_test(
        good / speed.factor, bad / speed.factor, options.producer_risk, options.consumer_risk
    )
    record = asdict(plan)
    lines = [
        f"Test for a total time of {number(plan.total_time)}, replacing failed units, and "
        f"accept on at most {plan.failures} failures.",
        f"True producer's risk {plan.producer_risk:.4g}, of rejecting {good:.15g}.",
        f"True consumer's risk {plan.consumer_risk:.4g}, of accepting {bad:.15g}.",
    ]
    units = options.units
    if options.hours is not None:
        needed = plan.total_time / arguments.positive("hours", options.hours)
        arguments.require("hours", options.hours, needed <= 1e12, "long enough for 1e12 units")
        units = math.ceil(needed)
    if units is not None:
        hours = plan.total_time / arguments.whole("units", units, 1, 10**12)
        record |= {"units": units, "hours": hours}
        lines.append(f"That is {units} units for {number(hours)} each.")
    _show_with_chances(options, record, lines, speed, plan.pass_probability)


def _add_spares(parser: Parser) -> None:
    """the spares for a further time, from the record so far or from a known MTBF"""
    parser.add_argument("--time", type=float, help="the total time so far")
    parser.add_argument("--failures", type=int, help="the failures in that time")
    parser.add_argument("--mtbf", type=float, help="a known MTBF, instead of --time and --failures")
    parser.add_argument(
        "--further-time",
        type=float,
        required=True,
        help="the running time to come, of all units together",
    )
    flags.add_confidence(parser)
    add_acceleration(parser)


def plan_spares(options: Options) -> None:
    """Print a limit on the failures in a further time."""
    given = set(filter(options.was_given, ("time", "failures", "mtbf")))
    if given == {"mtbf"}:
        _spares_at_known_mtbf(options)
        return
    if given != {"time", "failures"}:
        raise InputError("give --time and --failures for the record so far, or else --mtbf")
    speed = acceleration(options)
    further = options.further_time
    time = arguments.positive("time", options.time) * speed.factor
    spares = spares_interval(time, options.failures, further, flags.confidence(options))
    sentence = (
        f"With {percent(spares.confidence)} confidence, a further total time of "
        f"{further:.15g} brings at most {spares.high:.0f} failures ({spares.guarantee}); "
        f"{number(spares.estimate)} are expected. {spares.note}"
    )
    show(
        options,
        {"further_time": further, "spares": asdict(spares)},
        [paragraph(sentence), *speed.lines],
    )


def _spares_at_known_mtbf(options: Options) -> None:
    if acceleration(options).factor != 1:
        raise InputError(
            "--mtbf is the MTBF in use, so there is no time on test to accelerate",
            remedy="leave out the acceleration, and multiply an MTBF on test by it",
        )
    mtbf, further, confidence = options.mtbf, options.further_time, flags.confidence(options)
    spares = spares_needed(mtbf, further, confidence)
    chance = spares_chance(mtbf, further, spares)
    sentence = (
        f"Stock {counted(spares, 'spare')}: the fewest that last a further total time of "
        f"{further:.15g} with a chance of at least {percent(confidence)}. The chance that they "
        f"suffice is {percent(round(chance, 6))} (exact; Poisson), and the expected count of "
        f"failures is {number(further / mtbf)}. This takes the MTBF of {mtbf:.15g} as known; if "
        "it is an estimate, give --time and --failures instead."
    )
    record = {"mtbf": mtbf, "further_time": further, "confidence": confidence}
    record |= {"expected_failures": further / mtbf, "spares_needed": spares, "chance": chance}
    show(options, record, [paragraph(sentence)])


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


def plan_size(options: Options) -> None:
    """Print the sample size that reaches a width."""
    c, confidence = flags.target(options.c, options.p), flags.confidence(options)
    n = plans.plan_sample_size(options.width, c, confidence, shortest=options.shortest)
    sentence = (
        f"Run {n} units to failure. The exact {percent(confidence)} interval for location + "
        f"{c:g} * scale is then at most {options.width:g} times the scale estimate wide."
    )
    show(options, {"n": n, "c": c, "confidence": confidence}, [paragraph(sentence)])
