"""What the figures draw, read back from their points, and the HTML book in Chromium."""

import math
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from scipy import stats
from selenium import webdriver
from support import AWKWARD, needs

import twoexp_tables as tt
from tablegen._cli.main import main
from tablegen._print.figures import Panel, linear_axis
from tablegen._print.handbook import read_book
from tablegen._print.render import render

BOOK = f"""
[[table]]
family = "mean"
n = "2:60"
[[figure]]
family = "mean"
title = '{AWKWARD}'
n = [2, 5, 50]
q = [0.025, 0.975]
[[table]]
family = "fixed-plan"
failures = 3
[[figure]]
family = "fixed-plan"
failures = 3
[[table]]
family = "sequential-plan"
discrimination = 3
[[figure]]
family = "sequential-plan"
discrimination = 3
"""


@pytest.fixture(scope="module")
def specification(tmp_path_factory):
    path = tmp_path_factory.mktemp("figures") / "book.toml"
    path.write_text(BOOK)
    return path


@pytest.fixture(scope="module")
def panels(specification):
    chapters = read_book(specification, math.inf, worded=True)["chapters"]
    return {chapter.family: chapter.figures[0].panels[0] for chapter in chapters}


def curves(panel):
    """Each curve's points as a reader gets them, by measuring between the first and last ticks."""

    def ends(scale):
        return scale.ticks[0], scale.ticks[-1]

    def reading(scale, which):
        ticks = ends(scale)
        corners = zip(ends(panel.across), ends(panel.up), strict=True)
        start, end = (panel.place(*corner)[which] for corner in corners)
        first, last = map(math.log, ticks) if scale.logarithmic else ticks
        undo = math.exp if scale.logarithmic else float
        return lambda at: undo(first + (last - first) * (at - start) / (end - start))

    across, up = reading(panel.across, 0), reading(panel.up, 1)
    drawn = [line for line in panel.lines if line.weight == 1]
    return [[(across(x), up(y)) for x, y in line.points] for line in drawn]


def test_a_factor_is_drawn_against_n(panels):
    for q, curve in zip((0.025, 0.975), curves(panels["mean"]), strict=True):
        assert curve == [pytest.approx((n, tt.percentile(q, n)), abs=0.01) for n in (2, 5, 50)]


def test_an_operating_characteristic_is_poissons(panels):
    [curve], length = curves(panels["fixed-plan"]), stats.chi2.ppf(0.9, 8) / 2
    for mtbf, chance in curve:
        assert chance == pytest.approx(stats.poisson.cdf(3, length / mtbf), abs=1e-3)


def test_a_sequential_chart_has_the_plans_times(panels):
    plan, (accepting, rejecting) = tt.plan_sequential(3, 1), curves(panels["sequential-plan"])
    for times, line in ((plan.accept, accepting), (plan.reject, rejecting)):
        for failures, time in enumerate(times):
            assert not time or pytest.approx((time, failures), abs=0.01) in line


def test_the_names_of_close_curves_do_not_cover_each_other():
    panel = Panel(440, 250, linear_axis("x", 0, 10), linear_axis("y", 0, 10))
    panel.draw_named({name: [(x, y) for x in range(11)] for name, y in (("one", 5), ("two", 5.1))})
    first, second = (label for label in panel.labels if label.covers)
    assert abs(first.x - second.x) > 20


def test_a_chart_is_a_well_formed_svg(panels):
    image = render("panel", "html", panel=panels["mean"], alone=True, description=AWKWARD)
    assert "q = 0.975" in ElementTree.fromstring(image).itertext()


@needs("pdflatex")
def test_figures_print_in_the_pdf(specification):
    pdf = specification.with_suffix(".pdf")
    assert main(["handbook", str(specification), "-o", str(pdf)]) == 0
    text = "".join(subprocess.check_output(["pdftotext", pdf, "-"], encoding="utf-8").split())
    assert f"Figure1.{AWKWARD.replace(' ', '')}" in text and "goon" in text


@needs("chromedriver")
def test_heads_stay_in_view_on_a_desk_and_on_a_phone(specification):
    page = specification.with_suffix(".html")
    assert main(["handbook", str(specification), "-o", str(page)]) == 0
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Chromium's sandbox cannot start as root, which CI is.
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    script = """
        const table = document.querySelector("#table-1 table");
        table.rows[50].scrollIntoView({block: "center"});
        const {top, bottom} = table.tHead.getBoundingClientRect();
        return [top, bottom, table.rows[50].getBoundingClientRect().top,
                document.documentElement.scrollWidth];"""
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        for width in (1200, 360):
            screen = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": False}
            driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
            driver.get(page.as_uri())
            top, bottom, row, page_width = driver.execute_script(script)
            assert -1 <= top < bottom < row < 700
            assert page_width <= width
