import math
import re
import subprocess
import tomllib
from functools import cache

import openpyxl
import pytest
from support import AWKWARD, ROOT, needs

import twoexp_tables as tt
from tablegen import table, verify
from tablegen._cli.main import main
from tablegen._print.handbook import read_book
from twoexp_tables._tables import SHIPPED_FILE, TableFile

DEFAULT = ROOT / "data" / "handbook.toml"
SMALL = (
    f"title = '{AWKWARD}'\n[[table]]\nfamily = 'mean'\nn = '2:5'\nnote = 'α ≤ 5% -- \"so\" [x]'\n"
)


def pdf_text(path, *flags):
    return subprocess.check_output(["pdftotext", *flags, path, "-"], encoding="utf-8")


@pytest.fixture(scope="module")
def default_pdf(tmp_path_factory):
    path = tmp_path_factory.mktemp("book") / "book.pdf"
    assert main(["handbook", "-o", str(path)]) == 0
    return path


def check_that_all_verify(path):
    """Every entry that the default book prints is found, and is correct."""
    cells = verify(path).cells
    assert {cell.verdict for cell in cells} == {"correct"}
    # The verifier also confirms the blanks, where a sequential plan has no decision.
    entries = [cell for cell in cells if cell.printed]
    assert len(entries) == sum(len(printed.records) for printed in default_tables())


@cache
def default_tables():
    chapters = read_book(DEFAULT, math.inf, worded=True)["chapters"]
    return [printed for chapter in chapters for printed in chapter.tables]


@pytest.mark.slow
@needs("pdflatex")
def test_the_default_book_as_pdf(default_pdf):
    text = pdf_text(default_pdf, "-layout")
    for words in ("Contents", "Notation", "−0.1188", TableFile(SHIPPED_FILE).checksum):
        assert words in text
    specification = tomllib.loads(DEFAULT.read_text("utf-8"))
    assert text.count("Example.") == len(specification["table"])
    assert f"Figure {len(specification['figure'])}." in text
    assert "of = " not in text and "conditional = " not in text
    # A4 is 595 points wide and the margins are 57.
    edges = [
        float(x) for x in re.findall(r'xM(?:in|ax)="([-\d.]+)"', pdf_text(default_pdf, "-bbox"))
    ]
    assert 56 < min(edges) < max(edges) < 540


@pytest.mark.slow
@needs("pdflatex")
def test_each_table_is_whole_on_a_page_with_its_rule_and_example(default_pdf):
    pages = pdf_text(default_pdf, "-layout").split("\f")
    seen = []
    for page in pages:
        if "Rule." in page:
            numbers = set(re.findall(r"Table (\d+)\. ", page))
            assert len(numbers) == page.count("Rule.") == page.count("Example."), page[:300]
            seen += map(int, numbers)
    assert sorted(seen) == list(
        range(1, len(tomllib.loads(DEFAULT.read_text("utf-8"))["table"]) + 1)
    )
    assert not any("continued" in page for page in pages)


@pytest.mark.slow
@needs("pdflatex")
def test_the_default_pdf_verifies(default_pdf):
    check_that_all_verify(default_pdf)


@needs("pdflatex")
def test_only_a_table_longer_than_a_page_is_broken(tablegen, write, tmp_path):
    sizes = ("2:12", "2:45", "2:90")
    book = write("".join(f"[[table]]\nfamily = 'mean'\nn = '{n}'\n" for n in sizes), "book.toml")
    assert tablegen("handbook", book, "-o", tmp_path / "book.pdf").status == 0
    text = pdf_text(tmp_path / "book.pdf", "-layout")
    assert set(re.findall(r"Table (\d)\. .*, continued", text)) == {"3"}
    assert text.count("Rule.") == 3


def entries_of(write, text):
    [chapter] = read_book(write(text, "book.toml"), math.inf, worded=True)["chapters"]
    return [record[-1] for record in chapter.tables[0].records]


def test_small_entries_keep_three_significant_figures(write):
    # At c = 0 the factor is 1 - q^(-1 / (n - 1)).
    location = "[[table]]\nfamily = 'percentile'\nn = 100\nc = 0\nq = [0.005, 0.995]\n"
    assert entries_of(write, location) == ["-0.0550", "-0.0000506"]
    assert entries_of(write, location + "digits = 5") == ["-0.05498", "-0.00005"]
    assert entries_of(write, "significant = 4\n" + location) == ["-0.05498", "-0.00005063"]
    exactly_zero = "[[table]]\nfamily = 'prediction'\nn = 9\nconfidence = 0.9\nside = 'lower'"
    assert entries_of(write, exactly_zero) == ["0.0000"]


@pytest.mark.slow
def test_no_entry_of_the_default_book_has_fewer_than_three_figures():
    # Poisson sums keep four decimals, as in every other book.
    for printed in (each for each in default_tables() if "mean" not in each.fields):
        figures = {len(record[-1].replace(".", "").lstrip("-0")) for record in printed.records}
        assert not figures & {1, 2}, printed.caption


