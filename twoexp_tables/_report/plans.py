"""A plan's risks, operating characteristic and decision times, as text and as a chart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._figures import new_figure, save_figure
from .._inference.fixed_plans import Plan
from .._inference.sequential_plans import SequentialPlan
from . import text

# Steps of the characteristic, as shares of the way from the bad MTBF to the good, by ratio.
_STEPS = (-0.5, -0.25, 0, 0.25, 0.5, 0.75, 1, 1.25, 1.5)


class Assessed(NamedTuple):
    """A plan, and the two MTBFs that it is to tell apart."""

    plan: Plan | SequentialPlan
    good: float
    bad: float

    def mtbfs(self, steps: Any) -> Any:
        """True MTBFs, at 0 the bad one and at 1 the good."""
        return self.bad * (self.good / self.bad) ** np.asarray(steps)


def assessment(assessed: Assessed, true_mtbfs: Sequence[float]) -> tuple[dict[str, Any], list[str]]:
    """Both true risks, the expected times and the operating characteristic."""
    plan, good, bad = assessed
    between = {float(f"{x:.3g}") for x in assessed.mtbfs([s for s in _STEPS if s not in (0, 1)])}
    curve = [
        {
            "mtbf": x,
            "pass_probability": plan.pass_probability(x),
            "expected_time": plan.expected_time(x),
        }
        for x in sorted({good, bad, *between, *true_mtbfs})
    ]
    producer = plan.producer_risk if isinstance(plan, Plan) else 1 - plan.pass_probability(good)
    record: dict[str, Any] = {
        "good_mtbf": good,
        "bad_mtbf": bad,
        "producer_risk": producer,
        "consumer_risk": plan.pass_probability(bad),
        "expected_time": {"good": plan.expected_time(good), "bad": plan.expected_time(bad)},
        "operating_characteristic": curve,
    }
    times = record["expected_time"]
    rows = [["true MTBF", "chance of passing", "expected time"]]
    rows += [
        [text.number(x), f"{chance:.2%}", text.number(time)]
        for x, chance, time in map(dict.values, curve)
    ]
    lines = [
        f"True producer's risk {_share(producer)}, of rejecting {good:.15g}.",
        f"True consumer's risk {_share(record['consumer_risk'])}, of accepting {bad:.15g}.",
        f"Expected total time {text.number(times['good'])} at the good MTBF, and "
        f"{text.number(times['bad'])} at the bad.",
        "",
        *text.aligned(rows, range(3)),
    ]
    if isinstance(plan, Plan):
        return {"total_time": plan.total_time, "failures": plan.failures} | record, lines
    return {"accept": plan.accept, "reject": plan.reject} | record, lines


def _share(risk: float) -> str:
    return f"{risk:.2%}" if risk >= 1e-3 else f"{100 * risk:.3g}%"


def decision_rows(plan: SequentialPlan) -> list[list[str]]:
    """The decision table, blank where a decision cannot be made."""
    times = zip(plan.reject, (*plan.accept, 0), strict=True)
    rows = [
        [str(count), *(f"{x:.15g}" if x else "" for x in pair)] for count, pair in enumerate(times)
    ]
    return [["failures", "reject_by", "accept_at"], *rows]


def save_chart(assessed: Assessed, path: str, so_far: tuple[float, int] | None = None) -> None:
    """The characteristic and expected time, after a sequential plan's decision chart."""
    plan = assessed.plan
    count = 2 if isinstance(plan, Plan) else 3
    figure = new_figure(path, 4.5 * count, 4)
    *decisions, passing, duration = figure.subplots(1, count)
    mtbfs, marked = assessed.mtbfs(np.linspace(-0.75, 1.75, 61)), [assessed.bad, assessed.good]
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
    save_figure(figure, path)


def _draw_decisions(plan: SequentialPlan, panel: Any, so_far: tuple[float, int] | None) -> None:
    counts, end = np.arange(len(plan.reject)), plan.accept[-1]
    edge = max(1.1 * end, 1.05 * so_far[0] if so_far else 0)
    rejected, accepted = np.append(plan.reject[:-1], edge), np.array(plan.accept)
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
    panel.yaxis.get_major_locator().set_params(integer=True)
    panel.legend(loc="upper left")
