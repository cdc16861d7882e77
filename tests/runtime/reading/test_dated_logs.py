"""Dated logs of failures, and failures that came before their time."""

import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from readings import analyzed, result, rows
from scipy import stats

import twoexp_tables as tt

DAY = st.integers(0, 99)
LOG = (
    "date,pump,kind,downtime (h) / 2024-01-11,P1,corrective,24 / 2024-02-10,P2,corrective,12 / "
    "2024-02-20,P1,preventive,36 / 2024-03-21,P1,corrective,48"
)


@pytest.mark.parametrize(
    ("flags", "failures", "days"),
    [
        ("--since 2024-01-01 --as-of 2024-04-10", 3, 200 - 5),
        ("--since 2024-01-01 --as-of 2024-04-10 --downtime none", 3, 200),
        ("--since 2024-01-01 --as-of 2024-04-10 --status none", 4, 200 - 5),
        ("--since 2024-01-01 --as-of 2024-03-22", 3, 162 - 4),
        ("--since 2024-02-01 --as-of 2024-03-02", 1, 60 - 2),
        ("--since first --as-of last", 1, 70 + 40 - 3),
    ],
)
def test_the_life_is_the_time_watched_less_the_time_down(twoexp, write, flags, failures, days):
    report = analyzed(twoexp, write(rows(LOG)), flags)
    assert result(report) == (failures, pytest.approx(days / failures))
    low = 2 * days / stats.chi2.ppf(0.975, 2 * failures + 2)
    assert report["intervals"]["mean"]["low"] == pytest.approx(low)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from("AB"), DAY, st.integers(0, 9)), min_size=1, max_size=8))
def test_overlapping_repairs_against_a_count_of_days(tmp_path_factory, events):
    path, first = tmp_path_factory.getbasetemp() / "log.csv", datetime.date(2024, 1, 1)
    dates = [first + datetime.timedelta(day) for day in range(110)]
    lines = [f"{pump},{dates[day]},{dates[day + down]}\n" for pump, day, down in events]
    path.write_text("pump,failed at,fixed at\n" + "".join(lines))
    sample = tt.read_sample(
        path, unit="pump", since=first, as_of=dates[100], fleet_size=3, strict=True
    )
    lost = {(pump, d) for pump, day, down in events for d in range(day, min(day + down, 100))}
    assert tt.fit(sample, 0).scale * len(events) == pytest.approx(300 - len(lost))


def test_a_log_asks_for_its_dates(twoexp, write):
    path = write(rows(LOG))
    twoexp("analyze", path).refused("--since DATE", "--since first --as-of last")
    twoexp("analyze --since 2024-05-01 --as-of 2024-01-01", path).refused("must be before")
    twoexp("analyze --since soon --as-of last", path).refused("--since must be a date")
    bare = write(rows(LOG.replace(" (h)", "")))
    twoexp("analyze --since first --as-of last", bare).refused("'downtime' has no unit")


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("hours,state / 10,left censored / 25,failed / 40,failed / 30,left censored / 60,S", ""),
        ("hours,censoring / 10,left / 25,exact / 40,exact / 30,left / 60,right", ""),
        ("hours,state / 10,left / 25,F / 40,F / 30,left / 60,S", "--failed F,left"),
        ("hours,c / 10,-1 / 25,0 / 40,0 / 30,-1 / 60,1", "--failed 0 --failed-before -1"),
        ("lower,upper,state / 10,10,left / 25,25,F / 40,40,F / ,30,left / 60,60,right", ""),
    ],
)
def test_failed_before_against_scipy(twoexp, write, text, flags):
    data = stats.CensoredData(uncensored=[25, 40], left=[10, 30], right=[60])
    scale = stats.expon.fit(data, floc=0)[1]
    assert result(analyzed(twoexp, write(rows(text)), flags)) == (4, pytest.approx(scale, 1e-4))


def test_intervals_entered_late_against_their_likelihood(twoexp, write):
    path = write(rows("lower,upper,entry / 30,40,25 / 55,inf,20 / ,70,50 / 44,52,38"))
    low, high, entry = np.array([[30, 55, 50, 44], [40, np.inf, 70, 52], [25, 20, 50, 38]])
    scales = np.linspace(5, 60, 55001)[:, None]
    chances = (np.exp(-low / scales) - np.exp(-high / scales)) / np.exp(-entry / scales)
    best = scales[np.log(chances).sum(axis=1).argmax(), 0]
    assert result(analyzed(twoexp, path)) == (3, pytest.approx(best, abs=1e-3))
    twoexp("analyze --location 3", path).refused("location of 0")


@pytest.mark.parametrize("names", [("P-1", "P-2", "P-3"), ("P-1", "P-1", "P-2")])
def test_a_start_and_an_end_date_are_no_log(write, names):
    text = (
        "pump,site,installed,failed on / {},N,2024-01-01,2024-03-01 / {},N,2024-03-02, / "
        "{},S,2024-02-01,2024-03-02"
    )
    sample = tt.read_sample(write(rows(text.format(*names))), as_of="2024-04-01", strict=True)
    assert tt.fit(sample, 0).scale == 60


def test_two_columns_of_dates_may_share_a_header(write):
    path = write(rows("date,date / 2024-01-15,2024-01-25 / 2024-01-17,2024-02-16"))
    assert tt.fit(tt.read_sample(path, start=1, end=2), 0).scale == 20
