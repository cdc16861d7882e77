"""Each flag, with each form of input, acts, is reported as having no effect, or is refused.

The flags come from the parsers, so a new one fails here until it has a value in VALUES.
"""

import argparse
import json
from dataclasses import fields
from pathlib import Path

import pytest
from support import DATA

from twoexp_tables._cli.main import COMMANDS, add_flags
from twoexp_tables._cli.parser import Parser
from twoexp_tables._reading.read_options import ReadOptions

OVEN = "--test-temperature 125 --use-temperature 55 --activation-energy 0.7"
GOALS = "--good-mtbf 3000 --bad-mtbf 1000"
FILES = {
    "times.txt": "121.3 343.1 562.7 914.9 1507.2",
    "others.txt": "31.3 83.1 162.7 214.9 407.2",
    "lives.csv": "hours,state\n121.3,failed\n343.1,failed\n562.7,failed\n900,running\n900,running",
    "totals.csv": "design,total hours,failures\nnew,49640,2\nold,47480,5",
    "groups.csv": "lot,hours\nA,121.3\nA,343.1\nA,562.7\nB,31.3\nB,83.1\nB,162.7",
    "inspected.csv": "last good,found failed,count\n0,168,2\n168,500,3\n500,,20",
    "oven.csv": "celsius,hours\n85,2103\n85,3911\n85,8802\n125,161\n125,423\n125,914",
    "plan.csv": "failures,reject,accept\n0,,3000\n1,,4500\n2,500,6000\n3,6000,",
}
FORMS = {
    "lookup": ["--n 9 --q 0.9", "poisson --mean 2.5 --failures 3", "chi-square --df 4.6 --q 0.9"],
    "analyze": [
        "--units 19 --m 12 --smallest 162 --scale 863.08",
        "--units 20 --m 3 --total-time 18020 --location 0",
        "--units 18 --m 0 --total-time 18000",
        "times.txt",
        "lives.csv --location 0",
        "totals.csv",
        "inspected.csv",
        "groups.csv --group lot",
        "oven.csv --test-temperature celsius --use-temperature 55",
        "oven.csv --stress celsius --use-stress 55",
    ],
    "compare": [
        "--totals 8/6000 3/9000",
        "--totals 8/6000 0/9000",
        "--totals 8/6000 3/9000 5/4000 --method mover",
        "times.txt others.txt --method mover",
        "groups.csv --group lot --location 0",
        "totals.csv --group design",
    ],
    "mtbf": [
        "--time 6000 --failures 2",
        "--time 6000 --failures 2 --terminated failure",
        "--units 77 --hours 1000 --failures 0",
    ],
    "plan time": ["--mtbf 500", "--fit 100 --hours 1000", "--reliability 0.9 --at 50 --units 9"],
    "plan risks": [GOALS],
    "plan sequential": [GOALS, f"{GOALS} --time 100 --failures 5"],
    "plan assess": [
        f"{GOALS} --time 9000 --failures 5",
        "--duration 18.8 --failures 13 --discrimination 2",
        f"plan.csv {GOALS}",
        f"plan.csv {GOALS} --time 100 --failures 0",
        f"plan.csv {GOALS} --time 4500 --failures 1",
    ],
    "plan spares": ["--time 800 --failures 6 --further-time 900", "--mtbf 50 --further-time 200"],
    "plan size": ["--width 0.5"],
}
QUICK = ("--units 18 --m 0 --total-time 18000", "--totals 8/6000 0/9000")
# A value for each flag that has no list of choices. None of them is a default.
VALUES = {
    "confidence alpha content reliability q": "0.8",
    "p share producer_risk consumer_risk": "0.2",
    "c ratio activation_energy width": "0.6",
    "failures order of single_failure skip_rows discrimination acceleration page sheet": "2",
    "later_failure m m1 m2 units duration df mean t": "4",
    "n lot_size fleet_size": "40",
    "resolution smallest location downtime": "10",
    "survival_at at scale hours fit use_stress use_temperature test_temperature": "60",
    "time total_time further_time max_time true_mtbf good_mtbf mtbf": "7000",
    "limit goal bad_mtbf": "1000.5",
    "readouts": "200,600,2000",
    "status count survivors tested start end entry unit group stress plan": "1",
    "failed failed_before": "F",
    "stopped_at": "562.7",
    "since as_of": "2024-01-01",
    "encoding": "cp1252",
    "method": "mna",
    "side": "lower",
    "terminated": "failure",
    "quantity risk figure decision conditional": "1",
    "totals": "4/1000 2/1000",
    "tables": str(DATA / "format-1.h5"),
    "output": "written.txt",
    "plot": "written.svg",
    "save_rows": "written.csv",
}
# On a real file these may only confirm what was detected, so the reader's own tests judge them.
HOW_TO_READ = {field.name for field in fields(ReadOptions)} | {"sheet", "page", "encoding", "ask"}
HOW_TO_READ -= {"scheme", "limit", "readouts", "use_temperature", "activation_energy"}
VALUE_OF = {name: value for names, value in VALUES.items() for name in names.split()}
# These are honoured, and may give what the command would have found without them.
CONFIRMING = ("--scheme complete", f"--tables {VALUE_OF['tables']}")


