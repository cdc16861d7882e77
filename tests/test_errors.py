"""Mistakes of the user's are told apart from faults of ours."""

import ast
import pickle

import pytest
from support import ROOT

import twoexp_tables as tt
from twoexp_tables._lookup import Tables


def test_an_input_error_keeps_its_fields_through_a_worker():
    error = tt.InputError("'x' is not a number", remedy="correct it", line=4, column=2)
    copy = pickle.loads(pickle.dumps(error))
    assert isinstance(copy, ValueError)
    assert (copy.line, copy.column, copy.remedy) == (4, 2, "correct it")
    assert str(copy) == "line 4, column 2: 'x' is not a number; correct it"


def test_a_bad_argument_is_an_input_error_with_no_place():
    with pytest.raises(tt.InputError) as raised:
        tt.percentile(1.5, 10)
    assert (raised.value.line, raised.value.column) == (None, None)


@pytest.fixture(params=[ValueError, ZeroDivisionError, IndexError])
def fault(request, monkeypatch):
    def fail(*arguments, **keywords):
        raise request.param("in two\nlines")

    monkeypatch.setattr(Tables, "lookup", fail)
    monkeypatch.delenv("TWOEXP_DEBUG", raising=False)
    return request.param.__name__


def test_any_other_exception_is_our_fault(twoexp, fault):
    ran = twoexp("lookup --n 5 --q 0.5")
    assert ran.status == 70
    [line] = ran.err.splitlines()
    assert fault in line and "TWOEXP_DEBUG=1" in line


def test_the_traceback_is_shown_on_request(twoexp, fault, monkeypatch):
    monkeypatch.setenv("TWOEXP_DEBUG", "1")
    for command, status in [("lookup --n 5 --q 0.5", 70), ("analyze missing.csv", 2)]:
        ran = twoexp(command)
        assert ran.status == status
        assert "Traceback" in ran.err


def test_the_source_raises_no_plain_value_error():
    sources = [*ROOT.glob("twoexp_tables/**/*.py"), *ROOT.glob("tablegen/**/*.py")]
    raised = [
        f"{source.name}:{node.lineno}"
        for source in sources
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "ValueError"
    ]
    assert raised == []
