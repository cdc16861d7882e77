"""`verify` with no flags: the numbers choose the reading."""

import json
import math
import random
import re
import subprocess
import sys

import pytest
from scipy import stats
from support import DATA, ROOT
from verifying import slow_but_for, tally

import twoexp_tables as tt
from tablegen import verify
from tablegen._catalog.listing import EXACT_FAMILIES

CASES = DATA / "cases"
GRIDS = {
    "percentile": "--n 5:12 --p 0.1,0.9 --q 0.05,0.95",
    "mean": "--n 3:12 --q 0.025,0.05,0.95",
    "tolerance": "--n 4:11 --content 0.9,0.99",
    "two-sided-tolerance": "--n 5:10 --content 0.9",
    "shortest": "--n 3:10 --confidence 0.9,0.95",
    "survival": "--n 5:12 --t 0.1,0.5,1",
    "prediction": "--n 3:12 --confidence 0.9,0.95",
    "order-tolerance": "--n 5:12 --of 5,10",
    "median": "--n 2:11 --confidence 0.9,0.99",
    "truncated": "--n 5,6 --ratio 0.2:1.4:0.2 --confidence 0.9,0.95",
    "truncated-by-failures": "--n 8 --failures 1:8 --share 0.2,0.5,0.8",
    "mtbf": "--failures 0:9 --confidence 0.8,0.9",
    "test-length": "--failures 0:9 --confidence 0.6,0.9,0.95",
    "chi-square": "--df 1:10 --q 0.1,0.9,0.99",
    "plan-risk": "--duration 2:9 --failures 3,4",
    "scale": "--m 2:11 --confidence 0.9,0.95",
    "scale-ratio": "--m1 3:9 --m2 4,8",
    "model-test": "--m 4:12 --confidence 0.9,0.95",
    "fixed-plan": "--failures 0:9",
    "sequential-plan": "--failures 0:6 --discrimination 2,3",
}


def accused(path):
    """The printed text of each wrong cell; none if the table is not recognised."""
    try:
        return [cell.printed for cell in verify(path).cells if cell.verdict == "wrong"]
    except tt.InputError as error:
        assert "no table we know" in str(error) or "fit equally" in str(error)
        return []


@pytest.mark.parametrize(
    ("name", "correct", "wrong", "words"),
    [
        ("tables/pairs-three-decimals.tsv", 4, 0, "mean"),
        ("tables/spanning-headers-pasted.tsv", 12, 0, "two-sided"),
        ("tables/two-word-headers.txt", 8, 0, "two-sided"),
        ("tables/second-header-ignored.csv", 12, 0, "test-length"),
        ("tables/axis-in-words.csv", 4, 0, "failures"),
        ("tables/one-value-in-html.html", 1, 0, "failures"),
        ("tables/axis-in-tex.tsv", 1, 0, "ratio"),
        ("tables/rate-multipliers.csv", 8, 0, "rate"),
        ("tables/misprint-hidden-by-convention.csv", 23, 1, "should be 30.813"),
        ("tables/chi-square-by-df.csv", 6, 0, "chi-square"),
        ("tables/dash-for-infinity.csv", 4, 0, "mtbf"),
        ("tables/approximations-other-formula.tsv", 6, 0, "mna-opposite-tail"),
        *(
            (f"workbooks/format-{kind}.xlsx", 4, 0, "mean")
            for kind in ("acct", "dot", "pct", "red", "sci")
        ),
    ],
)
def test_cases(tablegen, name, correct, wrong, words):
    assert tally(verify(CASES / name)) == (correct, 0, wrong, 0)
    ran = tablegen("verify", CASES / name)
    assert (ran.status, words in ran.out) == (wrong, True)


def test_a_wrong_header_is_said_once(tablegen):
    ran = tablegen("verify --format json", CASES / "tables" / "wrong-header.csv")
    report = json.loads(ran.out)
    assert (ran.status, report["summary"]["wrong"]) == (1, 0)
    assert report["contradictions"] == [
        "The column headed 'alpha=0.5' fits alpha = 0.05. "
        "Used as headed, 50% is really 95% in the row for n = 40, ratio = 0.2."
    ]
    assert "n = 40" in report["reading"]
    assert "wilson-hilferty" in report["reading"]


def test_an_open_quote_names_its_line(tablegen):
    tablegen("verify", CASES / "tables" / "open-quote.csv").refused("line 2")


