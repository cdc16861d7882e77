"""`tablegen export FAMILY`: every family in the list, in every language, against the library."""

import inspect
import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from machines import MICROPYTHON, in_micropython, in_node, loaded, on_avr, on_pc, stated
from scipy import stats
from support import CORNERS, needs, percentile_lies_in, within

import twoexp_tables as tt
from tablegen._catalog.listing import EXACT_FAMILIES, cells, requested_grid
from tablegen._export import family as exporting
from tablegen._export.contents import contents_of
from tablegen._export.languages import arguments_of, identifier
from tablegen._export.polynomials import NotSmoothError, Span, SpanFit
from twoexp_tables._families import AXES, plain_cell

BAD_N, BAD_LEVEL, BAD_C, BAD_SIDE, NO_VALUE = range(1, 6)
# The first and last usual value of each axis, but for these.
CHEAPER = {
    "percentile": {"n": "5", "q": "0.05,0.95", "c": "0,3"},
    "two-sided-tolerance": {"n": "10"},
    "sequential-plan": {"failures": "0,3,9", "discrimination": "2,3"},
    "truncated": {"ratio": "0.5,1.9,4"},
}


class Call(NamedTuple):
    """`exact` is None where the library has no value."""

    cell: dict
    exact: float | None
    floor: float


class Case(NamedTuple):
    name: str
    arguments: list
    sources: dict
    calls: list

    def code(self, language, start=""):
        end = ", &f" if language == "c" else ""
        for call in self.calls:
            values = (each.literal(call.cell[each.name], language) for each in self.arguments)
            yield f"{start}{identifier(self.name)}({', '.join(values)}{end})"

    def check(self, results, precision="double"):
        bound = stated(self.sources["c"], precision)
        for call, result in zip(self.calls, results, strict=True):
            if call.exact is None:
                assert result is None or (type(result) is int and result == NO_VALUE), call
            elif math.isinf(call.exact):
                assert result == call.exact, call
            else:
                # A grid is rounded from the exact value, from which the library's may differ.
                own = EXACT_FAMILIES[self.name].estimate(call.cell).error if not call.floor else 0
                allowed = bound * (abs(call.exact) + call.floor) + own + 1e-30
                assert abs(result - call.exact) <= allowed, (self.name, call, result)


def from_library(name, cell):
    try:
        return tt.factor(name, **plain_cell(cell))
    except ValueError:
        return None


def case_of(name, texts, points=2, tolerance=None):
    """The three exports, with calls at every cell, and along a span at its ends and inside it."""
    family, generator = EXACT_FAMILIES[name], np.random.default_rng(21)
    with pytest.MonkeyPatch.context() as patch:
        found = []

        def once(*request):
            found[:] = found or [contents_of(*request)]
            return found[0]

        patch.setattr(exporting, "contents_of", once)
        sources = {
            language: exporting.export_family(family, language, texts, tolerance, prefix(name)).text
            for language in ("python", "c", "js")
        }
    grid, span, calls = found[0].grid, found[0].span, []
    for cell in cells(grid):
        if span is None:
            calls.append(Call(cell, from_library(name, cell), 0))
            continue
        low, high = span.coordinate(span.low), span.coordinate(span.high)
        inside = [span.value(u) for u in low + (high - low) * generator.random(points) ** 2]
        for value in (span.low, span.high, *(Fraction(float(x)) for x in inside)):
            whole = {**cell, span.axis: value}
            calls.append(Call(whole, from_library(name, whole), 1 / cell.get("n", 1e4)))
    return Case(name, arguments_of(family, grid, span), sources, calls)


def prefix(name):
    return f"my_{identifier(name)}"


@cache
def small_case(name):
    grid = requested_grid(EXACT_FAMILIES[name], {})
    texts = {
        axis: ",".join(AXES[axis].show(value) for value in (values[0], values[-1]))
        for axis, values in grid.items()
    }
    return case_of(name, texts | CHEAPER.get(name, {}))


def c_calls(case):
    start = prefix(case.name)
    return [call.replace("TWOEXP", start.upper()) for call in case.code("c", f"{start}_")]


