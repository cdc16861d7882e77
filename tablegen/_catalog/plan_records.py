"""The records of the families of test plans."""

from fractions import Fraction

from twoexp_tables._families import plan_families
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Cell

from .._exact import mp_gamma
from .._exact.precision import Real, real
from .exact_family import Conventions, ExactFamily


class ExactPlan(ExactFamily):
    """A figure of a plan. It is not a limit, and so has no confidence."""

    def error(self, cell: Cell, value: float) -> float:
        return 1e-11 * value

    def confidence(self, cell: Cell) -> None:
        return None


class ExactPlanRisk(ExactPlan):
    runtime = plan_families.PlanRisk()
    is_probability = True

    def exact(self, cell: Cell) -> Real:
        shape = real(cell["failures"] + 1)
        if cell["risk"] == "consumer":
            _, accepted = mp_gamma.tails(shape, real(cell["duration"]))
            return accepted
        rejected, _ = mp_gamma.tails(shape, real(cell["duration"] / cell["discrimination"]))
        return rejected

    def error(self, cell: Cell, value: float) -> float:
        return 1e-11 * value + 1e-15 * cell["failures"] ** 0.5 + 1e-300

    def conventions(self, cell: Cell) -> Conventions:
        return {"percentages": (100, 1)}


class ExactFixedPlan(ExactPlan):
    runtime = plan_families.FixedPlan()

    def exact(self, cell: Cell) -> Real:
        shape = cell["failures"] + 1
        length = mp_gamma.quantile(1 - cell["consumer_risk"], shape)
        if cell["figure"] == "length":
            return length
        return length / mp_gamma.quantile(cell["producer_risk"], shape)


class ExactDecisionTimes(ExactPlan):
    runtime = plan_families.DecisionTimes()

    def exact(self, cell: Cell) -> Real:
        # A design's times are short decimals by definition.
        return real(Fraction(str(self.runtime.value(SHIPPED_STORE.quantiles, cell))))
