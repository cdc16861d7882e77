import io
import pickle
import sys

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from readings import rows
from support import CARRIERS, DATA, shown

import twoexp_tables as tt
from twoexp_tables._documents import cells
from twoexp_tables._inference.sample import record_of

FAILURES = CARRIERS[:12]


def assert_is_the_test(sample, unit=1):
    fit = tt.fit(sample)
    assert (sample.n, sample.failures, sample.scheme) == (19, 12, "type2")
    assert (fit.location / unit, fit.scale / unit) == (pytest.approx(162), shown("863.08333"))


def distinct_times(sample):
    return record_of(sample).plain_lifetimes().times


def table(header, row, failed="F", censored="S"):
    units = [(t, failed) for t in FAILURES] + [(1008, censored)] * 7
    return (
        header
        + "\n"
        + "".join(row.format(i=i, t=t, s=s) + "\n" for i, (t, s) in enumerate(units, 1))
    )


@pytest.mark.parametrize("path", sorted((DATA / "samples").iterdir()), ids=lambda path: path.name)
def test_sample_files(path):
    if path.name == "ambiguous-flag.csv":
        with pytest.raises(tt.InputError, match="--failed"):
            tt.read_sample(path)
    assert_is_the_test(tt.read_sample(path, failed=1 if "ambiguous" in path.name else None))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp1251"]
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(write, encoding, newline):
    text = "Test at 85 °C\n\n" + table("TIME;STATUS", "{t};{s}")
    assert_is_the_test(tt.read_sample(write(text.replace("\n", newline).encode(encoding))))


@pytest.mark.parametrize(
    "text",
    [
        table("time,status", '"{t:,}",{s}'),
        table("time\tstatus", "{t:,}\t{s}"),
        table("time;status", "{t:,};{s}").replace(",", "."),
        table("time;status", "{t:,},0;{s}").replace("1,008", "1.008"),
        table("time;status", "{t:_};{s}").replace("_", "\u202f"),
        table("sep=;\nZeit;Status", "{t};{s}"),
        table('"","time","event"', '"{i}",{t},{s}', 1, 0),
        table(",time,failed", "{i},{t}.0,{s}", "True", "False"),
        table("time event", "{i} {t} {s}", 1, 0),
        table("Time (h)  State", "  {t}   {s}"),
        table("hours,censored", "{t},{s}", "no", "yes"),
        table("Life,Mode,Result", "{t},{s} seal,{s}", "Failed", "Censored"),
        table("time,status\n(h),", "{t},{s}\n,"),
        table("time,status\nh,-", "{t},{s}"),
        table("", "{t},{s}"),
        table("time", "{t}{s}", "", "+"),
        table("time", "{t},0{s}", "", "+"),
        table("time", "{t:_}{s}", "", "+").replace("_", " "),
        "Report 7, on time and failure\nOperator,K\nTemp,85\n19 units were run, in all\n"
        + table("x,y", "{t},{s}"),
        "# a comment\n" + table("time,status", "{t},{s}") + "# the end\n",
        "time,failures,suspensions\n" + "".join(f"{t},1,{7 * (t == 1008)}\n" for t in FAILURES),
        ", ".join([*map(str, FAILURES), *["1008+"] * 7]),
        "Carrier mileages\n" + (DATA / "samples" / "plus-marks.txt").read_text("utf-8"),
    ],
)
def test_one_life_test_written_in_many_ways(write, text):
    assert_is_the_test(tt.read_sample(write(text)))


def test_workbook_and_standard_input(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["About this test"])
    sheet = book.create_sheet("Data")
    for row in [
        ["Bench 4"],
        [],
        ["Hours", "State", "Qty"],
        *([t / 1000, "F", 1] for t in FAILURES),
        [1.008, "S", 7],
    ]:
        sheet.append(row)
    book.save(tmp_path / "life.xlsx")
    assert_is_the_test(tt.read_sample(tmp_path / "life.xlsx"), 0.001)
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO((tmp_path / "life.xlsx").read_bytes()))
    )
    assert_is_the_test(tt.read_sample("-"), 0.001)
    sheet.append(["=A4*2", "F", 1])
    book.save(tmp_path / "life.xlsx")
    with pytest.raises(tt.InputError, match="formulas"):
        tt.read_sample(tmp_path / "life.xlsx")


