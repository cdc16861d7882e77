import subprocess
from fractions import Fraction

import pytest
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st
from support import (
    AWKWARD,
    CORNERS,
    ROOT,
    ball,
    corner_flags,
    needs,
    percentile_lies_in,
    records,
    shown,
)

from tablegen._catalog.listing import EXACT_FAMILIES, cells, requested_grid
from tablegen._catalog.rounding import rounded_text
from tablegen._exact.precision import working_digits
from tablegen._print.render import _environment, escape_csv, escape_markdown

# These take seconds in mpmath, so the quick run checks fewer of their corners.
SMALLER_CORNERS = {
    "prediction": {"n": "2", "order": "1,3", "of": "3,40"},
    "two-sided-tolerance": {"n": "2"},
}


@pytest.mark.parametrize(
    ("name", "axes"),
    [
        *((name, CORNERS[name]) for name in EXACT_FAMILIES if name not in SMALLER_CORNERS),
        *((name, CORNERS[name] | axes) for name, axes in SMALLER_CORNERS.items()),
        *(pytest.param(name, CORNERS[name], marks=pytest.mark.slow) for name in SMALLER_CORNERS),
        ("survival", CORNERS["survival"] | {"location": "known"}),
    ],
)
def test_doubles_and_mpmath_agree_within_the_stated_bound(name, axes):
    family, checked = EXACT_FAMILIES[name], 0
    for cell in filter(family.occurs, cells(requested_grid(family, axes))):
        if name == "truncated" and cell["ratio"] - cell["n"] > -0.1 and cell["conditional"]:
            continue
        value, error = family.estimate(cell)
        with working_digits(35):
            assert float(family.exact(cell)) == pytest.approx(value, abs=error / 10, rel=0), cell
        promises = family.confidence(cell) is not None and not (name == "survival" and value == 1)
        known_target = cell.get("location") != "known" or cell.get("c", 1) > 0
        if (0 < abs(value) < 1e300 or "n" in cell) and value < 1e300 and promises and known_target:
            assert family.true_confidence(cell, value) == pytest.approx(
                float(family.confidence(cell)), abs=1e-9
            ), cell
        checked += 1
    assert checked > 3


@pytest.mark.parametrize("digits", [0, 4, 12, 15, 50])
def test_every_digit_is_proved_by_arb(tablegen, digits):
    command = f"table tolerance --n 2,19,700 --content 0.9,0.999 --format csv --digits {digits}"
    for row in records(tablegen(command)):
        lower, content = row["side"] == "lower", Fraction(row["content"])
        value, half = Fraction(row["value"]), Fraction(1, 2 * 10**digits)
        assert len(row["value"].partition(".")[2]) == digits
        q, share, n = (
            Fraction("0.05" if lower else "0.95"),
            content if lower else 1 - content,
            int(row["n"]),
        )
        assert percentile_lies_in(
            value - half, value + half, q, n, n, lambda s=share: -ball(s).log()
        )


def test_fifty_digits_of_a_gamma_quantile(tablegen):
    [row] = records(
        tablegen("table test-length --failures 7 --confidence 0.9 --digits 50 --format csv")
    )
    with ctx.workprec(400):
        low, high = (ball(Fraction(row["value"]) + Fraction(s, 2 * 10**50)) for s in (-1, 1))
        assert low.gamma_lower(8, regularized=1) < ball("0.9") < high.gamma_lower(8, regularized=1)


@given(st.integers(2, 300), st.integers(0, 400), st.integers(1, 999), st.integers(1, 20))
def test_safe_rounding_never_loses_confidence(n, c, q, digits):
    cell = {"n": n, "c": Fraction(c, 100), "q": Fraction(q, 1000)}
    value = Fraction(rounded_text(EXACT_FAMILIES["percentile"], cell, digits, safe=True))
    unit, hair = Fraction(1, 10**digits), Fraction(1, 10**60)
    low, high = (value - unit, value + hair) if q > 500 else (value - hair, value + unit)
    assert percentile_lies_in(low, high, cell["q"], n, n, cell["c"])


