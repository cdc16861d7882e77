"""The public fit: every one-sample interval, and the report and picture of the command."""

import html
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _arguments as arguments
from ._arguments import Side
from ._errors import InputError
from ._inference.acceleration import LAWS
from ._inference.fitting import Estimator
from ._inference.one_sample import FittedModel
from ._inference.resolution import stated_resolution
from ._inference.sample import as_sample, record_of
from ._inference.stress_fit import FittedLaw, StressModel
from ._inference.times import checked_origin
from ._report.analysis import analysis, assembled
from ._report.interval_table import Interface
from ._report.request import ReportRequest, all_intervals
from ._report.result_blocks import interval_frame, model_cautions, model_tests
from ._report.stress_report import (
    stress_analysis,
    stress_cautions,
    stress_intervals,
    stress_tests,
    unit_of,
)
from ._report.writers import as_text

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Fit(FittedModel):
    """A fitted life test, made by `fit`. Its methods give limits, a report and a plot.

    Attributes
    ----------
    sample : Sample
        The data.
    location : float
        The time before which nothing fails, as estimated or as given.
    scale : float
        The estimated mean life past the location.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> fit = tt.fit([120, 340, 560, 910, 1500])
    >>> fit.location, fit.scale
    (120.0, 566.0)
    """

    def summary(
        self, confidence: float = 0.95, side: Side | None = None, *, content: float = 0.9
    ) -> str:
        """The report of `twoexp analyze`: the answer in sentences, the limits and the tests.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}, optional
            By default limits are two-sided, but the tolerance limit is a lower one.
        content : float
            The share of units that the tolerance limit covers (default 0.9).

        Returns
        -------
        str

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([121, 343, 562, 914, 1507], location=0)
        >>> fit.summary().split(". ")[0]
        'The mean life (MTBF) is estimated at 689.4'
        """
        request = ReportRequest(confidence, side, content=content)
        return as_text(assembled({"": analysis(self, request, Interface.PYTHON)}))

    def to_frame(
        self, confidence: float = 0.95, side: Side | None = None, *, content: float = 0.9
    ) -> "pandas.DataFrame":
        """The report's table of limits, for pandas.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}, optional
            By default limits are two-sided, but the tolerance limit is a lower one.
        content : float
            The share of units that the tolerance limit covers (default 0.9).

        Returns
        -------
        pandas.DataFrame
            A row for each quantity, and a column for each field of an Interval.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> fit = tt.fit([121, 343, 562, 914, 1507], location=0)
        >>> round(float(fit.to_frame().loc["mean", "low"]))
        337
        """
        intervals = all_intervals(self, ReportRequest(confidence, side, content=content))
        return interval_frame(intervals, record_of(self.sample).unit)

    def plot(self, ax: "Axes | Iterable[Axes] | None" = None, confidence: float = 0.95) -> "Axes":
        """Draw the probability plot and the survival curve. This needs Matplotlib.

        Parameters
        ----------
        ax : Axes or a pair of them, optional
            One gets the survival curve alone. By default a new figure is made.
        confidence : float
            The level of the band about the survival curve (default 0.95).

        Returns
        -------
        Axes
            Those of the survival curve.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> tt.fit([121, 343, 562, 914, 1507]).plot().get_title()
        'Survival'
        """
        from ._report.fit_plots import draw_on

        cautions = model_cautions(self, model_tests(self))
        return draw_on(self, ax, confidence, record_of(self.sample).unit, cautions)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"


def fit(
    sample: Any,
    location: float | None = None,
    *,
    resolution: float | None = None,
    rounded: str = "nearest",
    sharp: bool = False,
) -> Fit:
    """Fit the exponential model to a life test.

    Nothing fails before the location, and after it units fail at the constant rate 1 / scale.

    Parameters
    ----------
    sample : Sample or sequence
        A Sample, a scipy.stats.CensoredData, or the times of units that all failed. Timedeltas are
        turned into hours.
    location : float, optional
        Give 0 if a new unit can fail at once, which is the usual MTBF model. By default the
        location is estimated.
    resolution : float, optional
        The step to which times were recorded. The limits then allow for it.
    rounded : {"nearest", "up", "down"}
        How times were rounded to that step.
    sharp : bool
        True gives narrower limits when failures were only found at inspections.

    Returns
    -------
    Fit

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> fit = tt.fit([120, 340, 560, 910, 1500], location=0)
    >>> [round(end) for end in fit.mean_interval()]
    [335, 2113]
    """
    data = as_sample(sample)
    if isinstance(location, list | tuple) or len(getattr(location, "shape", ())):
        raise InputError(
            f"location must be one number, got {location!r:.60}",
            remedy="if these say which units failed, fit Sample.from_failure_flags(times, failed)",
        )
    if location is not None:
        location = checked_origin("location", location)
    arguments.check_choice("sharp", sharp, (True, False))
    estimator = Estimator.of(data, location, stated_resolution(data, resolution, rounded), sharp)
    return Fit(estimator.sample, estimator.model.origin, estimator.model.scale, estimator)


