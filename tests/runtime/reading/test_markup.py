"""Only styling is stripped from a cell. Whatever else stands by a number stops the reading."""

import datetime
import json
import subprocess

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from readings import analyzed, result, rows
from support import needs

import twoexp_tables as tt

STYLE_SHEET = (
    "<style>.gone{text-decoration:line-through} .red{color:red} .alive::after{content:'+'}</style>"
)
TABLES = {
    "tex": "\\begin{tabular}{r}\nhours \\\\\n120 \\\\\n@ \\\\\n560 \\\\\n\\end{tabular}\n",
    "md": "| hours |\n|--|\n| 120 |\n| @ |\n| 560 |\n",
    "html": f"{STYLE_SHEET}<table>\n<tr><th>hours\n<tr><td>120\n@\n<tr><td>560</table>",
}


def table_with(tmp_path, kind, cell):
    if kind == "html" and not cell.startswith("<tr"):
        cell = f"<tr><td>{cell}"
    path = tmp_path / f"lives.{kind}"
    path.write_text(TABLES[kind].replace("@", cell), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("kind", "cell", "failures"),
    [
        ("tex", r"\textbf{\num{340}}", 3),
        ("tex", r"\hdashline\cellcolor{gray!20}{\bfseries\small $\mathit{340}$}", 3),
        ("tex", r"\specialrule{1pt}{0pt}{0pt}\makecell[r]{\phantom{0}340}", 3),
        ("tex", r"340\textsuperscript{+}", 2),
        ("tex", r"$340^{+}$", 2),
        ("md", r"**$\mathbf{340}$**", 3),
        ("html", "<b>3</b><span style='color:red'>40</span>", 3),
        ("html", "<a href='unit-2'><span class=red>340</span></a>", 3),
        ("html", "<tr style='vertical-align:top'><td style='vertical-align:top'>340", 3),
    ],
)
def test_styling_is_stripped(twoexp, tmp_path, kind, cell, failures):
    report = analyzed(twoexp, table_with(tmp_path, kind, cell))
    assert result(report) == (failures, pytest.approx(1020 / failures))


@pytest.mark.parametrize(
    ("kind", "cell"),
    [
        ("tex", r"340\textsuperscript{1}"),
        ("tex", r"340\footnote{1}"),
        ("tex", r"340\footnotemark"),
        ("tex", r"340\tnote{a}"),
        ("tex", r"340\textsubscript{1}"),
        ("tex", r"\sout{340}"),
        ("tex", r"$\cancel{340}$"),
        ("tex", r"$\geqq$340"),
        ("tex", r"\censored{340}"),
        ("md", r"$\geqq 340$"),
        ("md", "~340~"),
        ("md", "~~340~~"),
        ("md", "340[^1]"),
        ("md", "340<sup>1</sup>"),
        ("html", "340<a href='#note'>1</a>"),
        ("html", "<b>340</b><span class=note>1</span>"),
        ("html", "<small>1</small>340"),
        ("html", "340<span style='vertical-align: super'>1</span>"),
        ("html", "<img src='greater.png'>340"),
        ("html", "<span class=gone>340</span>"),
        ("html", "<tr><td class=alive>340"),
        ("html", "<tr><td style='text-decoration: line-through'>340"),
        ("html", "<tr class=gone><td>340"),
    ],
)
def test_anything_else_is_refused(twoexp, tmp_path, kind, cell):
    twoexp("analyze", table_with(tmp_path, kind, cell)).refused("line 4")


@pytest.mark.parametrize(
    "kind",
    ["xlsx", *(pytest.param(kind, marks=needs("soffice")) for kind in ("xls", "ods"))],
)
def test_runs_of_a_workbook_cell(twoexp, tmp_path, kind):
    runs = {
        "raised": (TextBlock(InlineFont(vertAlign="superscript"), "1"), "'340^1'"),
        "lowered": (TextBlock(InlineFont(vertAlign="subscript"), "1"), "'340_1'"),
        "struck": (TextBlock(InlineFont(strike=True), "1"), "struck out"),
        "plus": (TextBlock(InlineFont(vertAlign="superscript"), "+"), (2, 1020 / 2)),
        "bold": (TextBlock(InlineFont(b=True), "0"), (3, 4080 / 3)),
    }
    book = openpyxl.Workbook()
    for name, (run, _) in runs.items():
        sheet = book.create_sheet(name)
        for cell in ("hours", 120, CellRichText("340", run), 560):
            sheet.append([cell])
    sheet = book.create_sheet("bracketed")
    for cell in ("hours", 120, 340, 560):
        sheet.append([cell])
    sheet["A3"].number_format = "(0)"
    runs["bracketed"] = (None, "'(340)'")
    book.save(tmp_path / "lives.xlsx")
    if kind != "xlsx":
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "lives.xlsx"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    path = tmp_path / f"lives.{kind}"
    for name, (_, outcome) in runs.items():
        if isinstance(outcome, str):
            twoexp("analyze", path, "--sheet", name).refused(outcome)
        else:
            assert result(analyzed(twoexp, path, f"--sheet {name}")) == pytest.approx(outcome)