def test_values_exactly_on_a_boundary(tablegen):
    # At n = 2 and c = 0 the percentile is 1 - 1/q.
    command = "table percentile --n 2 --c 0 --format csv --q"
    assert [r["value"] for r in records(tablegen(f"{command} 0.5,0.8 --round safe"))] == [
        "-1.0000",
        "-0.2500",
    ]
    assert records(tablegen(f"{command} 0.8 --digits 1"))[0]["value"] == "-0.2"


def test_the_papers_layouts(tablegen):
    assert (
        "| 19 | 0.5634 (0.5450) | 0.6473 (0.6399) | 0.6947 (0.6914) | 1.5586"
        in tablegen("table mean --with-approx").out
    )
    assert (
        "| 19 | -0.0568 (-0.0570) | 3.6796 (3.6761) | -0.1188 (-0.1201) |"
        in tablegen("table tolerance --with-approx").out
    )


def test_any_axis_can_be_the_rows(tablegen):
    lines = tablegen("table tolerance --n 5,6 --side lower --rows content").out.splitlines()
    assert "| content | n = 5 | n = 6 |" in lines
    assert "| 0.90 | -0.8538 | -0.6043 |" in lines


def test_truncated_tables_list_only_ratios_that_occur(tablegen):
    found = records(
        tablegen(
            "table truncated --n 9 --ratio 3,3.25,3.5,4.5,5,8,8.5,9,10 --alpha 5% --format csv"
        )
    )
    assert [row["ratio"] for row in found] == ["3", "3.5", "4.5", "8", "8.5"]


def test_mtbf_factors_match_nist(tablegen):
    found = records(tablegen("table mtbf --failures 2 --confidence 0.95 --format csv"))
    assert [400 * float(row["value"]) for row in found] == [shown("127"), shown("2251")]


@pytest.mark.parametrize("name", EXACT_FAMILIES)
def test_a_single_table_states_its_own_rule(tablegen, name):
    sizes = "--n 5" if "n" in EXACT_FAMILIES[name].axes else ""
    if name == "chi-square":
        sizes = "--failures 0:3"
    text = tablegen(f"table {name} {sizes}").out
    assert text.count("Test: ") == text.count("Model: ") == text.count("Rule: ") == 1


@pytest.mark.parametrize("form", ["markdown", "c"])
def test_a_plain_chi_square_table_says_nothing_of_life_tests(tablegen, form):
    text = tablegen(f"table chi-square --df 1:3 --format {form}").out
    assert "percentile is exact" in text
    assert not any(word in text for word in ("FIT", "fail", "Test"))


def test_the_rule_follows_the_location(tablegen):
    unknown, known = (
        tablegen(f"table mean --n 5 --location {x}").out for x in ("unknown", "known")
    )
    assert "limit = smallest time + entry × scale estimate" in unknown
    assert "limit = location + entry × scale estimate" in known and "smallest" not in known


def test_the_guarantee_follows_the_table(tablegen):
    for command, is_conservative in (
        ("mtbf --terminated time", True),
        ("mtbf --terminated failure", False),
        ("truncated-by-failures --n 3", True),
        ("truncated --n 3", False),
        ("tolerance --n 5 --side two-sided", True),
        ("tolerance --n 5 --side lower,upper", False),
    ):
        assert ("conservative" in tablegen(f"table {command}").out) == is_conservative


def test_significant_figures_line_up_in_a_terminal(tablegen, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    text = tablegen("table percentile --n 2,100 --c 0 --q 0.995 --significant 3").out
    first, second = (line for line in text.splitlines() if "-0.00" in line)
    assert (first.split()[1], second.split()[1]) == ("-0.00503", "-0.0000506")
    assert first.index(".") == second.index(".")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("tolerence", "did you mean 'tolerance'"),
        ("mean --content 0.9", "no axis content"),
        ("mean --q 95", "q must be between"),
        ("mean --n 2.5", "whole number"),
        ("mean --n 9:3", "rising"),
        ("mean --n 1", "at least 2"),
        ("mean --n 5 --m 6", "m exceeds n"),
        ("mean --n 2:9999999", "past the limit"),
        ("mean --n 2:50000", "past the limit"),
        ("mean --digits 51", "digits must"),
        ("mean --rows side", "rows must"),
        ("percentile --c 1 --p 0.5", "not both"),
        ("mtbf --with-approx", "no approximation"),
    ],
)
def test_bad_requests(tablegen, flags, words):
    tablegen(f"table {flags}").refused(words)


