"""What a repair log may claim: open ends, whole days, absent machines and unequal ones."""

import csv
import math

import pytest
from readings import analyzed, check_offers, check_repeats, result, rows
from scipy import stats

import twoexp_tables as tt

UNCLOSED = "truck,odometer / A,900 / A,2100 / B,1500 / C,400 / C,1200 / C,2600 / D,2000 / D,2800"
METER = "--layout meter --unit truck"
SIX_PUMPS = (
    "date,pump / 2023-01-20,P1 / 2023-03-02,P4 / 2023-04-18,P2 / 2023-06-09,P7 / 2023-07-23,P1 / "
    "2023-09-05,P9 / 2023-10-30,P5 / 2023-12-11,P4"
)
YEAR = "--since 2023-01-01 --as-of 2024-01-01"
OWN_ENDS = "--since first --as-of last"


def mean_of(report):
    mean = report["intervals"]["mean"]
    return [mean[key] for key in ("estimate", "low", "high", "guarantee")]


def chi_square(time, failures, lower, upper, guarantee):
    ends = 2 * time / stats.chi2.ppf([0.975, 0.025], [lower, upper])
    return pytest.approx([time / failures, *ends, guarantee])


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", (8, 16, 8, "conservative")),
        ("--scheme arbitrary", (4, 10, 8, "conservative")),
        ("--scheme type2", (8, 16, 16, "exact")),
    ],
)
def test_logs_with_no_closing_rows(twoexp, write, flags, expected):
    report = analyzed(twoexp, write(rows(UNCLOSED)), f"{METER} {flags}")
    assert mean_of(report) == chi_square(9000, *expected)
    assert ("the estimate is 2250" in " ".join(report["answer"])) == (not flags)


def test_the_other_estimate_is_left_out_when_it_is_close(twoexp, write):
    path = write("truck,odometer\n" + "".join(f"A,{100 * age}\n" for age in range(1, 13)))
    assert "--scheme" not in " ".join(analyzed(twoexp, path, METER)["answer"])


@pytest.mark.parametrize(
    "flags", ["", "--scheme arbitrary", "--p 0.1 --tails any --side two-sided"]
)
def test_logs_of_one_failure_each_give_no_upper_limit(twoexp, write, flags):
    path = write(rows("truck,odometer / A,900 / B,1500"))
    report = analyzed(twoexp, path, f"{METER} {flags}")
    assert report["intervals"]["mean"]["high"] is None
    assert report["intervals"]["mean"]["low"] > 0


def test_a_failure_that_ends_the_watching_shows_no_trend(twoexp, write):
    text = "date / 2024-01-10 / 2024-06-20 / 2024-08-15 / 2024-09-30 / 2024-11-05"
    test = analyzed(twoexp, write(rows(text)), OWN_ENDS)["tests"]["goodness_of_fit"]
    assert test["p_value"] == pytest.approx(2 * stats.irwinhall(3).sf((162 + 218 + 264) / 300))
    two_rows = analyzed(twoexp, write(rows("date / 2024-01-10 / 2024-06-20")), OWN_ENDS)
    assert "not_run" in two_rows["tests"]["goodness_of_fit"]


@pytest.mark.parametrize(
    "flags",
    [
        "--since 2024-01-01 --as-of 2024-01-07",
        "--since 2024-01-01 --as-of 2024-01-08",
        "--since 2024-01-02 --as-of last",
        "--since first --as-of 2024-01-07",
    ],
)
def test_time_and_failures_cover_the_same_days(twoexp, write, flags):
    lines = [f"2024-01-0{day},M{machine}\n" for day in range(1, 8) for machine in range(15)]
    report = analyzed(twoexp, write("date,machine\n" + "".join(lines)), flags)
    assert result(report)[1] == pytest.approx(1)
    assert report["tests"]["goodness_of_fit"]["p_value"] > 0.5


