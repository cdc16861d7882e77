import json
import re
import subprocess
import sys

import numpy as np
import pytest
from machines import MICROPYTHON, in_micropython, in_node, loaded, on_pc
from scipy import stats
from support import needs

import twoexp_tables as tt
from tablegen._export.common_factors import export_factors

AXES = {"n": "2:30,5000", "q": "0.05,0.95"}
GENERATOR = np.random.default_rng(8)
CASES = [
    (q, n, c)
    for q in (0.05, 0.95)
    for n in (2, 3, 19, 30, 5000)
    for c in (0.0, 10.0, *(10 ** GENERATOR.uniform(-5, 1, 40)).tolist())
]
OUTSIDE = [(0.5, 19, 1.0), (0.05, 31, 1.0), (0.05, 19, 10.001), (0.05, 19, -1e-30)]
DRIVER = f"""
print([percentile(*case) for case in {CASES}]
      + [tolerance_factor(19, 0.9, 0.95, side) for side in ("lower", "upper")])
for case in {OUTSIDE} + [(0.05, 19, float("nan")), (float("nan"), 19, 1), (0.05, 3.5, 1)]:
    try:
        print(percentile(*case))
    except ValueError:
        pass
"""


def assert_matches_the_library(values, source):
    q, n, c = np.array(CASES).T
    exact = [
        *tt.percentile(q, n, c),
        *(tt.tolerance_factor(19, 0.9, 0.95, s) for s in ("lower", "upper")),
    ]
    error = np.max(np.abs(np.array(values) - exact) / (np.abs(exact) + 1 / np.append(n, [19, 19])))
    stated = float(re.search(r"double precision: (\S+)", source)[1])
    assert error <= stated <= float(re.search(r"asked for: (\S+)", source)[1])


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9, 1e-11])
def test_python_with_no_site_packages(write, tolerance):
    source = export_factors("python", AXES, tolerance).text
    output = subprocess.check_output([sys.executable, "-I", "-S", write(source + DRIVER, "run.py")])
    assert_matches_the_library(json.loads(output), source)


@needs("MicroPython under node", MICROPYTHON.exists())
def test_micropython(tmp_path):
    source = export_factors("python", AXES, 1e-9).text
    assert_matches_the_library(json.loads(in_micropython(tmp_path, source + DRIVER)), source)


@needs("cc")
def test_c(write, tmp_path):
    source = export_factors("c", AXES, 1e-9).text
    write(source, "factors.h")
    calls = [f"twoexp_percentile({q}, {n}, {c!r}, &f)" for q, n, c in CASES]
    calls += [
        f"twoexp_tolerance_factor(19, 0.9, 0.95, TWOEXP_{side}, &f)" for side in ("LOWER", "UPPER")
    ]
    body = "".join(f'if ({call}) return 1;\nprintf("%.17g ", f);\n' for call in calls)
    body += "".join(
        f"if (!twoexp_percentile({q}, {n}, {c}, &f)) return 2;\n"
        for q, n, c in [*OUTSIDE, (0.05, 19, "NAN")]
    )
    main = write(
        '#include <stdio.h>\n#include "factors.h"\n'
        f"int main(void) {{\ndouble f;\n{body}return 0;\n}}\n",
        "main.c",
    )
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run(["cc", *flags, main, "-o", tmp_path / "main", "-lm"], check=True)
    assert_matches_the_library(
        list(map(float, subprocess.check_output([tmp_path / "main"]).split())), source
    )


@pytest.mark.parametrize("language", ["python", "c"])
def test_the_usual_export_is_small(tablegen, language):
    assert 10_000 < len(tablegen(f"export --lang {language} --n 3:30 --q 0.05,0.95").out) < 100_000


@pytest.mark.parametrize("flags", ["--content 0.9,0.999", "--c 0.001:6.95", "--p 0.001,0.999"])
def test_the_ends_of_a_named_range_are_inside_it(tablegen, flags):
    module = {}
    exec(tablegen(f"export --lang python --n 7 --confidence 0.9999 {flags}").out, module)
    for side in ("lower", "upper"):
        expected = tt.tolerance_factor(7, 0.999, 0.9999, side)
        assert module["tolerance_factor"](7, 0.999, 0.9999, side) == pytest.approx(
            expected, rel=2e-9
        )


def test_bad_requests(tablegen):
    tablegen("export --lang c --q 0.5").refused("--n")
    tablegen("export --lang c --n 5 --q 0.5 --c -1:1").refused("from 0")
    tablegen("export --lang c --n 5 --q 0.5 --tolerance 1e-15").refused("tolerance must")
    tablegen("export --lang c --n 2:9000 --q 0.5").refused("at most 5,000")


CENSORED = {"m": "2:12", "failures": "0:12", "confidence": "0.95"}
EVERY_KIND = [
    tt.percentile(0.95, 400, 0.3, m=7),
    tt.tolerance_factor(30, 0.9, 0.95, "lower", m=12),
    2 * 9 * 2 / stats.chi2.ppf(0.05, 18),
    2 * 3 / stats.chi2.ppf(0.95, 8),
    2 / stats.chi2.ppf(0.95, 2),
]
C_CALLS = [
    "twoexp_censored_percentile(0.95, 400, 0.3, 7, &f)",
    "twoexp_censored_tolerance_factor(30, 0.9, 0.95, TWOEXP_LOWER, 12, &f)",
    "twoexp_known_location_factor(0.95, 9, 2, &f)",
    "twoexp_mtbf_factor(3, 0.95, TWOEXP_LOWER, TWOEXP_TIME_TERMINATED, &f)",
    "twoexp_mtbf_factor(0, 0.95, TWOEXP_LOWER, TWOEXP_TIME_TERMINATED, &f)",
]


