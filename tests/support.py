"""Shared data, and the oracle in Arb ball arithmetic."""

import csv
import importlib
import itertools
import os
import shlex
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from flint import arb, ctx

from twoexp_tables._kernel import fallback

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
WINDOWS = os.name == "nt"

CARRIERS = [162, 200, 271, 302, 393, 508, 539, 629, 706, 777, 884, 1008]
CARRIERS += [1101, 1182, 1463, 1603, 1984, 2355, 2880]
SQUAMOUS = [72, 10, 81, 110, 100, 42, 8, 25, 11]
SMALL_CELL = [30, 13, 23, 16, 21, 18, 20, 27, 31]


# The widest vectors that each may use, if the processor has them.
_VECTOR_BYTES = {"compiled": 64, "compiled without AVX-512": 32, "compiled without AVX2": 16}
KERNELS = (*_VECTOR_BYTES, "fallback")


def compiled_kernel():
    """Without a compiler only the fallback is tested, except in CI, which must have one."""
    load = importlib.import_module if os.environ.get("CI") else pytest.importorskip
    return load("twoexp_tables._kernel._compiled")


def patches_class(kernel):
    if kernel == "fallback":
        return fallback.Patches
    compiled = compiled_kernel()
    return lambda *arrays: compiled.Patches(*arrays, _VECTOR_BYTES[kernel])


def rows(name):
    return list(csv.DictReader((DATA / name).read_text("utf-8").splitlines()))


def shown(text):
    """Equal to a printed figure, to the digits it shows."""
    return pytest.approx(float(text), abs=0.50001 * 10.0 ** -len(text.partition(".")[2]), rel=0)


def shown_pair(text):
    return tuple(map(shown, text.split()))


def needs(program, present=None):
    """Skip without an outside program, except in CI on Linux, which installs them all."""
    present = shutil.which(program) if present is None else present
    is_promised = os.environ.get("CI") and not WINDOWS
    return pytest.mark.skipif(not present and not is_promised, reason=f"needs {program}")


def unix_only(feature):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {feature}")


def ball(value):
    value = Fraction(value)
    return arb(value.numerator) / value.denominator


def arb_cdf(t, n, m, c):
    """Pr(pivot <= t); `c` is a number, or a function that gives it as a ball."""
    k, w = m - 1, ball(t) * n / m
    shift = n * (c() if callable(c) else ball(c))
    if t <= 0 and not shift < 0:
        return (-shift).exp() * (1 - w) ** -k
    if t >= 0 and not shift > 0:
        return arb(1)
    x = shift / w
    if t < 0:
        return 1 - gamma_upper(k, x) + (-shift).exp() * (1 - w) ** -k * gamma_upper(k, x - shift)
    if abs(x - shift) < k + 1:
        return gamma_upper(k, x) + poisson(k, x) * kummer(k, x - shift)
    return gamma_upper(k, x) + (-shift).exp() * (1 - w) ** -k * (1 - gamma_upper(k, x - shift))


def poisson(k, x):
    return (-x).exp() * x**k / arb(k + 1).gamma()


def geometric_like_sum(ratios):
    """1 + r1 + r1 r2 + ..., for ratios below 1 that shrink. Arb's own series stall at large k."""
    total, term, small = arb(1), arb(1), arb(2) ** -ctx.prec
    for ratio in ratios:
        term *= ratio
        if abs(term) < small:
            return total + arb(0, (abs(term) / (1 - abs(ratio))).upper())
        total += term
    return total


def kummer(k, z):
    """1F1(1; k + 1; z), for |z| < k + 1."""
    return geometric_like_sum(z / j for j in itertools.count(k + 1))


def gamma_upper(k, x):
    """Q(k, x) for a whole k, where it is entire in x."""
    if abs(x) < k:
        return 1 - poisson(k, x) * kummer(k, x)
    return poisson(k - 1, x) * geometric_like_sum(j / x for j in range(k - 1, 0, -1))


