"""The HTML book's calculator, in Chromium at a phone's width, against the library."""

import re
import shutil

import numpy as np
import pytest
from machines import in_node
from scipy import stats
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from support import CARRIERS, needs, within

import twoexp_tables as tt
from tablegen._cli.main import main
from tablegen._print.handbook import calculator

PHONE = 360
TIMES = " ".join(map(str, CARRIERS[:12])) + " 1008+" * 7
SAMPLE = tt.Sample.type2(CARRIERS[:12], 19)
# Fills the fields as a paste would, answers the questions in turn, and presses the button.
USE = """
const [fields, answers] = arguments, form = document.querySelector("form.calculator");
const put = (control, value) => {
  control.value = value;
  (control.dispatchEvent ? control : form).dispatchEvent(new Event("input", { bubbles: true }));
};
form.reset();
put(form.elements.times, "");
for (const [name, value] of Object.entries(fields)) put(form.elements[name], value);
answers.forEach((answer, place) => put(form.querySelectorAll(".questions select")[place], answer));
form.querySelector("button").click();
const visible = (selector) => [...form.querySelectorAll(selector)].filter((x) => x.offsetParent);
const texts = (selector) => visible(selector).map((each) => each.textContent);
const values = texts("dd");
return {
  read: Object.fromEntries(texts("dt").map((name, place) => [name, values[place]])),
  notes: texts(".reading p").join(""),
  questions: texts(".questions span"),
  answer: texts("output strong").join(""),
  output: texts("output").join(""),
  wrong: visible("[aria-invalid]").map((control) => control.name),
  width: document.documentElement.scrollWidth,
};
"""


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
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    options.add_experimental_option(
        "mobileEmulation", {"deviceMetrics": {"width": PHONE, "height": 740}}
    )
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.get((folder / "book.html").as_uri())
        yield driver


@pytest.fixture
def use(browser):
    def use(*answers, **fields):
        texts = {name: str(value) for name, value in ({"start": "zero"} | fields).items()}
        page = browser.execute_script(USE, texts, answers)
        assert page["width"] <= PHONE
        return page

    return use


def limits(sentence):
    return [
        float(x) for x in re.findall(r"(?:between|and|than|before|least|most) ([\d.]+) ", sentence)
    ]


def assert_gives(page, interval, guarantee=None):
    expected = [end for end in interval if 0 < end < float("inf")]
    assert limits(page["answer"]) == pytest.approx(expected, 1e-5), page
    assert f"({guarantee or interval.guarantee})" in page["answer"]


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


