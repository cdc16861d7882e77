"""The report as a reader meets it: its order, its sentences, and the files that -o writes."""

import base64
import hashlib
import json
import math
import re
import sys
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import AWKWARD, shown, shown_pair

import twoexp_tables as tt
from twoexp_tables._cli import analyze, compare
from twoexp_tables._reading.doubts import Doubt
from twoexp_tables._shell import command_line

FIVE = [120, 340, 560, 910, 1500]
WORN = "\n".join(f"{time:.1f}" for time in 1000 * np.random.default_rng(1).weibull(4, 30))
READOUTS = "readout,tested,failures\n168,200,31\n500,169,48\n1000,121,48\n"
OVEN = "celsius,total hours,failures\n85,60000,3\n105,21000,5\n125,5200,8\n"
AT_55 = "--test-temperature celsius --use-temperature 55"


def words(ran):
    assert ran.status == 0, ran.err
    return " ".join(ran.out.split())


def record(ran):
    assert ran.status == 0, ran.err
    return json.loads(ran.out)


def ends(interval):
    return interval["low"], interval["high"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.picture = set(), "", ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            encoded = dict(attributes)["src"].removeprefix("data:image/svg+xml;base64,")
            self.picture = base64.b64decode(encoded).decode()

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def five(write):
    return write(" ".join(map(str, FIVE)), "five.txt")


def test_the_answer_comes_first(twoexp, five):
    report = words(twoexp("analyze --p 0.5 --survival-at 300 --order 2 --of 10", five))
    assert report.startswith("The mean life (MTBF) is estimated at 686.")
    answer = report.partition(" Read ")[0]
    for asked in ("quantile 0.5", "survival 300", "failure 2 of 10, in 90% of lots"):
        assert asked in answer
    assert "failure 2 among 10 new units" in report


def test_the_answer_for_a_location_of_zero(twoexp, five):
    known = record(twoexp("analyze --json --location 0", five))
    assert "at_location_0" not in known
    both = record(twoexp("analyze --json", five))
    assert both["at_location_0"]["mean"] == known["intervals"]["mean"]
    assert both["intervals"]["tolerance"]["low"] == shown("-363.245")
    report = words(twoexp("analyze", five))
    assert re.search(r"mean 278.2 to \d+ \(exact\) 334.9 to 2113", report)
    assert "If a new unit can fail at once, give --location 0" in report


@settings(max_examples=25)
@given(
    st.lists(st.integers(0, 3000), min_size=2, max_size=6, unique=True),
    st.sampled_from([None, "lower", "upper", "two-sided"]),
    st.sampled_from([0.01, 0.9]),
    st.sampled_from([0.3, 0.95]),
)
def test_no_report_states_a_negative_life(times, side, content, confidence):
    report = tt.fit(times).summary(confidence, side, content=content)
    assert not re.search(r"\s-\d|\b(inf|nan)\b", report)


def test_a_negative_limit_is_put_in_words(twoexp, five):
    report = record(twoexp("analyze --json", five))
    assert "no positive life that 90% of units will reach, because" in report["answer"][-1]
    assert not any("-363" in note for note in report["notes"])


def test_a_lower_limit_on_life_comes_with_an_upper_limit_on_the_rate(twoexp, five):
    found = record(twoexp("analyze --json --location 0 --side lower", five))["intervals"]
    assert found["rate_upper"]["high"] == pytest.approx(1 / found["mean"]["low"])
    assert found["rate"]["side"] == "lower"


def test_a_rejected_model_comes_before_any_figure(twoexp, write, tmp_path):
    report = words(twoexp("analyze --location 0", write(WORN), "-o", tmp_path / "worn.html"))
    warning = report.partition("The mean life")[0]
    assert warning.startswith("Warning The exponential model is rejected")
    assert "rises" in warning and "--group" in warning and "Weibull" in warning
    page = Page(tmp_path / "worn.html")
    assert page.text.index("is rejected") < page.text.index("The mean life")
    assert "model is rejected" in page.picture
    axes = tt.fit(list(map(float, WORN.split())), 0).plot()
    assert "model is rejected" in axes.texts[0].get_text()


def test_the_warnings_of_all_groups_come_first(twoexp, write):
    rows = [f"{time},sound" for time in FIVE] + [f"{time},worn" for time in WORN.split()]
    path = write("\n".join(["time,lot", *rows]))
    assert words(twoexp("analyze --group lot", path)).startswith("Warning Group worn.")
    assert words(twoexp("compare --group lot", path)).startswith("Warning Sample worn.")


def test_a_doubt_is_shown_everywhere(twoexp, five, tmp_path, monkeypatch):
    def doubted(*arguments, **options):
        doubt = Doubt("'code' may be a status.", ["--status", "code"])
        return replace(read_file(*arguments, **options), doubts=[doubt], flags=["--time", "a b"])

    read_file = analyze.read_file
    for module in (analyze, compare):
        monkeypatch.setattr(module, "read_file", doubted)
    ran = twoexp("analyze", five, "-o", tmp_path / "page.html")
    assert words(ran).startswith("Doubt 'code' may be a status.")
    assert command_line(["--time", "a b"]) in ran.out and "may be a status" in ran.err
    assert "may be a status" in Page(tmp_path / "page.html").picture
    ran = twoexp("analyze --json", five)
    assert record(ran)["read"]["doubts"][0]["flags"] == ["--status", "code"] and ran.err
    ran = twoexp("compare", five, five)
    assert ran.out.startswith("Doubt") and "may be a status" in ran.err


@pytest.mark.parametrize("suffix", ["html", "md", "txt"])
def test_a_filed_report_says_how_to_repeat_it(twoexp, five, tmp_path, suffix):
    output = tmp_path / f"my report.{suffix}"
    assert twoexp("analyze --location 0", five, "-o", output).status == 0
    text = Page(output).text if suffix == "html" else output.read_text("utf-8")
    command = command_line(["twoexp", "analyze", "--location", "0", str(five), "-o", str(output)])
    checksum = hashlib.sha256(five.read_bytes()).hexdigest()
    for part in (
        command,
        checksum,
        tt.__version__,
        "5 units, 5 failures",
        "334.9",
        str(date.today()),
    ):
        assert part in text


def test_users_text_stays_text(twoexp, write, tmp_path):
    name = AWKWARD + " <script>*x* [a](b)"
    rows = "".join(f"{time},{name}\n{2 * time},plain\n" for time in FIVE)
    path = write("time,lot\n" + rows, "&lt;i&gt;.csv")
    for suffix in ("html", "md"):
        assert twoexp("analyze --group lot", path, "-o", tmp_path / f"r.{suffix}").status == 0
    page = Page(tmp_path / "r.html")
    assert name in page.text and path.name in page.text
    assert not {"script", "i"} & page.tags
    marked = (tmp_path / "r.md").read_text("utf-8")
    assert r"\<script\>\*x\* \[a\](b)" in marked and r"a\_b \\end \<b\> \|" in marked


def test_a_report_never_replaces_the_data(twoexp, five):
    before = five.read_bytes()
    twoexp("analyze", five, "-o", five).refused("holds the data")
    twoexp("analyze", five, "-o", five.with_suffix(".docx")).refused(".html, .md or .txt")
    assert five.read_bytes() == before


def test_a_page_without_matplotlib(twoexp, five, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "needs matplotlib" in twoexp("analyze", five, "-o", tmp_path / "r.html").err
    assert "278.2" in Page(tmp_path / "r.html").text


def test_the_frame_holds_the_reports_table(twoexp, five):
    frame = tt.fit(FIVE).to_frame(0.9, "lower", content=0.8)
    command = "analyze --json --confidence 0.9 --side lower --content 0.8"
    intervals = record(twoexp(command, five))["intervals"]
    assert frame["low"].to_dict() == {name: each["low"] for name, each in intervals.items()}
    assert frame.loc["mean", "guarantee"] == "exact"


def test_timedeltas_are_reported_in_hours():
    fit = tt.fit(pd.Series(pd.to_timedelta([1, 2, 4], unit="D")), 0)
    assert "estimated at 56 hours" in fit.summary()
    assert fit.to_frame().attrs["unit"] == "hours"
    assert fit.plot().get_xlabel() == "time (hours)"


def test_sharp_limits(twoexp, write):
    path, sharp = write(READOUTS), shown_pair("860.666814 1154.79446")
    usual = record(twoexp("analyze --json --confidence 0.9", path))["intervals"]
    assert ends(usual["mean_sharp"]) == sharp
    assert ends(usual["mean"]) == shown_pair("714 1377")
    asked = record(twoexp("analyze --json --confidence 0.9 --sharp", path))["intervals"]
    assert ends(asked["mean"]) == sharp and "mean_sharp" not in asked
    lot = write("lot,units,hours,failures\nA,77,1000,3\n")
    once = tt.fit(tt.Sample.intervals([0, 1000], [1000, math.inf], [3, 74]), 0, sharp=True)
    found = record(twoexp("analyze --json --sharp", lot))["intervals"]["mean"]
    assert ends(found) == pytest.approx(tuple(once.mean_interval()))


def test_a_repair_log_is_exact_only_on_the_users_word(twoexp, write):
    path = write("unit,hours\nA,105\nA,342\nA,711\nB,223\nB,538\n")
    for flags, label in (("", "conservative"), ("--scheme type2", "exact")):
        found = record(twoexp(f"analyze --json --layout meter {flags}", path))
        assert found["intervals"]["mean"]["guarantee"] == label


def test_temperatures_with_no_energy_fit_one(twoexp, write, tmp_path):
    path = write(OVEN)
    found = record(twoexp(f"analyze --json --confidence 0.9 --scheme type2 {AT_55}", path))
    assert ends(found["intervals"]["mean"]) == shown_pair("110281.597 4692658.44")
    assert ends(found["intervals"]["slope"]) == shown_pair("0.749564056 1.46065495")
    ranges = (1 / 328.15 - 1 / 358.15) / (1 / 358.15 - 1 / 398.15)
    assert found["extrapolation"]["tested_ranges"] == pytest.approx(ranges)
    assert found["tests"]["law"]["p_value"] > 0.05
    report = words(twoexp(f"analyze {AT_55}", path, "-o", tmp_path / "oven.html"))
    assert report.startswith("In use, at 55 °C, the mean life (MTBF) is estimated at 558200 hours")
    assert "(approximate)" in report and "This extrapolates" in report
    assert "extrapolation" in Page(tmp_path / "oven.html").picture


def test_the_flags_of_a_fit_across_levels_repeat_it(twoexp, write):
    path = write(OVEN)
    first = record(twoexp(f"analyze --json {AT_55}", path))
    again = record(twoexp("analyze --json --strict", path, *first["read"]["flags"]))
    assert again["intervals"] == first["intervals"]


def test_kelvin_is_not_taken_for_celsius_in_silence(twoexp, write):
    rows = ",total hours,failures\n358,60000,3\n398,5200,8\n"
    command = "analyze --use-temperature 328 --test-temperature"
    for header in ("T (K)", "kelvin", "temp_f", "TempK"):
        twoexp(command, header, write(header + rows)).refused("not to be in °C")
    assert words(twoexp(command, "oven", write("oven" + rows))).startswith("Warning Every level")


def test_pooling_stress_levels_is_a_doubt(twoexp, write):
    rows = [f"{level},{time * factor}" for level, factor in ((85, 9), (125, 1)) for time in FIVE]
    report = words(twoexp("analyze --location 0", write("\n".join(["temperature,hours", *rows]))))
    assert report.startswith("Doubt") and "--test-temperature" in report


def test_a_power_law_for_each_group(twoexp, write):
    lives = {("a", 10): (805, 795), ("a", 20): (101, 99), ("b", 10): (95, 105), ("b", 20): (49, 51)}
    rows = [f"{lot},{volts},{time}" for (lot, volts), times in lives.items() for time in times]
    path = write("\n".join(["lot,volts,hours", *rows]))
    command = "analyze --json --time hours --group lot --stress volts --use-stress 5"
    groups = record(twoexp(command, path))["groups"].values()
    assert [(each["slope"], each["mean"]) for each in groups] == [
        pytest.approx((3, 6400)),
        pytest.approx((1, 200)),
    ]


def test_a_rejected_law_is_a_warning():
    totals = {85: 1e5, 105: 1e5, 125: 1e3}
    stress = tt.fit_stress({level: tt.Sample.exposure(x, 30) for level, x in totals.items()}, 55)
    assert stress.summary().startswith("Warning   The Arrhenius law is rejected")
    assert "law is rejected" in stress.plot().texts[0].get_text()
    assert stress.to_frame().loc["slope", "estimate"] == stress.slope


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("--stress celsius", "--use-stress"),
        ("--test-temperature celsius", "--use-temperature"),
        ("--test-temperature 125 --use-temperature 55", "--activation-energy"),
        (f"{AT_55} --stress celsius --use-stress 1", "one stress"),
        (f"{AT_55} --shortest", "--shortest"),
        (f"{AT_55} --location 5", "--location"),
    ],
)
def test_stress_flags_that_do_not_go_together(twoexp, write, flags, reason):
    twoexp(f"analyze {flags}", write(OVEN)).refused(reason)


