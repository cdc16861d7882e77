"""`twoexp plan assess` and `twoexp plan sequential`."""

import argparse
from dataclasses import asdict, replace
from typing import Any

from .. import _arguments as arguments
from .._errors import InputError
from .._files import write_whole
from .._inference.fixed_plans import assess_plan, checked_mtbfs, plan_test
from .._inference.interval import Level
from .._inference.sequential_plans import SequentialPlan, plan_sequential
from .._report import plans as report
from .._report import sentences, text
from .._report.plans import Assessed
from . import flags
from .planning import acceleration, show

# A plan that ends before this share of the bad MTBF was surely written in multiples of it.
_TOO_BRIEF = 0.1


def assess(options: argparse.Namespace) -> None:
    """Print the true risks of a fixed plan, or of the sequential ones in a file."""
    speed = acceleration(options)
    found = _filed(options, speed.factor) if options.file else {"": _fixed(options, speed.factor)}
    if len(found) > 1 and (options.plot or options.time is not None):
        raise InputError(f"the file holds the plans {', '.join(found)}; choose one with --plan")
    records, lines = {}, []
    for name, assessed in found.items():
        records[name], told = _report(assessed, options, speed.factor)
        lines += [f"Plan {name}", *told, ""] if name else told
    record = {"plans": records} if len(records) > 1 else next(iter(records.values()))
    show(options, record, lines + speed.lines)


def _mtbfs(options: argparse.Namespace, filed: float | None = None) -> tuple[float, float]:
    """With no MTBF given, times are in multiples of the bad one."""
    good, bad = options.good_mtbf, options.bad_mtbf
    if None not in (good, bad):
        if options.discrimination is not None:
            raise InputError("give two of --good-mtbf, --bad-mtbf and --discrimination")
        return checked_mtbfs(good, bad)
    ratio = filed if options.discrimination is None else options.discrimination
    if ratio is None:
        raise InputError("give --discrimination, or both --good-mtbf and --bad-mtbf")
    arguments.require("discrimination", ratio, ratio > 1, "above 1")
    if good is not None:
        return checked_mtbfs(good, good / ratio)
    bad = 1.0 if bad is None else bad
    return checked_mtbfs(bad * ratio, bad)


def _fixed(options: argparse.Namespace, speed: float) -> Assessed:
    if options.failures is None or (options.time is None) == (options.duration is None):
        raise InputError("give a FILE, or --failures with one of --time and --duration")
    good, bad = (mtbf / speed for mtbf in _mtbfs(options))
    time = options.time if options.duration is None else options.duration * bad
    return Assessed(assess_plan(time, options.failures, good, bad), good, bad)


def _filed(options: argparse.Namespace, speed: float) -> dict[str, Assessed]:
    from .._reading.plan_files import read_plans
    from .reading import open_document

    if options.duration is not None:
        raise InputError("--duration is for a fixed plan; a FILE has its own times")
    filed = read_plans(open_document(options.file, options), options.decimal)
    if options.plan is not None:
        arguments.check_choice("--plan", options.plan, list(filed))
        filed = {options.plan: filed[options.plan]}
    found = {}
    for name, (plan, discrimination) in filed.items():
        good, bad = (mtbf / speed for mtbf in _mtbfs(options, discrimination))
        if options.multiples:
            plan = SequentialPlan(
                *([bad * x for x in times] for times in (plan.accept, plan.reject))
            )
        elif plan.accept[0] < _TOO_BRIEF * bad:
            raise InputError(
                f"this plan accepts at {plan.accept[0]:g}, against a bad MTBF of {bad:g}; pass "
                "--multiples if its times are multiples of the bad MTBF"
            )
        found[name] = Assessed(plan, good, bad)
    return found


def sequential(options: argparse.Namespace) -> None:
    """Print a sequential plan that meets both risks."""
    speed = acceleration(options)
    good, bad = (x / speed.factor for x in checked_mtbfs(options.good_mtbf, options.bad_mtbf))
    goal = good, bad, options.producer_risk, options.consumer_risk
    plan, fixed = plan_sequential(*goal, max_time=options.max_time), plan_test(*goal).total_time
    record, lines = _report(Assessed(plan, good, bad), options, speed.factor)
    saving = (
        f"The fixed plan with these risks takes {text.number(fixed)}; at the good MTBF this one "
        f"takes {plan.expected_time(good) / fixed:.2f} of that on average."
    )
    if options.output:
        rows = report.decision_rows(plan)
        write_whole(options.output, "".join(",".join(row) + "\n" for row in rows).encode())
    show(options, record | {"fixed_time": fixed}, [text.paragraph(saving), *speed.lines, *lines])


def _report(
    assessed: Assessed, options: argparse.Namespace, speed: float
) -> tuple[dict[str, Any], list[str]]:
    plan, so_far = assessed.plan, None
    trues = [] if options.true_mtbf is None else [options.true_mtbf / speed]
    record, lines = report.assessment(assessed, trues)
    if trues:
        record["pass_probability"] = plan.pass_probability(trues[0])
    if speed != 1:
        lines.insert(0, "Times and MTBFs below are those on test.")
    if not isinstance(plan, SequentialPlan):
        head = (
            f"Total time {text.number(plan.total_time)}, "
            f"accepting on at most {plan.failures} failures."
        )
        lines.insert(0, head)
    else:
        rows = [[cell.replace("_", " ") for cell in row] for row in report.decision_rows(plan)]
        lines += ["", "Reject if a failure comes by its row's total time; accept on reaching it."]
        lines += text.aligned(rows, range(3))
        if (options.time is None) != (options.failures is None):
            raise InputError("give --time and --failures together, for the test so far")
        if options.time is not None:
            so_far = options.time, options.failures
            verdict, said = _verdict(plan, options, speed)
            record |= verdict
            lines += ["", *said]
    if options.plot:
        report.save_chart(assessed, options.plot, so_far)
    return record, lines


def _verdict(
    plan: SequentialPlan, options: argparse.Namespace, speed: float
) -> tuple[dict[str, Any], list[str]]:
    """The decision so far and, once the test has stopped, limits on the MTBF."""
    time, failures = options.time, options.failures
    decision = plan.decide(time, failures)
    record: dict[str, Any] = {"decision": decision}
    lines = [f"At {time:.15g} with {failures} failures: {decision}."]
    level = Level(flags.confidence(options), options.side)
    if decision == "continue":
        return record, lines
    if decision == "accept" and time > plan.accept[failures]:
        time = plan.accept[failures]
        lines.append(f"The plan stops at {time:.15g}, so the time after that is not counted.")
    try:
        on_test = plan.mtbf_interval(time, failures, level.confidence, level.side)
    except ValueError as error:
        reason = f"There are no limits on the MTBF, as {error}."
        return record | {"no_limits": str(error)}, [*lines, text.paragraph(reason)]
    low, high, estimate = (speed * x for x in (on_test.low, on_test.high, on_test.estimate))
    mtbf = replace(on_test, low=low, high=high, estimate=estimate)
    subject = "the MTBF" if speed == 1 else "the MTBF in use"
    said = sentences.estimate(subject, mtbf, sentences.Wording()), mtbf.note
    return record | {"intervals": {"mtbf": asdict(mtbf)}}, [*lines, *map(text.paragraph, said)]
