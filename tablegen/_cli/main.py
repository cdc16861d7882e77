"""The `tablegen` command."""

import sys
from collections.abc import Sequence

from twoexp_tables._cli import run, top_parser
from twoexp_tables._lazy import with_advice

_EXAMPLES = """\
  tablegen table tolerance --n 3:20 --content 0.9,0.95 --confidence 95%
  tablegen handbook -o handbook.pdf
  tablegen verify krishnamoorthy-xia-table2
  tablegen export --lang c --n 3:30 --q 0.05,0.95 -o factors.h
  tablegen coverage --method gpq,mover --n 10 --n2 15
  tablegen build my-grid.toml -o my-tables.h5
  tablegen check my-tables.h5"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run `tablegen` and return its exit status."""
    try:
        from .build import add_build, add_check
        from .export import add_export
        from .printing import add_coverage, add_handbook, add_table
        from .verify import add_verify
    except ModuleNotFoundError as error:
        print(f"tablegen: {with_advice(error)}", file=sys.stderr)
        return 2
    description = "Print, verify, export and build exact tables for exponential lifetimes."
    parser, commands = top_parser("tablegen", description, _EXAMPLES)
    for add in (
        add_table,
        add_handbook,
        add_verify,
        add_export,
        add_coverage,
        add_build,
        add_check,
    ):
        add(commands)
    return run(parser, argv)