@pytest.mark.slow
def test_a_close_table_side_by_side_under_tex_headers(write):
    rows = (ROOT / "data/published/mann-schafer-han-table1.csv").read_text("utf-8").splitlines()[1:]
    half, header = len(rows) // 2, r"n,$\hat{\theta}/T$,$\alpha=0.1$,$\alpha=0.05$,$\alpha=0.01$"
    lines = [f"{left},{right}" for left, right in zip(rows[:half], rows[half:], strict=True)]
    lines[:0] = [f"{header},{header}"]
    lines[90:90] = ["", "TABLE 1 (continued)", "", lines[0]]
    assert tally(verify(write("\n".join(lines).replace(",", "\t")))) == (114, 133, 761, 0)


def grid(header, rows, *columns, digits=3, gap=","):
    lines = (gap.join([str(r), *(f"{f(r):.{digits}f}" for f in columns)]) for r in rows)
    return "\n".join([header, *lines]) + "\n"


def chi(q, extra=0):
    return lambda r: stats.chi2.ppf(q, 2 * r + extra)


ONE_TO_12 = range(1, 13)
BY_DF = [lambda df, q=q: stats.chi2.isf(q, df) for q in (0.995, 0.05, 0.01)]
POISSON = [lambda r: chi(0.025)(r) / 2, lambda r: chi(0.975, 2)(r) / 2]
MTBF = [lambda r: 2 * r / chi(0.95, 2)(r), lambda r: 2 * r / chi(0.05)(r)]
ONE_PARAMETER = [lambda n, q=q: 2 * n / chi(q)(n) for q in (0.975, 0.025)]
STRANGERS = {
    "upper-tail levels": grid("ν,.995,.050,.010", ONE_TO_12, *BY_DF),
    "chi in the headers": grid(
        r"df,$\chi^2_{.995}$,$\chi^2_{.05}$,$\chi^2_{.01}$", ONE_TO_12, *BY_DF
    ),
    "levels alone, pasted": grid("0.995 0.05 0.01", ONE_TO_12, *BY_DF, gap=" "),
    "no headers": grid("", ONE_TO_12, *BY_DF),
    "poisson": grid("Observed,Lower 95% limit,Upper 95% limit", ONE_TO_12, *POISSON),
    "foreign": grid("Ausfälle;unten;oben", ONE_TO_12, *MTBF, gap=";").replace(".", ","),
    "levels as whole numbers": grid("Failures,60,90", range(9), chi(0.6, 2), chi(0.9, 2)),
    "a name over the levels": grid(
        "\tConfidence level\nNo. of fails\t60 %\t90 %", range(9), chi(0.6, 2), chi(0.9, 2), gap="\t"
    ),
    "two conventions": grid(
        "r,chi2 60%,chi2/2 60%", range(9), chi(0.6, 2), lambda r: chi(0.6, 2)(r) / 2
    ),
    "a column of df too": grid(
        "failures,df,60%,90%", range(9), lambda r: 2 * r + 2, chi(0.6, 2), chi(0.9, 2)
    ).replace(".000", ""),
    "long, in unknown words": "r,Seite,Wert\n"
    + "".join(
        f"{r},{word},{f(r):.3f}\n"
        for r in ONE_TO_12
        for word, f in zip(("unten", "oben"), MTBF, strict=True)
    ),
    "one parameter": grid("Sample size,LCL 95%,UCL 95%", ONE_TO_12, *ONE_PARAMETER),
    "the opposite sign": grid(
        "n,0.05,0.95",
        range(3, 12),
        *(lambda n, q=q: -tt.percentile(1 - q, n) for q in (0.05, 0.95)),
    ),
    "reciprocals": grid("r,90%", ONE_TO_12, lambda r: 2 / chi(0.9, 2)(r), digits=4),
    "transposed": "CL,0,1,2,3\n"
    + "".join(
        f"{q:.0%}," + ",".join(f"{chi(q, 2)(r):.3f}" for r in range(4)) + "\n"
        for q in (0.6, 0.9, 0.95)
    ),
    "both ends in a cell": "r\t90%\n"
    + "".join(f"{r}\t({MTBF[0](r):.3f}, {MTBF[1](r):.3f})\n" for r in ONE_TO_12),
    "html spans": "<table><tr><td rowspan=2>r<td colspan=2>90%<tr><td>Lower<td>Upper"
    + grid("", ONE_TO_12, *MTBF, gap="<td>").replace("\n", "<tr><td>")
    + "</table>",
}


