"""The probability plot and the survival curve; for several stress levels, life against stress."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import digamma

from .._errors import InputError
from .._figures import blank_figure, pyplot
from .._inference.one_sample import FittedModel
from .._inference.records import Readouts, Timeline
from .._inference.sample import record_of
from .._inference.stress_fit import FittedLaw, stress_model_of
from .._types import Floats
from .figures import percent
from .writers import Caution

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Plottable = FittedModel | FittedLaw
_MAX_POINTS = 1000
_MAX_GROUPS = 12
_MAX_TICKS = 8
_PANEL_WIDTH, _PANEL_HEIGHT = 5, 4
_WARNING_STYLE: dict[str, Any] = {"color": "#a11111", "fontsize": 9, "parse_math": False}
_LETTERS_PER_INCH, _INCHES_PER_LINE, _LONGEST_CAUTION = 13, 0.16, 300


def figure_of(
    fits: Mapping[str, _Plottable], confidence: float, unit: str, cautions: Sequence[Caution]
) -> Figure:
    """One row of panels for each sample, under any cautions."""
    if len(fits) > _MAX_GROUPS:
        raise InputError(f"a plot shows at most {_MAX_GROUPS} groups, and there are {len(fits)}")
    columns = min(map(_panel_count, fits.values()))
    width = max(_PANEL_WIDTH * columns, 1.4 * _PANEL_WIDTH)
    lines = _caution_lines(cautions, width)
    figure = blank_figure(width, _PANEL_HEIGHT * len(fits) + _INCHES_PER_LINE * len(lines))
    if lines:
        figure.suptitle("\n".join(lines), x=0.01, ha="left", **_WARNING_STYLE)
    rows = figure.subplots(len(fits), columns, squeeze=False)
    for (name, fit), panels in zip(fits.items(), rows, strict=True):
        _draw(fit, confidence, list(panels), name, unit)
    return figure


def draw_on(
    fit: _Plottable,
    axes: Axes | Iterable[Axes] | None,
    confidence: float,
    unit: str,
    cautions: Sequence[Caution],
) -> Axes:
    """Draw on the user's axes, or on a new figure."""
    if axes is None:
        columns = _panel_count(fit)
        size = _PANEL_WIDTH * columns, _PANEL_HEIGHT
        _, axes = pyplot().subplots(1, columns, figsize=size, layout="constrained")
    panels: list[Axes] = list(np.asarray(axes, object).ravel())
    most, wanted = 2, "one Matplotlib axes or a pair"
    if isinstance(fit, FittedLaw):
        most, wanted = 1, "one Matplotlib axes"
    if not 1 <= len(panels) <= most or not hasattr(panels[0], "fill_between"):
        raise InputError(f"ax must be {wanted}, got {axes!r:.60}")
    _draw(fit, confidence, panels, "", unit)
    if lines := _caution_lines(cautions, 0.85 * _PANEL_WIDTH):
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8}
        panels[-1].annotate(
            "\n".join(lines), (0.02, 0.03), xycoords="axes fraction", bbox=backing, **_WARNING_STYLE
        )
    return panels[-1]


def _caution_lines(cautions: Sequence[Caution], inches: float) -> list[str]:
    lines = []
    for caution in cautions:
        brief = textwrap.shorten(caution.brief, _LONGEST_CAUTION, placeholder=" ...")
        lines += textwrap.wrap(f"{caution.label}: {brief}", int(_LETTERS_PER_INCH * inches))
    return lines


def _panel_count(fit: _Plottable) -> int:
    if isinstance(fit, FittedModel) and record_of(fit.sample).has_times and fit.sample.failures:
        return 2
    return 1


def _draw(fit: _Plottable, confidence: float, panels: list[Axes], name: str, unit: str) -> None:
    in_unit = f" ({unit})" if unit else ""
    if isinstance(fit, FittedLaw):
        _draw_law(fit, confidence, panels[0])
        panels[0].set_ylabel(f"mean life{in_unit}", parse_math=False)
        titles = [f"Mean life by the {stress_model_of(fit).law.title}"]
    else:
        _draw_sample(fit, confidence, panels)
        for panel in panels:
            panel.set_xlabel(f"time{in_unit}", parse_math=False)
        titles = ["Exponential probability plot", "Survival"][-len(panels) :]
    for panel, title in zip(panels, titles, strict=True):
        panel.set_title(f"{title}: {name}" if name else title, parse_math=False)
        panel.grid(alpha=0.25)
        panel.legend(frameon=False)


