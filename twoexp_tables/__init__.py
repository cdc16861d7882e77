"""Exact inference on exponential lifetimes: limits on the MTBF, reliability and life.

Three failures in 6,000 hours show, with 90% confidence, an MTBF of at least 898 hours:

>>> import twoexp_tables as tt
>>> round(tt.mtbf_interval(6000, 3, confidence=0.9, side="lower").low)
898

From each unit's own time, make a `Sample`, or read one from a file with `read_sample`, and `fit`
it. Here three of five units failed in a test stopped at 1,000 hours, and `location=0` says that a
new unit can fail at once. Each `Interval` says whether it is exact, conservative or approximate.

>>> fit = tt.fit(tt.Sample.time_truncated([120, 340, 560], n=5, limit=1000), location=0)
>>> interval = fit.mean_interval(side="lower")
>>> round(interval.low), interval.guarantee
(454, 'exact')

`factor` gives an entry of any printed table, and `tolerance_factor` and `percentile` the commonest:

>>> round(tt.factor("chi-square", df=6, q=0.9), 4)
10.6446

To design a test, start from `plan_test_time` or `plan_test`. To compare two fits, use
`scale_ratio_interval` or `difference_interval`. `help()` on any of these gives an example.
"""

from . import _lazy
from ._distribution import cdf, pdf, sf
from ._errors import InputError, TableFileError
from ._lazy import TYPE_CHECKING
from ._lookup import SHIPPED_TABLES as _SHIPPED
from ._lookup import Tables

if TYPE_CHECKING:
    from ._fit import Fit, StressFit, fit, fit_stress
    from ._inference.acceleration import arrhenius_factor
    from ._inference.differences import (
        combination_interval,
        difference_interval,
        pairwise_intervals,
        successive_intervals,
    )
    from ._inference.fixed_plans import (
        Plan,
        assess_plan,
        plan_hours,
        plan_sample_size,
        plan_test,
        plan_test_time,
        plan_units,
    )
    from ._inference.interval import Interval
    from ._inference.mtbf import (
        availability_interval,
        mtbf_confidence,
        mtbf_interval,
        spares_interval,
        spares_needed,
    )
    from ._inference.order_limits import order_statistic_interval
    from ._inference.ratios import scale_ratio_interval, scale_ratio_test
    from ._inference.sample import Sample
    from ._inference.sequential_plans import SequentialPlan, plan_sequential
    from ._reading.doubts import ReadingWarning
    from ._reading.read import read_sample
    from ._tables.result import Lookup

__version__ = "1.3.0"

factor = _SHIPPED.factor
shortest_factors = _SHIPPED.shortest_factors
percentile = _SHIPPED.percentile
lookup = _SHIPPED.lookup
tolerance_factor = _SHIPPED.tolerance_factor
truncated_factor = _SHIPPED.truncated_factor

# Loaded on first use, so that a script which only looks up a factor does not pay for them.
_LAZY = {
    "._inference.differences": (
        "combination_interval",
        "difference_interval",
        "pairwise_intervals",
        "successive_intervals",
    ),
    "._inference.ratios": ("scale_ratio_interval", "scale_ratio_test"),
    "._inference.acceleration": ("arrhenius_factor",),
    "._inference.interval": ("Interval",),
    "._inference.mtbf": (
        "availability_interval",
        "mtbf_confidence",
        "mtbf_interval",
        "spares_interval",
        "spares_needed",
    ),
    "._inference.fixed_plans": (
        "Plan",
        "assess_plan",
        "plan_hours",
        "plan_sample_size",
        "plan_test",
        "plan_test_time",
        "plan_units",
    ),
    "._inference.sample": ("Sample",),
    "._inference.sequential_plans": ("SequentialPlan", "plan_sequential"),
    "._inference.order_limits": ("order_statistic_interval",),
    "._fit": ("Fit", "StressFit", "fit", "fit_stress"),
    "._reading.doubts": ("ReadingWarning",),
    "._reading.read": ("read_sample",),
    "._tables.result": ("Lookup",),
}

__all__ = [
    "Fit",
    "InputError",
    "Interval",
    "Lookup",
    "Plan",
    "ReadingWarning",
    "Sample",
    "SequentialPlan",
    "StressFit",
    "TableFileError",
    "Tables",
    "arrhenius_factor",
    "assess_plan",
    "availability_interval",
    "cdf",
    "combination_interval",
    "difference_interval",
    "factor",
    "fit",
    "fit_stress",
    "lookup",
    "mtbf_confidence",
    "mtbf_interval",
    "order_statistic_interval",
    "pairwise_intervals",
    "pdf",
    "percentile",
    "plan_hours",
    "plan_sample_size",
    "plan_sequential",
    "plan_test",
    "plan_test_time",
    "plan_units",
    "read_sample",
    "scale_ratio_interval",
    "scale_ratio_test",
    "sf",
    "shortest_factors",
    "spares_interval",
    "spares_needed",
    "successive_intervals",
    "tolerance_factor",
    "truncated_factor",
]


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _lazy.names_on_first_use(__name__, _LAZY)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
