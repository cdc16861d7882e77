"""A plan's risks, operating characteristic and decision times, as text and as a chart."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._figures import new_figure, save_figure
from .._inference.fixed_plans import Plan
from .._inference.sequential_plans import SequentialPlan
from .._types import Floats
from .figures import DOWN, TOTAL_DIGITS, UP, chance, figure
from .result_blocks import JsonObject
from .writers import aligned

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Steps of the characteristic, as shares of the way from the bad MTBF to the good, by ratio.
_STEPS = (-0.5, -0.25, 0, 0.25, 0.5, 0.75, 1, 1.25, 1.5)


class PlanWithGoals(NamedTuple):
    """A plan, and the two MTBFs that it is to tell apart."""

    plan: Plan | SequentialPlan
    good: float
    bad: float

    def mtbfs(self, steps: Sequence[float] | Floats) -> Floats:
        """True MTBFs, at 0 the bad one and at 1 the good."""
        return self.bad * (self.good / self.bad) ** np.asarray(steps)


def assessment(
    assessed: PlanWithGoals, true_mtbfs: Sequence[float]
) -> tuple[JsonObject, list[str]]:
    """Both true risks, the expected times and the operating characteristic."""
    plan, good, bad = assessed
    between = {float(f"{x:.3g}") for x in assessed.mtbfs([s for s in _STEPS if s not in (0, 1)])}
    mtbfs = sorted({good, bad, *between, *true_mtbfs})
    chances = {mtbf: plan.pass_probability(mtbf) for mtbf in mtbfs}
    times = {mtbf: plan.expected_time(mtbf) for mtbf in mtbfs}
    record: JsonObject
    if isinstance(plan, Plan):
        record = {"total_time": plan.total_time, "failures": plan.failures}
        producer_risk = plan.producer_risk
    else:
        record = {"accept": plan.accept, "reject": plan.reject}
        producer_risk = 1 - chances[good]
    record |= {
        "good_mtbf": good,
        "bad_mtbf": bad,
        "producer_risk": producer_risk,
        "consumer_risk": chances[bad],
        "expected_time": {"good": times[good], "bad": times[bad]},
        "operating_characteristic": [
            {"mtbf": mtbf, "pass_probability": chances[mtbf], "expected_time": times[mtbf]}
            for mtbf in mtbfs
        ],
    }
    rows = [["true MTBF", "chance of passing", "expected time"]]
    rows += [[figure(mtbf), chance(chances[mtbf]), figure(times[mtbf])] for mtbf in mtbfs]
    lines = [
        *risk_lines(producer_risk, chances[bad], good, bad),
        f"Expected total time {figure(times[good])} at the good MTBF, and "
        f"{figure(times[bad])} at the bad.",
        "",
        *aligned(rows, range(3)),
    ]
    return record, lines


def risk_lines(
    producer: float, consumer: float, good: float, bad: float, unit: str = ""
) -> list[str]:
    """A line for each true risk."""
    rejected, accepted = (figure(mtbf, unit, digits=TOTAL_DIGITS) for mtbf in (good, bad))
    return [
        f"True producer's risk {chance(producer)}, of rejecting an MTBF of {rejected}.",
        f"True consumer's risk {chance(consumer)}, of accepting an MTBF of {accepted}.",
    ]


def decision_rows(plan: SequentialPlan, digits: int) -> list[list[str]]:
    """The decision table, rounded so that each time gives its decision; blank if there is none."""
    rows = [["failures", "reject_by", "accept_at"]]
    rejects, accepts = [time or math.inf for time in plan.reject], [*plan.accept, math.inf]
    for count, (reject, accept) in enumerate(zip(rejects, accepts, strict=True)):
        rows.append([str(count), figure(reject, "", DOWN, digits), figure(accept, "", UP, digits)])
    return rows


def save_chart(assessed: PlanWithGoals, path: str, so_far: tuple[float, int] | None = None) -> None:
    """The characteristic and expected time, after a sequential plan's decision chart."""
    plan = assessed.plan
    count = 2 if isinstance(plan, Plan) else 3
    chart = new_figure(path, 4.5 * count, 4)
    *decisions, passing, duration = chart.subplots(1, count, squeeze=False)[0]
    mtbfs = assessed.mtbfs(np.linspace(-0.75, 1.75, 61))
    marked = [assessed.bad, assessed.good]
    for panel, function, title, label in (
        (passing, plan.pass_probability, "Operating characteristic", "chance of passing"),
        (duration, plan.expected_time, "Time to a decision", "expected total time"),
    ):
        panel.plot(mtbfs, function(mtbfs))
        panel.plot(marked, function(marked), "o", color="black", ms=4, label="bad and good MTBF")
        panel.set(title=title, xlabel="true MTBF", ylabel=label, ylim=(0, None))
        panel.grid(alpha=0.25)
        panel.legend(frameon=False, loc="lower right")
    if isinstance(plan, SequentialPlan):
        _draw_decisions(plan, decisions[0], so_far)
    save_figure(chart, path)


def _draw_decisions(plan: SequentialPlan, panel: "Axes", so_far: tuple[float, int] | None) -> None:
    counts = np.arange(len(plan.reject))
    edge = 1.1 * plan.accept[-1]
    if so_far:
        edge = max(edge, 1.05 * so_far[0])
    rejected = np.append(plan.reject[:-1], edge)
    accepted = np.array(plan.accept)
    panel.barh(counts, rejected, 1, color="#e8b4ae", label="reject")
    panel.barh(counts[:-1], edge - accepted, 1, accepted, color="#a9cbe8", label="accept")
    if so_far:
        panel.plot(*so_far, "o", color="black", label="so far")
    panel.set(
        title="Decisions: continue in the white",
        xlabel="total time",
        ylabel="failures",
        xlim=(0, edge),
    )
    panel.locator_params(axis="y", integer=True)
    panel.legend(loc="upper left")
