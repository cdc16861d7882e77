"""`twoexp mtbf`, and the kinds of `twoexp plan` that have a fixed length."""

import argparse
import math
from dataclasses import asdict
from typing import Any, NamedTuple

from .. import _arguments as arguments
from .._errors import InputError
from .._inference import fixed_plans as plans
from .._inference.acceleration import Stress
from .._inference.interval import OPPOSITE_SIDE
from .._inference.mtbf import mtbf_interval, spares_interval
from .._report import sentences, tables, text
from .._report.blocks import SectionBlock
from .._report.formats import as_text
from . import flags
from .running import strict_json

_IF_SEQUENTIAL = (
    "If a sequential plan stopped the test, these limits do not hold. `twoexp plan assess FILE` "
    "and `twoexp plan sequential` give the right ones, from --time and --failures."
)


class Acceleration(NamedTuple):
    """Hours in use for each hour on test, and the lines that say so."""

    factor: float
    lines: list[str]


def acceleration(options: argparse.Namespace) -> Acceleration:
    """From --acceleration and the temperatures, which multiply."""
    factor = arguments.positive("acceleration", options.acceleration)
    conditions = options.test_temperature, options.use_temperature, options.activation_energy
    lines = [f"Acceleration factor {factor:.15g}."] if factor != 1 else []
    if conditions == (None, None, None):
        return Acceleration(factor, lines)
    stress = Stress.checked(*conditions)
    return Acceleration(factor * stress.factor, [*lines, text.paragraph(f"{stress}.")])


def show(options: argparse.Namespace, record: dict[str, Any], lines: list[str]) -> None:
    """Print one or the other."""
    print(strict_json(record) if options.json else "\n".join(lines))


def mtbf(options: argparse.Namespace) -> None:
    """Print one pair of bounds as MTBF, failure rate and FIT."""
    given = {name for name in ("time", "units", "hours") if getattr(options, name) is not None}
    if given not in ({"time"}, {"units", "hours"}):
        raise InputError("give --time, or both --units and --hours")
    time = options.time
    if time is None:
        units = arguments.whole("units", options.units, 1, 10**12)
        time = units * arguments.positive("hours", options.hours)
    confidence, speed = flags.confidence(options), acceleration(options)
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
        text.paragraph(sentences.estimate("the MTBF", intervals["mtbf"], sentences.Wording())),
        "",
        f"total time {time:.15g}, failures {options.failures}, {options.terminated}-terminated",
        *speed.lines,
        "",
        as_text([SectionBlock("", tables.interval_blocks(shown))]),
        "FIT is failures in 1e9 hours, if the time is in hours.",
        text.paragraph(_IF_SEQUENTIAL),
        "",
        text.paragraph(sentence),
    ]
    lower = mtbf_interval(*counted[:3], "lower", options.terminated).low
    record = {
        "time": time,
        "failures": options.failures,
        "terminated": options.terminated,
        "acceleration": speed.factor,
        "intervals": tables.interval_records(intervals),
        "one_sided": {"mtbf": lower, "fit": 1e9 / lower},
    }
    show(options, record, lines)


def _goal(options: argparse.Namespace) -> tuple[float, str]:
    """The MTBF to demonstrate, and the goal in the user's own terms."""
    if (options.reliability is None) != (options.at is None):
        raise InputError("give --reliability and --at together, as in --reliability 99% --at 1000")
    if options.mtbf is not None:
        return options.mtbf, f"an MTBF of {options.mtbf:.15g}"
    if options.fit is not None:
        goal, words = 1e9 / arguments.positive("fit", options.fit), f"{options.fit:.15g} FIT"
    else:
        share = arguments.probability("reliability", options.reliability)
        goal = arguments.positive("at", options.at) / -math.log(share)
        words = f"a reliability of {text.percent(share)} at {options.at:.15g}"
    return goal, f"{words} (an MTBF of {text.number(goal)})"


