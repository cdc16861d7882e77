"""Coverage and width against the number of the design, one row of panels for each target."""

from collections import defaultdict

import numpy as np

from twoexp_tables._errors import InputError
from twoexp_tables._figures import new_figure, save_figure

from .simulate import Result

_MAX_PANELS = 16


def save_plot(studies: list[list[Result]], path: str) -> None:
    """Widths are shown as multiples of the first method's."""
    panels: dict[tuple[int, str], dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for number, results in enumerate(studies, 1):
        for result in results:
            if {"coverage", "width"} <= result.figures.keys():
                panels[number, result.labels["target"]][result.labels["method"]].append(result)
    if not 1 <= len(panels) <= _MAX_PANELS:
        raise InputError(f"--plot needs coverage and width for 1 to {_MAX_PANELS} targets")
    figure = new_figure(path, 11, 2.7 * len(panels) + 0.4)
    rows = figure.subplots(len(panels), 2, squeeze=False)
    for ((number, target), methods), (left, right) in zip(panels.items(), rows, strict=True):
        name, first = next(iter(methods.items()))
        designs = np.arange(1, len(first) + 1)
        for (method, results), marker in zip(methods.items(), "os^vxD+" * 3, strict=False):
            style = {"marker": marker, "ms": 3, "lw": 0.7, "label": method}
            left.plot(designs, [result.figures["coverage"].value for result in results], **style)
            widths = zip(results, first, strict=True)
            right.plot(
                designs,
                [a.figures["width"].value / b.figures["width"].value for a, b in widths],
                **style,
            )
        left.plot(designs, [result.confidence for result in first], "k--", lw=1)
        study = f"study {number}, " * (len(studies) > 1)
        left.set(title=f"Coverage, {study}{target}", xlabel="design")
        right.set(title=f"Mean width over that of {name}, {study}{target}", xlabel="design")
        right.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    save_figure(figure, path)
