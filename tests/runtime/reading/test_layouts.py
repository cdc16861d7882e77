"""Records as engineers keep them: each file gives the right sample, a question, or its bad line."""

import datetime
import io
import json
import math
import re
import subprocess
import sys
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from readings import analyzed, check_offers, check_repeats, rows
from scipy import stats
from support import DATA, shown

import twoexp_tables as tt

CASES = DATA / "cases"


@pytest.mark.parametrize(
    ("name", "flags", "failures", "mean"),
    [
        ("records/ditto-marks.tsv", "", 7, "339.286"),
        ("records/preamble.dat", "--status X --failed 1", 3, "106.667"),
        ("records/greater-than.csv", "", 3, "851.667"),
        ("records/blank-mode.csv", "", 2, "1107.5"),
        ("records/blank-mode.csv", "--failed bearing,leak", 2, "1107.5"),
        ("records/age-beats-week.csv", "--time week --status relapse --failed 1", 3, "55.3333"),
        ("records/adam-aval.csv", "--time AVAL --failed 0", 3, "332.667"),
        ("records/duration.csv", "", 4, "40.875"),
        ("records/hours-minutes.csv", "", 8, "376.0"),
        ("records/mixed-units.csv", "", 5, "217.6"),
        ("records/dates.csv", "", 3, "851.667"),
        ("records/late-entry.csv", "", 3, "350.0"),
        ("records/repair-log.csv", "", 7, "285.714"),
        ("records/fleet-totals.csv", "", 47, "34744.7"),
        ("records/lots.csv", "", 2, "157000.0"),
        ("records/lots.csv", "--count units", 2, "157000.0"),
        ("records/lots-rejects.csv", "", 6, "56083.3"),
        ("records/readout-sample-size.csv", "--layout readouts", 2, "38041.6"),
        ("records/interval-inf.csv", "", 3, "1833.5"),
        *(
            (f"workbooks/{name}.xlsx", "", 8, "375.5")
            for name in ("blank-result", "formula-on-other-sheet", "hidden-sheet", "durations")
        ),
    ],
)
def test_cases_that_are_read(twoexp, name, flags, failures, mean):
    report = analyzed(twoexp, CASES / name, flags)
    assert (report["failures"], report["intervals"]["mean"]["estimate"]) == (failures, shown(mean))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("records/first-row-missing.csv", ["line 2"]),
        ("records/open-quote.csv", ["line 5"]),
        ("records/preamble.dat", ["--failed"]),
        ("records/suggested-code.txt", ["'1' in 2 rows, '2' in 4 rows"]),
        ("records/suggested-word.csv", ["'ausgefallen' in 2 rows, 'intakt' in 2 rows"]),
        ("records/age-beats-week.csv", ["--time", "--status"]),
        ("records/adam-aval.csv", ["--time"]),
        ("records/readout-sample-size.csv", ["--layout lots", "--layout readouts", "77 units"]),
        ("workbooks/never-calculated.xlsx", ["A8, A9"]),
        ("workbooks/prefixed-formula.xlsx", ["A4"]),
        ("workbooks/empty-fill.xlsx", ["save it again"]),
    ],
)
def test_cases_that_are_refused_with_safe_advice(twoexp, name, words):
    ran = twoexp("analyze --location 0", CASES / name)
    ran.refused(*words)
    # Every code may be an answer, but no whole reading takes one for granted.
    assert not re.search(r"delete|--layout .*--failed (\d|intakt|ausgefallen)", ran.err)


def test_each_group_has_its_own_result(twoexp):
    groups = analyzed(twoexp, CASES / "records/two-stresses.csv", "--group temp --group volts")
    assert [group["scale"] for group in groups["groups"].values()] == [1150, 600, 525, 150]
    ran = twoexp("analyze --json --group temp", CASES / "records/empty-group.csv")
    cold, hot = json.loads(ran.out)["groups"].values()
    assert (hot["failures"], "need 2 failures" in cold["not_fitted"]) == (3, True)
    assert cold["mean_at_location_0"]["low"] == pytest.approx(40000 / stats.expon.isf(0.05))


