"""`tablegen build` and `tablegen check`."""

import secrets
import sys
from pathlib import Path

from twoexp_tables._cli import Options, Subcommands, add_command
from twoexp_tables._errors import DamagedFileError, InputError
from twoexp_tables._files import shipped
from twoexp_tables._tables import SHIPPED_FILE, TableFile

from .._build.builder import build_file
from .._build.check import check_file
from .output import check_output


def add_build(commands: Subcommands) -> None:
    """The flags of `tablegen build`."""
    add = add_command(
        commands,
        "build",
        build,
        "tablegen build -o twoexp-tables.h5",
        "tablegen build my-grid.toml -o my-tables.h5 --scheduler tcp://127.0.0.1:8786",
    ).add_argument
    add(
        "specification",
        nargs="?",
        metavar="SPEC.toml",
        help="a file that lists the values to store; without it, those of the shipped file",
    )
    add("-o", "--output", required=True, metavar="OUT.h5", help="the table file to write")
    add("--jobs", type=int, help="processes to use (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--quiet", action="store_true", help="show no progress")


def build(options: Options) -> None:
    """Compute a table file in mpmath. Run it again to resume after a kill."""
    if options.jobs is not None and not 1 <= options.jobs <= 1024:
        raise InputError(f"--jobs must be from 1 to 1024, got {options.jobs}")
    specification = options.specification or shipped("data", "twoexp-tables.toml")
    check_output(options.output, specification)
    where = {"jobs": options.jobs, "scheduler": options.scheduler}
    build_file(specification, Path(options.output), **where, progress=not options.quiet)
    print(f"wrote {options.output}, checksum {TableFile(options.output).checksum}")


def add_check(commands: Subcommands) -> None:
    """The flags of `tablegen check`."""
    examples = "tablegen check", "tablegen check my-tables.h5 --samples 1000 --seed 7"
    add = add_command(commands, "check", check, *examples).add_argument
    add("file", nargs="?", metavar="FILE.h5", help="a table file; without it, the shipped one")
    add("--samples", type=int, default=100, help="values to recompute in each group (default 100)")
    add("--seed", type=int, help="chooses the sample (default: a fresh seed, which is printed)")


def check(options: Options) -> int:
    """Test a table file's checksums, and recompute a random sample of it."""
    if options.samples < 1:
        raise InputError(f"--samples must be at least 1, got {options.samples}")
    try:
        file = TableFile(options.file or SHIPPED_FILE)
    except DamagedFileError as error:
        print(f"tablegen: {error}", file=sys.stderr)
        return 1
    seed = secrets.randbelow(10**6) if options.seed is None else options.seed
    print(f"checksum {file.checksum} holds; sampling with --seed {seed}")
    faults = 0
    for finding in check_file(file, options.samples, seed):
        print(finding.summary, *finding.faults, sep="\n  WRONG ")
        faults += len(finding.faults)
    print(f"{faults} wrong" if faults else "all correct")
    return int(bool(faults))