@needs("pdflatex")
def test_awkward_text_prints_as_typed(tablegen, write, tmp_path):
    assert tablegen("handbook", write(SMALL, "book.toml"), "-o", tmp_path / "book.pdf").status == 0
    text = "".join(pdf_text(tmp_path / "book.pdf").split())
    assert AWKWARD.replace(" ", "") in text
    assert 'α≤5%--"so"[x]' in text
    assert AWKWARD in subprocess.check_output(["pdfinfo", tmp_path / "book.pdf"], text=True)
    foreign = write(SMALL.replace("α", "語"), "book.toml")
    tablegen("handbook", foreign, "-o", tmp_path / "book.pdf").refused("Unicode character", ".html")


def test_html_is_self_contained_and_markdown_has_true_minus_signs(tablegen, write, tmp_path):
    for name in ("book.html", "book.md"):
        assert tablegen("handbook", write(SMALL, "book.toml"), "-o", tmp_path / name).status == 0
        assert "−2.1555" in (tmp_path / name).read_text("utf-8")
    html = (tmp_path / "book.html").read_text("utf-8")
    assert not re.search(r"src=|<link|https?:(?!//www.w3.org/1998/Math)|<b> \|", html)
    assert html.count('id="calculator"') == html.count("<form") == 1
    assert html.count('href="#calculator"') >= 2
    assert set(re.findall(r'href="#([^"]+)"', html)) <= set(re.findall(r'id="([^"]+)"', html))


def test_a_markdown_link_leads_to_the_chapter_that_holds_its_table(tablegen, write, tmp_path):
    spec = "[[table]]\nfamily = 'mtbf'\n[[table]]\nfamily = 'median'\nn = 5\n"
    assert tablegen("handbook", write(spec, "book.toml"), "-o", tmp_path / "book.md").status == 0
    links = re.findall(r"\[Table (\d)\]\(#(.*?)\)", (tmp_path / "book.md").read_text("utf-8"))
    assert links == [("1", "mtbf-and-failure-rate")] * 2 + [("2", "the-median")]


def test_no_tex(tablegen, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    tablegen("handbook -o", tmp_path / "book.pdf").refused("needs TeX")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("titel = 'x'", "did you mean 'title'"),
        ("[[table]]\nfamily = 'mean'\nconfidense = 0.9", "did you mean 'confidence'"),
        ("[[table]]\nfamily = 'mean'\ndigits = 'four'", "whole number"),
        ("[[table]]\nfamily = 'mean'\nn = '2:9000'\n" * 2, "past the limit"),
        ("title = 'x'", "needs the key 'table'"),
        (SMALL + "[[figure]]\nfamily = 'mtbf'", "add a table of mtbf"),
        (SMALL + "[[figure]]\nfamily = 'mean'\nq = '0.01:0.2:0.01'", "at most 12 curves"),
        (SMALL + "[[figure]]\nfamily = 'mean'\nn = 5", "from 2 to 300 numbers"),
    ],
)
def test_bad_specifications(tablegen, write, tmp_path, text, words):
    tablegen("handbook", write(text, "book.toml"), "-o", tmp_path / "book.md").refused(words)


def test_an_input_is_never_overwritten(tablegen):
    specification = ROOT / "data" / "handbook.toml"
    tablegen("handbook", specification, "-o", specification).refused("also an input")


@needs("pdflatex")
def test_a_greek_title(tablegen, write, tmp_path):
    book = write(SMALL.replace(AWKWARD, "Πίνακες"), "book.toml")
    assert tablegen("handbook", book, "-o", tmp_path / "book.pdf").status == 0


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["md", "tex", "html", "xlsx"])
def test_every_table_of_the_book_verifies(tablegen, tmp_path, suffix):
    assert tablegen("handbook -o", tmp_path / f"book.{suffix}").status == 0
    check_that_all_verify(tmp_path / f"book.{suffix}")


@pytest.mark.parametrize("suffix", ["md", "html"])
@pytest.mark.parametrize(
    "section",
    [
        "family = 'scale-ratio'\nm1 = '3:6'\nm2 = [4, 9]",
        "family = 'fixed-plan'\nfailures = '0:5'",
        "family = 'shortest'\nn = '4:7'\nconfidence = 0.9",
    ],
    ids=["two counts", "discrimination", "ends of an interval"],
)
def test_the_verifier_reads_the_books_headers(tablegen, write, tmp_path, section, suffix):
    book = tmp_path / f"book.{suffix}"
    assert tablegen("handbook", write(f"[[table]]\n{section}", "b.toml"), "-o", book).status == 0
    assert {cell.verdict for cell in verify(book).cells} == {"correct"}