def test_each_row_of_a_fleet_and_whether_they_agree(twoexp):
    report = analyzed(twoexp, CASES / "records/fleet-totals.csv")
    assert [row["mean"]["estimate"] for row in report["rows"]][::2] == [30000, None]
    assert report["intervals"]["mean"]["low"] == pytest.approx(
        2 * 1633000 / stats.chi2.ppf(0.975, 96)
    )
    assert report["tests"]["goodness_of_fit"]["p_value"] < 0.01
    text = twoexp("analyze", CASES / "records/fleet-totals.csv").out
    assert "location 0 days (assumed)" in text
    assert "estimated at 34740 days" in text


def test_readouts_give_a_bound_that_holds(twoexp):
    path = CASES / "records/failure-at-last-readout.csv"
    assert "guessed" in analyzed(twoexp, path)["intervals"]["mean"]["note"]
    mean = analyzed(twoexp, path, "--readouts 168,500,1000 --side lower")["intervals"]["mean"]
    assert (mean["low"], mean["guarantee"]) == (
        pytest.approx(2 * 75500 / stats.chi2.ppf(0.95, 6)),
        "conservative",
    )


# The file, its flags, and the failures and total time that it holds.
STRANGERS = [
    ("Pump ID,Op hrs,State / P1,120,F / P2,300,S / P3,80,F / Total,500,", "", 2, 500),
    ("unit,life / A,10 / B,20 / C,60 / Average,30", "", 3, 90),
    (
        "site,operating hours,breakdowns / North,41234,3 / South,18877,0 / East,9001,2 / ,69112,5",
        "",
        5,
        69112,
    ),
    ("model,drive_count,drive_days,failures / X,100,36417,2 / Y,20,7123,1", "", 3, 43540),
    (
        "Wafer;SS;Duration (h);No. failed / W1;77;1000;0 / W2;77;1000;1 / "
        "W3;45;500;0 / Total;199;;1",
        "",
        1,
        176500,
    ),
    ("batch,qty,test hours,fails / a,50,168,0 / b,50,168,1", "", 1, 16800),
    ("age at entry,age at exit,status / 10,30,failed / 5,25,running / 0,12,failed", "", 2, 52),
    ("id,tstart,tstop,event / 1,100,130,1 / 2,50,90,0 / 3,70,75,1", "", 2, 75),
    ("t0,t1,failed / 3,9,1 / 4,6,0 / 2,4,1", "", 2, 10),
    (
        "truck,odometer,what / T1,1200,failure / T2,800,failure / T1,5000,failure / "
        "T2,4000,end / T1,6000,end",
        "",
        3,
        10000,
    ),
    ("Asset,Hours between failures / a,50 / a,20 / b,70 / b,10 / a,40", "", 5, 190),
    (
        "SN,in service,failed on / 1,03/25/2021,04/04/2021 / 2,03/01/2021,",
        "--as-of 2021-03-31",
        1,
        40,
    ),
    (
        "tag;Start;Stop / a;1 Mar 2021;11 Mar 2021 / b;2021-03-01 12:00;2021-03-02 00:00",
        "",
        2,
        10.5,
    ),
    ("oven temp,elapsed / 85,1:30:00 / 105,0:30:00 / 125,2 days 02:00:00", "", 3, 52),
    ("value,unit / 2,d / 12,h / 1,wk", "", 3, 228),
    ("120 h / 2 d / >100 h", "", 2, 268),
    ("id,cycles / a,120 / b,≥ 500 / c,80", "", 2, 700),
    ("hours / 120 / Inf / 80", "--limit 300", 2, 500),
    ("unit,hours,cause / A,50,seal / B,200, / C,70,shaft", "", 2, 320),
    ("hours,result,site / 5,fail,N / 9,pass,N / 3,fail,S", "", 2, 17),
    ('hours,state,note / 5,F,"two / lines" / 7,F,5" pipe / 9,",', "", 3, 21),
    ("3 4 / rig 7 / hours / 5 / 6", "--skip-rows 2", 2, 11),
    ("Operator,Ann / Temp,85 / unit,hours / A,5 / B,6", "", 2, 11),
    ("| hours | state | / |---|---| / | 5 | failed | / | 7 | running |", "", 1, 12),
    ("<p>Rig 4<table><tr><th>hours<th>state<tr><td>5<td rowspan=2>F<tr><td>7</table>", "", 2, 12),
    ("plane,hours / 7907,194 / 7907,15 / 7907,41 / 7908,413 / 7908,14 / 7908,58", "", 6, 735),
    ("hours,status,lot,year,volts / 5,F,a,2019,3 / 7,F,a,2020,5 / 9,S,b,2020,3", "", 2, 21),
    ("pump,running hours,failures / a,4123,2 / b,1877,0 / c,999,3", "", 5, 6999),
    ("failure times,running times / 12,30 / 18,40 / 9,50", "", 3, 159),
    ("```csv / unit,hours / A,5 / B,6 / ```", "", 2, 11),
    ("failed on,installed / 2021-03-11,2021-03-01 / 2021-04-21,2021-04-01", "", 2, 30),
    ("pump,odometer / 1.1,100 / 1.1,250 / 1.1,410 / 1.2,30 / 1.2,290", "", 5, 700),
    ("sn,installed,removed / -,, / 1,2021-03-01,2021-03-11", "", 1, 10),
    ("life （h）,state / 5,ｆａｉｌｅｄ / 2 d,running", "", 1, 53),
    ("part no,start,end / 43138,2021-01-01,2021-01-03 / 44001,2021-03-01,2021-03-02", "", 2, 3),
    ("vibration,entry,value,event / 0.8,26,78,1 / 1.7,10,15,0 / 0.2,0,9,1", "", 2, 66),
    ("time,r / 10,2 / 25,0 / 40,3", "", 3, 215),
    ("unit,hours,starts / a,120,14 / b,300,33 / c,80,9", "", 3, 500),
    ("age band,days,status / 20-30,5,dead / 30-40,9,alive / 20-30,4,dead", "", 2, 18),
    ("Failure #,Time / 1,40 / 2,15 / 3,290 / 4,33", "", 4, 378),
    ("kV,minutes / 30,10 / 30,25 / 30,41 / 32,3 / 32,29 / 32,33", "", 6, 141),
    ("lot,hours,Fail/SS / A,1000,0/77 / B,1000,1/77 / C,500,0/45 / Total,,1/199", "", 1, 176500),
    ("Test;Duration (h);SS/Rej / HTOL;1000;77/0 / HTOL;1000;77/1", "", 1, 154000),
    ("stress,hours,Result / HTOL,1000,0/77 / HTSL,1000,2/77", "", 2, 154000),
    ("plant,reactor-years,scrams / A,12.5,3 / B,30.1,7 / C,8,0", "--layout totals", 10, 50.6),
    (
        "month,cum hours,cum failures / Jan,1000,1 / Feb,2100,3 / Mar,3500,3",
        "--layout running-totals",
        3,
        3500,
    ),
    ("cumulative hours,failures / 1000,2 / 2100,0 / 3500,3", "--layout running-totals", 5, 3500),
]


