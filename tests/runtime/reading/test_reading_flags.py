"""Each flag that says how to read a file acts, is said to have no effect, or is refused."""

import inspect
import json
import math
import shlex
import warnings
from dataclasses import fields

import pytest
from readings import EXAMPLES, analyzed, check_repeats, result, rows

import twoexp_tables as tt
from twoexp_tables._documents.document import Document
from twoexp_tables._inference.sample import record_of
from twoexp_tables._reading.read import read
from twoexp_tables._reading.read_options import COLUMN_FLAGS, ReadOptions

# Each value is one that no example has or implies. "extra" is a column that is added to them all.
VALUES = dict.fromkeys((*COLUMN_FLAGS, "stress"), "extra") | {
    "group": ("extra",),
    "failed": "running,failed,0,preventive",
    "failed_before": "failed,1,corrective",
    "stopped_at": "271",
    "counted": "new",
    "lot_size": 40,
    "fleet_size": 9,
    "since": "2024-01-20",
    "as_of": "2024-05-05",
    "downtime_unit": "minutes",
    "blanks": "zero",
    "skip_rows": 2,
    "scheme": "time-truncated",
    "limit": 9000.0,
    "readouts": (5.0, 9000.0),
    "test_temperature": "85",
}
HEAT = {"use_temperature": 55.0, "activation_energy": 0.7}
# These bear on how cells are written or on the command, alike for all layouts; see the other tests.
OTHERS = {"layout", "dates", "decimal", "strict", "stress_in_celsius", "several_samples", *HEAT}


def test_the_matrix_has_every_flag_and_keyword():
    flags = {each.name for each in fields(ReadOptions)}
    assert flags == VALUES.keys() | OTHERS
    assert set(inspect.signature(tt.read_sample).parameters) - flags == {
        "path",
        "sheet",
        "encoding",
    }


def outcome(reading):
    return [
        (
            name,
            s.n,
            s.failures,
            s.scheme,
            s.limit,
            record_of(s).total_time(),
            record_of(s).scheme_guessed,
        )
        for name, s in reading.samples.items()
    ]


@pytest.mark.parametrize(("layout", "text", "words"), [each[:3] for each in EXAMPLES])
def test_no_flag_is_dropped_in_any_layout(write, layout, text, words):
    if layout != "list" and "0-100" not in text:
        extras = ["extra", 30, 41, 52, 63]
        text = "".join(f"{line},{x}\n" for line, x in zip(text.splitlines(), extras, strict=False))
    path, words = write(text), shlex.split(words)
    given = {a[2:].replace("-", "_"): b for a, b in zip(words[::2], words[1::2], strict=True)}
    given["layout"] = layout
    plain = read(Document(path), ReadOptions(**given))
    for flag, value in VALUES.items():
        more = {flag: value} | (HEAT if flag == "test_temperature" else {})
        try:
            reading = read(Document(path), ReadOptions(**given | more))
        except tt.InputError:
            continue
        typed = f"--{flag.replace('_', '-')} has no effect"
        is_reported = flag in reading.idle or any(typed in x.message for x in reading.doubts)
        acts = outcome(reading) != outcome(plain) or reading.columns != plain.columns
        assert acts or is_reported, flag
        assert outcome(reading) == outcome(plain) or not is_reported, flag


def test_an_idle_flag_is_reported_by_the_command_and_by_the_call(twoexp, write):
    path = write(rows("unit,hours / A,10 / B,20"))
    ran = twoexp("analyze --json --strict --sheet 2 --blanks skip --unit unit", path)
    assert ran.status == 0
    for flag in ("--sheet", "--blanks", "--unit"):
        assert f"{flag} has no effect" in ran.err
    with pytest.warns(tt.ReadingWarning, match="sheet has no effect"):
        tt.read_sample(path, sheet="2")
    twoexp("analyze --time all --layout lifetimes", path).refused("leave one out")


def test_a_lot_size_must_agree_with_its_column(twoexp, write):
    path = write(rows("readout,on test,failed / 100,10,3 / 200,7,2"))
    twoexp("analyze --lot-size 40", path).refused("line 2", "--lot-size")
    assert "--lot-size has no effect" in twoexp("analyze --lot-size 10", path).err


def test_times_in_flags_are_accelerated_with_the_file(twoexp, write):
    path = write(rows("hours,temp / 100,85 / 200,85"))
    heat = "--use-temperature 55 --activation-energy 0.7 --test-temperature temp"
    factor = math.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 358.15))
    for flag in ("--limit 250", "--readouts 50,100,200"):
        hot, plain = (analyzed(twoexp, path, f"{flag} {more}") for more in (heat, ""))
        low = plain["intervals"]["mean"]["low"]
        assert hot["intervals"]["mean"]["low"] == pytest.approx(low * factor)
    path = write(rows("hours,temp / 100,85 / 200,95"))
    twoexp(f"analyze --limit 250 {heat}", path).refused("several temperatures")


def test_huge_values_are_refused_with_the_name_of_the_file(twoexp, write):
    path = write(rows("lot,units,hours,rejects / A,1e90,1e100,0 / B,77,1e100,2"))
    twoexp("analyze --readouts=1e308", path).refused(path.name)
    heat = "--test-temperature 900 --use-temperature -200 --activation-energy 4"
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        twoexp(f"analyze {heat}", path).refused("accelerat")


@pytest.mark.parametrize(
    ("text", "flags"),
    [("0,1 / 120,1 / 340,0", "--time 1 --status 2 --failed 1"), ("0 / 460 / 0", "")],
)
def test_the_header_that_pandas_writes_is_a_doubt(twoexp, write, text, flags):
    path = write(rows(text))
    report = analyzed(twoexp, path, flags)
    (doubt,) = report["read"]["doubts"]
    assert (
        result(analyzed(twoexp, path, [*doubt["flags"], "--strict"]))[0] == report["failures"] - 1
    )
    check_repeats(twoexp, path, report)


def test_the_answer_under_a_doubt_gives_the_other_mean(twoexp, write):
    path = write(rows("horas,estado / 420,falla / 1310,sigue / 95,falla"))
    answer = json.loads(twoexp("analyze --json --location 0", path).out)["answer"][0]
    assert "depends on the reading" in answer
    assert "912.5 hours" in answer
    assert "912.5 hours" in " ".join(twoexp("compare --location 0", path, path).out.split())
    assert "depends" not in twoexp("analyze --status none", path).out
