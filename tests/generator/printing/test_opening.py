"""The book's first page, followed as a reader would, against the library."""

import math
import re
import tomllib

import pytest
from support import ROOT

import twoexp_tables as tt

MTBF = "[[table]]\nfamily = 'mtbf'\nfailures = '0:3'\nconfidence = [0.6, 0.9]\n"
SURVIVAL = "[[table]]\nfamily = 'survival'\nn = 5\n"


@pytest.fixture
def printed(tablegen, write, tmp_path):
    def markdown(specification):
        book = tmp_path / "book.md"
        assert tablegen("handbook", write(specification, "book.toml"), "-o", book).status == 0
        return book.read_text("utf-8")

    return markdown


def test_the_examples_are_the_librarys_limits_rounded_outward(printed):
    text = printed(MTBF)
    units, hours = map(int, re.search(r"(\d+) units ran for (\d+) hours each", text).groups())
    examples = re.findall(r"At \$r = (\d+)\$ and confidence 0.9 .* With 90% confidence, (.*)", text)
    assert [failures for failures, _ in examples] == ["0", "2"]
    for failures, conclusion in examples:
        mtbf, fit, mission, reliability, b10 = map(float, re.findall(r" ([\d.]+\d)", conclusion))
        record = units * hours, int(failures)
        library = tt.fit(tt.Sample.exposure(units * hours, int(failures)), 0)
        for shown, limit in (
            (mtbf, tt.mtbf_interval(*record, 0.9, "lower").low),
            (1 / fit, 1 / tt.mtbf_interval(*record, 0.9, "upper", quantity="fit").high),
            (reliability, library.survival_interval(mission, 0.9, "lower").low),
            (b10, library.quantile_interval(0.1, 0.9, "lower").low),
        ):
            assert 0.99 * limit < shown <= limit


def as_python(latex):
    text = re.sub(r"\^\{(\d+)\}", r"**\1", latex.replace(r"\thinspace", "*"))
    text = re.sub(r"\\frac\{(.*?)\}\{(.*?)\}", r"(\1) / (\2)", text)
    return re.sub(r"e\^\{(.*)\}", r"exp(\1)", text).replace(r"\ln", "log")


@pytest.mark.parametrize(("failures", "case"), [(0, "with none"), (7, "with failures")])
def test_the_printed_formulas_give_the_librarys_limits(printed, failures, case):
    page = printed(MTBF).partition("## Which table?")[0]
    steps = r", \qquad ".join(re.findall(r"\$\$\n(.*)\n\$\$", page)).split(r", \qquad ")
    entry = tt.factor("mtbf", failures=failures, confidence=0.6, side="lower")
    names = {"f": entry, "T": 4321.0, "r": failures, "x_0": 55.0, "exp": math.exp, "log": math.log}
    [step] = (step for step in steps if case in step)
    names["L"] = eval(as_python(re.search(r"L = (.*) \\quad", step)[1]), names)
    found = re.findall(r"\\text\{(.*)\} \\([gl]eq) (.*)", "\n".join(steps))
    limits = {(name, sign): eval(as_python(formula), names) for name, sign, formula in found}
    library = tt.fit(tt.Sample.exposure(4321.0, failures), 0)
    assert limits == pytest.approx(
        {
            ("FIT", "leq"): tt.mtbf_interval(4321.0, failures, 0.6, "upper", quantity="fit").high,
            ("reliability", "geq"): library.survival_interval(55.0, 0.6, "lower").low,
            ("B10 life", "geq"): library.tolerance_interval(0.9, 0.6, "lower").low,
        }
    )


def test_the_page_and_the_chart_point_to_the_table_that_has_the_entries(printed):
    text = printed(SURVIVAL + MTBF + "terminated = 'failure'\n" + MTBF)
    assert "Enter Table 3 with" in text
    assert re.search(r"mission\? \| stopped at a set time, or field data.*\[Table 3\]", text)


def test_a_book_without_those_entries_has_no_such_page(printed):
    text = printed(SURVIVAL + MTBF + "quantity = 'rate'\n")
    assert "Start here" not in text and "from the MTBF" not in text


def test_the_standard_book_opens_with_it(printed):
    specification = (ROOT / "data" / "handbook.toml").read_text("utf-8")
    first_table = "[[table]]".join(specification.split("[[table]]")[:2])
    assert len(tomllib.loads(first_table)["table"]) == 1
    assert "Enter Table 1 with" in printed(first_table)
