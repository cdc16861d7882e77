"""Pins what programs rely on. A line may be added to data/interface.txt, but never removed.

After adding one, raise the minor version. To rewrite the file, run this one as a script.
"""

import contextlib
import inspect
import io
import json
import tempfile
from pathlib import Path
from unittest import mock

from support import DATA, SMALL_CELL, SQUAMOUS

import tablegen
import twoexp_tables as tt
from tablegen._catalog.listing import EXACT_FAMILIES
from tablegen._cli.main import main as tablegen_main
from twoexp_tables._cli.main import main as twoexp_main
from twoexp_tables._cli.parser import Parser

COMMANDS = {
    "twoexp": "lookup, analyze, compare, mtbf, plan time, plan risks, plan size, plan assess, "
    "plan sequential, plan spares",
    "tablegen": "table, handbook, verify, export, coverage, build, check",
}
JSON_COMMANDS = [
    "twoexp lookup --n 5 --q 0.5 --json",
    "twoexp lookup mtbf --failures 2 --confidence 0.9 --side lower --json",
    "twoexp analyze a.txt --p 0.1 --survival-at 30 --side two-sided --json",
    "twoexp analyze lots.csv --json",
    "twoexp compare a.txt b.txt --json",
    "twoexp mtbf --time 800 --failures 2 --json",
    "twoexp plan time --mtbf 500 --json",
    "twoexp plan risks --good-mtbf 2 --bad-mtbf 1 --json",
    "twoexp plan size --width 0.5 --json",
    "twoexp plan assess --duration 18.8 --failures 13 --discrimination 2 --json",
    "twoexp plan sequential --good-mtbf 3 --bad-mtbf 1 --json",
    "twoexp plan spares --time 8 --failures 6 --further-time 4 --json",
    "tablegen verify krishnamoorthy-xia-table1 --format json",
]
FILES = {
    "a.txt": " ".join(map(str, SQUAMOUS)),
    "b.txt": " ".join(map(str, SMALL_CELL)),
    "lots.csv": "lot,units,hours,failures\nA,77,1000,0\nB,77,1000,1\n",
    "book.toml": "[[table]]\nfamily = 'mean'\nn = 5\n",
}
VARIABLES = {
    "": "title subtitle note version checksum notation chapters",
    "chapters[0].": "title question formulas use example working tables",
    "chapters[0].tables[0].": "caption throughout notes fields records parts",
    "chapters[0].tables[0].parts[0].": "stubs titles heads groups",
    "chapters[0].tables[0].parts[0].heads[0][0].": "text span",
    "chapters[0].tables[0].parts[0].groups[0][0].": "labels entries[0].value entries[0].beside",
}


def output(command):
    program, *arguments = command.split()
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        (twoexp_main if program == "twoexp" else tablegen_main)(arguments)
    return text.getvalue()


def names(owner, prefix, listed):
    for name in listed:
        member = getattr(owner, name, None)
        yield f"{prefix}.{name}"
        if inspect.isclass(member):
            own = {*dir(member), *getattr(member, "__dataclass_fields__", ())}
            own -= {*dir(tuple), *dir(ValueError)}
            yield from names(member, f"{prefix}.{name}", [x for x in own if x[0] != "_"])
        elif callable(member):
            for place, each in enumerate(inspect.signature(member).parameters.values()):
                where = "keyword" if each.kind == each.KEYWORD_ONLY else place
                yield f"{prefix}.{name}({where}: {each.name})"


def keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")


def accepted_flags(parser):
    """Help leaves out the older spellings."""
    return " ".join(flag for flag in parser._option_string_actions if flag.startswith("--"))


def interface():
    for package in (tt, tablegen):
        yield from names(package, package.__name__, package.__all__)
    for name, text in FILES.items():
        Path(name).write_text(text)
    for program, commands in COMMANDS.items():
        for command in commands.split(", "):
            with mock.patch.object(Parser, "format_help", accepted_flags):
                flags = output(f"{program} {command} --help").split()
            yield from (f"{program} {command} {flag}" for flag in flags)
    for command in JSON_COMMANDS:
        label = command.partition(" --")[0] + " JSON "
        yield from keys(json.loads(output(command) or "{}"), label)
    for name, family in EXACT_FAMILIES.items():
        sizes = "--n 5" if "n" in family.axes else ""
        yield f"CSV {name} " + output(f"tablegen table {name} {sizes} --format csv").split()[0]
    paths = [stem + name for stem, listed in VARIABLES.items() for name in listed.split()]
    lines = (f"{{% if {path} is defined %}}template {path};{{% endif %}}" for path in paths)
    Path("names.j2").write_text("".join(lines))
    output("tablegen handbook book.toml --template names.j2 -o names.md")
    yield from Path("names.md").read_text("utf-8").split(";")[:-1]


def test_the_interface_is_as_pinned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert set(interface()) == set((DATA / "interface.txt").read_text("utf-8").splitlines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        lines = sorted(set(interface()))
    (DATA / "interface.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\n")