@pytest.mark.parametrize(("text", "flags", "failures", "total"), STRANGERS)
def test_files_in_a_strangers_words(twoexp, write, text, flags, failures, total):
    report = analyzed(twoexp, write(rows(text)), flags)
    assert (report["failures"], report["scale"] * failures) == (failures, pytest.approx(total))
    check_repeats(twoexp, write(rows(text)), report)


INSPECTED = tt.Sample.intervals([0, 100, 200], [100, 200, float("inf")], [3, 2, 5])


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("lower,upper,count / 0,100,3 / 100,200,2 / 200,,5", ""),
        ("left;right;freq / NA;100;3 / 100;200;2 / 200;NA;5", ""),
        (
            "Number in State,Last Inspected,State F or S,State End Time / "
            "3,0,F,100 / 2,100,F,200 / 5,200,S,200",
            "",
        ),
        ("from,to,failures,suspensions / 0,100,3,0 / 100,200,2,5", ""),
        ("start,end,at risk,deaths / 0,100,10,3 / 100,200,7,2", ""),
        ("interval,failures,survivors / 0-100,3,0 / 100-200,2,5", ""),
        ("hours,number failed / <100,3 / 100 to 200,2 / >200,5", ""),
        ("class;frequency / 0–100;3 / 100–200;2 / 200+;5 / Total;10", ""),
        ("readout (h),units,rejects / 100,10,3 / 200,7,2", ""),
        ("hours,tested,cumulative failures / 100,10,3 / 200,10,5", ""),
        ("hours,status,count / 100,F,3 / 200,F,2 / 200,S,5", "--readouts 100,200"),
    ],
)
def test_one_inspected_lot_in_many_layouts(twoexp, write, text, flags):
    mean = analyzed(twoexp, write(rows(text)), flags)["intervals"]["mean"]
    assert (mean["low"], mean["high"]) == pytest.approx(tuple(tt.fit(INSPECTED, 0).mean_interval()))