def test_machines_that_never_failed(twoexp, write):
    path = write(rows(SIX_PUMPS))
    without = analyzed(twoexp, path, YEAR)
    assert mean_of(without) == chi_square(6 * 365, 8, 18, 16, "approximate")
    assert "--fleet-size" in without["warnings"][0]
    for size in (6, 10):
        report = analyzed(twoexp, path, f"{YEAR} --fleet-size {size}")
        assert mean_of(report) == chi_square(size * 365, 8, 18, 16, "conservative")
        assert (report["n"], report["warnings"]) == (size, [])
    check_repeats(twoexp, path, report)
    assert result(analyzed(twoexp, path, f"{YEAR} --fleet-size 10 --unit none")) == (8, 456.25)
    twoexp(f"analyze {YEAR} --fleet-size 5", path).refused("must be from 6")
    twoexp(f"analyze {METER} --fleet-size 9", write(rows(UNCLOSED))).refused("closing row")


def test_machines_that_differ_in_rate(twoexp, write):
    lines = [f"T1,{250 + 300 * i},failed" for i in range(20)] + ["T2,2100,failed"]
    lines += [f"T{truck},6000,running" for truck in (1, 2, 3)]
    path = write("\n".join(["truck,odometer,state", *lines]))
    report = analyzed(twoexp, path)
    test = report["tests"]["one_rate"]
    assert test["p_value"] == pytest.approx(stats.chisquare([20, 1, 0]).pvalue)
    assert "--group" in report["warnings"][0]
    assert twoexp("analyze --group truck --unit truck", path).status == 0


def test_a_repair_with_no_end_does_not_take_out_a_machine_that_fails_again(write):
    text = (
        "machine,failed at,fixed at / L1,2024-01-11, / L1,2024-02-10,2024-02-12 / "
        "L2,2024-01-21,2024-01-22 / L2,2024-03-31,-"
    )
    sample = tt.read_sample(write(rows(text)), since="2024-01-01", as_of="2024-04-10")
    assert tt.fit(sample, 0).scale * 4 == pytest.approx((100 - 2) + (90 - 1))


def test_each_machine_may_have_its_own_start(twoexp, write):
    text = (
        "site,commissioned,event / S1,2024-01-01,2024-02-01 / S1,2024-01-01,2024-03-05 / "
        "S2,2024-03-01,2024-03-20 / S3,2024-03-31,"
    )
    flags = "--since commissioned --as-of 2024-04-10 --unit site"
    path = write(rows(text))
    assert result(analyzed(twoexp, path, flags)) == (3, pytest.approx((100 + 40 + 10) / 3))
    path = write(rows(text.replace("S1,2024-01-01,2024-03", "S1,2024-01-02,2024-03")))
    twoexp(f"analyze {flags}", path).refused("line 3", "earlier start")


@pytest.mark.parametrize(
    ("text", "failures", "days"),
    [
        # Stops of a few hours, weeks apart, under headers that we do not know.
        (
            "xyz,abc / 2024-01-01 00:00,2024-01-01 06:00 / 2024-01-21 00:00,2024-01-21 12:00 / "
            "2024-02-10 00:00,2024-02-10 06:00 / 2024-03-01 00:00,2024-03-01 03:00",
            3,
            60 - 1,
        ),
        # Machines that only their lettered names show.
        (
            "xyz,abc,def / Bomba A,2024-01-01 00:00,2024-01-02 00:00 / "
            "Bomba B,2024-01-03 00:00,2024-01-04 00:00 / "
            "Bomba A,2024-02-10 00:00,2024-02-11 00:00 / Bomba B,2024-03-01 00:00,2024-03-01 12:00",
            2,
            (60 - 2) + (58 - 1),
        ),
        # Each site's start, repeated beside its events.
        (
            "xyz,abc,def / 1,2024-01-01,2024-01-20 / 1,2024-01-01,2024-03-02 / "
            "2,2024-02-01,2024-02-09 / 2,2024-02-01,2024-03-31",
            4,
            90 + 59,
        ),
        # A number that is no life, and a downtime whose unit only the second date shows.
        (
            "pump,xyz,date,fixed,downtime / P1,70,2024-01-01 00:00,2024-01-01 12:00,720 / "
            "P1,70,2024-02-10 00:00,2024-02-10 06:00,360 / "
            "P1,90,2024-03-01 00:00,2024-03-01 01:00,60",
            2,
            60 - 0.75,
        ),
    ],
)
def test_a_log_is_asked_about_and_an_offer_is_right(twoexp, write, text, failures, days):
    path = write(rows(text))
    ran = twoexp("analyze", path)
    ran.refused("--since")
    offered = map(result, check_offers(twoexp, path, ran.err))
    assert (failures, pytest.approx(days / failures)) in offered


