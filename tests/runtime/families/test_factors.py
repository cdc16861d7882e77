"""One call for every family, from the shipped file or a user's."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from scipy import stats
from support import unix_only, within

import twoexp_tables as tt


def test_factor_agrees_with_the_named_calls_and_scipy():
    axes = {"content": 0.95, "confidence": 0.95, "side": "lower"}
    assert tt.factor("tolerance", n=19, **axes) == pytest.approx(
        tt.tolerance_factor(19, **axes), 1e-14
    )
    assert tt.factor("chi-square", df=7, q=0.6) == pytest.approx(stats.chi2.ppf(0.6, 7), 1e-12)
    found = tt.factor("mean", n=[3, 700], location="known", q=0.9)
    assert found == pytest.approx([2 * n / stats.chi2.ppf(0.1, 2 * n) for n in (3, 700)], 1e-12)


@pytest.mark.parametrize(
    ("family", "axes", "named"),
    [("tolerence", {}, "tolerance"), ("mean", {"n": 5}, "needs q"), ("mean", {"df": 5}, "df")],
)
def test_bad_calls_name_the_remedy(family, axes, named):
    with pytest.raises(tt.InputError, match=named):
        tt.factor(family, **axes)


@pytest.mark.parametrize(
    ("family", "axes"),
    [
        ("prediction", {"n": 9, "order": 2, "of": 5, "confidence": 1e-300, "side": "lower"}),
        ("model-test", {"m": 9, "confidence": 1 - 1e-16, "side": "two-sided"}),
    ],
)
def test_a_level_whose_complement_rounds_to_0_or_1_is_bad_input(family, axes):
    with pytest.raises(tt.InputError, match="at least 1e-12 from each"):
        tt.factor(family, **axes)


@pytest.mark.parametrize("flags", ["", "--of 5 --order 3"])
def test_a_content_whose_complement_rounds_to_1_is_bad_input(twoexp, write, flags):
    times = write("3\n9\n14\n22\n41\n")
    assert twoexp(f"analyze --content 1e-300 {flags}", times).status == 2


def test_a_users_file_serves_any_family(tablegen, twoexp, write, tmp_path):
    spec = write('[prediction]\nn = [123]\nconfidence = [0.83]\nside = "upper"\n', "mine.toml")
    assert tablegen(f"build {spec} -o {tmp_path}/mine.h5 --quiet --jobs 1").status == 0
    command = "lookup prediction --n 123 --confidence 0.83 --side upper"
    mine, shipped = twoexp(f"{command} --tables {tmp_path}/mine.h5").out, twoexp(command).out
    assert "stored" in mine and "stored" not in shipped
    assert float(mine.split()[0]) == pytest.approx(float(shipped.split()[0]), 1e-11)


def test_a_far_tail_that_fits_a_double(twoexp):
    value = json.loads(twoexp("lookup --n 5 --m 2 --c -1 --q 1e-306 --json").out)["value"]
    assert within(value, 1e-11, 1e-306, 5, 2, -1)


@unix_only("/dev/stdout")
def test_output_to_an_appended_log(write):
    log = write("before\n", "log")
    command = [sys.executable, "-m", "tablegen", "table", "mean", "--n", "5", "-o", "/dev/stdout"]
    with log.open("a") as stream:
        subprocess.run([*command, "--format", "csv"], stdout=stream, check=True)
    assert log.read_text("utf-8").startswith("before\nn,")


@pytest.mark.slow
@unix_only("killpg")
def test_an_interrupted_build_keeps_its_journal(tmp_path):
    command = [sys.executable, "-m", "tablegen", "build", "-o", tmp_path / "all.h5", "--quiet"]
    journal = tmp_path / "all.h5.journal"

    def as_in_a_terminal():
        os.setsid()
        # A background job inherits an ignored SIGINT.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=as_in_a_terminal) as build:
        while build.poll() is None and not (journal.exists() and journal.stat().st_size > 1000):
            time.sleep(0.1)
        os.killpg(build.pid, signal.SIGINT)
        try:
            message = build.communicate(timeout=60)[1].decode()
        finally:
            build.kill()
    assert build.returncode == 130 and journal.exists()
    assert "again" in message and "Traceback" not in message
