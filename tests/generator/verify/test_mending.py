"""--diff and --fix change the digits of wrong values, and nothing else."""

import json
import os
import subprocess
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import needs
from verifying import chi_square_list

from tablegen._verify import mending
from tablegen._verify.scanning import scan_file
from tablegen._verify.verifier import VerifyRequest

VALUES = chi_square_list(range(1, 11)).split(", ")


def listed(form, head="", foot="", between=""):
    return head + between.join(form.format(df, x) for df, x in enumerate(VALUES, 1)) + foot


C_ARRAY = listed("{1}f", "/* é */ float t[] = {\n", "\n};", ",\n")
ALIGNED = listed("{:3} {:>8}\n", " df     0.95\n")
NO_LEADING_ZEROS = f"T = [{chi_square_list(range(1, 11), 0.05, '.4f')}]".replace(" 0.", " .")
LATEX = listed("{} &\n ${}$ \\\\\n", "\\begin{tabular}{rr}\ndf & 0.95 \\\\\n", "\\end{tabular}")
HTML = listed("<tr><td>{}<td>{}", "<table><tr><th>df<th>0.95", "</table>")
# A name, the right text, and the slip that is made in it.
SLIPS = [
    ("t.c", C_ARRAY, "14.067", "14.607"),
    ("t.c", C_ARRAY.replace("f,", "00f,"), "14.067", "14.607"),
    ("t.f90", listed("{1}D0", "t = (/ ", " /)\n", ", "), "14.067", "14.607"),
    ("t.py", f"T = [{chi_square_list(range(1, 11), form='.4e')}]\n", "1.4067", "1.4607"),
    ("t.py", NO_LEADING_ZEROS, ".3518", ".3158"),
    ("t.json", listed('"{}": "{}"', "{", "}", ", "), "14.067", "14.607"),
    ("t.csv", listed("{};{}\n", "df;0.95\n").replace(".", ","), "14,067", "14,607"),
    ("t.txt", ALIGNED, "  9.488", " 19.488"),
    ("t.txt", ALIGNED, " 14.067", "  4.067"),
    ("t.md", listed("| {:<2} | {:<7} |\n", "| df | 0.95    |\n|--|--|\n"), "9.488 ", "19.488"),
    ("t.tex", LATEX, "14.067", "14.607"),
    ("t.html", HTML, "14.067", "14.607"),
]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "right", "digits", "slip"), SLIPS)
def test_only_the_digits_change(tablegen, write, name, right, digits, slip):
    assert digits in right
    path = write(right.replace(digits, slip), name)
    ran = tablegen("verify --fix", name)
    assert path.read_bytes() == right.encode()
    assert (ran.status, "; mended\n" in ran.out, "Mended 1 of" in ran.out) == (0, True, True)


@pytest.mark.parametrize(
    ("encoding", "mark", "end"),
    [
        ("utf-8", "\ufeff", "\r\n"),
        ("cp1252", "", "\r\n"),
        ("utf-8", "", "\r"),
        ("utf-16-be", "\ufeff", "\n"),
        ("utf-16-le", "\ufeff", "\r\n"),
    ],
)
@needs("git")
def test_the_patch_and_the_fix_keep_every_other_byte(tablegen, write, encoding, mark, end):
    right = mark + C_ARRAY.replace("{\n", "{").replace("\n", end)
    wrong = right.replace("3.841", "3.481").replace("18.307", "18.703").encode(encoding)
    path = write(wrong, "my table.c")
    path.chmod(0o751)
    mode = path.stat().st_mode
    assert tablegen("verify . --diff -o fix.patch").status == 1
    assert path.read_bytes() == wrong
    subprocess.run(["git", "apply", "fix.patch"], check=True, capture_output=True)
    assert path.read_bytes() == right.encode(encoding)
    path.write_bytes(wrong)
    path.chmod(mode)
    tablegen("verify --fix", path)
    assert (path.read_bytes(), path.stat().st_mode) == (right.encode(encoding), mode)
    assert sorted(os.listdir()) == ["fix.patch", "my table.c"]  # noqa: PTH208


def test_standard_output_holds_only_the_patch(tablegen, write):
    write(C_ARRAY.replace("14.067", "14.607"), "t.c")
    ran = tablegen("verify t.c --diff")
    assert ran.out.startswith("--- a/t.c\n+++ b/t.c\n@@")
    assert ran.out.count("\n-14.607f,\n+14.067f,\n") == 1
    assert ran.err.endswith("The patch mends 1 of them.\n")


def test_a_value_copied_from_its_neighbour_in_the_row(tablegen, write):
    rows = (f"{df},{chi_square_list([df], 0.9)},{chi_square_list([df])}\n" for df in range(1, 9))
    right = "df,0.9,0.95\n" + "".join(rows)
    path = write(right.replace("7.815", "6.251").replace("9.236", "11.070"))
    tablegen("verify --fix", path)
    assert path.read_text("utf-8") == right


def test_a_lost_sign_is_put_back(tablegen, write):
    right = tablegen("table percentile --n 5:12 --c 0 --q 0.05 --format csv").out
    path = write(right.replace(",-", ",", 1))
    assert tablegen("verify --fix", path).status == 0
    assert path.read_text("utf-8") == right


