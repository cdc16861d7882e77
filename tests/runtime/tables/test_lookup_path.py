import importlib.util
import json
import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import DATA, needs, unix_only

import twoexp_tables as tt
from twoexp_tables import _kernel
from twoexp_tables._tables import SHIPPED_FILE

needs_h5py = needs("h5py", importlib.util.find_spec("h5py") is not None)


def test_lookups_load_nothing_heavy():
    code = """
import sys, twoexp_tables as tt
tt.percentile(0.975, 19); tt.percentile([0.3, 1e-9], 19, 2.5); tt.lookup(0.3, 7, -1)
tt.tolerance_factor(19, 0.9, 0.95, "lower"); tt.cdf(1, 5); tt.shortest_factors(5)
tt.truncated_factor(40, 3.35, 0.975)
from twoexp_tables._cli.main import main
main(["lookup", "--n", "5", "--q", "0.3"])
print({"scipy", "mpmath", "jinja2", "tablegen"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").endswith(
        "set()\n"
    )


def bare_python(code, *hidden):
    """Run with no site-packages, as after `pip install --no-deps`."""
    hide = "".join(f"sys.modules[{name!r}] = None\n" for name in hidden)
    start = f"import sys; sys.path.insert(0, {str(Path(tt.__file__).parent.parent)!r})\n{hide}"
    command = [sys.executable, "-S", "-I", "-c", start + code]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


SINGLE_LOOKUPS = """[
    tt.percentile(0.975, 19), tt.percentile(0.93, 19, 1.7, m=9), tt.percentile(0.01, 9, 0.001),
    tt.tolerance_factor(123, 0.93, 0.92, "lower"), *tt.tolerance_factor(9, 0.9, 0.9, "two-sided"),
    tt.factor("tolerance", n=7, content=0.8, alpha=0.07, side="upper", location="known"),
    *tt.factor("mtbf", failures=37, confidence=0.93, side="two-sided"),
    tt.factor("chi-square", df=3, q=1e-9), tt.factor("percentile", n=5, q=0.33),
]"""


@pytest.mark.parametrize("hidden", [[], ["twoexp_tables._kernel._compiled"]])
def test_single_lookups_need_no_other_package(hidden):
    code = f"import twoexp_tables as tt; print({SINGLE_LOOKUPS}); print(*sys.modules)"
    values, modules = bare_python(code, *hidden).stdout.splitlines()
    assert json.loads(values) == pytest.approx(eval(SINGLE_LOOKUPS), rel=1e-13)
    assert not {"typing", "re", "hashlib", "fractions", "functools"} & set(modules.split())


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ("tt.percentile([0.3, 0.4], 5)", "pip install numpy"),
        ("tt.percentile(1e-7, 50)", "pip install numpy"),
        ("tt.factor('mean', n=[3, 4], q=0.5)", "pip install numpy"),
        ("tt.factor('survival', n=5, t=1.23, confidence=0.9, side='lower')", "pip install numpy"),
        ("tt.cdf(1, 5)", "pip install numpy"),
        ("tt.truncated_factor(5, 1.23, 0.9)", "pip install numpy"),
        ("tt.fit([1, 2, 3])", "pip install numpy"),
        (f"tt.Tables.open({str(DATA / 'format-1.h5')!r})", "pip install h5py"),
        ("tt.percentile(95, 5)", "twoexp_tables.InputError: q must be"),
        ("tt.factor('mtbf', failures=2.5, confidence=0.9, side='lower')", "failures must be"),
    ],
)
def test_a_light_install_says_what_else_a_call_needs(call, said):
    assert said in bare_python(f"import twoexp_tables as tt; {call}").stderr.splitlines()[-1]


def test_the_command_in_a_light_install():
    def twoexp(words, *hidden):
        code = f"from twoexp_tables._cli.main import main; sys.exit(main({words.split()}))"
        return bare_python(code, *hidden)

    assert "1.70136" in twoexp("lookup --n 19 --q 0.975").stdout
    assert "computed" in twoexp("lookup mtbf --failures 37 --alpha 7% --side lower").stdout
    assert _kernel.NAME in twoexp("--version").stdout
    assert "fallback" in twoexp("--version", "twoexp_tables._kernel._compiled").stdout
    generator = bare_python("from tablegen._cli.main import main; sys.exit(main(['check']))")
    for refused in (twoexp("mtbf --time 800 --failures 2"), generator):
        assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
        assert "pip install" in refused.stderr


def test_every_exported_name_exists():
    assert all(callable(getattr(tt, name)) for name in tt.__all__)


def test_arguments_broadcast_and_scalars_give_floats(kernel):
    assert type(tt.percentile(np.float32(0.5), np.int8(100), 2)) is float
    assert type(tt.tolerance_factor(5, 0.9, 0.9, "upper")) is float
    assert type(tt.cdf(np.array(1.0), 5)) is float
    grid = tt.percentile([[0.1], [0.9]], (5, 6, 7), m=np.arange(2, 8)[::2])
    assert grid.shape == (2, 3)
    assert grid[1, 2] == pytest.approx(tt.percentile(0.9, 7, m=6), rel=1e-12)
    assert tt.percentile([0.3], [5]).shape == (1,)
    assert (
        tt.percentile([], 5).shape == tt.cdf([], 5).shape == tt.lookup(0.5, []).source.shape == (0,)
    )


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: tt.percentile(float("nan"), 5), "q"),
        (lambda: tt.percentile([0.5, 1], 5), "q"),
        (lambda: tt.percentile(1e-320, 2), "q"),
        (lambda: tt.percentile("0.5", 5), "q"),
        (lambda: tt.percentile(np.ma.array([0.5, 0.6], mask=[0, 1]), 5), "q"),
        (lambda: tt.percentile(0.5, 5.5), "n"),
        (lambda: tt.percentile(0.5, 1), "n"),
        (lambda: tt.percentile(0.5, 10**7 + 1), "n"),
        (lambda: tt.percentile(0.5, 10**400), "n"),
        (lambda: tt.percentile(0.5, None), "n"),
        (lambda: tt.percentile(0.5, 5, m=6), "m"),
        (lambda: tt.percentile(0.95, [5, 6], m=6), "m"),
        (lambda: tt.percentile(0.95, np.array([5, 1]), m=2), "n"),
        (lambda: tt.percentile(0.95, 5, True), "c"),
        (lambda: tt.percentile(0.5, 5, float("inf")), "c"),
        (lambda: tt.percentile(0.5, 5, method="fast"), "method"),
        (lambda: tt.cdf(float("nan"), 5), "t"),
        (lambda: tt.tolerance_factor(5, 0.9, 95, "lower"), "confidence"),
        (lambda: tt.tolerance_factor(5, 90, 0.95, "lower"), "content"),
        (lambda: tt.tolerance_factor(5, 0.9, 0.95, "both"), "side"),
        (lambda: tt.shortest_factors(5, confidence=95), "confidence"),
    ],
)
def test_bad_arguments_are_named(call, name, kernel):
    with pytest.raises(tt.InputError, match=f"^{name} must"):
        call()


def test_threads_share_one_cold_table():
    tables, q = tt.Tables(), np.linspace(0.01, 0.99, 3000).tolist()
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda level: tables.percentile(level, 30, 2.0), q))
    assert found == pytest.approx(tt.percentile(q, 30, 2.0, method="solve"), rel=1e-12)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@unix_only("fork")
def test_after_a_fork(kernel):
    expected = tt.percentile(0.3, 19)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.starmap(tt.percentile, [(0.3, 19)] * 2) == [expected] * 2


@needs_h5py
def test_own_tables_survive_pickling():
    tables = pickle.loads(pickle.dumps(tt.Tables.open(DATA / "format-1.h5")))
    assert tables.lookup(0.975, 20).source == "solved"


def test_only_stored_values_are_remembered():
    tables = tt.Tables.open(SHIPPED_FILE)
    for q in [0.975, *np.linspace(0.3, 0.4, 300).tolist()]:
        tables.factor("mean", n=30, q=q)
    assert len(tables._store.family("mean")._remembered) == 1


@needs_h5py
def test_lookup_command(twoexp):
    found = json.loads(twoexp("lookup --n 19 --c 1 --q 97.5% --json").out)
    assert (found["value"], found["source"]) == (tt.percentile(0.975, 19), "stored")
    assert "solved" in twoexp("lookup --n 20 --q 0.5 --tables", DATA / "format-1.h5").out
    twoexp("lookup --n 19 --m 20 --q 0.5").refused("m must")
    twoexp("lookup --n 19").refused("--q")


@needs_h5py
def test_a_mistyped_word_gets_the_nearest_and_its_own_commands_help(twoexp, tablegen):
    twoexp("mtbf --time 8 --failures 2 --confidnce 0.9").refused(
        "did you mean --confidence?", "`twoexp mtbf --help`"
    )
    twoexp("plan time --mtfb=500").refused("did you mean --mtbf?", "`twoexp plan time --help`")
    tablegen("table mean --conf 0.9").refused("--confidence?", "`tablegen table --help`")
    tablegen("tabel mean").refused("did you mean table?", "`tablegen --help`")
    twoexp("lookup --n 5 --q 0.5 mean extra").refused("extra", "`twoexp lookup --help`")
    assert "mean" not in twoexp("lookup --zzzzzz 1").err
