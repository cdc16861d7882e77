"""The records of the families for complete, type II and progressive samples."""

import math
from abc import abstractmethod
from fractions import Fraction

from mpmath import mp

import twoexp_tables as tt
from twoexp_tables._families import (
    is_known,
    level,
    pivot_families,
    pivot_shape,
    sizes,
    smaller_tail,
)
from twoexp_tables._math import two_sided
from twoexp_tables._math.approximations import Variant, mna_ratio, mna_shift
from twoexp_tables._math.order_statistics import prediction_tail
from twoexp_tables._math.uniform_sum import uniform_sum_cdf, uniform_sum_point
from twoexp_tables._tables import SHIPPED_STORE
from twoexp_tables._types import Cell, Grid

from .._exact import mp_gamma, mp_order_statistics, mp_pivot, mp_two_sided
from .._exact.precision import Real, real, refine, working_digits
from .exact_family import Conventions, ExactFamily, level_error
from .gamma_records import gamma_confidence

_MNA_NAMES: dict[Variant, str] = {
    "general": "mna",
    "mirrored": "mna-mirrored",
    "opposite-tail": "mna-opposite-tail",
}


def _given_target(cell: Cell) -> Real:
    """The c of a cell that has the axis c or p."""
    if "p" in cell:
        return -mp.log(real(1 - cell["p"]))
    return real(cell["c"])


class ExactScaleFactor(ExactFamily):
    """A family whose entry multiplies the scale estimate."""

    def conventions(self, cell: Cell) -> Conventions:
        _, m = sizes(cell)
        found = {"factors on total time": (Fraction(1, m), 1)}
        if not is_known(cell):
            found["factors on the unbiased scale estimate"] = Fraction(m - 1, m), 1
            found["factors on total time, to subtract"] = Fraction(-1, m), 1
        return found


class ExactPivot(ExactScaleFactor):
    """Limits on location + c * scale. A subclass only has to say what c is."""

    runtime: pivot_families.Pivot

    @abstractmethod
    def target(self, cell: Cell) -> Real:
        """The c of the cell, at the working precision."""

    def exact(self, cell: Cell) -> Real:
        n, m = sizes(cell)
        c, q = self.target(cell), level(cell)
        if is_known(cell):
            return m * c / mp_gamma.quantile(q if c < 0 else 1 - q, m)
        tail, upper = smaller_tail(q)
        return mp_pivot.quantile(real(tail), upper, real(m - 1), n * c) * m / n

    def error(self, cell: Cell, value: float) -> float:
        if is_known(cell):
            return level_error(max(level(cell), 1 - level(cell))) * abs(value)
        return level_error(level(cell)) * (abs(value) + 1 / cell["n"])

    def true_confidence(self, cell: Cell, value: float) -> float | None:
        n, m = sizes(cell)
        c, upper = float(self.runtime.double_target(cell)), self.is_upper(cell)
        if not is_known(cell):
            tail = tt.cdf if upper else tt.sf
            return tail(value, n, c, m=m)
        if c > 0 and value > 0:
            return gamma_confidence(m * c / value, m, upper)
        return None

    def approximations(self, cell: Cell) -> dict[str, float]:
        if is_known(cell):
            return {}
        n, m = sizes(cell)
        q, shift = float(level(cell)), n * float(self.runtime.double_target(cell))
        variants = list(_MNA_NAMES)
        if "content" in cell and q < 0.5:
            # The paper takes lower tolerance factors from the mirrored ratio.
            variants.remove("mirrored")
            variants.insert(0, "mirrored")
        return {
            _MNA_NAMES[name]: float(mna_ratio(q, m - 1, shift, name)) * m / n for name in variants
        }


class ExactPercentile(ExactPivot):
    runtime = pivot_families.Percentile()

    def target(self, cell: Cell) -> Real:
        return _given_target(cell)

    def stored_grid(self, grid: Grid) -> Grid:
        """Complete samples are stored by c alone, which is how a lookup asks for them."""
        if "m" in grid or "location" in grid or "p" not in grid:
            return grid
        with working_digits(40):
            from_p = [Fraction(float(_given_target({"p": p}))) for p in grid["p"]]
        stored = {name: values for name, values in grid.items() if name != "p"}
        stored["c"] = sorted({*grid.get("c", []), *from_p})
        return stored


class ExactMean(ExactPivot):
    runtime = pivot_families.Mean()

    def target(self, cell: Cell) -> Real:
        return mp.mpf(1)


class ExactMedian(ExactPivot):
    runtime = pivot_families.Median()

    def target(self, cell: Cell) -> Real:
        return mp.log(2)

    def approximations(self, cell: Cell) -> dict[str, float]:
        return {}  # None is published.


class ExactTolerance(ExactPivot):
    runtime: pivot_families.Tolerance = pivot_families.Tolerance()

    def target(self, cell: Cell) -> Real:
        return mp_order_statistics.quantile(self.runtime.share_failed(cell), 1, 1)


class ExactOrderTolerance(ExactTolerance):
    runtime = pivot_families.OrderTolerance()

    def target(self, cell: Cell) -> Real:
        failed = self.runtime.share_failed(cell)
        return mp_order_statistics.quantile(failed, cell["order"], cell["of"])


