"""Figures as they are printed: their rounding, their notes, and typing a plan's back in."""

import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import twoexp_tables as tt
from twoexp_tables._report.figures import DOWN, UP, figure

FIVE = "120 340 560 1000+ 1000+"
NUMBER = r"([\d.]+(?:e-?\d+)?)"


@pytest.fixture
def said(twoexp):
    def run(command, *files):
        ran = twoexp(command, *files)
        assert ran.status == 0, ran.err
        return " ".join(ran.out.split())

    return run


def after(words, text):
    return re.search(rf"{words} {NUMBER}", text)[1].rstrip(".")


@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_a_figure_is_rounded_the_way_asked_and_by_little(value):
    low, high = (float(figure(value, rounding=way)) for way in (DOWN, UP))
    noise = 1e-12 * abs(value)
    assert low - noise <= value <= high + noise
    assert high - low <= 1.001e-3 * abs(value)


def test_figures_read_well():
    assert figure(926.667, "hours") == "926.7 hours"
    assert figure(13851000, "hours") == "1.385e7 hours"
    assert [figure(count, "units") for count in (1, 2)] == ["1 unit", "2 units"]
    assert figure(1000 - 1e-13, rounding=DOWN) == figure(1000 + 1e-13, rounding=UP) == "1000"


def test_five_units_fit_one_screen(twoexp, write):
    path = write(FIVE, "five.txt")
    report = twoexp("analyze", path).out.replace(str(path), path.name)
    assert len(report.split()) <= 265 and len(report.splitlines()) <= 35
    (both,) = (line for line in report.splitlines() if "291.6" in line or "398.3" in line)
    assert "291.6 to 8317 (approximate)" in both and "398.3 to 3908 (exact)" in both
    assert "total time on test 3020" in report
    assert not re.search(r"\s-\d|\w=|\binf\b", report)


def test_a_note_is_tied_to_its_rows_and_worded_for_its_interface(twoexp, write):
    in_python = tt.fit(tt.Sample.censored([120, 340, 560], [1000, 1000])).summary()
    assert "--" not in in_python
    by_command = twoexp("analyze", write(FIVE)).out
    for report, advice in ((by_command, "--resolution 20"), (in_python, "resolution=20")):
        mark = re.search(rf"^\[(\d)\] .*{advice}", report, re.MULTILINE)[1]
        assert re.findall(rf"^(\w+) .*\[[\d,]*{mark}[\d,]*\]", report, re.MULTILINE) == ["location"]


def test_no_failures_lead_with_one_side_and_keep_their_json(twoexp, said, write):
    path = write("hours,status\n5000,running\n5000,running\n")
    for command in (["mtbf --time 10000 --failures 0"], ["analyze --location 0", path]):
        command[0] += " --confidence 90%"
        report = said(*command)
        assert after("at least", report) == "4342"
        assert "extrapolated" in report and not re.search(r"\binf\b|3338", report)
        intervals = json.loads(twoexp(*command, "--json").out)["intervals"]
        life = intervals.get("mtbf") or intervals["mean"]
        assert life["low"] == pytest.approx(10000 / -math.log(0.05))
        assert "two-sided, the" in said(*command, "--side", "two-sided")


def test_a_plot_of_no_failures_is_the_lower_limit_alone():
    axes = tt.fit(tt.Sample.censored([], [1000, 1000]), location=0).plot()
    assert axes.figure.axes == [axes] and axes.get_xlim()[0] == 0
    assert "lower limit" in axes.get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize("failures", [3, 5])
def test_a_count_of_units_that_were_not_replaced_needs_a_survivor(twoexp, failures):
    ran = twoexp(f"mtbf --units 3 --hours 100 --failures {failures} --not-replaced")
    assert ran.status == 2 and "less than --units" in ran.err


@pytest.mark.parametrize(("terminated", "as_few"), [("time", 2), ("failure", 1)])
def test_units_that_were_not_replaced_give_binomial_limits(twoexp, terminated, as_few):
    test = f"--units 7 --hours 500 --acceleration 3 --failures 2 --terminated {terminated}"
    report = json.loads(twoexp(f"mtbf {test} --not-replaced --goal 2000 --json").out)
    life, fit = report["intervals"]["mtbf"], report["intervals"]["fit"]

    def count(mtbf):
        return stats.binom(7, stats.expon.cdf(1500, scale=mtbf))

    assert count(life["low"]).cdf(as_few) == pytest.approx(0.025)
    assert count(life["high"]).sf(1) == pytest.approx(0.025)
    assert count(life["estimate"]).mean() == pytest.approx(2)
    assert count(report["one_sided"]["mtbf"]).cdf(as_few) == pytest.approx(0.05)
    assert count(2000).sf(as_few) == pytest.approx(report["goal"]["confidence"])
    assert [fit["low"], fit["high"]] == pytest.approx([1e9 / life["high"], 1e9 / life["low"]])


