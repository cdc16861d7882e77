"""Nothing is accused unless chance cannot explain the agreement, and all advice works."""

import math
import random
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats
from support import DATA, words_of
from verifying import tally, wrong_cells

from tablegen import verify
from tablegen._catalog.listing import EXACT_FAMILIES
from twoexp_tables import InputError

CASES = DATA / "cases/tables"


def array(values, digits=3, comment=""):
    return f"# {comment}\nT = [{', '.join(f'{x:.{digits}f}' for x in values)}]\n"


def chi_squares(q, count):
    return [stats.chi2.ppf(q, df) for df in range(1, count + 1)]


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("misprint-in-values-headed-like-labels.md", (15, 0, 1)),
        ("derived-column-with-a-level.md", (10, 0, 0)),
        ("two-count-columns.md", (12, 0, 0)),
        ("filler-row-and-columns.c", (23, 0, 1)),
        ("levels-only.md", (6, 0, 1)),
    ],
)
def test_only_the_misprints_are_accused(name, verdicts):
    result = verify(CASES / name)
    assert (tally(result)[:3], result.contradictions, result._doubts) == (verdicts, [], {})


def test_one_column_that_fits_by_chance_accuses_no_other(tablegen):
    ran = tablegen("verify", CASES / "binomial-sizes.md")
    ran.refused("no table we know")
    assert "--strict" not in ran.err


@pytest.mark.parametrize("level", [math.log(2), 1.0, math.log(10)])
def test_nearly_constant_numbers_prove_nothing(write, level):
    drift = [level + 0.0013 * (step - 8) for step in range(24)]
    with pytest.raises(InputError, match="no table"):
        verify(write(array(drift, digits=2), "t.py"))


@pytest.mark.slow
def test_smooth_curves_are_not_accused(write):
    generator = random.Random(1)
    for _ in range(100):
        start, rise, power = (generator.uniform(0, most) for most in (4, 3, 1.2))
        power *= generator.choice([1, -1])
        curve = [start + rise * step**power for step in range(1, generator.randint(6, 30))]
        with pytest.raises(InputError, match="no table"):
            verify(write(array(curve, generator.randint(1, 3), "chi-square"), "t.py"))


@pytest.mark.parametrize("entry", ["11 approx", "unknown"])
def test_a_row_with_words_for_a_value_is_reported(write, entry):
    result = verify(write(f"df,0.95\n1,3.841\n2,5.991\n3,7.815\n4,9.488\n5,{entry}\n"))
    assert tally(result) == (4, 0, 0, 1)
    assert result.cells[-1].printed == entry


@pytest.mark.parametrize("at", [3, 11, 16])
def test_a_value_of_a_later_row_does_not_relabel_its_own(write, at):
    values = chi_squares(0.95, 20)
    values[at] = stats.chi2.ppf(0.95, 30)
    result = verify(write(array(values), "t.py"))
    assert [cell.axes["df"] for cell in wrong_cells(result)] == [at + 1]


def test_rounding_up_throughout_is_said(write):
    rows = (f"{r},{math.ceil(50 * stats.chi2.ppf(0.95, 2 * r + 2)) / 100:.2f}" for r in range(20))
    result = verify(write("Errors,95%\n" + "\n".join(rows)))
    assert "The whole table is rounded up." in result.notes


def test_a_sizeable_table_that_is_skipped_is_named(write):
    noise = [math.sin(step * step) for step in range(40)]
    result = verify(write(array(chi_squares(0.95, 8)) + array(noise).replace("T", "U"), "t.py"))
    assert result._passed_over == [(4, 40)]


def test_a_table_with_a_false_title_is_in_doubt(write):
    result = verify(write(array(chi_squares(0.95, 8), comment="chi-square at 99%"), "t.py"))
    assert result.contradictions
    assert sorted(result._doubts) == list(range(8))


@pytest.mark.parametrize(
    ("name", "text", "flags", "summary"),
    [
        ("few digits.csv", "df,0.95\n1,4\n2,6\n3,8\n4,19\n", "", "3 correct"),
        ("t.csv", "df;0,95\n1;4\n2;6\n3;8\n4;19\n", "--decimal comma", "3 correct"),
        ("t.csv", "r,a\n0,3.0\n1,4.7\n2,6.3\n3,8.7\n", "", "3 correct"),
    ],
)
def test_advice_works_when_it_is_followed(tablegen, write, name, text, flags, summary):
    ran = tablegen(f"verify {flags}", write(text, name))
    ran.refused("by chance", "run: tablegen verify")
    _, *command = words_of(ran.err.partition("run: ")[2])
    assert summary in tablegen(*command).out


