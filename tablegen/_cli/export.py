"""`tablegen export`."""

from twoexp_tables._cli import Options, Subcommands, add_axes, add_command, given_axes
from twoexp_tables._errors import InputError
from twoexp_tables._families import TYPED_AXES

from .._catalog.listing import exact_family_named
from .._export.assembly import DEFAULT_TOLERANCE, Exported
from .._export.common_factors import export_factors
from .._export.family import export_family
from .._export.languages import LANGUAGES
from .output import (
    add_output,
    add_prefix,
    check_output,
    chosen_prefix,
    emit,
    family_help,
    list_of_families,
    tell,
)

_ABOUT = """\
With FAMILY, the file has one function, which is named after the family and takes its axes.
It serves any value of c, p, content, t, mean, duration or discrimination between the least and
the greatest that you name. For every other axis it serves exactly the values that you name.

With no FAMILY, the file has functions for percentiles, one-sided tolerance limits and the
MTBF. Give complete samples with --n, or with --m the failures among any number of units,
and give the levels with --q or --confidence. For the MTBF alone, give only --failures."""


def add_export(commands: Subcommands) -> None:
    """The flags of `tablegen export`."""
    parser = add_command(
        commands,
        "export",
        export,
        "tablegen export mtbf --lang python --failures 0:50 --confidence 0.6,0.9 -o mtbf.py",
        "tablegen export survival --lang js --n 3:30 --t 0:2 -o survival.mjs",
        "tablegen export sequential-plan --lang c --discrimination 2 --bad-mtbf 1000 -o plan.h",
        "tablegen export --lang c --n 5:50:5 --confidence 0.95 --tolerance 1e-6 -o factors.h",
    )
    parser.description = f"{parser.description}\n\n{_ABOUT}"
    parser.usual_flags = "--lang --output --n --failures --confidence --tolerance"
    parser.epilog = list_of_families()
    add = parser.add_argument
    add("family", nargs="?", metavar="FAMILY", help=family_help("the kind of factor"))
    add("--lang", choices=LANGUAGES, required=True, help="the language of the file")
    add(
        "--tolerance",
        type=float,
        metavar="ERROR",
        help="the relative error allowed (default 1e-9); 1e-6 makes a smaller file, and is all "
        "that a device with 32-bit floats can use",
    )
    add(
        "--grid",
        action="store_true",
        help="with FAMILY: hold only the values that you name, and none between them",
    )
    add(
        "--bad-mtbf",
        type=float,
        metavar="TIME",
        help="with sequential-plan: the MTBF that the test should reject, so that `decide` takes "
        "the total time in your own unit",
    )
    add_prefix(parser)
    add_output(parser)
    add_axes(parser, TYPED_AXES.values())


def export(options: Options) -> None:
    """Write a Python, C or JavaScript file that gives factors without this package."""
    check_output(options.output)
    file = _exported(options, chosen_prefix(options, options.lang))
    emit(options, file.text)
    for remark in file.remarks:
        tell(remark)


def _exported(options: Options, prefix: str) -> Exported:
    if options.family is not None:
        family = exact_family_named(options.family)
        return export_family(
            family,
            options.lang,
            given_axes(options, family.axes),
            options.tolerance,
            prefix,
            only_grid=options.grid,
            bad_mtbf=options.bad_mtbf,
        )
    if options.grid or options.bad_mtbf is not None:
        flag = "--grid" if options.grid else "--bad-mtbf"
        raise InputError(f"{flag} needs a family, as in `tablegen export FAMILY {flag} ...`")
    tolerance = DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
    return export_factors(options.lang, given_axes(options), tolerance, prefix)