def test_censored_samples_and_mtbf_in_python():
    names = {}
    exec(export_factors("python", CENSORED, 1e-9).text, names)
    calls = """[percentile(0.95, 400, 0.3, 7), tolerance_factor(30, 0.9, 0.95, "lower", 12),
        known_location_factor(0.95, 9, 2), *(mtbf_factor(r, 0.95, "lower") for r in (3, 0))]"""
    assert eval(calls, names) == pytest.approx(EVERY_KIND, 1e-8)
    with pytest.raises(ValueError):
        names["percentile"](0.95, 400, 0.3, 13)


@needs("node")
def test_javascript(write):
    write(export_factors("js", CENSORED, 1e-9).text, "factors.mjs")
    script = """import * as f from "./factors.mjs";
    let refused = false;
    try { f.percentile(0.95, 400, 0.3, 13); } catch (e) { refused = e instanceof RangeError; }
    console.log(JSON.stringify([refused, f.percentile(0.95, 400, 0.3, 7),
      f.toleranceFactor(30, 0.9, 0.95, "lower", 12), f.knownLocationFactor(0.95, 9, 2),
      f.mtbfFactor(3, 0.95, "lower"), f.mtbfFactor(0, 0.95, "lower")]));"""
    refused, *values = json.loads(subprocess.check_output(["node", write(script, "run.mjs")]))
    assert refused and values == pytest.approx(EVERY_KIND, 1e-8)


@needs("node")
def test_javascript_says_that_text_is_not_a_number(tablegen, tmp_path):
    family = tablegen("export tolerance --n 5 --content 0.9:0.99 --confidence 0.9 --lang js").out
    calls = {
        "content": 'm0.tolerance(5, "0.95", 0.9, "lower")',
        "n": 'm0.tolerance("5", 0.95, 0.9, "lower")',
        "failures": 'm1.mtbfFactor("1", 0.95, "lower")',
        "m": 'm1.percentile(0.95, 400, 0.3, "7")',
    }
    caught = [f"{{ try {{ {call} }} catch (e) {{ return e.message }} }}" for call in calls.values()]
    messages = in_node(tmp_path, [family, export_factors("js", CENSORED, 1e-9).text], caught)
    for name, message in zip(calls, messages, strict=True):
        assert message.startswith(f"{name} must be a number, got the string")


def compiled(write, tmp_path, *compiler):
    write(export_factors("c", CENSORED, 1e-9).text, "factors.h")
    body = "".join(f'if ({call}) return 1;\nprintf("%.17g ", f);\n' for call in C_CALLS)
    includes = '#include <stdio.h>\n#include "factors.h"\n'
    main = write(f"{includes}int main(void) {{ double f;\n{body}return 0; }}", "main.c")
    flags = ["-std=c99", "-Os", "-Wall", "-Werror", "-o", tmp_path / "main", "-lm"]
    subprocess.run([*compiler, main, *flags], check=True)
    return tmp_path / "main"


@needs("cc")
def test_censored_samples_and_mtbf_in_c(write, tmp_path):
    output = subprocess.check_output(compiled(write, tmp_path, "cc"))
    assert list(map(float, output.split())) == pytest.approx(EVERY_KIND, 1e-8)


@needs("avr-gcc")
def test_the_header_links_for_an_arduino(write, tmp_path):
    program = compiled(write, tmp_path, "avr-gcc", "-mmcu=atmega328p")
    flash, data, bss = map(int, subprocess.check_output(["avr-size", program]).split()[6:9])
    assert flash + data < 32 * 1024 and data + bss < 512


@needs("cc")
@needs("node")
def test_failures_alone_give_only_the_chi_square_factors(tablegen, tmp_path):
    source = {
        language: tablegen(f"export --lang {language} --failures 2:20").out
        for language in ("python", "c", "js")
    }
    assert not any("percentile" in text for text in source.values())
    expected = pytest.approx(40 / stats.chi2.ppf(0.9, 42), 1e-11)
    names = loaded(source["python"])
    assert names["mtbf_factor"](20, 0.9, "lower") == expected
    for failures in (1, 21):
        with pytest.raises(ValueError, match="not exported"):
            names["mtbf_factor"](failures, 0.9, "upper")
    cases = [(20, "lower"), (1, "lower"), (21, "upper")]
    calls = [f"m0.mtbfFactor({count}, 0.9, '{side}')" for count, side in cases]
    assert in_node(tmp_path, [source["js"]], calls) == [expected, None, None]
    calls = [
        f"twoexp_mtbf_factor({count}, 0.9, TWOEXP_{side.upper()}, TWOEXP_TIME_TERMINATED, &f)"
        for count, side in cases
    ]
    assert on_pc(tmp_path, [source["c"]], calls) == [expected, 1, 1]


def test_a_tolerance_that_the_fit_misses_is_bad_input(tablegen, monkeypatch):
    monkeypatch.setattr("tablegen._export.polynomials.Curve.double_error", lambda curve: 1e-3)
    tablegen("export --lang c --n 5 --q 0.5").refused("ask for a larger tolerance")
