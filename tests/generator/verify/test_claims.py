"""A table is held to what it says of itself, and a right table is never accused."""

import json
import math
import re

import numpy as np
import pytest
from scipy import stats
from support import DATA
from verifying import tally

import twoexp_tables as tt
from tablegen import verify

CASES = DATA / "cases" / "tables"
EXPECTED = json.loads((CASES / "expected.json").read_text("utf-8"))


def numbers_in(path):
    """Counted in the text, with no help from the verifier. A label "None" is zero."""
    delimiter = {".csv": ",", ".tsv": "\t"}[path.suffix]
    rows = [
        line.split(delimiter) for line in path.read_text("utf-8").splitlines() if delimiter in line
    ]
    return sum(len(re.findall(r"\d+(?:[.,]\d+)?|None", cell)) for row in rows for cell in row)


@pytest.mark.parametrize("name", EXPECTED)
def test_cases(tablegen, name):
    ran, expected = tablegen("verify --format json", CASES / name), EXPECTED[name]
    assert ran.status == expected["exit"], ran
    if "summary" in expected:
        report = json.loads(ran.out)
        assert list(report["summary"].values()) == [*expected["summary"], 0]
        assert len(report["contradictions"]) == expected["contradictions"]
        assert report["figures"]["judged"] == sum(expected["summary"])
        assert "it could not be placed" not in report["skipped_for"]
        if name.endswith((".csv", ".tsv")):
            assert report["figures"]["total"] == numbers_in(CASES / name)


def test_the_cost_of_the_wrong_stopping_rule_is_what_tests_would_show():
    [said] = verify(CASES / "title-says-time-terminated.md").contradictions
    assert said == (
        "The title says time-terminated, but these are failure-terminated factors. "
        "Used as titled, 90% is really 67% in the row for failures = 1."
    )
    # At the limit that one failure gives, more than one should come in 90% of timed tests.
    failures = np.random.default_rng(1).poisson(1 / 0.4343, 200_000)
    assert np.mean(failures > 1) == pytest.approx(0.67, abs=0.005)


def table(title, header, *columns, rows=range(1, 8), digits=3, note=""):
    lines = [f"| {r} | " + " | ".join(f"{f(r):.{digits}f}" for f in columns) + " |" for r in rows]
    rule = "|--" * (len(columns) + 1) + "|"
    return "\n".join([title, "", f"| {header} |", rule, *lines, "", note, ""])


def chi(q, extra=0):
    return lambda r: stats.chi2.ppf(q, 2 * r + extra)


def mtbf(q, extra=0):
    return lambda r: 2 * r / chi(q, extra)(r)


def half(q, extra=0):
    return lambda r: chi(q, extra)(r) / 2


def by_df(q):
    return lambda df: stats.chi2.ppf(q, df)


def rounded(rounder, function):
    return lambda r: rounder(100 * function(r)) / 100


def tolerance(n):
    return tt.tolerance_factor(n, 0.9, 0.95, "lower")


