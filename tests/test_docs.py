"""Runs each page's `pycon` and `console` blocks, in a folder holding its named files."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, WINDOWS

import twoexp_tables as tt
from tablegen._catalog.listing import EXACT_FAMILIES

PAGES = [
    ROOT / "README.md",
    ROOT / "benchmarks" / "README.md",
    *sorted((ROOT / "docs").glob("*.md")),
]
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(pycon|console)", p.read_text("utf-8"))],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch, twoexp, tablegen):
    def run(command):
        """Our own commands run in this process, which saves starting one for each."""
        program, *words = shlex.split(command)
        if program in ("twoexp", "tablegen") and not {"|", "&&", ">"} & set(words):
            return (twoexp if program == "twoexp" else tablegen)("", *words)
        ran = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8")
        return ran.returncode, ran.stdout, ran.stderr

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    shutil.copytree(ROOT / "data", "data")
    names = {}
    for language, name, text in BLOCK.findall(page.read_text("utf-8")):
        if name:
            Path(name).write_text(text, "utf-8")
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs
        elif language == "console":
            for example in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, _, expected = example.partition("\n")
                if WINDOWS and {"cc", "cat"} & set(command.split()):
                    continue
                status, out, err = run(command)
                assert status == 0 or (status == 1 and " verify " in command), err
                assert doctest.OutputChecker().check_output(expected, out, FLAGS), out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            heads = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", head.lower()).replace(" ", "-") for head in heads
            ]


def test_every_public_name_and_family_is_documented():
    api, printing = (
        (ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "printing.md")
    )
    methods = [
        name for kind in (tt.Fit, tt.Sample) for name in dir(kind) if not name.startswith("_")
    ]
    assert [name for name in (*tt.__all__, *methods) if name not in api] == []
    assert [name for name in EXACT_FAMILIES if f"`{name}`" not in printing] == []