class ExactTwoSidedTolerance(ExactScaleFactor):
    runtime = pivot_families.TwoSidedTolerance()

    def exact(self, cell: Cell) -> Real:
        _, m = sizes(cell)
        k, n = pivot_shape(cell)
        content, alpha = cell["content"], 1 - cell["confidence"]
        _, _, start = SHIPPED_STORE.quantiles.two_sided_solution(float(alpha), k, n, content)
        low, high = mp_two_sided.factors(alpha, k, n, content, float(start), mp.prec)
        return m * (high if self.is_upper(cell) else low)

    def error(self, cell: Cell, value: float) -> float:
        nearest_end = min(1 - cell["confidence"], 1 - cell["content"])
        return (1e-10 + 1e-14 / float(nearest_end)) * (abs(value) + 1 / cell["n"])

    def true_confidence(self, cell: Cell, value: float) -> float:
        _, m = sizes(cell)
        low, high = _interval_to(self, cell, min(value, 1e15))
        if is_known(cell):
            low = max(low, 0)
        content = float(cell["content"])
        return 1 - two_sided.miss_probability(low / m, high / m, *pivot_shape(cell), content)


class ExactShortest(ExactScaleFactor):
    runtime: pivot_families.Shortest = pivot_families.Shortest()

    def exact(self, cell: Cell) -> Real:
        n, m = sizes(cell)
        alpha = real(1 - cell["confidence"])
        low, high = mp_pivot.shortest(alpha, real(m - 1), n * _given_target(cell))
        return (high if self.is_upper(cell) else low) * m / n

    def error(self, cell: Cell, value: float) -> float:
        return (1e-10 + 1e-15 / float(1 - cell["confidence"])) * (abs(value) + 1 / cell["n"])

    def true_confidence(self, cell: Cell, value: float) -> float:
        n, m = sizes(cell)
        c = float(self.runtime.double_target(cell))
        low, high = _interval_to(self, cell, value)
        return max(tt.cdf(high, n, c, m=m) - tt.cdf(low, n, c, m=m), 0.0)


def _interval_to(family: ExactFamily, cell: Cell, value: float) -> tuple[float, float]:
    """The exact interval, with `value` in place of the end that the cell stands for."""
    low, high = family.runtime.ends(SHIPPED_STORE.quantiles, cell)
    if family.is_upper(cell):
        return float(low), value
    return value, float(high)


class ExactSurvival(ExactFamily):
    runtime = pivot_families.Survival()
    is_probability = True

    def exact(self, cell: Cell) -> Real:
        n, m = sizes(cell)
        if is_known(cell):
            return mp.exp(-real(max(cell["t"], 0)) * mp_gamma.quantile(1 - level(cell), m) / m)
        tail, upper = smaller_tail(level(cell))
        shift = mp_pivot.shift_for(real(tail), upper, real(m - 1), real(cell["t"] * n / m))
        return mp.exp(-shift / n)

    def error(self, cell: Cell, value: float) -> float:
        return 1e-11

    def true_confidence(self, cell: Cell, value: float) -> float:
        n, m = sizes(cell)
        upper = self.is_upper(cell)
        if not 0 < value <= 1:
            return float(upper == (value > 1))
        if not is_known(cell):
            tail = tt.cdf if upper else tt.sf
            return tail(float(cell["t"]), n, -math.log(value), m=m)
        if cell["t"] <= 0:
            return float(value == 1 or not upper)
        return gamma_confidence(-math.log(value) * m / cell["t"], m, upper)

    def approximations(self, cell: Cell) -> dict[str, float]:
        if is_known(cell):
            return {}
        n, m = sizes(cell)
        shift = mna_shift(float(1 - level(cell)), m - 1, float(cell["t"] * n / m))
        return {"mna": math.exp(-max(shift, 0) / n)}


class ExactPrediction(ExactScaleFactor):
    runtime = pivot_families.Prediction()

    def exact(self, cell: Cell) -> Real:
        _, m = sizes(cell)
        k, n = pivot_shape(cell)
        order, of, start = cell["order"], cell["of"], self.double(cell) / m
        return m * mp_order_statistics.prediction_factor(level(cell), k, n, order, of, start)

    def error(self, cell: Cell, value: float) -> float:
        return 1e-10 * (abs(value) + 1 / cell["n"])

    def true_confidence(self, cell: Cell, value: float) -> float:
        _, m = sizes(cell)
        k, n = pivot_shape(cell)
        return prediction_tail(value / m, not self.is_upper(cell), k, n, cell["order"], cell["of"])


class ExactGiniTest(ExactFamily):
    runtime: pivot_families.GiniTest = pivot_families.GiniTest()

    def exact(self, cell: Cell) -> Real:
        count = self.runtime.shares(cell)
        tail, upper = smaller_tail(level(cell))

        def excess(x: Real) -> Real:
            # The terms alternate, and cancel by fewer than two bits for each share.
            with mp.extraprec(2 * count + 60):
                steps = range(int(x) + 1)
                total = mp.fsum((-1) ** j * math.comb(count, j) * (x - j) ** count for j in steps)
                return total / math.factorial(count) - real(tail)

        low = refine(excess, uniform_sum_point(float(tail), count)) / count
        return 1 - low if upper else low

    def error(self, cell: Cell, value: float) -> float:
        return 1e-12 * value

    def true_confidence(self, cell: Cell, value: float) -> float:
        count = self.runtime.shares(cell)
        below = uniform_sum_cdf(min(max(value, 0), 1) * count, count)
        return below if self.is_upper(cell) else 1 - below