def check_all(cases, results, precision="double"):
    results = iter(results)
    for case in cases:
        case.check([next(results) for _ in case.calls], precision)


def in_python(case):
    function, results = loaded(case.sources["python"])[identifier(case.name)], []
    for call in case.calls:
        try:
            results.append(function(**plain_cell(call.cell)))
        except ValueError:
            results.append(None)
    return results


@pytest.fixture(scope="module")
def cases():
    return [small_case(name) for name in EXACT_FAMILIES]


@pytest.mark.parametrize("name", EXACT_FAMILIES)
def test_python(name):
    case = small_case(name)
    assert any(call.exact for call in case.calls)
    case.check(in_python(case))
    assert stated(case.sources["python"], "double") <= 1e-9


@needs("cc")
@pytest.mark.parametrize("compiler", [("cc", "-std=c99"), ("c++", "-x", "c++")], ids=["C", "C++"])
def test_all_families_in_one_c_program(cases, tmp_path, compiler):
    calls = [call for case in cases for call in c_calls(case)]
    check_all(cases, on_pc(tmp_path, [case.sources["c"] for case in cases], calls, compiler))


@needs("simavr")
def test_an_avr_keeps_the_bound_of_each_head(cases, tmp_path):
    calls = [call for case in cases for call in c_calls(case)]
    results = on_avr(tmp_path, [case.sources["c"] for case in cases], calls, "atmega2560")
    check_all(cases, results, "single")
    assert max(stated(case.sources["c"], "single") for case in cases) < 1e-4


@needs("node")
def test_javascript(cases, tmp_path):
    calls = [call for place, case in enumerate(cases) for call in case.code("js", f"m{place}.")]
    check_all(cases, in_node(tmp_path, [case.sources["js"] for case in cases], calls))


@needs("MicroPython under node", MICROPYTHON.exists())
def test_micropython(cases, tmp_path):
    script = ""
    for case in cases:
        script += f"""{case.sources["python"]}
for call in {list(case.code("python"))}:
    try:
        print("%.17g" % eval(call))
    except ValueError:
        print("refused")
"""
    lines = in_micropython(tmp_path, script).split()
    check_all(cases, [None if line == "refused" else float(line) for line in lines])


@pytest.mark.slow
@needs("simavr")
@pytest.mark.parametrize("name", EXACT_FAMILIES)
def test_the_odd_corners_of_each_family(name, tmp_path):
    case = case_of(name, CORNERS[name], points=6)
    case.check(in_python(case))
    case.check(on_avr(tmp_path, [case.sources["c"]], c_calls(case), "atmega2560"), "single")


@cache
def percentile_function():
    texts = {"n": "4,2000", "m": "3", "q": "0.01,0.9", "c": "0:8"}
    text = exporting.export_family(EXACT_FAMILIES["percentile"], "python", texts).text
    return loaded(text)["percentile"], stated(text, "double")


@settings(max_examples=25)
@given(
    st.sampled_from([4, 2000]),
    st.sampled_from(["0.01", "0.9"]),
    st.floats(0, 8) | st.floats(0, 0.01),
)
def test_arb_confirms_the_bound_anywhere_in_a_range(n, q, c):
    (percentile, bound), c = percentile_function(), round(c, 12)
    assert within(percentile(n=n, m=3, c=c, q=float(q)), bound, q, n, 3, c)


def test_a_grid_is_correctly_rounded(tablegen):
    mean = loaded(tablegen("export mean --lang python --n 3:12 --q 0.05,0.975").out)["mean"]
    for n in range(3, 13):
        for q in ("0.05", "0.975"):
            value = Fraction(str(mean(n, float(q))))
            half = Fraction(10) ** (math.floor(math.log10(value)) - 9) / 2
            assert (value / half).denominator == 1
            assert percentile_lies_in(value - half, value + half, q, n, n, 1)