def test_a_workbook_holds_numbers_and_never_a_formula(tablegen, write, tmp_path):
    book = write("[[table]]\nfamily = 'mean'\nn = 3\nnote = '=1+1'\n", "book.toml")
    assert tablegen("handbook", book, "-o", tmp_path / "book.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "book.xlsx").worksheets[-1]
    cells = {cell.value: cell for row in sheet.iter_rows() for cell in row}
    assert cells[-2.1555].number_format == "0.0000" and sheet.freeze_panes
    assert cells["=1+1"].data_type == "s"


def test_a_workbook_prints_one_page_wide_with_its_headers_repeated(tablegen, write, tmp_path):
    book = write("paper = 'letter'\n[[table]]\nfamily = 'mean'\nn = '2:99'\n", "book.toml")
    assert tablegen("handbook", book, "-o", tmp_path / "book.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "book.xlsx")["Table 1"]
    setup = sheet.page_setup
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (setup.fitToWidth, setup.fitToHeight, setup.paperSize) == (1, 0, 1)
    assert (sheet.print_title_rows, sheet.freeze_panes) == ("$1:$5", "B6")


def test_a_terminal_gets_aligned_columns(tablegen, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    text = tablegen("table tolerance --n 2,19 --content 0.95").out
    rows = re.findall(r"^ *(?:2|19) .*", text, re.MULTILINE)
    assert "|" not in text and len(rows) == 2 and len(rows[0]) == len(rows[1])


def test_a_table_in_python(tablegen):
    printed = table("mean", n=range(3, 6), q=[0.05, 0.95])
    assert str(printed) == tablegen("table mean --n 3:5 --q 0.05,0.95").out
    assert "<table" in printed._repr_html_()


def test_macros_and_set_blocks_escape_once(tablegen, write):
    body = "{% macro m() %}{{ title }}{% endmacro %}{% set s %}{{ title }}{% endset %}"
    template = write(body + "{{ title }}/{{ m() }}/{{ s }}", "book.tex.j2")
    book = write(SMALL.replace(AWKWARD, "R&D"), "book.toml")
    output = template.with_name("book.tex")
    assert tablegen("handbook", book, "--template", template, "-o", output).status == 0
    assert output.read_text("utf-8").strip() == r"R\&D/R\&D/R\&D"


def test_symbols_in_the_note_on_interpolation_are_typeset(tablegen, write, tmp_path):
    specification = write('[[table]]\nfamily = "mean"\nn = [10, 20, 40]\n', "book.toml")
    tablegen("handbook", specification, "-o", tmp_path / "book.md")
    text = (tmp_path / "book.md").read_text("utf-8")
    assert re.search(r"Between values of \$n\$, interpolate linearly in [^;]*\$n\$;", text)


def test_a_users_note_is_not_searched_for_symbols(tablegen, write, tmp_path):
    specification = write('[[table]]\nfamily = "mean"\nn = [10, 20]\nnote = "1/d, $5"\n', "b.toml")
    tablegen("handbook", specification, "-o", tmp_path / "book.md")
    text = (tmp_path / "book.md").read_text("utf-8")
    assert "Between values of $n$" in text
    assert r"1/d, \$5" in text


def markdown_of(tablegen, write, tmp_path, section):
    tablegen("handbook", write(f"[[table]]\n{section}", "book.toml"), "-o", tmp_path / "book.md")
    return (tmp_path / "book.md").read_text("utf-8")


def test_survival_with_a_known_location_is_interpolated_in_logarithms(tablegen, write, tmp_path):
    section = "family = 'survival'\nn = 4\nlocation = 'known'\nt = [0.5, 1]"
    text = markdown_of(tablegen, write, tmp_path, section)
    assert "interpolate the logarithm of the entry linearly in $t$" in text
    axes = {"n": 4, "location": "known", "confidence": 0.95, "side": "lower"}
    low, middle, high = tt.factor("survival", t=[0.5, 0.75, 1], **axes)
    assert math.sqrt(low * high) == pytest.approx(middle)


def test_where_entries_cross_zero_the_error_is_absolute(tablegen, write, tmp_path):
    section = "family = 'tolerance'\nn = [20, 60]\ncontent = 0.9\nside = 'lower'"
    text = markdown_of(tablegen, write, tmp_path, section)
    stated = re.search(r"linearly in 1/\$n\$; the worst error midway is ([\d.]+\d)\.", text)[1]
    axes = {"content": 0.9, "confidence": 0.95, "side": "lower"}
    low, middle, high = tt.factor("tolerance", n=[20, 40, 60], **axes)
    share = (1 / 40 - 1 / 20) / (1 / 60 - 1 / 20)
    assert 0.9 * float(stated) < abs(low + share * (high - low) - middle) <= float(stated)


@pytest.mark.parametrize(
    ("family", "is_one_sided"),
    [("prediction", True), ("shortest", False), ("two-sided-tolerance", False), ("median", False)],
)
def test_a_table_says_whether_its_limits_are_one_sided(
    tablegen, write, tmp_path, family, is_one_sided
):
    text = markdown_of(tablegen, write, tmp_path, f"family = '{family}'\nn = [5, 6]")
    assert bool(re.search(r"Throughout: .*one-sided limits", text)) == is_one_sided
    assert ("two-sided lower |" in text) != is_one_sided
