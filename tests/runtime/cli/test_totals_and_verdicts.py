"""The commands on typed figures, and the one verdict of a comparison."""

import json

import numpy as np
import pytest
from scipy import stats
from support import DATA, SMALL_CELL, SQUAMOUS, shown, shown_pair

import twoexp_tables as tt

CASES = DATA / "cases" / "comparisons"
OVEN = "--test-temperature 125 --use-temperature 55 --activation-energy 0.7"
FACTOR = np.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 398.15))


@pytest.fixture
def record(twoexp):
    def run(command, *files):
        ran = twoexp(f"{command} --json", *files)
        assert ran.status == 0, ran.err
        return json.loads(ran.out)

    return run


@pytest.fixture
def patients(write):
    return [write(" ".join(map(str, x)), f"{x[0]}.txt") for x in (SQUAMOUS, SMALL_CELL)]


def ends(interval):
    return interval["low"], interval["high"]


def test_summary_statistics_are_accelerated(twoexp, record):
    ran = twoexp(f"analyze --n 77 --m 0 --total-time 77000 --confidence 60% {OVEN}")
    assert "153.3 FIT" in " ".join(ran.out.split())
    assert "Arrhenius factor 77.6454" in ran.out
    command = "analyze --n 20 --m 3 --smallest 120 --total-time 18020 --limit 1000 --resolution 10"
    on_test, in_use = (record(f"{command} {heat}")["intervals"]["mean"] for heat in ("", OVEN))
    assert ends(in_use) == pytest.approx(FACTOR * np.array(ends(on_test)))


def test_the_step_of_a_file_is_accelerated_with_its_times(twoexp, record, write):
    path = write("hours,celsius\n100,125\n300,125\n600,125\n900,125\n")
    command = "analyze --location 0 --resolution 100"
    on_test, in_use = (record(f"{command} {x}", path)["intervals"]["mean"] for x in ("", OVEN))
    assert ends(in_use) == pytest.approx(FACTOR * np.array(ends(on_test)))
    twoexp(f"{command} {OVEN.replace('125', 'celsius')}", path).refused("--resolution")


def test_summary_statistics_honour_the_scheme(record):
    command = "analyze --n 20 --m 3 --total-time 18020 --location 0"
    unknown_stop = record(f"{command} --scheme time-truncated")["intervals"]["mean"]
    assert unknown_stop["guarantee"] == "approximate"
    assert ends(unknown_stop) == pytest.approx(36040 / stats.chi2.ppf([0.975, 0.025], [8, 6]))
    known_stop = record(f"{command} --limit 1000")["intervals"]["mean"]
    listed = tt.fit(tt.Sample.time_truncated([121, 342, 557], 20, 1000), location=0)
    assert known_stop["guarantee"] == "exact"
    assert ends(known_stop) == pytest.approx(tuple(listed.mean_interval()))


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("analyze --n 20 --m 3 --total-time 18020 --limit 500", "cannot run for 18020"),
        ("analyze --n 20 --m 3 --total-time 18020 --limit 2000", "cannot run for 18020"),
        ("analyze --n 20 --m 3 --total-time 18020 --scheme complete", "every unit failed"),
        ("analyze --n 20 --m 0 --total-time 18020 --scheme type2", "--m is 0"),
        ("analyze --n 20 --survivors 3 --total-time 18020 --location 0", "about a file"),
        ("analyze --n 20 --m 0 --total-time 18020 --use-temperature 55", "together"),
        ("compare --totals 8/6000", "twoexp mtbf"),
        ("compare --totals 8:6000 3/9000", "such as 8/6000"),
        ("compare --totals 0/6000 3/9000 --scheme type2", "a test here has none"),
        ("compare a.csv --totals 8/6000 3/9000", "either"),
        ("compare", "either"),
        ("compare --totals 8/6000 3/9000 --c 0", "known and equal"),
        ("mtbf --time 6000 --failures 2 --goal 0", "--goal"),
        ("mtbf --time 6000 --failures 0 --downtime 20", "--downtime"),
        ("plan spares --mtbf 5 --time 5 --failures 1 --further-time 9", "or else --mtbf"),
        ("plan spares --mtbf 5 --further-time 9 --acceleration 2", "in use"),
        ("plan assess --time 18.8 --failures 13 --discrimination 2 --multiples", "--duration"),
    ],
)
def test_figures_that_cannot_be_honoured_are_refused(twoexp, command, said):
    twoexp(command).refused(said)


def test_everyday_questions_about_a_total_time(record):
    test = "mtbf --time 6000 --failures 2 --confidence 0.9 --side lower"
    found = record(f"{test} --goal 1000 --survival-at 50")
    assert found["goal"] == {"mtbf": 1000, "confidence": shown("0.938031"), "shown": True}
    assert found["intervals"]["survival_50"]["low"] == shown("0.956617")
    found = record(f"{test} --goal 1000 --terminated failure")
    assert found["goal"]["confidence"] == shown("0.982649")
    found = record(f"{test} --goal 3000 --acceleration 3")
    assert found["goal"]["confidence"] == shown("0.938031")
    found = record(f"{test} --time 4000 --failures 5 --downtime 20 --terminated failure")
    assert found["intervals"]["availability"]["low"] == shown("0.988520")


