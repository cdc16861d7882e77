"""What the tests of reading share: running the command, and following the flags that it gives."""

import json
import re
import shlex

import pytest
from support import ROOT, words_of

PAGE = (ROOT / "docs" / "life-test-files.md").read_text("utf-8")
EXAMPLES = re.findall(
    r"```csv ([a-z-]+?)(?:-\d)?\.csv\n([^`]*)```\n\n(?:With\s`([^`]*)`,\sthis|This)\sgives\s"
    r"(\d+)\sfailures\sand\sa\smean\sof\s([\d.]*\d)",
    PAGE,
)
_ANSWER = re.compile(r"^    (--.*?)  +\S", re.MULTILINE)
_OFFER = re.compile(r"(\d+) failures?, total time ([\d.e+]+).*\n +(--.*)")


def rows(text):
    return text.replace(" / ", "\n") + "\n"


def analyzed(twoexp, path, flags=""):
    words = shlex.split(flags) if isinstance(flags, str) else flags
    ran = twoexp("analyze --json --location 0", path, *words)
    assert ran.status == 0, ran.err
    return json.loads(ran.out)


def result(report):
    return report["failures"], report["intervals"]["mean"]["estimate"]


def check_repeats(twoexp, path, report):
    """The report's flags give the same report, with nothing left to guess."""
    again = analyzed(twoexp, path, [*report["read"]["flags"], "--strict"])
    assert again["intervals"] == report["intervals"]
    assert again["read"]["flags"] == report["read"]["flags"]


def check_offers(twoexp, path, question):
    """Each set of flags in a question gives the figures that stand over it. Returns the reports."""
    reports = []
    for failures, total, flags in _OFFER.findall(question):
        report = analyzed(twoexp, path, words_of(flags))
        assert report["failures"] == int(failures)
        if report["failures"] and report["scheme"] != "intervals":
            assert report["scale"] * int(failures) == pytest.approx(float(total), rel=1e-6)
        reports.append(report)
    return reports


def answered(twoexp, path, truth):
    """The flags that --ask leads to in a pipe, for a user who knows these. Other roles are none."""
    words = shlex.split(truth)
    known, given = dict(zip(words[::2], words[1::2], strict=True)), []
    while (ran := twoexp("analyze --ask --json --location 0", path, *given)).status:
        offered = [words_of(flags) for flags in _ANSWER.findall(ran.err)]
        assert offered, ran.err
        flag = offered[0][-2]
        value = known.get(flag, "none")
        answers = {each[-1]: each for each in offered}
        is_typed = answers.keys() & {"DATE", "CODES", "N"}
        assert value in answers or is_typed, ran.err
        given += answers.get(value, [flag, value])
    return given