@pytest.mark.parametrize(
    "name", slow_but_for(STRANGERS, "upper-tail levels", "poisson", "transposed", "two conventions")
)
def test_tables_as_strangers_print_them(write, name):
    text = STRANGERS[name]
    values = re.findall(r"\d+[.,]\d{3,4}\b", text)
    result = verify(write(text))
    assert (result.summary["wrong"], result.summary["skipped"], result.contradictions) == (0, 0, [])
    assert result.summary["correct"] >= 12
    right = values[-2]
    misprint = f"{int(right[0]) + 3}{right[1:]}"
    assert accused(write(misprint.join(text.rsplit(right, 1)))) in ([misprint], [f"-{misprint}"])


def printed(tablegen, tmp_path, name, generator, suffixes=("csv", "md", "tex", "html")):
    path = tmp_path / f"table.{generator.choice(suffixes)}"
    # A family with no grid of its own here is printed as it comes.
    grid = GRIDS.get(name) or " ".join(
        f"--{axis} {text}" for axis, text in EXACT_FAMILIES[name].defaults.items()
    )
    axes = re.findall(r"--(\w+)", grid)
    rows = generator.choice([[], ["--rows", axes[-1]], ["--rows", ",".join(axes[:2])]])
    flags = [*grid.split(), *rows, "--digits", generator.randint(2, 6)]
    assert tablegen(f"table {name}", *flags, "-o", path).status == 0
    return path


@pytest.mark.parametrize("name", slow_but_for(EXACT_FAMILIES, "mtbf", "scale"))
def test_planted_misprints_are_found_and_nothing_else(tablegen, tmp_path, name, seed=0):
    generator = random.Random(f"{name} {seed}")
    path = printed(tablegen, tmp_path, name, generator)
    result = verify(path)
    assert (tally(result)[1:], result.contradictions) == ((0, 0, 0), [])
    text = path.read_text("utf-8").replace("−", "-")
    once = [c.printed.replace("−", "-") for c in result.cells if c.printed[-1:].isdigit()]
    once = [value for value in once if text.count(value) == 1]
    planted = {
        value: value[:-2] + str((int(value[-2]) + 5) % 10) + value[-1]
        for value in generator.sample(once, min(2, len(once) // 6))
    }
    for right, wrong in planted.items():
        text = text.replace(right, wrong)
    path.write_text(text)
    assert sorted(accused(path)) == sorted(planted.values())


@pytest.mark.parametrize("name", slow_but_for(EXACT_FAMILIES, "test-length"))
def test_blank_or_reworded_headers_accuse_nothing(tablegen, tmp_path, name, seed=0):
    generator = random.Random(f"{name} heads {seed}")
    path = printed(tablegen, tmp_path, name, generator, ("csv", "md"))
    lines = path.read_text("utf-8").splitlines()
    top = next(at for at, line in enumerate(lines) if line.startswith("|") or path.suffix == ".csv")
    if generator.random() < 0.5:
        lines[top] = re.sub(r"[a-z_-]+", lambda word: f"x{word[0][::-1]}", lines[top])
    else:
        lines[top] = re.sub(r"[^|,]" if path.suffix == ".csv" else r"[^|]", "", lines[top])
    path.write_text("\n".join(lines[top:]))
    assert accused(path) == []


def normal_factor(content, confidence):
    return lambda n: (
        stats.nct.ppf(confidence, n - 1, stats.norm.ppf(content) * math.sqrt(n)) / math.sqrt(n)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        grid(
            "df,0.9,0.95,0.975",
            range(1, 21),
            *(lambda df, q=q: stats.t.ppf(q, df) for q in (0.9, 0.95, 0.975)),
        ),
        grid("n,0.975", range(10, 31), lambda df: stats.t.ppf(0.975, df), digits=2),
        grid(
            "n,content=0.9,content=0.99",
            range(3, 25),
            normal_factor(0.9, 0.95),
            normal_factor(0.99, 0.95),
        ),
    ],
    ids=["t", "one column of t", "normal tolerance"],
)
def test_foreign_tables_are_not_accused(tablegen, write, text):
    ran = tablegen("verify", write(text))
    ran.refused("no table we know")
    assert "nearest" not in ran.err
    assert "--strict" not in ran.err


def test_a_closed_pipe_keeps_the_verdict(write):
    path = write("n,q,value\n" + "5,0.95,3.0613\n" * 1000 + "5,0.95,9.9999\n")
    command = [sys.executable, "-m", "tablegen", "verify", path, "--format", "json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 1
