"""`twoexp plan`: its kinds, and those that design a fixed test or count spares."""

import math
from dataclasses import asdict

from .. import _arguments as arguments
from .._errors import InputError
from .._inference import fixed_plans as plans
from .._inference.mtbf import spares_chance, spares_interval, spares_needed
from .._report.figures import ALL_DIGITS, DIGITS, DOWN, UP, as_given, chance, figure, percent
from .._report.plan_report import risk_lines
from .._report.result_blocks import JsonObject
from .._report.writers import paragraph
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


def _unit(options: Options) -> str:
    """Times have no known unit, unless a flag is in hours."""
    return "hours" if options.was_given("hours") or options.was_given("fit") else ""


def _run_in_words(units: int | None, each: float, unit: str) -> str:
    """How long to test, from a time that is already rounded. With no `units` it is the total."""
    total = f"a total time of {as_given((units or 1) * each, unit)}"
    if units is None:
        return f"for {total}"
    return f"{as_given(units, 'units')} for {as_given(each, unit)} each, {total}"


def _allowed(failures: int) -> str:
    return f"at most {as_given(failures, 'failures')}" if failures else "no failures"


def _goal(options: Options) -> tuple[float, str]:
    """The MTBF to demonstrate, and the goal in the user's own terms."""
    if (options.reliability is None) != (options.at is None):
        raise InputError("give --reliability and --at together, as in --reliability 99% --at 1000")
    if options.mtbf is not None:
        return options.mtbf, f"an MTBF of {as_given(options.mtbf, _unit(options))}"
    if options.fit is not None:
        goal = 1e9 / arguments.positive("fit", options.fit)
        words = f"{options.fit:.15g} FIT"
    else:
        share = arguments.probability("reliability", options.reliability)
        goal = arguments.positive("at", options.at) / -math.log(share)
        words = f"a reliability of {percent(share)} at {as_given(options.at, _unit(options))}"
    return goal, f"{words} (an MTBF of {figure(goal, _unit(options), DOWN)})"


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
    record: JsonObject = {"total_time": total, "failures": failures, "confidence": confidence}
    each = total
    if units is not None:
        each = hours
        record |= {"total_time": units * hours, "units": units, "hours": hours}
    record |= {"mtbf": goal, "replaced": replaced, "acceleration": speed.factor}
    true = _true_mtbf_on_test(options, speed)
    # A report rounds its limit down, and must still be seen to reach a goal of many digits.
    enough = arguments.positive("the test time", each * (float(figure(goal, rounding=UP)) / goal))
    to_run = options.hours or float(figure(enough, rounding=UP))
    if replaced:
        replacing, method = "replacing", f"chi-square with {2 * failures + 2} degrees of freedom"
    else:
        replacing, method = "not replacing", "binomial"
    sentence = (
        f"Test {_run_in_words(units, to_run, _unit(options))}, {replacing} failed units. With "
        f"{_allowed(failures)}, that demonstrates {words} with {percent(confidence)} confidence "
        f"(one-sided; {method})."
    )

    def passing(time: float, mtbf_on_test: float) -> float:
        if replaced:
            return plans.pass_chance((units or 1) * time, failures, mtbf_on_test)
        return plans.pass_chance_unreplaced(units, time, failures, mtbf_on_test)

    lines = [paragraph(sentence), *speed.lines]
    if true:
        record["pass_probability"] = passing(each, true)
        lines.append(_passing_line(options, passing(to_run, true)))
    show(options, record, lines)


def _true_mtbf_on_test(options: Options, speed: Acceleration) -> float | None:
    if options.true_mtbf is None:
        return None
    on_test = arguments.positive("true_mtbf", options.true_mtbf) / speed.factor
    return arguments.positive("true_mtbf over the acceleration", on_test)


def _passing_line(options: Options, passing: float) -> str:
    true = as_given(options.true_mtbf, _unit(options))
    return f"At a true MTBF of {true} the chance of passing is {chance(passing)}."


def _add_risks(parser: Parser) -> None:
    """the shortest fixed test that meets a producer's and a consumer's risk"""
    add_goal_risks(parser)
    flags.add_json(parser)
    _add_units(parser)


def plan_risks(options: Options) -> None:
    """Print the shortest plan that meets both risks."""
    speed = acceleration(options)
    good, bad = plans.checked_mtbfs(options.good_mtbf, options.bad_mtbf)
    on_test = good / speed.factor, bad / speed.factor
    plan = plans.plan_test(*on_test, options.producer_risk, options.consumer_risk)
    record = asdict(plan)
    units = options.units
    if options.hours is not None:
        needed = plan.total_time / arguments.positive("hours", options.hours)
        arguments.require("hours", options.hours, needed <= 1e12, "long enough for 1e12 units")
        units = math.ceil(needed)
    each = plan.total_time
    if units is not None:
        each /= arguments.whole("units", units, 1, 10**12)
        record |= {"units": units, "hours": each}
    # A longer test raises the producer's risk, so its time is rounded up only as far as is safe.
    for digits in range(DIGITS, ALL_DIGITS + 1):
        to_run = float(figure(each, rounding=UP, digits=digits))
        printed = plans.assess_plan((units or 1) * to_run, plan.failures, *on_test)
        if printed.producer_risk <= options.producer_risk:
            break
    unit = _unit(options)
    sentence = (
        f"Test {_run_in_words(units, to_run, unit)}, replacing failed units, and accept on "
        f"{_allowed(plan.failures)}."
    )
    risks = risk_lines(printed.producer_risk, printed.consumer_risk, good, bad, unit)
    lines = [paragraph(sentence), *risks, *speed.lines]
    if true := _true_mtbf_on_test(options, speed):
        record["pass_probability"] = plan.pass_probability(true)
        lines.append(_passing_line(options, printed.pass_probability(true)))
    show(options, record, lines)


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
        f"{further:.15g} brings at most {as_given(spares.high, 'failures')} "
        f"({spares.guarantee}). The expected count is {figure(spares.estimate)}. {spares.note}"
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
    sufficing = spares_chance(mtbf, further, spares)
    sentence = (
        f"Stock {as_given(spares, 'spares')}: the fewest that last a further total time of "
        f"{further:.15g} with a chance of at least {percent(confidence)}. The chance that they "
        f"suffice is {chance(sufficing)} (exact; Poisson), and the expected count of "
        f"failures is {figure(further / mtbf)}. This takes the MTBF of {mtbf:.15g} as known; if "
        "it is an estimate, give --time and --failures instead."
    )
    record = {"mtbf": mtbf, "further_time": further, "confidence": confidence}
    record |= {"expected_failures": further / mtbf, "spares_needed": spares, "chance": sufficing}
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
    quantity = f"location + {c:g} * scale"
    if options.p is not None:
        quantity = f"the time by which {percent(options.p)} of units fail"
    elif c == 1:
        quantity = "the mean life"
    sentence = (
        f"Run {n} units to failure. The exact {percent(confidence)} interval for {quantity} "
        f"is then at most {options.width:g} times the scale estimate wide."
    )
    show(options, {"n": n, "c": c, "confidence": confidence}, [paragraph(sentence)])