NOTES = "# Test 12 / We ran 3 pumps, at 85 C. / ```python / x = [1, 2, 3] / ``` / "


@pytest.mark.parametrize(
    ("text", "flags", "total"),
    [
        (NOTES + "```csv / unit,hours / A,120 / B,340 / ``` / See report 12, page 3.", "", 460),
        (NOTES + "``` / unit;hours / A;120,5 / B;340 / ``` / Signed in 2024", "", 460.5),
        (
            "```csv / hours / 1 / 3 / ``` / ```tsv / unit\thours / A\t5 / B\t7 / ```",
            "--sheet 2",
            12,
        ),
        ("| lot | size | / |--|--| / | A | 9 | / ```csv / hours / 5 / 7 / ```", "--sheet 2", 12),
        ("``` / 5 / ``` / 7", "", 12),
        # A fence inside a quoted cell does not make the file Markdown.
        ('hours,log / 5,"see / ``` / 99 / ``` / " / 7,none', "--time hours", 12),
    ],
)
def test_csv_in_a_markdown_fence(twoexp, tmp_path, text, flags, total):
    path = tmp_path / "notes.md"
    path.write_text(rows(text))
    assert result(analyzed(twoexp, path, flags)) == (2, pytest.approx(total / 2))


def test_faults_in_a_fence_name_the_line_of_the_file(twoexp, tmp_path):
    path = tmp_path / "notes.md"
    path.write_text(rows(NOTES + "```csv / hours / 120 / 3x0 / 560 / ```"))
    twoexp("analyze", path).refused("line 9")
    path.write_text(rows("```csv / hours / 1 / 3 / ``` / ```csv / hours / 5 / 7 / ```"))
    twoexp("analyze", path).refused("--sheet")


def stress_test(tmp_path, levels):
    lives = [(9100, 15200, 4000), (900, 2100, 1300), (160, 420, 300)]
    lines = [f"{level}\t{life}" for level, some in zip(levels, lives, strict=True) for life in some]
    path = tmp_path / "stress.tsv"
    path.write_text("\n".join(["volts\thours", *lines]), encoding="utf-8")
    return "analyze --location 0 --stress volts --use-stress 600", path


@pytest.mark.parametrize(
    ("levels", "flags"),
    [
        (["1,000", "1,500", "2,000"], "--decimal point"),
        (["1.000 V", "1.500 V", "2.000 V"], "--decimal comma"),
        (["1 000", "1'500", "2e3"], ""),
    ],
)
def test_stress_levels_are_numbers_like_any_other(twoexp, tmp_path, levels, flags):
    report = json.loads(twoexp(*stress_test(tmp_path, levels), "--json", *flags.split()).out)
    assert report["intervals"]["mean"]["estimate"] == pytest.approx(125311, abs=0.5)


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        (["1,000", "1,500", "2,000"], "--decimal"),
        (["1000", "1500*", "2000"], "line 5"),
        (["1000", "1500²", "2000"], "line 5"),
    ],
)
def test_unclear_stress_levels_are_refused(twoexp, tmp_path, levels, words):
    twoexp(*stress_test(tmp_path, levels)).refused(words)


def test_polars_frames_and_series():
    polars = pytest.importorskip("polars")
    lives = [datetime.timedelta(hours=hours) for hours in (120, 340, 560)]
    frame = polars.DataFrame({"life": lives, "failed": [True, True, False], "note": [None] * 3})
    assert tt.fit(tt.read_sample(frame), location=0).scale == pytest.approx(510)
    assert tt.fit(tt.read_sample(polars.Series([120.0, 340.0])), location=0).scale == 230
    with pytest.raises(tt.InputError, match="line 3"):
        tt.read_sample(
            polars.DataFrame({"hours": [120.0, None, 560.0, 70.0], "unit": list("abcd")})
        )