@pytest.mark.parametrize(
    ("text", "flag", "options"),
    [
        (table("time,status", "{t},{s}", 2, 1), "--failed", {"failed": 2}),
        (table("time,Censoring", "{t},{s}", 0, 1), "--failed", {"failed": "0"}),
        (table("time,censored", "{t},{s}", 0, 1), "--failed", {"failed": "0"}),
        (table("time,status", "{t},{s}", "A", "B"), "--failed", {"failed": "a"}),
        (table("time,d", "{t},{s}", 1, 0), "--status", {"status": "d", "failed": 1}),
        (
            table("time,mode", "{t},{s}", "Wear", "Censored"),
            "--status",
            {"status": "mode", "failed": "wear"},
        ),
        (table("", "{t},{s}", 1, 0), "--time", {"time": 1, "status": 2, "failed": 1}),
        (table("start time,end time,state", "0,{t},{s}"), "--time", {"time": "End Time"}),
        (table("time,state,qty", "{t},{s},"), "--count", {"count": "none"}),
        (table("time,state,weight", "{t},{s},12"), "--count", {"count": "none"}),
        (table("time,state", "{t:_},{s}").replace("_", "."), "--decimal", {"decimal": "comma"}),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(write, text, flag, options):
    with pytest.raises(tt.InputError, match=flag):
        tt.read_sample(write(text))
    assert_is_the_test(tt.read_sample(write(text), **options))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("time\n1\n2x\n3\n", 3),
        ("time\nn/a\n2\n3\n", 2),
        ("16x2\n200\n300\n", 1),
        ("1\n2\nfailed\n3\n", 3),
        ("time\n5\nnan\n", 3),
        ("time\n5\n1_000\n", 3),
        ("time\n5\n#N/A\n7\n", 3),
        ("time\n5\n-3\n", 3),
        ("time\n5\n1e999\n", 3),
        ("time,status\nabc,F\n5,F\n7,F\n", 2),
        ("time,status\nabc,Failed\n5,Failed\n7,Failed\n", 2),
        ("time\nabc\n5\n7\n", 2),
        ("hours\nabout 4\n5\n7\n", 2),
        ("time,status\n5,F\n,F\n7,F\n", 3),
        ("time,status\n5,F\n6,\n7,F\n", 3),
        ("time,status\n5,F\n6,left\n7,F\n", 3),
        ("time,status\n5,F\n6,5,F\n7,F\n", 3),
        ("time,count\n5,1\n6,2.5\n", 3),
        ("time;status\n5.25;F\n6,5;F\n", 3),
        ("time\n" + "5\n" * 5000 + "six\n", 5002),
    ],
)
def test_a_bad_cell_is_reported_by_line(write, text, line):
    with pytest.raises(tt.InputError, match=f"line {line}\\b") as refusal:
        tt.read_sample(write(text))
    assert refusal.value.line == line
    assert refusal.value.remedy


