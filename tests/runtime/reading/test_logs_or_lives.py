"""A log of stops is not taken for lives in silence, nor a clock for lifetimes."""

import datetime
import json
import random

import pytest
from readings import analyzed, answered, check_repeats, result, rows

WATCHED = " --since 2024-01-01 --as-of 2024-04-10"


def busy_log(header, row):
    """200 events in 100 days, on two machines. Stops are not brief beside the gaps between them."""
    chance = random.Random(5)
    lines = [header]
    for minute in sorted(chance.sample(range(100 * 1440), 200)):
        start = datetime.datetime(2024, 1, 1) + datetime.timedelta(minutes=minute)
        hours = round(chance.expovariate(1 / 8), 1) + 0.1
        end = start + datetime.timedelta(hours=hours)
        lines.append(row.format(start=start, end=end, hours=hours, machine=chance.choice("12")))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("header", "row", "unit"),
    [
        ("Date,Time", "{start:%Y-%m-%d},{start:%H:%M}", "none"),
        ("Date,Duration", '"{start:%A, %B %d, %Y}",{hours:.1f}', "none"),
        ("Date,Duration (h)", "{start:%Y-%m-%d},{hours:.1f}", "none"),
        ("Date,equipo,costo", "{start:%Y-%m-%d},M{machine},{hours:.1f}", "equipo"),
        ("Date,Anlage,Dauer", "{start:%Y-%m-%d},M{machine},{hours:.0f}", "Anlage"),
        ("Date,closed,asset", "{start},{end},M{machine}", "asset"),
    ],
)
def test_a_busy_log_is_asked_about(twoexp, write, header, row, unit):
    path = write(busy_log(header, row))
    twoexp("analyze", path).refused("What is a row?", "--layout log --time Date")
    flags = answered(twoexp, path, f"--layout log --time Date --unit {unit}" + WATCHED)
    assert result(analyzed(twoexp, path, flags)) == (
        200,
        pytest.approx(0.5 if unit == "none" else 1),
    )


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Machine,Hours", "{start:%Y-%m-%d},M{machine},{hours:.1f}"),
        ("Date,Machine,Operating hours", "{start:%Y-%m-%d},M{machine},{hours:.0f}00"),
        ("start,end", "{start},{end}"),
        # The order of day and month is unclear, so the log has no figures to show.
        ("Date,Hours", "{start:%m}/0{machine}/2024,{hours:.1f}"),
    ],
)
def test_times_beside_dates_are_in_doubt(twoexp, write, header, row):
    doubts = analyzed(twoexp, write(busy_log(header, row)))["read"]["doubts"]
    assert doubts[0]["flags"][:2] == ["--layout", "log"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Machine,Hours to failure", "{start:%Y-%m-%d},M{machine},{hours:.1f}"),
        ("installed,removed", "{start},{end}"),
    ],
)
def test_times_that_are_named_as_lives_are_not(twoexp, write, header, row):
    assert analyzed(twoexp, write(busy_log(header, row)), "--strict")["failures"] == 200


def test_a_bad_cell_in_a_guessed_time_leads_to_the_log(twoexp, write):
    path = write(rows("Date,xyz / 2024-01-11,10039 / 2024-02-10,853-04-682 / 2024-02-19,10098"))
    twoexp("analyze", path).refused("What is a row?", "--layout log --time Date")


def test_ordered_times_beside_repairs_may_be_a_clock(twoexp, write):
    path = write(rows("part,xyz,downtime / a,540,2.5 / b,410,1 / a,330,4.5 / c,120,2 / b,70,1.5"))
    twoexp("analyze", path).refused("runs in order", "5 failures, total time 540")


def test_sorted_times_beside_numbered_failures_are_in_doubt(twoexp, write):
    ran = twoexp("analyze --json", write(rows("Failure No,Time / 1,9 / 2,21 / 3,32 / 4,36 / 5,43")))
    assert json.loads(ran.out)["read"]["doubts"][0]["flags"][:2] == ["--layout", "meter"]


def test_each_machine_may_end_at_its_own_last_row(twoexp, write):
    path = write(
        rows(
            "pump,installed,date / P1,2024-01-01,2024-01-11 / P1,2024-01-01,2024-01-31 / "
            "P2,2024-02-01,2024-02-06 / P2,2024-02-01,2024-03-22"
        )
    )
    truth = "--layout log --time date --unit pump --since installed --as-of each-last"
    report = analyzed(twoexp, path, answered(twoexp, path, truth))
    assert result(report) == (4, pytest.approx((30 + 50) / 4))
    check_repeats(twoexp, path, report)
    meters = analyzed(twoexp, write(rows("pump,odometer / P1,10 / P1,30 / P2,5 / P2,50")))
    assert report["intervals"]["mean"] == meters["intervals"]["mean"]


def test_a_repair_that_ends_before_it_starts_is_no_dead_end(twoexp, write):
    path = write(rows("failed at,fixed at / 2024-01-11,2024-01-12 / 2024-02-10,2024-02-09"))
    flags = "--layout log --time 1 --status none --end 2" + WATCHED
    twoexp("analyze --ask " + flags, path).refused("before the start", "--downtime none --end none")
    assert result(analyzed(twoexp, path, flags + " --ask --downtime none --end none")) == (2, 50)


def test_a_machine_has_one_life_from_one_start(twoexp, write):
    path = write(busy_log("asset,installed,failed on", "M{machine},2024-01-01,{start}"))
    twoexp("analyze", path).refused("--unit asset --end none --since installed")


def test_a_log_may_be_dated_by_the_month(twoexp, write):
    path = write(rows("well,date,hours / A,2024-01,5 / A,2024-03,8 / B,2024-02,3"))
    flags = answered(twoexp, path, "--layout log --time date --unit well" + WATCHED)
    report = analyzed(twoexp, path, flags)
    assert result(report) == (3, pytest.approx(200 / 3))
    assert "a month is taken as its first day" in report["read"]["assumed"]
    check_repeats(twoexp, path, report)


@pytest.mark.parametrize("end", ["2024-06", "last", "2024-07-01"])
def test_a_log_of_months_alone_runs_to_the_end_of_its_last_month(twoexp, write, end):
    path = write(rows("month,pump / 2024-01,A / 2024-02,B / 2024-04,A / 2024-06,B"))
    report = analyzed(twoexp, path, f"--layout log --time month --since 2024-01 --as-of {end}")
    assert result(report) == (4, pytest.approx(2 * 182 / 4))


def test_watching_cannot_end_with_a_month_cut_short(twoexp, write):
    command = "analyze --layout log --time 1 --location 0 --dates ym --since 2024-01 --as-of"
    by_days = write(rows("date,pump / 2024-01-09,A / 2024-02-03,B / 2024-06-20,B"), "days.csv")
    twoexp(command, "2024-06", by_days).refused("the last day of that month")
    assert json.loads(twoexp(command, "2024-06-30", by_days, "--json").out)["failures"] == 3
    by_months = write(rows("month,pump / 2024-01,A / 2024-02,B / 2024-06,B"), "months.csv")
    twoexp(command, "2024-06-01", by_months).refused("give --as-of 2024-06")
    assert json.loads(twoexp(command, "2024-06", by_months, "--json").out)["failures"] == 3


@pytest.mark.parametrize("name", ["lifetime", "TTF", "survival time"])
def test_a_short_life_is_no_repair(twoexp, write, name):
    path = write(rows(f"date,{name} / 2024-01-11,12 / 2024-02-20,30 / 2024-04-02,9 / 2024-05-29,5"))
    assert result(analyzed(twoexp, path, "--strict")) == (4, 14)
