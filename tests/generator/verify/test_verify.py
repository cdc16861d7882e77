import json

import openpyxl
import pytest
from scipy import stats
from support import ROOT, corner_flags
from verifying import slow_but_for, tally

import twoexp_tables as tt
from tablegen import verify
from tablegen._catalog.listing import EXACT_FAMILIES
from tablegen._verify.papers.errata import errata


@pytest.mark.slow
def test_published_tables():
    assert tally(verify("krishnamoorthy-xia-table1")) == (165, 1, 2, 0)
    assert tally(verify("krishnamoorthy-xia-table2")) == (166, 1, 1, 0)
    assert verify("mann-schafer-han-table2").summary["wrong"] == 0


@pytest.mark.slow
def test_the_errata_page():
    page = errata()
    assert "**114** correct, **133** off in the last digit, **761** wrong, **0** skipped" in page
    assert page == (ROOT / "docs" / "errata.md").read_text("utf-8")


def test_json_and_exit_status(tablegen, write):
    copy = write((ROOT / "data" / "published" / "krishnamoorthy-xia-table1.csv").read_bytes())
    ran = tablegen("verify --family percentile --value exact --set c=1 --format json", copy)
    report = json.loads(ran.out)
    assert (ran.status, report["summary"]) == (
        1,
        {"correct": 165, "last_digit": 1, "wrong": 2, "skipped": 0},
    )
    first = report["cells"][0]
    assert (first["printed"], first["expected"]) == ("-2.1466", "-2.1555")
    assert first["true_confidence"] == pytest.approx(tt.sf(-2.1466, 3))
    assert tablegen("verify --family mean", write("n,q,value\n19,0.975,1.7015\n")).status == 0


@pytest.mark.parametrize("name", slow_but_for(EXACT_FAMILIES, "mtbf", "scale-ratio"))
@pytest.mark.parametrize("suffix", ["csv", "md", "tex"])
def test_what_we_print_reads_back_as_correct(tablegen, tmp_path, name, suffix):
    path, family = tmp_path / f"table.{suffix}", EXACT_FAMILIES[name]
    last_axis = corner_flags(name)[-2].removeprefix("--")
    styles = [[], ["--round", "safe", "--digits", "2", "--rows", last_axis]]
    if name in ("mean", "tolerance", "survival", "truncated"):
        styles.append(["--with-approx", "--digits", "17"])
    for style in styles:
        assert tablegen(f"table {family.name}", *corner_flags(name), *style, "-o", path).status == 0
        result = verify(path, name)
        assert result.summary["correct"] > 3
        faults = [c for c in result.cells + result.approximate_cells if c.verdict != "correct"]
        assert faults == [], style


@pytest.mark.parametrize("suffix", ["csv", "md", "tex"])
def test_a_single_cell_reads_back(tablegen, tmp_path, suffix):
    tablegen("table mean --n 19 --q 0.975 --title R&D|n=3 -o", tmp_path / f"one.{suffix}")
    assert tally(verify(tmp_path / f"one.{suffix}", "mean")) == (1, 0, 0, 0)


