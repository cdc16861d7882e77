"""Command lines that we print, pasted into the system's own shell: sh, or cmd.exe on Windows."""

import json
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
    words = ["--time", "hours", "--where", "site=B", "-o", "out/r.md", "-1e-3"]
    assert command_line(words) == " ".join(words)
