"""One kind of markup does not hide a table in another."""

import itertools

import pytest
from support import DATA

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
