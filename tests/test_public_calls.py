"""What `help()` and a type checker tell a user about each public name."""

import doctest
import inspect
import os
import shutil
import subprocess
import sys

import jedi
import numpy as np
import pytest
from support import ROOT

import tablegen
import twoexp_tables as tt


def public_names():
    for package in (tt, tablegen):
        for name in package.__all__:
            member = getattr(package, name)
            yield f"{package.__name__}.{name}", member
            if inspect.isclass(member) and not issubclass(member, BaseException | tuple):
                for method, function in inspect.getmembers(member, inspect.isroutine):
                    if not method.startswith("_"):
                        yield f"{package.__name__}.{name}.{method}", function


PUBLIC = dict(public_names())


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_the_parameters_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    shutil.copy(ROOT / "data" / "twoexp-tables.h5", "data")
    member, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if not inspect.isclass(member):
        parameters = set(inspect.signature(member).parameters) - {"self"}
        assert [each for each in parameters if each not in text] == []
        assert "Return" in text
    names = {"tt": tt, "np": np, "tablegen": tablegen}
    test = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.DocTestRunner(optionflags=flags).run(test)
    assert tried and not failed


@pytest.mark.parametrize("package", [tt, tablegen])
def test_an_editor_completes_every_public_name(package, tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    script = jedi.Script(f"import {package.__name__} as x\nx.", project=jedi.Project(ROOT))
    assert set(package.__all__) <= {completion.name for completion in script.complete()}


USER_SCRIPT = """\
from typing import assert_type

import twoexp_tables as tt

assert_type(tt.percentile(0.975, 19), float)
assert_type(tt.factor("mtbf", failures=3, confidence=0.9, side="lower"), float)
assert_type(tt.factor("mtbf", failures=3, confidence=0.9, side="two-sided"), tuple[float, float])
assert_type(tt.tolerance_factor(19, 0.9, 0.95, "lower"), float)
assert_type(tt.tolerance_factor(19, 0.9, 0.95, "two-sided"), tuple[float, float])
assert_type(tt.factor("mean", n=[3, 4], q=0.5).ndim, int)
assert_type(tt.fit([1.0, 2.0, 4.0]).mean_interval().low, float)
assert_type(tt.mtbf_interval(800, 2).high, float)
tt.fitt([1.0, 2.0])  # wrong
tt.tolerance_factor(19, 0.9, 0.95, "both")  # wrong
tt.fit([1.0, 2.0]).mean_interval().low.upper()  # wrong
"""


@pytest.mark.slow
def test_a_users_script_under_mypy(tmp_path):
    (tmp_path / "user.py").write_text(USER_SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "user.py"]
    environment = os.environ | {"MYPYPATH": str(ROOT)}
    said = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    faulted = {int(line.split(":")[1]) for line in said.stdout.splitlines() if ": error:" in line}
    lines = enumerate(USER_SCRIPT.splitlines(), 1)
    assert faulted == {number for number, line in lines if "# wrong" in line}, said.stdout


def test_the_tour_that_opens_help_runs():
    tour = doctest.DocTestParser().get_doctest(tt.__doc__, {}, "tour", None, 0)
    failed, tried = doctest.DocTestRunner().run(tour)
    assert tried and not failed