def test_compare_takes_a_group_with_no_failures(twoexp, write):
    rows = "vendor,total hours,failures\nA,5000,0\nB,5000,6\n"
    found = record(twoexp("compare --json --group vendor", write(rows)))
    assert ends(found["intervals"]["scale_ratio"]) == (shown("1.17742473"), None)
    assert "of A is the greater" in found["answer"][0]
    found = record(twoexp("compare --json --group vendor", write(rows + "C,5000,0\nD,500,30\n")))
    assert ends(found["intervals"]["scale_ratio_1/3"]) == (0, None)
    assert "greater for A than for D" in found["answer"][0]


def test_limits_after_a_sequential_test(twoexp, tmp_path):
    goal = "--good-mtbf 3000 --bad-mtbf 1000 --confidence 0.8 --failures 3 --json"
    plan = tmp_path / "plan.csv"
    for command in (f"plan sequential {goal} -o {plan}", f"plan assess {plan} {goal}"):
        for time, limits in ((8600, "1109.52736 5802.54334"), (1500, "282.21292 1369.96568")):
            found = record(twoexp(f"{command} --time {time}"))
            assert ends(found["intervals"]["mtbf"]) == shown_pair(limits)
        assert "intervals" not in record(twoexp(f"{command} --time 5000"))
        assert "earlier failure" in record(twoexp(f"{command} --time 100"))["no_limits"]
    assert "plan assess" in words(twoexp("mtbf --time 8573 --failures 3"))