def parser_of(command):
    name, *kind = command.split()
    parser = Parser()
    add_flags(name, parser)
    return kinds_of(parser)[kind[0]] if kind else parser


def kinds_of(parser):
    (kinds,) = (x for x in parser._actions if isinstance(x, argparse._SubParsersAction))
    return kinds.choices


def ways_to_give(action):
    flag = action.option_strings[-1]
    if action.nargs == 0:
        return [flag]
    if action.choices:
        return [f"{flag} {choice}" for choice in action.choices if choice != action.default]
    return [f"{flag} {VALUE_OF[action.dest]}"]


def additions(command, form):
    left_out = {"help", "help_all", "json"}
    if set(form.split()) & FILES.keys():
        left_out |= HOW_TO_READ
    parser = parser_of(command)
    in_form = [parser._option_string_actions.get(word) for word in form.split()]
    for action in parser._actions:
        is_new = action.option_strings and action not in in_form
        if is_new and action.dest not in left_out:
            yield from ways_to_give(action)
    if "--activation-energy" in parser._option_string_actions and "oven" not in form:
        yield OVEN


def test_every_command_has_forms_and_every_flag_a_value():
    plans = {f"plan {kind}" for kind in kinds_of(parser_of("plan"))}
    assert set(FORMS) == (set(COMMANDS) - {"plan"}) | plans
    assert all(list(additions(command, "")) for command in FORMS)


def cases():
    """The commands with many flags take seconds, so only one form of each is a quick test."""
    for command, forms in FORMS.items():
        for form in forms:
            is_slow = command in ("analyze", "compare") and form not in QUICK
            yield pytest.param(command, form, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize(("command", "form"), list(cases()))
def test_no_flag_is_dropped(twoexp, tmp_path, monkeypatch, command, form):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)

    def outcome(words):
        ran = twoexp(f"{command} {form} {words} --json")
        assert ran.status in (0, 2), (words, ran.err)
        if ran.status:
            return None, False
        record = json.loads(ran.out)
        for key in ("no_effect", "read"):
            record.pop(key, None)
        written = [path.unlink() for path in Path().glob("written.*")]
        return (record, written), "has no effect" in ran.err

    plain, is_reported = outcome("")
    assert plain
    assert not is_reported
    dropped, wrongly_reported = [], []
    for words in additions(command, form):
        result, is_reported = outcome(words)
        only_confirms = words in CONFIRMING
        if result == plain and not (is_reported or only_confirms):
            dropped.append(words)
        if is_reported and result != plain:
            wrongly_reported.append(words)
    assert not dropped + wrongly_reported, f"{dropped=}, {wrongly_reported=}"
