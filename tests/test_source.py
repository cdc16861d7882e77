"""Conventions of the source that the linters do not check."""

import ast
from collections import Counter

from support import ROOT


def nodes(kind):
    for source in [*ROOT.glob("twoexp_tables/**/*.py"), *ROOT.glob("tablegen/**/*.py")]:
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, kind):
                yield source, node


def test_no_two_classes_share_a_name():
    counts = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert "Sample" in counts
    assert [name for name, count in counts.items() if count > 1] == []
