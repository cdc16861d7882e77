"""Each layout in the manual is read as the manual says, with no doubt."""

import re

import pytest
from readings import EXAMPLES, PAGE, analyzed

from twoexp_tables._reading.layouts import LAYOUTS
from twoexp_tables._reading.read_options import LAYOUT_NAMES


def test_every_layout_has_an_example():
    assert {layout for layout, *_ in EXAMPLES} == set(LAYOUTS) == set(LAYOUT_NAMES)
    assert len(EXAMPLES) == len(re.findall(r"his\sgives\s\d+\sfailures", PAGE))


@pytest.mark.parametrize(("layout", "text", "flags", "failures", "mean"), EXAMPLES)
def test_an_example_gives_the_figures_under_it(twoexp, write, layout, text, flags, failures, mean):
    report = analyzed(twoexp, write(text), f"{flags} --strict")
    first = next(iter(report.get("groups", {"": report}).values()))
    assert (report["read"]["layout"], first["failures"]) == (layout, int(failures))
    assert first["scale"] == pytest.approx(float(mean), rel=5e-4)
