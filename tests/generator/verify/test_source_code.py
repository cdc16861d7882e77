"""Tables in source code."""

import pytest
from scipy import stats
from support import DATA, corner_flags
from verifying import chi_square_list as values
from verifying import slow_but_for, tally, wrong_cells

from tablegen import verify
from tablegen._catalog.listing import EXACT_FAMILIES


def test_a_fault_is_told_as_file_line_and_column(tablegen):
    path = DATA / "cases" / "tables" / "misprint-in-c-array.c"
    ran = tablegen("verify", path)
    assert f"\n{path}:4:5: (df = 7, q = 0.95) wrong, printed 14.607, should be 14.067" in ran.out


def test_the_file_is_never_run(write, tmp_path):
    text = f"open({str(tmp_path / 'ran')!r}, 'w')\nT = [{values(range(1, 9))}]\n"
    assert tally(verify(write(text, "t.py"))) == (8, 0, 0, 0)
    assert not (tmp_path / "ran").exists()


def test_comments_and_strings_hold_no_table(write):
    old = values(range(1, 9)).replace("7.815", "7.185")
    text = f'/* {{{old}}} */\nchar *s = "{{{old}}}";\ndouble t[] = {{{values(range(1, 9))}}};'
    assert tally(verify(write(text, "t.c"))) == (8, 0, 0, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"# chi-square at 99%\nT = [{values(range(1, 9))}]", "99% is really 95%"),
        (f"CHI2_99 = [{values(range(1, 9))}]", "99% is really 95%"),
        (
            f"# for 1 to 8 degrees of freedom\nT = [{values(range(2, 10))}]",
            "a degree of freedom off",
        ),
        (f"chi_square_table = [{values(range(2, 18, 2), form='.3f')}]", None),
    ],
)
def test_comments_and_names_are_claims(tablegen, write, text, words):
    ran = tablegen("verify", write(text, "t.py"))
    assert ran.status == bool(words)
    assert not words or (words in ran.out and "t.py:" + str(text.count("\n") + 1) in ran.out)


@pytest.mark.parametrize("start", ["", "0, ", "-1, ", "NAN, ", "0.0, 0.0, "])
def test_places_that_are_only_filled_are_not_accused(write, start):
    result = verify(write(f"double t[] = {{{start}{values(range(1, 12))}, 0}};", "t.c"))
    assert tally(result)[:3] == (11, 0, 0)


JUMPING = [*range(1, 31), *range(40, 101, 10)]


@pytest.mark.parametrize("planted", [None, 29, 30, 40, 50, 100])
def test_a_list_may_go_on_in_tens(write, planted):
    text = f"T = [{values(JUMPING)}]"
    if planted:
        right = values([planted])
        text = text.replace(right, f"{float(right) + 0.09:.3f}")
    result = verify(write(text, "t.py"))
    assert [cell.axes["df"] for cell in result.cells] == JUMPING
    assert [cell.axes["df"] for cell in wrong_cells(result)] == ([planted] if planted else [])


def test_a_value_that_was_left_out_makes_the_later_ones_wrong(write):
    result = verify(write(f"T = [{values(df for df in range(1, 21) if df != 14)}]", "t.py"))
    assert [cell.axes["df"] for cell in wrong_cells(result)] == list(range(14, 20))


def test_labels_in_comments_and_in_lists_beside(write):
    dfs = (1, 2, 5, 10, 20, 50)
    rows = [f"[{values([df], 0.9)}, {values([df], 0.99)}]," for df in dfs]
    commented = "\n".join(f"{row}  # df = {df}" for df, row in zip(dfs, rows, strict=True))
    beside = f"DFS = {list(dfs)}\nALPHAS = [0.1, 0.01]\nT = [{' '.join(rows)}]"
    for text in (f"T = [\n{commented}\n]", beside):
        assert tally(verify(write(text, "t.py"))) == (12, 0, 0, 0)