def test_own_templates(tablegen, write, tmp_path):
    template = write(
        "{{ table.caption }}{% for row in table.records %};{{ row[-1] }}{% endfor %}", "own.tex.j2"
    )
    assert (
        tablegen("table mean --n 19 --q 0.975 --title A&B --template", template).out
        == r"A\&B;1.7014"
    )
    output = write("kept", "out.md")
    tablegen("table mean --template", write("{{ tabel.caption }}"), "-o", output).refused("tabel")
    assert output.read_text("utf-8") == "kept"


@pytest.mark.parametrize("verb", ["include", "extends"])
def test_own_templates_name_shipped_ones_without_their_folder(tablegen, write, verb):
    template = write(f'{{% {verb} "table.md.j2" %}}', "own.md.j2")
    usual = tablegen("table mean --n 19 --format markdown").out
    assert tablegen("table mean --n 19 --template", template).out == usual


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("\n{% if %}", "own.j2: line 2"),
        ("{{ 1 / 0 }}", "own.j2: division by zero"),
        ("{{ [].index(1) }}", "own.j2"),
        ("{% include 'lost.j2' %}", "'lost.j2' not found"),
        (r"{{ '\ud800' }}", "not valid UTF-8"),
    ],
)
def test_a_fault_in_an_own_template_is_bad_input(tablegen, write, tmp_path, source, words):
    template = write(source, "own.j2")
    tablegen("table mean --n 5 --template", template, "-o", tmp_path / "out.md").refused(words)


def test_every_shipped_template_is_found_by_its_name_alone():
    paths = list((ROOT / "templates").rglob("*.j2"))
    assert len({path.name for path in paths}) == len(paths) > 0
    loader = _environment("markdown").loader
    assert {path.name for path in paths} <= set(loader.list_templates())


def test_text_stays_text(tablegen):
    html = tablegen("table mean --n 5 --format html --title", AWKWARD).out
    assert r"R&amp;D 5% a_b \end &lt;b&gt; | {{ 7*7 }}" in html
    assert (
        r"R\&D 5% a\_b \\end \<b\> \| {{ 7\*7 }}"
        in tablegen("table mean --n 5 --note", AWKWARD).out
    )
    assert escape_markdown("1. one") == r"1\. one"
    assert escape_csv('=1+1,"x"') == '"\'=1+1,""x"""'


@pytest.mark.slow
@needs("pdflatex")
def test_latex_compiles_alone_and_as_input_within_the_margins(tablegen, tmp_path):
    tables = [
        ["mean", "--with-approx", "--title", AWKWARD],
        ["tolerance", "--with-approx"],
        ["percentile", "--n", "2:4", "--digits", "50", "--with-approx"],
        ["tolerance", "--n", "2:80", "--side", "lower,two-sided", "--rows", "side,content"],
        *([name, *corner_flags(name)] for name in EXACT_FAMILIES),
    ]
    for number, flags in enumerate(tables):
        assert tablegen("table", *flags, "-o", tmp_path / f"t{number}.tex").status == 0
    inputs = "".join(f"\\input{{t{number}}}" for number in range(len(tables)))
    (tmp_path / "all.tex").write_text(
        r"\documentclass{article}\usepackage[textwidth=170mm]{geometry}"
        r"\usepackage{booktabs,longtable,siunitx}\begin{document}" + inputs + r"\end{document}"
    )
    for name in ("t0", "t1", "all", "all"):
        ran = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", name], cwd=tmp_path, capture_output=True
        )
        assert ran.returncode == 0, ran.stdout.decode(errors="replace")[-2000:]
        assert b"Overfull \\hbox" not in ran.stdout


@pytest.mark.parametrize("family", ["mean", "tolerance"])
def test_the_papers_tables_fit_the_page_unsplit(tablegen, family):
    latex = tablegen(f"table {family} --with-approx --format latex").out
    assert latex.count(r"\begin{longtable}") == 1
