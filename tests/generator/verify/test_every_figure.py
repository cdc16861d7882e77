"""A misprint in any cell of any layout is reported, and every number is accounted for."""

import itertools
import json
import random
import re

import pytest
from scipy import stats
from verifying import tally, wrong_cells

from tablegen import verify

LEVELS, ROWS = ("0.90", "0.95", "0.99"), range(1, 8)
RIGHT = [[f"{stats.chi2.ppf(float(q), df):.3f}" for q in LEVELS] for df in ROWS]


def labelled(values, label=str):
    return [[label(df), *row] for df, row in zip(ROWS, values, strict=True)]


def headed(values, label=str):
    return [["df", *LEVELS], *labelled(values, label)]


def lines(rows, gap, start="", end=""):
    return "".join(f"{start}{gap.join(row)}{end}\n" for row in rows)


def markdown(rows):
    return lines(rows, " | ", "| ", " |").replace("\n", "\n" + "|--" * len(rows[0]) + "|\n", 1)


def first_named(name):
    return lambda df: f"{name}{df}" if df == 1 else str(df)


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def long(values):
    cells = itertools.product(enumerate(ROWS), enumerate(LEVELS))
    return [[str(df), q, values[i][j]] for (i, df), (j, q) in cells]


def flat(rows):
    return ", ".join(itertools.chain(*rows))


DOCUMENTS = {
    "commas.csv": lambda v: lines(headed(v), ","),
    "decimal commas.csv": lambda v: lines(headed(v), ";").replace(".", ","),
    "spaces.txt": lambda v: "Chi-square percentiles\n" + lines(headed(v), "  "),
    "first row named.txt": lambda v: lines(
        [["Level", *LEVELS], *labelled(v, first_named("df "))], " "
    ),
    "first row named.md": lambda v: markdown([["", *LEVELS], *labelled(v, first_named("ν = "))]),
    "all rows named.tsv": lambda v: lines(headed(v, "{} d.f.".format), "\t"),
    "turned.csv": lambda v: lines(
        [["q", *(f"df={df}" for df in ROWS)], *turned([LEVELS, *v])], ","
    ),
    "labels last.csv": lambda v: lines([row[1:] + row[:1] for row in headed(v)], ","),
    "headers run together.csv": lambda v: lines(
        [["df", *(f"p{q}" for q in LEVELS)], ["0", *LEVELS], *labelled(v)], ","
    ),
    "names first.md": lambda v: markdown(
        [["Test", *headed(v)[0]], *(["some trial", *row] for row in labelled(v))]
    ),
    "boxed.txt": lambda v: lines(headed(v), " | ", "+----+\n| ", " |"),
    "units.csv": lambda v: lines(headed([[f"{x} h" for x in row] for row in v]), ","),
    "long.csv": lambda v: lines([["df", "q", "value"], *long(v)], ","),
    "no headers.txt": lambda v: lines(labelled(v), " "),
    "no labels.csv": lambda v: lines([LEVELS, *v], ","),
    "bare.txt": lambda v: lines(v, " "),
    "bare and turned.txt": lambda v: lines(turned(v), " "),
    "remarks.md": lambda v: markdown(headed([[*row[:2], f"{row[2]} (rare)"] for row in v])),
    "table.tex": lambda v: (
        "\\begin{tabular}{rrrr}\n" + lines(headed(v), " & ", "", r" \\") + "\\end{tabular}"
    ),
    "table.html": lambda v: "<table>" + lines(headed(v), "<td>", "<tr><td>") + "</table>",
}
CODE = {
    "nested.c": lambda v: "const float t[7][3] = {\n" + lines(v, "f, ", "{", "f},") + "};",
    "flat.cpp": lambda v: f"double t[] = {{0}}, chi[21] = {{{flat(v)}}};",
    "labelled.java": lambda v: (
        "class A { double[][] t = {\n" + lines(labelled(v), ", ", "{", "},") + "}; }"
    ),
    "calls.cs": lambda v: "void F() {\n" + lines(long(v), ", ", "t.Add(", ");") + "}",
    "by level.py": lambda v: (
        "CHI = {\n"
        + "".join(
            f"{q}: np.array([{', '.join(row)}], dtype=float),\n"
            for q, row in zip(LEVELS, turned(v), strict=True)
        )
        + "}"
    ),
    "pairs as keys.py": lambda v: (
        "T = {\n" + "".join(f"({df}, {q}): {x},\n" for df, q, x in long(v)) + "}"
    ),
    "pairs.hs": lambda v: (
        "t = ["
        + ",\n".join(
            f"({df}, fromList [{', '.join(map('({}, {})'.format, LEVELS, row))}])"
            for df, *row in labelled(v)
        )
        + "]"
    ),
    "records.js": lambda v: (
        "const t = [\n"
        + "".join(f"{{df: {df}, p90: {a}, p95: {b}, p99: {c}}},\n" for df, a, b, c in labelled(v))
        + "];"
    ),
    "hash.rb": lambda v: (
        "T = {\n"
        + "".join(f"{df} => [{', '.join(row)}],\n" for df, *row in labelled(v))
        + "}.freeze"
    ),
    "matrix.R": lambda v: f"t <- matrix(c({flat(turned(v))}), nrow = 7)",
    "data.f90": lambda v: (
        "real(8) :: t(3, 7)\ndata t / &\n" + lines(v, "d0, ", "", "d0, &")[:-4] + " /\n"
    ),
    "insert.sql": lambda v: (
        "INSERT INTO chi (df, q, value) VALUES\n" + lines(long(v), ", ", "(", "),")[:-2] + ";"
    ),
    "mapping.json": lambda v: json.dumps(
        {df: dict(zip(LEVELS, row, strict=True)) for df, *row in labelled(v)}, indent=1
    ),
    "fenced.md": lambda v: (
        "Use this:\n\n```rust\nconst T: [[f64; 3]; 7] = [\n"
        + lines(v, ", ", "[", "],")
        + "];\n```\n"
    ),
}
LAYOUTS = DOCUMENTS | CODE
PLACES = list(itertools.product(range(len(ROWS)), range(len(LEVELS))))