def test_arguments_are_the_axes_and_default_to_their_only_value(tablegen):
    names = loaded(tablegen("export mtbf --lang python --failures 0:5 --confidence 0.9").out)
    mtbf = names["mtbf"]
    assert (
        str(inspect.signature(mtbf)) == "(failures, terminated='time', confidence=0.9, side=None)"
    )
    assert mtbf(2, side="lower") == pytest.approx(4 / stats.chi2.ppf(0.9, 6), 1e-9)
    assert mtbf(0, side="upper") == math.inf and names["FAILURES"] == tuple(range(6))
    with pytest.raises(ValueError, match="side must be given"):
        mtbf(2)


def test_two_sides_come_as_a_pair_and_m_defaults_to_n(tablegen):
    mean = loaded(tablegen("export mean --lang python --n 9 --m 5,9 --confidence 0.9").out)["mean"]
    for m in (5, None):
        expected = tt.factor("mean", n=9, m=m, confidence=0.9, side="two-sided")
        assert mean(9, m, side="two-sided") == pytest.approx(expected, 1e-9)


def test_the_header_has_the_rule_for_what_was_exported(tablegen):
    def header(flags):
        text = loaded(tablegen(f"export tolerance --lang python --n 5 {flags}").out)["__doc__"]
        return " ".join(text.split())

    assert "smallest" in header("").partition("Rule:")[2].partition("Domain")[0]
    assert "smallest" not in header("--location known").partition("Rule:")[2]


def test_a_small_risk_keeps_its_figures(tablegen):
    flags = "--duration 1:40 --failures 1 --risk consumer"
    plan_risk = loaded(tablegen(f"export plan-risk --lang python {flags}").out)["plan_risk"]
    assert plan_risk(37.7) == pytest.approx(stats.poisson.cdf(1, 37.7), rel=1e-9, abs=0)


REFUSED = {
    "truncated --n 5 --ratio 1:2:0.5 --confidence 0.9": [
        ({"n": 6}, BAD_N),
        ({"ratio": 1.25}, BAD_C),
        ({"ratio": 1.50000001}, BAD_C),
        ({"confidence": 0.9000001}, BAD_LEVEL),
        ({"confidence": math.nan}, BAD_LEVEL),
    ],
    "tolerance --n 5 --content 0.9:0.99 --confidence 0.9": [
        ({"content": 0.8999}, BAD_C),
        ({"content": 0.99001}, BAD_C),
        ({"content": 1.0}, BAD_C),
        ({"content": math.nan}, BAD_C),
        ({"side": "two-sided upper"}, BAD_SIDE),
    ],
}


@needs("cc")
@needs("node")
@pytest.mark.parametrize("flags", REFUSED)
def test_a_point_that_is_not_held_is_refused(tablegen, tmp_path, flags):
    name = flags.split()[0]
    good = {"n": 5, "ratio": 1.5, "content": 0.93, "confidence": 0.9, "side": "lower"}
    good = {axis: value for axis, value in good.items() if axis in EXACT_FAMILIES[name].axes}
    calls = [good, *(good | change for change, _ in REFUSED[flags])]
    expected = pytest.approx(tt.factor(name, **good), 1e-8)
    source = {lang: tablegen(f"export {flags} --lang {lang}").out for lang in ("python", "c", "js")}
    function = loaded(source["python"])[name]
    assert function(**good) == expected
    for call in calls[1:]:
        with pytest.raises(ValueError):
            function(**call)

    def spelt(call, nan, word):
        texts = [word(x) if type(x) is str else str(x).replace("nan", nan) for x in call.values()]
        return ", ".join(texts + ["1" if nan == "NAN" else "true"] * (name == "truncated"))

    in_js = [f"m0.{name}({spelt(call, 'NaN', repr)})" for call in calls]
    assert in_node(tmp_path, [source["js"]], in_js) == [expected, *[None] * 5]
    words = [spelt(call, "NAN", lambda x: f"TWOEXP_{identifier(x).upper()}") for call in calls]
    results = on_pc(tmp_path, [source["c"]], [f"twoexp_{name}({each}, &f)" for each in words])
    assert results == [expected, *(status for _, status in REFUSED[flags])]


