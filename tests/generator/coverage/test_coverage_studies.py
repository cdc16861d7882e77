import numpy as np
import pytest
from support import ROOT, records

import twoexp_tables as tt
from tablegen._coverage import methods
from tablegen._coverage.studies import read_studies
from twoexp_tables._inference.difference_methods import generalised_limit
from twoexp_tables._inference.models import Target

EXACT = "exact,shortest,scale,survival,prediction,known-location,"
EXACT += "known-location-shortest,single-failure,truncated,scale-ratio"


def test_exact_methods_cover_and_runs_repeat(tablegen):
    command = f"coverage --method {EXACT} --n 10 --m 6 --confidence 0.9 --format csv --runs 40000"
    ran = tablegen(command)
    assert "simulating" in ran.err
    for row in records(ran):
        assert float(row["coverage_se"]) == pytest.approx(0.0015, abs=0.0002)
        assert float(row["coverage"]) == pytest.approx(0.9, abs=0.006), row
    quick = "coverage --method mover,tolerance,chi-square,approx --n 10 --runs 1000 --seed"
    assert tablegen(f"{quick} 5").out == tablegen(f"{quick} 5").out != tablegen(f"{quick} 6").out


def coverages(tablegen, flags):
    rows = records(tablegen(f"coverage --quiet --format csv --confidence 0.8 {flags}"))
    return [float(row["coverage"]) for row in rows]


def test_methods_for_readouts_counts_and_stress_levels(tablegen):
    usual, sharp = coverages(tablegen, "--method readouts,readouts-sharp --n 6 --runs 2000")
    assert usual > sharp >= 0.8
    assert coverages(tablegen, "--method count-ratio --n 3 --runs 2000")[0] >= 0.8
    exact, timed = coverages(tablegen, "--method stress,stress-timed --n 2 --runs 200")
    assert exact == pytest.approx(0.8, abs=0.085) and timed >= 0.8
    assert coverages(tablegen, "--method sequential --n 1 --scale 3 --runs 300")[0] >= 0.8


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_methods_for_repair_logs(tablegen, side):
    methods = "unclosed-logs,unclosed-logs-arbitrary,planned-logs,dated-log"
    found = coverages(tablegen, f"--method {methods} --n 10 --limit 3 --side {side} --runs 100")
    assert min(found) > 0.8 - 3 * 0.04


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_each_side_of_a_comparison_holds_with_unequal_samples(tablegen, side):
    methods = "count-ratio,stopped-known-ratio,inspected-ratio"
    flags = f"--method {methods} --n 30 --n2 300 --limit 0.1 --side {side} --runs 400"
    assert all(0.78 < coverage < 0.95 for coverage in coverages(tablegen, flags))


def test_every_shipped_study_is_well_formed():
    for path in (ROOT / "data" / "coverage").glob("*.toml"):
        assert all(study.designs for study in read_studies(path, None, None))


def test_mean_width_against_its_formula(tablegen):
    [row] = records(tablegen("coverage --method exact --n 10 --scale 3 --format csv"))
    low, high = tt.percentile([0.025, 0.975], 10)
    assert float(row["width"]) == pytest.approx(
        (high - low) * 3 * 0.9, abs=4 * float(row["width_se"])
    )


@pytest.mark.parametrize("c", [0, 1])
def test_the_vectorised_generalised_pivot_matches_the_librarys(c):
    weights = np.geomspace(1e-4, 1e4, 7) * 1.3
    found = methods._generalised_limits(
        Target(0, weights, 4, 10 * c), Target(0, 1.0, 7, 15 * c), 0.975
    )
    exact = [
        generalised_limit(Target(0, w, 4, 10 * c), Target(0, 1.0, 7, 15 * c), 0.975)
        for w in weights
    ]
    assert np.max(np.abs(found - exact) / (weights + 1)) < 1e-3


def test_abu_shawiesh_is_reproduced_except_for_the_swapped_widths(tablegen):
    found = records(tablegen("coverage abu-shawiesh --runs 20000 --format csv"))
    assert {row["differs"] for row in found if "3 and 4" not in row["study"]} == {""}
    assert {row["differs"] for row in found if "3 and 4" in row["study"]} == {"", "width"}
    rule = [float(r["coverage"]) for r in found if r["method"] == "sample-median" and r["coverage"]]
    assert 0.82 < min(rule) < max(rule) < 0.87


@pytest.mark.slow
def test_krishnamoorthy_xia_coverages_are_reproduced(tablegen):
    found = records(tablegen("coverage krishnamoorthy-xia --runs 20000 --format csv"))
    assert sum(bool(row["printed_coverage"]) for row in found) == 155
    assert {row["differs"] for row in found} == {"", "width"}


def test_malekzadeh_has_64_scenarios_for_each_target():
    [study] = read_studies(ROOT / "data" / "coverage" / "malekzadeh.toml", None, None)
    assert len({tuple(labels.values()) for labels, _ in study.designs}) == 4 * 64


def test_plot_and_templates(tablegen, tmp_path):
    ran = tablegen(
        "coverage --method mna,smover --n 5,9 --runs 500 -o",
        tmp_path / "out.html",
        "--plot",
        tmp_path / "out.png",
    )
    assert ran.status == 0
    assert "smover" in (tmp_path / "out.html").read_text("utf-8")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--method gqp --n 5", "did you mean 'gpq'"),
        ("--method gpq", "needs the key 'n'"),
        ("--method gpq --n 5,6,7 --m 3,4", "go together"),
        ("--method gpq --n 5 --runs 99999999", "runs must"),
        ("--method mna --n 2", "needs 3 failures"),
        ("--method truncated --n 900000", "past the limit"),
        ("--method count-ratio --n 40 --scale 2e-9 --limit 1e9", "lower n or limit"),
        ("malekzade", "did you mean"),
    ],
)
def test_bad_requests(tablegen, flags, words):
    tablegen(f"coverage --quiet {flags}").refused(words)


def test_printed_figures_are_never_passed_over_in_silence(tablegen, write):
    study = write("[[study]]\nmethod = 'exact'\nn = [5, 10]\nprinted = 'theirs.csv'\n", "s.toml")

    def against(text):
        write(text, "theirs.csv")
        return tablegen("coverage --quiet --runs 5000", study)

    notes = against("N; Method; Coverage\n5,0; Exact; 0,950\n10; exact; 0,80\n7; exact; 0,95\n").out
    assert "1 of 2 printed figures differ" in notes
    assert "1 printed row(s) fit no design" in notes
    against("n,coverage\n5,0.95\nten,0.95\n").refused("line 3", "n must be a number")
    against(f"n,coverage\n{'1' * 5000},0.95\n").refused("line 2", "too many digits")
    against("n,covrage\n5,0.95\n").refused("did you mean 'coverage'")
    against("n,coverage\n").refused("a header and from 1")