def test_a_goal_that_is_just_missed_is_not_rounded_up(twoexp):
    command = "mtbf --failures 0 --confidence 90% --goal 10000 --time"
    missed, met = (" ".join(twoexp(command, time).out.split()) for time in (23025, 23026))
    assert "does not show an MTBF" in missed
    assert "is 89.99%" in missed
    assert "test shows an MTBF" in met


def test_spares_for_a_known_mtbf(record):
    found = record("plan spares --mtbf 5000 --further-time 20000")
    assert (found["spares_needed"], found["chance"]) == (8, shown("0.978637"))


def test_lookups_of_poisson_and_of_fractional_df(record):
    assert record("lookup poisson --mean 2.5 --failures 3")["value"] == shown("0.757576")
    assert record("lookup chi-square --df 4.6 --q 0.95")["value"] == shown("10.446003")


def test_typed_totals(record):
    found = record("compare --totals 8/6000 3/9000")
    assert found["p_value"] == shown("0.058563")
    assert "cannot tell" in found["answer"][0]
    swapped = record("compare --totals 6000/8 3/9000")
    assert "6000 failures in a total time of 8" in swapped["answer"][-1]
    lives, rates = (found["intervals"][key] for key in ("scale_ratio", "rate_ratio"))
    assert rates["estimate"] == pytest.approx(4)
    assert ends(rates) == pytest.approx([1 / lives["high"], 1 / lives["low"]])
    assert "scale_ratio_2/3" in record("compare --totals 8/6000 3/9000 0/500")["intervals"]


def test_totals_that_stopped_at_failures_are_exact(record):
    for source in (["--totals", "8/6000", "3/9000"], [CASES / "stopped-at-failures.csv"]):
        ratio = record("compare --scheme type2", *source)["intervals"]["scale_ratio"]
        assert (ends(ratio), ratio["guarantee"]) == (shown_pair("0.0476748 0.835158"), "exact")


@pytest.mark.parametrize("name", ["totals.csv", "stopped-tests.csv"])
def test_one_failure_against_five_names_no_winner(record, name):
    found = record("compare --group design --side lower --location 0", CASES / name)
    assert found["intervals"]["scale_ratio"]["low"] == shown("0.751494")
    assert found["p_value"] == shown("0.099")
    assert "greater" not in " ".join(found["answer"])


def test_one_late_inspection_names_no_winner(record):
    found = record("compare --group design", CASES / "inspected.csv")
    assert found["p_value"] > 0.05
    assert "greater" not in " ".join(found["answer"])


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--side lower",
        "--location 0",
        "--p 0.3 --method mover",
        "--c -1 --method mna",
        "--c 0 --side upper",
    ],
)
def test_the_verdict_turns_at_the_p_value(record, patients, flags):
    p_value = record(f"compare {flags}", *patients)["p_value"]
    for alpha in (0.999 * p_value, 1.001 * p_value):
        found = record(f"compare {flags} --alpha {alpha}", *patients)
        low, high = ends(found["intervals"][found["p_value_of"]])
        alike = found["p_value_of"] == "scale_ratio"
        differs = (low is not None and low > alike) or (high is not None and high < alike)
        assert differs == (alpha > p_value)
        assert found["p_value"] == pytest.approx(p_value)
        said = " ".join(found["answer"])
        assert (said.count("is the greater"), said.count("cannot tell")) == (differs, not differs)


def test_the_p_value_of_a_negative_c_against_simulated_pivots(record, patients):
    random = np.random.default_rng(1)

    def draws(times):
        n = len(times)
        scale = 2 * (sum(times) - n * min(times)) / random.chisquare(2 * n - 2, 10**6)
        return min(times) - scale * random.exponential(size=10**6) / n - 0.05 * scale

    chance = np.mean(draws(SQUAMOUS) > draws(SMALL_CELL))
    p_value = record("compare --c -0.05", *patients)["p_value"]
    assert p_value == pytest.approx(2 * chance, abs=8 * np.sqrt(chance / 10**6))


def test_mtbf_and_compare_file_their_reports(twoexp, patients, tmp_path):
    report = tmp_path / "report.md"
    assert twoexp("mtbf --time 800 --failures 2 -o", report).status == 0
    assert "The MTBF is estimated at 400." in report.read_text("utf-8")
    assert twoexp("compare -o", report, *patients).status == 0
    assert report.read_text("utf-8").count("SHA-256") == 2
    twoexp("compare -o", patients[1], *patients).refused("holds the data")
