"""C headers in real programs: several at once, shared between files, and on a simulated AVR."""

import itertools
import math
import re
import subprocess

import numpy as np
import pytest
from machines import STRICT, for_avr, on_avr, on_pc, stated
from support import needs

import twoexp_tables as tt

pytestmark = needs("cc")
BAD_LEVEL = 2
SMALL, OTHER = (f"export --lang c --n {n} --confidence 0.95 --tolerance 1e-6" for n in (5, 6))


def compile_errors(write, *headers):
    command = ["cc", "-fsyntax-only", write("".join(headers), "both.c")]
    return subprocess.run(command, capture_output=True, encoding="utf-8").stderr


def test_two_exports_compile_together_only_with_a_prefix(tablegen, write, tmp_path):
    first, mtbf = tablegen(SMALL).out, tablegen("export mtbf --lang c").out
    assert compile_errors(write, first, first) == ""
    for second in (tablegen(OTHER).out, mtbf):
        assert "--prefix" in compile_errors(write, first, second)
    second = tablegen(f"{OTHER} --prefix one").out
    assert not re.search("twoexp_", second, re.IGNORECASE)
    calls = ["twoexp_percentile(0.95, 5, 1, &f)", "one_percentile(0.95, 6, 1, &f)"]
    calls.append("one_percentile(0.95, 5, 1, &f) == ONE_BAD_N")
    expected = [tt.percentile(0.95, 5), tt.percentile(0.95, 6), 1]
    assert on_pc(tmp_path, [first, second], calls) == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize("prefix", ["", "1st", "a b", "a;b", "_a", "a__b", "é", "a\n", "a" * 31])
def test_a_prefix_must_be_a_name(tablegen, prefix):
    tablegen(f"{SMALL} --prefix", prefix).refused("prefix must")


def test_one_copy_of_the_data_serves_c_and_cpp_files(tablegen, write, tmp_path):
    write(tablegen(SMALL).out, "factors.h")
    write(tablegen(OTHER).out, "stale.h")
    use = "double f = 0; twoexp_percentile(0.95, 5, 1, &f); return f;"
    main = write(
        f"""#include <stdio.h>\n#include "factors.h"
        double other(void);\nstatic double here(void) {{ {use} }}
        int main(void) {{ printf("%.9f %.9f", here(), other()); return 0; }}\n""",
        "main.c",
    )

    def link(header, *flags):
        other = write(f'#include "{header}"\nextern "C" double other(void) {{ {use} }}\n', "o.cpp")
        subprocess.run(
            ["c++", *STRICT, *flags[:1], "-c", other, "-o", tmp_path / "o.o"], check=True
        )
        command = ["cc", *STRICT, *flags, main, tmp_path / "o.o", "-o", tmp_path / "main", "-lm"]
        return subprocess.run(command, capture_output=True).returncode == 0

    def copies():
        values = list(map(float, subprocess.check_output(tmp_path / "main").split()))
        assert values == pytest.approx([tt.percentile(0.95, 5)] * 2, 1e-6)
        symbols = subprocess.check_output(["nm", tmp_path / "main"], encoding="utf-8")
        return len(re.findall(r" [rR] \S*twoexp_pieces", symbols))

    shared = ["-DTWOEXP_SHARED", "-DTWOEXP_IMPLEMENTATION"]
    assert link("factors.h") and copies() == 2
    assert link("factors.h", *shared) and copies() == 1
    assert not link("stale.h", *shared)


def test_levels_and_named_ends_may_be_floats(tablegen, tmp_path):
    header = tablegen("export --lang c --n 9 --confidence 0.6,0.95,0.999 --content 0.9,0.9999").out
    calls, expected = [], []
    for confidence, content, side in itertools.product(
        (0.6, 0.95, 0.999), (0.9, 0.9999), ("lower", "upper")
    ):
        calls.append(f"tolerance_factor(9, {content}f, {confidence}f, TWOEXP_{side.upper()}, &f)")
        expected.append(tt.tolerance_factor(9, float(np.float32(content)), confidence, side))
    calls += [f"percentile({q}, 9, 1, &f)" for q in ("0.05f", "1 - 0.95f", "0.95f")]
    expected += [tt.percentile(q, 9) for q in (0.05, 0.05, 0.95)]
    calls += [f"percentile({q}, 9, 1, &f)" for q in ("0.950001f", "0.95000001", "0.051f")]
    results = on_pc(tmp_path, [header], [f"twoexp_{call}" for call in calls])
    assert results == pytest.approx(expected + [BAD_LEVEL] * 3, 1e-8)


