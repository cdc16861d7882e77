"""An unsure reader asks one question at a time: in a pipe with flags, on a terminal by prompts."""

import os
import re
import select
import signal
import subprocess
import sys

import pytest
from readings import EXAMPLES, analyzed, answered, result, rows
from support import DATA, ROOT, words_of

from twoexp_tables._shell import command_line

RECORDS = DATA / "cases" / "records"
COUNTS = "hours,failures / 100,3 / 200,5 / 300,2"
LOG = (
    "day,rig,job,lost (h) / 03/01/2024,,fix,5 / 11/01/2024,A,fix,24 / 10/02/2024,B,fix,12 / "
    "02/03/2024,A,oil,36 / 01/04/2024,A,fix,48"
)


def test_a_pipe_gets_the_first_rows_the_question_and_three_whole_readings(twoexp, write):
    ran = twoexp("analyze", write(rows(COUNTS)))
    ran.refused("hours  failures", "What is a row?", "--layout totals ", "--layout meter ")
    assert len(re.findall(r"^  - ", ran.err, re.MULTILINE)) == 3


def test_a_column_of_dates_always_makes_the_log_a_candidate(twoexp, write):
    text = "built,machine 1,machine 2,machine 3 / 2024-01-05,9.5,3.5,7 / 2024-02-05,1.5,8.5,4.5"
    twoexp("analyze", write(rows(text))).refused("--layout log --time built")


def test_cells_cannot_command_the_terminal(twoexp, write):
    path = write(rows("note,hours,failures / \x1b[2J,100,3 / b,200,5 / c,300,2"))
    assert "\x1b" not in twoexp("analyze --ask", path).err


@pytest.mark.parametrize(("layout", "text", "flags"), [each[:3] for each in EXAMPLES])
def test_each_layout_is_reached_under_unknown_headers(twoexp, write, layout, text, flags):
    known = analyzed(twoexp, write(text), flags)
    truth = known["read"]["flags"]
    header, body = text.split("\n", 1)
    # A cell with two values is split only under a header that is known.
    if layout != "list" and not any(" (from)" in word or "SS" in word for word in truth):
        names = {name: f"zq{'abcd'[place]}" for place, name in enumerate(header.split(","))}
        text = f"{','.join(names.values())}\n{body}"
        truth = [names.get(word, word) for word in truth[2:]] + truth[:2]
    path = write(text)
    found = analyzed(
        twoexp,
        path,
        answered(twoexp, path, f"{command_line(truth)} --failed 1 --downtime-unit hours"),
    )
    first, second = (next(iter(x.get("groups", {"": x}).values())) for x in (found, known))
    assert result(first) == result(second)


@pytest.mark.parametrize(
    ("name", "truth", "failures", "mean"),
    [
        ("claims-by-van", "--layout lifetimes --time days_since_last --status status", 7, 845),
        (
            "weekly-so-far",
            "--layout running-totals --time Test_hrs --failures Defects --unit Build "
            "--counted so-far",
            35,
            2300 / 35,
        ),
        (
            "commissioned-and-event",
            "--layout log --time 'event start' --unit site --since commissioned --as-of last",
            8,
            1671 / 8,
        ),
    ],
)
def test_the_answers_lead_to_the_right_reading(twoexp, name, truth, failures, mean):
    path = RECORDS / f"{name}.csv"
    twoexp("analyze", path).refused("What is a row?")
    report = analyzed(twoexp, path, answered(twoexp, path, truth))
    assert result(report) == (failures, pytest.approx(mean, rel=2e-3))