@pytest.mark.parametrize(
    "statement", ["case {}:\n return {};", "t[{}] = {};", "if (df == {}) {{ return {}; }} else"]
)
def test_a_table_that_is_built_a_statement_at_a_time(write, statement):
    text = "\n".join(statement.format(df, values([df])) for df in (1, 2, 3, 4, 5, 10))
    assert tally(verify(write(f"double f(int df) {{\n{text}\n}}", "t.java"))) == (6, 0, 0, 0)


def test_full_doubles_and_padding_are_not_accused(write):
    padded = values(range(1, 9), form=".2f").replace(",", "00,") + "00"
    for text in (values(range(1, 9), form=""), padded):
        assert tally(verify(write(f"T = [{text}]", "t.py"))) == (8, 0, 0, 0)


def test_code_with_no_table_and_broken_code(tablegen, write):
    tablegen("verify", write("int main() { return f(1, 2)); }", "t.c")).refused("no table")
    tablegen("verify", write("x = " + "[" * 5000 + values(range(1, 9)), "t.py")).refused(
        "brackets over 50 deep"
    )


@pytest.mark.parametrize("name", slow_but_for(EXACT_FAMILIES, "mtbf", "scale-ratio"))
@pytest.mark.parametrize(("language", "suffix"), [("c", "h"), ("python", "py"), ("js", "js")])
def test_our_own_arrays_read_back(tablegen, write, name, language, suffix):
    for style in ([], ["--round", "safe", "--digits", "2"]):
        ran = tablegen(f"table {name} --format {language}", *corner_flags(name), *style)
        result = verify(write(ran.out, f"table.{suffix}"))
        assert (result.family, result.contradictions) == (name, [])
        assert tally(result)[1:] == (0, 0, 0)


def test_our_own_array_once_edited(tablegen, write):
    text = tablegen("table mean --n 19 --q 0.975 --format python").out
    assert tally(verify(write(text, "t.py"))) == (1, 0, 0, 0)
    text = tablegen("table mean --n 3:9 --q 0.975 --format python").out
    assert tally(verify(write(text.replace("3.8533", "3.8353"), "t.py"))) == (6, 0, 1, 0)
    short = write(text.replace("3.8533,", ""), "t.py")
    tablegen("verify", short).refused("has 6 values, but its axes call for 7")


def test_a_run_of_inaccurate_values_is_judged_and_not_lost(write):
    drifting = ", ".join(f"{stats.chi2.ppf(0.95, df) + 0.05:.3f}" for df in range(21, 27))
    result = verify(write(f"T = [{values(range(1, 21))}, {drifting}]", "t.py"))
    assert tally(result) == (20, 0, 6, 0)


def test_other_lists_in_the_file_are_not_accused(write):
    steps = ", ".join(f"{tenths / 10}" for tenths in range(1, 31))
    result = verify(write(f"STEPS = [{steps}]\nT = [{values(range(1, 9))}]", "t.py"))
    assert tally(result) == (8, 0, 0, 30)


def test_a_fence_that_was_pasted_with_the_code(write):
    result = verify(write(f"```json\n[{values(range(1, 9))}]\n```\n", "t.json"))
    assert (tally(result), result.cells[0].line) == ((8, 0, 0, 0), 2)


def test_the_arguments_of_a_call_are_no_row_of_the_list_beside_them(write):
    text = f"assert allclose(bound(arange(4), 0.0, 0.80), [{values(range(1, 5))}], rtol=1e-3)"
    assert tally(verify(write(text, "t.py"))) == (4, 0, 0, 0)
    text = f"check(2.5, 0.80, [{values(range(1, 9))}])"
    assert tally(verify(write(text, "t.py"))) == (8, 0, 0, 0)


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("t.java", "t[{row}] = new double[]{{{low}, {high}}};"),
        ("t.c", "t[{row}][0] = {low}; t[{row}][1] = {high};"),
        ("t.m", "t({df}, 1) = {low};\nt({df}, 2) = {high};"),
    ],
)
def test_an_array_that_is_filled_by_index(write, name, statement):
    text = "\n".join(
        statement.format(row=df - 1, df=df, low=values([df], 0.9), high=values([df]))
        for df in range(1, 9)
    )
    result = verify(write(text.replace("14.067", "14.607"), name))
    assert (tally(result), result.contradictions) == ((15, 0, 1, 0), [])


