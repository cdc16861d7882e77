"""Exact inference on exponential lifetimes."""

from . import _lazy
from ._distribution import cdf, pdf, sf
from ._errors import InputError, TableFileError
from ._lazy import TYPE_CHECKING
from ._lookup import SHIPPED_TABLES as _SHIPPED
from ._lookup import Tables

if TYPE_CHECKING:
    from ._fit import Fit, StressFit, fit, fit_stress
    from ._inference.comparisons.compare import (
        difference_interval,
        pairwise_intervals,
        scale_ratio_interval,
        successive_intervals,
    )
    from ._inference.interval import Interval
    from ._inference.one_sample.mtbf import mtbf_interval, spares_interval
    from ._inference.one_sample.single_failure import order_statistic_interval
    from ._inference.plans.fixed import (
        Plan,
        assess_plan,
        plan_hours,
        plan_sample_size,
        plan_test,
        plan_test_time,
        plan_units,
    )
    from ._inference.plans.sequential import SequentialPlan, plan_sequential
    from ._inference.samples.sample import Sample
    from ._inference.stress.acceleration import arrhenius_factor
    from ._reading.doubts import ReadingWarning
    from ._reading.samples import read_sample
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
    "._inference.comparisons.compare": (
        "difference_interval",
        "pairwise_intervals",
        "scale_ratio_interval",
        "successive_intervals",
    ),
    "._inference.stress.acceleration": ("arrhenius_factor",),
    "._inference.interval": ("Interval",),
    "._inference.one_sample.mtbf": ("mtbf_interval", "spares_interval"),
    "._inference.plans.fixed": (
        "Plan",
        "assess_plan",
        "plan_hours",
        "plan_sample_size",
        "plan_test",
        "plan_test_time",
        "plan_units",
    ),
    "._inference.samples.sample": ("Sample",),
    "._inference.plans.sequential": ("SequentialPlan", "plan_sequential"),
    "._inference.one_sample.single_failure": ("order_statistic_interval",),
    "._fit": ("Fit", "StressFit", "fit", "fit_stress"),
    "._reading.doubts": ("ReadingWarning",),
    "._reading.samples": ("read_sample",),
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
    "cdf",
    "difference_interval",
    "factor",
    "fit",
    "fit_stress",
    "lookup",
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
    "sf",
    "shortest_factors",
    "spares_interval",
    "successive_intervals",
    "tolerance_factor",
    "truncated_factor",
]


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = _lazy.names_on_first_use(__name__, _LAZY)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