FROM_3 = range(3, 11)
WRONG = {
    "the rule, under another convention": (
        table("Time-truncated test: divide twice the time by", "r | 90%", chi(0.9)),
        "90% is really 67%",
    ),
    "the rule, under the name of another axis": (
        table("Type I censoring: lower factors", "n | 90%", mtbf(0.9)),
        "90% is really 67%",
    ),
    "the rule, the safe way round": (
        table("Failure-terminated MTBF factors", "r | 90%", mtbf(0.9, 2)),
        f"90% is really {stats.chi2.cdf(chi(0.9, 2)(1), 2):.0%}",
    ),
    "the rule, in a note": (
        table("", "r | 90%", mtbf(0.9), note="Note: the test is time-terminated."),
        "The note says time-terminated",
    ),
    "Poisson limits with 2r": (table("Poisson upper limits", "r | 90%", half(0.9)), "really 67%"),
    "one-sided in name only": (
        table("One-sided lower factors on MTBF", "r | 90%", mtbf(0.95, 2)),
        "90% is really 95%",
    ),
    "headers swapped": (
        table("", "r | 90% lower | 90% upper", mtbf(0.1), mtbf(0.9, 2)),
        "90% is really 10%",
    ),
    "an alpha in the title": (
        table("Chi-square critical values, α = 0.01", "df | value", by_df(0.95)),
        "99% is really 95%",
    ),
    "failures taken as degrees of freedom": (
        table("Chi-square", "Failures | 90% | 95%", by_df(0.9), by_df(0.95)),
        "taken as degrees of freedom",
    ),
    "one parameter for two": (
        table("The mean of a two-parameter exponential", "n | 95%", mtbf(0.05), rows=FROM_3),
        f"95% is really {tt.cdf(mtbf(0.05)(3), 3):.0%}",
    ),
    "tolerance for prediction": (
        table("Lower prediction limits", "n | 95%", tolerance, rows=FROM_3, digits=4),
        "these are tolerance limits",
    ),
    "not rounded as said": (
        table("Rounded up", "r | 90% | 95%", half(0.9, 2), half(0.95, 2), digits=2),
        "rounded to the nearest",
    ),
    "Fisher's approximation": (
        table(
            "",
            "df | 0.95",
            lambda df: (stats.norm.ppf(0.95) + math.sqrt(2 * df - 1)) ** 2 / 2,
            rows=range(30, 110, 10),
        ),
        "Fisher's square-root approximation",
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_difference_is_told_once_with_its_cost(write, name):
    text, words = WRONG[name]
    [said] = verify(write(text, "table.md")).contradictions
    assert words in said
    assert re.search(r"Used as \w+, [\d.]+% is really [\d.]+%", said)


RIGHT = {
    "upper limits fit either rule": table("Time-terminated, upper", "r | 90%", mtbf(0.1)),
    "both rules": table(
        "Time-terminated and failure-terminated", "r | 90% | 90%", mtbf(0.9, 2), mtbf(0.9)
    ),
    "advice on another case": table(
        "Lower MTBF factors. If the test is time-terminated, use the next table.",
        "r | 90%",
        mtbf(0.9),
    ),
    "chi-square for a lower limit": table("For the lower limit on MTBF", "r | 90%", chi(0.9, 2)),
    "large critical values": table("Upper-tail critical values", "df | 0.95", by_df(0.95)),
    "the upper tail": table("Area to the right", "df | 0.05 | 0.95", by_df(0.95), by_df(0.05)),
    "percentiles for an interval": table(
        "For 95% confidence intervals", "r | 2.5% | 97.5%", half(0.025), half(0.975, 2)
    ),
    "an interval": table(
        "Poisson intervals", "r | 95% lower | 95% upper", half(0.025), half(0.975, 2)
    ),
    "factors on total time, by degrees of freedom": table(
        "Limits on MTBF",
        "df | 95% lower | 95% upper",
        lambda df: 2 / by_df(0.95)(df),
        lambda df: 2 / by_df(0.05)(df),
        rows=range(2, 18, 2),
    ),
    "halved, and said so": table("Chi-square / 2", "r | 90%", half(0.9, 2)),
    "a sample has n - 1": table(
        "Chi-square", "Sample size | 0.95", lambda n: by_df(0.95)(n - 1), rows=FROM_3
    ),
    "two sigma as 95.4%": table(
        "Two-sided", "r | 95.4% lower | 95.4% upper", half(0.02275013), half(0.97724987, 2)
    ),
    "one sigma as 68%": table("Two-sided", "r | 68% upper", half(0.84134475, 2)),
    "68% to the digit": table("Two-sided", "r | 68% upper", half(0.84, 2)),
    "headers in sigmas": table("", "r | 1σ | 2σ", half(0.84134475, 2), half(0.97724987, 2)),
    "safe rounding": table(
        "Lower limits are rounded down and upper limits are rounded up",
        "r | 90% lower | 90% upper",
        rounded(math.floor, mtbf(0.9, 2)),
        rounded(math.ceil, mtbf(0.1)),
        digits=2,
    ),
    "the content in the title": table(
        "Tolerance factors for 90% of the population", "n | value", tolerance, rows=FROM_3, digits=4
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_table_is_not_accused(write, name):
    result = verify(write(RIGHT[name], "table.md"))
    assert (result.contradictions, tally(result)[1:]) == ([], (0, 0, 0))


def test_an_approximation_that_is_owned_up_to_is_the_standard(write):
    text = (
        (CASES / "unadmitted-wilson-hilferty.md")
        .read_text("utf-8")
        .replace("Chi", "Approximate chi")
    )
    result = verify(write(text, "table.md"))
    assert (result.contradictions, tally(result)) == ([], (18, 0, 0, 0))


def test_each_title_is_held_to_its_own_table(tablegen, write):
    first = table("## Failure-terminated", "r | 90%", mtbf(0.9))
    second = table("## Time-terminated", "r | 90%", mtbf(0.9, 2))
    assert verify(write(first + second, "both.md")).contradictions == []
    ran = tablegen("verify", write(second + first.replace("Failure", "Time"), "both.md"))
    assert (ran.status, ran.out.count("Table at line 18: The title says time-")) == (1, 1)


def test_a_table_that_is_cut_short_throughout_is_told_so(write):
    columns = (rounded(math.floor, by_df(q)) for q in (0.9, 0.95, 0.99))
    result = verify(write(table("", "df | 0.9 | 0.95 | 0.99", *columns, digits=2), "table.md"))
    assert result.notes == ["The whole table is cut short, and not rounded."]
