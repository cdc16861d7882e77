"""`twoexp plan assess` and `twoexp plan sequential`: a plan's true risks, and its decisions."""

from dataclasses import asdict, replace

from .. import _arguments as arguments
from .._errors import InputError
from .._files import write_whole
from .._inference import fixed_plans as plans
from .._inference import sequential_plans
from .._inference.interval import Level
from .._inference.sequential_plans import SequentialPlan
from .._report import sentences
from .._report.figures import ALL_DIGITS, UP, as_given, figure
from .._report.plan_report import PlanWithGoals, assessment, decision_rows, save_chart
from .._report.result_blocks import JsonObject
from .._report.writers import aligned, paragraph
from . import flags
from .acceleration import acceleration
from .options import Options
from .parser import Parser
from .plan_flags import BAD, GOOD, add_goal_risks, add_true_mtbf
from .running import show

# A plan that ends before this share of the bad MTBF was surely written in multiples of it.
_TOO_SHORT = 0.1
# Rounding a given plan's times any further would change its risks.
_PLAN_DIGITS = 6
_LEVEL_FLAGS = ("confidence", "alpha", "side")
_NO_LIMITS_YET = "it is for the limits on the MTBF, which come once a sequential test has stopped"


def _add_limits_after_stop(parser: Parser) -> None:
    flags.add_confidence(parser)
    flags.add_side(parser, "which limits to give on the MTBF after a sequential test has stopped")


def add_assess(parser: Parser) -> None:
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
    add("--good-mtbf", type=float, help=GOOD)
    add("--bad-mtbf", type=float, help=f"{BAD} (default 1)")
    add("--discrimination", type=float, help="the good MTBF divided by the bad one")
    add("--plan", metavar="NAME", help="which plan to take, if the file holds several")
    add("--multiples", action="store_true", help="the file's times are multiples of the bad MTBF")
    add("--plot", metavar="OUT.png", help="draw the chance of passing at each true MTBF")
    _add_limits_after_stop(parser)
    flags.add_source(parser)
    add_true_mtbf(parser)


def plan_assess(options: Options) -> None:
    """Print the true risks of a fixed plan, or of the sequential ones in a file."""
    speed = acceleration(options)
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
    show(options, record, lines + speed.lines)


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
    if options.multiples and options.duration is None:
        raise InputError(
            "--multiples is for the times in a FILE",
            remedy="give a fixed plan's time in multiples of the bad MTBF as --duration",
        )
    reason = "it is for a sequential plan in a FILE"
    options.no_effect(reason, "multiples", "plan", "decimal", "sheet", "page", "encoding")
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


def add_sequential(parser: Parser) -> None:
    """a sequential test that meets both risks"""
    add_goal_risks(parser)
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


def plan_sequential(options: Options) -> None:
    """Print a sequential plan that meets both risks."""
    speed = acceleration(options)
    good, bad = (x / speed.factor for x in plans.checked_mtbfs(options.good_mtbf, options.bad_mtbf))
    goal = good, bad, options.producer_risk, options.consumer_risk
    plan = sequential_plans.plan_sequential(*goal, max_time=options.max_time)
    fixed = plans.plan_test(*goal).total_time
    record, lines = _plan_report(PlanWithGoals(plan, good, bad), options, speed.factor)
    saving = (
        f"The fixed plan with these risks takes {figure(fixed, rounding=UP)}; at the good MTBF "
        f"this one takes {plan.expected_time(good) / fixed:.2f} of that on average."
    )
    if options.output:
        rows = decision_rows(plan, ALL_DIGITS)
        write_whole(options.output, "".join(",".join(row) + "\n" for row in rows).encode())
    show(options, record | {"fixed_time": fixed}, [*lines, "", paragraph(saving), *speed.lines])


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
    if options.time is None or not isinstance(plan, SequentialPlan):
        options.no_effect(_NO_LIMITS_YET, *_LEVEL_FLAGS)
    if speed != 1:
        lines.insert(0, "Times and MTBFs below are those on test.")
    if not isinstance(plan, SequentialPlan):
        time = figure(plan.total_time, "", UP, _PLAN_DIGITS)
        most = as_given(plan.failures, "failures")
        lines.insert(0, f"Total time {time}, accepting on at most {most}.")
    else:
        rows = [
            [cell.replace("_", " ") for cell in row] for row in decision_rows(plan, _PLAN_DIGITS)
        ]
        lines += ["", "Reject if a failure comes by its row's total time; accept on reaching it."]
        lines += aligned(rows, range(3))
        if (options.time is None) != (options.failures is None):
            raise InputError("give --time and --failures together, for the test so far")
        if options.time is not None:
            so_far = options.time, options.failures
            verdict, verdict_lines = _verdict(plan, options, speed)
            record |= verdict
            lines = [*verdict_lines, "", *lines]
    if options.plot:
        save_chart(assessed, options.plot, so_far)
    return record, lines


def _verdict(plan: SequentialPlan, options: Options, speed: float) -> tuple[JsonObject, list[str]]:
    """The decision so far and, once the test has stopped, limits on the MTBF."""
    time, failures = options.time, options.failures
    decision = plan.decide(time, failures)
    record: JsonObject = {"decision": decision}
    so_far = f"{as_given(time)} with {as_given(failures, 'failures')}"
    lines = [f"{decision.capitalize()}, at a total time of {so_far}."]
    if decision != "reject":
        stop = figure(plan.accept[failures], "", UP, _PLAN_DIGITS)
    if decision == "continue":
        lines.append(f"With no further failure, accept at {stop}.")
        options.no_effect(_NO_LIMITS_YET, *_LEVEL_FLAGS)
        return record, lines
    level = Level(flags.confidence(options), options.side)
    if decision == "accept":
        if time > float(stop):
            lines.append(f"The plan stops at {stop}, so the time after that is not counted.")
        time = plan.accept[failures]
    try:
        on_test = plan.mtbf_interval(time, failures, level.confidence, level.side)
    except InputError as error:
        options.no_effect("there are no limits on the MTBF", *_LEVEL_FLAGS)
        reason = f"There are no limits on the MTBF, as {error}."
        return record | {"no_limits": str(error)}, [*lines, paragraph(reason)]
    low, high, estimate = (speed * x for x in (on_test.low, on_test.high, on_test.estimate))
    mtbf = replace(on_test, low=low, high=high, estimate=estimate)
    subject = "the MTBF" if speed == 1 else "the MTBF in use"
    lines.append(paragraph(sentences.estimate(subject, mtbf, sentences.Wording())))
    lines.append(paragraph(mtbf.note))
    return record | {"intervals": {"mtbf": asdict(mtbf)}}, lines
