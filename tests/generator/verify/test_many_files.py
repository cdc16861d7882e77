"""Folders and lists of files, the comments that silence or name a table, and the hook."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import needs
from verifying import chi_square_list

from tablegen._cli import verify_many
from tablegen._verify import scanning
from tablegen._verify.folders import files_under

RIGHT = f"double t[] = {{{chi_square_list(range(1, 9))}}};\n"
WRONG = RIGHT.replace("14.067", "14.607")
OTHER = "double t[] = {1.372, 5.113, 2.918, 8.442, 3.007, 9.261};\n"
ROWS = "".join(f"| {df} | {chi_square_list([df])} |\n" for df in range(1, 9))
MARKDOWN = "| df | 0.95 |\n|--|--|\n" + ROWS.replace("14.067", "14.607")


@pytest.fixture
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def tree(files):
        for name, content in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)

    return tree


def test_one_line_for_each_wrong_value_and_one_count(tablegen, tree):
    tree({"a/wrong.c": WRONG, "close.c": RIGHT.replace("7.815", "7.814"), "other.c": OTHER})
    tree({"empty.py": "", "logo.png": b"\x89PNG\0\0 1.5", "notes.txt": "Version 1.2 is out."})
    ran = tablegen("verify .")
    fault, closing = ran.out.splitlines()
    assert fault.startswith(f"{Path('a/wrong.c')}:1:59: (df = 7, q = 0.95) wrong, printed 14.607")
    assert closing == (
        "Checked 6 files and found tables in 2: 14 correct, 1 off in the last digit, 1 wrong."
    )
    assert (ran.status, ran.err) == (1, "")
    assert "close.c:1:29: (df = 3, q = 0.95) last_digit" in tablegen("verify . --verbose").out
    assert tablegen("verify close.c other.c logo.png empty.py").status == 0


def test_a_wrong_title_fails_the_run(tablegen, tree):
    tree({"t.c": "/* chi-square at 99% */\n" + RIGHT})
    ran = tablegen("verify .")
    assert ran.status == 1
    assert ran.out.startswith("t.c:2:15: ")
    assert "1 fault of a whole table" in ran.out


def test_json_has_the_record_of_each_file_with_a_table(tablegen, tree):
    tree({"a.c": WRONG, "b.c": RIGHT, "c.c": OTHER})
    record = json.loads(tablegen("verify . a.c --format json").out)
    assert record["summary"] == {"correct": 15, "last_digit": 0, "wrong": 1, "skipped": 0}
    alone = [json.loads(tablegen("verify --format json", name).out) for name in ("a.c", "b.c")]
    assert record["files"] == [{"source": "a.c", **alone[0]}, {"source": "b.c", **alone[1]}]


def test_skip_unknown_on_a_single_file(tablegen, tree):
    tree({"other.c": OTHER, "wrong.c": WRONG, "logo.png": b"\x89PNG\0\0"})
    tablegen("verify other.c").refused("no table")
    assert tablegen("verify other.c --skip-unknown") == (0, "", "")
    assert tablegen("verify logo.png --skip-unknown") == (0, "", "")
    assert tablegen("verify wrong.c --skip-unknown") == tablegen("verify wrong.c")
    tablegen("verify missing.c --skip-unknown").refused("missing.c")


@needs("git")
def test_the_files_are_those_that_git_would_add(tree):
    tree(
        {
            ".gitignore": "*.log\n!keep.log\nbuild/\n/top.c\nsrc/made/*\n!src/made/kept.c\n\\\n",
            "src/.gitignore": "*.c\n!a.c\n!kept.c\n!b.log\n",
        }
    )
    names = "a.log keep.log top.c build/keep.log lib/top.c lib/build/x.c lib/own.py src/a.c"
    tree(dict.fromkeys(f"{names} src/b.c src/b.log src/made/kept.c src/made/x.h".split(), ""))
    subprocess.run(["git", "init", "-q"], check=True)
    tree({".git/info/exclude": "own.py\n"})
    for folder in (".", "src", "lib"):
        command = ["git", "ls-files", "--others", "--exclude-standard", folder]
        listed = subprocess.check_output(command, encoding="utf-8").split()
        assert sorted(map(Path, files_under(folder, print))) == sorted(map(Path, listed))


def test_a_folder_that_is_named_is_searched_even_if_git_ignores_it(tree):
    tree({".git/HEAD": "", ".gitignore": "vendor/\n", "vendor/lib/a.c": RIGHT})
    assert list(files_under(".", print)) == [".gitignore"]
    for folder in ("vendor", "vendor/lib"):
        assert list(map(Path, files_under(folder, print))) == [Path("vendor/lib/a.c")]


@pytest.mark.parametrize("rules", [{".gitignore": "vendor/*\n"}, {"vendor/.gitignore": "*\n"}])
def test_a_folder_that_is_named_is_searched_even_if_git_ignores_its_contents(tree, rules):
    tree({".git/HEAD": "", "vendor/lib/a.c": RIGHT, **rules})
    assert Path("vendor/lib/a.c") in map(Path, files_under("vendor", print))


@needs("git")
@pytest.mark.parametrize(
    "patterns", ["* !*/ !*.c", "src/** !src/a.c", "/* !/src", "src/**/ top.*", "**/deep/ !b.log"]
)
def test_files_that_git_is_told_to_keep_are_found_in_subfolders(tree, patterns):
    names = "top.c top.log src/a.c src/b.log src/deep/c.c src/deep/d.log lib/deep"
    tree({".gitignore": patterns.replace(" ", "\n"), **dict.fromkeys(names.split(), "")})
    subprocess.run(["git", "init", "-q"], check=True)
    command = ["git", "ls-files", "--others", "--exclude-standard"]
    listed = subprocess.check_output(command, encoding="utf-8").split()
    assert sorted(map(Path, files_under(".", print))) == sorted(map(Path, listed))


@pytest.mark.skipif(os.name == "nt", reason="needs links and pipes")
def test_links_and_pipes_in_a_folder_are_left_alone(tree):
    tree({"a.c": RIGHT})
    Path("loop").symlink_to(".")
    os.mkfifo("pipe")
    assert list(files_under(".", print)) == ["a.c"]


def test_an_unreadable_file_does_not_stop_the_rest(tablegen, tree):
    tree({"broken.xlsx": b"PK\x03\x04 cut short", "right.c": RIGHT})
    for paths, status in ((".", 0), ("broken.xlsx right.c", 2), ("gone.c right.c", 2)):
        ran = tablegen(f"verify {paths}")
        assert ran.status == status
        assert ran.out.endswith(
            "8 correct, 0 off in the last digit, 0 wrong. Could not read 1 file.\n"
        )
        assert len(ran.err.splitlines()) == 1
    tablegen("verify . --family chisquare").refused("chi-square")
    tablegen("verify . --encoding utf-9").refused("utf-9")


def test_a_fault_of_ours_is_raised_after_the_other_files(tablegen, tree, monkeypatch):
    tree({"a.c": RIGHT, "b.c": WRONG})
    verify_file = scanning.verify_file
    monkeypatch.setattr(
        scanning, "verify_file", lambda *a, **k: verify_file(*a, **k) if a[0] == "b.c" else 1 / 0
    )
    ran = tablegen("verify .")
    assert (ran.status, "b.c:1:59" in ran.out, "a.c" in ran.err) == (70, True, True)


def test_workers_give_the_same_report(tablegen, tree, monkeypatch):
    tree({"a.c": WRONG, "b.md": MARKDOWN, "c.c": OTHER, "d.xlsx": b"PK\x03\x04"})
    here = tablegen("verify . --diff")
    monkeypatch.setattr(verify_many, "_BYTES_WORTH_WORKERS", 0)
    assert tablegen("verify . --diff") == here


def test_the_closing_line_counts_a_sizeable_table_that_was_skipped(tablegen, tree):
    values = ", ".join(f"{at * 37 % 101 / 7:.3f}" for at in range(60))
    tree({"t.c": f"{RIGHT}double u[] = {{{values}}};\n"})
    assert "Skipped 1 sizeable table of no known family" in tablegen("verify .").out
    assert "t.c: The table at line 2 was not checked" in tablegen("verify . --verbose").out


def test_a_large_file_of_data_is_read_in_full_only_if_an_excerpt_is_known(
    tablegen, tree, monkeypatch
):
    monkeypatch.setattr("tablegen._verify.excerpts._LARGE", 1000)
    data = "".join(f"{at} {at * 37 % 101 / 7:.4f}\n" for at in range(150))
    table = "df 0.95\n" + ROWS.replace("|", "").replace("14.067", "14.607")
    tree({"first.txt": f"{table}\nTable 2. Other\n{data}", "untitled.txt": f"{data}\n{table}"})
    tree({"titled.txt": f"{data}\nTable 2. Chi-square\n{table}"})
    faults = [line.split(" ")[0] for line in tablegen("verify .").out.splitlines()[:-1]]
    assert faults == ["first.txt:8:", "titled.txt:160:"]
    *_, sampled, closing = tablegen("verify . --verbose").out.splitlines()
    assert "most of 1 large file of data" in closing
    assert tablegen(sampled.partition("run: tablegen ")[2]).status == 1


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("verify t.c --sheet 2", "--sheet"),
        ("verify t.c --verbose", "--verbose"),
        ("verify t.c --diff --format json", "--format"),
        ("table mean --n 5 --q 0.9 --format csv --title Mine", "--title"),
    ],
)
def test_a_flag_with_no_effect_is_reported(tablegen, tree, command, flag):
    tree({"t.c": RIGHT})
    ran = tablegen(command)
    assert (ran.status, f"{flag} has no effect" in ran.err) == (0, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("t.c", f"/* tablegen: ignore (kept as published) */\n{WRONG}\n{RIGHT}"),
        ("t.c", f"{RIGHT}{WRONG.strip()} // tablegen: ignore\n"),
        ("t.c", WRONG.replace("};", "\n}; // tablegen: ignore") + RIGHT),
        ("t.md", f"<!-- tablegen: ignore -->\n\n{MARKDOWN}\n```c\n{RIGHT}```\n"),
    ],
)
def test_a_comment_silences_one_table(tablegen, tree, name, text):
    tree({name: text})
    ran = tablegen("verify .")
    assert (ran.status, "8 correct, 0 off" in ran.out) == (0, True)


@pytest.mark.parametrize(
    "above",
    [
        'char *s = "// tablegen: ignore";\n',
        "// tablegen: ignore\nint sizes[] = {1, 2};\n",
        "// tablegen: ignore" + "\n" * 30,
    ],
)
def test_a_comment_on_something_else_silences_nothing(tablegen, tree, above):
    tree({"t.c": above + WRONG})
    assert tablegen("verify .").status == 1


def test_a_file_whose_only_table_is_silenced_passes(tablegen, tree):
    tree({"t.c": f"// tablegen: ignore\n{WRONG}"})
    assert tablegen("verify t.c")[:2] == (0, "")


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (f"// tablegen: chi-square\n{RIGHT}", 0, ""),
        (f"// tablegen: chi-square\n{WRONG}", 1, ""),
        (f"// tablegen: chi-square\n{OTHER}", 2, "t.c: line 2"),
        (f"// tablegen: chi-square\ndouble t[] = {{f(1), f(2)}};\n{RIGHT}", 2, "t.c: line 1"),
        ("// tablegen: chi-square\n", 2, "none can be read here"),
        (f"// tablegen: chisquare\n{RIGHT}", 2, "did you mean 'chi-square'"),
    ],
)
def test_a_table_that_a_comment_names_must_be_read(tablegen, tree, text, status, words):
    tree({"t.c": text})
    ran = tablegen("verify . --skip-unknown")
    assert (ran.status, words in ran.err) == (status, True)


@pytest.mark.slow
def test_the_hook_under_pre_commit(tree, tmp_path):
    """pre-commit builds the hook's environment from the last commit, as it does for a user."""
    project = Path(__file__).parents[3]
    if not (project / ".git").exists():
        pytest.skip("needs a checkout")
    revision = subprocess.check_output(
        ["git", "-C", project, "rev-parse", "HEAD"], encoding="utf-8"
    )
    hooks = [{"repo": str(project), "rev": revision.strip(), "hooks": [{"id": "tablegen-verify"}]}]
    tree({"work/.pre-commit-config.yaml": json.dumps({"repos": hooks})})
    tree({"work/t.c": WRONG, "work/other.c": OTHER, "work/logo.png": b"\x89PNG\0"})
    subprocess.run(["git", "init", "-q", "work"], check=True)
    environment = os.environ | {"PRE_COMMIT_HOME": str(tmp_path / "home")}
    # The hook borrows our dependencies, since installing them again takes minutes.
    environment |= {"PIP_NO_DEPS": "1", "PYTHONPATH": sysconfig.get_path("purelib")}

    def run():
        subprocess.run(["git", "add", "."], cwd="work", check=True)
        command = [sys.executable, "-m", "pre_commit", "run"]
        return subprocess.run(
            command, cwd="work", env=environment, capture_output=True, encoding="utf-8"
        )

    failed = run()
    assert (failed.returncode, "t.c:1:59: " in failed.stdout) == (1, True), failed.stdout
    tree({"work/t.c": RIGHT})
    assert run().returncode == 0