def tolerance_errors(tmp_path, header, cases, chip):
    """The error on the chip for each (n, m, content, confidence, side)."""
    calls = [
        f"twoexp_censored_tolerance_factor({n}, {content}, {level}, TWOEXP_{side.upper()}, {m}, &f)"
        for n, m, content, level, side in cases
    ]
    results = on_avr(tmp_path, [header], calls, chip)
    assert all(type(result) is float for result in results)
    exact = np.array([tt.tolerance_factor(n, *rest, m=m) for n, m, *rest in cases])
    return np.abs(results - exact) / (np.abs(exact) + [1 / n for n, *_ in cases])


def bound_for(header, content):
    """The least bound that the header gives for this content."""
    pairs = re.findall(r"content up to (\S+), that bound is (\S+)", header)
    bounds = [float(bound) for top, bound in pairs if content <= float(top)]
    return min([stated(header, "single"), *bounds])


@needs("simavr")
def test_an_arduino_keeps_the_bounds_of_the_head(tablegen, tmp_path):
    flags = "--n 2,3,10,30 --confidence 0.95 --content 0.5,0.99999 --tolerance 1e-7"
    header, generator = tablegen(f"export --lang c {flags}").out, np.random.default_rng(5)
    contents = [0.5, 0.9, 0.99999, *(1 - 10 ** generator.uniform(-5, -0.4, 25)).round(9).tolist()]
    cases = [
        (n, n, content, 0.95, side)
        for n in (2, 3, 10, 30)
        for content in contents
        for side in ("lower", "upper")
    ]
    errors = tolerance_errors(tmp_path, header, cases, "atmega328p")
    assert (errors <= [bound_for(header, content) for _, _, content, *_ in cases]).all()
    # The bound is no idle one.
    assert 1e-4 < errors.max() < stated(header, "single") < 3 * errors.max()

    points = [(q, n, c) for q in (0.05, 0.95) for n in (2, 30) for c in np.geomspace(2e-5, 11, 70)]
    calls = [f"twoexp_percentile({q}, {n}, {c}, &f)" for q, n, c in points]
    q, n, c = np.array(points).T
    exact = tt.percentile(q, n, c)
    errors = np.abs(on_avr(tmp_path, [header], calls) - exact) / (np.abs(exact) + 1 / n)
    assert errors.max() <= float(re.search(r"no content, it is (\S+)", header)[1]) < 3e-6


@needs("simavr")
@pytest.mark.slow
def test_data_past_the_limits_of_one_array_and_of_64_kb(tablegen, tmp_path):
    ran = tablegen("export --lang c --m 2:50 --confidence 0.9,0.95 --tolerance 1e-6")
    assert "too much for an ATmega328P" in ran.err and "raise --tolerance" in ran.err
    # With a second copy before it, this header's data end beyond 64 kB.
    twin = ran.out.replace("twoexp_", "twin_").replace("TWOEXP_", "TWIN_")
    cases = [(3 * m, m, level) for m in range(2, 51) for level in (0.05, 0.95)]
    calls = [
        f"{name}_censored_percentile({q}, {n}, 2.5, {m}, &f)"
        for name in ("twin", "twoexp")
        for n, m, q in cases
    ]
    exact = [tt.percentile(q, n, 2.5, m=m) for n, m, q in cases]
    assert on_avr(tmp_path, [twin, ran.out], calls, "atmega2560") == pytest.approx(2 * exact, 4e-6)

    generator = np.random.default_rng(6)
    cases = [
        (int(m * 10 ** generator.uniform(0, 5)), m, content, 0.9, "lower")
        for m in (2, 17, 50)
        for content in (1 - 10 ** generator.uniform(-5, -0.4, 50)).round(9).tolist()
    ]
    errors = tolerance_errors(tmp_path, ran.out, cases, "atmega2560")
    assert (errors <= [bound_for(ran.out, content) for _, _, content, *_ in cases]).all()


@needs("simavr")
@pytest.mark.parametrize("chip", ["atmega328p", "atmega2560"])
def test_the_stated_size_is_true_in_an_arduino_sketch(tablegen, tmp_path, chip):
    ran = tablegen("export test-length --lang c --failures 0:199 --confidence 0.6,0.9")
    calls, compiler = ["twoexp_test_length(0, 0.9, &f)"], ("avr-g++", "-x", "c++")
    assert on_avr(tmp_path, [ran.out], calls, chip, compiler=compiler) == [
        pytest.approx(math.log(10), 1e-7)
    ]
    program = for_avr(tmp_path, [ran.out], calls, chip)
    symbols = subprocess.check_output(["avr-nm", "-S", program], encoding="utf-8")
    sizes = re.findall(r"(\w{8}) t twoexp_(?:wholes|reals|values)$", symbols, re.MULTILINE)
    assert sum(int(size, 16) for size in sizes) == 2408
    assert "2.4 kB of flash on an AVR" in ran.err and "too much" not in ran.err
