"""How long `verify` takes to give up, and to get through a paper or a tree of source code."""

import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import scipy
from scipy import stats

from twoexp_tables._files import shipped

from .timing import Result, median_times

# The limits, in seconds, that stand as the baselines.
_TO_REFUSE, _FOR_A_PAPER = 5.0, 30.0
_FOR_A_SOURCE_FILE, _TO_SEE_THE_LIMIT = 0.05, 2.0
_LEVELS = (0.9, 0.95, 0.975, 0.99, 0.995)


def _students_t() -> str:
    rows = (
        f"{df}," + ",".join(f"{stats.t.ppf(q, df):.3f}" for q in _LEVELS) for df in range(1, 101)
    )
    return "\n".join(["df," + ",".join(map(str, _LEVELS)), *rows])


def _noise() -> str:
    """Many columns of labels, each of which could be many things."""
    generator = random.Random(1)
    rows = (
        [*(str(generator.randint(2, 9)) for _ in range(8)), f"{generator.random():.4f}"]
        for _ in range(100)
    )
    return "\n".join(map(",".join, rows))


def _paper() -> str:
    """All the published tables that ship with the package; most are of no family."""
    paths = sorted(Path(shipped("data", "published")).glob("*.csv"))
    return "\n".join(f"Table {at}. Results\n\n{p.read_text()}" for at, p in enumerate(paths, 1))


def _array(rows: int, columns: int) -> str:
    """A grid of measurements in C."""
    generator = random.Random(2)
    lines = (
        ", ".join(f"{generator.uniform(-99, 99):.3f}f" for _ in range(columns)) for _ in range(rows)
    )
    return f"float grid[{rows}][{columns}] = {{\n{{" + "},\n{".join(lines) + "}};\n"


def _run(path: Path) -> None:
    ran = subprocess.run([sys.executable, "-m", "tablegen", "verify", path], capture_output=True)
    # A crash would otherwise pass for a quick refusal.
    if ran.returncode not in (0, 1, 2):
        ran.check_returncode()


def results() -> Iterator[Result]:
    """Whole commands. Set VERIFY_PAPERS to a folder to time each text file in it too."""
    works = [
        ("Refuse an array of 65,000 measurements", _array(360, 180), _TO_REFUSE),
        ("Refuse an array of 400,000, which is too many", _array(2000, 200), _TO_SEE_THE_LIMIT),
        ("Refuse a table of Student's t", _students_t(), _TO_REFUSE),
        ("Refuse 9 columns of noise", _noise(), _TO_REFUSE),
        ("Verify all the published tables as one text", _paper(), _FOR_A_PAPER),
    ]
    if "VERIFY_PAPERS" in os.environ:
        papers = sorted(Path(os.environ["VERIFY_PAPERS"]).glob("*.txt"))
        works += [(f"Verify {path.name}", path.read_text(), _FOR_A_PAPER) for path in papers]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tables.txt"
        for work, text, limit in works:
            path.write_text(text)
            [taken] = median_times(partial(_run, path), repeats=3)
            yield Result(f"{work}, against the limit", taken, limit, 1)
    tree = Path(scipy.__file__).parent
    # Compiled files are turned down at a glance, and would flatter the figure.
    sources = sum(path.suffix not in (".pyc", ".so") for path in tree.rglob("*.*"))
    [taken] = median_times(partial(_run, tree), repeats=1)
    work = "Verify SciPy's folder on all cores, for each file"
    yield Result(work, taken / sources, _FOR_A_SOURCE_FILE, 1)
