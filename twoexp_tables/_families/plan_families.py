"""Families of test plans, with times in multiples of the bad MTBF."""

from __future__ import annotations

from .._lazy import TYPE_CHECKING
from .._numbers import double, is_array
from .base import Family

if TYPE_CHECKING:
    from .._tables.store import Quantiles
    from .._types import Cell, FloatOrArray


class PlanFamily(Family):
    """A figure of a plan, for which the safe rounding is upward."""

    rows = ("failures",)

    def is_upper(self, cell: Cell) -> bool:
        return True


class PlanRisk(PlanFamily):
    name = "plan-risk"
    axes = ("duration", "failures", "discrimination", "risk")
    defaults = {
        "duration": "1:20",
        "failures": "0,1,2,5",
        "discrimination": "2",
        "risk": "producer,consumer",
    }
    rows = ("duration",)
    takes_arrays = True

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        from .. import _arrays
        from .._math import solve

        consumer = cell["risk"] == "consumer"
        mtbf = 1 if consumer else cell["discrimination"]
        mean = double(cell["duration"] / mtbf)
        shape = cell["failures"] + 1
        if not (is_array(mean) or is_array(shape)):
            return solve.gamma_tail(mean, shape, upper=consumer)
        means, shapes, upper = _arrays.flat(mean, shape, consumer)
        return solve.gamma_tails(means, shapes, upper == 1)


class FixedPlan(PlanFamily):
    name = "fixed-plan"
    axes = ("failures", "producer_risk", "consumer_risk", "figure")
    defaults = {
        "failures": "0:20,25:50:5",
        "producer_risk": "0.1",
        "consumer_risk": "0.1",
        "figure": "length,separation",
    }
    takes_arrays = True

    def value(self, quantiles: Quantiles, cell: Cell) -> FloatOrArray:
        shape = cell["failures"] + 1
        length = quantiles.gamma(double(cell["consumer_risk"]), shape, True)
        if cell["figure"] == "length":
            return length
        return length / quantiles.gamma(double(cell["producer_risk"]), shape, False)


class DecisionTimes(PlanFamily):
    """The times at which a sequential plan accepts or rejects."""

    name = "sequential-plan"
    axes = ("failures", "discrimination", "producer_risk", "consumer_risk", "decision")
    defaults = {
        "failures": "0:60",
        "discrimination": "1.5,2,3",
        "producer_risk": "0.1",
        "consumer_risk": "0.1",
        "decision": "reject,accept",
    }

    def _times(self, cell: Cell) -> list[float]:
        from .._tables import plan_search

        goal = (float(cell[name]) for name in ("discrimination", "producer_risk", "consumer_risk"))
        design = plan_search.sequential_design(*goal)
        if cell["decision"] == "accept":
            return design.accept.tolist()
        return design.reject.tolist()

    def why_impossible(self, cell: Cell) -> str | None:
        times = self._times(cell)
        if cell["failures"] >= len(times) or not times[cell["failures"]]:
            return f"the plan cannot {cell['decision']} at this count of failures"
        return None

    def value(self, quantiles: Quantiles, cell: Cell) -> float:
        return self._times(cell)[cell["failures"]]
