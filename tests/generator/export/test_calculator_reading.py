"""The calculator's reader, on seeded times written in many ways, with a user who answers truly."""

import itertools
import json
import random

from machines import in_node
from support import needs

from tablegen._print.render import render

# A decimal mark and a thousands mark.
MARKS = [(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", " ")]
LISTS = [" ", ", ", ",", "; ", "\t", "\n", "\r\n"]
DRIVER = """
export function read(text, truth) {
  const one = (key) => truth[key], ask = { one, all: (asked) => asked.map(([key]) => one(key)) };
  try {
    return readUnits(text, ask, []).map((unit) => [unit.time, unit.failed]);
  } catch (error) {
    if (error instanceof Refusal) return "refused";
    throw error;
  }
}
"""


def written(time, decimal, thousands):
    text = f"{time:_.3f}".rstrip("0").removesuffix(".")
    return text.replace(".", decimal).replace("_", thousands)


def pastes():
    """Each text, what its author would answer, and its units."""
    generator = random.Random(24)
    for (decimal, thousands), separator, _ in itertools.product(MARKS, LISTS, range(30)):
        if separator in (decimal, thousands):
            continue
        scale, places = 10 ** generator.uniform(0.5, 4.5), generator.choice([0, 0, 1, 2])
        units = [
            [round(1 + generator.expovariate(1 / scale), places), generator.random() < 0.8]
            for _ in range(generator.randint(3, 8))
        ]
        cells = [(written(time, decimal, thousands), failed) for time, failed in units]
        truth = {
            "space": "thousands" if thousands == " " else "separator",
            "comma": {decimal: "decimal", thousands: "thousands"}.get(",", "separator"),
            "point": "thousands" if thousands == "." else "decimal",
        }
        yield separator.join(text + "+" * (not failed) for text, failed in cells), truth, units
        if "\n" not in separator:
            rows = [(str(n), text, str(int(failed))) for n, (text, failed) in enumerate(cells, 1)]
            roles = {"column 1": "other", "column 2": "time", "column 3": "status"}
            statuses = {"column 3: 1": "failed", "column 3: 0": "survived"}
            yield "\n".join(map(separator.join, rows)), truth | roles | statuses, units


@needs("node")
def test_a_paste_is_read_rightly_or_refused(tmp_path):
    cases = list(pastes())
    calls = [f"m0.read({json.dumps(text)}, {json.dumps(truth)})" for text, truth, _ in cases]
    results = in_node(tmp_path, [render("calculator-reading", "js") + DRIVER], calls)
    misread = [
        (text, result)
        for (text, _, units), result in zip(cases, results, strict=True)
        if result not in (units, "refused")
    ]
    assert misread == []
    refused = [case for case, result in zip(cases, results, strict=True) if result == "refused"]
    # Only a list with commas between its times and spaces inside them is too tangled.
    kinds = {(truth["comma"], truth["space"]) for _, truth, _ in refused}
    assert kinds <= {("separator", "thousands")}


@needs("node")
def test_a_row_that_may_sum_up_the_others_is_asked_about(tmp_path):
    roles = {"column 1, “unit”": "other", "column 2, “hours”": "time"}
    cases = [("Total", 1020, "summary"), ("Summe", 1020, "summary"), ("Mean", 340, "summary")]
    calls = []
    for name, time, answer in [*cases, ("D", 1020, "unit")]:
        text = f"unit\thours\nA\t120\nB\t340\nC\t560\n{name}\t{time}"
        truth = roles | {f"row “{name} {time}”": answer}
        calls.append(f"m0.read({json.dumps(text)}, {json.dumps(truth)}).length")
    script = render("calculator-reading", "js") + DRIVER
    assert in_node(tmp_path, [script], calls) == [3, 3, 3, 4]
