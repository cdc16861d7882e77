"""Mistakes are InputErrors whose fields survive, and a result's inner parts stay out of sight."""

import copy
import dataclasses
import pickle
from datetime import timedelta

import numpy as np
import pytest

import twoexp_tables as tt


@pytest.mark.parametrize(
    ("make", "problem"),
    [
        (lambda: tt.Sample.from_failure_flags([1, 2], [[1], [0, 1]]), "failed must be a real"),
        (lambda: tt.mtbf_interval([5.0, np.timedelta64(1, "D")], 3), "total_time must be a real"),
        (lambda: tt.Sample.censored([1, 2], [[1], [0, 1]]), "censored must be a real"),
        (lambda: tt.Sample.complete([timedelta(hours=1), 2.5]), "all durations or all numbers"),
    ],
)
def test_a_list_that_numpy_refuses_is_an_input_error(make, problem):
    with pytest.raises(tt.InputError, match=problem):
        make()


def test_flags_given_as_the_location_are_sent_to_the_right_call():
    with pytest.raises(tt.InputError, match=r"Sample\.from_failure_flags"):
        tt.fit([5, 7, 9], [True, False, True])


def test_an_error_at_one_stress_level_keeps_its_remedy():
    all_failed = tt.Sample.intervals([0], [100], counts=[5])
    with pytest.raises(tt.InputError, match=r"^at 125 °C: every unit had failed") as caught:
        tt.fit_stress({85: [210.5, 390.1], 125: all_failed}, use=55)
    assert caught.value.remedy == "leave that level out"


@pytest.mark.parametrize(
    ("command", "content", "problem"),
    [
        ("compare {0} {0}", "1.1e-320 2.3e-320 7.7e-320", "too close to 0"),
        ("analyze {0}", "start,end,count\n0,1e-320,3\n1e-320,5e-320,1\n5e-320,,9\n", "too close"),
        ("plan risks --good-mtbf 2 --bad-mtbf 1 --hours 1e-320", "", "hours must be"),
        ("compare {0} {0} --method mna", "1.1e-320 2.3e-320", "needs 3 failures"),
        ("compare {0} {0} --location 0 --c 1e-320", "131.5 377.2 590.1", "too close to 0"),
        ("analyze {0} --content 1e-17", "131.5 377.2 590.1", "content must be"),
        ("analyze {0} --location -1e308 --json", "131.5 377.2 590.1", "location must be"),
        ("analyze --n 19 --smallest 162 --scale 1e308 --json", "", "scale must be"),
        ("analyze --n 19 --smallest 1e308 --scale 1", "", "smallest must be"),
        ("plan time --mtbf 5e-324 --true-mtbf 900", "", "over the MTBF must be"),
        ("plan assess --duration 5e-324 --failures 1 --discrimination 2", "", "over the MTBF"),
        ("plan time --mtbf 5 --true-mtbf 9 --acceleration 1e-308 --json", "", "true_mtbf over"),
        ("plan time --mtbf 5 --true-mtbf 1e-300 --acceleration 1e150", "", "true_mtbf over"),
        (
            "plan time --mtbf 5 --acceleration 1e-150 --test-temperature -200 "
            "--use-temperature 2000 --activation-energy 4",
            "",
            "times the Arrhenius factor",
        ),
        ("mtbf --time 8 --failures 1 --confidence 1e9999999", "", "is not a level"),
    ],
)
def test_numbers_at_the_edge_of_a_double_are_bad_input(twoexp, write, command, content, problem):
    twoexp(command.format(write(content))).refused(problem)


def test_an_interval_holds_only_its_fields():
    interval = tt.fit(tt.Sample.censored([3, 7, 9], [9, 9])).mean_interval()
    assert interval.note
    assert vars(interval) == dataclasses.asdict(interval)
    assert pickle.loads(pickle.dumps(interval)) == copy.deepcopy(interval) == interval


def test_a_report_makes_each_remark_once():
    levels = {85: tt.Sample.censored([31.4, 72.9], [72.9]), 125: tt.Sample.censored([3.3], [3.3])}
    for fitted in (tt.fit(levels[85], location=0), tt.fit_stress(levels, use=55)):
        assert " ".join(fitted.summary().split()).count("a guessed scheme") == 1