@pytest.mark.parametrize("downtime", ["0", "inf", "nan"])
def test_a_bad_downtime_is_named_as_its_flag(twoexp, downtime):
    assert "--downtime" in twoexp(f"mtbf --time 900 --failures 2 --downtime {downtime}").err


def test_totals_that_look_swapped_are_doubted_until_confirmed(twoexp, said):
    assert "failures over a total time" in twoexp("compare --totals 2/9000 6000/0").err
    assert said("compare --totals 2/9000 6000/8").startswith("Doubt 6000/8 is read as 6000 fail")
    assert "Doubt" not in said("compare --totals 2/9000 6000/8.0")


def test_no_note_is_printed_twice(twoexp, write):
    report = twoexp("analyze", write("123\n347+\n561\n905\n1202+\n")).out
    assert report.count("no exact limits exist") == 1


@pytest.mark.parametrize("failures", [0, 2])
@pytest.mark.parametrize("how", ["", "--units 7", "--hours 168", "--units 9 --not-replaced"])
@pytest.mark.parametrize(
    ("goal", "mtbf"),
    [
        ("--mtbf 1000", 1000),
        ("--mtbf 10001", 10001),
        ("--fit 250 --acceleration 78", 4e6),
        ("--reliability 99% --at 100", 100 / -math.log(0.99)),
    ],
)
def test_the_test_that_is_planned_shows_its_goal(said, goal, mtbf, how, failures):
    shared = f"--failures {failures} --confidence 90%"
    plan = said(f"plan time {goal} {how} {shared}")
    run = f"--time {after('total time of', plan)}"
    if how:
        run = f"--units {after('Test', plan)} --hours {after('units for', plan)}"
        run += " --not-replaced" * ("replaced" in how)
    speed = "--acceleration 78" * ("acceleration" in goal)
    report = said(f"mtbf {run} {shared} {speed} --goal {mtbf}")
    assert "test shows an MTBF" in report
    quoted = after("one-sided, the MTBF is at least", report)
    # With --hours nothing is rounded, and the fewest units may pass by less than the last digit.
    least = float(figure(mtbf, rounding=DOWN)) if "--hours" in how else mtbf
    assert float(quoted) >= least


@pytest.mark.parametrize("failures", [0, 2])
def test_a_plan_with_no_replacement_is_confirmed_from_its_file(said, write, failures):
    plan = said(f"plan time --mtbf 1000 --units 20 --not-replaced --failures {failures}")
    hours = after("units for", plan)
    # The worst case that passes has its failures at the very start.
    times = ["0.00011", "0.00023"][:failures] + [f"{hours}+"] * (20 - failures)
    report = said("analyze --location 0 --side lower --layout list", write("\n".join(times)))
    assert float(after("is at least", report)) >= 1000


# The last producer's risk is so tight that four digits would exceed it.
@pytest.mark.parametrize(("units", "risk"), [("", 0.1), ("--units 7", 0.1), ("", 0.08684)])
def test_a_printed_plan_meets_both_risks(said, units, risk):
    goal = "--good-mtbf 2000 --bad-mtbf 1000"
    plan = said(f"plan risks {goal} {units} --producer-risk {risk}")
    time, failures = float(after("total time of", plan)), int(after("at most", plan))
    assert stats.poisson.sf(failures, time / 2000) <= risk
    assert stats.poisson.cdf(failures, time / 1000) <= 0.1
    assessed = said(f"plan assess {goal} --time {time} --failures {failures}")
    assert plan[plan.index("True producer") :] in assessed


def test_the_times_of_a_sequential_plan_give_their_decisions(twoexp, said, tmp_path):
    goal, table = "--good-mtbf 3000 --bad-mtbf 1000 --acceleration 1.3", tmp_path / "plan.csv"
    plan = twoexp(f"plan sequential {goal} -o", table).out
    reject, accept = re.search(rf"^ +3 +{NUMBER} +{NUMBER}$", plan, re.MULTILINE).groups()
    for command in (["plan sequential"], ["plan assess", table]):
        for time, decision in ((reject, "Reject"), (accept, "Accept")):
            report = said(*command, *f"{goal} --time {time} --failures 3".split())
            assert report.startswith(decision) and "not counted" not in report


def test_the_spares_and_the_sample_size_that_are_printed_suffice(said):
    spares = int(after("Stock", said("plan spares --mtbf 5000 --further-time 20000")))
    assert stats.poisson.cdf(spares - 1, 4) < 0.95 <= stats.poisson.cdf(spares, 4)
    most = int(after("at most", said("plan spares --time 8000 --failures 6 --further-time 4000")))
    assert stats.binom.cdf(6, 6 + most + 1, 2 / 3) <= 0.05
    n = after("Run", said("plan size --width 0.5"))
    report = said(f"analyze --n {n} --smallest 10 --scale 1000")
    low, high = re.search(rf"mean {NUMBER} to {NUMBER}", report).groups()
    # Rounding outward may add one in the last digit of each limit.
    assert float(high) - float(low) <= 500 + 1.1