def percentile_lies_in(low, high, q, n, m, c):
    """Proved by Arb, at whatever precision decides it."""
    for precision in (128, 512, 4096):
        with ctx.workprec(precision):
            below, above, level = arb_cdf(low, n, m, c), arb_cdf(high, n, m, c), ball(q)
            if below < level < above:
                return True
            if below > level or above < level:
                return False
    raise AssertionError("Arb could not decide")


def within(value, error, q, n, m, c):
    """Whether `value` is the percentile to `error`, in the project's error measure."""
    margin = Fraction(error) * (abs(Fraction(value)) + Fraction(1, n))
    return percentile_lies_in(Fraction(value) - margin, Fraction(value) + margin, q, n, m, c)


AWKWARD = r"R&D 5% a_b \end <b> | {{ 7*7 }} {% if %} $x^2$ #1 ~"
# Small tables that reach each family's odd corners.
CORNERS = {
    "percentile": {
        "n": "2,30,100000",
        "m": "2,25",
        "location": "unknown,known",
        "c": "-1,0,0.3",
        "q": "0.000001,0.6",
    },
    "mean": {"n": "3,12", "confidence": "0.9,0.99", "side": "two-sided,lower"},
    "tolerance": {"n": "2,40", "content": "0.5,0.999", "side": "upper,two-sided"},
    "shortest": {"n": "2,19,5000", "c": "-1,0,0.001,3", "confidence": "0.95"},
    "survival": {"n": "2,19", "t": "-3,-0.01,0,0.2,1,30", "side": "lower,upper"},
    "scale": {"m": "1,2,30,100000", "location": "unknown,known", "confidence": "0.5,0.999"},
    "scale-ratio": {"m1": "2,7,1000", "location": "unknown,known", "m2": "2,40"},
    "model-test": {"m": "2,3,4,25,200", "location": "unknown,known", "confidence": "0.1,0.999"},
    "prediction": {
        "n": "2,3000",
        "order": "1,3,40",
        "of": "3,40,100000",
        "location": "unknown,known",
        "confidence": "0.99",
    },
    "order-tolerance": {"n": "15", "m": "4,15", "order": "1,15", "of": "15,1000"},
    "median": {"n": "1,34", "location": "known,unknown", "confidence": "0.95"},
    "truncated": {
        "n": "2,23",
        "ratio": "0.01,1,1.95",
        "confidence": "0.9",
        "side": "lower,upper",
        "conditional": "true,false",
    },
    "two-sided-tolerance": {"n": "2,100", "location": "known,unknown", "content": "0.9"},
    "truncated-by-failures": {
        "n": "1,7",
        "failures": "0,1,7",
        "share": "0,0.35,1",
        "side": "lower,upper",
    },
    "mtbf": {
        "failures": "0,1,1000000",
        "terminated": "time,failure",
        "quantity": "mtbf,rate,count",
        "confidence": "0.6",
    },
    "chi-square": {"df": "0.1,1,2,3,4.6,41,100001", "q": "0.000001,0.5,0.999"},
    "poisson": {"mean": "0,0.001,2.5,40", "failures": "0,3,50"},
    "plan-risk": {"duration": "0.5,18.8", "failures": "0,13"},
    "fixed-plan": {"failures": "0,14", "producer_risk": "0.05,0.2"},
    "sequential-plan": {"failures": "0:9", "discrimination": "2,3"},
    "test-length": {"failures": "0,7", "confidence": "0.1,0.999"},
}


def corner_flags(name):
    return [
        text
        for axis, values in CORNERS[name].items()
        for text in ("--" + axis.replace("_", "-"), values)
    ]


def records(ran):
    """The rows of a command's CSV output."""
    assert ran.status == 0, ran.err
    return list(csv.DictReader(ran.out.splitlines()))


def words_of(line):
    """Undo `command_line`, for words that hold no double quote."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if WINDOWS:
        lexer.quotes, lexer.escape = '"', ""
    return list(lexer)
