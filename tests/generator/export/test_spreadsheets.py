"""The spreadsheet formulas of docs/exporting.md, in LibreOffice, against the library."""

import math
import re
import subprocess

import openpyxl
import pytest
from support import ROOT, needs, shown

import twoexp_tables as tt

PAGE = (ROOT / "docs/exporting.md").read_text("utf-8")


def from_library():
    """In the order of the page."""
    timed, stopped = (tt.mtbf_interval(800, 2, 0.9, terminated=end) for end in ("time", "failure"))
    risks = {"producer_risk": 0.1, "consumer_risk": 0.05}
    return [
        timed.low,
        stopped.low,
        timed.high,
        1 / timed.low,
        tt.fit([300, 500], location=0).tolerance_interval(0.9, 0.95).low,
        tt.factor("test-length", failures=2, confidence=0.95),
        tt.factor("fixed-plan", failures=2, figure="separation", **risks),
        tt.factor("plan-risk", duration=1.6, failures=2, discrimination=2, risk="consumer"),
        round(tt.tolerance_factor(19, 0.95, 0.95, "upper"), 6),
        math.nan,
    ]


@pytest.mark.slow
@needs("soffice")
def test_every_formula_gives_the_library_s_value(tablegen, tmp_path):
    rows = re.findall(r"\| `(=.*)` \| (\S+) \|", PAGE)
    command = re.search(r"\$ tablegen (table .*) -o factors.xlsx", PAGE)[1]
    assert tablegen(f"{command} -o", tmp_path / "factors.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "factors.xlsx")
    sheet = book.create_sheet("mine")
    sheet.append([800, 2, 0.95])
    for formula, _ in rows:
        # A file marks the functions that came with Excel 2010; a user does not type that.
        sheet.append([formula.replace("CHISQ.", "_xlfn.CHISQ.")])
    book.save(tmp_path / "factors.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "done", "factors.xlsx"]
    subprocess.run(["soffice", profile, *convert], cwd=tmp_path, check=True, capture_output=True)
    done = openpyxl.load_workbook(tmp_path / "done/factors.xlsx", data_only=True)["mine"]
    results = [cell.value for cell in done["A"][1:]]
    for result, (formula, printed), exact in zip(results, rows, from_library(), strict=True):
        if math.isnan(exact):
            assert result == printed == "#N/A"
        else:
            assert result == pytest.approx(exact, 1e-10) and result == shown(printed), formula
