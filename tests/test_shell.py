"""The commands in the system's own shell: sh, or cmd.exe on Windows."""

import json
import os
import re
import subprocess
import sys

from twoexp_tables._shell import command_line

WORDS = ["plain", "two words", "", "90%", "%PATH%", "5% or 10%", "R&D", "a^b", "Life (h)", "1,2;3"]
WORDS += ['5" pipe & more', "it's", "<1|>2", "*.csv", "$HOME", "C:\\my data\\", 'a\\"b', "°C", "@!"]


def pasted(line, folder):
    """The output of a line typed at the shell, whose first word names a module of Python."""
    line = f"{command_line([sys.executable, '-m'])} {line}"
    ran = subprocess.run(line, shell=True, cwd=folder, capture_output=True, encoding="utf-8")
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def test_every_word_reaches_the_program(write, tmp_path):
    write("import json, sys; print(json.dumps(sys.argv[1:]))", "echo.py")
    assert json.loads(pasted(command_line(["echo", *WORDS]), tmp_path)) == WORDS


def test_plain_words_are_left_bare():
    words = ["--time", "hours", "--set", "n=5", "-o", "out/r.md", "-1e-3"]
    assert command_line(words) == " ".join(words)


def test_a_reports_flags_and_command_repeat_it(twoexp, write, tmp_path, monkeypatch):
    rows = "120,failed\n340,failed\n500,still running\n910,failed\n"
    write(f"Life at 90% load (h),Unit's state\n{rows}", "R&D (1), 5%.csv")
    monkeypatch.chdir(tmp_path)
    start = ["analyze", "R&D (1), 5%.csv"]
    first = twoexp(*start, "-o", "my report.txt")
    assert first.status == 0, first.err
    report = (tmp_path / "my report.txt").read_text(encoding="utf-8")
    (tmp_path / "my report.txt").unlink()
    lines = dict(re.findall(r"^ *(Flags|Command):? +(.*)", report, re.MULTILINE))

    assert pasted(lines["Command"].replace("twoexp", "twoexp_tables", 1), tmp_path) == first.out
    assert (tmp_path / "my report.txt").read_text(encoding="utf-8") == report

    assert "90% load" in lines["Flags"]
    again = pasted(f"twoexp_tables {command_line(start)} {lines['Flags']} --json", tmp_path)
    expected = twoexp(*start, "--json").out
    assert json.loads(again)["intervals"] == json.loads(expected)["intervals"]


def test_wildcards_that_the_shell_left_are_expanded(twoexp, tablegen, write, tmp_path):
    first = write("hours\n120\n340\n560\n", "lot [1] a.csv")
    second = write("hours\n20\n90\n410\n", "lot [1] b.csv")
    both = tmp_path / "lot [1] ?.csv"
    assert twoexp("compare", both).out == twoexp("compare", first, second).out != ""
    assert twoexp("analyze", tmp_path / "*b.csv").out == twoexp("analyze", second).out != ""
    twoexp("analyze", both).refused("matches 2 files")
    twoexp("compare", tmp_path / "*.xlsx").refused("no file matches")
    write("n,q,value\n19,0.975,1.7014\n20,0.975,1.6739\n", "right.txt")
    write("n,q,value\n19,0.975,1.0714\n20,0.975,1.6739\n", "wrong.txt")
    assert tablegen("verify --family mean", tmp_path / "r*.txt").status == 0
    assert tablegen("verify --family mean", tmp_path / "*.txt").status == 1


def test_output_is_utf_8_whatever_the_code_page(write):
    path = write("寿命 hours\n120\n340\n560\n")
    command = [sys.executable, "-m", "twoexp_tables", "analyze", path]
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    assert "寿命".encode() in subprocess.check_output(command, env=environment)


def test_a_patch_to_a_closed_pipe_keeps_the_verdict(write):
    path = write("n,q,value\n" + "19,0.975,1.7014\n" * 9 + "19,0.975,1.0714\n")
    command = [sys.executable, "-m", "tablegen", "verify", path, "--family", "mean", "--diff"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 1
