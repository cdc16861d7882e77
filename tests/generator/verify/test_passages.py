"""One kind of markup does not hide a table in another."""

import itertools

import pytest
from scipy import stats
from support import DATA

import tablegen
from twoexp_tables._documents import Document
from twoexp_tables._documents.markup import markdown_cells
from twoexp_tables._documents.passages import passages

ROWS = [["df", "90%"], ["1", "2.706"], ["2", "4.605"], ["3", "6.251"]]


def joined(gap, start="", end=""):
    return "".join(f"{start}{gap.join(row)}{end}\n" for row in ROWS)


KINDS = {
    "markdown": joined("|", "|", "|").replace("\n", "\n|--|--|\n", 1),
    "latex": "\\begin{tabular}{rr}\n"
    + joined("&", "", r"\\").replace("%", r"\%")
    + "\\end{tabular}\n",
    "html": f"<table>\n{joined('<td>', '<tr><td>')}</table>\n",
    "preformatted": f"<table><tr><td><pre>\n{joined('  ')}</pre></table>\n",
    "fenced": f"```\n{joined(',')}```\n",
    "spaces": joined(" "),
    "tabs": joined("\t"),
}


@pytest.mark.parametrize(("first", "second"), list(itertools.permutations(KINDS, 2)))
def test_both_tables_are_found_on_their_lines(first, second):
    text = f"The first.\n\n{KINDS[first]}\nSome words.\n\nThe second.\n\n{KINDS[second]}"
    rows = [row for passage in passages(text) for row in passage.rows if row[1] in ROWS]
    assert [cells for _, cells in rows] == ROWS * 2
    assert all(cells[0] in text.split("\n")[line - 1] for line, cells in rows)


def test_what_is_not_shown_is_not_read():
    text = "% " + KINDS["latex"].replace("\n", "\n% ") + f"\n<!-- {KINDS['html']} -->"
    assert not any(passage.rows for passage in passages(text))


def test_a_raised_count_of_zeros_stays_raised():
    rows = [cells for _, cells in Document(DATA / "cases/tables/raised-zeros.pdf").rows()]
    assert ["1", "0.0⁴393", "0.0³982", "3.841", "6.635"] in rows


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("393*", "393*"),
        ("***393***", "393"),
        ("~~200~~", "~~200~~"),
        (r"$\geq 393$", "≥ 393"),
        (r"\textgreater 393", "> 393"),
        (r"393\dag", "393†"),
    ],
)
def test_a_mark_beside_a_number_is_kept(typed, shown):
    assert markdown_cells(f"| {typed} |") == [shown]


def test_an_aligned_table_may_leave_a_triangle_blank(write):
    means = (0.5, 1.0, 2.0, 3.0, 5.0)
    text = "Cumulative Poisson probabilities\n\n  x" + "".join(f"{x:8}" for x in means)
    for count in range(13):
        values = (f"{stats.poisson.cdf(count, mean):8.4f}" for mean in means)
        text += f"\n{count:3}" + "".join(values).replace("1.0000", " " * 6)
    result = tablegen.verify(write(text.replace("0.9881", "0.9818"), "t.txt"))
    assert [cell.expected for cell in result.cells if cell.verdict != "correct"] == ["0.9881"]
    assert len(result.cells) == text.count(" 0.") - 1


def test_a_script_may_start_in_the_middle_of_a_line(write):
    text = "<html><title>Test</title><script>t = [3.841, 5.991, 7.185, 9.488, 11.070]</script>"
    cell = tablegen.verify(write(text, "t.html")).cells[2]
    assert (cell.verdict, cell.character) == ("wrong", text.index("7.185") + 1)