@needs("cc")
def test_floats_match_the_values_that_were_named(tablegen, tmp_path):
    header = tablegen("export percentile --lang c --n 9 --p 0.1,0.3 --q 0.05").out
    calls = ["9, 0.1f, 0.05f", "9, 0.3f, 1 - 0.95f", "9, 0.3f, 1 - 0.95", "9, 0.3f, 0.0501f"]
    results = on_pc(tmp_path, [header], [f"twoexp_percentile({call}, &f)" for call in calls])
    exact = [tt.factor("percentile", n=9, p=p, q=0.05) for p in (0.1, 0.3, 0.3)]
    assert results == pytest.approx([*exact, BAD_LEVEL], 1e-6)


def test_only_the_grid_if_asked(tablegen):
    ran = tablegen("export tolerance --lang python --n 5 --content 0.9,0.99 --side upper --grid")
    tolerance = loaded(ran.out)["tolerance"]
    assert tolerance(5, 0.99) == pytest.approx(tt.tolerance_factor(5, 0.99, 0.95, "upper"), 1e-9)
    with pytest.raises(ValueError, match=r"content = 0\.95 was not exported"):
        tolerance(5, 0.95)


@pytest.mark.parametrize("corner", [0.3, 0.99991, 2e-5, 0.5])
def test_a_corner_is_followed_and_a_jump_is_not(corner):
    def fit(function):
        return SpanFit(Span("t", Fraction(0), Fraction(1)), function, 0.1, 1e-7, False).fit()

    fitted = fit(lambda t: 1 + abs(float(t) - corner))
    for piece in fitted.pieces:
        t = piece.spread(400)
        assert np.abs(piece.at(t) / (1 + np.abs(t - corner)) - 1).max() <= fitted.double_error
    with pytest.raises(NotSmoothError):
        fit(lambda t: 1.0 + (t > corner + 1e-6 * math.pi))


def test_what_is_not_smooth_falls_back_on_the_grid_and_says_so(tablegen, monkeypatch):
    monkeypatch.setattr("tablegen._export.polynomials._MAX_PIECES", 0)
    ran = tablegen("export survival --lang python --n 5 --t 0:2.5")
    assert "t is held only at the values named" in ran.err
    assert loaded(ran.out)["T"] == (0, 1, 2, 2.5)


def test_the_default_tolerance_gives_way_but_a_named_one_does_not(tablegen):
    flags = "export mean --lang c --n 5 --q 0.5"
    assert "least tolerance" not in tablegen(flags).err
    flags = "export percentile --lang c --n 5 --q 0.9999999 --c 4:5"
    assert "the least tolerance is 1e-07" in tablegen(flags).err
    tablegen(f"{flags} --tolerance 1e-9").refused("the least tolerance is 1e-07", "--grid")


def test_a_head_gives_no_bound_that_floats_cannot_keep(tablegen):
    for flags in ("mean --q 0.95,0.950000001", "mean --q 0.999999999"):
        assert (
            "single precision there is no bound" in tablegen(f"export {flags} --n 5 --lang c").out
        )


def test_bad_requests(tablegen):
    tablegen("export toleranse --lang c").refused("did you mean 'tolerance'")
    tablegen("export mtbf --lang c --n 5").refused("has no axis n")
    tablegen("export mean --lang c --n 3 --m 5").refused("no cell", "m exceeds n")
    tablegen("export survival --lang c --n 3 --m 5").refused("no cell", "m exceeds n")
    tablegen("export survival --lang c --n 2:5002").refused("limit of 5,000", "--grid")
    tablegen("export mean --lang c --n 2:17000").refused("limit of 100,000")
    tablegen("export mean --lang c --tolerance nan").refused("tolerance must")
    tablegen("export mean --lang c --bad-mtbf 5").refused("sequential-plan")
    tablegen("export sequential-plan --lang c --bad-mtbf 0").refused("--bad-mtbf must")
    tablegen("export --lang c --n 5 --q 0.5 --t 1").refused("--t needs a family")
    tablegen("export --lang c --n 5 --q 0.5 --grid").refused("--grid needs a family")