def plan_time(options: argparse.Namespace) -> None:
    """Print the test that demonstrates a goal."""
    confidence, speed, failures = flags.confidence(options), acceleration(options), options.failures
    (goal, words), replaced = _goal(options), not options.not_replaced
    on_test = arguments.positive("mtbf", goal) / speed.factor
    total = plans.plan_test_time(goal, failures, confidence) / speed.factor
    units, hours = options.units, options.hours
    if hours is not None:
        units = plans.plan_units(on_test, hours, failures, confidence, replaced=replaced)
    elif units is not None:
        hours = plans.plan_hours(on_test, units, failures, confidence, replaced=replaced)
    elif not replaced:
        raise InputError("--not-replaced needs --units or --hours")
    run = f"for a total time of {text.number(total)}"
    record: dict[str, Any] = {"total_time": total, "failures": failures, "confidence": confidence}
    if units is not None:
        run, total = f"{units} units for {text.number(hours)} each", units * hours
        record |= {"total_time": total, "units": units, "hours": hours}
    method = f"chi-square with {2 * failures + 2} degrees of freedom" if replaced else "binomial"
    sentence = (
        f"Test {run}, {'' if replaced else 'not '}replacing failed units. A failure count of at "
        f"most {failures} then demonstrates {words} with {text.percent(confidence)} confidence "
        f"(one-sided; {method})."
    )

    def chance(true: float) -> float:
        if replaced:
            return plans.pass_chance(total, failures, true / speed.factor)
        return plans.pass_chance_unreplaced(units, hours, failures, true / speed.factor)

    record |= {"mtbf": goal, "acceleration": speed.factor}
    _show_with_chances(options, record, [text.paragraph(sentence), *speed.lines], chance)


def _show_with_chances(
    options: argparse.Namespace, record: dict[str, Any], lines: list[str], chance: Any
) -> None:
    if (true := options.true_mtbf) is not None:
        record["pass_probability"] = passing = chance(arguments.positive("true_mtbf", true))
        lines.append(f"At a true MTBF of {true:.15g} the chance of passing is {passing:.2%}.")
    show(options, record, lines)


def plan_risks(options: argparse.Namespace) -> None:
    """Print the shortest plan that meets both risks."""
    speed = acceleration(options)
    good, bad = plans.checked_mtbfs(options.good_mtbf, options.bad_mtbf)
    plan = plans.plan_test(
        good / speed.factor, bad / speed.factor, options.producer_risk, options.consumer_risk
    )
    record = asdict(plan)
    lines = [
        f"Test for a total time of {text.number(plan.total_time)}, replacing failed units, and "
        f"accept on at most {plan.failures} failures.",
        f"True producer's risk {plan.producer_risk:.4g}, of rejecting {good:.15g}.",
        f"True consumer's risk {plan.consumer_risk:.4g}, of accepting {bad:.15g}.",
    ]
    units = options.units
    if options.hours is not None:
        units = math.ceil(plan.total_time / arguments.positive("hours", options.hours))
    if units is not None:
        hours = plan.total_time / arguments.whole("units", units, 1, 10**12)
        record |= {"units": units, "hours": hours}
        lines.append(f"That is {units} units for {text.number(hours)} each.")
    _show_with_chances(
        options,
        record,
        lines + speed.lines,
        lambda true: plan.pass_probability(true / speed.factor),
    )


def plan_size(options: argparse.Namespace) -> None:
    """Print the sample size that reaches a width."""
    c, confidence = flags.target(options), flags.confidence(options)
    n = plans.plan_sample_size(options.width, c, confidence, shortest=options.shortest)
    sentence = (
        f"Run {n} units to failure. The exact {text.percent(confidence)} interval for location + "
        f"{c:g} * scale is then at most {options.width:g} times the scale estimate wide."
    )
    show(options, {"n": n, "c": c, "confidence": confidence}, [text.paragraph(sentence)])


def plan_spares(options: argparse.Namespace) -> None:
    """Print a limit on the failures in a further time."""
    speed, further = acceleration(options), options.further_time
    time = arguments.positive("time", options.time) * speed.factor
    spares = spares_interval(time, options.failures, further, flags.confidence(options))
    sentence = (
        f"With {text.percent(spares.confidence)} confidence, a further total time of "
        f"{further:.15g} brings at most {spares.high:.0f} failures ({spares.guarantee}); "
        f"{text.number(spares.estimate)} are expected. {spares.note}"
    )
    show(
        options,
        {"further_time": further, "spares": asdict(spares)},
        [text.paragraph(sentence), *speed.lines],
    )