@dataclass(frozen=True)
class StressFit(FittedLaw):
    """Life tests at several stress levels, carried to the level in use by `fit_stress`.

    Attributes
    ----------
    law : {"arrhenius", "power"}
    use : float
        The level in use.
    mean : float
        The estimated mean life at that level.
    slope : float
        The estimated activation energy in eV, or the power.
    samples : dict
        The Sample at each level.

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> hot, hotter = [2100, 3900, 8800, 15200], [160, 420, 910, 1250]
    >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
    >>> round(stress.mean), round(stress.slope, 2)
    (66203, 0.74)
    """

    def summary(
        self, confidence: float = 0.95, side: Side | None = None, *, content: float = 0.9
    ) -> str:
        """The report of `twoexp analyze`: the answer in sentences, the limits and the tests.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}, optional
            By default limits are two-sided, but the tolerance limit is a lower one.
        content : float
            The share of units that the tolerance limit covers (default 0.9).

        Returns
        -------
        str

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> hot, hotter = [2103, 3911, 8802, 15207], [161, 423, 914, 1252]
        >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
        >>> stress.summary().split(". ")[0]
        'In use, at 55 °C, the mean life (MTBF) is estimated at 66080'
        """
        request = ReportRequest(confidence, side, content=content)
        return as_text(assembled({"": stress_analysis(self, request, Interface.PYTHON)}))

    def to_frame(
        self, confidence: float = 0.95, side: Side | None = None, *, content: float = 0.9
    ) -> "pandas.DataFrame":
        """The report's table of limits, for pandas.

        Parameters
        ----------
        confidence : float
            How often such limits hold, as a fraction (default 0.95).
        side : {"two-sided", "lower", "upper"}, optional
            By default limits are two-sided, but the tolerance limit is a lower one.
        content : float
            The share of units that the tolerance limit covers (default 0.9).

        Returns
        -------
        pandas.DataFrame
            A row for each quantity, and a column for each field of an Interval.

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> hot, hotter = [2103, 3911, 8802, 15207], [161, 423, 914, 1252]
        >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
        >>> round(float(stress.to_frame().loc["mean", "low"]))
        9766
        """
        intervals = stress_intervals(self, ReportRequest(confidence, side, content=content))
        return interval_frame(intervals, unit_of(self))

    def plot(self, ax: "Axes | None" = None, confidence: float = 0.95) -> "Axes":
        """Draw mean life against stress, with the fitted law. This needs Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            By default a new figure is made.
        confidence : float
            The level of the limits drawn (default 0.95).

        Returns
        -------
        Axes

        Examples
        --------
        >>> import twoexp_tables as tt
        >>> hot, hotter = [2103, 3911, 8802, 15207], [161, 423, 914, 1252]
        >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
        >>> stress.plot().get_title()
        'Mean life by the Arrhenius law'
        """
        from ._report.fit_plots import draw_on

        cautions = stress_cautions(self, stress_tests(self), Interface.PYTHON)
        return draw_on(self, ax, confidence, unit_of(self), cautions)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"


def fit_stress(samples: Mapping[Any, Any], use: float, law: str = "arrhenius") -> StressFit:
    """Fit life tests at several stress levels, for limits at the level in use.

    Lives are exponential at each level, with a location of 0. The limits are exact if every level
    stopped at a failure, and otherwise approximate, erring on the wide side. No finite slope exists
    if all failures are at the highest level, or all at the lowest.

    Parameters
    ----------
    samples : dict
        For each stress level, a Sample of lifetimes or of totals, or a list of failure times.
    use : float
        The stress level in use.
    law : {"arrhenius", "power"}
        With "arrhenius", levels are in degrees Celsius and life goes as exp(energy / kT). With
        "power", they are in any one unit and life goes as 1 / level ** power.

    Returns
    -------
    StressFit

    Examples
    --------
    >>> import twoexp_tables as tt
    >>> hot, hotter = [2100, 3900, 8800, 15200], [160, 420, 910, 1250]
    >>> stress = tt.fit_stress({85: hot, 125: hotter}, use=55)
    >>> [round(end) for end in stress.mean_interval(0.9)]
    [13263, 528877]
    """
    arguments.check_choice("law", law, tuple(LAWS))
    model = StressModel.of(samples, use, LAWS[law])
    regression = model.regressions[0]
    by_level = {level.stress: level.fit.sample for level in model.levels}
    mean = math.exp(regression.log_mean())
    return StressFit(law, model.use, mean, regression.slope, by_level, model)
