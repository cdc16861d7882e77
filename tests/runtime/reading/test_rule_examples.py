"""Every rule earns its place: the file that stands over it is read differently without it."""

import pytest
from readings import rows

import twoexp_tables as tt
from twoexp_tables._documents.document import Document
from twoexp_tables._inference.sample import record_of
from twoexp_tables._reading import ranking, result_warnings
from twoexp_tables._reading.read import read
from twoexp_tables._reading.rules import EXAMPLES, GRAVE

# The module and the name of each list of rules.
LISTS = [(ranking, "COLUMN_RULES"), (ranking, "READING_RULES"), (result_warnings, "RESULT_CHECKS")]


def function_of(rule):
    return getattr(rule, "test", rule)


def outcome(path, options):
    """The figures and the number of doubts, or None for a question or a refusal. No wording."""
    try:
        reading = read(Document(path), options)
    except tt.InputError:
        return None
    figures = [
        (s.n, s.failures, round(record_of(s).total_time(), 6)) for s in reading.samples.values()
    ]
    return figures, len(reading.doubts)


@pytest.mark.parametrize(
    ("module", "name", "rule"),
    [
        pytest.param(module, name, rule, id=function_of(rule).__name__)
        for module, name in LISTS
        for rule in getattr(module, name)
    ],
)
def test_the_example_is_read_differently_without_its_rule(write, monkeypatch, module, name, rule):
    text, options = EXAMPLES[function_of(rule)]
    path = write(rows(text))
    with_rule = outcome(path, options)
    monkeypatch.setattr(module, name, [each for each in getattr(module, name) if each is not rule])
    assert outcome(path, options) != with_rule


def test_just_the_grave_rules_have_words_for_the_user():
    for rule in ranking.READING_RULES:
        assert bool(rule.problem) == (rule.weight == GRAVE), rule.test.__name__