def test_the_layout_is_chosen_on_numbers_as_they_are_read(twoexp, write):
    text = "lot;readout (h);units;rejects / A;168;77;1 / A;500;76;0 / A;1.000;76;2"
    assert analyzed(twoexp, write(rows(text)))["intervals"]["mean"]["guarantee"] == "conservative"


def test_a_lot_with_many_failures_is_inspected_once(twoexp, write):
    report = analyzed(twoexp, write(rows("lot,hours,units,failures / A,1000,20,8")))
    assert report["scale"] == pytest.approx(1000 / stats.expon.ppf(0.4))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,temp / 1,85 / 2,105 / 3,125", "--time"),
        ("serial,voltage,status / 4101,12,failed / 4107,15,failed", "--time"),
        ("hours,failures / 100,3 / 200,5 / 300,2", "--layout totals"),
        ("site,pumps,hours,failures / a,12,41234,3 / b,5,18877,2", "--layout totals"),
        ("hours,qty,failed / 1000,77,0 / 1000,77,1", "--layout lots"),
        ("pump,hours / a,10 / a,50 / a,90 / b,20 / b,70", "--layout meter"),
        ("start,stop / 3,9 / 4,6 / 2,8", "--layout late-entry"),
        ("unit,on,off / a,01/02/2021,03/04/2021 / b,05/02/2021,06/03/2021", "--dates"),
        ("unit,installed,removed / a,2021-01-02,2021-03-04 / b,2021-01-02,", "--as-of"),
        ("unit,hours / A,10 / B,20 / Total,35", "line 4"),
        ("hours,Befund / 5,kaputt / 900,heil / 900,heil", "--status"),
        ("hours,event / 5,1 / 6,2 / 9,0", "--failed"),
        ("hours,fail/no-fail / 5,1 / 16,2 / 9,2 / 7,1", "--failed"),
        ("hours,no. failed indicator / 5,1 / 16,2 / 9,2 / 7,1", "--failed"),
        ("date,pump,downtime (h) / 45302,P1,24 / 45332,P1,12 / 45372,P1,3", "--layout log"),
        ("unit,hours,mode / A,50,seal / B,20, / C,70,shaft", "line 3"),
        ("life / 120 h / 14 / 3 wk", "line 3"),
        ("hours / 120 / Inf", "--limit"),
        ("truck,odometer,was / a,12,Panne / a,50,Ende / b,8,Panne / b,40,Ende", "--status"),
        ("interval,failures,survivors / 0-100,,0 / 100-200,3,0 / 200-300,1,14", "line 2"),
        ("hours / 120 / 300* / 80", "ends in +"),
        ("line,km-years,leaks / north,1200.5,3 / south,830,7", "--layout totals"),
        ("ward,bed days,infections / a,1200,3 / b,830,0 / c,410,2", "--layout totals"),
        ("component,T,r / valve,87600,2 / relay,175200,5 / switch,43800,0", "--layout totals"),
        ("quarter,hours to date,failures to date / Q1,1000,1 / Q2,2100,3", "running-totals"),
        ("failure no,cumulative hours / 1,40 / 2,115 / 3,290", "--layout meter"),
        ("kiln,hours / K7,10 / K7,25 / K7,41 / K9,3 / K9,29 / K9,33", "--layout meter"),
        ("pump,running hours,failure / a,41,1 / a,200,0 / b,70,1 / b,150,0", "--layout meter"),
        ("hours at purchase,hours at failure / 100,300 / 50,250 / 0,120", "--layout late-entry"),
        ("age at entry,futime,event / 50,300,1 / 61,250,0 / 44,120,1", "--layout lifetimes"),
        ("lot,started,passed,hours / A,77,77,1000 / B,77,76,1000", "units that passed"),
        ("lot,ss,168h,500h / A,77,0,0 / B,77,0,1", "one row for each lot and readout"),
        ("lot,hours,Fail/SS / A,1000,0/77 / B,1000,1/77 / Total,,2/154", "line 4"),
        ("lot,hours,Fail/SS / A,1000,0/77 / B,1000,1/77 / C,500,2", "line 4"),
        ("hours,failures / 0-100,3 / 100-200,2 / 250,1", "line 4"),
    ],
)
def test_what_could_change_the_meaning_is_asked(twoexp, write, text, words):
    ran = twoexp("analyze --location 0", write(rows(text)))
    ran.refused(words)
    check_offers(twoexp, write(rows(text)), ran.err)