def _draw_law(fit: FittedLaw, confidence: float, panel: Axes) -> None:
    """Stress is placed so that the law is a straight line."""
    law = stress_model_of(fit).law

    def position(stress: float) -> float:
        return -law.mildness(stress)

    lowest, highest = min(fit.samples), max(fit.samples)
    nearest = min(max(fit.use, lowest), highest)
    spans = [((lowest, highest), "-", "fitted law")]
    if nearest != fit.use:
        spans.append(((nearest, fit.use), "--", "extrapolation"))
    for ends, style, label in spans:
        means = [stress_model_of(fit).mean_at(end) for end in ends]
        panel.plot([position(end) for end in ends], means, style, color="C0", label=label)

    limits = f"{percent(confidence)} limits"
    labels = {"o": f"each level alone, with {limits}", "^": "no failures: lower limit"}
    for level in stress_model_of(fit).levels:
        own, place = level.fit.mean_interval(confidence), position(level.stress)
        marker, height = "^", own.low
        if level.fit.sample.failures:
            marker, height = "o", own.estimate
            panel.vlines(place, *own, color="black", lw=1)
        # Popping the label gives each kind of marker one entry in the legend.
        panel.plot(place, height, marker, color="black", label=labels.pop(marker, None))
    used, place = fit.mean_interval(confidence), position(fit.use)
    panel.vlines(place, *used, color="C1", lw=1)
    panel.plot(place, fit.mean, "sC1", label=f"in use, with {limits} ({used.guarantee})")

    tested = sorted(fit.samples)
    ticks = sorted({fit.use, *tested[:: math.ceil(len(tested) / _MAX_TICKS)]})
    panel.set_xticks([position(tick) for tick in ticks], [f"{tick:.4g}" for tick in ticks])
    axis = "temperature (°C), on a scale of 1 / kelvin" if fit.law == "arrhenius" else "stress"
    panel.set(xlabel=axis, yscale="log")


def _draw_sample(fit: FittedModel, confidence: float, panels: list[Axes]) -> None:
    record = record_of(fit.sample)
    timeline = None
    if len(panels) == 2 or record.has_times:
        timeline = record.lifetimes("a probability plot").timeline()
        last = timeline.times[-1]
    elif isinstance(record, Readouts):
        last = record.readouts[-1]
    else:
        last = fit.location + fit.scale_interval(0.5, "lower").low
    span = last - fit.location
    start = max(min(0.0, fit.location), fit.location - 0.25 * span)
    grid = np.union1d(np.linspace(start, last + 0.1 * span, 60), [fit.location])

    if fit.sample.failures:
        band, kind = fit.survival_interval(grid, confidence), "pointwise limits"
        panels[-1].plot(grid, band.estimate, label="fitted model")
    else:
        band, kind = fit.survival_interval(grid, confidence, "lower"), "lower limit, no failures"
    label = f"{percent(confidence)} {kind} ({band.guarantee})"
    panels[-1].fill_between(grid, band.low, band.high, color="C0", alpha=0.2, lw=0, label=label)
    panels[-1].set(ylabel="probability of surviving", xlim=(start, grid[-1]), ylim=(0, 1.03))
    if timeline:
        _draw_data(fit, timeline, panels, grid)
    elif isinstance(record, Readouts):
        _draw_readouts(fit, record, panels[-1])


def _draw_readouts(fit: FittedModel, record: Readouts, panel: Axes) -> None:
    if schedule := record.inspections(fit.sample.n, fit.location).schedule:
        alive = 1 - np.cumsum(schedule.found) / schedule.n
        times = fit.location + schedule.readouts
        panel.plot(times, alive, "o", color="black", ms=4, label="share working at each readout")


def _draw_data(fit: FittedModel, timeline: Timeline, panels: list[Axes], grid: Floats) -> None:
    times, failed = timeline.times, timeline.failed
    at_risk = np.maximum(timeline.at_risk, np.maximum(failed, 1))
    shown = np.flatnonzero(failed)
    picks = np.linspace(0, shown.size - 1, min(shown.size, _MAX_POINTS))
    shown = shown[np.unique(picks.astype(int))]
    alive = np.cumprod(1 - failed / at_risk)
    steps = [grid[0], *times[shown], times[-1]], [1, *alive[shown], alive[-1]]
    panels[-1].step(*steps, where="post", color="black", lw=1, label="Kaplan-Meier")
    if len(panels) == 2:
        # The expected value of each failure on a unit exponential, ties taken one after another.
        hazard = np.cumsum(digamma(at_risk + 1) - digamma(at_risk - failed + 1))
        panels[0].plot(times[shown], hazard[shown], "o", color="black", ms=4, label="failures")
        line = np.array([fit.location, grid[-1]])
        panels[0].plot(line, (line - fit.location) / fit.scale, label="fitted model")
        panels[0].set_ylabel("cumulative hazard, −ln(survival)")
        panels[0].set_ylim(bottom=0)
