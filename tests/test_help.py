"""Help opens with examples and is short, and one idea has one spelling in every command."""

import json

import pytest
from test_interface import COMMANDS

from tablegen._catalog.listing import EXACT_FAMILIES
from twoexp_tables._reading.read_options import LAYOUT_NAMES

EVERY_COMMAND = [
    (program, name) for program, names in COMMANDS.items() for name in ["", *names.split(", ")]
]


@pytest.fixture
def run(twoexp, tablegen, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    return {"twoexp": twoexp, "tablegen": tablegen}


@pytest.mark.parametrize(("program", "name"), [*EVERY_COMMAND, ("twoexp", "plan")])
def test_help_is_short_and_gives_examples_before_flags(run, program, name):
    usual, whole = (run[program](f"{name} {flag}") for flag in ("--help", "--help-all"))
    assert usual.status == whole.status == 0
    assert len(usual.out.splitlines()) <= 60
    assert 0 < usual.out.index(f"examples:\n  {program}") < usual.out.index("usage:")
    assert ("--help-all" in usual.out) == (usual.out != whole.out)


def test_the_whole_help_of_analyze_explains_each_layout_and_offers_no_pdf(twoexp):
    text = twoexp("analyze --help-all").out
    assert [name for name in LAYOUT_NAMES if f"\n  {name} " not in text] == []
    assert "--fleet-size" in text
    assert "--page" not in text


@pytest.mark.parametrize(
    ("command", "one_way", "other_way"),
    [
        ("analyze", "--units 20 --failures 3 --time 18020", "--n 20 --m 3 --total-time 18020"),
        ("mtbf", "--time 800 --failures 2", "--total-time 800 --m 2"),
        ("mtbf --hours 90 --failures 0", "--units 9", "--n 9"),
        ("plan time --reliability 0.9", "--at 50", "--survival-at 50"),
        ("lookup mean --q 0.9", "--n 9 --location known", "--units 9 --location 0"),
        ("lookup --q 0.9", "--n 9 --m 4", "--units 9 --failures 4"),
        ("lookup mtbf --confidence 0.9 --side lower", "--failures 2", "--m 2"),
    ],
)
def test_spellings_of_one_idea_give_one_result(twoexp, command, one_way, other_way):
    extra = " --location 0 --json" if command == "analyze" else " --json"
    first, second = (twoexp(f"{command} {flags}{extra}") for flags in (one_way, other_way))
    assert (first.status, first.err) == (0, "")
    assert json.loads(first.out) == json.loads(second.out)


@pytest.mark.parametrize(
    ("command", "one_way", "other_way"),
    [
        ("table mean", "--n 9 --m 4", "--units 9 --failures 4"),
        ("export mtbf --confidence 0.9", "--lang c --failures 0:2", "--format c --m 0:2"),
        ("verify mann-schafer-han-table2", "--format json", "--json"),
    ],
)
def test_the_generator_takes_those_spellings_too(tablegen, command, one_way, other_way):
    first, second = (tablegen(f"{command} {flags}") for flags in (one_way, other_way))
    assert first.out
    assert first == second


def test_a_flag_of_another_command_draws_no_far_fetched_guess(twoexp):
    assert "did you mean" not in twoexp("mtbf --time 9 --failures 2 --location 0").err
    twoexp("mtbf --time 9 --failures 2 --sied lower").refused("did you mean --side?")


def test_a_confidence_under_a_half_draws_a_warning(twoexp, tablegen):
    for flags in ("--confidence 0.05", "--alpha 95%"):
        ran = twoexp(f"mtbf --time 800 --failures 2 {flags}")
        assert ran.status == 0
        assert "under 50%" in ran.err
    assert "under 50%" in tablegen("table test-length --failures 0 --confidence 0.1,0.9").err
    assert twoexp("mtbf --time 800 --failures 2 --confidence 50%").err == ""


def test_errors_say_what_to_type(twoexp, tablegen):
    twoexp("mtbf --time 10,000 --failures 2").refused("'10,000'", "no comma")
    twoexp("analyze --units 5 --time hours").refused("--time must be a number")
    tablegen("table").refused(*EXACT_FAMILIES)