def test_a_table_that_is_rounded_up_is_mended_so(tablegen, write):
    right = "FACTORS = [3.00, 4.75, 6.30, 7.76, 9.16, 10.52, 11.85, 13.15, 14.44, 15.71, 16.97]"
    path = write(right.replace("7.76", "7.67"), "t.py")
    assert (tablegen("verify t.py --fix").status, path.read_text()) == (0, right)


def test_last_digits_are_left(tablegen, write):
    text = C_ARRAY.replace("7.815", "7.814")
    path = write(text, "t.c")
    assert tablegen("verify t.c --diff").out == ""
    assert (tablegen("verify t.c --fix").status, path.read_bytes()) == (0, text.encode())


@pytest.mark.parametrize(
    ("name", "text", "flags"),
    [
        ("t.c", "// chi-square at 99%\n" + C_ARRAY.replace("14.067", "14.607"), ""),
        ("t.txt", ALIGNED.replace("0.95", "0.99"), "--family chi-square --strict"),
    ],
)
def test_a_table_in_doubt_is_never_rewritten(tablegen, write, name, text, flags):
    path = write(text, name)
    ran = tablegen(f"verify {name} --fix {flags}")
    assert (ran.status, path.read_bytes()) == (1, text.encode())
    assert "; not mended, as " in ran.out


def test_values_that_slid_along_a_list_are_not_rewritten(tablegen, write):
    text = f"T = [{chi_square_list(df for df in range(1, 21) if df != 17)}]"
    path = write(text, "t.py")
    assert (tablegen("verify t.py --fix").status, path.read_text("utf-8")) == (1, text)


KEYED = listed("{}: {}, ", "T = {", f"15: {chi_square_list([15])}, 20: {chi_square_list([20])}}}")
FLAT = listed("{1}, ", "T = [", "]")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (KEYED.replace("20:", "30:"), "its label or its place"),
        (KEYED.replace("15:", "16:"), "its label or its place"),
        (KEYED.replace("15:", "5:"), "its label or its place"),
        (FLAT.replace("]", "21.026]"), "its label or its place"),
        (FLAT.replace("]", "999.999]"), "its label or its place"),
        (FLAT.replace("14.067", "14067"), "fewer decimals"),
        (FLAT.replace("14.067", "14.6"), "fewer decimals"),
    ],
)
def test_a_value_is_left_if_other_digits_might_not_put_it_right(tablegen, write, text, reason):
    path = write(text, "t.py")
    ran = tablegen("verify t.py --fix")
    assert (ran.status, reason in ran.out, path.read_text()) == (1, True, text)


def test_the_argument_of_a_function_is_no_value(tablegen, write):
    text = FLAT.replace("14.067", "sqrt(197.880)")
    path = write(text, "t.py")
    ran = tablegen("verify t.py --fix")
    assert (ran.status, path.read_text()) == (0, text)
    assert "Skipped 1 value of known tables" in ran.out
    assert "skipped, printed sqrt" in tablegen("verify . --verbose").out


def test_the_end_of_a_range_is_not_changed_alone(tablegen, write):
    text = listed("{} => ({}...99)", "T = {", "}", ", ").replace("14.067", "14.607")
    path = write(text, "t.rb")
    assert "it starts a range" in tablegen("verify t.rb --fix").out
    assert path.read_text("utf-8") == text


def test_a_mending_that_fails_the_second_check_is_not_written(tablegen, write, monkeypatch):
    text = C_ARRAY.replace("14.067", "14.607")
    path = write(text, "t.c")
    monkeypatch.setattr(mending, "units_text", lambda *_: "14.076")
    ran = tablegen("verify t.c --fix --format json")
    assert (ran.status, path.read_bytes()) == (1, text.encode())
    assert "second check" in json.loads(ran.out)["files"][0]["not_mended"][0]["reason"]


def test_what_cannot_be_mended(tablegen):
    book = openpyxl.Workbook()
    for row in [("df", "0.95"), *enumerate([*VALUES[:-1], "18.703"], 1)]:
        book.active.append(row)
    book.save("t.xlsx")
    before = Path("t.xlsx").read_bytes()
    ran = tablegen("verify t.xlsx --fix")
    assert (ran.status, "only text files" in ran.out) == (1, True)
    assert Path("t.xlsx").read_bytes() == before
    tablegen("verify - --fix").refused("cannot be mended")
    tablegen("verify krishnamoorthy-xia-table1 --fix").refused("cannot be mended")
    tablegen("verify t.xlsx --fix --diff").refused("one of them")


@settings(max_examples=15, derandomize=True, deadline=None)
@given(at=st.integers(1, 8), units=st.integers(1000, 99_999), per_line=st.integers(1, 10))
def test_any_slip_is_undone_or_left(tmp_path_factory, at, units, per_line):
    def source(values):
        lines = (", ".join(values[i : i + per_line]) for i in range(0, len(values), per_line))
        return "CHI2 = [" + ",\n".join(lines) + "]"

    path = tmp_path_factory.mktemp("slip") / "t.py"
    path.write_bytes(source([*VALUES[:at], f"{units / 1000:.3f}", *VALUES[at + 1 :]]).encode())
    file = scan_file(str(path), VerifyRequest(), to_mend=True)
    if file.result.summary["wrong"]:
        assert file.mending.after == source(VALUES).encode()