@pytest.mark.parametrize(
    ("text", "line", "column", "remedy"),
    [
        ("hours / 120 / 34O / 560", 3, 1, "correct it"),
        ("state,hours / F,120 / S, / F,560", 3, 2, "--blanks skip"),
        ("hours,state / 120,F / 340,S / 560,odd", 4, 2, "--failed"),
        ("hours,state,qty / 120,F,2 / 340,S,2.5 / 560,F,1", 3, 3, "correct it"),
        ("installed,removed / 2024-01-15,2024-03-21 / 2024-01-15,", 3, 2, "--as-of"),
        ("installed,removed / 2024-01-15,2024-03-21 / 2024-01-15,2024-02-31", 3, 2, "correct it"),
        ("unit,hours / A,10 / B,20 / Total,35", 4, 2, "missing row"),
        ("hours,state / 120,F / 340,S,7 / 560,F", 3, None, "quotes"),
        ("16x2 / 200 / 300", 1, None, "--skip-rows 1"),
    ],
)
def test_an_error_has_its_line_column_and_remedy(write, text, line, column, remedy):
    with pytest.raises(tt.InputError) as refusal:
        tt.read_sample(write(rows(text)))
    for error in (refusal.value, pickle.loads(pickle.dumps(refusal.value))):
        assert (error.line, error.column) == (line, column)
        assert remedy in error.remedy


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"time": "miles"}, "choose from 'hours', 'state'"),
        ({"failed": "broken"}, "name one of those"),
        ({"stopped_at": 200}, "or the flag"),
        ({"layout": "gaps"}, "another --layout"),
    ],
)
def test_the_remedy_for_a_wrong_flag_is_to_change_the_flag(write, options, remedy):
    path = write(rows("hours,state / 120,left censored / 340,failed / 560,running"))
    with pytest.raises(tt.InputError) as refusal:
        tt.read_sample(path, **options)
    assert remedy in refusal.value.remedy


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("hours / 120 / 340", "--test-temperature 85F --use-temperature 55 --activation-energy 1"),
        ("hours / 120 / 340", "--stopped-at soon"),
        (f"life / 3h 20m / {'9' * 5000}h 5m / 1h 10m", ""),
        (f"hours,failed / 1000,0/77 / 500,{'9' * 5000}/77 / 100,1/77", ""),
    ],
    ids=["fahrenheit", "no time", "endless duration", "endless fraction"],
)
def test_what_python_cannot_convert_is_the_users_mistake(twoexp, write, text, flags):
    assert twoexp(f"analyze {flags}", write(rows(text))).status == 2


@pytest.mark.parametrize(
    "content", [b"", b"time\n", b"\x89PNG\0\0\x01", b"PK\x03\x04junk", b"\xd0\xcf\x11\xe0"]
)
def test_files_with_no_data(write, content):
    with pytest.raises(tt.InputError, match=r"file\.csv"):
        tt.read_sample(write(content))


def test_counts_are_weights(write):
    sample = tt.read_sample(write("time,state,count\n1,F,2\n3,F,1\n3,S,900000000000\n2,F,0\n"))
    assert (sample.n, sample.failures, distinct_times(sample).size) == (900_000_000_003, 3, 2)


def test_the_size_limit(write, monkeypatch):
    monkeypatch.setattr(cells, "MAX_ROWS", 5)
    with pytest.raises(tt.InputError, match="the limit"):
        tt.read_sample(write("1\n" * 6))


def test_schemes_can_be_overridden(write):
    path = write("10\n20\n25+\n25+\n")
    assert (tt.read_sample(path).scheme, tt.read_sample(path).limit) == ("time-truncated", 25)
    assert tt.fit(tt.read_sample(path, scheme="type2")).scale == 15
    assert tt.read_sample(path, scheme="arbitrary").limit is None
    with pytest.raises(tt.InputError, match="do not fit"):
        tt.read_sample(path, scheme="complete")
    assert tt.read_sample(write("10\n20\n"), limit=30).scheme == "time-truncated"


@given(
    times=st.lists(st.floats(0, 1e12), min_size=1, max_size=30), delimiter=st.sampled_from(",\t ")
)
def test_doubles_survive_a_file(tmp_path_factory, times, delimiter):
    path = tmp_path_factory.getbasetemp() / "round-trip.csv"
    path.write_text(f"time{delimiter}event\n" + "".join(f"{t!r}{delimiter}1\n" for t in times))
    assert distinct_times(tt.read_sample(path, decimal="point")).tolist() == sorted(set(times))
