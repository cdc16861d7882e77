"""Each row that is read is used, or is skipped for a reason, and --save-rows shows which."""

import csv
import shlex

import pytest
from readings import EXAMPLES, analyzed, result, rows
from support import DATA

CASES = DATA / "cases" / "records"


@pytest.mark.parametrize(
    ("text", "used", "skipped"),
    [
        ("unit,hours / A,10 / B,20 / Total,30", 2, [4]),
        ("unit,hours / Total,30 / A,10 / B,20", 2, [2]),
        (
            "unit,hours / A,10 / B,20 / Sub total,30 / C,5 / D,6 / Sub total,11 / Sum,41",
            4,
            [4, 7, 8],
        ),
        ("unit,hours / A,10 / B,25 / C,40 / Mean,25 / SD,15 / MTBF,25", 3, [5, 6, 7]),
        ("unit,hours / A,10 / B,20 / Total,", 2, [4]),
        ("state,hours,unit / F,10,A / F,20,B / ,30,Total", 2, [4]),
        ("unit,hours / ,(h) / A,10 / # a note / B,20", 2, [2, 4]),
        ("part,hours / seal,10 / total loss,25 / belt,40", 3, []),
        ("site,hours / NY,10 / Mean,70 / TX,40", 3, []),
    ],
)
def test_a_total_is_one_whose_number_agrees(twoexp, write, text, used, skipped):
    report = analyzed(twoexp, write(rows(text)))
    account = report["read"]["rows"]
    assert (report["failures"], account["used"]) == (used, used)
    assert account["read"] == text.count(" / ")
    assert sorted(line for each in account["skipped"] for line in each["lines"]) == skipped


@pytest.mark.parametrize("last", ["Total,35", "Fleet total,35", "Mean,19"])
def test_a_last_row_that_reads_as_a_wrong_sum_is_refused(twoexp, write, last):
    twoexp("analyze", write(rows(f"unit,hours / A,10 / B,20 / {last}"))).refused("line 4")


@pytest.mark.parametrize(
    ("name", "flags", "failures", "mean"),
    [
        ("log-with-total-in-description", "--since 2024-01-01 --as-of 2025-01-01", 5, 73.2),
        ("combined-cycle-plants", "", 4, 639.25),
        ("site-named-sd", "", 5, 710.4),
    ],
)
def test_a_word_makes_no_total(twoexp, name, flags, failures, mean):
    report = analyzed(twoexp, CASES / f"{name}.csv", flags)
    assert result(report) == (failures, pytest.approx(mean))
    assert not report["read"]["rows"]["skipped"]


def test_the_bins_of_a_histogram_are_known_under_any_header(twoexp, write):
    path = write(rows("gap,count / 0-10,12 / 10-20,7 / 20-30,4 / 30-40,2"))
    assert result(analyzed(twoexp, path)) == (25, pytest.approx(12.7532, abs=1e-4))


def test_a_total_below_the_surveyed_rows(twoexp, write):
    body = "".join(f"u{time},{time}\n" for time in range(2, 2502))
    report = analyzed(twoexp, write(f"unit,hours\n{body}All units,{2500 * 2503 // 2}\n"))
    assert (report["failures"], report["read"]["rows"]["read"]) == (2500, 2501)


def test_the_report_gives_the_account(twoexp, write):
    path = write(rows("unit,hours / A,10 / B, / C,20"))
    out = twoexp("analyze --blanks skip", path).out
    assert "3 rows read, 2 used; 1 skipped (line 3): a blank under 'hours'" in out


def saved(twoexp, path, flags=""):
    target = path.with_name("rows.csv")
    report = analyzed(twoexp, path, [*shlex.split(flags), "--save-rows", str(target)])
    with target.open(newline="", encoding="utf-8") as file:
        return report, list(csv.DictReader(file))


@pytest.mark.parametrize(("layout", "text", "flags"), [each[:3] for each in EXAMPLES])
def test_the_saved_rows_add_up_to_the_report(twoexp, write, layout, text, flags):
    report, lines = saved(twoexp, write(text), flags)
    assert len({line["line"] for line in lines}) == report["read"]["rows"]["read"]
    for group, part in report.get("groups", {"": report}).items():
        own = [line for line in lines if line["group"] == group and line["time"]]
        failures = sum(int(line["count"]) for line in own if line["counted_as"] != "survivor")
        assert failures == part["failures"]
        if part["scheme"] != "intervals":
            units = [1 if x["counted_as"] == "total time" else int(x["count"]) for x in own]
            ran = [float(line["time"]) - float(line["entry"] or 0) for line in own]
            total = sum(count * time for count, time in zip(units, ran, strict=True))
            assert total == pytest.approx(part["scale"] * failures)


def test_saved_text_stays_text_and_the_data_are_kept(twoexp, write):
    path = write(rows('@unit,hours,temp / =1+1,10,-5 / "a,""b",20,-5 / Total,30,'))
    lines = saved(twoexp, path)[1]
    assert [line["'@unit"] for line in lines] == ["'=1+1", 'a,"b', "Total"]
    assert [line["counted_as"] for line in lines] == ["failure", "failure", "skipped"]
    assert lines[0]["temp"] == "-5"
    twoexp("analyze", path, "--save-rows", path).refused("holds the data")
    both = path.with_name("both.txt")
    twoexp("analyze", path, "--save-rows", both, "-o", both).refused("a name of its own")
    assert not both.exists()