class Terminal:
    """The command, with a pseudo-terminal of its own for all three streams."""

    def __init__(self, *words):
        pty = pytest.importorskip("pty")
        self.keys, theirs = pty.openpty()
        # login_tty makes it the controlling terminal, so that Ctrl-C raises a signal.
        program = (
            "import os, signal, sys; os.login_tty(os.dup(0)); "
            f"signal.signal({signal.SIGINT:d}, signal.default_int_handler); "
            "from twoexp_tables._cli.main import main; sys.exit(main())"
        )
        command = [sys.executable, "-c", program, "analyze", "--location", "0", *map(str, words)]
        self.child = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, cwd=ROOT)
        os.close(theirs)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.child.kill()
        self.child.wait()
        os.close(self.keys)

    def screen(self):
        """What is written until the next prompt, or the end."""
        text = b""
        while not re.search(rb"(:|no\)) $", text.rpartition(b"\n")[2]):
            assert select.select([self.keys], [], [], 120)[0], text
            try:
                chunk = os.read(self.keys, 65536)
            except OSError:
                break
            if not chunk:
                break
            text += chunk
        return text.decode()

    def answer(self, question, reply):
        """Type the number of the choice that has the words of the reply, or else the reply."""
        screen = self.screen()
        assert question in screen
        choice = re.search(
            rf"^ +(\d+)  .*{re.escape(reply)}", screen.partition("?")[2], re.MULTILINE
        )
        os.write(self.keys, f"{choice[1] if choice else reply}\n".encode())
        return screen


def test_a_dialogue_ends_with_flags_that_repeat_it(twoexp, write):
    path = write(rows(LOG))
    with Terminal(path, "--ask") as terminal:
        assert "lost (h)" in terminal.answer("What is a row?", "dated failure")
        terminal.answer("date the rows", "'day'")
        terminal.answer("which units failed", "'rig'")
        terminal.answer("a unit that recurs", "back")
        terminal.answer("which units failed", "'job'")
        terminal.answer("a unit that recurs", "'rig'")
        terminal.answer("a row ended", "none of them")
        terminal.answer("lost to repairs", "'lost (h)'")
        terminal.answer("In what order", "day, month")
        terminal.answer("the cell is empty", "leave out")
        terminal.answer("mean failed", "fix")
        terminal.answer("watching begin", "2024-01-01")
        terminal.answer("Until when", "soon")
        terminal.answer("does not work", "2024-04-10")
        terminal.answer("3 failures in a total time of 195 days; the mean is 65 days", "yes")
        report = terminal.screen()
        assert terminal.child.wait(60) == 0
    flags = re.search(r"again, pass: (.*)\r", report)[1]
    assert "5 rows read, 4 used" in report
    assert result(analyzed(twoexp, path, [*words_of(flags), "--strict"])) == (3, pytest.approx(65))


def test_a_no_starts_again_and_ctrl_c_stops(write):
    path = write(rows(COUNTS))
    with Terminal(path, "-o", path.with_name("report.txt")) as terminal:
        terminal.answer("What is a row?", "a total running time")
        terminal.answer("10 failures in a total time of 600 hours", "no")
        assert "What is a row?" in terminal.screen()
        os.write(terminal.keys, b"\x03")
        assert "Traceback" not in terminal.screen()
        assert terminal.child.wait(60) == 130
    assert not path.with_name("report.txt").exists()


def test_the_end_of_input_stops_the_questions(write):
    with Terminal(write(rows(COUNTS))) as terminal:
        terminal.screen()
        os.write(terminal.keys, b"\x04")
        assert terminal.child.wait(60) == 2


@pytest.mark.parametrize(("text", "flags", "status"), [(COUNTS, ["--json"], 2), ("1 / 5", [], 0)])
def test_a_terminal_is_not_prompted_for_json_or_for_a_clear_file(write, text, flags, status):
    with Terminal(write(rows(text)), *flags) as terminal:
        assert "Ctrl-C" not in terminal.screen()
        assert terminal.child.wait(60) == status


def test_only_the_missing_fact_is_asked_if_one_reading_stands(write):
    with Terminal(write(rows("time,cens / 10,1 / 25,1 / 40,0"))) as terminal:
        assert "What is a row" not in terminal.answer("mean failed", "1")
        terminal.answer("2 failures in a total time of 75", "y")
        assert "--status cens --failed 1" in terminal.screen()