@pytest.mark.parametrize(
    "text",
    [
        "n,2.5%,97.5%\n3,-0.4112,9.0370\n19,.6473,1.7014\n",
        "Table 7\nn;q=0,025;q=0,975\n3;−0,4112;9,0370\nn;q=0,025;q=0,975\n19;0,6473;1,7014\n",
        "Table 1. Percentiles.\nn 2.5% 97.5%\n3 −0.4112 (—) 9.0370 (—)\n"
        "Downloaded on 13 May\n19 0.6473(0.6399) 1.7014 (1.7)\n",
        "n 2,5 % 97,5 %\n3 −0,4112 9,0370\n19 0,6473 1,7014\n",
        "n,q,\n,0.025,0.975\n3,-0.4112,9.0370\n19,0.6473,1.7014\n",
        "\tq\t\nn\t0.025\t0.975\n3\t-0.4112\t9.0370\n19\t0.6473\t1.7014\n",
        "n,q,value\n3,0.025,-0.4112\n,0.975,9.0370\n19,2.5%,0.6473\n,97.5%,1.7014\n",
        "n,0.025,0.975,n,0.025,0.975\n3,-0.4112,9.0370,19,0.6473,1.7014\n",
        "q,value\nn = 3\n0.025,-0.4112\n0.975,9.0370\nn = 19\n0.025,0.6473\n0.975,1.7014\n",
        "q,n=3,n=19\n0.025,-0.4112,0.6473\n0.975,9.0370,1.7014\n",
        "n,alpha=0.025 lower,alpha=0.025 upper\n3,-0.4112,9.0370\n19,0.6473,1.7014\n",
        "Some text.\n\n| **n** | 2.5% | 97.5% |\n|---|---|---|\n"
        "| 3 | $-0.4112$ | 9.0370 |\n| 19 | 0.6473 | 1.7014 |\n",
        r"\begin{tabular}{r|rr}\hline $n$ & 2.5\% & 97.5\% \\ "
        r"\hline 3 & $-$0.4112 & 9.0370 \\ % note"
        "\n"
        r"19 & \textbf{0.6473} & 1.7014\end{tabular}",
        r"\begin{tabular}{rrr} n & 0.025 & 0.975 \\[2pt] 3 & -0.4112 & 9.0370 \\[2pt] "
        r"19 & 0.6473 & 1.7014\end{tabular}",
    ],
)
def test_layouts(write, text):
    assert tally(verify(write(text), "mean")) == (4, 0, 0, 0)


@pytest.mark.parametrize("gap", ["\t", " "])
def test_grouped_headers_as_in_the_paper(write, gap):
    text = "n\t(0.90, 0.95)\t\t(0.95, 0.95)\t\n\tLower\tUpper\tLower\tUpper\n"
    text += "19\t-0.0568 (-0.0570)\t3.6796 (3.6761)\t-0.1188 (-0.1201)\t4.8104 (4.8076)\n"
    result = verify(write(text.replace("\t", gap)), "tolerance")
    assert tally(result) == tuple(result.approximate_summary.values()) == (4, 0, 0, 0)


def test_trailing_zeros_count_also_in_a_workbook(write, tmp_path):
    assert tally(verify(write("n,0.975\n19,1.70\n19,1.7000\n"), "mean")) == (1, 0, 1, 0)
    book = openpyxl.Workbook()
    for row in (["n", 0.975], [19, 1.7], [19, 1.7]):
        book.active.append(row)
    book.active["B1"].number_format, book.active["B3"].number_format = "0.0%", "0.0000"
    book.save(tmp_path / "table.xlsx")
    assert tally(verify(tmp_path / "table.xlsx", "mean")) == (1, 0, 1, 0)


def test_nothing_is_skipped_in_silence(write):
    text = "n 0.025 0.975\n19 0.6473 1.70l4\n20 — 1.6739\n2O 0.6550 1.6739\n25 0.6865\n1 0.5 0.6\n"
    result = verify(write(text), "mean")
    assert tally(result) == (2, 0, 0, 8)
    assert all(cell.cause for cell in result.cells if cell.verdict == "skipped")


@pytest.mark.parametrize(
    ("n", "q", "printed", "cause"),
    [
        (3, 0.025, "0.4112", "lost sign"),
        (19, 0.975, "1.0714", "swapped digits"),
        (19, 0.975, "1.77014", "stray digit"),
        (19, 0.975, "1.4014", "one wrong digit"),
        (19, 0.975, "17.014", "misplaced decimal point"),
        (19, 0.975, "1.7013", "truncated, not rounded"),
        (19, 0.975, "1.6739", "the value of the neighbouring cell at n = 20"),
        (19, 0.025, "0.6399", "the approximation mna"),
    ],
)
def test_likely_causes(write, n, q, printed, cause):
    assert (
        verify(write(f"n,q,value\n{n},{q},{printed}\n20,0.975,1.6739\n"), "mean").cells[0].cause
        == cause
    )


