import errno
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import h5py
import pytest
from scipy.stats import chi2
from support import DATA, WINDOWS, unix_only

import twoexp_tables as tt
from tablegen._build import tasks, workers

SPECIFICATION = DATA / "small.toml"
OLD = b"an earlier output"


def start(output, *flags, **options):
    command = [sys.executable, "-m", "tablegen", "build", SPECIFICATION, "-o", output, *flags]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", **options
    )


def finished_tasks(output):
    journal = output.with_name(f"{output.name}.journal")
    return journal.read_bytes().count(b"\n") if journal.exists() else 0


def wait_for_tasks(process, output, count):
    while finished_tasks(output) < count:
        assert process.poll() is None, process.communicate()
        time.sleep(0.005)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    output = tmp_path_factory.mktemp("build") / "tables.h5"
    process = start(output, "--jobs", "1")
    _, progress = process.communicate()
    assert process.returncode == 0, progress
    assert "100%" in progress
    # On Windows, filelock removes its own file.
    assert {path.name for path in output.parent.iterdir()} - {"tables.h5.lock"} == {"tables.h5"}
    return output


@pytest.fixture
def output(tmp_path):
    path = tmp_path / "tables.h5"
    path.write_bytes(OLD)
    return path


@pytest.fixture
def tasks_run(monkeypatch):
    """Run tasks in this process, and record them."""
    seen, run = [], tasks.run
    monkeypatch.setattr(
        tasks, "run", lambda *arguments: seen.append(arguments[-1]) or run(*arguments)
    )
    monkeypatch.setattr(workers, "local_workers", lambda jobs: nullcontext(ThreadPoolExecutor(1)))
    return seen


def test_a_small_build_end_to_end(built, tablegen):
    assert tablegen("check", built).status == 0
    assert tt.Tables.open(built).percentile(0.975, 19) == tt.percentile(0.975, 19)
    with h5py.File(built) as file:
        assert file.attrs["specification"].decode() == SPECIFICATION.read_text("utf-8")
        assert b"mpmath" in file.attrs["libraries"]
        assert [axis.label for axis in file["percentile/value"].dims] == ["n", "c", "q"]
        assert file["interpolant"].attrs["measured_error"] <= 2e-3


def test_a_killed_build_resumes_to_the_same_bytes(built, output, tablegen, tasks_run):
    process = start(output, "--jobs", "1")
    wait_for_tasks(process, output, 4)
    process.kill()
    # This returns only once the workers, which share the pipes, have ended too.
    process.communicate(timeout=60)
    assert output.read_bytes() == OLD
    with output.with_name("tables.h5.journal").open("ab") as journal:
        journal.write(b"\n0123 [a torn line")
    assert tablegen("build", SPECIFICATION, "-o", output).status == 0
    assert output.read_bytes() == built.read_bytes()
    assert tasks_run
    assert ("truncated", 0) not in tasks_run


@pytest.mark.slow
@unix_only("SIGSTOP")
def test_two_builds_to_one_path(built, output, tablegen):
    first = start(output)
    wait_for_tasks(first, output, 1)
    first.send_signal(signal.SIGSTOP)
    try:
        tablegen("build", SPECIFICATION, "-o", output).refused("another build")
    finally:
        first.send_signal(signal.SIGCONT)
    first.communicate()
    assert output.read_bytes() == built.read_bytes()


@pytest.mark.slow
def test_no_room_for_the_journal(output):
    resource = pytest.importorskip("resource")
    process = start(
        output,
        "--quiet",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)),
    )
    _, message = process.communicate()
    assert (process.returncode, message.count("\n")) == (2, 1), message
    assert "run the build again" in message
    assert output.read_bytes() == OLD


@pytest.mark.slow
def test_a_disk_that_fills_at_the_end_loses_nothing(
    built, output, tablegen, tasks_run, monkeypatch
):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        tablegen("build --quiet", SPECIFICATION, "-o", output).refused("No space left")
    assert output.read_bytes() == OLD
    assert not list(output.parent.glob("*.partial"))
    tasks_run.clear()
    assert tablegen("build", SPECIFICATION, "-o", output).status == 0
    assert (output.read_bytes(), tasks_run) == (built.read_bytes(), [])


@pytest.mark.slow
def test_dask_gives_the_same_bytes_after_losing_a_worker(built, output):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        process = start(output, "--scheduler", cluster.scheduler_address)
        wait_for_tasks(process, output, 3)
        while not (busy := [w for w in cluster.scheduler.workers.values() if w.processing]):
            assert process.poll() is None
        os.kill(cluster.workers[busy[0].name].pid, signal.SIGTERM if WINDOWS else signal.SIGKILL)
        _, message = process.communicate(timeout=200)
    assert process.returncode == 0, message
    assert output.read_bytes() == built.read_bytes()


def test_any_family_can_be_stored(write, output, tablegen, tasks_run):
    specification = write("[mtbf]\nfailures = '0:2'\nalpha = 0.1\n", "mtbf.toml")
    assert tablegen("build", specification, "-o", output).status == 0
    assert tablegen("check", output).status == 0
    assert tt.Tables.open(output).lookup(0.9, 5).source == "solved"


def test_a_file_with_its_own_gamma_quantiles(write, output, tablegen, tasks_run):
    text = "[gamma]\ndf = [3, 40]\nq = [0.05, 0.95]\ntolerance = 1e-5\nnodes = 6"
    assert tablegen("build", write(text, "gamma.toml"), "-o", output).status == 0
    assert tablegen("check", output).status == 0
    axes = {"df": [3, 7, 40, 500], "q": [0.05, 0.6, 0.95, 0.6]}
    errors = abs(tt.Tables.open(output).factor("chi-square", **axes) / chi2.ppf(**axes) - 1)
    # Inside its range the file's rough polynomials serve, and outside it the solver.
    assert all(1e-12 < error < 1e-5 for error in errors[:3]) and errors[3] < 1e-12


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[percentil]", "did you mean 'percentile'"),
        ("[percentile]\nnn = 3", "did you mean 'n'"),
        ("[percentile]\nq = 95", "q must be between"),
        ("[percentile]\nn = '2:90000'\nc = '0:1000'", "past the limit"),
        ("digits = 51\n[percentile]", "digits must be from 17 to 50"),
        ("[interpolant]\nm = 5\nq = [0.1, 0.9]", "fewest, most"),
        ("[gamma]\ndf = [9, 3]\nq = [0.1, 0.9]", "fewest, most"),
        ("[interpolant]\nm = [5, 9]\nq = ['1e-9', 0.9]", "within 1e-6"),
        ("[percentile", "not valid TOML"),
        pytest.param(f"digits = {10**400}\n[mean]", "digits must be from", id="past a float"),
        pytest.param(f"[mean]\nn = 0x{'f' * 5000}", "too large to read", id="past str"),
        pytest.param("digits = " + "[" * 5000, "nested too deeply", id="nested"),
        ("digits = 1e999999999999999999999", "too large to read"),
        ("", "asks for nothing"),
    ],
)
def test_bad_specifications(write, output, tablegen, text, words):
    tablegen("build", write(text, "bad.toml"), "-o", output).refused(words)
    assert output.read_bytes() == OLD


def test_a_malformed_scheduler_address(output, tablegen):
    pytest.importorskip("distributed")
    ran = tablegen("build --scheduler nonsense://127.0.0.1:1", SPECIFICATION, "-o", output)
    ran.refused("not the address of a scheduler")
