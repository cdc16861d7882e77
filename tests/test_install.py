"""The package works away from the checkout. Dependencies come from the running environment."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, needs

SOURCES = (
    "pyproject.toml",
    "setup.py",
    "MANIFEST.in",
    "README.md",
    "LICENSE",
    ".gitignore",
    "twoexp_tables",
    "tablegen",
    "data",
    "templates",
)
BUILT = shutil.ignore_patterns("*.so", "__pycache__")


@pytest.mark.slow
@needs("git")
@needs("cc")
@pytest.mark.parametrize("kind", ["wheel", "git", "no compiler"])
def test_the_main_job_from_a_read_only_install(tmp_path, monkeypatch, kind):
    def run(*command, **options):
        return subprocess.run(
            command, cwd=tmp_path, check=True, capture_output=True, encoding="utf-8", **options
        ).stdout

    project, site = tmp_path / "project", tmp_path / "site"
    project.mkdir()
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, project / name, ignore=BUILT)
        else:
            shutil.copy(ROOT / name, project / name)
    if kind == "wheel":
        # This makes the sdist, and then the wheel from that.
        run(sys.executable, "-m", "build", "--no-isolation", project)
        [origin] = (project / "dist").glob("*.whl")
    elif kind == "no compiler":
        monkeypatch.setenv("CC", str(tmp_path / "no-such-compiler"))
        origin = project
    else:
        for command in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            run(
                "git",
                "-C",
                project,
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@example.invalid",
                *command,
            )
        origin = f"git+{project.as_uri()}"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-index",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        site,
        origin,
    )
    shutil.rmtree(project)
    before = {path: path.stat().st_mtime_ns for path in site.rglob("*")}
    run("chmod", "-R", "a-w", site)
    try:
        environment = os.environ | {"PYTHONPATH": str(site)}
        table = run(
            sys.executable, site / "bin" / "tablegen", "table", "tolerance", env=environment
        )
        code = "from twoexp_tables._tables.file import SHIPPED_FILE as path; print(path)"
        assert run(sys.executable, "-c", code, env=environment).startswith(str(site))
        version = run(sys.executable, site / "bin" / "twoexp", "--version", env=environment)
        assert ("fallback" if kind == "no compiler" else "(compiled kernel") in version
    finally:
        run("chmod", "-R", "u+w", site)
    assert "| 19 | -0.0568 | 3.6796 | -0.1188 |" in table
    assert (site / "twoexp_tables" / "py.typed").exists()
    assert {path: path.stat().st_mtime_ns for path in site.rglob("*")} == before
