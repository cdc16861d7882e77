"""A cell keeps its meaning: merges, hidden and struck text, line breaks and formats."""

import json
import subprocess

import openpyxl
import pytest
from openpyxl.styles import Font
from readings import analyzed, rows
from support import DATA, needs

import twoexp_tables as tt

DOCUMENTS = DATA / "cases" / "documents"


@pytest.mark.parametrize(
    ("name", "flags", "failures", "total"),
    [
        ("hours-minutes.csv", "", 5, 9.25),
        ("stopwatch.csv", "", 5, 45 + 1 / 6 + 52.5 + 58.75 + 62 + 1 / 6 + 75),
        ("minutes-and-clock.csv", "", 5, 291.5),
        ("years-months.csv", "", 5, 110 * 730.5),
        ("pandas-durations.csv", "", 3, 132),
        ("geq.md", "", 3, 1419),
        ("plus-format.xlsx", "", 3, 1419),
        ("unit-format.xlsx", "", 5, 633 + 50 * 24),
        ("merged-end.xlsx", "--as-of 2024-12-31", 4, 60 + 59 + 56 + 121),
        ("merged-mode.xlsx", "--failed crack,wear", 5, 1283),
        ("covered.ods", "", 3, 664),
        ("filtered.xlsx", "", 6, 21633),
        ("sortkey.html", "", 4, 1057),
        ("supplus.html", "", 3, 1057),
        ("comment.html", "", 5, 1419),
        ("rowspan-short.html", "", 2, 1062),
        ("rowspan-thead.html", "", 3, 662),
        ("strict.xlsx", "", 3, 1026),
        ("day60.xlsx", "", 5, 4404),
        ("dur1904.xlsx", "", 5, 4404),
        ("dur-red.xls", "", 6, 14010),
        ("yyyymmdd.csv", "", 4, 872),
        ("yy-mm-dd.csv", "--dates ymd", 5, 72 + 159 + 376 + 95 + 320),
        ("sas.csv", "", 3, 607),
        ("ordinal.csv", "", 3, 607),
        ("postgres.csv", "", 3, 607 - 1 / 24),
    ],
)
def test_cells_that_are_read(twoexp, name, flags, failures, total):
    report = analyzed(twoexp, DOCUMENTS / name, flags)
    assert (report["failures"], report["scale"] * failures) == (failures, pytest.approx(total))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("star.md", "'393*'"),
        ("geq.tex", "line 8"),
        ("error-zero.ods", "line 3, column 'hours': '#DIV/0!'"),
        ("br.html", r"'200\n271'"),
        ("two-lines.ods", r"'200\n271'"),
        ("del.html", "struck out"),
        ("sub.html", "'200_1'"),
        ("yy-mm-dd.csv", "--dates ymd"),
        ("xml2003.xls", "Excel 2003 XML"),
        ("life.pdf", "tablegen verify"),
        ("repeat.ods", "20,000,000 lines"),
    ],
)
def test_cells_that_are_refused(twoexp, name, words):
    twoexp("analyze", DOCUMENTS / name).refused(words)


@pytest.mark.parametrize(("name", "failures"), [("on-test.csv", 15), ("on-test-few.csv", 11)])
def test_units_on_test_at_each_readout(twoexp, name, failures):
    report = analyzed(twoexp, DOCUMENTS / name, "--strict")
    assert (report["read"]["layout"], report["n"], report["failures"]) == ("readouts", 50, failures)


def test_long_and_wide_sheets():
    assert tt.read_sample(DOCUMENTS / "libreoffice-10k.ods").n == 10_000
    assert tt.read_sample(DOCUMENTS / "last-column.xlsx").n == 2000


def test_hidden_rows_are_told(twoexp):
    assumed = analyzed(twoexp, DOCUMENTS / "filtered.xlsx")["read"]["assumed"]
    assert "3 row(s) that the sheet hides or filters out were counted" in assumed


def test_a_conditional_format_shows_its_own_digits(tablegen):
    ran = tablegen("verify --family percentile --format json", DOCUMENTS / "cond.xlsx")
    assert json.loads(ran.out)["summary"]["correct"] == 12


def test_short_years_keep_their_usual_order(write):
    path = write(rows("installed,removed / 25/03/21,04/04/21 / 01/03/21,21/03/21"))
    assert tt.fit(tt.read_sample(path), 0).scale == 15


def test_a_stopwatch_without_a_unit_is_refused(write):
    with pytest.raises(ValueError, match="h:mm:ss"):
        tt.read_sample(write(rows("time / 45:10 / 58:45 / 1:02:10")))


def sheets_to_convert(path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    lives = [["hours"], [162], [200], [393]]
    for name in ("plus", "greater", "pieces", "starred", "struck", "hidden"):
        for row in lives:
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book["plus"]["A4"].number_format = '0"+"'
    book["greater"]["A4"].number_format = '">"0'
    book["starred"]["A4"].number_format = '0"*"'
    book["struck"]["A3"].font = Font(strike=True)
    book["hidden"].row_dimensions[3].hidden = True
    for cell in book["pieces"]["A"][1:]:
        cell.number_format = '0" Std."'
    for name, header, top in (("state", "state", "failed"), ("count", "qty", 6)):
        sheet = book.create_sheet(name)
        for row in (["hours", header], [162, top], [200, None], [393, top]):
            sheet.append(row)
        sheet.merge_cells("B2:B3")
    book.save(path)


@pytest.mark.parametrize(
    "kind",
    [
        "xlsx",
        *(pytest.param(k, marks=[needs("soffice"), pytest.mark.slow]) for k in ("ods", "xls")),
    ],
)
def test_every_kind_of_workbook_means_the_same(twoexp, tmp_path, kind):
    sheets_to_convert(tmp_path / "book.xlsx")
    if kind != "xlsx":
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "book.xlsx"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    path = tmp_path / f"book.{kind}"
    for sheet, failures in {"plus": 2, "greater": 2, "pieces": 3, "state": 3, "hidden": 3}.items():
        report = analyzed(twoexp, path, f"--sheet {sheet} --strict")
        assert (report["failures"], report["scale"] * failures) == (failures, pytest.approx(755))
        assert ("hides" in str(report["read"]["assumed"])) == (sheet == "hidden")
    for sheet, words in {"starred": "'393*'", "struck": "struck out", "count": "merged"}.items():
        twoexp("analyze --sheet", sheet, path).refused(words)


def test_an_error_in_a_document_keeps_its_line_and_remedy(write):
    path = write('time,note\n120,ok\n150,"open\n180,ok\n210,ok\n')
    with pytest.raises(tt.InputError) as caught:
        tt.read_sample(path)
    assert (caught.value.line, caught.value.remedy) == (3, "close or remove it")
    assert str(caught.value).startswith(f"{path}: line 3: ")


def test_names_that_python_itself_refuses_are_bad_input(write):
    with pytest.raises(tt.InputError, match="file's name"):
        tt.read_sample("a\0.csv")
    with pytest.raises(tt.InputError, match="is unknown"):
        tt.read_sample(write("120\n150\n"), encoding="a\0")