@pytest.mark.parametrize(
    ("change", "words", "status"),
    [
        (lambda r: tt.mtbf_interval(r, r, 0.9).low, "two-sided levels", 0),
        (lambda r: tt.mtbf_interval(r, r, 0.9, "upper").high, "the numbers fit side = upper", 1),
        (lambda r: tt.mtbf_interval(1, r, 0.9, "lower").low, "factors on total time", 0),
        (lambda r: tt.mtbf_interval(r, r, 0.9, "lower", "failure").low, "terminated = failure", 0),
    ],
)
def test_another_convention_is_a_reading(write, tablegen, change, words, status):
    path = write("failures,90%\n" + "".join(f"{r},{change(r):.4f}\n" for r in range(2, 9)))
    ran = tablegen("verify --family mtbf --set side=lower", path)
    assert (ran.status, ran.out.count(words)) == (status, 1)
    assert "7 correct, 0 off in the last digit, 0 wrong" in ran.out
    assert "7 wrong" in tablegen("verify --family mtbf --set side=lower --strict", path).out


def test_strictly_what_is_missing_is_named(tablegen, write):
    path, told = write("n,0.9\n19,-0.0568\n"), "verify --strict --family tolerance"
    tablegen("verify --strict", path).refused("--family")
    tablegen(told, path).refused("--columns", "--set")
    tablegen(f"{told} --set confidence=95%", path).refused("--set side=")
    assert tablegen(f"{told} --set alpha=0.05 --set side=lower", path).status == 0
    tablegen("verify --strict --family mean", write("n,q,a,b\n3,0.5,1,2\n")).refused("--value")
    tablegen("verify --family mean", write("hello\n")).refused("found no table")
    tablegen("verify mann-schafer-table1").refused("did you mean 'mann-schafer-han-table1'")


def test_two_sided_ends_and_points_for_thousands(write):
    low, high = (f"{x:.3f}".replace(".", ",") for x in tt.percentile([0.025, 0.975], 2000))
    path = write(f"n;Lower;Upper\n2.000;{low};{high}\n")
    assert tally(verify(path, "mean", settings={"side": "two-sided", "confidence": "95%"})) == (
        2,
        0,
        0,
        0,
    )


def test_one_row_with_no_headers_accuses_nothing(tablegen, write):
    tablegen("verify", write("1,2,2,1\n")).refused("no table we know")


@pytest.mark.parametrize("header", ["Degrees of freedom", "df", "d.f."])
def test_a_last_column_that_restates_the_row_is_not_judged(write, header):
    rows = (f"{r},{stats.chi2.ppf(0.6, 2 * r + 2):.3f},{2 * r + 2}" for r in range(11))
    result = verify(write("\n".join([f"Failures,60% UCL,{header}", *rows])))
    assert result.summary == {"correct": 11, "last_digit": 0, "wrong": 0, "skipped": 0}


@pytest.mark.parametrize("kept", [(4, 3, 2, 1, 0), (4, 0, 1, 2, 3), (0, 1, 2, 4), (0, 4)])
def test_a_long_table_with_its_columns_moved_or_lost(tablegen, write, kept):
    rows = tablegen("table tolerance --n 5:9 --content 0.9 --format csv").out.split()
    text = "\n".join(",".join(row.split(",")[place] for place in kept) for row in rows)
    assert verify(write(text)).summary == {"correct": 10, "last_digit": 0, "wrong": 0, "skipped": 0}


def test_a_place_that_cannot_occur_is_not_counted_as_a_value(tablegen, write):
    text = tablegen("table mean --n 4,6 --m 3,5 --q 0.9,0.95 --rows n --format markdown").out
    assert tally(verify(write(text, "table.md"))) == (6, 0, 0, 0)


def test_a_blank_where_no_test_can_lead_is_not_a_fault(write):
    rows = "n,ratio,confidence,value\n5,1.0,0.95,0.4510\n5,3.1,0.95,\n"
    summary = verify(write(rows), "truncated").summary
    assert (summary["correct"], summary["wrong"]) == (1, 0)