def lifetimes(times):
    return "unit,hours,status", [
        (f"u{i}", t, "running" if i % 3 == 2 else "failed") for i, t in enumerate(times)
    ]


def late_entry(times):
    return "unit,entry,hours,status", [
        (u, 10 + t % 7, 20 + t, s) for u, t, s in lifetimes(times)[1]
    ]


def intervals(times):
    return "unit,lower,upper", [
        (u, t, t + 50 if s == "failed" else "Inf") for u, t, s in lifetimes(times)[1]
    ]


def totals(times):
    return "site,device hours,failures", [
        (f"s{i}", 100 * t, 2 + t % 5) for i, t in enumerate(times)
    ]


def lots(times):
    return "lot,hours,tested,rejects", [
        (f"L{i}", 10 * t, 77, t % 3 + 2) for i, t in enumerate(times)
    ]


def readouts(times):
    ends = sorted(set(times))
    return "lot,readout,units,failures", [
        ("A", t, 900 - 9 * i, 2 + t % 5) for i, t in enumerate(ends)
    ]


def meter(times):
    log = [*((t, "failure") for t in sorted(times)), (2000, "censored")]
    return "machine,hours,event", [(name, *row) for name in ("M1", "M2") for row in log]


def dates(times):
    day = datetime.date(2020, 1, 1)
    return "unit,installed,removed,status", [
        (u, day, day + datetime.timedelta(t), s) for u, t, s in lifetimes(times)[1]
    ]


def durations(times):
    return "unit,run time,status", [(u, f"{t}:30:00", s) for u, t, s in lifetimes(times)[1]]


@pytest.mark.parametrize(
    "layout", [lifetimes, late_entry, intervals, totals, lots, readouts, meter, dates, durations]
)
@pytest.mark.filterwarnings("ignore::twoexp_tables.ReadingWarning")
@settings(max_examples=15)
@given(
    times=st.lists(st.integers(11, 999), min_size=5, max_size=9, unique=True),
    place=st.integers(0, 200),
    first_row=st.booleans(),
    damage=st.sampled_from(["", "n/a", "?", "oops", "#REF!", "12x4", "-5", '"open', "1,2,3,4,5"]),
)
def test_one_damaged_cell_never_gives_another_number(
    tmp_path_factory, layout, times, place, first_row, damage
):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"

    def read(cells):
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in cells)]) + "\n")
        sample = tt.read_sample(path)
        return sample.failures, tt.fit(sample, 0).scale

    header, cells = layout(times)
    sound, cells = read(cells), [list(row) for row in cells]
    row, column = 0 if first_row else place % len(cells), place % len(cells[0])
    cells[row][column] = damage
    # A blank end of an interval is itself a reading: open.
    if layout is intervals and column and damage in ("", "n/a"):
        return
    # And so is another lot's name.
    if layout is readouts and not column and damage:
        return
    try:
        assert read(cells) == sound
    except tt.InputError as error:
        assert f"line {row + 2}" in str(error)


def test_frames_and_durations():
    frame = pd.DataFrame({"life": pd.to_timedelta([1, 2, 5], "D"), "failed": [True, True, False]})
    assert tt.fit(tt.read_sample(frame), 0).scale == 96
    assert tt.fit(frame["life"], 0).scale == 64
    days = pd.to_datetime(["2021-01-01", "2021-01-01", "2021-01-11", None])
    dated = pd.DataFrame({"installed": days[:2], "removed": days[2:]})
    assert tt.fit(tt.read_sample(dated, as_of=datetime.date(2021, 2, 1)), 0).scale == 41
    with pytest.raises(tt.InputError, match="read_sample"):
        tt.fit(frame)


def test_flags_are_not_times():
    for flags in ([1, 0, 1], [True, False, True]):
        with pytest.raises(tt.InputError, match="from_failure_flags"):
            tt.Sample.censored([5, 7, 9], flags)
        assert tt.fit(tt.Sample.from_failure_flags([5, 7, 9], flags), 0).scale == 10.5
    assert tt.Sample.censored([0.2, 0.5], [1, 1]).limit == 1