def test_a_plain_array_is_judged_as_told_once_its_level_is_given(tablegen, write):
    path = write(array(chi_squares(0.99, 8)), "t.py")
    tablegen("verify --family chi-square --strict", path).refused("--set q=")
    assert "8 correct" in tablegen("verify --family chi-square --strict --set q=0.99", path).out


CELLS = """0 1 2 3 19 -1 0.0 0.05 0.9 0.95 95% 3.841 5.991 7.815 9.488 2.996 1e-300 1e90 99999999
    inf nan - n df r q value lower upper approx n=5 (1.2) 1,5 _"""
SHAPES = {
    "t.csv": ("{}", "{}\n", ","),
    "t.txt": ("{}", "{}\n", " "),
    "t.md": ("{}", "| {} |\n", " | "),
    "t.py": ("T = [{}]", "[{}],\n", ", "),
    "t.c": ("double t[] = {{{}}};", "{},\n", ", "),
}
FLAGS = """--strict --strict --strict --set=q=0.95 --set=confidence=0.9 --set=n=5 --set=df=3
    --set=side=two-sided --set=failures=0 --set=rounding=safe --columns=confidence --columns=n
    --value=value --value=0.9 --against=mna --against=fisher --against=none --decimal=comma
    --format=json --format=markdown"""


@st.composite
def damaged_tables(draw):
    """The name and text of a table of chi-square, with parts left out and cells replaced."""
    rows = [["df", "0.9", "0.95"]]
    rows += [
        [str(df), *(f"{x:.3f}" for x in stats.chi2.ppf([0.9, 0.95], df))] for df in range(1, 7)
    ]
    top, left = draw(st.integers(0, 1)), draw(st.integers(0, 2))
    rows = [row[left:] for row in rows[top : draw(st.integers(2, 7))]]
    damage = st.tuples(st.integers(0, 6), st.integers(0, 3), st.sampled_from(CELLS.split()))
    for at, place, cell in draw(st.lists(damage)):
        rows[at % len(rows)][place : place + 1] = [cell.strip("_")]
    name = draw(st.sampled_from(sorted(SHAPES)))
    whole, line, gap = SHAPES[name]
    return name, whole.format("".join(line.format(gap.join(row)) for row in rows))


@pytest.mark.slow
@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    table=damaged_tables(),
    family=st.sampled_from([None, "chi-square"]) | st.sampled_from(list(EXACT_FAMILIES)),
    flags=st.lists(st.sampled_from(FLAGS.split()), max_size=3),
)
def test_no_file_and_no_flags_end_in_a_fault_of_ours(tablegen, write, table, family, flags):
    name, text = table
    told = [f"--family={family}"] if family else []
    ran = tablegen("verify", write(text, name), *told, *flags)
    assert ran.status in (0, 1, 2), ran
    for advice in re.findall(r"run: tablegen (.*?--strict)", ran.err):
        assert tablegen(*words_of(advice)).status in (0, 1)


def test_a_list_with_one_decimal_is_evidence_enough_if_it_curves(write):
    values = chi_squares(0.99, 15)
    values[13] = 21.9
    assert tally(verify(write(array(values, digits=1), "t.py"))) == (14, 0, 1, 0)


def test_a_straight_line_is_not_taken_for_the_median_of_a_count(write):
    line = [step + 0.7 for step in range(12)] + [12.2, 13.7]
    with pytest.raises(InputError, match="by chance"):
        verify(write(array(line, digits=1), "t.py"))


def test_a_list_that_prints_more_digits_than_it_has_right_is_known(write):
    values = [x * (1 + 3e-6) for x in chi_squares(0.99, 8)]
    assert tally(verify(write(array(values, digits=7), "t.py"))) == (0, 0, 8, 0)


def test_a_plain_array_that_fits_no_row_is_still_judged_as_told(tablegen, write):
    path = write(array(chi_squares(0.95, 5)), "t.py")
    assert tablegen("verify --family chi-square --set q=0.99 --strict", path).status == 1


def test_a_poisson_table_may_leave_its_ones_out(write):
    rows = ["λ,0,1,2,3"]
    for mean in (0.02, 0.1, 0.5, 1, 2):
        sums = (f"{x:.3f}" for x in stats.poisson.cdf(range(4), mean))
        rows.append(",".join([str(mean), *(x.replace("1.000", "") for x in sums)]))
    assert tally(verify(write("\n".join(rows)))) == (15, 0, 0, 0)


def test_values_under_the_name_of_an_axis_are_no_labels(write):
    limits = ([stats.gamma.ppf(q, r + 1) for q in (0.9, 0.95)] for r in range(7))
    rows = (f"{r},{low:.3f},{high:.3f}\n" for r, (low, high) in enumerate(limits))
    text = "Failures,λ,95%\n" + "".join(rows).replace("6.681", "6.861")
    assert [cell.printed for cell in wrong_cells(verify(write(text)))] == ["6.861"]
