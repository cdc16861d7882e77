"""The HTML book's calculator: its script against the library, and its page in Chromium."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
from machines import in_node
from scipy import stats
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from support import needs, within

import twoexp_tables as tt
from tablegen._cli.main import main
from tablegen._print.handbook import calculator
from tablegen._print.render import render

PHONE = 360
OFFLINE = ("--disable-background-networking", "--disable-component-update", "--disable-sync")
CASES_FILE = Path(__file__).parents[2] / "data" / "cases" / "pasted-times.toml"
CASES = tomllib.loads(CASES_FILE.read_text("utf-8"))["case"]
FIELDS = {
    "data": "times", "times": "", "survivors": "", "start": "zero", "question": "mean",
    "confidence": "95%", "side": "two-sided", "terminated": "time",
}  # fmt: skip
WEAR_OUT = "951, 968, 987, 1002, 1011, 1024, 1043, 1069"
# JSON leaves out an error's message.
EXPORT = """export function page(fields) {
  const { refusal, ...rest } = calculate(fields);
  return { ...rest, refusal: refusal && { ...refusal, message: refusal.message } };
}"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """What the calculator shows for each set of fields."""
    variable = calculator()
    parts = [render(f"calculator-{p}", "js", calculator=variable) for p in ("reading", "limits")]
    script = "\n".join([variable.factors, *parts, EXPORT])

    def run(*forms):
        calls = [f"m0.page({json.dumps(FIELDS | form)})" for form in forms]
        return in_node(tmp_path_factory.mktemp("node"), [script], calls)

    return run


def limits(sentence):
    found = re.findall(r"(?:between|and|than|before|least|most) ([\d.e+-]+) ", sentence)
    return [float(each) for each in found]


def assert_gives(page, interval, guarantee):
    """Each limit is rounded outward, by less than a unit in its fourth figure."""
    answer, note, *_ = page["answer"]
    condition = " only if the model held" if page["warning"] else ""
    assert answer.endswith(f"({guarantee}{condition}).")
    outward = {"two-sided": [-1, 1], "lower": [-1], "upper": [1]}[interval.side]
    exact = [max(interval.low, 0) if way < 0 else interval.high for way in outward]
    if exact[-1] <= 0:
        assert "limit above 0" in answer
        return
    for shown, limit, way in zip(limits(answer), exact, outward, strict=True):
        assert -1e-8 * limit <= way * (shown - limit) <= 1e-3 * limit, (answer, interval)
    if interval.estimate < np.inf:
        assert float(note.split()[-1][:-1]) == pytest.approx(interval.estimate, 5e-4)


def seeded_tests(count, most_units):
    """The fields and the fit of tests that ended in every way, some with a changing rate."""
    generator = np.random.default_rng(33)
    for _ in range(count):
        n = generator.integers(4, most_units)
        start, shape = generator.choice(["zero", "known", "unknown"]), generator.choice([0.6, 1, 2])
        unit = 10 ** generator.uniform(-2, 6)
        location = 0.0 if start == "zero" else unit / 3
        lives = np.sort(location + unit * generator.weibull(shape, n))
        failures = lives[: generator.integers(3, n + 1)]
        survivors = np.full(n - failures.size, failures[-1])
        scheme = generator.integers(2 if start == "unknown" else 3)
        if scheme == 1:
            survivors = generator.choice(failures, survivors.size)
        if scheme == 2:
            survivors *= generator.uniform(0.1, 2, survivors.size)
        sample = stats.CensoredData(failures, right=survivors)
        fields = {"start": start, "location": repr(location), "confirmed": "on"}
        fields["times"] = "\n".join(map(str, generator.permutation(failures)))
        fields["survivors"] = ", ".join(map(str, survivors))
        yield fields, tt.fit(sample, None if start == "unknown" else location)


@needs("node")
def test_its_factors_are_right_for_any_size_and_level(tmp_path):
    generator, count = np.random.default_rng(24), 400
    m = np.append(10 ** generator.uniform(0.31, 5, count - 2), [2, 100_000]).astype(int)
    n = (m * 10 ** np.maximum(generator.uniform(-2, 2, count), 0)).astype(int)
    c, tail = 10 ** generator.uniform(-6, 1.2, count), 10 ** generator.uniform(-6.3, -0.3, count)
    q = np.where(generator.random(count) < 0.5, tail, 1 - tail)
    cases = list(zip(q.tolist(), n.tolist(), c.tolist(), m.tolist(), strict=True))
    calls = [f"[m0.percentile{case}, m0.gammaPoint({case[0]}, {case[3] - 1})]" for case in cases]
    module = calculator().factors + "export { percentile, gammaPoint };"
    factors, points = np.array(in_node(tmp_path, [module], calls)).T
    exact = tt.percentile(q, n, c, m=m)
    assert (np.abs(factors - exact) / (np.abs(exact) + 1 / n)).max() < 1e-8
    assert points == pytest.approx(stats.gamma.isf(q, m - 1), rel=1e-8, abs=0)
    small = [(factor, case) for factor, case in zip(factors, cases, strict=True) if case[3] < 50]
    assert all(within(factor, 1e-8, q, n, m, c) for factor, (q, n, c, m) in small[:20])


@needs("node")
def test_limits_and_estimates_match_the_library(pages):
    forms, expected = [], []
    for fields, fit in seeded_tests(60, 200):
        if fit.sample.scheme == "time-truncated":
            continue
        for question, interval in [
            ({}, fit.mean_interval()),
            ({"side": "upper", "confidence": "97,5 %"}, fit.mean_interval(0.975, "upper")),
            ({"question": "percentile", "p": "0.01"}, fit.quantile_interval(0.01)),
            ({"question": "tolerance", "content": "90%"}, fit.tolerance_interval(0.9)),
            (
                {"question": "upper-tolerance", "content": "99.999%"},
                fit.tolerance_interval(0.99999, side="upper"),
            ),
        ]:
            forms.append(fields | question)
            expected.append(interval)
    for page, interval in zip(pages(*forms), expected, strict=True):
        assert_gives(page, interval, interval.guarantee)


@needs("node")
def test_totals_statistics_and_a_test_stopped_at_a_time(pages):
    totals = {"data": "totals", "time": "3020", "failures": "3"}
    statistics = {"data": "statistics", "n": "4", "m": "4", "scale": "360", "smallest": "120"}
    at_time, at_failure, typed, stopped = pages(
        totals,
        totals | {"terminated": "failure"},
        statistics | {"start": "unknown"},
        {"times": "120 340 560", "survivors": "1000 1000"},
    )
    assert_gives(at_time, tt.mtbf_interval(3020, 3), "conservative")
    assert_gives(at_failure, tt.mtbf_interval(3020, 3, terminated="failure"), "exact")
    assert_gives(typed, tt.fit([120.0, 340.0, 560.0, 900.0]).mean_interval(), "exact")
    assert_gives(stopped, tt.mtbf_interval(3020, 3), "approximate")


@needs("node")
def test_no_failures_give_the_one_sided_limit_that_a_plan_promises(pages):
    totals, listed, upper = pages(
        {"data": "totals", "time": "23026", "failures": "0", "confidence": "90%"},
        {"survivors": "11513, 11513", "confidence": "90%"},
        {"survivors": "500", "side": "upper"},
    )
    claim = "With 90% confidence, the mean life (MTBF) is at least 10000"
    assert totals["answer"][0] == f"{claim} (conservative)."
    assert listed["answer"][0] == f"{claim} (exact)." and "extrapolated" in listed["answer"][1]
    assert "no upper limit" in upper["answer"][0]


@needs("node")
def test_a_narrow_interval_gets_more_figures_and_coarse_times_are_not_exact(pages):
    times = [50000.113, 50000.342, 50000.567, 50000.901]
    narrow, *coarse = pages(
        {"times": " ".join(map(str, times)), "start": "unknown"},
        {"times": "5 6 9 12", "start": "unknown"},
        {"times": "168 168 168 500 500 1000"},
    )
    assert limits(narrow["answer"][0]) == pytest.approx(
        list(tt.fit(times).mean_interval()), abs=0.01
    )
    assert all("(approximate" in page["answer"][0] for page in coarse)


@needs("node")
def test_it_warns_when_the_library_rejects_the_model(pages):
    # From 30 failures the library also looks for a rate that turns.
    tests = list(seeded_tests(200, 30))
    rejected = []
    for fields, fit in tests:
        p_values = [fit.goodness_of_fit().p_value]
        if fields["start"] != "unknown":
            p_values.append(fit.location_test(fit.location).p_value)
        rejected.append(min(p_values) < 0.05)
    assert [bool(page["warning"]) for page in pages(*(fields for fields, _ in tests))] == rejected
    assert 30 < sum(rejected) < 170
    lives = np.random.default_rng(1).weibull([[1], [1.3], [0.8]], (3, 400))
    constant, rising, falling = pages(*({"times": " ".join(map(str, row))} for row in lives))
    assert (
        not constant["warning"] and "rises" in rising["warning"] and "falls" in falling["warning"]
    )


@needs("node")
def test_rounding_alone_seldom_brings_a_warning(pages):
    lives = np.ceil(np.random.default_rng(2).exponential(2, (100, 20))).astype(int)
    texts = [*(", ".join(map(str, row)) for row in lives), f"968, {WEAR_OUT}"]
    *rounded, worn = pages(*({"times": text, "confirmed": "on"} for text in texts))
    assert sum(bool(page["warning"]) for page in rounded) <= 10 and "rises" in worn["warning"]


@needs("node")
def test_pasted_times_are_read_rightly_or_refused(pages):
    forms = [{box: case.get(box, "") for box in ("times", "survivors")} for case in CASES]
    for case, page in zip(CASES, pages(*forms), strict=True):
        if "refused" in case:
            line, reason = case["refused"]
            assert page["refusal"]["line"] == line and reason in page["refusal"]["message"], case
        elif "query" in case:
            assert case["query"] in page["queries"][0], case
        else:
            assert (
                int(page["facts"]["Failures"].replace("none", "0").split(",")[0])
                == case["failures"]
            )
            assert float(page["facts"]["Total time"]) == case["total"], case
            assert bool(page["warning"]) == case.get("rejected", False), case
        assert bool(page["answer"]) == ("refused" not in case and "query" not in case), case


@pytest.mark.parametrize(
    "case", [case for case in CASES if "survivors" not in case], ids=lambda case: case["name"]
)
def test_analyze_reads_the_same_cases(twoexp, write, request, case):
    if case.get("analyze_misreads"):
        request.applymarker(pytest.mark.xfail(strict=True, reason="read wrongly, with no doubt"))
    ran = twoexp("analyze --location 0 --json", write(case["times"].encode(), "times.txt"))
    is_plain = "refused" not in case and "query" not in case
    if ran.status == 2 and not is_plain:
        return
    report = json.loads(ran.out)
    if report["read"]["doubts"] and not is_plain:
        return
    # What the calculator refuses, the command may read, but only rightly.
    assert report["failures"] == case["failures"]
    assert report["scale"] * case["failures"] == pytest.approx(case["total"])
    if is_plain:
        is_rejected = any(test.get("p_value", 1) < 0.05 for test in report["tests"].values())
        assert is_rejected == case.get("rejected", False)


@needs("node")
def test_a_refusal_names_its_field(pages):
    statistics = {"data": "statistics", "n": "5", "m": "5", "scale": "2"}
    cases = [
        ({}, "times", "type or paste"),
        ({"times": "0, 0"}, "times", "must have run"),
        ({"times": "0", "survivors": "1000 1000"}, "times", "leave this box empty"),
        ({"times": "412, 77", "survivors": "0"}, "survivors", "leave this box empty"),
        ({"times": "5 9", "confidence": "95"}, "confidence", "95% or as 0.95"),
        ({"times": "5 9", "confidence": "0.05"}, "confidence", "from 50%"),
        ({"times": "5 9", "question": "percentile", "p": ""}, "p", "must be from"),
        ({"times": "5 9", "start": "known", "location": "6"}, "location", "failed before"),
        ({"times": "5 9", "start": ""}, "start", "Can a new unit fail at once?"),
        ({"times": "5 9 12+", "start": "unknown"}, "start", "stopped at one"),
        (statistics | {"m": "6"}, "m", "a whole number"),
        (statistics | {"start": "unknown", "smallest": "-1"}, "smallest", "from 0 up"),
        ({"data": "totals", "time": "1,200", "failures": "1"}, "time", "comma"),
        ({"data": "totals", "time": "250.000", "failures": "1"}, "time", "250000, or 250.0000"),
    ]
    for (_, field, words), page in zip(cases, pages(*(case[0] for case in cases)), strict=True):
        assert page["refusal"]["field"] == field and words in page["refusal"]["message"], page
        assert not page["answer"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    (folder / "book.toml").write_text(
        "[[table]]\nfamily = 'tolerance'\nn = 5\n[[table]]\nfamily = 'mtbf'\nfailures = 2\n"
    )
    assert main(["handbook", str(folder / "book.toml"), "-o", str(folder / "book.html")]) == 0
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Chromium's sandbox cannot start as root, which CI is.
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", *OFFLINE):
        options.add_argument(flag)
    options.add_experimental_option(
        "mobileEmulation", {"deviceMetrics": {"width": PHONE, "height": 740}}
    )
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.get((folder / "book.html").as_uri())
        yield driver


@needs("chromedriver")
class TestInChromium:
    @pytest.fixture
    def control(self, browser):
        browser.refresh()
        yield lambda selector: browser.find_element("css selector", f"#calculator {selector}")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= PHONE

    def test_by_keyboard_alone(self, browser, control):
        control("[name=times]").send_keys(WEAR_OUT)
        keys = [Keys.TAB, "1069", Keys.TAB, Keys.SPACE, Keys.TAB, Keys.TAB, "90%", Keys.ENTER]
        ActionChains(browser).send_keys(*keys).perform()
        assert "1, at 1069" in control("dl").text
        assert control("output").text.startswith("Do not rely on these limits")
        expected = tt.mtbf_interval(9124, 8, 0.9, terminated="failure")
        assert limits(control("output strong").text) == pytest.approx(list(expected), 1e-3)
        # New text clears the old limits.
        control("[name=times]").send_keys(", 9")
        assert control("output").text == ""

    def test_a_refusal_marks_its_box_and_a_query_waits_for_its_answer(self, control):
        control("[name=survivors]").send_keys("5\n<b>9</b>")
        control("button").send_keys(Keys.ENTER)
        assert control("output").text.startswith("Times of survivors, line 2: “<b>9</b>”")
        assert control("[aria-invalid]") == control("[name=survivors]")
        control("[name=survivors]").clear()
        control("[name=times]").send_keys("100, 200, 300")
        control("[value=zero]").send_keys(Keys.SPACE)
        control("button").send_keys(Keys.ENTER)
        assert "a total?" in control(".query").text and not limits(control("output").text)
        control("[name=confirmed]").send_keys(Keys.SPACE)
        control("button").send_keys(Keys.ENTER)
        assert len(limits(control("output").text)) == 2
        control("[name=times]").send_keys(", 600")
        assert not control("[name=confirmed]").is_selected()

    def test_a_chapter_links_to_the_calculator(self, browser, control):
        for family, field, value in [
            ("tolerance", "question", "tolerance"),
            ("mtbf", "data", "totals"),
        ]:
            browser.find_element("css selector", f"a[data-family='{family}']").send_keys(Keys.ENTER)
            assert control(f"[name={field}]").get_property("value") == value
        assert control("[name=time]").is_displayed()
