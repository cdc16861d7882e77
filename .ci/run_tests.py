"""Set up .venv and run the quick tests, on any system. Arguments go to pytest."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHON = ROOT / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*arguments: str) -> None:
    """Run the environment's Python, and stop with its status if it fails."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    status = subprocess.call([PYTHON, *arguments], cwd=ROOT, env=environment)
    if status:
        sys.exit(status)


def set_up() -> None:
    """Install the locked packages, and this checkout as an editable install."""
    if not PYTHON.exists():
        venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    run(*install, "--requirement", "requirements-dev.lock")
    run(*install, "--no-deps", "--no-build-isolation", "--editable", ".")


if __name__ == "__main__":
    set_up()
    if sys.argv[1:] != ["--set-up-only"]:
        quick = ("-q", "-n", "auto", "--dist", "worksteal", "-m", "not slow")
        run("-m", "pytest", *quick, *sys.argv[1:])
