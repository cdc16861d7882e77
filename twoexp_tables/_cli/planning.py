"""`twoexp mtbf`, and each kind of `twoexp plan`."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import NamedTuple

from .. import _arguments as arguments
from .._errors import InputError
from .._files import write_whole
from .._inference import fixed_plans as plans
from .._inference import sequential_plans
from .._inference.acceleration import Stress
from .._inference.interval import OPPOSITE_SIDE, Level
from .._inference.mtbf import mtbf_interval, spares_interval
from .._inference.sequential_plans import SequentialPlan
from .._report import result_blocks, sentences
from .._report.plan_report import PlanWithGoals, assessment, decision_rows, save_chart
from .._report.result_blocks import JsonObject
from .._report.writers import SectionBlock, aligned, as_text, number, paragraph, percent
from . import flags
from .options import Options
from .running import print_json

_IF_SEQUENTIAL = (
    "If a sequential plan stopped the test, these limits do not hold. `twoexp plan assess FILE` "
    "and `twoexp plan sequential` give the right ones, from --time and --failures."
)
# A plan that ends before this share of the bad MTBF was surely written in multiples of it.
_TOO_SHORT = 0.1


class Acceleration(NamedTuple):
    """Hours in use for each hour on test, and the lines that say so."""

    factor: float
    lines: list[str]


def _acceleration(options: Options) -> Acceleration:
    """The product of --acceleration and the factor that the temperatures give."""
    factor = arguments.positive("acceleration", options.acceleration)
    conditions = options.test_temperature, options.use_temperature, options.activation_energy
    lines = []
    if factor != 1:
        lines.append(f"Acceleration factor {factor:.15g}.")
    if conditions == (None, None, None):
        return Acceleration(factor, lines)
    stress = Stress.checked(*conditions)
    factor = arguments.positive("acceleration times the Arrhenius factor", factor * stress.factor)
    return Acceleration(factor, [*lines, paragraph(f"{stress}.")])


def _show(options: Options, record: JsonObject, lines: list[str]) -> None:
    """Print the record with --json, and otherwise the lines."""
    if options.json:
        print_json(record, options)
    else:
        print("\n".join(lines))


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
    speed = _acceleration(options)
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
    _show(options, record, lines)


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
    speed = _acceleration(options)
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

    record |= {"mtbf": goal, "acceleration": speed.factor}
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
    _show(options, record, lines)


def plan_risks(options: Options) -> None:
    """Print the shortest plan that meets both risks."""
    speed = _acceleration(options)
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


def plan_size(options: Options) -> None:
    """Print the sample size that reaches a width."""
    c, confidence = flags.target(options.c, options.p), flags.confidence(options)
    n = plans.plan_sample_size(options.width, c, confidence, shortest=options.shortest)
    sentence = (
        f"Run {n} units to failure. The exact {percent(confidence)} interval for location + "
        f"{c:g} * scale is then at most {options.width:g} times the scale estimate wide."
    )
    _show(options, {"n": n, "c": c, "confidence": confidence}, [paragraph(sentence)])


def plan_spares(options: Options) -> None:
    """Print a limit on the failures in a further time."""
    speed = _acceleration(options)
    further = options.further_time
    time = arguments.positive("time", options.time) * speed.factor
    spares = spares_interval(time, options.failures, further, flags.confidence(options))
    sentence = (
        f"With {percent(spares.confidence)} confidence, a further total time of "
        f"{further:.15g} brings at most {spares.high:.0f} failures ({spares.guarantee}); "
        f"{number(spares.estimate)} are expected. {spares.note}"
    )
    _show(
        options,
        {"further_time": further, "spares": asdict(spares)},
        [paragraph(sentence), *speed.lines],
    )


def plan_assess(options: Options) -> None:
    """Print the true risks of a fixed plan, or of the sequential ones in a file."""
    speed = _acceleration(options)
    if options.file:
        found = _plans_in_file(options, speed.factor)
    else:
        found = {"": _fixed_plan(options, speed.factor)}
    if len(found) > 1 and (options.plot or options.time is not None):
        raise InputError(
            f"the file holds the plans {', '.join(found)}", remedy="choose one with --plan"
        )
    records, lines = {}, []
    for name, assessed in found.items():
        record, plan_lines = _plan_report(assessed, options, speed.factor)
        records[name] = record
        if name:
            plan_lines = [f"Plan {name}", *plan_lines, ""]
        lines += plan_lines
    if len(records) > 1:
        record = {"plans": records}
    _show(options, record, lines + speed.lines)


def _mtbfs(options: Options, in_file: float | None = None) -> tuple[float, float]:
    """The good and bad MTBF. If neither is given, times are in multiples of the bad one."""
    good, bad = options.good_mtbf, options.bad_mtbf
    if None not in (good, bad):
        if options.discrimination is not None:
            raise InputError("give two of --good-mtbf, --bad-mtbf and --discrimination")
        return plans.checked_mtbfs(good, bad)
    ratio = in_file if options.discrimination is None else options.discrimination
    if ratio is None:
        raise InputError("give --discrimination, or both --good-mtbf and --bad-mtbf")
    arguments.require("discrimination", ratio, ratio > 1, "above 1")
    if good is not None:
        return plans.checked_mtbfs(good, good / ratio)
    if bad is None:
        bad = 1.0
    return plans.checked_mtbfs(bad * ratio, bad)


def _fixed_plan(options: Options, speed: float) -> PlanWithGoals:
    if options.failures is None or (options.time is None) == (options.duration is None):
        raise InputError("give a FILE, or --failures with one of --time and --duration")
    good, bad = (mtbf / speed for mtbf in _mtbfs(options))
    time = options.time if options.duration is None else options.duration * bad
    return PlanWithGoals(plans.assess_plan(time, options.failures, good, bad), good, bad)


def _plans_in_file(options: Options, speed: float) -> dict[str, PlanWithGoals]:
    from .._reading.plan_files import read_plans
    from .reading import open_document

    if options.duration is not None:
        raise InputError("--duration is for a fixed plan", remedy="a FILE has its own times")
    in_file = read_plans(open_document(options.file, options), options.decimal)
    if options.plan is not None:
        arguments.check_choice("--plan", options.plan, list(in_file))
        in_file = {options.plan: in_file[options.plan]}
    found = {}
    for name, (plan, discrimination) in in_file.items():
        good, bad = (mtbf / speed for mtbf in _mtbfs(options, discrimination))
        if options.multiples:
            plan = SequentialPlan([bad * x for x in plan.accept], [bad * x for x in plan.reject])
        elif plan.accept[0] < _TOO_SHORT * bad:
            raise InputError(
                f"this plan accepts at {plan.accept[0]:g}, against a bad MTBF of {bad:g}",
                remedy="pass --multiples if its times are multiples of the bad MTBF",
            )
        found[name] = PlanWithGoals(plan, good, bad)
    return found


def plan_sequential(options: Options) -> None:
    """Print a sequential plan that meets both risks."""
    speed = _acceleration(options)
    good, bad = (x / speed.factor for x in plans.checked_mtbfs(options.good_mtbf, options.bad_mtbf))
    goal = good, bad, options.producer_risk, options.consumer_risk
    plan = sequential_plans.plan_sequential(*goal, max_time=options.max_time)
    fixed = plans.plan_test(*goal).total_time
    record, lines = _plan_report(PlanWithGoals(plan, good, bad), options, speed.factor)
    saving = (
        f"The fixed plan with these risks takes {number(fixed)}; at the good MTBF this one "
        f"takes {plan.expected_time(good) / fixed:.2f} of that on average."
    )
    if options.output:
        rows = decision_rows(plan)
        write_whole(options.output, "".join(",".join(row) + "\n" for row in rows).encode())
    _show(options, record | {"fixed_time": fixed}, [paragraph(saving), *speed.lines, *lines])


def _plan_report(
    assessed: PlanWithGoals, options: Options, speed: float
) -> tuple[JsonObject, list[str]]:
    plan = assessed.plan
    so_far = None
    if options.true_mtbf is None:
        record, lines = assessment(assessed, [])
    else:
        true_mtbf = options.true_mtbf / speed
        record, lines = assessment(assessed, [true_mtbf])
        record["pass_probability"] = plan.pass_probability(true_mtbf)
    if speed != 1:
        lines.insert(0, "Times and MTBFs below are those on test.")
    if not isinstance(plan, SequentialPlan):
        summary = (
            f"Total time {number(plan.total_time)}, accepting on at most {plan.failures} failures."
        )
        lines.insert(0, summary)
    else:
        rows = [[cell.replace("_", " ") for cell in row] for row in decision_rows(plan)]
        lines += ["", "Reject if a failure comes by its row's total time; accept on reaching it."]
        lines += aligned(rows, range(3))
        if (options.time is None) != (options.failures is None):
            raise InputError("give --time and --failures together, for the test so far")
        if options.time is not None:
            so_far = options.time, options.failures
            verdict, verdict_lines = _verdict(plan, options, speed)
            record |= verdict
            lines += ["", *verdict_lines]
    if options.plot:
        save_chart(assessed, options.plot, so_far)
    return record, lines


def _verdict(plan: SequentialPlan, options: Options, speed: float) -> tuple[JsonObject, list[str]]:
    """The decision so far and, once the test has stopped, limits on the MTBF."""
    time, failures = options.time, options.failures
    decision = plan.decide(time, failures)
    record: JsonObject = {"decision": decision}
    lines = [f"At {time:.15g} with {failures} failures: {decision}."]
    level = Level(flags.confidence(options), options.side)
    if decision == "continue":
        return record, lines
    if decision == "accept" and time > plan.accept[failures]:
        time = plan.accept[failures]
        lines.append(f"The plan stops at {time:.15g}, so the time after that is not counted.")
    try:
        on_test = plan.mtbf_interval(time, failures, level.confidence, level.side)
    except InputError as error:
        reason = f"There are no limits on the MTBF, as {error}."
        return record | {"no_limits": str(error)}, [*lines, paragraph(reason)]
    low, high, estimate = (speed * x for x in (on_test.low, on_test.high, on_test.estimate))
    mtbf = replace(on_test, low=low, high=high, estimate=estimate)
    subject = "the MTBF" if speed == 1 else "the MTBF in use"
    lines.append(paragraph(sentences.estimate(subject, mtbf, sentences.Wording())))
    lines.append(paragraph(mtbf.note))
    return record | {"intervals": {"mtbf": asdict(mtbf)}}, lines