@pytest.mark.parametrize(
    ("name", "arm", "first", "last"),
    [
        ("t.rs", "{} => {},", "", "_ => { let n = df as f64; n + 2.3 * n.sqrt() }"),
        ("t.rs", "{} => {},", "0 => { log(); 0.0 }", '_ => panic!("too many"),'),
        ("t.kt", "{} -> {}", "", "else -> { val n = df; n + 2.3 * sqrt(n) }"),
    ],
)
def test_a_match_with_arms_of_code(write, name, arm, first, last):
    arms = [first, *(arm.format(df, values([df])) for df in range(1, 9)), last]
    assert tally(verify(write("match (df) {\n" + "\n".join(arms) + "\n}", name))) == (8, 0, 0, 0)


FIRST_FIVE, NEXT_FIVE = values(range(1, 6)), values(range(6, 11))


@pytest.mark.parametrize(
    "lines",
    [
        [f"      DATA CHI95 /{FIRST_FIVE}, {NEXT_FIVE}/"],
        [f"\tDATA CHI95 /{FIRST_FIVE},", f"\t1 {NEXT_FIVE}/"],
        [f"      DATA CHI95 /{FIRST_FIVE},", "C     1.5, 2.5", f"     1{NEXT_FIVE}/"],
        [f"{f'      DATA T /{FIRST_FIVE},':72}00000010", f"{f'     *{NEXT_FIVE}/':72}CHI00020"],
    ],
)
def test_fortran_in_fixed_form(write, lines):
    assert tally(verify(write("\n".join(lines) + "\n", "t.f"))) == (10, 0, 0, 0)


def test_an_array_past_the_limit_is_not_even_lexed(tablegen, write, monkeypatch):
    monkeypatch.delattr("tablegen._verify.extract.code_tables.read_code")
    path = write("double t[] = {" + "1.25, " * 400_000 + "};", "t.c")
    tablegen("verify", path).refused("more than 200,000 values")


def test_a_range_stands_for_its_first_end(write):
    ends = [values([df], q) for df in range(1, 6) for q in (0.9, 0.95)]
    rows = (
        f"{df} => {{ 0.1 => ({low}...{high}), 0.05 => ({high}..@most) }}"
        for df, low, high in zip(range(1, 6), ends[::2], ends[1::2], strict=True)
    )
    assert tally(verify(write("T = { " + ",\n".join(rows) + " }", "t.rb"))) == (10, 0, 0, 0)


def test_a_table_is_whole_however_long_the_comments_in_it(write):
    gap = ", # " + "words " * 400 + "\n"
    text = f"T = [{values(range(1, 6))}{gap}{values([6])}{gap}{values([7])}]\n" + "pass\n" * 2000
    assert tally(verify(write(text, "t.py"))) == (7, 0, 0, 0)


def test_a_list_that_looks_like_headers_alone(tablegen, write):
    text = "T = {a.key: 0.5, b.key: 1.4, c.key: 2.5, d.key: 3.5, e.key: most}"
    assert tablegen("verify", write(text, "t.py")).status == 2


@pytest.mark.parametrize(
    "values",
    [
        "0.6, 0.7, 2.0, 0.8, 0.9, 1.5",
        "-1.827, -2.561, -4.573, -9.842",
        "[1.25, 8.41], [2.75, 3.17], [1.95, 5.52]",
    ],
)
def test_a_bare_list_that_cannot_be_ours_is_not_searched(tablegen, write, monkeypatch, values):
    monkeypatch.delattr("tablegen._verify.checker.ReadingSearch")
    tablegen("verify", write(f"t = [{values}]", "t.py")).refused("no table we know")
