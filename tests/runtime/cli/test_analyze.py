import json

import pytest
from support import CARRIERS, DATA, shown, shown_pair

SAMPLE = DATA / "samples" / "spreadsheet.csv"


def strict(ran):
    assert ran.status == 0, ran.err
    return json.loads(ran.out, parse_constant=pytest.fail)


def test_the_report_tells_what_was_read(twoexp):
    report = twoexp("analyze", SAMPLE).out
    summary = report.partition("\nRead ")[2].partition("\n\n")[0]
    for words in ("time = Time (h)", "decimal commas", "19 units, 12 failures", "type II"):
        assert words in summary
    assert "longer than 110.4 hours (exact)" in report
    assert "too uncertain for a lower limit above 0" in report
    assert "constant failure rate not rejected" in report


def test_json(twoexp):
    report = strict(twoexp("analyze --json --p 5% --survival-at 300 --later-failure 15", SAMPLE))
    assert (report["n"], report["failures"], report["location"]) == (19, 12, 162)
    intervals = report["intervals"]
    assert (intervals["mean"]["low"], intervals["mean"]["high"]) == shown_pair(
        "686.48121 1960.06260"
    )
    assert intervals["tolerance"]["high"] is None
    assert {
        "quantile_0.05",
        "survival_300",
        "later_prediction",
        "later_tolerance",
    } < intervals.keys()


def test_summary_statistics_and_the_other_methods(twoexp, write):
    report = strict(twoexp("analyze --json --n 10 --m 4 --total-time 1400 --location 0 --shortest"))
    assert report["intervals"]["mean"]["low"] == shown("112.3834")
    assert "failure times" in report["tests"]["goodness_of_fit"]["not_run"]
    path = write("\n".join(map(str, CARRIERS)))
    report = strict(twoexp("analyze --json --approx", path))
    assert (report["intervals"]["mean"]["low"] - 162) / report["scale"] == shown("0.6399")
    report = twoexp("analyze --location 0 --sample-median --single-failure 4", path).out
    assert "83%" in report
    assert "failure 4 of 19 alone" in report


@pytest.mark.parametrize("text", ["5+\n5+\n", "5+\n9+\n", "7\n", "7\n7\n7\n", "0\n4+\n"])
@pytest.mark.parametrize("flags", ["", "--shortest", "--side upper"])
def test_thin_samples_need_a_location_and_then_work(twoexp, write, text, flags):
    twoexp("analyze", write(text)).refused("--location 0")
    mean = strict(twoexp(f"analyze --json --location 0 --survival-at 3 {flags}", write(text)))[
        "intervals"
    ]["mean"]
    assert mean["high"] is None or mean["low"] < mean["high"]


def test_values_near_1e9_keep_their_digits(twoexp, write):
    report = twoexp("analyze", write("\n".join(str(10**9 + t) for t in CARRIERS))).out
    assert "1000000700 to" in report


def test_groups(twoexp, write):
    path = write("time,lot\n1,a\n4,a\n2,b\n9,b\n5,b\n")
    groups = strict(twoexp("analyze --json --group lot", path))["groups"]
    assert {name: group["n"] for name, group in groups.items()} == {"a": 2, "b": 3}


def test_plot(twoexp, write, tmp_path):
    assert twoexp("analyze", SAMPLE, "--plot", tmp_path / "fit.png").status == 0
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert (
        twoexp("analyze --location 0", write("5+\n5+\n"), "--plot", tmp_path / "none.svg").status
        == 0
    )
    twoexp("analyze", SAMPLE, "--plot", tmp_path / "fit.txt").refused(".png")


def test_bad_input(twoexp, tmp_path):
    twoexp("analyze", tmp_path / "missing.csv").refused("missing.csv")
    twoexp("analyze").refused("FILE")
    twoexp("analyze --confidence 95", SAMPLE).refused("confidence must")
    twoexp("analyze", DATA / "samples" / "ambiguous-flag.csv").refused("--failed")