def test_no_failures_in_summary_statistics(twoexp):
    ran = twoexp("analyze --json --n 10 --m 0 --total-time 800 --side lower")
    assert json.loads(ran.out)["intervals"]["mean"]["low"] == shown("267")


def test_columns_side_by_side(twoexp, write):
    ran = twoexp("compare --json", write(rows("Vendor A,Vendor B / 72,30 / 10,13 / 81,23 / 110,")))
    samples = json.loads(ran.out)["samples"]
    assert [(each["name"], each["n"]) for each in samples] == [("Vendor A", 4), ("Vendor B", 3)]


def test_exposure_tables_take_temperatures(twoexp, write):
    path = write(rows("lot,temp,hours,units,failures / A,125,1000,231,0 / B,55,1000,10,1"))
    flags = "--test-temperature temp --use-temperature 55 --activation-energy 0.7"
    expected = 231_000 * tt.arrhenius_factor(125, 55, 0.7) + 10_000
    assert analyzed(twoexp, path, flags)["scale"] == pytest.approx(expected)
    assert "given, not fitted" in " ".join(twoexp(f"analyze {flags}", path).out.split())


def test_an_open_document_sheet(write):
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    cell = "<table:table-row {}><table:table-cell {}><text:p>{}</text:p>"
    cell += "</table:table-cell></table:table-row>"
    body = cell.format("", "", "hours") + cell.format(
        'table:number-rows-repeated="2"', 'office:value="1.25"', "1.3"
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(
            "content.xml",
            f"<office:document-content {namespaces}>"
            f'<table:table table:name="A">{body}</table:table></office:document-content>',
        )
    sample = tt.read_sample(write(content.getvalue(), "life.ods"))
    assert (sample.n, tt.fit(sample, 0).scale) == (2, 1.25)


def test_an_old_excel_workbook():
    assert tt.fit(tt.read_sample(DATA / "life.xls"), 0).scale == 96


def test_dates_in_a_workbook(tmp_path):
    book, day = openpyxl.Workbook(), datetime.datetime(2021, 1, 2)
    for row in (
        ["start", "end"],
        [day, day + datetime.timedelta(3)],
        [day, day + datetime.timedelta(5)],
    ):
        book.active.append(row)
    book.save(tmp_path / "life.xlsx")
    assert tt.fit(tt.read_sample(tmp_path / "life.xlsx"), 0).scale == 4


def test_memory_follows_the_input(write):
    path = write("1234.5 " * 400_000)
    tracemalloc.start()
    assert tt.read_sample(path).n == 400_000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * path.stat().st_size


def test_running_out_of_memory_is_one_line(write):
    code = (
        "import sys, twoexp_tables._cli.reading as r; from twoexp_tables._cli.main import main;"
        "r.read_table = lambda *a: bytearray(1 << 60); sys.exit(main(sys.argv[1:]))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", code, "analyze", write("1\n2\n")],
        capture_output=True,
        encoding="utf-8",
    )
    assert (ran.returncode, ran.stderr.count("\n"), "out of memory" in ran.stderr) == (2, 1, True)


def test_a_large_lot_with_many_failures_gets_a_safe_lower_limit(twoexp, tmp_path):
    path = tmp_path / "lots.csv"
    path.write_text("lot,units,hours,rejects\nA,10000,1000,900\nB,77,1000,1\n")
    report = analyzed(twoexp, path, "--side lower")
    large, small = (row["mean"] for row in report["rows"])
    exact = -1000 / math.log1p(-stats.beta.ppf(0.95, 901, 9100))
    assert large["estimate"] == pytest.approx(1e7 / 900)
    assert 0.94 * exact < large["low"] < exact
    assert large["guarantee"] == report["intervals"]["mean"]["guarantee"] == "conservative"
    assert small["low"] == pytest.approx(2 * 77000 / stats.chi2.ppf(0.95, 4))
    assert small["guarantee"] == "approximate"


def test_an_index_from_zero_needs_no_header(twoexp, write):
    path = write("part hours state\n0 a 120 failed\n1 b 340 failed\n2 c 500 running\n")
    assert analyzed(twoexp, path)["intervals"]["mean"]["estimate"] == 480
