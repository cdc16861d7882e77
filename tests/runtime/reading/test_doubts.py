"""A reading that is not sure says so, and the flags that it gives do what it says."""

import json
import math
import pickle
import warnings

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from readings import analyzed, answered, check_offers, check_repeats, result, rows
from support import DATA

import twoexp_tables as tt
from twoexp_tables._shell import command_line

RECORDS = DATA / "cases" / "records"
EXPECTED = json.loads((RECORDS / "expected.json").read_text("utf-8"))
WATCHED = "--since 2021-01-01 --as-of 2025-01-01"
# Files that cannot be answered as they stand: the words of the question, and a reply to it.
REPLIES = {
    "stoppage-hours.csv": (
        command_line(["--downtime", "stoppage hours"]),
        f"--status job --failed 'new belt,new gland' {WATCHED}",
    ),
    "time-to-mend.csv": (command_line(["--downtime", "mend time"]), WATCHED),
    "broke-and-fixed-dates.csv": (command_line(["--end", "fixed at"]), WATCHED),
    "service-or-stop.csv": (command_line(["--downtime", "idle h"]), f"--failed stoppage {WATCHED}"),
    "rising-hours-and-failures.csv": ("--layout running-totals", "--layout running-totals"),
    "inspections-no-lot-size.csv": ("--lot-size", "--layout readouts --lot-size 50"),
    "minus-one-code.csv": ("--failed-before", "--failed 0 --failed-before -1"),
    "blank-count.csv": ("column 'failures'", "--blanks zero"),
    "first-gap-blank.csv": ("column 'days since last'", "--blanks skip"),
}
# Files whose right reading is not among the likeliest, and the answers that lead to it.
ANSWERS = {
    "short-headers-running.csv": "--layout running-totals --time t --failures new --counted new",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_record_is_read_rightly_or_the_right_reading_is_offered(twoexp, name):
    path, case = RECORDS / name, EXPECTED[name]
    ran = twoexp("analyze --json --location 0", path, *case["flags"])
    if name in REPLIES:
        words, reply = REPLIES[name]
        ran.refused(words)
        reports = [analyzed(twoexp, path, reply)]
    elif ran.status:
        assert case["need"] == "either"
        reports = check_offers(twoexp, path, ran.err)
        if name in ANSWERS:
            reports.append(analyzed(twoexp, path, answered(twoexp, path, ANSWERS[name])))
    else:
        report = json.loads(ran.out)
        doubts = report["read"]["doubts"]
        assert case["need"] == "either" or not doubts
        assert all(doubt["message"] in ran.err for doubt in doubts)
        reports = [report, *(analyzed(twoexp, path, doubt["flags"]) for doubt in doubts)]
    found = [result(report) for report in reports]
    if case["mean"] is None:
        assert case["failures"] == found[0][0]
    else:
        assert (case["failures"], pytest.approx(case["mean"])) in found
    for report in reports:
        check_repeats(twoexp, path, report)


def test_a_doubt_is_a_warning_and_under_strict_an_error(twoexp):
    path = RECORDS / "entry-age-unnamed.csv"
    with pytest.warns(
        tt.ReadingWarning, match="'A0'.* 3 failures, total time 18.3.*--start A0"
    ) as w:
        assert tt.fit(tt.read_sample(path), 0).scale == pytest.approx(11.7)
    assert w[0].filename == __file__
    assert str(pickle.loads(pickle.dumps(w[0].message))) == str(w[0].message)
    with pytest.raises(tt.InputError, match="in doubt"):
        tt.read_sample(path, strict=True)
    assert tt.read_sample(path, start="none", strict=True).failures == 3
    twoexp("analyze --strict", path).refused("--start A0", "--layout lifetimes")


WORDS = st.text("bcdfgjklqvxz", min_size=4, max_size=7).map(lambda word: f"ü{word}")
KNOWN_FILES = [
    "hours,status / 420,failed / 1310,running / 95,failed / 870,running / 1640,failed",
    "hours,failed / 420,1 / 1310,0 / 95,1 / 870,0 / 1640,1",
    "hours,state,qty / 100,F,7 / 200,F,4 / 300,F,3 / 400,S,12",
    "entry,time,event / 2.5,6.1,0 / 4,5.2,1 / 1.1,3.9,1 / 3.3,8,0 / 0.7,2.4,1",
    "site,hours,failures / a,41234,3 / b,18877,0 / c,9001,7 / d,25007,4",
    "lot,hours,tested,rejects / A,1000,77,0 / B,1000,77,2 / C,2000,80,1 / D,500,45,3",
    "lower,upper,count / 0,100,7 / 100,200,4 / 200,300,3 / 300,,5",
    "truck,odometer / a,120 / a,500 / a,910 / a,1400 / b,80 / b,400 / b,450 / b,990",
    "installed,failed on,hours / 2020-01-10,2020-07-02,3900 / 2020-01-10,,9100 / 2020-02-15,,7600",
]


@pytest.mark.parametrize("text", KNOWN_FILES)
@settings(max_examples=12)
@given(words=st.lists(WORDS, min_size=6, max_size=6, unique=True), hidden=st.integers(1, 15))
def test_an_unknown_word_never_gives_another_answer_in_silence(
    tmp_path_factory, text, words, hidden
):
    path = tmp_path_factory.getbasetemp() / "foreign.csv"

    def read(content):
        path.write_text(rows(content))
        with warnings.catch_warnings(action="error"):
            sample = tt.read_sample(path)
        return sample.failures, pytest.approx(tt.fit(sample, 0).scale)

    header, _, body = text.partition(" / ")
    headers = [words[at] if hidden >> at & 1 else name for at, name in enumerate(header.split(","))]
    foreign = body.replace("failed", words[4]).replace("running", words[5])
    known = read(text)
    try:
        assert read(f"{','.join(headers)} / {foreign}") == known
    except (tt.InputError, tt.ReadingWarning) as unsure:
        assert "--" in str(unsure)


def test_a_status_that_shows_only_late_in_a_long_file(write):
    path = write("horas,estado\n" + "".join(f"{t},falla\n" for t in range(1, 2500)) + "9,sigue\n")
    with pytest.warns(tt.ReadingWarning, match="'estado'"):
        tt.read_sample(path)
    with pytest.raises(tt.InputError, match="'falla' in 2499 rows"):
        tt.read_sample(path, status="estado")


def test_flags_are_never_overruled_or_dropped(twoexp, write):
    path = write(rows("hours,state,lot / 5,F,1 / 9,S,2 / 7,F,2"))
    doubts = analyzed(twoexp, path, "--as-of 2024-01-01")["read"]["doubts"]
    assert [doubt["message"][:21] for doubt in doubts] == ["--as-of has no effect"]
    assert "--as-of" not in doubts[0]["flags"]
    twoexp("analyze --layout totals --status state", path).refused("no place for --status")
    twoexp("analyze --time hours --status hours", path).refused("'hours' cannot have two roles")


STRESSED = "hours,state,temp / 900,F,150 / 1400,F,150 / 400,F,180 / 700,S,180"


def test_levels_of_stress_are_not_pooled_in_silence(twoexp, write):
    path = write(rows(STRESSED))
    report = analyzed(twoexp, path)
    (doubt,) = report["read"]["doubts"]
    assert "'temp' has 2 levels" in doubt["message"]
    groups = analyzed(twoexp, path, [*doubt["flags"], "--strict"])["groups"]
    assert {name: group["scale"] for name, group in groups.items()} == {"150": 1150, "180": 1100}
    check_repeats(twoexp, path, report)
    assert tt.read_sample(path, group="none", strict=True).n == 4


def test_lifetimes_are_accelerated(twoexp, write):
    flags = "--test-temperature temp --use-temperature 55 --activation-energy 0.7 --strict"
    warm, hot = (math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / k)) for k in (423.15, 453.15))
    report = analyzed(twoexp, write(rows(STRESSED)), flags)
    assert report["scale"] == pytest.approx((2300 * warm + 1100 * hot) / 3)


