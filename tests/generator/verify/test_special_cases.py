"""Small made-up tables, each of which has another outcome without one of the verifier's conditions.

A new special case in the verifier belongs with a new table in special-cases.toml.
"""

import io
import sys
import tomllib

import pytest
from support import DATA
from verifying import slow_but_for, tally

from tablegen import verify
from tablegen._verify.verification import report
from twoexp_tables import InputError

CASES = tomllib.loads((DATA / "cases/tables/special-cases.toml").read_text(encoding="utf-8"))
QUICK = [name for name, case in CASES.items() if not case.get("slow")]


@pytest.mark.parametrize("name", slow_but_for(CASES, *QUICK))
def test_special_case(write, name):
    case = CASES[name]
    path, options = write(case["text"], case.get("file", "t.csv")), case.get("options", {})
    if "refused" in case:
        with pytest.raises(InputError) as raised:
            verify(path, **options)
        assert case["refused"] in str(raised.value)
    else:
        result = verify(path, **options)
        assert list(tally(result)) == case["verdicts"]
        assert len(result.contradictions) == case.get("contradictions", 0)
        if "says" in case:
            assert case["says"] in report(result, "text")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.csv", "df,0.95\n1,1e99999999999999999999\n"),
        ("t.py", 'T = ["1d5", 0.51, 0.27, 0.83, 0.19]'),
        ("t.py", f"T_{'1' * 5000} = [0.51, 0.27, 0.83, 0.19]"),
        ("t.py", f"T = {{{'1' * 5000}: 0.51, 2: 0.27, 3: 0.83, 4: 0.19}}"),
    ],
    ids=["huge exponent", "string like a number", "huge name", "huge key"],
)
def test_text_that_python_cannot_convert_is_no_fault_of_ours(tablegen, write, name, text):
    tablegen("verify", write(text, name)).refused("no table")


def test_a_dash_is_standard_input(monkeypatch):
    text = b"df,0.95\n1,3.841\n2,5.991\n3,7.815\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert tally(verify("-")) == (3, 0, 0, 0)
