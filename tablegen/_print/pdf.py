"""LaTeX to PDF, through the user's own TeX."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from twoexp_tables._errors import InputError

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_MAX_PASSES = 5


def find_engine() -> str:
    """A TeX program on the PATH."""
    for name in _ENGINES:
        if path := shutil.which(name):
            return path
    raise InputError(
        "a PDF needs TeX, and pdflatex is not on the PATH; install TeX Live (on Debian: "
        "texlive-latex-recommended texlive-science lmodern), or write .tex or .html instead"
    )


def compile_pdf(source: str) -> bytes:
    """Run TeX until the contents and the column widths have settled."""
    command = [
        find_engine(),
        "-interaction=batchmode",
        "-halt-on-error",
        "-no-shell-escape",
        "book",
    ]
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "book.tex")
        book.write_text(source, encoding="utf-8")
        settled = None
        for _ in range(_MAX_PASSES):
            if subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode:
                raise InputError(_complaint(book.with_suffix(".log")))
            state = book.with_suffix(".aux").read_bytes()
            if state == settled:
                break
            settled = state
        return book.with_suffix(".pdf").read_bytes()


def _complaint(log: Path) -> str:
    text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
    found = re.search(r"^! (.*)", text, re.MULTILINE)
    cause = found[1] if found else "it left no message"
    if "Unicode character" in cause:
        return f"TeX stopped: {cause}; write .html, or .tex for lualatex with a font that has it"
    return f"TeX stopped: {cause}; it needs booktabs, longtable, siunitx 3, geometry and hyperref"