def misprinted(right, generator):
    """With one digit changed, or two swapped, by more than rounding could."""
    while True:
        at, digits = generator.randrange(len(right)), list(right)
        if generator.random() < 0.5:
            digits[at] = generator.choice("123456789")
        else:
            digits[at - 1 : at + 1] = digits[at - 1 : at + 1][::-1]
        wrong = "".join(digits)
        if re.fullmatch(r"[1-9]\d?\.\d{3}", wrong) and abs(float(wrong) - float(right)) > 0.0025:
            return wrong


def check_planted(write, name, row, column):
    values = [list(each) for each in RIGHT]
    wrong = values[row][column] = misprinted(
        RIGHT[row][column], random.Random(f"{name}{row}{column}")
    )
    text = LAYOUTS[name](values)
    result = verify(write(text, name))
    assert (tally(result), result.contradictions) == ((20, 0, 1, 0), [])
    [cell] = wrong_cells(result)
    assert (cell.printed.replace(",", "."), cell.expected) == (wrong, RIGHT[row][column])
    line = text.split("\n")[cell.line - 1]
    assert line[cell.character - 1 :].startswith(wrong) if name in CODE else cell.printed in line
    if name in DOCUMENTS:
        figures = len(re.findall(r"\d+(?:[.,]\d+)?" if ";" in text else r"[\d.]*\d", text))
        assert result.figures == {
            "total": figures,
            "labels": figures - 21,
            "judged": 21,
            "skipped": 0,
        }


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_misprint_in_the_first_or_last_row_is_reported(write, name):
    generator = random.Random(name)
    check_planted(write, name, generator.choice([0, len(ROWS) - 1]), generator.randrange(3))


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_misprint_in_any_cell_is_reported(write, name):
    for row, column in PLACES:
        check_planted(write, name, row, column)


@pytest.mark.parametrize("row", [0, 3, 6])
def test_a_row_whose_label_cannot_be_read_is_skipped_aloud(write, row):
    rows = headed(RIGHT)
    rows[row + 1][0] = "smudge"
    result = verify(write(lines(rows, ",")))
    assert tally(result) == (18, 0, 0, 3)
    assert result.skipped_for == {"its row's label cannot be read": 3}


def test_a_column_that_was_not_chosen_is_counted(write):
    result = verify(write(lines(headed(RIGHT), ",")), value="0.95")
    assert result.figures == {"total": 31, "labels": 10, "judged": 7, "skipped": 14}


def test_the_ticks_of_a_figure_are_no_rows(write):
    text = lines(headed(RIGHT), " ") + "Figure 1. The percentiles\n0 5 10 15\n8 3 2.5 1\n"
    assert tally(verify(write(text, "page.txt"))) == (21, 0, 0, 0)
