"""Names and places of output files, as they are on Windows."""

import os
import urllib.parse

import pytest
from support import ROOT, WINDOWS

TIMES = "hours\n120\n340\n560\n"


@pytest.mark.parametrize(
    ("name", "start"), [("UP.XLSX", b"PK"), ("UP.Csv", b"n,"), ("UP.HTML", b"<"), ("UP.H", b"/")]
)
def test_a_suffix_in_capitals_chooses_the_format(tablegen, tmp_path, name, start):
    assert tablegen("table mean --n 5 -o", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_table_is_no_pdf_in_capitals_either(tablegen, tmp_path):
    tablegen("table mean --n 5 -o", tmp_path / "UP.PDF").refused("handbook")


@pytest.mark.skipif(not WINDOWS, reason="only Windows keeps an open file from being replaced")
def test_an_output_that_is_open_elsewhere_is_kept(tablegen, write, tmp_path):
    path = write("old", "table.xlsx")
    with path.open("rb"):
        tablegen("table mean --n 5 -o", path).refused("table.xlsx", "another program", "close it")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
    assert tablegen("table mean --n 5 -o", path).status == 0


def test_a_plot_on_another_drive_is_linked(twoexp, write, tmp_path):
    if tmp_path.drive == ROOT.drive:
        pytest.skip("needs two drives")
    plot, report = ROOT / f"plot {os.getpid()}.svg", tmp_path / "report.md"
    try:
        assert twoexp("analyze", write(TIMES), "--plot", plot, "-o", report).status == 0
    finally:
        plot.unlink(missing_ok=True)
    link = f"](file:///{plot.drive}{urllib.parse.quote(plot.as_posix()[2:])})"
    assert link in report.read_text(encoding="utf-8")