def test_days_beside_a_running_number_of_faults_may_be_one_clock(twoexp, write):
    path = write(rows("Day,Fault / 6,1 / 9,2 / 17,3 / 22,4 / 31,5 / 44,6"))
    twoexp("analyze --strict", path).refused("--layout meter")


@pytest.mark.parametrize(
    "flags",
    [
        OWN_ENDS,
        "--since 2023-05-01 --as-of 2023-12-01 --fleet-size 8",
        "--since 2023-05-01 --as-of 2023-12-01 --fleet-size 8 --unit none",
    ],
)
def test_the_saved_rows_add_up_to_the_result(twoexp, write, tmp_path, flags):
    saved = tmp_path / "saved.csv"
    report = analyzed(twoexp, write(rows(SIX_PUMPS)), [*flags.split(), "--save-rows", saved])
    times = [
        float(row["time"] or 0) for row in csv.DictReader(saved.read_text("utf-8").splitlines())
    ]
    assert sum(times) == pytest.approx(report["scale"] * report["failures"])


def test_a_downtime_takes_its_unit_from_the_dates_of_repair(twoexp, write):
    text = (
        "date,fixed,downtime / 2024-01-11 00:00,2024-01-11 12:00,720 / "
        "2024-02-10 00:00,2024-02-10 06:00,360"
    )
    flags = "--since 2024-01-01 --as-of 2024-04-10 --time date --downtime downtime --end none"
    assert result(analyzed(twoexp, write(rows(text)), flags)) == (2, (100 - 0.75) / 2)


def test_a_log_may_be_dated_by_a_clock_in_hours(twoexp, write):
    path = write(rows("hour,pump,downtime (min) / 30,P1,60 / 75,P2,30 / 160,P1,90"))
    flags = "--layout log --time hour --since 0 --as-of 200"
    assert result(analyzed(twoexp, path, flags)) == (3, pytest.approx((400 - 3) / 3))


@pytest.mark.parametrize(("clock", "hours_down"), [("", 6 + 12 + 6), (" 08:00", 12 + 6)])
def test_stops_on_one_date_overlap_only_if_their_times_do(twoexp, write, clock, hours_down):
    text = "date,pump,downtime (h) / 2024-01-11{0},P1,6 / 2024-01-11{0},P1,12 / 2024-01-11{0},P2,6"
    report = analyzed(
        twoexp, write(rows(text.format(clock))), "--since 2024-01-01 --as-of 2024-01-21"
    )
    assert result(report) == (3, pytest.approx((2 * 20 - hours_down / 24) / 3))


@pytest.mark.parametrize(
    ("machines", "spared", "flags", "guarantee"),
    [
        (12, "", "", "approximate"),
        (12, "", "--fleet-size 12", "conservative"),
        (12, " / T99,1000,running", "", "conservative"),
        # That so few all failed is no surprise.
        (3, "", "", "conservative"),
    ],
)
def test_closing_rows_only_for_machines_that_failed(
    twoexp, write, machines, spared, flags, guarantee
):
    logs = (f" / T{i},{40 + 70 * i},failed / T{i},1000,running" for i in range(machines))
    path = write(rows("truck,odometer,state" + "".join(logs) + spared))
    assert mean_of(analyzed(twoexp, path, f"{METER} {flags}"))[-1] == guarantee


def test_one_repeated_failure_in_a_large_fleet_is_no_alarm(twoexp, write):
    """Some machine of 600 has two of 15 failures about one time in six."""
    log = "date,pump" + "".join(f" / 2023-06-{day + 1:02},P{day % 14}" for day in range(15))
    report = analyzed(twoexp, write(rows(log)), f"{YEAR} --fleet-size 600")
    chance = 1 - math.prod(1 - earlier / 600 for earlier in range(15))
    assert report["tests"]["one_rate"]["p_value"] == pytest.approx(chance, abs=0.01)
