"""`tablegen table --format c|python|js`, read back by each language itself."""

import json
import subprocess

import numpy as np
import pytest
from support import needs, records

FLAGS = "mtbf --failures 0:2 --terminated time,failure --confidence 0.9 --digits 6"
AWKWARD = 'a */ b /* ??/\n#error x\\\n*\\\n/ """ \u2028 x( \r coding: utf-7 </script> \\'
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


@pytest.fixture
def expected(tablegen):
    """The CSV's values as [failures][terminated][side], with NaN where it has no row."""
    values = np.full((3, 2, 2), np.nan)
    for row in records(tablegen(f"table {FLAGS} --format csv")):
        place = int(row["failures"]), row["terminated"] == "failure", row["side"] == "upper"
        values[tuple(map(int, place))] = float(row["value"])
    assert np.isnan(values).sum() == 2 and np.isinf(values).sum() == 1
    return values


def write_table(tablegen, path):
    assert tablegen(f"table {FLAGS} -o", path, "--title", AWKWARD, "--note", AWKWARD).status == 0
    return path


def test_python(tablegen, tmp_path, expected):
    names = {}
    exec(write_table(tablegen, tmp_path / "table.py").read_bytes(), names)
    np.testing.assert_array_equal(np.array(names["MTBF_TABLE"], float), expected)
    assert names["MTBF_TABLE_FAILURES"] == (0, 1, 2)
    assert names["MTBF_TABLE_SIDE"] == ("lower", "upper")


@needs("node")
def test_javascript(tablegen, tmp_path, write, expected):
    assert "</script" not in write_table(tablegen, tmp_path / "table.mjs").read_text("utf-8")
    script = """import { MTBF_TABLE } from "./table.mjs";
    console.log(JSON.stringify(MTBF_TABLE.flat(2).map(String)));"""
    texts = json.loads(subprocess.check_output(["node", write(script, "run.mjs")]))
    np.testing.assert_array_equal(list(map(float, texts)), expected.ravel())


@needs("cc")
def test_c(tablegen, tmp_path, write, expected):
    write_table(tablegen, tmp_path / "table.h")
    main = """#include <stdio.h>\n#include "table.h"\n#include "table.h"
    int main(void) {
        for (int i = 0; i < 12; i++) printf("%f ", twoexp_mtbf_table[i / 4][i / 2 % 2][i % 2]);
        return twoexp_mtbf_table_side[1][0] != 'u';
    }\n"""
    program = tmp_path / "main"
    subprocess.run(["cc", "-std=c99", *STRICT, write(main, "main.c"), "-o", program], check=True)
    values = list(map(float, subprocess.check_output(program).split()))
    np.testing.assert_array_equal(values, expected.ravel())


@needs("cc")
def test_two_tables_of_one_name_need_a_prefix(tablegen, write):
    def compiles(flags):
        tables = (tablegen(f"table mean --n {n} --format c").out for n in (5, f"6 {flags}"))
        command = ["cc", "-fsyntax-only", write("".join(tables), "both.c")]
        return subprocess.run(command, capture_output=True).returncode == 0

    assert compiles("--prefix other") and not compiles("")


def test_rows_come_first_and_one_cell_is_still_an_array(tablegen):
    names = {}
    text = tablegen("table mean --n 19 --q 0.025,0.975 --rows q,n --format python").out
    exec(text, names)
    assert "index: [q][n]" in text and names["MEAN_TABLE"] == ((0.6473,), (1.7014,))
    text = tablegen("table mean --n 19 --q 0.975 --round safe --digits 2 --format python").out
    exec(text, names)
    assert names["MEAN_TABLE"] == (1.71,) and names["MEAN_TABLE_N"] == (19,)
    assert "Throughout: q = 0.975, rounding = safe." in text


def test_refusals(tablegen, write):
    tablegen("table mean --n 5 --format c --with-approx").refused("--with-approx")
    tablegen("table mean --n 5 --format c --prefix", "a;b").refused("prefix must")
    tablegen("table mean --n 5 --format js --template", write("x", "t.j2")).refused("template")