@needs("chromedriver")
class TestInChromium:
    def test_limits_match_the_library(self, use):
        fit, known = tt.fit(SAMPLE), tt.fit(SAMPLE, location=0)
        times = {"times": TIMES, "start": "unknown"}
        typed = {"data": "statistics", "n": 19, "m": 12, "scale": fit.scale}
        typed |= {"start": "unknown", "smallest": 162}
        totals = {"data": "totals", "time": 800, "failures": 2}
        progressive = tt.Sample.progressive([0.19, 0.78, 2.78, 7.35], [0, 2, 0, 1])
        many = np.random.default_rng(1).exponential(50, 700).round(6) + 20
        for fields, interval in [
            (times, fit.mean_interval()),
            (times | {"side": "upper", "confidence": "97,5 %"}, fit.mean_interval(0.975, "upper")),
            ({"times": TIMES}, known.mean_interval()),
            (times | {"start": "known", "location": 100}, tt.fit(SAMPLE, 100).mean_interval()),
            (typed | {"question": "percentile", "p": "0,25"}, fit.quantile_interval(0.25)),
            (typed | {"question": "tolerance"}, fit.tolerance_interval(0.9)),
            (times | {"question": "upper-tolerance"}, fit.tolerance_interval(0.9, side="upper")),
            ({"times": TIMES, "question": "tolerance"}, known.tolerance_interval(0.9)),
            (totals, tt.mtbf_interval(800, 2)),
            (totals | {"terminated": "failure"}, tt.mtbf_interval(800, 2, terminated="failure")),
            (totals | {"failures": 0, "time": "12 000"}, tt.mtbf_interval(12000, 0)),
            (
                times | {"times": "0.19 0.78 0.78+ 0.78+ 2.78 7.35 7.35+"},
                tt.fit(progressive).mean_interval(),
            ),
            (times | {"times": "\n".join(map(str, many))}, tt.fit(many).mean_interval()),
        ]:
            assert_gives(use(**fields), interval)

    def test_a_test_stopped_at_a_time_and_field_data(self, use):
        page = use(times="120 340 560 1000+ 1000+")
        assert page["read"] | {"Location": ""} == {
            "Units": "5",
            "Failures": "3",
            "Total time": "3020",
            "Scheme": "stopped at a set time",
            "Times": "120, 340, 560, 1000+, 1000+",
            "Location": "",
        }
        assert_gives(page, tt.mtbf_interval(3020, 3), "approximate")
        assert "8 (lower) and 6 (upper) degrees" in page["output"]
        page = use(times="120 200+ 340 560 1000+")
        field = tt.fit(stats.CensoredData([120, 340, 560], right=[200, 1000]), location=0)
        assert_gives(page, field.mean_interval())
        assert page["read"]["Scheme"].startswith("field data")
        assert_gives(
            use(times="500+ 500+", side="lower"),
            tt.mtbf_interval(1000, 0, side="lower"),
            "approximate",
        )
        assert "no upper limit" in use(times="500+ 500+", side="upper")["answer"]
        page = use(times="120 340 560 1000+", start="unknown")
        assert not page["answer"] and "stopped at a failure" in page["output"]

    def test_coarse_times_are_not_called_exact(self, use):
        assert "(approximate)" in use(times="5 6 9 12", start="unknown")["answer"]
        assert "(approximate)" in use(times="168 168 168 500 500 1000")["answer"]

    @pytest.mark.parametrize(
        ("text", "answers", "times"),
        [
            ("1\t120\n2\t340\n3\t560\n", ["other", "time"], "120, 340, 560"),
            ("Unit Hours\r\n1 1200\r\n2 3400", ["other", "time"], "1200, 3400"),
            ("1 120\n2 340", ["separator", "other", "time"], "120, 340"),
            ("120\t1\n340\t1\n560\t0", ["time", "status", "failed", "survived"], "120, 340, 560+"),
            ("120;\n340;S", ["time", "status", "failed", "survived"], "120, 340+"),
            ("120,1\n340,0", ["separator", "time", "status", "survived", "failed"], "120+, 340"),
            (
                "12,5\tF\t1\n34\tS\t4",
                ["time", "status", "count", "failed", "survived"],
                "12.5, 34+ (×4)",
            ),
            ("1.2.2024;7,5\n3.4.2024;9", ["other", "time"], "7.5, 9"),
            ("11 12 13\n14 15", ["time"] * 3, "11, 12, 13, 14, 15"),
            ("1 200", ["thousands"], "1200"),
            ("800\n1\u00a0200\n12\u202f500+", ["thousands"], "800, 1200, 12500+"),
            ("800; 120 500", ["thousands"], "800, 120500"),
            ("45 80 120", ["separator"], "45, 80, 120"),
            ("950\n1,200", ["thousands"], "950, 1200"),
            ("950 1,200", ["decimal"], "1.2, 950"),
            ("950 1.200", ["thousands"], "950, 1200"),
            ("120,340,560", ["separator"], "120, 340, 560"),
            ("5,5\n9,1", ["decimal"], "5.5, 9.1"),
            ("71 500 208 500", ["separator", "survived"], "71, 208, 500+, 500+"),
        ],
    )
    def test_it_asks_and_never_guesses(self, use, text, answers, times):
        for given in range(len(answers)):
            page = use(*answers[:given], times=text)
            assert len(page["questions"]) > given and not page["answer"] and not page["read"]
        page = use(*answers, times=text)
        assert page["read"]["Times"] == times and page["answer"]

    @pytest.mark.parametrize(
        ("text", "times", "note"),
        [
            ("5,5 9,1 12", "5.5, 9.1, 12", "decimal mark"),
            ("1.200,5; 7,25", "7.25, 1200.5", "decimal mark"),
            ("120, 340, 560+", "120, 340, 560+", ""),
            ("12,34,1000+", "12, 34, 1000+", ""),
            ("\ufeffHours to failure\r\n120\r\n\r\n3.4e2 \r\n", "120, 340", "is a heading"),
            ("120\t340\t560", "120, 340, 560", ""),
            ("120\t\n340\t\n", "120, 340", ""),
        ],
    )
    def test_what_has_one_reading_needs_no_question(self, use, text, times, note):
        page = use(times=text)
        assert page["read"]["Times"] == times and note in page["notes"] and not page["questions"]

    def test_a_refusal_names_and_marks_its_field(self, use):
        statistics = {"data": "statistics", "n": 5, "m": 5, "scale": 2}
        for answers, fields, wrong, words in [
            ([], {"times": ""}, "times", "Times: type"),
            ([], {"times": "12 -5"}, "times", "Times: “-5”"),
            ([], {"times": ">100\n5"}, "times", "Times: “>100”"),
            ([], {"times": "5 1e999"}, "times", "Times: “1e999”"),
            ([], {"times": "5 <b>9</b>"}, "times", "Times: “<b>9</b>”"),
            ([], {"times": "5,5 9.1"}, "times", "Use one or the other"),
            ([], {"times": "0"}, "times", "must have run"),
            (["thousands"], {"times": "800 1 200 300"}, "times", "a line of its own"),
            (["other", "other"], {"times": "1\t5\n2\t6"}, "times", "must hold the times"),
            (["other", "time"], {"times": "1\t5\n2\t\n3\t6"}, "times", "row 2 has no time"),
            ([], {"times": "5 9", "confidence": "95"}, "confidence", "Confidence: "),
            ([], {"times": "5 9", "question": "percentile", "p": "x"}, "p", "Share failed: "),
            ([], {"times": "5 9", "start": "known", "location": 6}, "location", "failed before"),
            ([], {"times": "5 9", "start": ""}, "start", "Can a new unit fail at once?"),
            ([], statistics | {"m": 6}, "m", "Failures: this must be a whole number"),
            ([], statistics | {"start": "unknown", "smallest": -1}, "smallest", "Smallest time: "),
            ([], {"data": "totals", "time": "1,200", "failures": 1}, "time", "1200 or 1.200"),
        ]:
            page = use(*answers, **fields)
            assert page["wrong"] == [wrong] and words in page["output"] and not page["answer"], page

    def test_no_life_is_negative(self, use):
        fields = {"times": "11.3 340.1 560.7 900.2", "start": "unknown"}
        fit = tt.fit([11.3, 340.1, 560.7, 900.2])
        low, high = fit.quantile_interval(0.1)
        assert low < 0 and fit.tolerance_interval(0.9).low < 0
        assert limits(use(**fields, question="percentile")["answer"]) == pytest.approx(
            [0, high], 1e-5
        )
        assert "no lower limit above 0" in use(**fields, question="tolerance")["answer"]
        page = use(**fields, question="percentile", p="0.1%", side="upper", confidence="60%")
        assert fit.quantile_interval(0.001, 0.6, "upper").high < 0
        assert "no positive limit" in page["answer"]

    def test_a_chapter_links_to_the_one_calculator(self, browser, use):
        assert len(browser.find_elements("css selector", "form.calculator")) == 1
        use(times="")
        form = browser.find_element("css selector", "#calculator form")
        for family, field, value in [
            ("tolerance", "question", "tolerance"),
            ("mtbf", "data", "totals"),
        ]:
            browser.find_element("css selector", f"a[data-family='{family}']").send_keys(Keys.ENTER)
            assert form.find_element("name", field).get_property("value") == value
        assert form.find_element("name", "time").is_displayed()

    def test_by_keyboard_alone(self, browser):
        browser.refresh()
        form = browser.find_element("css selector", "form.calculator")
        output = form.find_element("tag name", "output")

        def press(*keys):
            ActionChains(browser).send_keys(*keys).perform()

        form.find_element("name", "times").send_keys("a;121\nb;343\nc;567")
        press(Keys.TAB, "s", Keys.TAB, "t")
        assert "121, 343, 567" in form.find_element("class name", "reading").text
        assert output.text == ""
        press(Keys.TAB, Keys.SPACE, Keys.TAB, Keys.TAB, "90%", Keys.ENTER)
        expected = tt.fit([121, 343, 567], location=0).mean_interval(0.9)
        assert limits(output.text) == pytest.approx(list(expected), 1e-5)
        # New text clears the old limit, and the old answers about its columns.
        form.find_element("name", "times").send_keys("\nd;9")
        assert output.text == "" and not form.find_element("class name", "reading").is_displayed()