def test_samples_given_by_their_size_and_total_life(twoexp, write):
    path = write(rows("maker,n,total life / A,8,400 / B,12,300"))
    assert result(analyzed(twoexp, path)) == (20, 35)


def test_a_header_that_names_the_life_outranks_a_bare_t(twoexp):
    report = analyzed(twoexp, RECORDS / "ttf-beside-readings.csv")
    assert result(report) == (6, pytest.approx(413.016667))


def test_a_column_of_modes_is_not_passed_over(twoexp, write):
    path = RECORDS / "mode-zero-is-planned.csv"
    report = analyzed(twoexp, path, "--since 2024-01-01 --as-of 2024-04-10")
    (doubt,) = report["read"]["doubts"]
    assert result(analyzed(twoexp, path, doubt["flags"])) == (55, pytest.approx(5.181818))
    check_repeats(twoexp, path, report)
    path = write(
        "hours,cause\n" + "".join(f"{7 * i % 11 + 1},{'abcdefgh'[i]}x\n" for i in range(8))
    )
    assert "modes under 'cause'" in " ".join(analyzed(twoexp, path)["read"]["assumed"])


@pytest.mark.parametrize("header", ["WONumber", "randid", "xyz"])
def test_an_identifier_is_never_a_life(twoexp, write, header):
    path = write(f"{header},part\n" + "".join(f"{101 + i},{'abcdef'[i]}\n" for i in range(6)))
    twoexp("analyze", path).refused("plainly the time")


def test_a_clock_beside_numbered_faults_is_a_doubt_despite_a_typo(write):
    times = [4, 9, 15, 26, 23, 41, 52, 70, 88, 130]
    path = write("fault no,elapsed time\n" + "".join(f"{i},{t}\n" for i, t in enumerate(times, 1)))
    with pytest.warns(tt.ReadingWarning, match="--layout meter"):
        tt.read_sample(path)


def test_repair_times_alone_are_read_with_a_doubt(write):
    path = write(rows("downtime (h) / 3 / 9 / 2"))
    with pytest.warns(tt.ReadingWarning, match="length of repairs"):
        assert tt.read_sample(path).n == 3
    assert tt.read_sample(path, time=1, strict=True).n == 3


def test_durations_show_their_unit():
    sample = tt.read_sample(pd.Series(pd.to_timedelta([1, 2, 5], "D")))
    assert "hours" in repr(sample)
    assert "hours" in str(tt.fit(sample, 0).summary())


def test_years_of_something_may_not_be_the_time(write):
    lines = [f"{37 * i % 101 + 1},{i % 3 and 1},{20 + 7 * i % 13}" for i in range(20)]
    with pytest.warns(tt.ReadingWarning, match="'zeitraum' may hold the times") as doubts:
        tt.read_sample(
            write(rows(" / ".join(["zeitraum,event,years smoking", *lines]))), start="none"
        )
    assert len(doubts) == 1


def test_a_fit_across_temperatures_keeps_its_flags_and_its_unit(twoexp, write):
    flags = "analyze --json --test-temperature temp --use-temperature 55"
    text = "hours,zzz,temp / 900,p,150 C / 1400,p,150 C / 300,p,180 C / 400,p,180 C / 700,q,180 C"
    doubt = json.loads(twoexp(flags, write(rows(text))).out)["read"]["doubts"][0]
    assert doubt["message"].endswith(" ".join(doubt["flags"]))
    twoexp(flags, write(rows(text.replace("C", "°F")))).refused("line 2", "°C")
